"""What is to be solved, and the objective as a method sees it."""

import math
from dataclasses import dataclass

from reference.errors import ProblemError
from reference.formula import Formula


@dataclass(frozen=True)
class Problem:
    f: Formula
    interval: tuple[float, float] | None = None
    start: tuple[float, ...] | None = None
    maximize: bool = False

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (*(self.interval or ()), *(self.start or ())))):
            raise ProblemError("the interval and the start must be finite numbers")
        if self.interval and not self.interval[0] < self.interval[1]:
            raise ProblemError(
                "the interval's left end must be below its right end; give it as A B with A < B"
            )
        if self.start is not None and len(self.start) != len(self.f.variables):
            raise ProblemError(
                "the start must have one number for each variable of the formula: {variables}",
                variables=", ".join(self.f.variables),
            )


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
        return self.sign * self.formula.derivative()(x)

    def curvature(self, x: float) -> float:
        return self.sign * self.formula.derivative().derivative()(x)

    def prefers(self, first: float, second: float, *, tie: bool = False) -> bool:
        """Whether the first value is the lower one. An undefined value loses to any other."""
        if first == second:
            return tie
        return first < second or (math.isnan(second) and not math.isnan(first))
