"""Mistakes in penalty methods, confirmed by the subproblems that the iterates solve."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.descents import iterates_of
from grader.checks.functions.penalties import BARRIERS, shifted
from grader.checks.functions.penalty_runs import FACTORS, SOLVED, UNSHIFTED, Interior, PenaltyRun, Shifted
from grader.checks.functions.returned import Departure, Returned
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.functions.descents import no_estimates
from grader.mistakes.functions.evidence import Evidence, Suspects, as_kind
from grader.mistakes.functions.penalties import other_variant
from grader.mistakes.functions.results import other_quantity
from grader.mistakes.methods.penalties import constrained_swaps
from reference.constrained.penalised import Penalised, power
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.vector import Matrix, Vector

ON_EDGE = 1e-3  # of the constraint's size at the start


class Hardening(Interior):
    def is_next_weight(self, factor: float) -> bool:
        return factor > 1.05


class Softening(Shifted):
    GROWTHS = tuple(1 / factor for factor in FACTORS if factor >= 1.5)


class TwoSided(Shifted):
    def subproblem(self, case: Case, rho: Any, eta: Any) -> Penalised:
        return self.penalised(case, power(np.asarray(rho) / 2, 2, np.asarray(eta), one_sided=False))


class Unshifted(Shifted):
    def moved(self, eta: Vector, x: Vector) -> Vector:
        return eta

    def require_shifts(self, case: Case, rows: Matrix, within: float) -> None:
        """The shifts may stay as they are."""


class ShiftedBack(Unshifted):
    def moved(self, eta: Vector, x: Vector) -> Vector:
        return np.asarray(np.maximum(0, eta - self.g(x)))


def diagnose(evidence: Evidence[PenaltyRun]) -> Diagnosis | None:
    contract, departure = evidence.contract, evidence.departure
    if departure.role == "errors":
        return evidence.fitting(other_quantity(evidence, "errors", partial(_no_estimates, contract)))
    if departure.role:
        return None
    if isinstance(contract, Interior):
        return evidence.fitting(
            _solving(Mistake.PENALTY_SOFTENS, as_kind(contract, Hardening)), _attracted(contract)
        )
    if departure.message is UNSHIFTED:
        evidence = evidence.in_full()
        backwards = _solving(Mistake.INEQUALITY_REVERSED, as_kind(contract, ShiftedBack))
        return evidence.fitting(_solving(Mistake.SHIFT_NOT_UPDATED, as_kind(contract, Unshifted)), backwards)
    return evidence.fitting(_of_shifted(contract), _elsewhere(evidence))


def _solving(mistake: Mistake, contract: PenaltyRun) -> Suspects:
    def solves(way: Any, case: Case, got: Returned) -> bool:
        return bool(contract.subproblems(case, iterates_of(got, case), way))

    yield from ((mistake, partial(solves, way)) for way in contract.ways())


def _first_solves(contract: PenaltyRun, f: Penalised, case: Case, got: Returned) -> bool:
    before, x = iterates_of(got, case)[:2]
    return contract.miss(f, x, before) <= SOLVED / 10


def _attracted(contract: Interior) -> Suspects:
    def solves(barrier: str, case: Case, got: Returned) -> bool:
        return _first_solves(contract, contract.penalised(case, BARRIERS[barrier](-case.rho[0])), case, got)

    def is_on_edge(case: Case, got: Returned) -> bool:
        """The bowl's bottom is well inside, so only the barrier can have drawn it there."""
        return bool(abs(contract.g(iterates_of(got, case)[1]).max() / contract.g(case.x0).max()) < ON_EDGE)

    yield from ((Mistake.BARRIER_SIGN, partial(solves, barrier)) for barrier in BARRIERS)
    yield Mistake.BARRIER_SIGN, is_on_edge


def _of_shifted(contract: PenaltyRun) -> Suspects:
    def is_two_sided(case: Case, got: Returned) -> bool:
        return _first_solves(
            contract, as_kind(contract, TwoSided).subproblem(case, case.rho, case.eta), case, got
        )

    yield from _solving(Mistake.PENALTY_SOFTENS, as_kind(contract, Softening))
    yield Mistake.INACTIVE_PENALISED, is_two_sided


def _elsewhere(evidence: Evidence[PenaltyRun]) -> Suspects:
    """The first subproblem is solved on another region than the variant's."""
    contract = evidence.contract

    def solves(region: Problem, case: Case, got: Returned) -> bool:
        f = ConstrainedObjective(replace(region, f=case.problem.f))
        penalty = shifted(case.rho[0], case.eta[0])
        is_felt = f.g(iterates_of(got, case)[1]).max() + case.eta[0] > 0  # or it might have no constraints
        return bool(is_felt) and _first_solves(contract, Penalised(f, penalty, penalty), case, got)

    assert contract.region
    if evidence.alone().holds(partial(solves, contract.region)):
        return
    for swap in constrained_swaps(Shifted, contract.region):
        yield swap.diagnosis, partial(solves, swap.problem(contract.region))
    for number, region in evidence.other_regions().items():
        yield other_variant(number), partial(solves, region)


def _no_estimates(contract: PenaltyRun, case: Case, got: Returned) -> dict[tuple[Mistake, str], Any]:
    rows, found = iterates_of(got, case), no_estimates(case, got)
    for way in contract.ways():
        found[Mistake.WRONG_RESULT, f"penalised value {way}"] = np.inf
        with suppress(Departure):
            solved = zip(contract.subproblems(case, rows, way), rows[1:], strict=True)
            found[Mistake.WRONG_RESULT, f"penalised value {way}"] = [f(x) for f, x in solved]
    return found
