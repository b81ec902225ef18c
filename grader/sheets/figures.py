"""The numbers of a sheet that could tell one solution from another, wherever they stand."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction

from grader.sheets.form import Answers, Row
from grader.sheets.grid import Cell, Grid
from grader.sheets.labels import is_term
from grader.sheets.parts import Printed, cells_of, numbers_in

MOST_CELLS = 5_000


def cells_in(answers: Answers) -> list[Cell]:
    """Each number in a cell of its own."""
    found = _cells(answers, [])[:MOST_CELLS]
    return [own for cell in found for own in ([cell] if cell.number else numbers_in([cell])) if own.number]


def figures_in(answers: Answers, digits: int) -> frozenset[float]:
    """Rounded to `digits` significant digits, and without their signs."""
    values = {cell.number.value for cell in cells_in(answers) if cell.number}
    return frozenset(float(f"{abs(value):.{digits}g}") for value in values)


def has_unread_words(grids: Sequence[Grid], answers: Answers) -> bool:
    """Whether a cell says something that is neither a known label nor a part of the answers."""
    read = {cell.address for cell in _cells(answers, [])}
    cells = (cell for grid in grids for row in grid.rows for cell in row if cell.address not in read)
    return any(
        not cell.number and any(map(str.isalnum, cell.text)) and not is_term(cell.text) for cell in cells
    )


def _cells(part: object, found: list[Cell]) -> list[Cell]:
    if isinstance(part, Cell):
        found.append(part)
    elif isinstance(part, Row):  # the bulk of most sheets
        found += (part.key, *part.cells.values())
    elif isinstance(part, Printed):
        found += cells_of(v for row in part.rows for v in row if isinstance(v, int | float | Fraction | str))
    elif isinstance(part, tuple | list):
        for inner in part:
            _cells(inner, found)
    elif isinstance(part, Mapping):
        _cells(tuple(part.values()), found)
    elif is_dataclass(part):
        _cells([getattr(part, field.name) for field in fields(part)], found)
    return found
