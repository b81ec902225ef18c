"""The books' worked examples in several variables, with and without constraints."""

import numpy as np
import pytest

from reference import Problem, Stop, method, run
from reference.lines.line import Line
from reference.vector import VectorObjective
from tests.books import half_unit, load, rows_of

TABLES = load("several_variables")
ROUNDING_NOISE = 2e-14
CAMEL = "2x1^2 - 1.05x1^4 + x1^6/6 + x1 x2 + x2^2"
THREE_PLACES = 5.1e-4


def flat(cells):
    """A step with a column for each coordinate."""
    lists = {name: value for name, value in cells.items() if isinstance(value, list)}
    return cells | {f"{name}{i}": part for name, value in lists.items() for i, part in enumerate(value, 1)}


def printed_rows(result):
    return [flat(row | {"k": step["k"]}) for step in result.steps for row in (*step.get("trials", ()), step)]


def problem_of(entry):
    return Problem(
        entry["f"],
        start=entry["start"],
        constraints=entry.get("constraints", ()),
        nonnegative="nonnegative" in entry,
    )


@pytest.mark.parametrize("name", [name for name in TABLES if name.startswith("Piekarski")])
def test_piekarskis_tables(name):
    entry = TABLES[name]
    rows = rows_of(entry)
    steps = run(
        method(entry["method"], **entry["settings"]), problem_of(entry), iterations=int(rows[-1]["k"])
    ).steps
    misprints = {(k, column): right for k, column, right in entry.get("misprints", ())}
    for row in rows:
        k = int(row.pop("k"))
        for column, text in row.items():
            found = flat(steps[k])[column]
            if text == "-" or column == "procedure":
                assert found == (None if text == "-" else text.replace("_", " "))
            elif (k, column) in misprints:
                assert found == pytest.approx(misprints[k, column], rel=1e-6, abs=ROUNDING_NOISE), (k, column)
            else:
                slack = half_unit(text) + ROUNDING_NOISE * (1 + ([k, column] in entry.get("noise", ())))
                assert found == pytest.approx(float(text), abs=slack, rel=0), (k, column)


def test_fminunc_stops_where_listing_2_8_does():
    assert len(run("fminunc", Problem(CAMEL, start=(-5, -5))).steps) == 18


@pytest.mark.parametrize("name", [name for name in TABLES if name.startswith("Kharchistov")])
def test_kharchistovs_tables(name):
    entry = TABLES[name]
    result = run(
        method(entry["method"], **entry["settings"]), problem_of(entry), tolerance=entry["tolerance"]
    )
    rows = rows_of(entry)
    assert result.stop is Stop.CONVERGED
    for row, found in zip(rows, printed_rows(result)[rows[0]["k"] != "0" :], strict=True):
        for column, text in row.items():
            if column in ("k", "outcome"):
                assert text in ("-", str(found[column]))
            elif text != "-":
                assert found[column] == pytest.approx(float(text), abs=entry["gap"] + 5e-5), (
                    row["k"],
                    column,
                )


def test_kharchistovs_linear_programmes_in_section_8():
    entry = TABLES["Kharchistov, section 8"]
    first, second = run(method(entry["method"], **entry["settings"]), problem_of(entry), iterations=2).steps[
        1:
    ]
    assert first["programme"] == {"c": [4, -8], "constant": 4, "A": [[4, 8], [-6, -2]], "b": [45, -14]}
    assert first["target"] == pytest.approx([0.55, 5.35])
    found = np.hstack([np.ravel(part) for part in (*second["programme"].values(), second["target"])])
    assert found == pytest.approx(
        [4, -9.32, 9.71, 2.58, 9.32, -7.42, -0.68, 48.4, -10.6, 0.987, 4.92], abs=0.02
    )


def test_kharchistovs_tables_9_1_to_9_3():
    """He carries two decimals, and so stops four rows before full precision does."""
    settings = {"convention": "kharchistov", "rho": 10, "f-tolerance": 0.4, "inner-tolerance": 0.2}
    chosen = method("inverse-barrier", inner_settings="shrink=0.25", **settings)
    result = run(
        chosen, Problem("(x1-4)^2 + (x2-4)^2", start=(1, 1), constraints="x1 + x2 <= 5"), tolerance=0.1
    )
    rows = [row for step in result.steps[1:] for row in step["inner"]]
    printed = [1, 1.71, 2.42, 1.89, 1.75, 1.75, 2.46, 1.93, 2.1, 2.28, 2.1, 2.24, 2.24, 2.94, 2.41]
    assert [row["x"][0] for row in rows[:15]] == pytest.approx(printed, abs=0.0065)
    assert "".join((row["outcome"] or "-")[0] for row in rows) == "-arra-raaara-rarrra"
    assert [step["rho"] for step in result.steps[1:]] == [10, 1, 0.1]
    assert result.x == pytest.approx([2.41, 2.41], abs=0.002)
    assert result.f == pytest.approx(5.06, abs=0.0131)


def along(problem, step, before):
    """The coefficients of t², t and 1 in f(x + t·d)."""
    line = Line(VectorObjective(problem), np.array(before["x"]), np.array(step["d"]))
    return [line.curvature(0) / 2, line.slope(0), line(0)]


def test_piekarski_examples_2_1_and_2_2():
    """Example 2.1 is worked from rounded values after its first point; table 2.1 has the rest."""
    problem = Problem("x1^2 + 5x2^2 - 4x1 x2 - 2x2", start=(1, -1))
    start, first = run("steepest-descent", problem, iterations=1).steps
    assert (first["d"], along(problem, first, start)) == ([-6, 16], [1700, -292, 12])
    assert [first["step"], *first["x"], first["error"]] == pytest.approx(
        [0.086, 0.485, 0.374, 0.563], abs=THREE_PLACES
    )
    start, first = run(method("newton", line_search="exact"), problem, iterations=1).steps
    found = [*first["d"], *along(problem, first, start), first["step"], *first["x"], *first["g"]]
    assert found == pytest.approx([1, 2, 13, -26, 12, 1, 2, 1, 0, 0], abs=1e-12)


@pytest.mark.parametrize("name", ["conjugate-gradient", "fletcher-reeves", "polak-ribiere"])
def test_piekarski_examples_2_3_to_2_5(name):
    """The second direction ends in 0.047, where the book has 0.046."""
    problem = Problem("x1^2 + 4x2^2", start=(1, 2))
    start, first, second = run(name, problem, iterations=2).steps
    found = [
        *first["d"],
        first["step"],
        *first["x"],
        *first["g"],
        first["error"],
        *along(problem, first, start),
    ]
    assert found == pytest.approx(
        [-2, -16, 0.126, 0.747, -0.023, 1.494, -0.187, 1.506, 1028, -260, 17], abs=THREE_PLACES
    )
    found = [second["gamma"], *second["d"], second["step"], *second["x"], *along(problem, second, first)]
    assert found == pytest.approx([0.009, -1.512, 0.047, 0.494, 0, 0, 2.294, -2.267, 0.56], abs=THREE_PLACES)


@pytest.mark.parametrize(
    ("name", "settings", "text", "constraint", "start", "printed"),
    [
        ("exterior-penalty", {}, "x^2 - 4x + 3", "x + 1 <= 0", 0, [0.5, 0, -0.4]),
        ("exterior-penalty", {"power": 3}, "x^2 - 4x + 3", "x + 1 <= 0", 0, [0.12, -0.153, -0.371]),
        ("exterior-penalty", {}, "x^2 - 4x + 3", "4 <= x <= 5", 0, [3, 3.333, 3.6]),
        ("exterior-penalty", {"power": 3}, "x^2 - 4x + 3", "4 <= x <= 5", 0, [3.131, 3.333, 3.5]),
        ("inverse-barrier", {}, "3x + 5", "4 - x <= 0", 5, [4.577, 4.408, 4.289]),
        ("log-barrier", {}, "3x + 5", "-x^2 + 3x + 4 <= 0", 5, [4.355, 4.172, 4.085]),
        ("log-barrier", {}, "x^2 - 4x + 3", "x + 1 <= 0", -2, [-1.158, -1.081, -1.041]),
    ],
)
def test_piekarski_examples_3_1_to_3_5(name, settings, text, constraint, start, printed):
    result = run(
        method(name, factor=2, **settings), Problem(text, start=[start], constraints=constraint), iterations=3
    )
    assert [step["x"][0] for step in result.steps[1:]] == pytest.approx(printed, abs=THREE_PLACES)


@pytest.mark.parametrize(
    ("name", "constraints", "last_f", "places"),
    [
        ("interior-point", "x1^2 + (x2+2)^2 <= 1", 0.9136648, 7),
        ("sqp", "x1^2 + (x2+2)^2 <= 1", 0.9136648, 7),
        ("variable-transformation", "-1 <= x1 <= 1; -3 <= x2 <= -1", 0.870284, 6),
        ("interior-point", "-1 <= x1 <= 1; -3 <= x2 <= -1", 0.870284, 6),
    ],
)
def test_fmincon_logs_of_piekarski_examples_3_6_to_3_9(name, constraints, last_f, places):
    """Example 3.8 is the problem of 3.7, on which fmincon's active-set algorithm stalls at 0.960248."""
    result = run(name, Problem(CAMEL, start=(0, -2), constraints=constraints), tolerance=1e-9)
    assert (result.stop, round(result.f, places)) == (Stop.CONVERGED, last_f)


@pytest.mark.parametrize(
    ("text", "step", "printed"),
    [
        ("x^2", 0.1, [0.8, 0.64, 0.512, 0.4096]),
        ("x^2", 1, [-1, 1, -1, 1]),
        ("x^4", 1, [-3, 105, -4630395, 3.9711301e20]),  # the notes give the last a minus
    ],
)
def test_kaszynski_examples_13_and_15(text, step, printed):
    steps = run(method("gradient-descent", step_size=step), Problem(text, start=[1]), iterations=4).steps
    assert [row["x"][0] for row in steps[1:]] == pytest.approx(printed, rel=1e-7)


def test_kaszynski_example_14():
    steps = run("gradient-descent", Problem("x1^2/8 + x2^2", start=(3, 4)), iterations=100).steps
    assert [steps[k]["f"] for k in (0, 99, 100)] == pytest.approx([17.125, 0.00748, 0.00711], abs=5e-6)


@pytest.mark.parametrize(("a", "b", "c"), [(1, 4, 0), (3, -5, 2), (0.25, 7, -1)])
def test_kaszynski_example_18(a, b, c):
    result = run(
        method("newton", convention="kaszynski"), Problem(f"{a}x^2 + {b}x + {c}", start=[9]), iterations=1
    )
    assert result.x == pytest.approx([-b / (2 * a)])


def test_kaszynskis_grid_search_never_leaves_a_steep_valley():
    result = run(method("steepest-descent", convention="kaszynski"), Problem("25x^2", start=[1]))
    assert (result.x, result.stop) == ([1], Stop.CYCLING)
