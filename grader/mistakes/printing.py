"""Mistakes in how a sound run was written down. The tests see plain columns, so they suit any table."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

from grader.checks.digits import Written
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed

Cells = Sequence[Written | None]
Values = Sequence[float | None]  # by row, with None where nothing is expected
K = TypeVar("K")

# One cell may agree with anything by chance.
FEWEST_CELLS = 2


def off(cells: Cells, values: Values, slack: float = 0.0) -> list[int]:
    """The rows whose cells are not the values. `slack` is in units of each cell's own tolerance."""
    return [
        row
        for row, (cell, value) in enumerate(zip(cells, values, strict=False))
        if cell and value is not None and not cell.fits(value, slack * cell.tolerance)
    ]


def shows(cells: Cells, values: Values, slack: float = 0.0) -> bool:
    """Whether the column is these values, in all its rows but perhaps one that has none."""
    compared = sum(bool(cell) and value is not None for cell, value in zip(cells, values, strict=False))
    return compared >= max(FEWEST_CELLS, sum(map(bool, cells)) - 1) and not off(cells, values, slack)


def misprinted(
    columns: Mapping[K, Cells],
    expected: Mapping[K, Values],
    others: Iterable[Values] = (),
    slack: float = 0.0,
) -> dict[K, Diagnosis]:
    """The columns that show something else than they should, where that can be told.

    `expected` is what each column should show, and `others` what else the run had at hand to print.
    """
    wrong = [key for key in expected if len(off(columns[key], expected[key], slack)) >= FEWEST_CELLS]
    at_hand = [*expected.values(), *others]

    def misprint(key: K) -> Diagnosis | None:
        cells, own = columns[key], expected[key]
        if shows(cells, [None if value is None else -value for value in own], slack):
            return diagnosed(Mistake.SIGN_FLIPPED)
        # Each of two swapped columns also repeats what another should hold, so this is asked first.
        if any(shows(cells, expected[other], slack) and shows(columns[other], own, slack) for other in wrong):
            return diagnosed(Mistake.COLUMNS_SWAPPED)
        if any(shows(cells, values, slack) for values in at_hand):
            return diagnosed(
                Mistake.WRONG_VARIABLE_LOGGED, tr("A column shows another quantity than its own.")
            )
        if shows(cells, [None, *own], slack):
            return diagnosed(Mistake.WRONG_VARIABLE_LOGGED, tr("A column lags a row behind the others."))
        if len(cells) > FEWEST_CELLS and shows(cells, [own[0]] * len(own), slack):
            return diagnosed(Mistake.WRONG_VARIABLE_LOGGED, tr("A column keeps its first value."))
        return None

    return {key: found for key in wrong if (found := misprint(key))}


def miscounted(numbers: Sequence[float]) -> Diagnosis | None:
    """For the row numbers of a table whose rows are known to be successive steps."""
    rises = [later - earlier for earlier, later in pairwise(numbers)]
    if set(rises) <= {1}:
        return None
    details = {
        0.0: tr("The counter is never raised."),
        2.0: tr("The counter is raised twice in each pass."),
    }
    is_steady = len(rises) >= FEWEST_CELLS and len(set(rises)) == 1
    return diagnosed(Mistake.WRONG_COUNTER, details.get(rises[0]) if is_steady else None)


def copied_optimum(
    columns: Sequence[Cells], optimum: Sequence[float], slack: float = 0.0
) -> Diagnosis | None:
    """For the columns of the point's coordinates, where the method's own points are known to move."""
    is_copied = len(columns) == len(optimum) and all(
        shows(cells, [value] * len(cells), slack) for cells, value in zip(columns, optimum, strict=True)
    )
    return diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW) if is_copied else None


def lone_slip(wrong_cells: int, right_rows: int) -> Diagnosis | None:
    """For a table that one variation explains but for `wrong_cells`. Too few right rows prove no method."""
    return diagnosed(Mistake.SLIP_IN_ONE_CELL) if wrong_cells == 1 and right_rows >= FEWEST_CELLS else None
