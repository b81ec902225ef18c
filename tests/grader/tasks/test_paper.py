"""Answers to short problems, right and wrong, each worked out by hand."""

import json

import pytest

from tests.grader.test_any_input import assert_answered, mangled


@pytest.fixture
def verdicts(check, tmp_path):
    def invoke(problem, *lines):
        if not problem.startswith("taganrog"):
            (tmp_path / "own.toml").write_text(
                f'kind = "problems"\ntitle = "A quiz"\n[[problems]]\n{problem}'
            )
        name = problem if problem.startswith("taganrog") else tmp_path / "own.toml"
        ran = check([line.split("|") for line in lines], "--assignment", name)
        return " ".join(finding["verdict"] for finding in ran.findings.values())

    return invoke


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["x1|x2|kind", "±√2/2|±√2/2|minimum"], "correct wrong"),
        (["x1|x2|λ|kind", "0.707|0.707|0.707|max", "-1/sqrt(2)|-0,71|-0.707|local min"], "correct correct"),
        (["x1|x2|λ|kind", "0.707|0.707|-0.707|max", "-0.707|-0.707|0.707|min"], "correct correct"),
        (["x1|x2|λ|kind", "0.707|0.707|0.707|max", "-0.707|-0.707|0.707|min"], "correct wrong"),
        (["x|f|kind", "(0.707; 0.707)|1.414|maximum"], "missing correct"),
        (["x|f|kind", "(0.707; 0.707)|1.5|maximum", "(-0.7; -0.707)||minimum"], "wrong wrong"),
        (["Maximum at (0.707; 0.707)", "minimum|-0.707|-0.707"], "correct correct"),
    ],
)
def test_stationary_points(verdicts, lines, expected):
    assert verdicts("taganrog/ex-2.1", *lines) == expected


def test_symbols(verdicts):
    assert [
        verdicts("taganrog/ex-2.3", "x1|x2|x3|kind", f"{x}|a/3|0.333a|max") for x in ("a/3", "a/2", "0.567")
    ] == [
        "correct",
        "wrong",
        "wrong",
    ]


def test_no_extremum_and_global_ones(verdicts):
    lines = ("No extrema", "Global minimum: none", "Global maximum|does not exist")
    assert verdicts("taganrog/ex-1.1", *lines) == "correct correct correct"
    points = ("x|kind", "0|min", "1|max", "2|min", "Global maximum|none")
    assert verdicts("taganrog/ex-1.3", *points, "Global minimum|0|2").split() == ["correct"] * 5
    assert verdicts("taganrog/ex-1.3", *points, "Global minimum|0").split()[3] == "wrong"


def test_a_result_alone(verdicts):
    lines = ("Interval|[0.85; 1.65]", "x*|1.55")
    assert verdicts("taganrog/ex-4.1a", *lines, "f*|-0.248") == "correct correct correct correct"
    assert verdicts("taganrog/ex-4.1a", lines[0], "x*|1.65", "f*|-0.228") == "missing correct wrong follows"
    assert verdicts("taganrog/ex-7.2", "x*|1|-0.25", "f*|-6.125") == "missing correct correct"


DESCENT = 'method = "gradient-descent"\nf = "x1^2 + 2x2^2"\nstart = [2, 1]\nsettings.step-size = 0.1\n'
ROWS = (
    "k|x1|x2|f",
    "0|2|1|6",
    "1|1.6|0.6|3.28",
    "2|1.28|0.36|1.898",
    "3|1.024|0.216|1.142",
    "4|0.819|0.13|0.705",
)


def test_a_slip_that_is_carried_on_costs_its_row(verdicts):
    rows = (*ROWS[:2], "1|1.6|0.8|3.84", "2|1.28|0.48|2.099", "x*|1.28|0.48", "f*|2.099")
    assert verdicts(DESCENT + "iterations = 2", *rows) == "correct wrong follows follows follows"


@pytest.mark.parametrize(
    ("rows", "x", "end"),
    [
        (4, "1.28|0.36", "correct"),
        (5, "1.28|0.36", "correct"),
        (5, "1.024|0.216", "wrong"),
        (3, "1.6|0.6", "wrong follows"),
    ],
)
def test_the_problems_own_stop(verdicts, rows, x, end):
    # The gradient's norm is 4 after the first step, and 2.94 after the second.
    found = verdicts(DESCENT + 'tolerance = 3.5\nasks = ["x"]', *ROWS[:rows], f"x*|{x}")
    assert found == "correct " * (rows - 1) + end


PENALTY = 'method = "penalty-function"\nf = "x1^2 + x2"\nconstraints = ["x1 + x2 <= 3", "x1 >= 1"]\nrho = 2\n'


@pytest.mark.parametrize(
    ("start", "penalty", "expected"),
    [
        ("2, 0", "2/(3 - x1 - x2) + 2/(x1 - 1)", "correct"),
        ("2, 0", "-R(ln(3 - x1 - x2) + ln(x1 - 1))", "correct"),
        ("2, 0", "2/(x1 + x2 - 3) + 2/(1 - x1)", "wrong"),
        ("2, 0", "2max(x1+x2-3,0)^2 + 2max(0,1-x1)^2", "wrong"),
        ("2, 5", "2max(x1+x2-3,0)^2 + 2max(0,1-x1)^2", "correct"),
        ("2, 5", "2(⟨x1 + x2 - 3⟩² + min{x1 - 1; 0}²)", "correct"),
        ("2, 5", "2(x1 + x2 - 3)^2", "review"),
        ("2, 5", "2(x1 + x2 - 3)^2 + 2(1 - x1)^2", "wrong"),
    ],
)
def test_extended_function(verdicts, start, penalty, expected):
    assert verdicts(f"{PENALTY}start = [{start}]", f"P(x, R0)|x1^2 + x2 + {penalty}") == expected


def test_penalty_in_symbols(verdicts):
    lines = ("x1(R) = (4 + 5R)/(1 + 2R)", "x2(R) = 2.5 + 1.5/(2R + 1)", "x* = (2.5; 2.5), f* = 4.5")
    assert verdicts("taganrog/ex-9.1a", *lines) == "correct correct correct"
    slipped = ("x(R)|(4 + 6R)/(1 + 2R)", "|(4 + 6R)/(1 + 2R)", "x*|3|3", "f*|2")
    assert verdicts("taganrog/ex-9.1a", *slipped) == "wrong follows follows"


# Kharchistov's first linearisation in section 8.
LINEAR = """method = "linearisation"
f = "4x1 - x2^2 - 12"
constraints = ["x1^2 + x2^2 <= 25", "10x1 - x1^2 + 10x2 - x2^2 >= 34"]
start = [2, 4]
"""


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            ["f(x) = 4x1 - 8x2 + 4 → min", "4x1 + 8x2 ≤ 45", "6x1 + 2x2 ≥ 14", "x1, x2 ≥ 0"],
            "correct correct correct",
        ),
        (
            ["Objective|4x1-8x2", "Constraints|3|1|>=|7", "|-5 + 4(x1 - 2) + 8(x2 - 4) <= 0"],
            "correct correct correct",
        ),
        (["Objective|4x1-8x2+1", "Constraints|4x1 + 8x2 <= 45", "|6x1 + 2x2 <= 14"], "wrong correct wrong"),
        (["Objective|4x1-8x2", "Constraints|x1^2 + x2^2 <= 25"], "correct wrong missing"),
    ],
)
def test_linearisation(verdicts, lines, expected):
    assert verdicts(LINEAR, *lines) == expected


def test_form_and_tangent(verdicts):
    form = 'method = "quadratic-form"\nmatrix = [[1, 2], [4, -3]]\nstart = [2, 1]'
    assert verdicts(form, "Q(α) = α₁² + 6α₁α₂ − 3α₂²", "Q(α*) = 13") == "correct correct"
    assert verdicts(form, "Quadratic form|a1^2 + 2a1a2 - 3a2^2", "Value|5") == "wrong follows"
    tangent = 'method = "tangent"\nf = "x1^2 x2"\nstart = [1, 3]'
    written = ("6α1 + α2 = 0", "α2 = -6α1", "3a1 + 0.5a2", "α1 + 6α2 = 0")
    assert [verdicts(tangent, f"Equation|{text}") for text in written] == ["correct"] * 3 + ["wrong"]


@pytest.mark.parametrize(
    ("cut", "expected"),
    [
        ("-1/2|0|0|-7/22|-1/22", "correct correct"),
        ("-0.5|0|0|-0.955|-0.136", "correct correct"),
        ("-1/2|0|0|1/22|-3/22", "wrong correct"),
    ],
)
def test_next_cut(verdicts, cut, expected):
    problem = 'method = "next-cut"\nf = "7x1 + 9x2"\nconstraints = ["3x2 - x1 <= 6", "7x1 + x2 <= 35"]\n'
    rows = (
        "x1|4 1/2|1|0|-1/22|3/22|0",
        "x2|3 1/2|0|1|7/22|1/22|0",
        f"u1|{cut}|1",
        "f|63|0|0|2 6/11|1 4/11|0",
    )
    assert verdicts(problem + "nonnegative = true\nmaximize = true", *rows) == expected


def test_work_under_an_unknown_heading_is_not_missing(cli, check, tmp_path):
    cli("solve", "taganrog/test-3", "--variant", 1, "-o", tmp_path / "model.csv")
    sheet = (tmp_path / "model.csv").read_text(encoding="utf-8")
    ran = check(sheet.replace("Problem 1", "First"))
    assert (ran.status, ran.json["score"], ran.json["pending"]) == (0, 4, 6)
    ran = check(sheet.replace("Problem 2", "Second"))
    assert (ran.status, ran.json["score"] + ran.json["pending"]) == (0, 10)


PAPERS = [*(f"taganrog/test-{n}" for n in range(1, 6)), "sgh/exam", "taganrog/portfolio", "direct-search/lab"]


@pytest.mark.parametrize("name", PAPERS)
def test_a_blank_workbook_earns_nothing(cli, tmp_path, name):
    assert cli("handout", name, "--variant", 2, "-o", tmp_path, "--lang", "ru").status == 0
    ran = cli("check", tmp_path / "answers.xlsx", "--json")
    assert (ran.json["score"], ran.json["pending"] <= 8, ran.status) == (0, True, 1)
    assert not any(finding["mistake"] for finding in ran.json["findings"])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", PAPERS)
@pytest.mark.sweep(every=3)
def test_a_mangled_paper(cli, check, tmp_path, name, seed):
    cli("solve", name, "--variant", seed % 4 + 1, "-o", tmp_path / "model.json")
    rows = json.loads((tmp_path / "model.json").read_text(encoding="utf-8"))["rows"]
    page = ("-o", tmp_path / "f.html", "--disclosure", "full") if seed == 0 else ()
    assert_answered(check([*rows[:2], *mangled(rows[2:], f"{name} {seed}")], *page), "lab1.csv")


GOLDEN = (
    "k|x1|x2|f(x1)|f(x2)|a|b\n1|1.528*|2.472*|-0.249|0.695|0|2.472\n2|0.944*|1.528|0.059|-0.249|0.944|2.472\n"
)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "ex-4.4",
            GOLDEN
            + "3|1.528|1.888*|-0.249|-0.099|0.944|1.888\n\n"
            + "Final interval: [0.944; 1.888]\nx*|1.528\nf*|-0.249",
        ),
        ("ex-9.1a", "x(R)|x1 = (5R+4)/(2R+1)\n|x2 = (5R+4)/(2R+1)\nx*|(2 1/2; 2 1/2)\nf*|4 1/2"),
        (
            "ex-1.3",
            "x|kind\n0|лок. мин.\n1|loc. max\n2|min lok.\n\nGlobal minimum at|x = 0 and x = 2\nGlobal "
            "maximum at|none",
        ),
    ],
)
def test_the_habits_of_work_by_hand(verdicts, name, text):
    assert set(verdicts(f"taganrog/{name}", *text.split("\n")).split()) == {"correct"}


def test_decisions_follow_from_a_wrong_value_of_f(check):
    rows = [
        ["Problem 2"],
        ["k", "x1", "x2", "f(x1)", "f(x2)", "a", "b"],
        [1, 2.098, 2.863, -28.627, -28.93, 2.098, 4],  # f(x1) is wrong
        [2, 2.863, 3.259, -28.93, -25.307, 2.098, 3.259],
        [3, 2.518, 2.863, -29.877, -28.93, 2.098, 2.863],
        [4, 2.431, 2.518, -29.822, -29.877, 2.431, 2.863],
    ]
    findings = check(rows, "--assignment", "taganrog/test-2", "--variant", 14).findings
    found = [own["verdict"] for item, own in findings.items() if item.startswith("problem 2 / row")]
    assert found[0] == "wrong" and len(found) == 4 and set(found[1:]) <= {"correct", "follows"}


def test_fibonacci_with_the_kept_probe_mirrored(verdicts):
    problem = (
        'method = "fibonacci"\nf = "2x + 15/x"\ninterval = [1, 9]\nevaluations = 6\nsettings = { gap = 0.1 }'
    )
    lines = (
        "k|x1|x2|f(x1)|f(x2)|a|b",
        "1|4.069|5.931|11.824|14.391|1|5.931",
        "2|2.862|4.069|10.965|11.824|1|4.069",
        "3|2.207|2.862|11.211|10.965|2.207|4.069",
        "4|2.862|3.414|10.965|11.222|2.207|3.414",
        "5|2.759|2.862|10.955|10.965|2.207|2.862",
        "x*|2.759",
        "f*|10.955",
    )
    assert verdicts(problem, *lines).split() == ["correct"] * 7


@pytest.mark.parametrize(("rows", "verdicts"), [(3, {"correct"}), (2, {"correct", "missing"})])
def test_the_first_subproblems_have_to_be_as_many_as_were_asked_for(check, tmp_path, rows, verdicts):
    (tmp_path / "own.toml").write_text(
        'kind = "problems"\ntitle = "T"\n[[problems]]\nmethod = "branch-and-bound"\nf = "50x1 + 46x2"\n'
        'constraints = ["x1 + x2 <= 5", "10x1 + 6x2 <= 45"]\nnonnegative = true\nmaximize = true\n'
        "iterations = 2\nasks = []\n"
    )
    # The relaxation's corner is where both constraints hold; with x2 ≥ 2 the first alone gives (3, 2).
    nodes = ["0,,,15/4,5/4,245", "1,0,x2 >= 2,3,2,242", "2,0,x2 <= 1,39/10,1,241"]
    ran = check(
        "\n".join(["k,parent,added,x1,x2,f(x)", *nodes[:rows]]), "--assignment", tmp_path / "own.toml"
    )
    assert {finding["verdict"] for finding in ran.json["findings"]} == verdicts
