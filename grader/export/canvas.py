"""Canvas's gradebook with one assignment's marks filled in."""

import re
from pathlib import Path

from grader.errors import InputError
from grader.export.uploads import GRADES, Upload, scaled
from grader.intake.roster import Roster, Row
from grader.language import Language, Text, tr
from grader.marking.result import Result
from grader.sheets.grid import cell_at
from grader.sheets.labels import plain

EXCUSED = "EX"
_NUMBER = re.compile(r"\s*\((\d+)\)$")


def chosen_column(roster: Roster, asked: str | None) -> int | None:
    """By its header, its title or its id."""
    if asked is None:
        return None
    titles = _assignments(roster)
    found = [
        at
        for at, title in titles.items()
        if plain(asked) in (plain(title), plain(_NUMBER.sub("", title)), *_NUMBER.findall(title))
    ]
    if len(found) != 1:
        reason = tr(
            "names no one assignment of a Canvas gradebook; use one of: {known}", known=tuple(titles.values())
        )
        raise InputError("--column", reason)
    return found[0]


def write_canvas(folder: Path, upload: Upload, column: int | None) -> tuple[bool, list[Text]]:
    """Whether it wrote the file, and warnings. It needs a column that is plainly the assignment's."""
    titles, points = _assignments(upload.roster), upload.roster.points_possible
    found = (
        [column]
        if column is not None
        else [*titles]
        if len(titles) == 1
        else _named(titles, upload.assignment)
    )
    if len(found) != 1 or not points or not (most := cell_at(points, found[0]).number):
        warning = tr(
            "No file for Canvas was written. Choose the gradebook's column with --column, from those with "
            "points possible: {known}.",
            known=tuple(titles.values()) or "–",
        )
        return False, [warning]

    def changes(result: Result, row: Row) -> dict[int, str]:
        share, is_excused = upload.share(result), cell_at(row, found[0]).text.upper() == EXCUSED
        return {} if share is None or is_excused else {found[0]: scaled(share, most.value)}

    upload.write(folder / GRADES, changes)
    return True, list(upload.warnings(folder / GRADES))


def _assignments(roster: Roster) -> dict[int, str]:
    """Columns of totals have no points possible."""
    points = roster.points_possible
    return {at: cell.text for at, cell in enumerate(roster.header) if points and cell_at(points, at).number}


def _named(titles: dict[int, str], result: Result | None) -> list[int]:
    if result is None or not result.assignment:
        return []
    words = map(re.escape, re.split(r"[-_ ]", result.assignment.rpartition("/")[2]))
    name = re.compile(rf"(?i)(?<![\w.]){'[-_ ]?'.join(words)}(?!\.?\w)")
    own = {plain(lang.say(result.title)) for lang in Language}
    bare = {at: _NUMBER.sub("", title) for at, title in titles.items()}
    return [at for at, title in bare.items() if name.search(title) or plain(title) in own]
