"""A variant's data and the model answer's portfolios."""

from dataclasses import dataclass
from functools import cached_property

from grader.checks.portfolios import Estimates, Pair, Policy
from reference.linear.program import Row
from reference.vector import Vector

TARGET_SHARE = 0.8  # of model 2's income


@dataclass(frozen=True)
class Case:
    periods: range
    returns: tuple[Row, ...]
    pairs: tuple[Pair, ...]
    policy: Policy

    @cached_property
    def estimates(self) -> Estimates:
        return Estimates.of(self.returns, self.pairs)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"x{j + 1}" for j in range(self.policy.size))

    @cached_property
    def target(self) -> float:
        return float(f"{TARGET_SHARE * self.estimates.income(self.policy.best(self.estimates)):.2g}")

    def safest(self, target: float, *, is_limited: bool = False, under: Estimates | None = None) -> Vector:
        policy = self.policy if is_limited else self.policy.unlimited
        x = policy.safest(under or self.estimates, target)
        assert x is not None
        return x

    @cached_property
    def portfolios(self) -> tuple[Vector, ...]:
        best = (policy.best(self.estimates) for policy in (self.policy.unlimited, self.policy))
        return *best, self.safest(self.target)
