"""The reruns of the direct searches, whose error is the distance from a known minimum."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.checks.tolerances.assess import Assessment, Freedom, Reruns, assess, patience, room
from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.courses import Course, Measure
from grader.checks.tolerances.descents import course_of, nudged
from grader.checks.tolerances.properties import Rows, filled_rows
from grader.checks.tolerances.readings import rare_readings_of, readings_of
from grader.checks.tolerances.search_properties import PACE_RATIO, axis_faults, lattice_faults, pace_faults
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
PROBING = ("hooke-jeeves", "rosenbrock")
CONJUGATE = ("powell-1", "zangwill")  # Powell's second method may keep its old directions
SWEEP_SLACK = 0.05  # on x, as a share of ε
TELLING_DIGITS = 2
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


def rare_courses(courses: Sequence[Course]) -> list[Course]:
    """Accepted like the others, but too seldom programmed for mistakes to be sought in them."""
    return [Course(method, courses[0].problem, remark) for method, remark in rare_readings_of(courses)]


def search_reruns(name: str, courses: list[Course], distance: Measure) -> Reruns:
    return Reruns(courses, (distance,), Freedom.ANY, nudged, (0, 1, -1, *OPENINGS.get(name, ())))


def digits_apart(claim: PointClaim, x: Vector) -> float:
    """In how many digits the row's point can be told from x."""
    return float(np.log10(np.fmax(np.abs(claim.centre - x) / (claim.radii + room(claim, 0.0)), 1)).sum())


@dataclass(frozen=True)
class Departure:
    """A table that no rerun gives in full. `found` is how near the reruns come."""

    name: str
    claims: Sequence[PointClaim]
    reruns: Reruns
    found: Assessment
    minimum: Vector

    def faults(self) -> Iterator[RowFault]:
        """An honest program may do what is sent to review here, but hardly will."""
        yield from self._properties()
        for own in self.found.faults:
            if own.columns == ("iterations",) and self.claims[own.row].is_filled:
                yield replace(own, verdict=_verdict(is_sure=self._is_miscounted(own.row)))
        yield from self._gaps()
        if len(self._rows) == len(self.claims) > 2 and self._counts[-1]:
            yield from self._odd_counts()

    @cached_property
    def _rows(self) -> Rows:
        return filled_rows(self.claims)

    @cached_property
    def _counts(self) -> list[list[int]]:
        """For each row, those of the reruns that reach its ε."""
        courses, distance = self.reruns.courses, self.reruns.measures[0]
        return [[k for own in courses if (k := own.first(distance, c.tolerance, 500))] for c in self.claims]

    def _properties(self) -> Iterator[RowFault]:
        first: Any = self.reruns.courses[0]
        if self.name == "hooke-jeeves":
            # The book asks for another start if the first exploration fails.
            start, is_stuck = first.at(0).x, first.at(1) is None or first.at(1).jump is None
            yield from lattice_faults(self._rows, start, first.method.step_size, may_restart=is_stuck)
        elif self.name == "gauss-seidel":
            yield from axis_faults(first.f, self._rows)
            # They leave nothing to choose but the line search.
            near = assess(replace(self.reruns, slack=SWEEP_SLACK), self.claims).matched
            message = tr("x is not the method's point after that many iterations")
            yield from (_doubt(row, message) for row, _ in self._rows if row not in near)
        elif self.name in CONJUGATE and len(self._counts[-1]) == len(self.reruns.courses):
            yield from pace_faults(self._rows, self._counts)

    def _is_miscounted(self, row: int) -> bool:
        """Whether the student's run is surely the rerun, and counted as it is, but for this one row.

        Runs that share their points in many digits are the same run. But probes may reach one point by
        several ways, and so may a simplex, unless a later row shows that it is still on the rerun's way.
        """
        claim, reading, matched = self.claims[row], self.found.reading, self.found.matched
        hit = reading and reading.hit(claim.tolerance, claim.n + 30)
        is_last = row + 1 == len(self.claims)
        if not (reading and hit) or self.name in PROBING or (self.name == "nelder-mead" and is_last):
            return False
        return (
            not claim.misses(reading.course.states[hit[0]].x, room(claim, 0.0))
            and digits_apart(claim, self.minimum) >= TELLING_DIGITS
            and abs(claim.n - hit[1]) > 1
            and len({own.n for at, own in self._rows if at in matched}) > 1
        )

    def _gaps(self) -> Iterator[RowFault]:
        is_begun = bool(self._rows) and all(row in self.found.matched for row, _ in self._rows)
        # Hooke and Jeeves may stop by their own step just short of the last ε, but not of two.
        is_short = self.name == "hooke-jeeves" and len(self._rows) + 1 == len(self.claims)
        for row, claim in enumerate(self.claims):
            if claim.is_blank and self._counts[row]:
                yield RowFault(row, ("iterations",), tr("the row is not filled in"), Verdict.MISSING)
            elif claim.says_unreached and self._counts[row]:
                is_sure = is_begun and not is_short and self._all_arrive(row)
                message = tr("a rerun does reach this accuracy")
                yield RowFault(row, ("iterations",), message, _verdict(is_sure=is_sure))

    def _all_arrive(self, row: int) -> bool:
        counts = self._counts[row]
        return len(counts) == len(self.reruns.courses) and max(counts) < patience(self.claims, row)

    def _odd_counts(self) -> Iterator[RowFault]:
        first, last, counts = self.claims[0], self.claims[-1], self._counts
        if last.n < min(counts[-1]) / PACE_RATIO:
            yield _doubt(len(counts) - 1, tr("a rerun does not reach this accuracy so soon"))
        elif last.n > (max(counts[-1]) + 1) * PACE_RATIO:
            yield _doubt(len(counts) - 1, tr("a rerun reaches this accuracy much sooner"))
        elif first.n == last.n and (
            first.n > max(counts[0]) + 1
            or all(b - a > 3 for a, b in zip(counts[0], counts[-1], strict=False))
        ):
            yield _doubt(0, tr("this is not the first iteration whose error estimate is within ε"))


def _doubt(row: int, message: Text) -> RowFault:
    return RowFault(row, ("iterations",), message, Verdict.REVIEW)


def _verdict(*, is_sure: bool) -> Verdict:
    return Verdict.WRONG if is_sure else Verdict.REVIEW
