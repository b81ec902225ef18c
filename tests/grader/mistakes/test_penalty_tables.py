"""What convicts the table of a penalty method, and what must not. The solvers import nothing of Optigrade."""

from dataclasses import replace

import numpy as np
import pytest

from tests import students_penalties as solver
from tests.fairness.multivariate.faults import SOUND, Fault
from tests.fairness.multivariate.runs import Region, stages
from tests.fairness.multivariate.sheets import read_off
from tests.fairness.penalties import BARRIERS
from tests.students import TOLERANCES
from tests.students_descent import given, table

STYLE = solver.Style(interior=(1, 0.25), shifted=(10, 2), digits=".8f")
INTERIOR, SHIFTED = "Interior penalty", "Shifted penalty, from the given start"


def sheet(variant, item, fault=SOUND, style=STYLE, *, declared=None):
    problem, is_interior = given("3.3", variant), item == INTERIOR
    start, schedule = (
        (problem["inside"], style.interior) if is_interior else (problem["start"], style.shifted)
    )
    region, x = Region(problem["f"], problem["constraints"], fault), np.array(start, float)

    def run(before):
        method = BARRIERS[style.barrier] if is_interior else "shifted-penalty"
        for x, value, penalised, _ in stages(region, before, method, schedule, style, fault):
            yield x, (value, penalised), x - before
            before = x

    with np.errstate(all="ignore"):
        hits = read_off(run(x), TOLERANCES, style.cap, fault, (region.f.value(x),))
    found = [hit and (hit.count, [*hit.x, *hit.values]) for hit in hits]
    lines = [["Barrier", style.barrier] if is_interior else ["eta", style.eta]]
    lines += [["rho", declared or schedule[0]], ["Factor", schedule[1]]]
    rows = table(item.partition(",")[0], ["x1", "x2", "f(x)", "fK(x)"], found, style.digits)
    return [
        ["Assignment", "bialystok/3.3"],
        ["Variant", variant],
        [],
        ["Start", *start],
        *lines * style.declares,
        *rows,
    ]


def told(check, rows, item):
    finding = check(rows).findings[item]
    return finding["verdict"], finding["mistake"]


@pytest.mark.parametrize(
    ("variant", "item", "fault", "mistake"),
    [
        (16, INTERIOR, Fault("wrong-number-of-steps"), "wrong-number-of-steps"),
        (16, INTERIOR, Fault("wrong-stop-test", "square of the estimate tested"), "wrong-stop-test"),
        (11, SHIFTED, Fault("shift-not-updated"), "shift-not-updated"),
    ],
)
def test_a_mistake_is_named_with_no_schedule_declared(check, variant, item, fault, mistake):
    style = replace(STYLE, declares=False)
    assert told(check, sheet(variant, item, fault, style), item) == ("wrong", mistake)
    assert told(check, sheet(variant, item, style=style), item) == ("correct", None)


def test_a_wrong_gradient_leaves_the_stages_unfinished(check):
    rows = sheet(11, INTERIOR, Fault("derivative-term-lost", "term lost", 1), replace(STYLE, declares=False))
    assert told(check, rows, INTERIOR)[0] == "wrong"


@pytest.mark.parametrize(("kept", "verdict"), [(1, "wrong"), (4, "correct")])
def test_a_dash_is_false_unless_the_run_may_have_ended(check, kept, verdict):
    rows = sheet(16, INTERIOR)
    for row in rows[kept - 5 :]:
        row[1:] = ["-"] * 5
    assert told(check, rows, INTERIOR) == (verdict, None)


def test_shifts_may_hold_an_honest_run_outside_the_region(check):
    style = replace(STYLE, shifted=(100, 1), declares=False)
    rows = sheet(5, SHIFTED, style=style)
    assert rows[-1][2] < -0.55
    assert told(check, rows, SHIFTED)[0] != "wrong"


def test_a_shifted_penalty_may_lack_its_half(check):
    assert told(check, sheet(7, SHIFTED, declared=5), SHIFTED) == ("correct", None)


def test_two_iterations_at_one_point_have_met_the_next_tolerance(check):
    found = [(count, [1.0, 1.0, 1.0]) for count in (4, 5, 6, 8, 9)]
    rows = [
        ["Assignment", "bialystok/3.3"],
        ["Variant", 16],
        [],
        *table("fmincon SQP", ["x1", "x2", "f(x)"], found, ".6f"),
    ]
    for row in rows[-5:]:
        row[2:] = ["0.999999", "1.000001", "1.000002"]
    assert [f["mistake"] for f in check(rows).faults.values() if f["verdict"] == "wrong"] == [
        "optimum-in-every-row"
    ]


def test_a_step_too_many_is_named_where_the_rerun_ends_before_the_table(check):
    style = replace(STYLE, barrier="inverse", interior=(10, 0.2))
    assert told(check, sheet(12, INTERIOR, Fault("wrong-number-of-steps"), style), INTERIOR) == (
        "wrong",
        "wrong-number-of-steps",
    )
    assert told(check, sheet(12, INTERIOR, style=style), INTERIOR) == ("correct", None)


@pytest.mark.parametrize("is_jammed", [False, True])
def test_the_first_shifts_in_fk_tell_a_lost_update_from_a_jam(check, is_jammed):
    rows = sheet(13, SHIFTED, Fault("shift-not-updated"), replace(STYLE, shifted=(100, 1), eta=0.1))
    if is_jammed:
        for row in rows[-5:]:
            row[-1] = row[-2]  # the new η leaves no penalty at the first point
    assert (told(check, rows, SHIFTED) == ("wrong", "shift-not-updated")) != is_jammed


def test_a_run_does_not_return_to_one_point_twice(check):
    rows = sheet(12, SHIFTED, style=replace(STYLE, shifted=(100, 2), cap=30, declares=False))
    assert told(check, rows, SHIFTED)[0] == "correct"
    filled = [row for row in rows[-5:] if row[1] != "-"]
    for row in filled:
        row[2:] = filled[-1][2:]
    assert told(check, rows, SHIFTED)[0] == "wrong"


@pytest.mark.parametrize("has_twin", [False, True])
def test_a_limit_on_stages_excuses_no_dash_that_the_other_start_gets_past(check, has_twin):
    rows = sheet(10, SHIFTED, style=replace(STYLE, shifted=(5, 3), eta=1))
    twin = [["Start", *given("3.3", 10)["inside"]], *(list(row) for row in rows[4:]), []]
    for row in rows[-2:]:
        row[1:] = ["-"] * 5
    rows[3:3] = twin * has_twin
    assert told(check, rows, SHIFTED)[0] == ("wrong" if has_twin else "correct")
