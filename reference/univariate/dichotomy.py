"""The three methods that go by the name of dichotomy."""

from dataclasses import dataclass, replace
from typing import Literal

from reference.errors import ProblemError
from reference.problem import Problem
from reference.settings import require
from reference.trace import DEFAULT_TOLERANCE, Limits
from reference.univariate.base import Objective
from reference.univariate.interval import Answer, Cutting, Section, Side, interval_of, narrowed


@dataclass(frozen=True, kw_only=True)
class Halving(Section):
    gap: float


@dataclass(frozen=True)
class Dichotomy(Cutting[Halving]):
    """Compare two probes `gap` apart around the midpoint (Kharchistov 4.2).

    `probes="quarters"` keeps the half around the best of the midpoint and the quarter points;
    `probes="slope"` halves by the sign of f′. The default gap is half the tolerance.
    """

    gap: float | None = None
    probes: Literal["close", "quarters", "slope"] = "close"
    cut_at: Literal["probe", "midpoint"] = "probe"
    tie: Side = "left"
    answer: Answer = "best"

    def __post_init__(self) -> None:
        require(self.gap is None or self.gap > 0, "gap", "gap > 0")

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Halving:
        a, b = interval_of(problem)
        gap = self.gap or min(limits.tolerance or DEFAULT_TOLERANCE, b - a) / 2
        if gap >= b - a:
            raise ProblemError("the gap is as wide as the interval; make it smaller")
        return Halving(a=a, b=b, x=(a + b) / 2, error=b - a, gap=gap)

    def step(self, f: Objective, at: Halving) -> Halving:
        middle = (at.a + at.b) / 2
        if self.probes == "quarters":
            return self._quartered(f, at, middle)
        if self.probes == "slope":
            ends = (middle, at.b) if f.prefers(f.slope(middle), 0.0) else (at.a, middle)
            return narrowed(f, at, ends, (middle, middle), self.answer)
        if self.cut_at == "probe":
            return super().step(f, at)
        probes = self._probes(at)
        ends = (at.a, middle) if self._keeps_left(f, at, *probes) else (middle, at.b)
        return narrowed(f, at, ends, probes, self.answer)

    def _probes(self, at: Halving) -> tuple[float, float]:
        middle = (at.a + at.b) / 2
        return middle - at.gap / 2, middle + at.gap / 2

    def _quartered(self, f: Objective, at: Halving, middle: float) -> Halving:
        x1, x2 = (at.a + middle) / 2, (middle + at.b) / 2
        if f.prefers(f(x1), f(middle)):
            ends = at.a, middle
        else:
            ends = (middle, at.b) if f.prefers(f(x2), f(middle)) else (x1, x2)
        return narrowed(f, replace(at, best=middle), ends, (x1, x2), self.answer)
