"""What the one-variable methods share: their objective, their state and their family."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from reference.methods import kind_of
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.trace import FAR_AWAY, Iterative, State, Stop


class Objective:
    """The function to minimise: f, or −f for a maximum.

    Values are remembered, so a method asks again instead of carrying them, and `evaluations` counts
    distinct points. Every decision between two values goes through `prefers`, so a subclass can
    tip near ties.
    """

    def __init__(self, problem: Problem) -> None:
        self.formula = problem.f
        self.sign = -1.0 if problem.maximize else 1.0
        self._values: dict[float, float] = {}

    def __call__(self, x: float) -> float:
        if x not in self._values:
            self._values[x] = self.value(x)
        return self._values[x]

    @property
    def evaluations(self) -> int:
        return len(self._values)

    def value(self, x: float) -> float:
        """The value without counting it."""
        return self.sign * self.formula(x)

    def slope(self, x: float) -> float:
        return self.sign * self.formula._first(x)

    def curvature(self, x: float) -> float:
        return self.sign * self.formula._first._first(x)

    def prefers(self, first: float, second: float, *, tie: bool = False) -> bool:
        """Whether the first value is the lower one. An undefined value loses to any other."""
        if first == second:
            return tie
        return first < second or (math.isnan(second) and not math.isnan(first))


@dataclass(frozen=True, kw_only=True)
class ScalarState(State):
    x: float

    @property
    def answer(self) -> float:
        return self.x

    @property
    def fingerprint(self) -> Hashable:
        return self

    @property
    def breakdown(self) -> Stop | None:
        if math.isnan(self.x) or math.isnan(self.error or 0.0):
            return Stop.SINGULAR
        return Stop.DIVERGED if abs(self.x) > FAR_AWAY else None


S = TypeVar("S", bound=ScalarState)


class ScalarMethod(Iterative[Objective, S]):
    NEEDS: ClassVar[str] = "interval"  # or "start"; the one stands in for the other

    def objection(self, problem: Problem) -> Phrase | None:
        if problem.is_constrained:
            return phrase("this method takes no constraints")
        if len(problem.f.variables) > 1:
            return phrase("this method takes a formula in one variable")
        return None

    def ignored(self, problem: Problem) -> tuple[str, ...]:
        other = "start" if self.NEEDS == "interval" else "interval"
        return (other,) if getattr(problem, self.NEEDS) else ()

    def objective(self, problem: Problem) -> Objective:
        return Objective(problem)


def scalar_method(name: str, **settings: Any) -> ScalarMethod[Any]:
    method = kind_of(name)(**settings)
    assert isinstance(method, ScalarMethod)
    return method
