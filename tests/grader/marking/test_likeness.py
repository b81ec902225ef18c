"""What the instructor is shown of copies, and what nobody else is."""

import json
import re
import shutil

import pytest

from tests import students as s
from tests import students_portfolio
from tests.generated import independent_sheet
from tests.solutions import HERE


@pytest.fixture
def alike(cli, tmp_path):
    """Grade sheets by their students' names; gives each likeness's kind and students."""

    def invoke(sheets, *options):
        for name, rows in sheets.items():
            (tmp_path / "class" / name).mkdir(parents=True)
            (tmp_path / "class" / name / "lab.csv").write_text(s.as_csv(rows), encoding="utf-8")
        ran = cli("grade", tmp_path / "class", "-o", tmp_path / "out", "--no-pdf", "--jobs", 1, *options)
        assert ran.status == 0, ran.err
        found = json.loads((tmp_path / "out/likenesses.json").read_text(encoding="utf-8"))["likenesses"]
        return [(own["kind"], "".join(sorted(one["student"] for one in own["submissions"]))) for own in found]

    return invoke


def lab(seed=0, picks=None, variant=4, **style):
    return s.sheet(variant, s.blocks(variant, s.Style(seed=seed, **style), picks))


def stored(tmp_path, name):
    return json.loads((tmp_path / f"out/results/{name}.json").read_text(encoding="utf-8"))


ROUND = [(-1.5, 0.25), (-0.5, 0.25), (1.5, 0.25)]
ODD = [(-1.43, 0.27), (-0.56, 0.26), (1.52, 0.31)]


def test_shared_odd_choices_are_shown_to_the_instructor_alone(alike, tmp_path):
    sheets = {"A": lab(picks=ODD), "B": lab(picks=ODD, digits=".5f", language="pl"), "C": lab(1), "D": lab(2)}
    assert alike(sheets) == [("choices", "AB")]
    assert [(stored(tmp_path, name)["score"], stored(tmp_path, name)["notes"]) for name in "AB"] == [
        (12, [])
    ] * 2


def test_a_chain_of_copies_is_one_likeness(alike):
    first, last = [(-1.41, 0.28), *ODD[1:]], [*ODD[:2], (1.57, 0.33)]
    assert alike({"A": lab(picks=first), "B": lab(picks=ODD), "C": lab(picks=last)}) == [("choices", "ABC")]


def test_round_choices_and_right_answers_are_no_evidence(alike):
    exam = independent_sheet("taganrog/test-2", 3)
    assert alike({"A": lab(picks=ROUND), "B": lab(picks=ROUND), "C": exam, "D": exam}) == []


def test_the_same_slip_is_shown_but_not_the_same_known_mistake(alike):
    slipped, known = lab(picks=ROUND), lab(picks=ROUND, methods={"secant": s.secant, "newton": s.newton_on_f})
    slipped[-2][2] += 0.0137
    assert alike({"A": slipped, "B": slipped, "C": known, "D": known}) == [("slip", "AB")]


def solved(cli, tmp_path, name, *options):
    assert cli("solve", name, "--variant", 4, "-o", tmp_path / "model.json", *options).status == 0
    return json.loads((tmp_path / "model.json").read_text(encoding="utf-8"))["rows"]


@pytest.mark.parametrize("name", ["bialystok/1.3", "taganrog/portfolio", "bialystok/3.3"])
def test_a_model_answer_is_recognised_with_or_without_the_seed(cli, alike, tmp_path, name):
    def under(seed):
        (tmp_path / f"{seed}.toml").write_text(f'seed = "{seed}"')
        return "--course", tmp_path / f"{seed}.toml"

    sheets = {"A": solved(cli, tmp_path, name), "B": solved(cli, tmp_path, name, *under("autumn"))}
    sheets["C"] = solved(cli, tmp_path, name, *under("spring"))
    assert alike(sheets, *under("autumn")) == [("model-choices", "A"), ("model-choices", "B")]
    assert {stored(tmp_path, student)["score"] for student in sheets} == {stored(tmp_path, "A")["score"]}
    assert not any(
        f["verdict"] == "wrong" for student in sheets for f in stored(tmp_path, student)["findings"]
    )


def renumbered(rows, variant):
    line = next(row for row in rows if row[:1] in (["Variant"], ["Вариант"], ["Zestaw"], ["Wariant"]))
    line[1] = variant
    return rows


@pytest.mark.parametrize("name", ["bialystok/1.2", "bialystok/4.4", "bialystok/5.2"])
def test_another_variants_sheet_is_named_and_keeps_nothing_that_follows(cli, check, tmp_path, name):
    ran = check(renumbered(solved(cli, tmp_path, name), 9))
    assert {f["mistake"] for f in ran.faults.values()} == {"another-variant"}
    assert all("variant 4, not variant 9" in f["message"] for f in ran.faults.values())
    assert "follows" not in {f["verdict"] for f in ran.findings.values()}


def test_another_variants_portfolio_is_named(check):
    faults = check(renumbered(students_portfolio.sheet(4, "exact"), 9)).faults
    assert {f["mistake"] for f in faults.values()} == {"another-variant"}


def test_a_generated_variant_that_the_sheet_names_is_tried(check):
    faults = check(independent_sheet("taganrog/test-2", 3), "--variant", 9).faults
    assert {f["mistake"] for f in faults.values()} == {"another-variant"}


def test_a_classmates_generated_variant_is_shown(alike):
    own, copied = (
        independent_sheet("taganrog/test-2", 3),
        renumbered(independent_sheet("taganrog/test-2", 3), 9),
    )
    assert alike({"A": own, "B": copied, "C": independent_sheet("taganrog/test-2", 15)}) == [
        ("numbers", "AB")
    ]


def test_renamed_code_is_shown_but_not_the_same_methods_written_apart(alike, tmp_path):
    for name, style in zip("ABC", ("matlab-a", "matlab-b", "matlab-a"), strict=True):
        shutil.copytree(HERE / "bialystok" / style, tmp_path / "class" / name)
    for path in (tmp_path / "class/C").rglob("*.m"):
        text = re.sub(r"\b(a|b|x|k|n|blad)\b", r"my_\1", path.read_text(encoding="utf-8"))
        path.write_text(re.sub(r"(?m)^\s+", "\n", text) + "\n% my own work\n", encoding="utf-8")
    assert alike({}, "--assignment", "bialystok/4.2") == [("code", "AC")]
