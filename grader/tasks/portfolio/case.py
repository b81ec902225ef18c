"""A variant's data and the model answer's portfolios."""

import math
from dataclasses import dataclass
from functools import cached_property

from grader.checks.digits import place_of
from grader.checks.portfolios import Estimates, Pair, Policy
from grader.tasks.choices import Draws
from reference.linear.program import Row
from reference.vector import Vector

TARGET_SHARES = 0.5, 0.9  # of model 2's income


@dataclass(frozen=True)
class Case:
    periods: range
    returns: tuple[Row, ...]
    pairs: tuple[Pair, ...]
    policy: Policy
    draws: Draws

    @cached_property
    def estimates(self) -> Estimates:
        return Estimates.of(self.returns, self.pairs)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"x{j + 1}" for j in range(self.policy.size))

    @cached_property
    def target(self) -> float:
        low, high = (share * self.income(self.policy) for share in TARGET_SHARES)
        return self.draws.between(low, high, place_of(low, 5), "target")

    def income(self, policy: Policy) -> float:
        return self.estimates.income(policy.best(self.estimates))

    def suggests(self, target: float) -> bool:
        """Whether it is a round share of the first two models' incomes, or their mean."""
        most, limited = self.income(self.policy.unlimited), self.income(self.policy)
        natural = [k / 20 * income for k in range(1, 21) for income in (most, limited)]
        return any(math.isclose(target, own, rel_tol=1e-4) for own in (*natural, (most + limited) / 2))

    def safest(self, target: float, *, is_limited: bool = False, under: Estimates | None = None) -> Vector:
        policy = self.policy if is_limited else self.policy.unlimited
        x = policy.safest(under or self.estimates, target)
        assert x is not None
        return x

    @cached_property
    def portfolios(self) -> tuple[Vector, ...]:
        best = (policy.best(self.estimates) for policy in (self.policy.unlimited, self.policy))
        return *best, self.safest(self.target)
