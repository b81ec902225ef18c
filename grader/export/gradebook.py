"""The class's marks as one table."""

from pathlib import Path

from grader.language import Language, tr
from grader.marking.overview import Overview
from grader.marking.result import Result, plain_points
from grader.sheets.layout import Slot
from grader.sheets.writer import write_sheet

# The same in every language, since other programs read them.
COLUMNS = (
    "student",
    "id",
    "assignment",
    "variant",
    "score",
    "pending",
    "max_score",
    "provisional",
    "mistakes",
    "source",
)


def write_gradebook(folder: Path, overview: Overview, lang: Language) -> list[Path]:
    rows = [
        [name, number, *_row(result)]
        for result in overview.results
        for name, number in [(p.name, p.id) for p in result.people if result.is_group]
        or [(result.student, result.student_id)]
    ]
    rows += [
        [p.name, p.id, None, p.variant, *[None] * 5, lang.say(tr("nothing handed in"))]
        for p in overview.absent
    ]
    layout = [[Slot(name, "header") for name in COLUMNS], *([Slot(value) for value in row] for row in rows)]
    paths = [folder / "gradebook.csv", folder / "gradebook.xlsx"]
    for path in paths:
        write_sheet(path, layout, Language.EN)
    return paths


def _row(result: Result) -> list[str | float | None]:
    mistakes = dict.fromkeys(f.outcome.mistake for f in result.faults if f.outcome.mistake)
    # With no assignment known there is nothing to count, and a 0 would read as a mark.
    marks = (
        plain_points(p) if result.assignment else None
        for p in (result.score, result.pending, result.max_score)
    )
    provisional = "yes" if result.is_provisional else "no"
    return [
        result.assignment,
        result.variant,
        *marks,
        provisional,
        " ".join(mistakes),
        result.source,
    ]
