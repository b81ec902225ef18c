"""Other ways to read a table, tried when it does not pass as it stands."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from grader.checks.stepwise.columns import Numbers
from reference.problem import Problem

_INTERPOLATING = ("secant", "cubic-interpolation", "quadratic-interpolation")


def readings(table: Sequence[Numbers], method: str, problem: Problem) -> Iterator[Sequence[Numbers]]:
    yield table
    if method == "brent":
        yield [
            c if c.is_counter else replace(c, cells=tuple(w and w.as_listed() for w in c.cells))
            for c in table
        ]
    elif method == "golden-section":
        yield from _with_ends_in_order(table)
    elif method in _INTERPOLATING and problem.interval:
        yield from _without_given_points(table, problem.interval)


def _with_ends_in_order(table: Sequence[Numbers]) -> Iterator[Sequence[Numbers]]:
    """One form of golden section lets the ends change places, and the probes with them."""
    data = [at for at, column in enumerate(table) if not column.is_counter]

    def headed(*headings: str) -> list[int]:
        return [at for at in data if table[at].heading in headings]

    def reversed_rows(pair: Sequence[int]) -> set[int]:
        cells = zip(table[pair[0]].cells, table[pair[1]].cells, strict=True) if len(pair) == 2 else ()
        return {row for row, (left, right) in enumerate(cells) if left and right and left.value > right.value}

    ends, probes = headed("a", "b") or data[:2], headed("x1")
    ordered = list(table)
    for pair, rows in (
        (ends, reversed_rows(ends)),
        *((p, reversed_rows(probes)) for p in (probes, headed("f1"))),
    ):
        for one, other in combinations(pair[:2], 2):
            for at, partner in ((one, other), (other, one)):
                cells = (
                    table[partner if row in rows else at].cells[row] for row in range(len(table[at].cells))
                )
                ordered[at] = replace(table[at], cells=tuple(cells))
    if len(reversed_rows(ends)) > 1:
        yield ordered


def _without_given_points(
    table: Sequence[Numbers], interval: tuple[float, float]
) -> Iterator[Sequence[Numbers]]:
    """A table of points may open with the interval's two ends, a row for each."""
    for column in table:
        first, second, *rest = (*column.cells, None, None)
        if (
            first
            and second
            and any(rest)
            and any(first.fits(p) and second.fits(q) for p, q in (interval, interval[::-1]))
        ):
            shortened = [
                replace(c, column=replace(c.column, cells=c.column.cells[2:]), cells=c.cells[2:])
                for c in table
            ]
            yield [c for c in shortened if any(c.cells)]
            return
