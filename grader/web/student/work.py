"""What the workers do for students. Nothing leaves them that the assignment does not disclose."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from grader.catalog.assignment import Assignment
from grader.errors import InputError
from grader.exhibits import Drawing, Exhibit, Image
from grader.findings import Disclosure
from grader.grading.problems import table_task_of
from grader.grading.self_check import check_files
from grader.grading.submission import Graded
from grader.grading.table import grade_table
from grader.handouts import WORKBOOK, identity_of, write_blanks
from grader.language import Language, Text, tr
from grader.reports.documents import Document, feedback, task_sheet
from grader.reports.pages import contents, write_document
from grader.sheets.layout import Layout, lay_out
from grader.storage import write_zip
from grader.tasks.base import SheetTask
from grader.tasks.kinds import task_for

UNPACKED_BYTES = 200 * 1024**2
TABLE_FIELDS = {
    "method": tr("Method"),
    "f": tr("Objective"),
    "interval": tr("Interval"),
    "start": tr("Start"),
    "subject-to": tr("Constraints"),
    "iterations": tr("Iterations"),
    "tolerance": tr("Tolerance"),
    "set": tr("Settings"),
}


@dataclass(frozen=True)
class Paper:
    """One variant, as a student gets it. An empty `student` is a stranger."""

    assignment: Assignment
    variant: int
    student: str = ""


@dataclass(frozen=True)
class Statement:
    """`form` is empty for code, and opens with `identity` rows that the page fills in itself."""

    html: str
    advice: tuple[Text, ...]
    points: float
    credit: Text | None
    form: Layout
    identity: int


@dataclass(frozen=True)
class Shown:
    document: Document
    html: Mapping[Language, str]


def statement(paper: Paper, lang: Language) -> Statement:
    task = task_for(paper.assignment, paper.variant)
    identity = identity_of(task)
    form = lay_out(task.form, identity, None, lang) if isinstance(task, SheetTask) else []
    points, credit = sum(item.max_points for item in task.items), task_sheet(task, None).credit
    return Statement(
        contents(task.statement(), lang), task.advice(), float(points), credit, form, len(identity)
    )


def blanks(paper: Paper, lang: Language) -> tuple[str, bytes]:
    """The workbook, or an archive of stubs."""
    task, folder = task_for(paper.assignment, paper.variant), Path(tempfile.mkdtemp())
    write_blanks(folder, task, paper.student or None, lang)
    path = folder / (WORKBOOK if isinstance(task, SheetTask) else "stubs.zip")
    if not path.exists():
        files = sorted(filter(Path.is_file, folder.rglob("*")))
        write_zip(path, ((own.relative_to(folder).as_posix(), own.read_bytes()) for own in files))
    return path.name, path.read_bytes()


def task_pdf(paper: Paper, lang: Language) -> bytes:
    return pdf(task_sheet(task_for(paper.assignment, paper.variant), paper.student or None), lang)


def pdf(document: Document, lang: Language) -> bytes:
    write_document(path := Path(tempfile.mkdtemp(), "feedback.pdf"), document, lang)
    return path.read_bytes()


def figure(drawing: Drawing, lang: Language) -> str:
    from grader.reports.figures import figure_svg

    # A picture cannot use the page's fonts.
    return figure_svg(drawing, lang).replace("'DejaVu Sans'", "'DejaVu Sans', Verdana, sans-serif")


def check(paper: Paper, paths: Sequence[Path], lang: Language) -> Shown:
    assignment = paper.assignment
    seed = assignment.seed if paper.student else assignment.seed or None
    graded = check_files(
        paths, assignment, paper.variant, seed, is_trusted=False, most_unpacked=UNPACKED_BYTES
    )
    result = replace(graded.result, student=paper.student or graded.result.student)
    return _shown(replace(graded, result=result), assignment.disclosure, lang)


def check_table(path: Path, fields: Mapping[str, str], disclosure: Disclosure, lang: Language) -> Shown:
    def given(name: str) -> str | None:
        return fields.get(name, "").strip() or None

    def lines(name: str) -> list[str]:
        return [line.strip() for line in fields.get(name, "").splitlines() if line.strip()]

    try:
        count = given("iterations")
        if count and not (count.isdecimal() and len(count) < 10):
            raise InputError("--iterations", tr("is not a whole number; correct it"))
        interval = (given("a") or "", given("b") or "") if given("a") or given("b") else None
        stated = (
            given("f"),
            interval,
            given("start"),
            lines("subject-to"),
            "nonnegative" in fields,
            "maximize" in fields,
        )
        task = table_task_of(
            given("method") or "", stated, lines("set"), int(count) if count else None, given("tolerance")
        )
        return _shown(grade_table(path, task), disclosure, lang)
    except InputError as error:  # the page has fields where the command has options
        label = TABLE_FIELDS.get(str(error.args[0]).removeprefix("--"))
        raise (InputError(lang.say(label), error.reason) if label else error) from None


def _shown(graded: Graded, disclosure: Disclosure, lang: Language) -> Shown:
    document = feedback(graded.result, graded.exhibits(), disclosure)
    return Shown(document, {lang: html(document, lang)})


def html(document: Document, lang: Language) -> str:
    """Plots take longer than the check itself, so the browser asks for them afterwards."""

    def linked(at: int, part: Exhibit) -> Exhibit:
        return Image(part.caption, f"figure-{at}.svg") if isinstance(part, Drawing) else part

    return contents([linked(*pair) for pair in enumerate(document.body)], lang, document.result)
