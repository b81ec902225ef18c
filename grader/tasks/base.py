"""What every kind of task provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, cast

from pydantic import Field

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Defects, Schema, unusable, validated
from grader.checks.digits import Precision
from grader.errors import InputError, reason_of
from grader.exhibits import Exhibit, Facts, Table
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Language, Text, joined, tr
from grader.sheets.figures import figures_in
from grader.sheets.form import Answers, Form
from grader.tasks.choices import Choice
from grader.tasks.settled import Settled
from reference.errors import ProblemError
from reference.formula import Formula, formula
from reference.problem import Problem

if TYPE_CHECKING:
    from grader.tasks.functions.judge import Code

Points = Annotated[float, Field(ge=0)]
G = TypeVar("G", bound=Schema)
R = TypeVar("R", bound=Schema)
P = TypeVar("P", bound=Schema)
_GUIDES = {
    **dict.fromkeys(
        ("plot", "plots"),
        tr(
            "Look for every plot that the task asks for, with labelled axes and a legend. The curves should "
            "agree with the student's own tables; their choices may differ from the reference's."
        ),
    ),
    **dict.fromkeys(
        ("comparison", "report"),
        tr(
            "Look for an answer to each question of the task, with reasons drawn from the student's own "
            "numbers. Their choices may lead to other conclusions than the reference's."
        ),
    ),
}


@dataclass(frozen=True)
class Judgement:
    """`notes` cost nothing and are meant for the instructor. `exhibits` is drawn only for a PDF."""

    findings: tuple[Finding, ...]
    notes: tuple[Text, ...] = ()
    exhibits: Callable[[], tuple[Exhibit, ...]] = tuple


class Task(ABC):
    """One variant of an assignment."""

    layout: str | None = None  # of a reference report that states the task in its own sections

    def __init__(self, assignment: Assignment, variant: int) -> None:
        self.assignment, self.variant = assignment, variant
        self.precision = Precision(assignment.precision)

    @property
    @abstractmethod
    def items(self) -> tuple[Item, ...]:
        """What earns points. `judge` gives one finding for each, in this order."""

    @abstractmethod
    def statement(self) -> tuple[Exhibit, ...]: ...

    @abstractmethod
    def advice(self) -> tuple[Text, ...]:
        """How to write the answer."""

    @abstractmethod
    def solution(self) -> tuple[Exhibit, ...]:
        """The body of the reference report."""

    def concerns(self) -> Iterator[Text]:
        """What makes the variant fragile or degenerate.

        A generated variant with any is drawn again, so a change here changes variants that were handed out.
        """
        return iter(())

    @property
    def solutions(self) -> tuple[Hashable, ...]:
        """For each part, a value that two variants share if they have the same answer."""
        return ()

    def settled(self) -> Iterable[Settled]:
        """The results that are the same whatever the student has chosen."""
        return ()

    def guide(self, item: str) -> Text | None:
        """How a person is to mark the item with this id."""
        return self.assignment.guides.get(item) or _GUIDES.get(item)

    def answer_key(self) -> tuple[Exhibit, ...]:
        """The reference report without its prose and pictures."""
        return tuple(part for part in self.solution() if isinstance(part, Table | Facts))

    def _function(self, text: str, interval: tuple[float, float] | None) -> Formula:
        f = self._problem_of(text, interval=interval).f
        if len(f.variables) > 1:
            raise self._defect(tr("this method takes a formula in one variable; write it in x"), "f")
        return f

    def _tables(self, given: type[G], rules: type[R], points: type[P]) -> tuple[G, R, P]:
        """The variant, `[task]` and `[points]`. The faults of all three are told at once."""
        own, found, errors = self.assignment, [], []
        for schema, (data, key) in (
            (given, own.variant(self.variant)),
            (rules, (own.task, "task")),
            (points, (own.points, "points")),
        ):
            try:
                found.append(validated(schema, data, own.path, key))
            except InputError as error:
                errors.append(error)
        if errors:
            raise Defects(errors)
        return cast(tuple[G, R, P], tuple(found))

    def _problem_of(self, f: str, **options: Any) -> Problem:
        return problem_from(f, options, lambda key, reason: self._defect(reason, key))

    def _defect(self, reason: Text, key: str | None = None) -> InputError:
        table = "generate" if self.assignment.is_generated else f"variants.{self.variant}"
        return unusable(self.assignment.path, f"{table}.{key}" if key else table, reason)


class SheetTask(Task):
    """One that is answered on a sheet."""

    @property
    @abstractmethod
    def form(self) -> Form: ...

    def advice(self) -> tuple[Text, ...]:
        return (tr("Give x and f(x) to at least four decimal places."),)

    @abstractmethod
    def model(self) -> Answers: ...

    @abstractmethod
    def judge(self, answers: Answers) -> Judgement: ...

    def judge_if_foreign(self, answers: Answers) -> Judgement | None:
        """By the book alone, if the sheet looks like another variant's and that saves time."""
        return None

    @property
    def solutions(self) -> tuple[Hashable, ...]:
        return (repr(self.model()),)

    def choices(self, answers: Answers) -> Iterable[Choice]:
        """The student's free choices, without those that the problem itself suggests."""
        return ()

    def resemblance(self, answers: Answers) -> float:
        """A quick guess, from 0 to 1, at whether the sheet solves this variant. It saves marking them all."""
        return len(self._figures & figures_in(answers, 3)) / (len(self._figures) or 1)

    @cached_property
    def _figures(self) -> frozenset[float]:
        return figures_in(self.model(), 3)


class CodeTask(Task):
    """One that is answered in code."""

    @abstractmethod
    def files(self, lang: Language) -> Iterator[tuple[str, str]]:
        """The path and text of each stub."""

    @abstractmethod
    def unfair(self) -> Iterator[Text]:
        """Where the book's own results would fail, or spoilt ones pass."""

    @abstractmethod
    def judge(self, code: "Code") -> Judgement: ...


def problem_from(
    f: str | Formula, options: Mapping[str, Any], blame: Callable[[str, Text], InputError]
) -> Problem:
    """Built a key at a time, so that a fault is laid at the right one."""
    key = "f"
    try:
        problem = Problem(formula(f) if isinstance(f, str) else f)
        for key in sorted(options, key=lambda key: key != "constraints"):
            problem = replace(problem, **{key: options[key]})
    except ProblemError as error:
        raise blame(key, reason_of(error)) from None
    return problem


def absent(
    message: Text, unread: str | None, where: str | None = None, mistake: str | None = None
) -> Outcome:
    """Missing, unless the sheet holds numbers that were not understood and may be the answer."""
    if unread:
        doubt = tr("The sheet holds numbers that were not recognised, so a person has to look.")
        return Outcome(Verdict.REVIEW, joined(message, doubt), unread, is_gap=True)
    return Outcome(Verdict.MISSING, message, where, mistake=mistake)


def for_a_person(what: Text, where: str | None = None) -> Outcome:
    return Outcome(Verdict.REVIEW, what, where, is_routine=True)


def prose(answers: Answers) -> Outcome:
    entry = answers.fields.get("comparison")
    return for_a_person(
        tr("Prose is marked by the instructor."), entry.address if entry and entry.values else None
    )


PLOTS = for_a_person(tr("Plots are marked by the instructor."))
UNANSWERED = for_a_person(tr("The sheet does not answer this; the answer may be in the written report."))
