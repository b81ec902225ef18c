"""The faults and the harmless variations of the solutions, as replacements in their text."""

import tomllib
from dataclasses import dataclass
from functools import cache

from tests.solutions import HERE


@dataclass(frozen=True)
class Replacement:
    function: str
    style: str
    file: str
    edits: tuple  # pairs of the old text and the new
    why: str
    mistake: str | None = None
    incidental: bool = False  # a variation that leaves the method alone, and so can go with any fault
    variant: int | None = None  # the one that a variation turns the solution into

    def fits(self, files):
        return all(files[self.file].count(old) == 1 for old, _ in self.edits)

    def applied(self, files):
        text = files[self.file]
        for old, new in self.edits:
            text = text.replace(old, new)
        return files | {self.file: text}


def replacement(file, old, new, **rest):
    style, name = file.split("/")
    edits = ((old, new),) if isinstance(old, str) else tuple(zip(old, new, strict=True))
    return Replacement(style=style, file=name, edits=edits, **rest)


@cache
def listed(course, name):
    path = HERE / course / f"{name}.toml"
    return [replacement(**entry) for entry in tomllib.loads(path.read_text(encoding="utf-8"))[name]]


def faults_of(course):
    return listed(course, "faults") + listed(course, "mistakes")


def variations_of(course):
    return listed(course, "variations")
