"""What the interval methods share: where they start, and how two probes cut an interval."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeVar

from reference.copying import changed
from reference.driver import drive
from reference.errors import ProblemError
from reference.problem import Problem
from reference.trace import Limits
from reference.univariate.base import Objective, ScalarMethod, ScalarState
from reference.univariate.expansion import BoxDaviesSwann, Walk

HALVINGS = 60

Side = Literal["left", "right"]
Answer = Literal["midpoint", "best"]


def interval_of(problem: Problem) -> tuple[float, float]:
    """The problem's interval, or else the one that Box–Davies–Swann finds from its start."""
    if problem.interval:
        return problem.interval
    if problem.start is None:
        raise ProblemError("this method needs an interval, or a start from which to find one")
    end = drive(BoxDaviesSwann(), problem, Limits(), Objective(problem)).states[-1]
    if not isinstance(end, Walk) or end.a is None or end.b is None:
        raise ProblemError("f keeps improving from this start, so no interval holds an optimum; give one")
    return _defined(problem, end.a, end.best), _defined(problem, end.b, end.best)


def _defined(problem: Problem, end: float, best: float) -> float:
    """An end that the walk put outside the domain of f comes back until it is inside, and still higher."""
    f, inner = Objective(problem), best
    for _ in range(HALVINGS):
        if not math.isnan(f(end)):
            break
        middle = (inner + end) / 2
        inner, end = (middle, end) if f(middle) < f(best) else (inner, middle)
    return end


@dataclass(frozen=True, kw_only=True)
class Section(ScalarState):
    """The interval after a cut, and the probes x1 ≤ x2 that decided the cut."""

    a: float
    b: float
    x1: float | None = None
    x2: float | None = None
    best: float | None = None

    COLUMNS = ("x1", "x2", "f1:x1", "f2:x2", "a", "b", "x", "f:x", "error")

    @property
    def survivor(self) -> float | None:
        """The probe that did not become an end."""
        if self.x1 is None or self.x2 is None:
            return None
        return self.x1 if abs(self.b - self.x2) < abs(self.a - self.x1) else self.x2

    def reusing(self, x1: float, x2: float) -> tuple[float, float]:
        """The new probes, with the survivor standing in for the one that it equals in exact arithmetic."""
        kept = self.survivor
        if kept is None:
            return x1, x2
        return (min(x1, kept), max(x1, kept)) if kept == self.x1 else (min(kept, x2), max(kept, x2))


S = TypeVar("S", bound=Section)


def narrowed(
    f: Objective, at: S, ends: tuple[float, float], probes: tuple[float, float], answer: Answer
) -> S:
    a, b = ends
    inside = [x for x in (at.best, *probes) if x is not None and a <= x <= b]
    best = min(inside, key=f, default=(a + b) / 2)
    x = best if answer == "best" else (a + b) / 2
    return changed(at, a=a, b=b, x1=probes[0], x2=probes[1], best=best, x=x, error=b - a)


class Cutting(ScalarMethod[S]):
    """Place two probes, and keep the part around the lower one."""

    tie: Side
    answer: Answer

    def step(self, f: Objective, at: S) -> S:
        x1, x2 = self._probes(at)
        ends = (at.a, x2) if self._keeps_left(f, at, x1, x2) else (x1, at.b)
        return narrowed(f, at, ends, (x1, x2), self.answer)

    @abstractmethod
    def _probes(self, at: S) -> tuple[float, float]: ...

    def _keeps_left(self, f: Objective, at: S, x1: float, x2: float) -> bool:
        return f.prefers(f(x1), f(x2), tie=self.tie == "left")


@dataclass(frozen=True, kw_only=True)
class Bracket(ScalarState):
    """An interval and the newest point of a method that interpolates."""

    a: float
    b: float

    COLUMNS: ClassVar[tuple[str, ...]] = ("a", "b", "x", "f:x", "error")


def by_slope(f: Objective, at: Bracket, x: float) -> Bracket:
    """Move to x the end whose slope has the same sign."""
    slope = f.slope(x)
    a, b = (x, at.b) if f.prefers(slope, 0.0) else (at.a, x)
    return Bracket(a=a, b=b, x=x, error=abs(slope))
