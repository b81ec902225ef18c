"""Settings other than the defaults: each is a sound method, and does what its name says."""

import typing
from dataclasses import fields
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import minimize

from reference import Problem, ProblemError, Stop, method, run
from reference.conventions import CONVENTIONS
from reference.methods import FAMILIES, kind_of
from tests.problems import CASES, scipys_optimum

PROBLEM_FOR = {
    "direct": "exponentials",
    "descent": "exponentials",
    "constrained": "half-plane",
    "stochastic": "tilted bowl",
}
# Options that one shared class provides are tried on one method that has them.
SHARED = {
    "line_search": ("bfgs", "powell-2"),
    "inner": ("shifted-penalty",),
    "error": ("polak-ribiere", "nelder-mead"),
}


def alternatives(name):
    hints = typing.get_type_hints(kind_of(name))
    for field in fields(kind_of(name)):
        if name in SHARED.get(field.name, [name]):
            options = [True, False] if hints[field.name] is bool else typing.get_args(hints[field.name])
            yield from ({field.name: o} for o in options if isinstance(o, str | bool) and o != field.default)
    yield from ({"convention": convention} for convention in CONVENTIONS.get(name, ()))


# These stop on a loose test of their own, or are known to stop short; the books' tables cover them.
LOOSE = [
    ("approximating-programming", {"safeguard": False}),  # its first programme is unbounded here
    ("approximating-programming", {"convention": "kharchistov"}),
    ("simulated-annealing", {"adaptive": False}),  # no stopping test
    ("simulated-annealing", {"convention": "kaszynski"}),
    ("steepest-descent", {"convention": "kaszynski"}),
]


@pytest.mark.parametrize(
    ("name", "case", "settings"),
    [
        (name, "box" if name == "variable-transformation" else case, settings)
        for family, case in PROBLEM_FOR.items()
        for name in FAMILIES[family]
        for settings in alternatives(name)
        if (name, settings) not in LOOSE
    ],
    ids=str,
)
def test_each_alternative_finds_the_optimum(name, case, settings):
    result = run(method(name, **settings), CASES[case].problem, tolerance=1e-5)
    assert result.stop is Stop.CONVERGED
    # An error of 1e-5 in f is one of its square root in x.
    assert result.x == pytest.approx(scipys_optimum(case), abs=3e-3)


@pytest.mark.parametrize("case", ["valley", "exponentials", "six variables"])
def test_fminsearch_takes_scipys_path(case):
    f, path = CASES[case].f, []
    found = minimize(
        lambda x: f(*x),
        CASES[case].start,
        method="Nelder-Mead",
        callback=lambda x: path.append(x),
        options={"maxiter": 9999},
    )
    steps = run("fminsearch", CASES[case].problem, tolerance=1e-4).steps
    assert np.array([step["x"] for step in steps[2:]]) == pytest.approx(np.array(path), abs=1e-9)
    assert steps[-1]["evaluations"] == found.nfev


BOWL = Problem("x1^2 + x2^2 + x1 x2 - 3x2", start=(2, 0))


def test_hooke_jeeves_by_hand():
    """(2,0) explores to (1,1), and the jump to (0,2) to (−1,2); the jump to (−3,3) gains nothing."""
    steps = run(method("hooke-jeeves", step_size=1), BOWL, iterations=4).steps
    assert [(step["x"], step["error"]) for step in steps[1:]] == [
        ([1, 1], 1),
        ([-1, 2], 1),
        ([-1, 2], 1),
        ([-1, 2], 0.5),
    ]
    assert (
        run(method("hooke-jeeves", step_size=1, convention="gawrylczyk"), BOWL, iterations=3).steps[3][
            "error"
        ]
        == 0.5
    )


def test_rosenbrock_by_hand():
    """Both first steps of 1 fail; the next sweeps give (1.5, 0) and (0, 1/4), which ends the stage."""
    steps = run(method("rosenbrock", step_size=1), BOWL, iterations=3).steps
    assert [(step["x"], step["e"]) for step in steps[1:]] == [
        ([2, 0], [-0.5, -0.5]),
        ([1.5, 0], [-1.5, 0.25]),
        ([0, 0.25], [4.5, 0.75]),
    ]
    assert np.array(steps[3]["directions"]) == pytest.approx(np.array([[-8, 1], [1, 8]]) / 65**0.5)


def test_gauss_seidel_by_hand():
    """Along the axes, x1 = −x2/2 and x2 = (3 − x1)/2."""
    steps = run("gauss-seidel", BOWL, iterations=2).steps
    assert [*steps[1]["x"], *steps[2]["x"]] == pytest.approx([0, 1.5, -0.75, 1.875], abs=1e-7)


def test_gawrylczyks_simplex_is_regular_and_contracts_inside_only():
    steps = run(method("nelder-mead", convention="gawrylczyk", edge=2), CASES["exponentials"].problem).steps
    vertices = np.array(steps[1]["vertices"])
    assert np.linalg.norm(vertices[:, None] - vertices, axis=2) == pytest.approx(2 - 2 * np.eye(4))
    contractions = {step["procedure"] for step in steps[2:]} - {"shrink", "reflect", "expand"}
    assert contractions == {"contract inside"}


FOUR = Problem("x1^2 + 2x2^2 + 3x3^2 + 4x4^2 + x1 x2 + x2 x3 + x3 x4 - x1", start=(1, 2, 3, 4))
HESSIAN = np.array([[2, 1, 0, 0], [1, 4, 1, 0], [0, 1, 6, 1], [0, 0, 1, 8]])


@pytest.mark.parametrize(
    "name", ["conjugate-gradient", "fletcher-reeves", "polak-ribiere", "dfp", "bfgs", "powell-1", "zangwill"]
)
def test_conjugate_directions_finish_a_quadratic_in_n_steps(name):
    chosen = method(name, line_search="exact")
    assert run(chosen, FOUR, iterations=4).x == pytest.approx(
        np.linalg.solve(HESSIAN, [1, 0, 0, 0]), abs=1e-9
    )


@pytest.mark.parametrize("name", ["dfp", "bfgs"])
def test_a_variable_metric_learns_the_inverse_hessian(name):
    assert np.array(run(name, FOUR, iterations=4).steps[-1]["inverse_hessian"]) == pytest.approx(
        np.linalg.inv(HESSIAN)
    )


def test_powells_second_method_keeps_its_determinant():
    steps = run("powell-2", CASES["valley"].problem).steps
    assert "new direction" in [step["procedure"] for step in steps]
    assert min(abs(np.linalg.det(step["directions"])) for step in steps) >= 0.8


@pytest.mark.parametrize(
    ("search", "low", "high"),
    [("goldstein", 0.25, 0.75), ("backtracking", 1e-4, np.inf), ("fletcher", 0.01, np.inf)],
)
def test_steps_pass_their_test_of_decrease(search, low, high):
    chosen = method("steepest-descent", line_search=search, safeguard=False)
    steps = run(chosen, CASES["valley"].problem, iterations=40).steps
    shares = [(b["f"] - a["f"]) / (b["step"] * np.dot(a["g"], b["d"])) for a, b in pairwise(steps)]
    assert low <= min(shares) <= max(shares) <= high


def test_kaszynskis_grid_and_ridge():
    """Towards 1 − 5·2 in hundredths of the way, the best point is 0; and H = 0 becomes 0.001."""
    assert run(
        method("steepest-descent", convention="kaszynski"), Problem("x^2", start=[1]), iterations=1
    ).x == pytest.approx([0])
    assert run(method("newton", convention="kaszynski"), Problem("x^3 + x", start=[0]), iterations=1).x == [
        -1000
    ]


def test_the_trust_region_holds_the_step():
    steps = run(method("trust-region", radius=0.1), CASES["valley"].problem).steps[1:]
    assert all(np.linalg.norm(step["d"]) <= step["radius"] * (1 + 1e-9) for step in steps)
    assert np.linalg.norm(steps[0]["d"]) == pytest.approx(0.1)


def test_shifted_penalty_by_hand():
    """With ρ = 2, x² + (1 − x + η)² is least at (1 + η)/2, and the multiplier ρη tends to 2."""
    chosen = method("shifted-penalty", convention="piekarski", rho=2)
    steps = run(chosen, Problem("x^2", start=[0], constraints="x >= 1"), iterations=3).steps[1:]
    assert [part for step in steps for part in (*step["x"], *step["shifts"])] == pytest.approx(
        [0.5, 0.5, 0.75, 0.75, 0.875, 0.875]
    )


def test_a_safeguard_that_acts_is_noted():
    problem = Problem("(x1^2 + x2 - 11)^2 + (x1 + x2^2 - 7)^2", start=(0, 0))
    guarded, bare = run("newton", problem), run(method("newton", safeguard="no"), problem)
    assert (guarded.f, bare.f) == pytest.approx((0, 181.6165), abs=1e-4)  # a minimum, and the maximum
    assert ([note[:14] for note in guarded.notes], bare.notes) == (["From step 1 on"], ())


@pytest.mark.parametrize("name", [*FAMILIES["stochastic"], "complex"])
def test_a_seed_fixes_a_run_within_its_bounds(name):
    problem = Problem("(x1 - 3)^2 + x2^2 - cos(5x2)", interval=(-2, 2))
    first, again, other = (run(method(name, seed=seed), problem, iterations=30).steps for seed in (1, 1, 2))
    assert first == again != other
    assert max(abs(part) for step in first for part in step["x"]) <= 2


def test_annealing_accepts_by_kaszynskis_rule():
    chosen = method("simulated-annealing", convention="kaszynski", radius=0.8, temperature=100, cooling=0.99)
    result = run(chosen, Problem("x1^2 + x2^2", start=(3, 4)), iterations=400)
    taken = [(a, b) for a, b in pairwise(result.steps) if b["outcome"] == "accepted"]
    assert any(b["f"] > a["f"] for a, b in taken)
    for a, b in taken:
        assert b["chance"] == pytest.approx(min(1, np.exp((a["f"] - b["f"]) / (100 * 0.99 ** a["k"]))))
        assert np.abs(np.subtract(b["x"], a["x"])).max() <= 0.8
    assert result.f == min(step["f"] for step in result.steps)


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("bfgs", {"convention": "piekarski"}, "one of: fminunc"),
        ("sqp", {"convention": "piekarski"}, "no named conventions"),
        ("newton", {"safeguard": "perhaps"}, "yes, no"),
        ("newton", {"m1": 0.6}, "m1 < 0.5"),
        ("log-barrier", {"inner-settings": "ridge"}, "no value"),
        ("log-barrier", {"inner-settings": "edge=1"}, "no setting"),
        ("matrix-inverse", {"matrix": "1 2; 3"}, "square"),
    ],
)
def test_bad_setting(name, settings, cause):
    with pytest.raises(ProblemError, match=cause):
        method(name, **settings)
