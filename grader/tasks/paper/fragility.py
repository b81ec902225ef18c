"""Whether rounding to three decimals could change a run's path."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from grader.errors import InputError
from grader.language import Text, tr
from reference.descent.base import Descent, GradientMethod
from reference.result import Run
from reference.trace import Limits
from reference.univariate.base import ScalarState
from reference.vector import REJECTED, largest

ROUNDING = 0.001
CLEAR = 0.004  # between two values that are compared
CLEAR_OF_WALL = 0.02
CLEAR_SHARE = 0.1  # of a tolerance
DRIFT = 0.01


def fragile(run: Run[Any], limits: Limits, rerun: Callable[..., Run[Any]]) -> Iterator[Text]:
    if hasattr(run.states[0], "tableau") or not isinstance(run.states[-1].x, float | np.ndarray):
        return
    moves = [np.abs(after.x - at.x).max() for at, after in pairwise(run.states)]
    if isinstance(run._method, GradientMethod) and min(moves, default=1) < 2 * ROUNDING:
        yield tr("A step hardly moves the point.")
    if _has_near_tie(run):
        yield tr("Two values that are compared lie so close that rounding may decide the path.")
    bounds = [("error", limits.tolerance), ("change", getattr(run._method, "f_tolerance", None))]
    tested = [(getattr(at, key, None), bound) for at in run.states[1:] for key, bound in bounds if bound]
    if any(value is not None and abs(value - bound) < CLEAR_SHARE * bound for value, bound in tested):
        yield tr("An error estimate lies so close to the tolerance that rounding may decide where to stop.")
    if not all(_keeps_to(run, rerun, change) for change in _moves(run)):
        yield tr("A change in the third decimal leads to another path.")


def _has_near_tie(run: Run[Any]) -> bool:
    f, sign = run.problem.f, -1 if run.problem.maximize else 1
    if isinstance(run.states[0], ScalarState):
        steps = [[at.x1, at.x2] if hasattr(at, "x1") else [at.x] for at in run.states[1:]]
        tried = list(dict.fromkeys(round(x, 9) for step in steps for x in step if x is not None))
        records = [min(tried[:n], key=lambda x: sign * f(x)) for n in range(1, len(tried))]
        pairs = [*zip(records, tried[1:], strict=False), *(step for step in steps if len(step) == 2)]
        is_comparing = hasattr(run.states[0], "best")
        return is_comparing and any(
            abs(f(p) - f(q)) < CLEAR + ROUNDING * max(abs(f.derivative()(x)) for x in (p, q))
            for p, q in pairs
            if p is not None and abs(p - q) > 10 * ROUNDING
        )
    if isinstance(run._method, Descent):
        return False
    for before, at in pairwise(run.states):
        for trial in (*(t for t in at.leading_up() if getattr(t, "outcome", None) == REJECTED), at):
            walls = np.abs(trial.constraints if hasattr(trial, "target") else [1.0])
            gap = abs(f.at(trial.x) - f.at(before.x)) if largest(trial.x - before.x) else 1.0
            if gap < CLEAR or walls.min(initial=1.0) < CLEAR_OF_WALL:
                return True
    return False


def _moves(run: Run[Any]) -> Iterator[dict[str, Any]]:
    start, interval = run.problem.start, run.problem.interval
    for side in (ROUNDING, -ROUNDING):
        if start and not run.problem.is_constrained:
            yield from (
                {"start": [x + side * (i == j) for j, x in enumerate(start)]} for i in range(len(start))
            )
        elif interval and not start:
            yield {"interval": (interval[0] + side, interval[1] + side)}


def _keeps_to(run: Run[Any], rerun: Callable[..., Run[Any]], change: dict[str, Any]) -> bool:
    try:
        other = rerun(**change)
    except InputError:
        return False
    return len(other.states) == len(run.states) and all(
        len(a.leading_up()) == len(b.leading_up()) and np.abs(a.x - b.x).max() <= DRIFT
        for a, b in zip(run.states, other.states, strict=True)
    )
