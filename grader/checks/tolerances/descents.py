"""The reruns of the unconstrained methods, from what a student declares about them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from grader.checks.tolerances.assess import Freedom, Reruns
from grader.checks.tolerances.courses import GRADIENT, LARGEST_SLOPE, Course, Measure
from grader.checks.tolerances.scipy_bfgs import ScipyBfgs
from grader.language import Text, joined, tr, verbatim
from reference.descent.quasi_newton import Dfp
from reference.errors import ProblemError
from reference.methods import method
from reference.problem import Problem
from reference.trace import Halt, Iterative, Stop
from reference.vector import Vector, largest, norm

SOLVERS = ("fminsearch", "fminunc")
SEARCHING = ("newton", "polak-ribiere", "fletcher-reeves", "steepest-descent", "dfp")
GRADIENT_METHODS = (
    *SEARCHING[:4],
    "conjugate-gradient",
    "dfp",
    "gradient-descent",
    "step-splitting",
    "levenberg-marquardt",
    "trust-region",
)
# What a sheet calls a line search, and the settings that it takes.
LINE_SEARCHES = {
    "line-exact": ("exact", ()),
    "line-goldstein": ("goldstein", ("line-step", "line-start", "m1", "m2")),
    "line-newton": ("newton-1d", ("line-step", "line-start", "line-tolerance")),
    "golden-section": ("golden-section", ("line-step", "line-tolerance")),
    "line-backtracking": ("backtracking", ("line-step",)),
    "none": ("none", ()),
}
ESTIMATES = {
    "simplex-size": Measure(
        tr("error by the size of the simplex"), lambda _, __, at: max(map(norm, at.vertices - at.x))
    ),
    "tolx-tolfun": Measure(
        tr("error by TolX and TolFun"),
        lambda f, _, at: max(largest(at.vertices - at.x), f(at.vertices[-1]) - f(at.x)),
    ),
    "gradient-norm": GRADIENT,
}
_OTHER_ESTIMATES = (
    Measure(tr("error by TolX"), lambda _, __, at: largest(at.vertices - at.x)),
    Measure(
        tr("error by the diameter of the simplex"),
        lambda _, __, at: max(norm(a - b) for a, b in combinations(at.vertices, 2)),
    ),
    LARGEST_SLOPE,
)
NUDGES = (1e-13, -3e-12)
# Two for each Newton step along a line. Past some seven steps, programs differ in what they do.
MOST_LINE_GRADIENTS = 16


@dataclass(frozen=True)
class Declared:
    """`search` is a key of LINE_SEARCHES and `estimate` one of ESTIMATES; None where they are not known."""

    search: str | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    estimate: str | None = None


def course_of(name: str, problem: Problem, remark: Text | None = None, /, **settings: object) -> Course:
    chosen = method(name, **settings)
    assert isinstance(chosen, Iterative)
    return Course(chosen, problem, remark)


def search_of(course: Course) -> str | None:
    return getattr(course.method, "line_search", None)


def descent_reruns(name: str, problem: Problem, declared: Declared) -> Reruns:
    gradients = (GRADIENT, LARGEST_SLOPE)
    if name == "fminsearch":
        measures = sorted(
            (*ESTIMATES.values(), *_OTHER_ESTIMATES),
            key=lambda m: m is not ESTIMATES.get(declared.estimate or ""),
        )
        course = course_of(name, problem)
        freedom = Freedom.DETAILS if _starts_tied(course) else Freedom.ROUNDING
        return Reruns([course], measures, freedom, nudged, (0, -1, 1, None))
    if name == "fminunc":
        scipy = [Course(ScipyBfgs(differences=own), problem, verbatim("SciPy")) for own in (None, "3-point")]
        return Reruns([course_of(name, problem), *scipy], gradients[::-1], Freedom.ANY, _other_gradients)
    if name == "conjugate-gradient":
        return _conjugate(problem, declared)
    if name not in SEARCHING:
        return Reruns([course_of(name, problem)], gradients, Freedom.ANY, nudged)
    courses = _declared_courses(name, problem, declared)
    is_complete = bool(courses) and declared.settings.keys() >= set(LINE_SEARCHES[declared.search or ""][1])
    if not is_complete:
        courses += [course_of(name, problem, _remark("exact"), **_bare(name))]
    if name == "newton":
        courses.append(course_of(name, problem, _remark("none"), safeguard=False))
    if name == "dfp":
        courses.append(course_of(name, problem, tr("as fminunc runs it"), convention="fminunc"))
    frail = [
        course_of(name, problem, **_bare(name) | {"line-search": search})
        for search in ("quadratic", "newton-1d")
    ]
    freedom = Freedom.DETAILS if is_complete and name != "dfp" else Freedom.ANY
    return Reruns(courses, gradients, freedom, cache(_other_programs), frail=frail)


def _starts_tied(course: Course) -> bool:
    """From a symmetric simplex, rounding decides one tie after another."""
    values = sorted(map(course.f, first.vertices)) if (first := course.at(1)) else []
    return any(math.isclose(a, b, rel_tol=1e-12) for a, b in pairwise(values))


def usual_courses(name: str, problem: Problem, declared: Declared) -> list[Course]:
    """What a program is likely to do where the sheet does not say. No row is held against these."""
    if name not in SEARCHING or declared.search:
        return []
    searches = ("exact", "goldstein", "backtracking")
    return [course for search in searches for course in _variations(name, problem, {"line-search": search})]


def _conjugate(problem: Problem, declared: Declared) -> Reruns:
    """The standard method takes its step from the Hessian, but a student may search along the line too."""
    name = "conjugate-gradient"
    courses = [
        *_variations(name, problem, {"line-search": "quadratic"}),
        *_declared_courses(name, problem, declared),
    ]
    return Reruns(courses, (GRADIENT, LARGEST_SLOPE), Freedom.DETAILS, cache(_other_programs))


def _declared_courses(name: str, problem: Problem, declared: Declared) -> list[Course]:
    if declared.search is None:
        return []
    search, taken = LINE_SEARCHES[declared.search]
    try:
        return list(
            _variations(
                name,
                problem,
                {"line-search": search} | {k: v for k, v in declared.settings.items() if k in taken},
            )
        )
    except ProblemError:  # a setting out of its range declares nothing
        return []


def _bare(name: str) -> dict[str, object]:
    restarts = name in ("conjugate-gradient", "fletcher-reeves", "polak-ribiere", "dfp")
    return {"line-search": "exact", "safeguard": False} | ({"restart": 0} if restarts else {})


def _remark(search: object) -> Text:
    return tr("line search: {name}", name=search)


def _variations(name: str, problem: Problem, search: dict[str, object]) -> Iterator[Course]:
    bare, remark, n = _bare(name) | search, _remark(search["line-search"]), len(problem.f.variables)
    yield _as_printed(course_of(name, problem, remark, **bare))
    yield course_of(name, problem, joined(remark, tr("safeguarded"), by=", "), **search)
    if "restart" in bare:
        for period in (n,) if name == "dfp" else (n, n + 1):
            yield course_of(
                name,
                problem,
                joined(remark, tr("restart every {n} steps", n=period), by=", "),
                **bare | {"restart": period},
            )
    if name == "polak-ribiere":
        yield course_of(name, problem, joined(remark, "γ ≥ 0", by=", "), **bare | {"formula": "clipped"})


class _PrintedDfp(Dfp):
    """The book updates the matrix after every step, whatever the curvature."""

    def skips_update(self, r: Vector, s: Vector) -> bool:
        return False


def _as_printed(course: Course) -> Course:
    own = course.method
    return Course(_PrintedDfp(**vars(own)), course.problem, course.remark) if isinstance(own, Dfp) else course


def nudged(course: Course) -> list[Course]:
    start = np.array(course.problem.start)
    moves = (nudge * (1 + np.abs(start)) * np.cos(np.arange(len(start)) * 2.0 + 1) for nudge in NUDGES)
    return [
        Course(course.method, replace(course.problem, start=tuple((start + move).tolist()))) for move in moves
    ]


def _other_gradients(course: Course) -> list[Course]:
    is_scipy = isinstance(course.method, ScipyBfgs)
    return nudged(course) + [Course(ScipyBfgs(differences="2-point"), course.problem)] * is_scipy


def _other_programs(course: Course) -> Sequence[Course]:
    """A row on which these all agree does not hang on how the line search was programmed."""
    own: Any = course.method
    changes: list[dict[str, object]] = [{"safeguard": not own.safeguard}]
    if own.line_search == "backtracking":
        changes += [{"m1": 0.3}, {"line_shrink": 0.8}]
    elif own.line_search == "goldstein":
        return [_Impatient(own, course.problem), *nudged(course)]
    elif own.line_search not in ("none", "quadratic"):
        changes += [
            {"line_search": "exact"},
            {"line_search": "brent", "line_step": 1.0},
            {"line_search": "golden-section", "line_tolerance": 1e-6},
        ]
        changes += [
            {"line_tolerance": own.line_tolerance * factor}
            for factor in (0.1, 10)
            if own.line_search != "exact"
        ]
    return [*nudged(course), *(Course(replace(own, **change), course.problem) for change in changes)]


class _Impatient(Course):
    """Ends where Goldstein's test is not soon met, or the step goes backwards: the book is silent there."""

    def next_state(self) -> Any:
        before = self.f.gradients
        state = super().next_state()
        if self.f.gradients - before > MOST_LINE_GRADIENTS or not (state.step or 0) > 0 or state.note:
            raise Halt(Stop.SINGULAR)
        return state
