"""Find the one variation that best explains a column, and the standard by which it was judged."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import islice

from grader.checks.convergence.claims import Claim, blurred
from grader.checks.convergence.davidon import ill_conditioned_faults
from grader.checks.convergence.reruns import Reruns
from grader.checks.convergence.rows import (
    Fault,
    exact_faults,
    noisy_faults,
    property_faults,
    rows_of,
    sign_of_values,
)
from grader.checks.convergence.variations import (
    USUAL_TOLX,
    Case,
    Estimate,
    Variation,
    by_the_book,
    readings,
    usual_starts,
    variations,
)
from grader.checks.objectives import USUAL_DIFFERENCES
from reference.univariate.cubic import CubicInterpolation

ROUND_STARTS = 0.05
# About how far the rounding in a difference quotient moves x.
NOISE_OF_DIFFERENCES = 2e-7
MOST_NEAR = 4
_USUAL = (Estimate.SLOPE, Estimate.STEP)


class Standard(Enum):
    RERUN = auto()
    ROUNDING = auto()  # rows that depend on rounding were held to what noisy reruns span
    PROPERTIES = auto()  # the error estimate is not known, so only what must hold anyway was checked
    OTHER_START = auto()  # the rows are right for a start other than the declared one
    UNDECIDED = auto()
    UNSHOWN = auto()  # only a variation fails to arrive, and no numbers show that it was used


@dataclass(frozen=True)
class Assessment:
    variation: Variation | None
    faults: tuple[Fault, ...]
    standard: Standard = Standard.RERUN


def reruns_for(case: Case, claims: Sequence[Claim]) -> Reruns:
    return Reruns(case, int(max((claim.count or 0 for claim in claims), default=0)))


def assess(reruns: Reruns, method: str, claims: Sequence[Claim]) -> Assessment:
    case, sign = reruns.case, sign_of_values(reruns.case, claims)
    best = closest(reruns, variations(case, method), claims)
    if best is None:
        faults = property_faults(case, claims, sign, None)
        return Assessment(None, tuple(faults), Standard.PROPERTIES if faults else Standard.UNDECIDED)
    if best.faults:
        best = under_rounding(reruns, method, claims, best, list(variations(case, method)))
    if best.faults and method == "newton-1d":
        best = _from_other_starts(reruns, claims, best)
    if rows_of(best.faults) > 1 and method == "newton-1d" and _fits_noisy_differences(reruns, claims):
        return Assessment(None, (), Standard.UNDECIDED)
    if rows_of(best.faults) > 1 and method == "brent" and (run := _true_iterates(reruns, claims)):
        return Assessment(run, (), Standard.PROPERTIES)
    return best


def closest(
    reruns: Reruns, candidates: Iterable[Variation], claims: Sequence[Claim], slips: float = math.inf
) -> Assessment | None:
    """The first candidate that explains every row, or else the nearest with at most `slips` rows off."""
    sign = sign_of_values(reruns.case, claims)
    numbered = [claim for claim in claims if claim.is_numbered]
    best = None
    for variation in candidates:
        # Some departure from the book always fails to converge, so it has to earn its place with numbers.
        if variation.liberties and len(numbered) < 2:
            continue
        # Among so many variations a far-fetched one matches some rows by chance.
        most = min(slips, {0: math.inf, 1: 2}.get(variation.liberties, 1))
        if most < len(numbered) and not any(reruns.passes(variation, c) for c in numbered[: int(most) + 1]):
            continue
        faults = exact_faults(reruns, variation, claims, sign, most)
        if not faults:
            return Assessment(variation, ())
        if rows_of(faults) <= most and (best is None or _cost(faults) < _cost(best.faults)):
            best = Assessment(variation, tuple(faults))
    return best


def _may_be_cut_off(claims: Sequence[Claim]) -> bool:
    """Digits dropped instead of rounded show only in a short format."""
    return all(claim.x.tolerance > 1e-7 for claim in claims if claim.x)


def _cost(faults: Sequence[Fault]) -> tuple[int, int]:
    return rows_of(faults), len(faults)


def under_rounding(
    reruns: Reruns, method: str, claims: Sequence[Claim], best: Assessment, allowed: Sequence[Variation]
) -> Assessment:
    """`best`, or a better assessment that allows for what rounding can do to it or to an `allowed` run."""
    case, sign = reruns.case, sign_of_values(reruns.case, claims)
    books = list(by_the_book(case, method)) if method == "cubic-interpolation" else []
    if _may_be_cut_off(claims):
        cut = [replace(c, x=c.x and c.x.as_cut_off(), f=c.f and c.f.as_cut_off()) for c in claims]
        if book := next((b for b in books if not ill_conditioned_faults(reruns, b, cut, sign)), None):
            return Assessment(book, (), Standard.ROUNDING)
        is_about_digits = any(fault.column != "iterations" for fault in best.faults)
        if is_about_digits and (found := closest(reruns, variations(case, method), cut, slips=0)):
            return found
    for faults_of, variation in _trials(reruns, method, claims, best.variation, allowed):
        faults = faults_of(reruns, variation, claims, sign)
        if _cost(faults) < _cost(best.faults):
            best = Assessment(variation, tuple(faults), Standard.ROUNDING)
        if not best.faults:
            break
    return best


def _trials(
    reruns: Reruns,
    method: str,
    claims: Sequence[Claim],
    nearest: Variation | None,
    allowed: Sequence[Variation],
) -> Iterator[tuple[Callable[[Reruns, Variation, Sequence[Claim], float], list[Fault]], Variation]]:
    case, is_cubic = reruns.case, method == "cubic-interpolation"
    yield from ((ill_conditioned_faults, book) for book in by_the_book(case, method) if is_cubic)
    yield from ((noisy_faults, variation) for variation in _equivalents(case, method, nearest))
    rough = blurred(claims, NOISE_OF_DIFFERENCES)
    differenced = (v for v in allowed if v.recipe.differences)
    near = (v for v in differenced if _may_pass(reruns, v, rough) and closest(reruns, [v], rough, slips=0))
    yield from ((noisy_faults, variation) for variation in islice(near, MOST_NEAR))
    # Davidon's first rows are reliable, so they show how the program counts and differentiates.
    usual = (v for v in allowed if is_cubic and v.liberties and v.estimate in _USUAL)
    near = (v for v in usual if v.before_first is None and _begins_with(reruns, v, rough))
    yield from ((ill_conditioned_faults, variation) for variation in near)


def _begins_with(reruns: Reruns, variation: Variation, claims: Sequence[Claim]) -> bool:
    """An explicit inverse may have spoilt the digits of the second row already, but not its count."""
    if closest(reruns, [variation], claims[:2], slips=0):
        return True
    if variation.recipe.differences or not all(claim.is_numbered for claim in claims[:2]):
        return False
    faults = exact_faults(reruns, variation, claims[:2], sign_of_values(reruns.case, claims))
    return all((fault.row, fault.column) == (1, "x") for fault in faults)


def _may_pass(reruns: Reruns, variation: Variation, claims: Sequence[Claim]) -> bool:
    return not claims[0].is_numbered or reruns.passes(variation, claims[0])


def _equivalents(case: Case, method: str, nearest: Variation | None) -> Iterator[Variation]:
    books = list(by_the_book(case, method))
    found = list(dict.fromkeys([*filter(None, [nearest]), *books]))
    if method == "brent":
        found += [replace(book, offset=1) for book in books]
    yield from found
    if method == "cubic-interpolation":
        found += [book.taking(estimate=Estimate.STEP) for book in books]
        for algebra in (CubicInterpolation("elimination"), CubicInterpolation("inverse")):
            yield from (replace(v, recipe=replace(v.recipe, method=algebra)) for v in dict.fromkeys(found))


def _from_other_starts(reruns: Reruns, claims: Sequence[Claim], best: Assessment) -> Assessment:
    case = reruns.case

    def from_any(starts: Iterable[float]) -> Assessment | None:
        books = (book for x in starts for book in by_the_book(replace(case, start=x), "newton-1d"))
        return closest(reruns, (reading for book in books for reading in readings(book)), claims, slips=0)

    if case.start is not None:
        found = from_any(usual_starts(case))
        return replace(found, standard=Standard.OTHER_START) if found else best
    is_slip = rows_of(best.faults) == 1
    if found := from_any(_round_points(case)):
        # One row off from a usual start, or right from an unusual one: only the student knows.
        return replace(found, standard=Standard.UNDECIDED) if is_slip else found
    if not is_slip and _follow_each_other(reruns, claims):
        return Assessment(None, (), Standard.UNDECIDED)
    return best


def _fits_noisy_differences(reruns: Reruns, claims: Sequence[Claim]) -> bool:
    sign = sign_of_values(reruns.case, claims)
    if property_faults(reruns.case, claims, sign, None):
        return False
    books = by_the_book(reruns.case, "newton-1d")
    runs = (
        b.taking(recipe=replace(b.recipe, differences=d))
        for b in books
        for d in USUAL_DIFFERENCES
        if d.is_noisy
    )
    arriving = (
        run for run in runs if not property_faults(reruns.case, claims, sign, run.estimate, run.recipe)
    )
    return any(not noisy_faults(reruns, run, claims, sign) for run in arriving)


def _round_points(case: Case) -> list[float]:
    a, b = case.intervals[0] if case.intervals else (0.0, -1.0)
    steps = range(math.ceil(a / ROUND_STARTS), math.floor(b / ROUND_STARTS) + 1)
    return [round(i * ROUND_STARTS, 10) for i in steps[:: len(steps) // 100 + 1]]


def _follow_each_other(reruns: Reruns, claims: Sequence[Claim]) -> bool:
    """Whether Newton's steps from the first row's x give the later rows, whatever the start was."""
    case, first = reruns.case, claims[0]
    if (
        first.x is None
        or first.count is None
        or property_faults(case, claims, sign_of_values(case, claims), Estimate.SLOPE)
    ):
        return False
    for side in (0.0, -1.0, 1.0, -0.5, 0.5):
        (book,) = by_the_book(replace(case, start=first.x.value + side * first.x.tolerance), "newton-1d")
        found = [reruns.reading(replace(book, tests_start=True), claim.tolerance) for claim in claims]
        if all(
            reading
            and claim.x
            and claim.count == first.count + reading.iterations
            and claim.x.fits(reading.x, first.x.tolerance)
            for claim, reading in zip(claims, found, strict=True)
        ):
            return True
    return False


def _true_iterates(reruns: Reruns, claims: Sequence[Claim]) -> Variation | None:
    """Under any error estimate, fminbnd's rows are iterates of one run, within ε and not late."""
    case = reruns.case
    if property_faults(case, claims, sign_of_values(case, claims), None):
        return None
    for book in by_the_book(case, "brent"):
        for tolx in USUAL_TOLX:
            single = replace(book, recipe=replace(book.recipe, tolx=tolx), estimate=Estimate.DISTANCE)
            for shown in (single, replace(single, shows_best=False)):
                for offset in (0, 1):
                    if all(_is_iterate(reruns, book, shown, claim, offset) for claim in claims):
                        return book
    return None


def _is_iterate(reruns: Reruns, book: Variation, shown: Variation, claim: Claim, offset: int) -> bool:
    course, own_stop = reruns.course(shown, claim.tolerance), reruns.reading(book, claim.tolerance)
    if claim.count is None or claim.x is None or own_stop is None:
        return False
    steps = int(claim.count) - offset
    in_time = 0 <= steps < min(len(course), own_stop.iterations + 2)
    return in_time and claim.x.fits(course[steps].x) and course[steps].error <= claim.tolerance
