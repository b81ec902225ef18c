"""Mistakes in direct searches. One call has a path long enough to confirm them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.direct import FOLLOWED, SWEEPS, LineMinimising, PatternSearch, Searching
from grader.checks.functions.returned import FINISHED, Departure, Returned, agree
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.functions.evidence import Evidence, Suspects, rivals
from grader.mistakes.methods.direct import ConfinedLegs, direct_swaps
from grader.mistakes.methods.parts import in_form
from grader.mistakes.swaps import Swap
from reference.direct.hooke_jeeves import Base, HookeJeeves, first_lower
from reference.direct.sweeps import lengths
from reference.methods import kind_of
from reference.trace import Limits
from reference.vector import Vector, VectorObjective, largest

_PROBING = ("hooke-jeeves", "rosenbrock", "nelder-mead")
_SWEEPING = ("gauss-seidel", "davies-swann-campey", "powell-1", "powell-2", "zangwill")
FIRST = 30  # evaluations
WELL_PAST = 6  # iterations
SAME_END = 100  # tolerances, by which line searches may differ


class Displaced(np.ndarray[Any, Any]):
    """A point that goes by the value of the one that it was moved from."""

    value: float | None = None


class ValueOutlivesProbe(HookeJeeves):
    """Where both probes fail, the point stays at the backward one but keeps its value."""

    def step(self, f: VectorObjective, at: Base) -> Base:
        def believed(x: Any) -> Any:
            return f(x) if getattr(x, "value", None) is None else x.value

        return super().step(cast(VectorObjective, believed), at)

    def explored(self, f: VectorObjective, x: Vector, size: float) -> Vector:
        return super().explored(f, np.asarray(x), size)  # it begins by evaluating f afresh

    def probed(self, f: VectorObjective, x: Vector, offset: Vector) -> Vector:
        if (found := super().probed(f, x, offset)) is not x:
            return found
        left = (x - offset).view(Displaced)
        left.value = f(x)
        return left


class BackFromProbe(HookeJeeves):
    """The backward probe starts from the forward one, and so only returns to the point."""

    def probed(self, f: VectorObjective, x: Vector, offset: Vector) -> Vector:
        return first_lower(f, x, x + offset)


def diagnose(evidence: Evidence[Searching]) -> Diagnosis | None:
    alone, contract, departure = evidence.alone(), evidence.contract, evidence.departure
    if departure.role == "fx":
        return alone.fitting(_of_result())
    found = alone.fitting(_of_stops(contract))
    if found or departure.progress >= FINISHED:
        return found
    return alone.fitting(_swapped(contract, evidence.case, evidence.got, departure.progress)) or _rival(
        evidence
    )


def _swaps(contract: Searching, case: Case, got: Returned) -> Iterator[Swap]:
    swaps = direct_swaps(kind_of(contract.type), case.problem)
    yield from (swap for swap in swaps if swap.problem(case.problem) is case.problem)
    if isinstance(contract, LineMinimising):
        for ends in ((-case.step, case.step), (0.0, case.step), (0.0, np.inf)):
            yield Swap(Mistake.STEP_CONFINED, in_form(ConfinedLegs, ends))
    if isinstance(contract, PatternSearch):
        yield Swap(Mistake.PROBE_NOT_UNDONE, in_form(ValueOutlivesProbe))
        # Only the return to the point tells this from having no backward probe at all.
        if any(
            agree(a, c) and not agree(a, b)
            for a, b, c in zip(*(got.points[k : k + FIRST] for k in range(3)), strict=False)
        ):
            yield Swap(Mistake.PROBE_NOT_UNDONE, in_form(BackFromProbe))


def _swapped(contract: Searching, case: Case, got: Returned, departs: float) -> Suspects:
    for swap in _swaps(contract, case, got):
        faulty = replace(contract, swap=swap.method)
        for way in contract.ways():
            yield swap.diagnosis, partial(_goes_further, contract, faulty, way, departs)


def _goes_further(
    right: Searching, faulty: Searching, way: Any, departs: float, case: Case, got: Returned
) -> bool:
    """A faulty run may end in a muddle of its own, but must first be followed well past the method."""
    margin = 1 if isinstance(right, LineMinimising) else WELL_PAST
    try:
        is_past = faulty.follow(case, got, way) >= departs
    except Departure as departure:
        is_past = departure.progress > departs + margin
    return is_past and not _is_chance(right, faulty, way, case, got)


def _is_chance(right: Searching, faulty: Searching, way: Any, case: Case, got: Returned) -> bool:
    """A line search or a lattice has so many points that those of a faulty run can be among them."""
    if isinstance(right, LineMinimising) and isinstance(faulty, LineMinimising):
        legs = zip(right.legs(case, way), faulty.legs(case, way), strict=False)
        parting = next((x for (_, x), (_, own) in legs if not agree(x, own, 1e-4)), None)
        return parting is None or got.visited(parting, 1e-4)
    if isinstance(right, PatternSearch):
        run = Returned({}, [(0, *x) for x in faulty.run(case, way)[1].asked])
        return not all(map(run.visited, got.points[:FIRST]))
    return False


def _rival(evidence: Evidence[Searching]) -> Diagnosis | None:
    """Kindred methods can agree on one problem, so they are held to all."""
    contract = evidence.contract
    # Without its opening move, Zangwill's method takes Powell's points for three sweeps.
    kindred = [name for name in _SWEEPING if (contract.type, name) != ("zangwill", "powell-1")]
    least = min(evidence.departure.progress + 1, SWEEPS)

    def is_followed(rival: Searching, way: Any, case: Case, got: Returned) -> bool:
        return rival.follow(case, got, way) >= least or case is not evidence.case

    suspects = [
        (diagnosis, partial(is_followed, rival, way))
        for diagnosis, rival in (*rivals(contract, _PROBING), *rivals(contract, kindred))
        for way in rival.ways()
    ]
    return evidence.alone().fitting(iter(suspects)) and evidence.in_full().fitting(iter(suspects))


def _of_result() -> Suspects:
    def is_value_elsewhere(case: Case, got: Returned) -> bool:
        found = got.numbers("fx", 1)
        return any(agree(found, case.objective(x), 1e-12) for x in (case.x0, *got.points[-20:]))

    yield Mistake.WRONG_RESULT, is_value_elsewhere


def _of_stops(contract: Searching) -> Suspects:
    if isinstance(contract, PatternSearch):
        yield from (
            (Mistake.WRONG_STOP_TEST, partial(_stops_by_square, contract, w)) for w in contract.ways()
        )
    elif isinstance(contract, LineMinimising):
        yield (
            Mistake.STOP_ON_ONE_COORDINATE,
            partial(_stops_at_sweep, contract, lambda moves: np.abs(moves).min()),
        )
        yield Mistake.WRONG_STOP_TEST, partial(_stops_at_sweep, contract, np.max)
        yield Mistake.STOP_ON_ONE_COORDINATE, partial(_stops_at_idle_axis, contract)


def _stops_by_square(contract: Searching, way: object, case: Case, got: Returned) -> bool:
    """Both the result and the finest probe around it are those of a run to the tolerance's root."""
    assert case.tolerance
    x, f = contract.run(case.model_copy(update={"tolerance": case.tolerance**0.5}), way)
    finest = [min(d for d in own if d > 1e-12) for own in (got.distances(x), map(largest, f.asked - x))]
    return agree(got.numbers("x"), x, 1e-9) and agree(finest[0] / finest[1], 1)


def _ends_at(x: Vector, case: Case, got: Returned) -> bool:
    assert case.tolerance
    return largest(got.numbers("x", len(x)) - x) <= SAME_END * case.tolerance


def _stops_at_sweep(
    contract: LineMinimising, size: Callable[[Vector], float], case: Case, got: Returned
) -> bool:
    """It ends in the first sweep whose moves are small by `size`, although one of them is long."""
    assert case.tolerance
    f, method = case.objective, contract.method(case, "")
    at = method.start(f, case.problem, Limits(tolerance=case.tolerance))
    for _ in range(FOLLOWED):
        legs = method.sweep(f, at.x, at)
        if size(moves := lengths(legs)) < case.tolerance:
            ends = (legs[-1].x, legs[int(np.abs(moves).argmin())].x)
            return largest(moves) > SAME_END * case.tolerance and any(_ends_at(x, case, got) for x in ends)
        at = method.step(f, at)
    return False


def _stops_at_idle_axis(contract: LineMinimising, case: Case, got: Returned) -> bool:
    """Zangwill's method has to try every axis before it stops."""
    assert case.tolerance
    f, method, axes = case.objective, contract.method(case, ""), np.eye(len(case.start))
    x = method.along(f, case.x0, axes[-1], case.step).x
    is_idle = abs(method.along(f, x, axes[0], case.step).step) < case.tolerance
    return contract.type == "zangwill" and is_idle and _ends_at(x, case, got)
