"""List the files under a path, with archives unpacked into a scratch folder."""

import errno
import os
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from grader import limits
from grader.errors import TOO_LARGE, InputError, cannot_open
from grader.intake.packing import SUFFIX, Member, NeedsProgram, members
from grader.language import Text, tr
from grader.storage import STATE_FOLDER

RAR_PROGRAM = "sudo apt-get install unar"
_DAMAGED = tr("is damaged or protected by a password; pack the files again")
_LINK = tr("is a link; hand in the file itself")
_LITTER = {"__macosx", "__pycache__", "thumbs.db", "desktop.ini", "node_modules", "site-packages"}


@dataclass(frozen=True)
class File:
    """`parts` is the path as the user knows it. A file that cannot be had has a `problem` instead."""

    parts: tuple[str, ...]
    path: Path | None = None
    problem: Text | None = None

    @property
    def name(self) -> str:
        return "/".join(self.parts)


class Unpacker:
    """Entries are stored under numbers, so no name in an archive can lead outside `scratch`."""

    def __init__(
        self, scratch: Path, skip: Collection[Path] = (), most_bytes: int = limits.UNPACKED_BYTES
    ) -> None:
        self._scratch, self._skip, self._most_bytes = scratch, skip, most_bytes
        self._entries = self._bytes = 0
        self._numbers = count()

    def contents(self, path: Path) -> list[File]:
        """The files in a folder or archive, or the file itself."""
        if path.is_dir():
            return list(self._folder(path, ()))
        if not path.is_file():
            raise InputError(path, tr("does not exist; check the path"))
        if is_archive(path.name):
            return list(self._archive(path, (), path.name, depth=1))
        return [File((_clean(path.name),), path)]

    def _folder(self, folder: Path, parts: tuple[str, ...]) -> Iterator[File]:
        try:
            children = sorted(folder.iterdir())
        except OSError as error:
            yield File(parts or (folder.name,), problem=cannot_open(error))
            return
        if not children and parts:
            yield File((*parts, ""))  # an empty folder is still somebody's submission
        for child in children:
            inner = (*parts, _clean(child.name))
            if _is_litter(inner) or child.resolve() in self._skip or _holds_marks(child):
                continue
            if child.is_symlink() and parts:  # inside a submission, a link could lead to another's work
                yield File(inner, problem=_LINK)
            elif child.is_dir():
                yield from self._folder(child, inner)
            elif child.is_file():
                yield from self._file(child, inner, depth=0)

    def _file(self, path: Path, parts: tuple[str, ...], depth: int) -> list[File]:
        if not is_archive(parts[-1]):
            return [File(parts, path)]
        try:
            return list(self._archive(path, parts, parts[-1], depth + 1)) or [File((*parts, ""))]
        except InputError as error:
            return [File(parts, problem=error.reason)]

    def _archive(self, path: Path, parts: tuple[str, ...], name: str, depth: int) -> Iterator[File]:
        if depth > limits.ARCHIVE_DEPTH:
            raise InputError(name, tr("is past the limit of archives 3 deep; pack the files only once"))
        with ExitStack() as stack:
            for member in self._listed(path, name, stack):
                inner = tuple(
                    _clean(part) for part in member.name.replace("\\", "/").split("/") if part.strip(".")
                )
                if inner and not _is_litter(inner):
                    yield from self._member(member, (*parts, *inner), depth)

    def _listed(self, path: Path, name: str, stack: ExitStack) -> list[Member]:
        """Nothing is unpacked before the whole archive is known to be within the limits."""
        found, size = [], 0
        try:
            for member in members(path, self._spare(), stack):
                found.append(member)
                size += member.size
                if (
                    self._entries + len(found) > limits.UNPACKED_ENTRIES
                    or self._bytes + size > limits.UNPACKED_BYTES
                ):
                    raise InputError(
                        name, tr("is over the limit of 4 GB and 100,000 entries unpacked; split it")
                    )
                if self._bytes + size > self._most_bytes:
                    reason = tr(
                        "is over the limit of {n} MB unpacked; leave out what is not needed",
                        n=self._most_bytes >> 20,
                    )
                    raise InputError(name, reason)
        except InputError:
            raise
        except Exception:  # each library has errors of its own
            raise InputError(name, _DAMAGED) from None
        self._entries, self._bytes = self._entries + len(found), self._bytes + size
        return found

    def _member(self, member: Member, parts: tuple[str, ...], depth: int) -> list[File]:
        if member.extract is None:
            return [File(parts, problem=_LINK) if member.is_link else File((*parts, ""))]
        if member.size > limits.FILE_BYTES and not is_archive(parts[-1]):
            return [File(parts, problem=TOO_LARGE)]
        try:
            member.extract(target := self._spare())
        except NeedsProgram:
            reason = tr(
                "is in a rar archive, which needs “{command}”; or pack it as a zip", command=RAR_PROGRAM
            )
            return [File(parts, problem=reason)]
        except Exception as error:
            if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):  # no fault of the student's
                raise
            return [File(parts, problem=_DAMAGED)]
        return self._file(target, parts, depth)

    def _spare(self) -> Path:
        return self._scratch / str(next(self._numbers))


def _holds_marks(path: Path) -> bool:
    """Whether this is the output of an earlier run."""
    signs = (path / "gradebook.csv", path / STATE_FOLDER)
    return any(os.access(sign, os.F_OK) for sign in signs) and os.access(path / "results", os.F_OK)


def is_archive(name: str) -> bool:
    return bool(SUFFIX.search(name))


def _is_litter(parts: tuple[str, ...]) -> bool:
    return any(
        part.lower() in _LITTER or part.startswith((".", "~$")) or part.endswith("~") for part in parts
    )


def _clean(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())
