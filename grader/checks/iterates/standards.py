"""The weaker standards, for a table whose free parameters are neither set nor found."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from grader.checks.iterates.course import Course
from grader.checks.tables.variations import Settings, alternatives
from grader.language import Text, tr
from reference.constrained.penalties import Penalties
from reference.descent.base import Descent, GradientMethod
from reference.descent.gradient import GradientDescent, StepSplitting
from reference.descent.newton import LevenbergMarquardt
from reference.direct.sweeps import GaussSeidel
from reference.vector import Vector, largest

# A move of this share of the point's size is too long to be lost in a coarse line search.
PLAIN_MOVE = 0.01
NEWTON_STEPS = 3


@dataclass(frozen=True)
class Standard:
    """`step` gives the state nearest to the student's point that the method could have reached, if any."""

    step: Callable[[Course, Any, Vector, Vector], Any]
    note: Text
    decides: bool


def standard_for(name: str, method: object, pinned: Settings) -> Standard | None:
    if isinstance(method, Descent):
        note = tr(
            "The line search is not known, so a weaker standard was applied: each move is along the "
            "method's direction, f falls, and f agrees with x."
        )
        return None if "line_search" in pinned else Standard(_along, note, decides=True)
    if isinstance(method, GradientDescent | StepSplitting):
        is_set = "step_size" in pinned and (isinstance(method, GradientDescent) or "shrink" in pinned)
        return None if is_set else downhill()
    if isinstance(method, Penalties) and not {"rho", "factor"} <= pinned.keys():
        note = tr(
            "The values of ρ are not known, so a weaker standard was applied: each point minimises the "
            "penalised function for some ρ, and the penalty never softens."
        )
        return Standard(_for_some_rho, note, decides=True)
    if isinstance(method, GaussSeidel) and pinned.get("line_search") == "exact":
        return None
    if isinstance(method, LevenbergMarquardt) and {"damping", "factor"} <= pinned.keys():
        return None
    return anywhere() if any(alternatives(name, pinned, {})) or hasattr(method, "inner") else None


def undecided() -> Text:
    return tr("No usual settings give these points, so only the start and the values were checked.")


def downhill() -> Standard:
    return Standard(_along, undecided(), decides=False)


def anywhere() -> Standard:
    """Not even f has to fall, since a table may list its failed trials."""
    return Standard(lambda course, at, x, digits: replace(at, x=x, error=None), undecided(), decides=False)


def rises(course: Course, start: Vector, x: Vector, digits: Vector) -> bool:
    f = course.f
    return not f(x) - f(start) <= 2 * (np.abs(f.gradient(x)) + np.abs(f.gradient(start))) @ digits


def heading_only() -> Standard:
    """For a faulty method, whose steps need not lower f."""
    note = tr("Only the direction of each move was checked, not its length.")
    return Standard(lambda course, at, x, digits: projected(course, at, x), note, decides=True)


def any_valley() -> Standard:
    note = tr("Each step ends in a minimum along the method's direction, though not always in the lowest.")
    return Standard(_to_line_minimum, note, decides=True)


def _to_line_minimum(course: Course, at: Any, x: Vector, digits: Vector) -> Any:
    """The state at the minimum along the method's direction that is next to `x`."""
    near = _along(course, at, x, digits)
    if near is None:
        return None
    d, y = near.d, near.x
    for _ in range(NEWTON_STEPS):
        bend = float(d @ course.f.hessian(y) @ d)
        if not bend > 0:
            return None
        y = y - float(course.f.gradient(y) @ d) / bend * d
    return projected(course, at, y)


def _along(course: Course, at: Any, x: Vector, digits: Vector) -> Any:
    if rises(course, at.x, x, digits):
        return None
    stands_still = (np.abs(x - at.x) <= 2 * digits).all()
    if stands_still and (own := course.step(at)) and largest(own.x - at.x) > PLAIN_MOVE * (1 + largest(x)):
        return None
    return projected(course, at, x)


def projected(course: Course, at: Any, x: Vector) -> Any:
    """The state nearest to `x` in the method's direction from `at`."""
    method, f = course.method, course.f
    if isinstance(method, LevenbergMarquardt):
        return method.moved(f, at, _damped_near(course, at, x))
    d, shown = method.direction(f, at) if isinstance(method, Descent) else (-at.g, {})
    if getattr(method, "safeguard", False) and not at.g @ d < 0:
        d, shown = -at.g, {}
    step = float((x - at.x) @ d) / float(d @ d)
    assert isinstance(method, GradientMethod)
    state = method.moved(f, at, at.x + step * d, d=d, step=step, **shown)
    return method.learnt(at, state) if isinstance(method, Descent) else state


def _damped_near(course: Course, at: Any, x: Vector) -> Vector:
    """Where H + λI is nearly singular, the λ that the rounded move implies has to be refined."""
    hessian, damping = course.f.hessian(at.x), implied_damping(course, at, x)
    for _ in range(NEWTON_STEPS):
        damped = hessian + max(damping, 0.0) * np.eye(len(x))
        d = -np.linalg.solve(damped, at.g)
        turn = -np.linalg.solve(damped, d)
        damping += float((x - at.x - d) @ turn) / (float(turn @ turn) or 1.0)
    near: Vector = at.x + d
    return near


def implied_damping(course: Course, at: Any, x: Vector) -> float:
    """The move d meets (H + λI)·d = −g, which gives λ."""
    d = x - at.x
    return -float(d @ (at.g + course.f.hessian(at.x) @ d)) / float(d @ d) if d.any() else 1e12


def implied_rho(course: Course, at: Any, x: Vector) -> float:
    """At a stage's minimum ∇f + ρ∇Ω = 0, which gives ρ."""
    method, g = course.method, course.f.gradient(x)
    assert isinstance(method, Penalties)
    push = method.penalised(course.f, replace(at, next_rho=1.0)).gradient(x) - g
    return -float(g @ push) / float(push @ push) if push.any() else 0.0


def is_first_stage(course: Course, x: Vector, slack: float) -> bool:
    """Whether `x` is within about `slack` of the first penalised function's minimum, for some ρ."""
    method, at = course.method, course.start.state
    assert isinstance(method, Penalties)
    rho = implied_rho(course, at, x)
    function = method.penalised(course.f, replace(at, next_rho=rho if rho > 0 else at.next_rho))
    hessian, gradient = function.hessian(x), function.gradient(x)
    if not (np.isfinite(hessian).all() and np.isfinite(gradient).all()):
        return False
    return largest(np.linalg.lstsq(hessian, gradient, rcond=None)[0]) <= slack


def _for_some_rho(course: Course, at: Any, x: Vector, digits: Vector) -> Any:
    method, rho = course.method, implied_rho(course, at, x)
    assert isinstance(method, Penalties)
    if not 0 < rho < np.inf:  # the point may be on the boundary, to the digits written
        if course.f.distance(x) > PLAIN_MOVE * (1 + largest(x)) + largest(digits):
            return None
        rho = 1e-12 if method.INSIDE else 1e9
    if at.rho:
        rho = min(rho, at.rho) if method.INSIDE else max(rho, at.rho)
    return course.step(replace(at, next_rho=rho))
