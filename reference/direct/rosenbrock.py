"""Rosenbrock's method of rotating directions."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.settings import require
from reference.trace import Limits
from reference.vector import Iterate, Matrix, Vector, VectorMethod, VectorObjective, largest, start_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame(Iterate):
    """Each row of `directions` has a step `e`, the total of its successful steps, and a count of failures."""

    directions: Matrix
    e: Vector
    totals: Vector
    failures: Vector
    procedure: Phrase | None = None

    COLUMNS = ("x", "f:x", "e", "error", "procedure")
    EXTRAS = ("directions",)


@dataclass(frozen=True)
class Rosenbrock(VectorMethod[Frame]):
    """Try one step along each direction: a success lengthens it, a failure shortens and reverses it.

    Gawrylczyk rotates when a whole sweep fails; Rosenbrock did once each direction had a success and a
    failure. The error is the longest step, since the book stops only by a count.
    """

    step_size: float = 0.5
    growth: float = 3.0
    shrink: float = 0.5
    rotate: Literal["each-tried", "sweep-fails"] = "each-tried"
    after_rotation: Literal["keep", "reset", "signed"] = "keep"

    def __post_init__(self) -> None:
        require(self.step_size > 0, "step-size", "step-size > 0")
        require(self.growth > 1, "growth", "growth > 1")
        require(0 < self.shrink < 1, "shrink", "0 < shrink < 1")

    def start(self, f: VectorObjective, problem: Problem, limits: Limits) -> Frame:
        x = start_of(f, problem)
        return _fresh(x, np.eye(len(x)), np.full(len(x), self.step_size))

    def step(self, f: VectorObjective, at: Frame) -> Frame:
        x, won = at.x, np.zeros(len(at.x), dtype=bool)
        for j, direction in enumerate(at.directions):
            if f(trial := x + at.e[j] * direction) < f(x):
                x, won[j] = trial, True
        e = at.e * np.where(won, self.growth, -self.shrink)
        totals, failures = at.totals + at.e * won, at.failures + ~won
        if not self.rotates(totals, failures, has_won=bool(won.any())):
            return replace(at, x=x, e=e, totals=totals, failures=failures, error=largest(e), procedure=None)
        e = {"keep": np.abs(e), "reset": np.full(len(x), self.step_size), "signed": e}[self.after_rotation]
        return replace(_fresh(x, self.turned(at.directions, totals), e), procedure=phrase("rotate"))

    def rotates(self, totals: Vector, failures: Vector, *, has_won: bool) -> bool:
        if self.rotate == "each-tried":
            return bool(totals.all() and failures.all())
        return bool(totals.any()) and not has_won

    def turned(self, directions: Matrix, totals: Vector) -> Matrix:
        return rotated(directions, totals)


def _fresh(x: Vector, directions: Matrix, e: Vector) -> Frame:
    return Frame(x=x, directions=directions, e=e, totals=0 * e, failures=0 * e, error=largest(e))


def partial_sums(directions: Matrix, totals: Vector) -> Matrix:
    """Row j is the move along direction j and all later ones."""
    return np.cumsum((totals[:, None] * directions)[::-1], axis=0)[::-1]


def rotated(directions: Matrix, totals: Vector) -> Matrix:
    """Gram–Schmidt on the partial sums of the moves. A direction with no move is kept, and goes last."""
    moved = totals != 0
    if not moved.any():
        return directions
    q, r = np.linalg.qr(partial_sums(directions[moved], totals[moved]).T)
    return np.vstack([(q * np.where(np.diag(r) < 0, -1, 1)).T, directions[~moved]])
