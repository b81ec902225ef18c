"""Fibonacci search."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from reference.copying import changed
from reference.errors import ProblemError
from reference.problem import Problem
from reference.settings import require
from reference.trace import DEFAULT_TOLERANCE, Halt, Limits, Stop
from reference.univariate.base import Objective
from reference.univariate.interval import Answer, Cutting, Section, Side, interval_of

MAX_EVALUATIONS = 1_000


@cache
def fibonacci(n: int) -> int:
    """F(0) = F(1) = 1."""
    current, following = 1, 1
    for _ in range(n):
        current, following = following, current + following
    return current


@dataclass(frozen=True, kw_only=True)
class Countdown(Section):
    remaining: int  # the index of the Fibonacci number that the interval stands for
    gap: float


@dataclass(frozen=True)
class Fibonacci(Cutting[Countdown]):
    """The shortest final interval for a set number of evaluations (Kharchistov 4.2).

    `gap` parts the last two probes. It enters every step, or with `gap_in="last-step"` only that one.
    Without `evaluations`, their number comes from the tolerance or the iterations. The ways to place
    the new probe differ only in rounded work.
    """

    evaluations: int | None = None
    gap: float | None = None
    gap_in: Literal["every-step", "last-step"] = "every-step"
    tie: Side = "left"
    answer: Answer = "best"
    probes: Literal["reuse", "mirror"] = "reuse"

    def __post_init__(self) -> None:
        require(self.gap is None or self.gap >= 0, "gap", "gap ≥ 0")

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Countdown:
        a, b = interval_of(problem)
        n = self._planned(b - a, limits)
        require(2 <= n <= MAX_EVALUATIONS, "evaluations", f"2 ≤ evaluations ≤ {MAX_EVALUATIONS}")
        gap = (b - a) / fibonacci(n) / 100 if self.gap is None else self.gap
        if gap >= (b - a) / fibonacci(n + 1 if self.gap_in == "every-step" else n):
            raise ProblemError("the gap is too wide for this many evaluations; make either smaller")
        return Countdown(a=a, b=b, x=(a + b) / 2, error=b - a, remaining=n, gap=gap)

    def step(self, f: Objective, at: Countdown) -> Countdown:
        if at.remaining < 2:
            raise Halt(Stop.CONVERGED)
        return changed(super().step(f, at), remaining=at.remaining - 1)

    def _probes(self, at: Countdown) -> tuple[float, float]:
        m, length = at.remaining, at.b - at.a
        shift = (-1) ** m * at.gap if self.gap_in == "every-step" else 0.0
        x1 = at.a + (fibonacci(m - 2) * length - shift) / fibonacci(m)
        x2 = at.a + (fibonacci(m - 1) * length + shift) / fibonacci(m)
        if m == 2 and self.gap_in == "last-step":
            x2 = x1 + at.gap
        elif self.probes == "mirror" and at.survivor is not None:
            x1, x2 = sorted((at.survivor, at.a + at.b - at.survivor))
        else:
            x1, x2 = at.reusing(x1, x2)
        return x1, x2

    def stop(self, at: Countdown, limits: Limits) -> Stop | None:
        if at.remaining > 1:
            return None
        return Stop.CONVERGED if limits.tolerance is None or limits.met_by(at.error) else Stop.ITERATION_LIMIT

    def _planned(self, length: float, limits: Limits) -> int:
        if self.evaluations is not None:
            return self.evaluations
        most = (
            MAX_EVALUATIONS
            if limits.iterations is None
            else min(max(2, limits.iterations + 1), MAX_EVALUATIONS)
        )
        if limits.tolerance is None and limits.iterations is not None:
            return most
        tolerance = limits.tolerance or DEFAULT_TOLERANCE
        for n in range(2, most):
            share = length / fibonacci(n)
            if share + (share / 100 if self.gap is None else self.gap) <= tolerance:
                return n
        return most
