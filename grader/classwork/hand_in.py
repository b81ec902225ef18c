"""A class as it was handed in, and the copy from which `review` grades it again without the download."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import Field

from grader.catalog.course import Course, read_course
from grader.catalog.lookup import load_assignment, own_files
from grader.catalog.schema import Schema, Words, text_from
from grader.classwork.outputs import Options
from grader.errors import InputError
from grader.findings import Disclosure, Pending
from grader.intake.archives import File
from grader.intake.layouts import Owner
from grader.intake.roster import RECORD, Roster, read_class_list
from grader.intake.submissions import Submission
from grader.language import Language, Text, tr
from grader.storage import STATE_FOLDER, copy_file, json_text, read_file, write_file

COPY = Path(STATE_FOLDER, "class")
INDEX = COPY / "class.json"
_WITHIN = r"^assignment(?:/[^/\\]*[^/\\.])+$"  # a path that cannot lead out of the copy


@dataclass(frozen=True)
class HandIn:
    """Nobody is matched yet. `contents` has a digest of each file, and `record` is the handout's."""

    submissions: Sequence[Submission]
    contents: Sequence[tuple[str, ...]]
    options: Options
    record: Path | None = None
    roster_name: str | None = None  # where the file is a copy

    def roster(self) -> Roster:
        """The handout's record gives the variants to a list that has none."""
        path = self.options.roster
        roster = read_class_list(path, self.roster_name) if path else Roster()
        if self.record is None or any(person.variant for person in roster.people):
            return roster
        record = read_class_list(self.record)
        return roster.with_variants_of(record.people) if roster.lms else record


class _File(Schema):
    parts: tuple[str, ...] = Field(min_length=1)
    digest: str | None = Field(pattern="^[0-9a-f]{64}$")
    problem: Words | None


class _Submission(Schema):
    source: str
    owner: Owner | None
    notes: list[Words]
    files: list[_File]


class _Index(Schema):
    """Whether code may run unconfined is never stored, since the folder may come from someone else."""

    format: int = Field(le=1)
    id: str | None
    assignment: str | None = Field(None, pattern=_WITHIN)
    course: str | None = None  # as these three were called; each copy is named after its key
    roster: str | None = None
    record: str | None = None
    lang: Language
    disclosure: Disclosure
    pdf: bool
    pending: Pending
    column: str | None
    submissions: list[_Submission]


def keep(hand_in: HandIn) -> None:
    """The index is written last, so a run that is cut short leaves the one before whole."""
    options, folder = hand_in.options, hand_in.options.output / COPY
    roster = options.roster / RECORD if options.roster and options.roster.is_dir() else options.roster
    given = {"course": options.course.path, "roster": roster, "record": hand_in.record}
    names = {key: path.name for key, path in given.items() if path}
    own = dict(own_files(options.assignment)) if options.assignment else {}
    for name, data in (own | {key: read_file(path) for key, path in given.items() if path}).items():
        write_file(folder / name, data)
    stored = {path.name for path in folder.glob("files/*")}
    index = {
        "format": 1,
        "id": options.assignment and options.assignment.id,
        "assignment": next(iter(own), None),
        **names,
        **{key: getattr(options, key) for key in ("lang", "disclosure", "pdf", "pending", "column")},
        "submissions": list(_listed(hand_in, stored)),
    }
    write_file(options.output / INDEX, json_text(index, indent=None).encode())
    for name in stored.difference(*hand_in.contents):
        (folder / "files" / name).unlink()


def _listed(hand_in: HandIn, stored: set[str]) -> Iterator[dict[str, Any]]:
    def words(text: Text) -> dict[str, str]:
        return {lang: lang.say(text) for lang in Language}

    def copied(file: File, digest: str) -> dict[str, Any]:
        is_there = bool(file.path and digest)
        if file.path and is_there and digest not in stored:
            copy_file(file.path, hand_in.options.output / COPY / "files" / digest)
            stored.add(digest)
        problem = file.problem or (tr("could not be opened") if file.path and not digest else None)
        return {
            "parts": file.parts,
            "digest": digest if is_there else None,
            "problem": problem and words(problem),
        }

    for own, digests in zip(hand_in.submissions, hand_in.contents, strict=True):
        yield {
            "source": own.source,
            "owner": own.owner and vars(own.owner),
            "notes": list(map(words, own.notes)),
            "files": list(map(copied, own.files, digests)),
        }


def kept_in(output: Path) -> HandIn:
    folder = output / COPY
    try:
        index = _Index.model_validate_json((output / INDEX).read_bytes())
    except (OSError, ValueError):
        reason = tr(
            "holds no class that can be reviewed; run “optigrade grade” with this folder as its output"
        )
        raise InputError(output, reason) from None
    course = read_course(folder / "course") if index.course else Course()
    assignment = None
    if index.id:
        found = load_assignment(str(folder / index.assignment) if index.assignment else index.id)
        assignment = replace(found, id=index.id, seed=course.seed)
    roster, record = (folder / key if getattr(index, key) else None for key in ("roster", "record"))
    settings = {key: getattr(index, key) for key in ("disclosure", "pdf", "pending", "column")}
    options = Options(output, index.lang, assignment, roster, course=course, **settings)
    submissions = [_submission(own, folder / "files") for own in index.submissions]
    contents = [
        tuple(stored.digest or str(file.problem) for stored, file in zip(own.files, made.files, strict=True))
        for own, made in zip(index.submissions, submissions, strict=True)
    ]
    return HandIn(submissions, contents, options, record, index.roster)


def _submission(own: _Submission, folder: Path) -> Submission:
    files = tuple(
        File(f.parts, folder / f.digest if f.digest else None, text_from(f.problem) if f.problem else None)
        for f in own.files
    )
    name, number = (own.owner.name, own.owner.id) if own.owner else (None, None)
    return Submission(
        own.source, files, name, number, owner=own.owner, notes=tuple(map(text_from, own.notes))
    )
