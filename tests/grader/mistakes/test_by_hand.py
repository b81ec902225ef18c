"""Mistakes in short problems, each worked out by hand."""

import pytest

CUBIC = 'method = "stationary-points"\nf = "x^3 - 12x"'
KKT = 'method = "kkt"\nf = "(x1 - 3)^2 + (x2 - 3)^2"\nconstraints = ["x1 + x2 <= 4", "x1 >= 1"]'
LIMIT = 'method = "penalty-limit"\nf = "x^2 - 6x"\nconstraints = ["x <= 1"]'
BARRIER = 'method = "penalty-function"\nf = "x1^2 + x2"\nconstraints = ["x1 + x2 <= 3", "x1 >= 1"]\nrho = 2\n'
TANGENT = 'method = "tangent"\nf = "x1^2 x2 + 7x1"\nstart = [2, 5]'
TAYLOR = 'method = "taylor"\nf = "x^3"\nstart = [1]'
DESCENT = 'method = "gradient-descent"\nf = "x1^2 + 2x2^2"\nstart = [2, 1]\nsettings.step-size = 0.1\n'
DESCENT += "iterations = 2"
NEWTON = 'method = "newton"\nf = "3x1^2 + x2^2 + x1 x2 + 17x1 + 12x2"\nstart = [-1, -4]\ntolerance = 0.1'
ROWS = ("k|x1|x2|f", "0|2|1|6", "1|1.6|0.6|3.28", "2|1.28|0.36|1.898", "3|1.024|0.216|1.142")
CUT = (
    'method = "next-cut"\nf = "7x1 + 9x2"\nconstraints = ["3x2 - x1 <= 6", "7x1 + x2 <= 35"]\n'
    "nonnegative = true\nmaximize = true"
)
TABLEAU = ("basis|b|x1|x2|x3|x4|u1", "x1|9/2|1|0|-1/22|3/22|0", "x2|7/2|0|1|7/22|1/22|0")
COSTS = "f|63|0|0|28/11|15/11|0"


@pytest.fixture
def named(check, tmp_path):
    def invoke(problem, *lines):
        (tmp_path / "own.toml").write_text(f'kind = "problems"\ntitle = "A quiz"\n[[problems]]\n{problem}')
        ran = check([line.split("|") for line in lines], "--assignment", tmp_path / "own.toml")
        return {finding["mistake"] for finding in ran.faults.values()}

    return invoke


@pytest.mark.parametrize(
    ("problem", "lines", "mistake"),
    [
        (CUBIC, ["x|f|kind", "3.464|0|min", "-3.464|0|max"], "derivative-factor"),
        (CUBIC, ["x|f|kind", "-16|2|min", "16|-2|max"], "columns-swapped"),
        (CUBIC, ["x|f|kind", "7|-16|min", "-2|16|max"], "slip-in-one-cell"),
        (CUBIC, ["x|f|kind", "2|-16|max", "-2|16|min"], "wrong-kind"),
        (CUBIC, ["x|f|kind", "1.7|-3|min", "-5|4|max"], None),
        (KKT, ["x1|x2|μ1|μ2|f|kind", "1|3|0|4|4|min"], "inequality-reversed"),
        (KKT, ["x1|x2|μ1|μ2|f|kind", "2|2|-2|0|2|min"], "sign-flipped"),
        (KKT, ["x1|x2|μ1|μ2|f|kind", "3|3|0|0|0|min"], None),
        (LIMIT, ["x(R)|(3 + R)/(1 + R)", "x*|3", "f*|-9"], "penalty-softens"),
        (LIMIT, ["x(R)|(6 + 2R)/(1 + 2R)", "x*|1", "f*|-5"], "derivative-factor"),
        (BARRIER + "start = [2, 0]", ["P(x, R0)|x1^2 + x2 + 2ln(3 - x1 - x2) + 2ln(x1 - 1)"], "barrier-sign"),
        (BARRIER + "start = [2, 5]", ["P(x, R0)|x1^2 + x2 + 2(x1+x2-3)^2 + 2(1-x1)^2"], "inactive-penalised"),
        (TANGENT, ["Equation|20a1 + 4a2 = 0"], "derivative-term-lost"),
        (TAYLOR, ["Polynomial|1 + 3(x - 1) + 6(x - 1)^2"], "taylor-factorial"),
        (DESCENT, [*ROWS, "x*|1.024|0.216", "f*|1.142"], "wrong-number-of-steps"),
        (DESCENT, [*ROWS[:4], "x*|1.6|0.6", "f*|3.28"], "wrong-result"),
        (DESCENT, [*ROWS[:4], "x*|1.28|0.36", "f*|-1.898"], "sign-flipped"),
        (DESCENT, [*ROWS[:4], "x*|1.78|0.36", "f*|1.898"], "slip-in-one-cell"),
        (CUT, [*TABLEAU, "u1|-1/2|0|0|1/22|-3/22|1", COSTS], "fraction-by-truncation"),
        (CUT, [*TABLEAU, "x4|-1/2|0|0|-7/22|-1/22|1", COSTS], "cut-slack-mislabelled"),
    ],
)
def test_a_mistake_is_named_only_if_it_gives_the_numbers(named, problem, lines, mistake):
    assert named(problem, *lines) - ({None} if mistake else set()) == {mistake}


@pytest.mark.parametrize(
    ("problem", "lines"),
    [
        (NEWTON, ["k|x1|x2|f", "0|-1|-4|-42", "1|-1.9999|-5.0002|-47", "x*|-1.9999|-5.0002", "f*|-47"]),
        (DESCENT, [*ROWS, "x*|1.28|0.36", "f*|1.898"]),
        (CUT, [*TABLEAU, "s|-1/2|0|0|-7/22|-1/22|1", COSTS]),
        ('method = "stationary-points"\nf = "(3x1 - 8)^2 + (3x2 + 22)^2"', ["x|kind", "(2 2/3, -7 1/3)|min"]),
    ],
)
def test_right_work_is_told_nothing(named, problem, lines):
    assert not named(problem, *lines)


def test_a_result_alone_shows_a_reversed_comparison(check):
    # Dichotomy that keeps the higher probe runs to the right end.
    lines = [["Interval", 3.656, 4], ["x*", 3.756], ["f*", 4.84]]
    faults = check(lines, "--assignment", "taganrog/ex-4.2").faults
    assert "comparison-reversed" in {finding["mistake"] for finding in faults.values()}


def test_a_tree_with_its_points_in_mixed_fractions(check):
    rows = ["k|parent|added|x|f(x)", "0|||(0, 6 1/2)|13", "1|0|x2 ≤ 6|(1/4, 6)|12 1/4", "2|0|x2 ≥ 7|—"]
    rows += ["3|1|x1 ≤ 0|(0, 6)|12", "4|1|x1 ≥ 1|(1, 4 1/2)|10", "x* = (0, 6)", "f* = 12"]
    assert not check([row.split("|") for row in rows], "--assignment", "taganrog/ex-11.1").faults


TREE = (
    'method = "branch-and-bound"\nf = "x1 + 2x2"\nconstraints = ["4x1 + 2x2 <= 13"]\n'
    "nonnegative = true\nmaximize = true"
)
NODES = ("k|parent|added|x1|x2|f", "0|||0|13/2|13", "1|0|x2 <= 6|1/4|6|49/4", "2|1|x1 <= 0|0|6|12")


@pytest.mark.parametrize(
    ("last", "expected"),
    [("", {None}), ("3|0|x2 >= 7|-|-|-", set()), ("The other half of the root has no points.", set())],
)
def test_a_branch_is_accounted_for_unless_its_parent_rules_it_out(named, last, expected):
    assert named(TREE, *NODES, last, "x*|0|6", "f*|12") == expected


def test_one_slope_under_both_headings(named):
    rows = ("k|x1|x2|f|g1|g2", "0|2|1|6|4|4", "1|1.6|0.6|3.28|3.2|3.2", "2|1.28|0.36|1.898|2.56|2.56")
    assert named(DESCENT, *rows, "x*|1.28|0.36", "f*|1.898") == {"wrong-variable-logged"}
