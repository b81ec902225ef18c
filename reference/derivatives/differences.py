"""Difference formulas for gradients and Hessians."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from reference.problem import Problem
from reference.vector import Matrix, Vector, VectorObjective

Scheme = Literal["forward", "backward", "central", "five-point"]
Function = Callable[[Vector], float]


def difference(f: Function, x: Vector, offset: Vector, scheme: Scheme) -> float:
    """The estimate of f′(x)·offset."""
    if scheme == "forward":
        return f(x + offset) - f(x)
    if scheme == "backward":
        return f(x) - f(x - offset)
    near = f(x + offset) - f(x - offset)
    return near / 2 if scheme == "central" else (8 * near - (f(x + 2 * offset) - f(x - 2 * offset))) / 12


def gradient(f: Function, x: Vector, h: float, scheme: Scheme) -> Vector:
    return np.array([difference(f, x, offset, scheme) / h for offset in h * np.eye(len(x))])


def hessian(f: Function, x: Vector, h: float, scheme: Scheme) -> Matrix:
    """The difference of differences. The central one is the four-point formula, on the diagonal too."""

    def row(offset: Vector) -> Vector:
        return gradient(lambda y: difference(f, y, offset, scheme) / h, x, h, scheme)

    matrix = np.array([row(offset) for offset in h * np.eye(len(x))])
    return (matrix + matrix.T) / 2


class Differenced(VectorObjective):
    """With differences in place of the derivatives. The Hessian's step is √h, or rounding would swamp it."""

    def __init__(self, problem: Problem, scheme: Scheme, h: float) -> None:
        super().__init__(problem)
        self._scheme, self._h = scheme, h

    def gradient(self, x: Vector) -> Vector:
        return gradient(self, x, self._h, self._scheme)

    def hessian(self, x: Vector) -> Matrix:
        return hessian(self, x, max(self._h, self._h**0.5), self._scheme)
