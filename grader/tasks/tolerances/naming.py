"""Put the mistake behind an ε-table on its outcome."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from grader.checks.tolerances.assess import ANCHORS, Assessment
from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.properties import filled_rows, is_one_point
from grader.findings import Outcome, Verdict
from grader.language import joined, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.tolerances.inquest import Cause
from grader.mistakes.tolerances.logged import copied_last_point, is_mistyped, is_one_cell_off, mislogged
from grader.tasks.tolerances.tables import VALUES, cells_at
from reference.problem import Problem

_EARN_NOTHING = {Mistake.ANOTHER_METHOD, Mistake.MATRIX_UNUSED, Mistake.OPTIMUM_IN_EVERY_ROW}


@dataclass(frozen=True)
class Naming:
    """`faults` and `found` are what the outcome was made from."""

    problem: Problem
    claims: Sequence[PointClaim]
    faults: Sequence[RowFault]
    found: Assessment

    def named(self, outcome: Outcome, inquest: Callable[[Verdict], Cause | None]) -> Outcome:
        """A faulty run that gives the rows makes the table wrong, even if it passed by its properties."""
        is_wrong = outcome.verdict is Verdict.WRONG
        if is_wrong and (printed := mislogged(self.problem, self.claims, self.faults, self.found)):
            return printed.told(outcome, outcome.message)
        if sum(fault.columns == ("f",) for fault in self.faults) > (len(filled_rows(self.claims)) > 1):
            return outcome  # no run on this f gives such rows
        cause: Cause | None = None
        if self._is_copied(outcome):
            cause = diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW)
        elif len(self.found.matched) < len(self.claims) or self.found.is_rough:
            cause = inquest(
                outcome.verdict if is_wrong or outcome.verdict is Verdict.REVIEW else Verdict.CORRECT
            )
        if cause:
            return self.convicted(outcome, cause)
        return replace(outcome, mistake=Mistake.SLIP_IN_ONE_CELL) if is_wrong and self._is_slip() else outcome

    @property
    def _sure(self) -> list[RowFault]:
        return [fault for fault in self.faults if fault.verdict is not Verdict.REVIEW]

    def _is_copied(self, outcome: Outcome) -> bool:
        rows = filled_rows(self.claims)
        # A run that has converged may print one point too, but its values of f still differ.
        if not rows or len({claim.f and claim.f.value for _, claim in rows}) > 1:
            return False
        # A run that jams shows one point too, but not the optimum.
        is_astray = any(
            fault.row == rows[-1][0] and fault.columns != ("iterations",) for fault in self.faults
        )
        repeats = len({fault.row for fault in self._sure}) - 1
        is_evident = outcome.verdict is Verdict.WRONG and not is_astray and is_one_point(rows, repeats)
        return is_evident or copied_last_point(self.claims, self.found)

    def _is_slip(self) -> bool:
        """One row is at fault, and a rerun that gives the others differs from it in one cell."""
        rows, matched = {fault.row for fault in self._sure}, self.found.matched
        unmatched = set(range(len(self.claims))) - matched
        values = [fault for fault in self._sure if fault.columns[0] in VALUES]
        filled = {row for row, _ in filled_rows(self.claims)}
        if len(unmatched) == 1 and len(matched & filled) >= ANCHORS:
            (row,) = unmatched
            return all(fault.row == row for fault in values) and is_one_cell_off(self.claims[row], self.found)
        is_doubted = any(fault.row not in rows for fault in self.faults)
        is_lone = len(rows) == len(values) == 1 and not is_doubted and len(filled) > ANCHORS
        return is_lone and (not unmatched or is_mistyped(self.problem, self.claims[values[0].row]))

    def convicted(self, outcome: Outcome, cause: Cause) -> Outcome:
        claims, matched = self.claims, self.found.matched
        rows = [claim for row, claim in enumerate(claims) if row not in matched] or claims
        cells = [cell for claim in rows for cell in cells_at(claim, ("iterations", "x"))]
        credit = len(matched) / len(claims) if len(matched) > 1 else 0.0
        wrong = Outcome(
            Verdict.WRONG,
            tr("From ε = {tolerance}, the rows are not the method's.", tolerance=rows[0].tolerance),
            cells[0].address if cells else outcome.where,
            outcome.expected,
            credit=min(credit, outcome.credit) if outcome.verdict.is_fault else credit,
            marked=outcome.marked | {cell.address for cell in cells},
        )
        if not isinstance(cause, Diagnosis):
            return replace(wrong, message=joined(wrong.message, cause))
        return cause.told(
            replace(wrong, credit=0.0) if cause.mistake in _EARN_NOTHING else wrong, wrong.message
        )
