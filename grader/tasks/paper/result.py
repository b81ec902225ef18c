"""The result stated under a problem's table: true, or what the student's own table leads to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from grader.checks.closed_forms import Comparer, values_in
from grader.checks.digits import BY_HAND, Precision, written
from grader.checks.tableaux.layouts import carried
from grader.checks.tables.columns import BY_PROGRAM
from grader.findings import Step, Verdict
from grader.sheets.form import Work
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.tasks.paper.values import line_step, value_flaws
from grader.tasks.paper.working import Followed
from reference.integer.branching import Tree
from reference.integer.gomory import Relaxation
from reference.linear.pivoting import ExactMethod
from reference.problem import Problem
from reference.result import Run
from reference.trace import Stop
from reference.values import plain

CLOSE = 0.0051
KEYS = {"interval": "final-interval", "x": "answer-x", "f": "answer-f"}


def values_of(state: Any, key: str) -> list[Any]:
    if key == "interval":
        return [getattr(state, end, None) for end in "ab"]
    x = plain(state.answer)
    return x if isinstance(x, list) else [x]


@dataclass(frozen=True)
class Result:
    problem: Problem
    runs: Sequence[Run[Any]]
    pinned: Mapping[str, Any]
    precision: Precision
    followed: Followed | None

    def step(self, key: str, work: Work) -> Step:
        name, cells, comparer = term(KEYS[key]), work.cells(KEYS[key]), Comparer(self.precision)
        true, own = self._true(key, work), self._own(key)
        slack = self._slack(work) if key == "f" else 0.0
        flaws = value_flaws(name, cells, comparer, true, slack)
        if not flaws or flaws[0].verdict is not Verdict.WRONG:
            return line_step(work, KEYS[key], flaws)
        if own and self.followed and not value_flaws(name, cells, comparer, own, slack):
            return line_step(work, KEYS[key], [], is_astray=self.followed.is_astray)
        if self._is_carried(cells, true):
            return line_step(work, KEYS[key], [])
        if self.followed and self._is_read_off(key, work):
            return line_step(work, KEYS[key], [], is_astray=self.followed.is_astray)
        x = self._stated_point(work) if key == "f" else None
        if x is not None and not value_flaws(name, cells, comparer, [[self.problem.f(*x)]]):
            is_astray = self.step("x", work).outcome.verdict is not Verdict.CORRECT
            return line_step(work, KEYS[key], [], is_astray=is_astray)
        at_hand = [*true, *own, *([[self.problem.f(*x)]] if x else [])]
        flaw = next(iter(value_flaws(name, cells, comparer, at_hand, slack)), flaws[0])
        return line_step(work, KEYS[key], [replace(flaw, cells=flaws[0].cells, expected=flaws[0].expected)])

    def accepted(self, key: str, work: Work) -> list[Sequence[Any]]:
        return [*self._true(key, work), *self._own(key)]

    def _is_carried(self, cells: Sequence[Cell], accepted: Sequence[Sequence[Any]]) -> bool:
        """Rounding by hand moves even a whole optimum, and the result is then copied from a right row."""
        if not self.followed or isinstance(self.runs[0]._method, ExactMethod):
            return False
        found = values_in(cells, len(accepted[0]))
        stated = [cell.number.value for cell in found if cell.number]
        marked = {address for step in self.followed.faults for address in step.outcome.marked}
        at_hand = {
            c.number.value
            for row in self.followed.rows[-2:]
            for c in row
            if c.number and c.address not in marked
        }
        room = [CLOSE if value in at_hand else BY_HAND for value in stated]
        near = (np.abs(np.array(own, float) - stated) <= room for own in accepted if len(own) == len(stated))
        return bool(at_hand & {*stated}) and any(own.all() for own in near)

    def _is_read_off(self, key: str, work: Work) -> bool:
        """Whether the result is what the student's own numbers show, slips and drift included."""
        assert self.followed
        rows = [[cell.number.value for cell in row if cell.number] for row in self.followed.rows]
        state, x = self.runs[0].states[0], self._stated_point(work)
        cells = values_in(work.cells(KEYS[key]), 2 if key == "interval" else 1)
        stated = x if key == "x" else [cell.number.value for cell in cells if cell.number]
        if not (stated and rows):
            return False
        if isinstance(state, Tree):
            return False
        if hasattr(state, "tableau"):
            return self._is_in_tableau(key, stated, rows[-len(self.runs[0].states[-1].tableau.rows) - 1 :])
        if not (self.followed.is_astray and x and len(x) == 1 and hasattr(state, "best")):
            return False
        if key == "interval":
            return stated[0] <= x[0] <= stated[-1] and all(any(end in row for row in rows) for end in stated)
        # The best point by the values as they are written.
        sign, f = -1 if self.problem.maximize else 1, self.problem.f
        pairs = [
            (p, v) for row in rows for p, v in zip(row[1:], row[2 + hasattr(state, "x1") :], strict=False)
        ]
        values = [v for p, v in pairs if abs(f(p) - v) < CLOSE or p == x[0]]
        own = [v for p, v in pairs if p == x[0] and sign * v <= min(sign * other for other in values)]
        return bool(own) and (key == "x" or stated[0] in own)

    def _is_in_tableau(self, key: str, stated: Sequence[float], rows: Sequence[Sequence[float]]) -> bool:
        assert self.followed
        if key == "f":
            corner = min((rows[-1][0], rows[-1][-1]), key=lambda v: abs(abs(v) - abs(float(self.runs[0].f))))
            is_objective = self.problem.f.degree == 1 and stated[0] * float(self.runs[0].f) > 0
            return is_objective and abs(abs(stated[0]) - abs(corner)) < CLOSE
        sides = {0.0, *(row[end] for row in rows for end in (0, -1))}
        return all(value in sides for value in stated) and any(
            all(abs(a - b) <= carried(b) for a, b in zip(stated, x, strict=True))
            for x in self.followed.points
        )

    def _true(self, key: str, work: Work) -> list[Sequence[Any]]:
        if key == "f":
            return [[run.f] for run in self.runs]
        found: list[Sequence[Any]] = [values_of(run.states[-1], key) for run in self.runs]
        x = self._stated_point(work) if key == "x" else None
        return [*found, x] if x is not None and self._is_another_optimum(x) else found

    def _own(self, key: str) -> list[Sequence[Any]]:
        if self.followed is None:
            return []
        if key == "interval":
            return [own for at in self.followed.ends if None not in (own := values_of(at, key))]
        points = [*self.followed.points, *(x for at in self.followed.ends for x in self._answers(at))]
        return points if key == "x" else [[self.problem.f(*x)] for x in points]

    def _answers(self, state: Any) -> Iterator[Sequence[float]]:
        yield values_of(state, "x")
        if hasattr(state, "survivor") and "answer" not in self.pinned:
            yield from ([x] for x in (state.best, (state.a + state.b) / 2) if x is not None)

    def _point_cells(self, work: Work) -> list[Cell]:
        return values_in(work.cells(KEYS["x"]), len(self.problem.f.variables))

    def _stated_point(self, work: Work) -> list[float] | None:
        values = [Comparer(self.precision).value(cell) for cell in self._point_cells(work)]
        found = [value for value in values if value is not None and np.isfinite(value)]
        return found if len(found) == len(values) == len(self.problem.f.variables) else None

    def _slack(self, work: Work) -> float:
        """What rounding x in its third decimal does to f, where f itself was worked by hand."""
        value, x = next(iter(written(work.cells(KEYS["f"])[:1], self.precision)), None), self.runs[0].x
        if (
            value is None
            or value.tolerance < BY_PROGRAM / 10
            or isinstance(self.runs[0]._method, ExactMethod)
        ):
            return 0.0
        return 0.0005 * float(np.abs(self.problem.f.gradient(*np.ravel(x).astype(float).tolist())).sum())

    def _is_another_optimum(self, x: Sequence[float]) -> bool:
        run = self.runs[0]
        if not isinstance(run._method, ExactMethod) or run.stop is not Stop.CONVERGED:
            return False
        is_integer = isinstance(run.states[0], Tree | Relaxation)
        whole = [x[j - 1] for j in self.pinned.get("integers", range(1, len(x) + 1))] if is_integer else []
        is_packing = not is_integer and not hasattr(run.states[0], "tableau")
        room = 1e-9 if is_integer or is_packing else 1e-6
        walls = ((c.g(*x), c.is_equality) for c in self.problem.restrictions)
        return (
            all(value.is_integer() for value in whole)
            and (not is_packing or set(x) <= {0, 1})
            and all((abs(g) if is_equality else g) <= room for g, is_equality in walls)
            and abs(self.problem.f(*x) - float(run.f)) <= room * (1 + abs(float(run.f)))
        )
