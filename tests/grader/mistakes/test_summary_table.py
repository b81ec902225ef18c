"""Mistakes in the independent solver's portfolios."""

import pytest

from tests.fairness import portfolio
from tests.students_portfolio import Style, lay_out

STYLE = Style(estimates=4, decimals=3, significant=4, target="round")


@pytest.fixture
def faults(check):
    def invoke(*forms):
        variant, sheet = portfolio.solve(4, STYLE, 0.8, dict.fromkeys(forms, 4))
        return check(lay_out(variant, STYLE, sheet.moments, sheet.target, sheet.table)).faults.values()

    return invoke


@pytest.mark.parametrize(
    "forms",
    [
        (),
        ("coarse",),
        ("covariance-sign",),
        ("return-miscopied",),
        ("period-lost",),
        ("table-slip",),
        ("totals-swapped",),
        ("securities-swapped",),
        ("income-twice",),
        ("income-negated",),
        ("deviation", "all-pairs"),
    ],
)
def test_just_the_planted_mistakes_are_named(faults, forms):
    named = {finding["mistake"] for finding in faults(*forms)}
    assert named - {None} == {portfolio.FORMS[form][0] for form in forms} - {None}
    assert bool(named) == bool(forms)


def test_a_copy_of_the_returns_is_not_taken_for_a_model_that_is_left_out(check):
    style = Style(copies_returns=True)
    variant, sheet = portfolio.solve(4, style, 0.8, {"model-left-out": 0})
    found = check(lay_out(variant, style, sheet.moments, sheet.target, sheet.table)).faults
    assert [finding["verdict"] for finding in found.values()] == ["missing"]
