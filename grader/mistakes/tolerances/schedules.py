"""What the rows of a penalty method show of its ρ and η, whether or not these are declared."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from grader.checks.tolerances.assess import Reruns, room
from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.properties import ROOM, Rows
from grader.checks.tolerances.stages import BARRIERS, penalty_reruns
from grader.checks.tolerances.subproblems import (
    MARGIN,
    ROUGH,
    Schedule,
    accuracy,
    blur,
    gap,
    is_clear_of_walls,
    may_rest,
    shifted_row,
    smooth_rows,
    stages_in,
)
from grader.mistakes.tolerances.stationary import INNER_TOLERANCE
from reference.constrained.penalised import Penalty
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.vector import Vector, norm

FEWEST_STAGES = 3
FALL = 1.4
NEAR = 0.01
ROUND_SHIFTS = (0.0, 0.1, 0.2, 0.5, 1.0, 2.0)
TELLING = 300  # times what the digits leave open


def softens(f: ConstrainedObjective, rows: Rows) -> bool:
    """Whether the ρ of a shifted penalty falls from row to row.

    By the boundary a rough stage can feign one fall, so it takes a row more there.
    """
    by_count = {claim.n: claim for _, claim in smooth_rows(f, rows)}
    stages = [(c, f.distance(c.centre) > MARGIN * ROUGH) for c in by_count.values()]
    if any(is_outside and may_rest(f, claim.centre) for claim, is_outside in stages):
        return False
    shown = [rho for claim, _ in stages if (rho := shifted_row(f, claim).rho)]
    fewest = FEWEST_STAGES + (not all(is_outside for _, is_outside in stages))
    return len(shown) >= fewest and all(a > FALL * b for a, b in pairwise(shown))


def is_unshifted(f: ConstrainedObjective, rows: Rows) -> bool:
    """With η = 0, μ = ρg and so fK − f = Σ μg/2. But a stage that ends outside leaves η above 0."""
    is_told = False
    for _, claim in smooth_rows(f, rows):
        at, (shown, open_by), x = shifted_row(f, claim), gap(claim), claim.centre
        unsure = open_by + at.multipliers @ blur(f, claim) / 2
        if abs(shown - at.multipliers @ np.maximum(f.g(x), 0) / 2) > unsure + NEAR * shown:
            return False
        was_outside = f.distance(x) > claim.tolerance or claim.n > max(rows[0][1].n, 1)
        is_told |= bool(at.rho and claim.n > 1 and was_outside and unsure < MARGIN * NEAR * shown)
    return is_told


def keeps_first_shift(f: ConstrainedObjective, rows: Rows) -> bool:
    """Whether one round η, with the ρ that fK then gives, makes each later stage stationary.

    A single constraint in a single stage could do so by chance, as its multiplier may be round.
    """
    stages = stages_in(f, rows)
    outside = [c for c in stages if c.n > 1 and (f.g(c.centre) > TELLING * blur(f, c)).any()]
    for shift in ROUND_SHIFTS if outside and all(gap(c)[0] > 0 for c in outside) else ():
        rests = [_rest(f, claim, shift) for claim in outside]
        equations = sum(
            int((f.g(claim.centre) + shift > 0).sum())
            for claim, (_, unsure) in zip(outside, rests, strict=True)
            if TELLING * unsure < norm(f.gradient(claim.centre))
        )
        if equations > 1 and all(rest <= unsure for rest, unsure in rests):
            return True
    return False


def _rest(f: ConstrainedObjective, claim: PointClaim, shift: float) -> tuple[float, float]:
    """The penalised function's slope with that η, and how much of it the digits could explain."""

    def slope(x: Vector, penalty: float) -> Vector:
        excess = np.maximum(f.g(x) + shift, 0)
        return np.asarray(f.gradient(x) + 2 * penalty / (excess @ excess) * excess @ f.g.jacobian(x))

    x, (shown, open_by) = claim.centre, gap(claim)
    own = slope(x, shown)
    others = [slope(x, shown + open_by), *(slope(y, shown) for y in x + np.diag(claim.radii))]
    return norm(own), ROOM * sum(norm(other - own) for other in others) + INNER_TOLERANCE


def repeats_first_stage(reruns: Reruns, rows: Rows) -> bool:
    """Whether the run ends at its first point, with the first η still in fK, though the new η moves x.

    A search that jams stays at that point too, but its fK has the new η.
    """
    if not (rows and reruns.courses and (claim := rows[-1][1]).n):
        return False
    course, (shown, open_by) = reruns.courses[0], gap(claim)
    own: Any = course.method
    start, first, second = map(course.at, range(3))
    if not second or claim.misses(first.x, room(claim, 0.0)):
        return False
    if min(norm(first.x - other.x) for other in (start, second)) <= MARGIN * accuracy(claim):
        return False
    old, *new = (own.penalised(course.f, at).penalty(first.x) for at in (start, first, second))
    # There the penalty is as steep as f, so the digits of x leave it open by as much.
    unsure = open_by + MARGIN * norm(course.f.gradient(first.x)) * norm(claim.radii + room(claim, 0.0))
    return bool(abs(shown - old) <= unsure < min(abs(shown - other) for other in new) - NEAR * old)


def shown_reruns(problem: Problem, rows: Rows) -> Reruns | None:
    """Of a barrier whose schedule is not declared, if every row is an iterate in all its digits.

    They may prove a mistake in reading the run off, but a departure from them is none.
    """
    for schedule in _shown_schedules(ConstrainedObjective(problem), rows):
        reruns = penalty_reruns(True, problem, schedule, rows)
        states = ([course.at(claim.n) for _, claim in rows] for course in reruns.courses)
        if any(
            all(at and not c.misses(at.x, room(c, 0.0)) for at, (_, c) in zip(own, rows, strict=True))
            for own in states
        ):
            return reruns
    return None


def _shown_schedules(f: ConstrainedObjective, rows: Rows) -> Iterator[Schedule]:
    """For a barrier fK − f is ρ times a known sum, so the rows give the first ρ and its factor."""
    stages = [
        c for c in stages_in(f, rows) if is_clear_of_walls(f, c) and gap(c)[1] < abs(gap(c)[0]) / MARGIN
    ]
    if len({claim.n for claim in stages}) < 2:
        return
    steps = np.array([claim.n - 1 for claim in stages])
    for name, kind in BARRIERS.items():
        shown, unsure = np.transpose([_shown_rho(f, claim, kind().barrier(1.0)) for claim in stages])
        if not ((shown > 0) & np.isfinite(shown * unsure)).all():
            continue
        spread = np.cov(steps, np.log(shown), aweights=unsure**-2.0, ddof=0)
        slope = spread[0, 1] / spread[0, 0]
        for factor in (_rounded(np.exp(slope)), 1 / _rounded(np.exp(-slope))):
            firsts = shown / factor**steps
            rho = float(firsts[unsure.argmin()])
            if factor != 1 and (np.abs(firsts / rho - 1) < 2 * unsure).all():
                # fK may have been taken after the update.
                yield from (
                    Schedule(_rounded(own, unsure.min()), factor, barrier=name) for own in (rho, rho / factor)
                )
                break


def _shown_rho(f: ConstrainedObjective, claim: PointClaim, barrier: Penalty) -> tuple[float, float]:
    """And the share of it that the digits leave open."""
    (shown, open_by), (values, slopes, _) = gap(claim), barrier(f.g(claim.centre))
    return shown / values.sum(), open_by / abs(shown) + slopes @ blur(f, claim) / abs(values.sum())


def _rounded(value: float, share: float = NEAR) -> float:
    """To as few digits as stay within that share of it."""
    forms = (float(f"{value:.{digits}g}") for digits in range(1, 9))
    return next((own for own in forms if abs(own - value) <= share * value), value)
