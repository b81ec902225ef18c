"""The active-set method for quadratic programming."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from reference.constrained.base import Constrained, ConstrainedMethod, feasible_start
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.trace import Halt, Limits, Stop
from reference.vector import Matrix, Vector, largest, norm

ZERO = 1e-10


@dataclass(frozen=True, kw_only=True, eq=False)
class Face(Constrained):
    """`working` holds the positions of the inequalities kept as equations; tables number them from 1."""

    working: tuple[int, ...]
    is_stationary: bool = False  # on that face
    is_optimal: bool = False
    idle: int = 0  # steps in a row that did not move
    d: Vector | None = None
    step: float | None = None
    multipliers: Vector | None = None
    procedure: Phrase | None = None

    COLUMNS = ("d", "step", "x", "f:x", "active", "multipliers", "procedure", "error")

    @property
    def active(self) -> tuple[int, ...]:
        return tuple(i + 1 for i in sorted(self.working))

    @property
    def fingerprint(self) -> Hashable:
        return None


@dataclass(frozen=True)
class ActiveSet(ConstrainedMethod[Face]):
    """Minimise on the working set, as far as the first constraint in the way, which joins it (Piekarski 3.4).

    At the minimum on that face, the most negative multiplier leaves; with none, the point is optimal. If the
    objective is not convex, that optimum is local. The error is the move, or the negative multiplier's size.
    """

    IGNORES = ("tolerance",)

    def objection(self, problem: Problem) -> Phrase | None:
        if problem.f.degree > 2 or not problem.has_linear_constraints:
            return phrase("this method needs a quadratic objective and linear constraints")
        return None

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Face:
        x, note = feasible_start(f, problem, strictly=False)
        working: tuple[int, ...] = ()
        for i in np.flatnonzero(f.g(x) >= -ZERO).tolist():
            if np.linalg.matrix_rank(_rows(f, x, (*working, i))) > _rank(_rows(f, x, working)):
                working += (i,)
        return Face(x=x, working=working, note=note)

    def step(self, f: ConstrainedObjective, at: Face) -> Face:
        d, is_ray = (0 * at.x, False) if at.is_stationary else _direction(f, at)
        if not is_ray and norm(d) <= ZERO * (1 + norm(at.x)):
            return _released(f, at)
        a = f.g.jacobian(at.x)
        rates, room = a @ d, np.maximum(-f.g(at.x), 0)
        ahead = [
            i for i, rate in enumerate(rates) if i not in at.working and rate > ZERO * norm(a[i]) * norm(d)
        ]
        blocking = min(ahead, key=lambda i: room[i] / rates[i], default=None)
        step = math.inf if blocking is None else float(room[blocking] / rates[blocking])
        if is_ray and blocking is None:
            raise Halt(Stop.UNBOUNDED)
        if blocking is None or (step > 1 and not is_ray):
            return Face(x=at.x + d, working=at.working, is_stationary=True, d=d, step=1.0, error=norm(d))
        return Face(
            x=at.x + step * d,
            working=(*at.working, blocking),
            idle=at.idle + 1 if step <= ZERO else 0,
            d=d,
            step=step,
            error=step * norm(d),
            procedure=phrase("add {n}", n=blocking + 1),
        )

    def stop(self, at: Face, limits: Limits) -> Stop | None:
        return Stop.CONVERGED if at.is_optimal else None

    def has_arrived(self, at: Face, limits: Limits) -> bool:
        return False


def _rows(f: ConstrainedObjective, x: Vector, working: tuple[int, ...]) -> Matrix:
    return np.vstack([f.g.jacobian(x)[list(working)], f.h.jacobian(x)])


def _rank(rows: Matrix) -> int:
    return int(np.linalg.matrix_rank(rows)) if len(rows) else 0


def _direction(f: ConstrainedObjective, at: Face) -> tuple[Vector, bool]:
    """The way to the face's minimum, or with True, a way along which f falls without one."""
    from scipy.linalg import null_space

    rows, hessian, g = _rows(f, at.x, at.working), f.hessian(at.x), f.gradient(at.x)
    tangent = null_space(rows) if len(rows) else np.eye(len(g))
    values, axes = np.linalg.eigh(tangent.T @ hessian @ tangent)
    axes, flat = tangent @ axes, np.abs(values) <= 1e-12 * largest(hessian)
    parts = g @ axes
    if len(values) and values[0] < 0 and not flat[0]:
        return axes[:, 0] * (-1 if parts[0] > 0 else 1), True
    if largest(parts[flat]) > ZERO * max(norm(g), 1.0):
        return -axes[:, flat] @ parts[flat], True
    return -axes[:, ~flat] @ (parts[~flat] / values[~flat]), False


def _released(f: ConstrainedObjective, at: Face) -> Face:
    g, multipliers = f.gradient(at.x), np.zeros(len(f.g))
    multipliers[list(at.working)] = -np.linalg.lstsq(_rows(f, at.x, at.working).T, g, rcond=None)[0][
        : len(at.working)
    ]
    negative = np.flatnonzero(multipliers < -ZERO * max(norm(g), 1.0)).tolist()
    shown = Face(x=at.x, working=at.working, multipliers=multipliers, idle=at.idle)
    if not negative:
        return replace(shown, is_optimal=True, error=0.0, procedure=phrase("optimal"))
    # Bland's rule, once a degenerate vertex has held the run for long.
    leaving = negative[0] if at.idle > len(at.x) else int(multipliers.argmin())
    working = tuple(i for i in at.working if i != leaving)
    return replace(
        shown, working=working, error=float(-multipliers.min()), procedure=phrase("drop {n}", n=leaving + 1)
    )
