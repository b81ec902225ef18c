"""Rows as the files that people save."""

import csv
import io
import json
import re

import xlsxwriter

DECIMAL = re.compile(r"[-+−]?\d*\.\d+([eE][-+]?\d+)?")


def delimited(rows, separator, mark):
    def written(cell):
        text = "" if cell is None else str(cell)
        return text.replace(".", mark) if DECIMAL.fullmatch(text) else text

    out = io.StringIO()
    csv.writer(out, delimiter=separator).writerows([map(written, row) for row in rows])
    return out.getvalue()


def workbook(rows, margin):
    """Text stays text, so a formatted number is stored as text, as in many real workbooks."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        page = book.add_worksheet()
        for i, row in enumerate(rows, margin):
            for j, cell in enumerate(row, margin):
                if isinstance(cell, int) or (isinstance(cell, float) and abs(cell) < float("inf")):
                    page.write_number(i, j, cell)
                elif cell not in (None, ""):
                    page.write_string(i, j, str(cell))
    return out.getvalue()


def legacy(text):
    for code_page in ("cp1250", "cp1251"):
        try:
            return text.encode(code_page)
        except UnicodeEncodeError:
            continue
    return text.encode()


FORMS = (
    (".csv", lambda rows: delimited(rows, ",", ".").encode()),
    (".csv", lambda rows: delimited(rows, ";", ",").encode("utf-8-sig")),
    (".csv", lambda rows: legacy(delimited(rows, ";", ","))),
    (".tsv", lambda rows: delimited(rows, "\t", ".").encode()),
    (".txt", lambda rows: delimited(rows, "\t", ",").encode("utf-16")),
    (".xlsx", lambda rows: workbook(rows, 0)),
    (".xlsx", lambda rows: workbook(rows, 2)),
    (".json", lambda rows: json.dumps(rows, default=str, ensure_ascii=False).encode()),
)


def save(work, folder, rng):
    for name, content in work.files.items():
        if isinstance(content, list):
            suffix, write = rng.choice(FORMS)
            name, content = name + suffix, write(content)
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
