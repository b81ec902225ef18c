import multiprocessing
import os
import shutil
from pathlib import Path

import openpyxl
import pytest

from grader import limits
from grader.classwork import jobs
from tests.classes import GOOD, gradebook, zipped

EXAMPLE = Path(__file__).parents[2] / "examples" / "class"
SCORES = dict(zip("ABCDEFGH", (12, 12, 12, 10.8, 9, 8, 0, 12), strict=True))


@pytest.mark.parametrize("jobs", [1, 2])
def test_example_class(grade, cli, tmp_path, jobs):
    results = grade(EXAMPLE, "--jobs", jobs)
    assert {name[-1]: result["score"] for name, result in results.items()} == SCORES
    assert [float(row["score"]) for row in gradebook(tmp_path)] == list(SCORES.values())
    assert cli("check", EXAMPLE / "Student D", "--json", "--disclosure", "full").json == results["Student D"]


def test_zip_of_the_folder_itself(grade, tmp_path):
    archive = shutil.make_archive(tmp_path / "class", "zip", EXAMPLE.parent, "class")
    assert {name[-1]: result["score"] for name, result in grade(archive).items()} == SCORES


def test_moodle_layouts_litter_and_inner_archives(grade, tmp_path):
    files = {
        "Student A_1_assignsubmission_file_/deep/lab.csv": GOOD,
        "Student A_1_assignsubmission_file_/~$lab.xlsx": "lock",
        "Student B_2_assignsubmission_file_lab.csv": GOOD,
        "Student B_2_assignsubmission_file_report.pdf": "%PDF",
        "Student C_3_assignsubmission_file/work.zip": zipped(
            tmp_path / "in.zip", {"a/lab.csv": GOOD}
        ).read_bytes(),
        "__MACOSX/._x": "litter",
    }
    results = grade(zipped(tmp_path / "class.zip", files))
    assert {name: (r["score"], r["student_id"]) for name, r in results.items()} == {
        f"Student {letter}": (12, str(n)) for n, letter in enumerate("ABC", 1)
    }


def test_bad_submissions_stop_nobody_and_get_no_zero(grade, tmp_path):
    files = {
        "good/lab.csv": GOOD,
        "unnamed/lab.csv": GOOD.partition("\n")[2],
        "corrupt/lab.xlsx": b"PK\x03\x04",
        "scan/lab.jpg": "image",
        "no variant/lab.csv": GOOD.replace("Variant", "Room"),
        "bad archive.zip": "not a zip",
        "empty/": "",
    }
    marks = {name: (r["score"], r["pending"]) for name, r in grade(zipped(tmp_path / "c.zip", files)).items()}
    held = dict.fromkeys(("corrupt", "scan", "no variant", "bad archive"), (0, 15))
    assert marks == {"good": (12, 3), "unnamed": (12, 3), "empty": (0, 0), **held}


@pytest.mark.skipif(
    multiprocessing.get_start_method() != "fork", reason="the patch reaches the workers only through fork"
)
@pytest.mark.parametrize("failure", [lambda: 1 / 0, lambda: os._exit(1)])
def test_our_own_failure_is_an_error_for_that_student_alone(grade, monkeypatch, failure):
    real = jobs.grade_submission
    monkeypatch.setattr(
        jobs, "grade_submission", lambda s, a, **k: failure() if s.source == "Student C" else real(s, a, **k)
    )
    results = grade(EXAMPLE, "--jobs", 2)
    failed = results.pop("Student C")
    assert (failed["pending"], failed["findings"][0]["verdict"]) == (15, "error")
    assert all(result["score"] == SCORES[name[-1]] for name, result in results.items())


def test_names_stay_text_and_inside_the_output(grade, tmp_path):
    files = {"../../up.csv": "Name,=1+1\n" + GOOD, "a:b.csv": GOOD, "a?b.csv": GOOD, "A?B.txt": GOOD}
    assert len(grade(zipped(tmp_path / "class.zip", files))) == 4
    assert "'=1+1" in [row["student"] for row in gradebook(tmp_path)]
    cells = openpyxl.load_workbook(tmp_path / "out/gradebook.xlsx").active["A"]
    assert ("=1+1", "s") in [(cell.value, cell.data_type) for cell in cells]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["class.zip", "out"]


@pytest.mark.parametrize(("name", "encoding"), [("Student Żółć", "cp852"), ("Студент Первый", "cp866")])
def test_archive_names_in_a_console_code_page(grade, tmp_path, name, encoding):
    stand_in = "#" * len(name)
    path = zipped(tmp_path / "class.zip", {f"{stand_in}/lab.csv": GOOD, "other/lab.csv": GOOD})
    path.write_bytes(path.read_bytes().replace(stand_in.encode(), name.encode(encoding)))
    assert name in grade(path)


def test_archive_limits(cli, grade, tmp_path, monkeypatch):
    inner = zipped(tmp_path / "3.zip", {"lab.csv": GOOD})
    for depth in (2, 1, 0):
        inner = zipped(tmp_path / f"{depth}.zip", {inner.name: inner.read_bytes()})
    assert cli("check", tmp_path / "1.zip").status == 0
    assert cli("check", inner).is_refusal("3.zip", "3 deep")
    monkeypatch.setattr(limits, "UNPACKED_ENTRIES", 1)
    big = zipped(tmp_path / "big.zip", {"a.csv": GOOD, "b.csv": GOOD})
    assert cli("grade", big, "-o", tmp_path / "out", "--no-pdf").is_refusal("big.zip", "100,000 entries")


def test_roster_sets_variants_and_lists_the_absent(grade, tmp_path):
    roster = tmp_path / "roster.csv"
    roster.write_bytes(
        "Grupa 1\nNazwisko;Imię;Zestaw\nG;Student;8\nA;Student;\nZ;Student;3\n".encode("cp1250")
    )
    results = grade(EXAMPLE, "--roster", roster)
    assert (results["Student G"]["score"], results["Student A"]["score"]) == (12, 12)
    assert "names variant 7" in results["Student G"]["notes"][0]
    assert "roster" in results["Student B"]["notes"][0]
    assert [(row["student"], row["score"]) for row in gradebook(tmp_path)][-1] == ("Student Z", "")


def test_a_second_run_sets_stale_results_aside(grade, tmp_path):
    grade(zipped(tmp_path / "first.zip", {"a.csv": GOOD, "b.csv": GOOD}))
    assert list(grade(zipped(tmp_path / "second.zip", {"a.csv": GOOD}))) == ["a"]
    assert (tmp_path / "out/superseded/b.json").is_file()


def test_loose_report_goes_with_its_sheet(grade, tmp_path):
    assert sorted(grade(zipped(tmp_path / "c.zip", {"a.csv": GOOD, "a.pdf": "%PDF", "b.csv": GOOD}))) == [
        "a",
        "b",
    ]


def test_class_folder_beside_a_readme(grade, tmp_path):
    files = {"readme.md": "hello", **{f"class/{name}/lab.csv": GOOD for name in "abcd"}}
    assert set("abcd") <= set(grade(zipped(tmp_path / "c.zip", files)))


def test_group_folders_are_pointed_out(grade, tmp_path):
    files = {"group 1/a/lab.csv": GOOD, "group 1/b/lab.pdf": "%PDF", "group 2/c/lab.csv": GOOD}
    assert "(a, b)" in grade(zipped(tmp_path / "c.zip", files))["group 1"]["notes"][0]


def test_earlier_marks_inside_the_class_are_no_student(cli, grade, tmp_path):
    shutil.copytree(EXAMPLE, tmp_path / "class")
    cli("grade", tmp_path / "class", "-o", tmp_path / "class/marks", "--no-pdf")
    assert len(grade(tmp_path / "class")) == len(SCORES)


def test_unreadable_work_in_a_mixed_class_has_no_mark(cli, grade, tmp_path):
    cli("solve", "bialystok/1.2", "--variant", 1, "-o", tmp_path / "class/a.csv")
    (tmp_path / "class/b.csv").write_text(GOOD)
    (tmp_path / "class/c.xlsx").write_bytes(b"PK\x03\x04")
    assert grade(tmp_path / "class")["c"]["provisional"]
    assert [row["score"] for row in gradebook(tmp_path)] == ["4", "12", ""]
    assert cli("check", tmp_path / "class/b.csv", "--assignment", "bialystok/1.2").is_refusal(
        "answers bialystok/1.3"
    )
