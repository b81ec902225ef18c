import csv
import json

import pdfplumber
import pytest

QUIZ = """
kind = "problems"
title = "A quiz"
[[problems]]
points = 10
method = "newton"
f = "(x1 - {a})^2 + 2(x2 - 1)^2"
start = [9, 9]
iterations = 1
parameters = { a = [1, 4] }
"""


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def course(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "quiz.toml").write_text(QUIZ)
    (tmp_path / "course.toml").write_text('seed = "Autumn"\n')
    (tmp_path / "roster.csv").write_text("Name\nStudent A\nStudent B\nStudent C\nStudent D\n")
    assert cli("handout", "quiz.toml", "--roster", "roster.csv", "-o", "papers").status == 0
    return {row["Student"]: row["Variant"] for row in table(tmp_path / "papers/variants.csv")}


def model(cli, tmp_path, variant, *options):
    cli("solve", "quiz.toml", "--variant", variant, "-o", "model.csv", *options)
    return (tmp_path / "model.csv").read_text(encoding="utf-8-sig")


def answer(sheet):
    return sheet.splitlines()[-2]


def test_a_class_gets_distinct_answers_a_bundle_and_a_key(cli, tmp_path, course):
    assert sorted(answer(model(cli, tmp_path, n)) for n in course.values()) == [
        f"x*,{a}.0,1.0" for a in "1234"
    ]
    with pdfplumber.open(tmp_path / "papers/print.pdf") as pdf:
        pages = [page.extract_text() for page in pdf.pages]
    assert [name in page and "x*:" not in page for name, page in zip(course, pages, strict=True)] == [
        True
    ] * 4
    with pdfplumber.open(tmp_path / "papers/key.pdf") as pdf:
        assert "".join(page.extract_text() for page in pdf.pages).count("x*:") == 4


def test_grade_keeps_to_the_record(cli, tmp_path, course):
    for name, variant in (course | {"Student B": course["Student A"]}).items():
        (tmp_path / "papers" / name / "work.csv").write_text(model(cli, tmp_path, variant))
    (tmp_path / "course.toml").write_text('seed = "spring"\n')
    assert (
        cli("grade", "papers", "--assignment", "quiz.toml", "-o", "marks", "--no-pdf", "--jobs", 1).status
        == 0
    )
    scores = {row["student"]: float(row["score"]) for row in table(tmp_path / "marks/gradebook.csv")}
    assert (scores.pop("Student B") < 10, scores) == (
        True,
        {"Student A": 10, "Student C": 10, "Student D": 10},
    )
    result = json.loads((tmp_path / "marks/results/Student B.json").read_text())
    assert (result["variant"], result["findings"][0]["verdict"]) == (int(course["Student B"]), "wrong")
    (note,) = result["notes"]
    assert "it was graded as variant" in note


def test_a_late_student_changes_nobody_elses_paper(cli, tmp_path, course):
    with (tmp_path / "papers/variants.csv").open("a") as file:
        file.write("Student E\n")
    ran = cli("handout", "quiz.toml", "--roster", "papers/variants.csv", "-o", "papers")
    later = {row["Student"]: row["Variant"] for row in table(tmp_path / "papers/variants.csv")}
    assert later.pop("Student E") not in course.values() and later == course
    assert "repeat another's: 1" in ran.out


def test_a_record_is_not_written_over(cli, tmp_path, course):
    (tmp_path / "course.toml").write_text('seed = "spring"\n')
    for roster in ("roster.csv", "papers/variants.csv"):
        assert cli("handout", "quiz.toml", "--roster", roster, "-o", "papers").is_refusal("variants.csv")


def test_a_sheet_carries_its_seed(cli, check, tmp_path):
    (tmp_path / "own.toml").write_text('seed = 2027\nlanguage = "pl"\n')
    sheets = []
    for options in ((), ("--course", tmp_path / "own.toml")):
        cli("solve", "taganrog/test-3", "--variant", 1, "-o", tmp_path / "model.csv", *options)
        sheets.append((tmp_path / "model.csv").read_text(encoding="utf-8-sig"))
    assert "Ziarno;2027" in sheets[1]
    assert [check(sheet).json["score"] for sheet in sheets] == [10, 10]
    assert check(sheets[1].replace("Ziarno;2027", "")).json["score"] < 3
