"""Read files within the size limit, and write them whole or not at all."""

import json
import os
import re
import shutil
import threading
import zipfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

from grader import limits
from grader.errors import TOO_LARGE, InputError, cannot_open
from grader.language import tr

STATE_FOLDER = ".optigrade"  # in a folder of marks
DRAFTS = ".optigrade-*.tmp"


def read_file(path: Path, name: str | None = None) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size, limits.FILE_BYTES) + 1)
    except OSError as error:
        raise InputError(name or path, cannot_open(error)) from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(name or path, TOO_LARGE)
    return data


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            path, tr("cannot be made a folder ({cause}); choose another place", cause=error.strerror)
        ) from None


def write_file(path: Path, data: bytes, *, is_precious: bool = False) -> None:
    with _drafted(path, is_precious) as file:
        file.write(data)


def copy_file(source: Path, path: Path) -> None:
    with source.open("rb") as original, _drafted(path) as file:
        shutil.copyfileobj(original, file)


def write_zip(path: Path, files: Iterable[tuple[str, bytes]], programs: Collection[str] = ()) -> None:
    """The same files give the same archive. `programs` are marked as executable."""
    with _drafted(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, content in files:
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, (0o100755 if name in programs else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


@contextmanager
def _drafted(path: Path, is_precious: bool = False) -> Iterator[BinaryIO]:
    draft = path.parent / DRAFTS.replace("*", f"{os.getpid()}-{threading.get_native_id()}")
    make_folder(path.parent)
    try:
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                if is_precious:  # a power cut could otherwise leave it empty
                    os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        reason = tr(
            "cannot be written ({cause}); close it, make room or choose another place", cause=error.strerror
        )
        raise InputError(path, reason) from None


def json_text(value: object, indent: int | None = 2) -> str:
    return json.dumps(value, ensure_ascii=False, indent=indent, allow_nan=False, default=_exact) + "\n"


def _exact(value: object) -> str:
    if not isinstance(value, Fraction):
        raise TypeError(f"{type(value).__name__} has no form in JSON")
    return str(value)


def file_names(wanted: list[str]) -> list[str]:
    """A distinct name for each, safe on every system, whatever the texts hold."""
    names, taken = [], set()
    for text in wanted:
        stem = re.sub(r"[^\w .()-]", "_", text).encode()[:150].decode(errors="ignore").strip(" .-") or "_"
        stem = re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", r"\1_", stem)
        name, copy = stem, 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem} ({copy})"
        taken.add(name.casefold())
        names.append(name)
    return names


def safe_name(name: str) -> str:
    """For one file, whose extension is kept however long the rest is."""
    last = re.split(r"[/\\]", name)[-1]
    stem = re.sub(r"(?:\.\w{1,8}){1,2}\Z", "", last)
    return file_names([stem])[0] + last[len(stem) :]
