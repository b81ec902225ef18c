import random
from fractions import Fraction

import pytest
from scipy.optimize import linprog

from tests.students_simplex import NUMBER_FORMS, circuit_problem, circuit_sheet, illegal, netlist, two_phases

BRIDGE = """
kind = "circuit"
title = "A bridge"
points = { model = 1, phase_1 = 1, phase_2 = 1, tableau = 1, currents = 1, report = 0 }
[[variants]]
resistors = [["A", "C", 2, 3], ["A", "D", 3, 4], ["D", "C", 5, 1], ["C", "B", %s, 2], ["D", "B", 6, 2.5]]
"""


@pytest.fixture
def resistors(cli, tmp_path):
    def read(variant, name="bialystok/4.3"):
        assert cli("report", name, "--variant", variant, "-o", tmp_path / "report.html").status == 0
        return netlist((tmp_path / "report.html").read_text(encoding="utf-8"))

    return read


def largest_current(resistors):
    _, rows, cost = circuit_problem(resistors, random.Random(0), zero=0)
    return -linprog(cost, A_eq=[row[:-1] for row in rows], b_eq=[row[-1] for row in rows]).fun


def model_total(cli, tmp_path, name, variant):
    cli("solve", name, "--variant", variant, "-o", tmp_path / "model.csv")
    ran = cli("check", tmp_path / "model.csv", "--assignment", name, "--json")
    assert (ran.status, {f["verdict"] for item, f in ran.findings.items() if item != "comparison"}) == (
        0,
        {"correct"},
    )
    line = next(
        line for line in (tmp_path / "model.csv").read_text().splitlines() if line.startswith("Total")
    )
    return float(Fraction(line.split(",")[1]))


@pytest.mark.parametrize("variant", range(1, 51))
@pytest.mark.sweep(every=3)
def test_the_model_answer_and_another_programme_pass(cli, check, tmp_path, resistors, variant):
    rng, own = random.Random(variant), resistors(variant)
    assert model_total(cli, tmp_path, "bialystok/4.3", variant) == pytest.approx(largest_current(own))
    problem = circuit_problem(own, rng, zero=Fraction(variant % 4 > 0, 1000))
    number = list(NUMBER_FORMS.values())[variant % 3]
    ran = check(circuit_sheet(variant, *problem, two_phases(*problem[1:], variant % 2, rng), number))
    assert (ran.status, ran.json["score"]) == (0, 8)


@pytest.mark.parametrize("resistance", [1, 4])  # 4 balances the bridge
def test_an_instructors_own_netlist(cli, tmp_path, resistors, resistance):
    (path := tmp_path / "bridge.toml").write_text(BRIDGE % resistance)
    assert model_total(cli, tmp_path, path, 1) == pytest.approx(largest_current(resistors(1, path)))


def test_a_network_in_pieces_is_refused(cli, tmp_path):
    (path := tmp_path / "bridge.toml").write_text((BRIDGE % 1).replace('"B"', '"E"'))
    assert cli("solve", path, "--variant", 1, "-o", tmp_path / "a.csv").is_refusal(
        "bridge.toml", "between A and B"
    )


def test_generated_values_never_change(resistors):
    assert resistors(7) == [("A", "C", 5, 10), ("C", "B", 11, 7), ("A", "B", 12, 1), ("A", "B", 10, 8)]


@pytest.mark.parametrize("variant", range(1, 11))
@pytest.mark.sweep(every=3)
def test_an_illegal_pivot_costs_its_own_tableau(check, resistors, variant):
    problem = circuit_problem(resistors(variant), random.Random(variant))
    phases = two_phases(*problem[1:], True, random.Random(0), wrong_at=2)
    assert phases[0][2][2] == illegal(phases[0][2][0], "entering")
    ran = check(circuit_sheet(variant, *problem, phases))
    assert [(item, f["mistake"]) for item, f in ran.faults.items()] == [
        ("phase 1 / tableau 2", "wrong-entering-column")
    ]
    assert ran.findings["phase 1 / tableau 3"]["verdict"] == "follows"


@pytest.mark.parametrize(("place", "words"), [(2, "their currents"), (3, "limits")])
def test_a_wrong_programme_costs_only_the_model(check, resistors, place, words):
    own = [list(resistor) for resistor in resistors(9)]
    for resistor in own[:2]:
        resistor[place] += Fraction(1, 2)
    problem = circuit_problem(own, random.Random(0))
    ran = check(circuit_sheet(9, *problem, two_phases(*problem[1:], False, random.Random(0))))
    assert (list(ran.faults), ran.json["score"]) == (["model"], 6)
    assert words in ran.faults["model"]["message"]


def test_a_missing_law_is_named(check, resistors):
    names, rows, cost = circuit_problem(resistors(6), random.Random(0))
    rows.remove(next(row for row in rows if row[names.index("A")]))
    ran = check(circuit_sheet(6, names, rows, cost, two_phases(rows, cost, True, random.Random(0))))
    assert (list(ran.faults), "Kirchhoff" in ran.faults["model"]["message"]) == (["model"], True)


def test_rows_left_out_cost_their_share(check, resistors):
    problem = circuit_problem(resistors(3), random.Random(0))
    first, second = two_phases(*problem[1:], True, random.Random(0))
    ran = check(circuit_sheet(3, *problem, ([first[0], first[-1]], second)))
    assert next(iter(ran.faults)) == "phase 1 / tableau 1"
    assert 5.5 < ran.json["score"] < 6


@pytest.mark.parametrize("variant", range(1, 11))
@pytest.mark.sweep(every=3)
def test_a_cell_miscopied_into_the_programme_costs_only_the_model(check, resistors, variant):
    rng = random.Random(variant)
    names, rows, cost = circuit_problem(resistors(variant), rng)
    phases = two_phases(rows, cost, True, rng)
    miscopied = [list(row) for row in rows]
    rng.choice(miscopied)[rng.randrange(len(names))] += 1
    ran = check(circuit_sheet(variant, names, miscopied, cost, phases))
    assert (list(ran.faults), ran.json["score"]) == (["model"], 6)


def test_an_empty_line_does_not_end_a_matrix(cli, check, tmp_path):
    cli("solve", "bialystok/4.3", "--variant", 2, "-o", tmp_path / "model.csv")
    lines = (tmp_path / "model.csv").read_text().splitlines()
    assert check("\n".join([*lines[:5], "", *lines[5:]])).json["score"] == 8


@pytest.mark.parametrize(
    ("order", "mistake"), [((4, 3), "columns-swapped"), ((3, 3), "wrong-variable-logged")]
)
def test_the_pivots_columns_swapped_or_repeated(check, resistors, order, mistake):
    problem = circuit_problem(resistors(3), random.Random(0))
    sheet = circuit_sheet(3, *problem, two_phases(*problem[1:], False, random.Random(0)))
    for row in sheet[: sheet.index(["Faza II"])]:
        if len(row) == 5 and str(row[1]).startswith("x ="):
            row[3:] = [row[at] for at in order]
    assert [finding["mistake"] for finding in check(sheet).faults.values()] == [mistake]
