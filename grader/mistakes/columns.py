"""Mistakes in a column of results by tolerance."""

from collections.abc import Sequence

from grader.checks.convergence.assess import Assessment, closest
from grader.checks.convergence.claims import Claim
from grader.checks.convergence.reruns import Reruns
from grader.checks.convergence.rows import rows_of
from grader.checks.convergence.variations import SUPPORTED, Case, by_the_book, readings
from grader.checks.landscape import Extremum
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.univariate import swapped_objectives
from grader.sheets.labels import term


def diagnose(
    case: Case, method: str, claims: Sequence[Claim], found: Assessment, extremum: Extremum
) -> Diagnosis | None:
    """The mistake that explains a column which no accepted variation does."""
    if rows_of(found.faults) < 2:
        return None

    def reproduces(reruns: Reruns, method_id: str) -> bool:
        candidates = (v for book in by_the_book(case, method_id) for v in readings(book))
        return closest(reruns, candidates, claims, slips=0) is not None

    for objective, diagnosis in swapped_objectives(method):
        if reproduces(Reruns(case, objective=objective), method):
            return diagnosis
    for other in SUPPORTED:
        if other != method and reproduces(Reruns(case), other):
            message = tr("These numbers come from another method: {other}.", other=term(other))
            return diagnosed(Mistake.ANOTHER_METHOD, message)
    points = {claim.x.value if claim.x else None for claim in claims}
    is_off = any(fault.column == "x" for fault in found.faults)
    if is_off and len(points) == 1 and claims[0].x and claims[0].x.fits(extremum.x, claims[-1].tolerance):
        message = tr(
            "Every row shows the final optimum. Each row should show the first iteration whose error "
            "estimate is within that row's ε."
        )
        return diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW, message)
    return None
