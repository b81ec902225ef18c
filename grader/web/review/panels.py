"""What the workers draw for the instructor: a student's work, the reference, and what two works share."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from grader.catalog.assignment import Assignment
from grader.errors import InputError
from grader.exhibits import Drawing, Exhibit, Heading, Paragraph
from grader.findings import Finding, Item
from grader.grading.submission import Undecidable, grade_submission
from grader.intake.submissions import Submission
from grader.language import Language, Text, tr
from grader.marking.likeness.compare import CODE_SHARE, Likeness
from grader.marking.likeness.traces import FIGURE_DIGITS
from grader.marking.result import Result
from grader.reports.pages import contents
from grader.sheets.grid import Cell
from grader.sheets.parts import numbers_in
from grader.tasks.kinds import task_for
from grader.web.review.excerpts import Excerpts

_PLOTS = ("plot", "plots")


@dataclass(frozen=True)
class Reference:
    guide: Text | None
    statement: str
    solution: str


def for_item(submission: Submission, finding: Finding, is_code: bool, lang: Language) -> str:
    """What bears most on the item comes first."""
    own, outcome = Excerpts(submission), finding.outcome
    if finding.item.id in _PLOTS:
        parts = [*own.pictures()] or [Paragraph(tr("No picture was found in the files."))]
    elif outcome.is_routine:
        answer = [*own.answer(outcome.where)]
        parts = [*answer, *_without(answer, [*own.prose()]), *own.pictures()]
        parts = parts or [Paragraph(tr("No prose was found in the files."))]
    else:
        places = {outcome.where, *outcome.marked}
        named = [file.name for file in submission.files if (outcome.where or "").startswith(f"{file.name},")]
        parts = [
            *(own.code(named) if is_code else ()),
            *own.cells(lambda cell: cell.address in places),
            *own.pictures(),
        ]
    return contents(parts, lang)


def _without(shown: Sequence[Exhibit], parts: Sequence[Exhibit]) -> list[Exhibit]:
    kept = [part for part in parts if part not in shown]
    return kept if any(not isinstance(part, Heading) for part in kept) else []


def as_checked(
    submission: Submission, assignment: Assignment | None, trusts_code: bool, lang: Language
) -> str:
    """The tables and plots of the feedback, in full."""
    with suppress(InputError, Undecidable):
        return contents(grade_submission(submission, assignment, is_trusted=trusts_code).exhibits(), lang)
    return ""


def reference(assignment: Assignment, variant: int, item: Item, lang: Language) -> Reference:
    task = task_for(assignment, variant)
    guide, solution = task.guide(item.id), task.solution()
    drawings = [part for part in solution if isinstance(part, Drawing)] if item.id in _PLOTS else []
    parts = [
        part
        for part in drawings or _about(item, solution)
        if not (guide and isinstance(part, Paragraph) and str(part.text).endswith(str(guide)))
    ]
    shown = contents(parts, lang) if any(not isinstance(part, Heading) for part in parts) else ""
    return Reference(guide, contents(_about(item, task.statement()), lang), shown)


def _about(item: Item, parts: Sequence[Exhibit]) -> Sequence[Exhibit]:
    """The sections whose heading opens as the item's title does, or else all."""
    opening = re.compile(rf"(?i)[\d. ]*{re.escape(str(item.title).split(' / ')[0])}\b")
    kept, is_about = [], False
    for part in parts:
        if isinstance(part, Heading) and (opening.match(str(part.text)) or not part.is_minor):
            is_about = bool(opening.match(str(part.text)))
        kept += [part] * is_about
    return kept or parts


def alike(submission: Submission, result: Result, likeness: Likeness, lang: Language) -> str:
    """One of the submissions, with what it shares marked."""
    own, others = Excerpts(submission), [other for other in likeness.results if other.source != result.source]
    if likeness.kind == "code":
        theirs = {run for other in others for print_ in other.traces.code for run in print_.runs}
        same = (p for p in result.traces.code if len(p.runs & theirs) >= CODE_SHARE * len(p.runs))
        return contents(
            [*own.code([p.where.rpartition(", line")[0].partition(", cell")[0] for p in same])], lang
        )
    shared = set(_telling(result, likeness.kind))
    shared &= {value for other in others for value in _telling(other, likeness.kind)} or shared

    def is_marked(cell: Cell) -> bool:
        return any(part.number and _figure(part.number.value) in shared for part in numbers_in([cell]))

    rows = {choice.where for choice in result.traces.choices}
    lines = {id(c) for grid in own.grids for row in grid.rows if rows & {c.address for c in row} for c in row}
    return contents(
        [*own.cells(lambda c: is_marked(c) and ("choices" not in likeness.kind or id(c) in lines))], lang
    )


def _telling(result: Result, kind: str) -> Iterator[float]:
    traces = result.traces
    groups = (
        [own.values for own in traces.slips] if kind == "slip" else [own.values for own in traces.choices]
    )
    return map(_figure, traces.figures if kind == "numbers" else (v for values in groups for v in values))


def _figure(value: float) -> float:
    return float(f"{abs(value):.{FIGURE_DIGITS}g}")
