"""Every method on every problem of the shared set that fits it, against SciPy."""

from functools import cache

import pytest

from reference import Problem, ProblemError, Stop, method, run
from reference.methods import FAMILIES, FAMILY_OF
from tests.problems import CASES, scipys_optimum

# These give no optimum, and have tests of their own.
NOT_SOLVERS = {
    *FAMILIES["derivatives"],
    "standard-form",
    "definiteness",
    "matrix-inverse",
    "expansion",
    "box-davies-swann",
}
SOLVERS = [name for name in FAMILY_OF if name not in NOT_SOLVERS]
FITTING = [
    (name, case) for name in SOLVERS for case in CASES if not method(name).objection(CASES[case].problem)
]

CLOSE = 1e-4
# How near the optimum a method gets where it cannot reach CLOSE, and why.
EXCEPTIONS = {
    # A grid of 100 points on the interval of width 8 that the start leads to.
    **{(name, "one variable"): 0.08 for name in ("passive-search", "scan", "scan-refine", "scan-explore")},
    # Moves along the axes, or of one size in all directions, shrink long before the valley ends.
    ("gauss-seidel", "valley"): 1e-3,
    ("simulated-annealing", "valley"): 1e-3,
    ("evolution-strategy", "valley"): 1e-2,
}
OUT_OF_STEPS = {("evolution-strategy", "valley")}
# With no constraint to follow these are gradient methods, at the cost of a programme for each step.
CREEPING = {("approximating-programming", "valley"), ("feasible-directions", "valley")}
# Its roots are those of cubics and worse.
NO_CLOSED_FORM = {("penalty-limit", case) for case in ("disc", "corner of curves", "circle")}


@pytest.mark.parametrize(
    ("name", "case"), [pair for pair in FITTING if pair not in NO_CLOSED_FORM | CREEPING]
)
@pytest.mark.sweep(every=2)
def test_end_point_agrees_with_scipy(name, case):
    result = run(name, CASES[case].problem)
    x = [float(part) for part in (result.x if isinstance(result.x, list) else [result.x])]
    assert result.stop is (Stop.ITERATION_LIMIT if (name, case) in OUT_OF_STEPS else Stop.CONVERGED)
    assert x == pytest.approx(scipys_optimum(case), abs=EXCEPTIONS.get((name, case), CLOSE))
    assert float(result.f) == pytest.approx(CASES[case].f(*x), abs=1e-9)


@pytest.mark.parametrize(("name", "case"), sorted(NO_CLOSED_FORM))
def test_no_closed_form_is_refused(name, case):
    with pytest.raises(ProblemError, match="closed form"):
        run(name, CASES[case].problem)


@pytest.mark.parametrize(("name", "case"), sorted(CREEPING))
def test_a_creeping_method_still_descends(name, case):
    values = [step["f"] for step in run(name, CASES[case].problem, iterations=200).steps]
    assert values == sorted(set(values), reverse=True)


def test_the_set_reaches_every_solver():
    assert set(SOLVERS) - {name for name, _ in FITTING} == {
        name for name in SOLVERS if name.startswith("knapsack")
    }


@cache
def fits(name, text, constraints):
    return not method(name).objection(Problem(text, constraints=constraints))


CONSTRAINED = [
    name for family in ("constrained", "linear", "integer", "stochastic") for name in FAMILIES[family]
]
FAILING = [
    ("x1 + x2", "x1 + x2 >= 3; x1 + x2 <= 1; x1, x2 >= 0", Stop.INFEASIBLE),
    ("x1^2 + x2^2", "x1^2 + x2^2 <= 1; x1 >= 2", Stop.INFEASIBLE),
    ("x1^2 + x2^2", "x1 >= 2; x1 <= 1", Stop.INFEASIBLE),
    ("x1 + x2", "x1 + x2 = 1; 2x1 + 2x2 = 3", Stop.INFEASIBLE),
    ("-x1 - x2", "x1 - x2 <= 1; x1, x2 >= 0", Stop.UNBOUNDED),
]


@pytest.mark.parametrize(
    ("name", "text", "constraints", "stop"),
    [(name, *case) for name in CONSTRAINED for case in FAILING if name in SOLVERS and fits(name, *case[:2])],
)
def test_a_problem_with_no_optimum_says_why(name, text, constraints, stop):
    result = run(name, Problem(text, start=(1, 1), constraints=constraints))
    assert result.stop is stop
    assert stop is Stop.UNBOUNDED or (result.x, result.f) == (None, None)


# Their steps never grow, or grow too slowly to show that f has no bottom.
PLODDING = {
    "gradient-descent",
    "step-splitting",
    "steepest-descent",
    "hooke-jeeves",
    "simulated-annealing",
    "evolution-strategy",
}


@pytest.mark.parametrize("name", [*FAMILIES["direct"], *FAMILIES["descent"], *FAMILIES["stochastic"]])
def test_a_slope_with_no_bottom(name):
    result = run(name, Problem("x1 + x2^2", start=(1, 1)), iterations=1000, tolerance=1e-6)
    assert result.stop is (Stop.ITERATION_LIMIT if name in PLODDING else Stop.UNBOUNDED)


@pytest.mark.parametrize(
    ("name", "settings", "text", "start", "stop"),
    [
        ("gradient-descent", {"step-size": 1}, "x^4", [1], Stop.DIVERGED),
        ("gradient-descent", {"step-size": 1}, "cosh(x)", [5], Stop.DIVERGED),
        ("gradient-descent", {"step-size": 1}, "x^2", [1], Stop.CYCLING),
        ("gradient-descent", {"step-size": 9}, "x - ln x", [3], Stop.SINGULAR),
        ("newton", {"safeguard": False}, "x1^2 + x2^3 + x2", [1, 0], Stop.SINGULAR),
        ("bfgs", {}, "sqrt(x1) + x2^2", [0, 1], Stop.SINGULAR),
    ],
)
def test_failure_has_a_reason_and_a_finite_answer(name, settings, text, start, stop):
    result = run(method(name, **settings), Problem(text, start=start))
    assert result.stop is stop
    assert None not in (*result.x, result.f)


def test_a_barrier_needs_an_interior():
    result = run("log-barrier", Problem("x + y^2", constraints="x >= 1; x <= 1"))
    assert (result.stop, "no interior" in result.notes[0]) == (Stop.SINGULAR, True)


def test_a_penalty_leaves_a_local_minimum_of_the_violation():
    """Hock and Schittkowski's problem 17, whose optimum is the origin."""
    constraints = "x2^2 >= x1; x1^2 >= x2; -0.5 <= x1 <= 0.5; x2 <= 1"
    result = run("exterior-penalty", Problem(CASES["valley"].text, start=(-2, 1), constraints=constraints))
    assert (result.stop, result.x) == (Stop.CONVERGED, pytest.approx([0, 0], abs=CLOSE))


@pytest.mark.parametrize("start", [None, (0, 0)])
@pytest.mark.parametrize("name", ["exterior-penalty", "sqp", "approximating-programming", "complex"])
def test_a_corner_with_no_gradient_is_not_started_from(name, start):
    problem = Problem(
        "sqrt(x) + sqrt(y)", start=start, constraints="x + 4y <= 100", nonnegative=True, maximize=True
    )
    assert run(name, problem).x == pytest.approx([80, 5], abs=1e-3)


@pytest.mark.parametrize("name", ["sqp", "active-set", "complex"])
def test_a_stationary_corner(name):
    """The area is stationary at the origin, and too large for a complex to tell 1e-6 apart by its values."""
    given = {"constraints": "2x + y <= 1000", "nonnegative": True, "maximize": True}
    result = run(name, Problem("x y", **given))
    assert (result.stop, result.x) == (Stop.CONVERGED, pytest.approx([250, 500], abs=1e-3))
    result = run(name, Problem("x y", start=(0, 0), **given))
    assert result.f > 1e5 or "better ones nearby" in result.notes[0]


def test_a_line_search_does_not_leap_a_valley():
    assert run("bfgs", Problem("x y exp(-x - y)", start=(3, 3), maximize=True)).x == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("name", "text"), [("particle-swarm", "x y + 1000/x + 1000/y"), ("rosenbrock", "-exp(x) + y^2")]
)
def test_a_pole_or_an_overflow_is_unbounded(name, text):
    assert run(name, Problem(text, start=(1, 1))).stop is Stop.UNBOUNDED
