"""List the files under a path, with zip archives unpacked into a scratch folder."""

import os
import shutil
import unicodedata
import zipfile
import zlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from grader import limits
from grader.errors import TOO_LARGE, InputError, cannot_open
from grader.language import Text, tr
from grader.sheets.decoding import legacy_encoding

_UTF8_NAMES = 0x800
_LITTER = {"__macosx", "__pycache__", "thumbs.db", "desktop.ini"}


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

    def __init__(self, scratch: Path, skip: Collection[Path] = ()) -> None:
        self._scratch, self._skip = scratch, skip
        self._entries = self._bytes = 0

    def contents(self, path: Path) -> list[File]:
        """The files in a folder or archive, or the file itself."""
        if path.is_dir():
            return list(self._folder(path, ()))
        if not path.is_file():
            raise InputError(path, tr("does not exist; check the path"))
        if _is_archive(path.name):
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
                yield File(inner, problem=tr("is a link; hand in the file itself"))
            elif child.is_dir():
                yield from self._folder(child, inner)
            elif child.is_file():
                yield from self._file(child, inner, depth=0)

    def _file(self, path: Path, parts: tuple[str, ...], depth: int) -> list[File]:
        if not _is_archive(parts[-1]):
            return [File(parts, path)]
        try:
            return list(self._archive(path, parts, parts[-1], depth + 1)) or [File((*parts, ""))]
        except InputError as error:
            return [File(parts, problem=error.reason)]

    def _archive(self, path: Path, parts: tuple[str, ...], name: str, depth: int) -> Iterator[File]:
        if depth > limits.ARCHIVE_DEPTH:
            raise InputError(name, tr("is past the limit of archives 3 deep; pack the files only once"))
        try:
            archive = zipfile.ZipFile(path)
        except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
            raise InputError(name, tr("is damaged or not a zip archive; pack the files again")) from None
        with archive:
            entries = archive.infolist()
            size = sum(entry.file_size for entry in entries)
            if (
                self._entries + len(entries) > limits.UNPACKED_ENTRIES
                or self._bytes + size > limits.UNPACKED_BYTES
            ):
                raise InputError(name, tr("is over the limit of 4 GB and 100,000 entries unpacked; split it"))
            self._entries, self._bytes, first = (
                self._entries + len(entries),
                self._bytes + size,
                self._entries,
            )
            for number, (entry, inner) in enumerate(zip(entries, _names(entries), strict=True), first):
                if not inner or _is_litter(inner):
                    continue
                if entry.is_dir():
                    yield File((*parts, *inner, ""))
                else:
                    yield from self._entry(
                        archive, entry, (*parts, *inner), self._scratch / str(number), depth
                    )

    def _entry(
        self,
        archive: zipfile.ZipFile,
        entry: zipfile.ZipInfo,
        parts: tuple[str, ...],
        target: Path,
        depth: int,
    ) -> list[File]:
        if entry.file_size > limits.FILE_BYTES and not _is_archive(parts[-1]):
            return [File(parts, problem=TOO_LARGE)]
        try:
            with archive.open(entry) as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
            return [File(parts, problem=tr("is damaged or protected by a password; pack the files again"))]
        return self._file(target, parts, depth)


def _holds_marks(path: Path) -> bool:
    """Whether this is the output of an earlier run."""
    return os.access(path / "gradebook.csv", os.F_OK) and os.access(path / "results", os.F_OK)


def _is_archive(name: str) -> bool:
    return name.lower().endswith(".zip")


def _is_litter(parts: tuple[str, ...]) -> bool:
    return any(part.lower() in _LITTER or part.startswith((".", "~$")) for part in parts)


def _clean(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


def _names(entries: list[zipfile.ZipInfo]) -> Iterator[tuple[str, ...]]:
    """Windows writes names in its console's code page without saying so."""
    raw = b"\n".join(e.filename.encode("cp437") for e in entries if not e.flag_bits & _UTF8_NAMES)
    try:
        raw.decode()
        encoding = "utf-8"
    except UnicodeDecodeError:
        encoding = legacy_encoding(raw, ("cp852", "cp866", "cp437"))
    for entry in entries:
        name = entry.filename
        if not entry.flag_bits & _UTF8_NAMES:
            name = name.encode("cp437").decode(encoding, errors="replace")
        yield tuple(_clean(part) for part in name.replace("\\", "/").split("/") if part.strip("."))
