"""The numbers of a solution that no free choice affects, for a quiz that cannot look at the working."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from grader.language import Text, tr, verbatim
from reference.problem import Problem
from reference.region import ConstrainedObjective

STARTS, REACH = 60, 4


@dataclass(frozen=True)
class Settled:
    """Any one of `values` is right."""

    label: Text
    values: tuple[float, ...]


def settled(label: Text | str, *values: Any) -> Settled:
    text = verbatim(label) if isinstance(label, str) else label
    return Settled(text, tuple(dict.fromkeys(float(f"{float(value):.10g}") + 0.0 for value in values)))


def coordinates(names: Sequence[str], points: Iterable[Sequence[Any]], mark: str = "") -> Iterator[Settled]:
    return (settled(name + mark, *own) for name, own in zip(names, zip(*points, strict=True), strict=False))


@np.errstate(all="ignore")
def of_a_search(problem: Problem) -> Iterator[Settled]:
    """f at the start, and at any local minimum that a search from around there can end in."""
    from scipy.optimize import minimize

    f, start = ConstrainedObjective(problem), np.array(problem.start)
    walls = [{"type": "ineq", "fun": lambda x: -f.g(x), "jac": lambda x: -f.g.jacobian(x)}] * bool(len(f.g))
    shifts = np.random.default_rng(0).uniform(-REACH, REACH, (STARTS, len(start))) * (1 + np.abs(start))
    options = {"maxiter": 500, "ftol": 1e-13}
    ends = (
        minimize(f, start + shift, jac=f.gradient, method="SLSQP", constraints=walls, options=options)
        for shift in (0 * start, *shifts)
    )
    lows = [end for end in ends if end.success and f.violation(end.x) < 1e-7 and np.abs(end.x).max() < 1e3]
    yield settled(tr("f at the given start"), problem.f.at(start))
    if values := sorted({round(float(end.fun), 6) for end in lows if _is_least_nearby(f, end.x)}):
        yield settled(tr("f at a local minimum"), *values)


def _is_least_nearby(f: ConstrainedObjective, x: np.ndarray[Any, Any]) -> bool:
    around = x + 1e-3 * np.random.default_rng(0).normal(size=(50, len(x)))
    return all(f(y) >= f(x) - 1e-8 for y in around if f.violation(y) == 0)
