"""The kinds of task, by the name that an assignment file gives."""

from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache
from pkgutil import resolve_name

from grader.catalog.assignment import Assignment
from grader.catalog.schema import unusable
from grader.errors import InputError
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.tasks.base import Task
from grader.tasks.screen import first_fit

# Named, not imported, so that checking one kind does not load the others.
KINDS = {
    "bounded-minimum": "bounded_minimum:BoundedMinimum",
    "convergence": "convergence.task:Convergence",
    "descent": "descent.task:Descent",
    "penalties": "penalties.task:Penalties",
    "circuit": "pivots.circuit:LargestCurrent",
    "revised-simplex": "pivots.revised:Revised",
    "branching": "integer.branching:Branching",
    "cuts": "integer.cuts:Cuts",
    "problems": "paper.task:Paper",
    "portfolio": "portfolio.task:Portfolio",
    "direct-search": "direct_search:DirectSearch",
    "functions": "functions.task:Functions",
}


@lru_cache(maxsize=512)
def task_for(assignment: Assignment, variant: int) -> Task:
    if assignment.kind not in KINDS:
        reason = tr(
            "the kind “{kind}” is unknown; use one of: {known}", kind=assignment.kind, known=tuple(KINDS)
        )
        raise InputError(assignment.path, reason)
    for name in assignment.costs:
        if name not in list(Mistake):
            nearest = tuple(get_close_matches(name, list(map(str, Mistake)), cutoff=0))
            reason = tr("this is no mistake of the catalogue; the nearest are: {known}", known=nearest)
            raise unusable(assignment.path, f"mistakes.{name}", reason)
    kind: type[Task] = resolve_name(f"grader.tasks.{KINDS[assignment.kind]}")
    assignment.require_variant(variant)
    if not assignment.parameters:
        return kind(assignment, variant)
    return first_fit(lambda n: kind(replace(assignment, attempt=n), variant), assignment.path, "parameters")
