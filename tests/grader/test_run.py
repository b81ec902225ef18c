"""`run`, for every method, as its user sees it."""

import re

import pdfplumber
import pytest

from reference.methods import FAMILY_OF

PROGRAMME = (
    "--f",
    "7x1 + 9x2",
    "--subject-to",
    "-x1 + 3x2 <= 6",
    "--subject-to",
    "7x1 + x2 <= 35",
    "--nonnegative",
    "--maximize",
)
BOWL = ("--f", "x1^2 + 2x2^2 - 4x1 + 2x2", "--start", "1 0")
BOUNDED = (*BOWL, "--subject-to", "x1 <= 1.5")
SCALAR = ("--f", "x^4 - 6x^2 + 10", "--interval", 1, 3)
BY_FAMILY = {"univariate": SCALAR, "linear": PROGRAMME, "integer": PROGRAMME, "constrained": BOUNDED}
BY_METHOD = {
    "global-extrema": SCALAR,
    "kkt": BOUNDED,
    "penalty-limit": BOUNDED,
    "lagrange": (*BOWL, "--subject-to", "x1 = x2"),
}
KNAPSACK = ("--f", "45x1 + 48x2 + 35x3", "--subject-to", "5x1 + 8x2 + 3x3 <= 10", "--maximize")


@pytest.mark.parametrize("name", FAMILY_OF)
def test_every_method_prints_draws_and_gives_json(cli, tmp_path, name):
    problem = KNAPSACK if "knapsack" in name else BY_METHOD.get(name, BY_FAMILY.get(FAMILY_OF[name], BOWL))
    ran = cli("run", name, *problem, "--iterations", 6, "-o", tmp_path / "run.html", "--lang", "ru")
    assert (ran.status, ran.err) == (0, "")
    assert re.search("[а-я]", ran.out) and not re.search(r"Phrase|None|Fraction|nan|\{", ran.out)
    assert re.search("<table|<svg", (tmp_path / "run.html").read_text(encoding="utf-8"))
    steps = cli("run", name, *problem, "--iterations", 6, "--json").json["steps"]
    assert [step["k"] for step in steps] == list(range(len(steps)))
    assert all({"x", "f", "error"} <= step.keys() for step in steps)


def test_exact_numbers_are_fractions(cli):
    found = cli("run", "simplex", *PROGRAMME, "--json").json
    assert (found["x"], found["f"], found["steps"][0]["x"]) == (["9/2", "7/2"], "63", ["0", "0"])


def test_a_pivot_is_marked(cli):
    assert "[22/3]" in cli("run", "simplex", *PROGRAMME).out


def test_no_answer_is_null(cli):
    found = cli("run", "simplex", *PROGRAMME, "--subject-to", "x1 >= 9", "--json").json
    assert (found["x"], found["f"], found["stop"]) == (None, None, "infeasible")


def test_an_unused_option_is_noted(cli):
    ran = cli("run", "simplex", *PROGRAMME, "--start", "1 1", "--json")
    assert (ran.status, ran.json["f"], "“start”" in ran.json["notes"][0], "“start”" in ran.err) == (
        0,
        "63",
        True,
        True,
    )
    assert "“interval”" in cli("run", "bfgs", *BOWL, "--interval", 0, 1).out


@pytest.mark.parametrize("start", ["1 0.5", "1,0.5", "(1, 0.5)", "[1; 0,5]", "1 1/2"])
def test_ways_to_write_a_start(cli, start):
    assert cli("run", "newton", *BOWL[:3], start, "--json").json["steps"][0]["x"] == [1, 0.5]


def test_a_saddle_is_pointed_out(cli):
    command = ("run", "newton", "--f", "x^2 - y^2", "--start", "1 1", "--set", "safeguard=no")
    assert "saddle" in cli(*command).out and "saddle" in cli(*command, "--json").json["notes"][0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("simplex", *BOUNDED), ("linear", "wolfe-qp")),
        (("bfgs", *PROGRAMME, "--lang", "pl"), ("ograniczeń", "simplex")),
        (("bfgs", *BOWL[:2]), ("needs a start",)),
        (("bfgs", "--f", "ln x1 + x2", "--start", "-1 0"), ("no value",)),
        (("sqp", *BOWL, "--subject-to", "x1 < 2"), ("--subject-to", "<=")),
        (("sqp", *BOWL, "--subject-to", "x3 <= 2"), ("--start", "x3")),
        (("definiteness",), ("--f",)),
    ],
)
def test_refusal(cli, arguments, words):
    assert cli("run", *arguments).is_refusal(*words)


@pytest.mark.parametrize(
    ("name", "problem", "words"),
    [
        ("golden-section", SCALAR, ("The interval after each iteration", "The error estimate")),
        ("log-barrier", BOUNDED, ("feasible region shaded", "The error estimate")),
        ("branch-and-bound", PROGRAMME, ("The tree", "10/3")),
        ("gomory", PROGRAMME, ("cuts", "22/3", "Cut 2")),
        ("gradient-descent", (*BOWL, "--iterations", 5000, "--set", "step-size=0.001"), ("⋮", "5000")),
    ],
)
def test_pictures_in_the_pdf(cli, tmp_path, name, problem, words):
    assert cli("run", name, *problem, "-o", tmp_path / "run.pdf").status == 0
    with pdfplumber.open(tmp_path / "run.pdf") as pdf:
        text = "\n".join(page.extract_text() for page in pdf.pages)
        assert [word for word in words if word not in text] == []
        assert all(char["x1"] < page.width - 40 for page in pdf.pages for char in page.chars)
