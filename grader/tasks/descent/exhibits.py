"""The task sheet, the reference report and the feedback."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import sympy

from grader.checks.formulas import entries_in
from grader.exhibits import Datum, Exhibit, Group, Heading, Paragraph, Steps, Table
from grader.language import Text, joined, tr
from grader.sheets.form import Answers
from grader.sheets.labels import term
from grader.tasks.convergence.exhibits import in_sentence
from grader.tasks.descent.judge import Start
from grader.tasks.drawing import long_formula
from grader.tasks.runs.tables import worded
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

LONGEST_FORMULA = 300
SAME_POINT = 0.05


def _definition(problem: Problem) -> Iterator[Exhibit]:
    return long_formula(f"f({', '.join(map(sympy.latex, problem.f.symbols))})", problem.f.as_typed)


def statement(
    problem: Problem, tolerances: Sequence[float], choose: int, offered: Sequence[str]
) -> tuple[Exhibit, ...]:
    steps = (
        joined(
            tr("Plot f.") if len(problem.f.variables) == 2 else None,
            tr("Give the gradient and the Hessian of f as formulas."),
        ),
        joined(
            tr("Minimise f by fminsearch and by fminunc with BFGS."),
            tr("Choose {n} of: {known}.", n=choose, known=in_sentence(offered)) if choose else None,
            tr(
                "Run each from the start {start} and from a second start of your own.",
                start=worded(problem.start),
            ),
        ),
        tr(
            "For ε = {tolerances}, record the first iteration whose error estimate is at most ε, with its x "
            "and f(x). Estimate the error by the norm of the gradient; for fminsearch, say which estimate "
            "you use.",
            tolerances=listed(tolerances),
        ),
        tr("For each start, plot the methods' error estimates against the iteration on a logarithmic scale."),
        tr("Compare how fast the methods converge, and how that depends on the start."),
    )
    return *_definition(problem), Steps(steps)


def _start_title(number: int, start: Start) -> Text:
    return joined(tr("Start {n}", n=number), worded(start) if start else None, by=": ")


def solution(
    problem: Problem, starts: Sequence[Sequence[Shown]], tolerances: Sequence[float], columns: Sequence[str]
) -> Iterator[Exhibit]:
    f, tight = problem.f, tolerances[-1]
    yield Heading(tr("Gradient and Hessian"))
    for i, name in enumerate(f.variables, 1):
        yield from long_formula(f"g_{{{i}}}", f.derivative(name).expression)
    for i, name in enumerate(f.variables, 1):
        for j, other in enumerate(f.variables[i - 1 :], i):
            left = f"H_{{{i}{j}}}" + f" = H_{{{j}{i}}}" * (i != j)
            yield from long_formula(left, f.derivative(name).derivative(other).expression)
    yield Paragraph(
        tr(
            "Below, the line search is exact, a direction that is not downhill is replaced, and the "
            "conjugate methods restart after ten steps for each variable. The error of fminsearch is the "
            "size of its simplex. Other choices, and another second start, earn the same marks."
        )
    )
    titles = [_start_title(n, runs[0].reading.course.problem.start) for n, runs in enumerate(starts, 1)]
    for title, runs in zip(titles, starts, strict=True):
        yield Heading(title)
        yield paths(problem, runs, tight)
        yield from (model_table(run, tolerances, columns) for run in runs)
        yield from error_plots(runs)
    yield Heading(tr("Comparison"))
    yield comparison_table(dict(zip(titles, starts, strict=True)), tolerances)
    for title, runs in zip(titles, starts, strict=True):
        yield Paragraph(joined(joined(title, ".", by=""), ranking(runs, tight)))
    changes = {
        a.title: abs(n - m)
        for a, b in zip(*starts, strict=True)
        if (n := a.count(tight)) and (m := b.count(tight))
    }
    if any(changes.values()):
        most = max(changes, key=changes.__getitem__)
        yield Paragraph(
            tr(
                "The start matters most for: {method}. Its count changes by {n}.",
                method=most,
                n=changes[most],
            )
        )
    yield from _ends([run for runs in starts for run in runs], tight)
    yield Paragraph(
        tr(
            "The counts are not equal work: Newton's method needs the Hessian, the other gradient methods a "
            "line search, and fminsearch only values of f."
        )
    )


def _ends(runs: Sequence[Shown], tolerance: float) -> Iterator[Exhibit]:
    ends: list[np.ndarray] = []
    for run in (run for run in runs if run.count(tolerance)):
        x = run.reading.course.states[run.end(tolerance)].x
        ends += [] if any(np.allclose(x, end, SAME_POINT, SAME_POINT) for end in ends) else [x]
    if len(ends) > 1:
        points = tuple(worded(x.round(4).tolist()) for x in ends)
        yield Paragraph(
            tr(
                "For the instructor: the runs end at different points, {points}. A small gradient need not "
                "mean the least value, and each of these ends is a right answer.",
                points=points,
            )
        )


def feedback(
    problem: Problem,
    answers: Answers,
    starts: Sequence[tuple[Start, Sequence[JudgedTable]]],
    columns: Sequence[str],
    marked: Collection[str],
) -> Iterator[Exhibit]:
    yield Heading(tr("Your work"))
    yield from _definition(problem)
    for written in filter(None, map(answers.filled, ("gradient", "hessian"))):
        cells = entries_in(written.cells)[:36]
        if any(cell.address in marked for cell in cells):
            rows = (
                (
                    Datum(c.address.rpartition(" ")[2]),
                    Datum(c.text[:LONGEST_FORMULA].replace("+", " + "), marked=c.address in marked),
                )
                for c in cells
            )
            yield Table((Group(None, (tr("cell"), term(written.key))),), tuple(rows))
    for number, (start, tables) in enumerate(starts, 1):
        if tables:
            yield Heading(_start_title(number, start))
            faulty = (table for table in tables if table.outcome.marked or table.outcome.verdict.is_pending)
            yield from (own_table(table, columns, problem.f.variables, marked) for table in faulty)
            yield from own_curves(tables)
