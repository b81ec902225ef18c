"""Mistakes in one-variable functions, confirmed by the points at which they evaluate f."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.returned import CLOSE, FINISHED, Departure, Returned
from grader.checks.functions.scalar import MOST_STEPS, Expanding, Followed, Trail, Watched
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, another_method
from grader.mistakes.functions.evidence import ROUNDED_TO, Evidence, Suspects, passing_as
from grader.mistakes.functions.results import other_quantity, repaired
from grader.mistakes.methods.univariate import swaps_for
from grader.mistakes.swaps import Swap
from reference.driver import advance
from reference.lines.line import ALONG
from reference.trace import Halt, Limits
from reference.univariate.base import ScalarMethod
from reference.univariate.dichotomy import Dichotomy
from reference.univariate.golden import GoldenSection
from reference.univariate.secant import Secant

_KINDRED = ("golden-section", "quadratic-interpolation", "cubic-interpolation", "secant")
# f and its derivatives are arguments, so they cannot be written wrongly.
_OF_FORMULAS = (Mistake.DEGREES_FOR_RADIANS, Mistake.DIFFERENCE_NOT_DIVIDED)
Method = ScalarMethod[Any]


def diagnose(evidence: Evidence[Followed]) -> Diagnosis | None:
    contract = evidence.contract
    if isinstance(contract, Expanding):
        return evidence.fitting(_swapped(contract, _gives_results))
    if evidence.departure.progress < FINISHED:
        return evidence.fitting(_swapped(contract, _takes_path), _other_methods(contract), _rounded(contract))
    # It has the method's points, perhaps by chance, so only the results can confirm a swap.
    results = (
        other_quantity(evidence, role, partial(quantities, contract))
        for role, quantities in (("errors", _estimates), ("x", _answers), ("fx", _answers))
    )
    return evidence.fitting(*results, _swapped(contract, _gives_results), _stopped_otherwise(contract))


def _swapped(contract: Followed, confirms: Callable[..., bool]) -> Suspects:
    def fits(swap: Swap, way: Method, objective: type[Watched], case: Case, got: Returned) -> bool:
        return confirms(contract, swap.method(contract.set_up(case, way)), case, got, objective)

    for swap in takewhile(lambda own: own.mistake not in _OF_FORMULAS, swaps_for(contract.type, ALONG)):
        # Dropping a point by its position is a usual rule, unless the assignment sets another.
        if swap.mistake is not Mistake.DROPPED_BY_POSITION or "points" in contract.settings:
            objective = swap.objective_of(Watched)
            yield from ((swap.diagnosis, partial(fits, swap, way, objective)) for way in contract.ways())

    def fixes_moving_end(case: Case, got: Returned) -> bool:
        """The end to fix is the one that the change of sign would keep."""
        f, chords = Watched(case), Secant()
        keeps_a = chords.step(f, chords.start(f, case.problem, Limits())).a == case.a
        return confirms(contract, Secant("right-end" if keeps_a else "left-end"), case, got)

    if contract.type == "secant":
        yield Mistake.WRONG_END_FIXED, fixes_moving_end


def _gives_results(
    contract: Followed, method: Method, case: Case, got: Returned, objective: type[Watched] = Watched
) -> bool:
    runs = _visited_runs(contract, method, case, got, objective)
    return any(_ends_alike(contract, method, trail, case, got) for trail, _ in runs)


def _takes_path(
    contract: Followed, method: Method, case: Case, got: Returned, objective: type[Watched] = Watched
) -> bool:
    return any(
        _ends_alike(contract, method, trail, case, got) or _takes_no_others(trail, asked, got)
        for trail, asked in _visited_runs(contract, method, case, got, objective)
    )


def _visited_runs(
    contract: Followed, method: Method, case: Case, got: Returned, objective: type[Watched]
) -> Iterator[tuple[Trail, list[Any]]]:
    """Ties go to one side and then to the other."""
    for tip in (False, True):
        f = objective(case, tip)
        if trail := _visited_run(contract, method, f, case, got):
            yield trail, f.asked
        if not f.has_tied:
            return


def _visited_run(contract: Followed, method: Method, f: Watched, case: Case, got: Returned) -> Trail | None:
    """The faulty run as far as it gets, unless it evaluates f where the student's function does not."""
    trail, seen = [method.start(f, ALONG if case.direction else case.problem, Limits())], 0
    with suppress(Halt):
        while len(trail) < MOST_STEPS and not contract.is_done(case, trail, 1):
            trail.append(advance(method, f, trail[-1]))
            # Only an error estimate needs the slope at the last point.
            is_spare = contract.is_done(case, trail, 1) and not isinstance(contract, Expanding)
            if not all(got.visited(x) or (is_spare and x == trail[-1].x) for x in f.asked[seen:]):
                return None
            seen = len(f.asked)
    return trail if len(trail) > 1 else None


def _ends_alike(contract: Followed, method: Method, trail: Trail, case: Case, got: Returned) -> bool:
    if not contract.is_done(case, trail, 1):
        return False
    try:
        contract.check_results(case, got, method, trail)
    except Departure:
        return False
    return True


def _takes_no_others(trail: Trail, asked: list[float], got: Returned) -> bool:
    """Whether the function evaluates nothing else, but for a probe made ready for one more step."""
    known = [*asked, *(getattr(at, name, at.x) for at in trail for name in "abcx")]
    others = {
        x for x in got.points[:, 0].tolist() if np.abs(np.array(known) - x).min() > CLOSE * max(1, abs(x))
    }
    return len(others) <= 1 and len(set(asked)) > 2 + len(others)


def _other_methods(contract: Followed) -> Suspects:
    if contract.type not in _KINDRED:
        return

    def halves(case: Case, got: Returned) -> bool:
        gap = 2 * float(got.distances((case.a + case.b) / 2).min())
        return _takes_path(contract, Dichotomy(gap), case, got)

    yield from passing_as(contract, _KINDRED)
    yield another_method("dichotomy"), halves
    for method in (Dichotomy(probes="slope"), Dichotomy(probes="quarters")):
        yield another_method("dichotomy"), partial(_takes_path, contract, method)
    yield Mistake.ANOTHER_METHOD, partial(_takes_path, contract, GoldenSection(2 / 3))


def _rounded(contract: Followed) -> Suspects:
    def is_rounded(way: Method, digits: int, case: Case, got: Returned) -> bool:
        """The method's first points are there, but each only to so many decimals."""
        unit, points = 10.0**-digits, got.points[:, 0]
        short = replace(got, path=[(0, x) for x in points if abs(round(x, digits) - x) < 1e-12])
        path = contract.trails(case, way, None)[1]
        return len(short.path) > len(points) / 2 and all(short.visited(x, 2 * unit) for x in path)

    for way in contract.ways():
        yield from (
            (Mistake.ROUNDED_TOO_EARLY, partial(is_rounded, way, digits)) for digits in ROUNDED_TO[1:]
        )


def _stopped_otherwise(contract: Followed) -> Suspects:
    def squared(case: Case, got: Returned) -> tuple[Case, Returned]:
        return case.model_copy(update={"tolerance": (case.tolerance or 0) ** 0.5}), got

    if "tolerance" in contract.takes:
        yield from repaired(contract, Mistake.WRONG_STOP_TEST, squared)


def _own_trail(contract: Followed, case: Case, got: Returned) -> Trail:
    for way in contract.ways():
        with suppress(Departure):
            return contract.trails(case, way, got)[0][0]
    raise ValueError


def _width(at: Any) -> float:
    return float(abs(getattr(at, "b", np.inf) - getattr(at, "a", 0)))


def _estimates(contract: Followed, case: Case, got: Returned) -> dict[tuple[Mistake, str], Any]:
    trail, f = _own_trail(contract, case, got), Watched(case)
    x, errors, middles = (
        np.array([getattr(at, n, np.inf) for at in trail], float) for n in ("x", "error", "c")
    )
    values, slopes, widths = (np.array(list(own)) for own in (map(f, x), map(f.slope, x), map(_width, trail)))
    signed = {"value": values[1:], "slope": slopes[1:], "move": np.diff(x), "change": np.diff(values)}
    others = {
        **signed,
        **{f"size of the {name}": np.abs(column) for name, column in signed.items()},
        "point": x[1:],
        "width": widths[1:],
        "half width": widths[1:] / 2,
        "square": errors[1:] ** 2,
        "move from the start": np.abs(x[1:] - x[0]),
        "move from the middle": np.abs(x[1:] - middles[:-1]),
        "move from the middle before": np.abs(x[1:] - np.roll(middles[:-1], 1)),
    }
    columns = {
        **{(Mistake.WRONG_RESULT, name): column for name, column in others.items()},
        (Mistake.WRONG_VARIABLE_LOGGED, "earlier"): errors[:-1],
        (Mistake.OPTIMUM_IN_EVERY_ROW, "last"): np.full(len(x) - 1, errors[-1]),
    }
    return {key: np.where(np.isnan(errors[1:]), np.nan, column) for key, column in columns.items()}


def _answers(contract: Followed, case: Case, got: Returned) -> dict[tuple[Mistake, str], Any]:
    trail, f = _own_trail(contract, case, got), Watched(case)
    end = trail[-1]
    points = {
        "point": end.x,
        "start": trail[0].x,
        "a": getattr(end, "a", end.x),
        "b": getattr(end, "b", end.x),
    }
    others = {"half width": _width(end) / 2, "width": _width(end), "point": end.x, "start": trail[0].x}
    others |= {f"value at {name}": f(x) for name, x in points.items()}
    return {(Mistake.WRONG_RESULT, name): value for name, value in others.items()}
