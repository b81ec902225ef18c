import math

import pytest
from scipy.optimize import minimize_scalar

from reference import Formula, Problem, ProblemError, Stop, method, run
from reference.methods import UNIVARIATE

BRACKETING = {"expansion", "box-davies-swann"}
PROBLEMS = [
    ("x^4 - 6x^2 + 10", lambda x: x**4 - 6 * x**2 + 10, (1, 3)),
    ("exp(x) - 3x", lambda x: math.exp(x) - 3 * x, (0, 2)),
    ("x + 1/x", lambda x: x + 1 / x, (0.6, 1.6)),
    ("(x-2)^2", lambda x: (x - 2) ** 2, (0, 4)),
]


def optimum(f, interval):
    return minimize_scalar(f, bounds=interval, options={"xatol": 1e-10}).x


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize(("text", "f", "interval"), PROBLEMS)
@pytest.mark.parametrize("name", UNIVARIATE)
def test_agrees_with_scipy(name, text, f, interval, maximize):
    problem = Problem(Formula(f"-({text})" if maximize else text), interval, maximize=maximize)
    settings = {"step_size": 0.1} if name in BRACKETING else {}
    result = run(method(name, **settings), problem, tolerance=1e-3)
    assert result.stop is Stop.CONVERGED
    if name in BRACKETING:
        assert result.steps[-1]["a"] <= optimum(f, interval) <= result.steps[-1]["b"]
    else:
        assert result.x == pytest.approx(optimum(f, interval), abs=1e-3)
        assert result.f == pytest.approx(-f(result.x) if maximize else f(result.x))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("golden-section", {"probes": "mirror"}),
        ("dichotomy", {"probes": "quarters"}),
        ("dichotomy", {"probes": "slope"}),
        ("dichotomy", {"cut-at": "midpoint"}),
        ("fibonacci", {"gap-in": "last-step"}),
        ("quadratic-interpolation", {"points": "bracket"}),
        ("quadratic-interpolation", {"points": "best-three"}),
        ("cubic-interpolation", {"algebra": "elimination"}),
        ("cubic-interpolation", {"algebra": "inverse"}),
        ("secant", {"keep": "last-two-from-b"}),
        ("secant", {"keep": "right-end"}),
        ("newton-1d", {"curvature": "frozen"}),
    ],
)
def test_other_conventions_converge(name, settings):
    result = run(method(name, **settings), Problem(Formula("x^4 - 6x^2 + 10"), (1, 3)), tolerance=1e-5)
    assert result.x == pytest.approx(math.sqrt(3), abs=1e-4)


@pytest.mark.parametrize("tolerance", [1e-1, 1e-4, 1e-6])
@pytest.mark.parametrize(("text", "f", "interval"), PROBLEMS[:3])
def test_brent_takes_scipys_path(text, f, interval, tolerance):
    trials = []
    minimize_scalar(lambda x: trials.append(x) or f(x), bounds=interval, options={"xatol": tolerance})
    result = run(method("brent"), Problem(Formula(text), interval), tolerance=tolerance)
    assert [step["x"] for step in result.steps] == pytest.approx(trials, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "text", "start", "stop"),
    [
        ("newton-1d", "-1/(x^2+1)", 0.4, Stop.DIVERGED),
        ("newton-1d", "x^4/4 - x^2 + 2x", 0, Stop.CYCLING),
        ("newton-1d", "x^3 + x", 0, Stop.SINGULAR),
        ("box-davies-swann", "-x", 0, Stop.UNBOUNDED),
    ],
)
def test_failure_has_a_reason(name, text, start, stop):
    assert run(method(name), Problem(Formula(text), start=(start,))).stop is stop


def test_interval_is_found_from_a_start():
    assert run(method("golden-section"), Problem(Formula("(x-7)^2"), start=(0,))).x == pytest.approx(7)


def test_iterations_alone_are_all_taken():
    result = run(method("golden-section"), Problem(Formula("x^2"), (-1, 2)), iterations=50)
    assert (len(result.steps), result.stop) == (51, Stop.ITERATION_LIMIT)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"ratoi": 1}, "no setting"),
        ({"tie": "up"}, "left, right"),
        ({"ratio": 2}, "ratio < 1"),
        ({"ratio": "x"}, "not a number"),
    ],
)
def test_bad_setting(settings, cause):
    with pytest.raises(ProblemError, match=cause):
        method("golden-section", **settings)


def test_undefined_function_gives_no_answer():
    with pytest.raises(ProblemError, match="no value"):
        run(method("golden-section"), Problem(Formula("ln x"), (-3, -1)))


@pytest.mark.parametrize("name", ["secant", "cubic-interpolation", "golden-section"])
def test_a_found_interval_keeps_within_the_domain(name):
    assert run(name, Problem("x - ln x", start=(5,))).x == pytest.approx(1, abs=1e-5)


def test_a_run_that_leaves_the_domain_ends_where_f_had_a_value():
    result = run("newton-1d", Problem("x - ln x", start=(5,)))
    assert (result.stop, result.x) == (Stop.DIVERGED, 5)
