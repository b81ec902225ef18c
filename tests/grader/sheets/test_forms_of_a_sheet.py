"""However a sheet is laid out or saved, one slip in it gives the same marks."""

import json
from itertools import zip_longest

import pytest

from tests import students as s


def parts(language="en"):
    found = s.blocks(9, s.Style(language=language))
    found[1][8][2] = round(found[1][8][2] + 0.01, 6)
    return found


def assert_same_marks(ran):
    assert (ran.json["score"], ran.json["pending"], list(ran.faults)) == (11.8, 3, ["maximum 1 / Secant"])


@pytest.mark.parametrize(
    ("language", "encoding"),
    [
        ("pl", e)
        for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1250", "iso8859_2", "cp852")
    ]
    + [("ru", e) for e in ("cp1251", "cp866", "koi8_r", "utf-32")],
)
def test_encodings(check, language, encoding):
    assert_same_marks(check(s.as_csv(s.sheet(9, parts(language), language)).encode(encoding)))


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_separators(check, separator, mark, newline):
    assert_same_marks(check(s.as_csv(s.sheet(9, parts()), separator, mark).replace("\r\n", newline)))


@pytest.mark.parametrize("language", ["en", "pl", "ru"])
@pytest.mark.parametrize("gap", [" ", "   "])
def test_text_parted_by_spaces(check, language, gap):
    lines = (
        gap.join(str(cell) for cell in row if cell != "") for row in s.sheet(9, parts(language), language)
    )
    assert_same_marks(check("\n".join(lines), name="lab.txt"))


def with_lines(change):
    return [[*change(part[:4]), *part[4:]] for part in parts()]


def side_by_side(blocks):
    return [
        [cell for row in rows for cell in [*row, *[""] * (11 - len(row))]]
        for rows in zip(*blocks, strict=True)
    ]


def one_header_row(part):
    names = [name for name in part[4][1:] if name for _ in range(3)]
    return [*part[:4], ["eps", *(f"{n} {c}" for n, c in zip(names, part[5][1:], strict=True))], *part[6:]]


def long_form(part):
    rows = ([part[4][at], row[0], *row[at : at + 3]] for at in (1, 4, 7) for row in part[6:])
    return [*part[:4], ["method", "eps", *part[5][1:4]], *rows]


def table_for_each_method(part):
    return [*part[:4], *([row[0], *row[at : at + 3]] for at in (7, 1, 4) for row in part[4:])]


LAYOUTS = {
    "moved right and down": lambda: [
        [],
        ["My report, 2024"],
        *(["", "", *row] for row in s.sheet(9, parts())),
    ],
    "blocks reordered": lambda: s.sheet(9, parts()[::-1]),
    "lines reordered": lambda: s.sheet(9, with_lines(reversed)),
    "lines under the table": lambda: s.sheet(9, [[*part[4:], *part[:4]] for part in parts()]),
    "variant at the bottom": lambda: [*s.sheet(9, parts())[2:], *s.sheet(9, [])],
    "variant under its label": lambda: [["Task", "Variant"], ["1.3", 9], *s.sheet(9, parts())[2:]],
    "side by side": lambda: s.sheet(9, [side_by_side(parts())]),
    "rows reversed": lambda: s.sheet(9, [[*part[:6], *part[:5:-1]] for part in parts()]),
    "transposed tables": lambda: s.sheet(9, [[*p[:4], *map(list, zip_longest(*p[4:]))] for p in parts()]),
    "all lines ahead of all tables": lambda: s.sheet(
        9, [*(p[:4] for p in parts()), *(p[4:] for p in parts())]
    ),
    "methods one under another": lambda: s.sheet(9, list(map(long_form, parts()))),
    "one header row": lambda: s.sheet(9, list(map(one_header_row, parts()))),
    "a table for each method": lambda: s.sheet(9, list(map(table_for_each_method, parts()))),
    "shouted labels": lambda: [
        [c.upper() if isinstance(c, str) else c for c in row] for row in s.sheet(9, parts())
    ],
    "values beside their labels": lambda: s.sheet(
        9,
        with_lines(
            lambda lines: [
                [f"Extremum 1: {lines[0][1]}"],
                [f"Parameters: dx = {lines[1][2]}, x0 = {lines[1][1]}"],
                ["Interval [a, b]", f"<{lines[2][1]}; {lines[2][2]}>".replace(".", ",")],
                [f"Newton start = {lines[3][1]}"],
            ]
        ),
    ),
    "a line for each number": lambda: s.sheet(
        9,
        with_lines(
            lambda lines: [
                [lines[0][1].title()],
                ["x0", lines[1][1], "Δx", lines[1][2]],
                ["a", lines[2][1]],
                ["b", lines[2][2]],
            ]
        ),
    ),
    "powers of ten": lambda: s.sheet(
        9,
        [
            [
                *p[:6],
                *(
                    [key, *row[1:]]
                    for key, row in zip(["10^-1", "10⁻²", "10-3", "1E-04", "ε = 1e-5"], p[6:], strict=True)
                ),
            ]
            for p in parts()
        ],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(check, cli, tmp_path, layout):
    assert_same_marks(check(LAYOUTS[layout]()))
    assert_same_marks(check(json.dumps(LAYOUTS[layout]()), name="lab.json"))
    s.save_workbook(tmp_path / "lab.xlsx", LAYOUTS[layout]())
    assert_same_marks(cli("check", tmp_path / "lab.xlsx", "--json"))


def test_a_worksheet_for_each_extremum(cli, tmp_path):
    s.save_workbook(tmp_path / "lab.xlsx", s.sheet(9, []), *parts())
    ran = cli("check", tmp_path / "lab.xlsx", "--json")
    assert_same_marks(ran)
    assert ran.faults["maximum 1 / Secant"]["where"] == "lab.xlsx, Sheet2!C9"


def test_a_file_for_each_extremum(cli, tmp_path):
    for index, part in enumerate(parts()):
        (tmp_path / f"{index}.csv").write_text(s.as_csv(s.sheet(9, [part])))
    assert_same_marks(cli("check", tmp_path, "--json"))


@pytest.mark.parametrize(
    ("faulty", "right", "verdict", "told"),
    [
        ("lab.csv", "lab (1).csv", "correct", "lab (1).csv was graded, as it has the highest number"),
        ("lab1.csv", "lab1 2.csv", "correct", "lab1 2.csv was graded"),
        ("lab_final.csv", "lab (3).csv", "wrong", "lab_final.csv was graded, as its name marks it as final"),
        ("lab v10.csv", "lab v9.csv", "wrong", "lab v10.csv was graded"),
        ("old/lab.csv", "lab.csv", "correct", "the others are marked as old"),
        ("Version 2/a.csv", "Version 1/b.csv", "wrong", "Version 2 was graded"),
        ("report.md", "lab.csv", "correct", ""),
        ("lab.csv", "report.md", "review", ""),
        ("lab (1).csv", "lab.csv", "review", ""),
        ("mine.csv", "yours.csv", "review", ""),
        ("zad1.csv", "zad2.csv", "review", ""),
    ],
)
def test_rival_versions(cli, tmp_path, faulty, right, verdict, told):
    for name, blocks in ((faulty, parts()), (right, s.blocks(9))):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        text = s.as_csv(s.sheet(9, blocks))
        path.write_text(f"```\n{text}```" if name.endswith(".md") else text, encoding="utf-8")
    ran = cli("check", tmp_path, "--json")
    assert ran.findings["maximum 1 / Secant"]["verdict"] == verdict
    assert ran.json["score"] == {"correct": 12, "wrong": 11.8, "review": 11}[verdict]
    assert told in " ".join(ran.json["notes"])


def test_workbook_under_another_extension(cli, tmp_path):
    s.save_workbook(tmp_path / "lab.csv", s.sheet(9, parts()))
    assert_same_marks(cli("check", tmp_path / "lab.csv", "--json"))


def test_formula_with_no_saved_value_is_not_missing(cli, tmp_path):
    found = s.blocks(9)
    found[0][6][3] = "=C10^2"
    s.save_workbook(tmp_path / "lab.xlsx", s.sheet(9, found))
    assert cli("check", tmp_path / "lab.xlsx", "--json").findings["minimum 1 / Secant"]["verdict"] == "review"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("lab.csv", b"", "is empty"),
        ("lab.xlsx", b"PK\x03\x04 cut short", "damaged"),
        ("lab.csv", bytes(range(256)) * 9, "neither text nor a workbook"),
        ("lab.json", b'{"rows": [', "not valid JSON"),
        ("lab.json", b"[" * 100_000, "not valid JSON"),
        ("lab.json", b'{"format": "optigrade-sheet-2"}', "newer format"),
        ("lab.pdf", b"%PDF-1.4", "damaged"),
        ("lab.docx", b"PK\x03\x04 cut short", "damaged"),
        ("lab.ipynb", b"{}", "damaged"),
        ("lab.xls", b"\xd0\xcf\x11\xe0" * 200, "damaged"),
        ("lab.pages", b"x", "no answer sheet"),
        ("lab.csv", b"Variant,3\n", "does not name its assignment"),
        ("lab.csv", b"Assignment,../x.toml\n", "unknown assignment"),
        ("lab.csv", b"Assignment,bialystok/1.3\n", "does not give its variant"),
        ("lab.csv", b"Assignment,bialystok/1.3\nVariant,22\n", "from 1 to 21"),
        ("lab.csv", b"Assignment,bialystok/1.3\nVariant,2\nhello\n", "no answers"),
        ("lab.csv", b"1,1,1\n" * 333_334, "1,000,000 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_file_is_named_with_the_cause(check, name, content, cause):
    assert check(content, name=name).is_refusal(name, cause)


def test_file_over_the_size_limit(cli, tmp_path):
    with (tmp_path / "lab.csv").open("wb") as file:
        file.truncate(50 * 1024**2 + 1)
    assert cli("check", tmp_path / "lab.csv").is_refusal("lab.csv", "50 MB")


def test_one_far_cell_is_refused_before_it_is_allocated(cli, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "lab.xlsx")
    assert cli("check", tmp_path / "lab.xlsx").is_refusal("lab.xlsx", "1,000,000 cells")
