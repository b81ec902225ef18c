"""The accepted ways to run a method and to read a table off the run, the book's way first."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any

from grader.checks.localisation import Interval
from grader.checks.objectives import USUAL_DIFFERENCES, Differences
from grader.checks.remarks import remarks_on
from grader.language import Text, span, tr
from reference.copying import changed
from reference.formula import Formula
from reference.univariate.base import ScalarMethod, scalar_method
from reference.univariate.brent import Brent
from reference.univariate.newton import Newton
from reference.univariate.secant import Secant

SUPPORTED = ("cubic-interpolation", "secant", "newton-1d", "brent")
OCTAVE_BRENT = Brent(relative=2 * sys.float_info.epsilon)
USUAL_TOLX = (1e-4, 1e-5, 1e-6, 1e-8, 1e-10, 1e-12)


@dataclass(frozen=True)
class Case:
    """The student's choices for one extremum."""

    f: Formula
    maximize: bool
    intervals: tuple[Interval, ...]  # as declared, then as their expansion gives it if that differs
    origin: float | None = None
    start: float | None = None  # Newton's, if declared
    rounding: float = 0.0  # how far the declared numbers may be from those that were used


class Estimate(StrEnum):
    SLOPE = "slope"
    STEP = "step"
    RELATIVE_STEP = "relative-step"
    VALUE = "value"
    WIDTH = "width"
    HALF_WIDTH = "half-width"
    DISTANCE = "distance"
    OWN_STOP = "own-stop"

    @property
    def remark(self) -> Text:
        return {
            Estimate.SLOPE: tr("error taken as |f′(x)|"),
            Estimate.STEP: tr("error taken as the length of the step"),
            Estimate.RELATIVE_STEP: tr("error taken as the relative step"),
            Estimate.VALUE: tr("error taken as the change in f"),
            Estimate.WIDTH: tr("error taken as the width of the interval"),
            Estimate.HALF_WIDTH: tr("error taken as half the interval"),
            Estimate.DISTANCE: tr("error taken as the distance to the final point"),
            Estimate.OWN_STOP: tr("one run for each ε, with TolX = ε"),
        }[self]


@dataclass(frozen=True)
class Recipe:
    """All that determines the iterates."""

    method: ScalarMethod[Any]
    interval: Interval | None
    start: float | None = None
    tolx: float | None = None
    differences: Differences | None = None
    has_exact_curvature: bool = False  # although f′ comes from differences

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Every variation that shares the recipe looks its run up by it."""
        return hash((self.method, self.interval, self.start, self.tolx, self.differences))


@dataclass(frozen=True)
class Variation:
    recipe: Recipe
    estimate: Estimate
    shows_best: bool = False
    offset: int = 0  # added to the number of steps taken
    tests_start: bool = False
    before_first: float | None = None  # where the first step is measured from, if the method has no start
    liberties: int = 0  # how many things are not as in the book

    def taking(self, **changes: Any) -> "Variation":
        return changed(self, liberties=self.liberties + 1, **changes)

    @property
    def habit(self) -> tuple[object, ...]:
        """What comes from the student's program rather than from the extremum at hand."""
        recipe = self.recipe
        reading = (self.estimate, self.shows_best, self.offset, self.tests_start, self.before_first is None)
        return (recipe.method, recipe.tolx, recipe.differences, recipe.has_exact_curvature, *reading)

    def remarks(self) -> tuple[Text, ...]:
        recipe = self.recipe
        is_brent = isinstance(recipe.method, Brent)
        if recipe.start is not None:
            source = tr("start at {x}", x=recipe.start)
        else:
            source = tr("interval {ends}", ends=span(*recipe.interval or (0.0, 0.0)))
        counted = tr("evaluations counted") if is_brent else tr("the start counted as an iteration")
        remarks = (
            source,
            *remarks_on(recipe.method),
            recipe.differences.remark if recipe.differences else None,
            tr("one run with TolX = {tolx}", tolx=recipe.tolx) if recipe.tolx else None,
            self.estimate.remark if is_brent or self.estimate is not Estimate.SLOPE else None,
            {0: None, 1: counted, -1: tr("iterations counted from 0")}[self.offset],
            tr("the start itself tested against ε") if self.tests_start else None,
        )
        return tuple(remark for remark in remarks if remark)


def usual_starts(case: Case) -> list[float]:
    ends = [x for a, b in case.intervals for x in ((a + b) / 2, a, b)]
    return list(dict.fromkeys([*ends, *([] if case.origin is None else [case.origin])]))


def by_the_book(case: Case, method_id: str) -> Iterator[Variation]:
    """The book's convention, for each interval or start that the student may have used."""
    method = scalar_method(method_id)
    if isinstance(method, Newton):
        for start in usual_starts(case) if case.start is None else [case.start]:
            yield Variation(Recipe(method, None, start), Estimate.SLOPE)
        return
    for interval in case.intervals:
        if isinstance(method, Brent):
            yield Variation(Recipe(method, interval), Estimate.OWN_STOP, shows_best=True)
        else:
            yield Variation(Recipe(method, interval), Estimate.SLOPE)


def variations(case: Case, method_id: str) -> Iterator[Variation]:
    books = tuple(by_the_book(case, method_id))
    yield from books
    # The book itself calls fminbnd's evaluation count an iteration number, so that is no liberty.
    yield from (changed(book, offset=1) for book in books if method_id == "brent")
    yield from _departures(books)
    # Differences leave a run nearly as it is, so they seldom explain what nothing else does.
    yield from _departures(books, by_differences=True)


@lru_cache(maxsize=32)
def _departures(books: tuple[Variation, ...], *, by_differences: bool = False) -> list[Variation]:
    """The commonest come first, so that the plainest explanation is the one named."""
    found: list[Variation] = []
    for book in books:
        if isinstance(book.recipe.method, Brent):
            found += () if by_differences else _of_brent(book)
            continue
        for run in _differenced(book) if by_differences else [book]:
            found += (v for form in forms(run) for reading in readings(form) for v in countings(reading))
    return sorted((v for v in found if v.liberties), key=attrgetter("liberties"))


def forms(book: Variation) -> Iterator[Variation]:
    """The run, and the others that go by its method's name."""
    recipe = book.recipe
    others: list[ScalarMethod[Any]] = []
    if isinstance(recipe.method, Secant):
        others = [Secant("last-two"), Secant("last-two-from-b"), Secant("left-end"), Secant("right-end")]
    elif isinstance(recipe.method, Newton):
        others = [Newton("frozen")]
    yield from (book, *(book.taking(recipe=replace(recipe, method=method)) for method in others))


def _differenced(book: Variation) -> Iterator[Variation]:
    is_newton = isinstance(book.recipe.method, Newton)
    for differences in USUAL_DIFFERENCES:
        recipe = replace(book.recipe, differences=differences)
        if not (is_newton and differences.is_noisy):
            yield book.taking(recipe=recipe)
        if is_newton:
            yield book.taking(recipe=replace(recipe, has_exact_curvature=True))


def countings(reading: Variation) -> tuple[Variation, ...]:
    return reading, reading.taking(offset=1), reading.taking(offset=-1)


def readings(run: Variation) -> Iterator[Variation]:
    """The error estimates that a gradient method's run may be read by."""
    yield run
    yield from (run.taking(estimate=e) for e in (Estimate.STEP, Estimate.VALUE, Estimate.RELATIVE_STEP))
    if interval := run.recipe.interval:
        yield run.taking(estimate=Estimate.WIDTH)
        yield from (
            run.taking(estimate=Estimate.STEP, before_first=x) for x in (*interval, sum(interval) / 2)
        )
    else:
        yield run.taking(tests_start=True)


def _of_brent(book: Variation) -> Iterator[Variation]:
    for run in (book, book.taking(recipe=replace(book.recipe, method=OCTAVE_BRENT))):
        found = [run]
        for tolx in USUAL_TOLX:
            single = run.taking(recipe=replace(run.recipe, tolx=tolx))
            for estimate in (e for e in Estimate if e not in (Estimate.OWN_STOP, Estimate.RELATIVE_STEP)):
                found += [single.taking(estimate=estimate, shows_best=best) for best in (False, True)]
            found.append(single.taking(estimate=Estimate.SLOPE, tests_start=True))
        yield from (changed(reading, offset=offset) for reading in found for offset in (0, 1))
