"""The 0–1 knapsack (Kaszyński 8): maximise Σ value·x subject to Σ weight·x ≤ capacity."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeVar

from reference.errors import ProblemError
from reference.integer.branching import INFEASIBLE, INTEGER, PRUNED, SPLIT, spacing
from reference.linear.pivoting import ExactMethod, Settled
from reference.linear.program import ONE, ZERO, Restriction, Row, dot, linear_objection, program_of, unit
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.trace import MAX_ITERATIONS, Limits, Stop
from reference.working import Block, table

MOST_CELLS = 1_000_000

S = TypeVar("S", bound=Settled)


@dataclass(frozen=True)
class Knapsack:
    values: Row
    weights: Row
    capacity: Fraction

    def packing(self, items: Sequence[int]) -> Row:
        return tuple(Fraction(j in items) for j in range(len(self.values)))

    @cached_property
    def by_density(self) -> list[int]:
        def worth(j: int) -> tuple[bool, Fraction]:
            return self.weights[j] > 0, -self.values[j] / (self.weights[j] or 1)

        return sorted(range(len(self.values)), key=worth)


def knapsack_of(problem: Problem) -> Knapsack | None:
    """Constraints x ≤ 1 may be given or left out."""
    program = program_of(problem)
    n = len(program.names)
    rows = [part for row in program.rows for part in row.as_upper_bounds]
    rows = [row for row in rows if row not in [Restriction(unit(j, n), "<=", ONE) for j in range(n)]] or rows[
        :1
    ]
    if len(rows) != 1 or not program.maximize or min(*rows[0].a, rows[0].b, *program.c) < 0:
        return None
    return Knapsack(program.c, rows[0].a, rows[0].b)


class KnapsackMethod(ExactMethod[Knapsack, S]):
    def objection(self, problem: Problem) -> Phrase | None:
        if linear_objection(problem) or knapsack_of(problem) is None:
            return phrase(
                "this method maximises a sum of values under one limit on a sum of weights, none of them "
                "negative"
            )
        return None

    def objective(self, problem: Problem) -> Knapsack:
        knapsack = knapsack_of(problem)
        assert knapsack
        return knapsack


ZERO_OR_ONE = phrase("Each variable is 0 or 1.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Packing(Settled):
    x: Row
    waiting: tuple[int, ...]
    weight: Fraction = ZERO
    item: int | None = None
    status: Phrase | None = None

    COLUMNS = ("item", "status", "x", "f:x", "weight", "error")


@dataclass(frozen=True)
class Greedy(KnapsackMethod[Packing]):
    """Take the items in the rule's order, skipping any that does not fit. Of equals, the first goes first."""

    rule: Literal["density", "heaviest", "lightest", "most-valuable"] = "density"

    def start(self, f: Knapsack, problem: Problem, limits: Limits) -> Packing:
        keys = {
            "heaviest": [-w for w in f.weights],
            "lightest": f.weights,
            "most-valuable": [-v for v in f.values],
        }
        order = (
            sorted(range(len(f.values)), key=keys[self.rule].__getitem__)
            if self.rule in keys
            else f.by_density
        )
        note = phrase("Each variable is 0 or 1. A greedy rule need not find the optimum.")
        return Packing(x=f.packing([]), waiting=tuple(order), note=note)

    def step(self, f: Knapsack, at: Packing) -> Packing:
        item, *waiting = at.waiting
        fits = at.weight + f.weights[item] <= f.capacity
        x = tuple(ONE if j == item and fits else taken for j, taken in enumerate(at.x))
        return Packing(
            x=x,
            waiting=tuple(waiting),
            weight=dot(f.weights, x),
            item=item + 1,
            status=phrase("taken") if fits else phrase("too heavy"),
            outcome=None if waiting else Stop.CONVERGED,
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Column(Settled):
    """`best[c]` is the most that the first k items give within c units; `columns` has it for each k."""

    columns: tuple[Row, ...] = field(repr=False)
    unit: Fraction

    EXTRAS = ("best",)

    @property
    def best(self) -> Row:
        return self.columns[-1]


def with_item(best: Row, weight: int, value: Fraction) -> Row:
    """The most within each count of units, once this item may be taken too."""
    return tuple(old if c < weight else max(old, best[c - weight] + value) for c, old in enumerate(best))


@dataclass(frozen=True)
class DynamicProgramming(KnapsackMethod[Column]):
    """Step k fills the table's column for the first k items.

    Tracing back, an item is taken only where the value differs from the column to its left.
    """

    def start(self, f: Knapsack, problem: Problem, limits: Limits) -> Column:
        size = spacing([*f.weights, ONE])
        if f.capacity / size * len(f.values) > MOST_CELLS:
            size = spacing(f.weights) or f.capacity
        if f.capacity / size * len(f.values) > MOST_CELLS:
            raise ProblemError(
                "the table would be over the limit of 1,000,000 cells; use knapsack-branch-and-bound"
            )
        return Column(
            x=f.packing([]), columns=((ZERO,) * (f.capacity // size + 1),), unit=size, note=ZERO_OR_ONE
        )

    def step(self, f: Knapsack, at: Column) -> Column:
        item = len(at.columns) - 1
        weight, value = int(f.weights[item] / at.unit), f.values[item]
        best = with_item(at.best, weight, value)
        columns, room, taken = (*at.columns, best), len(best) - 1, []
        for j in reversed(range(item + 1)):
            if columns[j + 1][room] != columns[j][room]:
                taken.append(j)
                room -= int(f.weights[j] / at.unit)
        outcome = Stop.CONVERGED if item + 1 == len(f.values) else None
        return Column(x=f.packing(taken), columns=columns, unit=at.unit, outcome=outcome)

    def working(self, problem: Problem, states: Sequence[Column]) -> Iterator[Block]:
        last = states[-1]
        yield table(
            [phrase("capacity"), *map(str, range(len(last.columns)))],
            ([c * last.unit, *row] for c, row in enumerate(zip(*last.columns, strict=True))),
            phrase("The best value for each capacity"),
            groups=((None, 1), (phrase("items"), len(last.columns))),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice(Settled):
    """A node: the first items are `fixed`, and x leaves out the rest.

    `stack` holds the nodes still to visit.
    """

    number: int
    parent: int | None
    fixed: tuple[int, ...]
    weight: Fraction
    bound: Fraction | None
    status: Phrase
    packed: Row | None
    stack: tuple[tuple[int | None, tuple[int, ...]], ...] = field(repr=False)
    added: str | None

    COLUMNS = ("parent", "added", "weight", "f:x", "bound", "status", "record:packed")
    EXTRAS = ("x", "fixed", "error")

    @property
    def answer(self) -> Row | None:
        return self.packed


@dataclass(frozen=True)
class KnapsackBranching(KnapsackMethod[Choice]):
    """Depth first, item by item, going on only while the bound is strictly above the record.

    The bound adds every remaining value, or with "fractional" fills the room with parts of the densest items.
    """

    bound: Literal["fractional", "all-remaining"] = "fractional"
    first: Literal["take", "skip"] = "take"

    def start(self, f: Knapsack, problem: Problem, limits: Limits) -> Choice:
        return replace(self._visited(f, 0, ((None, ()),), None), note=ZERO_OR_ONE)

    def step(self, f: Knapsack, at: Choice) -> Choice:
        return self._visited(f, at.number + 1, at.stack, at.packed)

    def budget(self, at: Choice) -> int:
        return MAX_ITERATIONS

    def _visited(
        self,
        f: Knapsack,
        number: int,
        stack: tuple[tuple[int | None, tuple[int, ...]], ...],
        packed: Row | None,
    ) -> Choice:
        (parent, fixed), stack = stack[-1], stack[:-1]
        x = f.packing([j for j, taken in enumerate(fixed) if taken])
        weight = dot(f.weights, x)
        bound = (
            None if weight > f.capacity else dot(f.values, x) + self._rest(f, len(fixed), f.capacity - weight)
        )
        if bound is None:
            status = INFEASIBLE
        elif packed is not None and bound <= dot(f.values, packed):
            status = PRUNED
        elif len(fixed) == len(x):
            status, packed = INTEGER, x
        else:
            status = SPLIT
            stack += tuple(
                (number, (*fixed, taken)) for taken in ((0, 1) if self.first == "take" else (1, 0))
            )
        return Choice(
            x=x,
            number=number,
            parent=parent,
            fixed=fixed,
            added=f"x{len(fixed)} = {fixed[-1]}" if fixed else None,
            weight=weight,
            bound=bound,
            status=status,
            packed=packed,
            stack=stack,
            outcome=None if stack else Stop.CONVERGED,
        )

    def _rest(self, f: Knapsack, decided: int, room: Fraction) -> Fraction:
        if self.bound == "all-remaining":
            return sum(f.values[decided:], ZERO)
        total = ZERO
        for j in (j for j in f.by_density if j >= decided):
            share = min(ONE, room / f.weights[j]) if f.weights[j] else ONE
            total, room = total + share * f.values[j], room - share * f.weights[j]
        return total
