"""Hold an ε-table against reruns, as far as the student's declared choices determine them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np

from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.courses import Course, Measure, Reading
from grader.checks.tolerances.properties import filled_rows
from grader.findings import Verdict
from grader.language import tr
from reference.vector import Vector, largest

# The fewest iterations after which a student may reasonably give up.
PATIENCE = 100
SHARP = 1e-7
ANCHORS = 2
LOST_FALL = 1e-12  # of f


class Freedom(Enum):
    """How much an honest program may still differ from the rerun."""

    ROUNDING = auto()
    DETAILS = auto()  # such as what it does when its line search fails
    ANY = auto()


@dataclass(frozen=True)
class Reruns:
    """`courses` are the accepted variations; `rivals` are one of them as other programs would compute it.

    `frail` are honest programs that break down sooner than those, and so explain a dash.
    """

    courses: Sequence[Course]
    measures: Sequence[Measure]
    freedom: Freedom
    rivals: Callable[[Course], Sequence[Course]] = lambda _: ()
    offsets: Sequence[int | None] = (0, 1, -1)
    slack: float = 0.0  # on x, as a share of ε
    frail: Sequence[Course] = ()

    def readings(self, courses: Iterable[Course]) -> list[Reading]:
        return [Reading(c, m, by) for c in courses for m in self.measures for by in self.offsets]


@dataclass(frozen=True)
class Assessment:
    """`matched` are the rows that `reading` reproduces."""

    reading: Reading | None = None
    matched: frozenset[int] = frozenset()
    faults: tuple[RowFault, ...] = ()
    is_rough: bool = False  # it gives all the rows, but not in all their digits


def assess(reruns: Reruns, claims: Sequence[PointClaim]) -> Assessment:
    best = Assessment()
    for course in reruns.courses:
        for reading in (Reading(course, m, offset) for offset in reruns.offsets for m in reruns.measures):
            matched = frozenset(
                row for row in range(len(claims)) if matches(reading, claims, row, reruns.slack)
            )
            if len(matched) == len(claims):
                return Assessment(
                    reading, matched, is_rough=not all(matches(reading, claims, row, 0.0) for row in matched)
                )
            if best.reading is None or _evidence(claims, matched) > _evidence(claims, best.matched):
                best = Assessment(reading, matched)
    if best.reading is None:
        return best
    return replace(best, faults=tuple(_Mismatch(reruns, claims, best.reading, best.matched).faults()))


def _evidence(claims: Sequence[PointClaim], matched: frozenset[int]) -> tuple[int, int]:
    return sum(claims[row].is_filled for row in matched), len(matched)


def patience(claims: Sequence[PointClaim], row: int) -> int:
    return claims[row].more_than or max([PATIENCE, *(claim.n for claim in claims if claim.is_filled)])


def room(claim: PointClaim, share: float) -> float:
    return SHARP * (1 + largest(claim.centre)) + share * claim.tolerance


def _are_together(first: Any, second: Any) -> bool:
    return (
        first is not None
        and second is not None
        and largest(first.x - second.x) <= 10 * SHARP * (1 + largest(first.x))
    )


def matches(reading: Reading, claims: Sequence[PointClaim], row: int, share: float) -> bool:
    claim = claims[row]
    if not claim.is_filled:
        return reading.hit(claim.tolerance, patience(claims, row) - 1) is None
    if claim.n == 0 and (start := reading.course.at(0)) and not claim.misses(start.x):
        return True
    hit = reading.hit(claim.tolerance, claim.n - min(-1, reading.offset or 0))
    return (
        hit is not None
        and hit[1] == claim.n
        and not claim.misses(reading.course.states[hit[0]].x, room(claim, share))
    )


@dataclass(frozen=True)
class _Mismatch:
    reruns: Reruns
    claims: Sequence[PointClaim]
    reading: Reading
    matched: frozenset[int]

    @cached_property
    def _rivals(self) -> list[Reading]:
        return [replace(self.reading, course=course) for course in self.reruns.rivals(self.reading.course)]

    def faults(self) -> Iterator[RowFault]:
        for row, claim in enumerate(self.claims):
            if row not in self.matched and (
                fault := self._filled(row) if claim.is_filled else self._unreached(row)
            ):
                yield fault

    def _unreached(self, row: int) -> RowFault | None:
        claim, is_sure = self.claims[row], self.reruns.freedom is Freedom.ROUNDING
        has_stalled = (
            not is_sure and claim.says_unreached and 2 * len(filled_rows(self.claims)) > len(self.claims)
        )
        if has_stalled or not (claim.is_blank or claim.says_unreached):
            return None
        others = [
            replace(self.reading, course=course) for course in (*self.reruns.frail, *self.reruns.courses)
        ]
        limit = patience(self.claims, row) - 1
        if any(other.hit(claim.tolerance, limit) is None for other in (*others, *self._rivals)):
            return None
        if claim.is_blank:
            return RowFault(row, ("iterations",), tr("the row is not filled in"), Verdict.MISSING)
        message = tr("a rerun does reach this accuracy")
        return RowFault(row, ("iterations",), message, Verdict.WRONG if is_sure else Verdict.REVIEW)

    def _filled(self, row: int) -> RowFault | None:
        """Where programs may differ, only a lone slip is certain; a wider mismatch is a doubt."""
        claim, freedom = self.claims[row], self.reruns.freedom
        anchors = sum(at in self.matched for at, _ in filled_rows(self.claims))
        is_lone = anchors >= ANCHORS and len(self.matched) + 1 == len(self.claims)
        if freedom is Freedom.ANY and not is_lone:
            return None
        limit = claim.n + max(claim.n // 2, 30)
        hit = self.reading.hit(claim.tolerance, limit)
        x = self.reading.course.states[hit[0]].x if hit else None
        is_count_right = hit is not None and hit[1] == claim.n
        if is_count_right and freedom is not Freedom.ROUNDING and 2 * self._right_counts() > len(self.claims):
            return None
        miscounted = RowFault(
            row, ("iterations",), tr("this is not the first iteration whose error estimate is within ε")
        )
        may_have_stalled = hit and claim.n == hit[1] + 1 and self._is_lost_in_rounding(hit[0])
        if is_lone and (may_have_stalled or self._may_be_counted_otherwise(row)):
            return replace(miscounted, verdict=Verdict.REVIEW)
        is_its_point = hit is not None and x is not None and not claim.misses(x, room(claim, 0.0))
        spread = self._spread(claim, limit, hit, x)
        # Where programs differ in this count, another may end next to the rerun's point by chance.
        is_same = x is not None and not claim.misses(x, 0.0 if spread is None else room(claim, 0.0))
        if hit and is_lone and is_same and self._is_telling(claim, hit[0], claim.n - hit[1]):
            return miscounted
        if spread is None:
            return None
        if x is None:
            fault = RowFault(row, ("iterations", "x"), tr("a rerun does not reach this accuracy so soon"))
        elif not claim.misses(x, room(claim, self.reruns.slack) + 3 * spread):
            if is_count_right:
                return None
            fault = miscounted
        elif is_count_right:
            fault = RowFault(row, ("x",), tr("x is not the method's point after that many iterations"))
        else:
            fault = replace(miscounted, columns=("iterations", "x"))
        is_sharp = is_its_point and largest(claim.radii) <= room(claim, 0.0)
        if (freedom is Freedom.ROUNDING and anchors >= ANCHORS) or (is_lone and is_sharp):
            return fault
        return None if freedom is Freedom.ANY else replace(fault, verdict=Verdict.REVIEW)

    def _is_lost_in_rounding(self, k: int) -> bool:
        """Whether f falls by so little in step k that a search by its values may stay put once."""
        course = self.reading.course
        before, after = (course.f.value(at.x) for at in (course.states[max(k - 1, 0)], course.states[k]))
        return self.reruns.freedom is not Freedom.ROUNDING and abs(before - after) < LOST_FALL * abs(after)

    def _may_be_counted_otherwise(self, row: int) -> bool:
        """Rows at one point do not show how the steps are counted, as a line search may have lost one."""
        points = {claim.centre.tobytes() for at, claim in filled_rows(self.claims) if at in self.matched}
        others = (replace(self.reading, offset=by) for by in self.reruns.offsets)
        return len(points) == 1 and any(matches(own, self.claims, row, 0.0) for own in others)

    def _right_counts(self) -> int:
        hits = ((claim, self.reading.hit(claim.tolerance, claim.n + 1)) for claim in self.claims)
        return sum(hit[1] == claim.n if hit else not claim.is_filled for claim, hit in hits)

    def _spread(
        self, claim: PointClaim, limit: int, hit: tuple[int, int] | None, x: Vector | None
    ) -> Vector | None:
        """How far other programs put this row's x, or None if they do not even agree on its count."""
        spread = np.zeros(len(claim.point))
        for rival in self._rivals:
            own = rival.hit(claim.tolerance, limit)
            if own != hit or (
                hit is None and not _are_together(rival.course.at(limit), self.reading.course.at(limit))
            ):
                return None
            if own and x is not None:
                spread = np.maximum(spread, np.abs(rival.course.states[own[0]].x - x))
        return spread

    def _is_telling(self, claim: PointClaim, k: int, off_by: int) -> bool:
        """Whether the digits tell step k from the step that the row names, and from the one before it."""
        others = (self.reading.course.at(k - 1), self.reading.course.at(k + max(-k, min(off_by, 30))))
        return all(
            at is None or claim.misses(at.x, 3 * claim.radii + room(claim, self.reruns.slack))
            for at in others
        )
