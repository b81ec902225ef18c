import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.sheets.numbers import parse_number, split_numbers


@pytest.mark.parametrize(
    ("text", "value", "place"),
    [
        ("1,250", 1.25, -3),
        ("−0.50", -0.5, -2),
        (".5", 0.5, -1),
        ("1 234,5", 1234.5, -1),
        ("1,234.5", 1234.5, -1),
        ("1.234,5", 1234.5, -1),
        ("1.000000E-03", 0.001, -9),
        ("1 · 10^−3", 0.001, -3),
        ("2,5×10⁻⁸", 2.5e-8, -9),
        ("10^(-8)", 1e-8, -8),
        ("$10^{-2}$", 0.01, -2),
        ("'7", 7, 0),
        ("-1 1/2", -1.5, -15),
    ],
)
def test_spellings(text, value, place):
    number = parse_number(text)
    assert (number.value, number.place) == (value, place)


@pytest.mark.parametrize(
    "text", ["", "-", "nan", "inf", "1e999", "1/0", "1.2.3", "1,2,3", "12 apples", "1 2"]
)
def test_not_numbers(text):
    assert parse_number(text) is None


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("[-1,25; 2]", "-1,25 2"),
        ("[-1,2]", "-1 2"),
        ("(1.5,2.5)", "1.5 2.5"),
        ("0.5-1.5", "0.5 1.5"),
        ("x0=1, dx=1e-2", "1 1e-2"),
    ],
)
def test_two_numbers_in_a_cell(text, values):
    assert [number for _, number in split_numbers(text, 2)] == values.split()


@settings(derandomize=True)
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_any_float_reads_back(value, mark):
    assert parse_number(repr(value).replace(".", mark)).value == value
