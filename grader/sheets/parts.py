"""Forms for work of any length: what each part asks for, and the parts found, in reading order."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from grader.language import Text
from grader.sheets.grid import Cell
from grader.sheets.numbers import parse_number

Cells = tuple[Cell, ...]
Value = Fraction | float | str


@dataclass(frozen=True)
class Array:
    """A label with one value, a row or a matrix. `shape` is the room that a blank form leaves for it."""

    key: str
    shape: tuple[int, int] = (1, 1)
    choices: tuple[str, ...] = ()
    is_text: bool = False
    preset: tuple[Value, ...] = ()  # printed on a blank form, so it is no answer


@dataclass(frozen=True)
class Records:
    """A row for each step, numbered from 0 under `key`. A column has a key and a width in cells.

    The column "x" is headed by `variables`, if there are any.
    """

    key: str
    columns: tuple[tuple[str, int], ...]
    rows: int
    variables: tuple[str, ...] = ()
    also: tuple[str, ...] = ()  # columns that are read but not offered


@dataclass(frozen=True)
class Printed:
    """A table that is read by what it holds, not by its layout. None is a cell to fill in.

    The first `edge` columns name the rows.
    """

    header: tuple[Text | str, ...]
    rows: tuple[tuple[Value | Text | None, ...], ...]
    edge: int = 1

    @property
    def is_blank(self) -> bool:
        return not self.rows

    def emptied(self, height: int) -> "Printed":
        return Printed(self.header, ((None,) * len(self.header),) * height, 0)


@dataclass(frozen=True)
class Filled:
    key: str
    label: Cell
    rows: tuple[Cells, ...]
    choice: str | None = None
    is_preset: bool = False

    @property
    def cells(self) -> Cells:
        return tuple(cell for row in self.rows for cell in row if cell.text)

    @property
    def is_blank(self) -> bool:
        return self.is_preset or not self.cells

    @property
    def address(self) -> str:
        return (self.cells or (self.label,))[0].address

    def matrix(self, width: int = 1) -> list[list[Cell]]:
        """The rows of numbers. An empty cell between numbers keeps its place."""
        rows: list[list[Cell]] = []
        for row in self.rows:
            filled = [cell for cell in row if cell.text]
            if len(filled) == 1:
                rows += _unpacked(filled[0], width)
            else:
                rows.append(_in_place(row))
        return [row for row in rows if any(cell.text for cell in row)]


@dataclass(frozen=True)
class Listing:
    """The records under one header."""

    key: str
    header: Cell
    rows: tuple[Mapping[str, Cells], ...]

    @property
    def is_blank(self) -> bool:
        return not self.rows


def _in_place(row: Sequence[Cell]) -> list[Cell]:
    """A garbled number keeps its place, or the rest of the row would shift. Labels and rules do not."""
    parts = [numbers_in([cell]) for cell in row]
    places = [at for at, own in enumerate(parts) if own] or [0]

    def is_garbled(at: int, text: str) -> bool:
        is_inside = places[0] < at < places[-1] and re.search(r"\w", text)
        return bool(is_inside or re.match(r"#|\W?\d(?!\d*[.)]$)", text))

    return [
        part
        for at, (cell, own) in enumerate(zip(row, parts, strict=True))
        for part in own or ([cell] if not cell.text or is_garbled(at, cell.text) else [])
    ]


def numbers_in(cells: Sequence[Cell], wanted: int = 1) -> list[Cell]:
    """The numbers of a vector, each in its own cell or packed as in `x = [1 2/3]`. Words are passed over."""
    filled = [cell for cell in cells if cell.text]
    return [n for cell in filled for row in _unpacked(cell, wanted if len(filled) == 1 else 1) for n in row]


def _unpacked(cell: Cell, wanted: int) -> list[list[Cell]]:
    if cell.number or cell.mangled:
        return [[cell]]
    bare = re.sub(
        r"^\([^\W\d][^()]*\)\s*=|[^\W\d][\w*^()]*\s*[=:]|(?<=[\])])\s*(?:\^?T|ᵀ|['′])", " ", cell.text[:5000]
    )
    lines = [
        re.sub(r"[\[\](){}⟨⟩]", " ", line).strip(" ,") for line in re.split(r"[;\n]|[\])]\s*,?\s*[\[(]", bare)
    ]
    found: list[list[Cell]] = []
    if (
        len(lines) > 1
        and any("/" in line for line in lines)
        and all(map(parse_number, lines))
        and wanted <= len(lines)
    ):
        return [[cell.saying(line)] for line in lines]  # a space may stand within a mixed fraction
    for separator in (r",?\s+", r"[,\s]+"):  # a bare comma is a decimal mark, unless numbers are then lacking
        rows = [[cell.saying(word) for word in re.split(separator, line)] for line in lines if line]
        if all(part.number for row in rows for part in row):
            found = rows
            if sum(map(len, rows)) >= wanted:
                break
    return found


def text_of(cells: Iterable[Cell]) -> str:
    return " ".join(cell.text for cell in cells if cell.text)


def cells_of(values: Iterable[Value]) -> Cells:
    """Cells of a model answer."""
    return tuple(Cell(repr(float(v)) if isinstance(v, float) else str(v)) for v in values)


def filled_with(key: str, *rows: Iterable[Value]) -> Filled:
    return Filled(key, Cell(""), tuple(map(cells_of, rows)))
