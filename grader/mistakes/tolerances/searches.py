"""The mistakes that may lie behind the ε-table of a direct search."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.courses import Course, Measure, Reading
from grader.checks.tolerances.searches import distance_from, search_reruns
from grader.findings import Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.methods.direct import direct_swaps
from grader.mistakes.methods.multivariate import carried_roughly
from grader.mistakes.tolerances.inquest import Cause, Inquest, Suspect
from grader.mistakes.tolerances.misreading import (
    CHANGE,
    OWN_STEP,
    Suspects,
    another_method,
    from_other_starts,
    misread,
    run_by,
    swapped,
)
from reference.vector import Vector

# The methods of conjugate directions may run alike, so these are never taken for each other.
_KIN = {"powell-1": "powell-2", "powell-2": "powell-1", "zangwill": "powell-1"}
_FIRST_STEPS = (1.0, 0.1, 0.25, 0.5, 2.0)


def search_cause(
    name: str,
    claims: Sequence[PointClaim],
    courses: Mapping[str, list[Course]],
    minimum: Vector,
    verdict: Verdict,
) -> Cause | None:
    own, distance = courses[name], distance_from(minimum)
    reruns = search_reruns(name, [*own, *courses.get(_KIN.get(name, ""), ())], distance)
    swaps = [*direct_swaps(type(own[0].method), own[0].problem), *carried_roughly(name)]
    # A search that climbs reaches no ε, so it leaves no rows to reproduce.
    swaps = [swap for swap in swaps if swap.mistake is not Mistake.COMPARISON_REVERSED]
    others = (
        Suspect(another_method(other), Reading(course, distance))
        for other in courses
        if other != name
        for course in courses[other]
    )
    cause = Inquest(claims, reruns, verdict).cause(
        chain(
            misread(own, distance, lambda _, __, at: at.x - minimum, (CHANGE, OWN_STEP)),
            _other_first_steps(name, own, distance),
            swapped(own, swaps, distance),
        ),
        chain(others, from_other_starts(own, distance)),
    )
    # On the lattice of Hooke and Jeeves, runs from different beginnings soon pass through the same points.
    may_be_chance = name == "hooke-jeeves" and verdict is not Verdict.WRONG
    return None if may_be_chance and not isinstance(cause, Diagnosis) else cause


def _other_first_steps(name: str, courses: Sequence[Course], distance: Measure) -> Suspects:
    cause = tr("These rows come from another first step than the task's.")
    for course in courses if name in ("hooke-jeeves", "rosenbrock") else ():
        for step in _FIRST_STEPS:
            method = replace(course.method, step_size=step)  # type: ignore[type-var]
            yield from run_by(cause, course, method, course.problem, distance)
