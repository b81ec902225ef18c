"""Methods that try the points of a grid, one a step (Kharchistov 4.1 and 5)."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

from reference.errors import ProblemError
from reference.problem import Problem
from reference.settings import require
from reference.trace import DEFAULT_ITERATIONS, MAX_ITERATIONS, Halt, Limits, Stop
from reference.univariate.base import Objective, ScalarMethod, ScalarState
from reference.univariate.interval import interval_of

DEFAULT_EVALUATIONS = 100


@dataclass(frozen=True, kw_only=True)
class Sweep(ScalarState):
    """`x` is the point just tried and `best` the record. [a, b] lies between the record's neighbours."""

    a: float
    b: float
    zone: tuple[float, float]
    grid: tuple[float, ...] = field(hash=False, repr=False)
    tried: int = 0
    stage: int = 1
    sizes: tuple[int, ...]
    best: float | None = None

    COLUMNS = ("stage", "x", "f:x", "best", "f_best:best", "a", "b", "error")

    @property
    def answer(self) -> float:
        return self.x if self.best is None else self.best


@dataclass(frozen=True)
class GridSearch(ScalarMethod[Sweep]):
    """Only a strictly lower value replaces the record."""

    evaluations: int | None = None

    FEWEST: ClassVar[int] = 1

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Sweep:
        a, b = interval_of(problem)
        sizes = self._sizes(self._planned(b - a, limits))
        require(min(sizes) >= 1 and sum(sizes) <= MAX_ITERATIONS, "evaluations", f"{len(sizes)} ≤ N ≤ 100000")
        return Sweep(x=(a + b) / 2, a=a, b=b, zone=(a, b), grid=self._grid(a, b, sizes[0]), sizes=sizes)

    def step(self, f: Objective, at: Sweep) -> Sweep:
        if at.tried == len(at.grid):
            at = self._next_stage(f, at)
        x = at.grid[at.tried]
        value = f(x)
        if at.best is None or f.prefers(value, f(at.best)):
            a = at.grid[at.tried - 1] if at.tried else at.zone[0]
            b = at.grid[at.tried + 1] if at.tried + 1 < len(at.grid) else at.zone[1]
            at = replace(at, best=x, a=a, b=b)
        elif at.a < x < at.b and x != at.best:  # a finer grid closes in on a record that stands
            at = replace(at, a=x) if x < at.best else replace(at, b=x)
        finished = at.tried + 1 == len(at.grid)
        return replace(at, x=x, tried=at.tried + 1, error=at.b - at.a if finished else None)

    def stop(self, at: Sweep, limits: Limits) -> Stop | None:
        if at.tried < len(at.grid) or at.stage < len(at.sizes):
            return None
        return Stop.CONVERGED if limits.tolerance is None or limits.met_by(at.error) else Stop.ITERATION_LIMIT

    def budget(self, at: Sweep) -> int:
        return sum(at.sizes)

    def _planned(self, length: float, limits: Limits) -> int:
        if self.evaluations is not None:
            return self.evaluations
        if limits.iterations is not None:
            return max(limits.iterations, self.FEWEST)
        if limits.tolerance is None:
            return DEFAULT_EVALUATIONS
        return self._needed(length / limits.tolerance)

    def _needed(self, shrinkage: float) -> int:
        return int(min(2 * shrinkage + 4, DEFAULT_ITERATIONS))

    def _grid(self, a: float, b: float, n: int) -> tuple[float, ...]:
        return self._cells(a, b, n)

    def _cells(self, a: float, b: float, n: int) -> tuple[float, ...]:
        """The midpoints of n equal cells."""
        return tuple(a + (i + 0.5) * (b - a) / n for i in range(n))

    def _sizes(self, evaluations: int) -> tuple[int, ...]:
        return (evaluations,)

    def _next_stage(self, f: Objective, at: Sweep) -> Sweep:
        raise Halt(Stop.CONVERGED)

    def _staged(self, at: Sweep, zone: tuple[float, float]) -> Sweep:
        grid = self._cells(*zone, at.sizes[at.stage])
        return replace(at, zone=zone, grid=grid, tried=0, stage=at.stage + 1)


@dataclass(frozen=True)
class Scan(GridSearch):
    """Try the midpoints of N equal cells (Kharchistov 5)."""


@dataclass(frozen=True)
class PassiveSearch(GridSearch):
    """An odd number of evenly spaced points, or an even number in pairs `gap` apart (Kharchistov 4.1)."""

    gap: float | None = None

    def _grid(self, a: float, b: float, n: int) -> tuple[float, ...]:
        if n % 2:
            return tuple(a + i * (b - a) / (n + 1) for i in range(1, n + 1))
        spacing = (b - a) / (n // 2 + 1)
        gap = spacing / 100 if self.gap is None else self.gap
        if not 0 < gap < spacing:
            raise ProblemError("the gap must be positive and narrower than the space between pairs")
        return tuple(a + j * spacing + side * gap / 2 for j in range(1, n // 2 + 1) for side in (-1, 1))


@dataclass(frozen=True)
class ScanRefine(GridSearch):
    """Scan again between the record's neighbours (Kharchistov 5). `stages` gives each scan's size."""

    stages: tuple[int, ...] = ()

    FEWEST = 2

    def _needed(self, shrinkage: float) -> int:
        return int(min(5 * shrinkage**0.5 + 5, DEFAULT_ITERATIONS))

    def _sizes(self, evaluations: int) -> tuple[int, ...]:
        first = round(0.6 * evaluations)
        return self.stages or (first, evaluations - first)

    def _next_stage(self, f: Objective, at: Sweep) -> Sweep:
        return self._staged(at, (at.a, at.b)) if at.stage < len(at.sizes) else super()._next_stage(f, at)


@dataclass(frozen=True)
class ScanExplore(GridSearch):
    """Scan both halves with `exploration` points in all, then the half of lower mean (Kharchistov 5)."""

    exploration: int | None = None

    FEWEST = 3

    def _needed(self, shrinkage: float) -> int:
        return int(min(2.5 * shrinkage + 8, DEFAULT_ITERATIONS))

    def _sizes(self, evaluations: int) -> tuple[int, ...]:
        first = 2 * round(0.3 * evaluations) if self.exploration is None else self.exploration
        require(first % 2 == 0 and 0 < first < evaluations, "exploration", "exploration = 2, 4, 6, … < N")
        return first // 2, first // 2, evaluations - first

    def _grid(self, a: float, b: float, n: int) -> tuple[float, ...]:
        return self._cells(a, (a + b) / 2, n)

    def _next_stage(self, f: Objective, at: Sweep) -> Sweep:
        if at.stage == len(at.sizes):
            return super()._next_stage(f, at)
        a, b = at.zone
        halves = (a, (a + b) / 2), ((a + b) / 2, b)
        left, right = (self._cells(*half, at.sizes[0]) for half in halves)
        if at.stage == 1:
            return replace(at, grid=right, tried=0, stage=2, best=None)
        zone, explored = (halves[0], left) if self._takes_left(f, left, right) else (halves[1], right)
        return replace(self._staged(at, zone), best=min(explored, key=f), a=zone[0], b=zone[1])

    def _takes_left(self, f: Objective, left: tuple[float, ...], right: tuple[float, ...]) -> bool:
        return f.prefers(sum(map(f, left)) / len(left), sum(map(f, right)) / len(right))
