"""The numbers of a sheet that could tell one solution from another, wherever they stand."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction

from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.parts import Printed, cells_of, numbers_in

MOST_CELLS = 5_000


def cells_in(answers: Answers) -> list[Cell]:
    """Each number in a cell of its own."""
    found = zip(range(MOST_CELLS), _cells(answers), strict=False)
    return [own for _, cell in found for own in numbers_in([cell]) if own.number]


def figures_in(answers: Answers, digits: int) -> frozenset[float]:
    """Rounded to `digits` significant digits, and without their signs."""
    values = (cell.number.value for cell in cells_in(answers) if cell.number)
    return frozenset(float(f"{abs(value):.{digits}g}") for value in values)


def _cells(part: object) -> Iterator[Cell]:
    if isinstance(part, Cell):
        yield part
    elif isinstance(part, Printed):
        yield from cells_of(
            v for row in part.rows for v in row if isinstance(v, int | float | Fraction | str)
        )
    elif isinstance(part, Mapping):
        yield from _cells(tuple(part.values()))
    elif isinstance(part, tuple | list):
        yield from (cell for inner in part for cell in _cells(inner))
    elif is_dataclass(part):
        yield from _cells(tuple(getattr(part, field.name) for field in fields(part)))
