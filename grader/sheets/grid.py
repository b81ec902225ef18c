"""A sheet as cells that remember where they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

from grader import limits
from grader.errors import InputError
from grader.language import tr
from grader.sheets.dates import Typed, typed_for
from grader.sheets.numbers import Number, parse_number
from reference.copying import changed


@dataclass(frozen=True)
class Cell:
    text: str
    row: int = 0
    column: int = 0
    source: str = ""  # "lab1.xlsx, " or "lab1.xlsx, Sheet2!"
    typed: Typed = ()  # what may have been typed, where a spreadsheet has turned it into a date
    by_hand: bool = False  # in a table that was rounded to about three decimals as it went
    shift: int | None = 0  # from `row` to the row that the user sees; None in a paragraph, which has no rows
    is_prose: bool = False  # a sentence, which may mention a label without being one
    is_heading: bool = False  # a few words that stand alone in a report
    number: Number | None = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "number", None if self.typed else parse_number(self.text))

    def __hash__(self) -> int:
        return hash((self.text, self.row, self.column))

    @property
    def mangled(self) -> bool:
        return bool(self.typed)

    @property
    def typed_text(self) -> str:
        """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
        return self.text[1:] if self.text[:2] in ("'=", "'+", "'-", "'@") else self.text

    @property
    def address(self) -> str:
        if self.shift is None:
            return f"{self.source}value {self.column}" if self.column > 1 else self.source.removesuffix(", ")
        letters, column = "", self.column + 1
        while column:
            column, rest = divmod(column - 1, 26)
            letters = chr(ord("A") + rest) + letters
        return f"{self.source}{letters}{self.row + self.shift + 1}"

    def saying(self, text: str) -> "Cell":
        return changed(self, text=text, number=None if self.typed else parse_number(text))


class Doubt(Enum):
    """Why a file may hold answers that were not read, or not as they were meant."""

    FORMULAS = tr(
        "The workbook has formulas with no saved value. Open it in a spreadsheet and save it again."
    )
    PICTURES = tr("It may be in a picture or another part of the file that cannot be read.")
    LAYOUT = tr("A table in the PDF may have been misread, as its entries wrap or do not line up.")
    NUMBERS = tr("The sheet holds numbers that were not recognised, so a person has to look.")
    PROSE = tr("It may be in a sentence; only tables and lines such as “label: value” are read.")


@dataclass(frozen=True)
class Grid:
    """Rows in reading order, with the empty ones left out."""

    file: str
    rows: tuple[tuple[Cell, ...], ...]
    sheet: str | None = None
    doubt: Doubt | None = None
    lines: tuple[str, ...] = ()  # of a text file, by row, before they were parted into cells
    text: str = ""  # of a plain file, whole

    def transposed(self) -> "Grid":
        width = max(map(len, self.rows), default=0)
        return replace(self, rows=tuple(tuple(cell_at(row, i) for row in self.rows) for i in range(width)))


def cell_at(row: Sequence[Cell], index: int) -> Cell:
    """The cell at `index`, or an empty one where the row ends sooner."""
    return row[index] if index < len(row) else changed(row[0], text="", column=index, typed=(), number=None)


def grid_of(
    file: str, rows: Iterable[Sequence[object]], sheet: str | None = None, shown: Sequence[int] = ()
) -> Grid:
    """`shown` has the file's own number for each row, where that is another."""
    source = f"{file}, {sheet}!" if sheet else f"{file}, "
    kept, size = [], 0
    for r, values in enumerate(rows):
        size += len(values)
        if size > limits.SHEET_CELLS:
            raise too_many_cells(file)
        if cells := cells_of_row(values, r, source, shown[r] - r if shown else 0):
            kept.append(cells)
    return Grid(file, tuple(kept), sheet)


def cells_of_row(values: Sequence[object], row: int, source: str, shift: int | None) -> tuple[Cell, ...]:
    texts = [_text(value) for value in values]
    while texts and not texts[-1]:
        texts.pop()
    return tuple(
        Cell(text, row, c, source, typed_for(values[c]), shift=shift) for c, text in enumerate(texts)
    )


def too_many_cells(file: str) -> InputError:
    return InputError(file, tr("is over the limit of 1,000,000 cells a sheet; remove the cells not needed"))


_INVISIBLE = dict.fromkeys(
    [*range(9), 11, 12, *range(14, 32), 0x7F, 0xAD, *range(0x200B, 0x2010), 0x2060, 0xFEFF]
)


def _text(value: object) -> str:
    if isinstance(value, float):
        return format(value, ".15g")  # all that a spreadsheet shows; further digits are binary dust
    if isinstance(value, str) and value.isascii() and value.isprintable():
        return value.strip()
    return "" if value is None else str(value).translate(_INVISIBLE).encode(errors="replace").decode().strip()
