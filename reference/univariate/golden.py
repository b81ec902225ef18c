"""Golden section."""

import math
from dataclasses import dataclass
from typing import Literal

from reference.problem import Problem
from reference.settings import require
from reference.trace import Limits
from reference.univariate.base import Objective
from reference.univariate.interval import Answer, Cutting, Section, Side, interval_of


@dataclass(frozen=True)
class GoldenSection(Cutting[Section]):
    """Cut the interval at `ratio` of its length (Piekarski 1.3.1); the error is its full width.

    Kharchistov 4.2 is `ratio=0.618, probes="reuse", answer="best"`. The ways to place the probes
    differ only when the ratio is rounded.
    """

    ratio: float = (math.sqrt(5) - 1) / 2
    probes: Literal["recompute", "reuse", "mirror"] = "recompute"
    tie: Side = "left"
    answer: Answer = "midpoint"

    def __post_init__(self) -> None:
        require(0.5 < self.ratio < 1, "ratio", "0.5 < ratio < 1")

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Section:
        a, b = interval_of(problem)
        return Section(a=a, b=b, x=(a + b) / 2, error=b - a)

    def _probes(self, at: Section) -> tuple[float, float]:
        reach = self.ratio * (at.b - at.a)
        x1, x2 = at.b - reach, at.a + reach
        if self.probes == "reuse":
            x1, x2 = at.reusing(x1, x2)
        elif self.probes == "mirror" and at.survivor is not None:
            x1, x2 = sorted((at.survivor, at.a + at.b - at.survivor))
        return x1, x2
