"""Any iteration table, checked against a method and a problem with no assignment file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from grader.checks.stepwise.columns import Numbers, numbers_of, step_numbers
from grader.checks.stepwise.conventions import Convention, conventions
from grader.checks.stepwise.explain import Explanation, explain
from grader.checks.stepwise.quantities import quantities
from grader.checks.stepwise.walk import Miss
from grader.exhibits import Curve, Exhibit, Group, Table
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr, verbatim
from grader.mistakes.univariate import Diagnosis, swapped_objectives
from grader.sheets.labels import recognise, term
from grader.sheets.listing import Column
from grader.tasks.base import Judgement
from grader.tasks.drawing import as_written, definition
from grader.tasks.runs import log_plot
from reference.problem import Objective, Problem
from reference.trace import Limits, State

_COUNTED = ("expansion", "box-davies-swann", "passive-search", "scan", "scan-refine", "scan-explore")


@dataclass(frozen=True)
class TableCheck:
    method: str
    problem: Problem
    settings: Mapping[str, Any]
    limits: Limits

    def judge(self, columns: Sequence[Column]) -> Judgement:
        table = numbers_of(columns)
        steps = step_numbers(table)
        candidates = conventions(
            self.method, self.problem, self.settings, table, steps[-1] + 1, self.limits.tolerance
        )
        found = explain(table, candidates)
        if found is None or not any(_is_point(role.quantity.headings) for role in found.roles.values()):
            message = tr("No column shows the points that this method gives for this problem.")
            outcome = Outcome(Verdict.WRONG, message, columns[0].cells[0].address)
            return Judgement((Finding(Item("table", tr("Table"), len(steps)), outcome),))
        diagnosis = self._diagnose(table, candidates) if found.faults > 1 else None
        findings = (
            *(self._row(table, found, row, diagnosis) for row in range(len(steps))),
            *self._stop(table, found, steps[-1] + 1),
            *_unchecked(table, found),
        )
        marked = {address for finding in findings for address in finding.outcome.marked}
        return Judgement(
            findings, tuple(self._notes(table, found, steps)), lambda: self._exhibits(table, found, marked)
        )

    def _diagnose(self, table: Sequence[Numbers], candidates: Sequence[Convention]) -> Diagnosis | None:
        for objective, diagnosis in swapped_objectives(self.method):
            found = explain(table, candidates, objective, flawless=True)
            if found and not list(_unchecked(table, found)):
                return diagnosis
        return None

    def _row(
        self, table: Sequence[Numbers], found: Explanation, row: int, diagnosis: Diagnosis | None
    ) -> Finding:
        item = Item(f"row {row + 1}", tr("Row {n}", n=row + 1), 1)
        where = table[0].column.cells[row].address
        if misses := [miss for miss in found.walked.misses if miss.seen.row == row]:
            return Finding(item, _missed(table, misses, diagnosis))
        shift = found.shift
        if shift and shift.row == row:
            cells = [table[column].column.cells[row].address for column in sorted(shift.columns)]
            message = (
                tr("This row repeats the step before it.")
                if shift.by < 0
                else tr("A step is left out before this row.")
            )
            return Finding(item, Outcome(Verdict.WRONG, message, cells[0], marked=frozenset(cells)))
        if fault := self._unusable(table, found, row):
            return Finding(item, fault)
        if row in found.walked.following or (shift and row > shift.row):
            return Finding(item, Outcome(Verdict.FOLLOWS, tr("This follows from your previous row."), where))
        return Finding(item, Outcome(Verdict.CORRECT, tr("This row is right."), where))

    def _unusable(self, table: Sequence[Numbers], found: Explanation, row: int) -> Outcome | None:
        """A row number that does not rise, or a cell that holds no number. The outer rows may have gaps."""
        index = next(
            (column for at, column in enumerate(table) if column.is_counter and at not in found.roles), None
        )
        if index and row and self.method not in _COUNTED and index.heading != "stage":
            before, here = index.cells[row - 1 : row + 1]
            if before and here and here.value <= before.value:
                message, address = tr("The row's number does not rise."), here.cell.address
                return Outcome(Verdict.WRONG, message, address, marked=frozenset({address}))
        for column in (table[at] for at in found.roles):
            cell = column.column.cells[row]
            if cell.number or not cell.text.strip("-–—") or recognise(cell.text, ["not-reached"]):
                continue
            message = tr("“{text}” cannot be read as an answer here.", text=cell.text[:40])
            verdict = Verdict.REVIEW if cell.mangled else Verdict.UNREADABLE
            return Outcome(verdict, message, cell.address, marked=frozenset({cell.address}))
        return None

    def _stop(self, table: Sequence[Numbers], found: Explanation, rows: int) -> Iterator[Finding]:
        """Whether the table ends where it was asked to, by any of the usual tests."""
        iterations, tolerance = self.limits.iterations, self.limits.tolerance
        if self.method in _COUNTED or (iterations is None and tolerance is None):
            return
        f = Objective(found.convention.problem)
        states = [*found.walked.states, *found.run[len(found.walked.states) :][:1]]
        met = [_meets(f, before, at, tolerance) for before, at in pairwise(states)]
        is_full = iterations is not None and rows >= iterations
        too_long = (iterations is not None and rows > iterations + 1) or any(all(m) for m in met[:-4] if m)
        if too_long:
            verdict, message = Verdict.WRONG, tr("The table goes on after the method should have stopped.")
        elif is_full or any(map(any, met)) or len(found.run) <= len(found.walked.states):
            verdict, message = Verdict.CORRECT, tr("The table ends where it should.")
        else:
            verdict, message = Verdict.WRONG, tr("The table ends before the method should have stopped.")
        yield Finding(
            Item("stop", tr("Stopping"), 1), Outcome(verdict, message, table[0].column.cells[-1].address)
        )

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


def _is_point(headings: tuple[str, ...]) -> bool:
    return headings[0] in ("a", "b", "x", "x1", "best")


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
    elif any(miss.seen.quantity.position for miss in misses):
        message = tr("These do not follow from the step before: {columns}.", columns=names)
    else:
        message = tr("The points are right, but these do not agree with them: {columns}.", columns=names)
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


def _meets(f: Objective, before: State, at: State, tolerance: float | None) -> list[bool]:
    """Each of the usual stopping tests. A length may be held against twice the tolerance."""
    if tolerance is None:
        return []
    usual: tuple[str, ...] = ("b − a", "(b − a)/2", "|f′(x)|", "|Δx|", "|Δf|", "max(best − a, b − best)")
    if hasattr(at, "x1"):
        usual = (
            "b − a",
            "(b − a)/2",
            *([] if hasattr(at, "gap") and not hasattr(at, "remaining") else ["x2 − x1"]),
        )
    elif hasattr(at, "a") and not hasattr(at, "best"):
        usual = ("|f′(x)|", "|Δx|", "|Δf|")
    values = [q.of(f, before, at) for q in quantities(at, False) if q.symbol in usual]
    return [value <= tolerance * (1 + 1e-8) for value in values if value is not None]


def _errors(states: Sequence[State]) -> tuple[tuple[float, float], ...]:
    return tuple((k, state.error) for k, state in enumerate(states) if state.error)
