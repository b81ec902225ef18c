"""One program fills all of a student's tables, so a slip should not pass as a convention used only once."""

from collections.abc import Sequence
from dataclasses import dataclass

from grader.checks.convergence.assess import Assessment, closest, under_rounding
from grader.checks.convergence.claims import Claim
from grader.checks.convergence.reruns import Reruns
from grader.checks.convergence.rows import exact_faults, rows_of, sign_of_values
from grader.checks.convergence.variations import Variation, variations

Habit = tuple[object, ...]


@dataclass(frozen=True)
class Accepted:
    """A column, and the variation under which it passed."""

    reruns: Reruns
    claims: Sequence[Claim]
    variation: Variation


def against_habit(method: str, column: Accepted, others: Sequence[Accepted]) -> Assessment | None:
    """The column's faults under the habit of the others, if what it passed by is too thin to believe."""
    own = column.variation
    if len(others) < 2 or not own.liberties or any(other.variation.habit == own.habit for other in others):
        return None
    shared = set.intersection(*(_habits(method, other) for other in others))
    if not shared or shared & _habits(method, column):
        return None
    sign = sign_of_values(column.reruns.case, column.claims)
    usual = [v for v in variations(column.reruns.case, method) if v.habit in shared]
    plainest = [v for v in usual if v.liberties == usual[0].liberties]
    found = [Assessment(v, tuple(exact_faults(column.reruns, v, column.claims, sign))) for v in plainest]
    nearest = min(found, key=lambda assessment: rows_of(assessment.faults), default=None)
    is_thin = nearest and (rows_of(nearest.faults) == 1 or own.liberties > usual[0].liberties + 1)
    return under_rounding(column.reruns, method, column.claims, nearest) if nearest and is_thin else None


def _habits(method: str, column: Accepted) -> set[Habit]:
    candidates = variations(column.reruns.case, method)
    return {v.habit for v in candidates if closest(column.reruns, [v], column.claims, slips=0)}
