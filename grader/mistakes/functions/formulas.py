"""Mistakes in differences, Taylor polynomials and dual numbers."""

import operator
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Formulaic
from grader.checks.functions.formulas import Difference, DualNumbers, Taylor
from grader.checks.functions.returned import Returned, agree
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.functions.evidence import Evidence, Suspects, passing_as
from grader.mistakes.methods.formulas import FACTORS
from grader.sandbox.calls import Call, Vector
from reference.derivatives import differences
from reference.vector import largest

_KINDRED = ("forward-difference", "backward-difference", "central-difference", "complex-step")
_SCHEMES: tuple[differences.Scheme, ...] = ("forward", "backward", "central")
_SECOND = ("second-difference", "numerical-hessian")
FAR_OFF = 3  # times the error of the worst scheme
Dual = tuple[float, Any]
Rule = Callable[[Dual, Any], Any]


def diagnose(evidence: Evidence[Formulaic]) -> Diagnosis | None:
    contract = evidence.contract
    if isinstance(contract, Difference):
        evidence = evidence.in_full()
        found = evidence.fitting(
            passing_as(contract, _KINDRED), _misdivided(contract), _lacking_term(contract)
        )
        is_far = found is None and any(
            replace(evidence, calls=[call]).holds(partial(_is_far_off, contract)) for call in evidence.calls
        )
        return diagnosed(Mistake.WRONG_DERIVATIVE) if is_far else found
    if isinstance(contract, Taylor):
        return evidence.in_full().fitting(_of_taylor(contract))
    if isinstance(contract, DualNumbers) and evidence.departure.role == "eps":
        evidence = evidence.in_full()
        return evidence.fitting(_of_rules(contract))
    return None


def _estimate(contract: Difference, scheme: differences.Scheme, case: Case) -> Any:
    formula = differences.hessian if contract.type in _SECOND else differences.gradient
    return formula(case.objective, case.x0, case.h, scheme)


def _misdivided(contract: Difference) -> Suspects:
    def is_scaled(base: Callable[[Case], Any], by: float, power: int, case: Case, got: Returned) -> bool:
        return agree(got.numbers("result") / (by * case.h**power), base(case))

    bases: list[Callable[[Case], Any]] = [partial(_estimate, contract, scheme) for scheme in _SCHEMES]
    bases += [partial(_result, contract, way) for way in contract.ways()]
    for base in bases:
        for by, power in product((1, 2, 4), (1, 2, 4)):
            yield Mistake.DIFFERENCE_NOT_DIVIDED, partial(is_scaled, base, by, power)
        yield from ((Mistake.DERIVATIVE_FACTOR, partial(is_scaled, base, float(by), 0)) for by in FACTORS)


def _result(contract: Formulaic, way: Any, case: Case) -> Any:
    return contract.results(case, way)["result"]


def _lacking_term(contract: Difference) -> Suspects:
    def lacks(offset: int, weight: float, case: Case, got: Returned) -> bool:
        term = weight * case.objective(case.x0 + offset * case.h) / case.h ** (1 + (contract.type in _SECOND))
        return agree(got.numbers("result"), _result(contract, False, case) - term)

    for offset, weight in product((-1, 0, 1, 2), (1, -1, -2, 0.5, -0.5)):
        yield Mistake.DERIVATIVE_TERM_LOST, partial(lacks, offset, weight)


def _is_far_off(contract: Difference, case: Case, got: Returned) -> bool:
    """Another step or scheme still gives the derivative, roughly. This result does not."""
    exact = np.ravel(
        (case.objective.hessian if contract.type in _SECOND else case.objective.gradient)(case.x0)
    )
    error = max(largest(np.ravel(_estimate(contract, scheme, case)) - exact) for scheme in _SCHEMES)
    return bool(largest(got.numbers("result", exact.size) - exact) > FAR_OFF * error + 1e-3 * largest(exact))


def _of_taylor(contract: Taylor) -> Suspects:
    def has_bend(times: int, case: Case, got: Returned) -> bool:
        line, parabola = (_result(replace(contract, type=f"taylor-{n}"), None, case) for n in (1, 2))
        return agree(got.numbers("result"), line + times * (parabola - line), 2 * contract.tolerance(case))

    if contract.type == "taylor-2":
        yield Mistake.TAYLOR_FACTORIAL, partial(has_bend, 2)


_RULES: dict[str, Rule] = {
    "+": lambda a, b: a[1] + b[1],
    "-": lambda a, b: a[1] - b[1],
    "*": lambda a, b: a[1] * b[0] + a[0] * b[1],
    "^": lambda a, b: b[0] * a[0] ** (b[0] - 1) * a[1],
}
_WRONG_RULES: tuple[tuple[Mistake, str, Rule], ...] = (
    (Mistake.DERIVATIVE_TERM_LOST, "*", lambda a, b: a[1] * b[0]),
    (Mistake.DERIVATIVE_TERM_LOST, "*", lambda a, b: a[0] * b[1]),
    (Mistake.DERIVATIVE_TERM_LOST, "+", lambda a, b: a[1]),
    (Mistake.DERIVATIVE_TERM_LOST, "-", lambda a, b: a[1]),
    (Mistake.DERIVATIVE_FACTOR, "^", lambda a, b: a[0] ** (b[0] - 1) * a[1]),
)
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "^": operator.pow}


def _evaluated(part: Any, rules: dict[str, Rule]) -> Dual:
    if isinstance(part, int):
        return part, 0.0
    if isinstance(part, Call):
        value, slopes = part.arguments
        return value, np.array(slopes.values if isinstance(slopes, Vector) else slopes)  # type: ignore[return-value]
    left, right = _evaluated(part.left, rules), _evaluated(part.right, rules)
    return _OPERATORS[part.sign](left[0], right[0]), rules[part.sign](left, right)


def _of_rules(contract: DualNumbers) -> Suspects:
    def follows(rules: dict[str, Rule], case: Case, got: Returned) -> bool:
        return agree(got.numbers("eps"), _evaluated(contract.request(case).expression, rules)[1])

    def has_right_value(case: Case, got: Returned) -> bool:
        """Then it is a rule of differentiation that is wrong."""
        return agree(got.numbers("val"), case.objective(case.x0)) and got.numbers("eps").size == len(
            case.start
        )

    yield from ((mistake, partial(follows, _RULES | {sign: rule})) for mistake, sign, rule in _WRONG_RULES)
    yield Mistake.WRONG_DERIVATIVE, has_right_value
