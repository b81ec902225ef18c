"""Problems that replace a function by its tangent."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np
import sympy

from grader.exhibits import Exhibit, Math, Paragraph
from grader.findings import Step
from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.symbolic.conditions import place_of, wrong_slope
from grader.sheets.form import Chapter, Work
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Array, filled_with, text_of
from grader.tasks.misprints import diagnosed_flaw
from grader.tasks.paper.formulas import function_in, spelt
from grader.tasks.paper.question import Judged, Question, posed, unread_in
from grader.tasks.paper.values import line_step, stated, told
from grader.tasks.runs.tables import typeset_formula
from grader.tasks.steps import Flaw, expecting, in_steps, left_blank, not_understood
from reference.analytic.numbers import exact, tidy
from reference.formula import Formula
from reference.parser import Expression
from reference.vector import Vector

ROUNDED = 0.006
TELLING_RATIO = 30  # the product of its numerator and denominator
_RELATION = re.compile("<=|>=|=<|=>|==|[≤≥⩽⩾<>=]")


def tangent(f: Formula, point: Sequence[float]) -> list[Expression]:
    """The coefficients of the tangent, and then its constant."""
    x = [exact(value) for value in point]
    slopes = [tidy(f.derivative(name).at(x)) for name in f.variables]
    return [*slopes, tidy(f.at(x) - sum(a * v for a, v in zip(slopes, x, strict=True)))]


def _sum(row: Sequence[Expression], f: Formula) -> Expression:
    return sum((a * x for a, x in zip(row, (*f.symbols, 1), strict=False)), sympy.S.Zero)


def _linear(text: str, variables: Sequence[str]) -> Vector | None:
    """The coefficients and the constant. They are NaN if the formula is not linear."""
    f = function_in(text, variables)
    if f is None:
        return None
    constant, probe = f(*[0.0] * len(variables)), 0.37 + np.arange(len(variables))
    row = np.array([*(f(*unit) - constant for unit in np.eye(len(variables)).tolist()), constant])
    return row if np.isclose(f(*probe.tolist()), row @ [*probe, 1]) else row * np.nan


def _relation(cells: Sequence[Cell], variables: Sequence[str]) -> tuple[Vector, str] | None:
    """As g ≤ 0 or g = 0. The left side may be its coefficients alone."""
    text = re.sub(r"(?<=\d)[ ,;]+\(\d\)$", "", text_of(cells).strip(" ,;."))  # the line's number
    parts = _RELATION.split(text)
    if len(parts) < 2:
        return None
    sign = _RELATION.findall(text)[-1]
    numbers = [cell.number.value for cell in cells[: len(variables)] if cell.number]
    is_listed = len(numbers) == len(variables) > 1
    left = np.array([*numbers, 0]) if is_listed else _linear(parts[-2], variables)
    right = _linear(parts[-1], variables)
    if left is None or right is None:
        return None
    return (right - left if set(sign) & set(">≥⩾") else left - right), "=" if set(sign) == {"="} else "<="


def _is_close(own: Vector, true: Vector, text: str) -> bool:
    share = ROUNDED if re.search(r"\d[.,]\d", text) else 1e-9
    return bool((np.abs(own - true) <= share * np.maximum(np.abs(true), 1)).all())


def _is_multiple(own: Vector, true: Vector, text: str, *, has_direction: bool) -> bool:
    factor = float(own @ true) / float(true @ true)
    return (factor > 0 if has_direction else factor != 0) and _is_close(own / factor, true, text)


def _wrong(name: Text, cells: Sequence[Cell], expected: str, found: Diagnosis | None) -> Flaw:
    shown = expecting(name, typeset_formula(expected))
    return diagnosed_flaw(Flaw(tr("“{label}” is not right.", label=name), cells, shown), found)


def _misderived(f: Formula, point: Sequence[float], fits: Callable[[Vector], bool]) -> Diagnosis | None:
    """`fits` is given the tangent that a wrong derivative leads to."""
    return wrong_slope(f, [place_of(f, point)], lambda a: fits(np.array([*a[0], f(*point) - a[0] @ point])))


class Tangent(Question):
    NEEDS = ("f", "start")

    def prepare(self) -> None:
        self._problem = self.problem()
        self._slopes = tangent(self._problem.f, self.given.start or ())[:-1]
        if not all(slope.is_finite and slope.is_real for slope in self._slopes) or not any(self._slopes):
            raise self.defect("start", tr("the gradient there is 0 or has no value; choose another point"))
        names = tuple(f"x{i + 1}" for i in range(len(self._slopes)))
        self._sum = _sum(self._slopes, Formula.of(sympy.S.Zero, names))
        self._text = spelt(self._sum, "α") + "=0"

    @property
    def title(self) -> Text:
        return tr("The tangent directions")

    @property
    def chapter(self) -> Chapter:
        return Chapter(None, (Array("equation", is_text=True),))

    def statement(self) -> Iterable[Exhibit]:
        yield Math("g" + posed(self._problem, has_sense=False)[0].latex[1:])
        point = told(self.given.start or ())
        yield Paragraph(
            tr("Write out the equation ⟨g′(x*), α⟩ = 0 in α₁, α₂, …, where x* = {point}.", point=point)
        )

    def model(self) -> Work:
        return Work((filled_with("equation", [self._text]),))

    def solution(self) -> Iterable[Exhibit]:
        f = self._problem.f
        slopes = (f.derivative(name).latex for name in f.variables)
        yield Math(r"g'(x) = \left(" + r";\ ".join(slopes) + r"\right)")
        yield Math(r"g'(x^*) = \left(" + r";\ ".join(map(sympy.latex, self._slopes)) + r"\right)")

    def concerns(self) -> Iterator[Text]:
        yield from self.size_concerns(1, self._slopes)
        if not all(self._slopes):
            yield tr("A coefficient of the answer is 0.")

    def judge(self, work: Work) -> Judged:
        name, variables = term("equation"), self._problem.f.variables
        loose = next((row for row in work.rows if "=" in text_of(row)), ())
        cells = work.cells("equation") or [cell for cell in loose if cell.text]
        found = _relation(cells, variables) or _relation([*cells, Cell("= 0")], variables)
        true = np.array([*map(float, self._slopes), 0.0])
        if not cells or found is None:
            flaws = [not_understood(name, cells) if cells else left_blank(name)]
        else:
            is_right = found[1] == "=" and _is_multiple(found[0], true, text_of(cells), has_direction=False)
            flaws = [] if is_right else [_wrong(name, cells, self._text, self._mistake(found[0], cells))]
        return Judged([in_steps([line_step(work, "equation", flaws)], unread_in(work))])

    def _mistake(self, own: Vector, cells: Sequence[Cell]) -> Diagnosis | None:
        """Some slip gives almost any simple ratio, so for one the coefficients themselves have to fit."""
        start, text, slopes = self.given.start or (), text_of(cells), own[:-1]
        found = _misderived(self._problem.f, start, lambda row: _is_close(slopes, row[:-1], text))
        if found or not (slopes.all() and np.isfinite(slopes).all()):
            return found
        ratio = Fraction(slopes[0] / slopes[-1]).limit_denominator(1000)
        if abs(ratio.numerator) * ratio.denominator < TELLING_RATIO:
            return None
        return _misderived(
            self._problem.f,
            start,
            lambda row: bool(row[:-1].all()) and _is_multiple(slopes, row[:-1], text, has_direction=False),
        )


class Linearisation(Question):
    NEEDS = ("f", "start", "constraints")
    TAKES = ("nonnegative", "maximize")

    def prepare(self) -> None:
        self._problem, start = self.problem(), self.given.start or ()
        self._objective = tangent(self._problem.f, start)
        self._rows = [tangent(c.g, start) for c in self._problem.constraints]
        rows = (self._objective, *self._rows)
        if not all(all(a.is_finite and a.is_real for a in row) and any(row[:-1]) for row in rows):
            raise self.defect("start", tr("the gradient there is 0 or has no value; choose another point"))

    def _line(self, at: int) -> str:
        row, is_equality = self._rows[at], self._problem.constraints[at].is_equality
        return f"{spelt(_sum(row[:-1], self._problem.f))}{'=' if is_equality else '<='}{spelt(-row[-1])}"

    @property
    def title(self) -> Text:
        return tr("Linearisation")

    @property
    def chapter(self) -> Chapter:
        lines = Array("linear-constraints", (len(self._rows) + 1, 1), is_text=True)
        return Chapter(None, (Array("linear-objective", is_text=True), lines))

    def statement(self) -> Iterable[Exhibit]:
        yield from posed(self._problem)
        demand = tr(
            "Write the linear programme that approximates this problem at {point}: its objective, and each "
            "constraint on a line of its own.",
            point=told(self.given.start or ()),
        )
        yield Paragraph(demand)

    def model(self) -> Work:
        objective = filled_with("linear-objective", [spelt(_sum(self._objective, self._problem.f))])
        rows = ([self._line(at)] for at in range(len(self._rows)))
        return Work((objective, filled_with("linear-constraints", *rows)))

    def solution(self) -> Iterable[Exhibit]:
        f = self._problem.f
        yield Math(r"h(x) \approx h(x^0) + \langle h'(x^0), x - x^0 \rangle")
        yield Math(f"f: \\quad {f.latex} \\approx {sympy.latex(_sum(self._objective, f))}")
        for n, (c, row) in enumerate(zip(self._problem.constraints, self._rows, strict=True), 1):
            sign = "=" if c.is_equality else r"\le"
            yield Math(rf"g_{{{n}}}: \quad {c.g.latex} \approx {sympy.latex(_sum(row, f))} {sign} 0")

    def concerns(self) -> Iterator[Text]:
        rows = (self._objective, *self._rows)
        yield from self.size_concerns(1, (a for row in rows for a in row))
        if not all(a for row in rows for a in row[:-1]):
            yield tr("A coefficient of the answer is 0.")
        if any(c.g.at(np.array(self.given.start)) > 0 for c in self._problem.restrictions):
            yield tr("The start is not feasible.")

    def judge(self, work: Work) -> Judged:
        steps = [line_step(work, "linear-objective", self._objective_flaws(work.cells("linear-objective")))]
        return Judged([in_steps([*steps, *self._constraint_steps(work)], unread_in(work))])

    def _objective_flaws(self, cells: Sequence[Cell]) -> list[Flaw]:
        """The constant does not move the solution, so it may be left out."""
        name, text, f = term("linear-objective"), text_of(cells), self._problem.f
        own = _linear(
            re.split(r"→|->|\b(?:min|max)\b(?!\s*[\w(-])", re.sub(r"^(min|max)\s", "", text))[0], f.variables
        )
        if own is None:
            return [not_understood(name, cells) if cells else left_blank(name)]
        is_turned = ("min" if self._problem.maximize else "max") in text.lower()

        def fits(row: Vector) -> bool:
            true = -row if is_turned else row
            return _is_close(own, true, text) or _is_close(own, np.array([*true[:-1], 0.0]), text)

        if fits(np.array(self._objective, dtype=float)):
            return []
        found = _misderived(f, self.given.start or (), fits)
        return [_wrong(name, cells, spelt(_sum(self._objective, f)), found)]

    def _constraint_mistake(self, at: int, own: Vector, text: str) -> Diagnosis | None:
        c, true = self._problem.constraints[at], np.array(self._rows[at], dtype=float)
        if not c.is_equality and _is_multiple(-own, true, text, has_direction=True):
            return diagnosed(Mistake.INEQUALITY_REVERSED)
        return _misderived(
            c.g,
            self.given.start or (),
            lambda row: bool(row.any()) and _is_multiple(own, row, text, has_direction=not c.is_equality),
        )

    def _constraint_steps(self, work: Work) -> Iterator[Step]:
        lines = [row for line in work.lines if line.key == "linear-constraints" for row in line.rows]
        lines += [row for row in work.rows if re.search("[<>≤≥]", text_of(row))]
        written = [
            [row[0].saying(part)] if row else []
            for line in lines
            for row in [[cell for cell in line if cell.text]]
            for part in text_of(row).split(";")
        ]
        left = [
            (cells, _relation(cells, self._problem.f.variables))
            for cells in (_apart(own) for own in written)
            if not re.fullmatch(r"[xх\d₀-₉_, ]+(>=|≥|⩾) *0[.,]?|.*∈.*", text_of(cells).strip())
        ]
        outcomes = {}
        for at, (row, c) in enumerate(zip(self._rows, self._problem.constraints, strict=True)):
            true = np.array([float(a) for a in row])
            for place, (cells, own) in enumerate(left):
                if (
                    own
                    and _is_multiple(own[0], true, text_of(cells), has_direction=not c.is_equality)
                    and (own[1] == "=") == c.is_equality
                ):
                    outcomes[at] = stated([], left.pop(place)[0][0].address)
                    break
        for at in range(len(self._rows)):
            name = tr("Constraint {n}", n=at + 1)
            if at not in outcomes:
                cells, own = left.pop(0) if left else ([], None)
                found = self._constraint_mistake(at, own[0], text_of(cells)) if own else None
                flaw = _wrong(name, cells, self._line(at), found) if own else not_understood(name, cells)
                outcomes[at] = stated([flaw if cells else left_blank(name)], work.where)
            yield Step(f"constraint {at + 1}", name, outcomes[at])


def _apart(cells: list[Cell]) -> list[Cell]:
    """A row of bare coefficients, such as "4 8 <= 45", as its cells again."""
    words = [cells[0].saying(word) for word in text_of(cells).split()]
    return words if len(words) > 3 and words[0].number and words[1].number else cells
