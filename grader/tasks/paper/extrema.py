"""Find the stationary points, with or without constraints, and tell their kinds."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from grader.checks.closed_forms import Comparer, trials, values_in
from grader.errors import reason_of
from grader.exhibits import Datum, Exhibit, Facts, Math, Paragraph
from grader.findings import Step
from grader.language import Text, joined, span, tr
from grader.sheets.blocks import block_of
from grader.sheets.form import Chapter, Work
from grader.sheets.labels import recognise, term
from grader.sheets.parts import Array, Printed, filled_with, numbers_in, text_of
from grader.sheets.point_rows import point_rows, signed
from grader.tasks.paper.extrema_judge import PointJudge
from grader.tasks.paper.key import printed_table
from grader.tasks.paper.point_mistakes import PointMistakes
from grader.tasks.paper.points import EXTREMA, Point, among, in_symbols, points_of
from grader.tasks.paper.question import Judged, Question, posed
from grader.tasks.paper.values import line_step, stated, told, typed, value_flaws
from grader.tasks.runs.report import run_pictures
from grader.tasks.runs.tables import parts_of, working_parts
from grader.tasks.settled import Settled, coordinates, settled
from grader.tasks.steps import Flaw, cost_of, expecting, in_steps, left_blank, not_understood
from grader.tasks.tables.check import own_tables
from reference.analytic.base import derivatives_vanish
from reference.constraint import constraints_in
from reference.errors import ProblemError
from reference.formula import Formula, variables_of
from reference.parser import Expression, is_reserved, parse
from reference.phrase import phrase
from reference.problem import Problem
from reference.result import notes_of
from reference.working import Equations, equation

_GLOBAL = {"global-minima": "minima", "global-maxima": "maxima"}


class Extrema(Question):
    NEEDS = ("f",)
    TAKES = ("interval", "constraints", "nonnegative", "maximize", "symbols", "candidates", "working")

    def prepare(self) -> None:
        given = self.given
        if any(is_reserved(name.lower()) or not name.isalpha() for name in given.symbols):
            raise self.defect(
                "symbols", tr("this cannot name a parameter; use another word, such as a or b2")
            )
        if given.symbols and (given.method not in ("lagrange", "stationary-points") or given.candidates):
            raise self.defect("symbols", tr("{method} has no use for it; remove it", method=given.method))
        self._problem = self._with(trials(given.symbols)[0])
        self._run = self.solved(given.method, self._problem, {})
        self._points = points_of(self._run)
        if any(len(x) != len(self._problem.f.variables) for x in given.candidates):
            raise self.defect("candidates", tr("give each point one number for each variable"))
        listed = list(among(given.candidates, self._points, self._problem))
        self._points += [point for point in listed if point not in self._points]
        if given.symbols:
            self._points = self._symbolic()
        self._wanted = listed or [point for point in self._points if self._is_wanted(point)]

    def _with(self, values: dict[str, Expression]) -> Problem:
        """The problem with these values for its symbols."""
        if not values:
            return self.problem()
        try:
            f = parse(self.given.f or "", values)
            walls = [c for text in self.given.constraints for c in constraints_in(text, values)]
            return self.problem(Formula.of(f, variables_of(f), self.given.f), constraints=walls)
        except ProblemError as error:
            raise self.defect(None, reason_of(error)) from None

    @cached_property
    def _posed(self) -> Problem:
        return self._with({name.lower(): sympy.Symbol(name, positive=True) for name in self.given.symbols})

    def _symbolic(self) -> list[Point]:
        f, equations = self._posed.f, [c.left - c.right for c in self._posed.constraints]
        first, second = trials(self.given.symbols)
        found = in_symbols(self._points, f.expression, equations, f.symbols, first)
        others = points_of(self.solved(self.given.method, self._with(second), {}))
        if found is None or sorted(p.kind for p in others) != sorted(p.kind for p in found):
            reason = tr("the points have no one closed form and kind for all positive values; give numbers")
            raise self.defect("symbols", reason)
        return found

    def _is_wanted(self, point: Point) -> bool:
        if self.given.method == "kkt" or (self.given.working == "optional" and self.given.maximize):
            return point.kind == EXTREMA[self.given.maximize]
        return self.given.working == "required" or point.kind in EXTREMA

    @property
    def title(self) -> Text:
        return term(self.given.method)

    @property
    def _facts(self) -> list[str]:
        return ["multipliers", "f"] if self._problem.is_constrained else ["f"]

    @property
    def _summary(self) -> dict[str, Any]:
        return self._run.states[-1].row if self.given.method == "global-extrema" else {}

    @cached_property
    def _table(self) -> Printed:
        count = len(self._problem.restrictions)
        count = max((len(p.facts.get("multipliers", ())) for p in self._points), default=count)
        letter = "μ" if self.given.method == "kkt" else "λ"
        names = [f"{letter}{i + 1}" for i in range(count)]
        shown = self._wanted if self.given.candidates or self.given.method == "kkt" else self._points
        blanks = [None] * count
        rows = (
            (
                *typed(p.x),
                *(typed(p.facts.get("multipliers", ())) or blanks),
                *typed(p.facts["f"]),
                term(p.kind),
            )
            for p in shown
        )
        return Printed((*self._problem.f.variables, *names, "f(x)", term("point-kind")), tuple(rows), 0)

    @cached_property
    def chapter(self) -> Chapter:
        table = self._table.emptied(max(6, len(self._points) + 1))
        lines = [Array(key, (1, 4), is_text=True) for key in _GLOBAL] if self._summary else []
        return Chapter(None, (table, *lines), (Array("limits", (1, 2), is_text=True),))

    def settled(self) -> Iterator[Settled]:
        points = [] if self.given.symbols else self._wanted
        if all(getattr(value, "is_number", True) for point in points for value in point.x):
            for kind in dict.fromkeys(point.kind for point in points):
                own = [point for point in points if point.kind == kind]
                found = (
                    *coordinates(self._problem.f.variables, [p.x for p in own]),
                    settled("f", *(p.facts["f"][0] for p in own)),
                )
                yield from (replace(gap, label=joined(term(kind), gap.label, by=": ")) for gap in found)

    def statement(self) -> Iterable[Exhibit]:
        given = self.given
        is_one_sided = given.method == "kkt" or (given.working == "optional" and given.maximize)
        yield from posed(self._posed, has_sense=is_one_sided)
        if given.symbols:
            yield Math(", ".join(given.symbols) + " > 0")
        if given.interval:
            yield Facts(((term("interval"), (Datum(span(*given.interval)),)),))
        demand = tr("Find every stationary point, and tell its kind.")
        if given.candidates:
            points = tuple(told(x) for x in given.candidates)
            demand = tr(
                "Tell whether each of these points is stationary, and if so its kind: {points}.",
                points=points,
            )
        elif is_one_sided:
            demand = tr("Find every local solution, and write its kind.")
        elif given.working == "optional":
            demand = tr("Find every local extremum, and tell its kind. If there is none, write so.")
        multipliers = tr("Give each point's multipliers too, with the constraints as they are written here.")
        if given.method == "kkt":
            multipliers = tr(
                "Give the multipliers μ ≥ 0 too, with each inequality moved to the form g ≤ 0 and not scaled."
            )
        global_ones = tr("Give the points of the global minimum and maximum, or write that there is none.")
        asks_multipliers = self._problem.is_constrained and given.working == "required"
        yield Paragraph(
            joined(demand, multipliers if asks_multipliers else None, global_ones if self._summary else None)
        )

    def model(self) -> Work:
        lines = [
            filled_with(k, typed(self._summary[own]) or ["none"])
            for k, own in _GLOBAL.items()
            if self._summary
        ]
        none = Printed(self._table.header, ((term("no-extremum"),),), 0)
        return Work(tuple(lines), printed=(self._table if self._table.rows else none,))

    def solution(self) -> Iterable[Exhibit]:
        if self.given.symbols:
            f, walls = self._posed.f, self._posed.constraints
            multipliers = [sympy.Symbol(f"λ{i + 1}", real=True) for i in range(len(walls))]
            terms = [f.expression, *(m * (c.left - c.right) for m, c in zip(multipliers, walls, strict=True))]
            lines = derivatives_vanish("L", sympy.Add(*terms), [*f.symbols, *multipliers])
            yield from parts_of([Equations(phrase("The Lagrangian"), (equation("L", "=", terms), *lines))])
        else:
            yield from working_parts(self._run, for_page=True)
        if self.given.symbols or self.given.candidates:
            yield printed_table(self._table)
        elif len(self._problem.f.variables) < 3:
            yield from list(run_pictures(self._run, self.title))[:1]

    def concerns(self) -> Iterator[Text]:
        values = [
            v
            for point in self._points
            for v in (*point.x, *(w for key in self._facts for w in point.facts.get(key, ())))
        ]
        yield from self.size_concerns(len(self._points), values)
        if any(point.kind == "undecided" for point in self._points):
            yield tr("Second derivatives do not tell the kind of one of the points.")
        if any(value.has(sympy.Float) or sympy.count_ops(value) > 12 for value in values if value.is_number):
            yield tr("A point has no short closed form.")
        yield from (Text(n.template, n.values) for n in notes_of(self._run) if "missing" in n.template)

    @np.errstate(all="ignore")
    def judge(self, work: Work) -> Judged:
        comparer, f = Comparer(self.precision, self.given.symbols), self._problem.f
        headers, rows = point_rows(work.rows, f.variables)
        demanded = ["multipliers"] * (self.given.working == "required")
        signs = (1,) if self.given.method == "kkt" else (1, -1)
        judges = (PointJudge(self._points, self._wanted, demanded, f, comparer, sign) for sign in signs)
        readings = ((judge, list(judge.steps(rows, work.where))) for judge in judges)
        judge, steps = min(readings, key=lambda reading: cost_of(reading[1]))
        sense = -1 if self.given.method == "kkt" and self.given.maximize else 1
        steps = PointMistakes(judge, self._posed, sense, rows).told(steps)
        if not steps:
            flaws = [] if any(row.kind == "no-extremum" for row in rows) else [left_blank(term("point-kind"))]
            steps = [Step("points", tr("Points"), stated(flaws, work.where))]
        if self._summary:
            steps += [line_step(work, key, self._global(work, key, comparer)) for key in _GLOBAL]
            if cells := work.cells("limits"):
                limits = self._summary["limits"]
                steps.append(
                    line_step(
                        work, "limits", value_flaws(term("limits"), cells, comparer, [limits, limits[::-1]])
                    )
                )
        taken = [*headers, *(row.cells for row in rows)]
        unread = next((row[-1].address for row in work.rows if row not in taken), None)
        tables = [block_of(headers[0] if headers else (), [row.cells for row in rows])] if rows else []
        return Judged([in_steps(steps, unread)], tables=lambda marked: own_tables(tables, marked))

    def _global(self, work: Work, key: str, comparer: Comparer) -> list[Flaw]:
        """The value of f there may stand beside the points."""
        cells, true, name = work.cells(key), self._summary[_GLOBAL[key]], term(key)
        if not cells:
            return [left_blank(name)]
        text = text_of(cells)
        says_none = not any(map(str.isalnum, text)) or recognise(
            text, ["none", "no-extremum", "does-not-exist"]
        )
        pieces = [
            cell.saying(part) for cell in cells for part in re.split(r"\s(?:and|i|oraz|и)\s", cell.text)
        ]
        wanted = len(true) if len(pieces) == 1 else 1
        listed = [
            c
            for cell in pieces
            if not cell.text.startswith("f")
            for c in numbers_in([cell], wanted) or values_in([cell])
        ]
        own = [] if says_none and "∞" not in text else [c for cell in listed for (c,) in signed([cell])]
        own = [
            cell for cell in own if not cell.text.startswith("f") and abs(comparer.value(cell) or 0) < 1e300
        ]
        if any(comparer.value(cell) is None for cell in own):
            return [not_understood(name, cells)]
        accepted = [*true, *(self._problem.f.at([x]) for x in true)]
        is_whole = all(any(comparer.same(cell, x) for cell in own) for x in true)
        if is_whole and all(any(comparer.same(cell, x) for x in accepted) for cell in own):
            return []
        expected = expecting(name, told(true) if true else term("none"))
        return [Flaw(tr("“{label}” is not right.", label=name), cells, expected)]
