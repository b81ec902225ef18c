"""Right tableaux as other courses write them."""

import pytest

from tests.books import fractions
from tests.grader.tasks.test_tableaux import PLANT, path, stated, text, verdicts

DIET = stated("7x1 + 4x2 + 3x3", "3x2 + 2x3 >= 22; 2x1 + 3x2 >= 19; 3x1 + x2 + 2x3 <= 30")


def passes(check, tableaux, method, problem):
    return verdicts(check(text(tableaux), "--method", method, *problem)) == "c" * (len(tableaux) + 1)


def with_big_m(m):
    rows = fractions("0 3 2 -1 0 0 1 0 0 22; 2 3 0 0 -1 0 0 1 0 19; 3 1 2 0 0 1 0 0 1 30")
    costs = zip([7, 4, 3, 0, 0, 0, m, m, m, 0], *rows, strict=True)
    return [*rows, [cost - m * sum(column) for cost, *column in costs]]


@pytest.mark.parametrize("m", [50, 10**5])
def test_any_number_may_stand_for_m_and_an_artificial_may_enter_again(check, m):
    pivots = (1, 0), (2, 2), (0, 7), (0, 1), (1, 3), (1, 5), (2, 4)
    assert passes(check, path(*pivots, first=with_big_m(m)), "simplex", DIET)


@pytest.mark.parametrize("cut", ["0 -1/3 -2/3 1 -2/3", "0 1/3 2/3 -1 2/3"])
def test_a_cut_may_come_from_the_row_of_f_and_have_a_surplus(check, cut):
    relaxed = path((0, 0), first=fractions("3 2 1 7; -5 -1 0 0"))
    wider = fractions(f"1 2/3 1/3 0 7/3; {cut}; 0 7/3 5/3 0 35/3")
    problem = stated("5x1 + x2", "3x1 + 2x2 <= 7", "--maximize")
    assert passes(check, [*relaxed, *path((1, 2), first=wider)], "gomory", problem)


def test_a_row_that_is_at_least_zero_may_be_negated(check):
    first = fractions("-1 1 1 0 0; 1 1 0 1 6; -1 -2 0 0 0")
    problem = stated("x1 + 2x2", "x1 - x2 >= 0; x1 + x2 <= 6", "--maximize")
    assert passes(check, path((0, 1), (1, 0), first=first), "simplex", problem)


def test_the_dual_method_may_first_show_its_rows_before_they_are_negated(check):
    shown = fractions("5 1 -1 0 12; 3 1 0 -1 10; 8 9 0 0 0")
    first = [*([-a for a in row] for row in shown[:-1]), shown[-1]]
    problem = stated("8x1 + 9x2", "5x1 + x2 >= 12; 3x1 + x2 >= 10")
    assert passes(check, [shown, *path((1, 0), first=first)], "dual-simplex", problem)


def test_the_corner_may_leave_out_the_constant_of_f_but_the_result_may_not(check):
    table, problem = text(path((1, 1), (0, 0))), ("--f", "3x1 + 5x2 + 10", *PLANT[2:])
    for value, faults in ((36, []), (26, ["result"])):
        ran = check(f"{table}\n\nx* = (4.5; 2.5)\nf* = {value}", "--method", "simplex", *problem)
        assert list(ran.faults) == faults


@pytest.mark.parametrize(("cell", "expected"), [("7-250", "cc"), ("8-250", "wc")])
def test_a_cost_may_be_left_as_a_sum_where_m_is_a_number(check, cell, expected):
    table = text(path((1, 0), first=with_big_m(50))).replace("-243", cell, 1)
    assert cell in table
    assert verdicts(check(table, "--method", "simplex", *DIET))[:2] == expected
