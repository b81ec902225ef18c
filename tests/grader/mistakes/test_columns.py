"""Mistakes in task 1.3 and task 1.2, on sheets from the independent solvers."""

import random
from dataclasses import replace

import pytest

from tests import students as s
from tests.fairness import convergence as lab
from tests.fairness.convergence_faults import FAULTS
from tests.grader.tasks.test_bounded_minimum import sheet

PLAIN = lab.Student(
    variant=9,
    methods=("secant", "newton", "fminbnd"),
    expansion=("both-walks", False),
    secant="sign-change",
    algebra="closed-form",
    is_frozen=False,
    derivatives="exact",
    estimate="slope",
    count_shift=0,
    counts_calls=True,
    reads_trials=False,
    start="middle",
    declares_start=True,
    negates=False,
    digits=6,
    language="en",
    seed=1,
)


def report(form=None, part=None, **habits):
    rng, student = random.Random(2), replace(PLAIN, **habits)
    planted = [lab.Planted(f, part, lab.draw_extrema(rng, f)) for f in FAULTS if f.form == form]
    picks = lab.draw_picks(rng, student, planted)
    return lab.rows_of(rng, student, [lab.block_of(student, planted, *pick) for pick in enumerate(picks)])


@pytest.mark.parametrize(
    ("form", "part", "mistake"),
    [
        ("neither slope refreshed", "secant", "stale-slope"),
        ("a term of f′ lost", "secant", "derivative-term-lost"),
        ("the counter not reset between the runs", "newton", "wrong-counter"),
        ("f′ squared against ε", "secant", "wrong-stop-test"),
        ("x and f(x) swapped", "fminbnd", "columns-swapped"),
        ("fminbnd given f instead of −f", "fminbnd", "partly-flipped"),
        ("the interval ended at the best point", "intervals", "bracket-cut-short"),
        ("invented rows", "secant", None),
        ("a stray 2 in Newton's formula", "newton", None),
    ],
)
def test_mistake_in_a_report(check, form, part, mistake):
    assert {fault["mistake"] for fault in check(report(form, part)).faults.values()} == {mistake}


@pytest.mark.parametrize(
    "habits",
    [
        {"expansion": ("tight", True)},
        {"derivatives": "forward", "estimate": "step", "count_shift": 1, "secant": "last-two"},
        {"derivatives": "forward", "count_shift": 1, "methods": ("davidon", "newton", "fminbnd")},
        {"is_frozen": True, "start": "right"},
    ],
)
def test_variations_combine(check, habits):
    assert check(report(**habits)).json["score"] == 12


@pytest.mark.parametrize(
    ("x", "f", "mistakes"),
    [
        (-0.5611, -0.8603, ["columns-swapped", "columns-swapped"]),
        (0.8603, -0.5611, ["sign-flipped"]),
        (-0.8603, -0.5161, ["slip-in-one-cell"]),
        (-0.8603, -3.2884, ["wrong-result"]),
        (-5.0, -4.9809, ["degrees-for-radians", "degrees-for-radians"]),
        (-0.8603, 7.1234, [None]),
    ],
)
def test_mistake_in_a_lone_result(check, x, f, mistakes):
    assert [fault["mistake"] for fault in check(sheet(3, x, f, "no")).faults.values()] == mistakes


def test_unanswered_question_is_missing_unless_something_else_may_answer_it(check, cli, tmp_path):
    rows = sheet(3, -0.8603, -0.5611, "")
    assert check(rows).findings["smallest value"]["verdict"] == "missing"
    remark = ["The plot shows a lower point on the right."]
    assert check([*rows, [], remark]).findings["smallest value"]["verdict"] == "review"
    (tmp_path / "lab1.csv").write_text(s.as_csv(rows), encoding="utf-8")
    (tmp_path / "report.pdf").write_bytes(b"%PDF-1.4")
    assert cli("check", tmp_path, "--json").findings["smallest value"]["verdict"] == "review"


def test_dashes_survive_a_legacy_code_page(check):
    rows = report(is_frozen=True, start="right")
    text = s.as_csv([["—" if cell in ("-", "–") else cell for cell in row] for row in rows])
    assert "—" in text and check(text.replace("ε", "eps").encode("cp1250")).json["score"] == 12
