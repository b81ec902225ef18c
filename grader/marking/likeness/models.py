"""The free choices of the model answers that a student could have got hold of."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from grader.catalog.assignment import Assignment
from grader.catalog.lookup import load_assignment
from grader.errors import InputError
from grader.marking.result import Result
from grader.tasks.base import SheetTask
from grader.tasks.choices import Choice
from grader.tasks.kinds import task_for


def model_choices(given: Assignment | None, course_seed: str, result: Result) -> Iterator[Choice]:
    """Under the course's seed, and as `solve` gives them to someone who does not know it."""
    assignment = given or load_assignment(result.assignment or "")
    for seed in [result.traces.seed] if assignment.is_generated else dict.fromkeys(("", course_seed)):
        yield from _drawn(replace(assignment, seed=seed), result.variant or 1)


@cache
def _drawn(assignment: Assignment, variant: int) -> tuple[Choice, ...]:
    task = task_for(assignment, variant)
    try:
        return tuple(task.choices(task.model())) if isinstance(task, SheetTask) else ()
    except InputError:  # a variant with no model answer has none to copy
        return ()
