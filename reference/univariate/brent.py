"""Brent's bounded search, as MATLAB's fminbnd runs it."""

import math
import sys
from dataclasses import dataclass
from typing import Literal

from reference.copying import changed
from reference.problem import Problem
from reference.settings import require
from reference.trace import Limits, Stop
from reference.univariate.base import Objective, ScalarMethod
from reference.univariate.interval import Bracket, interval_of

GOLDEN_STEP = (3 - math.sqrt(5)) / 2
DEFAULT_TOLX = 1e-4


@dataclass(frozen=True, kw_only=True)
class Trials(Bracket):
    """`x` is the newest trial point; `best`, `second` and `third` carry the parabola."""

    best: float
    second: float
    third: float
    tolx: float
    move: float = 0.0
    earlier_move: float = 0.0
    procedure: Literal["initial", "golden", "parabolic"] = "initial"

    COLUMNS = ("x", "f:x", "procedure", "best", "a", "b", "error")

    @property
    def answer(self) -> float:
        return self.best


@dataclass(frozen=True)
class Brent(ScalarMethod[Trials]):
    """Parabolic steps where they are safe, golden ones otherwise (Piekarski 1.5).

    The tolerance is fminbnd's TolX, 1e-4 by default, and also sets the shortest step. The error is
    the distance from the best point to the farther end. Row k is evaluation k + 1.
    """

    relative: float = math.sqrt(sys.float_info.epsilon)

    def __post_init__(self) -> None:
        require(self.relative >= 0, "relative", "relative ≥ 0")

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Trials:
        a, b = interval_of(problem)
        x = a + GOLDEN_STEP * (b - a)
        tolx = limits.tolerance or DEFAULT_TOLX
        return Trials(a=a, b=b, x=x, best=x, second=x, third=x, tolx=tolx, error=b - x)

    def step(self, f: Objective, at: Trials) -> Trials:
        at = self._parabolic(f, at) or self._golden(at)
        x = at.best + (1 if at.move >= 0 else -1) * max(abs(at.move), self._shortest(at))
        at = self._ranked(f, at, x)
        return changed(at, x=x, error=max(at.best - at.a, at.b - at.best))

    def stop(self, at: Trials, limits: Limits) -> Stop | None:
        return Stop.CONVERGED if at.error is not None and at.error <= 2 * self._shortest(at) else None

    def _shortest(self, at: Trials) -> float:
        return self.relative * abs(at.best) + at.tolx / 3

    def _golden(self, at: Trials) -> Trials:
        span = (at.a if at.best >= (at.a + at.b) / 2 else at.b) - at.best
        return changed(at, move=GOLDEN_STEP * span, earlier_move=span, procedure="golden")

    def _parabolic(self, f: Objective, at: Trials) -> Trials | None:
        x, shortest = at.best, self._shortest(at)
        if abs(at.earlier_move) <= shortest:
            return None
        r = (x - at.second) * (f(x) - f(at.third))
        q = (x - at.third) * (f(x) - f(at.second))
        p = (x - at.third) * q - (x - at.second) * r
        p, q = (-p if q > r else p), 2 * abs(q - r)
        if not (abs(p) < abs(q * at.earlier_move / 2) and q * (at.a - x) < p < q * (at.b - x)):
            return None
        move = p / q
        if min(x + move - at.a, at.b - (x + move)) < 2 * shortest:
            move = shortest if x <= (at.a + at.b) / 2 else -shortest
        return changed(at, move=move, earlier_move=at.move, procedure="parabolic")

    def _ranked(self, f: Objective, at: Trials, x: float) -> Trials:
        if f.prefers(f(x), f(at.best), tie=True):
            a, b = (at.best, at.b) if x >= at.best else (at.a, at.best)
            return changed(at, a=a, b=b, best=x, second=at.best, third=at.second)
        at = changed(at, a=x) if x < at.best else changed(at, b=x)
        if f(x) <= f(at.second) or at.second == at.best:
            return changed(at, second=x, third=at.second)
        if f(x) <= f(at.third) or at.third in (at.best, at.second):
            return changed(at, third=x)
        return at
