"""The nodes of a search over the integers: which may come next, and when none is left to visit."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Any

from grader.checks.tables.marks import Stray
from grader.checks.tables.variations import Settings
from reference.integer.branching import spacing
from reference.integer.knapsack import Knapsack
from reference.linear.dual_simplex import is_feasible, reoptimised
from reference.linear.program import ONE, ZERO, Row, dot, scaled
from reference.linear.simplex import solved
from reference.linear.standard_form import StandardForm
from reference.linear.tableau import Pivot, Tableau
from reference.trace import Stop

MOST_VERTICES = 30


@dataclass(eq=False)
class Node:
    """`points` are its optima, and `bound` the least value of the minimum under it; None if it is infeasible.

    `added` is the variable, relation and value that made it. `inner` is the tree's own.
    """

    points: Sequence[Row]
    bound: Fraction | None
    inner: Any
    added: tuple[int, str, int] | None = None
    cells: dict[str, Any] = field(default_factory=dict)


class Tree(ABC):
    gain = ZERO  # the least by which one solution can beat another

    @abstractmethod
    def root(self) -> Node: ...

    @abstractmethod
    def splits(self, node: Node, x: Row) -> list[list[Node]]:
        """Each way to branch at the point x, the usual one first."""

    def strays(self, node: Node, x: Row) -> Iterator[tuple[list[Node], Stray]]:
        """Splits that are not allowed, with the half at fault first. Known mistakes give them."""
        return iter(())

    def needless(self, bound: Fraction, record: Fraction | None) -> Stray | None:
        """What is wrong with splitting a node of this bound, if the rules have it pruned."""
        return None

    def abandoning(self, left: int, split: int) -> Stray | None:
        """What explains nodes that are `left` although they beat the record, and `split` although not."""
        return None

    @abstractmethod
    def solution(self, node: Node, x: Row) -> Fraction | None:
        """The value of the minimum, if x solves the whole problem."""


class Relaxations(Tree):
    def __init__(self, form: StandardForm, pinned: Settings) -> None:
        self.form, self.pinned, costs = form, pinned, form.source.c
        self.whole = sorted({number - 1 for number in pinned.get("integers", ())}) or range(len(costs))
        if all(j in self.whole for j, cost in enumerate(costs) if cost):
            self.gain = spacing(costs)

    def root(self) -> Node:
        end = solved(self.form)
        return self._node(end.tableau if end.outcome is Stop.CONVERGED else None, None)

    def _node(self, tableau: Tableau | None, added: tuple[int, str, int] | None) -> Node:
        if tableau is None or not is_feasible(tableau):
            return Node([], None, None, added)
        points = dict.fromkeys(self.form.point(t.values) for t in islice(_optimal(tableau), MOST_VERTICES))
        return Node(list(points), -tableau.cost[-1], tableau, added)

    def splits(self, node: Node, x: Row) -> list[list[Node]]:
        fractional = [j for j in self.whole if node.inner and x[j].denominator > 1]
        distance = {j: abs(x[j] % 1 - Fraction(1, 2)) for j in fractional}
        allowed = {
            "first": fractional[:1],
            "last": fractional[-1:],
            "most-fractional": [j for j in fractional if distance[j] == min(distance.values())],
        }.get(self.pinned.get("branch_on", ""), fractional)
        return [self.halves(node, j, math.floor(x[j])) for j in allowed]

    def halves(self, node: Node, j: int, below: int) -> list[Node]:
        def child(sign: int, value: int) -> Node:
            row = scaled(self.form.back[j][:-1], sign)
            *_, (tableau, _) = reoptimised(node.inner.with_row(row, Fraction(sign * value), "bound"))
            return self._node(tableau, (j, "<" if sign > 0 else ">", value))

        return [child(1, below), child(-1, below + 1)]

    def solution(self, node: Node, x: Row) -> Fraction | None:
        return node.bound if all(x[j].denominator == 1 for j in self.whole) else None


def _optimal(first: Tableau) -> Iterator[Tableau]:
    found, seen = [first], {frozenset(first.basis)}
    for tableau in found:
        yield tableau
        for pivot in (
            Pivot(i, j) for j in tableau.nonbasic if not tableau.cost[j] for i in tableau.leaving(j)
        ):
            if (basis := frozenset((other := tableau.apply(pivot)).basis)) not in seen:
                seen.add(basis)
                found.append(other)


class Packings(Tree):
    """A node has some items fixed. They are taken up in `order`, unless the table names another."""

    def __init__(self, knapsack: Knapsack, order: Sequence[int]) -> None:
        self.knapsack, self.order, self.gain = knapsack, order, spacing(knapsack.values)

    def root(self) -> Node:
        return self._node({}, None)

    def _node(self, fixed: dict[int, int], added: tuple[int, str, int] | None) -> Node:
        sack = self.knapsack
        x = sack.packing([j for j in fixed if fixed[j]])
        weight, value = dot(sack.weights, x), dot(sack.values, x)
        rest, room, bound = [j for j in sack.by_density if j not in fixed], sack.capacity - weight, value
        for j in rest:
            share = min(ONE, room / sack.weights[j]) if sack.weights[j] else ONE
            bound, room = bound + share * sack.values[j], room - share * sack.weights[j]
        cells = {"weight": weight, "room": sack.capacity - weight, "level": len(fixed)}
        cells |= {"item weight": sack.weights[added[0]]} if added else {}
        if weight > sack.capacity:
            return Node([x], None, fixed, added, cells)
        cells |= {
            "bound": bound,
            "⌊bound⌋": math.floor(bound),
            "Σ": value + sum(sack.values[j] for j in rest),
        }
        return Node([x], -bound, fixed, added, cells)

    def splits(self, node: Node, x: Row) -> list[list[Node]]:
        items = [j for j in self.order if j not in node.inner and node.bound is not None]
        return [[self._node(node.inner | {j: taken}, (j, "=", taken)) for taken in (1, 0)] for j in items]

    def solution(self, node: Node, x: Row) -> Fraction | None:
        return None if node.bound is None else -dot(self.knapsack.values, node.points[0])
