"""Mistakes in a lone result of fminbnd: a point, and the value there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from grader.checks.digits import AMPLE_PLACE, Written
from grader.checks.landscape import grid
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, another_method, diagnosed, settled
from grader.mistakes.methods.formulas import in_degrees
from reference.direct.nelder_mead import NelderMead
from reference.driver import drive
from reference.formula import Formula
from reference.problem import Problem
from reference.trace import Limits
from reference.univariate.base import Objective
from reference.univariate.brent import DEFAULT_TOLX, Brent
from reference.univariate.golden import GoldenSection

Stretch = tuple[float, float]
Source = tuple[Formula, Stretch]  # a function, and where a value of it may have been taken

EXIT_FLAG = 1.0
# Two runs that end further apart have found different minima.
APART = 10 * DEFAULT_TOLX
COARSE_TOLX = (1e-1, 1e-2, 1e-3)
_MISTYPED = diagnosed(Mistake.SLIP_IN_ONE_CELL, tr("It looks mistyped."))
_SWAPPED = diagnosed(Mistake.COLUMNS_SWAPPED, tr("x and f(x) have changed places."))


def takes_on(f: Formula, stretch: Stretch, value: Written) -> bool:
    values = [f(point) for point in grid(*stretch, 16)]
    return value.within(min(values), max(values))


def around(x: Written) -> Stretch:
    return x.value - x.tolerance, x.value + x.tolerance


@dataclass(frozen=True)
class Results:
    """`landings` are where fminbnd ends, and `lowest` the global minimisers."""

    problem: Problem
    landings: Sequence[Stretch]
    lowest: Sequence[float]

    def is_point(self, x: Written) -> bool:
        return any(x.within(*landing) for landing in self.landings)

    def is_value(self, f: Written | None) -> bool:
        return f is not None and any(takes_on(self.problem.f, landing, f) for landing in self.landings)

    def is_swapped(self, x: Written | None, f: Written | None) -> bool:
        return f is not None and self.is_point(f) and self.is_value(x)

    def of_point(self, x: Written, f: Written | None) -> Diagnosis | None:
        """For an x that is not fminbnd's."""
        is_own_value = f is not None and takes_on(self.problem.f, around(x), f)
        # A value that was computed from the wrong x shows that the run itself ended there.
        is_miscopied = self.is_value(f) or not is_own_value
        if self.is_swapped(x, f):
            return _SWAPPED
        if is_miscopied and self.is_point(_negated(x)):
            return diagnosed(Mistake.SIGN_FLIPPED)
        if x.within(*_near(0.0)):
            return None  # where degrees, other methods and other variants all end, and with the same value
        if self._is_in_degrees(x, f):
            return diagnosed(Mistake.DEGREES_FOR_RADIANS)
        if any(x.fits(_fminbnd(self.problem, tolx)) for tolx in COARSE_TOLX):
            return None  # so near the right x that it would pass for a slip
        if is_miscopied and any(_is_mistyped(x, end) for landing in self.landings for end in landing):
            return _MISTYPED
        return settled(self._other_methods(x))

    def of_value(self, f: Written, x: Written | None) -> Diagnosis | None:
        """For a value that is neither fminbnd's nor that at the student's x."""
        if self.is_swapped(x, f):
            return _SWAPPED
        sources = [(self.problem.f, at) for at in (*self.landings, *([around(x)] if x else []))]
        if x and (source := self._degrees_ending_at(x)):
            if takes_on(*source, f):
                return diagnosed(Mistake.DEGREES_FOR_RADIANS)
            sources.append(source)
        return settled(self._other_values(f, x, sources)) or _mistyped_value(f, sources)

    def _other_values(self, f: Written, x: Written | None, sources: Sequence[Source]) -> Iterator[Diagnosis]:
        if (x and f.value == x.value) or self.is_point(f):
            yield diagnosed(Mistake.WRONG_VARIABLE_LOGGED, tr("x is given again in place of f(x)."))
        if any(takes_on(*source, _negated(f)) for source in sources):
            yield diagnosed(Mistake.SIGN_FLIPPED)
        if any(takes_on(self.problem.f, _near(low), f) for low in self.lowest):
            detail = tr("This is the smallest value on the interval, not the value at your x.")
            yield diagnosed(Mistake.WRONG_RESULT, detail)
        if f.value == EXIT_FLAG:
            yield diagnosed(Mistake.WRONG_RESULT, tr("This is fminbnd's exit flag, not the value at your x."))

    def _is_in_degrees(self, x: Written, f: Written | None) -> bool:
        """In degrees fminbnd mostly ends at an end, as other runs do, so f has to tell them apart."""
        source = self._degrees_ending_at(x)
        if source is None or f is None or takes_on(self.problem.f, around(x), f):
            return False
        is_plain = any(x.within(*_near(at)) for at in self.problem.interval or ())
        is_its_value = takes_on(*source, f) or takes_on(*source, _negated(f)) or _mistyped_value(f, [source])
        return bool(is_its_value) or not is_plain

    def _degrees_ending_at(self, x: Written) -> Source | None:
        problems = (swap.problem(self.problem) for swap in in_degrees(self.problem, 0))
        sources = ((problem.f, _near(_fminbnd(problem, DEFAULT_TOLX))) for problem in problems)
        return next((source for source in sources if x.within(*source[1])), None)

    def _other_methods(self, x: Written) -> Iterator[Diagnosis]:
        problem = self.problem
        golden = drive(GoldenSection(), problem, Limits(100, 1e-8), Objective(problem)).x
        simplex, centred = (
            NelderMead(safeguard=False),
            Problem(problem.f, start=(sum(problem.interval or ()) / 2,)),
        )
        (searched,) = drive(simplex, centred, Limits(200, 1e-8), simplex.objective(centred)).states[-1].x
        for method, end in (("golden-section", golden), ("fminsearch", float(searched))):
            if x.within(*_near(end)) and not any(abs(end - low) <= APART for low, _ in self.landings):
                yield another_method(method)


def _fminbnd(problem: Problem, tolx: float) -> float:
    return drive(Brent(), problem, Limits(500, tolx), Objective(problem)).states[-1].answer


def _near(x: float) -> Stretch:
    return x - DEFAULT_TOLX, x + DEFAULT_TOLX


def _negated(number: Written) -> Written:
    return replace(number, value=-number.value)


def _mistyped_value(f: Written, sources: Sequence[Source]) -> Diagnosis | None:
    values = (function(at) for function, stretch in sources for at in grid(*stretch, 4))
    return _MISTYPED if any(_is_mistyped(f, value) for value in values) else None


def _is_mistyped(number: Written, right: float) -> bool:
    """Whether one digit is wrong, or two neighbours have changed places."""
    shown, due = (f"{value:.{-AMPLE_PLACE}f}" for value in (number.value, right))
    off = [at for at in range(len(shown)) if shown[at] != due[at]] if len(shown) == len(due) else []
    is_transposed = (
        len(off) == 2 and off[1] == off[0] + 1 and [shown[at] for at in off] == [due[at] for at in off[::-1]]
    )
    return len(off) == 1 or is_transposed
