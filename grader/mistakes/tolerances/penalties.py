"""The mistakes that may lie behind the ε-table of a penalty method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from grader.checks.tolerances.assess import Reruns
from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.courses import STEP, Course
from grader.checks.tolerances.properties import ROOM, filled_rows
from grader.checks.tolerances.stages import BARRIERS, TIGHT
from grader.findings import Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.methods.penalties import constrained_swaps
from grader.mistakes.swaps import Swap
from grader.mistakes.tolerances.inquest import Cause, Inquest
from grader.mistakes.tolerances.misreading import CHANGE, Suspects, another_method, misread, run_by, swapped
from reference.constrained.penalties import ExteriorPenalty
from reference.region import ConstrainedObjective

DEARNESS = 5
SHORTEST_LIMIT = 20
# These end at a wall or at the program's limit, wherever that is, so they are told by tests on the table.
_NOT_RERUN = (Mistake.BARRIER_SIGN, Mistake.EXACT_ZERO_TEST)


@dataclass(frozen=True)
class PenaltyTable:
    f: ConstrainedObjective
    is_interior: bool
    claims: Sequence[PointClaim]
    reruns: Reruns

    def cause(self, verdict: Verdict) -> Cause | None:
        courses = self.reruns.courses
        if found := self._barrier_sign() or self._run_to_the_limit():
            return found
        if not courses:
            return None
        swaps = constrained_swaps(type(courses[0].method), courses[0].problem)
        rerun = [s for s in swaps if s.mistake not in _NOT_RERUN and not (self.is_interior and _reverses(s))]
        return Inquest(self.claims, self.reruns, verdict, DEARNESS).cause(
            misread(courses, STEP, lambda _, before, at: at.x - before.x, (CHANGE,)),
            chain.from_iterable(
                chain(swapped([course], rerun, STEP), self._other_methods(course), self._relaxed(course))
                for course in courses
            ),
        )

    def _barrier_sign(self) -> Diagnosis | None:
        """fK lies below f at points so near the boundary that either barrier is positive."""

        def is_lowered(claim: PointClaim) -> bool:
            x, value, penalised = claim.centre, claim.f, claim.penalised
            depths = np.abs(self.f.g(x)) + ROOM * np.abs(self.f.g.jacobian(x)) @ claim.radii
            if not (value and penalised and np.log(depths).sum() < 0):
                return False
            is_true = abs(value.value - self.f(x)) < abs(penalised.value - self.f(x))
            return is_true and penalised.value + penalised.tolerance < value.value - value.tolerance

        rows = filled_rows(self.claims)
        is_shown = self.is_interior and len(rows) > 1 and all(is_lowered(claim) for _, claim in rows[:2])
        return diagnosed(Mistake.BARRIER_SIGN) if is_shown else None

    def _run_to_the_limit(self) -> Diagnosis | None:
        """Every row shows one round count, long after each rerun has met the first ε."""
        first, courses = self.claims[0], self.reruns.courses
        is_round = first.n >= SHORTEST_LIMIT and first.n % 10 in (0, 1, 9)
        if self.is_interior or not (courses and is_round and all(c.count == first.n for c in self.claims)):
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
        """Without one of the constraints that a row's point breaks."""
        constraints, cause = course.problem.constraints, tr("These rows leave one of the constraints out.")
        worst = np.max([self.f.g(claim.centre) for _, claim in filled_rows(self.claims)], axis=0)
        own: Any = course.method
        for at in (at for at in range(len(constraints)) if worst[at] > TIGHT and len(constraints) > 1):
            problem = replace(course.problem, constraints=(*constraints[:at], *constraints[at + 1 :]))
            shifts = getattr(own, "shift", ())
            method = replace(own, shift=(*shifts[:at], *shifts[at + 1 :])) if len(shifts) > 1 else own
            yield from run_by(cause, course, method, problem, STEP)


def _reverses(swap: Swap) -> bool:
    """A barrier cannot start outside its region."""
    return swap.mistake is Mistake.INEQUALITY_REVERSED
