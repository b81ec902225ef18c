"""From a file with one iteration table to its result."""

from collections.abc import Sequence
from pathlib import Path

from grader.errors import Scan
from grader.findings import Finding, Item, Outcome, Verdict
from grader.grading.problems import TableTask, blaming
from grader.grading.redating import with_dates_undone
from grader.grading.submission import Graded
from grader.grading.unanswered import unless_unread
from grader.language import tr
from grader.marking.mistakes import told_once, with_hints
from grader.marking.result import Result
from grader.sheets.blocks import read_page
from grader.sheets.files import read_grids
from grader.sheets.form import Entry, Field
from grader.sheets.grid import Cell, Grid
from grader.sheets.labels import term
from grader.sheets.lines import find_lines
from grader.sheets.listing import find_listing
from grader.tasks.base import Judgement
from grader.tasks.iteration_table import TableCheck
from grader.tasks.table_result import Stated
from reference.methods import UNIVARIATE


def grade_table(path: Path, task: TableTask) -> Graded:
    method, problem, settings, limits = task.method, task.problem, task.settings, task.limits

    def judge(grids: Sequence[Grid]) -> Judgement:
        if method in UNIVARIATE:
            columns = find_listing(grids)
            stated = _stated_result(grids, columns[0].cells[-1])
            return TableCheck(method, problem, settings, limits).judge(columns, stated)
        from grader.tasks.tables.check import AnyTable  # it loads most of the library

        return AnyTable(method, problem, settings, limits).judge(read_page(grids), path.name)

    try:
        grids = read_grids(path)
        with blaming(method):
            judgement = unless_unread(with_dates_undone(grids, judge), grids[0].doubt)
    except Scan as scan:
        judgement = Judgement((Finding(Item("table", tr("Table"), 1), Outcome(Verdict.REVIEW, scan.text)),))
    findings = with_hints(told_once(judgement.findings))
    result = Result(None, term(method), None, path.stem, path.name, findings, judgement.notes)
    return Graded(result, judgement.exhibits)


def _stated_result(grids: Sequence[Grid], last: Cell) -> Stated:
    """The first lines under the table that open with a label, as opposed to sentences that mention one."""
    stated: dict[str, Entry] = {}
    for grid in (
        grid
        for grid in grids
        if any(row[0].row == last.row and row[0].source == last.source for row in grid.rows)
    ):
        openers = {next(cell for cell in row if cell.text) for row in grid.rows if row[0].row > last.row}
        for field in (Field("x"), Field("f"), Field("interval", ("a", "b"))):
            for key, entry in find_lines(grid, [field]):
                if key == field.key and entry.label in openers and entry.numbers(len(field.parts) or 1):
                    stated.setdefault(key, entry)
    return stated
