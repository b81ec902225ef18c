"""Quadratic interpolation."""

from dataclasses import dataclass
from typing import Literal

from reference.problem import Problem
from reference.trace import Halt, Limits, Stop
from reference.univariate.base import Objective, ScalarMethod
from reference.univariate.interval import Bracket, interval_of

Triple = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class Parabola(Bracket):
    c: float
    moved: bool = False

    COLUMNS = ("a", "c", "b", "x", "f:x", "error")


@dataclass(frozen=True)
class QuadraticInterpolation(ScalarMethod[Parabola]):
    """Go to the vertex of the parabola through a, c and b (Piekarski 1.3.2); the error is the move.

    Piekarski narrows by the vertex's position alone: his table then recentres c, his prose keeps the
    vertex as c. "bracket" compares values so that c stays lowest; "best-three" is Powell's rule.
    `algebra="lagrange"` is the book's formula for the vertex, which loses digits on a short interval.
    """

    points: Literal["recentre", "keep", "bracket", "best-three"] = "recentre"
    if_concave: Literal["stop", "continue"] = "stop"
    middle: float | None = None
    algebra: Literal["differences", "lagrange"] = "differences"

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Parabola:
        a, b = interval_of(problem)
        c = (a + b) / 2 if self.middle is None else self.middle
        return Parabola(a=a, c=c, b=b, x=c)

    def step(self, f: Objective, at: Parabola) -> Parabola:
        left_slope = (f(at.c) - f(at.a)) / (at.c - at.a)
        bend = ((f(at.b) - f(at.c)) / (at.b - at.c) - left_slope) / (at.b - at.a)
        if bend < 0 and self.if_concave == "stop":
            raise Halt(Stop.SINGULAR)
        x = _lagrange(f, at) if self.algebra == "lagrange" else (at.a + at.c - left_slope / bend) / 2
        a, c, b = self._kept(f, at, x)
        if self.points == "recentre":
            c = (a + b) / 2
        return Parabola(a=a, c=c, b=b, x=x, error=abs(x - at.x) if at.moved else None, moved=True)

    def _kept(self, f: Objective, at: Parabola, x: float) -> Triple:
        if x == at.c:  # the books are silent; neither side can be dropped, so both are halved
            return (at.a + x) / 2, x, (x + at.b) / 2
        points = sorted((at.a, at.c, at.b, x))
        if self.points == "best-three":
            points.remove(max(points, key=f))
            return points[0], points[1], points[2]
        keep_left = f.prefers(f(points[1]), f(points[2])) if self.points == "bracket" else x < at.c
        return (points[0], points[1], points[2]) if keep_left else (points[1], points[2], points[3])


def _lagrange(f: Objective, at: Parabola) -> float:
    sides = ((at.c, at.b, at.a), (at.b, at.a, at.c), (at.a, at.c, at.b))
    return sum((p**2 - q**2) * f(r) for p, q, r in sides) / sum((p - q) * f(r) for p, q, r in sides) / 2
