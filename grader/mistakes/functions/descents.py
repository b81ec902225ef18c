"""Mistakes in the functions that follow the gradient and return their iterates."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.descents import iterates_of
from grader.checks.functions.records import BY_DIFFERENCES
from grader.checks.functions.returned import Returned, agree
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.functions.evidence import ROUNDED_TO, Evidence, Suspects, checked_by, passing_as
from grader.mistakes.functions.results import other_quantity
from grader.mistakes.methods.descents import descent_swaps
from grader.mistakes.methods.parts import in_form
from grader.mistakes.swaps import Swap
from reference.descent.base import GradientMethod, Slope
from reference.descent.conjugate import Conjugate
from reference.methods import kind_of
from reference.problem import Problem
from reference.vector import Vector, VectorObjective, largest, norm

_KINDRED = ("steepest-descent", "conjugate-gradient", "fletcher-reeves", "polak-ribiere", "newton")


class Rounding(GradientMethod):
    FORM: int

    def moved(self, f: VectorObjective, at: Slope, x: Vector, **fields: Any) -> Slope:
        return super().moved(f, at, x.round(self.FORM), **fields)


class UnitAntigradient(Conjugate):
    """`FORM` says whether it is scaled in the first direction, and in the later ones."""

    FORM: tuple[bool, bool]

    def direction(self, f: VectorObjective, at: Slope) -> tuple[Vector, dict[str, Any]]:
        d, shown = super().direction(f, at)
        return d + self.FORM[at.count > 0] * at.gradient * (1 - 1 / norm(at.gradient)), shown


def diagnose(evidence: Evidence[Contract]) -> Diagnosis | None:
    contract = evidence.contract
    if evidence.departure.role == "errors":
        return evidence.fitting(other_quantity(evidence, "errors", _estimates))
    swaps = swaps_of(contract.type, evidence.case.problem)
    return evidence.fitting(swapped(contract, swaps), passing_as(contract, _KINDRED))


def swaps_of(method_id: str, problem: Problem) -> Iterator[Swap]:
    """Any line search that lowers f is accepted, so none is a mistake."""
    kind = kind_of(method_id)
    yield from (swap for swap in descent_swaps(kind, problem) if swap.mistake is not Mistake.STEP_CONFINED)
    yield from (Swap(Mistake.ROUNDED_TOO_EARLY, in_form(Rounding, digits)) for digits in ROUNDED_TO)
    for form in ((True, True), (True, False), (False, True)) if issubclass(kind, Conjugate) else ():
        yield Swap(Mistake.NORMALISATION, in_form(UnitAntigradient, form))


def swapped(contract: Contract, swaps: Iterator[Swap]) -> Suspects:
    for swap in swaps:
        faulty = replace(contract, swap=swap.method)
        yield from checked_by(faulty, swap.diagnosis)
        if "iterates" in contract.returns:
            tolerance = 1e-9 if swap.mistake is Mistake.ROUNDED_TOO_EARLY else BY_DIFFERENCES
            yield swap.diagnosis, partial(_starts_like, contract, faulty, tolerance)


def _starts_like(right: Contract, faulty: Contract, tolerance: float, case: Case, got: Returned) -> bool:
    """For a swap that changes the length of a step, or diverges until rounding takes over."""
    short = case.model_copy(update={"n": min(case.n, 2), "rows": min(case.rows, 3)})
    due, expected = (own.model(short).values["iterates"] for own in (right, faulty))
    rows = iterates_of(got, case)[: len(expected)]
    is_alike = len(rows) == len(expected) and all(map(partial(agree, tolerance=tolerance), rows, expected))
    return is_alike and not agree(expected, due, 10 * tolerance)


def _estimates(case: Case, got: Returned) -> dict[tuple[Mistake, str], Any]:
    f, rows = case.objective, iterates_of(got, case)
    slopes = [f.gradient(x) for x in rows]
    others = {
        "square": [g @ g for g in slopes[1:]],
        "largest": list(map(largest, slopes[1:])),
        "step": [norm(b - a) for a, b in pairwise(rows)],
        "change": np.abs(np.diff(list(map(f, rows)))),
    }
    return {
        **no_estimates(case, got),
        **{(Mistake.WRONG_RESULT, name): column for name, column in others.items()},
        (Mistake.WRONG_VARIABLE_LOGGED, "earlier"): list(map(norm, slopes[:-1])),
    }


def no_estimates(case: Case, got: Returned) -> dict[tuple[Mistake, str], Any]:
    """Quantities that estimate no error, as they do not tend to 0."""
    rows = iterates_of(got, case)
    others = {"value": case.objective, "size": norm, "distance from the start": lambda x: norm(x - rows[0])}
    return {(Mistake.WRONG_RESULT, name): list(map(own, rows[1:])) for name, own in others.items()}  # type: ignore[call-overload]
