"""The mistakes in ε-tables of several variables, committed by solvers that import nothing of Optigrade."""

from dataclasses import replace

import numpy as np
import pytest

from tests import students_descent as descent
from tests import students_penalties as penalties
from tests import students_search as search
from tests.fairness.multivariate.faults import SOUND, Fault
from tests.fairness.multivariate.formulas import misderived
from tests.fairness.multivariate.sheets import read_off
from tests.generated import data_of

LAB, VARIANT = "direct-search/lab", 1
EXACT = descent.Style(search=descent.brent, cap=100)


def told(check, rows, item):
    (finding,) = (own for name, own in check(rows).findings.items() if name == item)
    return finding["verdict"], finding["mistake"]


def searched(name, **changes):
    problem = search.Problem(data_of(LAB, VARIANT), search.Style(line="brent", **changes))
    head = [
        ["Assignment", LAB],
        ["Variant", VARIANT],
        [],
        ["ε", name],
        ["", "iterations", "x1", "x2", "f(x)"],
    ]
    return head + search.table(problem, search.METHODS[name])


@pytest.mark.parametrize(
    ("name", "item", "changes", "expected"),
    [
        ("Nelder–Mead", "nelder-mead", {"fault": "expanded from f"}, ("wrong", "expansion-from-value")),
        ("Nelder–Mead", "nelder-mead", {"simplex": "centred", "first": 0}, ("correct", None)),
        ("Rosenbrock's method", "rosenbrock", {"fault": "no rotation"}, ("wrong", "never-rotates")),
        ("Rosenbrock's method", "rosenbrock", {"step": 1.0, "rotate": "each-tried"}, ("wrong", None)),
        ("Rosenbrock's method", "rosenbrock", {"steps": "move"}, ("correct", None)),
        ("Hooke–Jeeves", "hooke-jeeves", {"jump": "jump"}, ("correct", None)),
        ("Powell's second method", "powell-2", {"closing": False}, ("correct", None)),
    ],
)
def test_a_direct_search_is_wrong_only_if_a_faulty_run_gives_its_rows(check, name, item, changes, expected):
    assert told(check, searched(name, **changes), item) == expected


@np.errstate(all="ignore")
def descended(style=EXACT, fault=None, method=descent.FR, variant=4):
    given = descent.given("2.4", variant)
    f = descent.function(given["f"], 2)
    f = misderived(f, fault) if fault else f
    x = np.array(given["start"], float)
    if method == "fminunc":
        hits = descent.fminunc(f, x, style)
    else:
        hits = descent.first_rows(descent.descend(f, x, method, style), style.cap)
    found = [hit and (hit[0], [*hit[1], f.value(hit[1])]) for hit in hits]
    return [
        *(["Assignment", "bialystok/2.4"], ["Variant", variant], []),
        *descent.formulas("Gradient", [[entry] for entry in f.gradient_formulas], style),
        *descent.declarations(style),
        *descent.table(method, ["x1", "x2", "f(x)"], found, ".8f"),
    ]


CONJUGATE = "start 1 / Fletcher–Reeves"


def test_a_confined_step_is_named(check):
    assert told(check, descended(replace(EXACT, longest=0.01)), CONJUGATE) == ("wrong", "step-confined")


DFP = "start 1 / Davidon–Fletcher–Powell"
BY_NEWTON = replace(EXACT, search=descent.newton_search, end="right")


@pytest.mark.parametrize(
    ("variant", "style", "expected"),
    [
        (1, replace(BY_NEWTON, longest=1), ("wrong", "step-confined")),
        (4, replace(EXACT, carried=2), ("wrong", "rounded-too-early")),
        (4, replace(EXACT, restart=2, fault="wrong sign in the update"), ("wrong", "wrong-update")),
        (4, replace(EXACT, restart=3), ("correct", None)),
    ],
)
def test_dfp_is_run_again_with_the_students_own_line_search(check, variant, style, expected):
    assert told(check, descended(style, method=descent.DFP, variant=variant), DFP) == expected


@pytest.mark.parametrize(("dashes", "verdict"), [(2, "wrong"), (4, "review")])
def test_dashes_are_wrong_only_under_rows_that_show_the_program(check, dashes, verdict):
    rows = descended(method=descent.STEEPEST, variant=10)
    for row in rows[-dashes:]:
        row[1:] = "----"
    assert told(check, rows, "start 1 / Steepest descent") == (verdict, None)


def test_no_method_is_told_from_another_on_one_line(check):
    f, style = descent.function(descent.given("2.4", 11)["f"], 2), replace(EXACT, search=descent.model_step)
    hits = descent.first_rows(descent.descend(f, np.array([1.2, 0]), descent.DFP, style), style.cap)
    found = [(n, [*x, f.value(x)]) for n, x in hits]
    rows = [["Assignment", "bialystok/2.4"], ["Variant", 11], [], ["Start", 1.2, 0]]
    rows += descent.table(descent.DFP, ["x1", "x2", "f(x)"], found, ".6f")
    assert told(check, rows, "start 2 / Davidon–Fletcher–Powell") == ("correct", None)


def test_scipys_bfgs_is_run_again(check):
    rows = descended(method="fminunc")
    assert told(check, rows, "start 1 / fminunc") == ("correct", None)
    for row in rows[-5:]:
        row[1] += 3
    assert told(check, rows, "start 1 / fminunc") == ("wrong", "wrong-counter")


@pytest.mark.parametrize(
    ("change", "mistake"),
    [
        (lambda n, x, y, f: (2 * n, x, y, f), "wrong-counter"),
        (lambda n, x, y, f: (n, y, x, f), "columns-swapped"),
        (lambda n, x, y, f: (n, x, x, f), "wrong-variable-logged"),
        (lambda n, x, y, f: (n, x + 0.3, y, f + 1), None),
    ],
)
def test_a_sound_run_written_down_wrongly(check, change, mistake):
    rows = descended()
    for row in rows[-5:]:
        row[1:] = change(*row[1:])
    assert told(check, rows, CONJUGATE) == ("wrong", mistake)


def test_a_wrong_gradient_is_named_and_costs_once(check):
    rows = descended(
        replace(EXACT, search=descent.newton_search, end="zero"), Fault(None, "factor of a term", 2)
    )
    true = descent.function(descent.given("2.4", 4)["f"], 2)
    rows[5:5] = descent.formulas("Hessian", true.hessian_formulas, EXACT)
    assert told(check, rows, "gradient") == ("wrong", "derivative-factor")
    assert told(check, rows, CONJUGATE) == ("follows", None)


def test_shifts_that_never_move_are_named(check):
    problem, style = penalties.Problem(4), penalties.Style(shifted=(10, 2), moves_shifts=False)
    rows = [["Assignment", "bialystok/3.3"], ["Variant", 4], []]
    rows += penalties.penalty_table(problem, problem.start, style)
    assert told(check, rows, "Shifted penalty, from the given start") == ("wrong", "shift-not-updated")


@np.errstate(all="ignore")
def from_starts(variant, method, starts, style, digits, fault=SOUND):
    f = descent.function(descent.given("2.4", variant)["f"], 2)
    rows = [["Assignment", "bialystok/2.4"], ["Variant", variant], [], *descent.declarations(style)]
    for start in starts:
        run = ((x, (f.value(x),), g) for x, g, _ in descent.strides(f, np.array(start, float), method, style))
        hits = read_off(run, descent.TOLERANCES, style.cap, fault, (0,))
        found = [hit and (hit.count, [*hit.x, *hit.values]) for hit in hits]
        rows += [["Start", *start], *descent.table(method, ["x1", "x2", "f(x)"], found, digits), []]
    return rows


def named_in(check, rows):
    return [own["mistake"] for own in check(rows).findings.values() if own["verdict"] == "wrong"]


def test_a_step_too_many_is_named_where_it_moves_x_very_little(check):
    case = 4, descent.STEEPEST, [(-2, 2)], EXACT, ".6f"
    assert named_in(check, from_starts(*case, Fault("wrong-number-of-steps"))) == ["wrong-number-of-steps"]
    assert named_in(check, from_starts(*case)) == []


def test_the_evidence_of_two_starts_adds_up(check):
    style = replace(EXACT, search=descent.golden, stride=0.5, tolerance=1e-6, longest=1)
    starts = [(-1.2, 1), (-2.2, 0)]
    for start in starts:
        assert named_in(check, from_starts(1, descent.DFP, [start], style, ".4f")) == []
    assert named_in(check, from_starts(1, descent.DFP, starts, style, ".4f")) == ["step-confined"] * 2


def test_a_tie_of_vertices_may_save_fminsearch_a_step(check):
    f = descent.function(descent.given("2.4", 12)["f"], 2)
    found = [(n, [*x, f.value(x)]) for n, x in descent.fminsearch(f, np.array([0.5, 0.5]), EXACT)]
    rows = [["Assignment", "bialystok/2.4"], ["Variant", 12], [], *descent.declarations(EXACT)]
    rows += [["Start", 0.5, 0.5], *descent.table("fminsearch", ["x1", "x2", "f(x)"], found, ".5f")]
    assert named_in(check, rows) == []


def test_rows_with_one_count_do_not_show_how_steps_are_counted(check):
    rows = from_starts(4, descent.NEWTON, [(3.02, 2.02)], replace(EXACT, full_steps=True), ".12f")
    first, *later = rows[-6:-1]
    for row in later:
        row[1:] = [first[1] + 2, *later[-1][2:]]
    assert "slip-in-one-cell" not in named_in(check, rows)
