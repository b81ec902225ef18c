"""Group files into submissions, one for each student or group."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from grader import limits
from grader.errors import InputError
from grader.intake.archives import File, Unpacker, is_archive
from grader.intake.layouts import Lms, Owned, Owner, moodle_owner, owned
from grader.intake.packing import SUFFIX
from grader.intake.roster import Person
from grader.intake.versions import last_handed_in
from grader.language import Text, tr
from grader.sandbox.sources import is_code
from grader.sheets.files import is_report, is_sheet
from grader.sheets.labels import plain


@dataclass(frozen=True)
class Submission:
    source: str  # its folder or file name
    files: tuple[File, ...]
    student: str | None = None  # known from the LMS or the roster
    id: str | None = None
    variant: int | None = None  # set by the roster
    seed: str | None = None  # set by the roster or the course
    owner: Owner | None = None
    people: tuple[Person, ...] = ()  # on the roster: the student, or a group's members
    is_group: bool = False
    notes: tuple[Text, ...] = ()

    def of(self, people: Sequence[Person]) -> "Submission":
        """With their variant. A group whose members have different ones goes by its sheet."""
        variants, seeds = {p.variant for p in people} - {None}, {p.seed for p in people} - {None}
        variant, seed = (
            variants.pop() if len(variants) == 1 else None,
            seeds.pop() if len(seeds) == 1 else self.seed,
        )
        return replace(self, people=tuple(people), variant=variant, seed=seed)

    @property
    def lms(self) -> Lms | None:
        return self.owner.lms if self.owner else None

    @property
    def team(self) -> str | None:
        """Moodle 4.0 names each member's copy of a group's work “Group-Full Name”."""
        name = self.owner.name if self.owner and self.people and not self.is_group else None
        group = self.people[0].group if name else None
        return group if name and group and plain(name) == plain(group + self.people[0].name) else None

    @property
    def subfolders(self) -> tuple[str, ...]:
        """Where a submission is nothing but several folders, they may be several students."""
        names = tuple(dict.fromkeys(file.parts[0] for file in self.files))
        is_doubtful = not self.owner and len(names) > 1 and all(len(file.parts) > 1 for file in self.files)
        return names if is_doubtful else ()

    @property
    def stem(self) -> str:
        """The source without a file's extension."""
        if any(file.name == self.source for file in self.files) and not is_archive(self.source):
            return PurePosixPath(self.source).stem
        return SUFFIX.sub("", self.source)


def one_submission(
    paths: Sequence[Path], scratch: Path, most_bytes: int = limits.UNPACKED_BYTES
) -> Submission:
    unpacker = Unpacker(scratch, most_bytes=most_bytes)
    files = [file for path in paths for file in unpacker.contents(path)]
    source = paths[0].resolve().name.encode(errors="replace").decode()
    owner = moodle_owner(source)
    return _submission(source, files, owner)


def class_of(path: Path, scratch: Path, skip: Sequence[Path] = ()) -> list[Submission]:
    """Outside an LMS's layout, each folder, archive or file at the top is one. `skip` is the user's own."""
    files = Unpacker(scratch, [skipped.resolve() for skipped in skip]).contents(path)
    root = SUFFIX.sub("", path.resolve().name)
    while not (pairs := owned(files, root)) and (root := _wrapper(files) or ""):
        inside = [replace(f, parts=f.parts[1:]) for f in files if f.parts[0] == root and f.parts[1:] != ("",)]
        files = [*inside, *(file for file in files if file.parts[0] != root)]
    pairs = pairs or [(None, file) for file in files]
    submissions = [*_of_owners(pairs), *_of_folders([file for owner, file in pairs if not owner])]
    if not submissions:
        raise InputError(path, tr("holds no submissions; give the folder or zip with the students' files"))
    return sorted(submissions, key=lambda submission: submission.source)


def _of_owners(pairs: Sequence[Owned]) -> Iterator[Submission]:
    """Moodle keeps an uploaded file and a typed text in folders of their own."""
    groups: dict[object, list[tuple[Owner, File]]] = {}
    for owner, file in pairs:
        if owner:
            key = (owner.name, owner.id) if owner.lms is Lms.MOODLE else owner.source
            groups.setdefault(key, []).append((owner, file))
    for group in groups.values():
        first = min((owner for owner, _ in group), key=lambda owner: owner.source)
        first = replace(first, is_late=any(owner.is_late for owner, _ in group))
        yield _submission(first.source, [file for _, file in group], first)


def _of_folders(files: Sequence[File]) -> Iterator[Submission]:
    """Loose files of one name go together, as a report does with its sheet."""
    loose = sorted((f.name for f in files if len(f.parts) == 1), key=lambda n: (is_sheet(n), is_report(n)))
    mains = {PurePosixPath(name).stem: name for name in loose if is_sheet(name) or is_report(name)}
    groups: dict[str, list[File]] = {}
    for file in files:
        top, *inner = file.parts
        if not inner and not is_sheet(top):
            top, inner = mains.get(PurePosixPath(top).stem, top), [top]
        groups.setdefault(top, []).append(replace(file, parts=tuple(inner) or (top,)))
    return (_submission(source, own, None) for source, own in groups.items())


def _wrapper(files: list[File]) -> str | None:
    """The one more folder that the whole class sits in, as after zipping the folder itself."""
    folders = {file.parts[0] for file in files if len(file.parts) > 1}
    if len(folders) != 1:
        return None
    inside = [replace(file, parts=file.parts[1:]) for file in files if len(file.parts) > 1]
    loose = len(files) - len(inside)  # such as a readme beside the folder
    has_sheets = any(is_sheet(file.name) or is_code(file.name) for file in inside)
    owners = {file.parts[0] for file in inside if _shows_an_owner(file, has_sheets)}
    return min(folders) if owned(inside, min(folders)) or len(owners) > 1 + 2 * loose else None


def _shows_an_owner(file: File, has_sheets: bool) -> bool:
    """Several files of code in one folder are one student's; in several folders they are a class."""
    is_deep = len(file.parts) > 1
    return (
        is_sheet(file.name) or (is_code(file.name) and is_deep) or (is_report(file.name) and not has_sheets)
    )


def _submission(source: str, files: list[File], owner: Owner | None) -> Submission:
    kept, notes = last_handed_in([file for file in files if file.parts[-1]])
    name, number = (owner.name, owner.id) if owner else (None, None)
    return Submission(source, tuple(kept), name, number, owner=owner, notes=notes)
