"""The programme that a student worked with, where one of its cells was then copied wrongly."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from grader.checks.circuits import Circuit
from grader.checks.exact import fraction_of
from grader.sheets.grid import Cell
from grader.tasks.pivots.circuit_model import Model
from reference.linear.program import Row, dot

ROUNDED = Fraction(1, 5000)
USUAL_ENTRIES = tuple(map(Fraction, (0, 1, -1)))


def mended(model: Model, circuit: Circuit, last: Sequence[Cell]) -> Iterator[tuple[Model, Cell]]:
    """Sound programmes that differ in one cell, which the `last` basic solution helps to find."""
    width = len(model.cost)
    if len(last) < width:
        return
    x = (*map(fraction_of, last[:width]), Fraction(-1))
    for i, j, value in dict.fromkeys(_changes(model, x)):
        lines = [*model.rows, model.cost]
        if value != lines[i][j]:
            lines[i] = (*lines[i][:j], value, *lines[i][j + 1 :])
            other = replace(model, rows=tuple(lines[:-1]), cost=lines[-1])
            if not other.flaws(circuit):
                yield other, model.cell_at(i, j)


def _changes(model: Model, x: Row) -> Iterator[tuple[int, int, Fraction]]:
    """A row, a column and a value. The row after the equations is the costs."""
    broken = [i for i, row in enumerate(model.rows) if abs(dot(row, x)) > ROUNDED * sum(map(abs, row)) / 2]
    if len(broken) == 1:
        row = model.rows[broken[0]]
        for j in (j for j, value in enumerate(x) if value):
            yield from ((broken[0], j, round(row[j] - dot(row, x) / x[j], places)) for places in (0, 1, 3))
    elif not broken:
        unseen = [(i, j) for i in range(len(model.rows)) for j, value in enumerate(x) if not value]
        costs = [(len(model.rows), j) for j in range(len(model.cost))]
        yield from ((i, j, value) for i, j in (*unseen, *costs) for value in USUAL_ENTRIES)
