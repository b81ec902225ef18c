"""Sequential quadratic programming."""

from dataclasses import dataclass, replace

import numpy as np

from reference.constrained.base import RESTORED, Constrained, ConstrainedMethod, any_start
from reference.constrained.feasibility import NEAR, feasible_point
from reference.constrained.subproblems import quadratic_minimum
from reference.descent.newton import is_positive_definite
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.settings import require
from reference.trace import Halt, Limits, Stop
from reference.vector import Matrix, Vector, norm

RELAXATIONS = (1.0, 0.5, 0.1, 0.01, 0.0)  # shares of the violation that a step must remove
SHORTEST = 1e-10
BUDGET = 1_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Model(Constrained):
    """`multipliers` and `weights` run over the inequalities and then the equations."""

    hessian: Matrix
    weights: Vector | None = None
    multipliers: Vector | None = None
    d: Vector | None = None
    step: float | None = None

    COLUMNS = ("d", "step", "x", "f:x", "violation", "multipliers", "error")


@dataclass(frozen=True)
class Sqp(ConstrainedMethod[Model]):
    """Step along the solution of a quadratic model with linearised constraints (Piekarski 3.3).

    The step shrinks until the ℓ1 merit function, with Powell's weights, falls by `share` of what its slope
    promises. The Hessian is learnt by BFGS, with Powell's damping. The book has no stopping rule; the error
    is the length of the model's step or the violation, whichever is more.
    """

    shrink: float = 0.5
    share: float = 1e-4

    def __post_init__(self) -> None:
        require(0 < self.shrink <= 0.99, "shrink", "0 < shrink ≤ 0.99")
        require(0 < self.share < 0.5, "share", "0 < share < 0.5")

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Model:
        x, note = any_start(f, problem)
        return Model(x=x, hessian=np.eye(len(x)), violation=f.violation(x), note=note)

    def step(self, f: ConstrainedObjective, at: Model) -> Model:
        d, multipliers = _direction(f, at)
        sizes = 1.01 * np.abs(multipliers)
        weights = sizes if at.weights is None else np.maximum(sizes, (at.weights + sizes) / 2)
        step = self._length(f, at.x, d, weights)
        if f.distance(at.x) > NEAR and (step is None or step * norm(d) < 1e-3 * min(f.distance(at.x), 1.0)):
            return _restored(f, at)
        if step is None:
            if at.weights is None:
                raise Halt(Stop.SINGULAR)
            return self.step(f, replace(at, hessian=np.eye(len(d)), weights=None))
        x = at.x + step * d
        turn = _lagrangian_gradient(f, x, multipliers) - _lagrangian_gradient(f, at.x, multipliers)
        return Model(
            x=x,
            hessian=_learnt(at.hessian, x - at.x, turn),
            weights=weights,
            multipliers=multipliers,
            d=d,
            step=step,
            violation=f.violation(x),
            error=max(norm(d), f.violation(x)),
        )

    def budget(self, at: Model) -> int:
        return BUDGET

    def _length(self, f: ConstrainedObjective, x: Vector, d: Vector, weights: Vector) -> float | None:
        def violations(g: Vector, h: Vector) -> float:
            return float(weights @ np.concatenate([np.maximum(g, 0), np.abs(h)]))

        now = violations(f.g(x), f.h(x))
        modelled = violations(f.g(x) + f.g.jacobian(x) @ d, f.h(x) + f.h.jacobian(x) @ d)
        slope, rounding = (
            min(float(f.gradient(x) @ d) + modelled - now, 0.0),
            1e-14 * (1 + weights.sum()) * (1 + norm(x)),
        )
        step = 1.0
        while step * max(norm(d), 1.0) > SHORTEST:
            y = x + step * d
            if f.change(x, y) + violations(f.g(y), f.h(y)) - now <= self.share * step * slope + rounding:
                return step
            step *= self.shrink
        return None


def _direction(f: ConstrainedObjective, at: Model) -> tuple[Vector, Vector]:
    g, h, slopes = f.g(at.x), f.h(at.x), f.h.jacobian(at.x)
    a, values = np.vstack([f.g.jacobian(at.x), slopes, -slopes]), np.concatenate([g, h, -h])
    if not (np.isfinite(a).all() and np.isfinite(values).all() and np.isfinite(f.gradient(at.x)).all()):
        return np.zeros(len(at.x)), np.full(len(g) + len(h), np.nan)
    for share in RELAXATIONS:
        found = quadratic_minimum(
            at.hessian, f.gradient(at.x), a, -np.where(values > 0, share * values, values)
        )
        if found:
            inequalities, upper, lower = np.split(found[1], [len(g), len(g) + len(h)])
            return found[0], np.concatenate([inequalities, upper - lower])
    raise Halt(Stop.SINGULAR)


def _lagrangian_gradient(f: ConstrainedObjective, x: Vector, multipliers: Vector) -> Vector:
    return np.asarray(f.gradient(x) + multipliers @ np.vstack([f.g.jacobian(x), f.h.jacobian(x)]))


def _learnt(hessian: Matrix, move: Vector, turn: Vector) -> Matrix:
    bent = hessian @ move
    if not (curvature := float(move @ bent)) > 0:
        return hessian
    if move @ turn < 0.2 * curvature:
        share = 0.8 * curvature / (curvature - move @ turn)
        turn = share * turn + (1 - share) * bent
    learnt: Matrix = hessian + np.outer(turn, turn) / (move @ turn) - np.outer(bent, bent) / curvature
    if is_positive_definite(learnt):
        return learnt
    return np.eye(len(move)) * (
        min(curvature / float(move @ move), 1.0) if np.isfinite(learnt).all() else 1.0
    )


def _restored(f: ConstrainedObjective, at: Model) -> Model:
    x = feasible_point(f, at.x)
    if x is None:
        raise Halt(Stop.SINGULAR)
    return Model(x=x, hessian=np.eye(len(x)), violation=f.violation(x), note=RESTORED)
