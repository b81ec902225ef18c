"""Tables of the methods for several variables: the books' own, and those of a solver written here."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize

from tests.books import load

BOOKS = load("several_variables")
PROBLEM = ("--f", "(x1 - 2)^4 + (x1 - 2x2)^2 + x2^2", "--start", "0 3")
FENCED = ("--f", "(x1-4)^2 + 2(x2-4)^2", "--subject-to", "x1 + x2 <= 5", "--start", "1 1")


def f(x):
    return (x[0] - 2) ** 4 + (x[0] - 2 * x[1]) ** 2 + x[1] ** 2


def gradient(x):
    return np.array([4 * (x[0] - 2) ** 3 + 2 * (x[0] - 2 * x[1]), -4 * (x[0] - 2 * x[1]) + 2 * x[1]])


def exact(x, d):
    return brentq(lambda t: gradient(x + t * d) @ d, 0, 10)


def armijo(x, d):
    return next(t for t in 0.7 * 0.37 ** np.arange(40) if f(x + t * d) < f(x) + 0.3 * t * gradient(x) @ d)


def descent(length=exact, kind="steepest", steps=7, digits=4, carry=False, slip=None):
    """Rows of k, the point, f and the gradient's norm."""
    x, d, v, points = np.array([0.0, 3.0]), None, np.eye(2), []
    for k in range(steps + 1):
        g = gradient(x)
        if points and kind == "bfgs":
            r, s = x - points[-1], g - gradient(points[-1])
            v = (np.eye(2) - np.outer(r, s) / (r @ s)) @ v @ (np.eye(2) - np.outer(s, r) / (r @ s))
            v += np.outer(r, r) / (r @ s)
        gamma = g @ g / (gradient(points[-1]) @ gradient(points[-1])) if points and kind == "conjugate" else 0
        d = -v @ g + (gamma * d if gamma else 0)
        points.append(x)
        x = x + length(x, d) * d + np.array([0.2, 0]) * (k + 1 == slip)
        x = x.round(digits) if carry else x
    rows = ([*x, f(x), np.linalg.norm(gradient(x))] for x in points)
    return [
        ["k", "x1", "x2", "f", "error"],
        *([k, *(f"{v:.{digits}f}" for v in row)] for k, row in enumerate(rows)),
    ]


def stages(rhos):
    def penalised(x, rho):
        return (x[0] - 4) ** 2 + 2 * (x[1] - 4) ** 2 + rho * max(0, x[0] + x[1] - 5) ** 2

    found = (minimize(penalised, [2, 3], (rho,), "Nelder-Mead", tol=1e-11).x for rho in rhos)
    return [
        ["k", "rho", "x1", "x2"],
        *([k, rho, *x.round(4)] for k, (rho, x) in enumerate(zip(rhos, found, strict=True), 1)),
    ]


def verdicts(ran):
    return "".join(finding["verdict"][0] for finding in ran.json["findings"])


def notes(ran):
    return " ".join(ran.json["notes"])


def from_book(check, entry, table=None, *options):
    limits = [f"--subject-to={c}" for c in entry.get("constraints", ())] + ["--nonnegative"] * (
        "nonnegative" in entry
    )
    problem = ("--f", entry["f"], "--start", " ".join(map(str, entry["start"])), *limits)
    return check(table or entry["table"], "--method", entry["method"], *problem, *options, name="table.txt")


@pytest.mark.parametrize("name", BOOKS)
def test_the_books_tables_pass_with_no_settings_given(check, name):
    entry = BOOKS[name]
    ran = from_book(
        check, entry, None, *(("--tolerance", entry["tolerance"]) if "tolerance" in entry else ())
    )
    misprinted = ["row 1"] * (name == "Piekarski, table 2.5")  # 7.96523 stands for 7.96529
    assert [item for item, f in ran.findings.items() if f["verdict"] != "correct"] == misprinted
    assert "weaker" not in notes(ran)


@pytest.mark.parametrize(
    ("name", "right", "spoilt", "row"),
    [
        ("Piekarski, table 2.1", "1.94624", "1.94264", 3),
        ("Piekarski, table 2.4", "0.00387", "0.00837", 4),
        ("Piekarski, listing 2.4", "41.7151", "41.1751", 6),
        ("Kharchistov, table 6.1", "-3.67", "-3.17", 3),
        ("Kharchistov, table 7.1", "3.12", "3.32", 3),
        ("Kharchistov, section 8", "4.945", "4.495", 2),
    ],
)
def test_a_misprint_costs_its_row(check, name, right, spoilt, row):
    ran = from_book(check, BOOKS[name], BOOKS[name]["table"].replace(right, spoilt))
    assert list(ran.faults) == [f"row {row}"] and right[:4] not in ran.faults[f"row {row}"]["message"]


METHODS = {"steepest": "steepest-descent", "conjugate": "fletcher-reeves", "bfgs": "bfgs"}


@pytest.mark.parametrize("kind", METHODS)
@pytest.mark.parametrize("digits", [2, 3])
def test_work_by_hand_passes_the_strict_standard(check, kind, digits):
    rows = descent(kind=kind, steps=5, digits=digits, carry=True)
    assert verdicts(check(rows, "--method", METHODS[kind], *PROBLEM, "--set", "line-search=exact")) == "c" * 6


@pytest.mark.parametrize("kind", METHODS)
def test_rows_after_a_slip_follow(check, kind):
    ran = check(descent(kind=kind, steps=4, slip=2), "--method", METHODS[kind], *PROBLEM)
    assert verdicts(ran) == "ccwff"


def test_a_wrong_gradient_costs_its_row_and_not_the_step_along_it(check):
    x, rows = np.array([0.0, 3.0]), [["k", "x1", "x2", "g1", "g2"]]
    for k in range(5):
        g = gradient(x) + np.array([0, 0.5]) * (k == 1)
        rows.append([k, *x.round(5), *g.round(5)])
        x = x - exact(x, -g) * g
    assert verdicts(check(rows, "--method", "steepest-descent", *PROBLEM)) == "cwfff"


def test_a_dropped_row_is_one_slip(check):
    rows = [row[1:] for row in descent()]
    assert list(check(rows[:3] + rows[4:], "--method", "steepest-descent", *PROBLEM).faults) == ["row 3"]


@pytest.mark.parametrize("kind", ["steepest", "bfgs"])
def test_unknown_line_search_meets_the_weaker_standard_unless_one_is_set(check, kind):
    arguments = (descent(armijo, kind), "--method", METHODS[kind], *PROBLEM)
    ran = check(*arguments)
    assert verdicts(ran) == "c" * 8 and "weaker standard" in notes(ran)
    assert len(check(*arguments, "--set", "line-search=exact").faults) > 3


def test_a_fixed_step_is_inferred_and_is_no_line_search(check):
    rows = descent(lambda x, d: 0.023)
    ran = check(rows, "--method", "gradient-descent", *PROBLEM)
    assert verdicts(ran) == "c" * 8 and "step-size=0.023" in notes(ran)
    assert verdicts(check(rows, "--method", "steepest-descent", *PROBLEM)) == "c" + "r" * 7


@pytest.mark.parametrize("method", ["newton", "bfgs", "hooke-jeeves", "gradient-descent"])
def test_another_method_is_named(check, method):
    ran = check(descent(), "--method", method, *PROBLEM)
    named = "matrix-unused" if method == "bfgs" else "another-method"
    assert {fault["mistake"] for fault in ran.faults.values()} == {named}


@pytest.mark.parametrize("method", ["steepest-descent", "nelder-mead"])
def test_another_function_and_invented_points_fail(check, method):
    assert (
        len(check(descent(), "--method", method, "--f", "(x1-2)^4 + (x1-x2)^2", "--start", "0 3").faults) > 5
    )
    line = [np.array([0, 3]) + k * np.array([0.3, -0.45]) for k in range(6)]
    ran = check(
        [["k", "x1", "x2", "f"], *([k, *x.round(4), round(f(x), 4)] for k, x in enumerate(line))],
        "--method",
        method,
        *PROBLEM,
    )
    assert verdicts(ran)[:5] == ("cwwww" if method == "steepest-descent" else "crrrr")


FORMS = {
    "no header": lambda rows: rows[1:],
    "points alone": lambda rows: [row[1:3] for row in rows[1:]],
    "from the first step": lambda rows: [rows[0], *rows[2:]],
    "counted from 1": lambda rows: [rows[0], *([row[0] + 1, *row[1:]] for row in rows[1:])],
    "skipping": lambda rows: [rows[0], *(rows[k] for k in (1, 2, 4, 8))],
    "packed": lambda rows: (
        "k  x  f(x)\n" + "".join(f"{k}  ({a}; {b})  {v}\n".replace(".", ",") for k, a, b, v, _ in rows[1:])
    ),
    "printed": lambda rows: "".join(f"iter={k} x=[{a}, {b}] f={v}\n" for k, a, b, v, _ in rows[1:]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_a_table(check, form):
    rows = descent()
    assert set(verdicts(check(FORMS[form](rows), "--method", "steepest-descent", *PROBLEM))) == {"c"}
    rows[4][2] = "0.9999"
    assert len(check(FORMS[form](rows), "--method", "steepest-descent", *PROBLEM).faults) == 1


@pytest.mark.parametrize(
    ("rhos", "note"), [((3, 15, 75, 375), "rho=3"), ((1, 10, 30, 200, 500), "weaker standard")]
)
def test_penalty_schedule_is_inferred(check, rhos, note):
    rows = stages(rhos)
    ran = check(rows, "--method", "exterior-penalty", *FENCED)
    assert verdicts(ran) == "c" * len(rhos) and note in notes(ran)
    assert "c" not in verdicts(check(rows, "--method", "log-barrier", *FENCED))
    rows[3][2] += 0.05
    assert list(check(rows, "--method", "exterior-penalty", *FENCED).faults) == ["row 3"]


@pytest.mark.parametrize(("rows", "verdict"), [(2, "wrong"), (4, "correct"), (8, "wrong")])
def test_stopping(check, rows, verdict):
    entry = BOOKS["Piekarski, table 2.1"]
    table = "\n".join(entry["table"].splitlines()[: rows + 1])
    assert from_book(check, entry, table, "--iterations", 4).findings["stop"]["verdict"] == verdict
    assert ("stop" in from_book(check, entry, table, "--tolerance", 0.01).faults) == (rows == 2)


@pytest.mark.parametrize(("stated", "verdict"), [("(2; 1)", "correct"), ("(2; 1.1)", "wrong")])
def test_stated_result(check, stated, verdict):
    entry = BOOKS["Piekarski, table 2.1"]
    assert from_book(check, entry, f"{entry['table']}x* = {stated}").findings["result"]["verdict"] == verdict


@pytest.mark.parametrize("method", ["genetic", "complex"])
def test_random_methods_are_refused(check, method):
    assert check(descent(), "--method", method, *PROBLEM).is_refusal(method, "random")


def test_a_long_run_that_never_restarts_and_begins_in_the_nearer_valley(check):
    def slope(x):
        return np.array([2 * (x[0] - 1) - 20 * x[0] * (x[1] - x[0] ** 2), 10 * (x[1] - x[0] ** 2)])

    points, d = [np.array([-2.0, 2.0])], -slope([-2, 2])
    for _ in range(23):
        x, reach = points[-1], 1e-4
        while slope(x + reach * d) @ d < 0:
            reach *= 1.2
        points.append(x + brentq(lambda t, x=x, d=d: slope(x + t * d) @ d, 0, reach) * d)
        g = slope(points[-1])
        d = -g + g @ g / (slope(x) @ slope(x)) * d
    rows = [["k", "x1", "x2"], *([k, *x.round(8).tolist()] for k, x in enumerate(points))]
    problem = ("--f", "(1 - x1)^2 + 5(x2 - x1^2)^2", "--start", "-2 2", "--set", "line-search=exact")
    ran = check(rows, "--method", "fletcher-reeves", *problem)
    assert ran.json["score"] == ran.json["max_score"]
