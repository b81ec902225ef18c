"""The rules by which a correct program may drop its old direction, and so look like another method."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from grader.checks.tolerances.courses import Course
from grader.mistakes.methods.parts import mixed
from reference.descent.base import Descent, Slope
from reference.descent.conjugate import Conjugate
from reference.descent.quasi_newton import VariableMetric
from reference.vector import Vector, VectorObjective

PERIODS = (2, 3, 4, 5, 10)
POWELLS_SHARE = 0.2


class _Clipped(Conjugate):
    def gamma(self, f: VectorObjective, at: Slope, old_g: Vector, old_d: Vector) -> float:
        return max(0.0, super().gamma(f, at, old_g, old_d))  # type: ignore[safe-super]


class _AsPowell(Conjugate):
    """Where two gradients in a row are far from orthogonal."""

    def gamma(self, f: VectorObjective, at: Slope, old_g: Vector, old_d: Vector) -> float:
        is_spent = abs(at.gradient @ old_g) > POWELLS_SHARE * (at.gradient @ at.gradient)
        return 0.0 if is_spent else super().gamma(f, at, old_g, old_d)  # type: ignore[safe-super]


class _Guarded(VariableMetric):
    def skips_update(self, r: Vector, s: Vector) -> bool:
        return not r @ s > 0


def restarting(courses: Sequence[Course]) -> Iterator[Course]:
    """Each course under each rule and under none, and the first one with an exact and a Newton step too."""
    own: list[Any] = [course.method for course in courses if isinstance(course.method, Descent)]
    own += [replace(first, line_search=search) for first in own[:1] for search in ("exact", "quadratic")]
    for method in dict.fromkeys(own):
        yield from (courses[0].changed(other, courses[0].problem) for other in _under_each_rule(method))


def _under_each_rule(method: Any) -> Iterator[Any]:
    if isinstance(method, Conjugate):
        yield from (mixed(rule)(method) for rule in (_Clipped, _AsPowell))
    if isinstance(method, VariableMetric):
        method = mixed(_Guarded)(method)
    yield method
    if isinstance(method, Conjugate | VariableMetric):
        yield from (replace(method, restart=period) for period in PERIODS)
