"""Written numbers against the fractions of an exact method."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from grader.checks.digits import HALF_UNIT, Precision, Written, written
from grader.sheets.grid import Cell
from grader.sheets.numbers import EXACT

# MATLAB's "format rat" prints a nearby fraction with fewer digits.
NEARBY_FRACTION = 2e-6
# Work by hand carries rounded values on, so its last digit drifts.
CARRIED_UNITS = 2.5
FEWEST_CARRIED_PLACES = 3


def numbers(cells: Sequence[Cell], precision: Precision) -> list[Written | None]:
    """The numbers of one vector, matrix or column. An empty cell among them is a zero left out."""
    return [
        Written(0.0, precision.bounded(0.0, 0.0), cell) if not cell.text else found
        for cell, found in zip(cells, written(cells, precision), strict=True)
    ]


def agrees(number: Written | None, value: Fraction | float, slack: float = 0.0) -> bool:
    return number is not None and _allowing_for(number, Fraction(value)).fits(float(value), slack)


def differing(found: Sequence[Written | None], values: Sequence[Fraction]) -> list[int]:
    """The positions at which two rows of one length disagree."""
    return [at for at, pair in enumerate(zip(found, values, strict=True)) if not agrees(*pair)]


def _allowing_for(number: Written, value: Fraction) -> Written:
    parsed, tolerance = number.cell.number, number.tolerance
    if parsed is None:
        return number
    if parsed.place == EXACT:
        tolerance = max(tolerance, NEARBY_FRACTION * abs(number.value) * ("/" in number.cell.text))
    elif parsed.place <= -FEWEST_CARRIED_PLACES and (value * 10**-parsed.place).denominator > 1:
        tolerance *= CARRIED_UNITS / HALF_UNIT if tolerance <= 10.0**-FEWEST_CARRIED_PLACES else 1
    return replace(number, tolerance=tolerance)


def fraction_of(cell: Cell) -> Fraction:
    """The number as written, and 0 for an empty cell."""
    value = Fraction(repr(cell.number.value)) if cell.number else Fraction(0)
    near = value.limit_denominator(1_000_000)
    return near if abs(near - value) <= 1e-13 * abs(value) else value
