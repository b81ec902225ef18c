"""The faulty runs, and the faulty ways to read a sound one, that may lie behind an ε-table."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from grader.checks.tolerances.courses import Course, Measure, Reading
from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.swaps import Swap
from grader.mistakes.tolerances.inquest import Cause, Suspect
from reference.errors import ProblemError
from reference.problem import Problem
from reference.vector import Vector, VectorObjective

Suspects = Iterator[Suspect]
Components = Callable[[VectorObjective, Any, Any], Vector]  # as a `Measure` has them, before their norm

CHANGE = Measure(tr("the change of f"), lambda f, before, at: abs(f.value(at.x) - f.value(before.x)))
LATE = tr("Each row shows the iteration after the one that meets its ε.")
OWN_STEP = Measure(tr("the method's own step"), lambda _, __, at: np.inf if at.error is None else at.error)


@dataclass(frozen=True)
class _Displaced(Reading):
    """Each row is taken `by` steps after the one that meets its ε."""

    by: int = 1

    def hit(self, tolerance: float, limit: int) -> tuple[int, int] | None:
        right = super().hit(tolerance, limit)
        if right is None or self.course.at(right[0] + self.by) is None:
            return None
        return right[0] + self.by, right[1] + self.by


def misread(
    courses: Sequence[Course], measure: Measure, components: Components | None, others: Iterable[Measure]
) -> Suspects:
    """`others` are what the task does not allow to be compared with ε."""
    squared = Measure(tr("the square of the error estimate"), lambda *at: (e := measure.of(*at)) * e)
    tests = [(_tested(own), own) for own in (squared, *others)]
    if components:
        least = Measure(measure.name, lambda *at: float(np.abs(components(*at)).min()))
        tests.append((diagnosed(Mistake.STOP_ON_ONE_COORDINATE), least))
    early = tr("Each row shows the iteration before the one that meets its ε.")
    for course in courses:
        yield from (Suspect(diagnosis, Reading(course, own)) for diagnosis, own in tests)
        for by, detail in ((1, LATE), (-1, early)):
            yield Suspect(
                diagnosed(Mistake.WRONG_NUMBER_OF_STEPS, detail), _Displaced(course, measure, 0, by)
            )


def _tested(measure: Measure) -> Diagnosis:
    detail = tr("The steps are right, but what is compared with ε is {quantity}.", quantity=measure.name)
    return diagnosed(Mistake.WRONG_STOP_TEST, detail)


def run_by(cause: Cause, course: Course, method: Any, problem: Problem, measure: Measure) -> Suspects:
    """Another method or problem, run as the course is. A changed problem may have no value at the start."""
    try:
        yield Suspect(cause, Reading(course.changed(method, problem), measure))
    except ProblemError:
        return


def swapped(courses: Sequence[Course], swaps: Sequence[Swap], measure: Measure) -> Suspects:
    for course in courses:
        for swap in swaps:
            method, problem = swap.method(course.method), swap.problem(course.problem)
            yield from run_by(swap.diagnosis, course, method, problem, measure)


def from_other_starts(courses: Sequence[Course], measure: Measure) -> Suspects:
    """The start with its coordinates in reverse, or with one sign lost."""
    cause: Text = tr("These rows come from another start than the stated one.")
    for course in courses:
        start = course.problem.start or ()
        unsigned = ((*start[:at], -start[at], *start[at + 1 :]) for at in range(len(start)))
        for other in (own for own in (start[::-1], *unsigned) if own != start):
            yield from run_by(cause, course, course.method, replace(course.problem, start=other), measure)
