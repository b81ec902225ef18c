"""The objective as other honest programs would compute it."""

import math
import random
from dataclasses import dataclass

from grader.language import Text, tr
from reference.problem import Problem
from reference.univariate.base import Objective

NOISE_ULPS = 2


class Noisy(Objective):
    """Off by a rounding error, as when the same formula is evaluated in another order."""

    def __init__(self, problem: Problem, seed: int) -> None:
        super().__init__(problem)
        self._random = random.Random(seed)

    def _error(self, rounding: float) -> float:
        return NOISE_ULPS * rounding * (2 * self._random.random() - 1)

    def value(self, x: float) -> float:
        return super().value(x) + self._error(self.formula.rounding(x))

    def slope(self, x: float) -> float:
        return super().slope(x) + self._error(self.formula.derivative().rounding(x))


@dataclass(frozen=True)
class Differences:
    central: bool
    h: float

    @property
    def is_noisy(self) -> bool:
        """Whether a second difference is so much rounding that no rerun could repeat it."""
        return self.h < 1e-4

    @property
    def remark(self) -> Text:
        if self.central:
            return tr("derivatives by central differences, h = {h}", h=self.h)
        return tr("derivatives by forward differences, h = {h}", h=self.h)


USUAL_DIFFERENCES = (
    *(Differences(True, h) for h in (1e-3, 1e-4, 1e-5, 1e-6)),
    *(Differences(False, h) for h in (1e-4, 1e-5, 1e-6)),
)


class Differenced(Objective):
    """With finite differences of `exact` in place of its derivatives."""

    def __init__(self, problem: Problem, exact: Objective, differences: Differences) -> None:
        super().__init__(problem)
        self._f, self._differences = exact.value, differences

    def slope(self, x: float) -> float:
        h = self._differences.h
        if self._differences.central:
            return (self._f(x + h) - self._f(x - h)) / (2 * h)
        return (self._f(x + h) - self._f(x)) / h

    def curvature(self, x: float) -> float:
        h = self._differences.h
        middle = x if self._differences.central else x + h
        return (self._f(middle + h) - 2 * self._f(middle) + self._f(middle - h)) / h**2


class Rounded(Objective):
    """With every value written down to `decimals` before it is used, as in work by hand."""

    def __init__(self, problem: Problem, decimals: int) -> None:
        super().__init__(problem)
        self._decimals = decimals

    def value(self, x: float) -> float:
        return round(super().value(x), self._decimals)

    def slope(self, x: float) -> float:
        return round(super().slope(x), self._decimals)

    def curvature(self, x: float) -> float:
        return round(super().curvature(x), self._decimals)


class Tipped(Objective):
    """`inner`, except that values within `band` of each other compare as `answer`."""

    def __init__(self, problem: Problem, inner: Objective, band: float, answer: bool | None) -> None:
        super().__init__(problem)
        self._inner, self._band, self._answer = inner, band, answer
        self.decisions: list[bool] = []
        self.met_tie = False

    def value(self, x: float) -> float:
        return self._inner(x)

    def slope(self, x: float) -> float:
        return self._inner.slope(x)

    def curvature(self, x: float) -> float:
        return self._inner.curvature(x)

    def prefers(self, first: float, second: float, *, tie: bool = False) -> bool:
        near = abs(first - second) <= self._band
        self.met_tie |= near
        tipped = near and self._answer is not None
        self.decisions.append(bool(self._answer) if tipped else self._inner.prefers(first, second, tie=tie))
        return self.decisions[-1]


def tie_band(problem: Problem, x: float) -> float:
    """How far apart two values of f near x can be from rounding alone, however f was written."""
    rounding = problem.f.rounding(x)
    return 4 * NOISE_ULPS * max(rounding if math.isfinite(rounding) else 0.0, math.ulp(1.0))
