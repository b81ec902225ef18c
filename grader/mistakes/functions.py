"""Mistakes in students' functions, each confirmed by following the path with one part swapped."""

from collections.abc import Callable
from typing import Any

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.returned import Departure, Returned
from grader.checks.functions.scalar import Iterating, Watched
from grader.checks.functions.types import contract_class
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.univariate import swapped_objectives
from grader.sheets.labels import term

# Methods that take the same arguments, so that one can be handed in as another.
_KINDRED = (
    ("golden-section", "quadratic-interpolation", "cubic-interpolation", "secant"),
    ("steepest-descent", "conjugate-gradient", "fletcher-reeves", "polak-ribiere", "newton"),
    ("hooke-jeeves", "rosenbrock", "nelder-mead"),
)


def diagnose(contract: Contract, case: Case, got: Returned) -> Diagnosis | None:
    """For a call that no accepted variation explains."""
    if isinstance(contract, Iterating):
        if _any_way(contract, lambda way: contract.trails(case, way, got)):
            return None  # the path is the method's, so only what is returned is wrong
        for objective, diagnosis in swapped_objectives(contract.type):
            swapped: Any = type("Swapped", (objective, Watched), {})  # type: ignore[arg-type]
            if _any_way(contract, lambda way, f=swapped: contract.trails(case, way, got, f)):
                return diagnosis
    others = (name for names in _KINDRED if contract.type in names for name in names if name != contract.type)
    rivals = (contract_class(name)(name, contract.takes, contract.returns) for name in others)
    fitting = [own for own in rivals if _any_way(own, lambda way, own=own: own.check(case, got, way))]
    if len(fitting) != 1:
        return None
    message = tr("These numbers come from another method: {other}.", other=term(fitting[0].type))
    return diagnosed(Mistake.ANOTHER_METHOD, message)


def _any_way(contract: Contract, follow: Callable[..., object]) -> bool:
    for way in contract.ways():
        try:
            follow(way)
        except (Departure, ArithmeticError, ValueError):
            continue
        return True
    return False
