"""From the LMS's download to its upload."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pdfplumber
import pytest

from tests import students
from tests.classes import GOOD, SLIPPED, gradebook, listed, table, zipped

# The header, what an id starts with, a maximum grade, and a time on the day after 14 December.
MOODLE = {
    "en": (
        "Identifier|Full name|Email address|Status|Grade|Maximum Grade|Grade can be changed"
        "|Last modified (submission)|Last modified (grade)|Feedback comments",
        *("Participant ", "20.00", "Tuesday, 15 December 2026, 12:10 AM"),
    ),
    "pl": (
        "identyfikator|Pełna nazwa|E-mail|Status|Ocena|Maksymalna ocena|Ocena może być zmieniona"
        "|Ostatnia modyfikacja (przesłane rozwiązanie)|Ostatnia aktualizacja (ocena)|Komentarz zwrotny",
        *("Uczestnik", "20,00", "wtorek, 15 grudnia 2026, 00:10"),
    ),
    "ru": (
        "Идентификатор|Полное имя|Адрес электронной почты|Статус|Оценка|Максимальная оценка"
        "|Оценка может быть изменена|Последнее изменение (ответ)"
        "|Последнее изменение (оценка)|Отзыв в виде комментария",
        *("Участник", "20,00", "вторник, 15 декабря 2026, 00:10"),
    ),
}
GRADE, COMMENT = 4, 9
STORED = 'See me; "soon",\n<b>1; 2; 3</b>'
# Two namesakes, and one who handed in nothing.
DOWNLOAD = {
    "Student A_1_assignsubmission_file/lab.csv": GOOD,
    "Student A_2_assignsubmission_file/lab.csv": SLIPPED,
}


def worksheet(language):
    header, prefix, most, when = MOODLE[language]
    people = ((2, "Student A", "", STORED), (1, "Student A", most, ""), (3, "Student C", "", "Ill"))
    rows = (
        [f"{prefix}{n}", name, f"{n}@example.org", "", was, most, "Yes", when, "-", said]
        for n, name, was, said in people
    )
    return [header.split("|"), *rows]


@pytest.fixture
def moodle(grade, tmp_path):
    def upload(rows, *options, files=DOWNLOAD, **saving):
        roster = listed(tmp_path / "worksheet.csv", rows, **saving)
        grade(zipped(tmp_path / "class.zip", files), "--roster", roster, *options)
        return table(tmp_path / "out/moodle/grades.csv")

    return upload


def without(rows, *columns):
    return [[text for at, text in enumerate(row) if at not in columns] for row in rows]


@pytest.mark.parametrize("language", MOODLE)
def test_moodle_round_trip(moodle, grade, tmp_path, language):
    rows = worksheet(language)
    held = moodle(rows)
    assert without(held, COMMENT) == without(rows, COMMENT)
    assert "as points await review: 2" in grade.out
    assert held[1][COMMENT].startswith(STORED + "<br>[Optigrade: 11.8 out of 15. Provisional")
    assert held[3] == rows[3]
    # 11.8 and 12 of the 12 decided points, out of 20. The uploaded file comes back as the next worksheet.
    sent = moodle(held, "--pending", "exclude")
    assert [row[GRADE] for row in sent[1:]] == ["19.67", "20.00", ""]
    assert without(sent, GRADE) == without(held, GRADE)
    assert sorted(zipfile.ZipFile(tmp_path / "out/moodle/feedback.zip").namelist()) == [
        f"Student A_{n}_assignsubmission_file_feedback.txt" for n in (1, 2)
    ]


@pytest.mark.parametrize(
    ("language", "separator", "encoding"), [("pl", ";", "cp1250"), ("ru", "\t", "utf-16")]
)
def test_a_worksheet_saved_again_by_a_spreadsheet(moodle, language, separator, encoding):
    assert moodle(worksheet(language), separator=separator, encoding=encoding) == moodle(worksheet(language))


def test_anonymous_marking(moodle):
    files = {name.replace("Student A", "Participant"): text for name, text in DOWNLOAD.items()}
    sent = moodle(without(worksheet("en"), 1, 2), "--pending", "exclude", files=files)
    assert [row[2] for row in sent[1:]] == ["19.67", "20.00", ""]


def test_a_name_never_stands_in_for_a_moodle_id(moodle, grade):
    sent = moodle(
        worksheet("en"), "--pending", "exclude", files={"Student C_9_assignsubmission_file_a.csv": GOOD}
    )
    assert sent == worksheet("en")
    assert "Not matched to anyone on the roster: Student C_9" in grade.out


@pytest.mark.parametrize(
    ("files", "names"),
    [
        # The group's id is also that of a student outside it.
        ({"Team Red_3_assignsubmission_file/lab.csv": SLIPPED}, ["Team Red_3"]),
        (
            {f"Team Red-Student A_{n}_assignsubmission_file_/lab.csv": SLIPPED for n in (1, 2)},
            ["Student A_2", "Student A_1"],
        ),
    ],
)
def test_group_work(moodle, tmp_path, files, names):
    rows = [
        [*row, group]
        for row, group in zip(worksheet("en"), ("Group", "Team Red", "Team Red", "Team Blue"), strict=True)
    ]
    assert [row[GRADE] for row in moodle(rows, "--pending", "exclude", files=files)[1:]] == [
        "19.67",
        "19.67",
        "",
    ]
    assert [row["score"] for row in gradebook(tmp_path)] == ["11.8", "11.8", ""]
    packed = zipfile.ZipFile(tmp_path / "out/moodle/feedback.zip").namelist()
    assert [name.partition("_assign")[0] for name in packed] == names
    assert json.loads((tmp_path / "out/likenesses.json").read_bytes())["likenesses"] == []


def test_markup_and_formulas_stay_text(cli, tmp_path):
    rows = worksheet("en")
    rows[1][1], rows[1][COMMENT] = "=1+1", "=2+2"
    options = ("-o", tmp_path / "out", "--roster", listed(tmp_path / "w.csv", rows[:2]), "--jobs", 1)
    (tmp_path / "out").mkdir()
    marks = [["id", "item", "points", "comment"], [2, "plots", 1, "<b>bold</b>"], [2, "", "", "=3+3"]]
    listed(tmp_path / "out/manual-marks.csv", marks)
    source = zipped(tmp_path / "c.zip", {"=1+1_2_assignsubmission_file/lab.csv": SLIPPED})
    assert cli("grade", source, *options).status == 0
    for path in (tmp_path / "out").glob("**/*.csv"):
        assert not [text for row in table(path) for text in row if text.startswith("=")]
    assert openpyxl.load_workbook(tmp_path / "out/gradebook.xlsx").active["A2"].data_type == "s"
    comment = table(tmp_path / "out/moodle/grades.csv")[1][COMMENT]
    assert comment.startswith("&#61;2+2") and "&lt;b&gt;bold" in comment
    packed = zipfile.ZipFile(tmp_path / "out/moodle/feedback.zip")
    with pdfplumber.open(packed.open("1 1_2_assignsubmission_file_feedback.pdf")) as pdf:
        text = "".join(page.extract_text() for page in pdf.pages)
    assert all(words in text for words in ("=1+1", "<b>bold</b>", "=3+3"))


@pytest.mark.parametrize("language", MOODLE)
def test_lateness_and_an_extension(moodle, tmp_path, language):
    course = tmp_path / "course.toml"
    course.write_text(
        '[deadlines."bialystok/1.3"]\ndue = 2026-12-13T12:00:00\npercent_per_day = 10\n'
        'extensions = { "1@example.org" = 2026-12-15 }'
    )
    sent = moodle(worksheet(language), "--course", course, "--pending", "exclude")
    # Two days have begun, so a fifth of 11.8 goes: 9.44 of 12, out of 20.
    assert [row[GRADE] for row in sent[1:3]] == ["15.73", "20.00"]
    assert "Late penalty: −2.36. It was handed in on 2026-12-15 00:10." in sent[1][COMMENT]


@pytest.mark.parametrize("when", ["2026-12-06 10:30", "2026/12/06 10:30", "6.12.2026 10:30", "46362.4375"])
def test_a_time_of_handing_in_and_an_id_however_they_are_saved(grade, tmp_path, when):
    (tmp_path / "course.toml").write_text('[deadlines."1.3"]\ndue = 2026-12-04\npercent_per_day = 10')
    roster = listed(tmp_path / "roster.csv", [["Name", "Id", "Submitted"], ["Student A", "7.0", when]])
    work = zipped(tmp_path / "c.zip", {"A_7_assignsubmission_file/lab.csv": GOOD})
    late = grade(work, "--roster", roster, "--course", tmp_path / "course.toml")["Student A"]["findings"][-1]
    assert (late["points"], "2026-12-06 10:30" in late["message"]) == (-2.4, True)


CANVAS = [
    [
        "Student",
        "ID",
        "SIS User ID",
        "SIS Login ID",
        "Section",
        "Quiz (9000)",
        "Lab 1.3 (9001)",
        "Current Score",
    ],
    ["", "", "", "", "", "Manual Posting", "", ""],
    ["Points Possible", "", "", "", "", "5.00", "10.00", "(read only)"],
    ["A, Student", "5501", "007", "a", "Group A", "4.50", "", "90"],
    ["B, Student", "5502", "", "b", "Group A", "", "3.00", ""],
    ["C, Student", "5503", "", "c", "Group A", "", "EX", ""],
    ["D, Student", "5504", "", "d", "Group A", "", "", ""],
]
FROM_CANVAS = {
    "astudent_5501_801_a.csv": SLIPPED,
    "bstudent_LATE_5502_802_a.csv": GOOD,
    "cstudent_5503_803_a.csv": GOOD,
}


def test_canvas_round_trip(grade, tmp_path):
    given = (zipped(tmp_path / "c.zip", FROM_CANVAS), "--roster", listed(tmp_path / "grades.csv", CANVAS))
    assert set(grade(*given)) == {"A, Student", "B, Student", "C, Student"}
    assert table(tmp_path / "out/canvas/grades.csv") == CANVAS
    grade(*given, "--pending", "exclude")
    sent = table(tmp_path / "out/canvas/grades.csv")
    assert ([row[6] for row in sent[3:]], without(sent, 6)) == (
        ["9.83", "10.00", "EX", ""],
        without(CANVAS, 6),
    )
    grade(*given, "--pending", "exclude", "--column", "Quiz")
    assert [row[5] for row in table(tmp_path / "out/canvas/grades.csv")[3:]] == ["4.92", "5.00", "5.00", ""]


def test_a_canvas_column_is_never_guessed(cli, grade, tmp_path):
    rows = [[text.replace("Lab 1.3", "Lab 1") for text in row] for row in CANVAS]
    given = (zipped(tmp_path / "c.zip", FROM_CANVAS), "--roster", listed(tmp_path / "grades.csv", rows))
    grade(*given)
    assert "--column" in grade.out and not (tmp_path / "out/canvas").exists()
    assert cli("grade", *given, "-o", tmp_path / "out", "--no-pdf", "--column", "Lab").is_refusal(
        "Lab 1 (9001)"
    )


def test_canvas_s_late_mark_has_no_time_so_a_person_decides(grade, tmp_path):
    (tmp_path / "course.toml").write_text('[deadlines."1.3"]\ndue = 2026-12-14\npercent_per_day = 10')
    results = grade(zipped(tmp_path / "c.zip", FROM_CANVAS), "--course", tmp_path / "course.toml")
    late = {name: [f["verdict"] for f in r["findings"] if f["item"] == "late"] for name, r in results.items()}
    assert late == {"astudent": [], "bstudent": ["review"], "cstudent": []}


def autograded(cli, home, files, *arguments, **environment):
    assert cli("export", "gradescope", *arguments, "-o", home / "a.zip").status == 0
    with zipfile.ZipFile(home / "a.zip") as archive:
        archive.extractall(home / "source")
        assert all(
            archive.getinfo(name).external_attr >> 16 & 0o111 for name in ("setup.sh", "run_autograder")
        )
    (home / "submission").mkdir()
    for name, text in files.items():
        (home / "submission" / name).write_text(text, encoding="utf-8")
    about = {"created_at": "2026-12-14T15:10:00.1-08:00", "users": [{"name": "A", "email": "a@example.org"}]}
    (home / "submission_metadata.json").write_text(json.dumps(about))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["bash", "source/run_autograder"], cwd=home, env=os.environ | environment | {"PATH": path}, check=True
    )
    return json.loads((home / "results/results.json").read_bytes())


def test_the_autograder_in_gradescope_s_layout(cli, tmp_path):
    own = tmp_path / "mine/lab.toml"
    own.parent.mkdir()
    text = (Path(__file__).parents[2] / "assignments/bialystok/1.3.toml").read_text(encoding="utf-8")
    own.write_text(
        text + "\n[deadline]\ndue = 2026-12-15T00:00:00+01:00\npercent_per_day = 50\n", encoding="utf-8"
    )
    roster = listed(
        tmp_path / "roster.csv", [["Name", "Email", "Variant"], ["Student A", "a@example.org", 4]]
    )
    told = autograded(cli, tmp_path, {"lab.csv": SLIPPED.replace("Variant,4", "")}, own, "--roster", roster)
    # Ten minutes late, in the deadline's own time zone.
    assert told["score"] == 5.9 == pytest.approx(sum(test.get("score", 0) for test in told["tests"]))
    assert [test["name"] for test in told["tests"] if "score" not in test] == [
        "Error plots: for review",
        "Comparison: for review",
    ]
    assert "Expected" not in json.dumps(told)
    assert (tmp_path / "source").stat().st_mode & 0o077 == 0


def gaps(cli, tmp_path, *arguments):
    assert cli("export", "moodle-xml", *arguments, "-o", tmp_path / "q.xml").status == 0
    pages = [
        q.findtext("questiontext/text")
        for q in ElementTree.parse(tmp_path / "q.xml").iterfind("*[@type='cloze']")
    ]
    assert all(page.count("{") == page.count("{1:NUMERICAL:=") > 0 for page in pages)
    return [
        [
            [tuple(map(float, a[1:].split(":"))) for a in gap.split("~")]
            for gap in re.findall(r"NUMERICAL:(.*?)}", p)
        ]
        for p in pages
    ]


def test_cloze_questions_hold_the_extrema(cli, tmp_path):
    questions = gaps(cli, tmp_path, "bialystok/1.3")
    assert len(questions) == 21
    f = np.poly1d(list(map(float, students.variant_of("1.3", 4)[0].as_poly().all_coeffs())))
    expected = [value for x in sorted(f.deriv().roots) for value in (x, f(x))]
    assert [gap[0][0] for gap in questions[3]] == pytest.approx(expected, abs=1e-6)
    assert all(0 < gap[0][1] < 0.06 for gap in questions[3])


@pytest.mark.parametrize(
    "name",
    [
        *(f"bialystok/{n}" for n in (1.2, 2.4, 3.3, 4.3, 4.4, 5.1)),
        "taganrog/portfolio",
        "direct-search/lab",
        "sgh/exam",
    ],
)
def test_every_kind_of_sheet_has_a_question(cli, tmp_path, name):
    assert len(gaps(cli, tmp_path, name, "--variant", 3, "--lang", "pl")) == 1


def test_code_has_no_cloze_question(cli, tmp_path):
    assert cli("export", "moodle-xml", "bialystok/1.1", "-o", tmp_path / "q.xml").is_refusal(
        "bialystok/1.1", "from files"
    )
