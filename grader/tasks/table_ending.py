"""Whether an iteration table stops in the right place, and whether the result stated under it is its own."""

from collections.abc import Iterator
from itertools import pairwise

from grader.checks.digits import written
from grader.checks.stepwise.columns import PRECISION
from grader.checks.stepwise.explain import Explanation
from grader.checks.stepwise.quantities import quantities
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import tr
from grader.sheets.form import Entry
from reference.trace import Limits
from reference.univariate.base import Objective, ScalarState
from reference.univariate.brent import Trials
from reference.univariate.dichotomy import Halving
from reference.univariate.expansion import Walk
from reference.univariate.interval import Section
from reference.univariate.scans import Sweep

# The stopping tests in use differ by up to this many rows on one run.
SPARE_ROWS = 4


def judge_ending(found: Explanation, limits: Limits, rows: int, where: str) -> Iterator[Finding]:
    """A grid or a walk has its own end; any other table is held to the limits given, if any."""
    own = found.walked.states
    early = tr("The table ends before the method should have stopped.")
    item = Item("stop", tr("Stopping"), 1)
    if isinstance(own[0], Sweep | Walk):
        is_cut_short = limits.iterations is not None and rows >= limits.iterations
        if not found.faults and len(own) < len(found.run) and not is_cut_short:
            yield Finding(item, Outcome(Verdict.WRONG, early, where))
        return
    if limits.iterations is None and limits.tolerance is None:
        return
    f = Objective(found.convention.problem)
    met = [_tests(f, *pair, limits.tolerance) for pair in pairwise([*own, *found.run[len(own) :][:1]])]
    if rows > (limits.iterations or rows) + 1 or any(tests and all(tests) for tests in met[:-SPARE_ROWS]):
        outcome = Outcome(Verdict.WRONG, tr("The table goes on after the method should have stopped."), where)
    elif rows >= (limits.iterations or rows + 1) or any(map(any, met)) or len(found.run) <= len(own):
        outcome = Outcome(Verdict.CORRECT, tr("The table ends where it should."), where)
    else:
        outcome = Outcome(Verdict.WRONG, early, where)
    yield Finding(item, outcome)


def _tests(f: Objective, before: ScalarState, at: ScalarState, tolerance: float | None) -> list[bool]:
    """Whether each of the usual stopping tests is met."""
    if tolerance is None:
        return []
    usual = ["|f′(x)|", "|Δx|", "|Δf|"]
    if isinstance(at, Section):
        usual = ["b − a", "(b − a)/2", *([] if isinstance(at, Halving) else ["x2 − x1"])]
    elif isinstance(at, Trials):
        usual += ["b − a", "max(best − a, b − best)"]
    values = [q.of(f, before, at) for q in quantities(at, False) if q.symbol in usual]
    return [value <= tolerance * (1 + 1e-8) for value in values if value is not None]


def judge_answer(found: Explanation, answer: Entry | None) -> Iterator[Finding]:
    """The midpoint, the best point and the last point are all in use, so any within the last rows will do."""
    stated = written(answer.values[:1], PRECISION)[0] if answer and answer.values else None
    if stated is None:
        return
    own = found.walked.states
    last = [*own[-2:], *found.run[len(own) - 1 :][:2]]
    ends = ("a", "b") if isinstance(own[0], Section | Walk) else ()
    points = [
        x for state in last for x in (state.answer, *(getattr(state, end) for end in ends)) if x is not None
    ]
    where = stated.cell.address
    if stated.within(min(points), max(points)):
        outcome = Outcome(Verdict.CORRECT, tr("The result agrees with the table's last rows."), where)
    else:
        outcome = Outcome(Verdict.WRONG, tr("The result does not agree with the table's last rows."), where)
    yield Finding(Item("result", tr("Stated result"), 1), outcome)
