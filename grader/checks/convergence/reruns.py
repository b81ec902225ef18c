"""Run a variation, and read off what its table would say."""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from grader.checks.convergence.claims import Claim
from grader.checks.convergence.variations import Case, Estimate, Recipe, Variation
from grader.checks.objectives import Differenced, Noisy
from reference.driver import drive
from reference.problem import Problem
from reference.result import Run
from reference.trace import Limits, Stop
from reference.univariate.base import Objective, ScalarMethod, ScalarState
from reference.univariate.brent import Brent
from reference.univariate.interval import Bracket

# A tolerance not met within this many iterations counts as not reached.
HORIZON = 200
NOISY_HORIZON = 40
SETTLED = 1e-11


class Point(NamedTuple):
    """The error estimate after a step, and the x that the table would show."""

    error: float
    x: float


class Reading(NamedTuple):
    iterations: int
    x: float


Course = tuple[Point, ...]  # by the number of steps taken
Parts = tuple[ScalarMethod[Any], Problem, Objective]


class _DifferencedSlope(Differenced):
    curvature = Objective.curvature


class Reruns:
    """The runs of one case, each made once. A `seed` asks for a run under rounding noise."""

    def __init__(self, case: Case, longest: int = 0) -> None:
        self.case = case
        self._longest = min(longest, 10 * HORIZON) + 1
        self._runs: dict[tuple[Recipe, int | None], tuple[Run[ScalarState], Objective]] = {}
        self._courses: dict[tuple[object, ...], Course] = {}
        self._openings: dict[Recipe, tuple[int, Sequence[ScalarState]]] = {}

    def passes(self, variation: Variation, claim: Claim) -> bool:
        """Whether the row's x is the point after its count. That rules most variations out in a few steps."""
        count = int(min(claim.count or 0, self._longest))
        if claim.x is None or count < variation.offset:
            return False
        if variation.estimate is Estimate.OWN_STOP:
            return True
        made, states = self._openings.get(variation.recipe, (-1, ()))
        if made < count:
            states = self._run(variation.recipe, None, count + 1)[0].states
            self._openings[variation.recipe] = count, states
        return claim.x.fits(self._shown(variation, states[min(count - variation.offset, len(states) - 1)]))

    def reading(self, variation: Variation, tolerance: float) -> Reading | None:
        for steps, point in enumerate(self.course(variation, tolerance)):
            if point.error <= tolerance:
                return Reading(steps + variation.offset, point.x)
        return None

    def course(self, variation: Variation, tolerance: float, seed: int | None = None) -> Course:
        v = variation
        recipe = replace(v.recipe, tolx=tolerance) if v.estimate is Estimate.OWN_STOP else v.recipe
        key = (recipe, seed, v.estimate, v.shows_best, v.tests_start, v.before_first)
        if key not in self._courses:
            if (recipe, seed) not in self._runs:
                steps = max(self._longest, HORIZON if seed is None else NOISY_HORIZON)
                self._runs[recipe, seed] = self._run(recipe, seed, steps)
            self._courses[key] = self._course(variation, *self._runs[recipe, seed])
        return self._courses[key]

    def curve(self, variation: Variation) -> tuple[tuple[float, float], ...]:
        """The error against the iterations, for a plot, down to 1e-10 where the method gets there."""
        if variation.estimate is not Estimate.OWN_STOP:
            points = list(enumerate(self.course(variation, SETTLED), variation.offset))
            last = next((k for k, point in points if point.error <= 1e-10), math.inf)
            return tuple((k, point.error) for k, point in points if k <= last and point.error < math.inf)
        # fminbnd cannot place a point closer than about 1e-8 of its size.
        readings = ((self.reading(variation, 10.0**-power), 10.0**-power) for power in range(1, 8))
        return tuple((reading.iterations, tolerance) for reading, tolerance in readings if reading)

    def _run(self, recipe: Recipe, seed: int | None, steps: int) -> tuple[Run[ScalarState], Objective]:
        interval, start = recipe.interval, recipe.start
        if seed is not None:
            noise = random.Random(seed)

            def moved(x: float) -> float:
                return x + (2 * noise.random() - 1) * max(self.case.rounding, math.ulp(x))

            ends = sorted(map(moved, interval)) if interval else None
            interval = (ends[0], ends[1]) if ends and ends[0] < ends[1] else interval
            start = None if start is None else moved(start)
        problem = Problem(self.case.f, interval, None if start is None else (start,), self.case.maximize)
        method, problem, f = self._parts(recipe.method, problem)
        f = as_computed(recipe, problem, f if seed is None else Noisy(problem, seed))
        return drive(method, problem, Limits(steps, recipe.tolx or SETTLED), f), f

    def _parts(self, method: ScalarMethod[Any], problem: Problem) -> Parts:
        return method, problem, Objective(problem)

    def _shown(self, variation: Variation, state: ScalarState) -> float:
        return state.answer if variation.shows_best else state.x

    def _course(self, variation: Variation, run: Run[ScalarState], f: Objective) -> Course:
        states = run.states
        if run.stop is Stop.CONVERGED and not isinstance(variation.recipe.method, Brent):
            states += (states[-1],)  # one more step would stay put, which the estimates by change need to see
        xs = [self._shown(variation, state) for state in states]
        return tuple(map(Point, _errors(variation, replace(run, states=states), f), xs))


def as_computed(recipe: Recipe, problem: Problem, exact: Objective) -> Objective:
    if recipe.differences is None:
        return exact
    kind = _DifferencedSlope if recipe.has_exact_curvature else Differenced
    return kind(problem, exact, recipe.differences)


def _errors(variation: Variation, run: Run[ScalarState], f: Objective) -> Iterator[float]:
    states, is_brent = run.states, isinstance(variation.recipe.method, Brent)
    xs = [state.answer if variation.shows_best else state.x for state in states]
    has_start = is_brent or variation.recipe.start is not None
    before = [None, xs[0] if has_start else variation.before_first, *xs[1:]]

    def error(k: int) -> float:
        x, last, state = xs[k], before[k], states[k]
        match variation.estimate:
            case Estimate.OWN_STOP:
                return 0.0 if k == len(states) - 1 and run.stop is Stop.CONVERGED else math.inf
            case _ if k == 0 and not variation.tests_start:
                return math.inf
            case Estimate.SLOPE:
                return abs(f.slope(x)) if is_brent or state.error is None else state.error
            case Estimate.WIDTH | Estimate.HALF_WIDTH if isinstance(state, Bracket):
                return abs(state.b - state.a) / (1 if variation.estimate is Estimate.WIDTH else 2)
            case Estimate.DISTANCE:
                return abs(x - states[-1].answer)
            case Estimate.STEP if last is not None:
                return abs(x - last)
            case Estimate.RELATIVE_STEP if last is not None and x != 0:
                return abs(x - last) / abs(x)
            case Estimate.VALUE if last is not None:
                return abs(f(x) - f(last))
        return math.inf

    return map(error, range(len(xs)))
