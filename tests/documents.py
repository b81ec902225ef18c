"""One sheet's rows as the reports and workbooks that students make, written without Optigrade."""

import html
import io
import json
import re
import shutil
import subprocess
import zipfile
from itertools import groupby

import docx
import openpyxl
import xlwt

PROSE = "We ran each of the methods several times, and the minimum that they found is discussed below."


def is_number(text):
    return re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?", text) is not None


def parts_of(rows):
    """Lines as `label: values`, and tables as rows of (text, width), with prose between them."""
    parts = [PROSE]
    for is_filled, group in groupby(rows, any):
        block = list(group)
        while is_filled and block:
            first, below = block[0], block[1:2]
            if first[0] and not is_table(first, below):
                values = [text for text in first[1:] if text]
                is_heading = re.fullmatch(r"\w+ \d+\w?", first[0])
                parts.append(
                    ". ".join([first[0], *values]) if is_heading else f"{first[0]}: {'; '.join(values)}"
                )
                block = block[1:]
            else:
                ends = (at for at in range(2, len(block)) if ends_table(block[0], block[at]))
                size = next(ends, len(block))
                parts.append(merged(block[:size]))
                block = block[size:]
        parts += [] if is_filled else [""]
    return [*parts, PROSE]


def is_table(first, below):
    words = [text for text in first if text and not re.fullmatch(r"[-\d./e]+", text)]
    return bool(below) and (
        not below[0][0] or (len(words) > 2 and any(re.match(r"-?\d", text) for text in below[0]))
    )


def ends_table(first, row):
    is_matrix = any(re.search(r"^-?\d|\*", text) for text in first[1:])
    return bool(row[0]) if is_matrix else len(row[0]) > 6


def merged(rows):
    """A heading covers the empty cells after it."""
    width = max(max((at + 1 for at, text in enumerate(row) if text), default=0) for row in rows)
    table = [[[text, 1] for text in [*row, *[""] * width][:width]] for row in rows]
    if not any(re.search(r"^-?\d", text) for text in rows[0]):
        head = table[0][:1]
        for cell in table[0][1:]:
            if cell[0] or len(head) == 1:
                head.append(cell)
            else:
                head[-1][1] += 1
        table[0] = head
    return table


def as_docx(parts):
    document = docx.Document()
    section = document.sections[0]
    section.page_width, section.page_height = docx.shared.Mm(420), docx.shared.Mm(160)
    section.footer.paragraphs[0].text = "Optimisation methods"
    document.styles["Normal"].font.size = docx.shared.Pt(8)
    for part in parts:
        if isinstance(part, str):
            document.add_paragraph(part)
            continue
        table = document.add_table(len(part), sum(width for _, width in part[0]), "Table Grid")
        for row, own in zip(table.rows, part, strict=True):
            cells, at = row.cells, 0
            for text, width in own:
                (cells[at].merge(cells[at + width - 1]) if width > 1 else cells[at]).text = text
                at += width
        document.add_paragraph()
    document.save(out := io.BytesIO())
    return out.getvalue()


def as_html(parts, style=""):
    def table(rows):
        cells = ("".join(f'<td colspan="{w}">{html.escape(text)}</td>' for text, w in row) for row in rows)
        head, *body = (f"<tr>{own}</tr>" for own in cells)
        is_headed = not any(re.search(r"^-?\d|\*", text) for text, _ in rows[0])
        return f"<table>{f'<thead>{head}</thead>' if is_headed else head}{''.join(body)}</table>"

    body = "".join(f"<p>{html.escape(part)}</p>" if isinstance(part, str) else table(part) for part in parts)
    return f'<!doctype html><meta charset="utf-8"><style>{style}</style>{body}'


def as_pdf(parts, cells):
    import weasyprint

    page = "@page { size: 420mm 140mm; margin: 18mm; @bottom-center { content: counter(page) } }"
    table = f"table {{ border-collapse: collapse; margin: 2em 0 }} td {{ padding: 1pt 6pt; {cells} }}"
    return weasyprint.HTML(string=as_html(parts, f"{page} html {{ font-size: 8pt }} {table}")).write_pdf()


def as_markdown(parts):
    def table(rows):
        lines = [
            "| " + " | ".join(t.replace("|", r"\|") + " |" * (w - 1) for t, w in row) + " |" for row in rows
        ]
        return "\n".join([lines[0], "|" + "---|" * sum(width for _, width in rows[0]), *lines[1:]])

    def line(text):
        return re.sub(r"^([^:*]+):", r"**\1:**", text)

    return "# Report\n\n" + "\n\n".join(
        line(part) if isinstance(part, str) else table(part) for part in parts
    )


def as_latex(parts):
    def typeset(text):
        if fraction := re.fullmatch(r"(-?)(\d+)/(\d+)", text):
            return r"${}\frac{{{}}}{{{}}}$".format(*fraction.groups())
        if power := re.fullmatch(r"(-?[\d.]+)e(-?)0*(\d+)", text):
            return r"${} \cdot 10^{{{}{}}}$".format(*power.groups())
        text = re.sub(r"^x(\d+)$", r"$x_{\1}$", text)
        return text.replace("ε", r"$\varepsilon$").replace("≤", r"$\le$")

    def table(rows):
        cells = (
            [rf"\multicolumn{{{w}}}{{c}}{{{typeset(t)}}}" if w > 1 else typeset(t) for t, w in r]
            for r in rows
        )
        body = "".join(" & ".join(row) + " \\\\ \\hline\n" for row in cells)
        return (
            "\\begin{center}\\begin{tabular}{*{30}{|c}|}\n\\toprule\n" + body + "\\end{tabular}\\end{center}"
        )

    body = "\n\n".join(typeset(part) if isinstance(part, str) else table(part) for part in parts)
    return f"\\documentclass{{article}}\n% Variant: 99\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


def as_notebook(parts):
    def cell(part):
        if isinstance(part, str):
            return {"cell_type": "markdown", "source": [part]}
        output = {"output_type": "display_data", "data": {"text/html": [as_html([part])]}}
        return {"cell_type": "code", "execution_count": 1, "source": ["show(table)"], "outputs": [output]}

    return json.dumps({"nbformat": 4, "metadata": {}, "cells": [cell(part) for part in parts if part]})


def opendocument(kind, body, styles=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "text", "table", "style")
    )
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", f"application/vnd.oasis.opendocument.{kind}")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles>"
            f"<office:body><office:{kind}>{body}</office:{kind}></office:body></office:document-content>",
        )
    return out.getvalue()


def as_xlsx(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([float(text) if is_number(text) else text or None for text in row])
    book.save(out := io.BytesIO())
    return out.getvalue()


def as_xls(rows):
    """With every number stored as text."""
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet")
    for r, row in enumerate(rows):
        for c, text in enumerate(row):
            sheet.write(r, c, text or None)
    book.save(out := io.BytesIO())
    return out.getvalue()


REPORTS = {
    "lab.docx": as_docx,
    "ruled.pdf": lambda parts: as_pdf(parts, "border: 0.5pt solid; text-align: center"),
    "open.pdf": lambda parts: as_pdf(parts, "text-align: center"),
    "lab.md": as_markdown,
    "lab.tex": as_latex,
    "lab.ipynb": as_notebook,
    "lab.html": as_html,
}


def save_forms(rows, folder):
    folder.mkdir(parents=True)
    files = {name: write(parts_of(rows)) for name, write in REPORTS.items()}
    for name, content in {**files, "lab.xlsx": as_xlsx(rows), "lab.xls": as_xls(rows)}.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def saved_by_libreoffice(paths, suffix, folder):
    command = [
        shutil.which("soffice"),
        f"-env:UserInstallation={(folder / 'profile').as_uri()}",
        "--headless",
    ]
    subprocess.run(
        [*command, "--convert-to", suffix, "--outdir", folder, *paths], check=True, capture_output=True
    )
    return [folder / f"{path.stem}.{suffix}" for path in paths]
