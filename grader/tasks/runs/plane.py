"""A run in several variables, drawn over the contours of f and the feasible region."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from grader.exhibits import PLANE_ASPECT, Curve, Heights, Plane
from grader.language import Text, tr, verbatim
from grader.tasks.runs.tables import typeset
from reference.calculation import Entry
from reference.formula import Formula
from reference.integer.branching import Tree
from reference.integer.gomory import Relaxation
from reference.linear.program import linear_objection, program_of
from reference.linear.vertices import corners_of
from reference.problem import Problem
from reference.result import Run
from reference.vector import REJECTED

Point = tuple[float, float]
Window = tuple[Point, Point]

COLUMNS, ROWS = 150, 100
MOST_POINTS = 2_000
MOST_NUMBERED = 12
MARGIN = 0.12
FAR = 1e6


def plane(run: Run[Any], *, close_up: bool = False) -> Plane:
    problem, path = run.problem, list(_path(run))
    full = [float(x) for x in run.x or (path[-1] if path else [0.0] * len(problem.f.variables))]
    drawn = ground(problem, tuple(_curves(run, [(x[0], x[1]) for x in path])), full, close_up=close_up)
    if not isinstance(run.states[0], Tree | Relaxation):
        return drawn
    labels = tuple((p, typeset(f"L{k}")) for k, p in _numbered(run))
    return replace(drawn, curves=(*_cuts(run, drawn.window), *drawn.curves), labels=labels, has_lattice=True)


def ground(
    problem: Problem, curves: Sequence[Curve], through: Sequence[float], *, close_up: bool = False
) -> Plane:
    """The curves over the contours and the region. Further variables are as in `through`."""
    reach = FAR * (
        1 + max((abs(x) for curve in curves[:1] for point in curve.points[:1] for x in point), default=0)
    )
    curves = [replace(c, points=tuple(p for p in c.points if max(map(abs, p)) < reach)) for c in curves]
    points = [point for curve in curves for point in curve.points]

    def sampled(f: Formula, window: Window, columns: int = COLUMNS, rows: int = ROWS) -> Heights:
        xs, ys = (np.linspace(*ends, n).tolist() for ends, n in zip(window, (columns, rows), strict=True))
        return tuple(tuple(f(x, y, *through[2:]) for x in xs) for y in ys)

    marks = [*points, *_corners(problem)] or [(0.0, 0.0)]
    extents = (_extent(problem, _square(marks, size), sampled) for size in (3, 10))
    window = _window(points if close_up else [*marks, *next(filter(None, extents), [])])
    constraints = problem.restrictions
    return Plane(
        tr("The same, closer to the points") if close_up else _caption(problem),
        verbatim(typeset(problem.f.variables[0])),
        verbatim(typeset(problem.f.variables[1])),
        window=window,
        heights=sampled(problem.f, window),
        walls=tuple(sampled(c.g, window) for c in constraints if not c.is_equality),
        tracks=tuple(sampled(c.g, window) for c in constraints if c.is_equality),
        curves=tuple(curves),
    )


def _caption(problem: Problem) -> Text:
    if len(problem.f.variables) > 2:
        return tr(
            "The path in the first two variables, over the contours of f with the others as in the result"
        )
    if any(constraint.is_equality for constraint in problem.constraints):
        return tr("The contours of f, with each equation as a heavy line")
    if problem.is_constrained:
        return tr("The contours of f, with the feasible region shaded")
    return tr("The contours of f")


def _path(run: Run[Any]) -> Iterator[list[float]]:
    stride = len(run.states) // MOST_POINTS + 1
    head, tail = run.states[: MOST_POINTS // 2], run.states[MOST_POINTS // 2 :: stride]
    for state in (*head, *tail):
        for at in (*state.leading_up(), state):
            if at.x is not None and (at is state or getattr(at, "outcome", None) != REJECTED):
                yield [float(x) for x in at.x]


def _curves(run: Run[Any], points: Sequence[Point]) -> Iterator[Curve]:
    if isinstance(run.states[0], Entry | Tree | Relaxation):
        yield Curve(tr("points examined"), tuple(points), 0, line=False)
    elif points:
        yield Curve(tr("iterates"), tuple(points))
        yield Curve(tr("start"), (points[0],), 2, line=False)
    if run.x is not None:
        yield Curve(tr("result"), ((float(run.x[0]), float(run.x[1])),), 3, line=False)


def _numbered(run: Run[Any]) -> Iterator[tuple[int, Point]]:
    places = {(float(at.x[0]), float(at.x[1])): k for k, at in enumerate(run.states[:MOST_NUMBERED]) if at.x}
    yield from ((k, place) for place, k in places.items())


def _cuts(run: Run[Any], window: Window) -> Iterator[Curve]:
    cuts = [at.inequality for at in run.states if isinstance(at, Relaxation) and at.inequality]
    for i, cut in enumerate(cut for cut in cuts[: 2 * MOST_NUMBERED] if any(cut.a)):
        p, q, b = map(float, (*cut.a, cut.b))
        ends = [(x, (b - p * x) / q) for x in window[0]] if q else [(b / p, y) for y in window[1]]
        yield Curve(None if i else tr("cuts"), tuple(ends), 1, markers=False)


def _corners(problem: Problem) -> list[Point]:
    flat = Problem(
        Formula.of(0 * problem.f.expression, problem.f.variables), constraints=problem.restrictions
    )
    if len(problem.f.variables) > 2 or len(flat.f.variables) != 2 or linear_objection(flat):
        return []
    return [(float(x), float(y)) for x, y in corners_of(program_of(flat))]


def _extent(problem: Problem, window: Window, sampled: Callable[..., Heights]) -> list[Point]:
    """The corners of a box around the region and the equations' curves, if they lie within the window."""
    n = 60
    inside = np.full((n, n), bool(problem.constraints))
    for c in problem.restrictions:
        values = np.array(sampled(c.g, window, n, n))
        near = np.abs(values) <= np.hypot(*np.gradient(np.nan_to_num(values)))
        inside &= near if c.is_equality else values <= 0
    if not inside.any() or inside[[0, -1]].any() or inside[:, [0, -1]].any():
        return []
    ys, xs = (
        np.linspace(*ends, n)[found] for ends, found in zip(window[::-1], np.nonzero(inside), strict=True)
    )
    return [(xs.min(), ys.min()), (xs.max(), ys.max())]


def _square(points: Sequence[Point], size: float) -> Window:
    """`size` times as wide as the points' spread."""
    (x, y), half = np.mean(points, axis=0).tolist(), size * max(float(np.ptp(points, axis=0).max()), 1.0) / 2
    return (x - half, x + half), (y - half, y + half)


def _window(points: Sequence[Point]) -> Window:
    """On one scale in both directions, so that right angles look right, unless that would hide the path."""
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    spans = high - low
    spans = np.where(
        spans > 1e-6 * (1 + np.abs(high)), spans, max(spans.max(), 2.0, 1e-3 * np.abs(high).max())
    )
    if 0.1 < spans[0] / spans[1] < 15:
        spans = max(spans[0] / PLANE_ASPECT, spans[1]) * np.array([PLANE_ASPECT, 1.0])
    (left, bottom), (right, top) = ((low + high) / 2 + side * (0.5 + MARGIN) * spans for side in (-1, 1))
    return (float(left), float(right)), (float(bottom), float(top))
