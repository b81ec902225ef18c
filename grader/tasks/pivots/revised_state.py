"""What an iteration of the revised simplex method starts from, and all that follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from reference.linear.elimination import independent, inverse
from reference.linear.program import ZERO, Row, dot, unit
from reference.linear.tableau import Pivot, Tableau

Order = tuple[int, ...]
Matrix = tuple[Row, ...]


@dataclass(frozen=True)
class Data:
    """A column of A has its cost as its last entry."""

    columns: tuple[Row, ...]
    b: Row


@dataclass(frozen=True)
class Position:
    """What the next iteration should start from. `passed` has the tableaux of the iterations before.

    `pivoted` is the B⁻¹ that the last of them worked with, and the row of its pivot.
    """

    data: Data
    basis: Order
    nonbasic: Order
    is_astray: bool = False
    passed: tuple[Tableau, ...] = field(default=(), compare=False)
    pivoted: tuple[Matrix, int] | None = None

    @property
    def last(self) -> Tableau | None:
        return self.passed[-1] if self.passed else None

    def shown(self, inverted: Matrix) -> "Position":
        """Once the iteration has been worked out through this inverse."""
        return replace(self, passed=(*self.passed, tableau_of(self.data, self.basis, inverted)))

    def after(self, pivot: Pivot, inverted: Matrix) -> "Position":
        assert pivot.row is not None
        leaving = self.basis[pivot.row]
        return replace(
            self,
            basis=tuple(pivot.column if j == leaving else j for j in self.basis),
            nonbasic=tuple(leaving if j == pivot.column else j for j in self.nonbasic),
            pivoted=(inverted, pivot.row),
        )

    def update(self, inverted: Matrix, row: int) -> tuple[Tableau, Pivot]:
        """The elimination that turns the last B⁻¹ into this one: d beside that matrix, and the pivot in d."""
        column = self.data.columns[self.basis[row]]
        rows = tuple((dot(own, column), *own) for own in inverted)
        return Tableau((), rows, self.basis, (), (ZERO,) * len(column)), Pivot(row, 0)

    def updated(self, inverted: Matrix, row: int) -> Matrix | None:
        tableau, pivot = self.update(inverted, row)
        return inverse_in(tableau.apply(pivot)) if tableau.rows[row][0] else None


def inverse_in(updated: Tableau) -> Matrix:
    return tuple(row[1:] for row in updated.rows)


@lru_cache(maxsize=1024)
def inverse_of(data: Data, basis: Order) -> Matrix | None:
    """None if B is singular."""
    matrix = list(zip(*(data.columns[j][:-1] for j in basis), strict=True))
    return tuple(inverse(matrix)) if len(independent(matrix)) == len(basis) else None


@lru_cache(maxsize=1024)
def tableau_of(data: Data, basis: Order, inverted: Matrix) -> Tableau:
    """The basic columns are taken as units, since work through a wrong inverse never computes them."""
    columns = [
        unit(basis.index(j), len(basis)) if j in basis else tuple(dot(row, column) for row in inverted)
        for j, column in enumerate((*data.columns, data.b))
    ]
    cost = (*(column[-1] for column in data.columns), ZERO)
    return Tableau.of([""] * len(data.columns), zip(*columns, strict=True), basis, cost)


def quantities(
    data: Data, basis: Order, nonbasic: Order, inverted: Sequence[Row], entering: int | None
) -> dict[str, list[Row]]:
    """All that an iteration shows, computed through this inverse."""
    *outside, outside_costs = zip(*(data.columns[j] for j in nonbasic), strict=True)
    *inside, inside_costs = zip(*(data.columns[j] for j in basis), strict=True)
    values = tuple(dot(row, data.b) for row in inverted)
    prices = [dot(inside_costs, column) for column in zip(*inverted, strict=True)]
    shown = {
        "nonbasic-matrix": outside,
        "basis-matrix": inside,
        "basis-inverse": list(inverted),
        "basic-costs": [inside_costs],
        "nonbasic-costs": [outside_costs],
        "basic-values": [values],
        "f": [(dot(inside_costs, values),)],
        "reduced-costs": [tuple(data.columns[j][-1] - dot(prices, data.columns[j]) for j in nonbasic)],
    }
    if entering is not None:
        shown["direction"] = [tuple(dot(row, data.columns[entering]) for row in inverted)]
    return shown
