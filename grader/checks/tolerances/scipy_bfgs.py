"""SciPy's BFGS, which a student who works in Python takes for fminunc."""

import warnings
from dataclasses import dataclass

from reference.descent.base import GradientMethod, Slope
from reference.trace import Halt, Stop
from reference.vector import Vector, VectorObjective

MOST_ITERATIONS = 300
# Where it stops, by the largest entry: unless it is told otherwise, and here.
DEFAULT_GRADIENT, FINEST_GRADIENT = 1e-5, 1e-10


@dataclass(frozen=True, kw_only=True, eq=False)
class _OnPath(Slope):
    path: tuple[Vector, ...]


@dataclass(frozen=True)
class ScipyBfgs(GradientMethod):
    """`differences` is SciPy's name for the scheme that stands for the gradient, if it is given none."""

    differences: str | None = None

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        path = at.path if isinstance(at, _OnPath) else self._path(f, at.x)
        if at.count >= len(path):
            raise Halt(Stop.SINGULAR)
        return _OnPath(**vars(self.moved(f, at, path[at.count])), path=path)

    def _path(self, f: VectorObjective, start: Vector) -> tuple[Vector, ...]:
        from scipy.optimize import minimize

        path: list[Vector] = []
        with warnings.catch_warnings(action="ignore"):
            minimize(
                f.value,
                start,
                method="BFGS",
                jac=self.differences or f.gradient,
                callback=lambda x: path.append(x.copy()),
                options={"gtol": FINEST_GRADIENT, "maxiter": MOST_ITERATIONS},
            )
        return tuple(path)
