"""Whether an iteration table stops in the right place."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from grader.checks.digits import Written
from grader.checks.stepwise.columns import LAGS, Numbers, step_numbers
from grader.checks.stepwise.explain import Explanation
from grader.checks.stepwise.quantities import quantities
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.mistakes.stepwise.inquiry import Account
from grader.mistakes.stepwise.stopping import is_too_coarse, misplanned, misstopped
from reference.trace import Limits
from reference.univariate.base import Objective, ScalarState
from reference.univariate.brent import Trials
from reference.univariate.dichotomy import Halving
from reference.univariate.expansion import Walk
from reference.univariate.golden import GoldenSection
from reference.univariate.interval import Section
from reference.univariate.newton import Tangent
from reference.univariate.scans import Sweep

# The stopping tests in use differ by up to this many rows on one run.
SPARE_ROWS = 4


def judge_ending(
    table: Sequence[Numbers],
    found: Explanation,
    limits: Limits,
    account: Account | None,
    result: Written | None,
) -> Iterator[Finding]:
    """A grid or a walk has its own end; any other table is held to the limits given, if any."""
    if account and account.breaks_down:
        excess = -1
    elif isinstance(found.run[0], Sweep | Walk):
        is_cut_short = limits.iterations is not None and step_numbers(table)[-1] + 1 >= limits.iterations
        if found.faults or len(found.walked.states) >= len(found.run) or is_cut_short:
            return
        excess = -1
    elif limits.iterations is None and limits.tolerance is None:
        return
    else:
        excess = _excess(table, found, limits, result)
    message = {
        -1: tr("The table ends before the method should have stopped."),
        0: tr("The table ends where it should."),
        1: tr("The table goes on after the method should have stopped."),
    }[excess]
    outcome = Outcome(
        Verdict.WRONG if excess else Verdict.CORRECT, message, table[0].column.cells[-1].address
    )
    if is_too_coarse(table, found, limits.tolerance):
        lead = tr("The points have too few decimals for this tolerance.")
        outcome = diagnosed(Mistake.ROUNDED_TOO_EARLY).told(replace(outcome, verdict=Verdict.WRONG), lead)
    elif excess and account and (diagnosis := misstopped(account, limits, is_early=excess < 0)):
        outcome = diagnosis.told(outcome, message)
    yield Finding(Item("stop", tr("Stopping"), 1), outcome)


def _excess(table: Sequence[Numbers], found: Explanation, limits: Limits, result: Written | None) -> int:
    """1 for a table that is too long, and −1 for one that is too short."""
    own, convention = found.walked.states, found.convention
    fewest, most = _iterations(table, found)
    lags = _lags(found)
    # A loop may be left before its last step is printed. Probes printed ahead of the ends are its newest.
    farthest = len(own) - (lags.get("x1", 0) > lags.get("a", max(LAGS)))
    met = [
        _tests(convention.objective(convention.problem), *pair, limits.tolerance, looks_ahead=k <= farthest)
        for k, pair in enumerate(pairwise([*own, *found.run[len(own) :][:1]]), 1)
    ]
    if fewest > (limits.iterations or fewest) or any(tests and all(tests) for tests in met[:-SPARE_ROWS]):
        return 1
    if most >= (limits.iterations or most + 1):
        return 0
    if misplanned(found.run[0], convention.method, limits.tolerance):
        return -1
    if len(found.run) <= len(own):
        return 0
    if _has_closing_row(table, found) and len(met) > 1:
        met.pop()
    elif result and limits.tolerance and _is_never_taken(own[-1], found.run[len(own)], result):
        met[-1] = [abs(found.run[len(own)].x - own[-1].x) <= limits.tolerance]
    return 0 if any(map(any, met)) else -1


def _has_closing_row(table: Sequence[Numbers], found: Explanation) -> bool:
    """The last interval, written with no probes beside it, is where the run ended."""
    last = {role.quantity.position: table[at].cells[-1] for at, role in found.roles.items()}
    return {"a", "b", "x1", "x2"} <= last.keys() and bool(
        last["a"] and last["b"] and not (last["x1"] or last["x2"])
    )


def _is_never_taken(last: ScalarState, onward: ScalarState, result: Written) -> bool:
    """A result that is an interpolation's last point shows that the next step was at most measured."""
    is_last = result.fits(last.x, result.tolerance) and not result.fits(onward.x, result.tolerance)
    return is_last and not isinstance(last, Section | Trials)


def _lags(found: Explanation) -> dict[str, int]:
    return {role.quantity.position: role.lag for role in found.roles.values() if role.quantity.position}


def _iterations(table: Sequence[Numbers], found: Explanation) -> tuple[int, int]:
    """The fewest and the most iterations that the rows can stand for, as one may hold just the start."""
    rows, steps = step_numbers(table)[-1] + 1, len(found.walked.states) - 1
    shown = _lags(found)
    if found.faults or isinstance(found.run[0], Trials):
        return rows - 1, rows
    is_section = isinstance(found.run[0], Section)
    from_zero = any(column.is_counter and (column.whole or [1])[0] == 0 for column in table)
    # Probes alone may look ahead to a step that was never taken.
    has_no_start = set(shown.values()) == {1} and not from_zero and (not is_section or "a" in shown)
    has_no_start &= not _may_open_with_start(table, found)
    trials = {"x1", "(x1 + x2)/2"} if is_section else set() if isinstance(found.run[0], Tangent) else {"x"}
    shows_every_step = any(role.quantity.symbol in trials for role in found.roles.values())
    return rows if has_no_start else rows - 1, min(rows, steps) if shows_every_step else rows


def _may_open_with_start(table: Sequence[Numbers], found: Explanation) -> bool:
    """A first row with a point missing, or with Newton's start, however its columns were read."""
    start = found.run[0]
    firsts = [(role.quantity, table[at].cells[0]) for at, role in found.roles.items()]
    return any(
        quantity.is_point and (not cell or (isinstance(start, Tangent) and cell.fits(start.x)))
        for quantity, cell in firsts
    )


def _tests(
    f: Objective, before: ScalarState, at: ScalarState, tolerance: float | None, *, looks_ahead: bool
) -> list[bool]:
    """Whether each of the usual stopping tests is met."""
    if tolerance is None:
        return []
    usual = ["|f′(x)|", "|Δx|", "|Δf|"]
    if isinstance(at, Section):
        usual = ["b − a", "(b − a)/2", *([] if isinstance(at, Halving) else ["x2 − x1"])]
    elif isinstance(at, Trials):
        usual += ["b − a", "max(best − a, b − best)"]
    values = [q.of(f, before, at) for q in quantities(at, False) if q.symbol in usual]
    if looks_ahead and "x2 − x1" in usual and isinstance(at, Section):  # the next probes, not yet used
        values.append((2 * GoldenSection.ratio - 1) * abs(at.b - at.a))
    return [value is not None and value <= tolerance * (1 + 1e-8) for value in values]
