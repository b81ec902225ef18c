"""The linear and quadratic programmes that a step solves."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from reference.vector import Matrix, Vector, largest, norm

TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def linear_minimum(
    c: Vector, a: Matrix, b: Vector, a_equal: Matrix, b_equal: Vector, bounds: Sequence[tuple[Any, Any]]
) -> Vector | None:
    """Of c·x with a·x ≤ b and a_equal·x = b_equal; None if there is none."""
    arrays = (np.asarray(own, float) for own in (c / (largest(c) or 1.0), a, b, a_equal, b_equal))
    found = _solved(tuple((own.tobytes(), own.shape) for own in arrays), tuple(map(tuple, bounds)))
    return None if found is None else np.array(found)


@lru_cache(maxsize=1024)
def _solved(arrays: tuple[tuple[bytes, tuple[int, ...]], ...], bounds: Sequence[Any]) -> Vector | None:
    """A call costs milliseconds, and runs that differ only in their settings ask the same again."""
    from scipy.optimize import linprog

    found = linprog(*(np.frombuffer(data).reshape(shape) for data, shape in arrays), bounds, options=TIGHT)
    return np.array(found.x) if found.status == 0 else None


def quadratic_minimum(hessian: Matrix, c: Vector, a: Matrix, b: Vector) -> tuple[Vector, Vector] | None:
    """Of ½dᵀHd + c·d with a·d ≤ b, for a positive definite H: the point and the multipliers, if feasible.

    In the metric of H it is the nearest point of a polyhedron, which is a nonnegative least-squares problem
    (Lawson and Hanson).
    """
    from scipy.optimize import nnls

    root = np.linalg.cholesky(hessian)
    rows, free = np.linalg.solve(root, a.T), -np.linalg.solve(root, c)
    lengths = np.linalg.norm(rows, axis=0)
    lengths[lengths == 0] = 1.0
    excess = (free @ rows - b) / lengths
    multipliers = np.zeros(len(b))
    if (scale := excess.max(initial=0.0)) > 0:
        system = np.vstack([-rows / lengths, excess / scale])
        weights, residual = nnls(system, np.eye(len(system))[-1], maxiter=50 * len(b) + 50)
        if residual < 1e-7:
            return None
        multipliers = scale * weights / residual**2 / lengths
    d = np.linalg.solve(root.T, free - rows @ multipliers)
    return (d, multipliers) if np.isfinite(norm(d)) else None
