"""Problems whose answer is a vector or a matrix of numbers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from grader.checks.closed_forms import Comparer
from grader.exhibits import Datum, Exhibit, Facts, Paragraph
from grader.findings import Step, Verdict
from grader.language import Text, joined, tr, verbatim
from grader.sheets.blocks import page_of
from grader.sheets.form import Chapter, Work
from grader.sheets.labels import term
from grader.sheets.parts import Array, Filled, filled_with
from grader.tasks.paper.question import Judged, Question, matrix_line, posed, unread_in
from grader.tasks.paper.values import line_step, told, typed, value_flaws
from grader.tasks.runs.tables import working_parts
from grader.tasks.settled import Settled, settled
from grader.tasks.steps import Flaw, expecting, in_steps, left_blank, not_understood
from reference.result import Run

_SIGNS = (
    "positive-semidefinite",
    "negative-semidefinite",
    "positive-definite",
    "negative-definite",
    "indefinite",
)


class _OfNumbers(Question):
    """`_true` has the rows of each answer, by its label."""

    _run: Run[Any]
    _true: dict[str, Sequence[Sequence[Any]]]

    @property
    def title(self) -> Text:
        return term(self.given.method)

    @property
    def chapter(self) -> Chapter:
        return Chapter(None, tuple(Array(key, (len(rows), len(rows[0]))) for key, rows in self._true.items()))

    def settled(self) -> Iterator[Settled]:
        for key, rows in self._true.items():
            for i, row in enumerate(rows, 1):
                for j, value in enumerate(row, 1):
                    place = ", ".join(str(n) for n, size in ((i, len(rows)), (j, len(row))) if size > 1)
                    yield settled(joined(term(key), f"[{place}]" if place else None), value)

    def model(self) -> Work:
        return Work(tuple(filled_with(key, *map(typed, rows)) for key, rows in self._true.items()))

    def solution(self) -> Iterable[Exhibit]:
        return working_parts(self._run, for_page=True)

    def concerns(self) -> Iterator[Text]:
        return self.size_concerns(1, (v for rows in self._true.values() for row in rows for v in row))

    def judge(self, work: Work) -> Judged:
        return Judged([in_steps(list(self._steps(work)), unread_in(work))])

    def _steps(self, work: Work) -> Iterator[Step]:
        for key, rows in self._true.items():
            true = [value for row in rows for value in row]
            flaws = self._flaws(work, key, true)
            step = line_step(work, key, flaws)
            # An entry costs twice its share, so that half of them right earn nothing.
            is_wrong = step.outcome.verdict is Verdict.WRONG
            credit = max(0.0, 1 - 2 * len(flaws[0].cells) / len(true)) if is_wrong else 0.0
            yield replace(step, outcome=replace(step.outcome, credit=credit))

    def _flaws(self, work: Work, key: str, true: Sequence[Any]) -> list[Flaw]:
        line = work.line(key)
        cells = [cell for row in line.matrix(len(true)) for cell in row if cell.text] if line else []
        return value_flaws(term(key), cells or work.cells(key), Comparer(self.precision), [true])

    def _solve_matrix(self) -> dict[str, Any]:
        text = "; ".join(" ".join(map(repr, row)) for row in self.given.matrix or ())
        self.settings(self.given.method, {"matrix": text}, "matrix")
        settings = self.settings(self.given.method, {**self.given.settings, "matrix": text})
        self._run = self.solved(self.given.method, self.problem(), settings)
        row: dict[str, Any] = self._run.states[-1].row
        return row


class Inverse(_OfNumbers):
    NEEDS = ("matrix",)
    TAKES = ("settings",)

    def prepare(self) -> None:
        self._row = self._solve_matrix()
        if "inverse" not in self._row:
            raise self.defect("matrix", tr("has no inverse; correct it"))
        self._true = {"matrix-inverse-answer": self._row["inverse"]}

    @property
    def chapter(self) -> Chapter:
        return Chapter(None, super().chapter.parts, (Array("determinant"),))

    def statement(self) -> Iterable[Exhibit]:
        return matrix_line("A", self.given.matrix or []), Paragraph(tr("Find the inverse of A."))

    def _steps(self, work: Work) -> Iterator[Step]:
        """An unlabelled matrix that stands last is the answer."""
        n, key = len(self._row["inverse"]), "matrix-inverse-answer"
        last = page_of(work.rows).blocks[-1:]
        if not work.line(key) and last and (len(last[0].rows), last[0].size) == (n, n * n):
            work = Work((*work.lines, Filled(key, last[0].rows[0][0], last[0].rows)), where=work.where)
        yield from super()._steps(work)
        if work.line("determinant"):
            yield line_step(work, "determinant", self._flaws(work, "determinant", [self._row["determinant"]]))


class Definiteness(_OfNumbers):
    NEEDS = ("matrix",)

    def prepare(self) -> None:
        row = self._solve_matrix()
        self._true, self._sign = {"minors": [row["minors"]]}, str(row["kind"]).replace(" ", "-")

    @property
    def chapter(self) -> Chapter:
        return Chapter(None, (*super().chapter.parts, Array("form-sign", choices=_SIGNS)))

    def statement(self) -> Iterable[Exhibit]:
        demand = tr("Give the leading minors of the symmetric part of A, and tell its definiteness.")
        return matrix_line("A", self.given.matrix or []), Paragraph(demand)

    def model(self) -> Work:
        return Work((*super().model().lines, filled_with("form-sign", [self._sign])))

    def _steps(self, work: Work) -> Iterator[Step]:
        yield from super()._steps(work)
        line, name = work.line("form-sign"), term("form-sign")
        if line is None or line.choice is None:
            flaws = [not_understood(name, line.cells) if line else left_blank(name)]
        else:
            wrong = Flaw(
                tr("“{label}” is not right.", label=name), line.cells, expecting(name, term(self._sign))
            )
            flaws = [] if line.choice == self._sign else [wrong]
        yield line_step(work, "form-sign", flaws)


class Derivative(_OfNumbers):
    NEEDS = ("f", "start")
    TAKES = ("settings",)

    def prepare(self) -> None:
        self._problem, name = self.problem(), self.given.method
        self._run = self.solved(name, self._problem, self.settings(name, self.given.settings))
        row = self._run.steps[-1]
        self._true = {"hessian": row["hessian"]} if "hessian" in row else {"gradient": [row["gradient"]]}
        if any(value is None for rows in self._true.values() for line in rows for value in line):
            raise self.defect("start", tr("the gradient there is 0 or has no value; choose another point"))

    def statement(self) -> Iterable[Exhibit]:
        yield from posed(self._problem, has_sense=False)
        lines = [("x", told(self.given.start or ())), *vars(self._run._method).items()]
        yield Facts(tuple((verbatim(name), (Datum(verbatim(value)),)) for name, value in lines))
        yield Paragraph(tr("Give: {known}.", known=tuple(map(term, self._true))))
