"""Faulty programs that fill an ε-table in one variable: a part swapped, another method, or another stop."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, ClassVar

from grader.checks.convergence.reruns import Course, Parts, Point, Reruns
from grader.checks.convergence.variations import (
    SUPPORTED,
    Case,
    Estimate,
    Recipe,
    Variation,
    by_the_book,
    countings,
    forms,
    readings,
    variations,
)
from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, another_method, diagnosed
from grader.mistakes.methods.interpolating import WrongMove
from grader.mistakes.methods.parts import mixed
from grader.mistakes.methods.univariate import NegatedValue, Reversed, swaps_for
from grader.mistakes.swaps import Swap
from reference.problem import Problem
from reference.result import Run
from reference.univariate.base import Objective, ScalarMethod, ScalarState
from reference.univariate.cubic import CubicInterpolation
from reference.univariate.golden import GoldenSection
from reference.univariate.interval import Bracket, by_slope
from reference.univariate.newton import Newton, Tangent
from reference.univariate.secant import Secant

Stopping = Callable[[Course, Objective], list[float]]  # what is compared with ε after each step


class _Halving(Secant):
    def _zero(self, at: Bracket, slope_a: float, slope_b: float) -> float:
        return (at.a + at.b) / 2


# Methods that the task does not offer, but that its students have at hand.
_CUTTING: dict[str, tuple[ScalarMethod[Any], ...]] = {
    "golden-section": (GoldenSection(), GoldenSection(answer="best")),
    "dichotomy": (_Halving(),),
}


@dataclass(frozen=True)
class Program:
    """`method` is the one that is really run. With `shows_middle`, x is the middle of its interval."""

    diagnosis: Diagnosis
    method: str
    swap: Swap | None = None
    stopping: Stopping | None = None
    shows_middle: bool = False

    def runs(self, case: Case) -> Iterator[Variation]:
        """The accepted forms that the faulty program may have started from."""
        if self.method in _CUTTING:
            for method, ends in product(_CUTTING[self.method], case.intervals):
                yield Variation(Recipe(method, ends), Estimate.SLOPE)
            return
        for book in by_the_book(case, self.method):
            yield from forms(book)
            if isinstance(book.recipe.method, CubicInterpolation):
                for method in (CubicInterpolation("elimination"), CubicInterpolation("inverse")):
                    yield replace(book, recipe=replace(book.recipe, method=method))

    def readings(self, case: Case, run: Variation) -> Iterator[Variation]:
        if self.method == "brent":
            return (v for v in variations(case, self.method) if v.recipe.interval == run.recipe.interval)
        is_own_test = self.stopping is not None and self.diagnosis.mistake is Mistake.WRONG_STOP_TEST
        return (v for reading in ([run] if is_own_test else readings(run)) for v in countings(reading))


class FaultyReruns(Reruns):
    def __init__(self, case: Case, longest: int, program: Program) -> None:
        super().__init__(case, longest)
        self._program = program

    def _parts(self, method: ScalarMethod[Any], problem: Problem) -> Parts:
        swap = self._program.swap
        if swap is None or (swap.mistake is Mistake.PARTLY_FLIPPED and not problem.maximize):
            return super()._parts(method, problem)
        problem = swap.problem(problem)
        return swap.method(method), problem, swap.objective_of(Objective)(problem)

    def _shown(self, variation: Variation, state: ScalarState) -> float:
        if self._program.shows_middle and isinstance(state, Bracket):
            return (state.a + state.b) / 2
        return super()._shown(variation, state)

    def _course(self, variation: Variation, run: Run[ScalarState], f: Objective) -> Course:
        course = super()._course(variation, run, f)
        if self._program.stopping is None:
            return course
        errors = self._program.stopping(course, f)
        return tuple(Point(error, course[min(k, len(course) - 1)].x) for k, error in enumerate(errors))


def programs(method: str, case: Case) -> Iterator[Program]:
    yield from _other_methods(method)
    swaps = [*swaps_for(method, Problem(case.f, maximize=True)), *_unflipped(method), *_rounding(method)]
    yield from (Program(swap.diagnosis, method, swap) for swap in swaps)
    if method == "brent":
        return
    for detail, test in _WRONG_TESTS:
        yield Program(diagnosed(Mistake.WRONG_STOP_TEST, detail), method, stopping=partial(_testing, test))
    late = diagnosed(Mistake.WRONG_NUMBER_OF_STEPS, tr("Each run goes on after its test is met."))
    yield from (Program(late, method, stopping=partial(_late, steps)) for steps in (1, 2, 3))
    if method != "newton-1d":
        detail = tr("x is the middle of the last interval, although only one end closes in on the extremum.")
        yield Program(diagnosed(Mistake.WRONG_RESULT, detail), method, shows_middle=True)


def _other_methods(method: str) -> Iterator[Program]:
    for other in (*SUPPORTED, *_CUTTING):
        found = another_method(other)
        if other != method:
            yield Program(found, other)
        if other == "dichotomy":
            yield Program(found, other, shows_middle=True)
    if method == "newton-1d":
        # Damping is a method in its own right, and gives the very rows of an f″ that is twice too large.
        damped = Swap(Mistake.ANOTHER_METHOD, mixed(WrongMove, MOVE=lambda slope, bend: slope / bend / 2))
        yield Program(damped.diagnosis, method, damped)


def _unflipped(method: str) -> Iterator[Swap]:
    """Mistakes of any run, where only the maximum has them."""
    if method != "newton-1d":
        yield Swap(Mistake.PARTLY_FLIPPED, objective=NegatedValue if method == "brent" else Reversed)


class _RoundedChord(Secant):
    DECIMALS: ClassVar[int]

    def _zero(self, at: Bracket, slope_a: float, slope_b: float) -> float:
        return round(super()._zero(at, slope_a, slope_b), self.DECIMALS)


class _RoundedCubic(CubicInterpolation):
    DECIMALS: ClassVar[int]

    def step(self, f: Objective, at: Bracket) -> Bracket:
        return by_slope(f, at, round(super().step(f, at).x, self.DECIMALS))


class _RoundedTangent(Newton):
    DECIMALS: ClassVar[int]

    def step(self, f: Objective, at: Tangent) -> Tangent:
        after = super().step(f, at)
        x = round(after.x, self.DECIMALS)
        return replace(after, x=x, error=abs(f.slope(x)))


def _rounding(method: str) -> Iterator[Swap]:
    parts = {"secant": _RoundedChord, "cubic-interpolation": _RoundedCubic, "newton-1d": _RoundedTangent}
    for decimals in (2, 3, 4) if method in parts else ():
        yield Swap(Mistake.ROUNDED_TOO_EARLY, mixed(parts[method], DECIMALS=decimals))


_WRONG_TESTS: tuple[tuple[Text, Callable[[float], float]], ...] = (
    (tr("The run stops when the square of f′ is within ε."), lambda slope: slope * slope),
    (tr("The run stops when |f′| is within the square of ε."), lambda slope: math.sqrt(abs(slope))),
    (tr("The run compares f′ with ε without taking its modulus."), lambda slope: slope),
    (tr("The run compares f′ with ε without taking its modulus."), lambda slope: -slope),
)


def _testing(test: Callable[[float], float], course: Course, f: Objective) -> list[float]:
    return [math.inf, *(test(f.slope(point.x)) for point in course[1:])]


def _late(steps: int, course: Course, f: Objective) -> list[float]:
    return [*[math.inf] * steps, *(point.error for point in course)]
