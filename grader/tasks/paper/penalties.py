"""Penalty methods worked in symbols."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import sympy

from grader.checks.closed_forms import Comparer, number_at, values_in
from grader.checks.formulas import sample_points
from grader.exhibits import Exhibit, Math, Paragraph
from grader.findings import Verdict
from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.sheets.form import Chapter, Work
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Array, filled_with, text_of
from grader.tasks.misprints import diagnosed_flaw
from grader.tasks.paper.formulas import function_in, is_alike, spelt
from grader.tasks.paper.penalty_mistakes import WrittenPath, extended, function_mistake, penalty_term
from grader.tasks.paper.question import Judged, Question, posed, unread_in
from grader.tasks.paper.values import line_step, told, typed, value_flaws, with_lone_slip
from grader.tasks.runs.tables import typeset_formula, working_parts
from grader.tasks.settled import Settled, coordinates, settled
from grader.tasks.steps import Flaw, expecting, in_steps, left_blank, not_understood
from reference.analytic.numbers import exact
from reference.formula import Formula
from reference.parser import Expression

_OMEGA = {
    "exterior": r"R \sum_i \max(g_i(x); 0)^{power}",
    "log": r"-R \sum_i \ln(-g_i(x))",
    "inverse": r"-R \sum_i \frac{1}{g_i(x)}",
}
_SMALL_R = ("3/10", "1/20", "1/300")
_GROUP = r"(?:[^(){}]|\((?:[^()]|\([^()]*\))*\))*?"


class Limit(Question):
    NEEDS = ("f", "constraints")
    TAKES = ("nonnegative", "maximize", "settings")

    def prepare(self) -> None:
        self._problem, self._settings = self.problem(), self.settings("penalty-limit", self.given.settings)
        self._run = self.solved("penalty-limit", self._problem, self._settings)
        end = self._run.states[-1].answer
        self._rows = [at.row for at in self._run.states if at.row["kept"] and at.row["x"] == end]
        self._penalty = self._settings.get("penalty", "exterior")

    @property
    def title(self) -> Text:
        return term("penalty-limit")

    @property
    def chapter(self) -> Chapter:
        n = len(self._problem.f.variables)
        return Chapter(
            None, (Array("path", (n, 1), is_text=True), Array("answer-x", (1, n)), Array("answer-f"))
        )

    def statement(self) -> Iterable[Exhibit]:
        yield from posed(self._problem)
        yield Paragraph(
            tr(
                "Write each constraint as g ≤ 0, and minimise the function below in symbols. Give its "
                "minimum x(R), a line for each coordinate, then the limit x* and the value f*."
            )
        )
        omega = _OMEGA[self._penalty].replace("power", str(self._settings.get("power", 2)))
        yield Math(f"P(x, R) = {'-' * self._problem.maximize}f(x) + {omega}".replace("+ -", "- "))

    def settled(self) -> Iterator[Settled]:
        yield from coordinates(self._problem.f.variables, [self._rows[0]["x"]], "*")
        yield settled("f*", self._rows[0]["f"])

    def model(self) -> Work:
        row = self._rows[0]
        path = filled_with("path", *([spelt(part)] for part in row["path"]))
        return Work(
            (path, filled_with("answer-x", typed(row["x"])), filled_with("answer-f", typed([row["f"]])))
        )

    def solution(self) -> Iterable[Exhibit]:
        return working_parts(self._run, for_page=True)

    def concerns(self) -> Iterator[Text]:
        row = self._rows[0]
        yield from self.size_concerns(1, (*row["x"], row["f"]))
        if not any(part.free_symbols for part in row["path"]):
            yield tr("No constraint binds, so the penalty plays no part.")

    @np.errstate(all="ignore")
    def judge(self, work: Work) -> Judged:
        comparer, row, f = Comparer(self.precision), self._rows[0], self._problem.f
        # "x1 = …" labels a coordinate of the limit too.
        in_r = [own for own in work.lines if own.key == "answer-x" and "R" in text_of(own.cells)]
        work = replace(work, lines=tuple(own for own in work.lines if own not in in_r))
        path, flaws = self._path_flaws(
            _by_line([*work.cells("path"), *(c for own in in_r for c in own.cells)])
        )
        x = values_in(work.cells("answer-x"), len(f.variables))
        slips = value_flaws(term("answer-x"), x, comparer, [row["x"]])
        is_exterior = self._penalty == "exterior"
        is_limit = bool(flaws and slips) and self._is_limit(path, x, of_growing=is_exterior)
        if slips and not flaws and self._is_limit(path, x, of_growing=not is_exterior):
            detail = tr("This is the limit of your x(R) with R going the wrong way.")
            slips = [diagnosed_flaw(slips[0], diagnosed(Mistake.PENALTY_SOFTENS, detail))]
        steps = [
            line_step(work, "path", flaws),
            line_step(work, "answer-x", [] if is_limit else slips, is_astray=is_limit),
        ]
        point = [v for cell in x if (v := comparer.value(cell)) is not None]
        at_own = [[f(*point)]] if len(point) == len(f.variables) else []
        value = value_flaws(term("answer-f"), work.cells("answer-f"), comparer, [[row["f"]]])
        is_own = bool(value) and not value_flaws(
            term("f"), work.cells("answer-f"), comparer, at_own or [[row["f"]]]
        )
        if value and not is_own:
            value = value_flaws(term("answer-f"), work.cells("answer-f"), comparer, [[row["f"]], *at_own])
        steps.append(line_step(work, "answer-f", [] if is_own else value, is_astray=is_own and bool(slips)))
        if not flaws or is_limit:
            steps[1:] = with_lone_slip(steps[1:], is_astray=is_limit)
        return Judged([in_steps(steps, unread_in(work))])

    def _is_limit(self, path: Sequence[Cell], x: Sequence[Cell], *, of_growing: bool) -> bool:
        ends = _path_at(path, sympy.S(10) ** (24 if of_growing else -24))
        return len(ends) == len(x) > 0 and not value_flaws(term("x"), x, Comparer(self.precision), [ends])

    def _path_mistake(self, path: Sequence[Cell]) -> Diagnosis | None:
        points = {float(r): _path_at(path, r) for r in map(sympy.Rational, _SMALL_R)}
        share = 0.01 if any(re.search(r"\d[.,]\d\d", cell.text) for cell in path) else 1e-6
        if any(len(x) != len(path) for x in points.values()):
            return None
        return WrittenPath(self._problem, points, share, self._settings.get("power", 2)).mistake(
            self._penalty
        )

    def _path_flaws(self, cells: Sequence[Cell]) -> tuple[list[Cell], list[Flaw]]:
        name, n = term("path"), len(self._problem.f.variables)
        own = list(cells) if len(cells) == n else values_in(cells, n)
        if len(own) == 1 < n and "=" in own[0].text:  # x1 = x2 = …
            own *= n
        values = (37, 400, 5000) if self._penalty == "exterior" else _SMALL_R
        trials = [{"r": sympy.Rational(value)} for value in values]
        found = [[function_in(cell.text, ("t",), trial) for trial in trials] for cell in own]
        if len(own) != n or not all(map(all, found)):
            return [], [not_understood(name, cells) if cells else left_blank(name)]

        def differing(path: Sequence[Expression]) -> list[Cell]:
            return [
                cell
                for cell, formulas, part in zip(own, found, path, strict=True)
                if not all(
                    f and is_alike(f, Formula.of(sympy.Float(number_at(part, trial), 17), ("t",)), [[0.0]])
                    for f, trial in zip(formulas, trials, strict=True)
                )
            ]

        wrong = min((differing(row["path"]) for row in self._rows), key=len)
        expected = expecting(name, tuple(typeset_formula(spelt(part)) for part in self._rows[0]["path"]))
        flaw = Flaw(tr("“{label}” is not right.", label=name), wrong, expected)
        return own, [diagnosed_flaw(flaw, self._path_mistake(own))] if wrong else []


class ExtendedFunction(Question):
    """A start strictly inside the region calls for a barrier, and any other for the exterior penalty."""

    NEEDS = ("f", "constraints", "start", "rho")
    TAKES = ("nonnegative",)

    def prepare(self) -> None:
        self._problem = problem = self.problem()
        if any(c.is_equality for c in problem.constraints):
            raise self.defect("constraints", tr("this problem takes inequalities only"))
        self._values = [c.g.at([exact(x) for x in problem.start or ()]) for c in problem.restrictions]
        if not all(value.is_comparable and value != 0 for value in self._values):
            raise self.defect("start", tr("has to lie strictly inside or outside each constraint; move it"))
        self._is_inside = max(self._values) < 0
        self._rho, self._walls = exact(self.given.rho or 1), [c.g.expression for c in problem.restrictions]

    def _function(self, penalty: str) -> Formula:
        if penalty == "broken":
            terms = [g**2 for g, value in zip(self._walls, self._values, strict=True) if value > 0]
        else:
            terms = [penalty_term(penalty, g) for g in self._walls]
        return extended(self._problem.f, self._rho, terms)

    @property
    def _text(self) -> str:
        terms = (f"1/({spelt(-g)})" if self._is_inside else f"max({spelt(g)};0)^2" for g in self._walls)
        return f"{spelt(self._problem.f.expression)}+{spelt(self._rho)}*({'+'.join(terms)})"

    @property
    def title(self) -> Text:
        return tr("The extended function")

    @property
    def chapter(self) -> Chapter:
        return Chapter(None, (Array("extended-function", is_text=True),))

    def statement(self) -> Iterable[Exhibit]:
        yield from posed(self._problem)
        demand = tr(
            "Choose a penalty that suits the start {point}, and write out the extended function P(x, R₀) for "
            "R₀ = {rho}. An exterior penalty squares its cut-offs, which may be written as max(g; 0).",
            point=told(self.given.start or ()),
            rho=self.given.rho,
        )
        yield Paragraph(demand)

    def model(self) -> Work:
        return Work((filled_with("extended-function", [self._text]),))

    def solution(self) -> Iterable[Exhibit]:
        for n, (g, value) in enumerate(zip(self._walls, self._values, strict=True), 1):
            yield Math(rf"g_{{{n}}}(x) = {sympy.latex(g)} \le 0,\qquad g_{{{n}}}(x^0) = {sympy.latex(value)}")
        inside = tr("The start is inside the region, so a barrier suits it, inverse or logarithmic.")
        yield Paragraph(
            inside
            if self._is_inside
            else tr("The start is outside the region, so the exterior penalty suits it.")
        )

    def concerns(self) -> Iterator[Text]:
        return self.size_concerns(1, self._values)

    def judge(self, work: Work) -> Judged:
        step = line_step(work, "extended-function", self._flaws(work.cells("extended-function")))
        return Judged([in_steps([step], unread_in(work))])

    def _flaws(self, cells: Sequence[Cell]) -> list[Flaw]:
        name, start = term("extended-function"), np.array(self.given.start)
        text = _without_cutoffs(re.split("→|->", text_of(cells))[0])
        text = re.sub(
            r"\bf\s*\([x\d,; ]*\)", f"({spelt(self._problem.f.expression)})", text.rpartition("=")[2]
        )
        own = function_in(text, self._problem.f.variables, {"r": self._rho, "r0": self._rho})
        if own is None:
            return [not_understood(name, cells) if cells else left_blank(name)]
        points = sample_points(
            [start + shift * np.cos(np.arange(len(start)) + shift) for shift in range(-6, 7)]
        )
        inside = [x for x in points if all(c.g(*x) < 0 for c in self._problem.restrictions)]
        is_barrier = bool(inside) and any(
            is_alike(own, self._function(p), inside) for p in ("log", "inverse")
        )
        is_exterior = is_alike(own, self._function("exterior"), points)
        if is_barrier if self._is_inside else is_exterior:
            return []
        message, verdict = tr("“{label}” is not right.", label=name), Verdict.WRONG
        if is_barrier or is_exterior:
            message = tr("This kind of penalty does not suit the start. See whether the start is feasible.")
        elif not self._is_inside and is_alike(own, self._function("broken"), points):
            message = tr("This is P only near the start, as it has no cut-offs, so a person has to look.")
            verdict = Verdict.REVIEW
        flaw = Flaw(message, cells, expecting(name, typeset_formula(self._text)), verdict=verdict)
        is_open = verdict is Verdict.WRONG and not (is_barrier or is_exterior)
        return [
            diagnosed_flaw(flaw, function_mistake(own, self._problem, self._rho, points) if is_open else None)
        ]


def _path_at(path: Sequence[Cell], r: Expression) -> list[float]:
    return [own(0.0) for cell in path if (own := function_in(cell.text, ("t",), {"r": r}))]


def _by_line(cells: Sequence[Cell]) -> list[Cell]:
    """A formula that a separator has cut at a sign is whole again."""
    whole: list[Cell] = []
    for cell in cells:
        last = whole[-1] if whole and whole[-1].row == cell.row else None
        if last and (re.match(r"[-+−*/] |[*/]", cell.text + " ") or last.text.endswith(tuple("+-−*/="))):
            whole[-1] = last.saying(f"{last.text} {cell.text}")
        else:
            whole.append(cell)
    return whole


def _without_cutoffs(text: str) -> str:
    """max(g; 0), min(g; 0), ⟨g⟩ and (g)₊ through the absolute value."""
    text = text[:2000].replace("⁺", "₊")
    for pattern in (
        rf"(max|min)\s*[({{]\s*0\s*[,;]\s*({_GROUP})[)}}]",
        rf"(max|min)\s*[({{]({_GROUP})[,;]\s*0\s*[)}}]",
        r"()[⟨〈<]([^⟨⟩<>]*)[⟩〉>]",
        rf"()\(({_GROUP})\)(?:₊|_\+)",
    ):
        text = re.sub(pattern, lambda m: f"((({m[2]}){'-' if m[1] == 'min' else '+'}abs({m[2]}))/2)", text)
    return text
