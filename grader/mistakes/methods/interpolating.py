"""Mistakes in the methods that step to the optimum of a model: a parabola, a cubic, a chord or a tangent."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.cutting import BRANCHES
from grader.mistakes.methods.parts import mixed, noted
from grader.mistakes.swaps import Swap, Swaps, recast
from reference.univariate.base import Objective
from reference.univariate.cubic import CubicInterpolation
from reference.univariate.interval import Bracket
from reference.univariate.newton import Newton
from reference.univariate.quadratic import Parabola, QuadraticInterpolation, Triple
from reference.univariate.secant import Secant


class EndReplaced(QuadraticInterpolation):
    """The vertex replaces the end on its side, whatever its value."""

    def _kept(self, f: Objective, at: Parabola, x: float) -> Triple:
        return (x, at.c, at.b) if x < at.c else (at.a, at.c, x)


class WorseMiddle(EndReplaced):
    """The vertex is compared with the middle point alone, and takes its place if it is the worse."""

    def _kept(self, f: Objective, at: Parabola, x: float) -> Triple:
        if f.prefers(f(at.c), f(x)):
            return QuadraticInterpolation("keep")._kept(f, at, x)
        return super()._kept(f, at, x)


class MiddleOverwritten(QuadraticInterpolation):
    IN: ClassVar[tuple[bool, bool]]

    def _kept(self, f: Objective, at: Parabola, x: float) -> Triple:
        a, c, b = super()._kept(f, at, x)
        if c != x or not self.IN[x > at.c]:
            return a, c, b
        return (x if a == at.c else a), x, (x if b == at.c else b)


def of_parabolas() -> Swaps:
    for points in ("keep", "recentre"):
        yield Swap(Mistake.DROPPED_BY_POSITION, recast(QuadraticInterpolation, points=points))
    yield Swap(Mistake.DROPPED_BY_POSITION, recast(EndReplaced))
    yield Swap(Mistake.COMPARISON_REVERSED, recast(WorseMiddle, points="bracket"))
    yield from (Swap(Mistake.MIDDLE_OVERWRITTEN, mixed(MiddleOverwritten, IN=sides)) for sides in BRANCHES)


class OtherRoot(CubicInterpolation):
    def _root(self, discriminant: float) -> float:
        return -super()._root(discriminant)


def of_cubics() -> Swaps:
    yield Swap(Mistake.CUBIC_ROOT_SIGN, recast(OtherRoot))


class StaleSlope(Secant):
    """The state notes the slopes at the first two ends."""

    AT: ClassVar[tuple[bool, bool]]

    def step(self, f: Objective, at: Any) -> Any:
        first = getattr(at, "note", None) or (f.slope(at.a), f.slope(at.b))
        return noted(super().step(f, noted(at, note=first)), note=first)

    def _zero(self, at: Any, slope_a: float, slope_b: float) -> float:
        stale_a, stale_b = at.note
        return super()._zero(at, stale_a if self.AT[0] else slope_a, stale_b if self.AT[1] else slope_b)


class ChordOfValues(Secant):
    """The chord joins the values of f, while the slope still tells which end moves."""

    def step(self, f: Objective, at: Any) -> Any:
        return super().step(f, noted(at, note=(f(at.a), f(at.b))))

    def _zero(self, at: Any, slope_a: float, slope_b: float) -> float:
        return super()._zero(at, *at.note)


class ChordUphill(Secant):
    FROM: ClassVar[str]

    def _zero(self, at: Bracket, slope_a: float, slope_b: float) -> float:
        return 2 * float(getattr(at, self.FROM)) - super()._zero(at, slope_a, slope_b)


def _fixing(end: Any, method: Secant) -> Secant:
    """A method of the last two points has no end to fix."""
    return method if method.keep.startswith("last-two") else replace(method, keep=end)


def of_chords() -> Swaps:
    yield Swap(Mistake.SECANT_ON_F, mixed(ChordOfValues))
    yield from (Swap(Mistake.STALE_SLOPE, mixed(StaleSlope, AT=ends)) for ends in BRANCHES)
    yield from (Swap(Mistake.WRONG_END_FIXED, partial(_fixing, end)) for end in ("left-end", "right-end"))
    yield from (Swap(Mistake.STEP_UPHILL, mixed(ChordUphill, FROM=end)) for end in "ab")


class WrongMove(Newton):
    MOVE: ClassVar[Callable[[float, float], float]]

    def _move(self, slope: float, curvature: float) -> float:
        return type(self).MOVE(slope, curvature)


_MOVES: dict[Mistake, Callable[[float, float], float]] = {
    Mistake.STEP_UPHILL: lambda slope, curvature: -slope / curvature,
    Mistake.HESSIAN_NOT_INVERTED: lambda slope, curvature: slope * curvature,
}


def of_tangents() -> Swaps:
    yield from (Swap(mistake, mixed(WrongMove, MOVE=move)) for mistake, move in _MOVES.items())
