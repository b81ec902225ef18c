"""`run`: one method on one problem."""

import sys
from typing import Annotated

from typer import Argument, Context

from grader.cli import options as o


def run(
    context: Context,
    method: Annotated[str, Argument(metavar="METHOD", help="A method's id; see 'optigrade list'.")],
    formula: o.FormulaText = None,
    interval: o.IntervalText = None,
    start: o.StartText = None,
    constraints: o.Constraints = None,
    nonnegative: o.Nonnegative = False,
    maximize: o.Maximize = False,
    iterations: o.Iterations = None,
    tolerance: o.Tolerance = None,
    settings: o.Settings = None,
    as_json: o.AsJson = False,
    output: o.PdfOption = None,
    lang: o.Lang = None,
) -> None:
    """Run a method and print its table."""
    import reference
    from grader.grading.problems import blaming, limits_of, problem_of, settings_of
    from grader.language import tr
    from grader.reports.terminal import print_working
    from grader.sheets.labels import term
    from grader.storage import json_text
    from grader.tasks.runs.summary import run_notes, run_summary
    from grader.tasks.runs.tables import working_parts
    from reference.methods import method_id

    name, limits, say = method_id(method), limits_of(iterations, tolerance), context.obj.say
    chosen = reference.method(name, **settings_of(method, settings))
    text = formula if formula is not None or chosen.needs_formula else "0"
    problem = problem_of(text, interval, start, constraints, nonnegative, maximize)
    with blaming(name):
        result = reference.run(chosen, problem, iterations=limits.iterations, tolerance=limits.tolerance)
    notes = list(map(say, run_notes(result)))
    if output:
        from grader.reports.documents import Document
        from grader.reports.pages import write_document
        from grader.tasks.runs.report import run_report

        sense = term("maximum" if maximize else "minimum") if result.x is not None else None
        body = run_report(result, term(name), has_formula=formula is not None)
        write_document(output, Document(tr("Run of a method"), term(name), sense, body), context.obj)
    if as_json:
        found = {"x": result.x, "f": result.f, "stop": result.stop, "steps": result.steps}
        print(json_text({"method": name, **found, "notes": notes}), end="")
        for note in notes:
            print("optigrade:", note, file=sys.stderr)
    else:
        print_working(working_parts(result, for_page=False), context.obj)
        print(*filter(None, (say(run_summary(result)), *notes)), sep="\n")
