"""Moodle's grading worksheet with the marks filled in, and the zip of feedback files."""

import html
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from grader.export.uploads import GRADES, Upload, scaled
from grader.intake.roster import Row
from grader.language import Language, Text, joined, tr
from grader.marking.result import Result, fixes
from grader.sheets.grid import cell_at
from grader.storage import write_zip

FEEDBACK = "feedback.zip"
FIXES_TOLD = 3
_OURS = re.compile(r"\s*(?:<br ?/?>)?\s*\[Optigrade: [^\]]*\]")
_AS_ENTITIES = {ord(sign): f"&#{ord(sign)};" for sign in "=+-@"}


def write_moodle(
    folder: Path, upload: Upload, feedback: Callable[[Result], tuple[str, bytes]], lang: Language
) -> list[Text]:
    """`feedback` gives a file's name and content. Returns warnings."""
    columns = upload.roster.columns

    def changes(result: Result, row: Row) -> dict[int, str]:
        found, share = {}, upload.share(result)
        most = cell_at(row, columns["lms-maximum"]).number if "lms-maximum" in columns else None
        if share is not None and most:
            found[columns["lms-grade"]] = scaled(share, most.value)
        if "lms-comment" in columns:
            found[columns["lms-comment"]] = _comment(cell_at(row, columns["lms-comment"]).text, result, lang)
        return found

    upload.write(folder / GRADES, changes)
    write_zip(folder / FEEDBACK, _files(upload, feedback))
    warnings = list(upload.warnings(folder / GRADES))
    rows = (row for person, row in upload.roster.rows if upload.result_of(person))
    if "lms-maximum" not in columns or not all(cell_at(row, columns["lms-maximum"]).number for row in rows):
        warnings.append(
            tr("The worksheet has no maximum grade, so no marks are in it. Grade in points, not on a scale.")
        )
    return warnings


def _comment(stored: str, result: Result, lang: Language) -> str:
    """Moodle keeps it as HTML. Ours follows the stored one, and replaces only an earlier one of ours."""
    faults = [
        joined(fix.findings[0].item.title, fix.findings[0].outcome.message, by=": ") for fix in fixes(result)
    ]
    parts = (joined(result.mark, ".", by=""), result.proviso, result.late_line, *faults[:FIXES_TOLD])
    ours = html.escape(lang.say(joined(*parts)), quote=False).replace("[", "&#91;").replace("]", "&#93;")
    kept = _OURS.sub("", stored)
    # As an entity, a first sign reads the same in Moodle, and is no formula in a spreadsheet.
    return "<br>".join(filter(None, (kept[:1].translate(_AS_ENTITIES) + kept[1:], f"[Optigrade: {ours}]")))


def _files(upload: Upload, feedback: Callable[[Result], tuple[str, bytes]]) -> Iterator[tuple[str, bytes]]:
    """Flat names, which every version reads. A group's file goes under the group's id."""
    named: dict[tuple[str, str], Result] = {}
    for person in upload.roster.people:
        if result := upload.result_of(person):
            is_shared = result.is_group and result.student_id
            named[
                (result.student, result.student_id or "") if is_shared else (person.name, person.number)
            ] = result
    for (name, number), result in named.items():
        file, content = feedback(result)
        safe = " ".join(re.sub(r"[^\w .-]|_", " ", name).split()).lstrip(".- ")[:80] or "Participant"
        yield f"{safe}_{number}_assignsubmission_file_{file}", content
