"""Mistakes in the searches that use only values of f."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.parts import in_form
from grader.mistakes.swaps import Swap, Swaps
from reference.direct.hooke_jeeves import Base, HookeJeeves, first_lower
from reference.direct.nelder_mead import NelderMead, beyond
from reference.direct.powell import Conjugating
from reference.direct.rosenbrock import Rosenbrock, partial_sums
from reference.direct.sweeps import DaviesSwannCampey, Leg, Sweep, Sweeping
from reference.problem import Problem
from reference.stochastic.annealing import SimulatedAnnealing
from reference.vector import Matrix, Vector, VectorObjective, norm

LINE_INTERVALS = ((0.0, 1.0), (-1.0, 1.0), (-0.5, 0.5), (-0.25, 0.25), (-0.1, 0.1), (-2.0, 2.0))


class BareJump(HookeJeeves):
    """Jumps follow one another for as long as they succeed."""

    def reached(self, f: VectorObjective, at: Base) -> Vector:
        return super().reached(f, at) if at.jump is None else at.jump


class OneBareJump(BareJump):
    def step(self, f: VectorObjective, at: Base) -> Base:
        after = super().step(f, at)
        return after if at.jump is None else replace(after, jump=None)


class BareJumpAtOnce(HookeJeeves):
    """The exploration and its jump make one iteration."""

    def step(self, f: VectorObjective, at: Base) -> Base:
        after = super().step(f, replace(at, jump=None))
        x = after.x if after.jump is None else first_lower(f, after.x, after.jump)
        return replace(after, x=x, jump=None)


class FarBack(HookeJeeves):
    def probed(self, f: VectorObjective, x: Vector, offset: Vector) -> Vector:
        return first_lower(f, x, x + offset, x - 2 * offset)


class LeftAtProbe(HookeJeeves):
    """Where both probes fail, the point stays `FORM` steps along the axis."""

    FORM: int

    def probed(self, f: VectorObjective, x: Vector, offset: Vector) -> Vector:
        found = super().probed(f, x, offset)
        return x + self.FORM * offset if found is x else found


class BaseLeftAtProbe(LeftAtProbe):
    """The base is the very list that is probed, so it moves when the exploration fails too."""

    def step(self, f: VectorObjective, at: Base) -> Base:
        after = super().step(f, at)
        return replace(after, x=self.reached(f, at)) if at.jump is None else after


class BaseLeftBehind(HookeJeeves):
    """Only an exploration that fails altogether leaves the base at its last probes."""

    def step(self, f: VectorObjective, at: Base) -> Base:
        after = super().step(f, at)
        return replace(after, x=at.x - at.size) if at.jump is None and after.jump is None else after


class ProbesOtherWay(HookeJeeves):
    def probed(self, f: VectorObjective, x: Vector, offset: Vector) -> Vector:
        return next((trial for trial in (x + offset, x - offset) if f(trial) > f(x)), x)


class BackProbeOtherWay(HookeJeeves):
    def probed(self, f: VectorObjective, x: Vector, offset: Vector) -> Vector:
        if f(x + offset) < f(x):
            return x + offset
        return x - offset if f(x - offset) > f(x) else x


class JudgesOtherWay(HookeJeeves):
    def improves(self, f: VectorObjective, x: Vector, base: Vector) -> bool:
        return super().improves(f, base, x)


class WrongCentroid(NelderMead):
    """`FORM` is how many vertices are left out of the sum, and how many out of the count."""

    FORM: tuple[int, int]

    def centroid(self, vertices: Matrix) -> Vector:
        summed, counted = (len(vertices) - left_out for left_out in self.FORM)
        centre: Vector = vertices[:summed].sum(axis=0) / counted
        return centre


class ShrinksToCentroid(WrongCentroid):
    """In the plane the centroid is the best side's midpoint, so a shrink may reuse it as a vertex."""

    def shrunk(self, best: Vector, vertices: Matrix) -> Matrix:
        return np.vstack([best, self.centroid(vertices), super().shrunk(best, vertices)[2:]])


class ExpandsValue(NelderMead):
    def expanded(self, f: VectorObjective, centre: Vector, worst: Vector) -> Vector:
        return centre + self.expansion * (f(beyond(centre, worst, self.reflection)) - centre)


class ExpandsOtherWay(NelderMead):
    def expands(self, value: float, rival: float) -> bool:
        return value > rival


class RanksOtherWay(NelderMead):
    def ordered(self, f: VectorObjective, points: Matrix) -> Matrix:
        return super().ordered(f, points)[::-1]


class NeverRotates(Rosenbrock):
    def rotates(self, totals: Vector, failures: Vector, *, has_won: bool) -> bool:
        return False


class Turned:
    """`FORM` makes the new directions from the partial sums of the moves; with none, the old ones stay."""

    FORM: Callable[[Matrix], Matrix] | None

    def turned(self, directions: Matrix, totals: Vector) -> Matrix:
        form = type(self).FORM
        return form(partial_sums(directions, totals)) if form else directions


def _units(rows: Matrix) -> Matrix:
    return np.array([row / norm(row) if row.any() else row for row in rows])


def _gram_schmidt(finished: Callable[[Vector, Vector], Vector]) -> Callable[[Matrix], Matrix]:
    """`finished` makes a later direction from its sum and that sum's shadow on the earlier directions."""

    def turned(sums: Matrix) -> Matrix:
        done = list(_units(sums[:1]))
        for row in sums[1:]:
            done.append(finished(row, np.array(done).T @ (np.array(done) @ row)))
        return np.array(done)

    return turned


def _unscaled(sums: Matrix) -> Matrix:
    q, r = np.linalg.qr(sums.T)
    return np.asarray((q * np.diag(r)).T)


def _never_scaled(sums: Matrix) -> Matrix:
    """The shadows are then taken on directions that are not of unit length."""
    done: list[Vector] = []
    for row in sums:
        done.append(reduce(lambda rest, earlier: rest - (rest @ earlier) * earlier, done, row))
    return np.array(done)


def _mirrored(sums: Matrix) -> Matrix:
    """In the plane, (b, a) where (−b, a) is perpendicular to (a, b)."""
    first = _units(sums)[0]
    return np.array([np.roll(first, by) for by in range(len(first))])


def _mirrored_forward(sums: Matrix) -> Matrix:
    """Each is turned to the side of its own sum, as Gram–Schmidt would turn it."""
    rows = _mirrored(sums)
    return np.asarray(rows * np.where((rows * sums).sum(axis=1, keepdims=True) < 0, -1, 1))


_SKEWED = (
    _units,
    np.array,
    _unscaled,
    _never_scaled,
    _mirrored,
    _mirrored_forward,
    _gram_schmidt(lambda row, shadow: row - shadow),
    _gram_schmidt(lambda row, shadow: row - shadow / norm(row - shadow)),
    _gram_schmidt(lambda row, shadow: row / norm(row - shadow) - shadow),
    _gram_schmidt(lambda row, shadow: (row - shadow) / norm(row)),
    _gram_schmidt(lambda row, shadow: (row + shadow) / norm(row + shadow)),
)


class FirstUnscaled:
    def turned(self, directions: Matrix, totals: Vector) -> Matrix:
        return np.vstack([totals @ directions, super().turned(directions, totals)[1:]])  # type: ignore[misc]


class FirstTurned:
    """The first direction follows the move, and the others stay as they were."""

    def turned(self, directions: Matrix, totals: Vector) -> Matrix:
        signs = np.where(totals[1:, None] < 0, -1, 1)
        return np.vstack([_units(partial_sums(directions, totals))[:1], signs * directions[1:]])


class Diagonal(Conjugating):
    """Every coordinate of the displacement is its coordinate `FORM`."""

    FORM: int

    def displacement(self, start: Vector, legs: list[Leg]) -> Vector:
        return np.full(len(start), super().displacement(start, legs)[self.FORM])


class DiagonalKept(Conjugating):
    """The search along the displacement is right, and only the direction stored is the diagonal."""

    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        after: Sweep = super().step(f, at)  # type: ignore[safe-super]
        rows = [d if (at.directions == d).all(axis=1).any() else 0 * d + d[0] for d in after.directions]
        return replace(after, directions=_units(np.array(rows)))


class ConfinedLegs(Sweeping):
    FORM: tuple[float, float]

    def along(self, f: VectorObjective, x: Vector, d: Vector, stride: float) -> Leg:
        step = float(np.clip(super().along(f, x, d, stride).step, *self.FORM))
        return Leg(x=x + step * d, d=d, step=step)


class AcceptsAll(SimulatedAnnealing):
    def chance(self, rise: float, temperature: float) -> float:
        return 1.0


def other_way(problem: Problem) -> Problem:
    return replace(problem, maximize=not problem.maximize)


def direct_swaps(kind: type[Any], problem: Problem) -> Swaps:
    for family, swaps in _SWAPS:
        if issubclass(kind, family):
            yield from swaps()
    if issubclass(kind, HookeJeeves | NelderMead) and problem.maximize:
        yield from _partly_flipped(kind)
    yield Swap(Mistake.COMPARISON_REVERSED, problem=other_way)


def _partly_flipped(kind: type[Any]) -> Swaps:
    if issubclass(kind, NelderMead):
        yield Swap(Mistake.PARTLY_FLIPPED, in_form(ExpandsOtherWay))
        yield Swap(Mistake.PARTLY_FLIPPED, in_form(RanksOtherWay))
        yield Swap(Mistake.PARTLY_FLIPPED, in_form(RanksOtherWay), other_way)
    else:
        for part in (ProbesOtherWay, BackProbeOtherWay, JudgesOtherWay):
            yield Swap(Mistake.PARTLY_FLIPPED, in_form(part))


def _pattern_swaps() -> Swaps:
    for part in (BareJump, OneBareJump, BareJumpAtOnce):
        yield Swap(Mistake.NO_EXPLORATION_AFTER_JUMP, in_form(part))
    yield Swap(Mistake.BACKWARD_PROBE_DOUBLED, in_form(FarBack))
    yield Swap(Mistake.PROBE_NOT_UNDONE, in_form(BaseLeftBehind))
    for left in (LeftAtProbe, BaseLeftAtProbe):
        yield from (Swap(Mistake.PROBE_NOT_UNDONE, in_form(left, side)) for side in (-1, 1))


def _simplex_swaps() -> Swaps:
    forms = ((0, 0), (1, 0), (0, 1))
    for part, own in ((WrongCentroid, forms), (ShrinksToCentroid, forms[:2])):
        yield from (Swap(Mistake.WRONG_CENTROID, in_form(part, form)) for form in own)
    yield Swap(Mistake.EXPANSION_FROM_VALUE, in_form(ExpandsValue))


def _rotation_swaps() -> Swaps:
    yield Swap(Mistake.NEVER_ROTATES, in_form(Turned))
    yield from (
        Swap(Mistake.DIRECTIONS_NOT_ORTHONORMAL, in_form(own)) for own in (FirstTurned, FirstUnscaled)
    )
    yield from (Swap(Mistake.DIRECTIONS_NOT_ORTHONORMAL, in_form(Turned, form)) for form in _SKEWED)


def _conjugate_swaps() -> Swaps:
    for part in (in_form(Diagonal, 0), in_form(Diagonal, -1), in_form(DiagonalKept)):
        yield Swap(Mistake.DIRECTION_FROM_ONE_COORDINATE, part)


_SWAPS: tuple[tuple[Any, Callable[[], Any]], ...] = (
    (HookeJeeves, _pattern_swaps),
    (NelderMead, _simplex_swaps),
    (Rosenbrock, lambda: [Swap(Mistake.NEVER_ROTATES, in_form(NeverRotates))]),
    (Rosenbrock | DaviesSwannCampey, _rotation_swaps),
    (Conjugating, _conjugate_swaps),
    (Sweeping, lambda: [Swap(Mistake.STEP_CONFINED, in_form(ConfinedLegs, ends)) for ends in LINE_INTERVALS]),
    (SimulatedAnnealing, lambda: [Swap(Mistake.ACCEPTANCE_REVERSED, in_form(AcceptsAll))]),
)
