"""The mistakes of branch and bound and of the knapsack methods, as parts of what follows their tables."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from grader.checks.tableaux.trees import Node, Relaxations
from grader.checks.tables.marks import Stray
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.integer import is_unpruned, split_mistake
from grader.mistakes.swaps import Swap, recast
from grader.mistakes.tableaux.rules import stray_by
from reference.integer.knapsack import Greedy, Knapsack, Packing
from reference.linear.program import Row, dot
from reference.trace import Stop


class SuspectedRelaxations(Relaxations):
    def strays(self, node: Node, x: Row) -> Iterator[tuple[list[Node], Stray]]:
        """On any variable, at its value or one to either side. A half that is due may belong to one."""
        for j in range(len(x)) if node.inner else ():
            for shift in (0, -1, 1):
                halves, stray = self.halves(node, j, math.floor(x[j]) + shift), stray_by(split_mistake(x, j))
                yield from ((halves, stray), (halves[::-1], stray))

    def needless(self, bound: Fraction, record: Fraction | None) -> Stray | None:
        must_prune = self.pinned.get("prune", "never") != "never"
        return stray_by(Mistake.NO_PRUNING) if must_prune and is_unpruned(bound, record) else None

    def abandoning(self, left: int, split: int) -> Stray | None:
        """One node that is left may simply have been forgotten."""
        if not (self.form.source.maximize and left and left + split > 1):
            return None
        lead = tr("Nodes are pruned as if a lower value were better.")
        return stray_by(Mistake.PARTLY_FLIPPED, lead)


class EndsAtMisfit(Greedy):
    def step(self, f: Knapsack, at: Packing) -> Packing:
        after = super().step(f, at)
        return replace(after, outcome=Stop.CONVERGED) if after.x == at.x else after


class RefusesAfterMisfit(Greedy):
    def step(self, f: Knapsack, at: Packing) -> Packing:
        has_refused = sum(at.x) + len(at.waiting) < len(at.x)
        return super().step(replace(f, capacity=at.weight) if has_refused else f, at)


class TakesWhileItFits(Greedy):
    def step(self, f: Knapsack, at: Packing) -> Packing:
        after, item = super().step(f, at), at.waiting[0]
        count = (f.capacity - at.weight) // f.weights[item] if f.weights[item] else 1
        x = tuple(Fraction(count) if j == item else taken for j, taken in enumerate(after.x))
        return replace(after, x=x, weight=dot(f.weights, x))


GREEDY_SWAPS = (
    Swap(Mistake.GREEDY_STOPS_EARLY, recast(EndsAtMisfit)),
    Swap(Mistake.GREEDY_STOPS_EARLY, recast(RefusesAfterMisfit)),
    Swap(Mistake.ITEM_REUSED, recast(TakesWhileItFits)),
)
