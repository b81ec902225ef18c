"""Find an iteration table: the longest run of rows of numbers, and the header over it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from grader.errors import InputError
from grader.language import tr
from grader.sheets.grid import Cell, Grid, cell_at
from grader.sheets.numbers import split_numbers


@dataclass(frozen=True)
class Column:
    header: str
    cells: tuple[Cell, ...]
    below: str = ""  # what the line that ended the table has in this column


Rows = list[Sequence[Cell]]
Run = tuple[Sequence[Cell], Rows]  # under its header
_INTERVAL_HEADER = re.compile(r"a\W+b|interval|przedzia|отрез|интерв")


def find_listing(grids: Sequence[Grid]) -> tuple[Column, ...]:
    """The table's columns that hold numbers."""
    upright, sideways = (max(map(_listing, gs), key=_size) for gs in (grids, [g.transposed() for g in grids]))
    named_sideways = sideways and all(c.header for c in sideways) and not any(c.header for c in upright)
    columns = sideways if named_sideways and _size(sideways) >= _size(upright) else upright
    if not columns:
        raise InputError(grids[0].file, tr("holds no table of numbers; put one iteration in each row"))
    return columns


def _size(columns: tuple[Column, ...]) -> int:
    return sum(cell.number is not None for column in columns for cell in column.cells)


def _listing(grid: Grid) -> tuple[Column, ...]:
    rows = [_unpacked(row) for row in grid.rows]
    runs: list[Run] = []
    header: Sequence[Cell] = ()
    in_run, closing = False, {}
    for row, names in rows:
        if in_run and _is_past(runs[-1][1][-1][0], row[0]):
            header, in_run = (), False
        is_data = _is_data(row, names, runs[-1] if in_run else None)
        if is_data:
            if not in_run and not (runs and header and _texts(header) == _texts(runs[-1][0])):
                runs.append((names or header, []))  # a header that merely repeats carries the table on
            runs[-1] = _extended(runs[-1], row, names)
        else:
            header = row
            if in_run:
                closing[len(runs) - 1] = row
        in_run = is_data
    return max((_columns(*run, closing.get(at, ())) for at, run in enumerate(runs)), key=_size, default=())


def _is_past(above: Cell, cell: Cell) -> bool:
    """Whether a report's table has ended. The numbers after it may be those on a plot's axes."""
    return above.shift is not None and cell.source != above.source and cell.row > above.row + 1


def _extended(run: Run, row: Sequence[Cell], names: Sequence[Cell]) -> Run:
    """Named values go under their names, as a first or a last row may lack some."""
    header, rows = run
    is_ragged = len(names) != len(header) or set(_texts(names)) == set(_texts(header))
    if names and len(set(_texts(names))) == len(names) and is_ragged:
        header = [*header, *(name for name in names if name.text not in _texts(header))]
        by_name = dict(zip(_texts(names), row, strict=True))
        row = [by_name.get(name.text) or name.saying("") for name in header]
    rows.append(row)
    return header, rows


def _is_data(row: Sequence[Cell], names: Sequence[Cell], run: Run | None) -> bool:
    filled = [cell for cell in row if cell.text]
    numbers = sum(cell.number is not None for cell in filled)
    if numbers and all(cell.number or not cell.text.strip("-–—") for cell in filled) and not names:
        return True  # the start's row has dashes where nothing is computed yet
    if not numbers or (not filled[0].number and 2 * numbers <= len(filled)):
        return False  # a title, or a closing "Iterations: 5"
    if names and run and 0 < len(run[1][0]) < len(names) and set(_texts(run[0])) <= set(_texts(names)):
        return True  # the start's row lacked what was not computed yet
    if names and run:  # a closing "x = ..., f = ..." does not open as the rows do
        return _first_filled(names).text == next(filter(None, _texts(run[0])), None)
    if run and filled[0].text.endswith(":") and _first_filled(run[1][-1]).number:
        return False  # a closing "Interval: [1; 2]"
    return 2 * numbers >= len(filled) or len(filled) > 2 <= numbers


def _texts(row: Sequence[Cell]) -> list[str]:
    return [cell.text for cell in row]


def _unpacked(row: Sequence[Cell]) -> tuple[Sequence[Cell], Sequence[Cell]]:
    """Cells such as `a=1.5` and `[1.5; 2]` as plain numbers, and the names that they carried."""
    cells: list[Cell] = []
    names: list[Cell] = []
    for cell in row:
        name, equals, value = cell.text.rpartition("=")
        pair = split_numbers(value, 2) if re.fullmatch(r"[\[(<⟨].*[\])>⟩]", value.strip()) else []
        if len(pair) == 2:
            cells += [cell.saying(text) for _, text in pair]
            names += [cell.saying(end) for end in "ab"] if equals else []
        else:
            bare = cell.saying(value.strip("[]⟨⟩<> ").rstrip(",;"))
            cells.append(bare if bare.number else cell)
            names += [cell.saying(name.strip())] if equals or not cell.text else []
    return cells, names if len(names) == len(cells) and any(_texts(names)) else ()


def _columns(header: Sequence[Cell], rows: Rows, closing: Sequence[Cell]) -> tuple[Column, ...]:
    width = Counter(map(len, rows)).most_common(1)[0][0]
    while len(rows) > 1 and len(rows[-1]) < width and not _first_filled(rows[-1]).number:
        rows = rows[:-1]  # "Result, 1.73"
    width = max(map(len, rows))
    at = next((i for i, cell in enumerate(header) if _INTERVAL_HEADER.search(cell.text.lower())), None)
    if at is not None and len(header) == width - 1:  # one heading over both ends
        header = [*header[:at], header[at].saying("a"), header[at].saying("b"), *header[at + 1 :]]
    # A header of another width cannot be laid over the columns; the numbers then speak for themselves.
    names = _texts(header) if width <= len(header) <= width + 1 else [""] * width
    below = [*_texts(closing), *[""] * width]
    columns = (Column(names[at], tuple(cell_at(row, at) for row in rows), below[at]) for at in range(width))
    return tuple(column for column in columns if any(cell.number for cell in column.cells))


def _first_filled(row: Sequence[Cell]) -> Cell:
    return next(cell for cell in row if cell.text)
