"""The same golden-section submissions in otter-grader and nbgrader, each in its own environment."""

import csv
import json
import os
import subprocess
from pathlib import Path

from benchmarks.speed.classes import PROBLEMS, function
from benchmarks.speed.timing import Timed, timed

HOME = Path("build/peers").resolve()
# Otter's quickest documented way without Docker: its own function, called in one process.
_OTTER = """import json, sys
from otter.api import grade_submission
scores = [grade_submission(path, "autograder.zip", quiet=True).total for path in sys.argv[1:]]
json.dump(scores, open("scores.json", "w"))"""


def _tests() -> list[str]:
    """Against the intervals of the right function."""
    exec(function(0)[0], names := {})
    ends = (names["golden_section"](eval(f"lambda x: {f}"), a, b, n) for _, f, a, b, n in PROBLEMS)
    return [
        f"all(abs(p - q) < 1e-9 for p, q in zip(golden_section(lambda x: {f}, {a}, {b}, {n}), {own}))"
        for (_, f, a, b, n), own in zip(PROBLEMS, ends, strict=True)
    ]


def _notebook(path: Path, *cells: tuple[str, dict[str, object]]) -> None:
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    blank = {"cell_type": "code", "execution_count": None, "outputs": []}
    listed = [blank | {"source": code, "metadata": about} for code, about in cells]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"nbformat": 4, "nbformat_minor": 4, "metadata": kernel, "cells": listed}))


def _within(peer: str, folder: Path) -> dict[str, object]:
    folder.mkdir(parents=True, exist_ok=True)
    return {"cwd": folder, "env": os.environ | {"PATH": f"{HOME / peer / 'bin'}:{os.environ['PATH']}"}}


def version(peer: str, package: str) -> str:
    code = f"import importlib.metadata as m; print(m.version('{package}'))"
    return subprocess.check_output([HOME / peer / "bin/python", "-c", code], text=True).strip()


def otter(folder: Path, size: int) -> tuple[Timed, list[bool]]:
    """The time, and who got full marks."""
    place = _within("otter", folder)
    (folder / "tests").mkdir()
    cases = [{"code": f">>> {test}\nTrue", "hidden": False, "locked": False} for test in _tests()]
    test = {"name": "q1", "points": 5, "suites": [{"cases": cases, "type": "doctest"}]}
    (folder / "tests/q1.py").write_text(f"OK_FORMAT = True\ntest = {test!r}")
    (folder / "otter_config.json").write_text("{}")
    timed("otter", "generate", **place)
    for number in range(size):
        _notebook(folder / f"s{number}.ipynb", (function(number)[0], {}))
    time = timed("python", "-c", _OTTER, *(f"s{number}.ipynb" for number in range(size)), **place)
    return time, [score == 5 for score in json.loads((folder / "scores.json").read_bytes())]


def nbgrader(folder: Path, size: int) -> tuple[Timed, list[bool]]:
    place = _within("nbgrader", folder)

    def notebook(path: str, code: str) -> None:
        def about(name: str, **more: object) -> dict[str, object]:
            is_test = "points" in more
            kind = {"grade": is_test, "locked": is_test, "solution": not is_test, "task": False}
            return {"nbgrader": {"grade_id": name, "schema_version": 3, **kind, **more}}

        tests = ((f"assert {test}", about(f"t{at}", points=1)) for at, test in enumerate(_tests()))
        _notebook(folder / path / "lab" / "p.ipynb", (code, about("answer")), *tests)

    (folder / "nbgrader_config.py").write_text('get_config().CourseDirectory.course_id = "bench"')
    notebook("source", function(0)[0])
    timed("nbgrader", "generate_assignment", "lab", **place)
    for number in range(size):
        notebook(f"submitted/s{number}", function(number)[0])
    time = timed("nbgrader", "autograde", "lab", **place)
    timed("nbgrader", "export", **place)
    with (folder / "grades.csv").open() as file:
        scores = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
    return time, [scores[f"s{number}"] == 5 for number in range(size)]
