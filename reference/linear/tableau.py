"""A simplex tableau, and the pivots that are legal in it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from reference.linear.program import ONE, ZERO, Row, scaled


class Pivot(NamedTuple):
    """A column with no row to leave shows that the problem is unbounded."""

    row: int | None
    column: int


def cleared(row: Row, by: Row, column: int) -> Row:
    """`row` less the multiple of `by`, which has 1 in `column`, that zeroes it there."""
    factor = row[column]
    return tuple(a - factor * b if b else a for a, b in zip(row, by, strict=True)) if factor else row


@dataclass(frozen=True)
class Tableau:
    """For a minimum. Each row ends with its right side; `cost` holds the reduced costs, then −f.

    While `penalty` is there, it is the row that a first phase minimises. An entering and a leaving column
    swap places in `basis` and `nonbasic`.
    """

    names: tuple[str, ...]
    rows: tuple[Row, ...]
    basis: tuple[int, ...]
    nonbasic: tuple[int, ...]
    cost: Row
    penalty: Row | None = None

    @classmethod
    def of(
        cls,
        names: Sequence[str],
        rows: Iterable[Row],
        basis: Sequence[int],
        cost: Row,
        penalty: Row | None = None,
    ) -> "Tableau":
        """From rows that already hold an identity in the columns of `basis`. The costs get priced out."""
        nonbasic = tuple(j for j in range(len(names)) if j not in basis)
        raw = cls(tuple(names), tuple(rows), tuple(basis), nonbasic, cost)
        return replace(raw, cost=raw.priced(cost), penalty=penalty and raw.priced(penalty))

    def priced(self, row: Row) -> Row:
        for own, column in zip(self.rows, self.basis, strict=True):
            row = cleared(row, own, column)
        return row

    @property
    def objective(self) -> Row:
        return self.penalty or self.cost

    @property
    def values(self) -> Row:
        basic = {column: row[-1] for row, column in zip(self.rows, self.basis, strict=True)}
        return tuple(basic.get(j, ZERO) for j in range(len(self.names)))

    def edge(self, column: int) -> Row:
        """How every variable changes as `column` enters by 1."""
        basic = {j: -row[column] for row, j in zip(self.rows, self.basis, strict=True)} | {column: ONE}
        return tuple(basic.get(j, ZERO) for j in range(len(self.names)))

    def apply(self, pivot: Pivot) -> "Tableau":
        at, column = pivot
        assert at is not None
        new = scaled(self.rows[at], 1 / self.rows[at][column])
        return Tableau(
            self.names,
            tuple(new if i == at else cleared(row, new, column) for i, row in enumerate(self.rows)),
            tuple(column if i == at else j for i, j in enumerate(self.basis)),
            tuple(self.basis[at] if j == column else j for j in self.nonbasic),
            cleared(self.cost, new, column),
            self.penalty and cleared(self.penalty, new, column),
        )

    def quotients(self, column: int) -> dict[int, Fraction]:
        return {i: row[-1] / row[column] for i, row in enumerate(self.rows) if row[column] > 0}

    def leaving(self, column: int) -> list[int]:
        """The rows with the least quotient."""
        return _least(self.quotients(column))

    def entering(self, row: int) -> list[int]:
        """For the dual method: the columns with the least cost over a negative entry of `row`."""
        entries = self.rows[row][:-1]
        return _least({j: self.objective[j] / -entry for j, entry in enumerate(entries) if entry < 0})

    def with_row(self, a: Sequence[Fraction], b: Fraction, slack: str) -> "Tableau":
        """With a·x + slack = b added, and its slack in the basis."""
        size = len(self.names)

        def widened(row: Row) -> Row:
            return (*row[:-1], ZERO, row[-1])

        added = self.priced((*a, *[ZERO] * (size - len(a)), b))
        rows = (*map(widened, self.rows), (*added[:-1], ONE, added[-1]))
        return Tableau((*self.names, slack), rows, (*self.basis, size), self.nonbasic, widened(self.cost))

    def without(self, columns: Collection[int]) -> "Tableau":
        """Without these columns, the rows in which they are basic, and the penalty."""
        kept = [j for j in range(len(self.names)) if j not in columns]
        position = {j: at for at, j in enumerate(kept)}

        def narrowed(row: Row) -> Row:
            return (*(row[j] for j in kept), row[-1])

        return Tableau(
            tuple(self.names[j] for j in kept),
            tuple(narrowed(row) for row, j in zip(self.rows, self.basis, strict=True) if j in position),
            tuple(position[j] for j in self.basis if j in position),
            tuple(position[j] for j in self.nonbasic if j in position),
            narrowed(self.cost),
        )


def _least(ratios: dict[int, Fraction]) -> list[int]:
    least = min(ratios.values(), default=None)
    return [key for key, ratio in ratios.items() if ratio == least]


def unit_column(rows: Sequence[Row], at: int, entry: int = 1) -> int | None:
    """The last column that holds `entry` in row `at` and zeros elsewhere; slacks come last."""
    for j in reversed(range(len(rows[at]) - 1)):
        if rows[at][j] == entry and not any(row[j] for i, row in enumerate(rows) if i != at):
            return j
    return None


def with_artificials(
    names: Sequence[str], rows: Sequence[Row], cost: Row, basis: Sequence[int | None], letter: str
) -> Tableau:
    """The first tableau: each row with no basic column gets an artificial, and their sum is the penalty."""
    lacking = [i for i, column in enumerate(basis) if column is None]
    size, zeros = len(names), [ZERO] * len(lacking)
    return Tableau.of(
        [*names, *(f"{letter}{number}" for number in range(1, len(lacking) + 1))],
        ((*row[:-1], *(Fraction(i == at) for at in lacking), row[-1]) for i, row in enumerate(rows)),
        [size + lacking.index(i) if column is None else column for i, column in enumerate(basis)],
        (*cost[:-1], *zeros, cost[-1]),
        (*[ZERO] * size, *[ONE] * len(lacking), ZERO) if lacking else None,
    )
