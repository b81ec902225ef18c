"""What is peculiar to each kind of document."""

import datetime
import io
import json

import docx
import openpyxl
import pytest
import weasyprint
from docx.oxml import parse_xml

from grader.sheets.dates import moment_of
from grader.sheets.files import read_grids
from grader.sheets.numbers import parse_number
from tests import documents as d
from tests import students as s

MATH = 'xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"'
DESCENT = ("--method", "gradient-descent", "--f", "x1^2 + x2^2", "--start", "2000 1000")
PIXEL = "data:image/gif;base64,R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7"


@pytest.fixture
def texts(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return [[cell.text for cell in row] for row in read_grids(tmp_path / name)[0].rows]

    return read


def slipped(language="en"):
    blocks = s.blocks(9, s.Style(language=language))
    blocks[1][8][2] = round(blocks[1][8][2] + 0.01, 6)
    return blocks


def report(blocks, language="en", mark="."):
    """With headings and sentences that use the labels' own words."""
    parts = ["Laboratory report", *(f"{label}: {value}" for label, value in s.sheet(9, [], language)[:2])]
    for n, block in enumerate(blocks, 1):
        rows = [[str(cell).replace(".", mark) for cell in row] for row in block]
        parts += [
            f"{n}. Finding the interval",
            "Interval",
            "The interval was found in 3 steps, as is usual here.",
        ]
        parts += [f"{row[0]}: {'; '.join(filter(None, row[1:]))}." for row in rows[:4]]
        parts += [f"Table {n}. Results for the minimum", d.merged(rows[4:]), f"Figure {n}: the maximum error"]
    return parts


@pytest.mark.parametrize(
    ("name", "language", "where"),
    [
        ("lab.docx", "pl", "lab.docx, table 2, C5"),
        ("lab.html", "ru", "lab.html, table 2, C5"),
        ("lab.ipynb", "en", "lab.ipynb, cell 22, table 1, C5"),
        ("ruled.pdf", "pl", "ruled.pdf, page 2, table 1, C5"),
        ("lab.md", "ru", "lab.md, C57"),
        ("lab.tex", "en", "lab.tex, C61"),
    ],
)
def test_a_report_among_prose_points_to_the_cell(check, name, language, where):
    ran = check(d.REPORTS[name](report(slipped(language), language, ".,"[language != "en"])), name=name)
    assert (ran.json["score"], {f["where"] for f in ran.faults.values()}) == (11.8, {where})


@pytest.mark.parametrize("cells", ["border: 0.5pt solid", "text-align: right"])
@pytest.mark.parametrize("header", ["table-header-group", "table-row-group"])
def test_a_table_split_over_pages(check, cells, header):
    page = "@page { size: A4; margin: 20mm; @top-center { content: 'Report 12' } "
    page += "@bottom-right { content: counter(page) } }"
    style = f"table {{ border-collapse: collapse }} td {{ padding: 1pt 6pt; {cells} }} "
    style += f"thead {{ display: {header} }}"
    html = d.as_html(
        report(slipped()), f"{page} {style} html {{ font-size: 8pt }} tr:nth-child(4) {{ break-after: page }}"
    )
    html = html.replace("</thead><tr>", "<tr>").replace("f(x)</td></tr>", "f(x)</td></tr></thead>")
    ran = check(weasyprint.HTML(string=html).write_pdf(), name="lab.pdf")
    assert (ran.json["score"], list(ran.faults)) == (11.8, ["maximum 1 / Secant"])


def test_a_table_continued_under_a_caption(check):
    parts = report(slipped())
    at = max(at for at, part in enumerate(parts) if isinstance(part, list))
    parts[at : at + 1] = [parts[at][:4], "Table 3 (continued)", [*parts[at][:2], *parts[at][4:]]]
    assert check(d.as_docx(parts), name="lab.docx").json["score"] == 11.8


def test_powers_of_ten_in_a_pdf(texts):
    cells = ("10<sup>−3</sup>", "10-4", "1,5 · 10<sup>−2</sup>", "2·10−5", "x<sub>1</sub><sup>2</sup>")
    html = "<table><tr>" + "".join(f'<td style="padding: 1em">{cell}' for cell in cells)
    row = texts("a.pdf", weasyprint.HTML(string=html).write_pdf())[0]
    assert row == ["10^−3", "10^-4", "1,5 · 10^−2", "2·10−5", "x1^2"]


def test_fractions_with_a_bar_in_a_pdf(texts):
    import matplotlib.figure

    figure = matplotlib.figure.Figure()
    for x, text in ((0.2, r"$\frac{55}{19}$"), (0.4, r"$-\frac{111}{7}$"), (0.6, r"$2\frac{1}{2}$")):
        figure.text(x, 0.5, text)
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(out := io.BytesIO(), format="pdf")
    assert texts("a.pdf", out.getvalue()) == [["55/19", "−111/7", "2 1/2"]]


def test_superscripts_equations_and_tracked_changes_in_word(texts):
    document = docx.Document()
    paragraphs = [document.add_paragraph(label) for label in ("ε: 10", "x: ", "f: 1")]
    for text in "−", "3":
        paragraphs[0].add_run(text).font.superscript = True
    top, bottom = (f"<m:r><m:t>{n}</m:t></m:r>" for n in (62, 5))
    paragraphs[1]._p.append(
        parse_xml(f"<m:oMath {MATH}><m:f><m:num>{top}</m:num><m:den>{bottom}</m:den></m:f></m:oMath>")
    )
    for change, tag, text in (("del", "delText", "7"), ("ins", "t", "8")):
        xml = f"<w:{change} {docx.oxml.ns.nsdecls('w')}><w:r><w:{tag}>{text}</w:{tag}></w:r></w:{change}>"
        paragraphs[2]._p.append(parse_xml(xml))
    document.save(out := io.BytesIO())
    assert texts("a.docx", out.getvalue()) == [["ε:", "10^−3"], ["x:", "62/5"], ["f:", "18"]]


def test_a_superscript_and_merged_cells_in_odt(texts):
    style = (
        '<style:style style:name="T"><style:text-properties style:text-position="super 58%"/></style:style>'
    )
    cell = "<table:table-cell {}><text:p>{}</text:p></table:table-cell>".format
    rows = (
        cell('table:number-rows-spanned="2"', '10<text:span text:style-name="T">-2</text:span>')
        + cell('table:number-columns-repeated="2"', 1),
        "<table:covered-table-cell/>" + cell("", 2),
    )
    body = (
        "<table:table>"
        + "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        + "</table:table>"
    )
    assert texts("a.odt", d.opendocument("text", body, style)) == [["10^-2", "1", "1"], ["10^-2", "2"]]


def test_an_ods_that_repeats_a_cell_past_the_limit(check):
    cell = (
        '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    )
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    body = f"<table:table>{row}</table:table>"
    assert check(d.opendocument("spreadsheet", body), name="a.ods").is_refusal("a.ods", "1,000,000 cells")


def test_latex_as_people_write_it(texts):
    source = r"""\begin{document}\section*{Results}
    \textbf{Interval:} $[-1{,}5;\ 2]$ \\ $x^* = \left(\dfrac{1}{3}, 2\tfrac{1}{2}\right)$
    \begin{longtable}{cc} \caption{Steps}\\ $k$ & $x_{1}$ \\ \endfirsthead $k$ & $x_1$ \\ \endhead
    \multirow{1}{*}{1} & $1.5\times10^{-3}$ \\ % 2 & 9 \\
    \end{longtable}\end{document}"""
    assert texts("a.tex", source) == [
        ["Results"],
        ["Interval:", "[-1,5; 2]"],
        ["x* = (1/3, 2 1/2)"],
        ["k", "x1"],
        ["1", "1.5×10^-3"],
    ]


def test_stars_in_markdown_are_products(texts):
    assert texts("a.md", "- **Gradient**: 2*x1*x2 + 3*x2*x1\n- x* = 1, f* = 2") == [
        ["Gradient:", "2*x1*x2 + 3*x2*x1"],
        ["x* = 1, f* = 2"],
    ]


def scaled_listing(slip=0.0):
    """Steps of 0.1 take a fifth off each coordinate. MATLAB scales the matrix and parts its columns."""
    rows = [(k / 1e3, 2 * 0.8**k + slip * (k == 2), 0.8**k) for k in range(5)]
    first, second = (
        "\n".join("".join(f"{v:10.4f}" for v in row[at]) for row in rows) for at in (slice(2), slice(2, 3))
    )
    return (
        f">> steps\n\nans =\n\n   1.0e+03 *\n\n  Columns 1 through 2\n\n{first}\n\n  Column 3\n\n{second}\n"
    )


@pytest.mark.parametrize("name", ["out.txt", "lab.docx", "lab.md", "lab.ipynb"])
def test_matlab_output_with_a_common_factor(check, name):
    def saved(text):
        printed = {"cell_type": "code", "source": "", "outputs": [{"name": "stdout", "text": text}]}
        forms = {"lab.md": f"```\n{text}```", "lab.ipynb": json.dumps({"cells": [printed]}), "out.txt": text}
        return forms.get(name) or d.as_docx(text.split("\n"))

    assert check(saved(scaled_listing()), *DESCENT, name=name).json["provisional"] is False
    assert not check(saved(scaled_listing()), *DESCENT, name=name).faults
    (fault,) = check(saved(scaled_listing(0.1)), *DESCENT, name=name).faults.values()
    assert fault["where"] in (
        "out.txt, B11",
        "lab.docx, paragraph 11",
        "lab.md, B12",
        "lab.ipynb, cell 1, B11",
    )


STEPS = [["0", "3", "1.5"], ["1", "2.4", "1.2"], ["2", "1.92", "0.96"]]


@pytest.mark.parametrize(
    "printed",
    [
        "[[0 3 1.5]\n [1 2.4\n  1.2]\n [2 1.92 0.96]]",
        "array([[0, 3, 1.5],\n       [1, 2.4, 1.2],\n       [2, 1.92, 0.96]])",
        "┌───┬──────┬──────┐\n│ 0 │ 3    │ 1.5  │\n├───┼──────┼──────┤\n"
        "│ 1 │ 2.4  │ 1.2  │\n│ 2 │ 1.92 │ 0.96 │",
        "   k    x1    x2\n0  0     3   1.5\n1  1   2.4   1.2\n2  2  1.92  0.96",
        ",k,x1,x2\n0,0,3,1.5\n1,1,2.4,1.2\n2,2,1.92,0.96",
        "1.0e+03 *\n\n0 0.0030 0.0015\n\n1.0000 2.4000 1.2000\n\n2.0000 1.9200 0.9600",
        "0;3·100;15*^-1\n1;0.24×101;1.2\n2;19.2·10-1;0.96",
    ],
)
def test_tables_as_programs_print_them(texts, printed):
    rows = [
        [number.value for text in row if (number := parse_number(text))] for row in texts("a.txt", printed)
    ]
    assert list(filter(None, rows)) == [list(map(float, row)) for row in STEPS]


def test_a_matrix_in_a_formula_and_a_dash_after_a_label(texts):
    text = (
        "Hessian:\n\n$$\\begin{bmatrix}2*x_1 & 1 \\\\\n1 & 4\\end{bmatrix}$$\n\nИтоговый отрезок – [2,5; 3,5]"
    )
    assert texts("a.md", text) == [
        ["Hessian:"],
        ["2*x1", "1"],
        ["1", "4"],
        ["Итоговый отрезок:", "[2,5; 3,5]"],
    ]


def test_a_pdf_whose_rows_wrap_convicts_nobody(check):
    rows = [f"{k} {2000 * 0.8**k:.4f} {1000 * 0.8**k:.4f} 0.1000<br>{5e6 * 0.64**k:.4f}" for k in range(5)]
    pdf = weasyprint.HTML(
        string="".join(f"<div>{row}</div>" for row in rows).replace(" 0.1000<br>", " 0.1 0.1<br>0.1 ")
    )
    ran = check(pdf.write_pdf(), *DESCENT, name="lab.pdf")
    assert (ran.status, ran.faults, ran.json["provisional"]) == (0, {}, True)


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("2.5", datetime.date(2026, 5, 2)),
        ("2.05", datetime.date(2026, 5, 2)),
        ("1.75", datetime.date(1975, 1, 1)),
    ],
)
def test_numbers_that_became_dates(cli, tmp_path, typed, stored):
    points = [(float(typed) * 0.8**k, 7 * 0.8**k) for k in range(4)]
    (book := openpyxl.Workbook()).active.append(["k", "x1", "x2"])
    for k, (x, y) in enumerate(points):
        book.active.append([k, round(x, 6) if k else stored, round(y, 6)])
    book.save(tmp_path / "a.xlsx")
    options = ("check", tmp_path / "a.xlsx", "--json", *DESCENT[:5])
    ran = cli(*options, f"{typed} 7")
    assert (ran.json["score"], ran.json["pending"]) == (ran.json["max_score"], 0)
    assert f"B2 = {typed}" in ran.json["notes"][-1]
    assert cli(*options, "3.3 7").findings["row 1"]["verdict"] == "review"


def test_fractions_and_the_assignment_as_dates_in_a_csv(cli, check, tmp_path):
    cli("solve", "bialystok/5.2", "--variant", 3, "-o", tmp_path / "model.csv")
    text = (tmp_path / "model.csv").read_text(encoding="utf-8-sig")
    assert "19/7" in text
    ran = check(text.replace("19/7", "19.lip").replace("bialystok/5.2", "05.lut"))
    assert ran.json["score"] == cli("check", tmp_path / "model.csv", "--json").json["score"] > 0


def test_a_scan_goes_to_review(check):
    scan = weasyprint.HTML(string=f'<img src="{PIXEL}" width="500">').write_pdf()
    for name, content in (("lab.pdf", scan), ("lab.jpg", b"\xff\xd8\xff"), ("lab.png", b"\x89PNG")):
        ran = check(content, "--assignment", "bialystok/1.3", name=name)
        assert (ran.status, ran.json["pending"], [f["verdict"] for f in ran.json["findings"]]) == (
            0,
            15,
            ["review"],
        )


@pytest.mark.parametrize(
    ("more", "verdict"),
    [
        ("", "missing"),
        (f'<img src="{PIXEL}">', "review"),
        ("<p>We also found another one, at about 1.4987.", "review"),
    ],
)
def test_a_gap_is_certain_only_where_everything_was_read(check, more, verdict):
    ran = check(d.as_html(report(s.blocks(9)[:2])) + more, name="lab.html")
    assert ran.findings["minimum 2 / interval"]["verdict"] == verdict


def test_optigrade_s_own_papers_are_no_answers(cli, tmp_path):
    cli("handout", "bialystok/1.2", "--variant", 3, "-o", tmp_path)
    assert {f["verdict"] for f in cli("check", tmp_path, "--json").json["findings"]} == {"missing", "review"}


@pytest.mark.parametrize(
    "text",
    [
        "Monday, 14 December 2026, 11:59 PM",
        "poniedziałek, 14 grudnia 2026, 23:59",
        "понедельник, 14 декабря 2026, 23:59",
        "December 14, 2026 11:59pm",
        "14.12.2026 23:59",
        "12/14/2026 23:59",
        "2026-12-14 23:59:00",
    ],
)
def test_moments(text):
    assert moment_of(text) == datetime.datetime(2026, 12, 14, 23, 59)


@pytest.mark.parametrize("text", ["3/4/2026 10:00", "yesterday", "31.02.2026"])
def test_unclear_moments(text):
    assert moment_of(text) is None
