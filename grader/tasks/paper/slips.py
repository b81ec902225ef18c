"""The problem as a student saw it after one wrong value of f, which then decides what they do next."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from grader.findings import Step, Verdict
from grader.sheets.parts import Cells, numbers_in
from grader.tasks.steps import FOLLOWS
from reference.formula import Formula
from reference.problem import Problem
from reference.result import Run

SAME_POINT = 0.004
MOST_TRIED = 4


class _Misvalued(Formula):
    def __init__(self, f: Formula, x: Sequence[float], value: float) -> None:
        vars(self).update(vars(f))
        self._x, self._wrong = np.array(x), value

    def __call__(self, *point: float) -> float:
        return self._wrong if np.abs(self._x - point).max() <= SAME_POINT else super().__call__(*point)


def misvalued(run: Run[Any], rows: Sequence[Cells], fault: Step) -> Iterator[Problem]:
    """With each marked number of the faulty row as f's value, at each of the run's points in that row."""
    row = next((numbers_in(own) for own in rows if any(c.address in fault.outcome.marked for c in own)), [])
    values = np.array([cell.number.value for cell in row if cell.number])
    wrong = [cell.number.value for cell in row if cell.number and cell.address in fault.outcome.marked]
    tried = [at for state in run.states for at in (*state.leading_up(), state)]
    points = (getattr(at, name, None) for at in tried for name in ("x", "x1", "x2"))
    f, n = run.problem.f, len(run.problem.f.variables)
    options = [
        (x, value)
        for x in dict.fromkeys(tuple(np.ravel(own).tolist()) for own in points if own is not None)
        if any(np.abs(values[at : at + n] - x).max() <= SAME_POINT for at in range(len(values) - n + 1))
        and np.abs(values - f(*x)).min() > 10 * SAME_POINT
        for value in wrong
    ]
    for x, value in options[:MOST_TRIED]:
        yield replace(run.problem, f=_Misvalued(f, x, value))


def after_slip(fault: Step, steps: Sequence[Step]) -> list[Step]:
    """The steps of a kinder reading, in which the first fault still stands."""
    at = next((at for at, step in enumerate(steps) if step.id == fault.id), 0)
    later = (
        replace(step, outcome=replace(step.outcome, verdict=Verdict.FOLLOWS, message=FOLLOWS))
        if step.outcome.verdict is Verdict.CORRECT
        else step
        for step in steps[at + 1 :]
    )
    return [*steps[:at], fault, *later]
