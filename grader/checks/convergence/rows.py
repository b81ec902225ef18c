"""Compare a column's rows with what is expected of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from grader.checks.convergence.claims import COLUMNS, Claim
from grader.checks.convergence.envelope import SEEDS, Envelope
from grader.checks.convergence.reruns import Reruns, as_computed
from grader.checks.convergence.variations import Case, Estimate, Recipe, Variation
from grader.checks.digits import Written
from reference.problem import Problem
from reference.univariate.base import Objective

# A run that hits its cap shows a round count of at least this much.
SMALLEST_CAP = 20


class Cause(Enum):
    BLANK = auto()
    NOT_A_NUMBER = auto()
    UNCLEAR = auto()  # has digits, so a person may well read it
    MANGLED = auto()
    IS_REACHED = auto()
    NOT_REACHED = auto()
    COUNT = auto()
    POINT = auto()
    FEW_DIGITS = auto()
    VALUE = auto()
    NOT_WITHIN = auto()
    FALLING = auto()


@dataclass(frozen=True)
class Fault:
    row: int
    column: str
    cause: Cause


def rows_of(faults: Sequence[Fault]) -> int:
    return len({fault.row for fault in faults})


def exact_faults(
    reruns: Reruns, variation: Variation, claims: Sequence[Claim], sign: float, most: float = math.inf
) -> list[Fault]:
    """The comparison is cut short once more than `most` rows are at fault."""
    faults: list[Fault] = []
    for row, claim in enumerate(claims):
        if rows_of(faults) > most:
            break
        reading = reruns.reading(variation, claim.tolerance)
        if reading is None:
            causes = {} if _admits_failure(claim, variation) else {"iterations": Cause.NOT_REACHED}
        elif claim.says_unreached:
            is_true = reading.iterations > (claim.more_than or reading.iterations) >= SMALLEST_CAP
            causes = {} if is_true else {"iterations": Cause.IS_REACHED}
        else:
            causes = _unfilled(claim)
            if claim.count is not None and claim.count != reading.iterations:
                causes["iterations"] = Cause.COUNT
            if claim.x and not claim.x.fits(reading.x):
                causes["x"] = Cause.FEW_DIGITS if claim.x.rounds(reading.x) else Cause.POINT
            if claim.f and not _value_fits(reruns.case, claim, sign, reading.x):
                causes["f"] = (
                    Cause.FEW_DIGITS if claim.f.rounds(sign * reruns.case.f(reading.x)) else Cause.VALUE
                )
        faults += [Fault(row, column, causes[column]) for column in COLUMNS if column in causes]
    return faults


def noisy_faults(reruns: Reruns, variation: Variation, claims: Sequence[Claim], sign: float) -> list[Fault]:
    """The exact faults, less the rows that some rounding of the same computation would explain."""
    exact = exact_faults(reruns, variation, claims, sign)
    broken = {
        fault.row
        for fault in property_faults(reruns.case, claims, sign, variation.estimate, variation.recipe)
    }
    excused = set()
    for row in {fault.row for fault in exact} - broken:
        claim = claims[row]
        courses = tuple(reruns.course(variation, claim.tolerance, seed) for seed in (None, *range(SEEDS)))
        envelope = Envelope(courses, claim.tolerance)
        if claim.count is None or claim.x is None:
            allowed = _admits_failure(claim, variation) and envelope.allows_never()
        else:
            steps = int(claim.count) - variation.offset
            allowed = envelope.allows_stop(steps) and claim.x.within(*envelope.x_range(steps))
        if allowed:
            excused.add(row)
    return [fault for fault in exact if fault.row not in excused]


def property_faults(
    case: Case, claims: Sequence[Claim], sign: float, estimate: Estimate | None, recipe: Recipe | None = None
) -> list[Fault]:
    """What must hold of any run: f agrees with x, the estimate is within ε, counts do not fall."""
    faults = []
    problem = Problem(case.f)
    slope = (as_computed(recipe, problem, Objective(problem)) if recipe else Objective(problem)).slope
    for row, claim in enumerate(claims):
        if claim.says_unreached or claim.is_blank:
            continue
        causes = _unfilled(claim)
        if claim.count is not None and (claim.count < 0 or not claim.count.is_integer()):
            causes["iterations"] = Cause.COUNT
        if claim.f and claim.x and not _value_fits(case, claim, sign, None):
            causes["f"] = Cause.VALUE
        if claim.x and estimate is Estimate.SLOPE and not _passes_within(slope, claim.x, claim.tolerance):
            causes["x"] = Cause.NOT_WITHIN
        faults += [Fault(row, column, cause) for column, cause in causes.items()]
    if estimate is not Estimate.OWN_STOP:
        for row, (looser, tighter) in enumerate(pairwise(claims), 1):
            if looser.count is not None and tighter.count is not None and tighter.count < looser.count:
                faults.append(Fault(row, "iterations", Cause.FALLING))
    return faults


def _passes_within(slope: Callable[[float], float], x: Written, tolerance: float) -> bool:
    values = [slope(x.value + side * x.tolerance) for side in (-1, 0, 1)]
    return min(values) <= tolerance and max(values) >= -tolerance


def _admits_failure(claim: Claim, variation: Variation) -> bool:
    if claim.count is None or claim.says_unreached:
        return bool(claim.cells)
    return not variation.liberties and claim.count >= SMALLEST_CAP and claim.count % 10 == 0


def _unfilled(claim: Claim) -> dict[str, Cause]:
    causes = {}
    for column in COLUMNS:
        cell = claim.cells.get(column)
        if cell is None or not cell.text:
            causes[column] = Cause.BLANK
        elif not cell.number:
            unread = Cause.UNCLEAR if any(map(str.isdigit, cell.text)) else Cause.NOT_A_NUMBER
            causes[column] = Cause.MANGLED if cell.mangled else unread
    return causes


def _value_fits(case: Case, claim: Claim, sign: float, x: float | None) -> bool:
    """f may be taken at the true iterate or at the student's own x."""
    if claim.f is None or (x is not None and claim.f.fits(sign * case.f(x))):
        return True
    if claim.x is None:
        return False
    # Beside a known iterate, f of the rounded x is exact; alone, x stands for all that rounds to it.
    sides = (0,) if x is not None and claim.x.fits(x) else (-1, 0, 1)
    values = [sign * case.f(claim.x.value + side * claim.x.tolerance) for side in sides]
    return claim.f.within(min(values), max(values))


def sign_of_values(case: Case, claims: Sequence[Claim]) -> float:
    """−1 where the column shows −f throughout, as it may for a maximum found by minimising −f."""
    if not case.maximize:
        return 1.0
    pairs = [(claim.f.value, case.f(claim.x.value)) for claim in claims if claim.x and claim.f]
    closer = sum(abs(shown - true) - abs(shown + true) for shown, true in pairs)
    return -1.0 if closer > 0 else 1.0
