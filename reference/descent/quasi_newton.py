"""The variable-metric methods."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reference.descent.base import Descent, Slope, is_restart
from reference.settings import require
from reference.vector import Matrix, Vector, VectorObjective, norm


@dataclass(frozen=True)
class VariableMetric(Descent):
    """d = −V·g, where V learns the inverse Hessian from the move r and the change s of the gradient.

    V starts from I, and again every `restart` steps. `scaled` multiplies it by rᵀs/sᵀs before its first
    update, as fminunc does (Piekarski 2.3 and 2.4).
    """

    restart: int = 0
    scaled: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.restart >= 0, "restart", "restart ≥ 0")

    @abstractmethod
    def updated(self, v: Matrix, r: Vector, s: Vector) -> Matrix: ...

    def direction(self, f: VectorObjective, at: Slope) -> tuple[Vector, dict[str, Any]]:
        if at.inverse_hessian is None or is_restart(at, self.restart):
            return -at.gradient, {}
        return -at.inverse_hessian @ at.gradient, {"inverse_hessian": at.inverse_hessian}

    def skips_update(self, r: Vector, s: Vector) -> bool:
        """Where V would lose positive definiteness."""
        return not r @ s > 1e-12 * norm(r) * norm(s)

    def learnt(self, before: Slope, after: Slope) -> Slope:
        r, s, v = after.x - before.x, after.gradient - before.gradient, after.inverse_hessian
        if self.skips_update(r, s):
            return after
        if v is None:
            v = np.eye(len(r)) * (r @ s / (s @ s) if self.scaled else 1.0)
        return replace(after, inverse_hessian=self.updated(v, r, s))


@dataclass(frozen=True)
class Dfp(VariableMetric):
    def updated(self, v: Matrix, r: Vector, s: Vector) -> Matrix:
        vs = v @ s
        return v + np.outer(r, r) / float(r @ s) - np.outer(vs, vs) / float(s @ vs)


@dataclass(frozen=True)
class Bfgs(VariableMetric):
    def updated(self, v: Matrix, r: Vector, s: Vector) -> Matrix:
        vs, rs = v @ s, float(r @ s)
        return v + (1 + float(s @ vs) / rs) * np.outer(r, r) / rs - (np.outer(r, vs) + np.outer(vs, r)) / rs
