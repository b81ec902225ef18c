"""Analytic methods and derivatives beyond the books' examples."""

import contextlib
import math
import random

import numpy as np
import pytest

from reference import Problem, ProblemError, Stop, method, run
from reference.analytic.effort import attempt


def kinds(result):
    return [(step["exact"], step["kind"]) for step in result.steps]


def test_roots_with_no_radicals_are_all_found():
    """Himmelblau's function has four minima, four saddles and a maximum."""
    result = run("stationary-points", Problem("(x^2 + y - 11)^2 + (x + y^2 - 7)^2"))
    assert sorted(step["kind"] for step in result.steps) == ["maximum"] + ["minimum"] * 4 + ["saddle"] * 4
    assert (result.x, result.f, result.notes) == ([3, 2], 0, ())


def test_a_list_that_may_be_short_says_so():
    assert "may be more points" in run("stationary-points", Problem("sin x + cos y")).notes[0]
    assert "whole curves" in run("stationary-points", Problem("(x + y)^2")).notes[0]
    within = run("stationary-points", Problem("sin x", interval=(0, 7)))
    assert (kinds(within), within.notes) == ([(["pi/2"], "maximum"), (["3*pi/2"], "minimum")], ())


def test_a_flat_tail_is_no_stationary_point():
    result = run("stationary-points", Problem("exp(-x^2 - y^2) (2 + sin(x)^2)", interval=(-30, 30)))
    assert kinds(result) == [(["0", "0"], "maximum")]


@pytest.mark.parametrize(
    ("text", "interval", "stop", "x"),
    [
        ("x + 1/x", None, Stop.UNBOUNDED, None),
        ("x + 1/x", (0, 5), Stop.CONVERGED, [1]),
        ("x^3 - 3x", (-3, 2), Stop.CONVERGED, [-3]),
        ("sqrt(x) + x", None, Stop.CONVERGED, [0]),
        ("exp(-x^2)", None, Stop.CONVERGED, None),
        ("x ln x", None, Stop.CONVERGED, [pytest.approx(1 / math.e)]),
    ],
)
def test_global_minimum(text, interval, stop, x):
    result = run("global-extrema", Problem(text, interval))
    assert (result.stop, result.x) == (stop, x)


def test_kkt_tells_a_minimum_from_a_mere_kkt_point():
    result = run("kkt", Problem("-x^2", constraints="-1 <= x <= 2"))
    assert (kinds(result), result.x) == (
        [(["-1"], "minimum"), (["0"], "not an optimum"), (["2"], "minimum")],
        [2],
    )
    assert run("kkt", Problem("x", constraints="x >= 2; x <= 1")).stop is Stop.INFEASIBLE


@pytest.mark.parametrize("seed", range(40))
def test_matrices_agree_with_numpy(seed):
    chance, n = random.Random(seed), 1 + seed % 4
    root = np.array([[chance.randint(-2, 2) for _ in range(n)] for _ in range(chance.randint(1, n))])
    matrix = root.T @ np.diag([chance.choice((1, 1, -1)) for _ in root]) @ root * chance.choice((1, -1))
    low, high = np.linalg.eigvalsh(matrix).round(9)[[0, -1]]
    names = {
        (1, 1): "positive definite",
        (-1, -1): "negative definite",
        (-1, 1): "indefinite",
        (-1, 0): "negative semidefinite",
    }
    text = str(matrix.tolist())
    found = run(method("definiteness", matrix=text), Problem("0")).steps[0]["kind"]
    assert found == names.get((np.sign(low), np.sign(high)), "positive semidefinite")
    for by in ("gauss-jordan", "cofactors"):
        result = run(method("matrix-inverse", matrix=text, by=by), Problem("0"))
        if round(np.linalg.det(matrix)):
            assert (matrix @ result.steps[0]["inverse"] == np.eye(n)).all()
        else:
            assert result.stop is Stop.SINGULAR


def test_without_a_matrix_it_is_the_hessian():
    assert run("definiteness", Problem("x^3 + y^2", start=(-1, 0))).steps[0]["minors"] == [-6, -12]
    with pytest.raises(ProblemError, match="depends on the point"):
        run("definiteness", Problem("x^3 + y^2"))


AT = Problem("x^2 exp(y) + sin(x y) + |x - 3| + x^y + atan(y)/x", start=(2, 0.5))
GRADIENT = [
    4 * math.exp(0.5) + 0.5 * math.cos(1) - 1 + 0.5 * 2**-0.5 - math.atan(0.5) / 4,
    4 * math.exp(0.5) + 2 * math.cos(1) + 2**0.5 * math.log(2) + 0.4,
]


@pytest.mark.parametrize(
    ("name", "settings", "closeness"),
    [
        ("forward-difference", {}, 1e-5),
        ("backward-difference", {}, 1e-5),
        ("central-difference", {}, 1e-8),
        ("numerical-gradient", {"scheme": "five-point", "h": 1e-3}, 1e-11),
        ("complex-step", {"h": 1e-20}, 1e-14),
        ("dual-numbers", {}, 1e-14),
    ],
)
def test_gradients_are_as_close_as_their_order_allows(name, settings, closeness):
    assert run(method(name, **settings), AT).steps[-1]["gradient"] == pytest.approx(
        GRADIENT, abs=closeness, rel=0
    )


def test_hessian_and_taylor_polynomial_in_two_variables():
    problem = Problem("x^3 y + y^2", start=(1, 2))
    assert np.array(run("numerical-hessian", problem).steps[0]["hessian"]) == pytest.approx(
        np.array([[12, 3], [3, 2]]), abs=1e-5
    )
    assert [step["coefficients"] for step in run("taylor", problem).steps] == [[6], [6, 5], [6, 3, 1]]


@pytest.mark.parametrize("name", ["taylor", "dual-numbers", "central-difference"])
def test_no_derivative_is_singular(name):
    assert run(name, Problem("sqrt(x)", start=[0])).stop is Stop.SINGULAR


def test_endless_work_is_cut_off_even_if_it_swallows_the_first_signal():
    def spin():
        while True:
            random.randint(0, 1)

    def endless():
        with contextlib.suppress(BaseException):
            spin()
        spin()

    assert (attempt(endless, 1000), attempt(lambda: 7, 1000)) == (None, 7)


def test_a_redundant_equation_does_no_harm():
    supplies = "x1 + x2 = 20; x3 + x4 = 30; x1 + x3 = 25; x2 + x4 = 25"
    assert run("kkt", Problem("x1 + 2x2 + 3x3 + x4", constraints=supplies, nonnegative=True)).x == [
        20,
        0,
        5,
        25,
    ]


def test_an_irregular_optimum_is_warned_of():
    result = run("lagrange", Problem("x", constraints="y^2 = x^3"))
    assert (result.x, "dependent" in result.notes[-1]) == (None, True)
