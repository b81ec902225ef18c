import openpyxl
import pytest

HEADER = "student,id,assignment,variant,score,pending,max_score,provisional\n"
COURSE = """
[weights]
quiz = 10
"bialystok/1.3" = 30
[elsewhere]
exam = { weight = 60, out_of = 30 }
[scale]
A = 80
B = 50
F = 0
"""
QUIZ = (
    "Student A,11,own/quiz,1,4,0,5,no\nStudent B,12,own/quiz,2,5,0,5,no\nStudent C,13,own/quiz,3,5,0,5,no\n"
)
LAB = "A Student,21,bialystok/1.3,1,9,3,15,yes\nStudent B,,,,,,,\nStudent C,23,,,,,,yes\n"


@pytest.fixture
def totals(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "course.toml").write_text(COURSE)

    def invoke(*gradebooks, options=()):
        for at, rows in enumerate(gradebooks):
            (tmp_path / f"{at}.csv").write_text(HEADER + rows)
        files = (f"{at}.csv" for at in range(len(gradebooks)))
        return cli("export", "totals", *files, "-o", "totals.xlsx", "--json", *options)

    return invoke


def marks(ran):
    return [(row["total"], row["pending"], row.get("grade")) for row in ran.json["students"]]


@pytest.mark.parametrize("separator", ";\t")
def test_weights_absence_and_pending_points(totals, tmp_path, separator):
    exam = "Name;Exam\nStudent A;25,5\nStudent B;20\nStudent C;6\n"
    (tmp_path / "exam.csv").write_text(exam.replace(";", separator))
    # A: 8 + 18 + 51, with 6 for review. B handed in no lab. C's could not be read.
    assert marks(totals(QUIZ, LAB, options=("--marks", "exam.csv"))) == [
        (77, 6, None),
        (50, 0, "B"),
        (22, 30, None),
    ]


def test_marks_typed_into_the_totals_are_kept(totals, tmp_path):
    assert marks(totals(QUIZ))[0] == (8, 90, None)
    book = openpyxl.load_workbook(tmp_path / "totals.xlsx")
    book.active["E2"] = 30
    book.save(tmp_path / "totals.xlsx")
    assert [marks(totals(QUIZ, LAB))[0] for _ in range(2)] == [(86, 6, "A")] * 2


def test_kharchistovs_rating(totals, tmp_path):
    tests = [f"Student A,,taganrog/test-{n},1,{n + 5},0,10,no\n" for n in range(1, 6)]
    (tmp_path / "exam.csv").write_text("Name,exam\nStudent A,70\n")
    ran = totals(
        *tests,
        "Student A,,taganrog/portfolio,1,12,0,15,no\n",
        options=("--course", "taganrog", "--marks", "exam.csv"),
    )
    assert marks(ran) == [(0.7 * 40 + 12 + 35, 0, None)]


def test_namesakes_stay_apart(totals):
    ran = totals("Student A,1,own/quiz,1,4,0,5,no\nStudent A,2,own/quiz,1,1,0,5,no\n")
    assert [total for total, *_ in marks(ran)] == [8, 2]


def test_refusals(totals, tmp_path):
    assert totals(QUIZ, QUIZ).is_refusal("1.csv", "second mark")
    (tmp_path / "exam.csv").write_text("Name,exam\nStudent A,31\n")
    assert totals(QUIZ, options=("--marks", "exam.csv")).is_refusal("exam.csv, B2", "0 to 30")
    assert totals(QUIZ, options=("-o", "exam.csv")).is_refusal("exam.csv", "written over")
