"""The mistakes that may lie behind the ε-table of a direct search."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, tee

from grader.checks.tolerances.assess import assess, matches
from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.courses import Course, Measure, Reading
from grader.checks.tolerances.properties import filled_rows
from grader.checks.tolerances.searches import PROBING, digits_apart, distance_from, search_reruns
from grader.findings import Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, another_method
from grader.mistakes.methods.direct import direct_swaps
from grader.mistakes.methods.multivariate import carried_roughly
from grader.mistakes.tolerances.inquest import Cause, Fit, Inquest, Suspect
from grader.mistakes.tolerances.misreading import (
    CHANGE,
    OWN_STEP,
    Suspects,
    from_other_starts,
    misread,
    run_by,
    swapped,
)
from reference.vector import Vector

# The methods of conjugate directions may run alike, so these are never taken for each other.
_KIN = {"powell-1": ("powell-2", "zangwill"), "powell-2": ("powell-1",), "zangwill": ("powell-1",)}
_FIRST_STEPS = (1.0, 0.1, 0.25, 0.5, 2.0)
_EXACT_PROOF = {Verdict.WRONG: 1.0, Verdict.REVIEW: 2.0, Verdict.CORRECT: 3.0}
_LATTICE_COUNTS = 2
_SHARED_SWEEPS = 2


def search_cause(
    name: str,
    claims: Sequence[PointClaim],
    courses: Mapping[str, list[Course]],
    minimum: Vector,
    verdict: Verdict,
) -> Cause | None:
    own, distance = courses[name], distance_from(minimum)
    kin = (course for other in _KIN.get(name, ()) for course in courses.get(other, ()))
    reruns = search_reruns(name, [*own, *kin], distance)
    swaps = [*direct_swaps(type(own[0].method), own[0].problem), *carried_roughly(name)]
    # A search that climbs reaches no ε, so it leaves no rows to reproduce.
    swaps = [swap for swap in swaps if swap.mistake is not Mistake.COMPARISON_REVERSED]
    others = (
        Suspect(another_method(other), Reading(course, distance))
        for other in courses
        if other != name
        for course in courses[other]
    )
    likely = chain(
        misread(own, distance, lambda _, __, at: at.x - minimum, (CHANGE, OWN_STEP)),
        _other_first_steps(name, own, distance),
        swapped(own, swaps, distance),
    )
    # Both inquests ask the same runs, which are computed once.
    exact, rough = zip(tee(likely), tee(chain(others, from_other_starts(own, distance))), strict=True)
    is_on_lattice = name == "hooke-jeeves"
    cause = _ExactInquest(claims, reruns, verdict, minimum=minimum, is_on_lattice=is_on_lattice).cause(*exact)
    # On the lattice, runs of any kind soon pass through the same points, so part of a table proves nothing.
    if cause or is_on_lattice:
        return cause
    return _RoughInquest(claims, reruns, verdict, dearness=4).cause(*rough)  # most of the work is done


class _RoughInquest(Inquest):
    def _fits(self, suspect: Suspect) -> list[Fit]:
        fits = (fit for fit in super()._fits(suspect) if fit.rows >= self._honest_rows)
        return [fit for fit in fits if not self._is_mere_opening(fit)]

    @cached_property
    def _honest_rows(self) -> int:
        """A faulty run that gives fewer rows than an accepted one explains nothing."""
        return len(assess(self.reruns, self.claims).matched)

    def _is_mere_opening(self, fit: Fit) -> bool:
        """A program that turns its directions later than the reruns do begins like another method."""
        mistake = fit.cause.mistake if isinstance(fit.cause, Diagnosis) else None
        is_early = fit.rows < len(self.claims) and self.claims[fit.rows - 1].n <= _SHARED_SWEEPS
        return is_early and mistake in (Mistake.ANOTHER_METHOD, Mistake.NEVER_ROTATES)


@dataclass(frozen=True, kw_only=True)
class _ExactInquest(Inquest):
    """Asks for every digit of every row, as the task pins the line searches. Fewer digits then prove more."""

    minimum: Vector
    is_on_lattice: bool

    @property
    def _slack(self) -> float:
        return 0.0

    def _proved(self, fit: Fit) -> list[Fit]:
        return super()._proved(fit) or [fit] * self._is_telling(fit.rows)

    def _is_telling(self, rows: int) -> bool:
        if rows < len(self.claims):
            return False
        if self.is_on_lattice:
            return len({claim.n for _, claim in filled_rows(self.claims)}) >= _LATTICE_COUNTS
        return all(self._digits_against(own) >= _EXACT_PROOF[self.verdict] for own in self._honest)

    def _digits_against(self, honest: Reading) -> float:
        """Those in which the table differs both from this run and from the minimum. A count is one digit."""
        digits = {}
        for row, claim in filled_rows(self.claims):
            if not matches(honest, self.claims, row, 0.0):
                hit = honest.hit(claim.tolerance, claim.n + 10)
                usual = [self.minimum, *([honest.course.states[hit[0]].x] if hit else [])]
                digits[claim.n] = min(digits_apart(claim, x) for x in usual) + (not hit or hit[1] != claim.n)
        return sum(digits.values())


def _other_first_steps(name: str, courses: Sequence[Course], distance: Measure) -> Suspects:
    cause = tr("These rows come from another first step than the task's.")
    for course in courses if name in PROBING else ():
        for step in _FIRST_STEPS:
            method = replace(course.method, step_size=step)  # type: ignore[type-var]
            yield from run_by(cause, course, method, course.problem, distance)
