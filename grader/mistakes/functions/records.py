"""Mistakes in the functions that return a record of their run."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from grader.checks.functions.case import Case
from grader.checks.functions.descents import iterates_of
from grader.checks.functions.records import Annealing, Recorded
from grader.checks.functions.returned import FINISHED, Returned
from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.functions.descents import swapped, swaps_of
from grader.mistakes.functions.evidence import Call, Evidence, Suspects, as_kind, checked_by, rivals
from grader.mistakes.functions.results import other_quantity, repaired
from grader.mistakes.swaps import formed

_METHODS = {
    "gradient-descent": "gradient-descent",
    "grid-descent": "steepest-descent",
    "ridge-newton": "newton",
}
USUAL_GRIDS = (10, 100, 1000)
Chance = Callable[[float, float], float]


class OtherChance(Annealing):
    """`RULE` makes the chance from the right one, and from that of the opposite move."""

    RULE: ClassVar[Chance]

    def chance(self, rise: float, temperature: float) -> float:
        return type(self).RULE(super().chance(rise, temperature), super().chance(-rise, temperature))


_TEST_REVERSED = tr("It takes the candidates that the rule would refuse, and refuses the others.")
_REVERSED: tuple[tuple[Chance, Text | None], ...] = (
    (lambda right, opposite: 1.0, None),
    (lambda right, opposite: opposite, None),
    (lambda right, opposite: 1 - right, _TEST_REVERSED),
)


def diagnose(evidence: Evidence[Recorded]) -> Diagnosis | None:
    contract, role = evidence.contract, evidence.departure.role
    if "iterates" in contract.returns and role in _OTHERS:
        return evidence.fitting(other_quantity(evidence, role, partial(_quantities, role)))
    if isinstance(contract, Annealing):
        # Counts alone cannot tell a reversed rule from a wrong temperature, unless it takes every candidate.
        rules = _REVERSED if evidence.departure.progress < FINISHED else _REVERSED[:1]
        return evidence.fitting(
            (
                diagnosed(Mistake.ACCEPTANCE_REVERSED, detail),
                as_kind(contract, formed(OtherChance, RULE=rule)).follow,
            )
            for rule, detail in rules
        )
    swaps = swaps_of(_METHODS[contract.type], evidence.case.problem)
    return evidence.fitting(swapped(contract, swaps), _of_grid(contract))


def _of_grid(contract: Recorded) -> Suspects:
    def regridded(points: Callable[[int], int], case: Case, got: Returned) -> Call:
        return case.model_copy(update={"grid": points(case.grid)}), got

    def searches_uphill(case: Case, got: Returned) -> bool:
        """The first trial is no better, so it never moves."""
        trial = case.x0 + case.step / case.grid * case.objective.gradient(case.x0)
        return got.visited(trial, 1e-5) and bool((iterates_of(got, case) == case.x0).all())

    if contract.type != "grid-descent":
        return
    yield Mistake.STEP_UPHILL, searches_uphill
    for times, more in ((1, -1), (1, 1), *((0, usual) for usual in USUAL_GRIDS)):
        points = partial(lambda times, more, grid: times * grid + more, times, more)
        yield from repaired(contract, Mistake.GRID_MISPLACED, partial(regridded, points))
    for diagnosis, rival in rivals(contract, ("grid-descent", "gradient-descent")):
        yield from checked_by(rival, diagnosis)


# For each result, what it may be made of the rows and their values instead.
_OTHERS: dict[str, dict[tuple[Mistake, str], Callable[[Any, list[float]], Any]]] = {
    "x": {
        (Mistake.WRONG_RESULT, "last"): lambda rows, values: rows[-1],
        (Mistake.WRONG_RESULT, "first"): lambda rows, values: rows[0],
        (Mistake.COMPARISON_REVERSED, "worst"): lambda rows, values: rows[values.index(max(values))],
    },
    "fx": {
        (Mistake.WRONG_RESULT, "last"): lambda rows, values: values[-1],
        (Mistake.WRONG_RESULT, "first"): lambda rows, values: values[0],
    },
    "values": {
        (Mistake.WRONG_VARIABLE_LOGGED, "earlier"): lambda rows, values: [values[0], *values[:-1]],
        (Mistake.WRONG_VARIABLE_LOGGED, "coordinate"): lambda rows, values: rows[:, 0],
    },
}


def _quantities(role: str, case: Case, got: Returned) -> dict[tuple[Mistake, str], Any]:
    rows = iterates_of(got, case)
    values = list(map(case.objective, rows))
    return {key: made(rows, values) for key, made in _OTHERS[role].items()}
