"""Problems whose answer is a formula."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import sympy

from grader.checks.closed_forms import ROUNDED, Comparer, formula_in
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
from grader.tasks.paper.question import Judged, Question, matrix_line, posed, unread_in
from grader.tasks.paper.values import line_step, told, typed, value_flaws, with_lone_slip
from grader.tasks.runs.tables import typeset_formula, working_parts
from grader.tasks.steps import Flaw, expecting, in_steps, left_blank, not_understood
from reference.analytic.numbers import exact
from reference.errors import ProblemError
from reference.formula import Formula
from reference.parser import Expression, parse
from reference.values import formula_text

_ALPHA = re.compile(r"(?:α|alpha|alfa|альфа|(?<![^\W\d])[aаh])_?(?=[\d₀-₉])")


def function_in(
    text: str, variables: Sequence[str], symbols: Mapping[str, Expression] | None = None
) -> Formula | None:
    """α1, a1 and x1 are one variable, and x, y and z may stand for the first three."""
    try:
        expression = parse(formula_in(_ALPHA.sub("x", text)), symbols)
    except ProblemError:
        return None
    aliases = dict(zip("xyz", variables, strict=False)) | {f"x{i + 1}": v for i, v in enumerate(variables)}
    aliases |= {name: name for name in variables}
    if not {s.name for s in expression.free_symbols} <= aliases.keys():
        return None
    named = {s: sympy.Symbol(aliases[s.name], real=True) for s in expression.free_symbols}
    return Formula.of(expression.xreplace(named), tuple(variables), text)


def is_alike(written: Formula, true: Formula, points: Iterable[Sequence[float]]) -> bool:
    """Coefficients with decimals may have been rounded by hand."""
    share = ROUNDED if re.search(r"\d[.,]\d\d", written.text) else 1e-9
    return all(
        abs(written(*x) - true(*x)) <= share * (1 + true.rounding(*x) / np.finfo(float).eps)
        for x in points
        if math.isfinite(true(*x))
    )


def formula_flaws(
    key: str, cells: Sequence[Cell], true: Formula, points: Iterable[Sequence[float]], shown: str
) -> list[Flaw]:
    own = function_in(text_of(cells), true.variables) if cells else None
    if own is None:
        return [not_understood(term(key), cells) if cells else left_blank(term(key))]
    wrong = Flaw(
        tr("“{label}” is not right.", label=term(key)), cells, expecting(term(key), typeset_formula(shown))
    )
    return [] if is_alike(own, true, points) else [wrong]


def spelt(expression: Expression, letter: str = "x") -> str:
    return re.sub(r"\bx(?=\d)", letter, formula_text(expression)).replace(" ", "")


class QuadraticForm(Question):
    NEEDS = ("matrix", "start")

    def prepare(self) -> None:
        rows, point = self.given.matrix or [], self.given.start or ()
        if any(len(row) != len(rows) for row in (*rows, point)):
            raise self.defect("matrix", tr("has to be square, with a row for each number of the start"))
        names = tuple(f"x{i + 1}" for i in range(len(rows)))
        alpha = sympy.Matrix([sympy.Symbol(name, real=True) for name in names])
        matrix = sympy.Matrix([[exact(entry) for entry in row] for row in rows])
        self._form = Formula.of(sympy.expand((alpha.T * matrix * alpha)[0]), names)
        self._value = self._form.at([exact(x) for x in point])

    @property
    def title(self) -> Text:
        return term("form")

    @property
    def chapter(self) -> Chapter:
        return Chapter(None, (Array("form", is_text=True), Array("form-value")))

    def statement(self) -> Iterable[Exhibit]:
        yield matrix_line("A", self.given.matrix or [])
        yield Paragraph(
            tr(
                "Write out the form Q(α) = ⟨αA, α⟩ in α₁, α₂, …, and find its value at {point}.",
                point=told(self.given.start or ()),
            )
        )

    def model(self) -> Work:
        form = filled_with("form", [spelt(self._form.expression, "α")])
        return Work((form, filled_with("form-value", typed([self._value]))))

    def solution(self) -> Iterable[Exhibit]:
        yield Paragraph(
            tr("A square takes its entry of the diagonal, and a product the sum of its two entries.")
        )
        yield Math(r"Q(\alpha) = " + self._form.latex.replace("x_", r"\alpha_"))

    def concerns(self) -> Iterator[Text]:
        return self.size_concerns(1, [self._value])

    def judge(self, work: Work) -> Judged:
        forms = [line for line in work.lines if line.key == "form" and line.cells]
        # "Q(α*)" is spelt like "Q(α)".
        cells = next((line.cells for line in forms if re.search(r"[^\W\d]", text_of(line.cells))), ())
        value = work.cells("form-value") or next(([*line.cells] for line in forms if line.cells != cells), [])
        points = sample_points([np.ones(len(self._form.variables))])
        flaws = formula_flaws("form", cells, self._form, points, spelt(self._form.expression, "α"))
        comparer, name = Comparer(self.precision), term("form-value")
        slips = value_flaws(name, value, comparer, [[self._value]])
        own = function_in(text_of(cells), self._form.variables) if slips and flaws else None
        follows = own is not None and not value_flaws(name, value, comparer, [[own(*self.given.start or ())]])
        steps = [
            line_step(work, "form", flaws),
            line_step(work, "form-value", [] if follows else slips, is_astray=follows),
        ]
        return Judged([in_steps(steps if flaws else with_lone_slip(steps), unread_in(work))])


class Taylor(Question):
    NEEDS = ("f", "start")
    TAKES = ("settings",)

    def prepare(self) -> None:
        self._problem = self.problem()
        self._run = self.solved("taylor", self._problem, self.settings("taylor", self.given.settings))
        self._text = self._run.steps[-1]["polynomial"].replace(" ", "")
        self._polynomial = Formula.of(parse(self._text), self._problem.f.variables)

    @property
    def title(self) -> Text:
        return term("taylor")

    @property
    def chapter(self) -> Chapter:
        return Chapter(None, (Array("polynomial", is_text=True),))

    def statement(self) -> Iterable[Exhibit]:
        yield from posed(self._problem, has_sense=False)
        order, point = len(self._run.states) - 1, told(self.given.start or ())
        yield Paragraph(tr("Write the Taylor polynomial of order {n} about {point}.", n=order, point=point))

    def model(self) -> Work:
        return Work((filled_with("polynomial", [self._text]),))

    def solution(self) -> Iterable[Exhibit]:
        return working_parts(self._run, for_page=True)

    def judge(self, work: Work) -> Judged:
        centre = np.array(self.given.start)
        points = [*sample_points([centre]), *sample_points([centre + 3])]
        flaws = formula_flaws("polynomial", work.cells("polynomial"), self._polynomial, points, self._text)
        if flaws and flaws[0].verdict is Verdict.WRONG:
            flaws = [diagnosed_flaw(flaws[0], self._mistake(text_of(flaws[0].cells), points))]
        return Judged([in_steps([line_step(work, "polynomial", flaws)], unread_in(work))])

    def _mistake(self, text: str, points: Sequence[Sequence[float]]) -> Diagnosis | None:
        """The terms of each order k come out k! times too large."""
        f, t = self._polynomial, sympy.Dummy()
        centre = map(exact, self.given.start or ())
        along = f.expression.xreplace({x: c + t * (x - c) for x, c in zip(f.symbols, centre, strict=True)})
        terms = (along.diff(t, k).xreplace({t: 0}) for k in range(len(self._run.states)))
        own, undivided = function_in(text, f.variables), Formula.of(sympy.Add(*terms), f.variables)
        return diagnosed(Mistake.TAYLOR_FACTORIAL) if own and is_alike(own, undivided, points) else None
