"""Searches that minimise along each of a set of directions in turn."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reference.direct.rosenbrock import rotated
from reference.lines.choice import Minimising, minimising
from reference.lines.line import Line
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.settings import require
from reference.trace import Limits, State
from reference.vector import Iterate, Matrix, Vector, VectorMethod, VectorObjective, largest, start_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Leg(Iterate):
    """The end of one line minimisation."""

    d: Vector
    step: float

    COLUMNS = ("d", "step", "x", "f:x")


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep(Iterate):
    """The point after a sweep. The rows of `directions` are those of the next one."""

    directions: Matrix
    stride: float
    accuracy: float
    axis: int = 0
    anchor: Vector | None = None
    procedure: Phrase | None = None

    COLUMNS = ("d", "step", "x", "f:x", "error", "procedure")
    EXTRAS = ("directions",)

    @property
    def _ends_with_last_leg(self) -> bool:
        return bool(self.trials) and self.trials[-1].x is self.x

    def leading_up(self) -> Sequence[State]:
        return self.trials[:-1] if self._ends_with_last_leg else self.trials

    def cells(self, problem: Problem, columns: Sequence[str]) -> dict[str, Any]:
        last_leg = self.trials[-1].cells(problem, ("d", "step")) if self._ends_with_last_leg else {}
        return super().cells(problem, columns) | last_leg

    @property
    def fingerprint(self) -> Hashable:
        return self.x.tobytes(), self.directions.tobytes(), self.stride, self.error, self.anchor is None


@dataclass(frozen=True)
class Sweeping(VectorMethod[Sweep]):
    line_search: Minimising = "brent"
    step_size: float = 0.5
    line_tolerance: float = 1e-9

    def __post_init__(self) -> None:
        require(self.step_size > 0, "step-size", "step-size > 0")
        require(self.line_tolerance > 0, "line-tolerance", "line-tolerance > 0")

    def start(self, f: VectorObjective, problem: Problem, limits: Limits) -> Sweep:
        x = start_of(f, problem)
        return Sweep(x=x, directions=np.eye(len(x)), stride=self.step_size, accuracy=limits.accuracy)

    @property
    def is_coarse(self) -> bool:
        """Whether the line search resolves no more than a share of its first stride, which then has to
        shrink.
        """
        return self.line_search in ("parabola", "passive-search", "scan", "scan-refine", "scan-explore")

    def along(self, f: VectorObjective, x: Vector, d: Vector, stride: float) -> Leg:
        line = Line(f, x, d)
        t = minimising(self.line_search, stride, self.line_tolerance, "zero", tight=True)(line)
        if not line(t) <= line(0.0):  # the bracket held another valley, which was higher
            t = minimising("parabola", stride, self.line_tolerance, "zero", tight=True)(line)
        if self.is_coarse and abs(t) < stride / 10 and stride > self.line_tolerance:
            return self.along(f, x, d, stride / 10)
        t = t if line(t) < line(0.0) or self.line_search == "exact" else 0.0
        return Leg(x=line.point(t), d=d, step=t)

    def sweep(self, f: VectorObjective, x: Vector, at: Sweep) -> list[Leg]:
        legs = []
        for d in at.directions:
            legs.append(self.along(f, x, d, at.stride))
            x = legs[-1].x
        return legs


def lengths(legs: list[Leg]) -> Vector:
    return np.array([leg.step for leg in legs])


@dataclass(frozen=True)
class GaussSeidel(Sweeping):
    """Minimise along each axis in turn (Gawrylczyk). The error is the longest move of the sweep."""

    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        legs = self.sweep(f, at.x, at)
        return replace(at, x=legs[-1].x, trials=tuple(legs), error=largest(lengths(legs)))


@dataclass(frozen=True)
class DaviesSwannCampey(Sweeping):
    """Gauss–Seidel sweeps whose directions rotate as Rosenbrock's do (Gawrylczyk).

    The book leaves the step rule unclear, so this is the textbook one: a sweep that moves less than the step
    shrinks it, and any other rotates. The error is the step or the longest move, whichever is more.
    """

    line_search: Minimising = "parabola"
    shrink: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 < self.shrink < 1, "shrink", "0 < shrink < 1")

    @property
    def is_coarse(self) -> bool:
        return False  # it shrinks the stride by its own rule

    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        legs = self.sweep(f, at.x, at)
        moves = lengths(legs)
        at = replace(at, x=legs[-1].x, trials=tuple(legs), error=max(at.stride, largest(moves)))
        if largest(moves) < at.stride:
            return replace(at, stride=at.stride * self.shrink, procedure=phrase("shrink"))
        return replace(at, directions=self.turned(at.directions, moves), procedure=phrase("rotate"))

    def turned(self, directions: Matrix, totals: Vector) -> Matrix:
        return rotated(directions, totals)
