"""One-variable methods, followed through the points at which they evaluate f."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, product
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.returned import CLOSE, Departure, Returned, agree
from grader.checks.remarks import remarks_on
from grader.checks.stepwise.conventions import ROUNDED_RATIOS
from grader.language import Text
from reference.driver import advance
from reference.errors import ProblemError
from reference.lines.line import ALONG
from reference.methods import settings_for
from reference.solving import require_fit
from reference.trace import Halt, Limits
from reference.univariate.base import Objective, ScalarMethod, scalar_method
from reference.univariate.golden import GoldenSection
from reference.univariate.interval import Section

Trail = list[Any]
MOST_STEPS, MOST_TRAILS = 200, 16
# A stopping test may look at the gap between the probes, which is a quarter of the interval.
EARLY_STOP = 5
_VARIATIONS: dict[str, dict[str, tuple[Any, ...]]] = {
    "golden-section": {
        "ratio": (GoldenSection.ratio, *ROUNDED_RATIOS, 0.6181, 1 / 1.61803),
        "probes": ("recompute", "reuse", "mirror"),
    },
    "quadratic-interpolation": {
        "points": ("recentre", "keep", "bracket", "best-three"),
        "if_concave": ("continue",),
    },
    "cubic-interpolation": {},
    "secant": {"keep": ("sign-change", "last-two", "last-two-from-b", "left-end", "right-end")},
    "newton-1d": {"curvature": ("current", "frozen")},
    "expansion": {"first": ("rightwards", "leftwards")},
    "box-davies-swann": {
        "ends": ("both-walks", "tight", "swann"),
        "measured_from": ("last-point", "start"),
        "first": ("rightwards", "leftwards"),
    },
}


class Watched(Objective):
    """f, or f along the case's direction. It notes where it is asked, and tips ties to one side."""

    def __init__(self, case: Case, tip: bool = False) -> None:
        super().__init__(case.problem)
        self._case, self._tip = case, tip
        self.asked: list[Any] = []
        self.has_tied = False

    def _point(self, x: float) -> Any:
        point = self._case.x0 + x * np.array(self._case.direction) if self._case.direction else x
        self.asked.append(point)
        return point

    def value(self, x: float) -> float:
        return float(self.formula.at(self._point(x)))

    def slope(self, x: float) -> float:
        return super().slope(self._point(x))

    def prefers(self, first: float, second: float, *, tie: bool = False) -> bool:
        if abs(first - second) <= 1e-12 * (1 + abs(first)):
            self.has_tied = True
            return tie != self._tip
        return super().prefers(first, second)


class Followed(Contract):
    MAY_USE_LIBRARY = True

    def ways(self) -> Sequence[ScalarMethod[Any]]:
        return self._ways

    @cached_property
    def _ways(self) -> Sequence[ScalarMethod[Any]]:
        options, pinned = _VARIATIONS[self.type], settings_for(self.type, dict(self.settings))
        chosen = (dict(zip(options, own, strict=True)) | pinned for own in product(*options.values()))
        return list(dict.fromkeys(scalar_method(self.type, **settings) for settings in chosen))

    def remarks(self, way: ScalarMethod[Any]) -> Sequence[Text]:
        return list(remarks_on(way))

    def is_done(self, case: Case, trail: Trail, slack: float) -> bool:
        if case.tolerance is None:
            return len(trail) > case.n
        return len(trail) > 1 and trail[-1].error is not None and trail[-1].error <= slack * case.tolerance

    def trails(
        self, case: Case, method: ScalarMethod[Any], got: Returned | None
    ) -> tuple[list[Trail], list[Any]]:
        """Every run whose points the student's function evaluated, and those points. Ties go both ways."""
        problem = ALONG if case.direction else case.problem
        require_fit(method, problem)
        live, done, path = [[method.start(Watched(case), problem, Limits())]], list[Trail](), []
        for k in range(1, MOST_STEPS):
            grown, missed = list[Trail](), None
            for trail in live:
                for state, asked in _successors(case, method, trail[-1]):
                    is_last = self.is_done(case, [*trail, state], EARLY_STOP if got else 1)
                    # Only an error estimate needs the slope at the last point.
                    needed = asked[:-1] if is_last and asked[-1:] == [state.x] else asked
                    lacking = [point for point in needed if got and not got.visited(point)]
                    if lacking:
                        missed = lacking[0] if missed is None else missed
                    else:
                        path += asked
                        (done if is_last else grown).append([*trail, state])
            if got and not grown and not done:
                raise got.off_path(k, live[0][-1].x if missed is None else missed)
            if not (live := grown[: MOST_TRAILS if got else 1]):
                break
        if not done and not got:
            raise ProblemError("the method breaks down or does not end on this problem; choose another")
        return done or live, path

    def check(self, case: Case, got: Returned, way: ScalarMethod[Any]) -> None:
        departures = []
        for trail in self.trails(case, self.set_up(case, way), got)[0]:
            try:
                return self.check_results(case, got, way, trail)
            except Departure as departure:
                departures.append(departure)
        raise max(departures, key=lambda departure: departure.progress)

    def set_up(self, case: Case, method: ScalarMethod[Any]) -> ScalarMethod[Any]:
        return method

    def check_results(self, case: Case, got: Returned, method: ScalarMethod[Any], trail: Trail) -> None:
        got.require("a", trail[-1].a)
        got.require("b", trail[-1].b)

    def model(self, case: Case) -> Returned:
        (trail, *_), path = self.trails(case, self.set_up(case, self.ways()[0]), None)
        end, errors = trail[-1], [math.nan if at.error is None else at.error for at in trail[1:]]
        values = {"a": getattr(end, "a", None), "b": getattr(end, "b", None), "x": end.x, "errors": errors}
        values |= {} if case.direction else {"fx": case.problem.f(end.x), "iterations": len(errors)}
        return Returned(values, [(0, *np.ravel(point)) for point in path])


def _successors(case: Case, method: ScalarMethod[Any], at: Any) -> Iterator[tuple[Any, list[Any]]]:
    for tip in (False, True):
        f = Watched(case, tip)
        try:
            state = advance(method, f, at)
        except Halt:
            return
        yield state, [point.tolist() if case.direction else point for point in f.asked]
        if not f.has_tied:
            return
    if isinstance(state, Section) and state.x1 is not None and state.x2 is not None:
        a, b = state.x1, state.x2  # between equal probes, both outer parts may go
        yield Section(a=a, b=b, x=(a + b) / 2, error=b - a), f.asked


class Expanding(Followed):
    NEEDS = ("f", "start", "step")
    MAY_TAKE = ("direction",)
    RESULTS = ("a", "b")

    def set_up(self, case: Case, method: ScalarMethod[Any]) -> ScalarMethod[Any]:
        return replace(method, step_size=case.step)  # type: ignore[type-var]

    def is_done(self, case: Case, trail: Trail, slack: float) -> bool:
        return trail[-1].error is not None


class Iterating(Followed):
    MAY_TAKE = ("n", "tolerance")
    RESULTS = ("errors", "x", "fx", "a", "b", "iterations")

    @property
    def needs(self) -> tuple[str, ...]:
        limit = "tolerance" if "tolerance" in self.takes else "n"
        return ("f", "start", limit) if self.type == "newton-1d" else ("f", "a", "b", limit)

    def check_results(self, case: Case, got: Returned, method: ScalarMethod[Any], trail: Trail) -> None:
        if case.tolerance is not None:
            trail = self._as_far_as_taken(case, got, method, trail)
        if "errors" in self.returns:
            self._check_errors(got, trail)
        end = trail[-1]
        for role in {"a", "b"} & set(self.returns):
            got.require(role, getattr(end, role, end.x), getattr(end, "b" if role == "a" else "a", end.x))
        if "a" in self.returns and "b" in self.returns and agree(got.numbers("a"), got.numbers("b"), 0):
            raise got.wrong("b")
        answers = [end.x]
        if isinstance(end, Section):  # the midpoint, or a probe of the last interval or of the next
            ahead = [state for state, _ in _successors(case, method, end)]
            answers += [
                x for at in (end, *ahead) for x in (at.x1, at.x2) if x is not None and end.a <= x <= end.b
            ]
        got.require("x", *answers)
        own = got.numbers("x", 1).tolist() if "x" in self.returns else answers
        got.require("fx", *map(case.problem.f, own))
        got.require("iterations", *(len(trail) - 1 + offset for offset in (0, 1, -1)))

    def _as_far_as_taken(self, case: Case, got: Returned, method: ScalarMethod[Any], trail: Trail) -> Trail:
        """Stopping tests differ, so the run ends at the state that is nearest to what was returned."""
        assert case.tolerance
        trails = [trail]
        while len(trails) < MOST_STEPS:
            is_past = len(trails) > 2 and self.is_done(case, trails[-3], 1 / EARLY_STOP)
            following = [state for state, _ in _successors(case, method, trails[-1][-1])]
            if is_past or not following:
                break
            trails.append([*trails[-1], following[0]])
        fixed = case.model_copy(update={"tolerance": None})
        for own in trails:
            try:
                self.check_results(fixed, got, method, own)
            except Departure:
                continue
            return own
        return next((own for own in trails if self.is_done(case, own, 1)), trail)

    def _check_errors(self, got: Returned, trail: Trail) -> None:
        found, n = got.numbers("errors"), len(trail) - 1
        estimates = [[at.error for at in trail[1:]]]
        if self.type == "newton-1d":  # the book tabulates the step as well
            estimates.append([abs(after.x - before.x) for before, after in pairwise(trail)])
        is_open = estimates[0][0] is None  # the first iteration has no estimate
        if len(found) not in (n, n + 1, n - is_open):
            raise got.wrong_length("errors", len(found), n)
        found = np.concatenate([[math.nan], found])[-n:]
        firsts = [
            next(
                (k for k in range(is_open, n) if not abs(found[k] - own[k]) <= 10 * CLOSE * (0.1 + own[k])), n
            )
            for own in estimates
        ]
        if (k := max(firsts)) < n:
            raise got.wrong_at("errors", k + 1, estimates[firsts.index(k)][k], found[k])
