import pytest

from reference import Formula, Problem, ProblemError, run
from reference.solving import fitting


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x1 + x2 <= 5", [-2]),
        ("x₁ + x₂ ≥ 5", [2]),
        ("2x1 =< x2 + 0,5", [-0.5]),
        ("x1 == x2", [-1]),
        ("0 <= x1 <= 4", [-1, -3]),
        ("x1, x2 >= 0", [-1, -2]),
        ("x1 => 3; x2 = 1;", [2, 1]),
    ],
)
def test_constraints_become_g_at_most_zero(text, values):
    assert [c.g(1, 2) for c in Problem("x1 x2", constraints=text).constraints] == values


@pytest.mark.parametrize(
    "text", ["x1 + x2", "x1 < 3", "x1 != 3", "", "x1 <=", "y <= 1", "x1 <= " + "1+" * 1000 + "1"]
)
def test_bad_constraint(text):
    with pytest.raises(ProblemError):
        Problem("x1 x2", constraints=[text])


def test_the_variables_are_those_of_f_and_the_constraints():
    problem = Problem(Formula("y"), start=(1, 2), constraints=["x + y >= 1"])
    assert (problem.f.variables, problem.f(1, 2), problem.f.gradient(1, 2)) == (("x", "y"), 2, [0, 1])
    assert Problem("0", constraints="x3 >= 1").f.variables == ("x1", "x2", "x3")


@pytest.mark.parametrize(
    ("name", "problem", "fit", "unfit"),
    [
        ("golden-section", Problem("x^2 + y^2"), "bfgs", "sqp"),
        ("bfgs", Problem("x^2 + y^2", nonnegative=True), "wolfe-qp", "simplex"),
        ("simplex", Problem("x^2", constraints="x >= 1"), "active-set", "newton"),
        ("simplex", Problem("pi x", constraints="x >= 1"), "sqp", "gomory"),
        ("wolfe-qp", Problem("-x^2", constraints="0 <= x <= 1"), "active-set", "wolfe-qp"),
        ("complex", Problem("x", constraints="x^2 + y^2 = 1"), "sqp", "feasible-directions"),
        ("knapsack-dp", Problem("x + y", constraints="x + y <= 1"), "branch-and-bound", "knapsack-greedy"),
        ("genetic", Problem("x + y", constraints="x + y <= 1", maximize=True), "knapsack-dp", "bfgs"),
    ],
)
def test_a_problem_outside_the_family_is_told_what_fits(name, problem, fit, unfit):
    with pytest.raises(ProblemError, match=f"these methods fit: .*{fit}"):
        run(name, problem)
    assert unfit not in fitting(problem)
