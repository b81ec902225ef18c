"""Hold one table against what its method can print."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from grader.checks.tolerances.assess import Assessment, Freedom, Reruns, assess
from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.properties import Rows, filled_rows, order_faults
from grader.checks.tolerances.stage_properties import (
    copied_faults,
    eased,
    end_faults,
    leaving_faults,
    penalised_faults,
    step_faults,
)
from grader.checks.tolerances.stages import dash_faults, hasty_faults, penalty_reruns, whole_readings
from grader.checks.tolerances.subproblems import Schedule, barrier_faults, shifted_faults
from grader.findings import Verdict
from grader.mistakes.tolerances.inquest import Cause
from grader.mistakes.tolerances.penalties import PenaltyTable, mirrored
from grader.mistakes.tolerances.schedules import shown_reruns
from reference.region import ConstrainedObjective
from reference.vector import Vector


@dataclass(frozen=True)
class Checked:
    """`faults` are those besides the mismatches in `found`."""

    found: Assessment
    faults: Sequence[RowFault]
    cause: Callable[[Verdict], Cause | None]

    @property
    def is_clean(self) -> bool:
        return not (self.faults or self.found.faults)


def solver_run(f: ConstrainedObjective, claims: Sequence[PointClaim], *, is_sqp: bool) -> Checked:
    rows = filled_rows(claims)
    faults = [
        *order_faults(claims),
        *copied_faults(rows, is_barrier=False, is_solver=True),
        *end_faults(f, rows, is_feasible=True),
        *(leaving_faults(f, rows) if is_sqp else ()),
    ]
    return Checked(Assessment(), faults, lambda _: mirrored(f, rows))


@dataclass(frozen=True)
class PenaltyRun:
    f: ConstrainedObjective
    is_interior: bool
    schedule: Schedule
    start: Vector | None
    claims: Sequence[PointClaim]
    twin: Sequence[PointClaim] = ()  # the same method's table from the other start

    @property
    def _rows(self) -> Rows:
        return filled_rows(self.claims)

    def checked(self) -> Checked:
        if self.start is None or (self.is_interior and not (self.f.g(self.start) < 0).all()):
            return self._against(Reruns((), (), Freedom.ANY), Assessment())
        problem = replace(self.f.problem, start=tuple(self.start.tolist()))
        reruns = penalty_reruns(self.is_interior, problem, self.schedule, self._rows)
        if self.is_interior and not reruns.courses:
            return self._against(shown_reruns(problem, self._rows) or reruns, Assessment())
        checked = self._against(reruns, assess(reruns, self.claims))
        if self.is_interior or checked.is_clean or not (self.schedule.rho and self._rows):
            return checked
        # Many books write the penalty without the factor ½, which doubles ρ.
        reruns = penalty_reruns(False, problem, replace(self.schedule, rho=2 * self.schedule.rho), ())
        if not any(whole_readings(reruns, self.claims, 0.0)):
            return checked
        doubled = self._against(reruns, assess(reruns, self.claims))
        return doubled if doubled.is_clean else checked

    def _against(self, reruns: Reruns, found: Assessment) -> Checked:
        f, claims, rows = self.f, self.claims, self._rows
        table = PenaltyTable(f, self.is_interior, claims, reruns)
        if table.is_a_step_late:
            return Checked(Assessment(), [], table.cause)
        unsettled = [(row, claim) for row, claim in rows if row not in found.matched]
        unsolved = (barrier_faults if self.is_interior else shifted_faults)(f, rows, self.schedule)
        # Counted from 0, the row numbered 1 is two steps from the start.
        is_second = found.reading and found.reading.offset == -1 and 0 in found.matched
        steps = step_faults(rows, None if is_second else self.start) if unsettled else ()
        faults = [
            *eased([*order_faults(claims), *steps], rows),
            *penalised_faults(claims, found, self.is_interior and self.schedule.barrier != "inverse"),
            *end_faults(f, unsettled, is_feasible=self.is_interior),
            *(copied_faults(rows, is_barrier=self.is_interior) if unsettled else ()),
            *dash_faults(reruns, claims, self.twin),
            *hasty_faults(reruns, claims, found),
            *(fault for fault in (unsolved if unsettled else ()) if fault.row not in found.matched),
        ]
        return Checked(found, faults, table.cause)
