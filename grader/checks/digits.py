"""How close a written number has to be, judged by the digits that it was written to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.sheets.grid import Cell
from grader.sheets.numbers import EXACT, Number

HALF_UNIT = 0.51
HONEST_DIFFERENCE = 1e-8
BY_HAND = HALF_UNIT / 1000
# Four decimals are enough for any task, whatever the rest of the column shows.
AMPLE_PLACE = -4
# From here on, zeros before the decimal mark may stand for digits that were rounded away.
LARGE = 1e5


@dataclass(frozen=True)
class Precision:
    """The widest tolerance is `absolute`, or for a large value what `digits` significant digits leave open.

    The finest is `HONEST_DIFFERENCE` of the value, or of `scale` if that is larger.
    """

    absolute: float
    digits: int = 4
    scale: float = 1.0

    def bounded(self, tolerance: float, value: float) -> float:
        widest = max(self.absolute * 2 * HALF_UNIT, HALF_UNIT * 10.0 ** place_of(value, self.digits))
        return max(min(tolerance, widest), HONEST_DIFFERENCE * max(abs(value), self.scale))


@dataclass(frozen=True)
class Written:
    value: float
    tolerance: float
    cell: Cell

    def fits(self, value: float, slack: float = 0.0) -> bool:
        return abs(value - self.value) <= self.tolerance + slack

    def within(self, low: float, high: float) -> bool:
        return low - self.tolerance <= self.value <= high + self.tolerance

    def as_cut_off(self) -> "Written":
        """The number if its further digits were dropped rather than rounded."""
        return replace(self, value=self.value + math.copysign(self.tolerance * 0.5 / HALF_UNIT, self.value))

    def as_listed(self) -> "Written":
        """The number if it may be either: Octave's listings round it and then cut it to a fixed width."""
        return replace(self, value=(self.value + self.as_cut_off().value) / 2, tolerance=1.5 * self.tolerance)

    def rounds(self, value: float) -> bool:
        """Whether it is `value` rounded, though perhaps to too few digits."""
        place = self.cell.number.place if self.cell.number else EXACT
        return abs(value - self.value) <= HALF_UNIT * 10.0 ** min(place, 0)


def written(cells: Sequence[Cell], precision: Precision, columns: int = 1) -> list[Written | None]:
    """A column's numbers with their tolerances, or row by row those of several that share their digits.

    Trailing zeros get dropped, so the column's longest numbers say how many digits were meant: as
    decimal places or as significant digits, whichever is kinder. Where several different values are
    well short of that, the column was rounded unevenly, and each number speaks for itself.
    """
    numbers = [cell.number for cell in cells if cell.number and cell.number.place != EXACT]
    decimals = min((number.place for number in numbers if not number.scientific), default=-math.inf)
    # A spreadsheet hands 0.000008 over as 8e-06.
    finest = min((number.place for number in numbers), default=0)
    digits = max((number.digits for number in numbers), default=0)

    def meant(number: Number) -> float:
        place = place_of(number.value, digits) if number.value else decimals
        return min(number.place, max(place, finest if number.scientific else decimals))

    short = {number.value for number in numbers if number.place >= meant(number) + 2}
    # A round optimum is one short value, however many coordinates it has.
    optimum = short & {number.value for number in numbers[-columns:]}
    uneven = len(short - optimum) + bool(optimum) > 1
    is_mostly_short = 2 * sum(number.place >= AMPLE_PLACE for number in numbers) > len(numbers)

    def judged(cell: Cell, number: Number) -> Written:
        place = number.place if uneven else meant(number)
        if number.digits >= precision.digits and (number.place <= AMPLE_PLACE or is_mostly_short):
            place = max(place, min(number.place, AMPLE_PLACE))
        tolerance = HALF_UNIT * 10.0 ** (
            _last_place(number) if abs(number.value) >= LARGE and number.value.is_integer() else min(place, 0)
        )
        tolerance = max(tolerance, BY_HAND * cell.by_hand)
        return Written(number.value, precision.bounded(tolerance, number.value), cell)

    return [judged(cell, cell.number) if cell.number else None for cell in cells]


def _last_place(number: Number) -> int:
    whole = f"{number.value:.0f}"
    return max(number.place, 0) if number.scientific else len(whole) - len(whole.rstrip("0"))


def place_of(value: float, digits: int) -> int:
    return math.floor(math.log10(abs(value))) + 1 - digits if value else -digits
