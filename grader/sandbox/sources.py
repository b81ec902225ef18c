"""Students' files as source code, whatever they are wrapped in."""

import io
import json
import re
import zipfile
import zlib
from dataclasses import dataclass
from enum import StrEnum
from pathlib import PurePosixPath
from xml.etree import ElementTree

from grader import limits
from grader.errors import InputError
from grader.language import tr
from grader.sheets.decoding import decode


class CodeLanguage(StrEnum):
    MATLAB = "matlab"
    PYTHON = "python"
    R = "r"

    @property
    def label(self) -> str:
        return {"matlab": "MATLAB", "python": "Python", "r": "R"}[self]


_PLAIN = {".m": CodeLanguage.MATLAB, ".py": CodeLanguage.PYTHON, ".r": CodeLanguage.R}
_KERNELS = {"r": CodeLanguage.R, "octave": CodeLanguage.MATLAB, "matlab": CodeLanguage.MATLAB}
SUFFIXES = (*_PLAIN, ".mlx", ".ipynb", ".rmd", ".qmd")
_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_DAMAGED = tr("is damaged; open it and save it again")


@dataclass(frozen=True)
class Source:
    """`cells` has the line at which each cell of a notebook starts."""

    name: str
    language: CodeLanguage
    text: str
    cells: tuple[int, ...] = ()

    @property
    def stem(self) -> str:
        return _unwrapped(self.name).stem

    def line(self, number: int) -> str:
        return "".join(self.text.split("\n")[max(number, 1) - 1 : number])

    def address(self, line: int) -> str:
        if before := [start for start in self.cells if start <= line]:
            return f"{self.name}, cell {len(before)}, line {line - before[-1] + 1}"
        return f"{self.name}, line {line}"


def _unwrapped(name: str) -> PurePosixPath:
    """Notepad adds .txt to the name that was typed."""
    return PurePosixPath(re.sub(r"(?i)\.txt$", "", name))


def is_code(name: str) -> bool:
    return _unwrapped(name).suffix.lower() in SUFFIXES


def read_sources(data: bytes, name: str) -> list[Source]:
    """A document may hold chunks in several languages."""
    suffix = _unwrapped(name).suffix.lower()
    if suffix == ".mlx":
        return [Source(name, CodeLanguage.MATLAB, _live_script(data, name))]
    text = decode(data, name).replace("\xa0", " ")
    if suffix == ".ipynb":
        return [_notebook(text, name)]
    if suffix in _PLAIN:
        return [Source(name, _PLAIN[suffix], text)]
    return [Source(name, own, _chunks(text, own)) for own in (CodeLanguage.R, CodeLanguage.PYTHON)]


def _live_script(data: bytes, name: str) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("matlab/document.xml") as part:
            document = ElementTree.fromstring(part.read(limits.FILE_BYTES))
    except (zipfile.BadZipFile, zlib.error, LookupError, SyntaxError, RuntimeError, EOFError, ValueError):
        raise InputError(name, _DAMAGED) from None
    blocks = (
        "".join(run.text or "" for run in paragraph.iter(f"{_WORD}t"))
        for paragraph in document.iter(f"{_WORD}p")
        if any(style.get(f"{_WORD}val") == "code" for style in paragraph.iter(f"{_WORD}pStyle"))
    )
    return "\n".join(blocks)


def _notebook(text: str, name: str) -> Source:
    lines: list[str] = []
    starts = []
    try:
        book = json.loads(text)
        about = book.get("metadata", {})
        kernel = about.get("kernelspec", {}).get("language") or about.get("language_info", {}).get("name", "")
        language = _KERNELS.get(kernel.lower(), CodeLanguage.PYTHON)
        for cell in book["cells"]:
            starts.append(len(lines) + 1)
            code = "".join(cell["source"]) if cell["cell_type"] == "code" else ""
            lines += code.replace("\r", "").replace("\xa0", " ").split("\n")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(name, _DAMAGED) from None
    if language is CodeLanguage.PYTHON:
        lines = [re.sub(r"^(%%?[a-z]|![a-z]).*", "", line) for line in lines]
    return Source(name, language, "\n".join(lines).encode(errors="replace").decode(), tuple(starts))


def _chunks(text: str, language: CodeLanguage) -> str:
    """Everything else is blanked, so that lines keep their numbers."""
    kept, is_inside = [], False
    for line in text.split("\n"):
        if is_fence := line.lstrip().startswith("```"):
            is_inside = bool(re.match(rf"(?i)\s*`+\s*\{{?\s*{language}\b", line))
        kept.append(line if is_inside and not is_fence else "")
    return "\n".join(kept)
