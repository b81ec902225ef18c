"""What the numerical methods with constraints share: their start, and the verdict on a run that fails."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from reference.constrained.feasibility import NEAR, feasible_point, projected
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.trace import Halt, Iterative, Limits, Stop
from reference.vector import Iterate, Vector, defined, has_no_bottom, largest

STATIONARY, PROBE = 1e-5, 1e-2
RESTORED = phrase("Step {k} could not lessen the violation, so it moved to a feasible point nearby.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Constrained(Iterate):
    violation: float | None = None


S = TypeVar("S", bound=Constrained)


class ConstrainedMethod(Iterative[ConstrainedObjective, S]):
    """An interval bounds every variable, and the start may be left out."""

    def objection(self, problem: Problem) -> Phrase | None:
        return None

    def objective(self, problem: Problem) -> ConstrainedObjective:
        return ConstrainedObjective(problem)

    def has_arrived(self, at: S, limits: Limits) -> bool:
        return super().has_arrived(at, limits) and (at.violation or 0.0) <= limits.accuracy

    def reviewed(self, f: ConstrainedObjective, states: list[S], stop: Stop) -> tuple[list[S], Stop]:
        x = states[-1].x
        if stop is Stop.CONVERGED and not has_no_bottom(f, states):
            if better := _better_nearby(f, x):
                return [*states[:-1], replace(states[-1], note=better)], stop
            return states, stop
        if f.distance(x) <= NEAR * (1 + largest(x)) and f.distance(states[0].x) <= NEAR:
            return states, Stop.UNBOUNDED if has_no_bottom(f, states) else stop
        if feasible_point(f, states[0].x) is None:
            return states, Stop.INFEASIBLE
        is_inside = f.distance(x) <= NEAR * (1 + largest(x))
        return states, Stop.UNBOUNDED if is_inside and has_no_bottom(f, states) else stop


def _better_nearby(f: ConstrainedObjective, x: Vector) -> Phrase | None:
    """A run can stop at a point that meets the first-order conditions and is no optimum."""
    if (
        largest(f.gradient(x)) > STATIONARY * (1 + largest(x))
        or not np.isfinite(hessian := f.hessian(x)).all()
    ):
        return None
    bend, axes = np.linalg.eigh(hessian)
    for side in (1, -1) if bend[0] < 0 else ():
        y = projected(f, x + side * PROBE * (1 + largest(x)) * axes[:, 0])
        if f.distance(y) <= NEAR and f(y) - f(x) < 0.1 * bend[0] * (PROBE * (1 + largest(x))) ** 2:
            return phrase("This point is stationary, but there are better ones nearby; try another start.")
    return None


def any_start(f: ConstrainedObjective, problem: Problem) -> tuple[Vector, Phrase | None]:
    """The problem's start, feasible or not; without one, a feasible point."""
    if problem.start is None:
        return feasible_start(f, problem, strictly=False)
    x = np.array(problem.start, dtype=float)
    if problem.is_constrained and not _is_smooth_at(f, x):
        return feasible_start(f, problem, strictly=True)
    return defined(f, x), None


def _is_smooth_at(f: ConstrainedObjective, x: Vector) -> bool:
    return bool(np.isfinite(np.hstack([f(x), f.gradient(x), f.g(x), f.h(x), f.g.jacobian(x).ravel()])).all())


def feasible_start(
    f: ConstrainedObjective, problem: Problem, *, strictly: bool
) -> tuple[Vector, Phrase | None]:
    """The problem's start if it will do, and otherwise a point found from it, with a note."""
    x = np.array(problem.start or np.zeros(len(f.lower)), dtype=float)
    if problem.start is not None:
        g = f.g(x)
        if (g < 0).all() if strictly else f.distance(x) <= 1e-12 and _is_smooth_at(f, x):
            return defined(f, x), None
    # A corner such as the origin is often stationary, or has no gradient, so an inner point is better.
    found = feasible_point(f, x, strictly=True)
    if found is None and not strictly:
        found = feasible_point(f, x)
    if found is None:
        is_thin = strictly and feasible_point(f, x) is not None
        note = phrase("The region has no interior for this method to start from.") if is_thin else None
        raise Halt(Stop.SINGULAR if is_thin else Stop.INFEASIBLE, Constrained(x=x, note=note))
    if problem.start is None:
        return defined(f, found), phrase("No start was given, so row 0 is a feasible point found for it.")
    return defined(f, found), phrase("The start is not inside the region, so row 0 is a point that is.")


def relative(new: Vector | float, old: Vector | float) -> float:
    """Kharchistov's test: the largest change, as a share of the old value. A move away from 0 counts as 1."""
    change, size = np.abs(np.atleast_1d(np.subtract(new, old))), np.abs(np.atleast_1d(old))
    return largest(np.where(size > 0, change / np.where(size > 0, size, 1.0), change > 0))
