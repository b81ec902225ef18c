"""The secant method on the derivative."""

from dataclasses import dataclass
from typing import Literal

from reference.problem import Problem
from reference.trace import Limits
from reference.univariate.base import Objective, ScalarMethod
from reference.univariate.interval import Bracket, by_slope, interval_of


@dataclass(frozen=True)
class Secant(ScalarMethod[Bracket]):
    """Go to the zero of the chord of f′ between a and b (Piekarski 1.4.2); the error is |f′|.

    Piekarski keeps a change of sign, which is regula falsi. With "last-two", a is the older point and
    b the newer; "last-two-from-b" starts with the ends the other way round.
    """

    keep: Literal["sign-change", "last-two", "last-two-from-b", "left-end", "right-end"] = "sign-change"

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Bracket:
        a, b = interval_of(problem)
        if self.keep == "last-two-from-b":
            a, b = b, a
        return Bracket(a=a, b=b, x=(a + b) / 2)

    def step(self, f: Objective, at: Bracket) -> Bracket:
        x = self._zero(at, f.slope(at.a), f.slope(at.b))
        if self.keep == "sign-change":
            return by_slope(f, at, x)
        a, b = {"left-end": (at.a, x), "right-end": (x, at.b)}.get(self.keep, (at.b, x))
        return Bracket(a=a, b=b, x=x, error=abs(f.slope(x)))

    def _zero(self, at: Bracket, slope_a: float, slope_b: float) -> float:
        return at.a - slope_a * (at.b - at.a) / (slope_b - slope_a)
