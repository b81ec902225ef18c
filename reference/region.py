"""A problem's constraints as vector functions: g(x) ≤ 0 and h(x) = 0."""

import math
from collections.abc import Sequence

import numpy as np
import sympy

from reference.constraint import Constraint, Relation
from reference.problem import Problem
from reference.vector import Matrix, Vector, VectorObjective, largest


class Functions:
    """Several constraints at once. One that has no value is infinitely violated."""

    def __init__(self, constraints: Sequence[Constraint], size: int) -> None:
        self._formulas, self._size = [constraint.g for constraint in constraints], size
        self.is_curved = np.array([g.degree > 1 for g in self._formulas], dtype=bool)

    def __len__(self) -> int:
        return len(self._formulas)

    def __call__(self, x: Vector) -> Vector:
        point = x.tolist()
        return np.array([math.inf if math.isnan(value := g(*point)) else value for g in self._formulas])

    def jacobian(self, x: Vector) -> Matrix:
        point = x.tolist()
        return np.array([g.gradient(*point) for g in self._formulas]).reshape(len(self), self._size)

    def curvature(self, x: Vector, weights: Vector) -> Matrix:
        """The weighted sum of the Hessians."""
        total = np.zeros((self._size, self._size))
        for g, weight in zip(self._formulas, weights, strict=True):
            if weight and g.degree > 1:
                total += weight * np.array(g.hessian(*x.tolist()))
        return total


class ConstrainedObjective(VectorObjective):
    """The objective with its region. An interval bounds every variable."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        constraints, n = all_constraints(problem), len(problem.f.variables)
        self.g = Functions([c for c in constraints if not c.is_equality], n)
        self.h = Functions([c for c in constraints if c.is_equality], n)
        self.lower, self.upper = np.full(n, -math.inf), np.full(n, math.inf)
        for bound in (c.g for c in constraints if c.is_bound):
            slopes = np.array(bound.gradient(*[0.0] * n))
            i = int(np.abs(slopes).argmax())
            if slopes[i] > 0:
                self.upper[i] = min(self.upper[i], -bound(*[0.0] * n) / slopes[i])
            elif slopes[i] < 0:
                self.lower[i] = max(self.lower[i], -bound(*[0.0] * n) / slopes[i])

    def violation(self, x: Vector) -> float:
        return max(largest(np.maximum(self.g(x), 0)), largest(self.h(x)))

    def distance(self, x: Vector) -> float:
        """Roughly how far x is from the region, whatever the scale of its constraints."""
        values = np.concatenate([np.maximum(self.g(x), 0), self.h(x)])
        slopes = np.linalg.norm(np.vstack([self.g.jacobian(x), self.h.jacobian(x)]), axis=1)
        return largest(values / np.fmax(slopes, 1.0))


def all_constraints(problem: Problem) -> list[Constraint]:
    ends = [sympy.Rational(repr(float(end))) for end in problem.interval or ()]
    relations: tuple[Relation, ...] = (">=", "<=")
    return [
        *problem.restrictions,
        *(
            Constraint(x, relation, end, problem.f.variables)
            for x in problem.f.symbols
            for relation, end in zip(relations, ends, strict=False)
        ),
    ]
