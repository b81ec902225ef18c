import json

import pytest

from tests import students_portfolio as s

STYLES = list({**s.STYLES, **s.LOOSE_STYLES}.values())
NUMERIC_POINTS = 11


def model(cli, tmp_path, variant):
    cli("solve", "taganrog/portfolio", "--variant", variant, "-o", tmp_path / "model.json")
    return json.loads((tmp_path / "model.json").read_text(encoding="utf-8"))["rows"]


def summary(rows):
    return [row for row in rows if row[:1] in ([1], [2], [3])]


@pytest.mark.parametrize("variant", range(1, 71))
def test_the_optima_are_an_independent_solvers_and_its_sheet_passes(cli, check, tmp_path, variant):
    rows = model(cli, tmp_path, variant)
    target = next(row[1] for row in rows if row[:1] == ["Required income R"])
    first, second, third = summary(rows)
    *values, x = s.optima(variant, target)
    assert [first[-2], second[-2], third[-1]] == pytest.approx(values, rel=1e-5)
    assert third[1:-2] == pytest.approx(list(x), abs=1e-4 * sum(x))
    for sheet in (rows, s.sheet(variant, STYLES[variant % len(STYLES)])):
        assert check(sheet).json["score"] == NUMERIC_POINTS


@pytest.mark.parametrize("variant", [1, 4, 13, 39])
@pytest.mark.parametrize(
    ("fault", "mistake"),
    [("t-minus-1", "divided-by-t-minus-1"), ("full-covariance", "full-covariance")],
)
def test_a_wrong_formula_is_named_and_what_follows_passes(check, variant, fault, mistake):
    faults = check(s.sheet(variant, "exact", fault=fault)).faults
    assert [finding["mistake"] for finding in faults.values()] == [mistake]


def test_the_second_best_security_is_not_rounding(cli, check, tmp_path):
    rows = model(cli, tmp_path, 13)  # the means are 0.112 and 0.106
    summary(rows)[1][1:] = [0, 182, 208, 0, 130, 0, 266.292, 59188.164]
    assert list(check(rows).faults) == ["model 2 / x"]


@pytest.mark.parametrize("column", range(1, 9))
def test_a_typing_error_costs_its_own_part(cli, check, tmp_path, column):
    rows = model(cli, tmp_path, 1)
    summary(rows)[2][column] += 7
    assert list(check(rows).faults) == [f"model 3 / {'xxxxxxEV'[column - 1]}"]


def test_shares_and_a_table_on_its_side(cli, check, tmp_path):
    rows = model(cli, tmp_path, 2)
    for row in summary(rows):
        row[1:7] = [x / 200 for x in row[1:7]]
    assert check([*rows[:-4], *map(list, zip(*rows[-4:], strict=True))]).json["score"] == NUMERIC_POINTS


@pytest.mark.parametrize("variant", [1, 39, 63])
def test_the_report_has_five_sections_and_twelve_answers(cli, tmp_path, variant):
    assert cli("report", "taganrog/portfolio", "--variant", variant, "-o", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    answers = page.rpartition("<ol>")[2].partition("</ol>")[0]
    assert (page.count("<h2>") - 1, answers.count("<li>"), "nan" in answers) == (5, 12, False)
