"""The CPU time of grading one small function, confined: python -m benchmarks.functions

It needs an idle Linux machine.
"""

import tempfile
import time
from pathlib import Path

from benchmarks.speed.timing import busy_seconds
from grader.catalog.lookup import load_assignment
from grader.grading.submission import grade_submission
from grader.intake.submissions import one_submission
from grader.sandbox.confinement import available
from tests.grader.tasks.test_functions import MATLAB, NAME, PYTHON, R

RUNS = 50


def main() -> None:
    assignment = load_assignment("bialystok/1.1")
    print(f"{available()}, mean of {RUNS} after a warm-up")
    for suffix, code in (("py", PYTHON), ("m", MATLAB), ("R", R)):
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, f"{NAME}.{suffix}")).write_text(code)
            submission = one_submission([path], Path(folder))
            grade_submission(submission, assignment)
            cpu, wall = busy_seconds(), time.perf_counter()
            scores = {grade_submission(submission, assignment).result.score for _ in range(RUNS)}
            cpu, wall = (busy_seconds() - cpu) / RUNS, (time.perf_counter() - wall) / RUNS
        assert scores == {1}
        print(f".{suffix:3} {cpu:.3f} s of CPU, {wall:.3f} s of wall time")


if __name__ == "__main__":
    main()
