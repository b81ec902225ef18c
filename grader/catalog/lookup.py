"""Find an assignment by its id, its path, or the name that a sheet gives it."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from grader.catalog.assignment import Assignment, read_assignment
from grader.catalog.course import NAME, Course, find_course
from grader.catalog.schema import read_toml
from grader.errors import InputError
from grader.language import tr
from grader.resources import ASSIGNMENTS
from grader.sheets.labels import plain
from grader.storage import read_file


@cache
def bundled_ids() -> tuple[str, ...]:
    ids = (f"{path.parent.name}/{path.stem}" for path in ASSIGNMENTS.glob("*/*.toml") if path.name != NAME)
    return tuple(sorted(ids, key=lambda name: re.sub(r"\d+", lambda m: m[0].zfill(4), name)))


@cache
def _bundled(assignment_id: str) -> Assignment:
    return read_assignment(ASSIGNMENTS / f"{assignment_id}.toml")


def load_assignment(name: str) -> Assignment:
    """The assignment that the user asks for, by id or by the path of a TOML file."""
    if name not in bundled_ids() and (name.lower().endswith(".toml") or Path(name).is_file()):
        return read_assignment(Path(name))
    assignment = named_in_sheet(name)
    if assignment is None:
        reason = tr("is not an assignment; give a TOML file or one of: {known}", known=bundled_ids())
        raise InputError(name, reason)
    return assignment


def in_course(name: str | None, course: str | None) -> tuple[Assignment | None, Course]:
    """The assignment under its course's seed."""
    assignment = load_assignment(name) if name is not None else None
    found = find_course(course, assignment.path if assignment else None)
    return assignment and replace(assignment, seed=found.seed), found


def is_name_of(text: str, assignment_id: str) -> bool:
    """Whether the text is the id, or the id without its course, however it is punctuated."""
    course, _, name = assignment_id.rpartition("/")
    bare = re.sub(r"^[^\W\d]+\W*(?=\d)", "", text.strip(), count=1) if "/" not in text else text
    return (
        plain(text) == plain(course + name)
        or (plain(text) == plain(name) and any(map(str.isalpha, name)))
        or re.match(rf"{re.escape(name)}(?![\w.]*\w)", bare.replace(",", ".")) is not None
    )


def named_in_sheet(text: str) -> Assignment | None:
    """Only bundled assignments: a sheet must never choose the file that it is graded by."""
    matches = [assignment_id for assignment_id in bundled_ids() if is_name_of(text, assignment_id)]
    return _bundled(matches[0]) if len(matches) == 1 else None


def own_files(assignment: Assignment) -> Iterator[tuple[str, bytes]]:
    """The instructor's own file and the one that it takes its variants from, by their names in a copy."""
    if ASSIGNMENTS not in assignment.path.parents:
        paths = [assignment.path.resolve()]
        if other := read_toml(assignment.path).get("variants_of"):
            paths.append(Path(os.path.normpath(paths[0].parent / other)))
        root = os.path.commonpath([path.parent for path in paths])
        yield from ((f"assignment/{path.relative_to(root).as_posix()}", read_file(path)) for path in paths)
