"""Judge the ε-tables of the unconstrained methods, start by start."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from grader.checks.digits import Precision
from grader.checks.tolerances.assess import ANCHORS, Assessment, Reruns, assess
from grader.checks.tolerances.claims import PointClaim, RowFault, point_claims
from grader.checks.tolerances.dashes import needless_dashes
from grader.checks.tolerances.descents import (
    ESTIMATES,
    GRADIENT_METHODS,
    LINE_SEARCHES,
    Declared,
    descent_reruns,
)
from grader.checks.tolerances.properties import (
    Rows,
    entry_faults,
    filled_rows,
    first_step_faults,
    gradient_faults,
    gradient_range,
    order_faults,
    value_faults,
)
from grader.findings import Outcome, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.tolerances.descents import DescentTable
from grader.sheets.labels import term
from grader.tasks.steps import followed
from grader.tasks.tolerances.naming import Naming
from grader.tasks.tolerances.tables import Given, JudgedTable, table_outcome
from reference.formula import Formula
from reference.problem import Problem
from reference.vector import Vector, VectorObjective, largest

SAME_START = 1e-6
# fminunc stops by itself near this share of the first gradient, unless it is told not to.
DEFAULT_STOP = 1e-5
TIE, TIED_STEPS = 1e-14, 2  # how near two values of f are in a tie, and how far ties may move a count
_OF_DERIVATIVES = (None, Mistake.WRONG_DERIVATIVE, Mistake.DERIVATIVE_FACTOR, Mistake.DERIVATIVE_TERM_LOST)
Start = tuple[float, ...] | None


@dataclass(frozen=True)
class TableJudge:
    problem: Problem
    tolerances: Sequence[float]
    precision: Precision

    @property
    def columns(self) -> tuple[str, ...]:
        return "iterations", *self.problem.f.variables, "f"

    def by_start(self, tables: Sequence[Given]) -> list[tuple[Start, list[Given]]]:
        """The given start first. Tables with no start come from it, until a method comes round again."""
        groups: dict[Start, list[Given]] = {self.problem.start: []}
        for table in tables:
            numbers = table.numbers("start-point", len(self.problem.f.variables))
            is_given = not numbers or (
                len(numbers) == len(self.columns) - 2
                and np.allclose(numbers, self.problem.start or (), 0, SAME_START)
            )
            start = (
                self.problem.start if is_given else numbers if len(numbers) == len(self.columns) - 2 else None
            )
            earlier = [
                other for other in groups.get(start, []) if other.method == table.method and table.method
            ]
            if earlier and (
                not numbers or earlier[0].lines.get("start-point") is table.lines.get("start-point")
            ):
                start = None
            groups.setdefault(start, []).append(table)
        return list(groups.items())

    def judged(self, table: Given, start: Start, as_written: Formula | None) -> JudgedTable:
        """`as_written` is f with the student's wrong derivatives, which are charged for once, as formulas."""
        with np.errstate(all="ignore"):
            if table.method:
                return self._followed(table, table.method, start, as_written)
            message = tr("These columns name no method that the task knows, so a person has to look.")
            return JudgedTable(
                term("method"),
                self._claims(table),
                Outcome(Verdict.REVIEW, message, table.series.header.address),
            )

    def _followed(self, table: Given, name: str, start: Start, as_written: Formula | None) -> JudgedTable:
        judged = self._judged(table, name, self.problem, start)
        if as_written is None or name == "fminsearch" or judged.outcome.verdict is Verdict.CORRECT:
            return judged
        own = self._judged(table, name, replace(self.problem, f=as_written), start)
        if own.outcome.verdict is Verdict.CORRECT and own.reading:
            return replace(own, outcome=followed(own.outcome))
        if own.outcome.verdict.is_fault or judged.outcome.mistake not in _OF_DERIVATIVES:
            return judged
        doubt = tr("These rows may follow from your own derivatives, but a rerun does not show it.")
        return replace(own, outcome=Outcome(Verdict.REVIEW, doubt, own.outcome.where))

    def _claims(self, table: Given) -> list[PointClaim]:
        return point_claims(table.series, self.problem.f.variables, self.tolerances, self.precision)

    def _judged(self, table: Given, name: str, coded: Problem, start: Start) -> JudgedTable:
        """`coded` has the derivatives that the run is taken to use."""
        claims, f = self._claims(table), VectorObjective(coded)
        rows, found, declared = filled_rows(claims), Assessment(), _declared(table)
        values = value_faults(VectorObjective(self.problem), rows)
        faults = [*entry_faults(claims, self.columns), *values, *order_faults(claims)]
        suspected = None
        x = np.array(start) if start and np.isfinite(f(np.array(start))) else None
        if x is not None:
            problem = replace(coded, start=start)
            reruns = descent_reruns(name, problem, declared)
            found = assess(reruns, claims)
            if name == "fminsearch" and declared.estimate is None and _are_iterates(reruns, rows):
                found = replace(
                    found, faults=tuple(fault for fault in found.faults if not claims[fault.row].is_filled)
                )
            if name == "fminsearch":
                found = _allowing_for_ties(found, claims)
            if name in ("fminunc", "dfp"):
                stop = DEFAULT_STOP * (1 + largest(f.gradient(x)))
                found = replace(
                    found,
                    faults=tuple(
                        o for o in found.faults if claims[o.row].is_filled or claims[o.row].tolerance > stop
                    ),
                )
            suspected = DescentTable(name, problem, declared, claims, reruns)
            if name != "fminsearch" and len(rows) < len(claims) > len(found.matched):
                found = needless_dashes(suspected.honest, claims) or found
        if name != "fminsearch" and len(found.matched) < len(claims):
            faults += _gradient_faults(f, name, rows, x)
        standard = (
            tr(
                "Checked by properties: each row is a true iterate, f agrees with x, and the counts do not "
                "fall."
            )
            if name == "fminsearch"
            else tr(
                "Checked by properties, as the run is not fully determined: the gradient is within ε, f "
                "agrees with x, and the counts fit one run."
            )
        )
        faults = [*found.faults, *faults]
        naming = Naming(self.problem, claims, faults, found)
        outcome = naming.named(
            table_outcome(table.series, claims, faults, found, standard),
            suspected.cause if suspected else lambda _: None,
        )
        if x is None and not outcome.verdict.is_fault:
            outcome = Outcome(
                Verdict.REVIEW, tr("With no usable start, these rows cannot be run again."), outcome.where
            )
        # Rows that may follow from the student's own derivatives are not charged for again.
        leads = suspected.leads if suspected and coded is self.problem else ()
        reading = found.reading if found.matched else None
        judged = JudgedTable(term(name), claims, outcome, reading, leads, partial(naming.convicted, outcome))
        return _with_library(judged, table, found) if name == "fminsearch" else judged


def _with_library(judged: JudgedTable, table: Given, found: Assessment) -> JudgedTable:
    """Rows that are far from MATLAB's may be Octave's, unless the other start's table is MATLAB's."""
    claims = judged.claims
    counts = {claim.n for row, claim in filled_rows(claims) if row in found.matched}
    if len(found.matched) == len(claims):
        return replace(judged, shows_program=len(counts) > ANCHORS)
    strays = [replace(own, verdict=Verdict.WRONG) for own in found.faults if "x" in own.columns]
    if counts or len(strays) < ANCHORS:
        return judged
    return replace(
        judged, if_known=table_outcome(table.series, claims, strays, found, judged.outcome.message)
    )


def _declared(table: Given) -> Declared:
    settings: dict[str, object] = {
        key: own[0] for key in ("line-step", "line-tolerance") if (own := table.numbers(key))
    }
    settings |= dict(zip(("m1", "m2"), table.numbers("goldstein-constants", 2), strict=False))
    if end := table.choice("line-start"):
        settings["line-start"] = end.removeprefix("end-")
    search, estimate = table.choice("line-search"), table.choice("simplex-estimate")
    return Declared(
        search if search in LINE_SEARCHES else None, settings, estimate if estimate in ESTIMATES else None
    )


def _are_iterates(reruns: Reruns, rows: Rows) -> bool:
    """With an unknown estimate: true iterates, at which the simplex is about as small as ε."""
    course = reruns.courses[0]

    def fits(claim: PointClaim, offset: int) -> bool:
        at = course.at(claim.n + offset)
        return at is not None and not claim.misses(at.x, 1e-7)

    is_spread = len({claim.n for _, claim in rows}) > len(rows) // 2
    return is_spread and any(all(fits(claim, offset) for _, claim in rows) for offset in (0, 1, -1))


def _allowing_for_ties(found: Assessment, claims: Sequence[PointClaim]) -> Assessment:
    """Where f is symmetric, vertices tie. Rounding then decides if a step is spent on their mirror image."""
    if not (found.faults and (reading := found.reading)):
        return found
    course = reading.course
    simplices = course.states[1 : max(claim.n for claim in claims) + 1]
    values = (pair for at in simplices for pair in pairwise(map(course.f, at.vertices)))
    if not any(math.isclose(*pair, rel_tol=TIE) for pair in values):
        return found

    def eased(fault: RowFault) -> RowFault:
        claim = claims[fault.row]
        hit = claim.is_filled and reading.hit(claim.tolerance, claim.n + TIED_STEPS + 1)
        is_near = fault.columns == ("iterations",) and hit and abs(hit[1] - claim.n) <= TIED_STEPS
        return replace(fault, verdict=Verdict.REVIEW) if is_near else fault

    return replace(found, faults=tuple(map(eased, found.faults)))


def _gradient_faults(f: VectorObjective, name: str, rows: Rows, start: Vector | None) -> Iterator[RowFault]:
    faults = list(gradient_faults(f, rows, is_differenced=name in ("fminunc", "dfp")))
    if start is None:
        yield from faults
        return
    g = f.gradient(start)
    scale = 1 + largest(g)
    # OptimalityTolerance is relative to the first gradient, so a run for each ε stops too soon.
    is_relative = (
        name == "fminunc"
        and len(faults) > 2
        and all(gradient_range(f, c)[0] <= c.tolerance * scale for _, c in rows)
    )
    yield from (
        replace(fault, verdict=Verdict.REVIEW) if is_relative and fault.columns == ("x",) else fault
        for fault in faults
    )
    if name in (*GRADIENT_METHODS[:6], "fminunc") and np.isfinite(hessian := f.hessian(start)).all():
        newton = [np.linalg.pinv(hessian) @ g] if name == "newton" else []
        if (
            not newton or np.linalg.eigvalsh(hessian)[0] > 0
        ):  # an indefinite Hessian may be repaired in any way
            yield from first_step_faults(rows, start, [g, *newton])
