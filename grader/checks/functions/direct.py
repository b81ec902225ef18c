"""Direct searches: the first iterations must take the method's points, and the result must be a minimum."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.returned import FINISHED, Departure, Returned, instead
from grader.language import tr
from reference.descent.newton import is_positive_definite
from reference.direct.hooke_jeeves import Base, HookeJeeves
from reference.direct.nelder_mead import NelderMead, Polytope
from reference.direct.powell import PowellSecond
from reference.direct.rosenbrock import Rosenbrock
from reference.direct.sweeps import Leg, Sweep, Sweeping, lengths
from reference.driver import drive
from reference.methods import kind_of
from reference.problem import Problem
from reference.trace import Limits
from reference.vector import Matrix, Vector, VectorMethod, VectorObjective, largest, norm

NEAR = 1000  # tolerances from a minimum; a small step does not bound the error
FOLLOWED = 25  # iterations, after which rounding may part the ways
SWEEPS = 3
SHORTEST_LEG = 0.02


class Watched(VectorObjective):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.asked: list[Vector] = []

    def __call__(self, x: Vector) -> float:
        self.asked.append(x)
        return super().__call__(x)


class Searching(Contract):
    NEEDS = ("f", "start", "step", "tolerance")
    RESULTS = ("x", "fx")
    ESSENTIAL = ("x",)
    MAY_USE_LIBRARY = True

    @abstractmethod
    def method(self, case: Case, way: Any) -> VectorMethod[Any]: ...

    @abstractmethod
    def follow(self, case: Case, got: Returned, way: Any) -> int:
        """How many iterations could be compared. Raises `Departure`."""

    def run(self, case: Case, way: Any) -> tuple[Vector, Watched]:
        f = Watched(case.problem)
        return drive(self.method(case, way), case.problem, Limits(2000, case.tolerance), f).states[-1].x, f

    def model(self, case: Case) -> Returned:
        x, f = self.run(case, self.ways()[0])
        return Returned({"x": x, "fx": f(x)}, [(0, *point) for point in f.asked])

    def check(self, case: Case, got: Returned, way: Any) -> None:
        self.follow(case, got, way)
        assert case.tolerance
        f, x = case.objective, got.numbers("x", len(case.start))
        distance = _distance_to_minimum(f, x)
        if not distance <= NEAR * case.tolerance:
            own = self.run(case, way)[0]  # a book's own rule may stop early
            if not distance <= 10 * _distance_to_minimum(f, own):
                message = tr("The returned point is not a minimum to the tolerance.")
                # It may have taken the tolerance for one on the values of f.
                is_low = distance * norm(f.gradient(x)) <= 20 * case.tolerance
                raise Departure(message, instead(own, x), FINISHED, is_doubt=is_low)
        got.require("fx", f(x))


def _distance_to_minimum(f: VectorObjective, x: Vector) -> float:
    hessian = f.hessian(x)
    return norm(np.linalg.solve(hessian, f.gradient(x))) if is_positive_definite(hessian) else np.inf


def _follow_points(case: Case, got: Returned, method: VectorMethod[Any], at: Any) -> int:
    assert case.tolerance
    for k in range(1, FOLLOWED + 1):
        f = Watched(case.problem)
        at = method.step(f, at)
        values = sorted(map(f.value, {point.tobytes(): point for point in f.asked}.values()))
        is_tied = any(b - a <= 1e-12 * abs(a) for a, b in pairwise(values))  # rounding decides from here on
        if is_tied or at.error < 100 * case.tolerance:
            return k - 1
        for point in f.asked:
            if not got.visited(point):
                raise got.off_path(k, point)
    return FOLLOWED


@dataclass(frozen=True)
class AgainstTheJump(HookeJeeves):
    """Gawrylczyk's wording: an exploration succeeds if it improves on the point that was jumped to."""

    def step(self, f: VectorObjective, at: Base) -> Base:
        origin = at.x if at.jump is None else at.jump
        if (x := self.explored(f, origin, at.size)) is not origin:
            return Base(x=x, jump=2 * x - at.x, size=at.size, error=at.size)
        size = at.size * (self.shrink if at.jump is None or self.after_failed_jump == "shrink" else 1)
        return Base(x=at.x, size=size, error=size)


class PatternSearch(Searching):
    def ways(self) -> Sequence[HookeJeeves]:
        return [
            kind(after_failed_jump=own)
            for kind in (HookeJeeves, AgainstTheJump)
            for own in ("explore", "shrink")
        ]

    def method(self, case: Case, way: HookeJeeves) -> HookeJeeves:
        return self.swapped(replace(way, step_size=case.step))

    def follow(self, case: Case, got: Returned, way: HookeJeeves) -> int:
        method = self.method(case, way)
        return _follow_points(case, got, method, method.start(case.objective, case.problem, Limits()))


class SimplexSearch(Searching):
    """The first simplex is the student's: the first points that were evaluated."""

    MAY_USE_LIBRARY = False

    def ways(self) -> Sequence[NelderMead]:
        choices: Any = product(("inside", "both"), ("second-worst", "worst"), ("reflection", "best"))
        return [
            NelderMead(
                "axes", contractions=inner, reflection_beats=beaten, expansion_beats=rival, safeguard=False
            )
            for inner, beaten, rival in choices
        ]

    def method(self, case: Case, way: NelderMead) -> NelderMead:
        return self.swapped(replace(way, edge=case.step))

    def follow(self, case: Case, got: Returned, way: NelderMead) -> int:
        n = len(case.start)
        first = np.array(list(dict.fromkeys(map(tuple, got.points[:100])))[: n + 1])
        if first.shape != (n + 1, n) or np.linalg.matrix_rank(first[1:] - first[0]) < n:
            first = np.vstack([case.x0, case.x0 + case.step * np.eye(n)])
        vertices = np.array(sorted(first, key=case.objective))
        at = Polytope(x=vertices[0], vertices=vertices, accuracy=0, evaluations=0)
        return _follow_points(case, got, self.method(case, way), at)


class RotatingSearch(Searching):
    """The steps after a rotation are open, so each stage takes them from the student's first probes."""

    STAGES = 3

    def ways(self) -> Sequence[tuple[str, bool]]:
        """When it rotates, and whether it waits for the end of the sweep."""
        rules = product(("each-tried", "success-then-failure"), (True, False))
        return [*rules, ("sweep-fails", True), ("sweep-fails-all-moved", True), ("sweep-fails", False)]

    def method(self, case: Case, way: Any) -> Rosenbrock:
        return self.swapped(Rosenbrock(case.step))

    def follow(self, case: Case, got: Returned, way: tuple[str, bool]) -> int:
        f, method, n = case.objective, self.method(case, way), len(case.start)
        directions: Matrix = np.eye(n)
        x, cursor, probes = case.x0, 0, 0
        for stage in range(self.STAGES):
            steps, totals = np.full(n, np.nan if stage else case.step), np.zeros(n)
            history: list[list[bool]] = [[] for _ in range(n)]
            for j in (turn % n for turn in range(FOLLOWED * n)):
                if np.isnan(steps[j]):
                    steps[j] = _next_offset(got.points[cursor : cursor + 4 * n], x, directions[j], case.step)
                trial, k = x + steps[j] * directions[j], probes // n + 1
                found = np.flatnonzero(got.distances(trial)[cursor:] <= 1e-8)
                if not found.size:
                    raise got.off_path(k, trial)
                cursor, probes = cursor + int(found[0]) + 1, probes + 1
                history[j].append(f(trial) < f(x))
                if history[j][-1]:
                    x, totals[j] = trial, totals[j] + steps[j]
                steps[j] *= method.growth if history[j][-1] else -method.shrink
                if (j == n - 1 or not way[1]) and _is_rotation_due(way[0], history):
                    break
            else:
                break
            if not totals.all():  # the book does not say what becomes of a direction with no move
                break
            directions = method.turned(directions, totals)
        return probes // n


def _next_offset(points: Matrix, x: Vector, direction: Vector, usual: float) -> float:
    moves = (point - x for point in points if largest(point - x) > 1e-7)
    offsets = ((move, float(move @ direction / (direction @ direction))) for move in moves)
    return next((offset for move, offset in offsets if norm(move - offset * direction) < 1e-8), usual)


def _is_rotation_due(rule: str, history: list[list[bool]]) -> bool:
    if not all(history):
        return False
    if rule == "each-tried":
        return all(any(own) and not all(own) for own in history)
    if rule == "success-then-failure":
        return all(any(own) and not all(own[own.index(True) :]) for own in history)
    has_moved = (all if rule == "sweep-fails-all-moved" else any)(map(any, history))
    return has_moved and not any(own[-1] for own in history)


@dataclass(frozen=True)
class OpenPowell(PowellSecond):
    """The new direction may go last, as in Powell's paper, and Gawrylczyk's longest move may be signed."""

    appends: bool = False
    is_signed: bool = False

    def moves(self, legs: list[Leg]) -> Vector:
        return lengths(legs) if self.is_signed else super().moves(legs)

    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        after = super().step(f, at)
        is_last = (after.directions != at.directions).any(axis=1) & self.appends
        return replace(after, directions=after.directions[np.argsort(is_last, kind="stable")])


class LineMinimising(Searching):
    """The line search is the student's, so the path has only to pass through each line's minimum."""

    def ways(self) -> Sequence[str]:
        return {"powell-1": ("", "opening"), "powell-2": ("", "appends", "signed", "appends, signed")}.get(
            self.type, ("",)
        )

    def method(self, case: Case, way: str) -> Sweeping:
        if self.type == "powell-2":
            return self.swapped(
                OpenPowell(step_size=case.step, appends="appends" in way, is_signed="signed" in way)
            )
        method = kind_of(self.type)(step_size=case.step, line_search="brent")  # type: ignore[call-arg]
        assert isinstance(method, Sweeping)
        return self.swapped(method)

    def legs(self, case: Case, way: str) -> Iterator[tuple[int, Vector]]:
        f, method = case.objective, self.method(case, way)
        at = method.start(f, case.problem, Limits(tolerance=case.tolerance))
        if way == "opening":  # many texts begin along the last axis
            at = replace(at, x=method.along(f, at.x, at.directions[-1], case.step).x)
            yield 1, at.x
        for k in range(1, SWEEPS + 1):
            at = method.step(f, at)
            yield from ((k, leg.x) for leg in at.trials)

    def follow(self, case: Case, got: Returned, way: str) -> int:
        if case.problem.f.degree > 2:  # only on a quadratic do all line searches agree
            return 0
        before, is_coarse = case.x0, None
        for k, x in self.legs(case, way):
            length, before = norm(x - before), x
            if length < SHORTEST_LEG:
                continue
            miss = got.distances(x).min(initial=np.inf) / length
            is_coarse = 1e-3 < miss < 0.1 if is_coarse is None else is_coarse
            if miss > 0.02:
                # The book is unclear on when Davies, Swann and Campey rotate after a short sweep.
                is_open = self.type == "davies-swann-campey" and k == SWEEPS
                raise got.off_path(k, x, is_doubt=is_coarse or is_open)
        return SWEEPS
