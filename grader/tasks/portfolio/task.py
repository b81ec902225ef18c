"""The task itself."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema, unusable
from grader.checks.digits import Precision
from grader.checks.portfolios import Policy
from grader.exhibits import Exhibit, Group, Heading, Table
from grader.findings import Finding, Item
from grader.language import Text, joined, tr, verbatim
from grader.sheets.form import Answers, Chapter, Form, Work
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Array, Printed, filled_with, numbers_in
from grader.tasks.base import Judgement, Points, SheetTask, for_a_person
from grader.tasks.choices import Choice, Draws, choices_in
from grader.tasks.drawing import as_written
from grader.tasks.own_work import marked_in, own_arrays
from grader.tasks.paper.values import typed
from grader.tasks.portfolio import report
from grader.tasks.portfolio.case import Case
from grader.tasks.portfolio.estimates import ESTIMATES
from grader.tasks.portfolio.judge import PortfolioJudge
from grader.tasks.portfolio.sheet import estimate_cells, is_given, summary_in
from grader.tasks.runs.tables import typeset
from grader.tasks.settled import Settled, settled

MODELS = (1, 2, 3)


class _Variant(Schema):
    periods: tuple[PositiveInt, PositiveInt]
    capital: PositiveFloat
    limits: list[Annotated[float, Field(ge=0, le=100)]]


class _Rules(Schema):
    returns: list[Annotated[list[float], Field(min_length=2, max_length=12)]] = Field(min_length=2)
    groups: list[Annotated[list[PositiveInt], Field(min_length=1)]] = Field(min_length=2)
    related: list[tuple[PositiveInt, PositiveInt]] = Field(default_factory=list)
    layout: Literal["plain", "gost"] = "plain"


class _Points(Schema):
    estimates: Points
    model_1: Points
    model_2: Points
    model_3: Points
    report: Points


class Portfolio(SheetTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        given, rules, self._points = self._tables(_Variant, _Rules, _Points)
        self.precision, self.layout = Precision(assignment.precision, digits=3), rules.layout
        size, (first, last) = len(rules.returns[0]), given.periods
        if any(len(row) != size for row in rules.returns):
            raise unusable(
                assignment.path, "task.returns", tr("give each period as many returns as the first")
            )
        for key, lists in (("groups", rules.groups), ("related", rules.related)):
            if any(max(own) > size or len(set(own)) < len(own) for own in lists):
                reason = tr("number the securities from 1 to {n}, each once", n=size)
                raise unusable(assignment.path, f"task.{key}", reason)
        if not first < last <= len(rules.returns):
            raise self._defect(
                tr("give the first and a later last period, up to {n}", n=len(rules.returns)), "periods"
            )
        if len(given.limits) != len(rules.groups):
            raise self._defect(tr("give a percentage for each group"), "limits")
        groups = tuple(tuple(j - 1 for j in group) for group in rules.groups)
        self._case = Case(
            range(first, last + 1),
            tuple(tuple(map(_exact, row)) for row in rules.returns[first - 1 : last]),
            tuple((i - 1, j - 1) for i, j in rules.related),
            Policy(_exact(given.capital), size, groups, tuple(_exact(b) / 100 for b in given.limits)),
            Draws.of(assignment, (given.periods, given.capital, given.limits)),
        )
        self._require_solvable()

    def _require_solvable(self) -> None:
        policy, estimates = self._case.policy, self._case.estimates
        if policy.richest(estimates)[-1].x is None or estimates.income(policy.best(estimates)) <= 0:
            raise self._defect(tr("no portfolio within the limits has a positive income; change the data"))
        if np.linalg.eigvalsh(estimates.matrix)[0] < 0:
            raise self._defect(tr("with these related pairs a risk can be negative; change them"))

    @cached_property
    def form(self) -> Form:
        estimates, names = self._case.estimates, self._case.names
        lines = [Array(key, (1, len(row))) for key in ESTIMATES if (row := getattr(estimates, key))]
        summary = Printed(self._header, tuple((n, *[None] * (len(names) + 2)) for n in MODELS))
        choices = (Array("target"), Array("with-limits", choices=("yes", "no")))
        parts: tuple[Array | Printed, ...] = (*lines, *choices, summary, Array("comparison", is_text=True))
        return Form(chapters=(Chapter(None, parts, (Array("covariances", (len(names), len(names))),)),))

    @property
    def _header(self) -> tuple[Text | str, ...]:
        return term("model"), *self._case.names, term("income"), term("risk")

    @property
    def items(self) -> tuple[Item, ...]:
        points = self._points
        return (
            Item("estimates", tr("Estimates"), points.estimates),
            *(Item(f"model {n}", joined(term("model"), n), getattr(points, f"model_{n}")) for n in MODELS),
            Item("report", tr("The written report"), points.report),
        )

    def settled(self) -> Iterator[Settled]:
        """The third model depends on the income that the student requires."""
        estimates = self._case.estimates
        for n, (mean, variance) in enumerate(zip(estimates.means, estimates.variances, strict=True), 1):
            yield from (settled(f"μ{n}", mean), settled(f"σ²{n}", variance))
        for n, x in zip(MODELS[:2], self._case.portfolios, strict=False):
            yield settled(joined(term("model"), joined(n, term("income"), by=": ")), estimates.income(x))

    def statement(self) -> tuple[Exhibit, ...]:
        return tuple(report.statement(self._case))

    def advice(self) -> tuple[Text, ...]:
        digits = tr(
            "List the estimates in the order of the securities. Give x in the money of the capital. Keep "
            "three significant digits or more, also in the small variances. Where several portfolios are "
            "best, any of them is right."
        )
        return (digits,)

    def model(self) -> Answers:
        case, estimates = self._case, self._case.estimates
        lines = [filled_with(key, map(float, row)) for key in ESTIMATES if (row := getattr(estimates, key))]
        lines += [filled_with("target", [case.target]), filled_with("with-limits", ["no"])]
        rows = (
            (n, *typed([*x.round(8).tolist(), estimates.income(x), estimates.risk(x)]))
            for n, x in zip(MODELS, case.portfolios, strict=True)
        )
        return Answers(chapters=(Work(tuple(lines), printed=(Printed(self._header, tuple(rows)),)),))

    def choices(self, answers: Answers) -> Iterator[Choice]:
        found = choices_in(answers, ["target"])
        return (c for c in found if c.values[0] == self._case.target or not self._case.suggests(c.values[0]))

    def solution(self) -> tuple[Exhibit, ...]:
        return tuple(report.solution(self._case))

    def answer_key(self) -> tuple[Exhibit, ...]:
        return report.estimates_table(self._case), *report.summary(self._case)

    def concerns(self) -> Iterator[Text]:
        if not all(self._case.estimates.variances):
            yield tr("A security has no risk, so model 3 may have many solutions.")

    @np.errstate(all="ignore")
    def judge(self, answers: Answers) -> Judgement:
        (work,) = answers.chapters or (Work(),)
        taken = {cell for row in summary_in(work, self._case.names).values() for cell in row.cells}
        taken |= {cell for key in ESTIMATES for cell in estimate_cells(work, key, len(self._case.names))}
        numbers = ((row, numbers_in([c for c in row if c not in taken])) for row in work.rows)
        loose = (row for row, own in numbers if len(own) > 1 and not is_given(own, self._case))
        judge = PortfolioJudge(
            self._case, work, self.precision, next((row[0].address for row in loose), None)
        )
        prose = for_a_person(tr("Prose is marked by the instructor."))
        findings = tuple(map(Finding, self.items, (judge.estimates.outcome(), *judge.models(), prose)))
        return Judgement(findings, tuple(judge.notes()), lambda: tuple(self._own(judge, marked_in(findings))))

    def _own(self, judge: PortfolioJudge, marked: set[str]) -> Iterator[Exhibit]:
        yield Heading(tr("Your work"))
        yield from own_arrays((line for line in judge.work.lines if line.key != "comparison"), marked)
        rows = tuple(
            tuple(as_written(cell, marked, places=4) for cell in (Cell(str(n)), *row.x, row.income, row.risk))
            for n, row in sorted(judge.summary.items())
        )
        header = tuple(verbatim(typeset(name)) if isinstance(name, str) else name for name in self._header)
        yield from [Table((Group(None, header),), rows)] if rows else []


def _exact(value: float) -> Fraction:
    return Fraction(repr(value))
