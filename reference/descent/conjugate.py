"""Conjugate gradients."""

import sys
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, Literal

from reference.descent.base import Descent, Slope, is_restart
from reference.lines.choice import Search
from reference.settings import require
from reference.vector import Vector, VectorObjective

RESTART_PER_VARIABLE = 10


@dataclass(frozen=True)
class Conjugate(Descent):
    """d = −g + γ·d_old (Piekarski 2.3).

    It restarts from the antigradient every `restart` steps, or never if that is 0. The default, ten steps
    for each variable, leaves short tables as the book has them and keeps long runs from jamming.
    """

    restart: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.restart is None or self.restart >= 0, "restart", "restart ≥ 0")

    @abstractmethod
    def gamma(self, f: VectorObjective, at: Slope, old_g: Vector, old_d: Vector) -> float: ...

    def direction(self, f: VectorObjective, at: Slope) -> tuple[Vector, dict[str, Any]]:
        if at.d is None or at.earlier_g is None:
            return -at.gradient, {}
        period = RESTART_PER_VARIABLE * len(at.x) if self.restart is None else self.restart
        # Piekarski's tables 2.4 and 2.5 drop the old direction once the old gradient is this small.
        is_spent = at.earlier_g @ at.earlier_g < sys.float_info.epsilon
        gamma = 0.0 if is_spent or is_restart(at, period) else self.gamma(f, at, at.earlier_g, at.d)
        return -at.gradient + gamma * at.d, {"gamma": gamma}


@dataclass(frozen=True)
class ConjugateGradient(Conjugate):
    """The standard method: both γ and the step come from the Hessian."""

    line_search: Search = "quadratic"

    def gamma(self, f: VectorObjective, at: Slope, old_g: Vector, old_d: Vector) -> float:
        bent = f.hessian(at.x) @ old_d
        return float((at.gradient @ bent) / (old_d @ bent))


@dataclass(frozen=True)
class FletcherReeves(Conjugate):
    def gamma(self, f: VectorObjective, at: Slope, old_g: Vector, old_d: Vector) -> float:
        return float((at.gradient @ at.gradient) / (old_g @ old_g))


@dataclass(frozen=True)
class PolakRibiere(Conjugate):
    formula: Literal["plain", "clipped", "hestenes-stiefel"] = "plain"

    def gamma(self, f: VectorObjective, at: Slope, old_g: Vector, old_d: Vector) -> float:
        turn = at.gradient - old_g
        gamma = float(
            turn @ at.gradient / (turn @ old_d if self.formula == "hestenes-stiefel" else old_g @ old_g)
        )
        return max(gamma, 0.0) if self.formula == "clipped" else gamma
