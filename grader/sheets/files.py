"""Any file of answers -> its grids. The content decides how it is read, since extensions are often wrong."""

import io
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from pkgutil import resolve_name

from grader import limits
from grader.errors import SCAN, InputError, Scan
from grader.language import tr
from grader.sheets.decoding import decode
from grader.sheets.formats import is_tag, without_tag
from grader.sheets.frames import without_index
from grader.sheets.grid import Doubt, Grid, too_many_cells
from grader.sheets.jsonsheet import read_json
from grader.sheets.printouts import has_notices
from grader.sheets.text import read_list, read_text
from grader.sheets.workbook import read_workbook
from grader.storage import read_file

SHEETS = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt", ".json")
REPORTS = (".docx", ".odt", ".pdf", ".md", ".markdown", ".tex", ".ipynb", ".html", ".htm")
PHOTOGRAPHS = (".jpg", ".jpeg", ".heic", ".heif", ".tif", ".tiff", ".webp")
PICTURES = (*PHOTOGRAPHS, ".png", ".gif", ".bmp", ".svg")
_PICTURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|....ftyphei", re.DOTALL
)
_PROPERTIES = "docProps/custom.xml"
_DAMAGED = tr("is damaged, protected by a password or in an old format; save it again as .docx or .pdf")


def has_suffix(name: str, suffixes: Iterable[str]) -> bool:
    return PurePosixPath(name).suffix.lower() in suffixes


def is_sheet(name: str) -> bool:
    return has_suffix(name, SHEETS)


def is_report(name: str) -> bool:
    return has_suffix(name, REPORTS)


def read_grids(path: Path, name: str | None = None, *, is_list: bool = False) -> list[Grid]:
    """A list is a table of names and texts, so its header alone shows what parts its cells."""
    name = name or path.name
    if has_suffix(name, PICTURES):
        raise Scan(name, SCAN)
    grids = list(map(without_tag, _grids(read_file(path, name), name, is_list)))
    if not any(grid.rows for grid in grids):
        if any(grid.doubt is Doubt.PICTURES for grid in grids):
            raise Scan(name, SCAN)
        raise InputError(name, tr("is empty; give the file that was filled in"))
    return grids if is_list else list(map(without_index, grids))


def _grids(data: bytes, name: str, is_list: bool) -> list[Grid]:
    if _PICTURE.match(data):
        raise Scan(name, SCAN)
    if re.match(rb"\W{0,8}%PDF", data):
        return _document(name, "pdf", data)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _packed(data, name)
    text = decode(data, name)
    if not text.strip():
        return []
    if is_list and not is_report(name) and (listed := read_list(text, name)):
        return [listed]
    if has_suffix(name, [".ipynb"]):
        return _document(name, "notebook", text)
    if has_suffix(name, (".md", ".markdown")):
        return _document(name, "markdown", text)
    if has_suffix(name, (".html", ".htm")) or re.match(r"(?i)\s*<(?:!doctype html|html|table)\b", text):
        return _document(name, "html", text)
    if has_suffix(name, [".tex"]) or re.search(r"\\begin\{(?:tabular|longtable)", text):
        return _document(name, "latex", text)
    is_json = has_suffix(name, [".json"]) or text.lstrip().startswith("{")
    grid = read_json(text, name) if is_json else read_text(text, name)
    return [grid if has_notices(text) and not is_json else replace(grid, text=text)]


def _packed(data: bytes, name: str) -> list[Grid]:
    with (
        suppress(zipfile.BadZipFile, NotImplementedError, ValueError),
        zipfile.ZipFile(io.BytesIO(data)) as archive,
    ):
        if sum(entry.file_size for entry in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            raise too_many_cells(name)
        if _PROPERTIES in archive.namelist():
            for value in re.findall(r">([^<>]+)<", archive.read(_PROPERTIES).decode(errors="replace")):
                is_tag(value, name)
        if any(entry.startswith("word/") for entry in archive.namelist()):
            return _document(name, "word", data)
        if b"opendocument.text" in data[:200] or has_suffix(name, [".odt"]):
            return _document(name, "opendocument", archive)
    if has_suffix(name, (*REPORTS, ".doc")):
        raise InputError(name, _DAMAGED)
    return read_workbook(data, name)


def _document(name: str, kind: str, content: object) -> list[Grid]:
    """Each reader loads a library of its own, so only the one that is needed is imported."""
    from grader.sheets.documents.flow import grid_from
    from grader.sheets.documents.passages import Oversized

    read = resolve_name(f"grader.sheets.documents.{kind}:read_{kind}")
    try:
        passages = list(read(content))
    except Oversized:
        raise too_many_cells(name) from None
    except InputError as error:
        raise type(error)(name, error.reason) from None
    except Exception:  # the libraries raise all manner of errors on a damaged file
        raise InputError(name, _DAMAGED) from None
    return [grid_from(name, passages)]
