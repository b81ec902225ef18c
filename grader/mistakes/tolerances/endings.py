"""The ways to end a line search that does not meet its test. The book is silent, so none is a mistake."""

from collections.abc import Iterator, Sequence
from typing import Any

from grader.checks.tolerances.courses import Course
from grader.mistakes.methods.parts import mixed
from grader.mistakes.swaps import recast
from reference.descent.base import Descent
from reference.lines.bracketed import Goldstein, OnBracket
from reference.lines.line import Line, LineSearch
from reference.lines.simple import Backtracking


class _KeepsLastTrial(Goldstein):
    def failed(self, line: Line, ends: tuple[float, float], last: float) -> float:
        return last


class _Backtracks(Goldstein):
    def failed(self, line: Line, ends: tuple[float, float], last: float) -> float:
        return Backtracking(self.stride, 0.5, 1e-4)(line)


# How a search ends, after how many Newton steps, and the gradients that one step uses before that can show.
_ENDINGS: dict[str, list[tuple[type[Goldstein | OnBracket], int, int]]] = {
    "goldstein": [
        (_KeepsLastTrial, 50, 8),
        (_Backtracks, 50, 8),
        (_KeepsLastTrial, 20, 40),
        (_Backtracks, 20, 40),
    ],
    "newton-1d": [(OnBracket, 50, 100), (OnBracket, 20, 40)],
}


class _GivesUp(Descent):
    ENDING: type[Goldstein | OnBracket]
    CAP: int

    def search(self, first_trial: float = 1.0) -> LineSearch:
        right = super().search(first_trial)
        return recast(self.ENDING, most_steps=self.CAP)(right) if self.line_search in _ENDINGS else right


def giving_up(course: Course, costs: Sequence[int]) -> Iterator[Course]:
    """The other ways to end the course's line search, as far as they could change a run of these `costs`."""
    method: Any = course.method
    if not isinstance(method, Descent) or method.safeguard:
        return
    for ending, cap, gradients in _ENDINGS.get(method.line_search, ()):
        if max(costs, default=0) > gradients:
            yield course.changed(mixed(_GivesUp, ENDING=ending, CAP=cap)(method), course.problem)
