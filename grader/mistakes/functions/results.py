"""Mistakes in what a function returns, whatever its method."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.returned import FINISHED, Returned, agree
from grader.mistakes.catalogue import Mistake
from grader.mistakes.functions.evidence import Call, Evidence, Suspects, checked_by

Repair = Callable[[Case, Returned], Call]
# Of one call: what a result would hold if it were each of some other quantities.
Quantities = Callable[[Case, Returned], Mapping[tuple[Mistake, str], Any]]


def repaired(contract: Contract, mistake: Mistake, repair: Repair) -> Suspects:
    """The mistake fits if the calls pass once it is undone."""
    for _, test in checked_by(contract, mistake):
        yield mistake, lambda case, got, test=test: test(*repair(case, got))  # type: ignore[misc]


def with_values(got: Returned, values: Mapping[str, Any]) -> Returned:
    return replace(got, values={**got.values, **values})


def misplaced(contract: Contract) -> Suspects:
    for role in contract.returns:
        yield from repaired(contract, Mistake.SIGN_FLIPPED, partial(_negated, role))
    for pair in combinations(contract.returns, 2):
        yield from repaired(contract, Mistake.COLUMNS_SWAPPED, partial(_exchanged, pair))
    if "iterates" in contract.returns:
        yield Mistake.OPTIMUM_IN_EVERY_ROW, _repeats_its_end


def miscounted(contract: Contract) -> Suspects:
    for key in {"n", "rows"} & set(contract.takes):
        for more in (-1, 1):
            yield from repaired(contract, Mistake.WRONG_NUMBER_OF_STEPS, partial(_recounted, key, more))
    if "iterations" in contract.returns:
        yield from repaired(contract, Mistake.WRONG_COUNTER, _halved_count)


def _negated(role: str, case: Case, got: Returned) -> Call:
    got.numbers(role)  # refuses what is no array of numbers
    return case, with_values(got, {role: (-np.array(got.values[role], dtype=float)).tolist()})


def _exchanged(pair: tuple[str, str], case: Case, got: Returned) -> Call:
    return case, with_values(got, dict(zip(pair, map(got.values.get, pair[::-1]), strict=True)))


def _recounted(key: str, more: int, case: Case, got: Returned) -> Call:
    if "errors" in got.names and "iterates" not in got.names and len(got.numbers("errors")) == case.n:
        raise got.wrong("errors")  # with the start's estimate first, it would rather lag than stop short
    return case.model_copy(update={key: getattr(case, key) + more}), got


def _halved_count(case: Case, got: Returned) -> Call:
    return case, with_values(got, {"iterations": float(got.numbers("iterations", 1)[0] // 2)})


def _repeats_its_end(case: Case, got: Returned) -> bool:
    """As when one array is changed in place and stored again and again."""
    rows = got.matrix("iterates", len(case.start))
    is_repeated = len(rows) > 1 and (rows == rows[-1]).all() and rows.any()  # zeros were never filled in
    return bool(is_repeated) and case.objective(rows[-1]) < case.objective(case.x0)


def other_quantity(evidence: Evidence[Any], role: str, quantities: Quantities) -> Suspects:
    """For a path that is right. A quantity is NaN where any entry will do, and infinite if there is none."""
    is_at_fault = evidence.departure.role == role and evidence.departure.progress >= FINISHED
    if not is_at_fault or not evidence.holds(quantities):
        return

    def holds_it(key: tuple[Mistake, str], case: Case, got: Returned) -> bool:
        found, expected = got.numbers(role), np.array(quantities(case, got)[key], dtype=float).ravel()
        known = ~np.isnan(expected)
        found = found[1:] if role == "errors" and len(found) == len(expected) + 1 else found
        is_comparable = len(found) == len(expected) and known.any() and not np.isinf(expected).any()
        return bool(is_comparable) and agree(found[known], expected[known], 1e-5)

    yield from ((key[0], partial(holds_it, key)) for key in quantities(evidence.case, evidence.got))
