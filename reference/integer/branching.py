"""Branch and bound."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from reference.errors import ProblemError
from reference.linear.dual_simplex import is_feasible, reoptimised
from reference.linear.pivoting import ExactMethod, Settled
from reference.linear.program import ZERO, Program, Row, free_variables_note, program_of, scaled
from reference.linear.simplex import solved
from reference.linear.standard_form import StandardForm, standard_form
from reference.linear.tableau import Tableau
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.tables import step_table
from reference.trace import Limits, Stop
from reference.working import Block, table

PATIENCE = 100  # nodes
MOST_NODES = 5_000

SPLIT, PRUNED, OPEN = phrase("split"), phrase("pruned"), phrase("open")
INTEGER, INFEASIBLE = phrase("integer"), phrase("infeasible")


class Bound(NamedTuple):
    variable: int
    relation: Literal["<=", ">="]
    value: int


@dataclass(frozen=True, eq=False)
class Node:
    """A relaxation with the bounds on its path from the root. `x` is None if it is infeasible."""

    number: int
    parent: "Node | None"
    bound: Bound | None
    tableau: Tableau
    x: Row | None
    fractional: tuple[int, ...] = ()
    depth: int = 0

    @property
    def value(self) -> Fraction:
        """Of the minimum."""
        return -self.tableau.cost[-1]


@dataclass(frozen=True, kw_only=True, eq=False)
class Tree(Settled):
    """Step k solves node k. `live` nodes wait to be split, and `halved` for its second child."""

    node: Node = field(repr=False)
    live: tuple[Node, ...] = field(default=(), repr=False)
    halved: Node | None = field(default=None, repr=False)
    best: Node | None = field(default=None, repr=False)
    added: str | None = None
    status: Phrase | None = None

    COLUMNS = ("parent", "added", "x", "f:x", "status", "record:answer", "error")

    @property
    def parent(self) -> int | None:
        return self.node.parent.number if self.node.parent else None

    @property
    def answer(self) -> Row | None:
        return self.best.x if self.best else None


def spacing(numbers: Sequence[Fraction]) -> Fraction:
    """The least positive value of a whole combination of the numbers."""
    scale = math.lcm(*(number.denominator for number in numbers))
    return Fraction(math.gcd(*(int(number * scale) for number in numbers)), scale)


@dataclass(frozen=True)
class BranchAndBound(ExactMethod[StandardForm, Tree]):
    """Split a fractional node into x ≤ ⌊x⌋ and x ≥ ⌊x⌋ + 1, in that order (Piekarski 5.1, Kharchistov 11).

    Piekarski prunes only what is strictly worse than the record, so that further optima turn up. "rounded"
    also prunes where no integer point can beat the record. Past 100 nodes the safeguard prunes that way and
    takes the best bound first. `integers` numbers the integer variables, if not all are. The error is the gap
    between the record and the best open bound.
    """

    order: Literal["breadth-first", "depth-first", "best-bound"] = "breadth-first"
    branch_on: Literal["first", "last", "most-fractional"] = "first"
    prune: Literal["worse", "no-better", "rounded", "never"] = "worse"
    integers: tuple[int, ...] = ()
    safeguard: bool = True

    def objective(self, problem: Problem) -> StandardForm:
        if not all(1 <= number <= len(problem.f.variables) for number in self.integers):
            raise ProblemError(
                "the setting “{name}” must satisfy {rule}",
                name="integers",
                rule=f"1 ≤ i ≤ {len(problem.f.variables)}",
            )
        return standard_form(program_of(problem))

    def start(self, f: StandardForm, problem: Problem, limits: Limits) -> Tree:
        return replace(self.root(f), note=free_variables_note(f.source))

    def root(self, f: StandardForm) -> Tree:
        end = solved(f)
        node = self._node(f, 0, None, None, end.tableau, end.outcome is Stop.CONVERGED)
        if end.outcome is Stop.UNBOUNDED:
            return Tree(x=None, node=node, outcome=self.if_feasible(f.source, Stop.UNBOUNDED))
        return self._entered(f, Tree(x=None, node=node), node, None)

    def step(self, f: StandardForm, at: Tree) -> Tree:
        parent = at.halved or self._next(at)
        variable = self.branching_variable(parent)
        floor = math.floor((parent.x or ())[variable])
        bound = Bound(variable, ">=", floor + 1) if at.halved else Bound(variable, "<=", floor)
        tableau = _bounded(f, parent.tableau, bound)
        node = self._node(f, at.node.number + 1, parent, bound, tableau, is_feasible(tableau))
        at = replace(at, live=tuple(other for other in at.live if other is not parent))
        return self._entered(f, at, node, None if at.halved else parent)

    def branching_variable(self, node: Node) -> int:
        if self.branch_on == "most-fractional":
            return min(node.fractional, key=lambda j: abs((node.x or ())[j] % 1 - Fraction(1, 2)))
        return node.fractional[0 if self.branch_on == "first" else -1]

    def budget(self, at: Tree) -> int:
        return MOST_NODES

    def if_feasible(self, program: Program, stop: Stop) -> Stop:
        """`stop`, if the region holds an integer point at all."""
        form = standard_form(replace(program, c=scaled(program.c, 0)))
        search = BranchAndBound(prune="no-better", integers=self.integers, safeguard=False)
        at = search.root(form)
        while at.outcome is None and at.best is None and at.node.number < MOST_NODES:
            at = search.step(form, at)
            if at.node.number == PATIENCE and self._has_no_lattice_point(program):
                return Stop.INFEASIBLE
        return stop if at.best else at.outcome or Stop.ITERATION_LIMIT

    def _integer_variables(self, program: Program) -> list[int]:
        return sorted({number - 1 for number in self.integers}) or list(range(len(program.names)))

    def _node(
        self,
        f: StandardForm,
        number: int,
        parent: Node | None,
        bound: Bound | None,
        tableau: Tableau,
        solvable: bool,
    ) -> Node:
        x = f.point(tableau.values) if solvable else None
        fractional = tuple(j for j in self._integer_variables(f.source) if x and x[j].denominator > 1)
        return Node(number, parent, bound, tableau, x, fractional, parent.depth + 1 if parent else 0)

    def _is_hurried(self, number: int) -> bool:
        return self.safeguard and number >= PATIENCE and self.prune != "never"

    def _next(self, at: Tree) -> Node:
        if self.order == "best-bound" or self._is_hurried(at.node.number):
            return min(at.live, key=lambda node: node.value)
        return max(at.live, key=lambda node: node.depth) if self.order == "depth-first" else at.live[0]

    def _entered(self, f: StandardForm, at: Tree, node: Node, halved: Node | None) -> Tree:
        best, hurried = at.best, self._is_hurried(node.number)
        if node.x and not node.fractional and (best is None or node.value < best.value):
            best = node
        live = (*at.live, node) if node.fractional else at.live
        if best:
            live = self._unpruned(f.source, live, best.value, "rounded" if hurried else self.prune)
        if hurried and node.number == PATIENCE and self._has_no_lattice_point(f.source):
            live, halved = (), None
        bounds = [other.value for other in (*live, *filter(None, [halved]))]
        return Tree(
            x=node.x,
            node=node,
            live=live,
            halved=halved,
            best=best,
            added=node.bound
            and f"{f.source.names[node.bound.variable]} {node.bound.relation} {node.bound.value}",
            error=float(best.value - min([best.value, *bounds])) if best else None,
            outcome=None if bounds else Stop.CONVERGED if best else Stop.INFEASIBLE,
            note=phrase("From node {k} on, the safeguard took the best bound first and pruned ties.")
            if hurried
            else None,
        )

    def _unpruned(
        self, program: Program, live: tuple[Node, ...], record: Fraction, rule: str
    ) -> tuple[Node, ...]:
        if rule == "rounded" and (gain := self._spacing(program, program.c)):
            return tuple(node for node in live if node.value <= record - gain)
        if rule == "worse":
            return tuple(node for node in live if node.value <= record)
        return live if rule == "never" else tuple(node for node in live if node.value < record)

    def _spacing(self, program: Program, a: Row) -> Fraction:
        """Between the values that a·x can take; 0 if a continuous variable fills the gaps."""
        whole = self._integer_variables(program)
        return spacing(a) if all(j in whole for j, entry in enumerate(a) if entry) else ZERO

    def _has_no_lattice_point(self, program: Program) -> bool:
        """A strip such as 1 ≤ 3x − 3y ≤ 2 would otherwise be branched along for ever."""
        rows = [part for row in program.rows for part in row.as_upper_bounds]
        tight = (
            replace(row, b=row.b // gap * gap) if (gap := self._spacing(program, row.a)) else row
            for row in rows
        )
        return solved(standard_form(replace(program, rows=tuple(tight)))).outcome is Stop.INFEASIBLE

    def reviewed(self, f: StandardForm, states: list[Tree], stop: Stop) -> tuple[list[Tree], Stop]:
        split, waiting = {at.parent for at in states}, {node.number for node in states[-1].live}

        def status(at: Tree) -> Phrase | None:
            if at.x is None:
                return INFEASIBLE if at.parent is not None or stop is Stop.INFEASIBLE else None
            if not at.node.fractional:
                return INTEGER
            return SPLIT if at.node.number in split else OPEN if at.node.number in waiting else PRUNED

        return [replace(at, status=status(at)) for at in states], stop

    def working(self, problem: Problem, states: Sequence[Tree]) -> Iterator[Block]:
        yield replace(
            step_table(problem, states, Tree.COLUMNS[:-1]), caption=phrase("The nodes, in the order solved")
        )
        best = states[-1].best
        optima = sorted(
            {at.x for at in states if at.x and at.status == INTEGER and best and at.node.value == best.value}
        )
        if len(optima) > 1 and states[-1].outcome is Stop.CONVERGED:
            yield table(problem.f.variables, optima, phrase("The optima that the tree shows"))


def _bounded(form: StandardForm, tableau: Tableau, bound: Bound) -> Tableau:
    sign, slack = 1 if bound.relation == "<=" else -1, f"{bound.variable}{bound.relation}"
    added = tableau.with_row(
        scaled(form.back[bound.variable][:-1], sign), Fraction(sign * bound.value), slack
    )
    *_, (result, _) = reoptimised(added)
    # A looser bound on the same side can never be tight again, so deep nodes stay small.
    looser = [j for j in result.basis if result.names[j] == slack and j < len(tableau.names)]
    return result.without(looser) if looser and is_feasible(result) else result
