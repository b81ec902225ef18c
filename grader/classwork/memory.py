"""What an earlier run worked out, under a digest of all that it depended on. It may be deleted at will."""

import hashlib
import io
import json
import os
import pickle
import shutil
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import grader
import reference
from grader.findings import Finding, Outcome
from grader.intake.archives import File
from grader.marking.result import Result
from grader.resources import ASSIGNMENTS, TEMPLATES
from grader.storage import STATE_FOLDER, json_text, write_file

# A folder may come from someone else, so nothing but plain values is ever built from it.
_VALUES = {
    "grader.classwork.memory": ("Entry",),
    "grader.findings": ("Finding", "Item", "Outcome", "Step", "Verdict"),
    "grader.intake.roster": ("Person",),
    "grader.language": ("Text",),
    "grader.marking.likeness.code": ("Print",),
    "grader.marking.likeness.traces": ("Slip", "Traces"),
    "grader.marking.result": ("Result",),
    "grader.mistakes.catalogue": ("Mistake",),
    "grader.tasks.choices": ("Choice",),
    "fractions": ("Fraction",),
    "builtins": ("float", "int", "str"),
}


@dataclass(frozen=True)
class Entry:
    """`written` has the digest of each file that came of it. The rest is a pickled result, if there is one.

    A large class has no room for every message, so there is a `brief` one too. Its `verdicts` are apart,
    since most students share theirs.
    """

    written: Mapping[str, str]
    whole: bytes = b""
    brief: bytes = b""
    verdicts: bytes = b""

    @classmethod
    def of(cls, result: Result, written: Mapping[str, str]) -> "Entry":
        brief = replace(result, findings=(), automatic=None)
        return cls(written, *map(_pickled, (result, brief, tuple(map(_verdict, result.findings)))))

    def result(self, *, is_whole: bool) -> Result | None:
        if not self.whole:
            return None
        found: Result = _unpickled(self.whole if is_whole else self.brief)
        return found if is_whole else replace(found, findings=_shared(self.verdicts))


def _verdict(finding: Finding) -> Finding:
    """All that a class's summary tells of it."""
    own = finding.outcome
    message = own.message if own.verdict.is_pending else own.verdict.label
    kept = {key: getattr(own, key) for key in ("mistake", "credit", "is_routine", "awarded", "is_manual")}
    return Finding(finding.item, Outcome(own.verdict, message, **kept))


def _pickled(value: object) -> bytes:
    _Pickler(data := io.BytesIO()).dump(value)
    return data.getvalue()


def _unpickled(data: bytes) -> Any:
    return _Unpickler(io.BytesIO(data)).load()


_shared = lru_cache(maxsize=1024)(_unpickled)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A library's number becomes a plain one, and anything else the text that it would be shown as."""
        kind = value if isinstance(value, type) else type(value)
        if kind.__name__ in _VALUES.get(kind.__module__, ()):
            return (kind, (value.value,)) if isinstance(value, Enum) else NotImplemented
        if hasattr(value, "dtype") and isinstance(plain := value.item(), int | float):
            return float if isinstance(plain, float) else int, (plain,)
        return str, (str(value),)


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if name not in _VALUES.get(module, ()):
            raise pickle.UnpicklingError(name)
        return super().find_class(module, name)


@dataclass(frozen=True)
class Memory:
    output: Path

    @cached_property
    def _folder(self) -> Path:
        return self.output / STATE_FOLDER

    def recall(self, key: str, *, is_whole: bool = False) -> tuple[bool, Result | None]:
        """Whether it is remembered, with its files neither changed nor removed since, and its result."""
        with suppress(Exception):  # whatever is wrong with it, the work is simply done again
            entry = _unpickled((self._folder / f"{key}.run").read_bytes())
            if all(_digest_of(self.output / name) == own for name, own in entry.written.items()):
                return True, entry.result(is_whole=is_whole)
        return False, None

    def keep(self, key: str, result: Result | None, written: Iterable[Path] = ()) -> Entry:
        digests = {path.relative_to(self.output).as_posix(): _digest_of(path) for path in written}
        entry = Entry.of(result, digests) if result else Entry(digests)
        write_file(self._folder / f"{key}.run", _pickled(entry))
        return entry

    def forget_all_but(self, keys: Collection[str]) -> None:
        for path in self._folder.glob("*.run"):
            if path.stem not in keys:
                path.unlink()

    def last_marks(self) -> dict[str, tuple[float, float]]:
        """The score and the pending points by source, as of the last run that came to its end."""
        with suppress(OSError, ValueError, TypeError, AttributeError):
            marks = json.loads((self._folder / "marks.json").read_bytes())
            return {source: (float(score), float(pending)) for source, (score, pending) in marks.items()}
        found = {}
        for path in (
            () if self._folder.joinpath("marks.json").exists() else self.output.glob("results/*.json")
        ):
            with suppress(OSError, ValueError, TypeError, LookupError):
                result = json.loads(path.read_bytes())
                found[result["source"]] = float(result["score"]), float(result["pending"])
        return found

    def keep_marks(self, marks: Mapping[str, tuple[float, float]]) -> None:
        write_file(self._folder / "marks.json", json_text(marks).encode())


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def version_of(contents: Iterable[str]) -> str:
    """Of the work, whatever its files are called. With the letter, no spreadsheet reads a number."""
    return "v" + digest(*sorted(contents))[:7]


def _digest_of(path: Path) -> str:
    with path.open("rb", buffering=0) as file:
        found = hashlib.sha256()
        while chunk := file.read(65536):  # `file_digest` clears a far larger buffer for each small file
            found.update(chunk)
    return found.hexdigest()


def contents(files: Iterable[File]) -> tuple[str, ...]:
    def content(file: File) -> str:
        with suppress(OSError):
            return _digest_of(file.path) if file.path else str(file.problem)
        return ""

    return tuple(map(content, files))


@cache
def installation() -> str:
    """Optigrade's version and its very files, and what is there to run students' code."""
    sources = (path for own in (grader, reference) for path in Path(own.__path__[0]).rglob("*"))
    paths = {*sources, *ASSIGNMENTS.rglob("*"), *TEMPLATES.rglob("*")}
    files = sorted(path for path in paths if path.is_file() and path.suffix != ".pyc")
    tools = [shutil.which(name) for name in ("octave", "octave-cli", "Rscript", "bwrap")]
    return digest(grader.__version__, *map(_digest_of, files), tools, os.environ.get("OPTIGRADE_CONFINEMENT"))
