"""Gauss–Jordan elimination in fractions."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from reference.linear.program import Row, scaled, unit
from reference.linear.tableau import cleared


def stages(matrix: Sequence[Sequence[Fraction]]) -> Iterator[list[Row]]:
    """[A | I] after each column is cleared. For a singular matrix they end early."""
    n = len(matrix)
    rows = [(*row, *unit(i, n)) for i, row in enumerate(matrix)]
    for j in range(n):
        source = next((i for i in range(j, n) if rows[i][j]), None)
        if source is None:
            return
        rows = list(rows)
        rows[j], rows[source] = rows[source], rows[j]
        new = scaled(rows[j], 1 / rows[j][j])
        rows = [new if i == j else cleared(row, new, j) for i, row in enumerate(rows)]
        yield rows


def inverse(matrix: Sequence[Sequence[Fraction]]) -> list[Row]:
    """Of a matrix that has one."""
    return [row[len(matrix) :] for row in [[], *stages(matrix)][-1]]


def independent(rows: Sequence[Row]) -> list[Row]:
    """The rows that are no combination of earlier ones."""
    kept: list[Row] = []
    reduced: list[tuple[Row, int]] = []
    for row in rows:
        rest = row
        for by, column in reduced:
            rest = cleared(rest, by, column)
        if (lead := next((j for j, entry in enumerate(rest) if entry), None)) is not None:
            kept.append(row)
            reduced.append((scaled(rest, 1 / rest[lead]), lead))
    return kept
