"""Read a workbook's sheets as grids."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from python_calamine import CalamineSheet, CalamineWorkbook

from grader import limits
from grader.errors import InputError
from grader.language import tr
from grader.sheets.grid import Doubt, Grid, grid_of, too_many_cells
from grader.sheets.odf import children, number_of, value_of

Merge = tuple[tuple[int, int], tuple[int, int]]
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]{1,3})(\d{1,9})[\"'][^>]*(?<!/)>(?!</)")
_UNSAVED_FORMULA = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def read_workbook(data: bytes, file: str) -> list[Grid]:
    try:
        incomplete, merges = _inspect(data, file) if data.startswith(b"PK") else (False, {})
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # on a damaged .xls the reader may panic, which is no Exception
        reason = tr("is damaged, protected by a password or not a workbook; save it again as .xlsx or .csv")
        raise InputError(file, reason) from None
    sheets = [sheet for sheet in sheets if sheet.height]
    grids = [
        grid_of(file, _values(sheet, file, merges.get(sheet.name)), sheet.name if len(sheets) > 1 else None)
        for sheet in sheets
    ]
    return [replace(grid, doubt=Doubt.FORMULAS if incomplete else None) for grid in grids]


def _inspect(data: bytes, file: str) -> tuple[bool, dict[str, list[Merge]]]:
    """Refuse what is too large. Tell whether a formula lacks its value, and what an .ods has merged.

    The reader allocates the whole rectangle up to the farthest cell, so that is measured beforehand.
    """
    incomplete = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            tables = list(children(ElementTree.fromstring(archive.read("content.xml")), ["table"]))
            cells = (cell for table in tables for cell in children(table, ["table-cell"]))
            incomplete = any(
                value_of(c, "formula") and not (value_of(c, "value-type") or len(c)) for c in cells
            )
            return incomplete, {value_of(table, "name"): list(_merges(table, file)) for table in tables}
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
    return incomplete, {}


def _merges(table: Element, file: str) -> Iterator[Merge]:
    """A few bytes can repeat a cell a billion times."""
    top = width = 0
    for row in children(table, ["table-row"]):
        left, bottom = 0, top + number_of(row, "number-rows-repeated")
        for cell in row:
            right = left + number_of(cell, "number-columns-repeated")
            if len(cell) or value_of(cell, "value-type"):
                if bottom * (width := max(width, right)) > limits.SHEET_CELLS:
                    raise too_many_cells(file)
                rows, columns = (number_of(cell, f"number-{way}-spanned") for way in ("rows", "columns"))
                yield from [((top, left), (top + rows - 1, left + columns - 1))] if rows > 1 else []
            left = right
        top = bottom


def _values(sheet: CalamineSheet, file: str, merges: list[Merge] | None) -> list[list[Any]]:
    if sheet.total_height * sheet.total_width > limits.SHEET_CELLS:
        raise too_many_cells(file)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    # A number merged down a column stands for each of the rows that it covers.
    for (top, left), (bottom, right) in merges or sheet.merged_cell_ranges or ():
        if (
            left == right
            and top < len(rows)
            and left < len(rows[top])
            and type(rows[top][left]) in (int, float)
        ):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return rows
