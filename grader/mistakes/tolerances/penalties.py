"""The mistakes that may lie behind the ε-table of a penalty method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from grader.checks.tolerances.assess import Reruns, matches, room
from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.courses import STEP, Course, Reading
from grader.checks.tolerances.properties import Rows, filled_rows, value_faults
from grader.checks.tolerances.stage_properties import end_faults, outside_by
from grader.checks.tolerances.stages import BARRIERS, TIGHT, unit_normals, whole_readings
from grader.checks.tolerances.subproblems import accuracy, blur, gap, is_clear_of_walls, stages_in
from grader.findings import Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, another_method, diagnosed, settled
from grader.mistakes.methods.penalties import constrained_swaps
from grader.mistakes.swaps import Swap
from grader.mistakes.tolerances.inquest import SLACK, Cause, Suspect
from grader.mistakes.tolerances.misreading import (
    CHANGE,
    LATE,
    Suspects,
    misread,
    run_by,
    swapped,
)
from grader.mistakes.tolerances.penalty_inquest import PenaltyInquest
from grader.mistakes.tolerances.schedules import (
    FEWEST_STAGES,
    is_unshifted,
    keeps_first_shift,
    repeats_first_stage,
    softens,
)
from grader.mistakes.tolerances.stationary import wrong_gradient
from reference.constrained.penalties import ExteriorPenalty
from reference.region import ConstrainedObjective
from reference.vector import Vector, norm

DEARNESS = 5
SHORTEST_LIMIT = 20
LATE_DIGITS = 1.5
HEAVIEST_BARRIER = 1e5
ALONG_A_WALL = 2e-3  # of the slope across it
# These end at a wall or at the program's limit, wherever that is, so they are told by tests on the table.
_NOT_RERUN = (Mistake.BARRIER_SIGN, Mistake.EXACT_ZERO_TEST)


@dataclass(frozen=True)
class PenaltyTable:
    f: ConstrainedObjective
    is_interior: bool
    claims: Sequence[PointClaim]
    reruns: Reruns

    def cause(self, verdict: Verdict) -> Cause | None:
        if self.is_a_step_late:
            # Another stopping test may happen to be met one step later too.
            alike = (own.cause for own in self._misreadings() if isinstance(own.cause, Diagnosis))
            return settled([diagnosed(Mistake.WRONG_NUMBER_OF_STEPS, LATE), *alike])
        return (
            self._barrier_sign() or self._run_to_the_limit() or self._rerun(verdict) or self._shown(verdict)
        )

    def _rerun(self, verdict: Verdict) -> Cause | None:
        if not (courses := self.reruns.courses):
            return None
        swaps = constrained_swaps(type(courses[0].method), courses[0].problem)
        rerun = [s for s in swaps if s.mistake not in _NOT_RERUN and not (self.is_interior and _reverses(s))]
        is_astray = any(end_faults(self.f, filled_rows(self.claims)[-1:], is_feasible=True))
        inquest = PenaltyInquest(self.claims, self.reruns, verdict, DEARNESS, is_astray)
        # Rows that only come near an accepted run pass for rough stages, unless a faulty one has every digit.
        if any(whole_readings(self.reruns, self.claims, self.reruns.slack)):
            inquest = replace(inquest, is_exact=True)
        return inquest.cause(
            self._misreadings(),
            # Another method converges, and so leaves most of the work for the runs that may not.
            chain.from_iterable(
                chain(self._other_methods(course), swapped([course], rerun, STEP), self._relaxed(course))
                for course in courses
            ),
        )

    def _misreadings(self) -> Suspects:
        suspects = misread(self.reruns.courses, STEP, lambda _, before, at: at.x - before.x, (CHANGE,))
        return filter(self._gives_all, suspects)

    def _gives_all(self, suspect: Suspect) -> bool:
        """An unfinished stage lengthens the next step, so a row or two are no proof of a misreading."""
        readings = (replace(suspect.reading, offset=by) for by in self.reruns.offsets)
        rows = filled_rows(self.claims)
        return any(all(matches(own, self.claims, row, SLACK) for row, _ in rows) for own in readings)

    def _shown(self, verdict: Verdict) -> Diagnosis | None:
        """By the rows alone."""
        rows = filled_rows(self.claims)
        shifted = None if self.is_interior else self._of_shifts(rows)
        return shifted or wrong_gradient(self.f, rows, verdict, is_interior=self.is_interior)

    def _of_shifts(self, rows: Rows) -> Diagnosis | None:
        f = self.f
        if softens(f, rows):
            return diagnosed(Mistake.PENALTY_SOFTENS)
        if is_unshifted(f, rows) or keeps_first_shift(f, rows) or repeats_first_stage(self.reruns, rows):
            return diagnosed(Mistake.SHIFT_NOT_UPDATED)
        return diagnosed(Mistake.INEQUALITY_REVERSED) if _is_held_from_inside(f, rows) else None

    @cached_property
    def is_a_step_late(self) -> bool:
        """Such rows are as near the right ones as a rough stage is, but none lands on the next iterate."""
        readings = (Reading(c, m) for c in self.reruns.courses for m in self.reruns.measures)
        return not any(whole_readings(self.reruns, self.claims, 0.0)) and any(map(self._is_late, readings))

    def _is_late(self, reading: Reading) -> bool:
        digits, offsets = {}, set()
        for row, claim in filled_rows(self.claims):
            hit = reading.hit(claim.tolerance, claim.n + 1)
            if not (hit and (after := reading.course.at(hit[0] + 2))):
                # A rerun that runs out of work says nothing of the later rows, so those above must tell.
                has_ended = hit or not reading.course.at(claim.n + 1)
                if not has_ended or any(whole_readings(self.reruns, self.claims[:row], 0.0)):
                    return False
                break
            due, late = (reading.course.at(hit[0] + by) for by in (0, 1))
            if claim.misses(late.x, room(claim, 0.0)):
                return False
            apart = np.minimum(np.abs(late.x - due.x), np.abs(late.x - after.x))
            digits[claim.n] = np.log10(np.fmax(apart / (claim.radii + room(claim, 0.0)), 1)).sum()
            offsets.add(claim.n - hit[0])
        return len(offsets) == 1 < len(digits) and sum(digits.values()) >= LATE_DIGITS

    def _barrier_sign(self) -> Diagnosis | None:
        """fK lies below f where either barrier is positive, or at a wall by more than the first ρ allows."""
        rows = [claim for _, claim in filled_rows(self.claims)]
        if not (self.is_interior and len(rows) > 1):
            return None
        weights = [getattr(course.method, "rho", 0.0) for course in self.reruns.courses]
        is_at_a_wall = bool(weights) and not is_clear_of_walls(self.f, rows[-1])
        is_shown = all(self._is_lowered(claim, HEAVIEST_BARRIER) for claim in rows[:2]) or (
            is_at_a_wall and self._is_lowered(rows[-1], max(weights))
        )
        return diagnosed(Mistake.BARRIER_SIGN) if is_shown else None

    def _is_lowered(self, claim: PointClaim, rho: float) -> bool:
        x, value, penalised = claim.centre, claim.f, claim.penalised
        depth = np.log(np.abs(self.f.g(x)) + blur(self.f, claim)).sum()
        if not (value and penalised and abs(value.value - self.f(x)) < abs(penalised.value - self.f(x))):
            return False
        return bool(sum(gap(claim)) < (0.0 if depth < 0 else -rho * depth))

    def _run_to_the_limit(self) -> Diagnosis | None:
        """Every row shows one round count, long after any rerun has met the first ε."""
        first, courses = self.claims[0], self.reruns.courses
        is_round = first.n >= SHORTEST_LIMIT and first.n % 10 in (0, 1, 9)
        if self.is_interior or not (is_round and all(c.count == first.n for c in self.claims)):
            return None
        is_late = all(course.first(STEP, first.tolerance, first.n // 2) for course in courses)
        return diagnosed(Mistake.EXACT_ZERO_TEST) if is_late else None

    def _other_methods(self, course: Course) -> Suspects:
        own: Any = course.method
        if not self.is_interior:
            return  # an exterior penalty in place of the shifted one is a mistake with its own name
        schedule = {"factor": own.factor, "safeguard": False}
        detail = tr("These rows come from another barrier than the stated one.")
        for kind in (kind for kind in BARRIERS.values() if not isinstance(own, kind)):
            cause = diagnosed(Mistake.ANOTHER_METHOD, detail)
            yield from run_by(cause, course, kind(rho=own.rho, **schedule), course.problem, STEP)
        if self.f.violation(self.claims[0].centre):
            for rho in dict.fromkeys((own.rho, own.rho / 2, 1 / own.rho)):
                method = ExteriorPenalty(rho=rho, **schedule)
                yield from run_by(another_method("exterior-penalty"), course, method, course.problem, STEP)

    def _relaxed(self, course: Course) -> Suspects:
        """Without one of the constraints that a row's point breaks, or a stage of the rerun."""
        constraints, cause = course.problem.constraints, tr("These rows leave one of the constraints out.")
        points = [
            *(claim.centre for _, claim in filled_rows(self.claims)),
            *(at.x for at in course.states[1:]),
        ]
        worst = np.max([self.f.g(x) for x in points], axis=0)
        own: Any = course.method
        for at in (at for at in range(len(constraints)) if worst[at] > TIGHT and len(constraints) > 1):
            problem = replace(course.problem, constraints=(*constraints[:at], *constraints[at + 1 :]))
            shifts = getattr(own, "shift", ())
            method = replace(own, shift=(*shifts[:at], *shifts[at + 1 :])) if len(shifts) > 1 else own
            yield from run_by(cause, course, method, problem, STEP)


def mirrored(f: ConstrainedObjective, rows: Rows) -> Diagnosis | None:
    """Where f is even in a coordinate, only the constraints show that its sign was lost in copying."""

    def is_astray(signs: Vector) -> bool:
        points = ((row, c, zip(c.point, signs, strict=True)) for row, c in rows)
        own = [
            (row, replace(c, point=tuple(replace(x, value=x.value * by) for x, by in pairs)))
            for row, c, pairs in points
        ]
        return any(value_faults(f, own)) or any(end_faults(f, own, is_feasible=True))

    if not (rows and any(end_faults(f, rows, is_feasible=True)) and outside_by(f, rows[-1][1])[0] > 0):
        return None
    is_shown = not all(map(is_astray, 1 - 2 * np.eye(len(rows[0][1].point))))
    return diagnosed(Mistake.SIGN_FLIPPED) if is_shown else None


def _is_held_from_inside(f: ConstrainedObjective, rows: Rows) -> bool:
    """Whether the run closes in on a point of one wall, where f is stationary along it but falls inwards.

    A search may jam at a wall, but not at that very point.
    """
    if len(stages_in(f, rows)) < FEWEST_STAGES or not any(end_faults(f, rows[-1:], is_feasible=False)):
        return False
    claim = rows[-1][1]
    normals, g = unit_normals(f, claim.centre, accuracy(claim)), f.gradient(claim.centre)
    if len(normals) != 1 or len(g) < 2 or f.distance(claim.centre) > accuracy(claim):
        return False
    across = float(g @ normals[0])
    return norm(g - across * normals[0]) < ALONG_A_WALL * across


def _reverses(swap: Swap) -> bool:
    """A barrier cannot start outside its region."""
    return swap.mistake is Mistake.INEQUALITY_REVERSED
