"""From a file with one iteration table to its result."""

from pathlib import Path

from grader.grading.submission import Graded
from grader.marking.result import Result
from grader.sheets.files import read_grids
from grader.sheets.form import Field
from grader.sheets.labels import term
from grader.sheets.lines import find_lines
from grader.sheets.listing import find_listing
from grader.tasks.iteration_table import TableCheck


def grade_table(path: Path, check: TableCheck) -> Graded:
    grids = read_grids(path)
    columns = find_listing(grids)
    last = columns[0].cells[-1]
    lines = (entry for grid in grids for _, entry in find_lines(grid, [Field("x")]))
    below = (e for e in lines if e.label.source == last.source and e.label.row > last.row and e.numbers(1))
    judgement = check.judge(columns, next(below, None))
    result = Result(None, term(check.method), None, path.stem, path.name, judgement.findings, judgement.notes)
    return Graded(result, judgement.exhibits)
