"""Mistakes in the knapsack's functions."""

from fractions import Fraction
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Formulaic
from grader.checks.functions.knapsack import Recursion, Selection, Tabulation, knapsack_in
from grader.checks.functions.returned import Returned, agree
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.functions.evidence import Evidence, Suspects
from grader.mistakes.functions.results import other_quantity
from grader.mistakes.methods.integer import columns_with_reuse


def diagnose(evidence: Evidence[Formulaic]) -> Diagnosis | None:
    contract, role = evidence.contract, evidence.departure.role
    if isinstance(contract, Selection) and role in ("value", "weight"):
        return evidence.in_full().fitting(other_quantity(evidence, role, _totals))
    is_packing = isinstance(contract, Recursion | Tabulation | Selection)
    return evidence.in_full().fitting(_reusing(contract)) if is_packing else None


def _reusing(contract: Formulaic) -> Suspects:
    def reuses(case: Case, got: Returned) -> bool:
        table = np.array(columns_with_reuse(knapsack_in(case), Fraction(1)), dtype=float).T
        if isinstance(contract, Selection):
            return agree(got.numbers("best"), table[-1, -1])
        return agree(
            got.numbers("result"),
            table[case.weight, case.level] if isinstance(contract, Recursion) else table,
        )

    yield Mistake.ITEM_REUSED, reuses


def _totals(case: Case, got: Returned) -> dict[tuple[Mistake, str], Any]:
    totals = {"values": sum(case.values), "weights": sum(case.weights), "capacity": case.capacity}
    return {(Mistake.WRONG_RESULT, name): total for name, total in totals.items()}
