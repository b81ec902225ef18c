import pytest

from grader.checks.digits import Precision, written
from grader.sheets.grid import Cell


@pytest.mark.parametrize(
    ("column", "true", "fits"),
    [
        ("2", 2.00001, True),
        ("2", 2.118, False),
        ("2.1180", 2.11805, True),
        ("2.1180", 2.11806, False),
        ("2.5 2.499979", 2.5000004, True),
        ("2.5 2.499979", 2.4979, False),
        ("10.0001 9.99871", 10.00013, True),
        ("0.0537 7.0334e-05", 0.053692, True),
        ("-155.1", -155.062, True),
        ("-155", -155.062, False),
        ("1.11 1.115 1.11491 1.114908", 1.1143, True),
        ("1.2345678901234567", 1.234567895, True),
        ("1.2345678901234567", 1.23456792, False),
    ],
)
def test_tolerance_of_the_first_cell(column, true, fits):
    assert written([Cell(text) for text in column.split()], Precision(0.005))[0].fits(true) is fits


@pytest.mark.parametrize(
    ("text", "true", "fits"),
    [("7926700", 7926693.3, True), ("7926700", 7926593.3, False), ("7926693", 7926694, False)],
)
def test_zeros_that_end_a_large_value_may_be_rounding(text, true, fits):
    assert written([Cell(text)], Precision(0.005))[0].fits(true) is fits


@pytest.mark.parametrize(
    ("true", "fits"), [(1.23446, True), (1.23459, True), (1.23444, False), (1.23462, False)]
)
def test_a_listed_number_may_be_rounded_or_cut_off(true, fits):
    assert written([Cell("1.2345")], Precision(0.005))[0].as_listed().fits(true) is fits


@pytest.mark.parametrize(
    ("rows", "fits"), [("0.0012 0.9999 0 1 0 1", False), ("0.03 0.98 0.0012 0.9999 0.0001 1.0001", True)]
)
def test_a_round_optimum_is_no_sign_of_uneven_rounding(rows, fits):
    cells = [Cell(text) for text in rows.split()]
    short = next(n for n in written(cells, Precision(0.005), columns=2) if len(n.cell.text) < 5)
    assert short.fits(short.value + 0.003) is fits
