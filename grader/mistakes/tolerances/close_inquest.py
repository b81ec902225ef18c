"""The inquest for a gradient method, whose runs a second program can repeat to the last digit."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby

from grader.checks.tolerances.assess import matches
from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.courses import Course, Reading
from grader.checks.tolerances.properties import filled_rows
from grader.findings import Verdict
from grader.mistakes.tolerances.inquest import PROOF, WORK, Cause, Fit, Inquest, Suspect
from reference.vector import Vector

CLOSE_PROOF = PROOF | {Verdict.REVIEW: (2.0, 5.0), Verdict.CORRECT: (3.0, 7.0)}
# Most mistakes slow a run down, so the work goes to tables that take SLOW times the steps of the rerun.
SLOW, SLOW_WORK = 2, 20_000
PROMPT_SHARE = 0.6  # of the usual work, for the others
LEAD_SHARE = 2 / 3  # of a proof, which each of two tables has to give


@dataclass(frozen=True)
class CloseInquest(Inquest):
    """`rare` are more honest programs, which are run only before a table that might pass is convicted.

    `leads` collects the causes that give the whole table, but in too few digits to prove it alone.
    """

    rare: Callable[[], Iterable[Course]] | None = None
    leads: list[Cause] = field(default_factory=list)

    def misreading(self, suspects: Iterable[Suspect]) -> Cause | None:
        """Of a table that an accepted run comes near to throughout, which `cause` therefore leaves alone.

        Where f is steep, the next iterate lies within the slack, so a step too many looks like a count that
        includes the start. The digits tell them apart.
        """
        return (
            replace(self, is_exact=True).cause(suspects) if any(map(self._is_whole, self._honest)) else None
        )

    def _proved(self, fit: Fit) -> list[Fit]:
        proved = super()._proved(fit)
        is_near = fit.rows == len(self.claims) and fit.digits >= LEAD_SHARE * self._proof[0]
        if is_near and not proved and not self._is_excused():
            self.leads.append(fit.cause)
        return proved

    @property
    def _proof(self) -> tuple[float, float]:
        whole, partial = CLOSE_PROOF[self.verdict]
        # One point above dashes is little of a table.
        is_bare = len({claim.n for _, claim in filled_rows(self.claims)}) == 1
        return partial if is_bare and self.verdict is not Verdict.WRONG else whole, partial

    @cached_property
    def _wary(self) -> "CloseInquest":
        rare = self.rare() if self.rare else ()
        begun = (own for own in rare if any(map(self._leading, self.reruns.readings([own]))))
        return replace(self, reruns=replace(self.reruns, courses=[*self.reruns.courses, *begun]), rare=None)

    def _is_excused(self) -> bool:
        return super()._is_excused() or (self._is_wary and any(map(self._is_whole, self._wary._honest)))

    @property
    def _is_wary(self) -> bool:
        return self.rare is not None and self.verdict is not Verdict.WRONG

    @property
    def _budget(self) -> float:
        last = filled_rows(self.claims)[-1][1]
        is_slow = self._honest[0].hit(last.tolerance, last.n // SLOW) is not None
        return SLOW_WORK if is_slow else PROMPT_SHARE * WORK[self.verdict]

    def _digits(self, reading: Reading, rows: int, *, counts_tell: bool = True) -> float:
        """A row that an accepted run only comes near still tells, by how much nearer the faulty one is."""
        digits = 0.0
        for _, group in groupby(range(len(filled_rows(self.claims[:rows]))), lambda row: self.claims[row].n):
            if not (untold := [row for row in group if not self._giving(row, 0.0)]):
                continue
            claim, near = self.claims[untold[0]], self._giving(untold[0], self._slack)
            hits = ((own.course, own.hit(claim.tolerance, claim.n + 2)) for own in near)
            points = [course.states[hit[0]].x for course, hit in hits if hit]
            digits += self._evidence(reading, claim, False, [*self._on_the_way(reading, claim), *points])
            digits += max(self._of_count(row, counts_tell) for row in untold)
        if self._is_wary and digits >= LEAD_SHARE * min(self._proof):
            return self._wary._digits(reading, rows, counts_tell=counts_tell)
        return digits

    def _on_the_way(self, reading: Reading, claim: PointClaim) -> list[Vector]:
        """A faulty run that dawdles at a point of an honest one has its digits for nothing."""
        hit = reading.hit(claim.tolerance, claim.n + 10)
        shown = reading.course.states[hit[0]] if hit else None
        courses = [self._honest[0].course, self._nearest.course]
        if reading.course in self.reruns.courses:
            courses = [reading.course]
        return [at.x for course in courses for at in course.states[: claim.n + 1] if at is not shown]

    def _giving(self, row: int, slack: float) -> Sequence[Reading]:
        return [own for own in self._honest if matches(own, self.claims, row, slack)]

    def _of_count(self, row: int, counts_tell: bool) -> float:
        """A count is a digit if honest programs agree on another, and else the less, the nearer the steps
        from the row above come to theirs. Runs that differ at first often go on at one rate.
        """
        claim = self.claims[row]
        if self._giving(row, self._slack):
            return 0.0
        if counts_tell and self._is_settled(claim):
            return 1.0
        pair = self.claims[max(0, row - 1)], claim
        before, after = (self._nearest.hit(own.tolerance, claim.n + 10) for own in pair)
        if not (before and after):
            return 0.0
        return min(1.0, math.log10(1 + abs(claim.n - pair[0].n - (after[0] - before[0]))))
