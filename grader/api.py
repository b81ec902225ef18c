"""Optigrade from Python. These names are public, with those that `reference` exports; all else is private."""

import io
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from grader.batch import grade_class
from grader.catalog.lookup import in_course
from grader.classwork.outputs import Options
from grader.errors import InputError
from grader.findings import Disclosure, Pending
from grader.grading.problems import TableTask, checkable
from grader.grading.self_check import check_files
from grader.grading.submission import Graded
from grader.grading.table import grade_table
from grader.language import Language
from grader.reports.documents import Document, feedback, reference_report
from grader.reports.pages import for_notebook, write_document
from grader.reports.plain import plain_feedback
from grader.tasks.kinds import task_for
from reference import Problem, ProblemError, method, run
from reference.methods import settings_for
from reference.trace import Limits

if TYPE_CHECKING:
    import pandas

__all__ = [
    "Feedback",
    "InputError",
    "Problem",
    "ProblemError",
    "check",
    "check_table",
    "grade",
    "method",
    "report",
    "run",
]

Place = str | PathLike[str]


class Feedback:
    """What `check` and `check_table` return. A notebook shows it as the marked table."""

    def __init__(self, graded: Graded, disclosure: str | None, lang: str) -> None:
        self._graded, self._lang = graded, Language(lang)
        self._disclosure = Disclosure(disclosure or graded.disclosure)
        self._result = graded.result.disclosed(self._disclosure)

    @property
    def score(self) -> float:
        return self._result.score

    @property
    def pending(self) -> float:
        return self._result.pending

    @property
    def max_score(self) -> float:
        return self._result.max_score

    def to_dict(self) -> dict[str, Any]:
        """As `check --json` prints it."""
        return self._result.as_json(self._lang)

    def save(self, path: Place) -> None:
        """As a .pdf or .html."""
        write_document(Path(path), self._document(), self._lang)

    def _document(self) -> Document:
        return feedback(self._result, self._graded.exhibits(), self._disclosure)

    def __repr__(self) -> str:
        return plain_feedback(self._result, self._lang)

    def _repr_html_(self) -> str:
        return for_notebook(self._document(), self._lang)


def check(
    path: Place,
    *more: Place,
    assignment: Place | None = None,
    variant: int | None = None,
    course: Place | None = None,
    disclosure: str | None = None,
    lang: str = "en",
    trust_code: bool = False,
) -> Feedback:
    """One student's files, folder or archive. Code that cannot be confined runs only with `trust_code`."""
    chosen, found = in_course(_name(assignment), _name(course))
    paths = list(map(Path, (path, *more)))
    return Feedback(
        check_files(paths, chosen, variant, found.seed or None, is_trusted=trust_code), disclosure, lang
    )


def check_table(
    table: "Place | io.StringIO | pandas.DataFrame",
    method: str,
    problem: Problem,
    *,
    iterations: int | None = None,
    tolerance: float | None = None,
    settings: Mapping[str, Any] | None = None,
    disclosure: str | None = None,
    lang: str = "en",
) -> Feedback:
    """Any iteration table: a file's path, text in a `StringIO`, or a data frame."""
    pinned = settings_for(method, dict(settings or {}))
    task = TableTask(checkable(method), problem, pinned, Limits(iterations, tolerance))
    if isinstance(table, str | PathLike):
        return Feedback(grade_table(Path(table), task), disclosure, lang)
    if isinstance(table, io.StringIO):
        text = table.getvalue()
    else:  # pandas numbers the rows and columns that have no names
        text = table.to_csv(index=bool(table.index.name), header=table.columns.dtype.kind != "i")
    with tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
        (path := Path(scratch, "table.txt")).write_bytes(text.encode())
        return Feedback(grade_table(path, task), disclosure, lang)


def grade(
    source: Place,
    output: Place,
    *,
    assignment: Place | None = None,
    roster: Place | None = None,
    course: Place | None = None,
    pdf: bool = True,
    disclosure: str = "full",
    pending: str = "hold",
    column: str | None = None,
    lang: str = "en",
    jobs: int | None = None,
    trust_code: bool = False,
) -> dict[str, Any]:
    """Write a class's marks into `output`, and return what `grade --json` prints."""
    chosen, found = in_course(_name(assignment), _name(course))
    options = Options(Path(output), Language(lang), chosen, Path(roster) if roster else None, course=found)
    options = replace(options, disclosure=Disclosure(disclosure), pending=Pending(pending), column=column)
    options = replace(options, pdf=pdf, jobs=jobs, trusts_code=trust_code)
    return grade_class(Path(source), options, lambda done, total: None).as_json(options.lang)


def report(
    assignment: Place, variant: int, path: Place, *, course: Place | None = None, lang: str = "en"
) -> None:
    """Write a variant's reference report as a .pdf or .html."""
    chosen, _ = in_course(_name(assignment), _name(course))
    assert chosen
    write_document(Path(path), reference_report(task_for(chosen, variant)), Language(lang))


def _name(place: Place | None) -> str | None:
    return None if place is None else fspath(place)
