"""The books' worked examples that are solved on paper, and those on derivatives."""

import math
from fractions import Fraction

import numpy as np
import pytest

from reference import Formula, Problem, method, run
from reference.formula import constant
from tests.books import fractions


def cells(result, *keys):
    return [[step[key] for key in keys] for step in result.steps]


@pytest.mark.parametrize(
    ("text", "points", "limits", "minima", "maxima"),
    [
        ("(1-x)^3", [[[1], 0, 3, -6, "inflection"]], ["oo", "-oo"], [], []),
        ("(1-x)^4", [[[1], 0, 4, 24, "minimum"]], ["oo", "oo"], [1], []),
        ("x/(1+x^2)", [[[-1], -0.5, 2, 0.5, "minimum"], [[1], 0.5, 2, -0.5, "maximum"]], [0, 0], [-1], [1]),
    ],
)
def test_kharchistov_section_1_1(text, points, limits, minima, maxima):
    assert cells(run("stationary-points", Problem(text)), "x", "f", "order", "derivative", "kind") == points
    summary = run("global-extrema", Problem(text)).steps[-1]
    assert (summary["limits"], summary["minima"], summary["maxima"]) == (limits, minima, maxima)


def test_kharchistov_section_1_2():
    """The first Hessian is printed with +2 at upper right."""
    result = run("stationary-points", Problem("x1^3 - 2x1 x2 + x2^2 - 3x1 - 2x2"))
    assert cells(result, "x", "hessian", "minors", "kind") == [
        [[-1, 0], [[-6, -2], [-2, 2]], [-6, -16], "saddle"],
        [[Fraction(5, 3), Fraction(8, 3)], [[10, -2], [-2, 2]], [10, 16], "minimum"],
    ]


@pytest.mark.parametrize(("a", "b"), [(1, 1), (2, 3), (5, 0.5)])
def test_kharchistov_section_2(a, b):
    """The book keeps a and b as symbols."""
    result = run("lagrange", Problem(f"{a}x1^2/2 + {b}x2^2/2", constraints="x1^3 + x2^3 = 1"))
    root = (a**3 + b**3) ** (1 / 3)
    printed = [
        [0, 1, -b / 3, a, 0, 0, -b],
        [a / root, b / root, -root / 3, -a, 0, 0, -b],
        [1, 0, -a / 3, -a, 0, 0, b],
    ]
    found = [
        np.hstack([x, multipliers, *hessian])
        for x, multipliers, hessian in cells(result, "x", "multipliers", "hessian")
    ]
    assert np.array(found, dtype=float) == pytest.approx(np.array(printed))
    assert [step["kind"] for step in result.steps] == ["minimum", "maximum", "minimum"]


def test_kharchistovs_inverse_in_section_7():
    matrix, inverse = "3 -1 0; -2 1 1; 2 -1 4", fractions("1 4/5 -1/5; 2 12/5 -3/5; 0 1/5 1/5")
    found = cells(
        run(method("matrix-inverse", matrix=matrix, by="cofactors"), Problem("0")),
        "determinant",
        "cofactors",
        "inverse",
    )
    assert found == [[5, [[5, 10, 0], [4, 12, 1], [-1, -3, 1]], inverse]]
    stages = [
        "1 -1/3 0 1/3 0 0; 0 1/3 1 2/3 1 0; 0 -1/3 4 -2/3 0 1",
        "1 0 1 1 1 0; 0 1 3 2 3 0; 0 0 5 0 1 1",
        "1 0 0 1 4/5 -1/5; 0 1 0 2 12/5 -3/5; 0 0 1 0 1/5 1/5",
    ]
    found = cells(run(method("matrix-inverse", matrix=matrix), Problem("0")), "stages", "inverse")
    assert found == [[list(map(fractions, stages)), inverse]]


def paths(result, rho, kept=True):
    return [
        constant(step["path"][0].replace("R", f"({rho})")) for step in result.steps if step["kept"] == kept
    ]


@pytest.mark.parametrize(
    ("penalty", "path"),
    [("exterior", lambda r: 2 - 1 / (2 * r)), ("log", lambda r: 2 + r), ("inverse", lambda r: 2 + r**0.5)],
)
def test_kharchistovs_limits_in_section_9(penalty, path):
    result = run(method("penalty-limit", penalty=penalty), Problem("x", constraints="x >= 2"))
    assert [paths(result, rho) for rho in (0.3, 7)] == [pytest.approx([path(rho)]) for rho in (0.3, 7)]
    assert (result.x, result.f) == ([2], 2)


@pytest.mark.parametrize(
    ("rho", "kept", "dropped"), [(1, 4.355, -0.689), (0.5, 4.172, -0.839), (0.25, 4.085, -0.918)]
)
def test_piekarski_example_3_4_in_symbols(rho, kept, dropped):
    result = run(method("penalty-limit", penalty="log"), Problem("3x + 5", constraints="-x^2 + 3x + 4 <= 0"))
    assert paths(result, rho) + paths(result, rho, kept=False) == pytest.approx([kept, dropped], abs=5.1e-4)
    assert result.x == [4]


def test_piekarskis_minima_of_the_camel():
    result = run("stationary-points", Problem("2x1^2 - 1.05x1^4 + x1^6/6 + x1 x2 + x2^2"))
    minima = [[*step["x"], step["f"]] for step in result.steps if step["kind"] == "minimum"]
    printed = [[-1.74755, 0.87378, 0.29864], [0, 0, 0], [1.74755, -0.87378, 0.29864]]
    assert np.array(minima, dtype=float) == pytest.approx(np.array(printed), abs=5.1e-6)


@pytest.mark.parametrize(
    ("x", "printed"), [(0.4, [-1.047, 0.328, 0.333]), (-0.4923077, [-1.084, -0.498, 0.142])]
)
def test_parabolas_of_piekarski_example_1_7(x, printed):
    c0, c1, c2 = (
        float(step["coefficients"][0]) for step in run("taylor", Problem("-1/(x^2+1)", start=[x])).steps
    )
    assert [c0 - c1 * x + c2 * x * x, c1 - 2 * c2 * x, c2] == pytest.approx(printed, abs=5.1e-4)


def test_kaszynski_examples_1_to_4():
    assert run("dual-numbers", Problem("x^2 + 2x", start=[2])).steps[-1]["gradient"] == [6]
    found = cells(run(method("taylor", order=7), Problem("sin x", start=[0])), "coefficients")
    assert [[c for ((c,),) in found]] == fractions("0 1 0 -1/6 0 1/120 0 -1/5040")
    found = cells(run("stationary-points", Problem("x1^2 + x2^2")), "x", "hessian", "kind")
    assert found == [[[0, 0], [[2, 0], [0, 2]], "minimum"]]


def test_kaszynski_examples_5_and_7():
    result = run("lagrange", Problem("x1^2 + x2^2", constraints="x1^2 + 2x2^2 = 1"))
    assert cells(result, "exact", "multipliers", "form", "kind") == [
        [["-1", "0"], [-1], [[-2]], "maximum"],
        [["0", "-sqrt(2)/2"], [-0.5], [[1]], "minimum"],
        [["0", "sqrt(2)/2"], [-0.5], [[1]], "minimum"],
        [["1", "0"], [-1], [[-2]], "maximum"],
    ]


def test_kaszynski_example_6():
    problem = Problem("100x1^0.75 x2^0.25", constraints="200x1 + 250x2 = 50000", maximize=True)
    result = run(method("lagrange", sign="minus"), problem)
    assert (result.x, round(result.steps[0]["multipliers"][0], 2)) == ([187.5, 50], 0.27)


def test_kaszynski_example_8():
    result = run("kkt", Problem("x1^2 + x2^2", constraints="x1^2 + 2x2^2 <= 1"))
    assert cells(result, "exact", "multipliers", "dual_feasible") == [
        [["-1", "0"], [-1], False],
        [["0", "-sqrt(2)/2"], [-0.5], False],
        [["0", "0"], [0], True],
        [["0", "sqrt(2)/2"], [-0.5], False],
        [["1", "0"], [-1], False],
    ]


def test_kaszynski_example_9():
    total = Formula("x1 + x2 + x3 + x4")
    assert (total(0.3, 0.3, 0.4, -1), total(-1, 0.3, 0.3, 0.4)) == (0, pytest.approx(5.551115e-17, abs=1e-23))


@pytest.mark.parametrize(
    ("name", "h", "printed"),
    [
        ("dual-numbers", None, 1.0806046117362795),
        ("forward-difference", 1e-6, 1.0806034690391542),
        ("backward-difference", 1e-6, 1.0806057544332504),
        ("central-difference", 5e-7, 1.0806046117917134),  # as printed, which is not from his listing
        ("central-difference", 1e-6, 1.0806046117362023),
        ("complex-step", 1e-6, 1.080604611738683),
    ],
)
def test_kaszynski_section_3_8(name, h, printed):
    result = run(method(name, **({"h": h} if h else {})), Problem("sin(x^2)", start=[1]))
    assert result.steps[-1]["gradient"] == pytest.approx([printed], abs=1e-15, rel=0)


def test_kaszynski_example_11():
    last = run("dual-numbers", Problem("x1^2 + x1 x2 + x1 + x3", start=(5, 4, 7))).steps[-1]
    assert (last["value"], last["gradient"]) == (57, [15, 5, 1])


def test_kaszynski_listing_17():
    """Its comment gives 17 for the value at (3, 4)."""
    result = run("numerical-gradient", Problem("2x1^2 + x2^2", start=(-3, -2)))
    assert (result.f, result.steps[0]["gradient"]) == (22, pytest.approx([-12, -4], rel=1e-8))
    assert result.problem.f(3, 4) == 34


def test_kaszynskis_years_to_try_every_packing():
    assert math.floor(constant("2^50 * 0.001 / (60 * 60 * 24 * 365.25)")) == 35677
