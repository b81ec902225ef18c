"""Conjugate directions without derivatives."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reference.direct.sweeps import Leg, Sweep, Sweeping, lengths
from reference.phrase import phrase
from reference.settings import require
from reference.trace import Limits, Stop
from reference.vector import Matrix, Vector, VectorObjective, largest, norm

DEPENDENT = 1e-4  # the determinant of unit directions


@dataclass(frozen=True)
class Conjugating(Sweeping):
    def displacement(self, start: Vector, legs: list[Leg]) -> Vector:
        return legs[-1].x - start

    def extended(self, f: VectorObjective, at: Sweep, legs: list[Leg], *, unit: bool = True) -> Sweep:
        """The state after `legs` and one more minimisation, along their whole displacement."""
        shift = self.displacement(at.x, legs)
        if shift.any():
            legs = [*legs, self.along(f, legs[-1].x, shift / norm(shift) if unit else shift, at.stride)]
        return replace(at, x=legs[-1].x, trials=tuple(legs), error=norm(legs[-1].x - at.x), procedure=None)


def _new_direction(at: Sweep) -> Vector:
    last = at.trials[-1]
    assert isinstance(last, Leg)
    return last.d


def _shifted(at: Sweep, dropped: int) -> Matrix:
    return np.vstack([np.delete(at.directions, dropped, axis=0), _new_direction(at)])


def _volume(directions: Matrix) -> float:
    return abs(float(np.linalg.det(directions / np.linalg.norm(directions, axis=1, keepdims=True))))


@dataclass(frozen=True)
class PowellFirst(Conjugating):
    """After each sweep, its displacement replaces the oldest direction (Gawrylczyk). The error is the move.

    The directions can become dependent, and the search then stalls; the safeguard goes back to the axes.
    `stop_test="restart"` is the book's full test: come back to the same point from one 10ε away.
    """

    drop: Literal["oldest", "largest-fall"] = "oldest"
    normalise: bool = True
    stop_test: Literal["move", "restart"] = "move"
    safeguard: bool = True

    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        if self.stop_test == "restart" and at.error is not None and at.error < at.accuracy / 10:
            return self._verified(f, at)
        legs = self.sweep(f, at.x, at)
        after = self.extended(f, at, legs, unit=self.normalise)
        if len(after.trials) == len(legs):
            return after
        falls = -np.diff([f(at.x), *(f(leg.x) for leg in legs)])
        directions = _shifted(after, 0 if self.drop == "oldest" else int(falls.argmax()))
        if self.safeguard and _volume(directions) < DEPENDENT:
            return replace(after, directions=np.eye(len(at.x)), procedure=phrase("back to the axes"))
        return replace(after, directions=directions)

    def stop(self, at: Sweep, limits: Limits) -> Stop | None:
        return super().stop(at, limits) if self.stop_test == "move" or at.procedure == _CONFIRMED else None

    def _verified(self, f: VectorObjective, at: Sweep) -> Sweep:
        if at.anchor is None:
            x = at.x + 10 * at.accuracy
            f.require_value(x)
            axes = np.eye(len(x))
            return replace(
                at, x=x, anchor=at.x, directions=axes, trials=(), error=None, procedure=phrase("restart")
            )
        gap = at.x - at.anchor
        x = self.along(f, at.x, gap / norm(gap), at.stride).x if gap.any() else at.x
        error = max(norm(x - at.x), norm(x - at.anchor))
        after = replace(at, x=x, anchor=None, trials=(), error=error, procedure=None)
        if error < at.accuracy / 10:
            return replace(after, procedure=_CONFIRMED)
        return replace(after, directions=np.vstack([gap / norm(gap), at.directions[1:]]))


_CONFIRMED = phrase("confirmed")


@dataclass(frozen=True)
class PowellSecond(Conjugating):
    """The displacement replaces the direction of the longest move (Gawrylczyk). The error is the move.

    It does so only if the determinant of the directions stays at `threshold` or above.
    """

    threshold: float = 0.8

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 < self.threshold <= 1, "threshold", "0 < threshold ≤ 1")

    def moves(self, legs: list[Leg]) -> Vector:
        return np.abs(lengths(legs))

    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        legs = self.sweep(f, at.x, at)
        after, moves = self.extended(f, at, legs), self.moves(legs)
        length = norm(legs[-1].x - at.x)
        if not length or moves.max() * _volume(at.directions) / length < self.threshold:
            return after
        directions = at.directions.copy()
        directions[moves.argmax()] = _new_direction(after)
        return replace(after, directions=directions, procedure=phrase("new direction"))


@dataclass(frozen=True)
class Zangwill(Conjugating):
    """Powell's first method, with a move along the next axis before each sweep (Gawrylczyk).

    A move within the tolerance counts as none, and the run ends when no axis gives one.
    """

    def step(self, f: VectorObjective, at: Sweep) -> Sweep:
        n = len(at.x)
        opening = [] if at.trials else [self.along(f, at.x, at.directions[-1], at.stride)]
        base = replace(at, x=opening[0].x) if opening else at
        tries: list[Leg] = []
        while len(tries) < n and not (tries and abs(tries[-1].step) > at.accuracy):
            tries.append(self.along(f, base.x, np.eye(n)[(at.axis + len(tries)) % n], at.stride))
        if abs(tries[-1].step) <= at.accuracy:
            best = min(tries, key=lambda leg: f(leg.x))
            return replace(base, x=best.x, trials=(*opening, *tries), error=largest(lengths(tries)))
        after = self.extended(f, base, [tries[-1], *self.sweep(f, tries[-1].x, at)])
        return replace(
            after,
            trials=(*opening, *after.trials),
            directions=_shifted(after, 0),
            axis=(at.axis + len(tries)) % n,
            error=max(norm(after.x - base.x), abs(tries[-1].step)),
        )
