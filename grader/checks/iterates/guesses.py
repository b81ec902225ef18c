"""What a table's own numbers suggest for the settings that were left to the student."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, dropwhile, pairwise, product
from typing import Any

import numpy as np

from grader.checks.iterates.course import FAILURES, Course
from grader.checks.iterates.standards import implied_damping, implied_rho, is_first_stage
from grader.checks.iterates.walk import Points
from grader.checks.tables.columns import Column
from grader.checks.tables.variations import USUAL, Settings
from reference.constrained.penalties import Penalties, ShiftedPenalty
from reference.descent.gradient import StepSplitting
from reference.descent.newton import LevenbergMarquardt
from reference.direct.hooke_jeeves import HookeJeeves
from reference.direct.nelder_mead import NelderMead
from reference.direct.rosenbrock import Rosenbrock
from reference.problem import Problem
from reference.vector import Vector, largest, norm

EARLY_STEPS, LATER_ROWS = 5, 40
ROUGHLY = 2  # a factor
NEAR = 0.02  # of a move
PARALLEL = 0.999  # a cosine
EDGES = (0.25, 0.5, 0.75, 1.0, 2.0)


def guesses(problem: Problem, points: Points, others: Sequence[Column]) -> dict[str, list[float]]:
    """Sizes from the first moves and the heads of the columns, and rates from their ratios."""
    n = len(problem.f.variables)
    xs = [np.array(problem.start)] if problem.start else []
    xs = [] if points.is_f else xs + [x for x, _ in points.rows[:6] if not np.isnan(x).any()]
    moves = [(a, b - a) for a, b in pairwise(xs) if (a != b).any()]
    scaled = [norm(move) / (norm(np.array(problem.f.gradient(*a.tolist()))) or 1) for a, move in moves]
    series = [[largest(m) for _, m in moves], [norm(m) for _, m in moves], scaled]
    series += [list(dict.fromkeys(filter(None, c.values[:6]))) for c in others[:12] if not c.is_f]
    sizes = _rounded([*scaled[:2], *(values[0] for values in series if values)])
    rates = _rounded([b / a for values in series for a, b in pairwise(values[:2]) if a])
    return dict.fromkeys(("step_size", "rho", "damping", "radius", "edge"), sizes) | {
        "shrink": [*rates, *_later_rates(points)],
        "factor": _rounded([max(rate, 1 / rate) for rate in rates]),
        "restart": [0, n, n + 1, 10] if n > 1 else [0],
    }


def _later_rates(points: Points) -> list[float]:
    """A step may keep its length for many rows before it first shrinks.

    From a rejected trial, the next row is the rest of the step away.
    """
    lengths = [norm(b - a) for (a, _), (b, _) in pairwise([] if points.is_f else points.rows[:LATER_ROWS])]
    rates = [b / a for a, b in pairwise(lengths) if b < 0.95 * a][:2]
    return _rounded([*rates, *(1 - rate for rate in rates[:1])], (2,))


def implied(course: Course, points: Points) -> Iterator[Settings]:
    """The settings that the table's first two moves call for."""
    at, xs = course.start.state, _first_points(course, points)
    if xs and isinstance(course.method, NelderMead | HookeJeeves):
        return chain(_sizes(course, xs[0] - at.x), _edges(course, xs[0]))
    if xs and isinstance(course.method, Rosenbrock):
        return _first_successes(course.method, xs[0] - at.x)
    if xs[1:] and isinstance(course.method, StepSplitting):
        return chain(_first_trials(course.method, at, xs), _first_steps(course, xs))
    if isinstance(course.method, Penalties) and not course.start.is_over:
        # The first point may be a start that was miscopied.
        xs = list(dropwhile(lambda x: not is_first_stage(course, x, NEAR * norm(x - at.x)), xs))
    return _schedules(course, xs[:2])


def is_plausible(course: Course, points: Points, change: Settings) -> bool:
    """A first ρ has to be about the one that an early point calls for, if it calls for any."""
    xs = _first_points(course, points)
    if "rho" not in change or not xs or course.start.is_over or not isinstance(course.method, Penalties):
        return True
    rhos = (implied_rho(course, course.start.state, x) for x in xs[:2])
    return any(not rho or rho / ROUGHLY <= change["rho"] <= rho * ROUGHLY for rho in rhos)


def _first_points(course: Course, points: Points) -> list[Vector]:
    rows = [] if points.is_f else points.rows[:4]
    return [x for x, digits in rows if (np.abs(x - course.start.x) > digits).any()][:3]


def _first_trials(method: StepSplitting, at: Any, xs: Sequence[Vector]) -> Iterator[Settings]:
    """A rejected first trial and the next one give the step and its factor together."""
    first, second = xs[0] - at.x, xs[1] - at.x
    if at.g.any() and first @ second > PARALLEL * norm(first) * norm(second):
        sizes = _rounded([norm(first) / norm(method.heading(at))], (2,))
        rates = _rounded([norm(second) / norm(first)], (2,))
        yield from ({"step_size": size, "shrink": rate} for size in sizes for rate in rates)


def _first_steps(course: Course, xs: Sequence[Vector]) -> Iterator[Settings]:
    """A second step that is shorter than the first gives them too. A longer one has started afresh."""
    method, at = course.method, course.start.state
    assert isinstance(method, StepSplitting)
    after = method.start_at(course.f, xs[0])
    if at.g.any() and after.gradient.any():
        first = norm(xs[0] - at.x) / norm(method.heading(at))
        rate = norm(xs[1] - xs[0]) / norm(method.heading(after)) / first
        for size, shrink in product(_rounded([first], (2,)), _rounded([rate], (2,))):
            yield {"step_size": size, "shrink": shrink}
        for size, failures in product((1, 0.5, 2), (1, 2, 3)) if rate > 1 + NEAR else ():
            for shrink in _rounded([rate ** (-1 / failures)], (2,)):
                yield {"rule": "reset", "step_size": size, "shrink": shrink}


def _first_successes(method: Rosenbrock, move: Vector) -> Iterator[Settings]:
    """The first step that succeeds has been shortened by each failure before it."""
    sizes = [largest(move) / method.shrink**failures for failures in range(3)]
    return ({"step_size": size} for size in _rounded(sizes, (2,)))


def _sizes(course: Course, move: Vector) -> Iterator[Settings]:
    """Where f is nearly linear, the first moves keep their shape and grow with the step or the edge."""
    key = "edge" if isinstance(course.method, NelderMead) else "step_size"
    for size in (1e-3, 1.0) if getattr(course.method, "simplex", None) != "scaled" else ():
        method: Any = course.method
        scaled = Course(replace(method, **{key: size}), course.problem, course.limits)
        for end in (scaled.after(scaled.start, "steps").x, _moved_to(scaled)):
            own = end - scaled.start.x
            if own @ move > PARALLEL * norm(own) * norm(move):
                yield from ({key: value} for value in _rounded([size * norm(move) / norm(own)], (2,)))


def _moved_to(course: Course) -> Vector:
    """The point of the second step, or of a later one while the start stays the best."""
    xs = (course.after(course.start, "steps", hops).x for hops in range(2, EARLY_STEPS + 1))
    return next((x for x in xs if (x != course.start.x).any()), course.start.x)


def _edges(course: Course, x: Vector) -> Iterator[Settings]:
    """A faulty centroid may add a part to the first move that does not grow with the edge."""
    method = course.method
    if not isinstance(method, NelderMead) or method.simplex == "scaled":
        return
    ends = [_moved_to(Course(replace(method, edge=edge), course.problem, course.limits)) for edge in EDGES]
    for (short, a), (long, b) in pairwise(zip(EDGES, ends, strict=True)):
        if abs(along := float((x - a) @ (b - a))) > PARALLEL * norm(x - a) * norm(b - a):
            edge = short + (long - short) * along / norm(b - a) ** 2
            yield from ({"edge": value} for value in _rounded([edge], (2,)))


def _schedules(course: Course, xs: Sequence[Vector]) -> Iterator[Settings]:
    """The first ρ or damping, and the factor between it and the second."""
    method, at = course.method, course.start.state
    try:
        if len(xs) == 2 and isinstance(method, Penalties) and not course.start.is_over:
            key, first = "rho", implied_rho(course, at, xs[0])
            second = implied_rho(course, replace(at, x=xs[0]), xs[1])
        elif len(xs) == 2 and isinstance(method, LevenbergMarquardt):
            key, first = "damping", implied_damping(course, at, xs[0])
            second = implied_damping(course, method.start_at(course.f, xs[0]), xs[1])
        else:
            return
        factors = _rounded([max(first / second, second / first)], (1, 2))
    except FAILURES:
        return
    # A shift hides the second ρ.
    factors = [*USUAL["factor"], 1.5] if isinstance(method, ShiftedPenalty) else factors
    yield from ({key: size, "factor": factor} for size in _rounded([first], (2,)) for factor in factors)


def _rounded(values: Sequence[float], lengths: Sequence[int] = (2, 3)) -> list[float]:
    """A parameter is a short number, and the table's digits blur it."""
    return [float(f"{value:.{digits}g}") for digits in lengths for value in values if 1e-12 < value < 1e12]
