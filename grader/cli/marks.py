"""`check` and `grade`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Exit, Option

from grader.cli import options as o
from grader.findings import Disclosure, Pending
from grader.language import Language, tr

if TYPE_CHECKING:
    from grader.grading.submission import Graded


def check(
    context: Context,
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="One student's files or folder.")],
    assignment: o.AssignmentOption = None,
    variant: o.VariantOption = None,
    method: Annotated[str | None, Option(help="Check a single iteration table of this method.")] = None,
    formula: o.FormulaText = None,
    interval: o.IntervalText = None,
    start: o.StartText = None,
    constraints: o.Constraints = None,
    nonnegative: o.Nonnegative = False,
    maximize: o.Maximize = False,
    iterations: o.Iterations = None,
    tolerance: o.Tolerance = None,
    settings: o.Settings = None,
    disclosure: o.Shown = None,
    as_json: o.AsJson = False,
    output: o.PdfOption = None,
    trust_code: o.TrustCode = False,
    course: o.CourseOption = None,
    lang: o.Lang = None,
) -> None:
    """Check one student's work, or any iteration table against a method and a problem."""
    from grader.errors import InputError

    if method is None:
        from grader.grading.self_check import check_files

        if formula or interval or start or settings or iterations or tolerance or maximize or constraints:
            raise InputError("--method", tr("is missing; a problem is checked against a method"))
        chosen, found = o.in_course(context, assignment or None, course)
        graded = check_files(paths, chosen, variant, found.seed or None, is_trusted=True)
        if graded.ran_unconfined and not trust_code:
            warning = tr("The code ran unconfined, with your own rights. Check only your own work here.")
            print(context.obj.say(warning), file=sys.stderr)
    else:
        from grader.grading.problems import table_task_of
        from grader.grading.table import grade_table

        if len(paths) > 1 or assignment or variant is not None:
            raise InputError("--method", tr("checks one table, with no assignment; give just its file"))
        stated = (formula, interval, start, constraints, nonnegative, maximize)
        graded = grade_table(paths[0], table_task_of(method, stated, settings, iterations, tolerance))
    _show(graded, disclosure or graded.disclosure, as_json, output, context.obj)
    raise Exit(1 if graded.result.faults else 0)


def _show(
    graded: "Graded", disclosure: Disclosure, as_json: bool, output: Path | None, lang: Language
) -> None:
    result = graded.result.disclosed(disclosure)
    if output:
        from grader.reports.documents import feedback
        from grader.reports.pages import write_document

        write_document(output, feedback(result, graded.exhibits(), disclosure), lang)
    if as_json:
        from grader.storage import json_text

        print(json_text(result.as_json(lang)), end="")
    else:
        from grader.reports.terminal import print_result

        print_result(result, lang)


def grade(
    context: Context,
    source: Annotated[
        Path, Argument(metavar="INPUT", help="A folder or archive of a class, or an LMS's download.")
    ],
    output: Annotated[Path, Option("--output", "-o", help="The folder for marks and feedback.")],
    assignment: o.AssignmentOption = None,
    roster: o.Roster = None,
    no_pdf: Annotated[bool, Option("--no-pdf", help="Write marks only.")] = False,
    jobs: Annotated[
        int | None, Option(min=1, help="Processes to use; the default is one for each core.")
    ] = None,
    pending: Annotated[
        Pending, Option(help="For the LMS: hold a mark back while points await review, or leave those out.")
    ] = Pending.HOLD,
    column: Annotated[str | None, Option(help="The assignment's column in a Canvas gradebook.")] = None,
    trust_code: o.TrustCode = False,
    disclosure: o.Shown = None,
    as_json: o.AsJson = False,
    course: o.CourseOption = None,
    lang: o.Lang = None,
) -> None:
    """Grade a class: results, a gradebook, feedback for each student and a summary."""
    from grader.batch import grade_class
    from grader.classwork.outputs import Options
    from grader.reports.terminal import print_overview, progress_bar
    from grader.storage import json_text

    chosen, found = o.in_course(context, assignment or None, course)
    language: Language = context.obj
    shown = disclosure or Disclosure.FULL
    options = Options(
        output, language, chosen, roster, shown, not no_pdf, jobs, found, trust_code, pending, column, as_json
    )
    with progress_bar(language) as progress:
        overview = grade_class(source, options, progress)
    if as_json:
        print(json_text(overview.as_json(language)), end="")
        print("".join(f"{language.say(warning)}\n" for warning in overview.warnings), end="", file=sys.stderr)
    else:
        print_overview(overview, output, not no_pdf, language)
