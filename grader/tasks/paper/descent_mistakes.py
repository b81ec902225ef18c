"""Mistakes that a descent's table by hand shows in its headed columns, however few its rows are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.checks.digits import BY_HAND
from grader.checks.tables.columns import Column, columns_of
from grader.findings import Outcome, Step, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.printing import FEWEST_CELLS
from grader.mistakes.symbolic.conditions import place_of, wrong_slope
from grader.sheets.blocks import Block
from grader.sheets.labels import coordinate
from reference.result import Run
from reference.vector import Matrix, Vector, norm

_SLOPE = re.compile(r"(?:g|[∂d]f ?/ ?[∂d]x)_?(\d)")
ROOM = 20 * BY_HAND  # what three decimals of a point leave open in f and its slopes
MOST_ROWS = 20


@dataclass(frozen=True)
class HeadedColumns:
    run: Run[Any]
    table: Block

    def told(self, steps: Sequence[Step]) -> list[Step]:
        """The table's own check comes first. It lets a slope stand under either heading."""
        unnamed = [s for s in steps if s.outcome.verdict is Verdict.WRONG and s.id != "stop"]
        is_open = bool(unnamed) and not any(step.outcome.mistake for step in unnamed)
        if not self._points or len(self._rows) < FEWEST_CELLS or (unnamed and not is_open):
            return list(steps)
        if (found := self._misplaced_slopes) and not unnamed:
            cells = [column.cells[self._rows[0]].address for column in self._slopes]
            misplaced = Outcome(
                Verdict.WRONG, found.explanation, cells[0], None, found, marked=frozenset(cells)
            )
            return [*steps, Step("slopes", tr("Gradient"), misplaced)]
        diagnosis = self._diagnosis() if unnamed else None
        return [
            replace(step, outcome=diagnosis.told(step.outcome)) if diagnosis and step in unnamed else step
            for step in steps
        ]

    @cached_property
    def _columns(self) -> list[Column]:
        return list(columns_of(self.table))

    def _headed(self, places: Sequence[int | None]) -> list[Column]:
        """A column for each variable, or none."""
        found = dict(zip(places, self._columns, strict=True))
        size = len(self.run.problem.f.variables)
        return [found[at] for at in range(size)] if all(at in found for at in range(size)) else []

    @cached_property
    def _points(self) -> list[Column]:
        return self._headed([coordinate(c.header, self.run.problem.f.variables) for c in self._columns])

    @cached_property
    def _slopes(self) -> list[Column]:
        matches = (_SLOPE.fullmatch(column.header) for column in self._columns)
        return self._headed([int(match[1]) - 1 if match else None for match in matches])

    @cached_property
    def _rows(self) -> list[int]:
        """Without the trials that were refused, which have no slopes."""
        rows = range(min(len(self.table.rows), MOST_ROWS))
        return [row for row in rows if all(c.numbers[row] for c in (*self._points, *self._slopes))]

    def _values(self, columns: Sequence[Column]) -> Matrix:
        return np.array(
            [[n.value if (n := c.numbers[row]) else np.nan for c in columns] for row in self._rows]
        )

    @cached_property
    def _misplaced_slopes(self) -> Mistake | None:
        if len(self._slopes) != 2:
            return None
        true = np.array([self.run.problem.f.gradient(*x) for x in self._values(self._points).tolist()])
        own = self._values(self._slopes)
        if _agree(own, true, 10):
            return None
        if _agree(own[:, ::-1], true):
            return Mistake.COLUMNS_SWAPPED
        is_repeated = any(_agree(own, true[:, [at, at]]) for at in (0, 1))
        return Mistake.WRONG_VARIABLE_LOGGED if is_repeated else None

    def _diagnosis(self) -> Diagnosis | None:
        f, x = self.run.problem.f, self._values(self._points)
        if self._misplaced_slopes:
            return diagnosed(self._misplaced_slopes)
        if len(x) > FEWEST_CELLS and (x[1:] == x[-1]).all() and _agree(x[-1], self.run.states[-1].x):
            return diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW)
        values, true = (
            self._values([c for c in self._columns if c.is_f][:1]),
            [[f(*own)] for own in x.tolist()],
        )
        if values.size > FEWEST_CELLS and _agree(values[1:], true[:-1]) and not _agree(values, true):
            return diagnosed(Mistake.WRONG_VARIABLE_LOGGED, tr("A column lags a row behind the others."))
        if not self._slopes or (values.size and not _agree(values, true)):
            return None
        slopes, places = self._values(self._slopes), [place_of(f, own) for own in x.tolist()]
        return wrong_slope(f, places, lambda gradients: _agree(slopes, gradients))


def _agree(own: Matrix, true: Any, times: float = 1) -> bool:
    return bool(np.allclose(own, true, rtol=BY_HAND, atol=times * ROOM))


def stopped_early(gradient: Vector, tolerance: float) -> Diagnosis | None:
    """For the last gradient of a sound table, which should have gone on."""
    by_square, by_one = norm(gradient) ** 2 <= tolerance, np.abs(gradient).min() <= tolerance
    if by_square and by_one:
        detail = tr(
            "The square of the gradient's norm is within ε, and so is a component, but the norm is not."
        )
        return diagnosed(Mistake.WRONG_STOP_TEST, detail)
    if by_square:
        return diagnosed(Mistake.WRONG_STOP_TEST, tr("The run stops by the square of its error estimate."))
    return diagnosed(Mistake.STOP_ON_ONE_COORDINATE) if by_one else None
