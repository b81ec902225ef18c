"""Whether the result stated under an iteration table is the table's own."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from grader.checks.digits import Written, written
from grader.checks.stepwise.columns import PRECISION
from grader.checks.stepwise.explain import Explanation
from grader.checks.stepwise.quantities import POSITIONS, quantities
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.sheets.form import Entry
from reference.univariate.base import Objective, ScalarState
from reference.univariate.expansion import Walk
from reference.univariate.interval import Section

Stated = Mapping[str, Entry]  # by "x", "f" and "interval"
Fault = tuple[Written, Mistake | None]


def judge_result(found: Explanation, stated: Stated, *, is_explained: bool) -> Iterator[Finding]:
    """Under a table that is not accounted for, a stray point may be the student's own result after all."""
    x, value = stated_number(stated, "x"), stated_number(stated, "f")
    ends = _numbers(stated.get("interval"), 2) if isinstance(found.run[0], Walk) else []
    if not (first := x or next(iter(ends), None)):
        return
    fault = (
        (x and _of_point(found, x)) or (x and value and _of_value(found, x, value)) or _of_ends(found, ends)
    )
    outcome = Outcome(
        Verdict.CORRECT, tr("The result agrees with the table's last rows."), first.cell.address
    )
    if fault:
        message, (cell, mistake) = tr("The result does not agree with the table's last rows."), fault
        outcome = Outcome(Verdict.WRONG, message, cell.cell.address)
        is_stray = not is_explained and any(map(cell.fits, _points(found.walked.states, *POSITIONS)))
        outcome = diagnosed(mistake).told(outcome, message) if mistake and not is_stray else outcome
    yield Finding(Item("result", tr("Stated result"), 1), outcome)


def stated_number(stated: Stated, key: str) -> Written | None:
    return next(iter(_numbers(stated.get(key), 1)), None)


def _numbers(entry: Entry | None, count: int) -> list[Written]:
    return [
        number
        for cell in (entry.values[:count] if entry else ())
        if (number := written([cell], PRECISION)[0])
    ]


def _last(found: Explanation) -> list[ScalarState]:
    own = found.walked.states
    return [*own[-2:], *found.run[len(own) - 1 :][:2]]


def _points(states: Sequence[ScalarState], *names: str) -> list[float]:
    return [x for state in states for name in names if (x := getattr(state, name, None)) is not None]


def _of_point(found: Explanation, x: Written) -> Fault | None:
    """The midpoint, the best point and the last point are all in use, so any within the last rows will do."""
    points = _points(
        _last(found), "answer", "survivor", *("ab" if isinstance(found.run[0], Section | Walk) else ())
    )
    return None if x.within(min(points), max(points)) else (x, _another_quantity(found, x))


def _of_value(found: Explanation, x: Written, value: Written) -> Fault | None:
    """f at the stated point, or at any other that might have been stated."""
    if any(miss.seen.quantity.is_value for miss in found.walked.misses):
        return None  # it may have been copied from a wrong cell, which has cost its row
    problem, last = found.convention.problem, _last(found)
    points = [x.value + side * x.tolerance for side in (-1, 0, 1)] + _points(last, "answer")
    if isinstance(last[0], Section):
        points += _points([found.walked.states[-1], last[-1]], "x1", "x2", "best")
    values = [problem.f(point) for point in points]
    is_negated = value.within(-max(values), -min(values))
    if value.within(min(values), max(values)) or (is_negated and problem.maximize):
        return None
    # The last points of a faulty run can lie so far apart that any number is among their values.
    is_flipped = value.within(-max(values[:3]), -min(values[:3])) or any(value.fits(-v) for v in values)
    return value, Mistake.SIGN_FLIPPED if is_flipped else _another_quantity(found, value)


def _another_quantity(found: Explanation, stated: Written) -> Mistake | None:
    """Whether it is something else of the first step or the last ones."""
    own, problem = found.walked.states, found.convention.problem
    pairs, f = list(pairwise([None, *own, *found.run[len(own) :][:1]])), Objective(problem)
    options = quantities(own[0], problem.maximize)
    values = (q.of(f, before, at) for before, at in (*pairs[:2], *pairs[-3:]) if at for q in options)
    return Mistake.WRONG_RESULT if any(value and stated.fits(value) for value in values) else None


def _of_ends(found: Explanation, ends: Sequence[Written]) -> Fault | None:
    """Any interval will do that takes in the best trial's two neighbours."""
    own = [state for state in found.walked.states if isinstance(state, Walk)]
    if len(ends) < 2 or found.faults or own[-1].error is None:
        return None
    low, high = sorted(ends, key=lambda end: end.value)
    if all(
        end.fits(x, end.tolerance) for end, x in zip((low, high), _points(own[-1:], "a", "b"), strict=True)
    ):
        return None
    best, trials = own[-1].best, _points(own, "x")
    for end, side in ((low, -1), (high, 1)):
        beyond = [x for x in trials if side * (x - best) > end.tolerance]
        neighbour = min(beyond, key=lambda x: side * x, default=best)
        if side * (neighbour - end.value) > 2 * end.tolerance:
            if end.fits(best, end.tolerance) and best == own[0].x:
                return end, Mistake.HALF_BRACKET
            is_cut = any(end.fits(x, end.tolerance) for x in (best, (best + neighbour) / 2))
            return end, Mistake.BRACKET_CUT_SHORT if is_cut else None
    return None
