"""The members of a zip, 7z, tar or rar archive. The content decides which it is."""

import os
import re
import shutil
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

from grader.sheets.decoding import legacy_encoding

SUFFIX = re.compile(r"(?i)\.(?:zip|7z|rar|tar|tgz|tbz2?|txz|tar\.(?:gz|bz2|xz))$")
_UTF8_NAMES = 0x800
_CONSOLES, _WINDOWS = ("cp852", "cp866", "cp437"), ("cp1250", "cp1251")


@dataclass(frozen=True)
class Member:
    """`extract` writes it to a path of the caller's choice. A folder or a link has none."""

    name: str
    size: int = 0
    extract: Callable[[Path], object] | None = None
    is_link: bool = False


class NeedsProgram(Exception):
    """The archive's compression is known only to another program."""


def members(path: Path, spare: Path, stack: ExitStack) -> Iterator[Member]:
    """They can be extracted until `stack` closes. `spare` is a name for a folder to work in."""
    with path.open("rb") as file:
        head = file.read(6)
    if head == b"7z\xbc\xaf\x27\x1c":
        return _seven(path, spare, stack)
    if head.startswith(b"Rar!"):
        return _rar(path, stack)
    is_tar = not head.startswith(b"PK") and tarfile.is_tarfile(path)
    return _tar(path, stack) if is_tar else _zip(path, stack)


def _copy(opened: Callable[[], IO[bytes] | None], target: Path) -> None:
    source = opened()
    assert source
    with source, target.open("wb") as copy:
        shutil.copyfileobj(source, copy)


def _encoding(names: bytes, candidates: tuple[str, ...]) -> str:
    try:
        names.decode()
    except UnicodeDecodeError:
        return legacy_encoding(names, candidates)
    return "utf-8"


def _zip(path: Path, stack: ExitStack) -> Iterator[Member]:
    """Windows writes names in its console's code page without saying so."""
    archive = stack.enter_context(zipfile.ZipFile(path))
    legacy = {
        e: e.filename.encode("cp437", "replace") for e in archive.infolist() if not e.flag_bits & _UTF8_NAMES
    }
    encoding = _encoding(b"\n".join(legacy.values()), (*_CONSOLES, *_WINDOWS))
    for entry in archive.infolist():
        # Newer Pythons have already taken the name from an extra field, where there is one.
        is_raw = entry in legacy and entry.filename == entry.orig_filename.replace(os.sep, "/")
        name = legacy[entry].decode(encoding, errors="replace") if is_raw else entry.filename
        is_link = entry.external_attr >> 28 == 0o12
        extract = None if entry.is_dir() or is_link else partial(_copy, partial(archive.open, entry))
        yield Member(name, entry.file_size, extract, is_link)


def _tar(path: Path, stack: ExitStack) -> Iterator[Member]:
    archive = stack.enter_context(tarfile.open(path, encoding="latin-1"))  # noqa: SIM115
    for entry in archive:
        name = entry.name
        if "path" not in entry.pax_headers:
            raw = name.encode("latin-1")
            name = raw.decode(_encoding(raw, (*_WINDOWS, *_CONSOLES)), errors="replace")
        extract = partial(_copy, partial(archive.extractfile, entry)) if entry.isfile() else None
        yield Member(name, entry.size, extract, is_link=not (entry.isfile() or entry.isdir()))


def _rar(path: Path, stack: ExitStack) -> Iterator[Member]:
    import rarfile

    def extract(entry: Any, target: Path) -> None:
        try:
            if entry.compress_type != rarfile.RAR_M0:
                rarfile.tool_setup(bsdtar=False)  # rarfile cannot make it work
            _copy(partial(archive.open, entry), target)
        except rarfile.RarCannotExec:
            raise NeedsProgram from None

    archive = stack.enter_context(rarfile.RarFile(path, errors="strict", part_only=True))
    if archive.needs_password() and not archive.infolist():
        raise rarfile.PasswordRequired
    for entry in archive.infolist():
        is_file = entry.is_file() and not entry.file_redir
        own = partial(extract, entry) if is_file else None
        yield Member(entry.filename, entry.file_size, own, is_link=not (is_file or entry.is_dir()))


def _seven(path: Path, spare: Path, stack: ExitStack) -> Iterator[Member]:
    """Its members are packed as one stream, so the first that is asked for brings out all."""
    import py7zr

    from grader.intake.seven import Numbered

    archive = stack.enter_context(py7zr.SevenZipFile(stack.enter_context(path.open("rb"))))

    @cache
    def unpacked() -> dict[str, Path]:
        spare.mkdir()
        archive.extractall(factory=(factory := Numbered(spare)))
        return factory.paths

    def extract(name: str, target: Path) -> None:
        unpacked()[name].replace(target)

    for entry in archive.files:
        is_file = not (entry.is_directory or entry.is_symlink)
        own = partial(extract, entry.filename) if is_file else None
        yield Member(entry.filename, entry.uncompressed or 0, own, entry.is_symlink)
