"""Write laid-out rows as a workbook, CSV or JSON. Text stays text: nothing becomes a formula."""

import csv
import io
import json
import re
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from grader.errors import InputError
from grader.language import Language, tr
from grader.sheets.formats import SHEET
from grader.sheets.layout import Layout
from grader.storage import write_file

_STYLES: dict[str, dict[str, object]] = {
    "label": {"bold": True},
    "header": {"bold": True, "border": 1, "align": "center", "bg_color": "#E7EBF0"},
    "answer": {"border": 1, "border_color": "#A6AEB8"},
}


def write_answer_sheet(path: Path, rows: Layout, lang: Language) -> None:
    """A workbook has the tag of its format among its properties. A CSV file with none is of the first."""
    if path.suffix.lower() == ".xlsx":
        write_file(path, _workbook(rows, lang, SHEET), is_precious=True)
    else:
        write_sheet(path, rows, lang)


def write_sheet(path: Path, rows: Layout, lang: Language) -> None:
    writers: dict[str, Callable[[Layout, Language], bytes]] = {
        ".xlsx": _workbook,
        ".csv": _csv,
        ".json": _json,
    }
    if path.suffix.lower() not in writers:
        raise InputError(path, tr("has an unknown extension; use one of: {known}", known=tuple(writers)))
    write_file(path, writers[path.suffix.lower()](rows, lang), is_precious=True)


def plain_rows(rows: Layout) -> list[list[str | float | None]]:
    return [[value for slot in row for value in [slot.value] + [None] * (slot.width - 1)] for row in rows]


def _json(rows: Layout, lang: Language) -> bytes:
    lines = ",\n".join("    " + json.dumps(row, ensure_ascii=False) for row in plain_rows(rows))
    return f'{{\n  "format": "{SHEET}",\n  "rows": [\n{lines}\n  ]\n}}\n'.encode()


def defused(text: str) -> str:
    """With an apostrophe where a spreadsheet would take it for a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(
        r"-(?:\d+(?:[.,]\d+)?)?", text
    )
    return "'" + text if is_formula else text


def _csv(rows: Layout, lang: Language) -> bytes:
    def text(value: str | float | None) -> str:
        if isinstance(value, str):
            return defused(value)
        return "" if value is None else repr(value).replace(".", lang.decimal_mark)

    out = io.StringIO()
    csv.writer(out, delimiter="," if lang.decimal_mark == "." else ";").writerows(
        map(text, r) for r in plain_rows(rows)
    )
    # Excel needs the byte-order mark to read anything beyond ASCII.
    return out.getvalue().encode("ascii" if out.getvalue().isascii() else "utf-8-sig")


def _workbook(rows: Layout, lang: Language, tag: str | None = None) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(out, options) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same table gives the same file
        if tag:
            book.set_custom_property("format", tag)
        sheet = book.add_worksheet("Optigrade")
        styles = {role: book.add_format(style) for role, style in _STYLES.items()}
        as_typed = book.add_format(_STYLES["answer"] | {"num_format": "@"})
        widths: dict[int, int] = {}
        for r, row in enumerate(rows):
            c = 0
            for slot in row:
                if slot.width > 1:
                    sheet.merge_range(r, c, r, c + slot.width - 1, "", styles[slot.role])
                else:
                    widths[c] = max(widths.get(c, 15), len(slot.value) if isinstance(slot.value, str) else 0)
                write = sheet.write_string if isinstance(slot.value, str) else sheet.write
                write(r, c, slot.value, as_typed if slot.stays_as_typed else styles[slot.role])
                if slot.choices:
                    choices = {"validate": "list", "source": list(slot.choices), "show_error": False}
                    sheet.data_validation(r, c, r, c, choices)
                c += slot.width
        for c, width in widths.items():
            sheet.set_column(c, c, min(width + 2, 60))
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
    return out.getvalue()
