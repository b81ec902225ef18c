"""Hold an ε-table in several variables against faulty runs, and weigh how much their agreement proves."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from grader.checks.tolerances.assess import Reruns, matches, room
from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.courses import Course, Reading
from grader.checks.tolerances.properties import filled_rows
from grader.findings import Verdict
from grader.language import Text
from grader.mistakes.diagnosis import Diagnosis, one_of, settled
from grader.mistakes.series import miscounted_rows
from reference.errors import ProblemError
from reference.vector import Vector, largest

# On x, as a share of ε. Two programs with one mistake still end their line searches differently.
SLACK = 0.01
# The digits that have to agree beyond chance, where a run gives all the rows and where only the first ones.
# It takes more to overturn a pass than to explain a table that is wrong anyway.
PROOF = {Verdict.WRONG: (1.0, 4.0), Verdict.REVIEW: (2.0, 6.0), Verdict.CORRECT: (4.0, 9.0)}
# A run that gives so many digits fewer than another one only comes near the rows.
OUTDONE = 3.0
BEYOND, SAME_END = 0.01, 0.05  # of the last ε, and of the size of the point
# Values and gradients of f, for all the faulty runs of one table.
WORK = {Verdict.WRONG: 30_000, Verdict.REVIEW: 30_000, Verdict.CORRECT: 10_000}

Cause = Diagnosis | Text  # a text where the catalogue has no name for it


@dataclass(frozen=True)
class Suspect:
    cause: Cause
    reading: Reading


@dataclass(frozen=True)
class Fit:
    """The cause gives the first `rows` rows, with so many digits beyond chance."""

    cause: Cause
    rows: int
    digits: float


@dataclass(frozen=True)
class Inquest:
    """`reruns` are all that honest programs are known to do. `verdict` is the table's so far."""

    claims: Sequence[PointClaim]
    reruns: Reruns
    verdict: Verdict
    dearness: int = 1  # of one value of f, against that of an unconstrained method
    is_astray: bool = False  # the last row is far from any optimum, so its digits are evidence too
    is_exact: bool = False  # a run gives a row only in all its digits

    def cause(self, *tiers: Iterable[Suspect]) -> Cause | None:
        """A later tier is asked only if no earlier one gives the whole table."""
        if not (self._honest and self.claims[0].is_filled) or any(map(self._is_whole, self._honest)):
            return None
        fits, left = list(self._miscounts()), self._budget
        for tier in tiers:
            for suspect in takewhile(lambda _: left > 0, tier):  # noqa: B023
                before = _work(suspect.reading.course)
                fits += self._fits(suspect)
                left -= _work(suspect.reading.course) - before
            if any(fit.rows == len(self.claims) for fit in fits):
                break
        if not fits or self._is_excused():
            return None
        best = max(fits, key=lambda fit: (fit.rows, fit.digits))
        causes = [fit.cause for fit in fits if fit.rows == best.rows and fit.digits > best.digits - OUTDONE]
        return any_of(causes)

    @property
    def _budget(self) -> float:
        return WORK[self.verdict] / self.dearness

    @property
    def _proof(self) -> tuple[float, float]:
        return PROOF[self.verdict]

    @property
    def _slack(self) -> float:
        return max(SLACK, self.reruns.slack)

    @cached_property
    def _honest(self) -> list[Reading]:
        return self.reruns.readings(self.reruns.courses)

    def _gives(self, reading: Reading, row: int) -> bool:
        return matches(reading, self.claims, row, 0.0 if self.is_exact else self._slack)

    def _leading(self, reading: Reading) -> int:
        rows = range(len(self.claims))
        return next((row for row in rows if not self._gives(reading, row)), len(rows))

    def _is_whole(self, reading: Reading) -> bool:
        return self._leading(reading) == len(self.claims)

    @cached_property
    def _nearest(self) -> Reading:
        return max(self._honest, key=self._leading)

    @cached_property
    def _rivals(self) -> Sequence[Course]:
        """The nearest accepted run, as other programs compute it. A wrong table needs no excuse."""
        return () if self.verdict is Verdict.WRONG else self.reruns.rivals(self._nearest.course)

    def _is_excused(self) -> bool:
        return any(map(self._is_whole, self.reruns.readings(self._rivals)))

    def _is_settled(self, claim: PointClaim) -> bool:
        """Whether honest programs agree on when they meet the row's ε."""
        readings = (replace(self._nearest, course=own) for own in (self._nearest.course, *self._rivals))
        return len({reading.hit(claim.tolerance, claim.n + 10) for reading in readings}) == 1

    def _fits(self, suspect: Suspect) -> list[Fit]:
        offsets = (by for by in self.reruns.offsets if by is not None)
        try:
            rows = max(self._leading(replace(suspect.reading, offset=by)) for by in offsets)
        except ProblemError:
            return []
        if self._is_shared_opening(suspect.reading.course, rows):
            return []
        return self._proved(Fit(suspect.cause, rows, self._digits(suspect.reading, rows)))

    def _is_shared_opening(self, course: Course, rows: int) -> bool:
        """One point of an accepted run, or the end of a first step, is where an honest run may begin too."""
        counts = {claim.n for claim in self.claims[:rows]}
        if self.verdict is Verdict.WRONG or rows == len(self.claims) or len(counts) != 1:
            return False
        return course in self.reruns.courses or max(counts) <= 1

    def _miscounts(self) -> Iterator[Fit]:
        for reading in (own for own in self._honest if own.offset == 0):
            counts = list(takewhile(bool, (self._step_of(reading, claim) for claim in self.claims)))
            if found := miscounted_rows(self.claims[: len(counts)], counts):
                digits = self._digits(reading, len(counts), counts_tell=False)
                yield from self._proved(Fit(found, len(counts), digits))

    def _step_of(self, reading: Reading, claim: PointClaim) -> int | None:
        """The step at which the rerun meets the row's ε, if it is at the row's point then."""
        hit = reading.hit(claim.tolerance, claim.n + 10) if claim.is_filled else None
        # Runs that began differently may close in alike, so only all the digits overturn a pass.
        slack = 0.0 if self.verdict is Verdict.CORRECT else self._slack
        is_there = hit and not claim.misses(reading.course.states[hit[0]].x, room(claim, slack))
        return hit[0] if hit and is_there else None

    def _proved(self, fit: Fit) -> list[Fit]:
        return [fit] if fit.digits >= self._proof[fit.rows < len(self.claims)] else []

    def _digits(self, reading: Reading, rows: int, *, counts_tell: bool = True) -> float:
        telling = {
            claim.n: self._evidence(reading, claim, counts_tell)
            for row, claim in filled_rows(self.claims[:rows])
            if not any(self._gives(own, row) for own in self._honest)
        }
        return sum(telling.values())

    @cached_property
    def _end(self) -> Vector:
        """Where any run comes near to: the last row, or the point next to it that the rerun goes on to."""
        last, own = self.claims[-1], self._nearest
        if not last.is_filled or self.is_astray:
            return np.asarray(own.course.states[-1].x)
        hit = own.hit(last.tolerance * BEYOND, last.n + 10)
        x = own.course.states[hit[0]].x if hit else last.centre
        return last.centre if last.misses(x, SAME_END * (1 + largest(x))) else x

    def _honest_points(self, claim: PointClaim, other_than: Course) -> Iterator[Vector]:
        """Where the accepted runs are that have the row's count."""
        for own in (own for own in self._honest if own.course is not other_than):
            if (hit := own.hit(claim.tolerance, claim.n + 1)) and hit[1] == claim.n:
                yield own.course.states[hit[0]].x

    def _evidence(
        self, reading: Reading, claim: PointClaim, counts_tell: bool, also: Sequence[Vector] = ()
    ) -> float:
        """In how many digits the run gives the row, past those that an honest program would have too.

        Every run comes near the end. Where programs differ in their counts, any nearby iterate is honest.
        So are the points in `also`.
        """
        if not (hit := reading.hit(claim.tolerance, claim.n + 10)):
            return 0.0
        course, is_settled, usual = self._nearest.course, self._is_settled(claim), [self._end]
        usual += [at.x for k in range(claim.n - 2, claim.n + 3) if not is_settled and (at := course.at(k))]
        usual += [*also, *self._honest_points(claim, reading.course)]
        miss = np.abs(claim.centre - reading.course.states[hit[0]].x) + claim.radii + room(claim, 0.0)
        digits = np.log10(np.fmax(np.abs(claim.centre - np.array(usual)) / miss, 1)).sum(axis=1).min()
        return float(digits) + (counts_tell and is_settled)


def any_of(causes: Sequence[Cause]) -> Cause:
    named = settled(cause for cause in causes if isinstance(cause, Diagnosis))
    texts = list(dict.fromkeys(cause for cause in causes if not isinstance(cause, Diagnosis)))
    if len(texts) + bool(named) == 1:
        return named or texts[0]
    return one_of(*texts, *(mistake.explanation for mistake in (named.fits if named else ())))


def _work(course: Course) -> int:
    return int(course.f.evaluations + course.f.gradients)
