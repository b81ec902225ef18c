"""Mistakes in line searches."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from grader.checks.functions.case import Case
from grader.checks.functions.lines import Goldstein, line_of
from grader.checks.functions.returned import Returned, agree
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.functions.evidence import Evidence, Suspects, checked_by
from grader.mistakes.swaps import Swap
from reference.lines.line import Line
from reference.lines.simple import Grid

FLAT = 1e-3  # of the slope at the start


def _seen_as(view: Callable[[Line, float], float]) -> Callable[[Grid], Any]:
    """The grid walks on what `view` makes of the line."""
    return lambda grid: lambda line: grid(partial(view, line))  # type: ignore[arg-type]


def _against_start(line: Line, t: float) -> float:
    """It goes on falling for as long as f is below its first value."""
    return -t if t == 0 or line(t) < line(0.0) else 1.0


_GRID_SWAPS = (
    Swap(Mistake.COMPARISON_REVERSED, _seen_as(lambda line, t: -line(t))),
    Swap(Mistake.STALE_COMPARISON, _seen_as(_against_start)),
    Swap(Mistake.WRONG_NUMBER_OF_STEPS, lambda own: Grid(1 - 1 / own.points, own.points - 1)),
    Swap(Mistake.WRONG_NUMBER_OF_STEPS, lambda own: Grid(1 + 1 / own.points, own.points + 1)),
    Swap(Mistake.GRID_MISPLACED, lambda own: Grid(1.0, own.points - 1)),
    Swap(Mistake.GRID_MISPLACED, lambda own: Grid(1.0, own.points + 1)),
    Swap(Mistake.GRID_MISPLACED, lambda own: Grid(own.points / (own.points + 1), own.points)),
    Swap(Mistake.GRID_MISPLACED, lambda own: Grid(own.points / (own.points - 1), own.points)),
    Swap(Mistake.WRONG_RESULT, lambda own: lambda line: min(1.0, own(line) + 1 / own.points)),
)


def diagnose(evidence: Evidence[Any]) -> Diagnosis | None:
    contract = evidence.contract
    if isinstance(contract, Goldstein):
        return evidence.fitting(_of_results(contract), _of_steps())
    suspects = (own for s in _GRID_SWAPS for own in checked_by(replace(contract, swap=s.method), s.mistake))
    return evidence.in_full().fitting(suspects)


def _of_results(contract: Goldstein) -> Suspects:
    def returns(quantity: Callable[[Line, float], Any], case: Case, got: Returned) -> bool:
        line = line_of(case)
        return agree(got.numbers("result"), quantity(line, list(contract.steps(case, line))[-1]))

    def ends_when_flat(case: Case, got: Returned) -> bool:
        line, t = line_of(case), float(got.numbers("result", 1)[0])
        is_newtons = all(got.visited(line.point(own)) for own in contract.steps(case, line))
        return is_newtons and abs(line.slope(t)) < FLAT * abs(line.slope(0.0))

    yield from ((Mistake.WRONG_RESULT, partial(returns, own)) for own in (Line.value, Line.point))
    yield Mistake.WRONG_STOP_TEST, ends_when_flat


def _of_steps() -> Suspects:
    def takes(move: Callable[[Line, float], float], case: Case, got: Returned) -> bool:
        """One step will do, as a safeguard may take over after it."""
        line = line_of(case)
        return got.visited(line.point(case.t0 - move(line, case.t0)))

    yield Mistake.NEWTON_ON_F, partial(takes, lambda line, t: line(t) / line.slope(t))
    yield Mistake.STEP_UPHILL, partial(takes, lambda line, t: -line.slope(t) / line.curvature(t))
    yield Mistake.HESSIAN_NOT_INVERTED, partial(takes, lambda line, t: line.slope(t) * line.curvature(t))
