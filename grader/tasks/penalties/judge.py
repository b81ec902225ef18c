"""Judge the ε-tables of the penalty methods and of fmincon, and the verdicts on feasibility."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.checks.digits import Precision
from grader.checks.tolerances.claims import PointClaim, RowFault, point_claims
from grader.checks.tolerances.properties import entry_faults, filled_rows, value_faults
from grader.checks.tolerances.stage_properties import (
    outside_by,
)
from grader.checks.tolerances.subproblems import Schedule
from grader.findings import Outcome, Verdict
from grader.language import tr
from grader.sheets.labels import term
from grader.sheets.parts import Filled
from grader.tasks.base import UNANSWERED, for_a_person
from grader.tasks.penalties.runs import PenaltyRun, solver_run
from grader.tasks.steps import Flaw, outcome_of
from grader.tasks.tolerances.naming import Naming
from grader.tasks.tolerances.tables import Given, JudgedTable, at_a_cost, table_outcome
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.vector import Vector

INTERIOR, SHIFTED = "interior-penalty", "shifted-penalty"
SOLVERS = ("fmincon-interior-point", "fmincon-sqp")
# Up to this far outside, a point may be called feasible to within the accuracy of the run.
NEARLY_INSIDE = 1e-3


@dataclass(frozen=True)
class TableJudge:
    problem: Problem
    tolerances: Sequence[float]
    precision: Precision

    @cached_property
    def f(self) -> ConstrainedObjective:
        return ConstrainedObjective(self.problem)

    def columns(self, method: str | None) -> tuple[str, ...]:
        return "iterations", *self.problem.f.variables, "f", *(() if method in SOLVERS else ("penalised",))

    def start_of(self, table: Given) -> Vector | None:
        x = np.array(table.numbers("start-point", len(self.problem.f.variables)))
        return x if len(x) == len(self.problem.f.variables) and np.isfinite(self.f(x)) else None

    def is_inside(self, x: Vector) -> bool:
        return bool((self.f.g(x) < 0).all())

    def _claims(self, table: Given) -> list[PointClaim]:
        return point_claims(table.series, self.problem.f.variables, self.tolerances, self.precision)

    def judged(
        self, table: Given, start: Vector | None, twin: Given | None, *, from_inside: bool
    ) -> JudgedTable:
        """`twin` is the same method's table from the other start."""
        name, claims, others = table.method, self._claims(table), self._claims(twin) if twin else ()
        if name is None:
            message = tr("These columns name no method that the task knows, so a person has to look.")
            return JudgedTable(
                term("method"), claims, Outcome(Verdict.REVIEW, message, table.series.header.address)
            )
        checked = (
            solver_run(self.f, claims, is_sqp=name == SOLVERS[1])
            if name in SOLVERS
            else PenaltyRun(self.f, name == INTERIOR, _schedule(table), start, claims, others).checked()
        )
        found = checked.found
        faults = [
            *found.faults,
            *entry_faults(claims, self.columns(name)),
            *value_faults(self.f, filled_rows(claims)),
            *checked.faults,
            *(_unexplained_gaps(claims, is_solver=name in SOLVERS) if found.reading is None else ()),
        ]
        standard = tr(
            "Checked by properties, as the run is not fully determined: f agrees with x, the counts fit one "
            "run, and it ends near a KKT point."
        )
        outcome = Naming(self.problem, claims, faults, found).named(
            table_outcome(table.series, claims, faults, found, standard), checked.cause
        )
        if from_inside and start is not None and not self.is_inside(start):
            outcome = at_a_cost(
                outcome,
                tr("The start is not strictly inside the region."),
                table.lines["start-point"],
                len(claims),
            )
        elif name == INTERIOR and table.numbers("factor") == (1.0,):
            outcome = at_a_cost(
                outcome,
                tr("In the interior method ρ has to fall from one iteration to the next."),
                table.lines["factor"],
                2,
            )
        return JudgedTable(term(name), claims, outcome, found.reading if found.matched else None)

    def feasibility(self, table: JudgedTable, verdict: Filled | None) -> Outcome:
        """On the boundary, to within the digits and the accuracy of the run, either verdict is right."""
        if verdict is None or not verdict.cells:
            return UNANSWERED
        rows, right = filled_rows(table.claims), tr("This agrees with the constraints at your last point.")
        if not rows:
            if table.outcome.verdict is Verdict.CORRECT:
                return Outcome(
                    Verdict.CORRECT,
                    tr("The run reaches no ε, so there is no point to judge."),
                    verdict.address,
                )
            return Outcome(
                Verdict.REVIEW, tr("The run reaches no ε, so there is no point to judge."), verdict.address
            )
        if verdict.choice is None:
            return for_a_person(tr("Prose is marked by the instructor."), verdict.address)
        last = rows[-1][1]
        least, most = outside_by(self.f, last)
        is_right = (
            least <= max(NEARLY_INSIDE, last.tolerance)
            if verdict.choice == "yes"
            else most > 0 and (least > 0 or table.title != term(INTERIOR))
        )
        message = tr(
            "Put your last point into the constraints: fK(x) can differ from f(x) inside the region too."
        )
        expected = tr("Expected: {value}.", value=term("no" if verdict.choice == "yes" else "yes"))
        return outcome_of(
            [] if is_right else [Flaw(message, verdict.cells, expected)], verdict.address, right
        )


def _schedule(table: Given) -> Schedule:
    rho, factor = (next(iter(table.numbers(key)), None) for key in ("rho", "factor"))
    is_uniform = len(set(table.numbers("rho"))) == 1
    return Schedule(rho if is_uniform else None, factor, table.numbers("eta"), table.choice("barrier"))


def _unexplained_gaps(claims: Sequence[PointClaim], *, is_solver: bool) -> list[RowFault]:
    """A run may stall before its last ε. One that shows nothing at all needs a reason."""
    if filled_rows(claims):
        return []
    message = (
        tr("fmincon is not expected to fail here")
        if is_solver
        else tr("with no declared start and ρ, the failure cannot be run again")
    )
    return [RowFault(0, ("iterations",), message, Verdict.REVIEW)]
