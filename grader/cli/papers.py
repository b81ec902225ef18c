"""`report`, `solve` and `handout`: what an assignment gives out."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

from grader.cli import options as o
from grader.language import Language, tr

if TYPE_CHECKING:
    from grader.catalog.assignment import Assignment


def report(
    context: Context,
    name: o.AssignmentName,
    output: Annotated[Path, Option("--output", "-o", help="A .pdf or .html; a folder with --all.")],
    variant: o.VariantOption = None,
    every: Annotated[bool, Option("--all", help="One PDF for each variant.")] = False,
    course: o.CourseOption = None,
    lang: o.Lang = None,
) -> None:
    """Write a variant's reference report."""
    from grader.errors import InputError
    from grader.reports.documents import reference_report
    from grader.reports.pages import write_document
    from grader.tasks.kinds import task_for

    assignment = o.assignment_in_course(context, name, course)
    variant = _sole(assignment, variant, every)
    _require_one("--variant", variant is not None, "--all", every)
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
    output: Annotated[Path, Option("--output", "-o", help="A .xlsx, .csv or .json.")],
    variant: o.VariantOption = None,
    course: o.CourseOption = None,
    lang: o.Lang = None,
) -> None:
    """Write a model answer sheet."""
    from grader.errors import InputError
    from grader.handouts import write_answers
    from grader.tasks.base import SheetTask
    from grader.tasks.kinds import task_for

    assignment = o.assignment_in_course(context, name, course)
    if (variant := _sole(assignment, variant, False)) is None:
        raise InputError("--variant", tr("is missing; give the variant's number"))
    task = task_for(assignment, variant)
    if not isinstance(task, SheetTask):
        raise InputError(assignment.id, tr("is answered in code, not on a sheet; “report” gives its results"))
    write_answers(output, task, task.model(), None, context.obj)
    _say_written(output, context.obj)


def handout(
    context: Context,
    name: o.AssignmentName,
    output: Annotated[Path, Option("--output", "-o", help="The folder to write to.")],
    variant: o.VariantOption = None,
    roster: o.Roster = None,
    course: o.CourseOption = None,
    lang: o.Lang = None,
) -> None:
    """Write the task sheet and a blank workbook or stubs, or a class's papers, answer key and record."""
    from grader.handouts import hand_out, hand_out_class
    from grader.tasks.kinds import task_for

    assignment = o.assignment_in_course(context, name, course)
    variant = _sole(assignment, variant, roster is not None)
    _require_one("--variant", variant is not None, "--roster", roster is not None)
    if variant is not None:
        hand_out(output, task_for(assignment, variant), context.obj)
    elif roster is not None:
        for warning in hand_out_class(output, assignment, roster, context.obj):
            print(context.obj.say(warning))
    _say_written(output, context.obj)


def _sole(assignment: "Assignment", variant: int | None, has_other_choice: bool) -> int | None:
    """An assignment with one variant needs no number."""
    return 1 if variant is None and len(assignment.numbers) == 1 and not has_other_choice else variant


def _require_one(first: str, has_first: bool, second: str, has_second: bool) -> None:
    from grader.errors import InputError

    if has_first == has_second:
        raise InputError(None, tr("give either {first} or {second}", first=first, second=second))


def _say_written(path: Path, lang: Language) -> None:
    print(lang.say(tr("Written: {path}", path=str(path))))
