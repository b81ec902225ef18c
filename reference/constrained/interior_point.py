"""The primal–dual interior-point method."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reference.constrained.base import RESTORED, Constrained, ConstrainedMethod, any_start
from reference.constrained.feasibility import feasible_point
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.settings import require
from reference.trace import Halt, Limits, Stop
from reference.vector import Matrix, Vector, largest, norm

SHORTEST = 1e-10
JAMMED = 1e-4  # a step this short, from outside the region
BUDGET = 1_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Centre(Constrained):
    """`multipliers` belong to the inequalities, with their `slacks`, and `lambdas` to the equations."""

    slacks: Vector
    multipliers: Vector
    lambdas: Vector
    rho: float
    least_rho: float
    weight: float = 0.0
    shift: float = 0.0
    step: float | None = None

    COLUMNS = ("rho", "step", "x", "f:x", "violation", "multipliers", "error")
    EXTRAS = ("slacks", "lambdas")


@dataclass(frozen=True)
class InteriorPoint(ConstrainedMethod[Centre]):
    """Newton steps on the KKT equations of the problem with slacks under a log barrier (Piekarski 3.6).

    ρ is multiplied by `shrink` once every residual is below it, and a step leaves `margin` of each slack and
    multiplier. Where the problem is not convex the book turns to a trust region; this shifts the Hessian,
    which gives the same kind of step. The error is the largest residual with ρ = 0.
    """

    rho: float = 1.0
    shrink: float = 0.2
    margin: float = 0.005

    def __post_init__(self) -> None:
        require(self.rho > 0, "rho", "rho > 0")
        require(0 < self.shrink < 1, "shrink", "0 < shrink < 1")
        require(0 < self.margin < 1, "margin", "0 < margin < 1")

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Centre:
        x, note = any_start(f, problem)
        return replace(self._centred(f, x, self.rho, min(limits.accuracy, 1e-9) / 100), note=note)

    def step(self, f: ConstrainedObjective, at: Centre) -> Centre:
        moved = self._newton_step(f, at)
        if moved and not ((moved.step or 0.0) < JAMMED and f.distance(at.x) > 1e-6):
            rho = at.rho * self.shrink if _residual(f, moved, at.rho) < at.rho else at.rho
            return replace(moved, rho=max(rho, at.least_rho), error=_residual(f, moved, 0.0), note=None)
        x = feasible_point(f, at.x, strictly=True) if f.distance(at.x) > 1e-6 else None
        if x is None and (f.distance(at.x) <= 1e-6 or (x := feasible_point(f, at.x)) is None):
            raise Halt(Stop.SINGULAR)
        return replace(self._centred(f, x, at.rho, at.least_rho), note=RESTORED)

    def budget(self, at: Centre) -> int:
        return BUDGET

    def _centred(self, f: ConstrainedObjective, x: Vector, rho: float, least_rho: float) -> Centre:
        g = f.g(x)
        slacks = np.where(g < -1e-4, -g, np.maximum(g, 1.0))
        return Centre(
            x=x,
            slacks=slacks,
            multipliers=rho / slacks,
            lambdas=np.zeros(len(f.h)),
            rho=rho,
            least_rho=least_rho,
            violation=f.violation(x),
        )

    def _newton_step(self, f: ConstrainedObjective, at: Centre) -> Centre | None:
        x, s, mu = at.x, at.slacks, at.multipliers
        a, misfit = f.g.jacobian(x), f.g(x) + s
        hessian = (
            f.hessian(x) + f.g.curvature(x, mu) + f.h.curvature(x, at.lambdas) + a.T @ ((mu / s)[:, None] * a)
        )
        pull = f.gradient(x) + ((at.rho + mu * misfit) / s) @ a
        if not (np.isfinite(hessian).all() and np.isfinite(pull).all() and np.isfinite(f.h(x)).all()):
            return None
        dx, lambdas, shift = _solved(hessian, f.h.jacobian(x), pull, f.h(x), at.shift)
        ds = -misfit - a @ dx
        dmu = (at.rho - mu * ds) / s - mu
        slope, infeasibility = float(f.gradient(x) @ dx - at.rho * (ds / s).sum()), _infeasibility(f, x, s)
        needed = (
            2 * (slope + max(float(dx @ hessian @ dx), 0.0) / 2) / infeasibility
            if infeasibility > 1e-12
            else 0.0
        )
        weight = max(needed, min(at.weight, 10 * max(needed, norm(mu + dmu), norm(lambdas))))
        step = self._reach(s, ds)
        while step * max(norm(dx), 1.0) > SHORTEST:
            y, slacks = x + step * dx, s + step * ds
            # Where a constraint leaves room, its slack is that room: no misfit is left to pay for.
            slacks = np.where(-f.g(y) > self.margin * s, -f.g(y), slacks)
            change = f.change(x, y) - at.rho * np.log(slacks / s).sum()
            change += weight * (_infeasibility(f, y, slacks) - infeasibility)
            if change <= 1e-4 * step * min(slope - weight * infeasibility, 0.0) + 1e-14 * (1 + weight) * (
                1 + norm(x)
            ):
                mu = np.clip(mu + self._reach(mu, dmu) * dmu, 1e-10 * at.rho / slacks, 1e10 * at.rho / slacks)
                shown = {"step": step, "violation": f.violation(y), "weight": weight, "shift": shift}
                return replace(at, x=y, slacks=slacks, multipliers=mu, lambdas=lambdas, **shown)  # type: ignore[arg-type]
            step /= 2
        return None

    def _reach(self, values: Vector, changes: Vector) -> float:
        falling = changes < 0
        return float(((self.margin - 1) * values[falling] / changes[falling]).min(initial=1.0))


def _infeasibility(f: ConstrainedObjective, x: Vector, slacks: Vector) -> float:
    return norm(f.h(x)) + norm(f.g(x) + slacks)


def _residual(f: ConstrainedObjective, at: Centre, rho: float) -> float:
    slope = f.gradient(at.x) + at.multipliers @ f.g.jacobian(at.x) + at.lambdas @ f.h.jacobian(at.x)
    parts = (slope, rho - at.slacks * at.multipliers, f.h(at.x), f.g(at.x) + at.slacks)
    return max(map(largest, parts))


def _solved(
    hessian: Matrix, a: Matrix, pull: Vector, h: Vector, last_shift: float
) -> tuple[Vector, Vector, float]:
    """The step, the equations' multipliers, and the shift that made the model convex along the equations."""
    from scipy.linalg import null_space

    n, tangent = len(pull), null_space(a) if len(a) else np.eye(len(pull))
    values = np.linalg.eigvalsh(tangent.T @ hessian @ tangent)
    shift = 0.0
    if len(values) and values[0] <= 1e-15 * values[-1]:
        shift = max(-2 * values[0], 1e-15 * values[-1], last_shift / 10 or 1e-2)
    shifted = hessian + shift * np.eye(n)
    normal = -np.linalg.lstsq(a, h, rcond=1e-10)[0] if len(a) else np.zeros(n)
    dx = normal - tangent @ np.linalg.solve(
        tangent.T @ shifted @ tangent, tangent.T @ (pull + shifted @ normal)
    )
    if not math.isfinite(norm(dx)):
        raise Halt(Stop.DIVERGED)
    return dx, -np.linalg.lstsq(a.T, pull + shifted @ dx, rcond=1e-10)[0], shift
