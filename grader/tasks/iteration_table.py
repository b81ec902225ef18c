"""Any iteration table, checked against a method and a problem with no assignment file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from grader.checks.stepwise.columns import Numbers, numbers_of, step_numbers
from grader.checks.stepwise.conventions import Convention, conventions
from grader.checks.stepwise.explain import Explanation, explain
from grader.checks.stepwise.readings import readings
from grader.checks.stepwise.walk import Miss
from grader.exhibits import Curve, Exhibit, Group, Table
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr, verbatim
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.univariate import swapped_objectives
from grader.sheets.form import Entry
from grader.sheets.labels import recognise, term
from grader.sheets.listing import Column
from grader.tasks.base import Judgement
from grader.tasks.drawing import as_written, definition, log_plot
from grader.tasks.table_ending import judge_answer, judge_ending
from reference.driver import drive
from reference.problem import Problem
from reference.solving import require_fit
from reference.trace import Limits
from reference.univariate.base import Objective, ScalarState, scalar_method

Followed = tuple[Judgement, Sequence[ScalarState]]  # with the student's own state after each step
_NUMBERED_AFRESH = ("expansion", "box-davies-swann", "scan-refine", "scan-explore")


@dataclass(frozen=True)
class TableCheck:
    method: str
    problem: Problem
    settings: Mapping[str, Any]
    limits: Limits

    def judge(self, columns: Sequence[Column], answer: Entry | None = None) -> Judgement:
        """`answer` is the line under the table that states the result, if there is one."""
        return self.followed(columns, answer)[0]

    def followed(self, columns: Sequence[Column], answer: Entry | None = None) -> Followed:
        # What is wrong with the problem or a pinned setting is the user's to mend, not a fault of the table.
        method = scalar_method(self.method, **self.settings)
        require_fit(method, self.problem)
        drive(method, self.problem, Limits(10), Objective(self.problem))
        best = None
        for table in readings(numbers_of(columns), self.method, self.problem):
            judgement = self._judged(table, answer, skipped=len(columns[0].cells) - len(table[0].cells))
            if best is None or _doubts(judgement[0]) < _doubts(best[0]):
                best = judgement
            if not _doubts(best[0]):
                break
        assert best is not None
        return best

    def _judged(self, table: Sequence[Numbers], answer: Entry | None, skipped: int) -> Followed:
        steps = step_numbers(table)
        candidates = conventions(
            self.method, self.problem, self.settings, table, steps[-1] + 1, self.limits.tolerance
        )
        found = explain(table, candidates)
        if found is None or not any(role.quantity.is_point for role in found.roles.values()):
            message = tr("No column shows the points that this method gives for this problem.")
            outcome = Outcome(Verdict.WRONG, message, table[0].column.cells[0].address)
            return Judgement((Finding(Item("table", tr("Table"), len(steps) + skipped), outcome),)), ()
        diagnosis = self._diagnose(table, candidates) if found.faults > 1 else None
        outcomes = [Outcome(Verdict.CORRECT, tr("This row is right."))] * skipped
        outcomes += [self._row(table, found, row, diagnosis) for row in range(len(steps))]
        findings = (
            *(
                Finding(Item(f"row {n}", tr("Row {n}", n=n), 1), outcome)
                for n, outcome in enumerate(outcomes, 1)
            ),
            *judge_ending(found, self.limits, steps[-1] + 1, table[0].column.cells[-1].address),
            *judge_answer(found, answer),
            *_unchecked(table, found),
        )
        marked = {address for finding in findings for address in finding.outcome.marked}
        notes = tuple(self._notes(table, found, steps))
        return Judgement(findings, notes, lambda: self._exhibits(table, found, marked)), found.walked.states

    def _diagnose(self, table: Sequence[Numbers], candidates: Sequence[Convention]) -> Diagnosis | None:
        for objective, diagnosis in swapped_objectives(self.method):
            found = explain(table, candidates, objective, flawless=True)
            if found and not list(_unchecked(table, found)):
                return diagnosis
        return None

    def _row(
        self, table: Sequence[Numbers], found: Explanation, row: int, diagnosis: Diagnosis | None
    ) -> Outcome:
        where, shift = table[0].column.cells[row].address, found.shift
        if misses := [miss for miss in found.walked.misses if miss.seen.row == row]:
            return _missed(table, misses, diagnosis)
        if shift and shift.row == row:
            cells = [table[column].column.cells[row].address for column in sorted(shift.columns)]
            repeated, dropped = (
                tr("This row repeats the step before it."),
                tr("A step is left out before this row."),
            )
            return Outcome(
                Verdict.WRONG, repeated if shift.by < 0 else dropped, cells[0], marked=frozenset(cells)
            )
        if fault := self._unusable(table, found, row):
            return fault
        if row in found.walked.following or (shift and row > shift.row):
            return Outcome(Verdict.FOLLOWS, tr("This follows from your previous row."), where)
        return Outcome(Verdict.CORRECT, tr("This row is right."), where)

    def _unusable(self, table: Sequence[Numbers], found: Explanation, row: int) -> Outcome | None:
        """A row number that does not rise, or a cell that holds no number. The outer rows may have gaps."""
        index = next(
            (column for at, column in enumerate(table) if column.is_counter and at not in found.roles), None
        )
        if index and row and self.method not in _NUMBERED_AFRESH and index.heading != "stage":
            before, here = index.cells[row - 1 : row + 1]
            if before and here and here.value <= before.value:
                message, address = tr("The row's number does not rise."), here.cell.address
                return Outcome(Verdict.WRONG, message, address, marked=frozenset({address}))
        for at, role in found.roles.items():
            cell = table[at].column.cells[row]
            may_be_undefined = row in (0, len(table[at].cells) - 1) or not (
                role.quantity.is_point or role.quantity.is_value
            )
            if (
                cell.number
                or not cell.text.strip("-–—")
                or (may_be_undefined and recognise(cell.text, ["not-reached"]))
            ):
                continue
            message = tr("“{text}” cannot be read as an answer here.", text=cell.text[:40])
            verdict = Verdict.REVIEW if cell.mangled else Verdict.UNREADABLE
            return Outcome(verdict, message, cell.address, marked=frozenset({cell.address}))
        return None

    def _notes(self, table: Sequence[Numbers], found: Explanation, steps: list[int]) -> Iterator[Text]:
        names = tuple(
            joined(_name(table, at), role.quantity.name, by=" → ") for at, role in found.roles.items()
        )
        yield tr("Columns read as: {columns}.", columns=names)
        if remarks := tuple(found.convention.remarks(self.problem)):
            yield tr("Conventions found: {remarks}.", remarks=remarks)
        if steps[-1] >= len(steps):
            yield tr("The numbering skips some iterations; only the rows shown were checked.")
        if any(column.heading == "error" for at, column in enumerate(table) if at not in found.roles):
            yield tr("The error column is none of the usual estimates and was not checked.")

    def _exhibits(
        self, table: Sequence[Numbers], found: Explanation, marked: set[str]
    ) -> tuple[Exhibit, ...]:
        header = Group(None, tuple(_name(table, at) for at in range(len(table))))
        rows = zip(*(column.column.cells for column in table), strict=True)
        curves = (
            Curve(
                tr("reference"),
                _errors(found.run[: len(found.walked.states)]),
                0,
                markers=False,
                reveals=True,
            ),
            Curve(tr("your table"), _errors(found.walked.states), 1, line=False),
        )
        return (
            definition(self.problem.f, self.problem.interval),
            Table(
                (header,),
                tuple(tuple(as_written(cell, marked) for cell in row) for row in rows),
                term(self.method),
            ),
            *([log_plot(curves)] if len(curves[1].points) > 1 else []),
        )


def _doubts(judgement: Judgement) -> float:
    return sum(f.item.max_points - (f.points or 0) for f in judgement.findings)


def _name(table: Sequence[Numbers], at: int) -> Text:
    header = table[at].column.header
    return verbatim(header[:40]) if header else tr("column {n}", n=table[at].column.cells[0].column + 1)


def _missed(table: Sequence[Numbers], misses: Sequence[Miss], diagnosis: Diagnosis | None) -> Outcome:
    misses = sorted(misses, key=lambda miss: miss.seen.column)
    names = tuple(_name(table, miss.seen.column) for miss in misses)
    values = tuple(
        joined(n, m.expected, by=" = ") for n, m in zip(names, misses, strict=True) if m.expected is not None
    )
    if not values and any(miss.seen.quantity.position for miss in misses):
        message = tr("The method has no further step here.")
    elif any(miss.seen.quantity.is_point for miss in misses):
        from_start = tr("Not what the problem's interval or start gives: {columns}.", columns=names)
        message = (
            tr("Not what the step before gives: {columns}.", columns=names)
            if misses[0].seen.row
            else from_start
        )
    else:
        message = tr("The points are right, but not what is computed from them: {columns}.", columns=names)
    addresses = [miss.seen.written.cell.address for miss in misses]
    return Outcome(
        Verdict.WRONG,
        diagnosis.message if diagnosis else message,
        addresses[0],
        tr("Expected: {value}.", value=values) if values else None,
        diagnosis.mistake if diagnosis else None,
        marked=frozenset(addresses),
    )


def _unchecked(table: Sequence[Numbers], found: Explanation) -> Iterator[Finding]:
    for at, column in enumerate(table):
        is_constant = len({cell.value for cell in column.cells if cell}) == 1 and len(column.cells) > 2
        if not (at in found.roles or column.is_counter or is_constant or column.heading == "error"):
            message = tr("These numbers are nothing that the method computes, so they were not checked.")
            item = Item(f"column {column.column.cells[0].column + 1}", _name(table, at), 1)
            yield Finding(item, Outcome(Verdict.REVIEW, message, column.column.cells[0].address))


def _errors(states: Sequence[ScalarState]) -> tuple[tuple[float, float], ...]:
    return tuple((k, state.error) for k, state in enumerate(states) if state.error)
