"""The reruns of the direct searches, whose error is the distance from a known minimum."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from grader.checks.tolerances.assess import Freedom, Reruns
from grader.checks.tolerances.claims import RowFault
from grader.checks.tolerances.courses import Course, Measure
from grader.checks.tolerances.descents import course_of, nudged
from grader.checks.tolerances.properties import Rows
from grader.findings import Verdict
from grader.language import tr, verbatim
from reference.problem import Problem
from reference.vector import Vector, VectorObjective, norm

OWN_ESTIMATE = Measure(tr("error by the method's own estimate"), lambda _, __, at: at.error or np.inf)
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


def distance_from(minimum: Vector) -> Measure:
    return Measure(tr("error by the distance from the minimum"), lambda _, __, at: norm(at.x - minimum))


def search_courses(name: str, problem: Problem, step: float) -> list[Course]:
    size = {"edge" if name == "nelder-mead" else "step-size": step}
    courses = []
    for at, settings in enumerate(VARIATIONS[name]):
        remark = verbatim(tuple(f"{key}={value}" for key, value in settings.items() if key != "safeguard"))
        courses.append(course_of(name, problem, remark if at and str(remark) else None, **size | settings))
    return courses


def search_reruns(name: str, courses: list[Course], distance: Measure) -> Reruns:
    """Only the sweeps of Gauss and Seidel leave a program nothing to choose."""
    if name != "gauss-seidel":
        return Reruns(courses, (distance, OWN_ESTIMATE), Freedom.ANY, nudged)
    return Reruns(courses, (distance, OWN_ESTIMATE), Freedom.DETAILS, nudged, slack=0.05)


def distance_faults(f: VectorObjective, rows: Rows, minimum: Vector) -> Iterator[RowFault]:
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


def haste_faults(rows: Rows, courses: list[Course], distance: Measure) -> Iterator[RowFault]:
    """One lucky row is possible, but hardly a whole run far quicker than any variation."""
    for row, claim in rows[-1:]:
        counts = [k for course in courses if (k := course.first(distance, claim.tolerance, 500))]
        if counts and claim.n < FEWEST_SHARE * min(counts):
            yield RowFault(
                row, ("iterations",), tr("a rerun does not reach this accuracy so soon"), Verdict.REVIEW
            )
