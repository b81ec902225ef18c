"""The reruns of the penalty methods, and what their tables must satisfy besides."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from grader.checks.tolerances.assess import SHARP, Assessment, Freedom, Reruns
from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.courses import LARGEST_MOVE, STEP, Course
from grader.checks.tolerances.properties import ROOM, Rows
from grader.findings import Verdict
from grader.language import Text, tr
from reference.constrained.penalties import InverseBarrier, LogBarrier, Penalties, ShiftedPenalty
from reference.driver import advance
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.trace import Halt, Stop
from reference.vector import Vector, largest, norm

WORK = 4_000
# Past these, a plain Newton method is likely to break down.
WORST_CONDITION, STIFFEST, MOST_STAGE_GRADIENTS = 1e9, 1e10, 100
# An inner minimisation is stopped early by most programs, which moves x by a small share of ε.
INNER_SLACK = 0.05
INNER_TOLERANCES = (1e-3, 1e-5)
# A slow schedule stops many of its own steps short of the optimum.
STEPS_SHORT = 300
TIGHT = 1e-4
CUSP = 1e-2
BARRIERS: dict[str, type[LogBarrier | InverseBarrier]] = {
    "logarithmic": LogBarrier,
    "inverse": InverseBarrier,
}


@dataclass(frozen=True)
class Schedule:
    """As a student declares it. ρ is multiplied by `factor` after each iteration."""

    rho: float | None = None
    factor: float | None = None
    shifts: tuple[float, ...] = ()
    barrier: str | None = None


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
    courses = [Course(own, problem, remark, WORK) for own, remark in methods]
    courses += [_Guided(own, problem, remark, rows) for own, remark in methods if rows]
    is_complete = schedule.factor is not None and bool(schedule.barrier if is_interior else schedule.shifts)
    freedom = Freedom.DETAILS if is_complete else Freedom.ANY
    return Reruns(
        courses,
        (STEP, LARGEST_MOVE),
        freedom,
        cache(_other_programs),
        slack=INNER_SLACK,
        frail=[_Frail(own, problem, None, WORK) for own, _ in methods],
    )


def _other_programs(course: Course) -> list[Course]:
    own: Any = course.method
    changes: list[dict[str, object]] = [{"inner_tolerance": tolerance} for tolerance in INNER_TOLERANCES]
    changes.append({"inner_settings": ("safeguard=no", "line-search=backtracking"), "inner_tolerance": 1e-8})
    others = [Course(replace(own, **change), course.problem, None, WORK) for change in changes]
    return [*others, Course(own, course.problem, None, WORK)] if isinstance(course, _Guided) else others


class _Frail(Course):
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


class _Guided(Course):
    """Where a penalised function has several minima, takes the one nearest to the student's next row."""

    def __init__(self, method: Penalties, problem: Problem, remark: Text | None, rows: Rows) -> None:
        super().__init__(method, problem, remark, WORK)
        self._rows, self._claims, self._is_interior = rows, [claim for _, claim in rows], method.INSIDE

    def changed(self, method: Any, problem: Problem) -> Course:
        return _Guided(method, problem, None, self._rows)

    def next_state(self) -> Any:
        before = self.states[-1]
        target = next((claim for claim in self._claims if claim.n >= len(self.states)), self._claims[-1])
        found = []
        for x in (before.x, _inside(self.f, target) if self._is_interior else target.centre):
            try:
                found += (
                    [advance(self.method, self.f, replace(before, x=x))]
                    if x is not None and np.isfinite(self.f(x))
                    else []
                )
            except Halt:
                continue
        return (
            min(found, key=lambda at: round(norm(at.x - target.centre), 6)) if found else super().next_state()
        )


def _inside(f: ConstrainedObjective, claim: PointClaim) -> Vector | None:
    """A point strictly inside the region next to the row's, which rounding may have put on the boundary."""
    x = claim.centre
    for reach in (0.0, 1e-4, 1e-3, 1e-2):
        near = _normals(f, x, reach + norm(claim.radii))
        inward = -np.linalg.pinv(near) @ np.ones(len(near)) if len(near) else 0 * x
        if (f.g(y := x + reach * inward) < 0).all():
            return np.asarray(y)
    return None


def _normals(f: ConstrainedObjective, x: Vector, reach: float) -> Vector:
    """Of unit length, for the constraints that are broken or within reach."""
    normals = np.nan_to_num(f.g.jacobian(x))
    sizes = np.linalg.norm(normals, axis=1)
    is_near = (f.g(x) >= -reach * sizes) & (sizes > 0)
    return np.asarray(normals[is_near] / sizes[is_near, None])


def outside_by(f: ConstrainedObjective, claim: PointClaim) -> tuple[float, float]:
    """The least and the most that the row's point may lie outside the region; negative if inside."""
    normals = np.nan_to_num(f.g.jacobian(claim.centre))
    values, room = f.g(claim.centre), ROOM * np.abs(normals) @ claim.radii
    sizes = np.fmax(np.linalg.norm(normals, axis=1), 1.0)
    return float(((values - room) / sizes).max()), float(((values + room) / sizes).max())


def step_faults(rows: Rows, start: Vector | None) -> Iterator[RowFault]:
    """Where a table shows two iterations in a row, it shows the step between them too."""
    blamed = None  # one miscopied point breaks the steps to it and from it
    for (above, before), (row, claim) in pairwise(rows):
        is_long = claim.n == before.n + 1 and claim.misses(before.centre, before.radii + claim.tolerance)
        if is_long and above != blamed:
            blamed = row
            yield RowFault(row, ("iterations", "x"), tr("the step from the row above is longer than ε"))
    for row, claim in rows:
        if claim.n == 1 and start is not None and claim.misses(start, claim.tolerance):
            yield RowFault(
                row, ("iterations", "x"), tr("the step from the start is longer than ε"), Verdict.REVIEW
            )


def end_faults(f: ConstrainedObjective, rows: Rows, *, is_feasible: bool) -> Iterator[RowFault]:
    """The tightest rows lie near a KKT point. A run can jam at a boundary, but not away from one."""
    for row, claim in rows:
        x, reach = claim.centre, STEPS_SHORT * claim.tolerance + norm(claim.radii)
        if claim.tolerance > TIGHT or not np.isfinite(g := f.gradient(x)).all():
            continue
        normals = _normals(f, x, reach)
        bend = largest(f.hessian(x)) + norm(g) * float(f.g.is_curved.any())
        if _residual(g, normals) > reach * (1 + bend):
            verdict = Verdict.REVIEW if len(normals) else Verdict.WRONG
            yield RowFault(row, ("x",), tr("x is not near a point that meets the KKT conditions"), verdict)
        elif is_feasible and outside_by(f, claim)[0] > reach:
            yield RowFault(row, ("x",), tr("x is outside the region"), Verdict.REVIEW)


def _residual(g: Vector, normals: Vector) -> float:
    """What is left of the gradient after the best multipliers that are at least 0."""
    best = norm(g)
    if any(norm(p + q) < CUSP for p, q in combinations(normals, 2)):
        return 0.0  # an optimum at a cusp has no multipliers
    for chosen in (np.array(own) for size in range(1, len(g) + 1) for own in combinations(normals, size)):
        multipliers = np.linalg.lstsq(chosen.T, -g, rcond=None)[0]
        best = min(best, norm(g + np.maximum(multipliers, 0) @ chosen))
    return best


def penalised_faults(
    claims: Sequence[PointClaim], found: Assessment, may_be_lower: bool
) -> Iterator[RowFault]:
    """f_K may be taken before or after ρ and η are updated."""
    for row, claim in enumerate(claims):
        if not (claim.is_filled and claim.penalised and claim.f):
            continue
        if (
            found.reading
            and row in found.matched
            and (hit := found.reading.hit(claim.tolerance, claim.n + 1))
        ):
            course = found.reading.course
            own: Any = course.method
            before, at = course.states[hit[0] - 1 : hit[0] + 1]
            updates = (
                before,
                at,
                replace(at, next_rho=before.next_rho),
                replace(before, next_rho=at.next_rho),
            )
            gaps = [own.penalised(course.f, state).penalty(at.x) for state in updates]
            is_sharp = not claim.misses(at.x) and largest(claim.radii) <= SHARP * (1 + largest(at.x))
            value = course.f(at.x)
            room = SHARP * (1 + abs(value)) + (not is_sharp) * INNER_SLACK * claim.tolerance * norm(
                course.f.gradient(at.x)
            )
            # A penalty that outgrows f magnifies what the inner searches left of the earlier stages.
            is_loose = not is_sharp or min(map(abs, gaps)) > 1 + abs(value)
            if before.next_rho < STIFFEST and not any(
                claim.penalised.fits(value + gap, room + is_loose * 0.01 * abs(gap)) for gap in gaps
            ):
                yield RowFault(
                    row, ("penalised",), tr("fK(x) is not the value of the penalised function there")
                )
        elif (
            not may_be_lower
            and claim.penalised.value + claim.penalised.tolerance < claim.f.value - claim.f.tolerance
        ):
            yield RowFault(row, ("penalised",), tr("this penalty cannot make fK(x) less than f(x)"))
