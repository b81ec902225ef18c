"""The inquest for a penalty method, whose rows show the penalty as well as the point."""

import math
from collections.abc import Sequence

from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.courses import Course, Reading
from grader.checks.tolerances.stages import penalised_at
from grader.checks.tolerances.subproblems import gap
from grader.mistakes.tolerances.inquest import Inquest
from reference.vector import Vector


class PenaltyInquest(Inquest):
    def _evidence(
        self, reading: Reading, claim: PointClaim, counts_tell: bool, also: Sequence[Vector] = ()
    ) -> float:
        """And the digits of fK − f that no accepted run has, in any stage near the row's."""
        digits = super()._evidence(reading, claim, counts_tell, also)
        (shown, open_by), hit = gap(claim), reading.hit(claim.tolerance, claim.n + 10)
        if not hit or reading.course in self.reruns.courses:
            return digits
        miss = abs(shown - _penalties(reading.course, hit[0])[0]) + open_by
        stages = range(max(1, claim.n - 1), claim.n + 2)
        usual = [0.0, *(own for c in self.reruns.courses for k in stages for own in _penalties(c, k))]
        return digits + math.log10(max(1.0, min(abs(shown - own) for own in usual) / miss))


def _penalties(course: Course, k: int) -> list[float]:
    return [function.penalty(at.x) for function in penalised_at(course, k)] if (at := course.at(k)) else []
