"""From a file with one iteration table to its result."""

from pathlib import Path

from grader.grading.submission import Graded
from grader.marking.result import Result
from grader.sheets.files import read_grids
from grader.sheets.labels import term
from grader.sheets.listing import find_listing
from grader.tasks.iteration_table import TableCheck


def grade_table(path: Path, check: TableCheck) -> Graded:
    judgement = check.judge(find_listing(read_grids(path)))
    result = Result(None, term(check.method), None, path.stem, path.name, judgement.findings, judgement.notes)
    return Graded(result, judgement.exhibits)
