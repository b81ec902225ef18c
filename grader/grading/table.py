"""From a file with one iteration table to its result."""

from collections.abc import Sequence
from pathlib import Path

from grader.grading.submission import Graded
from grader.marking.result import Result
from grader.sheets.files import read_grids
from grader.sheets.form import Entry, Field
from grader.sheets.grid import Cell, Grid
from grader.sheets.labels import term
from grader.sheets.lines import find_lines
from grader.sheets.listing import find_listing
from grader.tasks.iteration_table import TableCheck


def grade_table(path: Path, check: TableCheck) -> Graded:
    grids = read_grids(path)
    columns = find_listing(grids)
    judgement = check.judge(columns, _stated_result(grids, columns[0].cells[-1]))
    result = Result(None, term(check.method), None, path.stem, path.name, judgement.findings, judgement.notes)
    return Graded(result, judgement.exhibits)


def _stated_result(grids: Sequence[Grid], last: Cell) -> Entry | None:
    """A line under the table that opens with x, as opposed to a sentence that mentions it."""
    for grid in grids:
        openers = {next(cell for cell in row if cell.text) for row in grid.rows if row[0].row > last.row}
        for _, entry in find_lines(grid, [Field("x")]):
            if entry.label in openers and entry.label.source == last.source and entry.numbers(1):
                return entry
    return None
