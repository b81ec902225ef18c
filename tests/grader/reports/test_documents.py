import os
import subprocess
import sys
from pathlib import Path

import pdfplumber
import pytest

from grader.exhibits import Curve, Plot
from grader.language import Language, verbatim
from grader.reports.figures import figure_svg
from tests import students as s

EXAMPLE = Path(__file__).parents[3] / "examples" / "class"


def text_of(path):
    with pdfplumber.open(path) as pdf:
        for page in pdf.pages:
            assert (round(page.width), round(page.height)) == (595, 842)
            assert max(char["x1"] for char in page.chars) < page.width - 55, "text runs into the margin"
        return "\n".join(page.extract_text() for page in pdf.pages)


@pytest.mark.parametrize(
    ("lang", "mark", "heading"),
    [
        ("en", "10.8 out of 15", "What to teach again"),
        ("pl", "10,8 z 15", "Co omówić ponownie"),
        ("ru", "10,8 из 15", "Что объяснить ещё раз"),
    ],
)
@pytest.mark.sweep(every=2)
def test_class_pdfs(cli, tmp_path, lang, mark, heading):
    assert cli("grade", EXAMPLE, "-o", tmp_path, "--lang", lang).status == 0
    assert [path.read_bytes()[:5] for path in (tmp_path / "feedback").iterdir()] == [b"%PDF-"] * 8
    assert mark in text_of(tmp_path / "feedback/Student D.pdf")
    assert heading in text_of(tmp_path / "summary.pdf")


def test_reference_report_gives_the_extrema(cli, tmp_path):
    cli("report", "bialystok/1.3", "--variant", 8, "-o", tmp_path / "r.pdf")
    text = text_of(tmp_path / "r.pdf")
    assert all(f"{abs(x):.8f}" in text for x in s.quartic(8).deriv().roots)
    with pdfplumber.open(tmp_path / "r.pdf") as pdf:
        assert "Comparison" in [bookmark[1] for bookmark in pdf.doc.get_outlines()]


@pytest.mark.parametrize("variant", range(1, 22))
@pytest.mark.parametrize(("name", "plots"), [("bialystok/1.2", 2), ("bialystok/1.3", 4)])
@pytest.mark.sweep(every=3)
def test_every_variant_has_a_report(cli, tmp_path, name, plots, variant):
    assert cli("report", name, "--variant", variant, "-o", tmp_path / "r.html").status == 0
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<figure>") == plots


def test_hint_shows_no_expected_value_and_markup_stays_text(check, tmp_path):
    parts = s.blocks(4)
    right, parts[0][6][2], parts[1][6][2] = f"{abs(parts[0][6][2]):.5f}"[:6], -1.234567, "<img src=x>"
    pages = {}
    for level in ("hint", "full"):
        check([["Name", "<b>A</b>"], *s.sheet(4, parts)], "-o", tmp_path / "f.html", "--disclosure", level)
        pages[level] = (tmp_path / "f.html").read_text(encoding="utf-8")
        assert "&lt;b&gt;A" in pages[level] and "<img" not in pages[level]
    assert [(right in page, ": rerun" in page) for page in pages.values()] == [(False, False), (True, True)]
    assert 'class="number marked">−1.234567' in pages["hint"]


def test_without_pango(tmp_path):
    (tmp_path / "weasyprint.py").write_text("print('banner')\nraise OSError('cannot load library')\n")

    def run(*arguments):
        command = [sys.executable, "-m", "grader", *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "OPTIGRADE_LANG": "en"}
        return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment, check=False)

    assert run("check", EXAMPLE / "Student A", "--json").stdout.startswith("{")
    assert run("grade", EXAMPLE, "-o", tmp_path / "out", "--no-pdf").returncode == 0
    refused = run("grade", EXAMPLE, "-o", tmp_path / "out")
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (2, "", 1)
    assert "Pango" in refused.stderr and "Pango is missing" in run("doctor").stdout


def test_a_plot_does_not_depend_on_those_drawn_before_it():
    def drawn(*points):
        label = verbatim("x")
        return figure_svg(Plot(label, label, label, (Curve(label, points),), logarithmic=True), Language.EN)

    first = drawn((0, 1), (3, 1e-4))
    for others in ([((5, 1e9), (900, 1e-12))], [((1, 1),), ()]):
        assert all(drawn(*points) != first for points in others) and drawn((0, 1), (3, 1e-4)) == first
