"""Mistakes in the penalised function and its derivatives, each a change to some of their terms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations, product
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.penalties import BARRIERS, PenalisedValue, shifted
from grader.checks.functions.returned import Returned
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.functions.evidence import Evidence, Suspects
from reference.constrained.penalised import Penalty, power
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.vector import largest

_ORDERS = {"penalised-function": 0, "penalised-gradient": 1, "penalised-hessian": 2}
_FACTORS = {
    0.0: Mistake.DERIVATIVE_TERM_LOST,
    -1.0: Mistake.WRONG_DERIVATIVE,
    2.0: Mistake.DERIVATIVE_FACTOR,
    0.5: Mistake.DERIVATIVE_FACTOR,
}


@dataclass(frozen=True)
class Terms:
    """One call's result in parts. `rho` and `eta` have a row for each numbering of the constraints."""

    kind: str
    order: int
    own: Any  # f's share of the result
    g: Any
    jacobian: Any
    hessians: Any
    rho: Any
    eta: Any
    barrier: Callable[[float], Penalty]
    is_two_sided: tuple[bool, bool, bool] = (False, False, False)
    weights: Any = (1.0, 1.0, 1.0)  # of the penalty, its slope and its curvature
    taken: tuple[int, int, int] = (0, 1, 2)  # which of them stands for each

    def _penalties(self) -> list[Any]:
        if self.kind == "w":
            return [part[None] for part in self.barrier(self.rho[0, 0])(self.g)]
        sides = shifted(self.rho, self.eta)(self.g), power(self.rho / 2, 2, self.eta, one_sided=False)(self.g)
        return [sides[is_two_sided][k] for k, is_two_sided in enumerate(self.is_two_sided)]

    def totals(self) -> Any:
        """A row for each numbering, or one for all."""
        parts = self._penalties()
        values, slopes, bends = (
            weight * parts[k] for weight, k in zip(self.weights, self.taken, strict=True)
        )
        if self.order == 0:
            return self.own + values.sum(axis=1, keepdims=True)
        if self.order == 1:
            return self.own + slopes @ self.jacobian
        outer = (self.jacobian[:, :, None] * self.jacobian[:, None, :]).reshape(len(self.g), -1)
        return self.own + bends @ outer + slopes @ self.hessians


Slip = Callable[[Terms], Terms]


def _terms(contract: PenalisedValue, region: ConstrainedObjective, barrier: str, case: Case) -> Terms:
    f, x, g, order = case.objective, case.x0, region.g, _ORDERS[contract.type]
    rho, eta = (np.array(list(permutations(own))) for own in (case.rho, case.eta))
    hessians = np.array([g.curvature(x, unit).ravel() for unit in np.eye(len(g))])
    own = np.ravel((f, f.gradient, f.hessian)[order](x))
    return Terms(case.penalty, order, own, g(x), g.jacobian(x), hessians, rho, eta, BARRIERS[barrier])


class Results:
    """The calls in terms of one region and one barrier."""

    def __init__(
        self, evidence: Evidence[PenalisedValue], region: ConstrainedObjective, barrier: str
    ) -> None:
        self._contract = evidence.contract
        self._calls = [
            (_terms(self._contract, region, barrier, case), case, got)
            for case, got in evidence.calls
            if case.penalty == "w" or len(case.eta) == len(region.g)
        ]

    def follow(self, slip: Slip) -> bool:
        """One numbering must explain them all. Outside its region, a barrier may give anything."""
        numberings, compared = True, 0
        for right, case, got in self._calls:
            terms = slip(right)
            if terms.kind == "w" and terms.g.max() >= 0:
                continue
            totals, found = terms.totals(), got.numbers("result", terms.own.size)
            within = self._contract.tolerance(case) * max(1, largest(found))
            numberings, compared = numberings & (np.abs(totals - found).max(axis=1) <= within), compared + 1
            if not np.any(numberings):
                return False
        return compared > 1


def diagnose(evidence: Evidence[PenalisedValue]) -> Diagnosis | None:
    evidence, contract = evidence.in_full(), evidence.contract
    region = contract.objective(evidence.case.f)
    results = [Results(evidence, region, barrier) for barrier in BARRIERS]

    def suspects(slips: Iterator[tuple[Mistake, Slip]]) -> Suspects:
        for (mistake, slip), own in product(slips, results):
            yield mistake, lambda case, got, slip=slip, own=own: own.follow(slip)  # type: ignore[misc]

    # A mistake of the penalty explains its derivatives better than a slip in differentiating it does.
    groups = (_of_penalty(len(region.g)), _of_derivatives(len(region.g), _ORDERS[contract.type]))
    return evidence.alone().fitting(*map(suspects, groups), _other_variants(evidence))


def other_variant(number: int) -> Diagnosis:
    detail = tr("The constraints are those of variant {number}.", number=number)
    return diagnosed(Mistake.ANOTHER_VARIANT, detail)


def _other_variants(evidence: Evidence[PenalisedValue]) -> Suspects:
    def solves(region: Problem, barrier: str, case: Case, got: Returned) -> bool:
        return Results(evidence, ConstrainedObjective(region), barrier).follow(lambda terms: terms)

    for (number, region), barrier in product(evidence.other_regions().items(), BARRIERS):
        yield other_variant(number), partial(solves, region, barrier)


def _only_in(kinds: str, slip: Slip) -> Slip:
    return lambda terms: slip(terms) if terms.kind in kinds else terms


def _setting(**changes: Any) -> Slip:
    return partial(replace, **changes)


def _scaling(**factors: Any) -> Slip:
    return lambda terms: replace(terms, **{name: by * getattr(terms, name) for name, by in factors.items()})


def _of_penalty(m: int) -> Iterator[tuple[Mistake, Slip]]:
    yield Mistake.BARRIER_SIGN, _only_in("w", _setting(weights=(-1, -1, -1)))
    for sides in ((True, True, True), (False, False, True), (False, True, False)):
        yield Mistake.INACTIVE_PENALISED, _setting(is_two_sided=sides)
    for signs in (*(1 - 2 * np.eye(m)), -np.ones(m)):
        yield Mistake.INEQUALITY_REVERSED, _scaling(g=signs, jacobian=signs[:, None], hessians=signs[:, None])


def _of_derivatives(m: int, order: int) -> Iterator[tuple[Mistake, Slip]]:
    if not order:
        return
    for (by, mistake), kinds in product(_FACTORS.items(), ("pw", "p", "w")):
        slips = [_scaling(own=by), _setting(weights=(1, by, by))]
        slips += [_setting(weights=own) for own in ((1, by, 1), (1, 1, by)) if order == 2]
        yield from ((mistake, _only_in(kinds, slip)) for slip in slips)
    for (by, mistake), j in product(_FACTORS.items(), range(m)):
        for name, width in (("jacobian", 2), ("hessians", 4))[:order]:
            for entries in (*range(width), slice(None)):
                factors = np.ones((m, width))
                factors[j, entries] = by
                yield mistake, _scaling(**{name: factors})
    yield Mistake.WRONG_DERIVATIVE, _scaling(eta=0)
    for taken, kinds in product(((0, 2, 2), (0, 1, 1), (0, 2, 1), (0, 0, 2)), ("pw", "p", "w")):
        yield Mistake.WRONG_DERIVATIVE, _only_in(kinds, _setting(taken=taken))
    yield from ((Mistake.WRONG_DERIVATIVE, partial(_with_slopes_exchanged, j)) for j in range(m))


def _with_slopes_exchanged(j: int, terms: Terms) -> Terms:
    jacobian = terms.jacobian.copy()
    jacobian[j] = terms.jacobian[j, ::-1]
    return replace(terms, jacobian=jacobian)
