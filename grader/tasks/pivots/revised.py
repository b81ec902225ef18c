"""Solve a programme in standard form by the revised simplex method, showing every iteration."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from pydantic import Field

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema
from grader.exhibits import Datum, Exhibit, Group, Heading, Math, Paragraph, Steps, Table
from grader.findings import Finding, Item, Outcome
from grader.language import Text, tr, verbatim
from grader.sheets.form import Answers, Form
from grader.sheets.form import Field as Line
from grader.sheets.labels import term
from grader.sheets.parts import Array, Filled, filled_with, text_of
from grader.tasks.base import Judgement, Points, SheetTask, absent, prose
from grader.tasks.own_work import marked_in, own_arrays
from grader.tasks.pivots.revised_iteration import KEYS, Iteration
from grader.tasks.pivots.revised_optimum import judge_optimum
from grader.tasks.pivots.revised_path import judge_path
from grader.tasks.pivots.revised_state import Data, Position, inverse_of, quantities, tableau_of
from grader.tasks.pivots.rules import tableau_flaws
from grader.tasks.pivots.shown import IN_FRACTIONS, programme_table, tableau_table
from grader.tasks.runs.tables import parts_of, typeset, worded
from grader.tasks.settled import Settled, settled
from grader.tasks.steps import (
    MOST_STEPS,
    TOO_LONG,
    Flaw,
    in_steps,
    left_blank,
    outcome_of,
    unless_unread,
)
from reference.linear.pivoting import Basic
from reference.linear.program import ZERO, Program, Restriction, Row
from reference.linear.revised import RevisedSimplex
from reference.linear.simplex import path_of
from reference.linear.standard_form import standard_form
from reference.linear.vertices import optimal_tableaux
from reference.trace import Stop

BLANK_ITERATIONS = 8


class _Variant(Schema):
    c: list[float] = Field(min_length=2, max_length=30)
    A: list[list[float]] = Field(min_length=1)
    b: list[float]


class _Points(Schema):
    tableau: Points
    iterations: Points
    optimum: Points
    report: Points


class Revised(SheetTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        given, _, self._points = self._tables(_Variant, Schema, _Points)
        if not len(given.c) > len(given.A) == len(given.b) or any(
            len(row) != len(given.c) for row in given.A
        ):
            raise self._defect(
                tr("A needs a row for each entry of b, and more columns, one for each entry of c")
            )
        c, b, *rows = (tuple(Fraction(repr(v)) for v in row) for row in (given.c, given.b, *given.A))
        names = tuple(f"x{j + 1}" for j in range(len(c)))
        self._form = standard_form(
            Program(names, c, tuple(Restriction(a, "=", own) for a, own in zip(rows, b, strict=True)))
        )
        self._first = RevisedSimplex().first_tableau(self._form)
        if min(b) < 0 or self._first.penalty:
            raise self._defect(tr("A has to hold an identity matrix, and b must not be negative"))
        self._data = Data(tuple(zip(*rows, c, strict=True)), b)
        if self._path[-1].outcome is not Stop.CONVERGED:
            raise self._defect(tr("the problem has no optimum; correct it"))

    @cached_property
    def _path(self) -> list[Basic]:
        return path_of(RevisedSimplex(), self._form)

    @cached_property
    def _vertices(self) -> list[Row]:
        return list(dict.fromkeys(tableau.values for tableau in optimal_tableaux(self._path[-1].tableau)))

    @property
    def _value(self) -> Fraction:
        return -self._path[-1].tableau.cost[-1]

    def concerns(self) -> Iterator[Text]:
        if len(self._path) < 2:
            yield tr("The first basis is already optimal, so there is nothing to do.")
        if any(not row[-1] for at in self._path for row in at.tableau.rows):
            yield tr("A basic solution on the way is degenerate.")

    @cached_property
    def form(self) -> Form:
        m, n = len(self._data.b), len(self._data.columns)
        shapes = (
            (m, n - m),
            (m, m),
            (m, m),
            (1, m),
            (1, n - m),
            (1, m),
            (1, 1),
            (1, n - m),
            (1, m),
            (1, 1),
            (1, 1),
        )
        iteration = tuple(map(Array, KEYS, shapes))
        count = max(BLANK_ITERATIONS, len(self._path) + 1)
        outline = (
            (Array("first-tableau", (m + 1, n + 1)),),
            *((Array("iteration", preset=(k + 1,)), *iteration) for k in range(count)),
            (Array("optimum", (1, n)), Array("optimal-value")),
        )
        return Form((Line("comparison", is_text=True),), outline=outline, takes_fractions=True)

    @property
    def items(self) -> tuple[Item, ...]:
        return (
            Item("first tableau", term("first-tableau"), self._points.tableau),
            Item("iterations", tr("Iterations"), self._points.iterations),
            Item("optimum", term("optimum"), self._points.optimum),
            Item("comparison", tr("Comparison"), self._points.report),
        )

    def settled(self) -> Iterator[Settled]:
        yield settled(term("optimal-value"), self._value)

    def statement(self) -> tuple[Exhibit, ...]:
        steps = (
            tr("Write down the first simplex tableau."),
            tr(
                "Solve the problem by the revised simplex method. The column with the most negative reduced "
                "cost enters; on a tie, choose freely."
            ),
            tr(
                "For each iteration give: {known}. The last iteration, which finds the optimum, has no d "
                "and no pivot.",
                known=tuple(map(term, KEYS)),
            ),
            tr("Give an optimal solution and its value, and compare them with linprog's."),
        )
        return (
            Math(r"c^T x \to \min,\qquad Ax = b,\qquad x \ge 0"),
            programme_table(self._form),
            Steps(steps),
        )

    def advice(self) -> tuple[Text, ...]:
        return IN_FRACTIONS, tr(
            "Leave spare iterations empty, or copy one if you need more. Number a column as its variable, "
            "or by its place in its matrix, but in one way throughout."
        )

    def model(self) -> Answers:
        parts = [filled_with("first-tableau", *self._first.rows, self._first.cost)]
        for k, at in enumerate(self._path, 1):
            tableau, inverted = at.tableau, inverse_of(self._data, at.tableau.basis)
            assert inverted
            shown = quantities(
                self._data, tableau.basis, tableau.nonbasic, inverted, at.pivot.column if at.pivot else None
            )
            parts += [
                filled_with("iteration", [k]),
                *(filled_with(key, *rows) for key, rows in shown.items()),
            ]
            if at.pivot and at.pivot.row is not None:
                parts += [
                    filled_with("entering", [at.pivot.column + 1]),
                    filled_with("leaving", [tableau.basis[at.pivot.row] + 1]),
                ]
        return Answers(
            parts=(
                *parts,
                filled_with("optimum", self._vertices[0]),
                filled_with("optimal-value", [self._value]),
            )
        )

    def solution(self) -> tuple[Exhibit, ...]:
        return tuple(self._solution())

    def _solution(self) -> Iterator[Exhibit]:
        yield Heading(tr("Answer"))
        yield Paragraph(
            tr(
                "The least value is {value} ≈ {rounded}. Iterations: {n}.",
                value=self._value,
                rounded=round(float(self._value), 6),
                n=len(self._path),
            )
        )
        names = tuple(verbatim(typeset(name)) for name in self._form.names)
        yield Table(
            (Group(None, names),), tuple(tuple(map(Datum, x)) for x in self._vertices[:20]), term("optimum")
        )
        several = tr(
            "There are several optimal vertices. linprog may return another than the hand method, and each "
            "earns the points."
        )
        yield Paragraph(
            several
            if self._vertices[1:]
            else tr("The optimum is unique, so linprog has to return the same point.")
        )
        if any(
            len(at.method.moves(self._form, at.tableau)) > 1
            for at in self._path
            if isinstance(at.method, RevisedSimplex)
        ):
            yield Paragraph(tr("There is a tie on the way, so other paths are right too."))
        yield Heading(term("first-tableau"))
        yield from tableau_table(self._first)
        for k, at in enumerate(self._path, 1):
            yield Heading(tr("Iteration {k}", k=k))
            cells = at.method.described(at)
            pivot = tr(
                "{enter} enters and {leave} leaves.",
                enter=worded(cells["enter"]),
                leave=worded(cells["leave"]),
            )
            yield from parts_of(at.method.shown(at))
            yield Paragraph(
                pivot if at.pivot else tr("No reduced cost is negative, so this basis is optimal.")
            )

    def judge(self, answers: Answers) -> Judgement:
        iterations, unread = _iterations(answers), answers.unread(1)
        end = None
        if len(iterations) > MOST_STEPS:
            path = TOO_LONG
        elif iterations:
            start = Position(self._data, self._first.basis, self._first.nonbasic)
            steps, end = judge_path(start, iterations, self.precision)
            path = in_steps(steps, unread)
        else:
            path = absent(tr("No iterations were found."), unread, answers.file)
        outcomes = (
            unless_unread(self._judge_tableau(answers, end), answers.unread(3)),
            path,
            unless_unread(judge_optimum(self._vertices, self._value, end, answers, self.precision), unread),
            prose(answers),
        )
        findings = tuple(map(Finding, self.items, outcomes))
        return Judgement(findings, exhibits=lambda: tuple(_own(answers, iterations, marked_in(findings))))

    def _judge_tableau(self, answers: Answers, end: Position | None) -> Outcome:
        written = answers.filled("first-tableau")
        if written is None:
            return outcome_of([left_blank(term("first-tableau"))], answers.file, verbatim(""))

        def flaws_from(data: Data) -> list[Flaw]:
            first = tableau_of(data, self._first.basis, inverse_of(self._data, self._first.basis) or ())
            raw = (*(column[-1] for column in data.columns), ZERO)
            return tableau_flaws(written, first.rows, [first.cost, raw], self.precision)

        flaws = flaws_from(self._data)
        if flaws and end and not flaws_from(end.data):  # a number that the work goes on from is no mere slip
            flaws = [replace(flaw, mistake=None) for flaw in flaws]
        return outcome_of(flaws, written.address, tr("This is the problem's tableau."))


def _iterations(answers: Answers) -> list[Iteration]:
    """An iteration ends at the next heading, or where one of its labels comes again."""
    found: list[dict[str, Filled]] = [{}]
    for part in (part for part in answers.parts if isinstance(part, Filled)):
        if part.key == "iteration" or part.key in found[-1]:
            found.append({})
        if part.key in KEYS and re.search(r"\w", text_of(part.cells)):
            found[-1][part.key] = part
    return [iteration for iteration in found if len(iteration) > 1]


def _own(answers: Answers, iterations: Sequence[Iteration], marked: set[str]) -> Iterator[Exhibit]:
    """Only the parts that hold a fault, since the whole runs to pages."""
    groups = [(term("first-tableau"), [answers.filled("first-tableau")])]
    groups += [
        (tr("Iteration {k}", k=k), list(iteration.values())) for k, iteration in enumerate(iterations, 1)
    ]
    groups += [(term("optimum"), [answers.filled("optimum"), answers.filled("optimal-value")])]
    for title, group in groups:
        arrays = list(filter(None, group))
        if any(cell.address in marked for array in arrays for row in array.rows for cell in row):
            yield Heading(title)
            yield from own_arrays(arrays, marked)
