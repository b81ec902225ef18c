"""What the methods for several variables share: their objective, their state and their family."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from reference.errors import ProblemError
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.trace import FAR_AWAY, Halt, Iterative, State, Stop

Vector: TypeAlias = NDArray[np.floating[Any]]
Matrix: TypeAlias = Vector

MOST_REMEMBERED = 100_000
BOTTOMLESS = 1e15  # a fall of f by this many times its starting size
ROUNDING = 1e-10

ACCEPTED, REJECTED = phrase("accepted"), phrase("rejected")


def norm(vector: Vector) -> float:
    return math.hypot(*vector.tolist())


def largest(vector: Vector) -> float:
    return float(np.abs(vector).max(initial=0.0))


class VectorObjective:
    """The function to minimise: f, or −f for a maximum. Where it has no value, it is infinite.

    Values are remembered, so a method asks again instead of carrying them.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sign = -1.0 if problem.maximize else 1.0
        self.evaluations = self.gradients = 0
        self._values: dict[bytes, float] = {}

    def __call__(self, x: Vector) -> float:
        key = x.tobytes()
        if key not in self._values:
            if len(self._values) > MOST_REMEMBERED:
                self._values.clear()
            value = self.value(x)
            self._values[key] = value if math.isfinite(value) else math.inf
            self.evaluations += 1
        return self._values[key]

    def value(self, x: Vector) -> float:
        """The value without counting it."""
        return self.sign * self.problem.f(*x.tolist())

    def gradient(self, x: Vector) -> Vector:
        self.gradients += 1
        return np.asarray(self.sign * np.array(self.problem.f.gradient(*x.tolist())))

    def hessian(self, x: Vector) -> Matrix:
        return np.asarray(self.sign * np.array(self.problem.f.hessian(*x.tolist())))

    def change(self, x: Vector, y: Vector) -> float:
        """f(y) − f(x). Over a short move, where the difference would be mere rounding, the slopes give it."""
        difference = self(y) - self(x)
        if abs(difference) > ROUNDING * max(1.0, abs(self(x))) or norm(y - x) > 1e-4 * (1 + norm(x)):
            return difference
        return float((self.gradient(x) + self.gradient(y)) @ (y - x)) / 2

    def require_value(self, x: Vector) -> None:
        if not math.isfinite(self(x)):
            raise Halt(Stop.DIVERGED if self.problem.f.overflows(*x.tolist()) else Stop.SINGULAR)


@dataclass(frozen=True, kw_only=True, eq=False)
class Iterate(State):
    x: Vector
    trials: tuple["Iterate", ...] = ()

    @property
    def fingerprint(self) -> Hashable:
        return self.x.tobytes(), self.error

    @property
    def breakdown(self) -> Stop | None:
        size = norm(self.x)
        if math.isnan(size) or math.isnan(self.error or 0.0):
            return Stop.SINGULAR
        return Stop.DIVERGED if size > FAR_AWAY else None

    def leading_up(self) -> Sequence[State]:
        return self.trials


S = TypeVar("S", bound=Iterate)


class VectorMethod(Iterative[VectorObjective, S]):
    """A method for any number of variables and no constraints."""

    def objection(self, problem: Problem) -> Phrase | None:
        return phrase("this method takes no constraints") if problem.is_constrained else None

    def ignored(self, problem: Problem) -> tuple[str, ...]:
        return ("interval",) if problem.start else ()

    def objective(self, problem: Problem) -> VectorObjective:
        return VectorObjective(problem)

    def reviewed(self, f: VectorObjective, states: list[S], stop: Stop) -> tuple[list[S], Stop]:
        return states, Stop.UNBOUNDED if has_no_bottom(f, states) else stop


def has_no_bottom(f: VectorObjective, states: Sequence[Iterate]) -> bool:
    first, last = f.value(states[0].answer), f.value(states[-1].answer)
    fall, x = (first - last) / (1 + abs(first)), states[-1].answer
    # Next to a pole, a move in the ninth digit changes f as much as f itself.
    return fall > BOTTOMLESS or (fall > 1e6 and norm(f.gradient(x)) * 1e-9 * (1 + norm(x)) > abs(last))


def start_of(f: VectorObjective, problem: Problem) -> Vector:
    """The problem's start, or else the middle of its interval in every coordinate."""
    if problem.start is None and problem.interval is None:
        raise ProblemError("this method needs a start, or an interval whose midpoint to start from")
    x = np.array(problem.start or [sum(problem.interval or ()) / 2] * len(problem.f.variables), dtype=float)
    return defined(f, x)


def defined(f: VectorObjective, x: Vector) -> Vector:
    if not math.isfinite(f(x)):
        raise ProblemError("f has no value at x = {x}; choose another interval or start", x=tuple(x.tolist()))
    return x
