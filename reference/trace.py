"""What a method is: its states, its limits and its reasons to stop."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, Generic, TypeVar

from reference.errors import ProblemError
from reference.phrase import Phrase
from reference.problem import Problem
from reference.tables import step_table
from reference.working import Block

MAX_ITERATIONS = 100_000
DEFAULT_ITERATIONS = 10_000
DEFAULT_TOLERANCE = 1e-6
FAR_AWAY = 1e50


class Stop(StrEnum):
    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration limit"
    DIVERGED = "diverged"
    SINGULAR = "singular"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    CYCLING = "cycling"


class Halt(Exception):
    """Raised by a step that cannot be taken. A start that cannot be made hands over the `state` to show."""

    def __init__(self, stop: Stop, state: Any = None) -> None:
        super().__init__(stop)
        self.stop, self.state = stop, state


@dataclass(frozen=True)
class Limits:
    """When to stop. With `iterations` alone, that many steps are taken whatever the error."""

    iterations: int | None = None
    tolerance: float | None = None

    def __post_init__(self) -> None:
        if self.iterations is not None and not 0 <= self.iterations <= MAX_ITERATIONS:
            raise ProblemError("the number of iterations must be from 0 to the limit of 100,000")
        if self.tolerance is not None and not 0 < self.tolerance < math.inf:
            raise ProblemError("the tolerance must be a positive number, such as 1e-5")

    @property
    def accuracy(self) -> float:
        return self.tolerance or DEFAULT_TOLERANCE

    def met_by(self, error: float | None) -> bool:
        if error is None or (self.tolerance is None and self.iterations is not None):
            return False
        return error <= self.accuracy


@dataclass(frozen=True, kw_only=True, eq=False)
class State:
    """All that a method needs for its next step. `x` is the point that its table shows."""

    x: Any
    error: float | None = None
    note: Phrase | None = None  # told once, with {k} for the first step that carries it

    # The table's columns after k. "f1:x1" is the value of f at the field x1.
    COLUMNS: ClassVar[tuple[str, ...]] = ("x", "f:x", "error")
    # Fields that are in a run's steps but not in its table.
    EXTRAS: ClassVar[tuple[str, ...]] = ()
    # Fields that belong to −f when f is maximised.
    SIGNED: ClassVar[tuple[str, ...]] = ()

    @property
    def answer(self) -> Any:
        return self.x

    @property
    def fingerprint(self) -> Hashable:
        """Equal for two states with the same future, so that a cycle shows; None if none can arise."""
        return None

    @property
    def breakdown(self) -> Stop | None:
        """Why this state is no use, if it is not."""
        return None

    def cells(self, problem: Problem, columns: Sequence[str]) -> dict[str, Any]:
        row = {}
        for column in columns:
            name, _, point = column.partition(":")
            value = getattr(self, point or name, None)
            if value is not None and point:
                value = problem.f.at(value)
            elif value is not None and problem.maximize and name in self.SIGNED:
                value = -value
            row[name] = value
        return row

    def leading_up(self) -> Sequence["State"]:
        """The trials and partial moves that the table shows above this state's own row."""
        return ()


F = TypeVar("F")
S = TypeVar("S", bound=State)


class Method(ABC):
    """Subclasses are frozen dataclasses whose fields are the settings."""

    # Which of "interval", "start", "tolerance" and "iterations" the method has no use for.
    IGNORES: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def objection(self, problem: Problem) -> Phrase | None:
        """Why the problem is outside the method's family, if it is."""

    def ignored(self, problem: Problem) -> tuple[str, ...]:
        return self.IGNORES

    @property
    def needs_formula(self) -> bool:
        return True

    def working(self, problem: Problem, states: Sequence[Any]) -> Iterator[Block]:
        """What the book would print."""
        yield step_table(problem, states)


class Iterative(Method, Generic[F, S]):
    """A start and a step. `F` is the problem as the steps see it."""

    @abstractmethod
    def objective(self, problem: Problem) -> F: ...

    @abstractmethod
    def start(self, f: F, problem: Problem, limits: Limits) -> S: ...

    @abstractmethod
    def step(self, f: F, at: S) -> S: ...

    def stop(self, at: S, limits: Limits) -> Stop | None:
        return Stop.CONVERGED if limits.met_by(at.error) else None

    def has_arrived(self, at: S, limits: Limits) -> bool:
        """Whether a run that can go no further from `at` counts as converged."""
        return Limits(None, limits.tolerance).met_by(at.error)

    @property
    def may_stop_at_start(self) -> bool:
        return False

    def budget(self, at: S) -> int:
        """The most steps to take from the start `at` when the caller sets no number."""
        return DEFAULT_ITERATIONS

    def reviewed(self, f: F, states: list[S], stop: Stop) -> tuple[list[S], Stop]:
        """The run in hindsight, which may tell better why it ended."""
        return states, stop
