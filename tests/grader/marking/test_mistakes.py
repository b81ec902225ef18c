"""Telling a mistake once, its cost, and the class's ranking."""

import pytest

from grader.findings import Outcome, Verdict
from grader.mistakes.catalogue import Mistake, entries
from grader.mistakes.diagnosis import diagnosed, settled
from tests import students as s

ON_F = s.sheet(4, s.blocks(4, s.Style(methods={"secant": s.secant, "newton": s.newton_on_f})))


def test_the_ids_and_their_words_are_in_step():
    assert set(entries()) == set(Mistake)
    assert {own["within"] for own in entries().values() if "within" in own} <= set(Mistake)


def test_a_case_is_named_before_its_family_and_rivals_are_both_told():
    broad, narrow, rival = map(
        diagnosed, (Mistake.WRONG_DERIVATIVE, Mistake.DERIVATIVE_FACTOR, Mistake.STALE_SLOPE)
    )
    assert settled([broad, narrow]).mistake == "derivative-factor"
    told = settled([broad, narrow, rival]).told(Outcome(Verdict.WRONG, None))
    assert (told.mistake, told.candidates) == (None, ("derivative-factor", "stale-slope"))
    assert "constant factor" in str(told.message) and "old slope" in str(told.message)


def test_a_mistake_through_a_table_is_one_finding_with_a_hint_and_no_values(check):
    x, rows = 3.0, [["k", "x"]]
    for k in range(6):
        rows.append([k, round(x, 6)])
        x -= (x**3 - 3 * x - 5) / (3 * x**2 - 3)
    ran = check(rows, "--method", "newton-1d", "--f", "x^3 - 3x - 5", "--start", 3)
    (fault,) = ran.faults.values()
    assert (fault["item"], fault["mistake"], fault["max_points"]) == ("row 2", "newton-on-f", 5)
    assert "f′(x)/f″(x)" in fault["message"] and "1.66" not in fault["message"]
    assert (ran.json["score"], ran.json["max_score"]) == (1, 6)


@pytest.fixture
def costing(tmp_path):
    def write(line):
        text = (s.ASSIGNMENTS / "1.3.toml").read_text(encoding="utf-8")
        (tmp_path / "own.toml").write_text(f"{text}\n[mistakes]\n{line}\n", encoding="utf-8")
        return "--assignment", tmp_path / "own.toml"

    return write


@pytest.mark.parametrize(("cost", "score"), [(0, 12), (0.5, 11.5), (1.5, 10.5), (10, 9)])
def test_an_assignment_sets_the_cost_for_all_the_tables(check, costing, cost, score):
    ran = check(ON_F, *costing(f"newton-on-f = {cost}"))
    assert (ran.json["score"], [f["mistake"] for f in ran.faults.values()]) == (score, ["newton-on-f"] * 3)


def test_a_cost_has_to_be_of_a_known_mistake(check, costing):
    assert check(ON_F, *costing("newton-on-g = 1")).is_refusal("own.toml", "newton-on-g", "newton-on-f")
    assert check(ON_F, *costing("newton-on-f = -1")).is_refusal("own.toml", "mistakes.newton-on-f")


def test_the_class_is_told_its_commonest_mistake_first(cli, tmp_path):
    sheets = {"A": s.sheet(4, s.blocks(4)[:2]), "B": ON_F, "C": ON_F}
    for name, rows in sheets.items():
        (tmp_path / f"{name}.csv").write_text(s.as_csv(rows), encoding="utf-8")
    out = cli("grade", tmp_path, "-o", tmp_path / "out", "--no-pdf", "--jobs", 1).out
    assert out.index("instead of f′: 2") < out.index("An extremum left out: 1")
