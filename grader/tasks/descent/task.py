"""The task itself."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import Field

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema
from grader.checks.formulas import sample_points
from grader.checks.tolerances.courses import GRADIENT, LARGEST_SLOPE, Reading
from grader.checks.tolerances.descents import ESTIMATES, GRADIENT_METHODS, LINE_SEARCHES, SOLVERS, course_of
from grader.exhibits import Exhibit
from grader.findings import Finding, Item, Outcome
from grader.language import Text, joined, tr
from grader.sheets.form import Answers, Form, Outline, Part, SeriesTable
from grader.sheets.form import Field as Line
from grader.sheets.labels import term
from grader.sheets.parts import Array, filled_with
from grader.tasks.base import PLOTS, Judgement, Points, SheetTask, absent, prose
from grader.tasks.choices import Choice, Draws, choices_in
from grader.tasks.convergence.rules import Tolerances
from grader.tasks.descent import exhibits
from grader.tasks.descent.derivatives import judge_derivatives
from grader.tasks.descent.judge import Start, TableJudge
from grader.tasks.own_work import marked_in
from grader.tasks.settled import Settled, of_a_search
from grader.tasks.tolerances.exhibits import Shown, unfinished
from grader.tasks.tolerances.tables import Given, JudgedTable, model_series, tables_in, values_agreeing
from reference.formula import Formula
from reference.values import formula_text
from reference.vector import norm

# In the order in which a heading is recognised: "conjugate gradients (FR)" is Fletcher and Reeves's.
RECOGNISED = ("dfp", "fminsearch", "fminunc", "levenberg-marquardt", *GRADIENT_METHODS)
OFFERED = GRADIENT_METHODS[:6]
AT_THE_OPTIMUM = 1e-4
MOST_TABLES = 30
DRAWS, REACH = 50, 0.5

_Slots = list[tuple[str | None, JudgedTable] | None]


class _Variant(Schema):
    f: str
    start: tuple[float, ...] = Field(min_length=2, max_length=6)


class _Rules(Tolerances):
    choose: int = Field(3, ge=0, le=len(OFFERED))


class _Points(Schema):
    gradient: Points
    hessian: Points
    table: Points
    plots: Points
    comparison: Points


class Descent(SheetTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        given, rules, self._points = self._tables(_Variant, _Rules, _Points)
        self._problem, self._tolerances = self._problem_of(given.f, start=given.start), rules.tolerances
        self._judge = TableJudge(self._problem, rules.tolerances, self.precision)
        self._slots = (*((solver,) for solver in SOLVERS), *[OFFERED] * rules.choose)
        shifted = (tuple(round(x + shift, 6) for x in given.start) for shift in (0.5, -0.5, 0.01, -0.01))
        # Variants are screened from these, so that they do not depend on the model answer's draw.
        self._starts = [x for x in (given.start, *shifted) if np.isfinite(self._problem.f(*x))][:2]
        if len(self._starts) < 2 or self._starts[0] != given.start:
            raise self._defect(tr("f has no value at the start or around it; correct one of them"))

    @cached_property
    def form(self) -> Form:
        names, n = self._problem.f.variables, len(self._problem.f.variables)
        tables = [
            (SeriesTable("tolerance", self._tolerances, self._judge.columns, (slot,), RECOGNISED, names),)
            for slot in self._slots
        ]
        choices = (
            Array("line-search", choices=(*LINE_SEARCHES, "other")),
            Array("line-step"),
            Array("line-start", choices=("end-left", "end-right", "end-middle", "end-zero")),
            Array("line-tolerance"),
            Array("goldstein-constants", (1, 2)),
            Array("simplex-estimate", choices=(*ESTIMATES, "other")),
        )
        outline: Outline = (
            (Array("gradient", (n, 1), is_text=True), Array("hessian", (n, n), is_text=True)),
            choices,
            (Array("start-point", (1, n), preset=self._starts[0]),),
            *tables,
            (Array("start-point", (1, n)),),
            *tables,
        )
        return Form(
            (Line("comparison", is_text=True),), outline=outline, also=(Array("method", choices=RECOGNISED),)
        )

    @property
    def items(self) -> tuple[Item, ...]:
        return tuple(self._items([[None] * len(self._slots)] * 2))

    def _items(self, methods: Sequence[Sequence[str | None]]) -> Iterator[Item]:
        yield Item("gradient", term("gradient"), self._points.gradient)
        yield Item("hessian", term("hessian"), self._points.hessian)
        for start, chosen in enumerate(methods, 1):
            for n, (slot, method) in enumerate(zip(self._slots, chosen, strict=True), 1):
                method = slot[0] if len(slot) == 1 else method
                title = term(method) if method else tr("method {n}", n=n)
                yield Item(
                    f"start {start} / {title}",
                    joined(tr("Start {n}", n=start), title, by=" / "),
                    self._points.table,
                )
        yield Item("plots", tr("Plots"), self._points.plots)
        yield Item("comparison", tr("Comparison"), self._points.comparison)

    @cached_property
    def _model_starts(self) -> tuple[tuple[float, ...], ...]:
        """The second is drawn around the first, where f is not much higher."""
        f, (given, nearby) = self._problem.f, self._starts
        draws = Draws.of(self.assignment, (f.text, given))
        drawn = (draws.near(given, REACH, n) for n in range(DRAWS))
        highest = f(*given) + max(1.0, abs(f(*given)))
        return given, next((x for x in drawn if f(*x) <= highest and math.dist(x, given) > REACH / 2), nearby)

    @cached_property
    def _solved(self) -> list[dict[str, Shown]]:
        return [self._runs(start) for start in self._model_starts]

    def _runs(self, start: tuple[float, ...]) -> dict[str, Shown]:
        def shown(name: str) -> Shown:
            settings = {} if name in (*SOLVERS, "conjugate-gradient") else {"line-search": "exact"}
            measure = {"fminsearch": ESTIMATES["simplex-size"], "fminunc": LARGEST_SLOPE}.get(name, GRADIENT)
            return Shown(
                term(name), Reading(course_of(name, replace(self._problem, start=start), **settings), measure)
            )

        return {name: shown(name) for name in (*SOLVERS, *OFFERED)[: len(self._slots)]}

    @np.errstate(all="ignore")
    def concerns(self) -> Iterator[Text]:
        runs = [run for start in self._starts for run in self._runs(start).values()]
        return iter(list(unfinished(runs, self._tolerances[-1])))

    def settled(self) -> Iterator[Settled]:
        return of_a_search(self._problem)

    def statement(self) -> tuple[Exhibit, ...]:
        return exhibits.statement(self._problem, self._tolerances, len(self._slots) - len(SOLVERS), OFFERED)

    def advice(self) -> tuple[Text, ...]:
        declare = tr(
            "Write the formulas in x1, x2, …, one in each cell. If you declare your line search, your "
            "tables are run again and a fault is pinpointed; if not, they are checked by their properties. "
            "Put a dash where a method does not reach an ε."
        )
        return *super().advice(), declare

    @np.errstate(all="ignore")
    def model(self) -> Answers:
        f = self._problem.f
        slopes = [f.derivative(name) for name in f.variables]
        parts: list[Part] = [
            filled_with("gradient", *([_typed(slope.expression)] for slope in slopes)),
            filled_with(
                "hessian",
                *([_typed(slope.derivative(name).expression) for name in f.variables] for slope in slopes),
            ),
            filled_with("line-search", ["line-exact"]),
            filled_with("simplex-estimate", ["simplex-size"]),
        ]
        for start, runs in zip(self._model_starts, self._solved, strict=True):
            parts.append(filled_with("start-point", start))
            parts += [
                model_series(name, run.reading, self._tolerances, self._judge.columns)
                for name, run in runs.items()
            ]
        return Answers(parts=tuple(parts))

    @np.errstate(all="ignore")
    def solution(self) -> tuple[Exhibit, ...]:
        runs = [list(own.values()) for own in self._solved]
        return tuple(exhibits.solution(self._problem, runs, self._tolerances, self._judge.columns))

    def choices(self, answers: Answers) -> Iterator[Choice]:
        found = choices_in(answers, ("start-point", "line-step", "goldstein-constants"))
        return (choice for choice in found if choice.values != self._starts[0])

    def resemblance(self, answers: Answers) -> float:
        return values_agreeing(answers, self._problem.f, self._tolerances, self.precision)

    @cached_property
    def _sample(self) -> list[list[float]]:
        newton = course_of("newton", self._problem)
        newton.first(GRADIENT, 1e-2, 50)
        return sample_points([newton.states[0].x, newton.states[-1].x, 0 * newton.states[0].x])

    @np.errstate(all="ignore")
    def judge(self, answers: Answers) -> Judgement:
        groups = self._judge.by_start(list(tables_in(answers))[:MOST_TABLES])
        # With no table from the given start, two others still show one start's worth of work.
        chosen = [groups[0], max(groups[1:], key=lambda group: len(group[1]), default=(None, []))]
        outcomes, as_written = judge_derivatives(self._problem.f, answers, self._sample)
        first, second = (self._slotted(tables, start, as_written) for start, tables in chosen)
        slotted = [_beside(first, second), _beside(second, first)]
        for own, message in zip(
            slotted,
            (
                tr("No table from the given start was found for this method."),
                tr("No table from a second, different start was found for this method."),
            ),
            strict=True,
        ):
            outcomes += [
                found[1].outcome if found else absent(message, answers.unread(3), answers.file)
                for found in own
            ]
        methods = [[found[0] if found else None for found in own] for own in slotted]
        findings = tuple(map(Finding, self._items(methods), (*outcomes, PLOTS, prose(answers))))
        tables = [
            (start, [found[1] for found in own if found])
            for (start, _), own in zip(chosen, slotted, strict=True)
        ]
        notes = self._notes(
            chosen[1][0], sum(len(own) for _, own in groups) - sum(len(own) for _, own in tables)
        )
        return Judgement(
            findings,
            tuple(notes),
            lambda: tuple(
                exhibits.feedback(self._problem, answers, tables, self._judge.columns, marked_in(findings))
            ),
        )

    def _slotted(self, tables: Sequence[Given], start: Start, as_written: Formula | None) -> _Slots:
        """Where there are more tables than slots the best count, but never one method twice."""
        judged = [(table.method, self._judge.judged(table, start, as_written)) for table in tables]
        slots: _Slots = [None] * len(self._slots)
        kept: dict[object, int] = {}
        for at in sorted(
            range(len(judged)), key=lambda at: (judged[at][0] is None, _loss(judged[at][1].outcome))
        ):
            kept.setdefault(judged[at][0] or at, at)
        electives = sorted(
            [at for key, at in kept.items() if key in GRADIENT_METHODS][: len(slots) - len(SOLVERS)]
        )
        for place, at in (
            *((SOLVERS.index(s), kept[s]) for s in SOLVERS if s in kept),
            *enumerate(electives, len(SOLVERS)),
        ):
            slots[place] = judged[at]
        unnamed = (own for own in judged if own[0] is None)
        return [slot or next(unnamed, None) for slot in slots]

    def _notes(self, second: Start, spare: int) -> Iterator[Text]:
        if second and norm(np.array(self._problem.f.gradient(*second))) <= AT_THE_OPTIMUM:
            yield tr(
                "{name}: the start is at the optimum, which makes the task easy.", name=tr("Start {n}", n=2)
            )
        if spare:
            yield tr("Tables beyond those asked for were not counted: {n}.", n=spare)


def _beside(slots: _Slots, others: _Slots) -> _Slots:
    twins = dict(filter(None, others))
    return [(own[0], own[1].beside(twins[own[0]])) if own and own[0] in twins else own for own in slots]


def _loss(outcome: Outcome) -> float:
    return 1 - outcome.credit if outcome.verdict.is_fault else 0.0 if not outcome.verdict.is_pending else 0.01


def _typed(expression: object) -> str:
    return formula_text(expression).replace(" ", "")
