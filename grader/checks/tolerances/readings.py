"""Readings of the direct searches that the source allows, beyond those that the methods' settings give."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from grader.checks.tolerances.courses import Course
from grader.language import Text, joined, tr, verbatim
from reference.direct.nelder_mead import NelderMead
from reference.direct.rosenbrock import Frame, Rosenbrock
from reference.direct.sweeps import DaviesSwannCampey, Sweep, lengths
from reference.vector import Matrix, Vector, VectorObjective, norm

_HEIGHT = math.sqrt(3) / 2
# In the plane, from the start and in edges.
_TRIANGLES = {
    ((0, 0), (-1, 0), (0, -1)): tr("a first simplex against the axes"),
    ((0, 0), (1, 0), (0.5, _HEIGHT)): tr("an upright first simplex"),
    ((-0.5, -_HEIGHT / 3), (0.5, -_HEIGHT / 3), (0, 2 * _HEIGHT / 3)): tr("a first simplex around the start"),
}


@dataclass(frozen=True)
class _Shaped(NelderMead):
    shape: tuple[tuple[float, float], ...] = ()

    def _first_simplex(self, x: Vector) -> Matrix:
        return np.asarray(x + self.edge * np.array(self.shape))


@dataclass(frozen=True)
class _AlwaysTurning(DaviesSwannCampey):
    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        after: Any = super().step(f, at)
        return replace(
            at,
            x=after.x,
            error=norm(after.x - at.x),
            directions=self.turned(at.directions, lengths(after.trials)),
        )


@dataclass(frozen=True)
class _Planar(Rosenbrock):
    """In the plane the second direction is the first one turned, even after a move along one direction.

    `steps` are those after a rotation: as they were, their lengths, the first one, or half of the move.
    """

    steps: Literal["signed", "lengths", "first", "move"] = "signed"

    def step(self, f: VectorObjective, at: Frame) -> Frame:
        after = super().step(f, at)
        if after.procedure is None:
            return after
        moves = np.linalg.solve(at.directions.T, after.x - at.x)
        signed = at.e * np.where(np.abs(moves) > np.abs(at.e) / 2, self.growth, -self.shrink)
        sizes: dict[str, Any] = {
            "first": self.step_size,
            "move": norm(at.totals + moves) / 2,
            "signed": signed,
        }
        return replace(after, e=np.ones(2) * sizes.get(self.steps, after.e))

    def turned(self, directions: Matrix, totals: Vector) -> Matrix:
        right = super().turned(directions, totals)
        return right if totals.all() else np.array([right[0], [-right[0][1], right[0][0]]])


def readings_of(courses: Sequence[Course]) -> Iterator[tuple[Any, Text]]:
    """The methods and their remarks, given the courses of one method under each of its settings."""
    for course in courses:
        own: Any = course.method
        is_planar = len(course.problem.f.variables) == 2
        if isinstance(own, DaviesSwannCampey) and own.line_search == "brent":
            yield _recast(own, _AlwaysTurning), tr("a rotation after every sweep")
        elif isinstance(own, NelderMead) and own.simplex == "axes" and is_planar:
            for shape, name in _TRIANGLES.items():
                yield (
                    _recast(own, _Shaped, shape=shape),
                    joined(name, f"contractions={own.contractions}", by=", "),
                )
        elif isinstance(own, Rosenbrock) and own.after_rotation == "keep" and is_planar:
            for steps in ("signed", "lengths", "first", "move"):
                yield _recast(own, _Planar, steps=steps), verbatim(f"rotate={own.rotate}, steps={steps}")


def _recast(method: Any, kind: type, **settings: object) -> Any:
    return kind(**{field.name: getattr(method, field.name) for field in fields(method)}, **settings)
