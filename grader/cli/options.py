"""Options that several commands share."""

import os
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from grader.findings import Disclosure
from grader.language import Language

if TYPE_CHECKING:
    from grader.catalog.assignment import Assignment
    from grader.catalog.course import Course

Lang = Annotated[
    Language | None, Option(help="Language of the output; the default is $OPTIGRADE_LANG, or en.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON alone.")]
AssignmentName = Annotated[str, Argument(metavar="A", help="An id such as bialystok/1.3, or a TOML file.")]
AssignmentOption = Annotated[
    str | None, Option("--assignment", help="An id or a TOML file; overrides the sheet.")
]
VariantOption = Annotated[int | None, Option("--variant", help="The variant's number.")]
CourseOption = Annotated[
    str | None,
    Option("--course", help="A course file; the default is course.toml beside the assignment, or here."),
]
Roster = Annotated[
    Path | None, Option(help="A table of names with optional ids and variants, or an LMS's list of grades.")
]
TrustCode = Annotated[
    bool, Option("--trust-code", help="Where code cannot be confined, run it with your own rights.")
]
Shown = Annotated[Disclosure | None, Option("--disclosure", help="How much the findings give away.")]
PdfOption = Annotated[Path | None, Option("--output", "-o", help="Also write a .pdf or .html.")]

FormulaText = Annotated[
    str | None, Option("--f", metavar="FORMULA", help="The objective, such as '2x^2 - ln x'.")
]
IntervalText = Annotated[
    tuple[str, str] | None, Option("--interval", metavar="A B", help="The interval's ends.")
]
StartText = Annotated[str | None, Option("--start", metavar="'X1 X2'", help="The starting point.")]
Constraints = Annotated[
    list[str] | None, Option("--subject-to", metavar="CONSTRAINT", help="A constraint; may be repeated.")
]
Nonnegative = Annotated[bool, Option("--nonnegative", help="Every variable is at least 0.")]
Maximize = Annotated[bool, Option("--maximize", help="Look for a maximum.")]
Iterations = Annotated[int | None, Option("--iterations", metavar="N", help="Stop after N iterations.")]
Tolerance = Annotated[
    str | None, Option("--tolerance", metavar="E", help="Stop once the error estimate is within E.")
]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="K=V", help="A setting of the method; may be repeated.")
]


def in_course(context: Context, name: str | None, course: str | None) -> tuple["Assignment | None", "Course"]:
    """The assignment under its course's seed. The course's language holds unless another was asked for."""
    from grader.catalog import lookup

    assignment, found = lookup.in_course(name, course)
    if found.language and not is_language_asked(context):
        context.obj = found.language
    return assignment, found


def is_language_asked(context: Context) -> bool:
    given = (context.params.get("lang"), context.find_root().params.get("lang"))
    return any(given) or bool(os.environ.get("OPTIGRADE_LANG"))


def assignment_in_course(context: Context, name: str, course: str | None) -> "Assignment":
    assignment, _ = in_course(context, name, course)
    assert assignment
    return assignment


def language_in(arguments: list[str]) -> Language:
    """`--lang` wherever it stands. It is read ahead of parsing, so that parsing errors are translated too."""
    codes = [os.environ.get("OPTIGRADE_LANG", "")]
    codes += [value for flag, value in pairwise(arguments) if flag == "--lang"]
    codes += [argument.removeprefix("--lang=") for argument in arguments if argument.startswith("--lang=")]
    return next((Language(code) for code in reversed(codes) if code in list(Language)), Language.EN)
