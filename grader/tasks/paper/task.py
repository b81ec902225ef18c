"""The paper itself."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from grader.catalog.assignment import Assignment
from grader.catalog.parameters import Template
from grader.catalog.schema import Defects, text_from, unusable, validated
from grader.checks.digits import Precision
from grader.errors import InputError
from grader.exhibits import Exhibit, Heading, Paragraph
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr, translated
from grader.sheets.form import Answers, Form, Work
from grader.sheets.labels import term
from grader.sheets.parts import Printed, numbers_in
from grader.tasks.base import Judgement, SheetTask
from grader.tasks.own_work import marked_in, own_arrays
from grader.tasks.paper.given import Given
from grader.tasks.paper.key import key_of
from grader.tasks.paper.question import Judged, Question
from grader.tasks.paper.types import type_of
from grader.tasks.screen import first_fit
from grader.tasks.settled import Settled
from grader.tasks.steps import unless_unread


class Paper(SheetTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        self.precision = Precision(assignment.precision, digits=3)
        self.questions: list[Question] = []
        self._numbers: list[Text] = []
        template, errors = assignment.template(variant), []
        for name in ("task", "points"):
            if getattr(assignment, name):
                idle = tr("{method} has no use for it; remove it", method=assignment.kind)
                errors.append(unusable(assignment.path, name, idle))
        for number, (form, key, letter) in enumerate(self._forms(), 1):
            try:
                self.questions.append(self._drawn(template, form, key))
            except InputError as error:
                errors.append(error)
            self._numbers.append(joined(term("problem-heading"), joined(number, letter, by="")))
        if errors:
            raise Defects(errors)

    def _forms(self) -> Iterator[tuple[Mapping[str, Any], str, Text | None]]:
        """Each problem's form in this variant. The forms take turns, so a class meets every mix of them."""
        lots = self.assignment.lots(0)
        turn = self.variant - 1 + (lots.below(720, "forms") if lots.seed else 0)
        shift = 0  # so that neighbours differ in every problem, not just the first
        for number, problem in enumerate(self.assignment.problems, 1):
            key = f"problems.{number}"
            own = {name: problem[name] for name in ("parameters", "forms") if name in problem}
            forms = validated(Given, {"method": "", **own}, self.assignment.path, key).forms
            if not forms:
                yield problem, key, None
                continue
            turn, digit = divmod(turn, len(forms))
            shift += digit
            at = shift % len(forms)
            shared = {name: value for name, value in problem.items() if name != "forms"}
            letter = translated({"en": "abcdef"[at], "ru": "абвгде"[at]})
            yield shared | forms[at], f"{key}.forms.{at + 1}", letter

    def _drawn(self, shared: Template, form: Mapping[str, Any], key: str) -> Question:
        path = self.assignment.path
        own = {"method": "", "parameters": form.get("parameters", {})}
        parameters = validated(Given, own, path, key).parameters
        data = {name: value for name, value in form.items() if name != "parameters"}

        def question(attempt: int) -> Question:
            lots = self.assignment.lots(self.variant).within(key).within(attempt)
            template = shared.drawn(parameters, lots, f"{key}.parameters")
            given = validated(Given, template.filled(data, key), path, key)
            return type_of(given, path, key)(given, path, key, self.precision)

        return first_fit(question, path, f"{key}.parameters") if parameters else question(0)

    def concerns(self) -> Iterator[Text]:
        for number, question in zip(self._numbers, self.questions, strict=True):
            yield from (joined(number, concern, by=": ") for concern in question.concerns())

    @property
    def solutions(self) -> tuple[Hashable, ...]:
        models = (question.model() for question in self.questions)
        # Tables that lead to a stated result are not part of the answer.
        answers = (own.lines if own.cells("answer-x") else (*own.lines, *own.printed) for own in models)
        return tuple(repr(own) for own in answers if own)

    @cached_property
    def form(self) -> Form:
        return Form(chapters=tuple(replace(own.chapter, title=own.title) for own in self.questions))

    @property
    def _is_single(self) -> bool:
        return len(self.questions) == 1

    def _named(self, at: int, id: str, title: Text) -> tuple[str, Text]:
        if self._is_single:
            return id, title
        return f"problem {at + 1} / {id}", joined(self._numbers[at], title, by=" / ")

    @property
    def items(self) -> tuple[Item, ...]:
        return tuple(
            Item(*self._named(at, item.id, item.title), item.max_points)
            for at, question in enumerate(self.questions)
            for item in question.items
        )

    def _heading(self, at: int) -> Heading:
        title = self.questions[at].title
        return Heading(title if self._is_single else joined(self._numbers[at], title, by=". "))

    def settled(self) -> Iterator[Settled]:
        for number, question in zip(self._numbers, self.questions, strict=True):
            for own in question.settled():
                yield own if self._is_single else replace(own, label=joined(number, own.label, by=": "))

    def statement(self) -> tuple[Exhibit, ...]:
        parts: list[Exhibit] = []
        for at, question in enumerate(self.questions):
            parts.append(self._heading(at))
            parts += [Paragraph(text_from(question.given.text))] if question.given.text else []
            parts += question.statement()
        return tuple(parts)

    def advice(self) -> tuple[Text, ...]:
        by_hand = tr(
            "Work in fractions, or round to three decimals and carry them on. Leave spare rows of a table "
            "empty, or add more. In a formula, write powers with ^ and roots with sqrt."
        )
        columns = tr(
            "In the workbook's tables, d is the direction and g the gradient, or for approximating "
            "programming the constraints as g ≤ 0. A column that the problem does not ask for may stay "
            "empty, but is checked if it is filled in."
        )
        tables = (
            part for chapter in self.form.chapters for part in chapter.parts if isinstance(part, Printed)
        )
        has_letters = any(str(name) in ("d1", "g1") for table in tables for name in table.header)
        return (by_hand, columns) if has_letters else (by_hand,)

    def model(self) -> Answers:
        return Answers(chapters=tuple(question.model() for question in self.questions))

    def solution(self) -> tuple[Exhibit, ...]:
        parts: list[Exhibit] = []
        for at, question in enumerate(self.questions):
            parts.append(
                Heading(joined(None if self._is_single else self._numbers[at], tr("Solution"), by=": "))
            )
            parts += [*question.solution(), *key_of(question, with_tables=False)]
        return tuple(parts)

    def guide(self, item: str) -> Text | None:
        own = (
            q
            for at, q in enumerate(self.questions)
            if self._is_single or item.startswith(f"problem {at + 1} /")
        )
        return super().guide(item) or next((text_from(q.given.guide) for q in own if q.given.guide), None)

    def answer_key(self) -> tuple[Exhibit, ...]:
        return tuple(
            part
            for number, question in zip(self._numbers, self.questions, strict=True)
            for part in (
                Heading(joined(number, question.title, by=". "), is_minor=True),
                *key_of(question, with_tables=True),
            )
        )

    def judge(self, answers: Answers) -> Judgement:
        answers = replace(answers, chapters=answers.chapters or (Work(),) * len(self.questions))
        works = [replace(work, where=work.where or answers.file) for work in answers.chapters]
        judged = [question.judge(work) for question, work in zip(self.questions, works, strict=True)]
        outcomes = (
            self._placed(at, outcome, self._elsewhere(answers, at), _run_on(answers.chapters, at))
            for at, own in enumerate(judged)
            for outcome in own.outcomes
        )
        findings = tuple(map(Finding, self.items, outcomes))
        notes = tuple(
            note if self._is_single else joined(self._numbers[at], note, by=": ")
            for at, own in enumerate(judged)
            for note in own.notes
        )
        return Judgement(findings, notes, lambda: tuple(self._own(works, judged, marked_in(findings))))

    def _elsewhere(self, answers: Answers, at: int) -> str | None:
        """A problem whose heading was not found may stand above the others, or under one of them."""
        if answers.chapters[at].where:
            return None
        return answers.unread(1) or next(
            filter(None, (_run_on(answers.chapters, n) for n in range(at))), None
        )

    def _placed(self, at: int, outcome: Outcome, unread: str | None, run_on: str | None) -> Outcome:
        def sure(own: Outcome) -> Outcome:
            if run_on and own.verdict.is_fault:
                message = tr(
                    "This seems to run on into the next problem, which has no heading, so a person has to "
                    "look."
                )
                return Outcome(Verdict.REVIEW, message, run_on)
            return unless_unread(own, unread)

        steps = [
            replace(step, id=id, title=title, outcome=sure(step.outcome))
            for step in outcome.steps
            for id, title in [self._named(at, step.id, step.title)]
        ]
        return replace(sure(outcome), steps=tuple(steps))

    def _own(self, works: list[Work], judged: list[Judged], marked: set[str]) -> Iterator[Exhibit]:
        for at, (work, own) in enumerate(zip(works, judged, strict=True)):
            if shown := [*own.tables(marked), *own_arrays(work.lines, marked)]:
                yield from (self._heading(at), *shown)


def _run_on(works: Sequence[Work], at: int) -> str | None:
    """Where work goes on after a problem's answer or under a title, if the next problem has no heading."""
    if at + 1 == len(works) or works[at + 1].where:
        return None
    work = works[at]
    starts = [row[0].row for row in work.rows if numbers_in(row)][:1]
    titles = [row[0].row for row in work.rows if starts and row[0].row > starts[0] and not numbers_in(row)]
    end = min([*(line.label.row for line in work.lines), *titles], default=math.inf)
    return next((row[0].address for row in work.rows if row[0].row > end), None)
