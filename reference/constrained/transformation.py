"""Removing bounds by a change of variables."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from reference.constrained.inner import InnerSettings
from reference.driver import advance
from reference.phrase import Phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.stochastic.base import bounds_only, centre_of
from reference.trace import Iterative, Limits, Stop
from reference.vector import Iterate, Matrix, Vector, VectorObjective, defined, has_no_bottom

NUDGE = 0.1  # in y


class Transformed(VectorObjective):
    """f(x(y)), where x is a + (b − a)·sin²y between two bounds, a + y² or b − y² beside one, and else y."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.f = f = ConstrainedObjective(problem)
        low, high = np.isfinite(f.lower), np.isfinite(f.upper)
        self._closed, self.is_bounded = low & high, low | high
        self._base = np.where(low, f.lower, np.where(high, f.upper, 0.0))
        self._scale = np.where(self._closed, f.upper - f.lower, np.where(high, -1.0, 1.0))

    def _shaped(self, closed: Vector, one_sided: Vector | float, free: Vector | float) -> Vector:
        return self._scale * np.where(self._closed, closed, np.where(self.is_bounded, one_sided, free))

    def point(self, y: Vector) -> Vector:
        return self._base + self._shaped(np.sin(y) ** 2, y**2, y)

    def preimage(self, x: Vector) -> Vector:
        """Kept off the bounds, where the gradient in y vanishes whatever f does."""
        share = (x - self._base) / np.where(self._scale == 0, 1.0, self._scale)
        root = np.sqrt(np.abs(share))
        y = np.where(self._closed, np.arcsin(np.minimum(root, 1.0)), np.where(self.is_bounded, root, x))
        y = np.where(self.is_bounded & (share == 0), NUDGE, y)
        return np.where(self._closed & (share == 1), np.pi / 2 - NUDGE, y)

    def value(self, x: Vector) -> float:
        return self.f.value(self.point(x))

    def gradient(self, x: Vector) -> Vector:
        return self.f.gradient(self.point(x)) * self._shaped(np.sin(2 * x), 2 * x, 1.0)

    def hessian(self, x: Vector) -> Matrix:
        slopes, bends = self._shaped(np.sin(2 * x), 2 * x, 1.0), self._shaped(2 * np.cos(2 * x), 2.0, 0.0)
        point = self.point(x)
        return np.asarray(
            self.f.hessian(point) * np.outer(slopes, slopes) + np.diag(self.f.gradient(point) * bends)
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Image(Iterate):
    inner: Iterate = field(repr=False)

    COLUMNS = ("y", "x", "f:x", "error")

    @property
    def y(self) -> Vector:
        return self.inner.x

    @property
    def fingerprint(self) -> Hashable:
        return self.inner.fingerprint


@dataclass(frozen=True)
class VariableTransformation(InnerSettings, Iterative[Transformed, Image]):
    """Run an unconstrained method in variables y that cannot break the bounds; the error is that method's.

    Piekarski only names it, so these are Box's textbook substitutions.
    """

    def objection(self, problem: Problem) -> Phrase | None:
        return bounds_only(problem)

    def objective(self, problem: Problem) -> Transformed:
        return Transformed(problem)

    def start(self, f: Transformed, problem: Problem, limits: Limits) -> Image:
        y = f.preimage(centre_of(f.f, problem))
        defined(f.f, f.point(y))
        return _image(f, self.inner_method().start(f, Problem(problem.f, start=y.tolist()), limits))

    def step(self, f: Transformed, at: Image) -> Image:
        return _image(f, advance(self.inner_method(), f, at.inner))

    def stop(self, at: Image, limits: Limits) -> Stop | None:
        return self.inner_method().stop(at.inner, limits)

    def reviewed(self, f: Transformed, states: list[Image], stop: Stop) -> tuple[list[Image], Stop]:
        return states, Stop.UNBOUNDED if has_no_bottom(f.f, states) else stop


def _image(f: Transformed, inner: Iterate) -> Image:
    return Image(x=f.point(inner.x), inner=inner, error=inner.error)
