"""Group files into submissions, one for each student."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from grader.errors import InputError
from grader.intake.archives import File, Unpacker
from grader.language import tr
from grader.sandbox.sources import is_code
from grader.sheets.files import is_sheet

_MOODLE = re.compile(r"(?P<source>(?P<name>.+?)_(?:(?P<id>\d+)_)?assignsubmission_[a-z]+)_?(?P<file>.*)")


@dataclass(frozen=True)
class Submission:
    source: str  # its folder or file name
    files: tuple[File, ...]
    student: str | None = None  # known from the LMS or the roster
    id: str | None = None
    variant: int | None = None  # set by the roster
    on_roster: bool = False
    seed: str | None = None  # set by the roster or the course

    @property
    def subfolders(self) -> tuple[str, ...]:
        """Where a submission is nothing but several folders, they may be several students."""
        names = tuple(dict.fromkeys(file.parts[0] for file in self.files))
        is_doubtful = self.id is None and len(names) > 1 and all(len(file.parts) > 1 for file in self.files)
        return names if is_doubtful else ()

    @property
    def stem(self) -> str:
        """The source without a file's extension."""
        is_file = self.source.lower().endswith(".zip") or any(f.name == self.source for f in self.files)
        return PurePosixPath(self.source).stem if is_file else self.source


def one_submission(paths: Sequence[Path], scratch: Path) -> Submission:
    unpacker = Unpacker(scratch)
    files = [file for path in paths for file in unpacker.contents(path)]
    return _submission(paths[0].resolve().name.encode(errors="replace").decode(), files)


def class_of(path: Path, scratch: Path, skip: Sequence[Path] = ()) -> list[Submission]:
    """Each folder, archive or file at the top of `path` is a submission. `skip` is the user's own."""
    own = [skipped.resolve() for skipped in skip]
    files = Unpacker(scratch, own).contents(path)
    while wrapper := _wrapper(files):
        inside = [
            replace(f, parts=f.parts[1:]) for f in files if f.parts[0] == wrapper and f.parts[1:] != ("",)
        ]
        files = [*inside, *(file for file in files if file.parts[0] != wrapper)]
    # A loose report goes with the sheet of the same name.
    sheets = {PurePosixPath(f.name).stem: f.name for f in files if len(f.parts) == 1 and is_sheet(f.name)}
    groups: dict[str, list[File]] = {}
    for file in files:
        top, *inner = file.parts
        if moodle := _MOODLE.fullmatch(top):
            # Moodle's flat layout puts the student's name in front of each file's own.
            top, inner = (moodle["source"], [moodle["file"], *inner]) if moodle["file"] else (top, inner)
        elif not inner and not is_sheet(top):
            top, inner = sheets.get(PurePosixPath(top).stem, top), [top]
        groups.setdefault(top, []).append(replace(file, parts=tuple(inner) or (top,)))
    if not groups:
        raise InputError(path, tr("holds no submissions; give the folder or zip with the students' files"))
    return [_submission(source, files) for source, files in sorted(groups.items())]


def _wrapper(files: list[File]) -> str | None:
    """The one more folder that the whole class sits in, as after zipping the folder itself."""
    folders = {file.parts[0] for file in files if len(file.parts) > 1}
    if len(folders) != 1 or _MOODLE.fullmatch(folder := min(folders)):
        return None
    inside = [file for file in files if len(file.parts) > 1]
    loose = len(files) - len(inside)  # such as a readme beside the folder
    owners = {file.parts[1] for file in inside if is_sheet(file.name) or _is_deep_code(file)}
    is_moodle = any(_MOODLE.fullmatch(file.parts[1]) for file in inside)
    return folder if is_moodle or len(owners) > 1 + 2 * loose else None


def _is_deep_code(file: File) -> bool:
    """Several files of code in one folder are one student's; in several folders they are a class."""
    return is_code(file.name) and len(file.parts) > 2


def _submission(source: str, files: list[File]) -> Submission:
    moodle = _MOODLE.fullmatch(source)
    kept = tuple(file for file in files if file.parts[-1])
    return Submission(source, kept, moodle["name"] if moodle else None, moodle["id"] if moodle else None)
