import math

import pytest

PROBLEM = ("--f", "exp(x) - 4x", "--interval", 0, 3)
RATIO = (math.sqrt(5) - 1) / 2


def f(x):
    return math.exp(x) - 4 * x


def slope(x):
    return math.exp(x) - 4


def chords(steps=5, refreshes=True, weight=1, carried=None):
    a, b = 0.0, 3.0
    slopes, rows = [slope(a), slope(b)], [["k", "x", "f(x)"]]
    for k in range(1, steps + 1):
        x = a - slopes[0] * (b - a) / (weight * slopes[1] - slopes[0])
        x = x if carried is None else round(x, carried)
        rows.append([k, f"{x:.6f}", f"{f(x):.6f}"])
        a, b = (x, b) if slope(x) < 0 else (a, x)
        slopes = [slope(a), slope(b)] if refreshes else slopes
    return rows


def changed(rows, change):
    return [rows[0], *(change(*row) for row in rows[1:])]


def named(ran):
    return {fault["mistake"] for fault in ran.faults.values()}


@pytest.mark.parametrize(
    ("rows", "mistakes"),
    [
        (chords(), set()),
        (chords(refreshes=False), {"stale-slope"}),
        (chords(carried=1), {"rounded-too-early"}),
        (chords(weight=1.3), {None}),
        (changed(chords(), lambda k, x, y: [k, y, x]), {"columns-swapped"}),
        (changed(chords(), lambda k, x, y: [k, x, x]), {"wrong-variable-logged"}),
        (changed(chords(), lambda k, x, y: [2 * k, x, y]), {"wrong-counter"}),
        (changed(chords(), lambda k, x, y: [k, *chords()[-1][1:]]), {"optimum-in-every-row"}),
        (changed(chords(), lambda k, x, y: [k, x, "-1.234567" if k == 3 else y]), {"slip-in-one-cell"}),
        (
            changed(chords(refreshes=False), lambda k, x, y: [k, x, -float(y)]),
            {"stale-slope", "sign-flipped"},
        ),
        ([*chords(), [f"x* = {chords()[-1][2]}"]], {"wrong-result"}),
    ],
)
def test_chords(check, rows, mistakes):
    assert named(check(rows, "--method", "secant", *PROBLEM)) == mistakes


def test_a_step_too_many(check):
    assert named(check(chords(6), "--method", "secant", *PROBLEM, "--iterations", 5)) == {
        "wrong-number-of-steps"
    }


def test_the_kept_value_miscopied_in_work_by_hand(check):
    a, b, x1, x2 = 0, 3, 1.146, 1.854
    f1, f2, rows = f(x1), f(x2), [["a", "b", "y", "z", "f(y)", "f(z)"]]
    for _ in range(5):
        rows.append([f"{value:.3f}" for value in (a, b, x1, x2, f1, f2)])
        if f1 <= f2:
            b, x2, x1 = x2, x1, round(x2 - RATIO * (x2 - a), 3)
            f1 = f(x1)
        else:
            a, x1, x2 = x1, x2, round(x1 + RATIO * (b - x1), 3)
            f2 = f(x2)
    assert named(check(rows, "--method", "golden-section", *PROBLEM)) == {"kept-value-miscopied"}


@pytest.mark.parametrize(
    ("interval", "mistakes"), [("[0.7; 3.1]", set()), ("[0.7; 1.5]", {"bracket-cut-short"})]
)
def test_the_interval_under_a_walk(check, interval, mistakes):
    rows = [
        ["x", "f(x)"],
        *([x, f"{f(x):.4f}"] for x in (0, 0.1, 0.3, 0.7, 1.5, 3.1)),
        [f"Interval: {interval}"],
    ]
    assert named(check(rows, "--method", "box-davies-swann", *PROBLEM[:2], "--start", 0)) == mistakes
