"""The reruns of the direct searches, whose error is the distance from a known minimum."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from grader.checks.tolerances.assess import Assessment, Freedom, Reruns, patience
from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.courses import Course, Measure
from grader.checks.tolerances.descents import course_of, nudged
from grader.checks.tolerances.properties import Rows, filled_rows
from grader.checks.tolerances.readings import readings_of
from grader.findings import Verdict
from grader.language import Text, tr, verbatim
from reference.problem import Problem
from reference.vector import Vector, norm

# The model answer's settings come first.
VARIATIONS: dict[str, tuple[dict[str, object], ...]] = {
    "hooke-jeeves": ({}, {"after-failed-jump": "shrink"}),
    "rosenbrock": tuple(
        {"rotate": rotate, "after-rotation": after}
        for rotate in ("each-tried", "sweep-fails")
        for after in ("keep", "reset")
    ),
    "gauss-seidel": ({},),
    "davies-swann-campey": ({}, {"line-search": "brent"}),
    "powell-1": ({}, {"safeguard": False}),
    "powell-2": ({},),
    "zangwill": ({},),
    "nelder-mead": tuple(
        {"simplex": simplex, "contractions": contractions, "safeguard": False}
        for simplex in ("axes", "regular", "scaled")
        for contractions in ("inside", "both")
    ),
}
FEWEST_SHARE = 1 / 3
# Building the simplex is an iteration here and Zangwill's first search is none; a student may differ on both.
OPENINGS = {"nelder-mead": (-2,), "zangwill": (2,)}


def distance_from(minimum: Vector) -> Measure:
    return Measure(tr("error by the distance from the minimum"), lambda _, __, at: norm(at.x - minimum))


def search_courses(name: str, problem: Problem, step: float) -> list[Course]:
    size = {"edge" if name == "nelder-mead" else "step-size": step}
    courses = []
    for at, settings in enumerate(VARIATIONS[name]):
        remark = verbatim(tuple(f"{key}={value}" for key, value in settings.items() if key != "safeguard"))
        courses.append(course_of(name, problem, remark if at and str(remark) else None, **size | settings))
    return courses + [Course(method, problem, remark) for method, remark in readings_of(courses)]


def search_reruns(name: str, courses: list[Course], distance: Measure) -> Reruns:
    offsets = (0, 1, -1, *OPENINGS.get(name, ()))
    return Reruns(courses, (distance,), Freedom.ANY, nudged, offsets, 0.05 * (name == "gauss-seidel"))


def doubts(
    name: str, claims: Sequence[PointClaim], found: Assessment, courses: list[Course], distance: Measure
) -> Iterator[RowFault]:
    """What an honest program may do, but hardly will. Only Gauss and Seidel leave it nothing to choose."""
    rows = filled_rows(claims)
    counts = [[k for own in courses if (k := own.first(distance, claim.tolerance, 500))] for claim in claims]

    is_begun = bool(rows) and all(row in found.matched for row, _ in rows)

    def doubt(row: int, message: Text) -> RowFault:
        return RowFault(row, ("iterations",), message, Verdict.REVIEW)

    yield from (
        replace(own, verdict=Verdict.REVIEW)
        for own in found.faults
        if own.columns == ("iterations",) and claims[own.row].is_filled
    )
    for row, claim in enumerate(claims):
        if claim.is_blank and counts[row]:
            yield RowFault(row, ("iterations",), tr("the row is not filled in"), Verdict.MISSING)
        elif claim.says_unreached and counts[row]:
            # The rule of Hooke and Jeeves as the book prints it can cycle.
            is_sure = is_begun and name != "hooke-jeeves" and _all_arrive(courses, distance, claims, row)
            message = tr("a rerun does reach this accuracy")
            yield RowFault(row, ("iterations",), message, Verdict.WRONG if is_sure else Verdict.REVIEW)
        elif name == "gauss-seidel" and claim.is_filled and row not in found.matched:
            yield doubt(row, tr("x is not the method's point after that many iterations"))
    if len(rows) == len(claims) > 2 and counts[-1]:
        if claims[-1].n < FEWEST_SHARE * min(counts[-1]):
            yield doubt(len(claims) - 1, tr("a rerun does not reach this accuracy so soon"))
        elif claims[0].n == claims[-1].n and (
            claims[0].n > max(counts[0]) + 1
            or all(b - a > 3 for a, b in zip(counts[0], counts[-1], strict=False))
        ):
            yield doubt(0, tr("this is not the first iteration whose error estimate is within ε"))


def _all_arrive(courses: list[Course], distance: Measure, claims: Sequence[PointClaim], row: int) -> bool:
    return all(own.first(distance, claims[row].tolerance, patience(claims, row) - 1) for own in courses)


def distance_faults(rows: Rows, minimum: Vector) -> Iterator[RowFault]:
    for row, claim in rows:
        if norm(np.maximum(np.abs(claim.centre - minimum) - claim.radii, 0)) > claim.tolerance:
            yield RowFault(row, ("x",), tr("x is not within ε of the minimum"))
    for (_, before), (row, claim) in pairwise(rows):
        if claim.n > before.n and norm(np.abs(before.centre - minimum) + before.radii) < claim.tolerance:
            yield RowFault(row, ("iterations",), tr("the point in the row above is already within this ε"))


def lattice_faults(rows: Rows, start: Vector, step: float) -> Iterator[RowFault]:
    """Hooke and Jeeves move by whole steps, and halve the step at most once an iteration."""
    for row, claim in rows:
        spacing = step * 2.0 ** -min(claim.n, 40)
        spacing = max(spacing, step * 2.0 ** np.floor(np.log2(claim.tolerance / step) - 4))
        if claim.misses(start + np.round((claim.centre - start) / spacing) * spacing):
            yield RowFault(
                row, ("x",), tr("steps of the given size do not lead to this point"), Verdict.REVIEW
            )
