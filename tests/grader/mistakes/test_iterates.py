"""Mistakes in tables of iterates, from small solvers written here."""

import numpy as np
import pytest

TEXT, START = "x1^4 + x1*x2 + 2*x2^2 - 3*x1", (2.0, -1.0)


def f(x):
    return x[0] ** 4 + x[0] * x[1] + 2 * x[1] ** 2 - 3 * x[0]


def gradient(x):
    return np.array([4 * x[0] ** 3 + x[1] - 3, x[0] + 4 * x[1]])


def iterated(step, steps=6):
    points = [np.array(START)]
    for _ in range(steps):
        points.append(step(points[-1]))
    return points


def fixed_steps(slope=gradient, steps=6):
    return iterated(lambda x: x - 0.03 * slope(x), steps)


def pattern_search(back=1):
    base = centre = np.array(START)
    step, points = 0.4, [base]
    for _ in range(9):
        x = centre
        for probe in step * np.eye(2):
            x = next((trial for trial in (x + probe, x - back * probe) if f(trial) < f(x)), x)
        base, centre, step = (x, 2 * x - base, step) if f(x) < f(base) - 1e-9 else (base, base, step / 2)
        points.append(base)
    return points


def listed(points, row=lambda k, x: (k, *x, f(x))):
    return [["k", "x1", "x2", "f"], *([round(v, 5) for v in row(k, x)] for k, x in enumerate(points))]


@pytest.fixture
def named(check):
    def mistakes(rows, *options, method="gradient-descent"):
        ran = check(rows, "--method", method, "--f", TEXT, "--start", "2 -1", *options)
        return {fault["mistake"] for fault in ran.faults.values()}

    return mistakes


@pytest.mark.parametrize(
    ("slope", "mistake"),
    [
        (lambda x: gradient(x) - [x[1], 0], "derivative-term-lost"),
        (lambda x: gradient(x) - [0, 2 * x[1]], "derivative-factor"),
        (lambda x: 10 * gradient(x) / np.linalg.norm(gradient(x)), "normalisation"),
        (lambda x: -gradient(x) / 30, "step-uphill"),
        (lambda x: gradient(x) + np.array([0, 7 * np.sin(x[0])]), None),
    ],
)
def test_a_wrong_step_is_named_only_where_a_faulty_run_gives_it(named, slope, mistake):
    assert named(
        listed(fixed_steps(slope)), "--set", f"step-size={0.3 if mistake == 'normalisation' else 0.03}"
    ) == {mistake}


def test_an_unknown_step_is_found_together_with_the_mistake(named):
    assert named(listed(pattern_search()), method="hooke-jeeves") == set()
    assert named(listed(pattern_search(back=2)), method="hooke-jeeves") == {"backward-probe-doubled"}


def test_work_by_hand_is_diagnosed_row_by_row(named):
    points = iterated(lambda x: (x - 0.03 * (gradient(x) - [0, x[0]])).round(3))
    assert named(listed(points), "--set", "step-size=0.03") == {"derivative-term-lost"}


def test_a_scaled_gradient_is_no_mistake_where_the_step_is_free(named):
    assert named(listed(fixed_steps(lambda x: gradient(x) / 2))) == set()


@pytest.mark.parametrize(
    ("row", "mistake"),
    [
        (lambda k, x: (k, x[1], x[0], f(x)), "columns-swapped"),
        (lambda k, x: (k, *x, -f(x)), "sign-flipped"),
        (lambda k, x: (k, *x, x[0]), "wrong-variable-logged"),
        (lambda k, x: (k, x[0], x[0], f(x)), "wrong-variable-logged"),
        (lambda k, x: (k, 0.933, -0.233, f((0.933, -0.233))), "optimum-in-every-row"),
        (lambda k, x: (k, x[0] + 0.1 * (k == 3), x[1], f(x)), "slip-in-one-cell"),
        (lambda k, x: (2 * k, *x, f(x)), "wrong-counter"),
        (lambda k, x: (0, *x, f(x)), "wrong-counter"),
    ],
)
def test_mistakes_of_printing(named, row, mistake):
    assert named(listed(fixed_steps(steps=4), row), "--set", "step-size=0.03") == {mistake}


def test_a_numbering_may_skip_with_its_rows(named):
    assert named(listed(fixed_steps(steps=12)[::2], lambda k, x: (2 * k, *x, f(x)))) == set()


def test_a_mistake_of_printing_does_not_hide_one_of_the_run(named):
    rows = listed(fixed_steps(lambda x: gradient(x) - [x[1], 0]), lambda k, x: (k, -x[0], x[1], f(x)))
    assert named(rows, "--set", "step-size=0.03") == {"sign-flipped", "derivative-term-lost"}


def test_where_a_table_ends_and_what_it_states(named):
    points = fixed_steps(steps=60)
    assert named(listed(points[:8]), "--iterations", 5) == {"wrong-number-of-steps"}
    last = next(k for k, x in enumerate(points) if gradient(x) @ gradient(x) <= 1e-4)
    assert named(listed(points[: last + 1]), "--tolerance", 1e-2) == set()
    move = points[6] - points[5]
    assert named([*listed(points[:7]), [], [f"x* = ({move[0]:.5f} {move[1]:.5f})"]]) == {"wrong-result"}


def test_a_penalty_that_softens(check):
    # With this constraint broken, the stage's minimum is (4 + 5ρ)/(1 + 2ρ) in both coordinates.
    stages = [(rho, (4 + 5 * rho) / (1 + 2 * rho)) for rho in (8, 4, 2, 1, 0.5)]
    rows = [["rho", "x1", "x2"], *([rho, round(x, 5), round(x, 5)] for rho, x in stages)]
    problem = ("--f", "(x1-4)^2 + (x2-4)^2", "--subject-to", "x1 + x2 <= 5", "--start", "5 4")
    ran = check(rows, "--method", "exterior-penalty", *problem)
    assert {fault["mistake"] for fault in ran.faults.values()} == {"penalty-softens"}


def simplex_search(centroid, edge):
    """As in the plane it is often written: a shrink takes the centroid for the best side's midpoint."""
    vertices, points = list(START + edge * np.array([(0, 0), (1, 0), (0, 1)])), []
    for _ in range(14):
        best, good, worst = sorted(vertices, key=f)
        centre = centroid(best, good, worst)
        new = 2 * centre - worst
        if f(new) < f(best):
            new = min(new, 3 * centre - 2 * worst, key=f)
        elif f(new) >= f(good):
            rival = min(worst, new, key=f)
            new = (centre + rival) / 2
            if f(new) >= f(rival):
                good, new = centre, (best + worst) / 2
        vertices = [best, good, new]
        points.append(min(vertices, key=f))
    return points


@pytest.mark.parametrize(
    ("centroid", "mistakes"),
    [
        (lambda a, b, _: (a + b) / 2, set()),
        (lambda a, b, _: (a + b) / 3, {"wrong-centroid"}),
        (lambda a, b, c: (a + b + c) / 3, {"wrong-centroid"}),
    ],
)
def test_a_wrong_centroid_that_a_shrink_reuses(named, centroid, mistakes):
    assert named(listed([START, *simplex_search(centroid, 0.8)]), method="nelder-mead") == mistakes
