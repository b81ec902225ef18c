"""The mistakes that may lie behind the ε-table of an unconstrained gradient method or solver."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import cast

from grader.checks.tolerances.assess import Reruns
from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.courses import GRADIENT, STEP, Course, Reading
from grader.checks.tolerances.descents import (
    GRADIENT_METHODS,
    SOLVERS,
    Declared,
    descent_reruns,
    usual_courses,
)
from grader.checks.tolerances.properties import filled_rows, gradient_faults
from grader.findings import Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.descents import Confined, descent_swaps
from grader.mistakes.methods.formulas import misderived, undivided
from grader.mistakes.methods.multivariate import carried_roughly
from grader.mistakes.methods.parts import formed
from grader.mistakes.swaps import Swap, recast
from grader.mistakes.tolerances.inquest import Cause, Inquest, Suspect
from grader.mistakes.tolerances.misreading import (
    CHANGE,
    Suspects,
    another_method,
    from_other_starts,
    misread,
    swapped,
)
from reference.descent.base import Descent
from reference.lines.bracketed import Goldstein
from reference.lines.line import Line, LineSearch
from reference.lines.simple import Backtracking
from reference.problem import Problem
from reference.vector import VectorObjective

# The heading on the left is a true name for the methods on the right too.
_COVERS = {"conjugate-gradient": ("fletcher-reeves", "polak-ribiere"), "fminunc": ("dfp",)}
_MOVE = replace(STEP, name=tr("the length of the step"))
_FIRST_STEPS = 20
_MINIMISING = ("line-exact", "line-newton", "golden-section")


class _KeepsLastTrial(Goldstein):
    def failed(self, line: Line, ends: tuple[float, float], last: float) -> float:
        return last


class _Backtracks(Goldstein):
    def failed(self, line: Line, ends: tuple[float, float], last: float) -> float:
        return Backtracking(self.stride, 0.5, 1e-4)(line)


class _GivesUp(Descent):
    """The book is silent on a Goldstein test that is never met, so `ENDING` is no mistake."""

    ENDING: type[Goldstein]

    def search(self, first_trial: float = 1.0) -> LineSearch:
        right = super().search(first_trial)
        return recast(self.ENDING)(right) if isinstance(right, Goldstein) else right


@dataclass(frozen=True)
class DescentTable:
    name: str
    problem: Problem
    declared: Declared
    claims: Sequence[PointClaim]
    reruns: Reruns

    def cause(self, verdict: Verdict) -> Cause | None:
        covered = [
            course for other in _COVERS.get(self.name, ()) for course in self._reruns_of(other).courses
        ]
        inquest = Inquest(self.claims, replace(self.reruns, courses=[*self._courses, *covered]), verdict)
        if self.name in SOLVERS:
            return inquest.cause(self._other_methods() if self.name == "fminsearch" else ())
        return inquest.cause(
            misread(self._courses, GRADIENT, lambda _, __, at: at.gradient, (CHANGE, _MOVE)),
            self._formulas(verdict),
            chain(self._own(self._plain), self._other_methods()),
            self._confined(),
            from_other_starts(self._plain[:1], GRADIENT),
            self._own([course for course in self._courses if course not in self._plain]),
        )

    def _reruns_of(self, name: str) -> Reruns:
        reruns = descent_reruns(name, self.problem, self.declared)
        return replace(reruns, courses=self._widened(name, reruns.courses))

    def _widened(self, name: str, courses: Sequence[Course]) -> list[Course]:
        courses = [*courses, *usual_courses(name, self.problem, self.declared)]
        return courses + [
            course.changed(recast(formed(_GivesUp, type(method), ENDING=form))(method), self.problem)
            for course in courses
            if _search_of(course)[0] == "goldstein" and not (method := cast(Descent, course.method)).safeguard
            for form in (_KeepsLastTrial, _Backtracks)
        ]

    @cached_property
    def _courses(self) -> list[Course]:
        return self._widened(self.name, self.reruns.courses)

    @cached_property
    def _plain(self) -> list[Course]:
        return _one_for_each_search(self._courses)

    @cached_property
    def _swaps(self) -> list[Swap]:
        return [*descent_swaps(type(self._courses[0].method), self.problem), *carried_roughly(self.name)]

    def _own(self, courses: Sequence[Course]) -> Suspects:
        return swapped(courses, [s for s in self._swaps if s.mistake is not Mistake.STEP_CONFINED], GRADIENT)

    def _confined(self) -> Suspects:
        """Newton's step may be damped, and a search that only backtracks has a longest step by design."""
        if self.name == "newton" or self.declared.search not in (*_MINIMISING, None):
            return
        swaps = [swap for swap in self._swaps if swap.mistake is Mistake.STEP_CONFINED]
        for suspect in swapped(self._plain[:1], swaps, GRADIENT):
            course = suspect.reading.course
            states = (course.at(k) for k in range(1, min(self.claims[0].n, _FIRST_STEPS) + 1))
            if self.declared.search or any(
                at and at.step != cast(Confined, course.method).FORM for at in states
            ):
                yield suspect

    def _formulas(self, verdict: Verdict) -> Suspects:
        """Of the many wrong gradients, only those are run that are within ε at the rows' points."""
        rows = filled_rows(self.claims)
        faults = gradient_faults(VectorObjective(self.problem), rows)
        if verdict is Verdict.WRONG and any(fault.columns == ("x",) for fault in faults):
            for swap in chain(undivided(self.problem), misderived(self.problem, 1)):
                f = VectorObjective(swap.problem(self.problem))
                if not any(gradient_faults(f, rows[-1:])) and not any(gradient_faults(f, rows)):
                    yield from swapped(self._plain, [swap], GRADIENT)

    def _other_methods(self) -> Iterator[Suspect]:
        for other in (*GRADIENT_METHODS[:6], *SOLVERS):
            if other != self.name and other not in _COVERS.get(self.name, ()):
                reruns = self._reruns_of(other)
                for course in _one_for_each_search(reruns.courses):
                    yield Suspect(another_method(other), Reading(course, reruns.measures[0]))


def _search_of(course: Course) -> tuple[object, object]:
    return getattr(course.method, "line_search", None), getattr(course.method, "ENDING", None)


def _one_for_each_search(courses: Sequence[Course]) -> list[Course]:
    first = {_search_of(course): course for course in reversed(courses)}
    return [course for course in courses if course in first.values()]
