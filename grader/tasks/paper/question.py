"""What every type of problem provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, ClassVar

import sympy

from grader.catalog.schema import Defects, unusable
from grader.checks.digits import Precision
from grader.errors import InputError, reason_of
from grader.exhibits import Exhibit, Math
from grader.findings import Item, Outcome
from grader.language import Text, tr
from grader.sheets.form import Chapter, Work
from grader.sheets.parts import numbers_in
from grader.tasks.base import problem_from
from grader.tasks.paper.given import Given
from grader.tasks.runs.tables import problem_lines
from grader.tasks.settled import Settled
from reference.errors import ProblemError
from reference.formula import Formula
from reference.methods import kind_of, settings_for
from reference.problem import Problem
from reference.result import Run
from reference.solving import run

_ALWAYS = ("method", "points", "text", "guide", "screen", "parameters", "forms")
PROBLEM_KEYS = ("f", "interval", "start", "constraints", "nonnegative", "maximize")


@dataclass(frozen=True)
class Judged:
    """An outcome for each item. `tables` draws the student's own, given the addresses to mark."""

    outcomes: Sequence[Outcome]
    notes: Sequence[Text] = ()
    tables: Callable[[set[str]], Iterable[Exhibit]] = lambda _: ()


class Question(ABC):
    """`NEEDS` and `TAKES` are the keys that this type must and may have."""

    NEEDS: ClassVar[tuple[str, ...]] = ()
    TAKES: ClassVar[tuple[str, ...]] = ()

    def __init__(self, given: Given, path: Path, key: str, precision: Precision) -> None:
        self.given, self.precision, self._path, self._key = given, precision, path, key
        known = (*self.NEEDS, *self.TAKES)
        idle = tr("{method} has no use for it; remove it", method=given.method)
        errors = [self.defect(name, idle) for name in sorted(given.model_fields_set - {*known, *_ALWAYS})]
        errors += [
            InputError(path, tr("the key “{key}” is missing; add it", key=f"{key}.{name}"))
            for name in self.NEEDS
            if getattr(given, name) in (None, [])
        ]
        if errors:
            raise Defects(errors)
        self.prepare()

    @abstractmethod
    def prepare(self) -> None:
        """Solve the problem, or say what is wrong with it."""

    @property
    @abstractmethod
    def title(self) -> Text: ...

    @property
    def items(self) -> tuple[Item, ...]:
        return (Item("answer", tr("Answer"), self.given.points),)

    @property
    @abstractmethod
    def chapter(self) -> Chapter: ...

    @abstractmethod
    def statement(self) -> Iterable[Exhibit]: ...

    @abstractmethod
    def model(self) -> Work: ...

    @abstractmethod
    def solution(self) -> Iterable[Exhibit]:
        """The working, which the model answer's lines follow."""

    @abstractmethod
    def judge(self, work: Work) -> Judged: ...

    def settled(self) -> Iterable[Settled]:
        return ()

    def concerns(self) -> Iterator[Text]:
        return iter(())

    def defect(self, key: str | None, reason: Text) -> InputError:
        return unusable(self._path, f"{self._key}.{key}" if key else self._key, reason)

    def problem(self, f: Formula | None = None, **changes: Any) -> Problem:
        options = {key: getattr(self.given, key) for key in PROBLEM_KEYS[1:]} | changes
        return problem_from(f or self.given.f or "0", options, self.defect)

    def settings(self, name: str, given: dict[str, Any], key: str = "settings") -> dict[str, Any]:
        try:
            settings = settings_for(name, given)
            kind_of(name)(**settings)
        except ProblemError as error:
            raise self.defect(key, reason_of(error)) from None
        return settings

    def solved(self, name: str, problem: Problem, settings: dict[str, Any], **limits: Any) -> Run[Any]:
        try:
            return run(kind_of(name)(**settings), problem, **limits)
        except ProblemError as error:
            raise self.defect(None, reason_of(error)) from None

    def size_concerns(self, rows: int, numbers: Iterable[Any]) -> Iterator[Text]:
        screen, numbers = self.given.screen, [n for n in numbers if _is_number(n)]
        if not screen.rows[0] <= rows <= screen.rows[1]:
            yield tr("The solution's length is {n}, outside the range of “screen.rows”.", n=rows)
        if any(abs(n) > screen.largest for n in numbers):
            yield tr("A number in the solution is too large for work by hand.")
        if any(getattr(n, "denominator", 1) > screen.denominator for n in numbers):
            yield tr("A fraction in the solution is too long for work by hand.")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Fraction) or bool(getattr(value, "is_comparable", False))


def unread_in(work: Work, numbers: int = 1) -> str | None:
    """Where numbers stand under no label that was understood."""
    rows = (row for row in work.rows if len([c for c in row if numbers_in([c]) or "=" in c.text]) >= numbers)
    return next((next(cell for cell in row if cell.text).address for row in rows), None)


def posed(problem: Problem, *, has_sense: bool = True) -> list[Math]:
    first, *rest = problem_lines(problem)
    sense = r" \to \max" if problem.maximize else r" \to \min"
    lines = [Math(first.latex + sense * has_sense)]
    return lines + ([Math(r",\qquad ".join(line.latex for line in rest))] if 0 < len(rest) < 4 else rest)


def matrix_line(name: str, rows: Sequence[Sequence[Any]]) -> Math:
    body = r" \\ ".join(
        " & ".join(f"{v:g}" if isinstance(v, float) else sympy.latex(v) for v in r) for r in rows
    )
    return Math(rf"{name} = \begin{{pmatrix}} {body} \end{{pmatrix}}")
