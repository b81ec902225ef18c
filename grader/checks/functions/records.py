"""Methods that return a record of their run: the start and each update, and the best point seen."""

import math
import random
from typing import Any, ClassVar

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.descents import iterates_of
from grader.checks.functions.returned import FINISHED, Departure, Returned, agree
from grader.language import tr
from reference.descent.base import GradientMethod
from reference.methods import kind_of
from reference.vector import Matrix, Vector, largest

RIDGE = 1e-3
BY_DIFFERENCES = 2e-3  # of a move; a numerical Hessian is no better
SIGMAS = 5
_PARAMETERS = {
    "gradient-descent": ("step",),
    "grid-descent": ("step", "grid"),
    "ridge-newton": (),
    "simulated-annealing": ("step", "temperature", "cooling"),
}


def _length(case: Case) -> int:
    return case.rows or case.n + 1


def _record(case: Case, rows: Any) -> dict[str, Any]:
    values = list(map(case.objective, rows))
    return {"iterates": rows, "values": values, "x": rows[int(np.argmin(values))], "fx": min(values)}


def _rows(case: Case, got: Returned) -> Matrix:
    if len(rows := iterates_of(got, case)) != _length(case):
        raise got.wrong_length("iterates", len(rows), _length(case))
    return rows


def _check_record(case: Case, got: Returned, rows: Matrix) -> None:
    own = _record(case, rows)
    if "values" in got.names:
        for k, (found, expected) in enumerate(
            zip(got.numbers("values", _length(case)), own["values"], strict=True)
        ):
            if not agree(found, expected):
                raise got.wrong_at("values", k, expected, found)
    best = [row for row, value in zip(rows, own["values"], strict=True) if agree(value, own["fx"], 1e-12)]
    got.require("x", *best)
    got.require("fx", own["fx"])


class Recorded(Contract):
    MAY_TAKE = ("n", "rows")
    RESULTS: ClassVar[tuple[str, ...]] = ("x", "fx", "iterates", "values")
    MAY_USE_LIBRARY = True

    @property
    def needs(self) -> tuple[str, ...]:
        return ("f", "start", "rows" if "rows" in self.takes else "n", *_PARAMETERS[self.type])

    def _following(self, case: Case, x: Vector) -> Vector:
        grid = {"line_search": "grid", "line_step": case.step, "line_points": case.grid, "safeguard": False}
        name, settings = {
            "gradient-descent": ("gradient-descent", {"step_size": case.step}),
            "grid-descent": ("steepest-descent", grid),
            "ridge-newton": ("newton", {"ridge": RIDGE, "safeguard": False}),
        }[self.type]
        method, f = self.swapped(kind_of(name)(**settings)), case.objective  # type: ignore[arg-type]
        assert isinstance(method, GradientMethod)
        return method.step(f, method.start_at(f, x)).x

    def model(self, case: Case) -> Returned:
        rows = [case.x0]
        while len(rows) < _length(case):
            rows.append(self._following(case, rows[-1]))
        return Returned(_record(case, rows))

    def check(self, case: Case, got: Returned, way: Any) -> None:
        if "iterates" not in self.returns:
            own = self.model(case).values
            got.require("x", own["x"], own["iterates"][-1], tolerance=BY_DIFFERENCES)
            got.require("fx", own["fx"], own["values"][-1], tolerance=BY_DIFFERENCES)
            got.require("values", own["values"], tolerance=BY_DIFFERENCES)
            return
        rows = _rows(case, got)
        for k in range(1, _length(case)):
            expected = self._following(case, rows[k - 1])
            if not largest(rows[k] - expected) <= BY_DIFFERENCES * largest(expected - rows[k - 1]) + 1e-5:
                raise got.wrong_at("iterates", k, expected, rows[k])
        _check_record(case, got, rows)


class Annealing(Recorded):
    """The draws are the student's, so each step is checked against the candidate that was evaluated."""

    RESULTS = (*Recorded.RESULTS, "chances", "temperatures")
    ESSENTIAL = ("iterates",)

    def chance(self, rise: float, temperature: float) -> float:
        return math.exp(min(0, -rise / temperature))

    def model(self, case: Case) -> Returned:
        f, draws = case.objective, random.Random(1)
        rows, path, chances = [case.x0], [], [math.nan]
        temperatures = [math.nan, *(case.temperature * case.cooling**k for k in range(_length(case) - 1))]
        for t in temperatures[1:]:
            trial = rows[-1] + [draws.uniform(-case.step, case.step) for _ in case.start]
            chances.append(self.chance(f(trial) - f(rows[-1]), t))
            path.append((0, *trial))
            rows.append(trial if draws.random() < chances[-1] else rows[-1])
        return Returned(_record(case, rows) | {"chances": chances, "temperatures": temperatures}, path)

    def check(self, case: Case, got: Returned, way: Any) -> None:
        for role, expected in self.follow(case, got).items():
            if role in self.returns:
                self._check_column(got, role, expected, case)
        _check_record(case, got, _rows(case, got))

    def follow(self, case: Case, got: Returned) -> dict[str, Any]:
        """Checks the walk, and gives the columns that belong to it."""
        f, rows = case.objective, _rows(case, got)
        temperatures = case.temperature * case.cooling ** np.arange(_length(case) - 1)
        trials = [point for point in dict.fromkeys(map(tuple, got.points)) if not agree(point, case.x0, 0)]
        offsets, chances, taken = [], [], []
        for k in range(1, _length(case)):
            trial = np.array(trials[k - 1]) if k <= len(trials) else rows[k] + math.inf
            is_taken = agree(rows[k], trial, 1e-12)
            if largest(trial - rows[k - 1]) > case.step or not (is_taken or agree(rows[k], rows[k - 1], 0)):
                message = tr(
                    "In iteration {k} it does not stay or move to a candidate within the radius.", k=k
                )
                raise Departure(message, progress=k)
            offsets.append((trial - rows[k - 1]) / case.step)
            chances.append(self.chance(f(trial) - f(rows[k - 1]), temperatures[k - 1]))
            taken.append(is_taken)
            if chances[-1] < 1e-12 if is_taken else chances[-1] == 1:
                raise Departure(
                    tr("In iteration {k} it accepts or rejects against the rule.", k=k), progress=k
                )
        self._check_draws(np.array(offsets), np.array(chances), np.array(taken))
        return {"temperatures": temperatures, "chances": chances}

    def _check_column(self, got: Returned, role: str, expected: Any, case: Case) -> None:
        found = got.numbers(role)
        if len(found) not in (_length(case), _length(case) - 1):
            raise got.wrong_length(role, len(found), _length(case))
        # With t0 in its first entry, a column holds the temperature after each step.
        is_ahead = role == "temperatures" and agree(found[:-1], expected)
        for k, (own, due) in enumerate(zip(found[1 - _length(case) :], expected, strict=True), 1):
            if not is_ahead and not agree(own, due):
                raise got.wrong_at(role, k, due, own)

    def _check_draws(self, offsets: Matrix, chances: Vector, taken: Vector) -> None:
        n = len(offsets)
        moments = offsets.T @ offsets / n - np.eye(offsets.shape[1]) / 3
        if max(largest(offsets.mean(axis=0)) * 3**0.5, largest(moments) * 3) > SIGMAS / math.sqrt(n):
            message = tr("Its candidates are not drawn uniformly and independently in each coordinate.")
            raise Departure(message, progress=FINISHED)
        if abs(taken.sum() - chances.sum()) > SIGMAS * math.sqrt(chances @ (1 - chances)) + 3:
            message = tr("It does not accept worse points as often as the rule says.")
            counts = tr(
                "About {n} candidates are due to be accepted, and {found} are.",
                n=round(chances.sum()),
                found=int(taken.sum()),
            )
            raise Departure(message, counts, FINISHED)
