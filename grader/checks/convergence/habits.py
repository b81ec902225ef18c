"""One program fills all of a student's tables, so a slip should not pass as a convention used only once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from grader.checks.convergence.assess import (
    NOISE_OF_DIFFERENCES,
    Assessment,
    Standard,
    closest,
    under_rounding,
)
from grader.checks.convergence.claims import Claim, blurred
from grader.checks.convergence.reruns import Reruns
from grader.checks.convergence.rows import exact_faults, property_faults, rows_of, sign_of_values
from grader.checks.convergence.variations import Estimate, Variation, variations

Habit = tuple[object, ...]
Rerun = tuple[Reruns, Sequence[Claim]]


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
    if plainest and all(v.recipe.differences for v in plainest):
        return None  # the step of a difference is only guessed, and a count may hang on it
    found = [Assessment(v, tuple(exact_faults(column.reruns, v, column.claims, sign))) for v in plainest]
    nearest = min(found, key=lambda assessment: rows_of(assessment.faults), default=None)
    is_thin = nearest and (rows_of(nearest.faults) == 1 or own.liberties > usual[0].liberties + 1)
    return (
        under_rounding(column.reruns, method, column.claims, nearest, usual) if nearest and is_thin else None
    )


def by_habit(
    method: str, reruns: Reruns, claims: Sequence[Claim], others: Sequence[Rerun]
) -> Assessment | None:
    """For a column with too few numbers to show its convention, one that the other columns follow too."""
    if sum(claim.is_numbered for claim in claims) >= 2 or not others:
        return None
    if property_faults(reruns.case, claims, sign_of_values(reruns.case, claims), None):
        return None
    shown = [other for other in others if sum(claim.is_numbered for claim in other[1]) >= 2]
    is_differenced = any(all(v.recipe.differences for v in _fitting(method, *other)) for other in shown)
    fitting = list(_fitting(method, reruns, claims, is_differenced))
    for other in others if fitting else ():
        habits = {_but_differences(variation) for variation in _fitting(method, *other, is_differenced)}
        fitting = [variation for variation in fitting if _but_differences(variation) in habits]
    if shown and fitting:
        return Assessment(fitting[0], ())
    # The width of a secant's interval never shrinks, which would excuse any column of dashes.
    is_possible = any(variation.estimate is not Estimate.WIDTH for variation in fitting)
    return Assessment(None, (), Standard.UNSHOWN) if is_possible else None


def _but_differences(variation: Variation) -> Habit:
    recipe = replace(variation.recipe, differences=None, has_exact_curvature=False)
    return replace(variation, recipe=recipe).habit


def _fitting(
    method: str, reruns: Reruns, claims: Sequence[Claim], is_differenced: bool = False
) -> Iterator[Variation]:
    rough, sign = blurred(claims, NOISE_OF_DIFFERENCES), sign_of_values(reruns.case, claims)
    first = next((claim for claim in rough if claim.is_numbered), None)
    for variation in variations(reruns.case, method):
        # Differences seldom make a run fail that would otherwise arrive, so another column has to show them.
        if variation.recipe.differences and first is None and not is_differenced:
            continue
        if (first is None or reruns.passes(variation, first)) and not exact_faults(
            reruns, variation, rough, sign, 0
        ):
            yield variation


def _habits(method: str, column: Accepted) -> set[Habit]:
    candidates = variations(column.reruns.case, method)
    return {v.habit for v in candidates if closest(column.reruns, [v], column.claims, slips=0)}
