"""Find a feasible point."""

import math
from collections.abc import Iterator

import numpy as np

from reference.region import ConstrainedObjective
from reference.stochastic.base import Draws
from reference.vector import Matrix, Vector, largest, norm

NEAR = 1e-8
MARGINS = (0.5, 0.05, 5e-3, 1e-4, 1e-6)
OTHER_STARTS = 24
MOST_STEPS = 100


def feasible_point(f: ConstrainedObjective, x: Vector, *, strictly: bool = False) -> Vector | None:
    """A point near x where f has a value.

    None is no proof that there is none, unless the region is convex.
    """
    for start in _starts(x):
        point = projected(f, start)
        if f.distance(point) > NEAR:
            continue
        if not strictly and math.isfinite(f(point)):
            return point
        for margin in MARGINS:
            inner = projected(f, point, margin)
            if (f.g(inner) < -1e-12).all() and largest(f.h(inner)) <= NEAR and math.isfinite(f(inner)):
                return inner
    return None


def _starts(x: Vector) -> Iterator[Vector]:
    yield x
    for attempt in range(OTHER_STARTS):
        yield x * (attempt % 2) + 10 ** (attempt % 4 - 1) * Draws(0, attempt).signed(len(x))


def projected(f: ConstrainedObjective, x: Vector, margin: float = 0.0) -> Vector:
    """Damped Gauss–Newton steps on the violations, aiming `margin` inside each inequality."""
    slopes = np.linalg.norm(np.vstack([f.g.jacobian(x), f.h.jacobian(x)]), axis=1)
    scales = np.where(np.isfinite(slopes) & (slopes > 1e-8), slopes, 1.0)

    def violations(y: Vector) -> Vector:
        return np.concatenate(
            [np.maximum(f.g(y) / scales[: len(f.g)] + margin, 0), f.h(y) / scales[len(f.g) :]]
        )

    damping, now = 0.0, violations(x)
    for _ in range(MOST_STEPS):
        rows = np.append(now[: len(f.g)] > 0, np.ones(len(f.h), dtype=bool))
        jacobian: Matrix = (np.vstack([f.g.jacobian(x), f.h.jacobian(x)]) / scales[:, None])[rows]
        if (
            largest(now) <= 1e-15
            or damping > 1e6
            or not (np.isfinite(now).all() and np.isfinite(jacobian).all())
        ):
            break
        system = np.vstack([jacobian, math.sqrt(damping) * np.eye(len(x))])
        trial = x - np.linalg.lstsq(system, np.append(now[rows], np.zeros(len(x))), rcond=None)[0]
        if norm(following := violations(trial)) < (1 - 1e-6) * norm(now):
            x, now, damping = trial, following, damping / 100
        elif largest(now) <= 1e-12:
            break
        else:
            damping = max(100 * damping, 1e-4)
    return x
