"""What the gradient methods share: their state, their error estimates, and a move along a direction."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from reference.derivatives.differences import Differenced, Scheme
from reference.lines.choice import LineSettings
from reference.lines.exact import Exact
from reference.lines.line import Line
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.settings import require
from reference.trace import Halt, Limits, Stop
from reference.vector import Iterate, Matrix, Vector, VectorMethod, VectorObjective, largest, norm, start_of

SAFEGUARDED = phrase(
    "From step {k} on, the safeguard changed steps that would have failed; safeguard=no runs the bare method."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Slope(Iterate):
    """The point reached by moving `step` along `d`, and the gradient `g` there."""

    g: Vector | None = None
    d: Vector | None = None
    step: float | None = None
    dx: Vector | None = None
    outcome: Phrase | None = None
    count: int = 0
    scale: float = 1.0  # of the tolerance
    earlier_g: Vector | None = None
    gamma: float | None = None
    inverse_hessian: Matrix | None = None
    damping: float | None = None
    radius: float | None = None
    next_radius: float | None = None
    evaluations: int | None = None

    COLUMNS: ClassVar[tuple[str, ...]] = (
        *("gamma", "damping", "radius", "d", "step", "x", "f:x", "g", "error", "outcome"),
    )
    EXTRAS = ("dx", "inverse_hessian", "evaluations")
    SIGNED = ("g", "inverse_hessian")

    @property
    def gradient(self) -> Vector:
        """Only a rejected trial has none."""
        assert self.g is not None
        return self.g


@dataclass(frozen=True)
class GradientMethod(VectorMethod[Slope]):
    error: Literal["gradient", "gradient-max", "step", "coordinates", "change", "relative-change"] = (
        "gradient"
    )
    relative_to_start: bool = False
    test: Literal["after-step", "before-step"] = "after-step"
    derivatives: Literal["exact", Scheme] = "exact"
    h: float = 1e-6

    def __post_init__(self) -> None:
        require(self.h > 0, "h", "h > 0")

    def objective(self, problem: Problem) -> VectorObjective:
        if self.derivatives == "exact":
            return VectorObjective(problem)
        return Differenced(problem, self.derivatives, self.h)

    def start(self, f: VectorObjective, problem: Problem, limits: Limits) -> Slope:
        return self.start_at(f, start_of(f, problem))

    def start_at(self, f: VectorObjective, x: Vector) -> Slope:
        g = f.gradient(x)
        error = {"gradient": norm(g), "gradient-max": largest(g)}.get(self.error)
        scale = 1 + (error or 0.0) if self.relative_to_start else 1.0
        return Slope(x=x, g=g, error=error, scale=scale, evaluations=f.evaluations)

    def step(self, f: VectorObjective, at: Slope) -> Slope:
        if not np.isfinite(at.gradient).all():
            raise Halt(Stop.SINGULAR)
        return self.move(f, at) if at.gradient.any() else self.moved(f, at, at.x)

    @abstractmethod
    def move(self, f: VectorObjective, at: Slope) -> Slope:
        """The step from a point whose gradient is not zero."""

    def stop(self, at: Slope, limits: Limits) -> Stop | None:
        return Stop.CONVERGED if at.error is not None and limits.met_by(at.error / at.scale) else None

    @property
    def may_stop_at_start(self) -> bool:
        return self.test == "before-step"

    def moved(self, f: VectorObjective, at: Slope, x: Vector, **fields: Any) -> Slope:
        f.require_value(x)
        g, change = f.gradient(x), abs(f(x) - f(at.x))
        error = {
            "gradient": norm(g),
            "gradient-max": largest(g),
            "step": norm(x - at.x),
            "coordinates": largest(x - at.x),
            "change": change,
            "relative-change": change / abs(f(at.x)) if f(at.x) else 1.0 if change else 0.0,
        }[self.error]
        carried: dict[str, Any] = {
            "count": at.count + 1,
            "scale": at.scale,
            "earlier_g": at.g,
            "evaluations": f.evaluations,
        }
        return Slope(x=x, g=g, dx=x - at.x, error=error, **carried | fields)


@dataclass(frozen=True)
class Descent(GradientMethod, LineSettings):
    """Move along `direction` as far as the line search says.

    The safeguard replaces a direction that is not downhill by the antigradient, and a step that does not
    lower f by the exact line minimum.
    """

    safeguard: bool = True

    def __post_init__(self) -> None:
        GradientMethod.__post_init__(self)
        LineSettings.__post_init__(self)

    @abstractmethod
    def direction(self, f: VectorObjective, at: Slope) -> tuple[Vector, dict[str, Any]]:
        """The direction, and what the next state is to show of it."""

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        d, shown = self.direction(f, at)
        if self.safeguard and not -math.inf < at.gradient @ d < 0:
            d, shown = -at.gradient, {"note": SAFEGUARDED}
        line = Line(f, at.x, d)
        t = self._length(line, at)
        if self.safeguard and self.line_search != "exact" and not line.change(t) < 0:
            t, shown = Exact()(line), shown | {"note": SAFEGUARDED}
        x = line.point(t)
        if self.safeguard and np.array_equal(x, at.x) and not np.array_equal(d, -at.gradient):
            d, shown = -at.gradient, {}
            x = at.x + (t := Exact()(Line(f, at.x, d))) * d
        return self.learnt(at, self.moved(f, at, x, d=d, step=t, **shown))

    def learnt(self, before: Slope, after: Slope) -> Slope:
        """`after`, with whatever the method keeps from this step."""
        return after

    def _length(self, line: Line, at: Slope) -> float:
        search = self.search(first_trial=1.0 if at.count else min(1.0, 1 / largest(at.gradient)))
        try:
            return search(line)
        except ZeroDivisionError:
            if self.safeguard:
                return 0.0
            raise


def is_restart(at: Slope, period: int) -> bool:
    return period > 0 and at.count % period == 0
