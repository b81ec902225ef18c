"""Mistakes in writing down the steps of an exact method, whose quantities may be vectors or matrices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from grader.checks.digits import Written
from grader.checks.exact import differing
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.printing import FEWEST_CELLS
from reference.linear.program import Row, scaled

MOST_SLIPS = 2  # in a path that still counts as otherwise right


@dataclass(frozen=True)
class Quantity:
    """What is written for one quantity, and each row of values that would be right."""

    numbers: Sequence[Written | None]
    accepted: Sequence[Row]

    def holds(self, *options: Row) -> bool:
        return any(len(own) == len(self.numbers) and not differing(self.numbers, own) for own in options)

    @cached_property
    def off(self) -> list[int]:
        """The wrong places, against the nearest of the accepted rows."""
        found = (differing(self.numbers, own) for own in self.accepted if len(own) == len(self.numbers))
        return min(found, key=len, default=[])

    @property
    def is_negated(self) -> bool:
        return self.holds(*(scaled(own, -1) for own in self.accepted))

    def is_rounded(self, places: int) -> bool:
        return self.holds(*(tuple(round(value, places) for value in own) for own in self.accepted))

    @property
    def values(self) -> tuple[float | None, ...]:
        return tuple(number.value if number else None for number in self.numbers)


Quantities = Mapping[str, Quantity]


def misprinted_quantities(steps: Sequence[Quantities], state: Sequence[str]) -> dict[str, Diagnosis]:
    """The quantities that show something else all the way down. `state` names the point and its value."""
    keys = dict.fromkeys(key for step in steps for key in step)
    wrong = {key: sum(len(step[key].off) for step in steps if key in step) for key in keys}
    if _is_copied_optimum(steps, [key for key in state if key in keys]):
        return {key: diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW) for key in state if wrong.get(key)}
    found = {key: next(_misprints(steps, key, wrong), None) for key in keys if wrong[key]}
    return {key: diagnosed(mistake) for key, mistake in found.items() if mistake}


def _is_copied_optimum(steps: Sequence[Quantities], state: Sequence[str]) -> bool:
    """The rows are all alike, and not because they keep the first one's numbers. Two may be so by chance."""
    rows = [[step[key] for key in state] for step in steps if state and all(key in step for key in state)]
    wrong = [sum(len(quantity.off) for quantity in row) for row in rows]
    is_alike = len({tuple(quantity.values for quantity in row) for row in rows}) == 1
    # A packing also stays as it is once nothing more fits.
    is_telling = 0 in wrong or (len(rows) > 2 and not _are_marks(rows[0][:-1]))
    return is_alike and sum(wrong) >= FEWEST_CELLS and wrong[0] > 0 and is_telling


def _are_marks(quantities: Sequence[Quantity]) -> bool:
    """Whether they hold only the 0 and 1 of a packing, which agree with much by chance."""
    return all(value in (0, 1) for quantity in quantities for value in quantity.values)


def _misprints(steps: Sequence[Quantities], key: str, wrong: Mapping[str, int]) -> Iterator[Mistake]:
    """The more special first: each of two swapped columns also repeats what the other should hold."""

    beside = [
        [(step[key], step[other]) for step in steps if key in step and other in step]
        for other in wrong
        if other != key
    ]
    if any(map(_are_exchanged, beside)):
        yield Mistake.COLUMNS_SWAPPED
    if wrong[key] < FEWEST_CELLS:
        return
    column = [step[key] for step in steps if key in step]
    if all(quantity.is_negated for quantity in column):
        yield Mistake.SIGN_FLIPPED
    if _are_marks(column):
        return
    # Where the other column is as wrong, the two may as well be swapped in work that has a second fault.
    sound = (pairs for pairs in beside if 2 * sum(bool(a.off and b.off) for a, b in pairs) <= wrong[key])
    if any(map(_shows, sound)) or (
        not column[0].off and _shows([(own, before) for before, own in pairwise(column)])
    ):
        yield Mistake.WRONG_VARIABLE_LOGGED


def _are_exchanged(pairs: Sequence[tuple[Quantity, Quantity]]) -> bool:
    """In each row that is wrong. Any two wrong marks of a packing are each other's, so they do not count."""
    wrong = [(own, other) for own, other in pairs if own.off or other.off]
    is_telling = any(own.off and not _are_marks([own, other]) for own, other in wrong)
    return is_telling and all(a.holds(*b.accepted) and b.holds(*a.accepted) for a, b in wrong)


def _shows(pairs: Sequence[tuple[Quantity, Quantity]]) -> bool:
    """Whether each first holds the second's values. Where optima tie, a few may be right otherwise."""
    misfits = [own for own, other in pairs if not own.holds(*other.accepted)]
    wrong = sum(bool(own.off) for own, _ in pairs)
    return wrong > 0 and not any(own.off for own in misfits) and 2 * len(misfits) <= wrong


def misprint_of(quantity: Quantity) -> Mistake | None:
    """For a quantity that is wrong in one place of the work alone."""
    off = quantity.off
    if len(off) == 1:
        return None if is_cut_short(quantity) else Mistake.SLIP_IN_ONE_CELL
    if off and quantity.is_negated:
        return Mistake.SIGN_FLIPPED
    if len(off) == 2:
        exchanged = list(quantity.numbers)
        exchanged[off[0]], exchanged[off[1]] = exchanged[off[1]], exchanged[off[0]]
        if Quantity(exchanged, ()).holds(*quantity.accepted):
            return Mistake.COLUMNS_SWAPPED
    return None


def is_cut_short(quantity: Quantity) -> bool:
    """Whether it is right but for being rounded to a few decimals."""
    return any(quantity.is_rounded(places) for places in (1, 2, 3))
