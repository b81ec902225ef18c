"""Any iteration table, checked against a method and a problem with no assignment file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from grader.checks.stepwise.columns import Numbers, numbers_of, step_numbers
from grader.checks.stepwise.conventions import Convention, conventions, longer_plans
from grader.checks.stepwise.explain import Explanation, explain
from grader.checks.stepwise.readings import readings
from grader.exhibits import Curve, Exhibit, Group, Table
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.stepwise.inquiry import Account, Inquiry
from grader.sheets.labels import term
from grader.sheets.listing import Column
from grader.tasks.base import Judgement
from grader.tasks.drawing import as_written, definition, log_plot
from grader.tasks.table_ending import judge_ending
from grader.tasks.table_result import Stated, judge_result, stated_number
from grader.tasks.table_rows import judge_columns, judge_counter, name_of, row_outcomes
from reference.driver import drive
from reference.problem import Problem
from reference.solving import require_fit
from reference.trace import Limits
from reference.univariate.base import Objective, ScalarState, scalar_method

Followed = tuple[Judgement, Sequence[ScalarState]]  # with the student's own state after each step


@dataclass(frozen=True)
class TableCheck:
    method: str
    problem: Problem
    settings: Mapping[str, Any]
    limits: Limits

    def judge(self, columns: Sequence[Column], stated: Stated | None = None) -> Judgement:
        """`stated` is what the lines under the table give as the result."""
        return self.followed(columns, stated)[0]

    def followed(self, columns: Sequence[Column], stated: Stated | None = None) -> Followed:
        # What is wrong with the problem or a pinned setting is the user's to mend, not a fault of the table.
        method = scalar_method(self.method, **self.settings)
        require_fit(method, self.problem)
        drive(method, self.problem, Limits(10), Objective(self.problem))
        rows, tried = len(columns[0].cells), []
        for inquiry in self._inquiries(columns):
            tried.append((self._judged(inquiry, None, stated or {}, rows), inquiry))
            if not _doubts(tried[-1][0][0]):
                break
        tried.sort(key=lambda pair: _doubts(pair[0][0]))
        best = tried[0][0]
        if not (_has_fault(best[0]) or tried[0][1].ends_in_nan):
            return best
        accounts = [(account, inquiry) for _, inquiry in tried if (account := inquiry.account())]
        if not accounts:
            return best
        account, inquiry = max(accounts, key=lambda pair: pair[0].is_whole)
        named = self._judged(inquiry, account, stated or {}, rows)
        return named if _has_fault(named[0]) else best

    def _inquiries(self, columns: Sequence[Column]) -> Iterator[Inquiry]:
        for table in readings(numbers_of(columns), self.method, self.problem):
            rows, tolerance = step_numbers(table)[-1] + 1, self.limits.tolerance
            candidates = conventions(self.method, self.problem, self.settings, table, rows, tolerance)
            yield (first := self._explained(table, candidates))
            if (
                first.found
                and not first.found.faults
                and (longer := longer_plans(first.found.convention, candidates))
            ):
                second = self._explained(table, longer)
                if second.found and not second.found.faults:
                    yield second

    def _explained(self, table: Sequence[Numbers], candidates: Sequence[Convention]) -> Inquiry:
        found = explain(table, candidates)
        return Inquiry(
            self.method, self.problem, table, candidates, found if found and found.has_points(table) else None
        )

    def _judged(self, inquiry: Inquiry, account: Account | None, stated: Stated, rows: int) -> Followed:
        """`rows` counts those too that this reading of the table leaves out."""
        table, found = inquiry.table, inquiry.sound(account)
        known = account if account and account.reach == len(table[0].cells) else None
        own = known.found if known else found
        if own is None:
            message = tr("No column shows the points that this method gives for this problem.")
            outcome = Outcome(Verdict.WRONG, message, table[0].column.cells[0].address)
            outcome = account.diagnosis.told(outcome) if account and account.diagnosis else outcome
            return Judgement((Finding(Item("table", tr("Table"), rows), outcome),)), ()
        outcomes = [Outcome(Verdict.CORRECT, tr("This row is right."))] * (rows - len(table[0].cells))
        outcomes += row_outcomes(table, found, account)
        # A mistake that has cost rows does not cost the ending that follows from it as well.
        is_told = any(outcome.verdict.is_fault for outcome in outcomes)
        findings = (
            *(Finding(Item(f"row {n}", tr("Row {n}", n=n), 1), o) for n, o in enumerate(outcomes, 1)),
            *judge_counter(table, own, self.method),
            *judge_ending(
                table, own if is_told or not found else found, self.limits, known, stated_number(stated, "x")
            ),
            *judge_result(own, stated, is_explained=known is not None),
            *judge_columns(table, own, account, outcomes),
        )
        marked = {address for finding in findings for address in finding.outcome.marked}
        notes = tuple(self._notes(table, found or own, step_numbers(table)))
        judgement = Judgement(findings, notes, lambda: self._exhibits(table, found or own, marked))
        return judgement, found.walked.states if found else ()

    def _notes(self, table: Sequence[Numbers], found: Explanation, steps: list[int]) -> Iterator[Text]:
        names = tuple(
            joined(name_of(table, at), role.quantity.name, by=" → ") for at, role in found.roles.items()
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
        header = Group(None, tuple(name_of(table, at) for at in range(len(table))))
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


def _has_fault(judgement: Judgement) -> bool:
    return any(finding.outcome.verdict.is_fault for finding in judgement.findings)


def _doubts(judgement: Judgement) -> float:
    return sum(f.item.max_points - (f.points or 0) for f in judgement.findings)


def _errors(states: Sequence[ScalarState]) -> tuple[tuple[float, float], ...]:
    return tuple((k, state.error) for k, state in enumerate(states) if state.error)
