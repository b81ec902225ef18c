"""The trust-region method."""

import math
from dataclasses import dataclass

import numpy as np

from reference.descent.base import GradientMethod, Slope
from reference.descent.newton import is_positive_definite
from reference.settings import require
from reference.trace import Halt, Stop
from reference.vector import ACCEPTED, REJECTED, Matrix, Vector, VectorObjective, largest, norm

GOOD_MODEL, POOR_MODEL = 0.75, 0.25  # the fall of f over the fall of its model
HALVINGS = 100


@dataclass(frozen=True)
class TrustRegion(GradientMethod):
    """Minimise the quadratic model within `radius`, on the plane of the gradient and Newton directions.

    Any fall of f is accepted (Piekarski 3.5). He gives no rule for the radius; this is the textbook one.
    """

    radius: float = 1.0
    shrink: float = 0.25
    growth: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.radius > 0, "radius", "radius > 0")
        require(0 < self.shrink <= 0.99, "shrink", "0 < shrink ≤ 0.99")
        require(self.growth >= 1, "growth", "growth ≥ 1")

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        g, hessian = at.gradient, f.hessian(at.x)
        trials: list[Slope] = []
        if not np.isfinite(hessian).all():
            hessian = np.zeros_like(hessian)
        plane, radius = _plane(hessian, g), at.next_radius or self.radius
        while radius > 1e-300 and not np.array_equal(at.x + radius, at.x):
            d = plane @ _within(plane.T @ hessian @ plane, plane.T @ g, radius)
            if (change := f.change(at.x, at.x + d)) < 0:
                following = self._resized(radius, norm(d), change / float(g @ d + d @ hessian @ d / 2))
                shown = {"d": d, "radius": radius, "trials": tuple(trials), "outcome": ACCEPTED}
                return self.moved(f, at, at.x + d, next_radius=following, **shown)
            trials.append(Slope(x=at.x + d, d=d, radius=radius, outcome=REJECTED))
            radius = self.shrink * min(radius, norm(d))
        raise Halt(Stop.SINGULAR)

    def _resized(self, radius: float, length: float, agreement: float) -> float:
        if agreement < POOR_MODEL:
            return self.shrink * radius
        return self.growth * radius if agreement > GOOD_MODEL and length > 0.99 * radius else radius


def _plane(hessian: Matrix, g: Vector) -> Matrix:
    """Orthonormal columns that span the two directions."""
    if not is_positive_definite(hessian):
        values = np.linalg.eigvalsh(hessian)
        shift = max(-1.5 * values[0], 1e-8 * largest(values)) or 1.0
        hessian = hessian + shift * np.eye(len(g))
    return np.linalg.qr(np.column_stack([g, np.linalg.solve(hessian, g)]))[0]


def _within(hessian: Matrix, g: Vector, radius: float) -> Vector:
    """The model's minimum in a ball: −(H + λI)⁻¹g for the least λ that keeps it inside."""
    values, axes = np.linalg.eigh(hessian)
    parts = axes.T @ g
    if values[0] > 0 and norm(parts / values) <= radius:
        return np.asarray(-(axes @ (parts / values)))
    raised = values - min(values[0], 0.0)
    low, high = 0.0, norm(g) / radius
    pairs = list(zip(parts.tolist(), raised.tolist(), strict=True))  # NumPy is slow on so few numbers
    for _ in range(HALVINGS):
        if (middle := (low + high) / 2) in (low, high):
            break
        length = math.hypot(*(part / (value + middle) for part, value in pairs))
        low, high = (middle, high) if length > radius else (low, middle)
    return np.asarray(-(axes @ (parts / (raised + high))))
