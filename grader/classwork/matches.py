"""The file in which the instructor says whose a submission is, where its name does not show it."""

from collections.abc import Sequence
from pathlib import Path

from grader.classwork.folder import editing
from grader.errors import InputError
from grader.intake.roster import Person, name_words
from grader.language import Language, Text, tr
from grader.sheets.files import read_grids
from grader.sheets.formats import MATCHES
from grader.sheets.grid import cell_at
from grader.sheets.labels import plain
from grader.sheets.layout import Slot
from grader.sheets.writer import write_sheet

NAME = "matches.csv"
COLUMNS = ("source", "student", "id")


def _rows(folder: Path) -> list[list[str]]:
    path = folder / NAME
    if not path.is_file() or not path.stat().st_size:
        return []
    header, *rows = next(grid for grid in read_grids(path, str(path), is_list=True) if grid.rows).rows
    if tuple(plain(cell.text) for cell in header[:3]) != COLUMNS:
        raise InputError(path, tr("needs a first row with the columns {known}; put it back", known=COLUMNS))
    return [[cell_at(row, at).typed_text for at in range(max(len(row), 3))] for row in rows]


def read_matches(folder: Path, people: Sequence[Person]) -> tuple[dict[str, Person], list[Text]]:
    """The person for each source, and warnings."""
    given, strays = {}, []
    for source, name, number, *_ in _rows(folder):
        named = [person for person in people if name_words(person.name) == name_words(name)]
        found = [p for p in named if not number or plain(p.id or "") == plain(number)] or named
        if len(found) == 1:
            given[source] = found[0]
        else:
            strays.append(name)
    warning = tr(
        "{file} names people who are not on the roster just once: {known}.", file=NAME, known=tuple(strays)
    )
    return given, [warning] * bool(strays)


def give(folder: Path, source: str, person: Person | None) -> None:
    """With no `person`, the submission goes by its name again."""
    with editing(folder):
        rows = [row for row in _rows(folder) if row[0] != source.strip()]
        rows += [[source, person.name, person.id or ""]] if person else []
        write_sheet(
            folder / NAME, [list(map(Slot, row)) for row in ((*COLUMNS, MATCHES), *rows)], Language.EN
        )
