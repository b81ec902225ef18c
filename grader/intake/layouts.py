"""Whose a file is, by the name that Moodle, Canvas or Teams gives it in a download."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from grader.intake.archives import File
from grader.sandbox.sources import is_code
from grader.sheets.labels import plain

_MOODLE = re.compile(r"(?P<source>(?P<name>.+?)_(?:(?P<id>\d+)_)?assignsubmission_[a-z]+)_?(?P<file>.*)")
_CANVAS = re.compile(
    r"(?:(?P<name>[^\s]+?)_)??(?P<late>(?:late|LATE)_)?(?P<id>\d+)_"
    r"(?:(?P<upload>\d{3,})_(?P<file>.+)|(?P<typed>(?:text|link)\.html))"
)
_SUBMITTED = tuple(map(plain, ("Submitted files", "Przesłane pliki", "Отправленные файлы")))
_WORKING = tuple(map(plain, ("Working files", "Pliki robocze", "Рабочие файлы")))
VERSION_FOLDER = re.compile(r"(?i)(?:version|wersja|версия) ?(\d{1,4})")
MOSTLY = 0.6  # of the files at the top; the rest may be the instructor's own


class Lms(StrEnum):
    MOODLE = "moodle"
    CANVAS = "canvas"
    TEAMS = "teams"


@dataclass(frozen=True)
class Owner:
    """A student, or a group. An anonymous one has no name."""

    lms: Lms
    source: str
    name: str | None
    id: str | None = None
    is_late: bool = False


Owned = tuple[Owner | None, File]  # the file under its own name


def moodle_owner(name: str) -> Owner | None:
    found = _MOODLE.fullmatch(name)
    return found and Owner(Lms.MOODLE, found["source"] if found["file"] else name, found["name"], found["id"])


def owned(files: Sequence[File], root: str = "") -> list[Owned] | None:
    """None unless the files are an LMS's download. `root` is the name of the folder that holds them."""
    return _in_moodle(files) or _in_canvas(files) or _in_teams(files, root)


def _in_moodle(files: Sequence[File]) -> list[Owned] | None:
    def one(file: File) -> Owned:
        found = _MOODLE.fullmatch(file.parts[0])
        if not found:
            return None, file
        # The flat layout puts the student's name in front of each file's own.
        inner = (found["file"], *file.parts[1:]) if found["file"] else file.parts[1:]
        return moodle_owner(file.parts[0]), replace(file, parts=inner or file.parts)

    pairs = list(map(one, files))
    return pairs if any(owner for owner, _ in pairs) else None


def _in_canvas(files: Sequence[File]) -> list[Owned] | None:
    """Other names hold numbers too, so each upload must have a number of its own, and each user one name."""
    tops = {top: _CANVAS.fullmatch(top) for top in dict.fromkeys(file.parts[0] for file in files)}
    known = [
        found for found in tops.values() if found and (found["name"] or "").islower() >= bool(found["name"])
    ]
    uploads = [found["upload"] for found in known if found["upload"]]
    users = {(found["id"], found["name"]) for found in known}
    if len(known) < MOSTLY * len(tops) or len(set(uploads)) < len(uploads) or len(dict(users)) < len(users):
        return None
    if len({name for _, name in users if name}) < min(2, sum(bool(name) for _, name in users)):
        return None  # such as lab_1_2026_a.xlsx and lab_2_2027_b.xlsx
    names = {(found["id"], found["file"]) for found in known}

    def one(file: File) -> Owned:
        found = tops[file.parts[0]]
        if found is None or found not in known:
            return None, file
        name = found["file"] or found["typed"]
        # Canvas numbers a name that the student has used before, and MATLAB calls a function by its file.
        bare = re.sub(r"-\d{1,2}(?=\.\w+$)", "", name)
        name = bare if is_code(name) and (found["id"], bare) not in names else name
        source = "_".join(filter(None, (found["name"], found["id"])))
        owner = Owner(Lms.CANVAS, source, found["name"], found["id"], bool(found["late"]))
        return owner, replace(file, parts=(name, *file.parts[1:]))

    return list(map(one, files)) or None


def _in_teams(files: Sequence[File], root: str) -> list[Owned] | None:
    """Student / assignment / [Version N /] file. The working files beside those were never handed in."""
    kept = [file for file in files if not any(plain(part) in _WORKING for part in file.parts[:-1][:3])]
    depths = [at + 1 for f in kept for at, part in enumerate(f.parts[:-1][:3]) if plain(part) in _SUBMITTED]
    if depths:
        kept = [
            f for f in kept if len(f.parts) > min(depths) and plain(f.parts[min(depths) - 1]) in _SUBMITTED
        ]
        depth = min(depths)
    elif plain(root) in _SUBMITTED:
        depth = 0
    else:  # the folders' names are in another language
        found = [at - 2 for f in kept for at, p in enumerate(f.parts[:-1]) if VERSION_FOLDER.fullmatch(p)]
        if len(found) < MOSTLY * len(kept) or len(set(found)) != 1 or (depth := found[0]) < 0:
            return None
    inner = [replace(file, parts=file.parts[depth:]) for file in kept if file.parts[depth:] != ("",)]
    is_mixed = len({file.parts[1] for file in inner if len(file.parts) > 2}) > 1

    def one(file: File) -> Owned:
        if len(file.parts) < 2:
            return None, file
        top = 2 if len(file.parts) > 2 else 1
        source = " - ".join(file.parts[: top if is_mixed else 1])
        return Owner(Lms.TEAMS, source, file.parts[0]), replace(file, parts=file.parts[top:])

    return list(map(one, inner)) or None
