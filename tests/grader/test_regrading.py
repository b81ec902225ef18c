"""Manual marks, a second run, and runs that are cut short."""

import errno
import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from filelock import FileLock

from grader.classwork import folder, jobs, memory
from tests.classes import GOOD, SLIPPED, listed, records, table

ROOT = Path(__file__).parents[2]


@pytest.fixture
def work(tmp_path):
    for name, text in (("Student A", GOOD), ("Student B", SLIPPED), ("Student C", GOOD)):
        (tmp_path / "class" / name).mkdir(parents=True)
        (tmp_path / "class" / name / "lab.csv").write_text(text, encoding="utf-8")
    return tmp_path / "class"


@pytest.fixture
def marks(tmp_path):
    return tmp_path / "out/manual-marks.csv"


def enter(marks, typed, **saving):
    """`typed` has the points and the comment by the student's letter and the item."""
    header, *rows = table(marks)
    for row in rows:
        row[2], row[4] = typed.get((row[0][-1], row[1]), (row[2], row[4]))
    listed(marks, [header, *rows], **saving)


def standing(results):
    return {name[-1]: (result["score"], result["pending"]) for name, result in results.items()}


def test_manual_marks_survive_and_say_when_the_work_has_changed(grade, work, marks):
    grade(work)
    assert [(row["student"][-1], row["item"]) for row in records(marks)[:2]] == [
        ("A", "plots"),
        ("A", "comparison"),
    ]
    enter(
        marks,
        {("A", "plots"): ("1,5", "Ładne"), ("A", "comparison"): ("0,5", "")},
        separator=";",
        encoding="cp1250",
    )
    results = grade(work)
    assert standing(results) == {"A": (14, 0), "B": (11.8, 3), "C": (12, 3)}
    assert next(f["message"] for f in results["Student A"]["findings"] if f["manual"]).endswith("Ładne")
    assert "Student A: 12 (pending: 3) → 14" in grade.out and "changed" not in grade.out.replace(
        "Unchanged", ""
    )
    (work / "Student A/lab.csv").write_text(SLIPPED, encoding="utf-8")
    for _ in range(2):
        assert standing(grade(work))["A"] == (13.8, 0)
        assert "Student A: The submission has changed since it was marked by hand" in grade.out


def test_any_verdict_can_be_overridden_and_no_row_is_dropped(grade, work, marks):
    marks.parent.mkdir()
    rows = [
        ["Student", "Item", "Points", "My note"],
        ["Student B", "minimum 1 / Secant", "1", "agreed"],
        ["Student Z", "plots", "1", ""],
        ["Student A", "plots", "9", ""],
        ["Student A", "essay", "1", ""],
        *(["Student C", "plots", points, ""] for points in "01"),
    ]
    listed(marks, rows)
    assert standing(grade(work)) == dict.fromkeys("ABC", (12, 3))
    assert all(
        words in grade.out for words in ("manual-marks.csv, A3", "out of range", "no item “essay”", "several")
    )
    assert [row[:4] for row in table(marks)[:7]] == rows


def test_a_bad_mark_is_named_and_nothing_is_written(cli, grade, work, marks):
    grade(work)
    enter(marks, {("A", "plots"): ("01.maj", "")})
    before = marks.read_bytes()
    assert cli("grade", work, "-o", marks.parent, "--no-pdf").is_refusal("manual-marks.csv, C2", "01.maj")
    assert marks.read_bytes() == before


@pytest.mark.parametrize("suffix", [".xlsx", ".XLSX"])
def test_marks_saved_as_a_workbook(grade, work, marks, suffix):
    grade(work)
    book = openpyxl.Workbook()
    for row in table(marks)[:2]:
        book.active.append(row)
    book.active["C2"] = 1.5
    book.save(marks.with_suffix(suffix))
    assert standing(grade(work))["A"] == (13.5, 1.5)


def test_a_second_run_redoes_only_what_changed(grade, work, tmp_path, monkeypatch):
    graded, real = [], jobs.grade_submission
    monkeypatch.setattr(
        jobs, "grade_submission", lambda s, *a, **k: graded.append(s.source[-1]) or real(s, *a, **k)
    )

    def redone(*options):
        graded.clear()
        grade(work, "--jobs", 1, *options)
        return "".join(graded)

    assert (redone(), redone()) == ("ABC", "")
    (work / "Student B/lab.csv").write_text(GOOD, encoding="utf-8")
    (tmp_path / "out/results/Student C.json").write_text("{}")
    assert redone() == "BC"
    assert (
        "Marks that moved: 1." in grade.out and "Student B: 11.8 (pending: 3) → 12 (pending: 3)" in grade.out
    )
    own = tmp_path / "1.3.toml"
    own.write_bytes((ROOT / "assignments/bialystok/1.3.toml").read_bytes())
    assert (redone("--assignment", own), redone("--assignment", own)) == ("ABC", "")
    own.write_bytes(own.read_bytes() + b"\n[mistakes]\nslip-in-one-cell = 1\n")
    assert redone("--assignment", own) == "ABC"
    monkeypatch.setattr("grader.__version__", "99")
    monkeypatch.setattr(jobs, "installation", memory.installation.__wrapped__)
    assert redone("--assignment", own) == "ABC"


def test_what_is_remembered_builds_no_other_objects(grade, work, tmp_path):
    first = grade(work)
    for path in (tmp_path / "out/.optigrade").glob("*.run"):
        path.write_bytes(
            pickle.dumps(type("Other", (), {"__reduce__": lambda _: (os.mkdir, (str(tmp_path / "x"),))})())
        )
    assert grade(work) == first
    assert not (tmp_path / "x").exists()


def contents(output):
    files = (path for path in output.rglob("*") if path.is_file() and ".optigrade" not in path.parts)
    return {path.relative_to(output): path.read_bytes() for path in files}


class Killed(BaseException):
    pass


@pytest.fixture
def started(work, tmp_path):
    """The arguments of a run into a new folder that holds a manual mark."""
    header = ["Identifier", "Full name", "Grade", "Maximum Grade", "Feedback comments"]
    roster = listed(tmp_path / "w.csv", [header, ["Participant 1", "Student A", "", "10", "kept"]])

    def arguments(name):
        (tmp_path / name).mkdir()
        listed(
            tmp_path / name / "manual-marks.csv", [["student", "item", "points"], ["Student A", "plots", 1]]
        )
        return ["grade", work, "-o", tmp_path / name, "--no-pdf", "--roster", roster]

    return arguments


@pytest.mark.parametrize(
    "failure", [Killed(), OSError(errno.ENOSPC, "No space left on device")], ids=["kill", "full"]
)
def test_a_run_cut_short_at_any_write(cli, started, tmp_path, monkeypatch, failure):
    real, writes = Path.replace, []
    monkeypatch.setattr(Path, "replace", lambda *paths: writes.append(paths) or real(*paths))
    cli(*started("whole"), "--jobs", 1)
    whole = contents(tmp_path / "whole")
    for point in range(isinstance(failure, OSError), len(writes), 2):
        left = iter(range(point))

        def cut(*paths, left=left):
            if next(left, None) is None:
                raise failure
            return real(*paths)

        arguments = [*started(str(point)), "--jobs", 1]
        monkeypatch.setattr(Path, "replace", cut)
        with suppress(Killed):
            assert "No space left" in cli(*arguments).err
        monkeypatch.setattr(Path, "replace", real)
        partial = contents(tmp_path / str(point))
        assert records(tmp_path / str(point) / "manual-marks.csv")[0]["points"] == "1"
        assert all(whole[name] == content for name, content in partial.items() if name.stem != "manual-marks")
        assert (cli(*arguments).status, contents(tmp_path / str(point))) == (0, whole)


@pytest.mark.parametrize("sign", [".optigrade/marks.json", "results/Student A.json", "gradebook.csv"])
def test_a_process_that_is_killed(cli, started, tmp_path, sign):
    cli(*started("whole"))
    arguments = [*started("out"), "--jobs", 2]
    with subprocess.Popen(
        [sys.executable, "-m", "grader", *map(str, arguments)], cwd=ROOT, stdout=subprocess.DEVNULL
    ) as run:
        while run.poll() is None and not (tmp_path / "out" / sign).exists():
            time.sleep(0.002)
        run.kill()
    assert (cli(*arguments).status, contents(tmp_path / "out")) == (0, contents(tmp_path / "whole"))


def test_two_runs_do_not_share_a_folder(cli, grade, work, tmp_path, monkeypatch):
    grade(work)
    monkeypatch.setattr(folder, "PATIENCE", 0)
    with FileLock(tmp_path / "out/.optigrade/lock"):
        assert cli("grade", work, "-o", tmp_path / "out", "--no-pdf").is_refusal("in use by another")
