"""`run`: one method on one problem."""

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
    from grader.cli.problems import blaming, limits_of, problem_of, settings_of
    from grader.language import tr
    from grader.reports.documents import Document
    from grader.reports.pages import write_document
    from grader.reports.terminal import print_table
    from grader.sheets.labels import term
    from grader.storage import json_text
    from grader.tasks.runs import run_report, run_summary, run_table
    from reference.methods import method_id

    name, limits = method_id(method), limits_of(iterations, tolerance)
    problem = problem_of(formula, interval, start, bool(constraints) or nonnegative, maximize)
    chosen = reference.method(name, **settings_of(name, settings))
    with blaming(name):
        result = reference.run(chosen, problem, iterations=limits.iterations, tolerance=limits.tolerance)
    if output:
        document = Document(
            tr("Run of a method"),
            term(name),
            term("maximum" if maximize else "minimum"),
            run_report(result, term(name)),
        )
        write_document(output, document, context.obj)
    if as_json:
        print(
            json_text(
                {"method": name, "x": result.x, "f": result.f, "stop": result.stop, "steps": result.steps}
            ),
            end="",
        )
    else:
        print_table(run_table(result), context.obj)
        print("\n" + context.obj.say(run_summary(result)))
