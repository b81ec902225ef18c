"""`export`: marks in other forms."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option, Typer

from grader.cli import options as o
from grader.language import tr

app = Typer(help="Put marks into other forms.", rich_markup_mode=None)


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
