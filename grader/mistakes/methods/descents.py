"""Mistakes in the methods that follow the gradient."""

from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.direct import other_way
from grader.mistakes.methods.parts import in_form
from grader.mistakes.swaps import Swap, Swaps
from reference.descent.base import Descent, GradientMethod, Slope
from reference.descent.conjugate import Conjugate, FletcherReeves, PolakRibiere
from reference.descent.gradient import USUAL_STEP, GradientDescent, SteepestDescent, StepSplitting, Trial
from reference.descent.newton import LevenbergMarquardt, Newton
from reference.descent.quasi_newton import Dfp, VariableMetric
from reference.lines.exact import Exact
from reference.lines.line import LineSearch
from reference.lines.simple import Grid
from reference.problem import Problem
from reference.vector import Matrix, Vector, VectorObjective, norm

LINE_LIMITS = (1.0, 0.5, 0.1, 0.01, 0.2, 0.25, 0.05, 2.0, 5.0, 10.0)

Heading = tuple[Vector, dict[str, Any]]


class Uphill(GradientMethod):
    """The step is found rightly, and then taken backwards."""

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        right: Slope = super().move(f, at)  # type: ignore[safe-super]
        after = self.moved(f, at, 2 * at.x - right.x, d=right.d, step=right.step, damping=right.damping)
        return self.learnt(at, after) if isinstance(self, Descent) else after


class NotInverted(Newton):
    """`FORM` gives what stands for the inverse."""

    FORM: Callable[[Matrix], Matrix]

    def direction(self, f: VectorObjective, at: Slope) -> Heading:
        matrix = type(self).FORM(f.hessian(at.x))
        return -matrix @ at.gradient, {"inverse_hessian": matrix}


def _reciprocals(matrix: Matrix) -> Matrix:
    return np.asarray(np.divide(1.0, matrix, out=np.zeros_like(matrix), where=matrix != 0))


class UnitStep(GradientDescent):
    def move(self, f: VectorObjective, at: Slope) -> Slope:
        step = self.step_size or USUAL_STEP
        return self.moved(f, at, at.x - step * at.gradient / norm(at.gradient), step=step)


class UnitDirection(SteepestDescent):
    def direction(self, f: VectorObjective, at: Slope) -> Heading:
        return -at.gradient / norm(at.gradient), {}


class RootOfRatio(Conjugate):
    def gamma(self, f: VectorObjective, at: Slope, old_g: Vector, old_d: Vector) -> float:
        return norm(at.gradient) / norm(old_g)


class DivisorNotSquared(Conjugate):
    def gamma(self, f: VectorObjective, at: Slope, old_g: Vector, old_d: Vector) -> float:
        return float(super().gamma(f, at, old_g, old_d)) * norm(old_g)  # type: ignore[safe-super]


class MatrixUnused(VariableMetric):
    def direction(self, f: VectorObjective, at: Slope) -> Heading:
        return -at.gradient, super().direction(f, at)[1]


class VectorsSwapped(VariableMetric):
    def updated(self, v: Matrix, r: Vector, s: Vector) -> Matrix:
        return np.asarray(super().updated(v, s, r))  # type: ignore[safe-super]


class Reweighted(VariableMetric):
    """The update's two terms have the signs in `FORM`. Where it says so, an inner product stands for an outer
    one, and is added to every entry or along the diagonal.
    """

    FORM: tuple[tuple[int, int], tuple[bool, bool], bool]

    def updated(self, v: Matrix, r: Vector, s: Vector) -> Matrix:
        signs, inner, on_diagonal = self.FORM
        vs, rs = v @ s, float(r @ s)
        first = np.outer(r, r) / rs * (1.0 if isinstance(self, Dfp) else 1 + float(s @ vs) / rs)
        terms = (first, super().updated(v, r, s) - v - first)  # type: ignore[safe-super]
        spread = np.eye(len(r)) if on_diagonal else np.ones_like(v)
        for sign, is_inner, term in zip(signs, inner, terms, strict=True):
            v = v + sign * (np.trace(term) * spread if is_inner else term)
        return v


class KeepsBadPoint(GradientMethod):
    """Every trial is taken, and a rise only shortens the next one."""

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        step = at.step or getattr(self, "step_size", None) or USUAL_STEP
        if at.dx is not None and not f(at.x) < f(at.x - at.dx):
            step *= getattr(self, "shrink", 0.5)
        d = self.heading(at) if isinstance(self, StepSplitting) else -at.gradient
        return self.moved(f, at, at.x + step * d, step=step)


class GoesOnFromBadPoint(StepSplitting):
    """A row shows the shortened step, but the point of the first trial."""

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        right = super().move(f, at)
        return Trial(**vars(self.moved(f, at, (*right.trials, right)[0].x, step=right.step)))


class DampedNotInverted(LevenbergMarquardt):
    def heading(self, damped: Matrix, g: Vector) -> Vector:
        return -damped @ g


class DampedKeepsBadPoint(LevenbergMarquardt):
    def accepts(self, f: VectorObjective, x: Vector, d: Vector) -> bool:
        return True

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        has_risen = at.damping and at.dx is not None and not f(at.x) < f(at.x - at.dx)
        # The right move begins by dividing the damping once.
        return super().move(f, replace(at, damping=(at.damping or 0) * self.factor**2) if has_risen else at)


class Confined(Descent):
    FORM: float

    def search(self, first_trial: float = 1.0) -> LineSearch:
        return Exact(self.FORM)


class CutShort(Descent):
    """The method's own search, whose step is then cut down to `FORM`."""

    FORM: float

    def search(self, first_trial: float = 1.0) -> LineSearch:
        whole = super().search(first_trial)
        return lambda line: min(whole(line), self.FORM)


class StaleGrid(Descent):
    """Each point of the grid is compared with the start of the line, not with the point before it."""

    def search(self, first_trial: float = 1.0) -> LineSearch:
        grid = super().search(first_trial)
        if not isinstance(grid, Grid):
            return grid
        steps = [grid.length * i / grid.points for i in range(1, grid.points + 1)]
        return lambda line: max(takewhile(lambda step: line(step) < line(0.0), steps), default=0.0)


class SearchesOtherWay(Descent):
    """The step is the worst in [0, `FORM`], which is an end of it."""

    FORM: float

    def search(self, first_trial: float = 1.0) -> LineSearch:
        return lambda line: max((0.0, self.FORM), key=line)


def uphill(problem: Problem) -> Mistake:
    """In a search for a maximum, a step against the gradient is the sign that was left unchanged."""
    return Mistake.PARTLY_FLIPPED if problem.maximize else Mistake.STEP_UPHILL


def descent_swaps(kind: type[Any], problem: Problem) -> Swaps:
    bare: dict[str, Any] = {"safeguard": False} if issubclass(kind, Descent) else {}
    yield Swap(uphill(problem), in_form(Uphill, **bare))
    if issubclass(kind, StepSplitting):
        yield Swap(Mistake.COMPARISON_REVERSED, problem=other_way)
        yield Swap(Mistake.NORMALISATION, lambda method: replace(method, normalise=not method.normalise))
        yield Swap(Mistake.BAD_POINT_KEPT, in_form(GoesOnFromBadPoint))
    if issubclass(kind, StepSplitting | GradientDescent):
        yield Swap(Mistake.BAD_POINT_KEPT, in_form(KeepsBadPoint))
    if issubclass(kind, GradientDescent):
        yield Swap(Mistake.NORMALISATION, in_form(UnitStep))
    if issubclass(kind, LevenbergMarquardt):
        yield Swap(Mistake.HESSIAN_NOT_INVERTED, in_form(DampedNotInverted))
        yield Swap(Mistake.BAD_POINT_KEPT, in_form(DampedKeepsBadPoint))
    if issubclass(kind, Descent):
        yield from _direction_swaps(kind)
        yield Swap(Mistake.STALE_COMPARISON, in_form(StaleGrid))
        for limit in LINE_LIMITS:
            yield Swap(Mistake.STEP_CONFINED, in_form(Confined, limit, line_search="exact"))
        if problem.maximize:
            yield Swap(Mistake.PARTLY_FLIPPED, in_form(SearchesOtherWay, 1.0, **bare))


def _direction_swaps(kind: type[Any]) -> Swaps:
    if issubclass(kind, SteepestDescent):
        yield Swap(Mistake.NORMALISATION, in_form(UnitDirection))
    if issubclass(kind, Newton):
        yield Swap(Mistake.HESSIAN_NOT_INVERTED, in_form(NotInverted, np.array, safeguard=False))
        detail = tr("The matrix of second derivatives is inverted entry by entry.")
        faulty = in_form(NotInverted, _reciprocals, safeguard=False)
        yield Swap(Mistake.HESSIAN_NOT_INVERTED, faulty, detail=detail, is_rare=True)
    if issubclass(kind, Conjugate):
        yield Swap(Mistake.RATIO_NOT_SQUARED, in_form(RootOfRatio, safeguard=False))
    if issubclass(kind, FletcherReeves | PolakRibiere):
        detail = tr("The old direction's weight is divided by the old gradient's norm, not by its square.")
        faulty = in_form(DivisorNotSquared, safeguard=False)
        yield Swap(Mistake.RATIO_NOT_SQUARED, faulty, detail=detail, is_rare=True)
    if issubclass(kind, VariableMetric):
        yield Swap(Mistake.MATRIX_UNUSED, in_form(MatrixUnused))
        yield from _update_swaps()


def _update_swaps() -> Swaps:
    forms = [(signs, (False, False), False) for signs in ((1, -1), (-1, 1), (-1, -1), (0, 1))]
    forms += [
        ((1, 1), inner, on_diagonal)
        for inner in ((True, True), (True, False), (False, True))
        for on_diagonal in (False, True)
        if not (on_diagonal and inner[1])  # only the second term turns the direction off the antigradient
    ]
    usual = (((1, -1), (False, False), False), ((1, 1), (True, True), False))
    for form in forms:
        yield Swap(
            Mistake.WRONG_UPDATE, in_form(Reweighted, form, safeguard=False), is_rare=form not in usual
        )
    yield Swap(Mistake.WRONG_UPDATE, in_form(VectorsSwapped, safeguard=False))
