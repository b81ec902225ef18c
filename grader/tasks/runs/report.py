"""A run as a report: the problem, the result, its pictures and its working."""

from collections.abc import Iterator
from typing import Any

from grader.exhibits import Branch, Curve, Exhibit, Paragraph, Plot, TreeDiagram
from grader.language import Text, joined, tr, verbatim
from grader.sheets.labels import term
from grader.tasks.drawing import definition, dots, error_plot, graph
from grader.tasks.runs.plane import plane
from grader.tasks.runs.summary import run_notes, run_summary
from grader.tasks.runs.tables import statement, typeset, worded, working_parts
from reference.calculation import Entry
from reference.integer.branching import INFEASIBLE, INTEGER, PRUNED, Tree
from reference.integer.knapsack import Choice, Column, Packing
from reference.linear.pivoting import Settled
from reference.result import Run
from reference.univariate.base import ScalarState
from reference.values import plain

MOST_INTERVALS = 25
MOST_LEAVES, DEEPEST = 10, 9


def run_report(run: Run[Any], label: Text, *, has_formula: bool = True) -> tuple[Exhibit, ...]:
    is_scalar = isinstance(run.states[0], ScalarState)
    problem = [definition(run.problem.f, run.problem.interval)] if is_scalar else statement(run)
    return (
        *(problem if has_formula else ()),
        *(Paragraph(text) for text in (run_summary(run), *run_notes(run)) if str(text)),
        *run_pictures(run, label),
        *working_parts(run, for_page=True),
    )


def run_pictures(run: Run[Any], label: Text) -> Iterator[Exhibit]:
    first, n = run.states[0], len(run.problem.f.variables)
    has_points = any(at.x is not None for at in run.states) or run.problem.is_constrained
    if n == 1 and any(at.x is not None for at in run.states):
        yield _on_graph(run)
    elif (n == 2 and has_points and not isinstance(first, Packing | Column | Choice)) or (
        n > 2 and not isinstance(first, Settled | Entry)
    ):
        yield plane(run)
    if isinstance(first, Tree | Choice) and len(run.states) > 1:
        yield tree_diagram(run)
    if isinstance(first, ScalarState) and (intervals := _intervals(run)):
        yield intervals
    errors = error_plot(run, label)
    if len(errors.curves[0].points) > 1 and not isinstance(first, Settled | Entry):
        yield errors


def _on_graph(run: Run[Any]) -> Plot:
    def number(x: Any) -> float:
        return float(x if isinstance(x, float | int) else x[0])

    f, interval = run.problem.f, run.problem.interval
    xs = [number(at.x) for at in run.states if at.x is not None]
    low, high = min(*xs, *interval or xs), max(*xs, *interval or xs)
    margin = 0.0 if (low, high) == interval else (high - low) / (10 if len(xs) > 3 else 2) or 1.0
    curves = (
        graph(f, (low - margin, high + margin)),
        dots(tr("points examined") if isinstance(run.states[0], Entry) else tr("iterates"), f, xs[:200], 1),
        *([] if run.x is None else [dots(tr("result"), f, [number(run.x)], 2)]),
    )
    return Plot(tr("The points tried"), verbatim(typeset(f.variables[0])), term("f"), curves)


def _intervals(run: Run[Any]) -> Plot | None:
    ends = [(getattr(at, "a", None), getattr(at, "b", None)) for at in run.states]
    known = [
        (k, a, b)
        for k, (a, b) in enumerate(ends)
        if a is not None and b is not None and ends[k - 1 : k] != [(a, b)]
    ]
    if len(known) < 2:
        return None
    curves = tuple(Curve(None, ((k, a), (k, b))) for k, a, b in known[:MOST_INTERVALS])
    return Plot(tr("The interval after each iteration"), tr("iteration"), term("x"), curves, is_counted=True)


def tree_diagram(run: Run[Any]) -> TreeDiagram:
    """The first nodes, as many as fit a page."""
    branches: list[Branch] = []
    depths: dict[int | None, int] = {None: -1}
    for k, at in enumerate(run.states):
        depths[k] = depths[at.parent] + 1
        parents = {at.parent, *(branch.parent for branch in branches)}
        if k + 2 - len(parents) > MOST_LEAVES or depths[k] > DEEPEST:
            caption = tr("The first {n} nodes of the tree", n=k)
            break
        lines = (
            typeset(f"L{k}"),
            *_node_lines(run, at),
            *([worded(at.status)] if at.status in (PRUNED, INFEASIBLE) else []),
        )
        branches.append(
            Branch(at.parent, typeset(at.added or ""), tuple(map(verbatim, lines)), at.status == INTEGER)
        )
    else:
        caption = tr("The tree; integer solutions have a heavy frame")
    return TreeDiagram(caption, tuple(branches))


def _node_lines(run: Run[Any], at: Tree | Choice) -> Iterator[Text]:
    if at.x is None or at.status == INFEASIBLE:
        return
    if isinstance(at, Tree) and len(at.x) <= 3:
        yield worded(at.x)
    yield joined("f", plain(run.problem.f.at(at.x)), by=" = ")
    if isinstance(at, Choice) and at.status != INTEGER:
        yield joined(tr("bound"), at.bound)
