"""Line searches that bracket the minimum first."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from reference.driver import drive
from reference.lines.line import ALONG, Line
from reference.problem import Problem
from reference.trace import Halt, Limits, Stop
from reference.univariate.base import ScalarMethod

MOST_STEPS = 100
ENDLESS = 1e30

End = Literal["left", "right", "middle", "zero"]


def walk(line: Line, stride: float) -> tuple[float, float, float]:
    """Box–Davies–Swann to one side: the last three points, of which the last is the first not lower."""
    behind, front = -stride, 0.0
    while line(front + stride) < line(front):
        behind, front, stride = front, front + stride, 2 * stride
        if abs(stride) > ENDLESS or line(front) < -(ENDLESS**5):
            raise Halt(Stop.UNBOUNDED)
    return behind, front, front + stride


def bracket(line: Line, stride: float) -> tuple[float, float]:
    """Piekarski's: a walk to each side, neither end tightened."""
    return walk(line, -stride)[2], walk(line, stride)[2]


def tight_bracket(line: Line, stride: float) -> tuple[float, float, float]:
    """Three points in order, the middle one lowest."""
    a, c, b = sorted(walk(line, stride if line(stride) < line(0.0) else -stride))
    return a, c, b


def _first_trial(ends: tuple[float, float], end: End) -> float:
    return {"left": ends[0], "right": ends[1], "middle": sum(ends) / 2, "zero": 0.0}[end]


@dataclass(frozen=True)
class OnBracket:
    """A one-variable method on a bracket around t = 0. Newton's starts from the bracket's `end`."""

    method: ScalarMethod[Any]
    stride: float
    tolerance: float
    end: End = "left"
    tight: bool = False
    most_steps: int = MOST_STEPS

    def __call__(self, line: Line) -> float:
        ends = tight_bracket(line, self.stride)[::2] if self.tight else bracket(line, self.stride)
        problem = Problem(ALONG.f, ends, (_first_trial(ends, self.end),))
        limits = Limits(self.most_steps, self.tolerance)
        return drive(self.method, problem, limits, line).states[-1].answer  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Goldstein:
    """Newton steps from an end of the bracket until the two-sided Goldstein test holds (Piekarski, task 2.2).

    Newton may never pass the test, and the book is silent on that. The step is then found by halving.
    """

    stride: float
    m1: float
    m2: float
    end: End = "left"
    most_steps: int = MOST_STEPS

    def __call__(self, line: Line) -> float:
        ends = bracket(line, self.stride)
        t = _first_trial(ends, self.end)
        for _ in range(self.most_steps):
            curvature = line.curvature(t)
            before, t = t, t - line.slope(t) / curvature if curvature else math.nan
            if not math.isfinite(t) or t == before:
                break
            if self._misses(line, t) == 0:
                return t
        return self.failed(line, ends, t)

    def failed(self, line: Line, ends: tuple[float, float], last: float) -> float:
        return self._halved(line, ends[1] if line.slope(0.0) < 0 else ends[0])

    def _misses(self, line: Line, t: float) -> int:
        """1 for a step too long, −1 for one too short."""
        promised, change = t * line.slope(0.0), line.change(t)
        return 1 if not change <= self.m1 * promised else -1 if change < self.m2 * promised else 0

    def _halved(self, line: Line, long: float) -> float:
        short = 0.0
        for _ in range(MOST_STEPS):
            t = (short + long) / 2
            if not (miss := self._misses(line, t)):
                return t
            short, long = (short, t) if miss > 0 else (t, long)
        return short


@dataclass(frozen=True)
class Parabola:
    """Davies, Swann and Campey's: double the step while f falls, then fit one parabola (Gawrylczyk)."""

    stride: float

    def __call__(self, line: Line) -> float:
        a, c, b = tight_bracket(line, self.stride)
        if c != 0:  # halving the last stride gives four points evenly spaced
            points = sorted((a, c, b, (c + (a if c - a > b - c else b)) / 2))
            a, c, b = points[:3] if line(points[1]) <= line(points[2]) else points[1:]
        left, right = (c - a) * (line(c) - line(b)), (c - b) * (line(c) - line(a))
        if left == right or not math.isfinite(left - right):
            return c
        vertex = c - ((c - a) * left - (c - b) * right) / (left - right) / 2
        return vertex if line(vertex) <= line(c) else c
