"""Why a table of one variable, whose steps are accounted for, ends in the wrong place."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from grader.checks.stepwise.columns import Numbers, step_numbers
from grader.checks.stepwise.conventions import mimics_golden
from grader.checks.stepwise.explain import Explanation
from grader.checks.stepwise.quantities import quantities
from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.stepwise.inquiry import Account
from reference.trace import Limits
from reference.univariate.base import Objective, ScalarMethod, ScalarState
from reference.univariate.dichotomy import Dichotomy, Halving
from reference.univariate.expansion import Walk
from reference.univariate.fibonacci import Countdown, fibonacci
from reference.univariate.interval import Section

# The loosest test in use holds half of the length against the tolerance.
LOOSEST = 2
COARSE = 0.01
NEARLY = 1 - 1e-6


def misplanned(start: ScalarState, method: ScalarMethod[Any], tolerance: float | None) -> Mistake | None:
    """A choice made before the first step, after which no usual test can ever be met."""
    if tolerance is None:
        return None
    if isinstance(start, Countdown):
        is_coarse = (start.b - start.a) / fibonacci(start.remaining) * NEARLY > LOOSEST * tolerance
        return Mistake.FIBONACCI_WRONG_N if is_coarse else None
    return Mistake.GAP_TOO_WIDE if _floor(start, method) >= NEARLY * LOOSEST * tolerance else None


def is_too_coarse(table: Sequence[Numbers], found: Explanation, tolerance: float | None) -> bool:
    """Whether f or f′ is taken at points rounded to ten tolerances or more, and not merely printed so."""
    points = [table[at] for at, role in found.roles.items() if role.quantity.position in ("x", "x1", "x2")]
    if not tolerance or tolerance > COARSE / 10 or found.faults or not points:
        return False
    if not all(column.has_decimals(2) for column in points):
        return False
    f, own = Objective(found.convention.problem), found.walked.states
    values = [
        (cell, role.quantity.of(f, None, own[k]), role.quantity.of(f, None, found.run[k]))
        for at, role in found.roles.items()
        for cell, step in zip(table[at].cells, step_numbers(table), strict=True)
        if cell
        and (role.quantity.is_value or "slope" in role.quantity.headings)
        and (k := step + role.lag) < min(len(own), len(found.run))
    ]
    agree = [(cell.fits(rounded or 0.0), cell.fits(exact or 0.0)) for cell, rounded, exact in values]
    return all(rounded for rounded, _ in agree) and not all(exact for _, exact in agree)


def misstopped(account: Account, limits: Limits, *, is_early: bool) -> Diagnosis | None:
    found, tolerance = account.found, limits.tolerance
    if account.diagnosis:  # a faulty run breaks down, or runs into its own limit
        return account.diagnosis if is_early or tolerance else None
    if tolerance is None:
        return None if isinstance(found.run[0], Walk) else diagnosed(Mistake.WRONG_NUMBER_OF_STEPS)
    start = found.run[0]
    if isinstance(start, Countdown):
        # The step with the gap may be left out, and the last interval need not be written.
        is_complete = len(found.run) <= len(found.walked.states) + 2
        if mimics_golden(start.gap, (start.b - start.a) / fibonacci(start.remaining)):
            return None  # a gap fitted there also passes a longer plan that was cut short
        return diagnosed(Mistake.FIBONACCI_WRONG_N) if is_complete or not is_early else None
    if is_early and _floor(start, found.convention.method) >= NEARLY * tolerance:
        return diagnosed(Mistake.GAP_TOO_WIDE)
    met = settled(diagnosed(Mistake.WRONG_STOP_TEST, detail) for detail in _tests_met(found, tolerance))
    # Right steps that go on after every usual test is met were held to some other test.
    is_hidden = any(m.diagnosis.mistake is Mistake.OPTIMUM_IN_EVERY_ROW for m in account.misprints)
    is_overrun = not (is_early or found.faults or is_hidden) and limits.iterations is None
    return met or (diagnosed(Mistake.WRONG_STOP_TEST) if is_overrun else None)


def _floor(start: ScalarState, method: ScalarMethod[Any]) -> float:
    """The length below which dichotomy cannot cut the interval."""
    cuts_at_probes = isinstance(method, Dichotomy) and (method.probes, method.cut_at) == ("close", "probe")
    return start.gap if cuts_at_probes and isinstance(start, Halving) else 0.0


def _tests_met(found: Explanation, tolerance: float) -> Iterator[Text]:
    """The wrong tests that are first met just where the table ends."""
    own = found.walked.states
    latest = max(role.lag for role in found.roles.values())
    # Rows written before their step end one step short, and probes may look one ahead.
    # A table of one step shows no test.
    ends = {len(own) - 1, len(own) - latest} if len(own) > 2 else set()
    exact = found.run if not found.walked.following and len(found.run) >= len(own) else own
    f, options = Objective(found.convention.problem), {q.symbol: q for q in quantities(own[0], False)}
    is_section = isinstance(own[0], Section)
    estimates = ("b − a", "(b − a)/2", "x2 − x1") if is_section else ("|f′(x)|", "|Δx|")
    tests: list[tuple[tuple[str, ...], float, Text]] = [
        (estimates, tolerance**0.5, tr("The run stops when the square of the error estimate is within ε.")),
        (estimates, tolerance**2, tr("The run stops when the error estimate is within the square of ε.")),
    ]
    if not is_section:
        signed = ("f′(x)", "−f′(x)", "Δx", "−Δx")
        options |= {q.symbol: q for q in quantities(own[0], True)}
        tests.append(
            (signed, tolerance, tr("The run stops by a signed quantity, taken without its modulus."))
        )
    for symbols, bound, detail in tests:
        for symbol, states in ((symbol, states) for symbol in symbols for states in (own, exact)):
            values = (options[symbol].of(f, *pair) for pair in pairwise([*states, *found.run[len(states) :]]))
            if (
                next((k for k, value in enumerate(values, 1) if value is not None and value <= bound), 0)
                in ends
            ):
                yield detail
