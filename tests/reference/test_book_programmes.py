"""The books' worked examples of linear, quadratic and integer programming."""

from fractions import Fraction

import pytest

from reference import Problem, Stop, method, run
from reference.result import working_of
from reference.working import Table
from tests.books import fractions, load, programme

TABLEAUX = {name: list(map(fractions, texts)) for name, texts in load("tableaux").items()}
ROWS = [[1, 5, -3, 1], [0, 1, 0, -4], [1, 5, -4, 0]]


def equations(c, rows, b):
    return programme(c, [(a, "=", side) for a, side in zip(rows, b, strict=True)], nonnegative=True)


def tableaux(result):
    return [list(map(list, block.rows)) for block in working_of(result) if isinstance(block, Table)]


def pivots(result):
    return [(step["enter"], step["leave"]) for step in result.steps if step["enter"]]


@pytest.mark.parametrize(
    ("relations", "b3", "signs", "free", "columns", "printed"),
    [
        (
            "= <= <=",
            2,
            "x1, x2, x3, x4",
            "split",
            "x1 x2 x3 x4 z1 z2",
            "2 3 0 -4 0 0 0; 1 5 -3 1 0 0 7; 0 1 0 -4 1 0 3; 1 5 -4 0 0 1 2",
        ),
        (
            ">= = <=",
            2,
            "x1, x2, x3, x4",
            "split",
            "x1 x2 x3 x4 z1 z2",
            "2 3 0 -4 0 0 0; 1 5 -3 1 -1 0 7; 0 1 0 -4 0 0 3; 1 5 -4 0 0 1 2",
        ),
        (
            "= = <=",
            -2,
            "x1, x4",
            "split",
            "x1 x4 u2 v2 u3 v3 z1",
            "2 -4 3 -3 0 0 0 0; 1 1 5 -5 -3 3 0 7; 0 -4 1 -1 0 0 0 3; -1 0 -5 5 4 -4 -1 2",
        ),
        ("= = =", 2, "x1, x4", "eliminate", "x1 x4", "2 8 9; 1/4 6 7/4"),
    ],
)
def test_piekarski_examples_4_1_to_4_4(relations, b3, signs, free, columns, printed):
    problem = programme(
        [2, 3, 0, -4],
        list(zip(ROWS, relations.split(), [7, 3, b3], strict=True)),
        constraints=[f"{signs} >= 0"],
    )
    (form,) = run(method("standard-form", free=free), problem).steps
    assert form["columns"] == columns.split()
    assert [
        [*form["c"], form["constant"]],
        *([*a, b] for a, b in zip(form["A"], form["b"], strict=True)),
    ] == fractions(printed)


def test_piekarski_example_4_5():
    (form,) = run(
        "standard-form", programme([2, 8], [([1, 6], "=", 1)], nonnegative=True, maximize=True)
    ).steps
    assert (form["c"], form["A"], form["b"]) == ([-2, -8], [[1, 6]], [1])


@pytest.mark.parametrize(
    ("example", "problem", "moves", "objectives", "stop", "x"),
    [
        (
            "4.6",
            equations([2, 3, 0], [[1, 4, 1], [1, 1, 2]], [1, 2]),
            [("x2", "y1"), ("x3", "y2")],
            "3 7/4 0 0",
            "converged",
            [0, 0, 1],
        ),
        (
            "4.7",
            equations([0, -1, -1, 0], [[1, -1, 1, 0], [0, 1, -2, 1]], [1, 2]),
            [("x2", "x4"), ("x3", None)],
            "0 -2",
            "unbounded",
            None,
        ),
        ("4.8", equations([1, 2, 0], [[1, -2, -1], [-4, -1, 1]], [3, 2]), [], "5", "infeasible", None),
    ],
)
def test_piekarski_examples_4_6_to_4_8(example, problem, moves, objectives, stop, x):
    result = run(method("simplex", convention="piekarski"), problem)
    assert (
        tableaux(result)
        == [step["tableau"] for step in result.steps]
        == TABLEAUX[f"Piekarski, example {example}"]
    )
    assert [[step["objective"] for step in result.steps]] == fractions(objectives)
    assert (pivots(result), result.stop, result.x) == (moves, stop, x)


def assert_iterations(result, printed):
    """Each line gives nonbasic, basis, AN, B, B⁻¹, cN, cB, xB, pN and d."""
    for step, line in zip(result.steps, printed.strip().splitlines(), strict=True):
        matrices = [step[key] for key in ("AN", "B", "B_inv")]
        vectors = [[step[key]] if step[key] else [] for key in ("cN", "cB", "xB", "pN", "d")]
        assert [[step["nonbasic"]], [step["basis"]], *matrices, *vectors] == list(
            map(fractions, line.split("|"))
        )


def test_piekarski_example_4_9():
    result = run("revised-simplex", equations([0, 0, 0, 1, 1], [[1, 4, 1, 1, 0], [1, 1, 2, 0, 1]], [1, 2]))
    printed = """
    x1 x2 x3|x4 x5|1 4 1;1 1 2|1 0;0 1|1 0;0 1|0 0 0|1 1|1 2|-2 -5 -3|4 1
    x1 x4 x3|x2 x5|1 1 1;1 0 2|4 0;1 1|1/4 0;-1/4 1|0 1 0|0 1|1/4 7/4|-3/4 5/4 -7/4|1/4 7/4
    x1 x4 x5|x2 x3|1 1 0;1 0 1|4 1;1 2|2/7 -1/7;-1/7 4/7|0 1 1|0 0|0 1|0 1 1|
    """
    assert_iterations(result, printed)
    assert ([step["f"] for step in result.steps], result.x) == ([3, Fraction(7, 4), 0], [0, 0, 1, 0, 0])


PRIMAL = programme([1, 1, 1], [([1, 2, 1], ">=", 2), ([2, 1, -1], ">=", 10)], nonnegative=True)


def test_piekarski_example_4_10():
    dual = run("dual-problem", PRIMAL)
    (found,) = dual.steps
    assert (found["c"], found["A"], found["b"]) == ([2, 10], [[1, 2], [2, 1], [1, -1]], [1, 1, 1])
    assert (found["multipliers"], dual.x) == ([0, Fraction(1, 2)], [5, 0, 0])
    rows = [[1, 2, 1, 0, 0], [2, 1, 0, 1, 0], [1, -1, 0, 0, 1]]
    result = run("revised-simplex", equations([-2, -10, 0, 0, 0], rows, [1, 1, 1]))
    printed = """
    x1 x2|x3 x4 x5|1 2;2 1;1 -1|1 0 0;0 1 0;0 0 1|1 0 0;0 1 0;0 0 1|-2 -10|0 0 0|1 1 1|-2 -10|2 1 -1
    x1 x3|x2 x4 x5|1 1;2 0;1 0|2 0 0;1 1 0;-1 0 1|1/2 0 0;-1/2 1 0;1/2 0 1|-2 0|-10 0 0|1/2 1/2 3/2|3 5|
    """
    assert_iterations(result, printed)
    assert (result.f, result.steps[-1]["multipliers"]) == (-5, [-5, 0, 0])


def test_piekarski_example_4_11():
    result = run(
        "dual-problem", programme([1, 4], [([1, 2], ">=", 10), ([2, -1], ">=", 5)], nonnegative=True)
    )
    assert (result.steps[0]["multipliers"], result.x) == ([1, 0], [10, 0])


def test_piekarski_example_4_12():
    result = run("dual-simplex", PRIMAL)
    assert [(step["f"], round(step["error"], 5)) for step in result.steps] == [(0, 10.19804), (5, 0)]
    assert result.x == [5, 0, 0]


def nodes(result):
    def line(step):
        numbers = [*step["x"], step["f"]] if step["x"] else []
        return " ".join(map(str, [step["parent"], step["added"], step["status"], *numbers]))

    return list(map(line, result.steps))


def test_piekarski_examples_5_1_and_5_3():
    rows = [([4, 5], "<=", 20), ([9, 5], "<=", 30)]
    result = run(
        method("branch-and-bound", convention="piekarski"),
        programme([1, 1], rows, nonnegative=True, maximize=True),
    )
    assert nodes(result) == [
        "None None split 2 12/5 22/5",
        "0 x2 <= 2 split 20/9 2 38/9",
        "0 x2 >= 3 split 5/4 3 17/4",
        "1 x1 <= 2 integer 2 2 4",
        "1 x1 >= 3 pruned 3 3/5 18/5",
        "2 x1 <= 1 split 1 16/5 21/5",
        "2 x1 >= 2 infeasible",
        "5 x2 <= 3 integer 1 3 4",
        "5 x2 >= 4 integer 0 4 4",
    ]
    assert tableaux(result)[-1] == [[0, 4], [1, 3], [2, 2]]
    result = run("branch-and-bound", programme([-1, -1], rows, nonnegative=True))
    assert (result.x, result.f, result.steps[0]["f"]) == ([2, 2], -4, Fraction(-22, 5))


def test_piekarski_example_5_2():
    problem = equations([-1, -1, 0, 0], [[5, 3, 1, 0], [1, 2, 0, 1]], [15, 6])
    relaxed, cut = run(method("gomory", convention="piekarski"), problem, iterations=1).steps
    assert [relaxed["tableau"]] == TABLEAUX["Piekarski, example 5.2"]
    assert [cut["source"], cut["cut"], cut["x"]] == ["x1", *fractions("0 0 -2/7 -4/7 -5/7; 9/4 5/4 0 5/4")]


def test_kharchistov_tables_3_1_to_3_4():
    result = run(
        "wolfe-qp",
        Problem("2x1^2 + 2x1 x2 + 2x2^2 - 4x1 - 6x2", constraints="x1 + 2x2 <= 2", nonnegative=True),
    )
    printed = TABLEAUX["Kharchistov, tables 3.1-3.4"]
    assert list(map(sorted, tableaux(result))) == list(map(sorted, printed))
    assert pivots(result) == [("x1", "z1"), ("x2", "w1"), ("λ1", "z2")]
    assert [[*result.x, result.f]] == fractions("1/3 5/6 -25/6")


def test_kharchistov_tables_10_1_to_10_7():
    problem = programme([7, 9], [([-1, 3], "<=", 6), ([7, 1], "<=", 35)], nonnegative=True, maximize=True)
    result = run(method("gomory", convention="kharchistov"), problem)
    assert tableaux(result) == TABLEAUX["Kharchistov, tables 10.1-10.7"]
    assert ([step["source"] for step in result.steps], result.x, result.f) == ([None, "x2", "x1"], [4, 3], 55)


def test_kharchistov_section_11():
    problem = programme([2, 3], [([5, 7], "<=", 35), ([4, 9], "<=", 36)], nonnegative=True, maximize=True)
    result = run(
        method("branch-and-bound", convention="kharchistov", branch_on="last", prune="rounded"), problem
    )
    assert nodes(result) == [
        "None None split 63/17 40/17 246/17",
        "0 x2 <= 2 split 21/5 2 72/5",
        "0 x2 >= 3 pruned 9/4 3 27/2",
        "1 x1 <= 4 integer 4 2 14",
        "1 x1 >= 5 pruned 5 10/7 100/7",
    ]
    assert ([step["record"] for step in result.steps], result.x) == ([None, None, None, 14, 14], [4, 2])
    assert (
        len(run(method("branch-and-bound", convention="kharchistov", branch_on="last"), problem).steps) == 11
    )


def test_kaszynski_example_22():
    rows = [([1, 1, 1], "<=", 6), ([1, 0, 1], "<=", 4), ([0, 1, 1], "<=", 3), ([1, 1, 0], "<=", 2)]
    result = run(
        method("simplex", convention="kaszynski"),
        programme([-1, 3, 2], rows, nonnegative=True, maximize=True),
    )
    assert (tableaux(result), result.x, result.f) == (TABLEAUX["Kaszyński, tables 7.1-7.4"], [0, 2, 1], 8)


def knapsack(values, weights, capacity):
    return programme(values, [(weights, "<=", capacity)], maximize=True)


@pytest.mark.parametrize(
    ("chosen", "x", "value"),
    [
        (method("knapsack-greedy", rule="heaviest"), [1, 0, 0, 0, 0, 1, 0], 14),
        (method("knapsack-greedy", rule="lightest"), [1, 1, 1, 0, 0, 0, 1], 10),
        (method("knapsack-greedy"), [1, 0, 0, 1, 0, 0, 1], 18),
        (method("knapsack-dp"), [0, 0, 0, 1, 1, 0, 0], 20),
    ],
)
def test_kaszynskis_greedy_rules(chosen, x, value):
    result = run(chosen, knapsack([1, 1, 1, 10, 10, 13, 7], [2, 2, 2, 5, 5, 8, 3], 10))
    assert (result.x, result.f, result.stop) == (x, value, Stop.CONVERGED)


def test_kaszynskis_dynamic_programming():
    result = run("knapsack-dp", knapsack([5, 6, 3], [4, 5, 2], 9))
    cells = [(4, 1), (5, 1), (9, 1), (5, 2), (9, 2), (9, 3)]
    assert [result.steps[items]["best"][capacity] for capacity, items in cells] == [5, 5, 5, 6, 11, 11]
    assert (result.x, result.f) == ([1, 1, 0], 11)


@pytest.mark.parametrize(
    ("bound", "printed"),
    [
        ("all-remaining", {(): 128, (0,): 83, (1, 0): 80, (1, 0, 1): 80, (1, 0, 0): 45}),
        ("fractional", {(): 92, (0,): 77}),
    ],
)
def test_kaszynskis_branch_and_bound(bound, printed):
    result = run(method("knapsack-branch-and-bound", bound=bound), knapsack([45, 48, 35], [5, 8, 3], 10))
    assert {tuple(step["fixed"]): step["bound"] for step in result.steps}.items() >= printed.items()
    assert (result.x, result.f) == ([1, 0, 1], 80)
