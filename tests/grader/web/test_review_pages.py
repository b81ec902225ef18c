import io
import json
import shutil
import zipfile
from contextlib import closing

import docx
import pytest
import xlsxwriter
from PIL import Image

from grader.batch import regrade
from grader.language import Language
from grader.web.review.desk import Desk
from grader.web.review.routes import review_app
from tests.classes import GOOD, SLIPPED, gradebook, listed, records, table, zipped
from tests.grader.test_lms import DOWNLOAD, GRADE, worksheet

BASE = "http://127.0.0.1:5000"
PROSE = "Newton's method is <b>by far</b> the fastest of the three methods."


def picture(kind):
    Image.new("RGB", (40, 30), "red").save(out := io.BytesIO(), kind)
    return out.getvalue()


def report():
    document = docx.Document()
    document.add_paragraph(PROSE)
    document.add_picture(io.BytesIO(picture("PNG")))
    document.save(out := io.BytesIO())
    return out.getvalue()


def chart():
    with xlsxwriter.Workbook(out := io.BytesIO(), {"in_memory": True}) as book:
        sheet, drawn = book.add_worksheet(), book.add_chart({"type": "line"})
        sheet.write_column("A1", [1, 0.1, 0.001])
        drawn.add_series({"name": "my errors", "values": "=Sheet1!$A$1:$A$3"})
        sheet.insert_chart("C1", drawn)
    return out.getvalue()


@pytest.fixture
def review(grade, pool, stack, visitor, tmp_path):
    def start(files=None, *options):
        files = files or {"Student A/lab.csv": GOOD, "Student B/lab.csv": SLIPPED}
        grade(zipped(tmp_path / "class.zip", files), "--jobs", 1, *options)
        graded = regrade(tmp_path / "out", False, 1, lambda done, total: None)
        start.desk = stack.enter_context(closing(Desk(graded, pool)))
        start.app = review_app(start.desk, "secret", 5000, Language.EN)
        return visitor(start.app, BASE).open("/?token=secret")

    return start


def at(instructor, student, item):
    instructor.open(instructor.open("/").link(student))
    return instructor.open(instructor.link(item))


def submit(instructor, path="//form[@class='marking']", **values):
    form = instructor.page.xpath(path)[0]
    hidden = {own.name: own.value for own in form.xpath(".//input[@type='hidden']")}
    return instructor.post(form.get("action") or instructor.response.request.full_path, hidden | values)


def scores(review, tmp_path):
    review.desk.publish()
    assert review.desk.failure is None
    return {row["student"]: (row["score"], row["pending"]) for row in gradebook(tmp_path)}


def test_each_access_rule_holds(review, visitor, tmp_path):
    instructor = at(review(), "Student A", "Error plots")
    address, before = instructor.response.request.full_path, (tmp_path / "out/manual-marks.csv").read_bytes()
    form = {own.name: own.value for own in instructor.page.xpath("//form[@class='marking']//input")} | {
        "points": 1
    }
    stranger = visitor(review.app, BASE)
    routes = (
        "/",
        "/?token=wrong",
        "/?token=",
        "/?token=ż",
        "/queue",
        "/copies",
        "/state",
        address,
        address.split("mark")[0] + "file/0",
    )
    assert {stranger.open(route).status for route in routes} == {403} and "Student" not in stranger.text
    assert stranger.post(address, form).status == 403
    assert visitor(review.app, "http://elsewhere.example:5000").open("/?token=secret").status == 403
    assert instructor.open("/", headers={"Host": "127.0.0.1:5001"}).status == 403
    for route in (address, "/undo", address.split("mark")[0] + "give"):
        assert {instructor.post(route, form | {"csrf": csrf}).status for csrf in ("", "secret")} == {403}
    assert (tmp_path / "out/manual-marks.csv").read_bytes() == before
    assert instructor.post(address, form).status == 200 and scores(review, tmp_path)["Student A"] == (
        "13",
        "1.5",
    )


def test_the_class_sorts_and_the_queue_goes_item_by_item(review):
    instructor = review()
    assert instructor.open("/?sort=score").texts("//tbody/tr/td[1]") == ["Student B", "Student A"]
    assert instructor.open("/" + instructor.link("points")).texts("//tbody/tr/td[1]") == [
        "Student A",
        "Student B",
    ]
    instructor.open(instructor.link("Mark what awaits review"))
    seen = []
    while instructor.path != "/queue":
        seen += instructor.texts("//title")
        submit(instructor, give="1.5")
    assert seen == [
        f"{item}: Student {s} · Optigrade" for item in ("Error plots", "Comparison") for s in "AB"
    ]
    assert "Nothing awaits review" in instructor.text


def test_marks_reach_the_lms_s_files_without_the_download(review, tmp_path):
    instructor = review(DOWNLOAD, "--roster", listed(tmp_path / "w.csv", worksheet("en")))
    for name in ("class.zip", "w.csv"):
        (tmp_path / name).unlink()
    instructor.open(instructor.link("Mark what awaits review"))
    for points in ("1,5", "0", "1.5", "0.2"):
        submit(instructor, points=points, comment="=1+1")
    review.desk.publish()
    # 11.8 + 0.2 and 12 + 3 of 15, out of 20.
    assert [row[GRADE] for row in table(tmp_path / "out/moodle/grades.csv")[1:]] == ["16.00", "20.00", ""]
    sent = zipfile.ZipFile(tmp_path / "out/moodle/feedback.zip")
    assert all("=1+1" in sent.read(name).decode() for name in sent.namelist())
    assert {row["comment"] for row in records(tmp_path / "out/manual-marks.csv")} == {"'=1+1"}


def test_an_override_its_limits_and_its_undo(review, tmp_path):
    instructor = at(review(), "Student B", "Minimum 1 / Secant")
    assert instructor.texts("//section[1]//td[contains(@class, 'marked')]") == ["-1.489991"]
    for points in ("1.1", "-1", "many"):
        assert submit(instructor, points=points).refusal == (422, "Give a number of points from 0 to 1.")
    assert submit(instructor, points=1, version="v0").status == 409
    submit(at(instructor, "Student B", "Minimum 1 / Secant"), points=1, comment="Agreed")
    submit(at(instructor, "Student B", "Minimum 1 / Secant"), points=0)
    submit(at(instructor, "Student B", "Late penalty"), points=-2)
    for expected in ("9", "11", "12", "11.8"):
        assert scores(review, tmp_path)["Student B"] == (expected, "3")
        if expected != "11.8":
            submit(instructor, "//form[@action='/undo']")
    assert not instructor.page.xpath("//form[@action='/undo']")


def test_what_the_instructor_typed_in_the_file_stays(review, tmp_path):
    (tmp_path / "out").mkdir()
    rows = [
        ["student", "item", "points", "mine"],
        ["Student A", "plots", "1", "ask"],
        ["Student Z", "plots", "1", "?"],
    ]
    marks = listed(tmp_path / "out/manual-marks.csv", rows, separator=";")
    instructor = at(review(), "Student A", "Error plots")
    submit(instructor, points="0.5")
    assert [row[:4] for row in table(marks)[:3]] == [rows[0], ["Student A", "plots", "0.5", "ask"], rows[2]]
    shutil.copy(marks, marks.with_suffix(".xls"))
    assert "manual-marks.xls" in submit(at(instructor, "Student A", "Error plots"), points=1).refusal[1]


def test_plots_and_prose_stand_beside_the_reference_and_the_guide(review):
    files = {
        "<i>A/lab.csv": GOOD,
        "<i>A/a.docx": report(),
        "<i>A/b.xlsx": chart(),
        "<i>A/c.pdf": picture("PDF"),
        "B/lab.csv": GOOD,
    }
    instructor = at(review(files), "<i>A", "Error plots")
    assert instructor.texts("//section[1]//figcaption") == [
        "a.docx",
        "b.xlsx · redrawn from its chart",
        "c.pdf, page 1",
    ]
    assert "my errors" in instructor.text and len(instructor.page.xpath("//section[2]//figure")) == 4
    assert "labelled axes" in instructor.texts("//p[@class='guide']")[0] and not instructor.page.xpath("//i")
    at(instructor, "<i>A", "Comparison")
    assert PROSE in instructor.texts("//section[1]")[0] and "Fastest" in instructor.texts("//section[2]")[0]
    sent = instructor.open(instructor.link("a.docx")).response
    assert (sent.data, sent.mimetype) == (files["<i>A/a.docx"], "application/octet-stream")


def test_an_essay_has_its_own_question_and_guide(review, tmp_path):
    essay = '[[problems]]\nmethod = "essay"\ntext = "Why {0}?"\nguide = "Because {0}."\n'
    (tmp_path / "own.toml").write_text(
        'kind = "problems"\ntitle = "T"\n' + essay.format("one") + essay.format("two")
    )
    sheet = "Problem 1\nYour answer,First\nProblem 2\nYour answer,Second\n,and more"
    instructor = review({"A/a.csv": sheet, "B/a.csv": sheet}, "--assignment", tmp_path / "own.toml")
    (tmp_path / "own.toml").unlink()
    own, reference = at(instructor, "A", "Problem 2 / Answer").texts("//section")
    assert "Second and more" in own and "First" not in own
    assert "Why two?" in reference and "Because two." in reference and "one" not in reference


def test_copies_stand_side_by_side(review):
    instructor = review({"A/lab.csv": SLIPPED, "B/lab.csv": SLIPPED, "C/lab.csv": GOOD}).open("/copies")
    instructor.open(instructor.link("A, B"))
    marked = [instructor.texts(f"//section[{n}]//td[contains(@class, 'marked')]") for n in (1, 2, 3)]
    assert marked == [["-1.489991"], ["-1.489991"], []]


def test_an_unmatched_submission_is_given_to_a_student(review, grade, tmp_path):
    roster = listed(tmp_path / "roster.csv", [["Name", "Id"], ["Student A", "1"], ["Student B", "2"]])
    instructor = review({"Student A/lab.csv": GOOD, "lab final/lab.csv": SLIPPED}, "--roster", roster)
    submit(at(instructor, "lab final", "Error plots"), points=1)
    submit(instructor.open("/unmatched"), "//form[contains(@action, 'give')]", person="Student A 1")
    submit(instructor.open(instructor.link("Error plots")), points=1, comment="Under another name")
    instructor.open("/unmatched")
    option = instructor.page.xpath("//optgroup[1]/option")[0]
    assert submit(instructor, "(//form[contains(@action, 'give')])[2]", person=option.get("value")).texts(
        "//h1"
    ) == ["Student B"]
    assert "Every submission is matched" in instructor.open("/unmatched").text
    assert scores(review, tmp_path) == {"Student A": ("12", "3"), "Student B": ("12.8", "1.5")}
    assert grade(tmp_path / "class.zip", "--roster", roster)["Student B"]["score"] == 12.8


def test_a_folder_with_no_class_or_with_a_way_out_is_refused(cli, review, tmp_path):
    assert cli("review", tmp_path).is_refusal(tmp_path.name, "optigrade grade") and not list(
        tmp_path.iterdir()
    )
    review()
    index = tmp_path / "out/.optigrade/class/class.json"
    stored = json.loads(index.read_bytes())
    stored["submissions"][0]["files"][0]["digest"] = "../../../../class.zip"
    shutil.copytree(tmp_path / "out", tmp_path / "other")
    (tmp_path / "other" / index.relative_to(tmp_path / "out")).write_text(json.dumps(stored))
    assert cli("review", tmp_path / "other").is_refusal("optigrade grade")
