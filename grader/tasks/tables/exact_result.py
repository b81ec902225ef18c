"""The lines under an exact method's table that state its point and its value."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from grader.checks.digits import Written, written
from grader.checks.tableaux.layouts import carried
from grader.checks.tables.columns import PRECISION, columns_of
from grader.checks.tables.marks import ExactMarks, Marks
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.mistakes.methods.integer import is_rounded_relaxation
from grader.sheets.blocks import Page
from grader.sheets.grid import Cell
from reference.integer.branching import BranchAndBound
from reference.integer.gomory import Gomory
from reference.integer.knapsack import KnapsackMethod
from reference.linear.program import dot
from reference.region import ConstrainedObjective
from reference.result import Run

VALUE = re.compile(r"\bf(?:\*|_?opt|_?min|_?max|\([xх]\*\)) ?[=≈] ?(\S+)$")
DRIFT = 0.05  # of its size, up to which a number that is copied from the table stands for the exact one


def stated_result(cell: Cell, agrees: bool, mistake: Mistake | None = None) -> Finding:
    outcome = Outcome(Verdict.CORRECT, tr("The result agrees with the table's last rows."), cell.address)
    if not agrees:
        outcome = Outcome(
            Verdict.WRONG, tr("The result does not agree with the table's last rows."), cell.address
        )
    return _told(Finding(Item("result", tr("Stated result"), 1), outcome), mistake)


@dataclass(frozen=True)
class StatedResult:
    """`x` is the stated point, if there is one."""

    own: Run[Any]
    marks: Marks
    x: Sequence[Written]

    def findings(self, page: Page) -> tuple[Finding, ...]:
        """All of the table's, with the result's last."""
        found = self.marks.findings
        if not self.x or any(self._is_point(x) or self._is_exchanged(x) for x in self.marks.answers):
            result = (self._value_fault(page) if self.marks.answers else None) or (
                stated_result(self.x[0].cell, True) if self.x else None
            )
            return (*found, result) if result else tuple(found)
        mistake = next(self._point_mistakes(), None)
        if mistake is Mistake.RELAXATION_ROUNDED:  # which is then also why the table ends early
            found = [_ended_by(finding, mistake) for finding in found]
        elif not self.marks.answers:
            return tuple(found)
        return *found, stated_result(self.x[0].cell, False, mistake)

    @property
    def _passed(self) -> Sequence[Sequence[float]]:
        return self.marks.passed if isinstance(self.marks, ExactMarks) else ()

    @property
    def _is_lost(self) -> bool:
        """Whether a step is wrong for no known reason. The result may then rest on its numbers."""
        outcomes = (finding.outcome for finding in self.marks.findings if finding.item.id != "stop")
        return any(own.verdict is Verdict.WRONG and not own.mistake for own in outcomes)

    @property
    def _is_in_a_row(self) -> bool:
        stated, columns = [number.value for number in self.x], columns_of(self.marks.tables[-1])
        rows = ([n and n.value for n in row] for row in zip(*(c.numbers for c in columns), strict=True))
        return any(row[at : at + len(stated)] == stated for row in rows for at in range(len(row)))

    def _is(self, number: Written, value: float) -> bool:
        """Decimals that were carried on through the table have drifted."""
        if number.fits(value):
            return True
        cells = (cell for row in self.marks.tables[-1].rows for cell in row)
        is_copied = any(cell.number and abs(cell.number.value) == abs(number.value) for cell in cells)
        is_decimal = "/" not in number.cell.text and round(number.value, 1) != number.value
        # Each node of a tree is solved afresh, and a near value there is rather another node's.
        drift = 0 if isinstance(self.own._method, BranchAndBound) else DRIFT * abs(value)
        return number.fits(value, max(carried(value), drift) if is_copied and is_decimal else 0)

    def _is_point(self, point: Sequence[float]) -> bool:
        return len(point) == len(self.x) and all(map(self._is, self.x, point))

    def _is_exchanged(self, point: Sequence[float]) -> bool:
        """A tableau with no labels does not tell which of two equal columns is in the basis."""
        problem = self.own.problem
        for first, second in combinations(range(len(point)), 2) if problem.is_constrained else ():
            other = [point[{first: second, second: first}.get(at, at)] for at in range(len(point))]
            if self._is_point(other) and math.isclose(problem.f(*other), problem.f(*point)):
                return ConstrainedObjective(problem).violation(np.array(other)) < 1e-9
        return False

    def _point_mistakes(self) -> Iterator[Mistake]:
        """The more special first."""
        stated, answers = [number.value for number in self.x], self.marks.answers
        is_tree = isinstance(self.own._method, BranchAndBound)
        if is_tree or isinstance(self.own._method, Gomory):
            reached = () if self._is_lost else (*self._passed[:1], *answers)
            relaxed = [self.own.states[0].x or (), *([*map(Fraction, x)] for x in reached)]
            if any(is_rounded_relaxation(stated, x) for x in relaxed):
                if is_tree and (stated in self._passed[-1:] or (self._is_lost and self._is_in_a_row)):
                    return  # it may as well be taken from that node
                yield Mistake.RELAXATION_ROUNDED
        if is_tree and self._is_lost:
            return
        if any(map(self._is_point, self._passed)):
            yield Mistake.WRONG_RESULT
        if any(self._is_point([-part for part in x]) for x in answers):
            yield Mistake.SIGN_FLIPPED
        if len(stated) == 2 and any(self._is_point(x[::-1]) for x in answers):
            yield Mistake.COLUMNS_SWAPPED

    def _value_fault(self, page: Page) -> Finding | None:
        end, f = self.marks.tables[-1].rows[-1][0].row, self.own.problem.f
        lines = (
            line.saying(m[1])
            for line in page.lines[::-1]
            if line.row > end and (m := VALUE.search(line.text))
        )
        if not (number := next(filter(None, written(list(lines)[:1], PRECISION)), None)):
            return None
        points = [x for x in self.marks.answers if self._is_point(x)] or self.marks.answers
        values = [f(*x) for x in points] + list(
            self.marks.values if isinstance(self.marks, ExactMarks) else ()
        )
        if any(self._is(number, value) for value in values):
            return None
        others = [f(*x) for x in self._passed]
        if isinstance(method := self.own._method, KnapsackMethod):
            others += [
                float(dot(method.objective(self.own.problem).weights, map(Fraction, x))) for x in points
            ]
        fits = {
            Mistake.SIGN_FLIPPED: any(self._is(number, -value) for value in values),
            Mistake.WRONG_RESULT: any(number.fits(value) for value in others),
        }
        mistake = next((mistake for mistake in fits if fits[mistake]), None)
        if not mistake and self.marks.doubts:  # it may well follow from the table's own wrong numbers
            return None
        return stated_result(number.cell, False, mistake)


def _ended_by(finding: Finding, mistake: Mistake) -> Finding:
    is_early = finding.item.id == "stop" and finding.outcome.verdict.is_fault
    return Finding(finding.item, diagnosed(mistake).told(finding.outcome)) if is_early else finding


def _told(finding: Finding, mistake: Mistake | None) -> Finding:
    outcome = finding.outcome
    return replace(finding, outcome=diagnosed(mistake).told(outcome, outcome.message)) if mistake else finding
