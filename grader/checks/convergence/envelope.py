"""What reruns under rounding noise allow for one row. Where they all agree, that is a single answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from grader.checks.convergence.reruns import NOISY_HORIZON, Course

SEEDS = 16
# Sixteen samples do not show the rarest roundings, so what they span is widened by this many spans.
WIDENING = 2


def widened(values: Sequence[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    margin = WIDENING * (high - low) if math.isfinite(high) else 0.0
    return low - margin, high + margin


@dataclass(frozen=True)
class Envelope:
    courses: tuple[Course, ...]  # the one without noise first
    tolerance: float

    def _errors(self, steps: int) -> tuple[float, float]:
        """A run that has ended stays at its last point."""
        return widened([course[min(steps, len(course) - 1)].error for course in self.courses])

    def _may_last(self, steps: int) -> bool:
        return all(self._errors(earlier)[1] > self.tolerance for earlier in range(steps))

    def allows_stop(self, steps: int) -> bool:
        plain = next((k for k, point in enumerate(self.courses[0]) if point.error <= self.tolerance), 0)
        longest = max(NOISY_HORIZON, plain + 1)
        return 0 <= steps <= longest and self._errors(steps)[0] <= self.tolerance and self._may_last(steps)

    def allows_never(self) -> bool:
        return any(all(point.error > self.tolerance for point in course) for course in self.courses)

    def x_range(self, steps: int) -> tuple[float, float]:
        return widened([course[min(steps, len(course) - 1)].x for course in self.courses])
