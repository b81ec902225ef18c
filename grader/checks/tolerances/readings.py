"""Readings of the direct searches that the source allows, beyond those that the methods' settings give."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from grader.checks.tolerances.courses import Course
from grader.language import Text, joined, tr, verbatim
from reference.direct.hooke_jeeves import Base, HookeJeeves
from reference.direct.nelder_mead import NelderMead
from reference.direct.powell import PowellFirst, PowellSecond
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


class _Extending(_AlwaysTurning):
    """As most textbooks have it, the sweep is followed by a search along its whole move."""

    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        after = super().step(f, at)
        return replace(after, x=self.along(f, after.x, after.directions[0], at.stride).x)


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


@dataclass(frozen=True, kw_only=True, eq=False)
class _Roaming(Base):
    """`x` is the best point so far, which the base need not be."""

    base: Vector


@dataclass(frozen=True)
class _AgainstTheJump(HookeJeeves):
    """As the book prints it, an exploration has to beat only the point that it starts from."""

    def step(self, f: VectorObjective, at: Base) -> Base:
        base = at.base if isinstance(at, _Roaming) else at.x
        centre = base if at.jump is None else at.jump
        x = self.explored(f, centre, at.size)
        best = min(at.x, x, key=f)
        if f(x) < f(centre):
            return _Roaming(x=best, base=x, jump=2 * x - base, size=at.size, error=at.size)
        is_kept = at.jump is not None and self.after_failed_jump == "explore"
        size = at.size if is_kept else at.size * self.shrink
        return _Roaming(x=best, base=base, size=size, error=size)


class _JumpingOnce(HookeJeeves):
    def step(self, f: VectorObjective, at: Base) -> Base:
        after = super().step(f, at)
        return after if at.jump is None else replace(after, jump=None)


class _ShowingTheJump(HookeJeeves):
    """The jump is made in the iteration that leads to it, so it may be the best point of that one."""

    def step(self, f: VectorObjective, at: Base) -> Base:
        after = super().step(f, replace(at, x=at.base) if isinstance(at, _Roaming) else at)
        best = min(at.x, after.x, after.x if after.jump is None else after.jump, key=f)
        return _Roaming(x=best, base=after.x, jump=after.jump, size=after.size, error=after.size)


class _ProbingBackwards(HookeJeeves):
    def explored(self, f: VectorObjective, x: Vector, size: float) -> Vector:
        for offset in size * np.eye(len(x))[::-1]:
            x = self.probed(f, x, offset)
        return x


def _shown_early(step: Callable[[VectorObjective, Sweep], Sweep], f: VectorObjective, at: Sweep) -> Sweep:
    """The search along the new direction counts in the next iteration; `anchor` is where it leads."""
    after = step(f, at if at.anchor is None else replace(at, x=at.anchor))
    return replace(after, x=after.trials[len(at.x) - 1].x, anchor=after.x)


class _EarlyFirst(PowellFirst):
    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        return _shown_early(super().step, f, at)


class _EarlySecond(PowellSecond):
    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        return _shown_early(super().step, f, at)


def readings_of(courses: Sequence[Course]) -> Iterator[tuple[Any, Text]]:
    """The methods and their remarks, given the courses of one method under each of its settings."""
    for course in courses:
        own: Any = course.method
        is_planar = len(course.problem.f.variables) == 2
        if isinstance(own, DaviesSwannCampey) and own.line_search == "brent":
            yield _recast(own, _AlwaysTurning), tr("a rotation after every sweep")
        elif isinstance(own, HookeJeeves):
            yield _recast(own, _AgainstTheJump), tr("each exploration judged against its own start")
        elif isinstance(own, PowellFirst | PowellSecond):
            early = _EarlyFirst if isinstance(own, PowellFirst) else _EarlySecond
            yield _recast(own, early), tr("the extra search counted in the next iteration")
        elif isinstance(own, NelderMead) and own.simplex == "axes" and is_planar:
            for shape, name in _TRIANGLES.items():
                yield (
                    _recast(own, _Shaped, shape=shape),
                    joined(name, f"contractions={own.contractions}", by=", "),
                )
        elif isinstance(own, Rosenbrock) and own.after_rotation == "keep" and is_planar:
            for steps in ("signed", "lengths", "first", "move"):
                yield _recast(own, _Planar, steps=steps), verbatim(f"rotate={own.rotate}, steps={steps}")


def rare_readings_of(courses: Sequence[Course]) -> Iterator[tuple[Any, Text]]:
    """Those that pass through the points of the usual ones at other counts, and so may look faulty."""
    for own in (course.method for course in courses):
        if type(own) is HookeJeeves:
            yield _recast(own, _JumpingOnce), tr("no jump straight after a jump")
            yield (
                _recast(own, _ShowingTheJump),
                tr("the jump counted in the iteration before its exploration"),
            )
            yield _recast(own, _ProbingBackwards), tr("the axes in reverse order")
        elif type(own) is _AlwaysTurning:
            yield _recast(own, _Extending), tr("an extra search along each sweep's move")


def _recast(method: Any, kind: type, **settings: object) -> Any:
    return kind(**{field.name: getattr(method, field.name) for field in fields(method)}, **settings)
