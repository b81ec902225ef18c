"""Tables that stand still or end in NaN, and so have too few numbers for a search among faulty runs."""

from collections.abc import Sequence
from dataclasses import replace

from grader.checks.stepwise.columns import Numbers
from grader.checks.stepwise.explain import Explanation
from grader.mistakes.printing import FEWEST_CELLS

FAR = 100  # in tolerances of the last point


def has_stalled(table: Sequence[Numbers]) -> bool:
    """Where more than a point and its value stands still, it is the method that does, not the printing."""
    data = [column for column in table if not column.is_counter]
    later = ({cell.value for cell in column.cells[1:] if cell} for column in data)
    shows_more = any(column.heading in ("a", "b", "slope", "steepness") for column in data) or len(data) > 2
    return shows_more and len(table[0].cells) > FEWEST_CELLS and all(len(values) < 2 for values in later)


def ends_in_nan(table: Sequence[Numbers], found: Explanation | None) -> bool:
    """Whether NaN follows a point from which the right method still has far to go, as it never does then."""
    for at, role in found.roles.items() if found else ():
        column = table[at]
        if role.quantity.position == "x" and "nan" in (column.column.below.lower(), _last_text(column)):
            assert found
            row, last = next((row, cell) for row, cell in reversed(list(enumerate(column.cells))) if cell)
            following = found.run[row + role.lag + 1 :][:1]
            return any(not last.fits(state.x, FAR * last.tolerance) for state in following)
    return False


def without_nan_row(table: Sequence[Numbers]) -> Sequence[Numbers]:
    if all(_last_text(column) != "nan" for column in table):
        return table
    return [
        column if column.is_counter else replace(column, cells=(*column.cells[:-1], None)) for column in table
    ]


def _last_text(column: Numbers) -> str:
    return column.column.cells[-1].text.lower()
