"""Feasible directions."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reference.constrained.approximating import linear_equations_only
from reference.constrained.base import Constrained, ConstrainedMethod, feasible_start
from reference.constrained.subproblems import linear_minimum, quadratic_minimum
from reference.lines.exact import ENDLESS, Exact
from reference.lines.line import Line
from reference.phrase import Phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.trace import Halt, Limits, Stop
from reference.vector import Vector, norm

HALVINGS = 50
MERE_ROUNDING = 1e-12  # a direction this short points anywhere, also out of the region
BOX_BUDGET = 2_000  # its steps cost more


@dataclass(frozen=True, kw_only=True, eq=False)
class Heading(Constrained):
    """`d` and `step` led here, and `onward` is the next direction."""

    onward: Vector
    d: Vector | None = None
    step: float | None = None

    COLUMNS = ("d", "step", "x", "f:x", "error")


@dataclass(frozen=True)
class FeasibleDirections(ConstrainedMethod[Heading]):
    """Zoutendijk's method in its textbook form; Piekarski only names it.

    The direction makes z least in ∇f·d ≤ z and g + ∇g·d ≤ z, or ≤ 0 for a linear g. Topkis and Veinott bound
    it by a box, which zigzags along a curved boundary; by default |d|²/2 is added instead, after Pironneau
    and Polak. The step is the line minimum within the region. The error, |d| or for a box −z, is 0 at a KKT
    point.
    """

    norm: Literal["euclidean", "box"] = "euclidean"

    def objection(self, problem: Problem) -> Phrase | None:
        return linear_equations_only(problem)

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Heading:
        x, note = feasible_start(f, problem, strictly=False)
        onward, error = self._direction(f, x)
        return Heading(x=x, onward=onward, error=error, note=note)

    def step(self, f: ConstrainedObjective, at: Heading) -> Heading:
        if at.error is None:
            raise Halt(Stop.SINGULAR)
        d = at.onward
        is_downhill = at.error > MERE_ROUNDING and f.gradient(at.x) @ d < 0
        step = Exact(_reach(f, at.x, d))(Line(f, at.x, d)) if is_downhill else 0.0
        onward, error = self._direction(f, at.x + step * d)
        return Heading(x=at.x + step * d, onward=onward, d=d, step=step, error=error)

    def budget(self, at: Heading) -> int:
        return BOX_BUDGET if self.norm == "box" else super().budget(at)

    def _direction(self, f: ConstrainedObjective, x: Vector) -> tuple[Vector, float | None]:
        """Long gradients are cut down to length 1, so that no steep one rules. The last unknown is z."""
        n, rows = len(x), np.vstack([f.gradient(x), f.g.jacobian(x)])
        if not np.isfinite(rows).all():
            return 0 * x, None
        lengths, z = np.maximum(np.linalg.norm(rows, axis=1), 1.0), np.eye(n + 1)[n]
        a = np.column_stack([rows / lengths[:, None], -np.append(1.0, f.g.is_curved)])
        room = np.minimum(np.append(0.0, np.maximum(-f.g(x), 0)) / lengths, 1e15)
        along, zeros = np.column_stack([f.h.jacobian(x), np.zeros(len(f.h))]), np.zeros(len(f.h))
        if self.norm == "box":
            found = linear_minimum(z, a, room, along, zeros, [(-1, 1)] * n + [(None, None)])
            return (0 * x, None) if found is None else (found[:n], max(-float(found[n]), 0.0))
        # The z²/2 that this adds keeps the sign of z, and makes the programme strictly convex.
        nearest = quadratic_minimum(
            np.eye(n + 1), z, np.vstack([a, along, -along]), np.hstack([room, zeros, zeros])
        )
        return (0 * x, None) if nearest is None else (nearest[0][:n], norm(nearest[0][:n]))


def _reach(f: ConstrainedObjective, x: Vector, d: Vector) -> float:
    """How far the region extends along d."""
    a, g = f.g.jacobian(x), f.g(x)
    rates = a @ d
    flat = ~f.g.is_curved & (rates > 1e-9 * np.linalg.norm(a, axis=1) * norm(d))
    limit = float((np.maximum(-g[flat], 0) / rates[flat]).min(initial=math.inf))
    if not f.g.is_curved.any():
        return limit

    def is_inside(t: float) -> bool:
        return bool((f.g(x + t * d) <= np.maximum(g, 0))[f.g.is_curved].all())

    low, high = 0.0, min(1e-3, limit)
    while is_inside(high):
        if high >= limit or high > ENDLESS:
            return limit
        low, high = high, min(1.5 * high, limit)
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if is_inside(middle) else (low, middle)
    return low
