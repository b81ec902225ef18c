"""`new` and `validate`: writing an assignment."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

from grader.cli import options as o
from grader.language import joined, tr
from grader.resources import TEMPLATES

STARTERS = TEMPLATES / "starters"


def new(
    context: Context,
    kind: Annotated[str, Argument(help="A kind of task, or “course”.")] = "problems",
    output: Annotated[
        Path | None, Option("--output", "-o", help="The file; the default is KIND.toml.")
    ] = None,
    lang: o.Lang = None,
) -> None:
    """Write a commented starter for an assignment or a course."""
    from grader.errors import InputError
    from grader.storage import write_file

    known = tuple(sorted(path.stem for path in STARTERS.glob("*.toml")))
    if kind not in known:
        raise InputError(
            None, tr("the kind “{kind}” is unknown; use one of: {known}", kind=kind, known=known)
        )
    path = output or Path()
    path = path / f"{kind}.toml" if path.is_dir() else path
    if path.exists():
        raise InputError(path, tr("exists already; choose another name"))
    write_file(path, (STARTERS / f"{kind}.toml").read_bytes())
    print(context.obj.say(tr("Written: {path}", path=str(path))))


def validate(
    context: Context,
    name: o.AssignmentName,
    count: Annotated[
        int | None,
        Option("--variants", min=1, help="How many to try; the default is all, or 30 generated ones."),
    ] = None,
    as_json: o.AsJson = False,
    course: o.CourseOption = None,
    lang: o.Lang = None,
) -> None:
    """Find an assignment's errors, and try its variants with right and spoilt answers."""
    from grader import validation
    from grader.catalog.course import NAME, read_course
    from grader.catalog.schema import each_of
    from grader.errors import InputError
    from grader.storage import json_text

    try:
        if Path(name).name == NAME:
            read_course(Path(name))
            found = validation.Validation()
        else:
            found = validation.validate(o.assignment_in_course(context, name, course), count)
    except InputError as error:
        found = validation.Validation(errors=[own.text for own in each_of(error)])
    say = context.obj.say
    failures, warnings = (list(map(say, validation.grouped(own))) for own in (found.failures, found.warnings))
    errors = [" ".join(say(error).split()) for error in found.errors]
    for line in errors:
        print("optigrade:", line, file=sys.stderr)
    if as_json:
        report = {"variants": found.variants, "errors": errors, "failures": failures, "warnings": warnings}
        print(json_text(report), end="")
    elif not errors:
        lines = [
            *(joined(tr("failure"), f, by=", ") for f in failures),
            *(joined(tr("warning"), w, by=", ") for w in warnings),
        ]
        verdict = tr("Not fit to hand out.") if failures else tr("No errors.")
        lines.append(
            joined(tr("Variants tried: {n}.", n=len(found.variants)) if found.variants else None, verdict)
        )
        print("\n".join(map(say, lines)))
    raise Exit(2 if errors else 1 if failures else 0)
