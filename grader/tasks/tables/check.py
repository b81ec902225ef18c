"""Send a table to the check that suits its method, and show the student's own numbers with the verdicts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from grader.checks.digits import Written, written
from grader.checks.tables.columns import PRECISION
from grader.checks.tables.marks import Marks, as_a_whole, not_recognised
from grader.checks.tables.variations import Settings
from grader.errors import InputError
from grader.exhibits import Datum, Exhibit, Group, Table
from grader.findings import Finding, Outcome, Verdict
from grader.language import tr, verbatim
from grader.mistakes.iterates.endings import misreported, misvalued
from grader.mistakes.iterates.marks import check_iterates
from grader.sheets.blocks import Block, Page
from grader.sheets.grid import Cell
from grader.sheets.labels import plain
from grader.sheets.numbers import split_numbers
from grader.tasks.base import Judgement
from grader.tasks.drawing import as_written
from grader.tasks.runs.tables import statement
from grader.tasks.tables.exact import ExactTable
from grader.tasks.tables.exact_result import VALUE, StatedResult, stated_result
from reference.calculation import Calculation
from reference.linear.pivoting import ExactMethod
from reference.methods import kind_of
from reference.problem import Problem
from reference.result import Run
from reference.solving import run
from reference.trace import Limits

_RESULT = re.compile(r"[xх](?:\*|_?opt|_?min|_?max)? ?[=≈] ?[(\[]([^()]*)[)\]]")


@dataclass(frozen=True)
class AnyTable:
    name: str
    problem: Problem
    settings: Settings
    limits: Limits

    def judge(self, page: Page, file: str) -> Judgement:
        # What is wrong with the problem or a pinned setting is the user's to mend, not a fault of the table.
        method = kind_of(self.name)(**self.settings)
        is_exact = isinstance(method, ExactMethod | Calculation)
        own = run(method, self.problem, iterations=None if is_exact else 1)
        has_numbers = isinstance(method, Calculation) or any(block.size for block in page.blocks)
        if not has_numbers and own.x is not None:
            raise InputError(file, tr("holds no table of numbers; put one iteration in each row"))
        with np.errstate(all="ignore"):
            marks = (
                self.marks(page, method, own)
                if has_numbers
                else as_a_whole((), Verdict.REVIEW, not_recognised())
            )
        x = self._stated(page, marks.tables)
        findings = (*marks.findings, *self._result(x, page, marks))
        if isinstance(method, ExactMethod) and marks.tables:
            findings = StatedResult(own, marks, x).findings(page)
        marked = {address for finding in findings for address in finding.outcome.marked}
        problem = statement(own) if method.needs_formula else ()
        return Judgement(findings, tuple(marks.notes), lambda: (*problem, *own_tables(marks.tables, marked)))

    def marks(self, page: Page, method: Any, own: Run[Any]) -> Marks:
        if isinstance(method, ExactMethod | Calculation):
            return ExactTable(
                self.name, self.problem, self.settings, self.limits, method, own, page, self._main
            ).marks()
        table = self._main(page)
        result = self._stated(page, [table])
        return check_iterates(table, self.name, self.problem, self.settings, self.limits, result)

    def _main(self, page: Page) -> Block:
        """The last table that numbers its steps under the variables' names, and else the largest."""
        tables = [table for table in page.joined() if table.size]
        names = {"k", *map(plain, self.problem.f.variables)}
        headed = [table for table in tables if names <= set(map(plain, table.header))]
        return headed[-1] if headed else max(tables, key=lambda table: table.size)

    def _stated(self, page: Page, tables: Sequence[Block]) -> list[Written]:
        """The point of a closing line such as `x* = (1; 2)`."""
        n = len(self.problem.f.variables)
        for line in page.lines[::-1] if tables else ():
            found = _RESULT.match(line.text) if line.row > tables[-1].rows[-1][0].row else None
            texts = [text for _, text in split_numbers(found[1], n)] if found else []
            x = [number for text in texts if (number := written([line.saying(text)], PRECISION)[0])]
            if len(x) == len(texts) == n:
                return x
        return []

    def _result(self, x: Sequence[Written], page: Page, marks: Marks) -> Iterator[Finding]:
        if not (x and marks.answers):
            return
        agrees = any(
            all(c.fits(v, marks.spread) for c, v in zip(x, point, strict=True)) for point in marks.answers
        )
        result = stated_result(x[0].cell, agrees)
        outcome = result.outcome
        if diagnosis := None if agrees else misreported(x, marks.path, self.problem):
            outcome = diagnosis.told(outcome, outcome.message)
        yield replace(result, outcome=(agrees and self._wrong_value(page, marks, x[0].cell)) or outcome)

    def _wrong_value(self, page: Page, marks: Marks, point: Cell) -> Outcome | None:
        """Of a line such as `f* = 3` next to the stated point."""
        for line in (line for line in page.lines if abs(line.row - point.row) <= 1):
            found = VALUE.search(line.text)
            value = written([line.saying(found[1])], PRECISION)[0] if found else None
            if value and (diagnosis := misvalued(value, marks.path, self.problem)):
                return diagnosis.told(Outcome(Verdict.WRONG, diagnosis.message, line.address))
        return None


def own_tables(tables: Sequence[Block], marked: set[str]) -> Iterator[Exhibit]:
    def datum(cell: Cell) -> Datum:
        if cell.number and "/" in cell.text:
            return Datum(Fraction(cell.number.value).limit_denominator(10**7), marked=cell.address in marked)
        return as_written(cell, marked)

    for n, table in enumerate(tables, 1):
        header = Group(None, tuple(verbatim(name[:40]) for name in table.header))
        rows = tuple(tuple(map(datum, row)) for row in table.rows)
        yield Table((header,), rows, tr("Your table no. {n}", n=n) if len(tables) > 1 else None)
