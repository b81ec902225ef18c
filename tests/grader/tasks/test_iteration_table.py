import json
import math

import pytest

from tests.books import TABLES

FORMULA, INTERVAL = "exp(x) - 4x", ("--interval", 0, 3)
PROBLEM = ("--f", FORMULA, *INTERVAL)
GOLDEN = (math.sqrt(5) - 1) / 2
METHODS = (
    *("expansion", "box-davies-swann", "golden-section", "fibonacci", "dichotomy", "passive-search", "scan"),
    *(
        "scan-refine",
        "scan-explore",
        "quadratic-interpolation",
        "cubic-interpolation",
        "secant",
        "newton-1d",
        "brent",
    ),
)


def f(x):
    return math.exp(x) - 4 * x


def sections(probes, steps=20, digits=6, carry=False, slip=None, keeps_left=lambda f1, f2: f1 <= f2):
    """A table that shows each interval before its cut."""
    a, b, rows = 0.0, 3.0, [["k", "a", "b", "x1", "x2", "f(x1)", "f(x2)", "b-a"]]
    for k in range(1, steps + 1):
        x1, x2 = (round(x, digits) if carry else x for x in probes(a, b))
        x1 -= 0.05 * (k == slip)
        rows.append([k, *(f"{v:.{digits}f}" for v in (a, b, x1, x2, f(x1), f(x2), b - a))])
        a, b = (a, x2) if keeps_left(f(x1), f(x2)) else (x1, b)
    return rows


def golden(ratio=GOLDEN):
    return lambda a, b: (b - ratio * (b - a), a + ratio * (b - a))


def halving(gap):
    return lambda a, b: ((a + b - gap) / 2, (a + b + gap) / 2)


def verdicts(ran):
    return "".join(finding["verdict"][0] for finding in ran.json["findings"])


@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize(
    ("method", "rows"),
    [
        ("golden-section", sections(golden())),
        ("golden-section", sections(golden(), steps=50)),
        ("golden-section", sections(golden(0.618), digits=12)),
        ("golden-section", sections(golden(0.618), steps=9, digits=3, carry=True)),
        ("dichotomy", sections(halving(0.1), steps=6, digits=3, carry=True)),
        ("dichotomy", sections(halving(3.7e-8), digits=16)),
        ("dichotomy", sections(halving(1e-9), steps=30)),
    ],
)
def test_correct_tables(check, method, rows, has_header):
    ran = check(rows[0 if has_header else 1 :], "--method", method, *PROBLEM)
    assert (ran.status, verdicts(ran)) == (0, "c" * (len(rows) - 1))


@pytest.mark.parametrize("method", [m for m in METHODS if m not in ("golden-section", "fibonacci")])
def test_another_method_fails(check, method):
    assert check(sections(golden()), "--method", method, *PROBLEM).status == 1


def test_golden_section_is_not_fibonacci(check):
    assert check(sections(golden(), steps=12), "--method", "fibonacci", *PROBLEM).status == 1


@pytest.mark.parametrize("formula", ["exp(x) - 4x + 1", "(x-1)^2"])
def test_another_function_fails(check, formula):
    assert check(sections(golden()), "--method", "golden-section", "--f", formula, *INTERVAL).status == 1


@pytest.mark.parametrize("column", range(1, 8))
def test_typing_error_costs_its_row_alone(check, column):
    rows = sections(golden(), steps=10)
    rows[5][column] = f"{float(rows[5][column]) + 0.001:.6f}"
    ran = check(rows, "--method", "golden-section", *PROBLEM)
    assert {item: fault["where"] for item, fault in ran.faults.items()} == {
        "row 5": f"lab1.csv, {'ABCDEFGH'[column]}6"
    }


def test_rows_after_a_real_slip_follow(check):
    assert (
        verdicts(check(sections(golden(), steps=8, slip=3), "--method", "golden-section", *PROBLEM))
        == "ccwfffff"
    )


def test_wrong_side_is_caught_though_the_probes_print_alike(check):
    calls = iter(range(99))
    rows = sections(halving(1e-9), steps=8, keeps_left=lambda f1, f2: (f1 <= f2) != (next(calls) == 2))
    assert list(check(rows, "--method", "dichotomy", *PROBLEM).faults) == ["row 4"]


@pytest.mark.parametrize("kept", [[0, 1, 2, 2, 3, 4, 5, 6], [0, 1, 2, 4, 5, 6, 7, 8]])
def test_repeated_or_dropped_row_is_one_slip(check, kept):
    header, *rows = sections(golden())
    table = [header, *([k, *rows[at][1:]] for k, at in enumerate(kept, 1))]
    assert list(check(table, "--method", "golden-section", *PROBLEM).faults) == ["row 4"]


def test_reversed_comparison_is_named(check):
    ran = check(sections(golden(), keeps_left=lambda f1, f2: f1 > f2), "--method", "golden-section", *PROBLEM)
    assert {fault["mistake"] for fault in ran.faults.values()} == {"comparison-reversed"}


def test_a_setting_can_be_pinned(check):
    rows = sections(golden(0.618))
    assert check(rows, "--method", "golden-section", *PROBLEM, "--set", f"ratio={GOLDEN}").status == 1


@pytest.mark.parametrize(("steps", "verdict"), [(8, "wrong"), (17, "correct"), (30, "wrong")])
def test_stopping(check, steps, verdict):
    ran = check(sections(golden(), steps), "--method", "golden-section", *PROBLEM, "--tolerance", "1e-3")
    assert ran.findings["stop"]["verdict"] == verdict


def test_named_values_between_a_preamble_and_a_closing_line(check):
    header, *rows = sections(golden(), steps=6)
    lines = [", ".join(f"{name} = {value}" for name, value in zip(header, row, strict=True)) for row in rows]
    ran = check(
        "\n".join(["Golden section, 2024", *lines, "x = 0.38"]), "--method", "golden-section", *PROBLEM
    )
    assert (verdicts(ran), list(ran.faults)) == ("ccccccw", ["result"])


@pytest.mark.parametrize("name", TABLES)
def test_the_books_tables_pass_but_for_their_misprints(check, name):
    entry = TABLES[name]
    place = ("--interval", *entry["interval"]) if "interval" in entry else ("--start", entry["start"])
    ran = check(entry["table"], "--method", entry["method"], "--f", entry["f"], *place, name="table.txt")
    # A last digit off by one is within what rounding the row before allows.
    gross = {"Piekarski, table 1.4": {6, 7}, "Piekarski, table 1.5": {3, 4, 5, 9, 10}}
    assert set(ran.faults) == {f"row {n}" for n in gross.get(name, {7} if "5.4" in name else ())}


@pytest.mark.parametrize("maximize", [(), ("--maximize",)])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.sweep(every=3)
def test_what_run_prints_passes_and_a_spoilt_point_does_not(cli, check, method, maximize):
    problem = (
        "--f",
        f"-({FORMULA})" if maximize else FORMULA,
        "--interval",
        0.5,
        9.5 if "exp" in method else 3,
        *maximize,
    )
    assert (
        check(cli("run", method, *problem, "--iterations", 10).out, "--method", method, *problem).status == 0
    )
    result = cli("run", method, *problem, "--iterations", 10, "--json").json
    result["steps"][2]["x"] += 0.01
    assert "row 3" in check(json.dumps(result), "--method", method, *problem, name="run.json").faults


def test_ratio_column_may_open_with_a_stand_in(check):
    rows = [
        [*row, ratio] for row, ratio in zip(sections(golden(), 8), ["ratio", 1, *[1.618034] * 7], strict=True)
    ]
    assert check(rows, "--method", "golden-section", *PROBLEM).status == 0


def test_secant_that_lists_its_two_starts(check):
    xs = [0.0, 3.0]
    for _ in range(6):
        slopes = [math.exp(x) - 4 for x in xs[-2:]]
        xs.append(xs[-1] - slopes[1] * (xs[-1] - xs[-2]) / (slopes[1] - slopes[0]))
    rows = [["x", "f(x)"], *([f"{x:.6f}", f"{f(x):.6f}"] for x in xs)]
    assert verdicts(check(rows, "--method", "secant", *PROBLEM)) == "c" * 8


def test_a_large_gap_cannot_be_fitted_to_a_copied_answer(check):
    rows = [["k", "x", "f(x)"], *([k, 1.386294, -1.545177] for k in range(1, 7))]
    assert check(rows, "--method", "dichotomy", *PROBLEM).status == 1
