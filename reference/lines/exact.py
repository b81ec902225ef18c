"""The exact line minimum."""

import math
from dataclasses import dataclass

from reference.lines.line import Line
from reference.trace import Halt, Stop
from reference.vector import ROUNDING, norm

ENDLESS = 1e30
FLAT = 1e-12  # of the slope at the start
MOST_STEPS = 200
STRIDE, NEAR_STRIDES = 0.15, 12


@dataclass(frozen=True)
class Exact:
    """The first minimum that a walk downhill meets, up to `limit`.

    It is found as a root of φ′, which keeps every digit.
    """

    limit: float = math.inf

    def __call__(self, line: Line) -> float:
        slope = line.slope(0.0)
        if slope > 0:
            return -self(Line(line.f, line.x, -line.d))
        if not slope < 0:
            return 0.0
        low, high = (0.0, slope), min(1.0, 1 / norm(line.d), self.limit)
        high = max(high, min(4 * line.resolution, self.limit))
        while not _is_past(line, low[0], high, end_slope := line.slope(high)):
            if high >= self.limit:
                return high
            if high * norm(line.d) > ENDLESS or line(high) < -(ENDLESS**5):
                raise Halt(Stop.UNBOUNDED)
            low, high = (high, end_slope), min(_next_trial(line, high), self.limit)
        return _root(line, low, (high, end_slope), -FLAT * slope)


def _next_trial(line: Line, t: float) -> float:
    """Doubling, but on the scale of the point itself in short strides, so as not to leap a valley."""
    stride = STRIDE * (1 + norm(line.x)) / norm(line.d)
    return t + min(t, stride) if t < NEAR_STRIDES * stride else 2 * t


def _is_past(line: Line, low: float, t: float, slope: float) -> bool:
    return not slope < 0 or _rose(line, low, t)


def _rose(line: Line, low: float, t: float) -> bool:
    return line(t) > line(low) + ROUNDING * max(1.0, abs(line(low)))


def _root(line: Line, low: tuple[float, float], high: tuple[float, float], flat: float) -> float:
    """Secant steps on (t, φ′) pairs, with a halving wherever they leave the bracket or dawdle."""
    (a, _), (b, _), older, newer = low, high, low, high
    widths = [math.inf] * 3
    for _ in range(MOST_STEPS):
        if abs(newer[1]) <= flat and not _rose(line, a, newer[0]):
            return newer[0]
        rise = newer[1] - older[1]
        t = newer[0] - newer[1] * (newer[0] - older[0]) / rise if rise else math.nan
        if abs(t - newer[0]) <= line.resolution and math.isfinite(rise) and not _rose(line, a, newer[0]):
            if abs(newer[0] - older[0]) <= 1e-3 * newer[0]:
                return newer[0]
            t = math.nan
        if not a < t < b or b - a > widths[-3] / 2:
            t = (a + b) / 2
        if b - a <= line.resolution or not a < t < b:
            break
        widths.append(b - a)
        older, newer = newer, (t, line.slope(t))
        a, b = (a, t) if _is_past(line, a, *newer) else (t, b)
    return a
