"""What a student really worked with: another programme than the one written, or rounded tableaux."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from grader.checks.circuits import Circuit
from grader.checks.exact import fraction_of
from grader.sheets.grid import Cell
from grader.tasks.pivots.circuit_model import Model
from grader.tasks.pivots.phases import Phase, Stand, second_tableaux
from reference.linear.program import Row, dot
from reference.linear.tableau import Pivot, Tableau, unit_column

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


def has_turned_limit(model: Model, circuit: Circuit) -> bool:
    """Whether the programme is sound once a surplus, or every one, is made a slack."""
    surpluses = [j for i in range(len(model.rows)) if (j := unit_column(model.rows, i, -1)) is not None]

    def turned(columns: Collection[int]) -> Model:
        rows = (tuple(-entry if j in columns else entry for j, entry in enumerate(row)) for row in model.rows)
        return replace(model, rows=tuple(rows))

    return any(not turned(own).flaws(circuit) for own in [*([j] for j in surpluses), surpluses] if own)


def is_rounded_run(phases: Sequence[Phase], starts: Sequence[Stand]) -> bool:
    """Whether the written pivots give every basic solution only if each tableau is rounded first."""
    readings = ([replace(phase, by_row=by_row) for phase in phases] for by_row in (False, True))
    return any(
        any(_gives_all(own, start.tableau, places) for places in (1, 2, 3))
        and not _gives_all(own, start.tableau, None)
        for own in readings
        for start in starts
    )


def _gives_all(phases: Sequence[Phase], tableau: Tableau, places: int | None) -> bool:
    phase, *later = phases
    for k in range(len(phase.records)):
        if places:
            rows = (tuple(round(entry, places) for entry in row) for row in tableau.rows)
            tableau = replace(tableau, rows=tuple(rows))
        if phase.misses(k, tableau):
            return False
        column, row = phase.declared(tableau, k)
        if column is not None and row is not None and tableau.rows[row][column]:
            tableau = tableau.apply(Pivot(row, column))
        elif k + 1 < len(phase.records):
            return False
    return not later or any(_gives_all(later, own, places) for own in second_tableaux(tableau, phase.real))


def starts_infeasibly(model: Model, phase: Phase) -> bool:
    """Whether the first basic solution is one of the programme itself, with a value below zero."""
    point = phase.point(0)
    if not any(cell.number and cell.number.value < 0 for cell in point) or len(point) != phase.real:
        return False
    return phase.resumed(next(second_tableaux(model.end.tableau, phase.real)), 0) is not None
