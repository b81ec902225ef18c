"""Read a workbook's sheets as grids."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from grader import limits
from grader.errors import InputError
from grader.language import tr
from grader.sheets.grid import Grid, grid_of, too_many_cells

_FILLED_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]{1,3})(\d{1,9})[\"'][^>]*(?<!/)>(?!</)")
_UNSAVED_FORMULA = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def read_workbook(data: bytes, file: str) -> list[Grid]:
    try:
        incomplete = _inspect(data, file) if data.startswith(b"PK") else False
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        reason = tr("is damaged, protected by a password or not a workbook; save it again as .xlsx or .csv")
        raise InputError(file, reason) from None
    sheets = [sheet for sheet in sheets if sheet.height]
    grids = [grid_of(file, _values(sheet, file), sheet.name if len(sheets) > 1 else None) for sheet in sheets]
    return [replace(grid, incomplete=incomplete) for grid in grids]


def _inspect(data: bytes, file: str) -> bool:
    """Refuse what is too large, and tell whether any formula lacks its value.

    The reader allocates the whole rectangle up to the farthest cell, so that is measured beforehand.
    """
    incomplete = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            raise too_many_cells(file)
        for name in archive.namelist():
            if "worksheets/" not in name or not name.endswith(".xml"):
                continue
            xml, height, width = archive.read(name), 0, 0
            for match in _FILLED_CELL.finditer(xml):
                column = sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(match[1][::-1]))
                height, width = max(height, int(match[2])), max(width, column)
                if height * width > limits.SHEET_CELLS:
                    raise too_many_cells(file)
            incomplete = incomplete or bool(_UNSAVED_FORMULA.search(xml))
    return incomplete


def _values(sheet: CalamineSheet, file: str) -> list[list[Any]]:
    if sheet.total_height * sheet.total_width > limits.SHEET_CELLS:
        raise too_many_cells(file)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    # A number merged down a column stands for each of the rows that it covers.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if (
            left == right
            and top < len(rows)
            and left < len(rows[top])
            and type(rows[top][left]) in (int, float)
        ):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return rows
