"""The tables of a model answer, with the columns that work by hand has."""

from typing import Any

from grader.language import Text, tr
from grader.sheets.labels import term
from grader.sheets.parts import Printed, Value
from grader.tasks.runs.tables import worded
from reference import working
from reference.descent.base import GradientMethod
from reference.integer.branching import Tree
from reference.phrase import Phrase
from reference.result import Run, working_of
from reference.tables import step_table
from reference.univariate.interval import Section
from reference.univariate.scans import Sweep
from reference.values import plain


def model_tables(run: Run[Any]) -> list[Printed]:
    problem, states, first = run.problem, run.states, run.states[0]
    if isinstance(first, Sweep):
        rows = ((k, _cell(at.x), _cell(problem.f(at.x))) for k, at in enumerate(states) if k)
        return [Printed(("k", "x", "f(x)"), tuple(rows))]
    if isinstance(first, Section):
        return [printed(step_table(problem, states, Section.COLUMNS[:6]))]
    if isinstance(first, Tree):
        return [_tree(run)]
    tables = [block for block in working_of(run) if isinstance(block, working.Table) and block.rows]
    if hasattr(first, "tableau"):
        return [printed(table) for table in tables]
    main = next((table for table in reversed(tables) if table.columns[0] == "k"), tables[-1])
    is_gradient = isinstance(run._method, GradientMethod) and getattr(run._method, "error", "") == "gradient"
    return [printed(main, "‖g‖" if is_gradient else None)]


def _tree(run: Run[Any]) -> Printed:
    names, f = run.problem.f.variables, run.problem.f
    infeasible = (term("infeasible"), *[None] * len(names))
    rows = (
        (k, at.parent, at.added, *((*at.x, plain(f.at(at.x))) if at.x else infeasible))
        for k, at in enumerate(run.states)
    )
    return Printed(("k", tr("parent"), tr("added"), *names, "f(x)"), tuple(rows))


def printed(table: working.Table, error: str | None = None) -> Printed:
    """The error estimate is left out unless it has a name, and so are words on a trial."""
    names = [
        error if str(name) == "error" else None if str(name) == "trial" else name for name in table.columns
    ]
    kept = [(at, name) for at, name in enumerate(names) if name is not None]
    return Printed(
        tuple(worded(name) if isinstance(name, Phrase) else name for _, name in kept),
        tuple(tuple(_cell(row[at]) for at, _ in kept) for row in table.rows),
        int(str(table.columns[0]) in ("k", "basis")),
    )


def _cell(value: Any) -> Value | Text | None:
    own: Value | Text | None = worded(value) if isinstance(value, Phrase | tuple | list) else plain(value)
    if isinstance(own, float):
        return 0.0 if abs(own) < 1e-12 else float(f"{own:.12g}")
    return own
