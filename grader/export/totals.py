"""Final marks from several gradebooks and the marks given elsewhere."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from grader.catalog.course import Course
from grader.catalog.lookup import is_name_of
from grader.errors import InputError
from grader.intake.roster import Person, name_words, read_people
from grader.language import Language, Text, tr
from grader.marking.result import plain_points
from grader.sheets.grid import Cell, cell_at
from grader.sheets.labels import plain
from grader.sheets.layout import Slot
from grader.sheets.writer import write_sheet

GRADEBOOK = "gradebook.csv"
_SUMS = ("total", "pending", "provisional")


@dataclass(frozen=True)
class Share:
    """Of one piece of work: what is earned, and what may yet be."""

    earned: float
    pending: float
    where: str = ""


@dataclass(frozen=True)
class Entry:
    """A row of a file. A submission whose assignment is not known has no `name`."""

    person: Person
    name: str | None = None
    share: Share | None = None


@dataclass
class Student:
    person: Person
    shares: dict[str, Share] = field(default_factory=dict)
    is_unsettled: bool = False


def read_gradebook(path: Path) -> list[Entry]:
    path = path / GRADEBOOK if path.is_dir() else path
    header, rows = read_people(path)
    places = {plain(cell.text): at for at, cell in enumerate(header)}
    if not places.keys() >= {"assignment", "score", "pending", "maxscore"}:
        raise InputError(path, tr("is not a gradebook; give a folder that “grade” wrote, or its gradebook"))
    entries = []
    for person, row in rows:
        name, score, pending, most = (
            cell_at(row, places[k]) for k in ("assignment", "score", "pending", "maxscore")
        )
        if name.text and (top := _mark(most, float("inf"))):
            share = Share(_mark(score, top) / top, _mark(pending, top) / top, score.address)
            if share.earned + share.pending > 1 + 1e-6:
                raise InputError(
                    pending.address, tr("with the score, this exceeds the maximum; correct one of them")
                )
            entries.append(Entry(person, name.text, share))
        else:
            is_pending = "provisional" in places and cell_at(row, places["provisional"]).text == "yes"
            entries.append(Entry(person, None, Share(0, 1) if is_pending else None))
    return entries


def read_marks(path: Path, course: Course, *, is_required: bool) -> list[Entry]:
    """The columns that are named as under `[elsewhere]`."""
    header, rows = read_people(path)
    places = {
        name: at
        for name in course.elsewhere
        for at, cell in enumerate(header)
        if plain(cell.text) == plain(name)
    }
    if is_required and not places:
        known = tuple(course.elsewhere) or "[elsewhere]"
        raise InputError(path, tr("has no column of marks; head one with: {known}", known=known))
    return [
        Entry(person, name, Share(_mark(cell, top) / top, 0, cell.address))
        for person, row in rows
        for name, at in places.items()
        if (cell := cell_at(row, at)).text and (top := course.elsewhere[name].out_of)
    ]


def require_totals(path: Path, course: Course) -> None:
    """Only earlier totals are written over, and only if no column of them would be lost."""
    names = {plain(cell.text) for cell in read_people(path)[0]} - {""}
    own = {plain(name) for name in ("student", "id", *course.weights, *course.elsewhere, *_SUMS, "grade")}
    if not set(_SUMS) <= names <= own:
        raise InputError(path, tr("would be written over; choose another name"))


def _mark(cell: Cell, most: float) -> float:
    value = cell.number.value if cell.number else None if cell.text else 0.0
    if value is None or not 0 <= value <= most:
        reason = tr("“{text}” is not a mark from 0 to {most}; correct it", text=cell.text[:40], most=most)
        raise InputError(cell.address, reason)
    return value


class Totals:
    def __init__(
        self, course: Course, gradebooks: Sequence[Sequence[Entry]], marks: Sequence[Sequence[Entry]]
    ) -> None:
        """A later file of marks overrides an earlier one."""
        self._course, self._students = course, dict[object, Student]()
        self._weights = {**course.weights, **{name: own.weight for name, own in course.elsewhere.items()}}
        self._unweighted: set[str] = set()
        # An LMS numbers a student anew for each assignment, so an id only parts people of one name.
        counts = (
            Counter(name_words(name) for name, _ in {(e.person.name, e.person.id) for e in own})
            for own in (*gradebooks, *marks)
        )
        self._namesakes = {name for own in counts for name, n in own.items() if n > 1}
        for entry in (entry for own in gradebooks for entry in own):
            self._add(entry)
        self._graded = {name for student in self._students.values() for name in student.shares}
        for entry in (entry for own in marks for entry in own):
            assert entry.name and entry.share
            self._student(entry.person).shares[entry.name] = entry.share

    def _student(self, person: Person) -> Student:
        name = name_words(person.name)
        key = (plain(person.name), plain(person.id or "")) if name in self._namesakes else name
        return self._students.setdefault(key, Student(person))

    def _add(self, entry: Entry) -> None:
        student = self._student(entry.person)
        if entry.name is None or entry.share is None:
            student.is_unsettled |= entry.share is not None
            return
        names = [key for key in self._course.weights if key == entry.name] or [
            key for key in self._course.weights if is_name_of(key, entry.name)
        ]
        if not names:
            self._unweighted.add(entry.name)
        elif earlier := student.shares.get(names[0]):
            reason = tr(
                "gives {student} a second mark for {id}, after {first}; keep one",
                student=entry.person.name,
                id=entry.name,
                first=earlier.where,
            )
            raise InputError(entry.share.where, reason)
        else:
            student.shares[names[0]] = entry.share

    def _share(self, student: Student, name: str) -> Share:
        """Work that was not handed in is 0 once the class has been graded on it, and until then pending."""
        is_lost = name in self._graded and not student.is_unsettled
        return student.shares.get(name, Share(0, 0 if is_lost else 1))

    def _row(self, student: Student) -> list[str | float | None]:
        whole, course = sum(self._weights.values()), self._course
        shares = {name: self._share(student, name) for name in self._weights}
        total, pending = (
            round(
                100
                * sum(getattr(share, part) * self._weights[name] for name, share in shares.items())
                / whole,
                2,
            )
            for part in ("earned", "pending")
        )
        tops = {name: 100 * weight / whole for name, weight in course.weights.items()}
        tops |= {name: own.out_of for name, own in course.elsewhere.items()}
        parts = (
            plain_points(round(shares[name].earned * top, 6 if name in course.elsewhere else 2))
            if name in student.shares
            else None
            for name, top in tops.items()
        )
        grade = course.grade(total) if course.grade(total) == course.grade(total + pending) else None
        marks = (plain_points(total), plain_points(pending), "yes" if pending else "no")
        return [student.person.name, student.person.id, *parts, *marks, *([grade] if course.scale else [])]

    @property
    def rows(self) -> list[list[str | float | None]]:
        header = ["student", "id", *self._weights, *_SUMS, *["grade"] * bool(self._course.scale)]
        students = sorted(self._students.values(), key=lambda student: plain(student.person.name))
        return [[*header], *map(self._row, students)]

    def warnings(self) -> Iterator[Text]:
        if self._unweighted:
            yield tr(
                "Left out, as the course gives them no weight: {known}.",
                known=tuple(sorted(self._unweighted)),
            )
        if awaited := tuple(name for name in self._course.weights if name not in self._graded):
            yield tr("Pending for everyone, as no gradebook has them: {known}.", known=awaited)
        gaps = (s.person.name for s in self._students.values() if self._graded - s.shares.keys())
        if names := tuple(gaps):
            yield tr(
                "These lack a mark that others have; see that no name is spelt in two ways: {known}.",
                known=names,
            )

    def write(self, path: Path) -> None:
        header, *rows = self.rows
        write_sheet(
            path,
            [[Slot(name, "header") for name in header], *([Slot(v) for v in row] for row in rows)],
            Language.EN,
        )
