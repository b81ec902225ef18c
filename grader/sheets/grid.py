"""A sheet as cells that remember where they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from grader import limits
from grader.errors import InputError
from grader.language import tr
from grader.sheets.numbers import Number, parse_number


@dataclass(frozen=True)
class Cell:
    text: str
    row: int = 0
    column: int = 0
    source: str = ""  # "lab1.xlsx, " or "lab1.xlsx, Sheet2!"
    mangled: bool = False  # a spreadsheet turned what was typed into a date
    by_hand: bool = False  # in a table that was rounded to about three decimals as it went

    @cached_property
    def number(self) -> Number | None:
        return None if self.mangled else parse_number(self.text)

    @property
    def address(self) -> str:
        letters, column = "", self.column + 1
        while column:
            column, rest = divmod(column - 1, 26)
            letters = chr(ord("A") + rest) + letters
        return f"{self.source}{letters}{self.row + 1}"

    def saying(self, text: str) -> "Cell":
        return replace(self, text=text)


@dataclass(frozen=True)
class Grid:
    """Rows in reading order, with the empty ones left out."""

    file: str
    rows: tuple[tuple[Cell, ...], ...]
    sheet: str | None = None
    incomplete: bool = False  # holds formulas whose values were never saved
    lines: tuple[str, ...] = ()  # of a text file, by row, before they were parted into cells

    def transposed(self) -> "Grid":
        width = max(map(len, self.rows), default=0)
        return replace(self, rows=tuple(tuple(cell_at(row, i) for row in self.rows) for i in range(width)))


def cell_at(row: Sequence[Cell], index: int) -> Cell:
    """The cell at `index`, or an empty one where the row ends sooner."""
    return row[index] if index < len(row) else replace(row[0], text="", column=index, mangled=False)


def grid_of(file: str, rows: Iterable[Sequence[object]], sheet: str | None = None) -> Grid:
    source = f"{file}, {sheet}!" if sheet else f"{file}, "
    kept, size = [], 0
    for r, values in enumerate(rows):
        size += len(values)
        if size > limits.SHEET_CELLS:
            raise too_many_cells(file)
        texts = [_text(value) for value in values]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            dates = [not isinstance(value, str | int | float | None) for value in values]
            kept.append(tuple(Cell(text, r, c, source, dates[c]) for c, text in enumerate(texts)))
    return Grid(file, tuple(kept), sheet)


def too_many_cells(file: str) -> InputError:
    return InputError(file, tr("is over the limit of 1,000,000 cells a sheet; remove the cells not needed"))


_INVISIBLE = dict.fromkeys(
    [*range(9), 11, 12, *range(14, 32), 0x7F, 0xAD, *range(0x200B, 0x2010), 0x2060, 0xFEFF]
)


def _text(value: object) -> str:
    if isinstance(value, float):
        return format(value, ".15g")  # all that a spreadsheet shows; further digits are binary dust
    return "" if value is None else str(value).translate(_INVISIBLE).encode(errors="replace").decode().strip()
