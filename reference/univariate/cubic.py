"""Davidon's cubic interpolation."""

import math
from dataclasses import dataclass
from typing import Literal

from reference.problem import Problem
from reference.trace import Limits
from reference.univariate.base import Objective, ScalarMethod
from reference.univariate.interval import Bracket, by_slope, interval_of


@dataclass(frozen=True)
class CubicInterpolation(ScalarMethod[Bracket]):
    """Go to the minimum of the cubic that matches f and f′ at both ends (Piekarski 1.4.1); the error is |f′|.

    The book solves a 4×4 system for the coefficients. That is the same point in exact arithmetic, but
    it loses digits on a short interval, most of all through an explicit inverse.
    """

    algebra: Literal["closed-form", "elimination", "inverse"] = "closed-form"

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Bracket:
        a, b = interval_of(problem)
        return Bracket(a=a, b=b, x=(a + b) / 2)

    def step(self, f: Objective, at: Bracket) -> Bracket:
        vertex = self._closed_form if self.algebra == "closed-form" else self._from_coefficients
        return by_slope(f, at, vertex(f, at.a, at.b))

    def _from_coefficients(self, f: Objective, a: float, b: float) -> float:
        import numpy as np

        matrix = [[x**3, x**2, x, 1] for x in (a, b)] + [[3 * x**2, 2 * x, 1, 0] for x in (a, b)]
        known = np.array([f(a), f(b), f.slope(a), f.slope(b)])
        with np.errstate(all="ignore"):
            solved = (
                np.linalg.inv(matrix) @ known if self.algebra == "inverse" else np.linalg.solve(matrix, known)
            )
        cubic, square, linear = map(float, solved[:3])
        return (-square + self._root(square**2 - 3 * cubic * linear)) / (3 * cubic)

    def _closed_form(self, f: Objective, a: float, b: float) -> float:
        slope_a, slope_b = f.slope(a), f.slope(b)
        z = 3 * (f(a) - f(b)) / (b - a) + slope_a + slope_b
        w = math.copysign(1.0, b - a) * self._root(z**2 - slope_a * slope_b)
        return b - (b - a) * (slope_b + w - z) / (slope_b - slope_a + 2 * w)

    def _root(self, discriminant: float) -> float:
        return math.sqrt(discriminant)
