"""A run's result in a sentence, with a warning where it is not what it seems."""

import math
from typing import Any

import numpy as np

from grader.language import Text, joined, tr
from grader.tasks.runs.tables import worded
from reference.calculation import Entry
from reference.descent.base import Slope
from reference.result import Run, notes_of
from reference.trace import Stop
from reference.univariate.base import ScalarState


def stop_label(stop: Stop) -> Text:
    return {
        Stop.CONVERGED: tr("converged"),
        Stop.ITERATION_LIMIT: tr("iteration limit"),
        Stop.DIVERGED: tr("diverged"),
        Stop.SINGULAR: tr("singular: the next step is not defined"),
        Stop.INFEASIBLE: tr("infeasible: no point was found that meets the constraints"),
        Stop.UNBOUNDED: tr("unbounded"),
        Stop.CYCLING: tr("cycling"),
    }[stop]


def run_summary(run: Run[Any]) -> Text:
    last, x = run.states[-1], run.x
    is_counted = not isinstance(last, Entry)
    return joined(
        None if x is None else tr("x = {x}, f(x) = {f}.", x=worded(x), f=run.f),
        tr("Iterations: {n}.", n=len(run.states) - 1) if is_counted else None,
        tr("Stop: {stop}.", stop=stop_label(run.stop))
        if is_counted or run.stop is not Stop.CONVERGED
        else None,
    )


def run_notes(run: Run[Any]) -> list[Text]:
    last = run.states[-1]
    warnings = (
        _scalar_warning(run) if isinstance(last, ScalarState) else None,
        _curvature_warning(run) if isinstance(last, Slope) and run.stop is Stop.CONVERGED else None,
    )
    return [*filter(None, warnings), *map(worded, notes_of(run))]


def _curvature_warning(run: Run[Any]) -> Text | None:
    """A small gradient does not prove an optimum."""
    hessian = np.array(run.problem.f.hessian(*run.x)) * (-1 if run.problem.maximize else 1)
    if not np.isfinite(hessian).all():
        return None
    values = np.linalg.eigvalsh(hessian)
    if values[0] >= -1e-6 * max(1.0, values[-1]) or np.abs(run.problem.f.gradient(*run.x)).max() > 1e-3:
        return None
    if values[-1] > 0:
        return tr("This is a saddle point; try another start.")
    return tr("This point is an extremum of the opposite kind; try another start or interval.")


def _scalar_warning(run: Run[ScalarState]) -> Text | None:
    """Interpolation and Newton's method have no safeguard, so they can settle on the wrong point."""
    problem, f = run.problem, run.problem.f
    given = (*(problem.interval or ()), *(problem.start or ()))
    undefined = [x for x in given if math.isnan(f(x) + f.derivative()(x))]
    if run.stop is Stop.SINGULAR and undefined:
        return tr("f or f′ has no value at x = {x}; move that end or start.", x=undefined[0])
    if abs(run.f) > 1e4 * (
        1 + max((abs(v) for s in run.states[:2] if math.isfinite(v := f(s.x))), default=math.inf)
    ):
        return tr("f seems to be unbounded near this point.")
    if run.stop is not Stop.CONVERGED or hasattr(run.states[-1], "best"):
        return None
    if problem.interval and not problem.interval[0] <= run.x <= problem.interval[1]:
        return tr("This point lies outside the interval.")
    bend = f.derivative().derivative()(run.x) * (-1 if problem.maximize else 1)
    if bend < -1e-8 and abs(f.derivative()(run.x)) < 0.1:
        return tr("This point is an extremum of the opposite kind; try another start or interval.")
    return None
