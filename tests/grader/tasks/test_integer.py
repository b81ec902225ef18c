import random

import pytest

from tests.students_integer import cut_sequence, cut_sheet, spared, tree, tree_sheet
from tests.students_simplex import NUMBER_FORMS

every_variant = pytest.mark.parametrize("variant", range(1, 22))
TREE_LAYOUTS = ("parents", "all bounds", "last bound", "book")
CUT_LAYOUTS = ("equation", "inequality", "in x and y", "numbers")
NUMBERS = list(NUMBER_FORMS.values())[:3]


def with_verdict(ran, verdict):
    return [item for item, finding in ran.findings.items() if finding["verdict"] == verdict]


@every_variant
@pytest.mark.sweep(every=2)
def test_legal_trees_pass_in_any_order_and_layout(check, variant):
    for seed in range(12):
        nodes = tree(variant, random.Random(seed))
        ran = check(tree_sheet(variant, nodes, TREE_LAYOUTS[seed % 4], NUMBERS[seed % 3]))
        assert (ran.status, ran.json["score"], with_verdict(ran, "follows")) == (0, 8, []), seed


@every_variant
@pytest.mark.parametrize("layout", TREE_LAYOUTS[:2])
def test_a_split_on_the_wrong_variable_costs_its_own_node(check, variant, layout):
    sound = tree(variant, random.Random(variant))
    places = [k for k, node in enumerate(sound) if node.x and node.x[0] % 1 and node.x[1] % 1]
    for k in places:
        nodes = tree(variant, random.Random(variant), wrong_at=k)
        ran = check(tree_sheet(variant, nodes, layout))
        assert [(item, f["mistake"]) for item, f in ran.faults.items()] == [(f"node {k}", "wrong-branching")]
        assert {f"node {at}" for at, node in enumerate(nodes) if node.parent is nodes[k]} <= set(
            with_verdict(ran, "follows")
        )
    assert places or variant in (12, 21)  # where x and y are never both fractional


def test_a_pruned_tree_lacks_the_nodes_left_out(check):
    nodes = tree(1, random.Random(0))
    last = next(node for node in reversed(nodes) if node.is_fractional)
    ran = check(tree_sheet(1, [node for node in nodes if node.parent is not last], "parents"))
    assert ran.faults["tree / rest"]["max_points"] == pytest.approx(6 * 2 / len(nodes), abs=1e-3)


def test_avoidable_splits_are_judged_by_the_students_order(check):
    trees = (tree(3, random.Random(seed)) for seed in range(200))
    nodes = next(nodes for nodes in trees if spared(nodes))
    sheet = tree_sheet(3, nodes, "parents")
    claims = {"none": "wrong", "L0": "wrong", sheet[-1][1]: "correct"}
    found = {
        claim: check([*sheet[:-1], ["Avoidable", claim]]).findings["avoidable splits"]["verdict"]
        for claim in claims
    }
    assert found | {"none": found["none"] != "correct"} == claims | {"none": True}


def test_an_optimum_that_no_tree_shows_is_right_but_not_needed(cli, check, tmp_path):
    sheet = tree_sheet(8, tree(8, random.Random(0)), "parents")
    sheet[-2] = ["Optima", "(8, 11)", "(8, 12)", "(8, 13)"]
    assert check(sheet).json["score"] == 8
    cli("report", "bialystok/5.1", "--variant", 8, "-o", tmp_path / "report.html")
    assert "the tree does not show" in (tmp_path / "report.html").read_text(encoding="utf-8")


@every_variant
@pytest.mark.sweep(every=2)
def test_legal_cuts_pass_in_any_form(check, variant):
    for seed in range(12):
        steps = cut_sequence(variant, random.Random(seed))
        ran = check(cut_sheet(variant, steps, CUT_LAYOUTS[seed % 4], NUMBERS[seed % 3]))
        assert (ran.status, ran.json["score"], with_verdict(ran, "follows")) == (0, 10, []), seed


@every_variant
def test_a_cut_from_the_wrong_row_costs_its_own_step(check, variant):
    sound = cut_sequence(variant, random.Random(0))
    steps = cut_sequence(variant, random.Random(0), wrong_at=1)
    assert steps[1][1] != sound[1][1]
    ran = check(cut_sheet(variant, steps, CUT_LAYOUTS[variant % 4]))
    assert [(item, f["mistake"]) for item, f in ran.faults.items()] == [("problem 1", "wrong-source-row")]
    assert with_verdict(ran, "follows") == [f"problem {k}" for k in range(2, len(steps))]


@every_variant
@pytest.mark.sweep(every=2)
def test_a_miswritten_cut_costs_its_own_step(check, variant):
    steps = cut_sequence(variant, random.Random(1))
    for k in range(1, len(steps)):
        sheet = cut_sheet(variant, steps, "numbers", float)
        sheet[3 + k][-1] += 0.5
        assert list(check(sheet).faults) == [f"problem {k}"]


def test_a_true_optimum_does_not_carry_an_invented_cut(check):
    first, *_, last = cut_sequence(4, random.Random(0))
    x, _ = last[2]
    ran = check(cut_sheet(4, [first, (last[0], (1, 0, x), last[2])], "numbers"))
    assert (ran.findings["problem 1"]["verdict"], ran.findings["optimum"]["verdict"]) == ("wrong", "correct")


@pytest.mark.parametrize("variant", range(1, 8))
def test_a_mistyped_parent_costs_one_node(check, variant):
    nodes = tree(variant, random.Random(variant))
    for k in range(1, len(nodes)):
        sheet = tree_sheet(variant, nodes, "parents")
        row = next(row for row in sheet if row and str(row[0]).lstrip("L") == str(k))
        row[1] = nodes.index(nodes[k].parent) + 1
        assert list(check(sheet).faults) == [f"node {k}"]


def test_avoidable_splits_as_a_program_prints_them(cli, check, tmp_path):
    cli("solve", "bialystok/5.1", "--variant", 2, "-o", tmp_path / "model.csv")
    *lines, last = (tmp_path / "model.csv").read_text(encoding="utf-8").splitlines()
    label, *numbers = last.split(",")
    ran = check("\n".join([*lines, ",".join([label, *(f"{n}.0" for n in numbers)]), "Total,43"]))
    assert (len(numbers), ran.json["score"]) == (4, 8)


def test_a_row_that_fits_both_halves_of_a_split_stands_for_one(check):
    rows = [
        ["Assignment", "bialystok/5.1"],
        ["Variant", 21],
        ["Subproblem", "Parent", "Added constraints", "", "", "x", "y", "f(x)"],
        [0, "", "", "", "", 12, 11.46, -15.39],
        [1, 2, "y", "≤", 14, 13.033333333333335, 12, -12.893333333333333],
        [2, 5, "y", "≥", 11, 10.105714285714285, 19, -14.665714285714287],
        [3, 4, "x", "≤", 17, "infeasible"],
        [4, 2, "x", "≥", 14, 18, 8.49, -13.31],
        [5, 6, "x", "≤", 12, "infeasible"],
        [6, 4, "x", "≥", 14, 18, 13, -5],
        [7, 9, "y", "≤", 8, "infeasible"],
        [8, 7, "y", "≥", 16, 12, 14, 2],
    ]
    assert check(rows).status == 1
