"""Whether an interval follows from the parameters of the Box–Davies–Swann expansion."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from grader.checks.digits import Written
from grader.checks.objectives import Tipped, tie_band
from grader.checks.remarks import remarks_on
from grader.language import Text
from reference.driver import drive
from reference.formula import Formula
from reference.problem import Problem
from reference.trace import Limits
from reference.univariate.base import Objective
from reference.univariate.expansion import BoxDaviesSwann, Walk

Interval = tuple[float, float]
LONGEST_WALK = 200
# A parameter with this many decimals may have been rounded for the sheet, like 0.333 for a third.
ROUNDED_PLACE = -3


@dataclass(frozen=True)
class Expanded:
    interval: Interval
    remarks: tuple[Text, ...]


def _expand(method: BoxDaviesSwann, problem: Problem, f: Objective) -> Interval | None:
    end = drive(method, problem, Limits(LONGEST_WALK), f).states[-1]
    if not isinstance(end, Walk) or end.a is None or end.b is None:
        return None
    return (end.a, end.b) if end.a < end.b else None  # a step too small for x0 goes nowhere


def conventions(parameters: Sequence[float]) -> Iterator[BoxDaviesSwann]:
    """The accepted forms of the expansion with x0, Δx and an optional factor, the book's first."""
    step = parameters[1]
    if step <= 0:
        return
    factor = parameters[2] if len(parameters) > 2 and 1 < parameters[2] <= 10 else 2.0
    for measured_from in ("last-point", "start"):
        yield BoxDaviesSwann(step, factor, measured_from)
        # One walk ends elsewhere for each first side where f falls both ways.
        for first in ("rightwards", "leftwards"):
            yield BoxDaviesSwann(step, factor, measured_from, first, "tight")


def intervals(method: BoxDaviesSwann, problem: Problem) -> Iterator[Interval]:
    """One interval, or more where the walk meets a tie."""
    (origin,) = problem.start or ()
    for answer in (None, True, False):
        tipped = Tipped(problem, Objective(problem), tie_band(problem, origin), answer)
        if interval := _expand(method, problem, tipped):
            yield interval
        if not tipped.met_tie:
            break


def expansions(f: Formula, maximize: bool, parameters: tuple[float, ...]) -> Iterator[Expanded]:
    """Every interval that the parameters can rightly give, the book's first."""
    problem = Problem(f, start=parameters[:1], maximize=maximize)
    for method in conventions(parameters):
        for interval in intervals(method, problem):
            yield Expanded(interval, tuple(remarks_on(replace(method, step_size=BoxDaviesSwann.step_size))))


def rounding_of(number: Written) -> float:
    """How far a declared choice may be from the one that was really used."""
    written = number.cell.number
    return number.tolerance if written and written.place <= ROUNDED_PLACE else 0.0


def are_ends(ends: Sequence[Written], interval: Interval, origin: Written, step: Written) -> bool:
    strides = [abs(end - origin.value) / step.value for end in interval]
    slacks = [rounding_of(origin) + n * rounding_of(step) for n in strides]
    return all(w.fits(end, slack) for w, end, slack in zip(ends, interval, slacks, strict=True))


def explanation(
    f: Formula, maximize: bool, parameters: list[Written], ends: list[Written]
) -> Expanded | None:
    """The expansion that gives these ends."""
    origin, step, *rest = parameters
    for first, second in ((origin, step), (step, origin)):  # the book's table does not fix their order
        for found in expansions(f, maximize, (first.value, second.value, *(p.value for p in rest))):
            if are_ends(ends, found.interval, first, second):
                return found
    return None
