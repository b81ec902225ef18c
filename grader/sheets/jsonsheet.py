"""Read JSON as a grid: rows of cells, records, or labels with their values."""

import json
from collections.abc import Iterator

from grader.errors import NEWER_FORMAT, InputError
from grader.language import tr
from grader.sheets.formats import SHEET
from grader.sheets.grid import Grid, grid_of


def read_json(text: str, file: str) -> Grid:
    try:
        # Numbers stay as typed, since their digits set the tolerance.
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
        if isinstance(data, dict) and str(data.get("format")).startswith("optigrade-sheet"):
            if data["format"] != SHEET:
                raise InputError(file, NEWER_FORMAT)
            data = data.get("rows")
        return grid_of(file, list(_rows(data)))
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise InputError(file, tr("is not valid JSON at line {line}; correct it", line=line)) from None


def _is_cell(value: object) -> bool:
    return not isinstance(value, list | dict)


def _rows(data: object, label: tuple[str, ...] = ()) -> Iterator[list[object]]:
    if isinstance(data, dict):
        for key, value in data.items():
            yield from _rows(value, (key,))
    elif not isinstance(data, list):
        yield [*label, data]
    elif all(map(_is_cell, data)):
        yield [*label, *data]
    elif all(isinstance(record, dict) and all(map(_is_cell, record.values())) for record in data):
        header = list(dict.fromkeys(key for record in data for key in record))
        yield header
        yield from ([record.get(key) for key in header] for record in data)
    else:
        for part in data:
            yield from _rows(part)
