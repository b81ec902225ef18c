"""An autograder for Gradescope: its scripts, the assignment, and Optigrade itself."""

from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import grader
import reference
from grader.catalog.assignment import Assignment
from grader.catalog.course import Course
from grader.catalog.lookup import own_files
from grader.findings import Disclosure
from grader.language import Language
from grader.resources import ASSIGNMENTS, TEMPLATES
from grader.storage import json_text, read_file, write_zip

SETTINGS = "optigrade.json"
SCRIPTS = ("setup.sh", "run_autograder")
_FOR_CODE = "bubblewrap libseccomp2 util-linux octave r-base-core"


def write_autograder(
    path: Path,
    assignment: Assignment,
    course: Course,
    roster: Path | None,
    disclosure: Disclosure,
    lang: Language,
) -> None:
    own = dict(own_files(assignment))
    given = {"course": course.path, "roster": roster}
    names = {key: key + file.suffix for key, file in given.items() if file}
    settings = {"format": 1, "assignment": next(iter(own), assignment.id), "id": assignment.id, **names}
    settings |= {"disclosure": disclosure, "lang": lang}
    packages = _FOR_CODE if assignment.kind == "functions" else ""
    needs = [line for line in metadata.requires("optigrade") or () if "extra ==" not in line]
    files = {
        **{name: (TEMPLATES / "gradescope" / name).read_text("utf-8").encode() for name in SCRIPTS},
        "requirements.txt": "".join(f"{line}\n" for line in needs).encode(),
        "packages.txt": packages.encode(),
        SETTINGS: json_text(settings).encode(),
        **own,
        **{names[key]: read_file(file) for key, file in given.items() if file},
        **dict(_library()),
    }
    write_zip(path, files.items(), programs=SCRIPTS)


def _library() -> Iterator[tuple[str, bytes]]:
    """As a wheel has it."""
    folders = {
        "grader": Path(grader.__path__[0]),
        "reference": Path(reference.__path__[0]),
        "grader/assignments": ASSIGNMENTS,
        "grader/templates": TEMPLATES,
    }
    for name, folder in folders.items():
        for file in sorted(folder.rglob("*")):
            if file.is_file() and file.suffix != ".pyc":
                yield f"lib/{name}/{file.relative_to(folder).as_posix()}", file.read_bytes()
