"""The exact solvers against HiGHS and enumeration, on seeded random problems.

Small whole coefficients make ties, degenerate vertices, and empty or unbounded regions common.
"""

import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from reference import Problem, Stop, method, run
from tests.books import programme

SEEDS = range(300)


def random_rows(chance, n, m, size=3):
    rows = [
        (
            [chance.randint(-size + 1, size) for _ in range(n)],
            chance.choice(["<=", "<=", "<=", ">=", "="]),
            chance.choice([0, *range(-1, 3 * size)]),
        )
        for _ in range(m)
    ]
    return rows + [
        ([2 * entry for entry in a], relation, 2 * b) for a, relation, b in rows[:1] if chance.random() < 0.2
    ]


def as_upper_bounds(rows, signed, n):
    pairs = [
        (side * np.array(a), side * b)
        for a, relation, b in rows
        for side in {"<=": [1], ">=": [-1], "=": [1, -1]}[relation]
    ]
    pairs += [(-np.eye(n, dtype=int)[j], 0) for j in signed]
    return np.array([a for a, _ in pairs]), np.array([b for _, b in pairs])


def highs(c, a, b):
    """The stop and the least value. Feasibility is asked apart, since HiGHS may not tell failures apart."""
    if linprog(np.zeros(len(c)), a, b, bounds=(None, None)).status == 2:
        return Stop.INFEASIBLE, None
    found = linprog(c, a, b, bounds=(None, None))
    return (Stop.CONVERGED, found.fun) if found.status == 0 else (Stop.UNBOUNDED, None)


@cache
def linear(seed):
    chance = random.Random(seed)
    n = chance.randint(2, 4)
    c, rows, maximize = (
        [chance.randint(-2, 3) for _ in range(n)],
        random_rows(chance, n, chance.randint(1, 5)),
        seed % 2,
    )
    signed = [j for j in range(n) if seed % 3 or chance.random() < 0.5]
    a, b = as_upper_bounds(rows, signed, n)
    stop, least = highs(np.array(c) * (-1 if maximize else 1), a, b)
    problem = programme(c, rows, constraints=[f"x{j + 1} >= 0" for j in signed], maximize=bool(maximize))
    return problem, np.array(c), a, b, stop, least and least * (-1 if maximize else 1)


def test_the_random_programmes_are_of_every_kind():
    assert min(Counter(linear(seed)[4] for seed in SEEDS).values()) >= 40
    ends = [
        run("simplex", linear(seed)[0]).steps[-1]["tableau"]
        for seed in SEEDS
        if linear(seed)[4] is Stop.CONVERGED
    ]
    assert sum(any(row[-1] == 0 for row in tableau[:-1]) for tableau in ends) >= 20


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("simplex", {}),
        ("simplex", {"convention": "piekarski", "entering": "first"}),
        ("simplex", {"start-by": "big-m", "columns": "nonbasic", "cost-row": "first"}),
        ("revised-simplex", {"artificials": "every-row"}),
        ("dual-simplex", {}),
        ("dual-problem", {}),
        ("graphical", {}),
        ("wolfe-qp", {}),
        ("active-set", {}),
    ],
    ids=str,
)
@pytest.mark.sweep(every=3)
def test_linear_programmes(name, settings):
    chosen = method(name, **settings)
    for seed in SEEDS:
        problem, _, a, b, stop, best = linear(seed)
        if not chosen.objection(problem):
            result = run(chosen, problem)
            assert (result.stop, result.steps[0]["k"]) == (stop, 0), seed
            if stop is Stop.CONVERGED:
                assert float(result.f) == pytest.approx(best, abs=1e-8), seed
                assert (a @ result.x <= b + (1e-9 if name == "active-set" else 0)).all(), seed


def test_the_revised_matrices_fit_together():
    for seed in SEEDS:
        for step in run("revised-simplex", linear(seed)[0]).steps:
            if step["B"] and step["nonbasic"]:
                inverse = np.array(step["B_inv"])
                assert (inverse @ step["B"] == np.eye(len(inverse))).all(), seed
                assert (step["cN"] - step["cB"] @ inverse @ step["AN"] == step["pN"]).all(), seed


def test_optimal_vertices_are_all_there_are():
    several = 0
    for seed in SEEDS:
        problem, c, a, b, stop, best = linear(seed)
        bases = [
            list(rows) for rows in combinations(range(len(a)), len(c)) if round(np.linalg.det(a[list(rows)]))
        ]
        if stop is Stop.CONVERGED and bases:
            corners = [np.linalg.solve(a[rows], b[rows]) for rows in bases]
            expected = {
                tuple(x.round(7)) for x in corners if (a @ x <= b + 1e-9).all() and abs(c @ x - best) < 1e-8
            }
            steps = run("optimal-vertices", problem).steps
            assert {tuple(np.array(step["x"], dtype=float).round(7)) for step in steps} == expected, seed
            assert all((a @ ray <= 0).all() and c @ ray == 0 for ray in steps[0]["rays"]), seed
            several += len(expected) > 1
    assert several >= 5


BEALE = programme(
    ["-3/4", 20, "-1/2", 6],
    [(["1/4", -8, -1, 9], "<=", 0), (["1/2", -12, "-1/2", 3], "<=", 0), ([0, 0, 1, 0], "<=", 1)],
    nonnegative=True,
)


def test_beales_example_cycles_only_without_the_safeguard():
    assert run(method("simplex", safeguard=False), BEALE).stop is Stop.CYCLING
    result = run("simplex", BEALE)
    assert (result.x, result.f, "Bland" in result.notes[0]) == ([1, 0, 1, 0], Fraction(-5, 4), True)


@cache
def integer(seed):
    """Within a box, so that every point can be tried. Rows have fractions, and some variables are free."""
    chance = random.Random(f"integer {seed}")
    n, low = chance.randint(2, 4), -2 if seed % 5 == 0 else 0
    c, rows = [chance.randint(-4, 9) for _ in range(n)], random_rows(chance, n, chance.randint(1, 3), size=9)
    a, b = as_upper_bounds(rows, [], n)
    points = np.array(list(product(range(low, 7), repeat=n)))
    values = points[(points @ a.T <= b).all(axis=1)] @ c
    rows = [([Fraction(entry, 2) for entry in a], relation, Fraction(b, 2)) for a, relation, b in rows]
    problem = programme(c, rows, constraints=[f"{low} <= x{j + 1} <= 6" for j in range(n)], maximize=True)
    return problem, a, b, values.max() if len(values) else None, points[(points @ a.T <= b).all(axis=1)]


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("branch-and-bound", {}),
        ("branch-and-bound", {"order": "depth-first", "branch-on": "most-fractional", "prune": "rounded"}),
        ("branch-and-bound", {"convention": "kharchistov", "branch-on": "last"}),
        ("gomory", {}),
        ("gomory", {"source": "first"}),
    ],
    ids=str,
)
def test_integer_programmes(name, settings):
    for seed in SEEDS:
        problem, _, _, best, points = integer(seed)
        result = run(method(name, **settings), problem)
        assert (result.stop, result.f) == (Stop.INFEASIBLE if best is None else Stop.CONVERGED, best), seed
        assert best is None or result.x in points.tolist(), seed
        for cut in filter(None, (step.get("inequality") for step in result.steps)):
            assert (points @ list(map(int, cut["a"])) <= cut["b"]).all(), seed


def test_mixed_programmes_agree_with_highs():
    for seed in SEEDS[:100]:
        problem, a, b, _, _ = integer(seed)
        c = -np.array(problem.f.gradient(*[0] * a.shape[1]))
        found = linprog(
            c,
            a,
            b,
            bounds=(-2 if seed % 5 == 0 else 0, 6),
            integrality=np.eye(len(c))[0],
            options={"mip_rel_gap": 0},
        )
        result = run(method("branch-and-bound", integers="1"), problem)
        assert (
            result.f is None if found.status == 2 else float(result.f) == pytest.approx(-found.fun, abs=1e-6)
        ), seed


@pytest.mark.parametrize("name", ["branch-and-bound", "gomory"])
@pytest.mark.parametrize(
    ("text", "constraints", "stop", "best"),
    [
        ("x1 + x2", "2x1 - 2x2 <= 1", Stop.UNBOUNDED, None),
        ("x1 + x2", "2x1 - 2x2 = 1", Stop.INFEASIBLE, None),
        ("-x1 - x2", "1 <= 3x1 - 3x2 <= 2", Stop.INFEASIBLE, None),
        ("x1 - x2", "2x1 - 2x2 <= 1", Stop.CONVERGED, 0),
    ],
)
def test_endless_regions(name, text, constraints, stop, best):
    result = run(name, Problem(text, constraints=constraints, nonnegative=True, maximize=True))
    assert (result.stop, result.f) == (stop, best)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("knapsack-dp", {}),
        ("knapsack-branch-and-bound", {}),
        ("knapsack-branch-and-bound", {"bound": "all-remaining", "first": "skip"}),
    ],
    ids=str,
)
def test_knapsacks(name, settings):
    for seed in SEEDS[:200]:
        chance = random.Random(seed)
        values = [chance.randint(0, 9) for _ in range(chance.randint(1, 6))] + [3]
        weights, capacity = (
            [Fraction(chance.randint(0, 9), 1 + seed % 2) for _ in values[1:]] + [2],
            chance.randint(0, 15),
        )
        best = max(
            np.dot(values, x) for x in product((0, 1), repeat=len(values)) if np.dot(weights, x) <= capacity
        )
        result = run(method(name, **settings), programme(values, [(weights, "<=", capacity)], maximize=True))
        assert (result.f, np.dot(weights, result.x) <= capacity, set(result.x) <= {0, 1}) == (
            best,
            True,
            True,
        ), seed


@pytest.mark.parametrize("name", ["wolfe-qp", "active-set"])
@pytest.mark.sweep(every=3)
def test_convex_quadratic_programmes(name):
    """x is optimal if it also solves the programme linearised at x. A ray shows as a fall where f is flat."""
    stops = Counter()
    for seed in SEEDS:
        linear_problem, c, a, b, _, _ = linear(seed)
        chance = random.Random(-seed)
        root = np.array([[chance.randint(-2, 2) for _ in c] for _ in range(chance.randint(1, len(c)))])
        squares = " + ".join(
            "(" + " + ".join(f"({e})x{j}" for j, e in enumerate(row, 1)) + ")^2" for row in root
        )
        result = run(
            name, Problem(f"{squares} + {linear_problem.f.text}", constraints=linear_problem.constraints)
        )
        rays = highs(c, np.vstack([a, root, -root]), np.zeros(len(a) + 2 * len(root)))[0]
        assert result.stop is (Stop.INFEASIBLE if highs(0 * c, a, b)[0] is Stop.INFEASIBLE else rays), seed
        if result.stop is Stop.CONVERGED:
            x = np.array(result.x, dtype=float)
            g = (2 * root.T @ root @ x + c).round(9)
            near = (
                np.vstack([a, np.eye(len(x)), -np.eye(len(x))]),
                np.hstack([b - a @ x, np.ones(2 * len(x))]),
            )
            assert (a @ x <= b + 1e-8).all() and highs(g, *near)[1] == pytest.approx(0, abs=1e-6), seed
        stops[result.stop] += 1
    assert len(stops) == 3
