"""An answer is missing only once nothing that was handed in could hold it."""

import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from grader.findings import Finding, Outcome, Verdict
from grader.intake.submissions import Submission
from grader.language import joined, tr
from grader.sheets.figures import has_unread_words
from grader.sheets.form import Answers
from grader.sheets.grid import Doubt, Grid
from grader.storage import read_file
from grader.tasks.base import UNANSWERED, Judgement

_MISSING = Outcome(
    Verdict.MISSING, tr("The sheet does not answer this, and no report was handed in with it.")
)
_BESIDE_CELLS = re.compile("drawing|media|comment|embedding|^pictures/|^object", re.IGNORECASE)


def with_no_report(
    judgement: Judgement, submission: Submission, grids: Sequence[Grid], answers: Answers
) -> Judgement:
    if len(submission.files) > 1 or all(finding.outcome != UNANSWERED for finding in judgement.findings):
        return judgement
    path = submission.files[0].path
    if answers.doubt or answers.stray or has_unread_words(grids, answers) or not path or _has_more(path):
        return judgement
    findings = (Finding(f.item, _MISSING) if f.outcome == UNANSWERED else f for f in judgement.findings)
    return replace(judgement, findings=tuple(findings))


def _has_more(path: Path) -> bool:
    """Whether a workbook holds pictures, text boxes, equations or notes beside its cells."""
    try:
        with zipfile.ZipFile(path) as workbook:
            return any(map(_BESIDE_CELLS.search, workbook.namelist()))
    except zipfile.BadZipFile:
        return read_file(path).startswith(b"\xd0\xcf")  # an .xls does not show it


def unless_unread(judgement: Judgement, doubt: Doubt | None) -> Judgement:
    """Where a part of the file could not be read, no gap is certain; where it may be misread, no fault."""

    def doubted(outcome: Outcome) -> Outcome:
        is_open = outcome.verdict is Verdict.MISSING or (doubt is Doubt.LAYOUT and outcome.verdict.is_fault)
        if doubt is None or not is_open:
            return replace(
                outcome, steps=tuple(replace(s, outcome=doubted(s.outcome)) for s in outcome.steps)
            )
        message = joined(None if doubt is Doubt.FORMULAS else outcome.message, doubt.value)
        return Outcome(
            Verdict.REVIEW,
            message,
            outcome.where,
            is_gap=outcome.verdict is Verdict.MISSING and not outcome.credit,
        )

    findings = tuple(Finding(finding.item, doubted(finding.outcome)) for finding in judgement.findings)
    return replace(judgement, findings=findings) if doubt else judgement
