"""Tasks 2.4 and 3.3, against solvers that import nothing of Optigrade."""

import random
from copy import deepcopy
from functools import cache

import pytest

from tests import students_descent, students_penalties

SOLVERS = {"2.4": students_descent, "3.3": students_penalties}
NUMERIC_POINTS = {"2.4": 12, "3.3": 8}
# Each variant once, and so each style at least once.
CASES = [
    (task, variant, list(solver.STYLES)[variant % len(solver.STYLES)])
    for task, solver in SOLVERS.items()
    for variant in range(1, 17)
]


@cache
def _sheet(task, variant, style):
    return SOLVERS[task].sheet(variant, SOLVERS[task].STYLES[style])


def sheet(*case):
    return deepcopy(_sheet(*case))


def tables(rows):
    return [rows[at + 2 : at + 7] for at, row in enumerate(rows) if row[:1] == ["eps"]]


def invent(table, rng):
    """Rising counts and points that close in on the true end, as if written knowing the answer."""
    count, end = 0, table[-1][2:]
    for row in table:
        count += rng.randrange(1, 6)
        row[1:] = [count, *(round(v + rng.choice((-1, 1)) * rng.uniform(1, 5) * row[0], 6) for v in end)]


@pytest.mark.parametrize(("task", "variant", "style"), CASES)
@pytest.mark.sweep(every=3)
def test_true_runs_pass_and_an_invented_table_does_not(check, task, variant, style):
    rows, rng = sheet(task, variant, style), random.Random(variant)
    ran = check(rows)
    assert (ran.status, ran.json["score"]) == (0, NUMERIC_POINTS[task])
    at, table = rng.choice([(at, table) for at, table in enumerate(tables(rows)) if table[-1][1] != "-"])
    invent(table, rng)
    items = [item for item in ran.findings if not item.endswith(("gradient", "hessian", "feasibility"))]
    assert check(rows).findings[items[at]]["verdict"] == "wrong"


def with_the_optimum_in_every_row(style):
    rows = sheet("2.4", 4, style)
    table = tables(rows)[3]  # one whose loosest row differs from the last in the digits written
    for row in table:
        row[2:] = table[-1][2:]
    return rows


def test_the_optimum_in_every_row_is_named(check):
    faults = check(with_the_optimum_in_every_row("goldstein")).faults.values()
    assert [(f["mistake"], f["points"]) for f in faults] == [("optimum-in-every-row", 0)]


def test_one_point_in_every_row_awaits_review_where_no_rerun_can_tell(check):
    ran = check(with_the_optimum_in_every_row("goldstein undeclared"))
    doubts = [f["verdict"] for f in ran.findings.values() if "the same point" in f["message"]]
    assert (doubts, ran.json["score"]) == (["review"], 11)


def test_another_methods_rows_are_named(check):
    rows = sheet("2.4", 3, "golden section")
    steepest, _, newton = tables(rows)[2:5]
    for row, other in zip(steepest, newton, strict=True):
        row[:] = other
    assert [f["mistake"] for f in check(rows).faults.values()] == ["another-method"]


def test_a_hessian_of_ones_own_wrong_gradient_follows(check):
    rows = sheet("2.4", 12, "goldstein")
    rows[3][1], rows[5][1] = "2 exp(x1) - 1", "exp(x1) * 2"
    found = check(rows).findings
    assert (found["gradient"]["points"], found["hessian"]["verdict"]) == (0.5, "follows")
    rows[3][1] = "(e^(2x1) - e^x1) / e^x1"
    found = check(rows).findings
    assert (found["gradient"]["verdict"], found["hessian"]["points"]) == ("correct", 0.75)


def test_one_start_is_not_two(check):
    rows = sheet("2.4", 12, "goldstein")
    first, second = (at for at, row in enumerate(rows) if row[:1] == ["Start"])
    ran = check([*rows[:second], *rows[first:second]])
    assert {item.partition(" / ")[0] for item in ran.faults} == {"start 2"}
    assert ran.json["score"] == 7


def test_a_start_outside_the_region_costs_the_interior_table(check):
    rows = sheet("3.3", 16, "logarithmic")
    next(row for row in rows if row[:1] == ["Start"])[1:] = [2, 2]
    assert any("not strictly inside" in f["message"] for f in check(rows).faults.values())
