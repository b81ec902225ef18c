"""The file in which the instructor enters marks. Whatever a person has typed in it is never changed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from grader.classwork.folder import editing
from grader.errors import InputError
from grader.findings import Item
from grader.intake.roster import ANONYMOUS, name_words
from grader.intake.submissions import Submission
from grader.language import Language, Text, tr
from grader.marking.manual import MANUAL_MARKS, ManualMark
from grader.marking.result import Result, plain_points
from grader.sheets.files import read_grids
from grader.sheets.formats import MARKS
from grader.sheets.grid import Cell
from grader.sheets.labels import plain
from grader.sheets.layout import Slot
from grader.sheets.numbers import parse_number
from grader.sheets.writer import write_sheet

COLUMNS = ("student", "item", "points", "max_points", "comment", "id", "source", "version")
_LISTED = {"student", "item", "maxpoints", "id", "source", "version"}
Row = Sequence[str | float | None]
_SAVED_AS = (".csv", ".xlsx", ".xls", ".ods")


@dataclass(frozen=True)
class Line:
    names: Sequence[str]  # of the columns, made plain
    cells: Sequence[Cell]

    def cell(self, column: str) -> Cell:
        at = self.names.index(column) if column in self.names else len(self.cells)
        return self.cells[at] if at < len(self.cells) else Cell("")

    def text(self, column: str) -> str:
        return self.cell(column).typed_text

    @property
    def is_filled(self) -> bool:
        """Whether it holds more than `grade` itself wrote."""
        return any(
            cell.text and name not in _LISTED for cell, name in zip_longest(self.cells, self.names) if cell
        )

    @property
    def mark(self) -> ManualMark:
        cell = self.cell("points")
        number = parse_number(cell.typed_text)
        if cell.text and number is None:
            reason = tr("“{text}” is not a number of points; correct it", text=cell.text[:40])
            raise InputError(cell.address, reason)
        points = round(number.value, 6) if number else None
        return ManualMark(self.text("item"), points, self.text("comment"), self.text("version"))


def _read(path: Path) -> tuple[list[str], list[Line]]:
    if not path.is_file() or not path.stat().st_size:
        return [], []
    first, *rows = next(grid for grid in read_grids(path, str(path), is_list=True) if grid.rows).rows
    header = [cell.text for cell in first]
    names = tuple(map(plain, header))
    if not ({"item", "points"} <= {*names} and {"student", "id", "source"} & {*names}):
        raise InputError(
            path, tr("needs a first row with the columns {known}; put it back", known=COLUMNS[:3])
        )
    return header, [Line(names, row) for row in rows]


def saved_in(folder: Path) -> list[Path]:
    names = {Path(MANUAL_MARKS).with_suffix(suffix).name for suffix in _SAVED_AS}
    return sorted(path for path in folder.iterdir() if path.name.lower() in names)


class MarksFile:
    """A spreadsheet may have saved it under another extension, and then both files count."""

    def __init__(self, folder: Path, submissions: Sequence[Submission]) -> None:
        self.path = folder / MANUAL_MARKS
        self._owners: dict[object, list[str]] = {}
        for own in submissions:
            names = (own.student or own.stem, *(person.name for person in own.people))
            ids = (own.id, *(alias for person in own.people for alias in (person.id, *person.aliases)))
            for key in {own.source, *map(name_words, names), *(("id", _bare(i)) for i in ids if i)}:
                self._owners.setdefault(key, []).append(own.source)
        self._ids = {own.source: _bare(own.id or "") for own in submissions}
        self._marks: dict[str | None, list[ManualMark]] = {}
        self._strays: list[str] = []
        for path in saved_in(folder):
            for line in filter(lambda line: line.is_filled, _read(path)[1]):
                self._marks.setdefault(owner := self._owner(line), []).append(line.mark)
                self._strays += [] if owner else [line.cells[0].address]

    def _owner(self, line: Line) -> str | None:
        """The submission's source. That changes with the layout of a download, and then the id decides."""
        source, number, name = line.text("source"), _bare(line.text("id")), name_words(line.text("student"))
        named = self._owners.get(name, [])
        for found in (self._owners.get(source, []), self._owners.get(("id", number), [])):
            # A row that was copied and given another name is nobody's for sure.
            if len(found) == 1:
                return found[0] if not named or found[0] in named else None
        is_other = len(named) == 1 and number and self._ids[named[0]]
        return named[0] if len(named) == 1 and not is_other else None

    def marks_of(self, submission: Submission) -> list[ManualMark]:
        return self._marks.get(submission.source, [])

    def warnings(self) -> Iterator[Text]:
        if self._strays:
            yield tr(
                "These manual marks are kept, but fit no one submission: {known}.", known=tuple(self._strays)
            )

    def update(self, results: Sequence[Result], versions: Mapping[str, str], lang: Language) -> None:
        """List what awaits review, and stamp new marks with the version of the work that they are for.

        The file is read again, as it may have been saved while the class was being graded.
        """
        with editing(self.path.parent):
            header, lines = _widened(self.path)
            kept = [line for line in lines if line.is_filled]
            listed = {(self._owner(line), plain(line.text("item"))) for line in kept}
            rows = [_stamped(line, versions.get(self._owner(line) or "", "")) for line in kept]
            rows += [
                _row(header, _about(result, item) | {"version": versions[result.source]})
                for result in results
                for item in (finding.item for finding in result.lines if finding.points is None)
                if (result.source, plain(item.id)) not in listed
            ]
            if not self.path.exists() or _texts(rows) != _texts([_stamped(line, "") for line in lines]):
                self._write(header, rows, lang)

    def enter(self, result: Result, item: Item, mark: ManualMark, lang: Language) -> None:
        """It takes the place of the item's rows, and keeps what the instructor's own columns hold."""

        def is_its(line: Line) -> bool:
            return plain(line.text("item")) == plain(item.id) and self._owner(line) == result.source

        with editing(self.path.parent):
            for path in saved_in(self.path.parent):
                if not (self.path.exists() and path.samefile(self.path)) and any(
                    line.is_filled and is_its(line) for line in _read(path)[1]
                ):
                    raise InputError(path, tr("has a mark for this item; change it there, or remove it"))
            header, lines = _widened(self.path)
            places = [at for at, line in enumerate(lines) if is_its(line)]
            rows = [_stamped(line, "") for line in lines]
            points = None if mark.points is None else plain_points(mark.points)
            typed = {"points": points, "comment": mark.comment, "version": mark.version}
            was: Row = [
                next(filter(None, column), None) for column in zip(*(rows[at] for at in places), strict=True)
            ]
            rows = [row for at, row in enumerate(rows) if at not in places]
            rows.insert(min(places, default=len(rows)), _row(header, _about(result, item) | typed, was))
            self._write(header, rows, lang)

    def rename(self, source: str, student: str, number: str | None, lang: Language) -> None:
        """For a submission with a new owner, since a row under another's name is nobody's for sure."""
        with editing(self.path.parent):
            header, lines = _widened(self.path)
            whose = {"student": student, "id": number, "source": source}
            rows = [
                _row(header, whose if self._owner(own) == source else {}, _stamped(own, "")) for own in lines
            ]
            self._write(header, rows, lang)

    def _write(self, header: Sequence[str], rows: Sequence[Row], lang: Language) -> None:
        write_sheet(self.path, [list(map(Slot, row)) for row in ([*header, MARKS], *rows)], lang)


def _widened(path: Path) -> tuple[list[str], list[Line]]:
    """With every column of ours."""
    header, lines = _read(path)
    width = max((len(line.cells) for line in lines), default=0)
    header = [*header, *[""] * (width - len(header))]
    header += [name for name in COLUMNS if plain(name) not in map(plain, header)]
    names = tuple(map(plain, header))
    return header, [Line(names, line.cells) for line in lines]


def _about(result: Result, item: Item) -> dict[str, str | float | None]:
    whose = {"student": result.student, "id": result.student_id, "source": result.source}
    return {**whose, "item": item.id, "maxpoints": plain_points(item.max_points)}


def _row(header: Sequence[str], values: Mapping[str, str | float | None], was: Row = ()) -> Row:
    return [values.get(plain(name), was[at] if was else None) for at, name in enumerate(header)]


def _bare(number: str) -> str:
    return plain(ANONYMOUS.sub("", number))


def _stamped(line: Line, version: str) -> Row:
    def value(at: int, name: str) -> str | float:
        if at >= len(line.cells) or not (cell := line.cells[at]).text:
            return version if name == "version" else ""
        if name in ("points", "maxpoints") and (number := parse_number(cell.typed_text)):
            return plain_points(number.value)
        return cell.typed_text

    return [value(at, name) for at, name in enumerate(line.names)]


def _texts(rows: Sequence[Row]) -> list[list[str]]:
    return [["" if value is None else str(value) for value in row] for row in rows]
