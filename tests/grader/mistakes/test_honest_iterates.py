"""Correct tables that part from the usual run, from small solvers written here."""

import numpy as np
import pytest

BANANA = "(1 - x1)^2 + 5*(x2 - x1^2)^2"


def banana(x):
    return (1 - x[0]) ** 2 + 5 * (x[1] - x[0] ** 2) ** 2


def gradient(x):
    return np.array([2 * (x[0] - 1) - 20 * x[0] * (x[1] - x[0] ** 2), 10 * (x[1] - x[0] ** 2)])


def hessian(x):
    return np.array([[2 - 20 * x[1] + 60 * x[0] ** 2, -20 * x[0]], [-20 * x[0], 10]])


def listed(points, digits=5):
    rows = ([k, *(round(v, digits) for v in (*x, banana(x)))] for k, x in enumerate(points))
    return [["k", "x1", "x2", "f"], *rows]


@pytest.fixture
def verdicts(check):
    def found(rows, method, start, *options, f=BANANA, **named):
        ran = check(rows, "--method", method, "--f", f, "--start", start, *options, **named)
        return {finding["verdict"] for finding in ran.findings.values()}

    return found


def test_marquardt_need_not_test_definiteness(verdicts):
    points, damping = [np.array([-1.0, 3.0])], 1.0
    while len(points) < 6:
        x = points[-1]
        trial = x - np.linalg.solve(hessian(x) + damping * np.eye(2), gradient(x))
        damping *= 0.1 if banana(trial) < banana(x) else 10
        points += [trial] * bool(banana(trial) < banana(x))
    pinned = ("--set", "damping=1", "--set", "factor=10")
    assert verdicts(listed(points), "levenberg-marquardt", "-1 3", *pinned) == {"correct"}


def test_a_split_step_that_is_reset_and_quartered(verdicts):
    points = [np.array([-1.5, 2.5])]
    for _ in range(6):
        x = points[-1]
        trials = (x - gradient(x) / 4**n for n in range(20))
        points.append(next(trial for trial in trials if banana(trial) < banana(x)))
    assert verdicts(listed(points, 3), "step-splitting", "-1.5 2.5") == {"correct"}


def test_an_exact_line_search_may_end_in_either_valley(verdicts):
    # Along x1 there are minima at the outer roots of 4x³ − 4x + 0.3.
    for x in sorted(np.roots([4, 0, -4, 0.3]))[::2]:
        rows = [["k", "x1", "x2"], [0, 2, 0], [1, round(x, 6), 0]]
        f = "(x1^2 - 1)^2 + 0.3*x1 + x2^2"
        assert verdicts(rows, "steepest-descent", "2 0", "--set", "line-search=exact", f=f) == {"correct"}


def test_a_padded_table_with_bars_and_a_dash(verdicts):
    points = [np.array([-1.0, 2.0])]
    for _ in range(4):
        points.append(points[-1] - 0.01 * gradient(points[-1]))
    rows = [[*row, step] for row, step in zip(listed(points), ["step", "-", *[0.01] * 4], strict=True)]
    text = "\n".join(" | ".join(f"{cell:>10}" for cell in row) for row in rows)
    assert verdicts(text, "gradient-descent", "-1 2", name="table.txt") == {"correct"}


@pytest.mark.parametrize("header", [[["ρ", "x1", "x2"]], []])
def test_a_first_column_of_weights_is_no_numbering(verdicts, header):
    # x1² + x2² + ρ(x1 + x2 − 2)² is least where both are 2ρ/(1 + 2ρ).
    rows = [[rho, *[round(2 * rho / (1 + 2 * rho), 6)] * 2] for rho in (2**k for k in range(1, 15))]
    found = verdicts(
        [*header, *rows], "exterior-penalty", "0 0", "--subject-to", "x1 + x2 = 2", f="x1^2 + x2^2"
    )
    assert found == {"correct"}


def test_an_unknown_line_search_may_stall_once(verdicts):
    points = [np.array([-1.0, 3.0])]
    for share in (1, 1, 1, 0.7, 1, 1):
        x, d = points[-1], -gradient(points[-1])
        t = np.polynomial.Polynomial([0, 1])
        roots = banana([x[0] + t * d[0], x[1] + t * d[1]]).deriv().roots()
        points.append(x + share * min(r.real for r in roots if abs(r.imag) < 1e-9 and r.real > 0) * d)
    assert verdicts(listed(points, 6), "steepest-descent", "-1 3") == {"correct"}


def test_sweeps_that_part_from_the_default_run_for_one_row(verdicts):
    rows = [
        [1, "-3.200", "1.000", "31.540"],
        [2, "2.500", "0.775", "-1.152"],
        [3, "2.195", "0.659", "-1.318"],
        [4, "1.727", "0.485", "-1.413"],
        *([k, "1.729", "0.486", "-1.413"] for k in (5, 6)),
    ]
    f = "x1^2 + 4*x2^2 - 3*x1*x2 - 2*x1 + 1.3*x2"
    assert verdicts(rows, "davies-swann-campey", "-3.2 1", f=f) == {"correct"}


@pytest.mark.parametrize(("shrink", "expected"), [(0.1, {"correct"}), (0.15, {"correct", "review"})])
def test_settings_that_show_only_in_the_column_of_steps(verdicts, shrink, expected):
    points = [(4, 3), (3.75, 2.75), (3.25, 2.25), *[(3, 2)] * 15]
    rows = [["n", "x", "y", "alpha"], [0, 4, 3, "-"]]
    rows += [[k, *x, f"{0.25 * shrink ** max(k - 3, 0):.4f}"] for k, x in enumerate(points) if k]
    f = "(x1^2 + x2 - 11)^2 + (x1 + x2^2 - 7)^2"
    assert verdicts(rows, "hooke-jeeves", "4 3", f=f) <= expected


def test_a_last_gap_among_values_that_differ_by_less(check):
    rows = """
        0 -2.000 1.000 - - - -
        1 -2.000 -0.143 -0.857 -0.143 -0.420 0.469
        2 -1.286 -0.143 -1.286 -0.857 1.899 -0.420
        3 -0.857 -0.143 -0.857 -0.572 -0.420 -0.527
        4 -0.857 -0.429 -0.572 -0.429 -0.527 -0.314
        5 -0.857 -0.572 -0.714 -0.572 -0.577 -0.527
        6 -0.714 -0.572 -0.714 -0.664 -0.577 -0.580
    """
    problem = ("--f", "x^4 + 2x^2 + 4x + 1", "--interval", -2, 1, "--iterations", 6)
    table = [line.split() for line in rows.strip().splitlines()]
    assert not check(table, "--method", "fibonacci", *problem).faults


def test_a_step_along_a_direction_from_rounded_moves(verdicts):
    rows = """
        k x1 x2 λ
        0 -1.000000 1.500000 -
        1 -1.122504 1.397914 0.020417
        2 -0.371548 -0.084740 0.902348
        3 0.727597 0.471971 0.249884
        4 0.717275 0.501243 0.047811
        5 0.745599 0.511231 0.075430
        6 0.952496 0.861960 0.552845
        7 0.936312 0.871507 0.021080
    """
    table = [line.split() for line in rows.strip().splitlines()]
    assert verdicts(table, "fletcher-reeves", "-1 1.5") <= {"correct", "review"}
