"""Mistakes in the methods that cut an interval by two probes."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any, ClassVar

from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.parts import mixed, noted
from grader.mistakes.swaps import Swap, Swaps
from reference.problem import Problem
from reference.trace import DEFAULT_TOLERANCE, Limits
from reference.univariate.base import Objective
from reference.univariate.dichotomy import Dichotomy, Halving
from reference.univariate.fibonacci import MAX_EVALUATIONS, Countdown, Fibonacci
from reference.univariate.golden import GoldenSection
from reference.univariate.interval import Cutting, Section

Pair = tuple[float, float]
# A fault of one branch, or of both: after a cut that kept the left part, and after one that kept the right.
BRANCHES = ((True, True), (True, False), (False, True))
TIE = 1e-14  # values that are equal in one way of writing f may differ this much in another
_ROOT = math.sqrt(5)
# What the two bases of the closed formula become when a bracket slips.
_BASES = (
    (1 + _ROOT / 2, 1 - _ROOT / 2),
    (1 + _ROOT, 1 - _ROOT),
    (0.5 + _ROOT, 0.5 - _ROOT),
    (_ROOT, 0.0),
    (1 + _ROOT / 2, 0.0),
)


def _side(at: Section) -> int:
    """0 if the last cut kept the left part, and 1 if the right."""
    return int(at.survivor != at.x1)


def _with_survivor(at: Section, fresh: Pair) -> Pair:
    """As a program has them, which does not sort its probes."""
    if at.survivor is None:
        return fresh
    return (at.survivor, fresh[1]) if _side(at) else (fresh[0], at.survivor)


def _afresh(at: Any, **changes: Any) -> Any:
    return replace(at, x1=None, x2=None, **changes)


class WrongEnds(Cutting[Any]):
    """The state notes the first interval and the one before the last cut."""

    ENDS: ClassVar[str]
    REUSES: ClassVar[bool]
    IN: ClassVar[tuple[bool, bool]]

    def step(self, f: Objective, at: Any) -> Any:
        first = at.note[0] if at.x1 is not None else (at.a, at.b)
        return noted(super().step(f, at), note=(first, (at.a, at.b)))

    def _probes(self, at: Any) -> Pair:
        if at.x1 is None or not self.IN[_side(at)]:
            return super()._probes(at)  # type: ignore[safe-super]
        a, b = self._ends(at)
        fresh = super()._probes(_afresh(at, a=a, b=b))  # type: ignore[safe-super]
        return _with_survivor(at, fresh) if self.REUSES else fresh

    def _ends(self, at: Any) -> Pair:
        (a, b), earlier = at.note
        from_a, from_b = (at.a, at.a + b - a), (at.b - b + a, at.b)
        by_side: dict[str, tuple[Pair, Pair]] = {
            "first": ((a, b), (a, b)),
            "first kept end": ((a, at.b), (at.a, b)),
            "first moved end": ((at.a, b), (a, at.b)),
            "first a": ((a, at.b), (a, at.b)),
            "first b": ((at.a, b), (at.a, b)),
            "first length from a": (from_a, from_a),
            "first length from b": (from_b, from_b),
            "first length from the kept end": (from_a, from_b),
            "first length from the moved end": (from_b, from_a),
            "earlier": (earlier, earlier),
            "kept end to survivor": ((at.a, at.survivor), (at.survivor, at.b)),
            "survivor to moved end": ((at.survivor, at.b), (at.a, at.survivor)),
        }
        return by_side[self.ENDS][_side(at)]


_WRONG_ENDS = (
    *("kept end to survivor", "first", "earlier", "first a", "first b", "survivor to moved end"),
    *("first kept end", "first moved end"),
    *(f"first length from {end}" for end in ("a", "b", "the kept end", "the moved end")),
)


class TieUnhandled(Cutting[Any]):
    def step(self, f: Objective, at: Any) -> Any:
        after = super().step(f, at)
        one, other = f(after.x1), f(after.x2)
        is_tie = math.isclose(one, other, rel_tol=TIE) or not (f.prefers(one, other) or f.prefers(other, one))
        if after.x1 == after.x2 or not is_tie:
            return after
        return replace(after, a=at.a, b=at.b, x=at.x, error=at.error)

    def _probes(self, at: Any) -> Pair:
        has_survivor = at.x1 == at.a or at.x2 == at.b
        return super()._probes(at if has_survivor else _afresh(at))  # type: ignore[safe-super]


class Miscopied(Cutting[Any]):
    """The survivor moves over to its rival's place, and takes the value that lay there."""

    IN: ClassVar[tuple[bool, bool]]

    def step(self, f: Objective, at: Any) -> Any:
        return noted(super().step(f, at), held=tuple(self._held(at).items()))

    def _keeps_left(self, f: Objective, at: Any, x1: float, x2: float) -> bool:
        return super()._keeps_left(f, at, **{"x1": x1, "x2": x2} | self._held(at))

    def _held(self, at: Any) -> dict[str, float]:
        if at.x1 is None:
            return {}
        own, rival = ("x2", "x1") if _side(at) else ("x1", "x2")
        held = dict(at.held)
        if self.IN[_side(at)]:
            return {rival: held.get(rival, getattr(at, rival))}
        return {rival: held[own]} if own in held else {}


class WorseAsBest(Cutting[Any]):
    """The cuts are right, but the probe taken for the better one is the other."""

    def step(self, f: Objective, at: Any) -> Any:
        after = super().step(f, at)
        worse = after.x1 if _side(after) else after.x2
        return replace(after, best=worse, x=worse if self.answer == "best" else after.x)


class OneSided(Cutting[Any]):
    """Only one of two opposite tests was turned round, so the same branch is always taken."""

    LEFT: ClassVar[bool]

    def _keeps_left(self, f: Objective, at: Any, x1: float, x2: float) -> bool:
        super()._keeps_left(f, at, x1, x2)  # both probes are still evaluated
        return self.LEFT


class SignedRatio(GoldenSection):
    """`SHARES` turns the ratio into the probes' distances from a, as shares of the interval."""

    SHARES: ClassVar[Callable[[float], Pair]]

    def _probes(self, at: Section) -> Pair:
        one, other = (at.a + share * (at.b - at.a) for share in type(self).SHARES(self.ratio))
        return (one, other) if self.probes == "recompute" else _with_survivor(at, (one, other))


_SIGNED: tuple[Callable[[float], Pair], ...] = (
    lambda r: (1 + r, -r),  # (1 − √5)/2
    lambda r: (-r, 1 + r),  # (√5 + 1)/2
    lambda r: (2 + r, -1 - r),  # (3 + √5)/2 for the smaller share, or −(√5 + 1)/2
    lambda r: (r - 1, 2 - r),  # (√5 − 3)/2 for the smaller share
    lambda r: (1 + r, r),  # one probe alone
    lambda r: (1 - r, -r),
)


class IndexOff(Fibonacci):
    """After a cut to each side, the index is `LATE` too high for one probe and `DRIFT` too high for good."""

    LATE: ClassVar[tuple[int, int]] = (0, 0)
    DRIFT: ClassVar[tuple[int, int]] = (0, 0)
    REUSES: ClassVar[bool]

    def step(self, f: Objective, at: Countdown) -> Countdown:
        after = super().step(f, at)
        return replace(after, remaining=min(after.remaining + self.DRIFT[_side(after)], MAX_EVALUATIONS))

    def _probes(self, at: Countdown) -> Pair:
        index = max(at.remaining + (0 if at.x1 is None else self.LATE[_side(at)]), 2)
        fresh = super()._probes(_afresh(at, remaining=index))
        return _with_survivor(at, fresh) if self.REUSES else fresh


class WrongNumbers(Fibonacci):
    """One probe may be the mirror image of the other, and both may be placed anew in every step."""

    BASES: ClassVar[Pair]
    MIRRORED: ClassVar[int | None]
    REUSES: ClassVar[bool]

    def _probes(self, at: Countdown) -> Pair:
        large, small = self.BASES
        first, second, whole = (large**n - small**n for n in range(at.remaining - 1, at.remaining + 2))
        shares = [first / whole, second / whole]
        if self.MIRRORED is not None:
            shares[self.MIRRORED] = 1 - shares[1 - self.MIRRORED]
        x1, x2 = (at.a + share * (at.b - at.a) for share in shares)
        return _with_survivor(at, (x1, x2)) if self.REUSES else (x1, x2)


class WrongPlan(Fibonacci):
    """N is `FEWER` too small, or with None is the length over the tolerance itself."""

    FEWER: ClassVar[int | None]

    def _planned(self, length: float, limits: Limits) -> int:
        if self.FEWER is not None:
            return max(super()._planned(length, limits) - self.FEWER, 2)
        return min(max(math.ceil(length / (limits.tolerance or length)), 2), MAX_EVALUATIONS)


class WideGap(Dichotomy):
    TOLERANCES: ClassVar[float]

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Halving:
        gap = self.TOLERANCES * (limits.tolerance or DEFAULT_TOLERANCE)
        return replace(super().start(f, problem, limits), gap=gap)


class DoubledGap(Dichotomy):
    def start(self, f: Objective, problem: Problem, limits: Limits) -> Halving:
        at = super().start(f, problem, limits)
        return replace(at, gap=2 * at.gap)


def of_cuts(method_id: str, *, maximize: bool) -> Swaps:
    yield Swap(Mistake.TIE_NOT_HANDLED, mixed(TieUnhandled))
    if maximize:
        parts = (mixed(OneSided, LEFT=True), mixed(OneSided, LEFT=False), mixed(WorseAsBest))
        yield from (Swap(Mistake.PARTLY_FLIPPED, part) for part in parts)
    if method_id == "dichotomy":
        yield from (Swap(Mistake.GAP_TOO_WIDE, mixed(WideGap, TOLERANCES=times)) for times in (1, 2))
        detail = tr(
            "Each probe lies a whole gap from the middle, so they are twice as far apart as the task sets."
        )
        yield Swap(Mistake.GAP_TOO_WIDE, mixed(DoubledGap), detail=detail)
        return
    for branches in BRANCHES:
        yield Swap(Mistake.KEPT_VALUE_MISCOPIED, mixed(Miscopied, IN=branches))
    if method_id == "fibonacci":
        yield from _of_fibonacci()
    else:
        yield from (Swap(Mistake.RATIO_SIGN, mixed(SignedRatio, SHARES=shares)) for shares in _SIGNED)
    placings = (*((branches, True) for branches in BRANCHES), (BRANCHES[0], False))
    for (branches, reuses), ends in product(placings, _WRONG_ENDS):
        yield Swap(Mistake.PROBE_FROM_WRONG_ENDS, mixed(WrongEnds, ENDS=ends, IN=branches, REUSES=reuses))


def _of_fibonacci() -> Swaps:
    for late, reuses in product(((1, 1), (1, 0), (0, 1), (-1, -1)), (True, False)):
        yield Swap(Mistake.FIBONACCI_INDEX, mixed(IndexOff, LATE=late, REUSES=reuses))
    for drift, reuses in product(((2, 0), (0, 2), (1, 0), (0, 1), (1, 1), (-1, -1)), (True, False)):
        yield Swap(Mistake.FIBONACCI_INDEX, mixed(IndexOff, DRIFT=drift, REUSES=reuses))
    for bases, mirrored, reuses in product(_BASES, (None, 0, 1), (True, False)):
        part = mixed(WrongNumbers, BASES=bases, MIRRORED=mirrored, REUSES=reuses)
        yield Swap(Mistake.FIBONACCI_FORMULA, part)
    yield from (Swap(Mistake.FIBONACCI_WRONG_N, mixed(WrongPlan, FEWER=fewer)) for fewer in (1, 2, -1, None))
