"""Approximating programming."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from reference.constrained.base import Constrained, ConstrainedMethod, feasible_start, relative
from reference.constrained.feasibility import projected
from reference.constrained.subproblems import linear_minimum
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.settings import require
from reference.trace import Halt, Limits, Stop
from reference.vector import ACCEPTED, REJECTED, Vector, largest, norm
from reference.working import Block, table

FEASIBLE = 1e-12
JAMMED = 0.05  # of the way to the linear programme's solution
SHORTEST = 1e-14
BUDGET = 2_000
MOST_PROGRAMMES_SHOWN = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class Approach(Constrained):
    """A point `step` of the way to `target`, the solution of `programme`."""

    step: float | None = None
    target: Vector | None = None
    programme: dict[str, Any] | None = None
    constraints: Vector | None = None
    radius: float | None = None
    change: float = 0.0
    outcome: Phrase | None = None

    COLUMNS = ("radius", "step", "x", "constraints", "f:x", "error", "outcome")
    EXTRAS = ("target", "programme")


def linear_equations_only(problem: Problem) -> Phrase | None:
    if any(c.is_equality and c.g.degree > 1 for c in problem.constraints):
        return phrase("this method keeps to feasible points, so its equations must be linear")
    return None


@dataclass(frozen=True)
class ApproximatingProgramming(ConstrainedMethod[Approach]):
    """Linearise, solve the linear programme, and go towards its solution (Kharchistov 8).

    The step is the first of 1, `shrink`, `shrink`², … that gives a feasible and better point. That jams at a
    curved boundary, and the programme may be unbounded. The safeguard then limits the move to a box and bends
    it back to the region, as Griffith and Stewart do. `f_tolerance` bounds the relative change of f.
    """

    shrink: float = 0.7
    error: Literal["step", "relative"] = "step"
    f_tolerance: float | None = None
    safeguard: bool = True

    def __post_init__(self) -> None:
        require(0 < self.shrink <= 0.99, "shrink", "0 < shrink ≤ 0.99")
        require(self.f_tolerance is None or self.f_tolerance > 0, "f-tolerance", "f-tolerance > 0")

    def objection(self, problem: Problem) -> Phrase | None:
        return linear_equations_only(problem)

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Approach:
        x, note = feasible_start(f, problem, strictly=False)
        return Approach(x=x, constraints=_own(f, x), note=note)

    def step(self, f: ConstrainedObjective, at: Approach) -> Approach:
        after = self._towards_solution(f, at)
        if after is None and not self.safeguard:
            raise Halt(Stop.SINGULAR)
        after = after or _limited(f, at)
        error = norm(after.x - at.x) if self.error == "step" else relative(after.x, at.x)
        return replace(after, constraints=_own(f, after.x), error=error, change=relative(f(after.x), f(at.x)))

    def stop(self, at: Approach, limits: Limits) -> Stop | None:
        is_steady = self.error == "step" or at.change <= (self.f_tolerance or limits.accuracy)
        return super().stop(at, limits) if is_steady else None

    def budget(self, at: Approach) -> int:
        return BUDGET

    def _towards_solution(self, f: ConstrainedObjective, at: Approach) -> Approach | None:
        d = _linear_step(f, at.x, None)
        if d is None:
            return None
        shown = Approach(x=at.x, target=at.x + d, programme=_programme(f, at.x), outcome=ACCEPTED)
        if f.gradient(at.x) @ d >= -SHORTEST * norm(f.gradient(at.x)) * (1 + norm(at.x)):
            return replace(shown, step=0.0)
        step = 1.0
        trials: list[Approach] = []
        while step > (JAMMED if self.safeguard else SHORTEST):
            x = at.x + step * d
            if _is_better(f, at.x, x):
                return replace(shown, x=x, step=step, trials=tuple(trials))
            trials.append(Approach(x=x, step=step, constraints=_own(f, x), outcome=REJECTED))
            step *= self.shrink
        return None

    def working(self, problem: Problem, states: Sequence[Approach]) -> Iterator[Block]:
        for k, at in enumerate(states[: MOST_PROGRAMMES_SHOWN + 1]):
            if (programme := getattr(at, "programme", None)) and at.target is not None:
                rows = zip(programme["A"].tolist(), programme["b"].tolist(), strict=True)
                yield table(
                    ["", *problem.f.variables, "b"],
                    [
                        ["c", *programme["c"].tolist(), None],
                        *([f"g{i}", *a, b] for i, (a, b) in enumerate(rows, 1)),
                        [phrase("solution"), *at.target.tolist(), None],
                    ],
                    phrase("Linear programme {k}: the objective c·x, and rows a·x ≤ b", k=k),
                )
        yield from super().working(problem, states)


def _own(f: ConstrainedObjective, x: Vector) -> Vector:
    """The values of the inequalities that were written out, without the signs and the interval."""
    return f.g(x)[: sum(not c.is_equality for c in f.problem.constraints)]


def _programme(f: ConstrainedObjective, x: Vector) -> dict[str, Any]:
    own, c = _own(f, x), f.sign * f.gradient(x)
    a = f.g.jacobian(x)[: len(own)]
    return {"c": c, "constant": f.sign * f(x) - c @ x, "A": a, "b": a @ x - own}


def _is_better(f: ConstrainedObjective, x: Vector, y: Vector) -> bool:
    is_feasible = f.distance(y) <= max(FEASIBLE * (1 + largest(y)), f.distance(x))
    return is_feasible and f.change(x, y) < 0 and bool(np.isfinite(f.gradient(y)).all())


def _linear_step(f: ConstrainedObjective, x: Vector, radius: float | None) -> Vector | None:
    """Solved in units of the radius, so that a small box is not lost in the solver's tolerance."""
    scale, bounds = radius or 1.0, [(-1, 1) if radius else (None, None)] * len(x)
    room = np.minimum(np.maximum(-f.g(x), 0) / scale, 1e15)
    d = linear_minimum(f.gradient(x), f.g.jacobian(x), room, f.h.jacobian(x), np.zeros(len(f.h)), bounds)
    return None if d is None else scale * d


def _limited(f: ConstrainedObjective, at: Approach) -> Approach:
    note = phrase("From step {k} on, the safeguard limited moves that would have jammed or had no bound.")
    radius = 2 * at.radius if at.radius else 1.0
    while radius > SHORTEST * (1 + largest(at.x)) and (d := _linear_step(f, at.x, radius)) is not None:
        x = projected(f, at.x + d)
        if _is_better(f, at.x, x) and f.change(at.x, x) <= 0.1 * float(f.gradient(at.x) @ d):
            return Approach(x=x, radius=radius, outcome=ACCEPTED, note=note)
        radius /= 2
    return Approach(x=at.x, radius=radius, note=note)
