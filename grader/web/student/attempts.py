"""Students' links, variants and attempts, in one SQLite file."""

import json
import secrets
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from grader.errors import NEWER_FORMAT, InputError
from grader.intake.roster import ANONYMOUS, Person, name_words
from grader.language import tr
from grader.storage import make_folder

NAME = "attempts.sqlite"
FORMAT = 1
_APPLICATION = int.from_bytes(b"OptG")
_TABLES = f"""
BEGIN;
CREATE TABLE students (id INTEGER PRIMARY KEY, name TEXT NOT NULL, number TEXT, token TEXT UNIQUE);
CREATE TABLE papers (
    student INTEGER REFERENCES students, assignment TEXT, variant INTEGER NOT NULL, seed TEXT NOT NULL,
    PRIMARY KEY (student, assignment));
CREATE TABLE attempts (
    id INTEGER PRIMARY KEY, student INTEGER REFERENCES students, assignment TEXT NOT NULL,
    variant INTEGER NOT NULL, seed TEXT NOT NULL, made TEXT NOT NULL, result TEXT NOT NULL, typed TEXT);
CREATE INDEX attempts_by_student ON attempts (student, assignment);
CREATE TABLE files (attempt INTEGER REFERENCES attempts, name TEXT NOT NULL, content BLOB NOT NULL);
CREATE INDEX files_by_attempt ON files (attempt);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
COMMIT;
"""

Files = Sequence[tuple[str, bytes]]


@dataclass(frozen=True)
class Student:
    id: int
    name: str
    number: str | None  # the roster's id
    token: str


@dataclass(frozen=True)
class Attempt:
    """`result` is what the student was told, and `typed` the form if they used it."""

    assignment: str
    variant: int
    seed: str
    made: datetime
    result: dict[str, Any]
    typed: dict[str, Any] | None = None
    id: int = 0


class Attempts:
    def __init__(self, path: Path, *, may_create: bool = False) -> None:
        self.path, self._lock = path, threading.Lock()
        if not path.is_file() and not may_create:
            raise InputError(path, tr("does not exist; check the path"))
        make_folder(path.parent)
        with suppress(OSError):  # SQLite names the cause below
            path.touch(0o600, exist_ok=False)
        with self._failing():
            self._base = sqlite3.connect(path, timeout=30, check_same_thread=False)
        with self._open() as base:
            if may_create and not base.execute("SELECT * FROM sqlite_master").fetchone():
                base.executescript(_TABLES)
            if base.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
                raise InputError(path, tr("is not a file of attempts; check the path"))
            if base.execute("PRAGMA user_version").fetchone()[0] > FORMAT:
                raise InputError(path, NEWER_FORMAT)

    @contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            reason = tr(
                "cannot be used as the file of attempts ({cause}); check the path and the disk",
                cause=str(error),
            )
            raise InputError(self.path.name, reason) from None

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._failing(), self._base:
            yield self._base

    def close(self) -> None:
        self._base.close()

    def students(self) -> list[Student]:
        with self._open() as base:
            return [Student(*row) for row in base.execute("SELECT id, name, number, token FROM students")]

    def enrolled(self, people: Sequence[Person]) -> list[Student]:
        """Whoever was here before keeps their link and their attempts."""
        found = _recognised(people, self.students())
        with self._open() as base:
            for at, person in enumerate(people):
                token = (at in found and found[at].token) or secrets.token_urlsafe(16)
                values = (found[at].id if at in found else None, person.name, person.id, token)
                row = base.execute("REPLACE INTO students VALUES (?, ?, ?, ?)", values).lastrowid
                found[at] = Student(row or 0, person.name, person.id, token)
        return [found[at] for at in range(len(people))]

    def papers(self, assignment: str) -> dict[int, tuple[int, str]]:
        """Each student's variant and seed."""
        with self._open() as base:
            rows = base.execute(
                "SELECT student, variant, seed FROM papers WHERE assignment = ?", [assignment]
            )
            return {student: (variant, seed) for student, variant, seed in rows}

    def set_papers(self, papers: Sequence[tuple[int, str, int, str]]) -> None:
        with self._open() as base:
            base.executemany("REPLACE INTO papers VALUES (?, ?, ?, ?)", papers)

    def of(self, student: Student) -> list[Attempt]:
        """The earliest first."""
        columns = "assignment, variant, seed, made, result, typed, id"
        with self._open() as base:
            rows = base.execute(
                f"SELECT {columns} FROM attempts WHERE student = ? ORDER BY id", [student.id]
            ).fetchall()
        return [
            Attempt(
                name, variant, seed, datetime.fromisoformat(made), json.loads(result), json.loads(typed), at
            )
            for name, variant, seed, made, result, typed, at in rows
        ]

    def bytes_of(self, student: Student) -> int:
        query = "SELECT total(length(content)) FROM files JOIN attempts ON id = attempt WHERE student = ?"
        with self._open() as base:
            return int(base.execute(query, [student.id]).fetchone()[0])

    def files(self, attempt: Attempt) -> Files:
        with self._open() as base:
            query = "SELECT name, content FROM files WHERE attempt = ? ORDER BY rowid"
            return base.execute(query, [attempt.id]).fetchall()

    def add(self, student: Student, attempt: Attempt, files: Files) -> int:
        paper = attempt.assignment, attempt.variant, attempt.seed
        told = (
            attempt.made.isoformat(timespec="seconds"),
            json.dumps(attempt.result),
            json.dumps(attempt.typed),
        )
        with self._open() as base:
            query = "INSERT INTO attempts VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)"
            at = base.execute(query, (student.id, *paper, *told)).lastrowid or 0
            base.executemany("INSERT INTO files VALUES (?, ?, ?)", [(at, *file) for file in files])
        return at


def _recognised(people: Sequence[Person], known: Sequence[Student]) -> dict[int, Student]:
    """By name and id; then by a name alone, where one side has no id; then by an id whose name was corrected.

    Moodle's ids count as none, since it numbers people anew for each assignment.
    """
    ways: tuple[Callable[[str, str | None], Hashable], ...] = (
        lambda name, number: (name_words(name), number),
        lambda name, number: name_words(name),
        lambda name, number: number,
    )
    found: dict[int, Student] = {}
    for way in ways:
        taken = set(found.values())
        groups: defaultdict[Hashable, tuple[list[int], list[Student]]] = defaultdict(lambda: ([], []))
        for at, person in enumerate(people):
            groups[way(person.name, person.id)][0].extend([at] * (at not in found))
        for student in known:
            groups[way(student.name, student.number)][1].extend([student] * (student not in taken))
        for key, (places, students) in groups.items():
            if key and len(places) == len(students) == 1 and _may_be(people[places[0]], students[0]):
                found[places[0]] = students[0]
    return found


def _may_be(person: Person, student: Student) -> bool:
    is_renumbered = not (person.id and student.number) or ANONYMOUS.match(person.id)
    words, known = name_words(person.name), name_words(student.name)
    if is_renumbered and words == known:
        return True
    return person.id == student.number and bool(words & known) and not ANONYMOUS.match(person.id or "")
