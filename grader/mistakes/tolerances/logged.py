"""Mistakes that an ε-table in several variables shows by itself, or beside a sound rerun."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations
from string import digits

from grader.checks.digits import HALF_UNIT, Written
from grader.checks.tolerances.assess import Assessment, room
from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.properties import Rows, filled_rows, value_faults
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.methods.formulas import in_degrees
from grader.mistakes.printing import FEWEST_CELLS
from grader.mistakes.series import FEWEST_COUNTS, Function, misprints
from grader.mistakes.tolerances.inquest import SLACK
from reference.problem import Problem
from reference.vector import VectorObjective, norm

TYPED_DIGITS = 6
_REPEATED = diagnosed(Mistake.WRONG_VARIABLE_LOGGED, tr("A column shows another quantity than its own."))


def mislogged(
    problem: Problem, claims: Sequence[PointClaim], faults: Sequence[RowFault], found: Assessment
) -> Diagnosis | None:
    rows, columns = filled_rows(claims), {fault.columns for fault in faults}
    if len(rows) < FEWEST_CELLS:
        return None
    if ("f",) in columns:
        return _wrong_values(problem, claims, found)
    if ("penalised",) in columns and _repeats_f(rows):
        return _REPEATED
    is_stuck = {claim.n for _, claim in rows} in ({0}, {1}) and len(_points(rows)) > 1
    return diagnosed(Mistake.WRONG_COUNTER, tr("The counter is never raised.")) if is_stuck else None


def _wrong_values(problem: Problem, claims: Sequence[PointClaim], found: Assessment) -> Diagnosis | None:
    """Why the values are not f of the points."""
    rows = filled_rows(claims)

    def agree(own: Problem, shown: Rows) -> bool:
        return all(claim.f for _, claim in shown) and not any(value_faults(VectorObjective(own), shown))

    if agree(problem, [(row, replace(claim, f=claim.penalised)) for row, claim in rows]):
        return diagnosed(Mistake.COLUMNS_SWAPPED) if _is_no_slip(problem, rows, found) else None
    if found.matched and _repeats_f(rows) and not any(found.faults) and _is_no_slip(problem, rows, found):
        return _REPEATED
    if _lags(rows, found):
        return diagnosed(Mistake.WRONG_VARIABLE_LOGGED, tr("The values of f lag a step behind the points."))
    degrees = (swap.diagnosis for swap in in_degrees(problem, 0) if agree(swap.problem(problem), rows))
    printed = [
        own.diagnosis for own in misprints(list(map(_as_printed, claims)), problem.f, [_slope_norm(problem)])
    ]
    return settled([*degrees, *printed]) or (_REPEATED if _repeats_a_coordinate(rows) else None)


def _is_no_slip(problem: Problem, rows: Rows, found: Assessment) -> bool:
    """Where f and fK print alike, a slip in one value of f leaves them looking swapped."""
    wrong = [fault.row for fault in value_faults(VectorObjective(problem), rows)]
    return len(wrong) > 1 or (
        wrong == [0] and (_repeats_f(rows) or _has_penalised_under_f(rows[0][1], found))
    )


def _has_penalised_under_f(claim: PointClaim, found: Assessment) -> bool:
    hit = found.reading and found.reading.hit(claim.tolerance, claim.n + 1)
    if not (hit and found.reading and claim.f):
        return False
    return claim.f.fits(found.reading.course.states[hit[0]].penalised, room(claim, SLACK))


def _slope_norm(problem: Problem) -> Function:
    return lambda *x: math.hypot(*problem.f.gradient(*x))


def _points(rows: Rows) -> set[tuple[float, ...]]:
    return {tuple(claim.centre.tolist()) for _, claim in rows}


def _repeats_f(rows: Rows) -> bool:
    return all(c.f and c.penalised and c.f.value == c.penalised.value for _, c in rows)


def _repeats_a_coordinate(rows: Rows) -> bool:
    points = _points(rows)
    pairs = combinations(range(len(rows[0][1].point)), 2)
    return len(points) > 1 and any(all(x[i] == x[j] for x in points) for i, j in pairs)


def _lags(rows: Rows, found: Assessment) -> bool:
    reading, checked = found.reading, [claim for row, claim in rows if row in found.matched]
    if reading is None or len(checked) < FEWEST_CELLS or rows[0][0] not in found.matched:
        return False

    def lags(claim: PointClaim) -> bool:
        hit, f = reading.hit(claim.tolerance, claim.n + 2), reading.course.f
        if not (hit and claim.f):
            return False
        before, at = (f.value(state.x) for state in reading.course.states[hit[0] - 1 : hit[0] + 1])
        return claim.f.fits(before, SLACK * abs(before - at))

    is_shown = any(value_faults(reading.course.f, list(enumerate(checked))))
    return is_shown and all(map(lags, checked))


def copied_last_point(claims: Sequence[PointClaim], found: Assessment) -> bool:
    """Whether the counts and the last row are a rerun's, whose earlier points are not the last one."""
    rows, reading = filled_rows(claims), found.reading
    if (
        reading is None
        or len(rows) < FEWEST_COUNTS
        or len(_points(rows)) > 1
        or rows[-1][0] not in found.matched
    ):
        return False
    hits = [(claim, reading.hit(claim.tolerance, claim.n + 2)) for _, claim in rows]
    if not all(hit and hit[1] == claim.n for claim, hit in hits):
        return False
    # Another line search may come to the end a little sooner, in as many steps.
    return any(
        hit
        and norm(reading.course.states[hit[0]].x - claim.centre) > 10 * norm(claim.radii + room(claim, 0.0))
        for claim, hit in hits
    )


def is_one_cell_off(claim: PointClaim, found: Assessment) -> bool:
    """Whether the row is the rerun's but for its count or for one coordinate."""
    hit = found.reading and found.reading.hit(claim.tolerance, claim.n + 30)
    if not (hit and found.reading and claim.is_filled and claim.f):
        return False
    f, x = found.reading.course.f, found.reading.course.states[hit[0]].x
    slack = room(claim, SLACK)
    has_value = claim.f.fits(f.value(x), norm(f.gradient(x)) * norm(claim.radii + slack))
    misses = (claim.misses(x, own) for own in (slack, room(claim, 0.0)))
    return has_value and any((hit[1] != claim.n) + count == 1 for count in misses)


def is_mistyped(problem: Problem, claim: PointClaim) -> bool:
    """Whether another digit, or two digits exchanged, would make f the value at the row's point."""
    f, point = VectorObjective(problem), claim.point
    rows = chain(
        (replace(claim, f=other) for other in (_retyped(claim.f) if claim.f else ())),
        (
            replace(claim, point=(*point[:at], other, *point[at + 1 :]))
            for at, number in enumerate(point)
            for other in _retyped(number)
        ),
    )
    return any(not any(value_faults(f, [(0, row)])) for row in rows)


def _retyped(number: Written) -> Iterator[Written]:
    for text in (f"{number.value:.15f}", f"{number.value:.15e}"):
        for at in [at for at, sign in enumerate(text) if sign.isdigit()][:TYPED_DIGITS]:
            others = [text[:at] + digit + text[at + 1 :] for digit in digits]
            others += [text[:at] + text[at + 1] + text[at] + text[at + 2 :]] * text[at + 1].isdigit()
            yield from (replace(number, value=float(other)) for other in others)


def _as_printed(claim: PointClaim) -> PointClaim:
    """A number in the wrong column has the digits of its own column, which may be fewer."""

    def printed(number: Written) -> Written:
        place = 10.0 ** min(number.cell.number.place, 0) if number.cell.number else 0.0
        return replace(
            number, tolerance=max(number.tolerance, HALF_UNIT * min(place, abs(number.value) / 100))
        )

    return replace(claim, point=tuple(map(printed, claim.point)), f=claim.f and printed(claim.f))
