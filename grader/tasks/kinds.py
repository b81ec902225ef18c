"""The kinds of task, by the name that an assignment file gives."""

from functools import lru_cache

from grader.catalog.assignment import Assignment
from grader.errors import InputError
from grader.language import tr
from grader.tasks.base import Task
from grader.tasks.bounded_minimum import BoundedMinimum
from grader.tasks.convergence.task import Convergence

KINDS: dict[str, type[Task]] = {"bounded-minimum": BoundedMinimum, "convergence": Convergence}


@lru_cache(maxsize=512)
def task_for(assignment: Assignment, variant: int) -> Task:
    if assignment.kind not in KINDS:
        reason = tr(
            "the kind “{kind}” is unknown; use one of: {known}", kind=assignment.kind, known=tuple(KINDS)
        )
        raise InputError(assignment.path, reason)
    return KINDS[assignment.kind](assignment, variant)
