"""What convicts the ε-table of a direct search that no rerun gives, and what must not."""

import numpy as np
import pytest

from tests import students_search as search
from tests.generated import data_of
from tests.grader.mistakes.test_tolerance_tables import LAB, VARIANT, searched, told


def invented(name, counts):
    """Rows that are within their ε, with the right f."""
    problem, rows = search.Problem(data_of(LAB, VARIANT), None), searched(name)
    for row, count, tolerance in zip(rows[-4:], counts, search.TOLERANCES, strict=True):
        x = problem.minimum + tolerance * np.array([0.53172, 0.21937])
        row[1:] = [str(count), *(f"{c:.8f}" for c in x), f"{problem.f(x):.3e}"]
    return rows


@pytest.mark.parametrize(
    ("name", "item", "verdict"),
    [
        ("Hooke–Jeeves", "hooke-jeeves", "wrong"),
        ("Gauss–Seidel", "gauss-seidel", "wrong"),
        ("Zangwill's method", "zangwill", "wrong"),
        ("Nelder–Mead", "nelder-mead", "correct"),
    ],
)
def test_invented_rows_are_wrong_where_they_break_a_law_of_the_method(check, name, item, verdict):
    assert told(check, invented(name, (6, 11, 15, 21)), item) == (verdict, None)


def test_a_rounded_point_shows_in_digits_far_below_the_tolerance(check):
    rows = searched("Powell's first method", carried=2, decimals=8)
    assert told(check, rows, "powell-1") == ("wrong", "rounded-too-early")


@pytest.mark.parametrize(
    ("name", "item", "expected"),
    [
        ("Nelder–Mead", "nelder-mead", ("wrong", "slip-in-one-cell")),
        ("Rosenbrock's method", "rosenbrock", ("correct", None)),
    ],
)
def test_a_lone_count_is_wrong_if_the_points_identify_the_run(check, name, item, expected):
    rows = searched(name)
    rows[-2][1] = str(int(rows[-2][1]) + 2)
    assert told(check, rows, item) == expected


def test_hooke_and_jeeves_may_probe_the_last_axis_first(check):
    problem = search.Problem(data_of(LAB, VARIANT), search.Style())
    mirrored = search.Problem(data_of(LAB, VARIANT), search.Style())
    mirrored.f, mirrored.start = (lambda x: problem.f(x[::-1])), problem.start[::-1]
    rows = search.table(problem, lambda _: (x[::-1] for x in search.hooke_jeeves(mirrored)))
    finding = check(searched("Hooke–Jeeves")[:-4] + rows).findings["hooke-jeeves"]
    assert finding["message"].startswith("Agrees with a rerun")


def test_the_value_shows_a_copied_optimum_whose_zeros_are_dropped(check):
    rows, minimum = searched("Powell's second method"), search.Problem(data_of(LAB, VARIANT), None).minimum
    for count, row in enumerate(rows[-4:], 2):
        row[1:] = [str(count), *(f"{c:g}" for c in minimum), "1.8e-20"]
    assert told(check, rows, "powell-2") == ("wrong", "optimum-in-every-row")
