import openpyxl
import pytest

from tests import students as s

OWN_ASSIGNMENT = """
kind = "convergence"
title = "Waves"
variants = [{ f = "x sin x", interval = [1, 6] }]
task = { tolerances = [1e-2, 1e-4], min_width = 0.4, required = ["secant", "brent"] }
points = { interval = 1, table = 2, plots = 0, comparison = 1 }
"""

EXERCISES = (
    "1.1 1.2 1.3 1.4 1.5 1.6 1.7 2.1 2.2 2.3 3.1 3.2 4.1a 4.1b 4.2 4.3 4.4 5.1 5.2 5.3 6.1 6.2 7.1 7.2 7.3 "
    "8.1 8.2 9.1a 9.1b 9.2 10.1 10.2 11.1 11.2"
)


def test_list(cli):
    listed = cli("list", "--json").json
    assert {a["id"]: a["variants"] for a in listed["assignments"]} == {
        **{f"bialystok/{n}": 1 for n in ("1.1", "2.1", "2.2", "2.3", "4.1", "4.2")},
        **{"bialystok/3.1": 16, "bialystok/3.2": 16, "sgh/functions": 1, "direct-search/functions": 1},
        "bialystok/1.2": 21,
        "bialystok/1.3": 21,
        "bialystok/2.4": 16,
        "bialystok/3.3": 16,
        "bialystok/4.3": None,
        "bialystok/4.4": 16,
        "bialystok/5.1": 21,
        "bialystok/5.2": 21,
        "taganrog/portfolio": 70,
        **{f"taganrog/ex-{name}": 1 for name in EXERCISES.split()},
        **{f"taganrog/test-{n}": None for n in range(1, 6)},
        "sgh/exam": None,
        "direct-search/lab": None,
    }
    assert {"golden-section", "newton-1d", "brent"} <= {method["id"] for method in listed["methods"]}
    assert cli("--lang", "ru", "list").out == cli("list", "--lang=ru").out != cli("list").out


def test_run(cli):
    result = cli(
        "run", "golden-section", "--f", "-1/(|x|+1)", "--interval", -1, 2, "--iterations", 2, "--json"
    ).json
    assert [step["k"] for step in result["steps"]] == [0, 1, 2]
    assert (result["x"], result["steps"][2]["error"]) == pytest.approx((0.28115, 1.1459), abs=6e-6)
    assert result["stop"] == "iteration limit"


def test_run_warns_of_the_wrong_kind_of_extremum(cli):
    assert "opposite kind" in cli("run", "newton-1d", "--f", "cos x", "--start", "0,1").out


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run simplexx --f x", "no method"),
        ("run secant --interval 0 1", "--f"),
        ("run secant --f x^^2 --interval 0 1", "--f"),
        ("run secant --f x^2 --interval 1 0", "--interval"),
        ("run secant --f x^2", "needs an interval"),
        ("run secant --f x1+x2 --interval 0 1", "one variable"),
        ("run secant --f x^2 --interval 0 1 --set keep", "--set"),
        ("run secant --f x^2 --interval 0 1 --iterations 100001", "100,000"),
        ("run secant --f x^2 --interval 0 1 --tolerance 0", "--tolerance"),
        ("run secant --f x^2 --interval 0 1 --subject-to x<=1", "no constraints"),
        ("solve bialystok/9.9 --variant 1 -o a.csv", "bialystok/9.9"),
        ("solve bialystok/1.3 --variant 0 -o a.csv", "from 1 to 21"),
        ("solve bialystok/1.3 --variant 1 -o a.doc", "a.doc"),
        ("report bialystok/1.3 -o a.pdf", "--all"),
        ("check nowhere.csv", "nowhere.csv"),
        ("grade nowhere -o out", "nowhere"),
        ("list --lang de", "--lang"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_refusals_are_one_line(cli, tmp_path, monkeypatch, command, words):
    monkeypatch.chdir(tmp_path)
    assert cli(*command.split()).is_refusal(words)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("lang", ["en", "pl", "ru"])
def test_blank_workbook_is_all_missing_until_it_is_filled_in(cli, tmp_path, lang):
    cli("handout", "bialystok/1.3", "--variant", 4, "-o", tmp_path, "--lang", lang)
    path = tmp_path / "answers.xlsx"
    assert len(cli("check", path, "--json").faults) == 12 and (tmp_path / "task.pdf").is_file()
    book = openpyxl.load_workbook(path)
    for index, part in enumerate(s.blocks(4, s.Style(language=lang))):
        for r, row in enumerate(part, 5 + 12 * index):
            for c, value in enumerate(row[1:], 2):
                if value != "" and str(book.active.cell(r, c).value or "…").endswith("…"):
                    book.active.cell(r, c, value)
    book.save(path)
    assert cli("check", path, "--json").json["score"] == 12
    assert cli("handout", "bialystok/1.3", "--variant", 4, "-o", tmp_path).is_refusal("already holds answers")


def test_handout_for_a_roster(cli, tmp_path):
    (tmp_path / "roster.csv").write_text("Name,Variant\nStudent A,\nStudent B,1\n../Student C,\n")
    cli("handout", "bialystok/1.2", "--roster", tmp_path / "roster.csv", "-o", tmp_path / "out")
    sheets = [cli("check", path, "--json").json for path in (tmp_path / "out").glob("*/answers.xlsx")]
    assert {sheet["student"]: sheet["variant"] for sheet in sheets} == {
        "Student A": 2,
        "Student B": 1,
        "../Student C": 3,
    }
    assert "Student A,,2" in (tmp_path / "out/variants.csv").read_text()


def test_own_assignment_file(cli, tmp_path):
    path = tmp_path / "waves.toml"
    path.write_bytes(OWN_ASSIGNMENT.encode("utf-16"))
    cli("solve", path, "--variant", 1, "-o", tmp_path / "model.csv")
    assert cli("check", tmp_path / "model.csv", "--assignment", path, "--json").json["score"] == 10


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("min_width", "min_widht", "task.min_widht"),
        ('title = "Waves"', "", "title"),
        ("convergence", "divergence", "divergence"),
        ("x sin x", "x sin", "variants.1.f"),
        ("table = 2", "table = -2", "points.table"),
        ("kind =", "format = 2\nkind =", "newer format"),
        ("kind =", "kind", "line 2"),
    ],
)
def test_faulty_assignment_file(cli, tmp_path, old, new, cause):
    path = tmp_path / "waves.toml"
    path.write_text(OWN_ASSIGNMENT.replace(old, new))
    assert cli("solve", path, "--variant", 1, "-o", tmp_path / "model.csv").is_refusal("waves.toml", cause)
