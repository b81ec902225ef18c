"""Mistakes in how an ε-table was written down, in one variable or in several."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, combinations, pairwise, product
from typing import Generic, TypeVar

from grader.checks.convergence.claims import Claim
from grader.checks.digits import Written
from grader.checks.tolerances.claims import PointClaim
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.printing import FEWEST_CELLS, copied_optimum

C = TypeVar("C", bound=Claim)
Function = Callable[..., float]  # of the coordinates

# Any two counts differ by some shift or factor, so a rule needs more.
FEWEST_COUNTS = 3
LAGGING = diagnosed(Mistake.WRONG_VARIABLE_LOGGED, tr("A column lags a row behind the others."))


@dataclass(frozen=True)
class Misprint(Generic[C]):
    """`mended` are the rows with the mistake undone. They should pass, or else hold a second mistake."""

    diagnosis: Diagnosis
    mended: tuple[C, ...]


def misprints(claims: Sequence[C], f: Function, others: Sequence[Function] = ()) -> Iterator[Misprint[C]]:
    """Each reason why the values are not f of the points, from the table alone. The likeliest come first.

    `others` are what a program has at hand to print in place of f, such as a derivative.
    """
    rows = [claim for claim in claims if _point(claim) and claim.f]
    if len(rows) < FEWEST_CELLS or all(_has_value(row, f) for row in rows):
        return
    for diagnosis, mend in _rearrangements(len(_point(rows[0]))):
        if all(_has_value(_mended(row, mend), f) for row in rows):
            yield Misprint(diagnosis, tuple(_mended(c, mend) if c in rows else c for c in claims))
    if detail := _other_values(rows, f, others):
        yield Misprint(detail, tuple(_revalued(c, f) if c in rows else c for c in claims))


def values_lag(claims: Sequence[Claim], f: Function) -> bool:
    """Whether each value is that of the row above. Late rows print alike, so it may hold of right ones."""
    rows = [claim for claim in claims if _point(claim) and claim.f]
    return all(_has_value(replace(above, f=row.f), f) for above, row in pairwise(rows))


def miscounted_rows(claims: Sequence[Claim], counts: Sequence[int | None]) -> Diagnosis | None:
    """The rule by which the table departs from the `counts` of a rerun that gives all of its points."""
    pairs = [(c.count, n) for c, n in zip(claims, counts, strict=True) if None not in (c.count, n)]
    shown, due = [count or 0 for count, _ in pairs], [n or 0 for _, n in pairs]
    if len(pairs) < FEWEST_COUNTS or sum(a != b for a, b in zip(shown, due, strict=True)) < FEWEST_CELLS:
        return None
    rules = [
        (tr("The counter is never raised."), [shown[0] if shown[0] in (0, 1) else due[0]] * len(due)),
        *(
            (tr("The counter is raised twice in each pass."), [2 * n + by for n in due])
            for by in range(-2, 3)
        ),
        *(
            (
                tr("The counter is not reset between the runs."),
                [n + by for n in accumulate(k - by for k in due)],
            )
            for by in (0, 1, -1)
        ),
        (tr("Every count is off by the same number."), [n + shown[0] - due[0] for n in due]),
        (tr("The counts are the numbers of the rows."), list(range(1, len(due) + 1))),
    ]
    details = [detail for detail, ruled in rules if ruled == shown]
    return diagnosed(Mistake.WRONG_COUNTER, details[0] if len(details) == 1 else None) if details else None


def copied_point(claims: Sequence[Claim], optimum: Sequence[float]) -> Diagnosis | None:
    """For a table whose points a rerun finds wrong. The optimum is known to the tightest ε at best."""
    columns = _columns(claims)
    if any(len({cell.value for cell in column if cell}) != 1 for column in columns):
        return None
    finest = min(cell.tolerance for column in columns for cell in column if cell) if columns else 1.0
    return copied_optimum(columns, optimum, claims[-1].tolerance / finest)


Numbers = list[Written]  # a row's coordinates, then its value
Mend = Callable[[Numbers], Numbers]


def _rearrangements(size: int) -> Iterator[tuple[Diagnosis, Mend]]:
    def negated(at: int) -> Mend:
        return lambda row: [replace(n, value=-n.value) if i == at else n for i, n in enumerate(row)]

    def swapped(first: int, second: int) -> Mend:
        return lambda row: [row[{first: second, second: first}.get(i, i)] for i in range(len(row))]

    yield diagnosed(Mistake.SIGN_FLIPPED, tr("The values are those of −f.")), negated(size)
    for at in range(size):
        yield diagnosed(Mistake.SIGN_FLIPPED, tr("A coordinate has the opposite sign.")), negated(at)
    for first, second in combinations(range(size + 1), 2):
        yield diagnosed(Mistake.COLUMNS_SWAPPED), swapped(first, second)


def _other_values(rows: Sequence[Claim], f: Function, others: Sequence[Function]) -> Diagnosis | None:
    def are_those_of(sources: Sequence[Claim], function: Function) -> bool:
        return all(_has_value(replace(s, f=row.f), function) for s, row in zip(sources, rows, strict=True))

    def coordinate(at: int) -> Function:
        return lambda *x: x[at]

    if any(are_those_of(rows, other) for other in (*map(coordinate, range(len(_point(rows[0])))), *others)):
        detail = tr("A column shows another quantity than its own.")
    elif sum(not _has_value(row, f) for row in rows) < FEWEST_CELLS:
        return None
    elif are_those_of([rows[0]] * len(rows), f):
        detail = tr("A column keeps its first value.")
    elif values_lag(rows, f):
        return LAGGING
    else:
        return None
    return diagnosed(Mistake.WRONG_VARIABLE_LOGGED, detail)


def _point(claim: Claim) -> tuple[Written, ...]:
    return claim.point if isinstance(claim, PointClaim) else (claim.x,) if claim.x else ()


def _columns(claims: Sequence[Claim]) -> list[list[Written | None]]:
    points = [_point(claim) for claim in claims]
    return [[p[at] if p else None for p in points] for at in range(max(map(len, points), default=0))]


def _has_value(claim: Claim, f: Function) -> bool:
    """A point stands for all that rounds to it."""
    sides = ([n.value + side * n.tolerance for side in (-1, 0, 1)] for n in _point(claim))
    values = [f(*x) for x in product(*sides)]
    return claim.f is not None and claim.f.within(min(values), max(values))


def _mended(claim: C, mend: Mend) -> C:
    *point, value = mend([*_point(claim), *filter(None, [claim.f])])
    changes = {"point": tuple(point)} if isinstance(claim, PointClaim) else {}
    return replace(claim, x=point[0], f=value, **changes)  # type: ignore[arg-type]


def _revalued(claim: C, f: Function) -> C:
    return replace(claim, f=claim.f and replace(claim.f, value=f(*(n.value for n in _point(claim)))))
