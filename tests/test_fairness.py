"""A slice of the fairness benchmark, and how it counts."""

import re
from collections import Counter

import pytest

from benchmarks.fairness.cases import KINDS, Case, Marked, cases, mark
from benchmarks.fairness.figures import counts, missed_targets
from tests.messages import ROOT


@pytest.mark.parametrize("kind", KINDS)
def test_correct_work_keeps_its_points_and_faulty_work_is_caught_and_named(kind):
    found = sum((counts(mark(case)) for case in cases("tuning", kind, share=0.01)), Counter())
    assert (found["lost"], found["missed"], found["misnamed"]) == (0, 0, 0)
    assert found["unnamed"] <= 1


def test_the_solvers_import_nothing_of_the_product():
    paths = [*ROOT.glob("tests/fairness/**/*.py"), *ROOT.glob("tests/students*.py")]
    imports = re.compile(r"(?m)^\s*(?:from|import) (?:grader|reference|benchmarks|tests\.generated)\b")
    assert paths and [path.name for path in paths if imports.search(path.read_text(encoding="utf-8"))] == []


def counted(planted, *findings):
    told = [
        {"verdict": verdict, "mistake": mistake, "points": None if verdict == "review" else 0, "message": ""}
        for verdict, mistake in findings
    ]
    found = counts(Marked(Case("", "cuts", bool(planted), 0), planted, told or None, (0, 0)))
    return {name for name in ("lost", "missed", "unnamed", "misnamed", "review") if found[name]}


@pytest.mark.parametrize(
    ("planted", "findings", "expected"),
    [
        ((), [], {"lost"}),
        ((), [("missing", None)], {"lost"}),
        ((None,), [("review", None)], {"missed", "review"}),
        ((None,), [("wrong", "stale-slope")], {"misnamed"}),
        (("negative-ratio",), [("wrong", "wrong-leaving-column")], {"unnamed"}),
        (("wrong-leaving-column",), [("wrong", "negative-ratio")], set()),
        (("negative-ratio",), [("wrong", "zero-ratio-skipped")], {"unnamed", "misnamed"}),
    ],
)
def test_how_a_submission_counts(planted, findings, expected):
    assert counted(planted, *findings) == expected


def test_each_target_has_its_bound():
    total = Counter(faulty=100, planted=100, items=100, missed=1, unnamed=10, misnamed=1, review=1)
    assert missed_targets(total) == []
    names = ["lost", "missed", "unnamed", "misnamed", "review"]
    assert missed_targets(total + Counter(names)) == names
    assert sum(KINDS.values()) == 5_000
