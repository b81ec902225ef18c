"""A run that is computed only as far as it is asked for, and the ways to read ε-rows off it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from grader.language import Text, tr
from reference.driver import advance
from reference.problem import Problem
from reference.trace import Halt, Iterative, Limits
from reference.vector import VectorObjective, largest, norm

LONGEST_RERUN = 2_000
# Values and gradients of f. A run that uses them up counts as one that broke down.
MOST_WORK = 60_000


@dataclass(frozen=True)
class Measure:
    name: Text
    of: Callable[[VectorObjective, Any, Any], float]


GRADIENT = Measure(tr("error by the gradient's norm"), lambda f, _, at: norm(f.gradient(at.x)))
LARGEST_SLOPE = Measure(
    tr("error by the gradient's largest entry"), lambda f, _, at: largest(f.gradient(at.x))
)
STEP = Measure(tr("error by the length of the step"), lambda _, before, at: norm(at.x - before.x))
LARGEST_MOVE = Measure(
    tr("error by the largest change of a coordinate"), lambda _, before, at: largest(at.x - before.x)
)


class Course:
    def __init__(
        self,
        method: Iterative[Any, Any],
        problem: Problem,
        remark: Text | None = None,
        work: int = MOST_WORK,
    ) -> None:
        self.method, self.problem, self.remark = method, problem, remark
        self.f = method.objective(problem)
        self._longest, self._work = LONGEST_RERUN, work
        self._errors: dict[Measure, list[float]] = {}
        self.costs: list[int] = []  # the gradients that each step has used
        try:
            self.states = [method.start(self.f, problem, Limits())]
        except Halt:
            self.states, self._longest = [], -1

    def changed(self, method: Iterative[Any, Any], problem: Problem) -> "Course":
        return Course(method, problem, None, self._work)

    def next_state(self) -> Any:
        return advance(self.method, self.f, self.states[-1])

    def at(self, k: int) -> Any:
        """The state after step k, or None if the run breaks down before it."""
        while len(self.states) <= min(k, self._longest):
            before = self.f.gradients
            try:
                self.states.append(self.next_state())
            except Halt:
                self._longest = len(self.states) - 1
            self.costs.append(self.f.gradients - before)
            if self.f.evaluations + self.f.gradients > self._work:
                self._longest = len(self.states) - 1
        return self.states[k] if 0 <= k < len(self.states) else None

    def first(self, measure: Measure, tolerance: float, limit: int) -> int | None:
        errors = self._errors.setdefault(measure, [])
        for k in range(1, limit + 1):
            if k > len(errors):
                if self.at(k) is None:
                    break
                errors.append(measure.of(self.f, self.states[k - 1], self.states[k]))
            if errors[k - 1] <= tolerance:
                return k
        return None

    def curve(self, measure: Measure, tolerance: float, limit: int) -> tuple[tuple[float, float], ...]:
        end = self.first(measure, tolerance, limit) or limit
        return tuple(
            (k, error) for k, error in enumerate(self._errors[measure][:end], 1) if error < float("inf")
        )


@dataclass(frozen=True)
class Reading:
    """`offset` is added to the count; None counts the evaluations of f instead."""

    course: Course
    measure: Measure
    offset: int | None = 0

    def hit(self, tolerance: float, limit: int) -> tuple[int, int] | None:
        """The first step within the tolerance, and its count."""
        k = self.course.first(self.measure, tolerance, limit)
        if k is None:
            return None
        return k, self.course.states[k].evaluations if self.offset is None else k + self.offset

    @property
    def remarks(self) -> tuple[Text, ...]:
        counted = {
            1: tr("the start counted as an iteration"),
            -1: tr("counted from 0"),
            2: tr("the start and the first search counted as iterations"),
            -2: tr("counted from 0, after the first simplex"),
            None: tr("evaluations counted"),
        }
        return tuple(filter(None, (self.course.remark, self.measure.name, counted.get(self.offset))))
