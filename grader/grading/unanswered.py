"""A question that the sheet leaves open is missing, once nothing that was handed in could answer it."""

import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from grader.findings import Finding, Outcome, Verdict
from grader.intake.submissions import Submission
from grader.language import tr
from grader.sheets.figures import has_unread_words
from grader.sheets.form import Answers
from grader.sheets.grid import Grid
from grader.tasks.base import UNANSWERED, Judgement

_MISSING = Outcome(
    Verdict.MISSING, tr("The sheet does not answer this, and no report was handed in with it.")
)
_BESIDE_CELLS = re.compile("drawing|media|comment|embedding", re.IGNORECASE)


def with_no_report(
    judgement: Judgement, submission: Submission, grids: Sequence[Grid], answers: Answers
) -> Judgement:
    if len(submission.files) > 1 or all(finding.outcome != UNANSWERED for finding in judgement.findings):
        return judgement
    path = submission.files[0].path
    if answers.incomplete or answers.stray or has_unread_words(grids, answers) or not path or _has_more(path):
        return judgement
    findings = (Finding(f.item, _MISSING) if f.outcome == UNANSWERED else f for f in judgement.findings)
    return replace(judgement, findings=tuple(findings))


def _has_more(path: Path) -> bool:
    """Whether a workbook holds pictures, text boxes, equations or notes beside its cells."""
    try:
        with zipfile.ZipFile(path) as workbook:
            return any(map(_BESIDE_CELLS.search, workbook.namelist()))
    except zipfile.BadZipFile:
        return False
