"""`export`: final marks, and assignments for other systems."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option, Typer

from grader.cli import options as o
from grader.language import tr

app = Typer(help="Final marks, and assignments for other systems.", rich_markup_mode=None)
GENERATED_QUESTIONS = 30


@app.command()
def gradescope(
    context: Context,
    assignment: o.AssignmentName,
    output: Annotated[Path, Option("--output", "-o", help="The zip to write.")] = Path("autograder.zip"),
    roster: o.Roster = None,
    disclosure: o.Shown = None,
    course: o.CourseOption = None,
    lang: o.Lang = None,
) -> None:
    """Write an autograder for Gradescope."""
    from grader.export.gradescope import write_autograder
    from grader.intake.roster import RECORD, read_roster, with_variants
    from grader.tasks.kinds import task_for

    chosen, found = o.in_course(context, assignment, course)
    assert chosen
    task_for(chosen, 1)
    roster = roster / RECORD if roster and roster.is_dir() else roster
    if roster:  # so that its faults show now, and not when a student hands in
        with_variants(read_roster(roster), chosen.numbers, roster)
    output = _named(output, "autograder.zip")
    write_autograder(output, chosen, found, roster, disclosure or chosen.disclosure, context.obj)
    print(context.obj.say(tr("Written: {path}", path=str(output))))


@app.command("moodle-xml")
def moodle_xml(
    context: Context,
    assignment: o.AssignmentName,
    output: Annotated[Path, Option("--output", "-o", help="The .xml to write.")] = Path("questions.xml"),
    variant: o.VariantOption = None,
    count: Annotated[
        int | None,
        Option(min=1, max=1000, help="How many variants; the default is all, or 30 generated ones."),
    ] = None,
    course: o.CourseOption = None,
    lang: o.Lang = None,
) -> None:
    """Write a cloze question for each variant, in Moodle XML."""
    from grader.export.quiz import quiz_xml
    from grader.reports.pages import fragment
    from grader.storage import write_file
    from grader.tasks.kinds import task_for

    chosen = o.assignment_in_course(context, assignment, course)
    numbers = (
        [variant]
        if variant is not None
        else chosen.numbers[: count or len(chosen.variants) or GENERATED_QUESTIONS]
    )
    tasks, output = [task_for(chosen, number) for number in numbers], _named(output, "questions.xml")
    write_file(output, quiz_xml(tasks, lambda parts: fragment(parts, context.obj), context.obj))
    print(context.obj.say(tr("Written: {path}", path=str(output))))


@app.command()
def attempts(
    context: Context,
    output: Annotated[Path, Option("--output", "-o", help="A new folder for the class.")],
    data: Annotated[Path, Argument(metavar="[FILE]", help="The file that serve keeps.")] = Path(
        "attempts.sqlite"
    ),
    assignment: Annotated[str | None, Option(help="Its id, where there are attempts at several.")] = None,
    lang: o.Lang = None,
) -> None:
    """Write each student's last attempt on the server as a class for grade."""
    from contextlib import closing

    from grader.catalog.lookup import load_assignment
    from grader.web.student.attempts import NAME, Attempts
    from grader.web.student.enrolment import export_last

    if assignment and Path(assignment).is_file():
        assignment = load_assignment(assignment).id
    with closing(Attempts(data / NAME if data.is_dir() else data)) as store:
        name, count = export_last(store, assignment, output)
    told = (
        tr("Students with an attempt at {name}: {n}.", name=name, n=count),
        tr("Written: {path}", path=str(output)),
    )
    print(*map(context.obj.say, told), sep="\n")


def _named(output: Path, usual: str) -> Path:
    """Another extension is likely a slip, which would write over a file of the user's."""
    from grader.errors import InputError

    output, suffix = output / usual if output.is_dir() else output, Path(usual).suffix
    if output.suffix.lower() != suffix:
        raise InputError(output, tr("has an unknown extension; use one of: {known}", known=(suffix,)))
    return output


@app.command()
def totals(
    context: Context,
    sources: Annotated[
        list[Path], Argument(metavar="DIR...", help="Folders that grade wrote, or gradebooks.")
    ],
    output: Annotated[Path, Option("--output", "-o", help="A .xlsx or .csv. Marks typed into it are kept.")],
    course: o.CourseOption = None,
    marks: Annotated[Path | None, Option(help="A table of names and the marks given elsewhere.")] = None,
    as_json: o.AsJson = False,
    lang: o.Lang = None,
) -> None:
    """Combine graded assignments into final marks, by the course's weights."""
    from grader.errors import InputError
    from grader.export.totals import Totals, read_gradebook, read_marks, require_totals
    from grader.storage import json_text

    _, found = o.in_course(context, None, course)
    if found.path is None:
        raise InputError("--course", tr("is missing; give a course file, or “taganrog”"))
    if not found.weights:
        raise InputError(found.path, tr("the key “{key}” is missing; add it", key="weights"))
    typed = []
    if output.exists():
        require_totals(output, found)
        typed.append(read_marks(output, found, is_required=False))
    typed += [read_marks(marks, found, is_required=True)] if marks else []
    result = Totals(found, [read_gradebook(source) for source in dict.fromkeys(sources)], typed)
    result.write(output)
    warnings = list(map(context.obj.say, result.warnings()))
    if as_json:
        header, *rows = result.rows
        print(
            json_text({"students": [dict(zip(header, r, strict=True)) for r in rows], "notes": warnings}),
            end="",
        )
    else:
        print(*warnings, context.obj.say(tr("Written: {path}", path=str(output))), sep="\n")
