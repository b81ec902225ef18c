"""The task sheet, the reference report and the feedback."""

from collections.abc import Collection, Iterator, Sequence

from grader.exhibits import Datum, Exhibit, Group, Heading, Paragraph, Steps, Table
from grader.language import joined, tr, verbatim
from grader.sheets.labels import term
from grader.tasks.penalties.judge import NEARLY_INSIDE, TableJudge
from grader.tasks.runs.tables import problem_lines, worded
from grader.tasks.tolerances.exhibits import (
    Shown,
    comparison_table,
    error_plots,
    listed,
    model_table,
    own_curves,
    own_table,
    paths,
    ranking,
)
from grader.tasks.tolerances.tables import JudgedTable
from reference.problem import Problem

SAME_VALUE = 1e-2


def statement(problem: Problem, tolerances: Sequence[float]) -> tuple[Exhibit, ...]:
    steps = (
        tr("Plot f, and mark the region that the constraints enclose."),
        tr(
            "Minimise f over the region by the interior and the shifted penalty method, both from one point "
            "of your own strictly inside it. Run the shifted method from the start {start} too. Solve each "
            "unconstrained subproblem by Newton's method.",
            start=worded(problem.start),
        ),
        tr("Solve the problem by fmincon, with its interior-point and its SQP algorithm."),
        tr(
            "For ε = {tolerances}, record the first iteration whose step is at most ε long, with its x, "
            "f(x) and, for a penalty method, the penalised value fK(x).",
            tolerances=listed(tolerances),
        ),
        tr("Say whether each penalty run ends in the region."),
        tr(
            "Plot the error estimates against the iteration on a logarithmic scale. Compare the methods, "
            "and the two starts."
        ),
    )
    return *problem_lines(problem), Steps(steps)


def solution(judge: TableJudge, names: Sequence[str], runs: Sequence[Shown]) -> Iterator[Exhibit]:
    tolerances, tight = judge.tolerances, judge.tolerances[-1]
    for run in runs:
        run.count(tight)
    yield Heading(tr("The runs"))
    yield Paragraph(
        tr(
            "The point inside is {start}. The barrier is logarithmic, and its ρ starts at 1 and is "
            "multiplied by 0.1. In the shifted method ρ starts at 100 and doubles, η starts at 0, and the "
            "multipliers ρη are carried over. Other choices earn the same marks.",
            start=worded(runs[0].reading.course.problem.start),
        )
    )
    yield Paragraph(
        tr(
            "The two fmincon tables come from textbook forms of its algorithms. MATLAB's counts differ, so "
            "these tables are judged by their properties alone."
        )
    )
    yield paths(judge.problem, runs, tight)
    yield from (
        model_table(run, tolerances, judge.columns(name)) for name, run in zip(names, runs, strict=True)
    )
    yield from error_plots(runs)
    yield Heading(tr("Feasibility"))
    ends = [run.reading.course.states[run.end(tight)] for run in runs]
    rows = (
        (
            Datum(run.title),
            Datum(judge.f(at.x), ".6f"),
            Datum(
                at.penalised - judge.f(at.x) if getattr(at, "penalised", None) is not None else None, ".2e"
            ),
            Datum(float(judge.f.g(at.x).max()), ".2e"),
            Datum(term("yes" if judge.f.distance(at.x) <= NEARLY_INSIDE else "no")),
        )
        for run, at in zip(runs, ends, strict=True)
    )
    yield Table(
        (Group(None, (tr("method"), term("f"), verbatim("fK − f"), verbatim("max g"), tr("in the region"))),),
        tuple(rows),
    )
    yield Paragraph(
        tr(
            "fK = f is no test of feasibility: a barrier adds to f inside the region, and so does the "
            "shifted penalty at an active constraint. The constraints g ≤ 0 decide. For a shifted run that "
            "ends on the boundary, either verdict is accepted."
        )
    )
    yield Heading(tr("Comparison"))
    yield comparison_table({verbatim("ε"): runs}, tolerances)
    yield Paragraph(
        joined(
            ranking(runs, tight),
            tr(
                "One iteration of a penalty method is a whole minimisation, while one of fmincon is a "
                "single step."
            ),
        )
    )
    values = [judge.f(at.x) for run, at in zip(runs, ends, strict=True) if run.count(tight)]
    if values and max(values) - min(values) > SAME_VALUE * (1 + abs(min(values))):
        yield Paragraph(
            tr(
                "For the instructor: the runs end at different values, from {least} to {most}. Another "
                "local minimum, or a short step far from the optimum, is a right answer if the run really "
                "gives it.",
                least=round(min(values), 4),
                most=round(max(values), 4),
            )
        )


def feedback(
    judge: TableJudge, tables: Sequence[tuple[str, JudgedTable]], marked: Collection[str]
) -> Iterator[Exhibit]:
    yield Heading(tr("Your work"))
    yield from (
        own_table(table, judge.columns(name), judge.problem.f.variables, marked) for name, table in tables
    )
    yield from own_curves([table for _, table in tables])
