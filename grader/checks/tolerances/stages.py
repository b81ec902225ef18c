"""The reruns of the penalty methods, and the dashes that they refute."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from grader.checks.tolerances.assess import Assessment, Freedom, Reruns, matches
from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.courses import LARGEST_MOVE, STEP, Course, Reading
from grader.checks.tolerances.properties import Rows, filled_rows
from grader.checks.tolerances.subproblems import Schedule
from grader.language import Text, tr
from reference.constrained.penalised import Penalised
from reference.constrained.penalties import InverseBarrier, LogBarrier, Penalties, ShiftedPenalty
from reference.driver import advance
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.trace import Halt, Stop
from reference.vector import Vector, largest, norm

WORK = 4_000
# Past these, a plain Newton method is likely to break down.
WORST_CONDITION, MOST_STAGE_GRADIENTS = 1e9, 100
# An inner minimisation is stopped early by most programs, which moves x by a small share of ε.
INNER_SLACK = 0.05
INNER_TOLERANCES = (1e-3, 1e-5)
# A limit on the stages is a multiple of the second number, and no lower than the first.
LOWEST_LIMIT, LIMIT_STEP = 10, 5
TIGHT = 1e-4
HASTY = 3  # times ε
BARRIERS: dict[str, type[LogBarrier | InverseBarrier]] = {
    "logarithmic": LogBarrier,
    "inverse": InverseBarrier,
}


def methods_for(
    is_interior: bool, schedule: Schedule, constraints: int
) -> Iterator[tuple[Penalties, Text | None]]:
    rho, factor, shifts = schedule.rho, schedule.factor, schedule.shifts or (0.0,)
    if not rho or rho < 0 or (factor is not None and factor <= 0):
        return
    if is_interior:
        for key, kind in BARRIERS.items():
            if factor and schedule.barrier in (key, None):
                yield kind(rho=rho, factor=max(factor, 1 / factor), safeguard=False), None
    elif len(shifts) in (1, constraints) and min(shifts) >= 0:
        growth = max(factor, 1 / factor) if factor else 1.0
        always = ShiftedPenalty(rho=rho, factor=growth, shift=shifts, grow="always", safeguard=False)
        yield always, tr("the multipliers ρη carried over") if always.factor > 1 else None
        if always.factor > 1:
            yield replace(always, carry="shifts"), tr("the shifts η carried over")
            yield replace(always, grow="when-slow"), tr("ρ raised only when the violation falls slowly")


def penalty_reruns(is_interior: bool, problem: Problem, schedule: Schedule, rows: Rows) -> Reruns:
    methods = list(methods_for(is_interior, schedule, len(problem.constraints)))
    courses = [_Rerun(own, problem, remark) for own, remark in methods]
    courses += [_Guided(own.method, problem, own.remark, rows, own) for own in courses if rows]
    is_complete = schedule.factor is not None and bool(schedule.barrier if is_interior else schedule.shifts)
    freedom = Freedom.DETAILS if is_complete else Freedom.ANY
    return Reruns(
        courses,
        (STEP, LARGEST_MOVE),
        freedom,
        cache(_other_programs),
        slack=INNER_SLACK,
        frail=[_Frail(own, problem) for own, _ in methods],
    )


def _other_programs(course: Course) -> Sequence[Course]:
    own: Any = course.method
    changes: list[dict[str, object]] = [{"inner_tolerance": tolerance} for tolerance in INNER_TOLERANCES]
    changes.append({"inner_settings": ("safeguard=no", "line-search=backtracking"), "inner_tolerance": 1e-8})
    others = [_Rerun(replace(own, **change), course.problem) for change in changes]
    return [*others, _Rerun(own, course.problem)] if isinstance(course, _Guided) else others


class _Metered(ConstrainedObjective):
    allowed = np.inf

    def gradient(self, x: Vector) -> Vector:
        if self.gradients > self.allowed:
            raise Halt(Stop.DIVERGED)
        return super().gradient(x)


class _Rerun(Course):
    """Breaks down in the middle of a stage that uses up its work, as one alone can take many seconds."""

    def __init__(self, method: Any, problem: Problem, remark: Text | None = None) -> None:
        super().__init__(method, problem, remark, WORK)
        self.f = _Metered(problem)

    def changed(self, method: Any, problem: Problem) -> Course:
        return _Rerun(method, problem)

    def at(self, k: int) -> Any:
        self.f.allowed = WORK
        try:
            return super().at(k)
        finally:
            self.f.allowed = np.inf


class _Frail(_Rerun):
    """Ends where Newton's method as the book gives it, with no repair of the Hessian, may fail."""

    def next_state(self) -> Any:
        own: Any = self.method
        before, work = self.states[-1], self.f.gradients
        after = super().next_state()
        for hessian in map(own.penalised(self.f, before).hessian, (before.x, after.x)):
            values = np.linalg.eigvalsh(hessian) if np.isfinite(hessian).all() else [0.0]
            if not values[0] * WORST_CONDITION > values[-1] or self.f.gradients - work > MOST_STAGE_GRADIENTS:
                raise Halt(Stop.SINGULAR)
        return after


class _Guided(_Rerun):
    """Where a penalised function has several minima, takes the one nearest to the student's next row.

    `plain` is the unguided run, whose stages serve for as long as the two stay together.
    """

    def __init__(
        self, method: Any, problem: Problem, remark: Text | None, rows: Rows, plain: Course | None = None
    ) -> None:
        super().__init__(method, problem, remark)
        self._plain, self.states = plain, plain.states[:1] if plain else self.states
        self._rows, self._claims, self._is_interior = rows, [claim for _, claim in rows], method.INSIDE

    def changed(self, method: Any, problem: Problem) -> Course:
        return _Guided(method, problem, None, self._rows)

    def next_state(self) -> Any:
        before = self.states[-1]
        target = next((claim for claim in self._claims if claim.n >= len(self.states)), self._claims[-1])
        starts = [before.x, _inside(self.f, target) if self._is_interior else target.centre]
        found, plain = [], self._plain
        if plain and plain.at(len(self.states) - 1) is before and (same := plain.at(len(self.states))):
            found, starts = [same], starts[1:]
        for x in (x for x in starts if x is not None and np.isfinite(self.f(x))):
            with suppress(Halt):
                found.append(advance(self.method, self.f, replace(before, x=x)))
        if not found:
            raise Halt(Stop.SINGULAR)
        return min(found, key=lambda at: round(norm(at.x - target.centre), 6))


def _inside(f: ConstrainedObjective, claim: PointClaim) -> Vector | None:
    """A point strictly inside the region next to the row's, which rounding may have put on the boundary."""
    x = claim.centre
    for reach in (0.0, 1e-4, 1e-3, 1e-2):
        near = unit_normals(f, x, reach + norm(claim.radii))
        inward = -np.linalg.pinv(near) @ np.ones(len(near)) if len(near) else 0 * x
        if (f.g(y := x + reach * inward) < 0).all():
            return np.asarray(y)
    return None


def unit_normals(f: ConstrainedObjective, x: Vector, reach: float) -> Vector:
    """Of unit length, for the constraints that are broken or within reach."""
    normals = np.nan_to_num(f.g.jacobian(x))
    sizes = np.linalg.norm(normals, axis=1)
    is_near = (f.g(x) >= -reach * sizes) & (sizes > 0)
    return np.asarray(normals[is_near] / sizes[is_near, None])


def penalised_at(course: Course, k: int) -> list[Penalised]:
    """The functions that fK may be of in stage k: its own, and those after ρ, η or both are updated."""
    method: Any = course.method
    before, at = course.states[k - 1 : k + 1]
    updates = (before, at, replace(at, next_rho=before.next_rho), replace(before, next_rho=at.next_rho))
    return [method.penalised(course.f, state) for state in updates]


def whole_readings(reruns: Reruns, claims: Sequence[PointClaim], slack: float) -> Iterator[Reading]:
    """Those that give every row that is filled in."""
    readings = (Reading(c, m, by) for c in reruns.courses for m in reruns.measures for by in reruns.offsets)
    return (r for r in readings if all(matches(r, claims, row, slack) for row, _ in filled_rows(claims)))


def hasty_faults(reruns: Reruns, claims: Sequence[PointClaim], found: Assessment) -> Iterator[RowFault]:
    """Rows that repeat a stage which a wider ε rightly shows, though its step is far longer than theirs.

    With the rerun's point in all its digits, that stage and the one before it were not solved roughly.
    """
    readings = reruns.readings(reruns.courses)
    for (above, before), (row, claim) in combinations(filled_rows(claims), 2):
        is_repeat = before.n == claim.n and not before.misses(claim.centre)
        is_sharp = HASTY * norm(claim.radii) < before.tolerance
        if row in found.matched or not (is_repeat and is_sharp):
            continue
        steps = [_last_step(own, before) for own in readings if matches(own, claims, above, 0.0)]
        if steps and all(step > HASTY * claim.tolerance + 4 * norm(claim.radii) for step in steps):
            yield RowFault(row, ("iterations",), tr("the step of this iteration is longer than ε"))


def _last_step(reading: Reading, claim: PointClaim) -> float:
    hit, states = reading.hit(claim.tolerance, claim.n + 1), reading.course.states
    return largest(states[hit[0]].x - states[hit[0] - 1].x) if hit else 0.0


def dash_faults(
    reruns: Reruns, claims: Sequence[PointClaim], twin: Sequence[PointClaim]
) -> Iterator[RowFault]:
    """A run that is a rerun's as far as it goes can end only at its limit, or at a stage that is hard.

    `twin` is the same program's table from another start. If it has these rows and goes on, no limit was met.
    """
    rows = filled_rows(claims)
    if not rows or (row := rows[-1][0] + 1) == len(claims):
        return
    claim, last = claims[row], rows[-1][1]
    if not claim.says_unreached or claim.tolerance < TIGHT:
        return  # past that, rounding can keep an inner search from its tolerance
    own = list(whole_readings(reruns, claims, reruns.slack))
    limit = int(claim.more_than or max(LOWEST_LIMIT, last.n + -last.n % LIMIT_STEP)) - 1
    if (
        twin
        and twin[row].is_filled
        and not claim.more_than
        and all(_are_alike(c, twin[at]) for at, c in rows)
    ):
        limit = max(limit, twin[row].n + LIMIT_STEP)
    if rows[0][1].n == last.n and len({course.remark for course in reruns.courses} - {None}) > 1:
        limit = min(limit, last.n + 1)  # one stage does not tell by which rule ρ grows
    if own and all(_goes_on(reading, last.n, claim.tolerance, limit) for reading in own):
        yield RowFault(row, ("iterations",), tr("a rerun does reach this accuracy"))


def _are_alike(claim: PointClaim, other: PointClaim) -> bool:
    return other.is_filled and other.n == claim.n and not claim.misses(other.centre, other.radii)


def _goes_on(reading: Reading, count: int, tolerance: float, limit: int) -> bool:
    course, done = reading.course, count - (reading.offset or 0)
    frail = _Frail(course.method, course.problem)
    frail.states = course.states[: done + 1]
    # Half of ε, as a rough inner search can make a step that is nearly as long as ε longer.
    return frail.first(STEP, tolerance / 2, limit) is not None
