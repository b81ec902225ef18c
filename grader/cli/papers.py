"""`report`, `solve` and `handout`: what an assignment gives out."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

from grader.cli import options as o
from grader.language import Language, tr

if TYPE_CHECKING:
    from grader.sheets.form import Answers
    from grader.tasks.base import Task


def report(
    context: Context,
    name: o.AssignmentName,
    output: Annotated[Path, Option("--output", "-o", help="A .pdf or .html; a folder with --all.")],
    variant: o.VariantOption = None,
    every: Annotated[bool, Option("--all", help="One PDF for each variant.")] = False,
    lang: o.Lang = None,
) -> None:
    """Write a variant's reference report."""
    from grader.catalog.lookup import load_assignment
    from grader.errors import InputError
    from grader.reports.documents import reference_report
    from grader.reports.pages import write_document
    from grader.tasks.kinds import task_for

    _require_one("--variant", variant is not None, "--all", every)
    assignment = load_assignment(name)
    if every and not assignment.variants:
        raise InputError(
            assignment.id, tr("has generated variants, so there is no end to them; give --variant")
        )
    for number in assignment.numbers if variant is None else [variant]:
        path = output / f"variant-{number:02}.pdf" if every else output
        write_document(path, reference_report(task_for(assignment, number)), context.obj)
    _say_written(output, context.obj)


def solve(
    context: Context,
    name: o.AssignmentName,
    variant: Annotated[int, Option(help="The variant's number.")],
    output: Annotated[Path, Option("--output", "-o", help="A .xlsx, .csv or .json.")],
    lang: o.Lang = None,
) -> None:
    """Write a model answer sheet."""
    from grader.catalog.lookup import load_assignment
    from grader.tasks.kinds import task_for

    task = task_for(load_assignment(name), variant)
    _write_sheet(output, task, task.model(), None, context.obj)
    _say_written(output, context.obj)


def handout(
    context: Context,
    name: o.AssignmentName,
    output: Annotated[Path, Option("--output", "-o", help="The folder to write to.")],
    variant: o.VariantOption = None,
    roster: o.Roster = None,
    lang: o.Lang = None,
) -> None:
    """Write the task sheet and a blank workbook, for one variant or for each student."""
    from grader.catalog.lookup import load_assignment
    from grader.intake.roster import read_roster, with_variants
    from grader.sheets.labels import term
    from grader.sheets.layout import Slot
    from grader.sheets.writer import write_sheet
    from grader.storage import file_names
    from grader.tasks.kinds import task_for

    _require_one("--variant", variant is not None, "--roster", roster is not None)
    assignment = load_assignment(name)
    if variant is not None:
        _write_papers(output, task_for(assignment, variant), None, context.obj)
    elif roster is not None:
        people = with_variants(read_roster(roster), assignment.numbers, roster)
        for person, folder in zip(people, file_names([person.name for person in people]), strict=True):
            _write_papers(
                output / folder, task_for(assignment, person.variant or 1), person.name, context.obj
            )
        header = [Slot(context.obj.say(term(key))) for key in ("student", "id", "variant")]
        rows = [[Slot(person.name), Slot(person.id), Slot(person.variant)] for person in people]
        if (output / "variants.csv").resolve() != roster.resolve():
            write_sheet(output / "variants.csv", [header, *rows], context.obj)
    _say_written(output, context.obj)


def _write_papers(folder: Path, task: "Task", student: str | None, lang: Language) -> None:
    from grader.errors import InputError
    from grader.reports.documents import task_sheet
    from grader.reports.pages import write_document
    from grader.sheets.files import read_grids
    from grader.sheets.reader import read_answers

    workbook = folder / "answers.xlsx"
    if workbook.exists() and not read_answers(read_grids(workbook, str(workbook)), task.form).is_blank:
        raise InputError(workbook, tr("already holds answers; move it or choose another folder"))
    write_document(folder / "task.pdf", task_sheet(task, student), lang)
    _write_sheet(workbook, task, None, student, lang)


def _write_sheet(
    path: Path, task: "Task", answers: "Answers | None", student: str | None, lang: Language
) -> None:
    from grader.sheets.layout import lay_out
    from grader.sheets.writer import write_sheet

    identity: dict[str, str | int | None] = {"assignment": task.assignment.id, "variant": task.variant}
    write_sheet(
        path,
        lay_out(task.form, identity if answers else identity | {"student": student}, answers, lang),
        lang,
    )


def _require_one(first: str, has_first: bool, second: str, has_second: bool) -> None:
    from grader.errors import InputError

    if has_first == has_second:
        raise InputError(None, tr("give either {first} or {second}", first=first, second=second))


def _say_written(path: Path, lang: Language) -> None:
    print(lang.say(tr("Written: {path}", path=str(path))))
