"""Fletcher's line search, as MATLAB's fminunc runs it."""

import math
from dataclasses import dataclass

from reference.lines.line import Line
from reference.trace import Halt, Stop
from reference.vector import norm

RHO, SIGMA, TAU1, TAU2, TAU3 = 0.01, 0.9, 9.0, 0.1, 0.5
MOST_STEPS = 100
ENDLESS = 1e30


@dataclass(frozen=True)
class Fletcher:
    """Bracket a step that meets the strong Wolfe conditions, then section the bracket by cubics."""

    length: float

    def __call__(self, line: Line) -> float:
        before, t = 0.0, self.length
        while not _overshoots(line, before, t):
            if _is_flat(line, t):
                return t
            if line.slope(t) >= 0:
                return _sectioned(line, t, before)
            if t * norm(line.d) > ENDLESS:
                raise Halt(Stop.UNBOUNDED)
            before, t = t, _cubic_minimum(line, before, t, 2 * t - before, t + TAU1 * (t - before))
        return _sectioned(line, before, t)


def _overshoots(line: Line, best: float, t: float) -> bool:
    return not line.change(t) <= RHO * t * line.slope(0.0) or line.change(t) >= line.change(best)


def _is_flat(line: Line, t: float) -> bool:
    return abs(line.slope(t)) <= -SIGMA * line.slope(0.0)


def _sectioned(line: Line, a: float, b: float) -> float:
    for _ in range(MOST_STEPS):
        t = _cubic_minimum(line, a, b, a + TAU2 * (b - a), b - TAU3 * (b - a))
        if _overshoots(line, a, t):
            b = t
        elif _is_flat(line, t):
            return t
        else:
            a, b = t, a if (b - a) * line.slope(t) >= 0 else b
    return a


def _cubic_minimum(line: Line, a: float, b: float, near: float, far: float) -> float:
    """Where, between `near` and `far`, the cubic that matches φ and φ′ at a and b is lowest."""
    rise, start, end = line(b) - line(a), line.slope(a) * (b - a), line.slope(b) * (b - a)
    square, cube = 3 * rise - 2 * start - end, start + end - 2 * rise
    discriminant = square * square - 3 * cube * start
    if a == b or not math.isfinite(discriminant):
        return near
    shares = [(near - a) / (b - a), (far - a) / (b - a)]
    if discriminant >= 0 and (divisor := square + math.sqrt(discriminant)):
        shares += [z for z in [-start / divisor] if shares[0] < z < shares[1]]
    return a + (b - a) * min(shares, key=lambda z: ((cube * z + square) * z + start) * z)
