"""Dashes under rows that show which program was run, where that program goes on to reach their ε."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from grader.checks.tolerances.assess import Assessment, Reruns, matches, patience, room
from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.courses import Course, Reading
from grader.checks.tolerances.descents import MOST_LINE_GRADIENTS, search_of
from grader.checks.tolerances.properties import filled_rows
from grader.checks.tolerances.scipy_bfgs import DEFAULT_GRADIENT, ScipyBfgs
from grader.language import tr

NEAR = 0.01  # on x, as a share of ε: a run that comes so near to the rows may be the student's
ROUND_LIMIT = 10  # a program's limit on its iterations is a multiple of this
PLAIN_FALL = 1e-12  # of f, far above its rounding


def needless_dashes(reruns: Reruns, claims: Sequence[PointClaim]) -> Assessment | None:
    """A run stalls where its line search fails, where f is lost in rounding, or at its limit of iterations.

    So a dash is false if all the programs that give the rows above it reach its ε before any of these.
    """
    filled = len(filled_rows(claims))
    if not (_show_a_path(claims[:filled]) and filled < len(claims) and claims[filled].says_unreached):
        return None

    def giving(readings: Sequence[Reading], share: float) -> list[Reading]:
        return [own for own in readings if all(matches(own, claims, row, share) for row in range(filled))]

    near = giving(reruns.readings(reruns.courses), NEAR)
    if not (exact := giving(near, 0.0)):
        return None
    near += giving([replace(exact[0], course=rival) for rival in reruns.rivals(exact[0].course)], NEAR)
    faults = tuple(
        RowFault(row, ("iterations",), tr("a rerun does reach this accuracy"))
        for row, claim in enumerate(claims)
        if claim.says_unreached and all(_sails_on(own, claims, claims[filled - 1].n, row) for own in near)
    )
    return Assessment(exact[0], frozenset(range(filled)), faults) if faults else None


def _show_a_path(rows: Sequence[PointClaim]) -> bool:
    """Any program may have a first step, or the optimum, in common with another."""
    if not (rows and all(claim.is_filled for claim in rows)):
        return False
    first, last = rows[0], rows[-1]
    return last.n > max(first.n, 1) and first.misses(last.centre, 10 * (last.radii + room(last, 0.0))) > 0


def _may_stop_by_itself(course: Course, tolerance: float) -> bool:
    """MATLAB's solver has several tests of its own, and SciPy's has one."""
    if isinstance(course.method, ScipyBfgs):
        return tolerance < DEFAULT_GRADIENT * len(course.problem.f.variables)
    return search_of(course) == "fletcher"


def _sails_on(reading: Reading, claims: Sequence[PointClaim], last: int, row: int) -> bool:
    course, offset = reading.course, reading.offset or 0
    limit = min(patience(claims, row), last + -last % ROUND_LIMIT) - 1
    hit = reading.hit(claims[row].tolerance, limit)
    if hit is None or _may_stop_by_itself(course, claims[row].tolerance):
        return False
    values = [course.f(at.x) for at in course.states[last - offset : hit[0] + 1]]
    falls = all(before - after > PLAIN_FALL * max(1, abs(after)) for before, after in pairwise(values))
    struggles = max(course.costs[last - offset : hit[0]], default=0) > MOST_LINE_GRADIENTS
    return falls and not (struggles and search_of(course) in ("goldstein", "newton-1d"))
