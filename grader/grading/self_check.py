"""One student's files to their result, for the command, the web page and a notebook alike."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from grader import limits
from grader.catalog.assignment import Assignment
from grader.errors import Scan
from grader.grading.submission import Graded, Undecidable, grade_submission
from grader.intake.submissions import one_submission


def check_files(
    paths: Sequence[Path],
    assignment: Assignment | None,
    variant: int | None,
    seed: str | None,
    *,
    is_trusted: bool,
    most_unpacked: int = limits.UNPACKED_BYTES,
) -> Graded:
    """What a class's grading would pass over is an error here, since the student can mend it."""
    with tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
        submission = replace(one_submission(paths, Path(scratch), most_unpacked), variant=variant, seed=seed)
        try:
            return grade_submission(submission, assignment, is_trusted=is_trusted)
        except Undecidable as doubt:
            if isinstance(doubt.error, Scan):
                return Graded(doubt.result(submission))
            raise doubt.error from None
