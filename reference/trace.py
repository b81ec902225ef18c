"""The one driver: it counts, stops and records for every method."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, Generic, TypeVar

from reference.errors import ProblemError
from reference.problem import Objective, Problem

MAX_ITERATIONS = 100_000
DEFAULT_ITERATIONS = 10_000
DEFAULT_TOLERANCE = 1e-6
FAR_AWAY = 1e50


class Stop(StrEnum):
    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration limit"
    DIVERGED = "diverged"
    SINGULAR = "singular"
    UNBOUNDED = "unbounded"
    CYCLING = "cycling"


class Halt(Exception):
    """Raised by a step that cannot be taken."""

    def __init__(self, stop: Stop) -> None:
        super().__init__(stop)
        self.stop = stop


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

    def met_by(self, error: float | None) -> bool:
        if error is None or (self.tolerance is None and self.iterations is not None):
            return False
        return error <= (self.tolerance or DEFAULT_TOLERANCE)


@dataclass(frozen=True, kw_only=True)
class State:
    """All that a method needs for its next step. `x` is the point that its table shows."""

    x: float
    error: float | None = None

    # The table's columns after k. "f1:x1" is the value of f at the field x1.
    COLUMNS: ClassVar[tuple[str, ...]] = ("x", "f:x", "error")

    @property
    def answer(self) -> float:
        return self.x


S = TypeVar("S", bound=State)


class Method(ABC, Generic[S]):
    """A start and a step. Subclasses are frozen dataclasses whose fields are the settings."""

    @abstractmethod
    def start(self, f: Objective, problem: Problem, limits: Limits) -> S: ...

    @abstractmethod
    def step(self, f: Objective, at: S) -> S: ...

    def stop(self, at: S, limits: Limits) -> Stop | None:
        return Stop.CONVERGED if limits.met_by(at.error) else None

    def budget(self, at: S) -> int:
        """The most steps to take from the start `at` when the caller sets no number."""
        return DEFAULT_ITERATIONS


@dataclass(frozen=True)
class Run:
    """A finished run. `states[k]` is the state after step k; values are those of f, also for a maximum."""

    problem: Problem
    states: tuple[State, ...]
    stop: Stop
    evaluations: int

    @property
    def x(self) -> float:
        return self.states[-1].answer

    @property
    def f(self) -> float:
        return self.problem.f(self.x)

    @property
    def steps(self) -> list[dict[str, Any]]:
        """The method's table: a row for each k, with None where a cell is empty."""
        return [{"k": k} | dict(self._cells(state)) for k, state in enumerate(self.states)]

    def _cells(self, state: State) -> Iterator[tuple[str, Any]]:
        for column in state.COLUMNS:
            name, _, point = column.partition(":")
            value = getattr(state, point or name)
            if point and value is not None:
                value = self.problem.f(value)
            yield name, None if isinstance(value, float) and not math.isfinite(value) else value


def run(
    method: Method[Any], problem: Problem, *, iterations: int | None = None, tolerance: float | None = None
) -> Run:
    """Solve `problem`. With neither limit given, the tolerance is 1e-6."""
    result = drive(method, problem, Limits(iterations, tolerance), Objective(problem))
    if not math.isfinite(result.f):
        raise ProblemError("f has no value at x = {x}; choose another interval or start", x=result.x)
    return result


def drive(method: Method[S], problem: Problem, limits: Limits, f: Objective) -> Run:
    """`run` with the objective given, for callers that perturb or watch it."""
    if len(problem.f.variables) > 1:
        raise ProblemError("this method takes a formula in one variable; write it in x")
    states = [method.start(f, problem, limits)]
    seen = set(states)
    budget = method.budget(states[0]) if limits.iterations is None else limits.iterations
    stop = None
    try:
        while stop is None and len(states) <= budget:
            state = advance(method, f, states[-1])
            states.append(state)
            stop = method.stop(state, limits)
            if stop is None and limits.iterations is None:
                stop = Stop.CYCLING if state in seen else None
                seen.add(state)
    except Halt as halt:
        # With no tolerance to stop it, an interpolation runs on until its points coincide.
        arrived = halt.stop is Stop.SINGULAR and Limits(None, limits.tolerance).met_by(states[-1].error)
        stop = Stop.CONVERGED if arrived else halt.stop
    return Run(problem, tuple(states), stop or Stop.ITERATION_LIMIT, f.evaluations)


def advance(method: Method[S], f: Objective, at: S) -> S:
    """One step, with every numerical failure turned into a `Halt`."""
    try:
        state = method.step(f, at)
    except (ZeroDivisionError, ValueError):
        raise Halt(Stop.SINGULAR) from None
    except OverflowError:
        raise Halt(Stop.DIVERGED) from None
    if math.isnan(state.x) or math.isnan(state.error or 0.0):
        raise Halt(Stop.SINGULAR)
    if abs(state.x) > FAR_AWAY:
        raise Halt(Stop.DIVERGED)
    return state
