"""A roster's students on the server: their links and variants, and their last attempts as a class."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from grader.catalog.assignment import Assignment
from grader.catalog.lookup import is_name_of
from grader.errors import InputError
from grader.intake.roster import RECORD, Person, name_words, read_roster, with_variants
from grader.language import Language, Text, tr
from grader.sheets.formats import VARIANTS
from grader.sheets.layout import Slot
from grader.sheets.writer import write_sheet
from grader.storage import file_names, safe_name, write_file
from grader.web.student.attempts import Attempt, Attempts, Student
from grader.web.student.offer import Offer
from grader.web.student.work import Paper

LINKS = "links.csv"


@dataclass(frozen=True)
class Enrolment:
    """`papers` is by a student's own number and an assignment's id. `most` limits the attempts at each."""

    attempts: Attempts
    people: Sequence[Person]
    students: Mapping[str, Student]  # by token, in the order of `people`
    papers: Mapping[tuple[int, str], tuple[int, str]]
    most: int | None
    warnings: Sequence[Text]

    def paper(self, student: Student, assignment: Assignment) -> Paper:
        variant, seed = self.papers[student.id, assignment.id]
        return Paper(replace(assignment, seed=seed), variant, student.name)

    def write_links(self, address: str, lang: Language) -> Path:
        path = self.attempts.path.with_name(LINKS)
        rows = [
            (
                person.name,
                person.id,
                next((a for a in person.aliases if "@" in a), None),
                f"{address}/s/{token}/",
            )
            for person, token in zip(self.people, self.students, strict=True)
        ]
        write_sheet(path, [list(map(Slot, row)) for row in (("student", "id", "email", "link"), *rows)], lang)
        path.chmod(0o600)
        return path


def enrol(offer: Offer, roster: Path, attempts: Attempts, most: int | None) -> Enrolment:
    """A variant is the roster's, else the one given out before, else the least used."""
    people = read_roster(roster)
    bearers = Counter((name_words(person.name), person.id) for person in people)
    if twin := next((p for p in people if bearers[name_words(p.name), p.id] > 1), None):
        raise InputError(roster, tr("lists “{name}” twice; give namesakes an id each", name=twin.name))
    students, papers, unfit = attempts.enrolled(people), {}, []
    for name, assignment in offer.assignments.items():
        before, wanted = attempts.papers(name), []
        for person, student in zip(people, students, strict=True):
            variant, seed = before.get(student.id, (None, assignment.seed))
            if person.variant and person.variant in assignment.numbers:
                variant, seed = person.variant, assignment.seed if person.seed is None else person.seed
            elif person.variant and len(assignment.numbers) > 1:
                unfit.append(name)
            variant = variant if variant and variant in assignment.numbers else None
            wanted.append(replace(person, variant=variant, seed=seed))
        for student, person in zip(students, with_variants(wanted, assignment.numbers, roster), strict=True):
            papers[student.id, name] = person.variant or 1, person.seed or ""
    attempts.set_papers([(*key, *paper) for key, paper in papers.items()])
    warning = tr(
        "Some of the roster's variants do not exist in {known}, so those students got others.",
        known=tuple(dict.fromkeys(unfit)),
    )
    gone = tuple(own.name for own in attempts.students() if own not in students and attempts.of(own))
    left = tr(
        "These have attempts but are not on the roster, so their links do not work: {known}.", known=gone
    )
    warnings = [warning] * bool(unfit) + [left] * bool(gone)
    return Enrolment(attempts, people, {s.token: s for s in students}, papers, most, warnings)


def export_last(attempts: Attempts, name: str | None, folder: Path) -> tuple[str, int]:
    """A folder for each student, and the record that `grade` finds. Returns the assignment and the count."""
    students = attempts.students()
    made = {student: attempts.of(student) for student in students}
    known = tuple(sorted({attempt.assignment for own in made.values() for attempt in own}))
    fitting = [own for own in known if name is None or name == own] or [
        o for o in known if is_name_of(name or "", o)
    ]
    if not known:
        raise InputError(attempts.path, tr("holds no attempts yet"))
    if len(fitting) != 1:
        raise InputError(
            attempts.path, tr("holds attempts at {known}; choose one with --assignment", known=known)
        )
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(folder, tr("is not an empty folder; choose another"))
    name, papers = fitting[0], attempts.papers(fitting[0])
    last = {s: attempt for s in students for attempt in made[s] if attempt.assignment == name}
    listed = [student for student in students if student.id in papers]
    # The login is the folder's name, which matches even a namesake, or a name that no file may have.
    rows: list[Sequence[str | int | None]] = [
        ("student", "id", "variant", "seed", "submitted", "login", VARIANTS)
    ]
    for student, own in zip(listed, file_names([student.name for student in listed]), strict=True):
        attempt = last.get(student)
        paper = (attempt.variant, attempt.seed) if attempt else papers[student.id]
        rows.append(
            (student.name, student.number, *paper, attempt.made.isoformat() if attempt else None, own)
        )
        for path, content in _placed(attempts, attempt) if attempt else ():
            write_file(folder / own / path, content)
    write_sheet(folder / RECORD, [list(map(Slot, row)) for row in rows], Language.EN)
    return name, len(last)


def _placed(attempts: Attempts, attempt: Attempt) -> Iterator[tuple[Path, bytes]]:
    seen: Counter[str] = Counter()
    for name, content in attempts.files(attempt):
        earlier = seen[name.casefold()]
        seen[name.casefold()] += 1
        yield Path(f"copy {earlier}" if earlier else "", safe_name(name)), content
