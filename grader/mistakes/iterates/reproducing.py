"""Find the faulty method, or the other method, that gives the points of a table of iterates."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

from grader.checks.iterates.course import FAILURES, Course
from grader.checks.iterates.explanation import Explanation, read
from grader.checks.iterates.search import FIRST_ROWS, SCORED_ROWS, Candidate, Search
from grader.checks.iterates.standards import Standard, heading_only
from grader.checks.iterates.walk import PLAIN, Walk
from grader.checks.iterates.weakening import has_lost_memory
from grader.checks.tables.columns import Reading
from grader.checks.tables.variations import Settings
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, another_method, diagnosed, settled
from grader.mistakes.iterates.beginnings import as_begun
from grader.mistakes.iterates.screening import Screen
from grader.mistakes.methods.descents import DampedNotInverted, uphill
from grader.mistakes.methods.multivariate import carried_roughly, swaps_for
from grader.mistakes.swaps import Swap
from reference.constrained.penalties import Penalties
from reference.descent.base import Descent
from reference.descent.gradient import StepSplitting
from reference.direct.rosenbrock import Rosenbrock
from reference.methods import FAMILY_OF, kind_of
from reference.solving import fitting
from reference.vector import largest

CHANCE_HALTS = 2


@dataclass(frozen=True)
class Reproduction:
    """The table held against the faulty run, and against the right method with the same settings."""

    diagnosis: Diagnosis
    faulty: Explanation
    right: Explanation


def reproduced(base: Explanation) -> Reproduction | None:
    """The method's own mistakes come before another method, which some of them turn it into."""
    inquiry = Inquiry(base)
    for found in (inquiry.own_mistakes(), inquiry.other_methods(), inquiry.climbing(), inquiry.beginnings()):
        fits = list(found)
        if not fits:
            continue
        best = min(fits, key=_rank)
        diagnosis = settled(fit.diagnosis for fit in fits if _rank(fit) == _rank(best))
        return replace(best, diagnosis=diagnosis or best.diagnosis)
    return None


def _rank(fit: Reproduction) -> tuple[int, bool]:
    """A run that gives the steps' lengths too explains more than one that gives only their directions."""
    return len(fit.faulty.doubtful) + len(fit.faulty.reading.unchecked), bool(fit.faulty.walk.standard)


@dataclass(frozen=True)
class Inquiry:
    base: Explanation
    _climbs: dict[frozenset[tuple[str, Any]], Candidate] = field(default_factory=dict)
    _begun: list[tuple[Search, Candidate, Diagnosis]] = field(default_factory=list)

    def own_mistakes(self) -> Iterator[Reproduction]:
        search, hunch, is_explained = self.base.search, None, False
        for swap in chain(carried_roughly(search.name), swaps_for(search.name, search.problem)):
            if not self._is_open(swap):
                continue
            spoilt = replace(search, problem=swap.problem(search.problem), spoilt=_spoiler(swap))
            if is_explained and self._is_formula(spoilt):
                return  # these are many, and the last
            if fit := self._fit(spoilt, swap.diagnosis, hunch):
                is_explained |= _rank(fit) == (0, False) and not self._is_formula(spoilt)
                hunch = hunch if fit.faulty.walk.standard else fit.faulty.settings
                yield fit

    def other_methods(self) -> Iterator[Reproduction]:
        """The first that fits, as several give the same points on a quadratic."""
        search = self.base.search
        if len(search.points.rows) < 4 or (self._has_free_step and self._keeps_heading):
            return
        names = [n for n in fitting(search.problem) if n != search.name and _is_rival(n, self._course.method)]
        for name in sorted(names, key=lambda name: FAMILY_OF[name] != FAMILY_OF[search.name]):
            fit = self._fit(search.rival(name), another_method(name), None)
            if fit and not search.runs_like(fit.faulty.walk.course):
                yield fit
                return

    def climbing(self) -> Iterator[Reproduction]:
        """Whatever search gave their lengths, the first steps go backwards along the method's direction."""
        bare = replace(self.base.search, spoilt=_spoiler(Swap(Mistake.STEP_UPHILL)))
        course = bare.course(self.base.settings)
        if not (course and self._screen.has_heading(course)):
            return
        own = self._held(bare, Candidate({}, course, self._screen.alignment, ()), heading_only())
        moves = [place.state for place in own.walk.places if place.before][:2]
        rises = [at.step < 0 and course.f(at.x) > course.f(at.x - at.dx) for at in moves if at.step]
        if rises == [True, True] and len(own.walk.misses) < 2:
            faulty = replace(own, reading=replace(own.reading, misses={}))
            yield Reproduction(diagnosed(uphill(bare.problem)), faulty, self.base)

    def beginnings(self) -> Iterator[Reproduction]:
        """Of the runs that `own_mistakes` has tried.

        An unknown rule may merely rotate later. Rosenbrock's trials share their first direction, and lie
        on a lattice along it, whichever way the others are turned.
        """
        is_vague = self._has_free_step or isinstance(self._course.method, Rosenbrock)
        for search, found, diagnosis in self._begun if not is_vague else ():
            is_open = self._is_own(search) and diagnosis.mistake is not Mistake.NEVER_ROTATES
            if is_open and (faulty := as_begun(self.base, search, found)):
                yield Reproduction(diagnosis, faulty, self.base)

    def _is_open(self, swap: Swap) -> bool:
        """Any length of step is some line search's, and a tiny step alone shows no tiny gradient."""
        if swap.mistake is Mistake.NORMALISATION and isinstance(self._course.method, StepSplitting):
            return "normalise" in self.base.search.pinned
        if swap.mistake in (Mistake.STEP_CONFINED, Mistake.NORMALISATION):
            return not self._has_free_step
        if swap.mistake is Mistake.DIFFERENCE_NOT_DIVIDED:
            return bool(self._screen.slopes)
        return swap.mistake is not Mistake.EXACT_ZERO_TEST

    def _is_formula(self, search: Search) -> bool:
        return search.problem.f is not self.base.search.problem.f

    def _is_own(self, search: Search) -> bool:
        return search.name == self.base.search.name

    def _fit(self, search: Search, diagnosis: Diagnosis, hunch: Settings | None) -> Reproduction | None:
        with suppress(*FAILURES):
            for found, standard in self._runs(search, hunch):
                if not standard:
                    self._begun.append((search, found, diagnosis))
                is_promising = standard or _is_promising(found)
                if is_promising and (fit := self._judged(search, found, standard, diagnosis)):
                    return fit
        return None

    def _runs(self, search: Search, hunch: Settings | None) -> Iterator[tuple[Candidate, Standard | None]]:
        """The run that comes nearest, and then the runs that leave the lengths of the steps open."""
        screen, settings = self._screen, self.base.settings if self._is_own(search) else {}
        course = search.course(settings)
        if not course or course.start.is_over or not screen.is_stationary(course):
            return
        headed: list[Candidate] = []
        if screen.has_heading(course) and not isinstance(course.method, DampedNotInverted):
            if not (screen.is_headed(course) and screen.shows_slopes(course)):
                return
            if self._is_formula(search) and self._only_lengths_differ:
                if self._has_free_step:
                    return
                hunch = settings
            elif not (screen.has_trials or self._only_lengths_differ or hasattr(course.method, "carried")):
                headed = list(self._headed_runs(search))
                if not headed:
                    return
        if found := _nearest(search, settings, hunch):
            yield found, None
        if screen.has_heading(self._course):
            yield from ((found, heading_only()) for found in headed)

    def _headed_runs(self, search: Search) -> Iterator[Candidate]:
        is_open = hasattr(kind_of(search.name), "restart") and "restart" not in search.pinned
        for settings in ({}, *({"restart": n} for n in search.guesses()["restart"][1:] * is_open)):
            course = search.course(settings)
            found = course and Candidate(settings, course, self._screen.alignment, ())
            if found and search.misses_at_head(found, heading_only(), FIRST_ROWS) < 2:
                yield found

    def _judged(
        self, search: Search, found: Candidate, standard: Standard | None, diagnosis: Diagnosis
    ) -> Reproduction | None:
        """A slip may remain. One row shows a mistake only if it is plain, and few others could give it."""
        walk, slips = (
            Walk(found.course, search.points, found.alignment, standard),
            len(found.alignment.hops) > 3,
        )
        if len(walk.misses) > slips:
            return None
        faulty = Explanation(self.base.table, search, found.settings, walk, self._firmly_read(search, walk))
        slopes = set(self._screen.slopes)
        if (
            len(faulty.doubtful) > slips
            or slopes & self.base.reading.roles.keys() - faulty.reading.roles.keys()
        ):
            return None
        right = self._headed if standard else self._right(found, is_own=self._is_own(search))
        if standard and has_lost_memory(right.walk):
            return None  # the directions of a faulty run are no better known
        mended = right.doubtful - faulty.doubtful - self._excused(faulty, right)
        plain = [row for row in mended if row not in right.walk.misses or _is_plain(right.walk, row)]
        if len(mended) <= CHANCE_HALTS:  # any run may fail a trial or two
            plain = [row for row in plain if row not in right.walk.misses or not row or walk.moves[row]]
        gains = slopes & faulty.reading.roles.keys() - right.reading.roles.keys()
        is_special = not (self._is_formula(search) or standard or faulty.doubtful)
        is_shown = gains or (plain and (len(mended) > 1 or is_special))
        return Reproduction(diagnosis, faulty, right) if is_shown else None

    def _excused(self, faulty: Explanation, right: Explanation) -> set[int]:
        """The rows with a right point, in which the faulty run merely is not asked for what is off."""
        if not (rows := right.doubtful & right.reading.misses.keys() - right.walk.misses.keys()):
            return set()
        full = read(faulty.search, faulty.walk)
        off = {miss.cell for misses in full.misses.values() for miss in misses}
        return {row for row in rows if all(miss.cell in off for miss in right.reading.misses[row])}

    def _firmly_read(self, search: Search, walk: Walk) -> Reading:
        """What a faulty program prints as its step or its error is anyone's guess."""
        reading = read(search, walk)
        firm = {cell for c in search.others if c.is_f or c in self._screen.slopes for cell in c.cells}
        misses = {row: [miss for miss in own if miss.cell in firm] for row, own in reading.misses.items()}
        return replace(reading, misses={row: own for row, own in misses.items() if own})

    def _held(self, search: Search, found: Candidate, standard: Standard | None) -> Explanation:
        walk = Walk(found.course, search.points, found.alignment, standard)
        return Explanation(self.base.table, search, found.settings, walk, read(search, walk))

    def _right(self, faulty: Candidate, *, is_own: bool) -> Explanation:
        """The accepted variation that comes nearest, now that the faulty run has shown the settings."""
        search = self.base.search
        if self._has_free_step and self.base.walk.standard and not self.base.walk.standard.decides:
            return (
                self._headed if not search.points.is_f else replace(self.base, sure=len(search.points.rows))
            )
        if self._has_free_step:
            return self.base
        found = search.tried(faulty.settings) if is_own else None
        if not found:
            return self._held(search, search.tried(self.base.settings) or faulty, None)
        nearest = found if search.is_dear else self._climbed(found)
        is_rival = search.is_settled(nearest)
        return self._held(search, nearest if is_rival else replace(found, alignment=faulty.alignment), None)

    def _climbed(self, found: Candidate) -> Candidate:
        """Several forms of a mistake often fit under the same settings."""
        if (key := frozenset(found.settings.items())) not in self._climbs:
            self._climbs[key] = self.base.search.climbed(found)
        return self._climbs[key]

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self.base)

    @property
    def _course(self) -> Course:
        return self.base.walk.course

    @property
    def _has_free_step(self) -> bool:
        return isinstance(self._course.method, Descent) and "line_search" not in self.base.search.pinned

    @cached_property
    def _headed(self) -> Explanation:
        """The right method, with steps of any length."""
        found = Candidate(self.base.settings, self._course, self._screen.alignment, ())
        return self._held(self.base.search, found, heading_only())

    @cached_property
    def _keeps_heading(self) -> bool:
        return self._screen.has_heading(self._course) and len(self._headed.walk.misses) < 2

    @cached_property
    def _only_lengths_differ(self) -> bool:
        return self._keeps_heading and self._screen.shows_slopes(self._course)


def _spoiler(swap: Swap) -> Callable[[Any], Any]:
    """A student's method has no safeguard to hide its fault."""

    def spoilt(method: Any) -> Any:
        return swap.method(replace(method, safeguard=False) if hasattr(method, "safeguard") else method)

    return spoilt


def _nearest(search: Search, settings: Settings, hunch: Settings | None) -> Candidate | None:
    """`hunch` has the settings under which another mistake fits."""
    if hunch is not None:
        return search.tried(hunch)
    best = max(search.seeds(settings), key=lambda seed: seed.score, default=None)
    return best if search.is_dear or not best else search.climbed(best)


def _is_rival(name: str, method: object) -> bool:
    if isinstance(method, Penalties):
        return issubclass(kind_of(name), Penalties)
    return FAMILY_OF[name] in ("direct", "descent")


def _is_promising(found: Candidate) -> bool:
    rows = min(len(found.alignment.hops), SCORED_ROWS)
    return sum(map(bool, found.fits)) >= rows - (rows > 3)


def _is_plain(walk: Walk, row: int) -> bool:
    x, digits = walk.points.rows[row]
    return not largest(walk.misses[row][0] - x) <= PLAIN / 4 * largest(digits)
