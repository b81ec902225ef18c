"""The tag by which a table that Optigrade wrote tells its format, whatever a spreadsheet saves it as."""

import re
from dataclasses import replace

from grader.errors import NEWER_FORMAT, InputError
from grader.sheets.grid import Cell, Grid

SHEET, MARKS, VARIANTS, MATCHES = TAGS = (
    "optigrade-sheet-1",
    "optigrade-marks-1",
    "optigrade-variants-1",
    "optigrade-matches-1",
)
_TAG = re.compile(r"optigrade-[a-z]+-\d+")


def is_tag(text: str, file: str) -> bool:
    if not text.startswith("optigrade-") or not _TAG.fullmatch(text):
        return False
    if text not in TAGS and text.rpartition("-")[0] in (tag.rpartition("-")[0] for tag in TAGS):
        raise InputError(file, NEWER_FORMAT)
    return text in TAGS


def without_tag(grid: Grid) -> Grid:
    """A list has it as the heading of an empty column, and a sheet may have it on a row of its own."""
    rows = list(grid.rows)
    for at, row in enumerate(rows):
        if (at == 0 or len(row) == 1) and any(is_tag(cell.text, grid.file) for cell in row):
            rows[at] = _trimmed([cell.saying("") if cell.text in TAGS else cell for cell in row])
    return replace(grid, rows=tuple(filter(None, rows)))


def _trimmed(row: list[Cell]) -> tuple[Cell, ...]:
    while row and not row[-1].text:
        row.pop()
    return tuple(row)
