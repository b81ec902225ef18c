"""Send a table to the check that suits its method, and show the student's own numbers with the verdicts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from grader.checks.digits import written
from grader.checks.tableaux.follow import check_tableaux, check_vertices, unmatched
from grader.checks.tableaux.nodes import NodeCheck
from grader.checks.tableaux.rules import Rules
from grader.checks.tableaux.trees import Packings, Relaxations, Tree
from grader.checks.tableaux.workings import workings
from grader.checks.tables.columns import PRECISION, Column, columns_of, coordinates
from grader.checks.tables.marks import Marks, as_a_whole, no_points, not_recognised, stopping
from grader.checks.tables.variations import Settings, named
from grader.checks.tables.working import check_working
from grader.errors import InputError
from grader.exhibits import Datum, Exhibit, Group, Table
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import tr, verbatim
from grader.mistakes.endings import misreported, misvalued
from grader.mistakes.iterates import check_iterates
from grader.sheets.blocks import Block, Page
from grader.sheets.grid import Cell
from grader.sheets.labels import plain
from grader.sheets.numbers import split_numbers
from grader.tasks.base import Judgement
from grader.tasks.drawing import as_written
from grader.tasks.runs.tables import statement
from reference.calculation import Calculation
from reference.integer.branching import BranchAndBound
from reference.integer.knapsack import KnapsackBranching, KnapsackMethod
from reference.linear.pivoting import ExactMethod
from reference.linear.revised import RevisedSimplex
from reference.methods import kind_of
from reference.problem import Problem
from reference.result import Run
from reference.solving import run
from reference.trace import Limits

_RESULT = re.compile(r"[xх](?:\*|_?opt|_?min|_?max)? ?[=≈] ?[(\[]([^()]*)[)\]]")
_VALUE = re.compile(r"\bf(?:\*|_?opt|_?min|_?max|\([xх]\*\)) ?[=≈] ?(\S+)$")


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
        findings = (*marks.findings, *self._result(page, marks))
        marked = {address for finding in findings for address in finding.outcome.marked}
        problem = statement(own) if method.needs_formula else ()
        return Judgement(findings, tuple(marks.notes), lambda: (*problem, *own_tables(marks.tables, marked)))

    def marks(self, page: Page, method: Any, own: Run[Any]) -> Marks:
        if isinstance(method, Calculation | KnapsackMethod) and not isinstance(method, KnapsackBranching):
            return self._worked(page)
        table = self._main(page)
        if not isinstance(method, ExactMethod):
            return check_iterates(table, self.name, self.problem, self.settings, self.limits)
        columns = columns_of(table)
        points = coordinates(
            columns, self.problem, [[float(v) for v in at.x] for at in own.states[:20] if at.x]
        )
        others = [column for column in columns if column not in points]
        if isinstance(method, BranchAndBound | KnapsackBranching):
            return self._tree(table, points, others, method, own)
        rules = Rules(method, own, self.settings)
        is_list = points and any((c.is_f and len(page.blocks) == 1) or plain(c.header) == "k" for c in others)
        marks = None if is_list else check_tableaux(page.blocks, rules, self.limits)
        if is_list or (points and len(page.blocks) == 1 and not marks):
            return check_vertices(table, points, others, rules, self.limits)
        if isinstance(method, RevisedSimplex) and (not marks or marks.doubts):
            return min(filter(None, (marks, self._worked(page))), key=lambda m: m.doubts / len(m.findings))
        return marks or unmatched(page.blocks, own.f)

    def _main(self, page: Page) -> Block:
        """The last table that numbers its steps under the variables' names, and else the largest."""
        tables = [table for table in page.joined() if table.size]
        names = {"k", *map(plain, self.problem.f.variables)}
        headed = [table for table in tables if names <= set(map(plain, table.header))]
        return headed[-1] if headed else max(tables, key=lambda table: table.size)

    def _tree(
        self, table: Block, points: list[Column], others: list[Column], method: Any, own: Run[Any]
    ) -> Marks:
        f = method.objective(self.problem)
        trees: list[Tree] = [Relaxations(f, self.settings)] if isinstance(method, BranchAndBound) else []
        if trees and not points and own.states[0].x:
            has_values = any(column.is_f for column in others)
            return as_a_whole([table], Verdict.REVIEW, not_recognised()) if has_values else no_points(table)
        trees = trees or [Packings(f, order) for order in (range(len(f.values)), f.by_density)]
        found = (NodeCheck(table, points, others, tree, self.problem).marks(self.limits) for tree in trees)
        return min(found, key=lambda marks: marks.doubts)

    def _worked(self, page: Page) -> Marks:
        best = None
        for settings, result, blocks in workings(self.name, self.problem, self.settings, self.limits):
            marks = check_working(page, blocks)
            findings = list(marks.findings)
            if not isinstance(result._method, Calculation) and findings[-1].item.id == "rows":
                findings[-1] = stopping(page.blocks[-1], is_early=True, is_sure=False)
            points = [x for x in (result.x, *(step.get("x") for step in result.steps)) if isinstance(x, list)]
            answers = [
                [float(v) for v in x] for x in points if not any(v is None or isinstance(v, str) for v in x)
            ]
            marks = replace(marks, findings=findings, notes=named(self.name, settings), answers=answers)
            best = marks if best is None or marks.doubts < best.doubts else best
            if not best.doubts:
                break
        assert best is not None
        return best

    def _result(self, page: Page, marks: Marks) -> Iterator[Finding]:
        """A closing line such as `x* = (1; 2)` has to agree with the last rows."""
        n = len(self.problem.f.variables)
        for line in page.lines[::-1] if marks.answers and marks.tables else ():
            found = _RESULT.match(line.text) if line.row > marks.tables[-1].rows[-1][0].row else None
            x = (
                [written([line.saying(text)], PRECISION)[0] for _, text in split_numbers(found[1], n)]
                if found
                else []
            )
            if found and len(x) == n and all(x):
                agrees = any(
                    all(c and c.fits(v, marks.spread) for c, v in zip(x, point, strict=True))
                    for point in marks.answers
                )
                verdict, message = Verdict.CORRECT, tr("The result agrees with the table's last rows.")
                if not agrees:
                    verdict, message = (
                        Verdict.WRONG,
                        tr("The result does not agree with the table's last rows."),
                    )
                outcome = Outcome(verdict, message, line.address)
                stated = [c for c in x if c]
                if diagnosis := None if agrees else misreported(stated, marks.path, self.problem):
                    outcome = diagnosis.told(outcome, message)
                outcome = (agrees and self._wrong_value(page, marks, line)) or outcome
                yield Finding(Item("result", tr("Stated result"), 1), outcome)
                return

    def _wrong_value(self, page: Page, marks: Marks, point: Cell) -> Outcome | None:
        """Of a line such as `f* = 3` next to the stated point."""
        for line in (line for line in page.lines if abs(line.row - point.row) <= 1):
            found = _VALUE.search(line.text)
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
