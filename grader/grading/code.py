"""Read a submission's code, and settle which assignment it answers and how it may be run."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import PurePosixPath

from grader.catalog.assignment import Assignment
from grader.catalog.lookup import bundled_ids, load_assignment, named_in_sheet
from grader.errors import InputError, Unconfined
from grader.grading.identity import Sheet, assignment_of
from grader.intake.submissions import Submission
from grader.language import tr
from grader.sandbox.confinement import INSTALL, Confinement, available
from grader.sandbox.definitions import definitions_in, reached_from
from grader.sandbox.sources import Source, is_code, read_sources
from grader.sheets.grid import grid_of
from grader.sheets.labels import recognise
from grader.sheets.reader import read_identity
from grader.storage import read_file
from grader.tasks.functions.declared import name_in
from grader.tasks.functions.judge import is_named

_COMMENT = re.compile(
    r"(?m)^[ \t]*[%#]+[ \t]*([^\W\d][^\d\n:=]{3,20}?)(?:[ \t]*[:=][ \t]*(.+?)|[ \t]+(\d+))\.?[ \t]*$"
)
_MAY_HOLD_CODE = (".gz", ".jpg", ".jpeg", ".docx", ".doc", ".odt", ".pdf", ".p", ".mlapp")


def confinement_for(source: object, is_trusted: bool) -> Confinement:
    if (found := available()) is Confinement.NONE and not is_trusted:
        reason = tr(
            "holds code, which cannot be confined here; grade it on Linux after “{command}”, or give "
            "--trust-code to run it with your own rights",
            command=INSTALL,
        )
        raise Unconfined(source, reason)
    return found


def read_code(submission: Submission) -> tuple[list[Source], list[InputError]]:
    sources, failures = [], []
    for file in submission.files:
        try:
            if file.problem:
                raise InputError(file.name, file.problem)
            if file.path and is_code(file.name):
                sources += read_sources(read_file(file.path, file.name), file.name)
        except InputError as error:
            failures.append(error)
    return sources, failures


def unopened(submission: Submission) -> list[str]:
    names = (file.name for file in submission.files if PurePosixPath(file.name).name.lower() != "task.pdf")
    return [name for name in names if name.lower().endswith(_MAY_HOLD_CODE)]


def comments_as_sheets(sources: Sequence[Source]) -> list[Sheet]:
    """The comments that name the assignment, the variant or the seed, as those of a stub do."""
    sheets = []
    for source in sources:
        lines = ((match[1], match[2] or match[3]) for match in _COMMENT.finditer(source.text))
        rows = [
            [label, value]
            for label, value in lines
            if (key := recognise(label, ("assignment", "variant", "seed")))
            and (key != "assignment" or "/" in value)
        ]
        grids = (grid_of(source.name, rows),)
        sheets += [Sheet(grids, read_identity(grids))] if rows else []
    return sheets


@cache
def _function_tasks() -> dict[Assignment, list[str]]:
    tasks = (own for own in map(load_assignment, bundled_ids()) if own.kind == "functions")
    return {own: [name_in(f["signature"]) for f in own.task["functions"]] for own in tasks}


def assignment_by_code(sources: Sequence[Source], source: str) -> Assignment:
    """By its functions' names. Those of an earlier task that the others call are only helpers."""
    sheets = comments_as_sheets(sources)
    stated = {named_in_sheet(text) for sheet in sheets for text in sheet.texts("assignment")}
    if len(stated) == 1 and (None in stated or len(sheets) == len(sources)):
        return assignment_of(sheets, source)
    definitions = definitions_in(sources)
    found = {
        task: mine
        for task, names in _function_tasks().items()
        # One short name such as `fun` may be anybody's helper.
        if len(mine := [own for own in definitions if any(is_named(own, name) for name in names)]) > 1
        or any(len(own.name) > 5 for own in mine)
    }
    helpers = {
        task
        for task, mine in found.items()
        for other, theirs in found.items()
        if other is not task and any(set(mine) & set(reached_from(own, definitions)) for own in theirs)
    }
    known = tuple(task for task in found if task not in helpers)
    if len(known) == 1:
        return known[0]
    if known:
        ids = tuple(task.id for task in known)
        raise InputError(
            source, tr("answers several assignments ({known}); choose one with --assignment", known=ids)
        )
    return assignment_of(sheets, source)
