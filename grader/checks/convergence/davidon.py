"""Where Davidon's method, computed as in the book, is decided by rounding and cannot be run again."""

import math
from collections.abc import Sequence
from dataclasses import replace

from grader.checks.convergence.claims import Claim
from grader.checks.convergence.reruns import NOISY_HORIZON, Reruns
from grader.checks.convergence.rows import Fault, exact_faults, noisy_faults, property_faults
from grader.checks.convergence.variations import Estimate, Variation
from reference.univariate.cubic import CubicInterpolation

# On an interval of width h, each coefficient of the cubic is off by the rounding of f over h³, times a
# power of x. Their terms in f′ add up to this multiple.
AMPLIFICATION = 48
STALL = 5e-4
FINEST_STEP = 1e-6  # of the usual differences; a coarser one would excuse the dashes of most tables


def ill_conditioned_faults(
    reruns: Reruns, variation: Variation, claims: Sequence[Claim], sign: float
) -> list[Fault]:
    """The faults, with each row from the first unreliable step on held only to what must be true anyway."""
    loose = property_faults(
        reruns.case, [_on_slope(reruns, variation, c) for c in claims], sign, Estimate.SLOPE, variation.recipe
    )
    errors = _slope_errors(reruns, variation)
    unreliable = set()
    for row, claim in enumerate(claims):
        exact = reruns.reading(variation, claim.tolerance)
        first = next((k for k, error in enumerate(errors, 1) if error >= claim.tolerance), math.inf)
        steps = claim.count - variation.offset if claim.count else first
        is_possible = claim.says_unreached or first <= steps <= NOISY_HORIZON
        is_late = exact and first <= exact.iterations - variation.offset and is_possible and claim.cells
        if is_late or (claim.says_unreached and exact and _is_biased(reruns, variation, claim, exact.x)):
            unreliable.add(row)
    strict = [f for f in exact_faults(reruns, variation, claims, sign) if f.row not in unreliable]
    if (unreliable or variation.offset) and {fault.column for fault in strict} == {"x"}:
        # A step that still settles the count may no longer settle every digit.
        inverted = replace(variation, recipe=replace(variation.recipe, method=CubicInterpolation("inverse")))
        rows = {fault.row for fault in noisy_faults(reruns, inverted, claims, sign)}
        strict = [fault for fault in strict if fault.row in rows]
    return strict + [f for f in loose if f.row in unreliable]


def _is_biased(reruns: Reruns, variation: Variation, claim: Claim, x: float) -> bool:
    """Slopes by forward differences disagree with the values of f, so the cubic may never meet a finer ε."""
    own = variation.recipe.differences
    if own is None or own.central or own.h > FINEST_STEP:
        return False
    return claim.tolerance < own.h * abs(reruns.case.f.derivative().derivative()(x)) / 2


def _on_slope(reruns: Reruns, variation: Variation, claim: Claim) -> Claim:
    """The row with its ε turned into a bound on |f′|. A step lost in rounding may end `STALL` short."""
    if variation.estimate is Estimate.SLOPE or claim.x is None:
        return claim
    curvature = abs(reruns.case.f.derivative().derivative()(claim.x.value))
    return replace(claim, tolerance=max(claim.tolerance, STALL) * max(1.0, curvature))


def _slope_errors(reruns: Reruns, book: Variation) -> list[float]:
    """For each step, how far an explicit inverse can throw f′ at the new point."""
    f, (a, b) = reruns.case.f, book.recipe.interval or (0.0, 0.0)
    points = [point.x for point in reruns.course(book, 1.0)[1:]]
    solved = replace(book, recipe=replace(book.recipe, method=CubicInterpolation("elimination")))
    firsts = [reruns.course(solved, 1.0, seed)[1:2] for seed in (None, 0, 1, 2)]
    if points and any(not first or abs(first[0].x - points[0]) > 1e-4 for first in firsts):
        return [math.inf]  # symmetric about the extremum: no cubic term, so the formula is 0/0
    errors = []
    for x in points:
        errors.append(AMPLIFICATION * f.rounding(x) * max(x * x, 1.0) / (b - a) ** 3 if a < b else math.inf)
        a, b = (x, b) if (f.derivative()(x) < 0) != reruns.case.maximize else (a, x)
    return errors
