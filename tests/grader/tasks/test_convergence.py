import datetime
from dataclasses import replace

import pytest

from tests import students as s

# Rows of a block: kind, parameters, interval, Newton's start, two header rows, then one row for each ε.
KIND, PARAMETERS, INTERVAL, START, FIRST = 0, 1, 2, 3, 6
STYLES = {
    "the book's": s.Style(),
    "four decimals, -f": s.Style(digits=".4f", negates=True, language="pl"),
    "six significant digits": s.Style(digits=".6g", language="ru"),
    "full precision": s.Style({"davidon": s.davidon, "secant": s.secant}, digits=".17g"),
    "explicit inverse": s.Style({"davidon": s.davidon_by_inverse, "newton": s.newton}, digits=".10f"),
    "two-point secant": s.Style({"newton": s.newton, "secant": s.two_point_secant}),
    "error by the step": s.Style(estimate=s.by_step),
    "fminbnd's trial points": s.Style(bounded=s.fminbnd_by_trials),
    "undeclared start at a": s.Style(start=0.0, declares_start=False),
    "declared odd start": s.Style(start=0.37),
}


@pytest.mark.parametrize("variant", range(1, 22))
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.sweep(every=2)
def test_correct_work_keeps_every_point(check, style, variant):
    chosen = replace(STYLES[style], seed=list(STYLES).index(style))
    ran = check(s.sheet(variant, s.blocks(variant, chosen), chosen.language))
    assert (ran.status, ran.json["score"], ran.json["pending"], ran.json["max_score"]) == (0, 12, 3, 15)


def test_the_variation_is_named(check):
    ran = check(s.sheet(4, s.blocks(4, STYLES["two-point secant"])))
    assert "last two points" in ran.findings["minimum 1 / Secant"]["message"]


def test_one_variation_must_explain_the_whole_column(check):
    falsi, two_point = s.blocks(4), s.blocks(4, s.Style({"secant": s.two_point_secant, "newton": s.newton}))
    falsi[0][-2:] = two_point[0][-2:]
    assert list(check(s.sheet(4, falsi)).faults) == ["minimum 1 / Secant"]


def only_faults(ran):
    return {item: (fault["mistake"], fault["points"]) for item, fault in ran.faults.items()}


def test_newton_on_f(check):
    ran = check(s.sheet(5, s.blocks(5, s.Style({"secant": s.secant, "newton": s.newton_on_f}))))
    assert only_faults(ran) == {
        f"{e} / Newton": ("newton-on-f", 0) for e in ("minimum 1", "maximum 1", "minimum 2")
    }


def test_another_variant(check):
    ran = check(s.sheet(7, s.blocks(8)))
    assert (ran.json["score"], {f["mistake"] for f in ran.faults.values()}) == (0, {"another-variant"})


def test_another_method_under_the_name(check):
    ran = check(s.sheet(4, s.blocks(4, s.Style({"secant": s.davidon, "newton": s.newton}))))
    assert only_faults(ran)["minimum 1 / Secant"] == ("another-method", 0)


def test_optimum_in_every_row(check):
    parts = s.blocks(4)
    for row in parts[2][FIRST:]:
        row[2:4] = parts[2][-1][2:4]
    assert only_faults(check(s.sheet(4, parts))) == {"minimum 2 / Secant": ("optimum-in-every-row", 0)}


@pytest.mark.parametrize(("left_out", "name"), [(0, "minimum 1"), (1, "maximum 1"), (2, "minimum 2")])
def test_extremum_left_out(check, left_out, name):
    parts = s.blocks(6)
    del parts[left_out]
    ran = check([["Group", 3], ["Date", "2024-03-01"], *s.sheet(6, parts)])
    assert ran.json["score"] == 8
    assert {(item.split(" / ")[0], f["verdict"]) for item, f in ran.faults.items()} == {(name, "missing")}


def test_a_copied_block_does_not_stand_in_for_another(check):
    first, second, _ = s.blocks(6)
    assert check(s.sheet(6, [first, second, first])).json["score"] == 8


def with_pick(variant, index, pick):
    picks = s.choices(variant, 0)
    picks[index] = pick
    return s.sheet(variant, s.blocks(variant, picks=picks))


def test_narrow_interval_costs_the_interval_alone(check):
    ran = check(with_pick(4, 2, (1.6, 0.1)))
    assert only_faults(ran) == {"minimum 2 / interval": ("interval-too-narrow", 0)}
    assert ran.findings["minimum 2 / Secant"]["verdict"] == "follows"


def test_overlap_costs_one_interval(check):
    ran = check(s.sheet(4, s.blocks(4, picks=[(-1.5, 0.75), (-0.6, 0.25), (1.5, 0.25)])))
    assert only_faults(ran) == {"minimum 1 / interval": ("intervals-overlap", 0)}


def test_intervals_may_share_an_end(check):
    assert check(s.sheet(4, s.blocks(4, picks=[(-1.4, 0.4), (-0.6, 0.4), (1.5, 0.25)]))).json["score"] == 12


@pytest.mark.parametrize("row", [PARAMETERS, INTERVAL])
def test_interval_that_does_not_follow(check, row):
    parts = s.blocks(4)
    parts[1][row][1] -= 0.02
    assert only_faults(check(s.sheet(4, parts))) == {"maximum 1 / interval": (None, 0)}


def test_wrong_kind(check):
    parts = s.blocks(4)
    parts[1][KIND][1] = "minimum"
    assert only_faults(check(s.sheet(4, parts))) == {"maximum 1 / interval": ("wrong-kind", 0.5)}


def test_declared_start_that_was_not_used(check):
    parts = s.blocks(4)
    parts[2][START][1] = parts[2][INTERVAL][2]
    assert only_faults(check(s.sheet(4, parts))) == {"minimum 2 / Newton": (None, 0.8)}


def test_unusual_undeclared_start_is_never_wrong(check):
    ran = check(s.sheet(4, s.blocks(4, s.Style(start=0.8371, declares_start=False))))
    assert not ran.faults and ran.json["pending"] > 3


def test_false_claim_of_no_convergence(check):
    parts = s.blocks(4)
    for row in parts[0][FIRST:]:
        row[1:4] = ["did not converge", "", ""]
    assert only_faults(check(s.sheet(4, parts))) == {"minimum 1 / Secant": (None, 0)}


@pytest.mark.parametrize(("text", "verdict"), [("", "missing"), ("oops", "unreadable")])
def test_one_unusable_cell_costs_its_row(check, text, verdict):
    parts = s.blocks(4)
    parts[0][FIRST][2] = text
    (fault,) = check(s.sheet(4, parts)).faults.values()
    assert (fault["verdict"], fault["points"], fault["where"]) == (verdict, 0.8, "lab1.csv, C10")


def test_number_turned_into_a_date_goes_to_review(cli, tmp_path):
    parts = s.blocks(4)
    parts[2][FIRST][2] = datetime.date(2024, 6, 1)
    s.save_workbook(tmp_path / "lab.xlsx", s.sheet(4, parts))
    ran = cli("check", tmp_path / "lab.xlsx", "--json")
    assert (ran.status, ran.json["score"], ran.json["pending"]) == (0, 11, 4)


def test_table_in_an_unknown_layout_goes_to_review(check):
    parts = s.blocks(4)
    del parts[1][FIRST - 2 : FIRST]
    ran = check(s.sheet(4, parts))
    assert (ran.status, ran.json["score"], ran.json["pending"]) == (0, 9, 6)


def test_same_method_twice_counts_once(check):
    parts = s.blocks(4)
    for row in parts[0][FIRST - 2 :]:
        row[4:7] = row[1:4]
    assert [f["verdict"] for f in check(s.sheet(4, parts)).faults.values()] == ["missing"]


def test_method_outside_the_task(check):
    parts = s.blocks(4)
    parts[0][FIRST - 2][1] = "Golden section"
    assert list(check(s.sheet(4, parts)).faults) == ["minimum 1 / Golden section"]


def test_unnamed_method_is_inferred(check):
    parts = s.blocks(4)
    parts[0][FIRST - 2][1] = "Method ..."
    assert check(s.sheet(4, parts)).findings["minimum 1 / Secant"]["verdict"] == "correct"


def test_start_at_the_optimum_is_noted_and_free(check):
    ran = check(with_pick(4, 0, (-1.5, 0.25)))
    assert ran.json["score"] == 12 and "at the optimum" in ran.json["notes"][0]


def test_disclosure_changes_words_but_not_marks(check):
    parts = s.blocks(4)
    right = parts[0][FIRST][2]
    parts[0][FIRST][2] = -1.234567
    runs = {level: check(s.sheet(4, parts), "--disclosure", level) for level in ("verdict", "hint", "full")}
    assert (
        len({str([(f["verdict"], f["points"]) for f in ran.json["findings"]]) for ran in runs.values()}) == 1
    )
    assert [str(right)[:6].lstrip("-") in ran.out for ran in runs.values()] == [False, False, True]
    assert ["C10" in ran.out for ran in runs.values()] == [False, True, True]
    assert check(s.sheet(4, parts)).out == runs["hint"].out


def test_numbers_without_counts_do_not_pass_as_a_run_that_never_converged(check):
    parts = s.blocks(4)
    for row in parts[0][FIRST:]:
        row[1:4] = ["", 99.1234, 77.1234]
    assert only_faults(check(s.sheet(4, parts))) == {"minimum 1 / Secant": (None, 0)}


# In variants 7 and 17 |f′| is within 4% of ε, and forward differences really do need the further step.
@pytest.mark.parametrize("variant", [variant for variant in range(1, 22) if variant not in (7, 17)])
def test_a_slipped_count_is_not_excused_by_a_convention_used_once(check, variant):
    parts = s.blocks(variant, s.Style(digits=".4f"))
    parts[0][-1][4] += 1
    assert only_faults(check(s.sheet(variant, parts))) == {"minimum 1 / Newton": ("slip-in-one-cell", 0.8)}


def test_davidon_on_an_interval_symmetric_about_the_extremum(check):
    picks = [(0.9, 0.25), (3.0, 0.5), (5.1, 0.25)]
    style = s.Style({"davidon": s.davidon, "secant": s.secant})
    assert check(s.sheet(11, s.blocks(11, style, picks))).json["score"] == 12


def test_wrong_values_alone_keep_the_runs_share(check):
    parts = s.blocks(4)
    for row in parts[0][FIRST:]:
        row[3] += 1
    assert only_faults(check(s.sheet(4, parts))) == {"minimum 1 / Secant": (None, 0.6)}


@pytest.mark.parametrize("variant", range(1, 22))
def test_digits_cut_off_throughout(check, variant):
    parts = s.blocks(variant, s.Style(digits=".12f"))
    for row in (row for part in parts for row in part[FIRST:]):
        row[1:] = [f"{cell:.12f}"[:-8] if isinstance(cell, float) else cell for cell in row[1:]]
    assert check(s.sheet(variant, parts)).json["score"] == 12
