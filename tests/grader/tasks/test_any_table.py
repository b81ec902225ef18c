"""What `run` prints is right for every deterministic method, and a spoilt or mangled copy is answered."""

from fractions import Fraction

import pytest

from reference.methods import FAMILIES, FAMILY_OF
from tests.grader.test_any_input import assert_answered, mangled

BOWL = ("--f", "x1^4/9 + x1^2 + 2x2^2 + x1 x2 - 3x1", "--start", "3 2")
FENCED = ("--f", "4x + 6y - x^2 - 2y^2 - x y", "--maximize", "--subject-to", "x + y <= 2", "--nonnegative")
LINEAR = ("--f", "2x1 + 3x2", "--subject-to", "3x1 + 2x2 >= 7; x1 + 4x2 >= 6; x1 + x2 <= 9", "--nonnegative")
SACK = ("--f", "45x1 + 48x2 + 35x3", "--maximize", "--subject-to", "5x1 + 8x2 + 3x3 <= 10")
BY_FAMILY = {
    **dict.fromkeys(("direct", "descent"), (*BOWL, "--iterations", 3)),
    **dict.fromkeys(("linear", "integer"), LINEAR),
    **dict.fromkeys(("analytic", "derivatives"), ("--f", "x1^3 + x2^2 - 6x1 + x1 x2", "--start", "1 2")),
    "constrained": (*FENCED, "--iterations", 3),
}
PROBLEMS = {name: BY_FAMILY[family] for name, family in FAMILY_OF.items() if family in BY_FAMILY} | {
    **{name: SACK for name in FAMILIES["integer"] if "knapsack" in name},
    **dict.fromkeys(("lagrange", "kkt", "penalty-limit"), ("--f", "x^2 + 2y^2", "--subject-to", "x + y = 3")),
    "variable-transformation": (*BOWL, "--subject-to", "x2 >= 0", "--iterations", 3),
    "global-extrema": ("--f", "x^4 - 2x^2"),
}
del PROBLEMS["complex"]


def rows_of(steps):
    def rounded(value):
        return "" if value is None else round(float(Fraction(value)), 4)

    return [
        ["k", *(f"x{i}" for i, _ in enumerate(steps[0]["x"], 1)), "f", "error"],
        *(
            [s["k"], *map(rounded, (*(s["x"] or [None] * len(steps[0]["x"])), s["f"], s["error"]))]
            for s in steps
        ),
    ]


@pytest.mark.parametrize("method", PROBLEMS)
def test_round_trip(cli, check, method):
    problem = (*PROBLEMS[method], "--lang", ("en", "pl", "ru")[len(method) % 3])
    ran = check(cli("run", method, *problem).out, "--method", method, *problem, name="run.txt")
    assert ran.json["score"] == ran.json["max_score"] > 0
    steps = cli("run", method, *problem, "--json").json["steps"]
    if steps[0]["x"]:
        rows, row = rows_of(steps), min(2, len(steps))
        rows[row][1] += 0.37
        ran = check(rows, "--method", method, *problem)
        assert [item for item, f in ran.findings.items() if f["verdict"] != "correct"] == [f"row {row}"]


@pytest.mark.parametrize("seed", (1, 2))
@pytest.mark.parametrize(
    "method", ["bfgs", "hooke-jeeves", "sqp", "simplex", "branch-and-bound", "graphical"]
)
@pytest.mark.sweep(every=2)
def test_mangled_table(cli, check, method, seed):
    rows = [
        line.split() for line in cli("run", method, *PROBLEMS[method]).out.splitlines() if "--" not in line
    ]
    assert_answered(
        check(mangled(rows, f"{method} {seed}"), "--method", method, *PROBLEMS[method]), "lab1.csv"
    )
