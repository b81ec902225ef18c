import io
import json
import os
import re
import socket
import threading
import time
import zipfile
from contextlib import closing
from functools import partial

import openpyxl
import pdfplumber
import pytest

from grader.catalog.lookup import bundled_ids
from grader.web.refusals import Refusal
from grader.web.student import checker, guard
from grader.web.student.attempts import Attempts
from grader.web.student.enrolment import enrol
from grader.web.student.offer import offer_of
from grader.web.student.routes import student_app
from tests.classes import GOOD, SLIPPED, listed, records, zipped
from tests.grader.sheets.test_every_form import KINDS, sheets
from tests.grader.tasks.test_functions import NAME, PYTHON
from tests.messages import ROOT
from tests.students import as_csv

TASK = "/task/bialystok/1.3?variant=4"
PEOPLE = [
    ["Name", "Id", "Variant"],
    ["Student A", "1", "4"],
    ["<b>O'Student</b>", "2", ""],
    ["Student A", "3", "4"],
]
GOLDEN = {"method": "golden-section", "f": "x^2 - 2x", "a": "0", "b": "3"}
# The last b should be 0.7082 + 0.618 · (1.8541 − 0.7082) = 1.4164.
TABLE = "k a b\n0 0 3\n1 0 1.8541\n2 0.7082 1.8541\n3 0.7082 1.5"


@pytest.fixture
def site(pool, stack, tmp_path, visitor):
    def start(course=None, people=None, most=None):
        offer, enrolment = offer_of(course and str(course)), None
        if people:
            store = stack.enter_context(closing(Attempts(tmp_path / "attempts.sqlite", may_create=True)))
            enrolment = enrol(offer, listed(tmp_path / "roster.csv", people), store, most)
            start.links = [f"/s/{token}" for token in enrolment.students]
        start.app = student_app(checker.Checker(offer, enrolment, pool), None)
        return visitor(start.app)

    return start


def pdf_text(data):
    with pdfplumber.open(io.BytesIO(data)) as pdf:
        return "".join(page.extract_text() for page in pdf.pages)


def test_the_first_page_lists_every_assignment_by_id_and_title(site, cli):
    expected = [f"{own['id']} {own['title']}" for own in cli("list", "--json").json["assignments"]]
    assert site().open("/").texts("//main//li") == expected


@pytest.mark.sweep(every=2)
@pytest.mark.parametrize("name", KINDS)
def test_the_page_and_the_command_agree(site, cli, check, tmp_path, name):
    text = as_csv(sheets(cli, name, tmp_path)["faulty"])
    student = site(name).upload(f"/task/{name}?variant=3", text, "lab1.csv")
    expected = check(text)
    assert expected.faults and student.beside("result.json").json == expected.json
    assert [student.beside(source).status_code for source in student.page.xpath("//img/@src")[:1]] in (
        [],
        [200],
    )


def test_a_pasted_table_as_the_command_checks_it(site, check):
    student = site().post("/table", GOLDEN | {"text": TABLE})
    expected = check(
        TABLE, "--method", "golden-section", "--f", "x^2 - 2x", "--interval", 0, 3, name="table.txt"
    )
    assert student.beside("result.json").json == expected.json
    assert student.texts("//td[contains(@class, 'marked')]") == ["1.5"] and "1.416" not in student.text
    assert student.post("/table", GOLDEN | {"f": "x^^2", "text": TABLE}).refusal[1].startswith("Objective: ")
    assert student.page.xpath("//textarea[@name='text']")[0].text.strip() == TABLE


@pytest.mark.parametrize("name", ["bialystok/5.2", "taganrog/portfolio", "bialystok/1.2"])
def test_the_blank_workbook_is_the_form(site, name):
    student = site(name).open(f"/task/{name}?variant=3")
    labels = set(student.texts("//form[@class='sheet']//th")) - {""}
    book = openpyxl.load_workbook(
        io.BytesIO(student.open(student.link("Download the blank workbook")).response.data)
    )
    cells = [cell for row in book.active.iter_rows(min_row=5, values_only=True) for cell in row]
    assert labels == {cell.replace("²", "2") for cell in cells if isinstance(cell, str)}


def test_typed_answers_are_marked_in_the_form(site, cli, tmp_path):
    cli("solve", "bialystok/1.2", "--variant", 3, "-o", tmp_path / "model.json")
    x, f, smallest = (row[1] for row in json.loads((tmp_path / "model.json").read_bytes())["rows"][-3:])
    student, task = site(), "/task/bialystok/1.2?variant=3"
    rows = student.open(task).page.xpath("//input[@name='r']/@value")
    student.post(task, {"r": rows, "c": [f"{x:.5f}".replace(".", ","), "<i>7</i>", smallest]})
    assert student.page.xpath("//input[@aria-invalid]/@value") == ["<i>7</i>"] and not student.page.xpath(
        "//i"
    )
    told = student.post(task, {"r": rows, "c": [x, f, smallest]}).beside("result.json").json
    assert [own["verdict"] for own in told["findings"]] == ["correct"] * 3 + ["review"]
    assert student.post(task, {"r": [*rows, 99], "c": [1]}).status == 400


@pytest.mark.parametrize(
    ("disclosure", "hints", "reveals"), [("verdict", 0, 0), ("hint", 1, 0), ("full", 1, 1)]
)
def test_disclosure_holds_on_every_route(site, tmp_path, disclosure, hints, reveals):
    text = (ROOT / "assignments/bialystok/1.3.toml").read_text(encoding="utf-8")
    (tmp_path / "own.toml").write_text(f'id = "own"\ndisclosure = "{disclosure}"\n{text}', encoding="utf-8")
    student = site(tmp_path / "own.toml").upload("/task/own?variant=4&disclosure=full", SLIPPED)
    everything = {
        "page": student.text,
        "other language": student.beside("?lang=pl").text.replace(",", "."),
        "json": student.beside("result.json?lang=en").text,
        "pdf": pdf_text(student.beside("feedback.pdf").data),
    }
    # The slip stands where the good sheet has −1.499991.
    assert "-1.499991" in GOOD and "-1.499991" not in SLIPPED
    assert {name: bool(re.search(r"1\.49999[01]", own)) for name, own in everything.items()} == dict.fromkeys(
        everything, reveals
    )
    assert ("copy that cell again" in student.text) == hints
    plots = [student.beside(source).text for source in student.page.xpath("//img/@src")[:1]]
    assert [("rerun" in own) for own in plots] == [reveals] * hints
    assert ("copy that cell again" in student.post("/table", GOLDEN | {"text": TABLE}).text) == hints


def test_no_route_gives_a_model_answer(site):
    site()
    rules = {rule.rule for rule in site.app.url_map.iter_rules() if not rule.rule.startswith("/static/")}
    assert {rule.split("/")[1] for rule in rules} == {"", "task", "blank", "print", "table", "result"}
    client = site.app.test_client()
    assert client.get("/static/fonts/../../../../grader/assignments/bialystok/1.3.toml").status_code == 404
    assert "−1.5" not in pdf_text(client.get(TASK.replace("task", "print")).data)


def test_markup_stays_text(site):
    student = site("bialystok/1.3", PEOPLE)
    assert "<b>O'Student</b>" in student.open(site.links[1] + "/").text
    sheet = SLIPPED.replace("-1.489991", "<script>alert(1)</script>")
    student.upload(site.links[0] + TASK, sheet, "<img src=x>.csv")
    assert "<script>alert(1)</script>" in student.text and not student.page.xpath(
        "//main//script | //img[@src='x']"
    )
    assert "script-src 'self';" in student.response.headers["Content-Security-Policy"]


def test_a_link_admits_one_student_to_their_own_variant_and_work(site):
    student = site("bialystok/1.3", PEOPLE)
    first, second, _ = site.links
    result = student.upload(first + TASK.replace("=4", "=9"), GOOD).path
    assert "Student A · bialystok/1.3 · variant 4" in student.text and "12 out of 15" in student.text
    assert "variant 1 " in student.open(second + TASK).text
    parts = ("", "feedback.pdf", "figure-4.svg", "result.json")
    assert {student.open(result.replace(first, second) + part).status for part in parts} == {404}
    closed = ("/", TASK, "/table", "/s/guess/", first[:-1] + "/", result.removeprefix(first), "/s//")
    assert {student.open(address).status for address in closed} == {403}
    assert student.upload(TASK, GOOD).status == 403 and len(first) > 24


def test_attempts_are_limited_and_outlast_a_restart(site):
    student = site("bialystok/1.3", PEOPLE, most=2)
    link, task = site.links[0], site.links[0] + TASK
    assert student.upload(task, b"\0\1" * 99, "lab.xlsx").status == 422 and "Attempts left: 2" in student.text
    result = student.upload(task, SLIPPED).path
    assert "Attempts left: 1" in student.text
    student = site("bialystok/1.3", [PEOPLE[0], ["Student New", "9", ""], *PEOPLE[:0:-1]], most=2)
    assert site.links[3] == link and "variant 1 " in student.open(site.links[2] + TASK).text
    assert "11.8 out of 15" in student.open(result).text and student.upload(task, GOOD).status == 200
    assert student.upload(task, GOOD).refusal == (403, "You have used all your attempts at this task.")
    site("bialystok/1.3", PEOPLE[:1] + PEOPLE[2:])
    assert site.app.test_client().get(link + "/").status_code == 403


def test_an_empty_form_is_no_attempt_and_shows_no_graph(site):
    student = site("bialystok/1.2", PEOPLE, most=1)
    rows = student.open(task := site.links[0] + "/task/bialystok/1.2").page.xpath("//input[@name='r']/@value")
    student.post(task, {"r": rows, "c": [""] * 3})
    assert (
        "0 out of" in student.text and "Attempts left: 1" in student.text and not student.page.xpath("//img")
    )


def test_the_last_attempts_are_a_class(site, cli, grade, tmp_path):
    people = [*PEOPLE[:2], ["<b>O'Student</b>", "2", "4"], PEOPLE[3], ["Student D", "4", "5"]]
    student = site("bialystok/1.3", people)
    for at, sheet in ((0, SLIPPED), (0, GOOD), (1, GOOD), (2, GOOD), (2, SLIPPED)):
        student.upload(site.links[at] + TASK, sheet)
    command = ("export", "attempts", tmp_path / "attempts.sqlite", "-o", tmp_path / "class")
    assert cli(*command).status == 0 and cli(*command).is_refusal("not an empty folder")
    (tmp_path / "course.toml").write_text('[deadlines."1.3"]\ndue = 2999-01-01\npercent_per_day = 1')
    grade(tmp_path / "class", "--course", tmp_path / "course.toml")
    marks = {row["id"]: (row["student"], row["score"]) for row in records(tmp_path / "out/gradebook.csv")}
    assert marks == {
        "1": ("Student A", "12"),
        "2": ("<b>O'Student</b>", "12"),
        "3": ("Student A", "11.8"),
        "4": ("Student D", ""),
    }
    assert "no time of handing in" not in grade.out


def test_code_runs_only_when_confined(site, monkeypatch, tmp_path):
    student, task = site("bialystok/1.1"), "/task/bialystok/1.1"
    (secret := tmp_path / "secret").write_text("x")
    prying = f"def m_Newtona(*a): return open({str(secret)!r}).read()\n"
    if checker.runs_code() or os.environ.get("CI"):
        told = student.post(task, {"text": PYTHON + prying, "suffix": ".py"}).beside("result.json").json
        found = {own["item"]: own for own in told["findings"]}
        assert found[NAME]["verdict"] == "correct" and "Error" in found["m_Newtona"]["message"]
    monkeypatch.setenv("OPTIGRADE_CONFINEMENT", "none")
    status, text = student.upload(task, f"open({str(tmp_path / 'ran')!r}, 'w')\n{PYTHON}", "a.py").refusal
    assert (status, "cannot confine" in text, (tmp_path / "ran").exists()) == (403, True, False)


def test_uploads_are_limited(site, tmp_path):
    student, megabyte = site(), 1024**2

    def with_picture(size):
        return student.post(
            TASK, {"files": [(io.BytesIO(GOOD.encode()), "a.csv"), (io.BytesIO(bytes(size)), "a.png")]}
        )

    assert with_picture(19 * megabyte).status == 200
    assert with_picture(20 * megabyte).status == 413 and "20 MB" in student.text
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.csv", bytes(201 * megabyte))
    assert "200 MB" in student.upload(TASK, bomb.getvalue(), "a.zip").refusal[1]
    assert (
        student.upload(TASK, zipped(tmp_path / "a.zip", {"a.csv": GOOD}).read_bytes(), "../../a.zip").status
        == 200
    )
    assert student.post(TASK, {}).refusal == (
        422,
        "Nothing was sent. Choose a file, or type or paste your answer.",
    )
    assert student.post(TASK, {"text": GOOD}, headers={"Sec-Fetch-Site": "cross-site"}).status == 403


def test_rates_are_limited_for_each_visitor(site, visitor, monkeypatch):
    monkeypatch.setattr(guard, "JOBS", 3)
    monkeypatch.setattr(guard, "REQUESTS", 12)
    student = site().open("/")
    assert [student.upload(TASK, GOOD).status for _ in range(3)] == [200] * 3
    assert student.upload(TASK, GOOD).status == 429 and "limit of 3 checks" in student.text
    assert visitor(site.app).open("/").upload(TASK, GOOD).status == 200
    assert [student.open("/").status for _ in range(6)][-2:] == [200, 429] and "12 requests" in student.text


def test_a_check_is_cut_off(site, monkeypatch):
    student = site().open(TASK)
    monkeypatch.setattr(checker, "SECONDS", 0.001)
    assert student.upload(TASK, SLIPPED).status == 503 and "limit of 0.001 s" in student.text
    monkeypatch.undo()
    assert student.upload(TASK, SLIPPED).status == 200


def test_a_slow_job_holds_up_no_other_and_a_dead_worker_is_replaced(pool, tmp_path):
    os.mkfifo(gate := tmp_path / "gate")
    slow = threading.Thread(target=pool.run, args=(gate.read_bytes, 60))
    slow.start()
    time.sleep(0.1)
    # The pool has one turn, and the slow job cannot end until the quick one has.
    assert pool.run(partial(sum, [1, 2]), 60) == 3 and slow.is_alive()
    gate.write_bytes(b"")
    slow.join()
    with pytest.raises(Refusal, match="500"):
        pool.run(partial(os._exit, 1), 60)
    assert pool.run(partial(sum, [1, 2]), 60) == 3


def test_one_check_at_a_time():
    own = guard.Guard()
    with own.alone("a"), own.alone("b"), own.alone(None), own.alone(None):
        with pytest.raises(Refusal, match="429"), own.alone("a"):
            pass
        with pytest.raises(Refusal, match="429"), own.alone("a"):
            pass


@pytest.mark.parametrize(
    ("asked", "title"), [("pl-PL,en;q=0.5", "Zadania"), ("de,ru;q=0.5", "Задания"), ("de", "Assignments")]
)
def test_the_browser_s_language_until_another_is_chosen(site, asked, title):
    student, headers = site(), {"Accept-Language": asked}
    assert student.open("/", headers=headers).texts("//h1") == [title]
    assert student.open("/?lang=en").open("/", headers=headers).texts("//h1") == ["Assignments"]


def test_what_a_course_offers(tmp_path):
    def offered(name):
        return list(offer_of(str(name)).assignments)

    (tmp_path / "course.toml").write_text('[weights]\n"1.3" = 1\nown = 1')
    (tmp_path / "own.toml").write_text(
        'id = "own"\n' + (ROOT / "templates/starters/cuts.toml").read_text("utf-8"), "utf-8"
    )
    assert offered(tmp_path) == offered(tmp_path / "course.toml") == ["own", "bialystok/1.3"]
    (tmp_path / "course.toml").write_text('assignments = ["bialystok/1.2", "own.toml"]')
    assert offered(tmp_path) == ["bialystok/1.2", "own"]
    assert offered("sgh") == [name for name in bundled_ids() if name.startswith("sgh/")]


def test_what_cannot_be_served_is_refused(cli, tmp_path):
    twins = listed(tmp_path / "roster.csv", [["Name"], ["Student A"], ["Student A"]])
    (tmp_path / "other.sqlite").write_text("not a database, but somebody's notes " * 9)
    serve = partial(cli, "serve", "bialystok/1.3", "--port", 0)
    assert serve("--attempts", 3).is_refusal("--roster")
    assert serve("--roster", twins, "--data", tmp_path / "a.sqlite").is_refusal("roster.csv", "Student A")
    assert serve("--roster", twins, "--data", tmp_path / "other.sqlite").is_refusal("other.sqlite")
    assert cli("serve", tmp_path).is_refusal("no assignments")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert cli("serve", "--port", taken.getsockname()[1]).is_refusal("127.0.0.1", "in use")
