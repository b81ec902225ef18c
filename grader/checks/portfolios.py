"""Estimates of income and risk, and the portfolios that are best under them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from reference.constrained.subproblems import linear_minimum, quadratic_minimum
from reference.linear.pivoting import Basic
from reference.linear.program import ONE, ZERO, Program, Restriction, Row
from reference.linear.simplex import Simplex, path_of
from reference.linear.standard_form import standard_form
from reference.vector import Matrix, Vector

Pair = tuple[int, int]
RIDGE = 1e-8  # a variance may have been rounded to 0


@dataclass(frozen=True)
class Estimates:
    """`covariances` are those of `pairs`; no others count."""

    means: Row
    variances: Row
    covariances: Row
    pairs: tuple[Pair, ...]

    @classmethod
    def of(cls, returns: Sequence[Row], pairs: Sequence[Pair] | None = None, fewer: int = 0) -> "Estimates":
        """Of every pair, unless given. The sums of squares are divided by T less `fewer`."""
        columns = list(zip(*returns, strict=True))
        means = tuple(sum(column, ZERO) / len(returns) for column in columns)

        def moment(i: int, j: int) -> Fraction:
            return sum(((r[i] - means[i]) * (r[j] - means[j]) for r in returns), ZERO) / (
                len(returns) - fewer
            )

        own = tuple(combinations(range(len(means)), 2) if pairs is None else pairs)
        return cls(means, tuple(moment(j, j) for j in range(len(means))), tuple(moment(*p) for p in own), own)

    def rounded(self, places: int) -> "Estimates":
        means, variances, covariances = (
            tuple(round(v + Fraction(1, 10**12), places) for v in row)
            for row in (self.means, self.variances, self.covariances)
        )
        return Estimates(means, variances, covariances, self.pairs)

    @cached_property
    def mu(self) -> Vector:
        return np.array(self.means, dtype=float)

    @cached_property
    def matrix(self) -> Matrix:
        matrix = np.diag(np.array(self.variances, dtype=float))
        for (i, j), value in zip(self.pairs, self.covariances, strict=True):
            matrix[i, j] = matrix[j, i] = value
        return matrix

    def income(self, x: Vector) -> float:
        return float(self.mu @ x)

    def risk(self, x: Vector) -> float:
        return float(x @ self.matrix @ x)


@dataclass(frozen=True)
class Policy:
    """The shares of the capital are caps, except for the groups in `floors`."""

    capital: Fraction
    size: int
    groups: tuple[tuple[int, ...], ...] = ()
    shares: Row = ()
    floors: frozenset[int] = frozenset({0})

    @property
    def unlimited(self) -> "Policy":
        return replace(self, groups=(), shares=())

    @cached_property
    def rows(self) -> tuple[Restriction, ...]:
        limits = (
            Restriction(
                tuple(Fraction(j in group) for j in range(self.size)),
                ">=" if at in self.floors else "<=",
                b * self.capital,
            )
            for at, (group, b) in enumerate(zip(self.groups, self.shares, strict=True))
        )
        return Restriction((ONE,) * self.size, "<=", self.capital), *limits

    @cached_property
    def walls(self) -> tuple[Matrix, Vector]:
        """As a·x ≤ b, with the signs."""
        upper = [row for own in self.rows for row in own.as_upper_bounds]
        a = np.vstack([np.array([row.a for row in upper], dtype=float), -np.eye(self.size)])
        return a, np.array([*(float(row.b) for row in upper), *[0.0] * self.size])

    def richest(self, estimates: Estimates) -> list[Basic]:
        """The simplex method's path to the largest expected income."""
        names = tuple(f"x{j + 1}" for j in range(self.size))
        return path_of(
            Simplex(), standard_form(Program(names, estimates.means, self.rows, maximize=True), "x")
        )

    def best(self, estimates: Estimates) -> Vector:
        return np.array(_vertex(self, Estimates(estimates.means, (), (), ())), dtype=float)

    def richest_within(self, estimates: Estimates, low: Vector, high: Vector) -> float | None:
        a, b = self.walls
        x = linear_minimum(-estimates.mu, a, b, a[:0], b[:0], list(zip(low, high, strict=True)))
        return None if x is None else estimates.income(x)

    def safest(self, estimates: Estimates, target: float) -> Vector | None:
        """The least risk for an income of `target` or more, or for the most that there is."""
        capital, (a, b) = float(self.capital), self.walls
        target = min(target, estimates.income(self.best(estimates)) - 1e-8 * capital)
        hessian = 2 * estimates.matrix + RIDGE * np.eye(self.size)
        if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0):
            return None
        bounds = np.array([*b, -target]) / capital
        found = quadratic_minimum(hessian, np.zeros(self.size), np.vstack([a, -estimates.mu]), bounds)
        return None if found is None else np.maximum(found[0], 0.0) * capital


@lru_cache(maxsize=256)
def _vertex(policy: Policy, means_alone: Estimates) -> Row | None:
    """Many readings share their means, and exact pivots are slow."""
    return policy.richest(means_alone)[-1].x
