"""Compare the methods that use no derivatives, on one function from one start."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Literal

import numpy as np
from pydantic import Field, PositiveFloat

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema
from grader.checks.tolerances.assess import assess
from grader.checks.tolerances.claims import point_claims
from grader.checks.tolerances.courses import Course, Reading
from grader.checks.tolerances.descents import nudged
from grader.checks.tolerances.properties import entry_faults, filled_rows, order_faults, value_faults
from grader.checks.tolerances.search_properties import distance_faults, sharpened
from grader.checks.tolerances.searches import (
    VARIATIONS,
    Departure,
    distance_from,
    rare_courses,
    search_courses,
    search_reruns,
)
from grader.exhibits import Curve, Datum, Exhibit, Group, Heading, Paragraph, Steps, Table
from grader.findings import Finding, Item, Verdict
from grader.language import Text, tr, verbatim
from grader.mistakes.tolerances.searches import search_cause
from grader.sheets.form import Answers, Form, SeriesTable
from grader.sheets.form import Field as Line
from grader.sheets.labels import term
from grader.sheets.parts import Array
from grader.tasks.base import PLOTS, Judgement, Points, SheetTask, absent, prose
from grader.tasks.convergence.exhibits import in_sentence, tolerance_datum
from grader.tasks.convergence.rules import Tolerances
from grader.tasks.drawing import log_plot, long_formula
from grader.tasks.own_work import marked_in
from grader.tasks.runs.tables import worded
from grader.tasks.settled import Settled, coordinates, settled
from grader.tasks.tolerances.exhibits import Shown, listed, model_table, own_curves, own_table, paths, ranking
from grader.tasks.tolerances.naming import Naming
from grader.tasks.tolerances.tables import Given, JudgedTable, model_series, table_outcome, tables_in
from reference.solving import run
from reference.trace import Stop
from reference.vector import VectorObjective, norm

METHODS = tuple(VARIATIONS)
SHORTEST_RUN, LONGEST_RUN = 2, 150
CLEAR_SHARE = 0.005  # of an ε, which no iterate's distance may come nearer to it than
PATHS_TOGETHER = 2


class _Variant(Schema):
    f: str
    start: tuple[float, ...] = Field(min_length=2, max_length=6)


class _Rules(Tolerances):
    methods: tuple[Literal[METHODS], ...] = Field(METHODS, min_length=1)  # type: ignore[valid-type]
    step: PositiveFloat = 0.5


class _Points(Schema):
    table: Points
    plots: Points
    comparison: Points


class DirectSearch(SheetTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        given, self._rules, self._points = self._tables(_Variant, _Rules, _Points)
        self._problem = self._problem_of(given.f, start=given.start)
        self._methods: Sequence[str] = tuple(dict.fromkeys(self._rules.methods))
        self._columns = ("iterations", *self._problem.f.variables, "f")
        if not np.isfinite(self._problem.f(*given.start)):
            raise self._defect(tr("f has no value at the start or around it; correct one of them"))
        found = run("newton", self._problem, iterations=200, tolerance=1e-10)
        if found.stop is not Stop.CONVERGED:
            raise self._defect(tr("the problem has no optimum; correct it"))
        self._minimum = np.array(found.x).round(8) + 0.0
        self._distance = distance_from(self._minimum)

    @cached_property
    def _courses(self) -> dict[str, list[Course]]:
        return {name: search_courses(name, self._problem, self._rules.step) for name in self._methods}

    @cached_property
    def _shown(self) -> list[Shown]:
        return [Shown(term(name), Reading(own[0], self._distance)) for name, own in self._courses.items()]

    @cached_property
    def form(self) -> Form:
        names, tolerances = self._problem.f.variables, self._rules.tolerances
        known = sorted(METHODS, key=lambda name: name != "powell-2")  # "Powell" alone is the first
        outline = tuple(
            (SeriesTable("tolerance", tolerances, self._columns, ((name,),), tuple(known), names),)
            for name in self._methods
        )
        return Form(
            (Line("comparison", is_text=True),),
            outline=outline,
            also=(Array("method", choices=tuple(known)),),
        )

    @property
    def items(self) -> tuple[Item, ...]:
        return (
            *(Item(name, term(name), self._points.table) for name in self._methods),
            Item("plots", tr("Plots"), self._points.plots),
            Item("comparison", tr("Comparison"), self._points.comparison),
        )

    def settled(self) -> Iterator[Settled]:
        yield from coordinates(self._problem.f.variables, [self._minimum.tolist()], "*")
        yield settled("f*", self._problem.f.at(self._minimum))

    def statement(self) -> tuple[Exhibit, ...]:
        steps = (
            tr(
                "Minimise f from the start {start} by each of: {known}. Its minimum is x* = {minimum}.",
                start=worded(self._problem.start),
                known=in_sentence(self._methods),
                minimum=worded(self._minimum.tolist()),
            ),
            tr(
                "The first step, and the edge of a first simplex of your choice, is {step}. Hooke and "
                "Jeeves halve the step, and keep a jump only if exploring there beats the base. Rosenbrock "
                "multiplies the step by 3 or by −0.5. Solve line searches to 10⁻⁸ or better. An iteration "
                "is one exploration, one sweep through the directions with its extra searches, or one "
                "change of the simplex.",
                step=self._rules.step,
            ),
            tr(
                "For ε = {tolerances}, record the first iteration whose best point x has ‖x − x*‖ at most "
                "ε, with that x and f(x).",
                tolerances=listed(self._rules.tolerances),
            ),
            tr("Draw the paths over the contours of f, and plot ‖x − x*‖ on a logarithmic scale."),
            tr("Compare the methods by their iterations and by their evaluations of f."),
        )
        return *long_formula("f(x)", self._problem.f.as_typed), Steps(steps)

    def advice(self) -> tuple[Text, ...]:
        return (
            tr(
                "Give x to at least six decimal places, and f(x) to three significant digits. Put a dash "
                "where a method does not reach an ε."
            ),
        )

    @np.errstate(all="ignore")
    def model(self) -> Answers:
        pairs = zip(self._methods, self._shown, strict=True)
        return Answers(
            parts=tuple(model_series(n, s.reading, self._rules.tolerances, self._columns) for n, s in pairs)
        )

    @property
    def solutions(self) -> tuple[Hashable, ...]:
        return (tuple(self._minimum.tolist()),)

    @np.errstate(all="ignore")
    def concerns(self) -> Iterator[Text]:
        for shown in self._shown:
            course, tolerances = shown.reading.course, self._rules.tolerances
            last = course.first(self._distance, tolerances[-1], LONGEST_RUN)
            if last is None or last < SHORTEST_RUN or norm(course.states[last].x - self._minimum) == 0:
                yield tr(
                    "{method} does not near the minimum step by step within 150 iterations.",
                    method=shown.title,
                )
                continue
            distances = [norm(at.x - self._minimum) for at in course.states[: last + 1]]
            is_near = any(abs(d / tolerance - 1) < CLEAR_SHARE for d in distances for tolerance in tolerances)
            if is_near or any(
                o.first(self._distance, tolerances[-1], LONGEST_RUN) != last for o in nudged(course)
            ):
                yield tr("Rounding may decide a row of this table: {method}.", method=shown.title)

    @np.errstate(all="ignore")
    def solution(self) -> tuple[Exhibit, ...]:
        return tuple(self._solution())

    def _solution(self) -> Iterator[Exhibit]:
        runs, tolerances = self._shown, self._rules.tolerances
        yield Paragraph(
            tr(
                "The book leaves parts of these methods open, so other tables are right too. Here the first "
                "simplex lies along the axes, building it counts as an iteration, and line searches are "
                "Brent's."
            )
        )
        yield Heading(tr("Tables"))
        yield from (model_table(shown, tolerances, self._columns) for shown in runs)
        yield Heading(tr("Paths"))
        for at in range(0, len(runs), PATHS_TOGETHER):
            yield paths(self._problem, runs[at : at + PATHS_TOGETHER], tolerances[-1])
        yield Heading(tr("Comparison"))
        curves = [
            Curve(s.title, s.reading.course.curve(self._distance, tolerances[-1] / 100, LONGEST_RUN), series)
            for series, s in enumerate(runs)
        ]
        plot = log_plot(tuple(curves), tr("The distance from the minimum after each iteration"))
        yield replace(plot, y_label=verbatim("‖x − x*‖"), is_tall=True)
        yield self.answer_key()[0]
        yield Paragraph(ranking(runs, tolerances[-1]))
        work = {shown.title: n for shown in runs if (n := _evaluations(shown, tolerances[-1]))}
        if work:
            cheapest, dearest = min(work, key=work.__getitem__), max(work, key=work.__getitem__)
            yield Paragraph(
                tr(
                    "An iteration with line searches costs many values of f, so the order by evaluations "
                    "differs. Fewest, {fewest}: {cheapest}. Most, {most}: {dearest}.",
                    fewest=work[cheapest],
                    cheapest=cheapest,
                    most=work[dearest],
                    dearest=dearest,
                )
            )

    def answer_key(self) -> tuple[Exhibit, ...]:
        tolerances = self._rules.tolerances
        names = tuple(verbatim(tolerance_datum(t).value) for t in tolerances)

        def row(shown: Shown) -> tuple[Datum, ...]:
            work = _evaluations(shown, tolerances[-1]) or "—"
            return Datum(shown.title), *(Datum(shown.count(t) or "—") for t in tolerances), Datum(work)

        groups = (
            Group(None, (tr("method"),)),
            Group(term("tolerance"), names),
            Group(None, (tr("evaluations"),)),
        )
        return (Table(groups, tuple(map(row, self._shown)), tr("Iterations needed for each ε")),)

    @np.errstate(all="ignore")
    def judge(self, answers: Answers) -> Judgement:
        given = list(tables_in(answers))
        tables = {
            t.method: self._judged(t, t.method or "")
            for t in reversed(given[:30])
            if t.method in self._methods
        }
        unread = next((t.series.header.address for t in given if t.method is None), None) or answers.unread(3)
        lacking = absent(tr("No table was found for this method."), unread, answers.file)
        outcomes = [tables[name].outcome if name in tables else lacking for name in self._methods]
        findings = tuple(map(Finding, self.items, (*outcomes, PLOTS, prose(answers))))
        own = [tables[name] for name in self._methods if name in tables]
        return Judgement(findings, exhibits=lambda: tuple(self._own(own, marked_in(findings))))

    def _judged(self, table: Given, name: str) -> JudgedTable:
        f, courses = VectorObjective(self._problem), self._courses[name]
        claims = point_claims(table.series, self._problem.f.variables, self._rules.tolerances, self.precision)
        claims = [sharpened(claim, f, self._minimum) for claim in claims]
        reruns = search_reruns(name, [*courses, *rare_courses(courses)], self._distance)
        rows, found = filled_rows(claims), assess(reruns, claims)
        faults = [*entry_faults(claims, self._columns), *value_faults(f, rows)]
        if len(found.matched) < len(claims):
            clashes = (*order_faults(claims), *distance_faults(rows, self._minimum))
            # Of two rows that clash, one that a rerun gives is not to blame, if the other is at fault anyway.
            faults += [own for own in clashes if own.row not in found.matched or not faults]
            faults += Departure(name, claims, reruns, found, self._minimum).faults()
        standard = tr(
            "Checked by properties, as the book leaves the method open: x is within ε of the minimum, f "
            "agrees with x, and the counts fit one run."
        )
        outcome = table_outcome(table.series, claims, faults, replace(found, faults=()), standard)
        outcome = Naming(self._problem, claims, faults, found).named(
            outcome, partial(search_cause, name, claims, self._courses, self._minimum)
        )
        return JudgedTable(term(name), claims, outcome, found.reading if found.matched else None)

    def _own(self, tables: Sequence[JudgedTable], marked: set[str]) -> Iterator[Exhibit]:
        yield from [Heading(tr("Your work"))] if tables else []
        for table in (own for own in tables if own.outcome.verdict is not Verdict.CORRECT):
            yield own_table(table, self._columns, self._problem.f.variables, marked)
        yield from own_curves(tables)


def _evaluations(shown: Shown, tolerance: float) -> int | None:
    course, count = shown.reading.course, shown.count(tolerance)
    return run(course.method, course.problem, iterations=count).evaluations if count else None
