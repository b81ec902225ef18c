"""Why a table of iterates stops where it should not, or states another result than its own."""

from collections.abc import Iterator, Sequence

import numpy as np

from grader.checks.digits import Written
from grader.checks.iterates.explanation import Explanation
from grader.checks.iterates.search import BY_TRIAL
from grader.checks.iterates.walk import Walk
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from reference.constrained.penalties import Penalties
from reference.problem import Problem

NEAR = 1e-3  # of f, as it is worked out from a rounded point
_ESTIMATES = ("error", "‖∇f‖", "‖Δx‖")


def misstopped(found: Explanation) -> Diagnosis | None:
    """For a table whose rows are the run's, and whose end is wrong."""
    limits, walk = found.search.limits, found.walk
    if limits.tolerance is None or walk.places[-1].k > (limits.iterations or np.inf):
        return diagnosed(Mistake.WRONG_NUMBER_OF_STEPS)
    return settled(_tests(walk, limits.tolerance))


def _tests(walk: Walk, tolerance: float) -> Iterator[Diagnosis]:
    n, sights = len(walk.places[0].x), [walk.sights[row][0] for row in range(len(walk.places))]

    def ends_table(bound: float, *names: str) -> bool:
        """Whether the last row is the first in which one of these is within the bound."""
        if not all(name in sights[-1] for name in names):
            return False
        *earlier, last = ([sight[name] for name in names if name in sight] for sight in sights)
        is_met = any(abs(value) - slack <= bound for value, slack in last)
        return is_met and not any(abs(v) + slack < bound for row in earlier for v, slack in row)

    if any(ends_table(tolerance**0.5, name) for name in _ESTIMATES):
        yield diagnosed(Mistake.WRONG_STOP_TEST, tr("The run stops by the square of its error estimate."))
    if any(ends_table(tolerance**2, name) for name in _ESTIMATES) and tolerance < 1:
        yield diagnosed(Mistake.WRONG_STOP_TEST, tr("The run holds its error estimate against ε², not ε."))
    # A search by trial steps leaves a coordinate as it is in any row.
    is_by_trial = isinstance(walk.course.method, BY_TRIAL)
    if (
        n > 1
        and not is_by_trial
        and any(ends_table(tolerance, *(f"{v}{i + 1}" for i in range(n))) for v in ("∇f", "Δx"))
    ):
        yield diagnosed(Mistake.STOP_ON_ONE_COORDINATE)
    course = walk.course
    has_settled = any(sight["‖Δx‖"][0] <= tolerance for sight in sights[:-1] if "‖Δx‖" in sight)
    has_equation = any(constraint.is_equality for constraint in course.problem.constraints)
    if isinstance(course.method, Penalties) and has_equation and has_settled:
        yield diagnosed(Mistake.EXACT_ZERO_TEST)


def misreported(x: Sequence[Written], path: Sequence[Sequence[float]], problem: Problem) -> Diagnosis | None:
    """For a stated point that is not where the table's `path` ends."""
    if len(path) < 2:
        return None
    *earlier, last = map(np.array, path)
    stated = {
        tr("The result is a point from an earlier row."): earlier,
        tr("The result is the last move, not the point that it leads to."): [last - earlier[-1]],
        tr("The result is the gradient at the last point."): [np.array(problem.f.gradient(*path[-1]))],
    }
    return settled(
        diagnosed(Mistake.WRONG_RESULT, detail)
        for detail, points in stated.items()
        if any(all(c.fits(v, 2 * c.tolerance) for c, v in zip(x, point, strict=True)) for point in points)
    )


def misvalued(value: Written, path: Sequence[Sequence[float]], problem: Problem) -> Diagnosis | None:
    """Where the stated f is that of an early row, and far from that of the last ones."""
    values = [problem.f(*x) for x in path]

    def is_near(own: float) -> bool:
        return value.fits(own, NEAR * abs(own))

    is_early = any(map(is_near, values)) and not any(is_near(s * own) for own in values[-3:] for s in (1, -1))
    detail = tr("The value given as the result is that of an earlier row.")
    return diagnosed(Mistake.WRONG_RESULT, detail) if is_early else None
