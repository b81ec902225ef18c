"""Methods that hide a line search. Each move is judged from the student's own row."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.returned import FINISHED, Departure, Returned, agree, instead
from grader.language import Text, joined, tr
from reference.descent.base import Descent, Slope
from reference.lines.line import Line
from reference.methods import kind_of
from reference.trace import Limits
from reference.vector import Matrix, Vector, VectorObjective, norm

ARRIVED = 1e-6  # a gradient below which directions are rounding
ANGLE = 1e-4  # leaves room for numerical derivatives


@dataclass(frozen=True)
class Way:
    """It restarts from the antigradient after as many steps as there are variables, and `restart` more."""

    restart: int | None = None
    is_clipped: bool = False


def iterates_of(got: Returned, case: Case) -> Matrix:
    rows = got.matrix("iterates", len(case.start))
    if len(rows) == len(case.start) and not agree(rows[0], case.x0) and agree(rows[:, 0], case.x0):
        return rows.T
    if not agree(rows[0], case.x0):
        message = tr("The first row of {name} must be the start.", name=got.name("iterates"))
        raise Departure(message, instead(case.x0, rows[0]))
    return rows


class Descending(Contract):
    NEEDS = ("f", "start", "n")
    RESULTS = ("iterates", "errors")
    ESSENTIAL = ("iterates",)
    MAY_USE_LIBRARY = True

    def ways(self) -> Sequence[Way]:
        if self.type in ("newton", "steepest-descent"):
            return [Way()]
        return [
            Way(*own) for own in product((None, 0, 1), (False, True)[: 1 + (self.type == "polak-ribiere")])
        ]

    def remarks(self, way: Way) -> Sequence[Text]:
        return [tr("restarts from the antigradient")] * (way.restart is not None)

    def _method(self, case: Case, way: Way) -> Descent:
        settings: dict[str, object] = {"safeguard": False}
        if self.type != "conjugate-gradient":
            settings["line_search"] = "exact"
        if way.restart is not None:
            settings["restart"] = len(case.start) + way.restart
        method = kind_of(self.type)(**settings, **({"formula": "clipped"} if way.is_clipped else {}))
        assert isinstance(method, Descent)
        return self.swapped(method)

    def model(self, case: Case) -> Returned:
        f, method = case.objective, self._method(case, Way())
        states = [method.start(f, case.problem, Limits())]
        for _ in range(case.n):
            states.append(method.step(f, states[-1]))
        searched = [(0, *(at.x + at.d / 10)) for at in states[1:] if at.d is not None]
        return Returned(
            {"iterates": [at.x for at in states], "errors": [at.error for at in states[1:]]}, searched
        )

    def check(self, case: Case, got: Returned, way: Way) -> None:
        f, method, rows = case.objective, self._method(case, way), iterates_of(got, case)
        at = method.start_at(f, rows[0])
        has_searched = any(np.abs(rows - point).max(axis=1).min() > 1e-3 for point in got.points[:200])
        lengths = []
        for k, x in enumerate(rows[1 : case.n + 1], 1):
            if norm(at.gradient) < ARRIVED:
                break
            d = self._direction(f, method, at, x, k)
            t, line = float((x - at.x) @ d / (d @ d)), Line(f, at.x, d)
            is_closed_form = agree(t / (-line.slope(0.0) / line.curvature(0.0)), 1, ANGLE)
            # A search that only goes forwards finds nothing along a direction that is not downhill.
            is_lower = f(x) < f(at.x) + 1e-9 * (line.slope(0.0) >= 0)
            if not is_closed_form and not (has_searched and is_lower):
                message = tr(
                    "In iteration {k} the direction is right, but the length of the step is not.", k=k
                )
                raise Departure(message, instead(method.step(f, at).x, x), k + 0.5)
            lengths.append(t)
            at = method.moved(f, at, x, d=d, step=t)
        if len(rows) != case.n + 1 and not (len(rows) <= case.n and norm(at.gradient) < 100 * ARRIVED):
            raise got.wrong_length("iterates", len(rows), case.n + 1)
        if "errors" in self.returns:
            _check_gradients(got, f, rows, len(lengths))
        has_tested = has_searched or any(point[0] == 0 for point in got.path)
        if self.type == "newton" and not has_tested and f.problem.f.degree > 2:
            message = tr("It takes Newton's full step, with no line search; a person has to decide.")
            raise Departure(message, progress=2 * FINISHED, is_doubt=True)

    def _direction(self, f: VectorObjective, method: Descent, at: Slope, x: Vector, k: int) -> Vector:
        d, move = method.direction(f, at)[0], x - at.x
        # A safeguard may replace a direction that is not downhill.
        for own in (d,) if at.gradient @ d < 0 else (d, -at.gradient):
            if norm(move - (move @ own) / (own @ own) * own) <= ANGLE * norm(move) + 1e-9:
                return own
        message = tr("In iteration {k} it moves in a direction that is not the method's.", k=k)
        units = instead(d / norm(d), move / (norm(move) or 1))
        raise Departure(message, joined(tr("As unit vectors:"), units), k)


def _check_gradients(got: Returned, f: VectorObjective, rows: Matrix, steps: int) -> None:
    found, n = got.numbers("errors"), len(rows) - 1
    if len(found) not in (n, n + 1):
        raise got.wrong_length("errors", len(found), n)
    for k, error in enumerate(found[len(found) - n :][:steps], 1):
        if not agree(error, expected := norm(f.gradient(rows[k])), ANGLE / 10):
            raise got.wrong_at("errors", k, expected, error)
