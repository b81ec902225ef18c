"""Mistakes in the steps of the simplex method, told by the pivot that gives the returned tableau."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from grader.checks.functions import tableaux
from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.returned import FINISHED, Returned, agree
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.functions.evidence import ROUNDED_TO, Call, Evidence, Suspects
from grader.mistakes.functions.results import repaired, with_values
from grader.mistakes.methods.linear import entering_mistake, leaving_mistake, unscaled_pivots
from reference.linear.tableau import Pivot, Tableau
from reference.vector import Matrix


def diagnose(evidence: Evidence[Contract]) -> Diagnosis | None:
    contract, case = evidence.contract, evidence.case
    if isinstance(contract, tableaux.Ratios) and 0 in case.rhs and 0 < evidence.departure.progress < FINISHED:
        return evidence.fitting(repaired(contract, Mistake.ZERO_RATIO_SKIPPED, _without_zero_rows))
    if isinstance(contract, tableaux.FirstTableau):
        return evidence.fitting(repaired(contract, Mistake.SIGN_FLIPPED, _with_costs_negated))
    if isinstance(contract, tableaux.NextTableau):
        return evidence.alone().fitting(_of_choice(np.array(case.tableau)))
    if isinstance(contract, tableaux.Pivot):
        return evidence.alone().fitting(_of_set_pivot(*contract.posed(case), case.entering - 1))
    return None


def _without_zero_rows(case: Case, got: Returned) -> Call:
    matrix = tuple(row if b else (0.0,) * len(row) for row, b in zip(case.matrix, case.rhs, strict=True))
    # One more column, whose quotient is not printed, shows that it does not print them all.
    return case.model_copy(update={"matrix": tuple((*row, np.pi) for row in matrix)}), got


def _with_costs_negated(case: Case, got: Returned) -> Call:
    rows = got.matrix("result", len(case.costs) + len(case.rhs) + 1)
    return case, with_values(got, {"result": np.vstack([rows[:-1], -rows[-1]]).tolist()})


def _exact(matrix: Matrix) -> Tableau:
    """The bottom row is that of a maximum. No test here asks which columns are basic."""
    *rows, costs = (tuple(map(Fraction, row)) for row in matrix.tolist())
    columns = tuple(range(len(costs) - 1))
    return Tableau(
        tuple(map(str, columns)), tuple(rows), columns[: len(rows)], columns, tuple(-c for c in costs)
    )


def _has_rows(rows: Any, case: Case, got: Returned) -> bool:
    """The rows of the constraints tell the pivot."""
    expected = np.array(rows, dtype=float)
    if "result" in got.names:
        return agree(got.numbers("result")[: expected.size], expected)
    return agree(got.numbers("matrix"), expected[:, :-1]) and agree(got.numbers("rhs"), expected[:, -1])


def _of_choice(matrix: Matrix) -> Suspects:
    tableau, costs = _exact(matrix), matrix[-1, :-1]
    for row, column in np.argwhere(matrix[:-1, :-1]).tolist():
        pivot, may_enter = Pivot(row, column), 0 < costs[column] == costs.max()
        if may_enter and row in tableau.leaving(column):
            yield from _of_elimination(matrix, pivot)
        elif costs[column]:
            mistake = leaving_mistake(tableau, pivot) if may_enter else entering_mistake(tableau, column)
            yield mistake, partial(_has_rows, tableau.apply(pivot).rows)

    def overlooks_slacks(case: Case, got: Returned) -> bool:
        return got.whole is True and bool(costs[: len(case.costs)].max() <= 0)

    yield Mistake.WRONG_ENTERING_COLUMN, overlooks_slacks


def _of_set_pivot(matrix: Matrix, row: int, column: int) -> Suspects:
    yield from _of_elimination(matrix, Pivot(row, column))
    for other in np.flatnonzero(matrix[:-1, column]).tolist():
        if other != row:
            yield (
                Mistake.WRONG_LEAVING_COLUMN,
                partial(_has_rows, tableaux.pivoted(matrix, other, column)[:-1]),
            )


def _of_elimination(matrix: Matrix, pivot: Pivot) -> Suspects:
    row, column = pivot
    assert row is not None
    right = tableaux.pivoted(matrix, row, column)[:-1]
    faulty: list[tuple[Mistake, Any]] = [
        (Mistake.PIVOT_ROW_UNSCALED, own.rows) for own in unscaled_pivots(_exact(matrix), pivot)
    ]
    for digits in ROUNDED_TO:
        coarse = matrix.copy()
        coarse[row] = right[row].round(digits)
        for rows in (right.round(digits), tableaux.pivoted(coarse, row, column)[:-1]):
            faulty.append((Mistake.ROUNDED_TOO_EARLY, rows))
    for mistake, rows in faulty:
        if not agree(np.array(rows, dtype=float), right):
            yield mistake, partial(_has_rows, rows)
