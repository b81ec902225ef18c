"""Why a list of stationary points is wrong."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from grader.checks.closed_forms import number_at, trials, values_in
from grader.checks.digits import BY_HAND
from grader.findings import Step, Verdict
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.symbolic.conditions import Place, gradient_at, place_of, turnings, wrong_slope
from grader.sheets.grid import Cell
from grader.sheets.point_rows import PointRow, signed
from grader.tasks.paper.extrema_judge import PointJudge
from grader.tasks.paper.points import Point
from reference.problem import Problem
from reference.vector import Matrix, Vector

MOST_POINTS = 12
EXACTLY = 1e-9


@dataclass(frozen=True)
class _Claim:
    """A point that is said to be stationary. `radius` is what its digits leave open."""

    place: Place
    radius: float
    value: float | None
    multipliers: Vector | None


@dataclass(frozen=True)
class PointMistakes:
    """`problem` has its symbols in it, and `sense` is the sign of f in the Lagrangian."""

    judge: PointJudge
    problem: Problem
    sense: int
    rows: Sequence[PointRow]

    def told(self, steps: Sequence[Step]) -> list[Step]:
        wrong = [step for step in steps if step.outcome.verdict is Verdict.WRONG]
        if not wrong or len(self.rows) > MOST_POINTS:
            return list(steps)
        found = self._swapped() or self._of_conditions() or self._slip()
        # Among wrong points, one that is lacking or of another kind shows nothing of its own.
        is_sound = all(step.outcome.mistake for step in wrong)

        def tell(step: Step) -> Step:
            outcome = step.outcome
            if found and outcome.verdict is Verdict.WRONG:
                return replace(step, outcome=found.told(outcome, outcome.message))
            return step if is_sound and not found else replace(step, outcome=replace(outcome, mistake=None))

        return list(map(tell, steps))

    @cached_property
    def _listed(self) -> list[tuple[PointRow, list[Cell]]]:
        rows = (row for row in self.rows if "x" in row.columns and row.kind != "not-stationary")
        return [(row, self.judge.coordinates(row)) for row in rows]

    def _swapped(self) -> Diagnosis | None:
        n = len(self.problem.f.variables)
        for i, j in combinations(range(n + 1), 2):
            rows = [self._exchanged(row, i, j) for row in self.rows]
            if rows != self.rows and not any(s.outcome.verdict.is_fault for s in self.judge.steps(rows, "")):
                return diagnosed(Mistake.COLUMNS_SWAPPED)
        return None

    def _exchanged(self, row: PointRow, i: int, j: int) -> PointRow:
        """Of the coordinates and f."""
        x = self.judge.coordinates(row) if "x" in row.columns else []
        cells = [*x, *row.columns.get("f", ())]
        if len(x) != len(self.problem.f.variables) or j >= len(cells):
            return row
        cells[i], cells[j] = cells[j], cells[i]
        return replace(row, columns={**row.columns, "x": cells[: len(x)], "f": cells[len(x) :]})

    def _slip(self) -> Diagnosis | None:
        counts = (
            min((self._off(row, x, p) for p in self.judge.points), default=2) for row, x in self._listed
        )
        return diagnosed(Mistake.SLIP_IN_ONE_CELL) if sum(counts) == 1 and not self._is_negated else None

    @property
    def _is_negated(self) -> bool:
        return any(s.outcome.mistake == Mistake.SIGN_FLIPPED for s in self.judge.steps(self.rows, ""))

    def _off(self, row: PointRow, x: Sequence[Cell], point: Point) -> float:
        """The cells that are not this point's. The rest of the row has to bear out a slip in x."""
        off = sum(not self.judge.comparer.same(c, v) for c, v in zip(x, point.x, strict=False))
        if len(x) != len(point.x) or (off and not row.columns.keys() & point.facts.keys()):
            return math.inf
        return off + sum(len(flaw.cells) for flaw in self.judge.flaws(row, () if off else x, point))

    @cached_property
    def _claims(self) -> list[_Claim]:
        """None of them, unless all can be read."""
        found = [self._claim(row, x) for row, cells in self._listed for x in list(signed(cells))[:2]]
        return [claim for claim in found if claim] if all(found) else []

    def _claim(self, row: PointRow, cells: Sequence[Cell]) -> _Claim | None:
        f, comparer, count = self.problem.f, self.judge.comparer, len(self.problem.restrictions)
        others = values_in(row.columns.get("multipliers", ()), count)
        x, multipliers, value = (
            [v for cell in own if (v := comparer.value(cell)) is not None and abs(v) < 1 / EXACTLY]
            for own in (cells, others, row.columns.get("f", ()))
        )
        if len(x) != len(f.variables):
            return None
        is_rounded = any(mark in cell.text for cell in (*cells, *others) for mark in ".,")
        return _Claim(
            place_of(f, x, trials(comparer.symbols)[0]),
            BY_HAND if is_rounded else EXACTLY,
            next(iter(value), None),
            np.array(multipliers) if len(multipliers) == count > 0 else None,
        )

    def _of_conditions(self) -> Diagnosis | None:
        """Values of f tell a wrong derivative from a miscopied point or problem. So may a second point."""
        f, claims = self.problem.f, self._claims
        if not all(map(self._has_its_value, claims)) or sum(1 + (c.value is not None) for c in claims) < 2:
            return None
        conditions = [_Conditions(self.problem, self.sense, claim) for claim in claims]
        for signs in turnings(self.problem.restrictions):
            # The free minimum is also what one gets with no look at the constraints.
            if all(own.binds and own.hold(gradient_at(f, own.claim.place), signs) for own in conditions):
                return diagnosed(Mistake.INEQUALITY_REVERSED)

        def fits(gradients: Matrix) -> bool:
            return all(own.hold(gradient) for own, gradient in zip(conditions, gradients, strict=True))

        return wrong_slope(f, [claim.place for claim in claims], fits)

    def _has_its_value(self, claim: _Claim) -> bool:
        f = self.problem.f
        slack = 10 * BY_HAND + claim.radius * np.abs(gradient_at(f, claim.place)).sum()
        return claim.value is None or bool(abs(claim.value - number_at(f.expression, claim.place)) <= slack)


class _Conditions:
    """Those of the first order, at one claimed point."""

    def __init__(self, problem: Problem, sense: int, claim: _Claim) -> None:
        self.claim, self._sense, walls = claim, sense, problem.restrictions
        self._is_equality = np.array([c.is_equality for c in walls], dtype=bool)
        self._values = np.array([number_at(c.g.expression, claim.place) for c in walls])
        normals = [gradient_at(c.g, claim.place) for c in walls]
        self._normals = np.array(normals).reshape(len(walls), len(problem.f.variables))
        self._is_active = np.abs(self._values) <= 2 * claim.radius * (1 + np.abs(self._normals).sum(axis=1))
        self.binds = bool(self._is_active.any())
        # A slip may have made the derivative a few times steeper.
        self._room = 4 * (claim.radius * (1 + np.abs(self._normals).sum()) + sum(self._shifts(problem)))

    def _shifts(self, problem: Problem) -> Iterator[float]:
        place, here = self.claim.place, gradient_at(problem.f, self.claim.place)
        for name in map(str.lower, problem.f.variables):
            moved = {**place, name: place[name] + self.claim.radius}
            yield float(np.abs(gradient_at(problem.f, moved) - here).max())

    def hold(self, gradient: Vector, signs: Sequence[int] | None = None) -> bool:
        """Multipliers that are not written may be any."""
        turned = np.array(signs or np.ones(len(self._values)))
        is_feasible = (self._is_active | (~self._is_equality & (turned * self._values < 0))).all()
        normals = (self._normals * turned[:, None])[self._is_active]
        if not (is_feasible and np.isfinite(gradient).all() and np.isfinite(normals).all()):
            return False
        if self.claim.multipliers is None:
            options = [np.linalg.lstsq(normals.T, -self._sense * gradient)[0]]
        else:
            own = self.claim.multipliers[self._is_active]
            options = [own, -own]
        return any(np.abs(self._sense * gradient + m @ normals).max() <= self._room for m in options)
