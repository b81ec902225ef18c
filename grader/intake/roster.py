"""A class list, and matching submissions to it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from grader.errors import InputError
from grader.intake.submissions import Submission
from grader.language import tr
from grader.sheets.files import read_grids
from grader.sheets.grid import Cell, cell_at
from grader.sheets.labels import plain, recognise, seed_of

# What `handout` writes beside the students' folders.
RECORD, TO_PRINT, KEY = "variants.csv", "print.pdf", "key.pdf"
_NAME_KEYS = ("student", "first-name", "last-name")
_MOODLE_PREFIX = re.compile("^(?:participant|uczestnik|участник)", re.IGNORECASE)


@dataclass(frozen=True)
class Person:
    name: str
    id: str | None = None
    variant: int | None = None
    seed: str | None = None


def read_roster(path: Path) -> list[Person]:
    """Any table with a column of names; ids and variants are optional. A folder stands for its record."""
    path = path / RECORD if path.is_dir() else path
    return [person for person, _ in read_people(path)[1]]


def read_people(path: Path) -> tuple[Sequence[Cell], Sequence[tuple[Person, Sequence[Cell]]]]:
    """The table's header, and each person with their row."""
    for grid in read_grids(path, str(path)):
        headers = [_columns(row) for row in grid.rows[:20]]
        at = max(range(len(headers)), key=lambda i: len(headers[i]), default=0)
        if headers and any(key in headers[at] for key in _NAME_KEYS):
            is_list = len(grid.rows[at]) == 1 and path.suffix.lower() in (".csv", ".txt", ".tsv")
            below = (_whole(row) if is_list else row for row in grid.rows[at + 1 :])
            names = [plain(cell.text) for cell in grid.rows[at]]
            rows = [row for row in below if [plain(cell.text) for cell in row] != names]
            people = [
                (_person({key: cell_at(row, i) for key, i in headers[at].items()}), row) for row in rows
            ]
            if listed := [
                (p, row) for p, row in people if plain(p.name) and not recognise(p.name, ["total"])
            ]:
                return grid.rows[at], listed
    raise InputError(path, tr("lists no students; put their names in a column headed “Name”"))


def _whole(row: Sequence[Cell]) -> tuple[Cell, ...]:
    """A list of one column has no separator, so its spaces and commas belong to the names."""
    return (row[0].saying(" ".join(cell.text for cell in row if cell.text)),)


def _columns(row: Sequence[Cell]) -> dict[str, int]:
    keys = [(recognise(cell.text, (*_NAME_KEYS, "id", "variant", "seed")), at) for at, cell in enumerate(row)]
    return {key: at for key, at in reversed(keys) if key and not re.search(r"\d", row[at].text)}


def _person(cells: dict[str, Cell]) -> Person:
    texts = {key: " ".join(cell.text.split()) for key, cell in cells.items()}
    first = texts.get("first-name") or texts.get("student", "")
    name = f"{first} {texts['last-name']}" if "last-name" in texts else texts.get("student") or first
    variant = None
    if texts.get("variant"):
        number = cells["variant"].number
        if number is None or not number.value.is_integer():
            reason = tr("“{text}” is not a variant; write its number", text=texts["variant"])
            raise InputError(cells["variant"].address, reason)
        variant = int(number.value)
    seed = seed_of(texts["seed"]) if "seed" in texts and variant else None
    return Person(name.strip(), texts.get("id") or None, variant, seed)


def match(
    submissions: Sequence[Submission], people: Sequence[Person]
) -> tuple[list[Submission], list[Person]]:
    """The submissions with their people filled in, and the people left without one.

    An id decides where there is one. A name counts only if a single person bears it.
    """
    by_id: dict[str, list[int]] = {}
    by_name: dict[frozenset[str], list[int]] = {}
    for at, person in enumerate(people):
        by_name.setdefault(name_words(person.name), []).append(at)
        if person.id:
            by_id.setdefault(plain(_MOODLE_PREFIX.sub("", person.id)), []).append(at)
    matched, present = [], set()
    for submission in submissions:
        found = by_id.get(submission.id or plain(submission.stem)) or by_name.get(
            name_words(submission.student or submission.stem), []
        )
        if len(found) > 1:  # the same words in another order are somebody else
            found = [
                at for at in found if plain(people[at].name) == plain(submission.student or submission.stem)
            ]
        if len(found) == 1:
            person = people[found[0]]
            present.add(found[0])
            submission = replace(
                submission,
                student=person.name,
                id=person.id or submission.id,
                variant=person.variant,
                on_roster=True,
                seed=submission.seed if person.seed is None else person.seed,
            )
        matched.append(submission)
    return matched, [person for at, person in enumerate(people) if at not in present]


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
