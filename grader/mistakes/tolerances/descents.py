"""The mistakes that may lie behind the ε-table of an unconstrained gradient method or solver."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, product

from grader.checks.kinship import runs_alike
from grader.checks.tolerances.assess import PATIENCE, Reruns, room
from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.courses import GRADIENT, LARGEST_SLOPE, STEP, Course, Reading
from grader.checks.tolerances.descents import (
    GRADIENT_METHODS,
    SOLVERS,
    Declared,
    descent_reruns,
    search_of,
    usual_courses,
)
from grader.checks.tolerances.properties import filled_rows, gradient_faults
from grader.findings import Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import another_method
from grader.mistakes.methods.descents import LINE_LIMITS, CutShort, descent_swaps
from grader.mistakes.methods.formulas import misderived, undivided
from grader.mistakes.methods.multivariate import RoundsFirst, carried_roughly
from grader.mistakes.methods.parts import in_form
from grader.mistakes.swaps import Swap
from grader.mistakes.tolerances.close_inquest import CloseInquest
from grader.mistakes.tolerances.endings import giving_up
from grader.mistakes.tolerances.inquest import Cause, Suspect
from grader.mistakes.tolerances.misreading import (
    CHANGE,
    Suspects,
    from_other_starts,
    misread,
    swapped,
)
from grader.mistakes.tolerances.restarts import restarting
from reference.descent.base import Slope
from reference.descent.quasi_newton import VariableMetric
from reference.problem import Problem
from reference.vector import VectorObjective, norm

# The heading on the left is a true name for the methods on the right too.
_COVERS = {"conjugate-gradient": ("fletcher-reeves", "polak-ribiere"), "fminunc": ("dfp",)}
_MOVE = replace(STEP, name=tr("the length of the step"))
_FIRST_STEPS = 20
_MINIMISING = ("line-exact", "line-newton", "golden-section")
_USUAL_LIMITS = 4
_TELLING_STEPS = 3
# In gradients. A run whose searches fail so often before it shows a row is chaotic: no program repeats it.
_LONGEST_STRUGGLE = 3_000
# A search along the unit antigradient is steepest descent too, and no search here is on a grid.
_NOT_SOUGHT = (Mistake.STEP_CONFINED, Mistake.NORMALISATION, Mistake.STALE_COMPARISON)


class _LearnsRounded(RoundsFirst, VariableMetric):
    """The matrix is updated from the rounded point too."""

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        after = super().move(f, at)
        return replace(after, inverse_hessian=super().learnt(at, self.carried(f, after)).inverse_hessian)

    def learnt(self, before: Slope, after: Slope) -> Slope:
        return after


@dataclass(frozen=True)
class DescentTable:
    name: str
    problem: Problem
    declared: Declared
    claims: Sequence[PointClaim]
    reruns: Reruns
    leads: list[Cause] = field(default_factory=list)  # which `cause` finds, but cannot prove by this table

    @cached_property
    def honest(self) -> Reruns:
        """The reruns, with all else that a correct program is known to do."""
        return replace(self.reruns, courses=self._with_endings(self._courses))

    def cause(self, verdict: Verdict) -> Cause | None:
        if not self.claims[0].is_filled:
            return None
        covered = [
            course
            for other in _COVERS.get(self.name, ())
            for course in self._with_endings(self._courses_of(other, self._reruns_of(other)))
        ]
        honest = self.honest.courses
        accepted = replace(self.reruns, courses=[*honest, *covered])
        bare = [*self._plain, *(course for course in honest if course not in self._courses)]
        inquest = CloseInquest(
            self.claims, accepted, verdict, rare=lambda: restarting(bare), leads=self.leads
        )
        if self.name == "fminsearch":
            return inquest.cause(self._other_methods())
        if self.name == "fminunc":
            return inquest.cause(from_other_starts(honest[:2], LARGEST_SLOPE))
        misreadings = list(misread(honest, GRADIENT, lambda _, __, at: at.gradient, (CHANGE, _MOVE)))
        return inquest.misreading(misreadings) or inquest.cause(
            chain(misreadings, self._formulas(verdict)), *self._faulty_programs(honest)
        )

    def _faulty_programs(self, honest: Sequence[Course]) -> Iterator[Suspects]:
        """The likeliest first, as the inquest's work may not reach to all."""
        restarted = [course for course in self._courses if getattr(course.method, "restart", None)]
        usual, rare = LINE_LIMITS[:_USUAL_LIMITS], LINE_LIMITS[_USUAL_LIMITS:]
        yield self._confined(self._plain, usual)
        if not (self._keeps_to_first_line() or any(map(self._has_begun_rightly, honest))):
            swaps = self._swaps
            yield chain(
                self._swapped(self._plain[:1], [swap for swap in swaps if not swap.is_rare]),
                self._other_methods(),
            )
            yield self._swapped(self._plain[1:], [swap for swap in swaps if not swap.is_rare])
            yield self._swapped(restarted[:1], [swap for swap in swaps if not swap.is_rare])
            yield self._swapped(self._plain, [swap for swap in swaps if swap.is_rare])
            yield from_other_starts(self._plain[:1], GRADIENT)
            yield self._swapped(restarted[1:], swaps)
        yield chain(self._confined(restarted, usual), self._confined(self._plain, rare))

    def _keeps_to_first_line(self) -> bool:
        """There all methods have one direction, and some line search takes any step."""
        if not (first := self._plain[0].at(1)) or not first.dx.any():
            return False
        along, start = first.dx / norm(first.dx), first.x - first.dx
        moves = ((claim.centre - start, claim) for _, claim in filled_rows(self.claims))
        return all(norm(m - (m @ along) * along) <= norm(c.radii + room(c, 0.0)) for m, c in moves)

    def _has_begun_rightly(self, course: Course) -> bool:
        """Whether it gives every digit of a row that lies past the first steps and far short of the end."""
        rows = [claim for _, claim in filled_rows(self.claims)]
        return any(
            not claim.misses(at.x, room(claim, 0.0))
            for claim in rows
            if claim.n > _TELLING_STEPS
            and claim.misses(rows[-1].centre, 100 * (claim.radii + room(claim, 0.0)))
            for at in course.states[claim.n - 1 : claim.n + 2]
        )

    def _reruns_of(self, name: str) -> Reruns:
        return descent_reruns(name, self.problem, self.declared)

    def _courses_of(self, name: str, reruns: Reruns) -> list[Course]:
        return [*reruns.courses, *usual_courses(name, self.problem, self.declared)]

    def _with_endings(self, courses: Sequence[Course]) -> list[Course]:
        plain = _one_for_each_search(courses)
        for course in plain:
            self._follow(course)
        return [*courses, *(own for course in plain for own in self._endings(course, course))]

    def _endings(self, course: Course, run: Course) -> Iterator[Course]:
        telling = next((claim.n for claim in self.claims if claim.n > _TELLING_STEPS), PATIENCE)
        return giving_up(course, run.costs) if sum(run.costs[:telling]) <= _LONGEST_STRUGGLE else iter(())

    def _follow(self, course: Course) -> None:
        """Run it up to the first row whose count it does not have."""
        for claim in self.claims:
            limit = claim.n + 1 if claim.is_filled else PATIENCE
            soonest, latest = (course.first(m, claim.tolerance, limit) for m in (LARGEST_SLOPE, GRADIENT))
            if soonest is None or (latest or limit) < claim.n - 1:
                return

    @cached_property
    def _courses(self) -> list[Course]:
        return self._courses_of(self.name, self.reruns)

    @cached_property
    def _plain(self) -> list[Course]:
        """A library's program has none of a student's mistakes."""
        own = [c for c in self._courses if search_of(c) != "fletcher"]
        return _one_for_each_search(own)

    @cached_property
    def _swaps(self) -> list[Swap]:
        f, first = self.problem.f, self.claims[0].centre.tolist()
        has_risen = f(*first) > f(*self.problem.start or ())
        swaps = [*descent_swaps(type(self._courses[0].method), self.problem), *carried_roughly(self.name)]
        if self.name == "dfp":
            swaps += [
                Swap(Mistake.ROUNDED_TOO_EARLY, in_form(_LearnsRounded, decimals)) for decimals in (3, 2, 1)
            ]
        left_out = _NOT_SOUGHT if has_risen else (*_NOT_SOUGHT, Mistake.STEP_UPHILL)
        return [swap for swap in swaps if swap.mistake not in left_out]

    def _swapped(self, courses: Sequence[Course], swaps: Sequence[Swap]) -> Suspects:
        for course, swap in product(courses, swaps):
            for suspect in swapped([course], [swap], GRADIENT):
                yield suspect  # which the inquest runs before it asks for the next
                endings = self._endings(course, suspect.reading.course)
                yield from swapped(list(endings), [swap], GRADIENT)

    def _confined(self, courses: Sequence[Course], limits: Sequence[float]) -> Suspects:
        """Newton's step may be damped, and a search that only backtracks has a longest step by design."""
        search = self.declared.search
        if not courses or self.name == "newton" or search not in (*_MINIMISING, None):
            return
        course = courses[0]
        longest = max((at.step or 0.0 for at in course.states), default=0.0)
        for limit in (own for own in limits if own < longest):
            for suspect in self._swapped([course], [Swap(Mistake.STEP_CONFINED, in_form(CutShort, limit))]):
                steps = range(1, min(self.claims[0].n, _FIRST_STEPS) + 1)
                if search or any(at and at.step != limit for at in map(suspect.reading.course.at, steps)):
                    yield suspect

    def _formulas(self, verdict: Verdict) -> Suspects:
        """Of the many wrong gradients, only those are run that are within ε at the rows' points."""
        rows = filled_rows(self.claims)
        faults = gradient_faults(VectorObjective(self.problem), rows)
        if verdict is Verdict.WRONG and any(fault.columns == ("x",) for fault in faults):
            for swap in chain(undivided(self.problem), misderived(self.problem, 1)):
                f = VectorObjective(swap.problem(self.problem))
                if not any(gradient_faults(f, rows[-1:])) and not any(gradient_faults(f, rows)):
                    yield from self._swapped(self._plain, [swap])

    def _other_methods(self) -> Iterator[Suspect]:
        for other in (*GRADIENT_METHODS[:6], *SOLVERS):
            if other != self.name and other not in _COVERS.get(self.name, ()):
                reruns = self._reruns_of(other)
                for course in _one_for_each_search(self._courses_of(other, reruns)):
                    if runs_alike(
                        type(self._courses[0].method), course.method, len(self.problem.f.variables)
                    ):
                        continue
                    yield Suspect(another_method(other), Reading(course, reruns.measures[0]))
                    for own in self._endings(course, course):
                        yield Suspect(another_method(other), Reading(own, reruns.measures[0]))


def _one_for_each_search(courses: Sequence[Course]) -> list[Course]:
    first = {search_of(course): course for course in reversed(courses)}
    return [course for course in courses if course in first.values()]
