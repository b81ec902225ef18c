"""Newton's method, and its damped form."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from reference.descent.base import SAFEGUARDED, Descent, GradientMethod, Slope
from reference.lines.choice import Search
from reference.lines.exact import Exact
from reference.lines.line import Line
from reference.settings import require
from reference.trace import Halt, Stop
from reference.vector import ACCEPTED, REJECTED, Matrix, Vector, VectorObjective, largest

FLATTEST = 1e-14  # of the largest eigenvalue
MOST_DAMPING = 1e300


def is_positive_definite(matrix: Matrix) -> bool:
    if not np.isfinite(matrix).all():
        return False
    values = np.linalg.eigvalsh(matrix)
    return bool(values[0] > FLATTEST * values[-1])


@dataclass(frozen=True)
class Newton(Descent):
    """d = −H⁻¹g. Kharchistov 7 takes the full step; Piekarski 2.3 searches along it.

    Kaszyński adds `ridge`·I to a Hessian whose determinant is smaller than `ridge`. Where the Hessian is not
    positive definite, the safeguard takes its eigenvalues in size and searches along that direction.
    """

    line_search: Search = "none"
    ridge: float = 0.0
    curvature: Literal["current", "frozen"] = "current"

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.ridge >= 0, "ridge", "ridge ≥ 0")

    def direction(self, f: VectorObjective, at: Slope) -> tuple[Vector, dict[str, Any]]:
        if self.curvature == "frozen" and at.inverse_hessian is not None:
            return -at.inverse_hessian @ at.gradient, {"inverse_hessian": at.inverse_hessian}
        hessian = f.hessian(at.x)
        if self.ridge and abs(np.linalg.det(hessian)) < self.ridge:
            hessian = hessian + self.ridge * np.eye(len(at.x))
        if self.safeguard and not is_positive_definite(hessian):
            d = _repaired(hessian, at.gradient)
            return Exact()(Line(f, at.x, d)) * d, {"note": SAFEGUARDED}
        return -np.linalg.solve(hessian, at.gradient), {"inverse_hessian": np.linalg.inv(hessian)}


def _repaired(hessian: Matrix, g: Vector) -> Vector:
    if not np.isfinite(hessian).all() or not hessian.any():
        return -g
    values, axes = np.linalg.eigh(hessian)
    d: Vector = -axes @ (axes.T @ g / np.maximum(np.abs(values), 1e-8 * largest(values)))
    return d


@dataclass(frozen=True)
class LevenbergMarquardt(GradientMethod):
    """d = −(H + λI)⁻¹g, in Marquardt's textbook form; Kaszyński only names the correction.

    λ is divided by `factor` after a step that lowers f, and multiplied by it until one does. The safeguard
    also multiplies it until H + λI is positive definite.
    """

    damping: float = 1.0
    factor: float = 10.0
    safeguard: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.damping > 0, "damping", "damping > 0")
        require(self.factor >= 1.1, "factor", "factor ≥ 1.1")

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        hessian = f.hessian(at.x)
        trials: list[Slope] = []
        damping = max(at.damping / self.factor, 1 / MOST_DAMPING) if at.damping else self.damping
        while damping < MOST_DAMPING and np.isfinite(hessian).all():
            damped = hessian + damping * np.eye(len(at.x))
            if is_positive_definite(damped) if self.safeguard else np.linalg.det(damped):
                d = self.heading(damped, at.gradient)
                if self.accepts(f, at.x, d):
                    return self.moved(
                        f, at, at.x + d, d=d, damping=damping, trials=tuple(trials), outcome=ACCEPTED
                    )
                trials.append(Slope(x=at.x + d, d=d, damping=damping, outcome=REJECTED))
            damping *= self.factor
        raise Halt(Stop.SINGULAR)

    def heading(self, damped: Matrix, g: Vector) -> Vector:
        return -np.linalg.solve(damped, g)

    def accepts(self, f: VectorObjective, x: Vector, d: Vector) -> bool:
        return f.change(x, x + d) < 0
