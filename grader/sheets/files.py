"""Any file of answers -> its grids. The content decides how it is read, since extensions are often wrong."""

from pathlib import Path, PurePosixPath

from grader.errors import InputError
from grader.language import tr
from grader.sheets.decoding import decode
from grader.sheets.grid import Grid
from grader.sheets.jsonsheet import read_json
from grader.sheets.text import read_text
from grader.sheets.workbook import read_workbook
from grader.storage import read_file

SUFFIXES = frozenset({".xlsx", ".xlsm", ".csv", ".tsv", ".txt", ".json"})


def is_sheet(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() in SUFFIXES


def read_grids(path: Path, name: str | None = None) -> list[Grid]:
    name = name or path.name
    data = read_file(path, name)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        grids = read_workbook(data, name)
    else:
        text = decode(data, name)
        is_json = name.lower().endswith(".json") or text.lstrip().startswith("{")
        grids = [read_json(text, name) if is_json and text.strip() else read_text(text, name)]
    if not any(grid.rows for grid in grids):
        raise InputError(name, tr("is empty; give the file that was filled in"))
    return grids
