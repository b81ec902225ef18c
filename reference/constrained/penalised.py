"""The objective with a penalty added."""

import math
from collections.abc import Callable

import numpy as np

from reference.region import ConstrainedObjective
from reference.vector import Matrix, Vector, VectorObjective

# For the values of some constraints: each one's penalty, and its first and second derivative.
Penalty = Callable[[Vector], tuple[Vector, Vector, Vector]]


def power(weight: float, exponent: float, shift: Vector | float = 0.0, *, one_sided: bool) -> Penalty:
    def penalty(values: Vector) -> tuple[Vector, Vector, Vector]:
        u = np.maximum(values + shift, 0) if one_sided else values + shift
        size, counted = np.abs(u), (u > 0) | (not one_sided)
        slope = weight * exponent * np.sign(u) * size ** (exponent - 1)
        return (
            weight * size**exponent,
            slope,
            counted * weight * exponent * (exponent - 1) * size ** (exponent - 2),
        )

    return penalty


def logarithmic(weight: float) -> Penalty:
    return lambda g: (np.where(g < 0, -weight * np.log(np.abs(g)), math.inf), -weight / g, weight / g**2)


def inverse(weight: float) -> Penalty:
    return lambda g: (np.where(g < 0, -weight / g, math.inf), weight / g**2, -2 * weight / g**3)


class Penalised(VectorObjective):
    def __init__(self, f: ConstrainedObjective, on_inequalities: Penalty, on_equalities: Penalty) -> None:
        super().__init__(f.problem)
        self._f = f
        self._parts = [part for part in ((f.g, on_inequalities), (f.h, on_equalities)) if len(part[0])]

    def penalty(self, x: Vector) -> float:
        return sum((float(penalty(c(x))[0].sum()) for c, penalty in self._parts), 0.0)

    def value(self, x: Vector) -> float:
        return self._f(x) + self.penalty(x)

    def gradient(self, x: Vector) -> Vector:
        return sum((penalty(c(x))[1] @ c.jacobian(x) for c, penalty in self._parts), self._f.gradient(x))

    def hessian(self, x: Vector) -> Matrix:
        total = self._f.hessian(x)
        for c, penalty in self._parts:
            (_, slopes, bends), jacobian = penalty(c(x)), c.jacobian(x)
            total = total + jacobian.T @ (bends[:, None] * jacobian) + c.curvature(x, slopes)
        return total
