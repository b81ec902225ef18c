"""Write the papers that students get, and the record of who has which."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

from grader.catalog.assignment import Assignment
from grader.errors import InputError
from grader.intake.roster import KEY, RECORD, TO_PRINT, Person, read_roster, with_variants
from grader.language import Language, Text, tr
from grader.reports.documents import answer_key, task_sheet
from grader.reports.pages import write_bundle, write_document
from grader.sheets.files import read_grids
from grader.sheets.form import Answers
from grader.sheets.formats import VARIANTS
from grader.sheets.labels import term
from grader.sheets.layout import Slot, lay_out
from grader.sheets.reader import read_answers
from grader.sheets.writer import write_answer_sheet, write_sheet
from grader.storage import file_names, read_file, write_file
from grader.tasks.base import CodeTask, SheetTask, Task
from grader.tasks.kinds import task_for

TASK, WORKBOOK = "task.pdf", "answers.xlsx"
LOOK_AHEAD = 12  # variants that are tried for one student


def hand_out(folder: Path, task: Task, lang: Language) -> None:
    _require_blank(folder, task)
    write_document(folder / TASK, task_sheet(task, None), lang)
    write_blanks(folder, task, None, lang)


def hand_out_class(folder: Path, assignment: Assignment, roster: Path, lang: Language) -> list[Text]:
    """Returns warnings."""
    listed = read_roster(roster)
    people = with_variants(listed, assignment.numbers, roster)
    if assignment.is_generated:
        people = [replace(person, seed=assignment.seed) for person in _distinct(assignment, listed)]
    record = folder / RECORD
    is_record = record.resolve() in (roster.resolve(), (roster / RECORD).resolve())
    if (
        assignment.is_generated
        and not is_record
        and record.exists()
        and _changes(read_roster(record), people)
    ):
        raise InputError(
            record, tr("records other variants; give it as the roster, or choose another folder")
        )
    tasks = [task_for(assignment, person.variant or 1) for person in people]
    folders = [folder / name for name in file_names([person.name for person in people])]
    for own, task in zip(folders, tasks, strict=True):
        _require_blank(own, task)
    if is_record and people != listed:
        _require_only_record(record, listed, people)
    named = [(person.name, task) for person, task in zip(people, tasks, strict=True)]
    sheets = {own / TASK: task_sheet(task, name) for own, (name, task) in zip(folders, named, strict=True)}
    write_bundle(folder / TO_PRINT, sheets, lang)
    write_document(folder / KEY, answer_key(named), lang)
    for own, (name, task) in zip(folders, named, strict=True):
        write_blanks(own, task, name, lang)
    if not is_record or people != listed:
        _write_record(record, people, assignment.is_generated, lang)
    repeats = len(tasks) - len({task.solutions for task in tasks}) if assignment.is_generated else 0
    return (
        [tr("Students whose answers repeat another's: {n}. Widen the ranges.", n=repeats)] if repeats else []
    )


def _changes(before: Sequence[Person], after: Sequence[Person]) -> bool:
    """Whether papers that may be out already would no longer be those on record."""
    papers = {(p.name, p.id): (p.variant, p.seed or "") for p in after}
    return any(p.variant and papers.get((p.name, p.id)) != (p.variant, p.seed or "") for p in before)


def _require_only_record(record: Path, listed: Sequence[Person], people: Sequence[Person]) -> None:
    """A late student may be added to the record, but it is not rewritten over anything else."""
    is_wider = max(len(row) for grid in read_grids(record, str(record)) for row in grid.rows) > 4
    if is_wider or _changes([p for p in listed if p.seed is not None], people):
        raise InputError(record, tr("would be written over; choose another folder"))


def _distinct(assignment: Assignment, people: Sequence[Person]) -> Iterator[Person]:
    """Each gets the next variant that shares no answer with those given out, or else the fewest."""
    taken = {person.variant for person in people if person.variant}
    seen: set[Hashable] = {a for n in taken for a in enumerate(task_for(assignment, n).solutions)}
    numbers = (n for n in count(1) if n not in taken)
    for person in people:
        if person.variant is None:
            best: tuple[int, int] | None = None
            for number in islice(numbers, LOOK_AHEAD):
                shared = len(seen & set(enumerate(task_for(assignment, number).solutions)))
                best = min(best or (shared, number), (shared, number))
                if not shared:
                    break
            assert best
            seen.update(enumerate(task_for(assignment, best[1]).solutions))
            person = replace(person, variant=best[1])
        yield person


def _write_record(path: Path, people: Sequence[Person], has_seed: bool, lang: Language) -> None:
    header = [Slot(lang.say(term(key))) for key in ("student", "id", "variant", "seed")]
    rows = [
        [Slot(person.name), Slot(person.id), Slot(person.variant), Slot(person.seed)] for person in people
    ]
    width = 3 + has_seed
    write_sheet(path, [[*header[:width], Slot(VARIANTS)], *(row[:width] for row in rows)], lang)


def _require_blank(folder: Path, task: Task) -> None:
    if isinstance(task, CodeTask):
        stubs = [dict(task.files(lang)) for lang in Language]
        filled = [
            name
            for name in stubs[0]
            if (folder / name).exists()
            and read_file(folder / name) not in (own[name].encode() for own in stubs)
        ]
    else:
        assert isinstance(task, SheetTask)
        grids = read_grids(folder / WORKBOOK, str(folder / WORKBOOK)) if (folder / WORKBOOK).exists() else []
        filled = [WORKBOOK] if grids and not read_answers(grids, task.form).is_blank else []
    if filled:
        raise InputError(folder / filled[0], tr("already holds answers; move it or choose another folder"))


def write_blanks(folder: Path, task: Task, student: str | None, lang: Language) -> None:
    if isinstance(task, SheetTask):
        write_answers(folder / WORKBOOK, task, None, student, lang)
    elif isinstance(task, CodeTask):
        for name, text in task.files(lang):
            write_file(folder / name, text.encode())


def identity_of(task: Task) -> dict[str, str | int | None]:
    assignment = task.assignment
    identity: dict[str, str | int | None] = {"assignment": assignment.id, "variant": task.variant}
    return identity | ({"seed": assignment.seed} if assignment.seed and assignment.is_generated else {})


def write_answers(
    path: Path, task: SheetTask, answers: Answers | None, student: str | None, lang: Language
) -> None:
    """A model sheet, or with no `answers` a blank one."""
    identity = identity_of(task) | ({} if answers else {"student": student})
    write_answer_sheet(path, lay_out(task.form, identity, answers, lang), lang)
