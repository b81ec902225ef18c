"""Nelder and Mead's simplex search."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.settings import require
from reference.trace import Limits
from reference.vector import Iterate, Matrix, Vector, VectorMethod, VectorObjective, largest, norm, start_of

PROBE = 100  # tolerances from the best vertex


@dataclass(frozen=True, kw_only=True, eq=False)
class Polytope(Iterate):
    """The rows of `vertices` run from the best, which is x, to the worst."""

    vertices: Matrix | None = None
    accuracy: float
    evaluations: int
    procedure: Phrase | None = None

    COLUMNS = ("evaluations", "x", "f:x", "error", "procedure")
    EXTRAS = ("vertices",)

    @property
    def fingerprint(self) -> bytes | None:
        return None if self.vertices is None else self.vertices.tobytes()


def beyond(centre: Vector, worst: Vector, share: float) -> Vector:
    moved: Vector = (1 + share) * centre - share * worst
    return moved


@dataclass(frozen=True)
class NelderMead(VectorMethod[Polytope]):
    """Reflect the worst vertex through the centroid of the others (Piekarski 2.2, Gawrylczyk).

    As in fminsearch, iteration 1 builds the simplex, and "scaled" builds it from 1.05 times each coordinate.
    The error is the largest distance from the best vertex. A simplex can flatten and shrink to a point that
    is no minimum, so the safeguard probes along the axes before it stops, and restarts from a lower point.
    """

    simplex: Literal["scaled", "regular", "axes", "upright"] = "scaled"
    edge: float = 1.0
    reflection: float = 1.0
    expansion: float = 2.0
    contraction: float = 0.5
    shrink: float = 0.5
    contractions: Literal["both", "inside"] = "both"
    reflection_beats: Literal["second-worst", "worst"] = "second-worst"
    expansion_beats: Literal["reflection", "best"] = "reflection"
    error: Literal["size", "diameter", "fminsearch"] = "size"
    safeguard: bool = True

    def __post_init__(self) -> None:
        require(self.edge > 0, "edge", "edge > 0")
        require(self.reflection > 0, "reflection", "reflection > 0")
        require(self.expansion > 1, "expansion", "expansion > 1")
        require(0 < self.contraction < 1, "contraction", "0 < contraction < 1")
        require(0 < self.shrink < 1, "shrink", "0 < shrink < 1")

    def start(self, f: VectorObjective, problem: Problem, limits: Limits) -> Polytope:
        return Polytope(x=start_of(f, problem), accuracy=limits.accuracy, evaluations=1)

    def step(self, f: VectorObjective, at: Polytope) -> Polytope:
        if at.vertices is None:
            return self._ranked(f, at, self._first_simplex(at.x), phrase("initial simplex"))
        if found := self._replacement(f, at.vertices):
            after = self._ranked(f, at, np.vstack([at.vertices[:-1], found[0]]), found[1])
        else:
            after = self._ranked(f, at, self.shrunk(at.x, at.vertices), phrase("shrink"))
        return self._probed(f, after) if self.safeguard and (after.error or 0.0) <= at.accuracy else after

    def budget(self, at: Polytope) -> int:
        return max(super().budget(at), min(2_000 * len(at.x), 50_000))

    def centroid(self, vertices: Matrix) -> Vector:
        centre: Vector = vertices[:-1].sum(axis=0) / (len(vertices) - 1)
        return centre

    def expanded(self, f: VectorObjective, centre: Vector, worst: Vector) -> Vector:
        return beyond(centre, worst, self.reflection * self.expansion)

    def shrunk(self, best: Vector, vertices: Matrix) -> Matrix:
        return best + self.shrink * (vertices - best)

    def expands(self, value: float, rival: float) -> bool:
        return value < rival

    def ordered(self, f: VectorObjective, points: Matrix) -> Matrix:
        return np.array(sorted(points, key=f))

    def _replacement(self, f: VectorObjective, vertices: Matrix) -> tuple[Vector, Phrase] | None:
        best, worst = vertices[0], vertices[-1]
        centre = self.centroid(vertices)

        def point(share: float) -> Vector:
            return beyond(centre, worst, share)

        reflected = point(self.reflection)
        if f(reflected) < f(best):
            expanded = self.expanded(f, centre, worst)
            if self.expands(f(expanded), f(reflected if self.expansion_beats == "reflection" else best)):
                return expanded, phrase("expand")
        if f(reflected) < f(vertices[-2] if self.reflection_beats == "second-worst" else worst):
            return reflected, phrase("reflect")
        if self.contractions == "both" and f(reflected) < f(worst):
            outside = point(self.reflection * self.contraction)
            return (outside, phrase("contract outside")) if f(outside) <= f(reflected) else None
        inside = point(-self.contraction)
        return (inside, phrase("contract inside")) if f(inside) < f(worst) else None

    def _first_simplex(self, x: Vector) -> Matrix:
        n = len(x)
        if self.simplex == "scaled":
            return np.vstack([x, np.where(np.eye(n), np.where(x == 0, 0.00025, 1.05 * x), x)])
        if self.simplex == "axes":
            return np.vstack([x, x + self.edge * np.eye(n)])
        if self.simplex == "upright":  # regular, with its first edge along the first axis
            return np.vstack([x, x + self.edge * np.linalg.cholesky((np.eye(n) + 1) / 2)])
        return np.vstack([x, x + self.edge / math.sqrt(2) * (np.eye(n) + (math.sqrt(n + 1) - 1) / n)])

    def _ranked(self, f: VectorObjective, at: Polytope, points: Matrix, procedure: Phrase) -> Polytope:
        vertices = self.ordered(f, points)
        if self.error == "fminsearch":
            error = max(largest(vertices - vertices[0]), f(vertices[-1]) - f(vertices[0]))
        elif self.error == "diameter":
            error = max(norm(a - b) for a, b in combinations(vertices, 2))
        else:
            error = max(map(norm, vertices - vertices[0]))
        return replace(
            at, x=vertices[0], vertices=vertices, error=error, procedure=procedure, evaluations=f.evaluations
        )

    def _probed(self, f: VectorObjective, at: Polytope) -> Polytope:
        offsets = PROBE * at.accuracy * np.eye(len(at.x))
        lowest = min((*(at.x + offsets), *(at.x - offsets)), key=f)
        if not f(lowest) < f(at.x):
            return at
        return self._ranked(f, at, np.vstack([lowest, lowest + PROBE * offsets]), phrase("restart"))
