"""What a task asks for, and the answers found for it. Keys are terms of the vocabulary."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from grader.language import Text
from grader.sheets.grid import Cell, Doubt, Grid
from grader.sheets.labels import plain
from grader.sheets.parts import Array, Cells, Filled, Listing, Printed, Records
from reference.methods import UNIVARIATE


@dataclass(frozen=True)
class Field:
    """A `label, value...` line: one number, several named `parts`, one of `choices`, or free text."""

    key: str
    parts: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    is_text: bool = False
    is_heading: bool = False  # its choice may stand with no label, as "Minimum 1" does
    is_aside: bool = False  # may be noted beside or under the table that the other lines stand above


@dataclass(frozen=True)
class SeriesTable:
    """One row for each of `rows`, and the same `columns` repeated under each method's name."""

    row_key: str
    rows: tuple[float, ...]
    columns: tuple[str, ...]
    slots: tuple[tuple[str, ...], ...]  # for each method of the table, those that may be chosen
    methods: tuple[str, ...] = UNIVARIATE  # those that a heading is recognised as
    variables: tuple[str, ...] = ()  # the columns among `columns` that hold coordinates


@dataclass(frozen=True)
class Section:
    """Lines and a table that are filled in `repeat` times."""

    fields: tuple[Field, ...]
    table: SeriesTable
    repeat: int


Outline = tuple[tuple[Array | Records | SeriesTable, ...], ...]


@dataclass(frozen=True)
class Chapter:
    """One problem of a paper: labelled lines, and tables of any shape."""

    title: Text | None
    parts: tuple[Array | Printed, ...]
    also: tuple[Array, ...] = ()


@dataclass(frozen=True)
class Form:
    """`outline` is the blank form of work whose length is not known ahead, in paragraphs."""

    fields: tuple[Field, ...] = ()
    section: Section | None = None
    outline: Outline = ()
    also: tuple[Array, ...] = ()  # read but not offered
    takes_fractions: bool = False
    chapters: tuple[Chapter, ...] = ()


IDENTITY = tuple(Field(key, is_text=True) for key in ("assignment", "variant", "student", "seed"))


@dataclass(frozen=True)
class Entry:
    """What stands after a label. `values` is empty for a line that was left blank."""

    label: Cell
    values: tuple[Cell, ...]
    choice: str | None = None

    @property
    def address(self) -> str:
        return (self.values or (self.label,))[0].address

    def numbers(self, count: int) -> tuple[float, ...] | None:
        found = [cell.number.value for cell in self.values[:count] if cell.number]
        return tuple(found) if len(found) == count else None


@dataclass(frozen=True)
class Row:
    key: Cell
    cells: Mapping[str, Cell]


@dataclass(frozen=True)
class Series:
    """One method's columns. `method` is None where the heading names no known method."""

    method: str | None
    header: Cell
    rows: tuple[Row, ...]

    @property
    def is_blank(self) -> bool:
        return not any(cell.text for row in self.rows for cell in row.cells.values())


@dataclass(frozen=True)
class Block:
    fields: Mapping[str, Entry]
    series: tuple[Series, ...] = ()

    @property
    def is_blank(self) -> bool:
        return not any(e.values for e in self.fields.values()) and all(s.is_blank for s in self.series)


Part = Filled | Listing | Series


@dataclass(frozen=True)
class Work:
    """What stands under a chapter: its labelled lines, and the other rows of each worksheet.

    A model answer has `printed` tables in place of those rows.
    """

    lines: tuple[Filled, ...] = ()
    rest: tuple[Grid, ...] = ()
    printed: tuple[Printed, ...] = ()
    where: str = ""

    @property
    def rows(self) -> list[Cells]:
        return [row for grid in self.rest for row in grid.rows]

    def line(self, key: str) -> Filled | None:
        """The last that is filled in, since an earlier one may be part of the working."""
        return next((line for line in reversed(self.lines) if line.key == key and line.cells), None)

    def cells(self, key: str) -> list[Cell]:
        """Of one line, or of several such as x1 and x2."""
        lines = {plain(own.label.text): own for own in self.lines if own.key == key and own.cells}
        numbered = sorted(name for name in lines if re.search(r"\d", name))
        last = self.line(key)
        chosen = [lines[name] for name in numbered] if last and plain(last.label.text) in numbered else [last]
        return [cell for line in chosen if line for cell in line.cells]


@dataclass(frozen=True)
class Answers:
    """What one file says. `stray` holds, row by row, the numbers that belong to nothing known."""

    file: str = ""
    fields: Mapping[str, Entry] = field(default_factory=dict)
    blocks: tuple[Block, ...] = ()
    stray: tuple[tuple[Cell, ...], ...] = ()
    doubt: Doubt | None = None
    parts: tuple[Part, ...] = ()
    chapters: tuple[Work, ...] = ()
    has_work: bool = False  # in any chapter, beyond what the blank form prints

    @property
    def asked(self) -> list[Entry]:
        """The task's own lines, without those that say whose sheet it is."""
        return [entry for key, entry in self.fields.items() if key not in (f.key for f in IDENTITY)]

    @property
    def is_blank(self) -> bool:
        parts: tuple[Block | Part, ...] = (*self.blocks, *self.parts)
        is_filled = self.has_work or any(entry.values for entry in self.asked)
        return not is_filled and all(part.is_blank for part in parts)

    def filled(self, key: str) -> Filled | None:
        """The first array under this label that holds anything."""
        return next((p for p in self.parts if isinstance(p, Filled) and p.key == key and p.cells), None)

    def unread(self, numbers: int) -> str | None:
        """Where an answer with this many numbers in a row may stand without having been understood."""
        return next((row[0].address for row in self.stray if len(row) >= numbers), None)


def entry_of(*values: float, choice: str | None = None) -> Entry:
    """An entry of a model answer."""
    return Entry(Cell(""), (Cell(choice),) if choice else tuple(Cell(repr(v)) for v in values), choice)
