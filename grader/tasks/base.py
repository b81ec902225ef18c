"""What every kind of task provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from grader.catalog.assignment import Assignment, M, validated
from grader.checks.digits import Precision
from grader.errors import InputError, reason_of
from grader.exhibits import Exhibit
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr
from grader.sheets.form import Answers, Form
from reference.errors import ProblemError
from reference.formula import Formula, formula
from reference.problem import Problem

Points = Annotated[float, Field(ge=0)]


@dataclass(frozen=True)
class Judgement:
    """`notes` cost nothing and are meant for the instructor. `exhibits` is drawn only for a PDF."""

    findings: tuple[Finding, ...]
    notes: tuple[Text, ...] = ()
    exhibits: Callable[[], tuple[Exhibit, ...]] = tuple


class Task(ABC):
    """One variant of an assignment."""

    def __init__(self, assignment: Assignment, variant: int) -> None:
        self.assignment, self.variant = assignment, variant
        self.precision = Precision(assignment.precision)

    @property
    @abstractmethod
    def form(self) -> Form: ...

    @property
    @abstractmethod
    def items(self) -> tuple[Item, ...]:
        """What earns points. `judge` gives one finding for each, in this order."""

    @abstractmethod
    def statement(self) -> tuple[Exhibit, ...]: ...

    def advice(self) -> tuple[Text, ...]:
        """How to fill in the workbook."""
        return (tr("Give x and f(x) to at least four decimal places."),)

    @abstractmethod
    def model(self) -> Answers: ...

    @abstractmethod
    def solution(self) -> tuple[Exhibit, ...]:
        """The body of the reference report."""

    @abstractmethod
    def judge(self, answers: Answers) -> Judgement: ...

    def _function(self, text: str, interval: tuple[float, float] | None) -> Formula:
        f = self._problem_of(text, interval=interval).f
        if len(f.variables) > 1:
            raise self._defect(tr("this method takes a formula in one variable; write it in x"))
        return f

    def _given(self, schema: type[M]) -> M:
        data = self.assignment.variant(self.variant)
        return validated(schema, data, self.assignment.path, f"variants.{self.variant}")

    def _rules(self, schema: type[M]) -> M:
        return validated(schema, self.assignment.task, self.assignment.path, "task")

    def _marks(self, schema: type[M]) -> M:
        return validated(schema, self.assignment.points, self.assignment.path, "points")

    def _problem_of(self, f: str, **options: Any) -> Problem:
        try:
            return Problem(formula(f), **options)
        except ProblemError as error:
            raise self._defect(reason_of(error)) from None

    def _defect(self, reason: Text) -> InputError:
        return InputError(self.assignment.path, joined(tr("variant {n}", n=self.variant), reason, by=": "))


def absent(
    message: Text, unread: str | None, where: str | None = None, mistake: str | None = None
) -> Outcome:
    """Missing, unless the sheet holds numbers that were not understood and may be the answer."""
    if unread:
        doubt = tr("The sheet holds numbers that were not recognised, so a person has to look.")
        return Outcome(Verdict.REVIEW, joined(message, doubt), unread)
    return Outcome(Verdict.MISSING, message, where, mistake=mistake)


def for_a_person(what: Text, where: str | None = None) -> Outcome:
    return Outcome(Verdict.REVIEW, what, where, is_routine=True)


def prose(answers: Answers) -> Outcome:
    entry = answers.fields.get("comparison")
    return for_a_person(
        tr("Prose is marked by the instructor."), entry.address if entry and entry.values else None
    )


PLOTS = for_a_person(tr("Plots are marked by the instructor."))
