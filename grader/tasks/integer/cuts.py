"""Solve an integer programme by Gomory's cuts."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema
from grader.checks.exact import fraction_of
from grader.checks.polygons import is_whole, optimal_vertices
from grader.exhibits import Datum, Exhibit, Group, Heading, Math, Paragraph, Steps, Table
from grader.findings import Finding, Item, Outcome, Step, Verdict
from grader.language import Text, tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.integer import is_rounded_relaxation
from grader.sheets.form import Answers, Form
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import (
    Array,
    Cells,
    Filled,
    Listing,
    Records,
    Value,
    filled_with,
    numbers_in,
    text_of,
)
from grader.tasks.base import Judgement, Points, absent
from grader.tasks.integer.base import IntegerTask, Record, listing_of, records_in
from grader.tasks.integer.cut_path import SLACK_NAMES, CutPath, Subproblem
from grader.tasks.misprints import answer_flaws, ended_early
from grader.tasks.own_work import marked_in, own_arrays, own_listing
from grader.tasks.pivots.shown import IN_FRACTIONS
from grader.tasks.runs.plane import plane
from grader.tasks.runs.tables import typeset, worded
from grader.tasks.steps import (
    FOLLOWS,
    MOST_STEPS,
    TOO_LONG,
    Flaw,
    in_steps,
    outcome_of,
    unless_unread,
)
from reference.integer.gomory import Gomory
from reference.linear.program import ONE, Row, linear_equation, unit
from reference.result import Run

BLANK_ROWS = 16


class _Points(Schema):
    cuts: Points
    optimum: Points


class Cuts(IntegerTask[_Points]):
    NONNEGATIVE = True

    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant, _Points)
        if not all(is_whole((*row.a, row.b)) for row in self.program.rows):
            raise self._defect(
                tr("write the constraints with whole coefficients, so that their slacks are whole too")
            )
        count = len(self.program.rows)
        is_lettered = count <= len(SLACK_NAMES) and self.names == ("x", "y")
        self._slacks = list(SLACK_NAMES[:count]) if is_lettered else [f"x{i + 3}" for i in range(count)]

    @cached_property
    def _run(self) -> Run[Any]:
        return self._solved_by(Gomory(tie="first", safeguard=False))

    @cached_property
    def form(self) -> Form:
        outline = (
            (Records("problem", (("cut", 3), ("x", 2), ("f", 1)), BLANK_ROWS, self.names),),
            (Array("optimum", (1, 2)), Array("optimal-value")),
        )
        return Form(outline=outline, takes_fractions=True, also=(Array("cut", is_text=True),))

    @property
    def items(self) -> tuple[Item, ...]:
        return Item("cuts", tr("Cuts"), self._points.cuts), Item(
            "optimum", term("optimum"), self._points.optimum
        )

    def statement(self) -> tuple[Exhibit, ...]:
        names, count = (*self.names, *self._slacks), len(self._slacks)
        uppers = (row.as_upper_bounds[0] for row in self.program.rows)
        lines = [
            linear_equation(
                self.program.c,
                self.names,
                "→",
                "max" if self.program.maximize else "min",
                self.program.constant,
            ),
            *(linear_equation((*row.a, *unit(i, count)), names, "=", row.b) for i, row in enumerate(uppers)),
        ]
        steps = (
            tr("Solve the problem without the demand for whole numbers; call it L₀."),
            tr(
                "While the solution is fractional, add a Gomory cut and solve again. Take the cut from a "
                "row whose right side has the largest fractional part; on a tie, choose freely."
            ),
            tr(
                "For each subproblem give the added cut, the solution and its value. End with one integer "
                "optimum."
            ),
        )
        signs = tr(
            "The variables {names} are whole numbers, and at least 0.", names=tuple(map(typeset, names))
        )
        return *(Math(line.latex) for line in lines), Paragraph(signs), Steps(steps)

    def advice(self) -> tuple[Text, ...]:
        return IN_FRACTIONS, tr(
            "Write a cut as the three numbers a, b, c of ax + by ≤ c, or in one cell as an inequality or "
            "equation in any of the variables. Call the slacks of the cuts u1, u2, and so on. Leave spare "
            "rows empty, or add more."
        )

    def model(self) -> Answers:
        records = []
        for k, at in enumerate(self._run.states):
            record: dict[str, Sequence[Value]] = {"problem": [k], "x": at.x, "f": [self.program.value(at.x)]}
            records.append(record | ({"cut": [*at.inequality.a, at.inequality.b]} if k else {}))
        optimum = filled_with("optimum", self._run.states[-1].x)
        return Answers(parts=(listing_of(records), optimum, filled_with("optimal-value", [self.value])))

    def solution(self) -> tuple[Exhibit, ...]:
        states = self._run.states
        answer = tr(
            "The optimal value is {value}, and {n} cuts reach it at {point}. Integer optima in all: {count}.",
            value=self.value,
            n=len(states) - 1,
            point=worded(states[-1].x),
            count=len(self.optima),
        )
        columns = (
            term("problem"),
            tr("row"),
            tr("added cut"),
            tr("the same in {names}", names=self.names),
            *map(verbatim, self.names),
            verbatim("f"),
        )
        return (
            Heading(tr("Answer")),
            Paragraph(answer),
            Paragraph(
                tr(
                    "Where rows tie for the largest fractional part, or a subproblem has an optimal edge, "
                    "other sequences of cuts are right too."
                )
            ),
            Table((Group(None, columns),), tuple(self._row(k) for k in range(len(states)))),
            Heading(tr("The cuts on the region")),
            plane(self._run),
            plane(self._run, close_up=True),
        )

    def _row(self, k: int) -> tuple[Datum, ...]:
        at = self._run.states[k]
        cut: tuple[str | None, ...] = (None, None, None)
        if k:
            names = [*self.names, *self._slacks, *(f"u{i + 1}" for i in range(k))]
            forms = (
                linear_equation((*at.cut[:-1], ONE), names, "=", at.cut[-1]),
                linear_equation(at.inequality.a, self.names, "<=", at.inequality.b),
            )
            cut = tuple(
                map(typeset, (names[at.tableau.names.index(at.source)], *(form.text for form in forms)))
            )
        return tuple(map(Datum, (typeset(f"L{k}"), *cut, *at.x, self.program.value(at.x))))

    def judge(self, answers: Answers) -> Judgement:
        records, unread = records_in(answers), answers.unread(1)
        solved = [record for record in records if record.get("x") or record.get("f")]
        end = None
        if len(records) > MOST_STEPS:
            path = TOO_LONG
        elif solved:
            steps, end = CutPath(
                self.program, solved, _cuts_in(answers, records, solved), self.precision
            ).judged()
            path = in_steps([*steps[: len(solved)], *self._rest(steps, len(solved), end, answers)], unread)
        else:
            path = absent(tr("No table of subproblems was found."), unread, answers.file)
        findings = tuple(
            map(Finding, self.items, (path, unless_unread(self._judge_optimum(answers, end), unread)))
        )
        return Judgement(findings, exhibits=lambda: tuple(self._feedback(answers, marked_in(findings))))

    def _rest(self, steps: Sequence[Step], count: int, end: Subproblem, answers: Answers) -> Iterator[Step]:
        """Why the work stops after `count` subproblems. One cut short of the end, rounding often hits it."""
        answer = tuple(map(fraction_of, _answer(answers)))
        for rest in steps[count:]:
            is_rounded = any(is_rounded_relaxation(answer, x) for x in end.points)
            fits = {
                Mistake.RELAXATION_ROUNDED: is_rounded,
                Mistake.WRONG_NUMBER_OF_STEPS: answer in self.optima and (rest.weight == 1 or not is_rounded),
            }
            # Only the answer tells whether rows are left out, or the student never meant to cut again.
            found = [mistake for mistake in fits if fits[mistake]]
            yield ended_early(rest, steps[:count], *found) if found else rest

    def _judge_optimum(self, answers: Answers, end: Subproblem | None) -> Outcome:
        point, value = answers.filled("optimum"), answers.filled("optimal-value")
        cells, stated = _answer(answers), numbers_in(value.cells)[:1] if value else []
        relaxed = [*optimal_vertices(self.program), *(end.passed if end else ())]
        answer, rounded = tuple(map(fraction_of, cells)), [*optimal_vertices(self.program)]
        if end and end.is_sound and not end.is_astray:
            rounded += end.points
        elif end and (not end.is_sound or any(is_rounded_relaxation(answer, x) for x in end.points)):
            rounded = []  # it comes from a last subproblem that is wrong for another reason
        rivals = {
            Mistake.WRONG_RESULT: [x for x in relaxed if not is_whole(x)],
            Mistake.RELAXATION_ROUNDED: [answer for x in rounded if is_rounded_relaxation(answer, x)],
        }

        def flaws(points: Sequence[Row]) -> list[Flaw]:
            found = answer_flaws(term("optimum"), cells, self.precision, points, rivals)
            # Beside a wrong point, its own value says nothing new.
            others = {Mistake.WRONG_RESULT: [] if found else [(self.program.value(x),) for x in relaxed]}
            best = [(self.program.value(points[0]),)]
            return found + (
                answer_flaws(term("optimal-value"), stated, self.precision, best, others) if stated else []
            )

        faults, where = flaws(self.optima), point.address if point else answers.file
        own = [x for x in end.points if is_whole(x)] if end and end.is_astray else []
        if faults and own:  # it is then read off the student's own last subproblem
            misread = flaws(own)
            if not misread:
                return Outcome(Verdict.FOLLOWS, FOLLOWS, where)
            faults = misread if any(flaw.mistake for flaw in misread) else faults
        if end and not any(map(is_whole, end.points)):  # there was no whole point to miscopy
            faults = [
                replace(f, mistake=None) if f.mistake is Mistake.SLIP_IN_ONE_CELL else f for f in faults
            ]
        return outcome_of(faults, where, tr("This is an optimal solution."))

    def _feedback(self, answers: Answers, marked: Collection[str]) -> Iterator[Exhibit]:
        yield Heading(tr("Your work"))
        yield from (
            own_listing(part, marked, self.names)
            for part in answers.parts
            if isinstance(part, Listing) and part.rows
        )
        yield from own_arrays((part for part in answers.parts if isinstance(part, Filled)), marked)


def _answer(answers: Answers) -> Sequence[Cell]:
    point = answers.filled("optimum")
    return (numbers_in(point.cells, 2)[:2] or point.cells) if point else ()


def _cuts_in(answers: Answers, records: Sequence[Record], solved: Sequence[Record]) -> list[Cells]:
    """In order: beside the subproblem that each makes or comes from, or listed apart."""

    def cut(record: Record) -> Cells:
        return record.get("cut", ()) if re.search(r"\d", text_of(record.get("cut", ()))) else ()

    if any(map(cut, solved)):
        return [cut(record) for record in solved[0 if cut(solved[0]) else 1 :]]
    lines = [part.cells for part in answers.parts if isinstance(part, Filled) and part.key == "cut"]
    # "Cut 1" leaves its number among the cells.
    return [
        *filter(None, map(cut, records)),
        *(own[len(own) in (2, 4) and own[0].text.isdigit() :] for own in lines if own),
    ]
