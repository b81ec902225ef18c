"""The objective along a line, as a function of one variable."""

import sys
from collections.abc import Callable

from reference.formula import formula
from reference.problem import Problem
from reference.univariate.base import Objective
from reference.vector import Vector, VectorObjective, norm

ALONG = Problem(formula("t"), start=(0.0,))


class Line(Objective):
    """φ(t) = f(x + t·d). Any one-variable method can minimise it."""

    def __init__(self, f: VectorObjective, x: Vector, d: Vector) -> None:
        super().__init__(ALONG)
        self.f, self.x, self.d = f, x, d

    def point(self, t: float) -> Vector:
        return self.x + t * self.d

    def value(self, x: float) -> float:
        return self.f(self.point(x))

    def slope(self, x: float) -> float:
        return float(self.f.gradient(self.point(x)) @ self.d)

    def curvature(self, x: float) -> float:
        return float(self.d @ self.f.hessian(self.point(x)) @ self.d)

    def change(self, t: float) -> float:
        return self.f.change(self.x, self.point(t))

    @property
    def resolution(self) -> float:
        """A change of t too small to move the point."""
        return sys.float_info.epsilon * norm(self.x) / norm(self.d)


LineSearch = Callable[[Line], float]
