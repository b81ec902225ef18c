"""Follow the points that a method of tableaux visits, where the tableaux themselves are not shown."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from grader.checks.exact import agrees
from grader.checks.tableaux.follow import Follower, Position
from grader.checks.tableaux.layouts import Fit
from grader.checks.tableaux.rules import Rules, is_optimal
from grader.checks.tables.columns import Column, exactly, read_columns
from grader.checks.tables.marks import Marks, Miss, by_row, miscomputed, right_row, wrong
from grader.language import tr
from grader.sheets.blocks import Block
from reference.linear.dual_simplex import is_feasible
from reference.trace import Limits


def is_still(points: Sequence[Column]) -> bool:
    """Whether the table stays at one point. Two rows may do so, as the last is often printed twice."""
    return all(len(column.values) > 2 and len(set(column.values)) == 1 for column in points)


def check_vertices(
    table: Block, points: Sequence[Column], others: Sequence[Column], rules: Rules, limits: Limits
) -> Marks:
    def fit_of(row: int, at: Position) -> Fit | None:
        if (
            not any(column.numbers[row] for column in points)
            and rules.is_final(at.tableau)
            and not is_optimal(at.tableau)
        ):
            return Fit([], {})
        if rules.has_cuts and not is_feasible(at.tableau):
            return None
        pairs = zip(points, rules.point(at.tableau), strict=True)
        return Fit(
            [Miss(c.cells[row], value, c.name) for c, value in pairs if not agrees(c.numbers[row], value)], {}
        )

    # An unseen first phase may end anywhere, and would excuse a table that has the optimum in every row.
    starts = rules.starts()[: 1 if is_still(points) and not rules.path[0].penalty else 3]
    follower, before = Follower(rules, shows_points=True), [Position(t) for t in starts]
    steps = []
    for row in range(len(table.rows)):
        steps.append(follower.step(before, 1, partial(fit_of, row)))
        before = [replace(at, steps=0) for at in steps[-1].positions]
    sights = {
        row: [exactly(rules.quantities(at.tableau)) for at in step.positions]
        for row, step in enumerate(steps)
    }
    reading, outcomes = read_columns(others, sights), []
    for row, step in enumerate(steps):
        cells = [Miss(column.cells[row], None) for column in points]
        if step.fault:
            outcomes.append(replace(wrong(step.fault.message, cells), mistake=step.fault.mistake))
        elif step.fit is None or step.fit.misses:
            off = step.fit.misses if step.fit else cells
            outcomes.append(wrong(tr("No allowed step leads to this point."), off))
        elif row in reading.misses:
            outcomes.append(miscomputed(reading.misses[row]))
        else:
            outcomes.append(right_row(cells[0].cell, follows=step.positions[0].is_astray))
    marks = follower.marks([*by_row(outcomes), *reading.unchecked], [table], steps, limits)
    misses = {row: [*marks.misses.get(row, ()), *reading.misses.get(row, ())] for row in range(len(steps))}
    return replace(marks, notes=[reading.note(points, rules.problem), *marks.notes], misses=misses)
