"""The settings by which a method chooses its line search."""

from dataclasses import dataclass
from typing import Any, Literal

from reference.lines.bracketed import End, Goldstein, OnBracket, Parabola
from reference.lines.exact import Exact
from reference.lines.fletcher import Fletcher
from reference.lines.line import LineSearch
from reference.lines.simple import Backtracking, Fixed, Grid, Quadratic
from reference.methods import UNIVARIATE
from reference.settings import require
from reference.univariate.base import ScalarMethod, scalar_method

# These minimise to either side of t = 0, as a direct search needs.
Minimising = Literal[
    "exact",
    "parabola",
    "brent",
    "golden-section",
    "ternary",
    "fibonacci",
    "dichotomy",
    "passive-search",
    "scan",
    "scan-refine",
    "scan-explore",
    "quadratic-interpolation",
    "cubic-interpolation",
    "secant",
    "newton-1d",
]
Search = Literal[Minimising, "goldstein", "backtracking", "grid", "fletcher", "quadratic", "none"]


def minimising(name: str, stride: float, tolerance: float, end: End, *, tight: bool) -> LineSearch:
    if name in ("exact", "parabola"):
        return Exact() if name == "exact" else Parabola(stride)
    return OnBracket(_inner_method(name), stride, tolerance, end, tight)


def _inner_method(name: str) -> ScalarMethod[Any]:
    if name == "quadratic-interpolation":
        return scalar_method(name, points="bracket")
    return scalar_method(name) if name in UNIVARIATE else scalar_method("golden-section", ratio=2 / 3)


@dataclass(frozen=True)
class LineSettings:
    """`line_step` is the first stride of a bracket (0.1), the length of a grid (5) or the first trial (1)."""

    line_search: Search = "exact"
    line_step: float | None = None
    line_tolerance: float = 1e-8
    line_start: End = "left"
    line_shrink: float = 0.5
    line_points: int = 100
    m1: float | None = None
    m2: float = 0.75

    def __post_init__(self) -> None:
        require(self.line_step is None or self.line_step > 0, "line-step", "line-step > 0")
        require(self.line_tolerance > 0, "line-tolerance", "line-tolerance > 0")
        require(0 < self.line_shrink < 1, "line-shrink", "0 < line-shrink < 1")
        require(1 <= self.line_points <= 100_000, "line-points", "1 ≤ line-points ≤ 100000")
        require(self.m1 is None or 0 < self.m1 < 0.5, "m1", "0 < m1 < 0.5")
        require(0.5 < self.m2 < 1, "m2", "0.5 < m2 < 1")

    def search(self, first_trial: float = 1.0) -> LineSearch:
        match self.line_search:
            case "none":
                return Fixed(self.line_step or 1.0)
            case "quadratic":
                return Quadratic()
            case "backtracking":
                return Backtracking(self.line_step or 1.0, self.line_shrink, self.m1 or 1e-4)
            case "grid":
                return Grid(self.line_step or 5.0, self.line_points)
            case "fletcher":
                return Fletcher(self.line_step or first_trial)
            case "goldstein":
                return Goldstein(self.line_step or 0.1, self.m1 or 0.25, self.m2, self.line_start)
        stride = self.line_step or 0.1
        return minimising(self.line_search, stride, self.line_tolerance, self.line_start, tight=False)
