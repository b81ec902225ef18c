"""What the random searches share: their draws and their box."""

import math
import random
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from reference.errors import ProblemError
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.trace import Halt, Iterative, Stop
from reference.vector import Iterate, Matrix, Vector, defined, has_no_bottom

S = TypeVar("S", bound=Iterate)


class Draws:
    """The random numbers of one step.

    They depend on the seed and the step's number alone, so a step can be repeated by itself. All come from
    `random.random`, the one stream that Python promises never to change.
    """

    def __init__(self, seed: int, step: int) -> None:
        self._random = random.Random(f"{seed}/{step}").random

    def uniform(self, *shape: int) -> Matrix:
        return np.array([self._random() for _ in range(math.prod(shape))]).reshape(shape)

    def signed(self, *shape: int) -> Matrix:
        return 2 * self.uniform(*shape) - 1

    def normal(self, *shape: int) -> Matrix:
        return np.asarray(
            np.sqrt(-2 * np.log1p(-self.uniform(*shape))) * np.cos(math.tau * self.uniform(*shape))
        )

    def below(self, limit: int, *shape: int) -> np.typing.NDArray[np.int_]:
        return (limit * self.uniform(*shape)).astype(int)


@dataclass(frozen=True)
class RandomSearch(Iterative[ConstrainedObjective, S]):
    """Takes bounds on single variables, from an interval or from constraints, and keeps within them."""

    seed: int = 0

    def objection(self, problem: Problem) -> Phrase | None:
        return bounds_only(problem)

    def objective(self, problem: Problem) -> ConstrainedObjective:
        return ConstrainedObjective(problem)

    def reviewed(self, f: ConstrainedObjective, states: list[S], stop: Stop) -> tuple[list[S], Stop]:
        return states, Stop.UNBOUNDED if has_no_bottom(f, states) else stop


def bounds_only(problem: Problem) -> Phrase | None:
    if all(constraint.is_bound for constraint in problem.constraints):
        return None
    return phrase("this method takes no constraints but bounds on single variables")


def inside(f: ConstrainedObjective, points: Matrix) -> Matrix:
    return np.clip(points, f.lower, f.upper)


def centre_of(f: ConstrainedObjective, problem: Problem) -> Vector:
    """The start, moved within the bounds; without one, the middle of the bounds."""
    if (f.lower > f.upper).any():
        raise Halt(Stop.INFEASIBLE, Iterate(x=np.array(problem.start or np.zeros(len(f.lower)))))
    if problem.start is not None:
        return defined(f, inside(f, np.array(problem.start, dtype=float)))
    if not (problem.is_constrained or problem.interval):
        raise ProblemError("this method needs a start, or an interval whose midpoint to start from")
    middle = np.where(
        np.isfinite(f.upper - f.lower), (f.lower + f.upper) / 2, np.clip(0, f.lower + 1, f.upper - 1)
    )
    return np.asarray(middle)


def box_around(f: ConstrainedObjective, x: Vector, spread: float) -> tuple[Vector, Vector]:
    """The bounds of each variable that has both, and `spread` to each side of x for the others."""
    closed = np.isfinite(f.upper - f.lower)
    return np.where(closed, f.lower, inside(f, x - spread)), np.where(closed, f.upper, inside(f, x + spread))
