"""Derivatives from values of f, beside the exact ones (Kaszyński 3 to 5)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from reference.calculation import Calculation, Solution
from reference.derivatives.differences import Scheme, gradient, hessian
from reference.errors import ProblemError
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.settings import require
from reference.trace import Stop
from reference.vector import Vector, VectorObjective, defined, largest
from reference.working import Table, table


class AtPoint(Calculation):
    """Works at the problem's start."""

    IGNORES = ("interval", "tolerance", "iterations")

    def objection(self, problem: Problem) -> Phrase | None:
        return phrase("this method takes no constraints") if problem.is_constrained else None

    def point(self, problem: Problem) -> Vector:
        if problem.start is None:
            raise ProblemError("this method needs a start: the point at which to differentiate")
        return defined(VectorObjective(problem), np.array(problem.start, dtype=float))


def compared(names: list[str], estimates: Vector, exact: Vector) -> Table:
    rows = zip(names, estimates.tolist(), exact.tolist(), np.abs(estimates - exact).tolist(), strict=True)
    columns = [phrase("derivative"), phrase("estimate"), phrase("exact"), phrase("error")]
    return table(columns, rows, small=frozenset([3]), in_full=True)


@dataclass(frozen=True)
class Estimate(AtPoint):
    """The error is the largest distance from an exact derivative."""

    h: float = 1e-6

    SCHEME: ClassVar[Scheme] = "central"

    def __post_init__(self) -> None:
        require(self.h > 0, "h", "h > 0")

    def gradient(self, problem: Problem, x: Vector) -> Vector:
        return gradient(problem.f.at, x, self.h, self.SCHEME)

    def solve(self, problem: Problem) -> Solution:
        x = self.point(problem)
        names = [f"∂f/∂{name}" for name in problem.f.variables]
        return _solution(
            x, "gradient", names, self.gradient(problem, x), np.array(problem.f.gradient(*x.tolist()))
        )


def _solution(x: Vector, key: str, names: list[str], estimates: Vector, exact: Vector) -> Solution:
    row = {"x": x, key: estimates, "exact": exact, "error": largest(estimates - exact)}
    stop = Stop.CONVERGED if np.isfinite(estimates).all() else Stop.SINGULAR
    return Solution(x, [row], [compared(names, estimates.ravel(), exact.ravel())], stop)


class ForwardDifference(Estimate):
    SCHEME = "forward"


class BackwardDifference(Estimate):
    SCHEME = "backward"


class CentralDifference(Estimate):
    """Offsets of h to each side, over 2h."""


class ComplexStep(Estimate):
    """Im f(x + ih) / h, which subtracts nothing and so loses no digits."""

    def gradient(self, problem: Problem, x: Vector) -> Vector:
        return np.array(
            [problem.f.at_complex(*(x + 1j * dx).tolist()).imag / self.h for dx in self.h * np.eye(len(x))]
        )


@dataclass(frozen=True)
class NumericalGradient(Estimate):
    scheme: Scheme = "central"

    def gradient(self, problem: Problem, x: Vector) -> Vector:
        return gradient(problem.f.at, x, self.h, self.scheme)


@dataclass(frozen=True)
class NumericalHessian(NumericalGradient):
    h: float = 1e-3

    def solve(self, problem: Problem) -> Solution:
        x, variables = self.point(problem), problem.f.variables
        names = [f"∂²f/∂{a}∂{b}" for a in variables for b in variables]
        exact = np.array(problem.f.hessian(*x.tolist()))
        return _solution(x, "hessian", names, hessian(problem.f.at, x, self.h, self.scheme), exact)
