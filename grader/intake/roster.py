"""A class list: any table of names, a Moodle grading worksheet or a Canvas gradebook."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from grader.errors import InputError
from grader.intake.layouts import Lms
from grader.language import tr
from grader.sheets.files import has_suffix, read_grids
from grader.sheets.grid import Cell, cell_at
from grader.sheets.labels import is_spelt, plain, recognise, seed_of

# What `handout` writes beside the students' folders.
RECORD, TO_PRINT, KEY = "variants.csv", "print.pdf", "key.pdf"
ANONYMOUS = re.compile(r"(?:participant|uczestnik|участник) ?(?=\d*$)", re.IGNORECASE)
_NAME_KEYS = ("student", "first-name", "last-name")
# These differ from their neighbours by a word, so they have to be spelt out.
_EXACT_KEYS = ("e-mail", "login", "team", "submitted", "lms-grade", "lms-maximum", "lms-comment")
_POINTS_POSSIBLE = "pointspossible"

Row = Sequence[Cell]


@dataclass(frozen=True)
class Person:
    name: str
    id: str | None = None
    variant: int | None = None
    seed: str | None = None
    aliases: tuple[str, ...] = ()  # further ids, such as an e-mail address or a student number
    group: str | None = None
    submitted: str | None = None  # when, as the roster writes it

    @property
    def number(self) -> str:
        """The id as a download has it."""
        return plain(ANONYMOUS.sub("", self.id or ""))


@dataclass(frozen=True)
class Roster:
    """`rows` is the whole table under its header, each row with its person if it has one."""

    header: Row = ()
    rows: Sequence[tuple[Person | None, Row]] = ()
    columns: Mapping[str, int] = field(default_factory=dict)

    @property
    def people(self) -> list[Person]:
        return [person for person, _ in self.rows if person]

    @property
    def points_possible(self) -> Row | None:
        return next((row for _, row in self.rows if plain(row[0].text) == _POINTS_POSSIBLE), None)

    @property
    def lms(self) -> Lms | None:
        if "lms-grade" in self.columns and all(ANONYMOUS.match(person.id or "") for person in self.people):
            return Lms.MOODLE
        names = [plain(cell.text) for cell in self.header]
        return Lms.CANVAS if names[:2] == ["student", "id"] and "section" in names else None

    def with_variants_of(self, record: Sequence[Person]) -> "Roster":
        """A handout's record has variants, which an LMS's list lacks. Its ids may be another assignment's."""

        def varied(person: Person) -> Person:
            named = [own for own in record if name_words(own.name) == name_words(person.name)]
            named = [own for own in named if own.id == person.id] or named
            return (
                replace(person, variant=named[0].variant, seed=named[0].seed) if len(named) == 1 else person
            )

        return replace(self, rows=[(person and varied(person), row) for person, row in self.rows])


def read_roster(path: Path) -> list[Person]:
    return read_class_list(path).people


def read_people(path: Path) -> tuple[Row, Sequence[tuple[Person, Row]]]:
    """The table's header, and each person with their row."""
    roster = read_class_list(path)
    return roster.header, [(person, row) for person, row in roster.rows if person]


def read_class_list(path: Path, name: str | None = None) -> Roster:
    """Any table with a column of names; the other columns are optional. A folder stands for its record."""
    path = path / RECORD if path.is_dir() else path
    name = name or str(path)
    for grid in read_grids(path, name, is_list=True):
        headers = [_columns(row) for row in grid.rows[:20]]
        at = max(range(len(headers)), key=lambda i: len(headers[i]), default=0)
        # Anonymous marking leaves a worksheet no names.
        if headers and (headers[at].keys() & _NAME_KEYS or headers[at].keys() >= {"id", "lms-grade"}):
            is_plain = len(grid.rows[at]) == 1 and has_suffix(name, (".csv", ".txt", ".tsv"))
            below = (_whole(row) if is_plain else row for row in grid.rows[at + 1 :])
            names = [plain(cell.text) for cell in grid.rows[at]]
            rows = [row for row in below if [plain(cell.text) for cell in row] != names]
            aliases = [
                n for n, cell in enumerate(grid.rows[at]) if is_spelt(cell.text, ("id", "e-mail", "login"))
            ]
            roster = Roster(grid.rows[at], [(_person(r, headers[at], aliases), r) for r in rows], headers[at])
            if roster.people:
                return roster
    raise InputError(name, tr("lists no students; put their names in a column headed “Name”"))


def _whole(row: Row) -> tuple[Cell, ...]:
    """A list of one column has no separator, so its spaces and commas belong to the names."""
    return (row[0].saying(" ".join(cell.text for cell in row if cell.text)),)


def _columns(row: Row) -> dict[str, int]:
    keys = [
        (is_spelt(cell.text, _EXACT_KEYS) or recognise(cell.text, (*_NAME_KEYS, "id", "variant", "seed")), at)
        for at, cell in enumerate(row)
    ]
    return {key: at for key, at in reversed(keys) if key and not re.search(r"\d", row[at].text)}


def _person(row: Row, columns: Mapping[str, int], aliases: Sequence[int]) -> Person | None:
    cells = {key: cell_at(row, at) for key, at in columns.items()}
    texts = {key: " ".join(cell.typed_text.split()) for key, cell in cells.items()}
    first = texts.get("first-name") or texts.get("student", "")
    name = (
        f"{first} {texts['last-name']}" if "last-name" in texts else texts.get("student") or first
    ).strip()
    name = name or (texts["id"] if ANONYMOUS.match(texts.get("id", "")) else "")
    if (
        not plain(name)
        or plain(name) == _POINTS_POSSIBLE
        or (recognise(name, ["total"]) and not texts.get("id"))
    ):
        return None
    variant = None
    if texts.get("variant"):
        number = cells["variant"].number
        if number is None or not number.value.is_integer():
            reason = tr("“{text}” is not a variant; write its number", text=texts["variant"])
            raise InputError(cells["variant"].address, reason)
        variant = int(number.value)
    seed = seed_of(texts["seed"]) if "seed" in texts and variant else None
    others = tuple(text for at in aliases if at != columns.get("id") and (text := cell_at(row, at).text))
    group, submitted = (texts.get(key, "").strip("-") or None for key in ("team", "submitted"))
    own_id = re.sub(r"^(\d+)\.0$", r"\1", texts.get("id", ""))  # as pandas saves a column with gaps
    return Person(name, own_id or None, variant, seed, others, group, submitted)


def name_words(name: str) -> frozenset[str]:
    return frozenset(filter(None, map(plain, re.split(r"[\s_,.-]+", name))))


def with_variants(people: Sequence[Person], numbers: range, roster: Path) -> list[Person]:
    """Those without a variant of their own get the least used one, in the roster's order."""
    if odd := next((p for p in people if p.variant is not None and p.variant not in numbers), None):
        reason = tr(
            "names variant {n}, but they run from 1 to {last}; correct it", n=odd.variant, last=len(numbers)
        )
        raise InputError(roster, reason)
    used = Counter(person.variant for person in people)
    given = []
    for person in people:
        variant = person.variant or min(numbers[: len(people)], key=used.__getitem__)
        used[variant] += person.variant is None
        given.append(replace(person, variant=variant))
    return given
