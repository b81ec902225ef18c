"""Mistakes in the walks that look for an interval, and in the grids that scan one."""

from dataclasses import replace
from itertools import product
from typing import ClassVar

from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.parts import mixed
from grader.mistakes.swaps import Swap, Swaps
from reference.univariate.base import Objective
from reference.univariate.expansion import Bracketing, Walk
from reference.univariate.scans import GridSearch, PassiveSearch, ScanExplore, ScanRefine, Sweep

# The first point's distance from the left end, in spacings, and how many more spacings there are than points.
_GRIDS = ((0.0, -1), (0.0, 0), (1.0, 0), (1.0, 1), (0.5, 0), (0.5, 1), (0.5, -1), (0.0, 1), (1.0, -1))


def _between(at: Walk, one: float, other: float) -> Walk:
    a, b = sorted((one, other))
    return replace(at, a=a, b=b, error=b - a)


class FarEndShort(Bracketing):
    """A walk's end lies only `SHARE` of the way from its lowest point to the trial that stopped it."""

    SHARE: ClassVar[float]
    AT_ONCE: ClassVar[bool]  # whether this also befalls a walk that its first trial stops

    def step(self, f: Objective, at: Walk) -> Walk:
        after = super().step(f, at)  # type: ignore[safe-super]
        if not (at.strides or self.AT_ONCE) or (after.a, after.b) == (at.a, at.b):
            return after
        end = at.front + self.SHARE * (after.x - at.front)
        a, b = (end if old == after.x else old for old in (after.a, after.b))
        return replace(after, a=a, b=b) if a is None or b is None else _between(after, a, b)


class FromBest(Bracketing):
    """The interval runs from the best point to one of the right ends."""

    AT_START: ClassVar[bool]  # whether this befalls a start that is the best point, or any other
    KEEPS: ClassVar[str]

    def step(self, f: Objective, at: Walk) -> Walk:
        after = super().step(f, at)  # type: ignore[safe-super]
        if after.a is None or after.b is None or (after.best == after.origin) != self.AT_START:
            return after
        rightwards = after.best >= after.origin
        return _between(after, after.best, after.b if rightwards == (self.KEEPS == "ahead") else after.a)


class StaleComparison(Bracketing):
    """Every later trial is compared with the start, or with the first trial."""

    STRIDES: ClassVar[int]

    def _is_downhill(self, f: Objective, at: Walk, x: float) -> bool:
        stale = at.origin + at.direction * self.step_size * min(self.STRIDES, at.strides)
        return f.prefers(f(x), f(stale))


class PartlyFlipped(Bracketing):
    """The comparisons of one part of the walk are the wrong way round."""

    PART: ClassVar[str]

    def _is_downhill(self, f: Objective, at: Walk, x: float) -> bool:
        parts = ("onward" if at.strides else "first", "right" if at.direction > 0 else "left")
        return super()._is_downhill(f, at, x) != (self.PART in parts)


def of_walks(*, maximize: bool) -> Swaps:
    for at_once, share in product((False, True), (0.0, 0.5)):
        yield Swap(Mistake.BRACKET_CUT_SHORT, mixed(FarEndShort, SHARE=share, AT_ONCE=at_once))
    for side in ("ahead", "behind"):
        yield Swap(Mistake.BRACKET_CUT_SHORT, mixed(FromBest, AT_START=False, KEEPS=side))
        yield Swap(Mistake.HALF_BRACKET, mixed(FromBest, AT_START=True, KEEPS=side))
    for strides in (0, 1):
        yield Swap(Mistake.STALE_COMPARISON, mixed(StaleComparison, STRIDES=strides))
    for part in ("first", "onward", "right", "left") if maximize else ():
        yield Swap(Mistake.PARTLY_FLIPPED, mixed(PartlyFlipped, PART=part))


class MisplacedCells(GridSearch):
    GRID: ClassVar[tuple[float, int]]

    def _cells(self, a: float, b: float, n: int) -> tuple[float, ...]:
        offset, more = self.GRID
        return tuple(a + (i + offset) * (b - a) / max(n + more, 1) for i in range(n))


class MisplacedNodes(MisplacedCells, PassiveSearch):
    """An even number of points lies in pairs around the misplaced nodes, or on them singly."""

    PAIRED: ClassVar[bool]

    def _grid(self, a: float, b: float, n: int) -> tuple[float, ...]:
        if n % 2 or not self.PAIRED:
            return self._cells(a, b, n)
        right = super()._grid(a, b, n)
        gap = right[1] - right[0]
        return tuple(node + side * gap / 2 for node in self._cells(a, b, n // 2) for side in (-1, 1))


class RefinedAtWorst(ScanRefine):
    def _next_stage(self, f: Objective, at: Sweep) -> Sweep:
        worst = at.grid.index(max(at.grid, key=f))
        a, _, b = (at.zone[0], *at.grid, at.zone[1])[worst : worst + 3]
        return super()._next_stage(f, replace(at, a=a, b=b))


class WorseHalf(ScanExplore):
    def _takes_left(self, f: Objective, left: tuple[float, ...], right: tuple[float, ...]) -> bool:
        return super()._takes_left(f, right, left)


def of_grids(method_id: str, *, maximize: bool) -> Swaps:
    if part := {"scan-refine": RefinedAtWorst, "scan-explore": WorseHalf}.get(method_id):
        yield Swap(Mistake.PARTLY_FLIPPED if maximize else Mistake.COMPARISON_REVERSED, mixed(part))
    for grid in _GRIDS:
        if method_id == "passive-search":
            for paired in (True, False):
                yield Swap(Mistake.GRID_MISPLACED, mixed(MisplacedNodes, GRID=grid, PAIRED=paired))
        elif grid != (0.5, 0):
            yield Swap(Mistake.GRID_MISPLACED, mixed(MisplacedCells, GRID=grid))
