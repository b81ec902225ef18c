"""The mistakes of linear and integer programming, in work from the independent solvers or written by hand."""

import random
from fractions import Fraction

import pytest

from tests.grader.tasks.test_tableaux import INTEGER, NODES, PLANT, SACK, path, stated, text
from tests.students_integer import cut_sequence, cut_sheet, tree, tree_sheet
from tests.students_simplex import after, revised_paths, revised_problem, revised_sheet


def named(ran):
    return [finding["mistake"] for finding in ran.faults.values()]


def simplex(check, tableaux, *problem):
    return named(check(text(tableaux), "--method", "simplex", *(problem or PLANT)))


SIGNED = stated("3x1 + 2x2", "-x1 + x2 <= 2; x1 + x2 <= 6; x1 - x2 <= 0", "--maximize")
SIGNED_FIRST = [
    list(map(Fraction, row))
    for row in ([-1, 1, 1, 0, 0, 2], [1, 1, 0, 1, 0, 6], [1, -1, 0, 0, 1, 0], [-3, -2, 0, 0, 0, 0])
]


@pytest.mark.parametrize(
    ("pivot", "mistake"),
    [((0, 0), "negative-ratio"), ((1, 0), "zero-ratio-skipped"), ((2, 1), "zero-over-negative")],
)
def test_a_wrong_leaving_row_gets_its_narrowest_name(check, pivot, mistake):
    assert simplex(check, path(pivot, first=SIGNED_FIRST), *SIGNED)[0] == mistake


def test_elimination_with_the_unscaled_row(check):
    first, second = path((1, 1))
    faulty = [[a - row[1] * b for a, b in zip(row, first[1], strict=True)] for row in first]
    faulty[1] = second[1]
    assert simplex(check, [first, faulty])[0] == "pivot-row-unscaled"


def test_a_wrong_cell_is_a_slip_only_if_nothing_goes_on_from_it(check):
    first, second, last = path((1, 1), (0, 0))
    second[0][5] -= 1
    assert simplex(check, [first, second, last]) == ["slip-in-one-cell"]
    assert simplex(check, [first, *path((0, 0), first=second)]) == [None]


def test_tableaux_of_a_reversed_inequality_cost_the_first(check):
    problem = stated("3x1 + 5x2", "x1 + x2 >= 7; x1 + 3x2 <= 12; 3x1 + x2 <= 18", "--maximize")
    assert simplex(check, path((1, 1), (0, 0)), *problem) == ["inequality-reversed"]


@pytest.mark.parametrize(
    ("table", "options", "mistakes"),
    [
        (NODES, (), []),
        (NODES, ("--set", "branch-on=first"), ["wrong-branching"]),
        (NODES.replace("<=", "@").replace(">=", "<=").replace("@", ">="), (), ["inequality-reversed"]),
        (NODES + "\n\nx* = (5; 0)", (), ["wrong-result"]),
        (NODES + "\n\nx* = (4; 3)\nf* = -55", (), ["sign-flipped"]),
    ],
)
def test_a_lone_tree(check, table, options, mistakes):
    assert named(check(table, "--method", "branch-and-bound", *INTEGER, *options)) == mistakes


def test_a_knapsack_item_packed_again(check):
    rows = [["item", *range(11)]]
    best = [0] * 11
    for n, (weight, value) in enumerate([(5, 45), (8, 48), (3, 35)], 1):
        for room in range(weight, 11):
            best[room] = max(best[room], best[room - weight] + value)
        rows.append([n, *best])
    assert named(check(rows, "--method", "knapsack-dp", *SACK)) == ["item-reused"]


def test_the_revised_method_with_a_column_that_enters_by_size(check):
    steps = next(revised_paths(revised_problem(3)))
    k, (tableau, basis, _) = next(
        (k, step) for k, step in enumerate(steps) if max(step[0][-1, :-1]) > -min(step[0][-1, :-1]) > 0
    )
    j = list(tableau[-1, :-1]).index(max(tableau[-1, :-1]))
    i = min((i for i in range(5) if tableau[i, j] > 0), key=lambda i: tableau[i, -1] / tableau[i, j])
    own = [*steps[:k], *next(after(tableau, basis, (i, j)))]
    assert named(check(revised_sheet(3, own))) == ["entering-by-size"]


def test_a_negated_quantity_is_told_once(check):
    sheet = revised_sheet(3, next(revised_paths(revised_problem(3))))
    negated = [["f", str(-Fraction(row[1]))] if row[:1] == ["f"] else row for row in sheet]
    assert named(check(negated)) == ["sign-flipped"]


def test_a_trees_columns(check):
    sheet = tree_sheet(3, tree(3, random.Random(0)), "parents")

    def with_nodes(change):
        is_solved = [str(row[0]).startswith("L") and row[4] != "" if row else False for row in sheet]
        return [change(row) if own else row for row, own in zip(sheet, is_solved, strict=True)]

    assert named(check(with_nodes(lambda row: [*row[:3], row[4], row[3], row[5]]))) == ["columns-swapped"]
    # A maximum may be sought as the minimum of −f.
    assert named(check(with_nodes(lambda row: [*row[:5], str(-Fraction(row[5]))]))) == []
    assert set(named(check(with_nodes(lambda row: [*row[:5], str(Fraction(row[5]) + 7)])))) == {None}


def test_cuts_written_the_wrong_way_round(check):
    sheet = cut_sheet(4, cut_sequence(4, random.Random(0)), "inequality")
    turned = [[cell.replace(">=", "<=") if isinstance(cell, str) else cell for cell in row] for row in sheet]
    assert named(check(turned)) == ["inequality-reversed"]


def test_a_padded_table_keeps_its_bounds_and_its_gaps(check):
    rows = (line.replace("<=", " <= ").replace(">=", " >= ").split(";") for line in NODES.splitlines())
    padded = "\n".join("".join(cell.rjust(12) for cell in row) for row in rows)
    assert check(padded, "--method", "branch-and-bound", *INTEGER).status == 0


def test_a_start_from_negative_right_sides_is_no_flipped_sign(check):
    first = [[-2, -4, 1, 0, -14], [5, 3, 0, 1, 28], [7, 5, 0, 0, 0]]
    problem = stated("7x1 + 5x2", "2x1 + 4x2 >= 14; 5x1 + 3x2 <= 28")
    assert simplex(check, [first], *problem) == ["no-first-phase"]


def test_a_list_of_vertices_with_the_optimum_in_every_row(check):
    rows = [["k", "x1", "x2", "f"], *([k, 4.5, 2.5, 26] for k in range(3))]
    assert named(check(rows, "--method", "simplex", *PLANT)) == ["optimum-in-every-row"]


def test_a_tree_of_one_node_that_is_rounded(check):
    table = "k,constraints,x1,x2,f(x)\n1,,9/2,7/2,63\n\nx* = (4; 3)\nf* = 55"
    assert set(named(check(table, "--method", "branch-and-bound", *INTEGER))) == {"relaxation-rounded"}


def test_swapped_columns_do_not_hide_another_method(check):
    first = [list(map(Fraction, row)) for row in ([-5, -1, 1, 0, -12], [-3, -1, 0, 1, -10], [8, 9, 0, 0, 0])]
    tableaux = [
        [["x1", "x2", "x3", "x4", "b"], *([b, a, *rest] for a, b, *rest in own)]
        for own in path((1, 0), first=first)
    ]
    problem = stated("8x1 + 9x2", "5x1 + x2 >= 12; 3x1 + x2 >= 10")
    assert set(simplex(check, tableaux, *problem)) == {"another-method", "columns-swapped"}


def test_the_worse_choice_for_an_item_is_no_slip(check):
    rows = [
        ["item", *range(7)],
        [1, 0, 0, 0, 11, 11, 11, 11],
        [2, 0, 0, 0, 39, 39, 39, 50],
        [3, 0, 0, 0, 39, 39, 39, 13],
    ]
    sack = ("--f", "11x1 + 39x2 + 13x3", "--maximize", "--subject-to", "3x1 + 3x2 + 6x3 <= 6")
    assert named(check(rows, "--method", "knapsack-dp", *sack)) == [None]


def test_a_cut_in_two_decimals_that_is_carried_on(check):
    rows = [
        ["Assignment", "bialystok/5.2"],
        ["Variant", 17],
        ["Subproblem", "x", "y", "f", "Cut"],
        [0, 9.7375, 10.2375, -19.975],
        [1, 9.96875, 9.98191, -19.95066, "0.26 z + 0.76 t >= 0.74"],
        [],
        ["Optimal solution", 10, 10],
    ]
    assert set(named(check(rows))) == {"rounded-too-early", None}


def test_no_split_is_spared_by_a_node_under_it(check):
    rows = [
        ["Assignment", "bialystok/5.1"],
        ["Variant", 6],
        ["Subproblem", "Parent", "Added constraints", "x", "y", "f"],
        [0, "", "", 6.22807, 11.42544, -71.64474],
        [1, 0, "x <= 6", "infeasible"],
        [2, 0, "x >= 7", 7, 10.75, -74.25],
        [3, 2, "y <= 10", 7.85714, 10, -77.14286],
        [4, 2, "y >= 11", 7, 11, -75],
        [],
        ["Avoidable splits", "L2"],
    ]
    assert check(rows).findings["avoidable splits"]["verdict"] == "wrong"


def test_a_packing_with_its_value_under_the_weight(check):
    rows = [
        ["k", "x1", "x2", "x3", "f", "weight"],
        [1, 0, 0, 1, 35, 35],
        [2, 1, 0, 1, 80, 80],
        [3, 1, 0, 1, 80, 80],
    ]
    assert named(check(rows, "--method", "knapsack-greedy", *SACK)) == ["wrong-variable-logged"]
