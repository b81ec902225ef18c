"""Find an interval around a minimum by walking with growing steps."""

from dataclasses import dataclass
from typing import Literal

from reference.copying import changed
from reference.problem import Problem
from reference.settings import require
from reference.trace import Halt, Limits, Stop
from reference.univariate.base import Objective, ScalarMethod, ScalarState

ENDLESS = 1e30


@dataclass(frozen=True, kw_only=True)
class Walk(ScalarState):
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
class Bracketing(ScalarMethod[Walk]):
    step_size: float = 1.0
    factor: float = 2.0
    measured_from: Literal["start", "last-point"] = "start"
    first: Literal["rightwards", "leftwards"] = "rightwards"

    NEEDS = "start"

    def __post_init__(self) -> None:
        require(self.step_size > 0, "step-size", "step-size > 0")
        require(self.factor > 1, "factor", "factor > 1")

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Walk:
        x = problem.start[0] if problem.start else sum(problem.interval or (0.0,)) / 2
        return Walk(x=x, origin=x, best=x, front=x, direction=1 if self.first == "rightwards" else -1)

    def stop(self, at: Walk, limits: Limits) -> Stop | None:
        return None if at.error is None else Stop.CONVERGED

    def _trial(self, at: Walk) -> float:
        if at.error is not None:
            raise Halt(Stop.CONVERGED)
        stride = self.step_size * self.factor**at.strides
        if stride > ENDLESS:
            raise Halt(Stop.UNBOUNDED)
        return (at.origin if self.measured_from == "start" else at.front) + at.direction * stride

    def _is_downhill(self, f: Objective, at: Walk, x: float) -> bool:
        return f.prefers(f(x), f(at.front))


def _onward(f: Objective, at: Walk, x: float) -> Walk:
    best = x if f(x) < f(at.best) else at.best
    return changed(at, x=x, best=best, front=x, behind=at.front, strides=at.strides + 1)


def _turned(at: Walk, x: float) -> Walk:
    a, b = (None, x) if at.direction > 0 else (x, None)
    return changed(at, x=x, a=a, b=b, front=at.origin, behind=x, direction=-at.direction, strides=0)


def _closed(at: Walk, x: float, other_end: float) -> Walk:
    a, b = sorted((x, other_end))
    return changed(at, x=x, a=a, b=b, error=b - a)


@dataclass(frozen=True)
class Expansion(Bracketing):
    """Trial points lie `step_size` times a power of `factor` from the start (Piekarski 1.2.1)."""

    def step(self, f: Objective, at: Walk) -> Walk:
        x = self._trial(at)
        if self._is_downhill(f, at, x):
            return _onward(f, at, x)
        if at.behind is not None:
            return _closed(at, x, at.behind)
        return _turned(at, x) if f.prefers(f(at.front), f(x)) else _closed(at, x, at.front)


@dataclass(frozen=True)
class BoxDaviesSwann(Bracketing):
    """Walk right and then left from the start, doubling the step, until f stops falling (Piekarski 1.2.1).

    `ends="tight"` takes one walk downhill, whose last three points give the interval. "swann" does the
    same, but always tries both neighbours of the start first.
    """

    step_size: float = 0.5
    measured_from: Literal["start", "last-point"] = "last-point"
    ends: Literal["both-walks", "tight", "swann"] = "both-walks"

    def step(self, f: Objective, at: Walk) -> Walk:
        x, found = self._trial(at), at.b if at.a is None else at.a
        if self.ends == "swann" and found is None and at.strides == 1 and at.x == at.front:
            return changed(at, x=2 * at.origin - at.front)
        if self._is_downhill(f, at, x):
            return _onward(f, at, x)
        if self.ends != "both-walks" and at.behind is not None:
            return _closed(at, x, at.behind)
        return _turned(at, x) if found is None else _closed(at, x, found)
