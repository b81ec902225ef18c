"""Box's Complex method."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reference.constrained.base import Constrained, ConstrainedMethod, feasible_start
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.settings import require
from reference.stochastic.base import Draws, box_around, inside
from reference.trace import Limits, Stop
from reference.vector import Matrix, Vector, norm

RETREATS = 60
BUDGET = 50_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Cloud(Constrained):
    """The rows of `points` run from the best, which is x. `settled` is where the last complex collapsed."""

    points: Matrix | None = None
    settled: Vector | None = None
    count: int = 0
    accuracy: float
    procedure: Phrase | None = None

    COLUMNS = ("x", "f:x", "error", "procedure")
    EXTRAS = ("points",)

    @property
    def fingerprint(self) -> None:
        return None


@dataclass(frozen=True)
class Complex(ConstrainedMethod[Cloud]):
    """Over-reflect the worst of `size` feasible points, 2n + 1 by default, through the centroid of the
    others.

    Piekarski only names it, so this is Box's textbook form, with Guin's retreat towards the best point. The
    points are drawn from the bounds, or from within `spread` of the start. The error is their largest
    distance from the best. A complex can flatten against the boundary, so a new one is drawn until two end
    together.
    """

    size: int | None = None
    reflection: float = 1.3
    spread: float = 1.0
    seed: int = 0

    def __post_init__(self) -> None:
        require(self.size is None or 2 <= self.size <= 1_000, "size", "2 ≤ size ≤ 1000")
        require(self.reflection > 0, "reflection", "reflection > 0")
        require(self.spread > 0, "spread", "spread > 0")

    def objection(self, problem: Problem) -> Phrase | None:
        if any(constraint.is_equality for constraint in problem.constraints):
            return phrase("this method takes inequalities, but no equations")
        return None

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Cloud:
        x, note = feasible_start(f, problem, strictly=True)
        return Cloud(x=x, accuracy=limits.accuracy, note=note)

    def step(self, f: ConstrainedObjective, at: Cloud) -> Cloud:
        if at.points is None or (at.error or 0.0) <= at.accuracy:
            settled = None if at.points is None else at.x
            return _ranked(f, replace(at, settled=settled), self._drawn(f, at), phrase("new complex"))
        others = at.points[:-1]
        centre, bar = others.mean(axis=0), f(others[-1])
        x = inside(f, centre + self.reflection * (centre - at.points[-1]))
        for retreat in range(RETREATS):
            if _is_feasible(f, x) and f(x) < bar:
                return _ranked(
                    f, at, np.vstack([others, x]), phrase("retreat") if retreat else phrase("reflect")
                )
            share = 1 - 0.7**retreat
            x = (x + (1 - share) * centre + share * at.x) / 2
        return _ranked(f, at, np.vstack([at.x, others]), phrase("retreat"))

    def stop(self, at: Cloud, limits: Limits) -> Stop | None:
        agrees = at.settled is not None and norm(at.x - at.settled) <= at.accuracy
        return super().stop(at, limits) if agrees else None

    def budget(self, at: Cloud) -> int:
        return BUDGET

    def _drawn(self, f: ConstrainedObjective, at: Cloud) -> Matrix:
        draws, points = Draws(self.seed, at.count), [at.x]
        low, high = box_around(f, at.x, self.spread)
        while len(points) < (self.size or 2 * len(at.x) + 1):
            for attempt in range(RETREATS):
                # Shorter and shorter tries in all directions find the way out of a corner.
                x = at.x + 0.8**attempt * (low + (high - low) * draws.uniform(len(at.x)) - at.x)
                if _is_feasible(f, x):
                    break
            points.append(x if _is_feasible(f, x) else at.x)
        return np.array(points)


def _is_feasible(f: ConstrainedObjective, x: Vector) -> bool:
    return bool((f.g(x) <= 0).all()) and math.isfinite(f(x))


def _ranked(f: ConstrainedObjective, at: Cloud, points: Matrix, procedure: Phrase) -> Cloud:
    points = np.array(sorted(points, key=f))
    error = max(map(norm, points - points[0]))
    return replace(
        at, x=points[0], points=points, error=error, count=at.count + 1, procedure=procedure, note=None
    )
