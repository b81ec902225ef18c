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
