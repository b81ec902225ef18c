"""Find an interval around a minimum by walking with growing steps."""

from dataclasses import dataclass, replace
from typing import Literal

from reference.problem import Objective, Problem
from reference.settings import require
from reference.trace import Halt, Limits, Method, State, Stop

ENDLESS = 1e30


@dataclass(frozen=True, kw_only=True)
class Walk(State):
    """`x` is the newest trial point; `a` and `b` are empty until they are found."""

    origin: float
    best: float
    front: float  # the last point of this walk that was downhill
    behind: float | None = None
    direction: int = 1
    strides: int = 0
    a: float | None = None
    b: float | None = None

    COLUMNS = ("x", "f:x", "a", "b", "error")

    @property
    def answer(self) -> float:
        return self.best


@dataclass(frozen=True)
class Bracketing(Method[Walk]):
    step_size: float = 1.0
    factor: float = 2.0

    def __post_init__(self) -> None:
        require(self.step_size > 0, "step-size", "step-size > 0")
        require(self.factor > 1, "factor", "factor > 1")

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Walk:
        x = problem.start[0] if problem.start else sum(problem.interval or (0.0,)) / 2
        return Walk(x=x, origin=x, best=x, front=x)

    def stop(self, at: Walk, limits: Limits) -> Stop | None:
        return None if at.error is None else Stop.CONVERGED

    def _trial(self, at: Walk, anchor: float) -> float:
        if at.error is not None:
            raise Halt(Stop.CONVERGED)
        stride = self.step_size * self.factor**at.strides
        if stride > ENDLESS:
            raise Halt(Stop.UNBOUNDED)
        return anchor + at.direction * stride

    @staticmethod
    def _onward(f: Objective, at: Walk, x: float) -> Walk:
        best = x if f(x) < f(at.best) else at.best
        return replace(at, x=x, best=best, front=x, behind=at.front, strides=at.strides + 1)

    @staticmethod
    def _turned(at: Walk, x: float) -> Walk:
        return replace(at, x=x, b=x, front=at.origin, behind=x, direction=-1, strides=0)

    @staticmethod
    def _closed(at: Walk, x: float, other_end: float) -> Walk:
        a, b = sorted((x, other_end))
        return replace(at, x=x, a=a, b=b, error=b - a)


@dataclass(frozen=True)
class Expansion(Bracketing):
    """Trial points lie `step_size` times a power of `factor` from the start (Piekarski 1.2.1)."""

    def step(self, f: Objective, at: Walk) -> Walk:
        x = self._trial(at, at.origin)
        if f.prefers(f(x), f(at.front)):
            return self._onward(f, at, x)
        if at.behind is not None:
            return self._closed(at, x, at.behind)
        return self._turned(at, x) if f.prefers(f(at.front), f(x)) else self._closed(at, x, at.front)


@dataclass(frozen=True)
class BoxDaviesSwann(Bracketing):
    """Walk right and then left from the start, doubling the step, until f stops falling (Piekarski 1.2.1).

    `ends="tight"` is Swann's own form: one walk downhill, whose last three points give the interval.
    """

    step_size: float = 0.5
    ends: Literal["both-walks", "tight"] = "both-walks"
    measured_from: Literal["last-point", "start"] = "last-point"

    def step(self, f: Objective, at: Walk) -> Walk:
        x = self._trial(at, at.front if self.measured_from == "last-point" else at.origin)
        if f.prefers(f(x), f(at.front)):
            return self._onward(f, at, x)
        if self.ends == "tight" and at.behind is not None:
            return self._closed(at, x, at.behind)
        return self._turned(at, x) if at.b is None else self._closed(at, x, at.b)
