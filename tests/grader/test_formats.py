"""What an earlier release stored opens whole, and what a later one stored is refused."""

import json
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

from tests.classes import gradebook, zipped
from tests.messages import ROOT


@pytest.fixture(autouse=True)
def frozen(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests/formats/1", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


OWN = ("--assignment", "assignment.toml", "--lang", "en")
GRADE = ("grade", "class", "-o", "out", "--no-pdf", "--jobs", 1, "--json", *OWN)
EXPORT = ("export", "attempts", "-o", "last")


@pytest.mark.parametrize("name", ["sheet.json", "sheet.csv", "sheet.xlsx"])
def test_a_sheet_and_its_assignment(cli, name):
    # The second variant, (x − 2)² + 5 on [0, 3], is least at 2.
    ran = cli("check", name, "--json", *OWN)
    assert (ran.json["variant"], [own["verdict"] for own in ran.json["findings"]]) == (
        2,
        ["correct"] * 3 + ["review"],
    )


def test_a_folder_of_marks_with_its_course_and_its_record(cli, tmp_path):
    stored = json.loads((tmp_path / "out/results/Student A.json").read_bytes())
    told = cli(*GRADE).json
    # Student A's three points and the manual half. The other's work is two days late, which takes a fifth.
    marks = {row["student"]: (row["variant"], row["score"], row["pending"]) for row in gradebook(tmp_path)}
    assert marks == {"Student A": ("2", "3.5", "0"), "Student B": ("2", "2.4", "1")} and told["moved"] == []
    result = told["results"][0]
    assert stored.keys() <= result.keys() and stored["findings"][0].keys() <= result["findings"][0].keys()
    assert "No grid" in result["findings"][3]["message"]


def test_attempts(cli, tmp_path):
    assert cli(*EXPORT).status == 0
    assert (tmp_path / "last/Student A/sheet.csv").read_bytes() == (tmp_path / "sheet.csv").read_bytes()
    assert cli("grade", "last", *GRADE[2:3], "new", *GRADE[4:]).json["results"][0]["variant"] == 2


def later(path):
    def raised(data):
        changed, count = re.subn(rb'(optigrade-[a-z]+-|format"?(?::| =) )1', rb"\g<1>2", data)
        raised.count += count
        return changed

    raised.count = 0
    if path.suffix == ".sqlite":
        with closing(sqlite3.connect(path)) as base:
            raised.count = base.execute("PRAGMA user_version").fetchone()[0]
            base.execute("PRAGMA user_version = 2")
    elif path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            parts = {name: raised(book.read(name)) for name in book.namelist()}
        zipped(path, parts)
    else:
        path.write_bytes(raised(path.read_bytes()))
    assert raised.count == 1


@pytest.mark.parametrize(
    ("name", "command"),
    [
        *((name, ("check", name, *OWN)) for name in ("sheet.json", "sheet.xlsx")),
        *((name, GRADE) for name in ("assignment.toml", "course.toml", "class/variants.csv")),
        *((f"out/{name}", GRADE) for name in ("manual-marks.csv", "matches.csv", "results/Student A.json")),
        ("attempts.sqlite", EXPORT),
    ],
)
def test_a_later_version_is_refused_and_left_alone(cli, tmp_path, name, command):
    later(path := tmp_path / name)
    before = path.read_bytes()
    assert cli(*command).is_refusal(path.name, "newer format") and path.read_bytes() == before


def test_a_sheet_of_text_may_name_its_format(cli, tmp_path):
    text = (tmp_path / "sheet.csv").read_text(encoding="utf-8-sig")
    for number, status in ((1, 0), (2, 2)):
        (tmp_path / "sheet.csv").write_text(f"{text}optigrade-sheet-{number}\n", encoding="utf-8")
        assert cli("check", "sheet.csv", *OWN).status == status
