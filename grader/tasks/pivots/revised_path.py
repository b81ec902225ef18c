"""Judge the iterations of the revised simplex method, each from the one before."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from grader.checks.digits import Precision
from grader.checks.exact import differing, fraction_of, numbers
from grader.findings import Step, Verdict
from grader.language import tr
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Filled, numbers_in
from grader.tasks.pivots.rules import (
    PIVOT_KEYS,
    column_number,
    is_finished,
    legal_pivots,
    pivot_flaws,
    pivots_left,
)
from grader.tasks.steps import Flaw, compared, cost_of, left_blank, likeliest, outcome_of, unfinished
from reference.linear.elimination import independent, inverse
from reference.linear.program import ZERO, Row, dot
from reference.linear.tableau import Pivot, Tableau

DATA_KEYS = ("nonbasic-matrix", "basis-matrix", "nonbasic-costs", "basic-costs")
KEYS = (
    *DATA_KEYS[:2],
    "basis-inverse",
    *DATA_KEYS[:1:-1],
    "basic-values",
    "f",
    "reduced-costs",
    "direction",
    *PIVOT_KEYS,
)
Order = tuple[int, ...]
Iteration = Mapping[str, Filled]


@dataclass(frozen=True)
class Data:
    """A column of A has its cost as its last entry."""

    columns: tuple[Row, ...]
    b: Row


@dataclass(frozen=True)
class Position:
    """What the next iteration should start from. `last` is the tableau of the iteration before."""

    data: Data
    basis: Order
    nonbasic: Order
    is_astray: bool = False
    last: Tableau | None = None


@lru_cache(maxsize=1024)
def solved(data: Data, basis: Order) -> tuple[Tableau, list[Row]] | None:
    """The tableau and B⁻¹, unless B is singular."""
    matrix = list(zip(*(data.columns[j][:-1] for j in basis), strict=True))
    if len(independent(matrix)) < len(basis):
        return None
    inverted = inverse(matrix)
    rows = (tuple(dot(row, column) for column in (*data.columns, data.b)) for row in inverted)
    cost = (*(column[-1] for column in data.columns), ZERO)
    return Tableau.of([""] * len(data.columns), rows, basis, cost), inverted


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


def judge_path(
    start: Position, iterations: Sequence[Iteration], precision: Precision
) -> tuple[list[Step], Position]:
    """Columns are numbered in one way throughout: as variables, within A_N and B, or within [A_N | B]."""
    best = None
    for numbering in ("variables", "apart", "together"):
        reader = _Reader(start.data, iterations, precision, numbering)
        found = likeliest([start], range(len(iterations)), reader.follow, reader.finish)
        if best is None or cost_of(found[0]) < cost_of(best[0]):
            best = found
        if not cost_of(best[0])[0]:
            break
    assert best
    return best


@dataclass(frozen=True)
class _Reader:
    truth: Data
    iterations: Sequence[Iteration]
    precision: Precision
    numbering: str

    def follow(self, at: Position, k: int) -> Iterator[tuple[Step, Position]]:
        shown = self.iterations[k]
        basis, nonbasic = self._orders(at, shown)
        for order in dict.fromkeys(
            [nonbasic] if "nonbasic-matrix" in shown else [nonbasic, tuple(sorted(nonbasic))]
        ):
            yield from self._judged(at, replace(at, basis=basis, nonbasic=order), k)

    def finish(self, at: Position) -> list[Step]:
        size = len(at.data.columns)
        if at.last is None or is_finished(at.last, size):
            return []
        message = tr("The work stops while a reduced cost is still negative.")
        where = next(iter(self.iterations[-1].values())).address
        return [unfinished("iterations", pivots_left(at.last, size), message, where)]

    def _cells(self, shown: Iteration, key: str, size: int) -> list[Cell]:
        if key not in shown:
            return []
        if key.endswith(("matrix", "inverse")):
            rows = shown[key].matrix(size)
            width = max(map(len, rows), default=0)
            cells = [c for row in rows for c in (*row, *[row[-1].saying("")] * (width - len(row)))]
        else:
            cells = numbers_in(shown[key].cells, size)
        return cells or list(shown[key].cells)

    def _columns(self, shown: Iteration, key: str, count: int) -> list[list[Cell]] | None:
        cells = self._cells(shown, key, count * len(self.truth.b))
        return [cells[j::count] for j in range(count)] if len(cells) == count * len(self.truth.b) else None

    def _orders(self, at: Position, shown: Iteration) -> tuple[Order, Order]:
        """Which variable each column of B and A_N is: the one that it equals, or else the one that is due."""
        due = (*at.basis, *at.nonbasic)
        inside = self._columns(shown, "basis-matrix", len(at.basis))
        outside = self._columns(shown, "nonbasic-matrix", len(at.nonbasic))
        pairs = []
        for offset, columns in ((0, inside), (len(at.basis), outside if inside else None)):
            for place, cells in enumerate(columns or (), offset):
                found = numbers(cells, self.precision)
                for j, column in enumerate(at.data.columns):
                    misses = len(differing(found, column[:-1]))
                    if misses == 0 or j == due[place]:
                        pairs.append((misses, j != due[place], place, j))
        placed: dict[int, int] = {}
        for *_, place, j in sorted(pairs):
            if place not in placed and j not in placed.values():
                placed[place] = j
        rest = (j for j in due if j not in placed.values())
        order = tuple(placed[place] if place in placed else next(rest) for place in range(len(due)))
        return order[: len(at.basis)], order[len(at.basis) :]

    def _judged(self, due: Position, at: Position, k: int) -> Iterator[tuple[Step, Position]]:
        shown = self.iterations[k]
        jump = len(set(at.basis) - set(due.basis))
        flaws = []
        if jump:
            message = (
                tr("This is not the basis that the iteration before gives.")
                if k
                else tr("This is not the starting basis.")
            )
            flaws.append(Flaw(message, self._cells(shown, "basis-matrix", 1)[:1]))
        at = replace(at, is_astray=at.is_astray or bool(jump))
        own, is_right = self._own_data(at, shown), False
        for data in dict.fromkeys((at.data, self.truth, own)):
            is_new = data not in (at.data, self.truth)
            if is_right or not (found := solved(data, at.basis)):
                continue
            here = replace(at, data=data, last=found[0], is_astray=at.is_astray or is_new)
            wrong = self._number_flaws(replace(here, data=at.data) if is_new else here, shown)
            is_right = not wrong
            for more, after in self._pivoted(here, k, is_free=bool(wrong)):
                yield (
                    self._step(k, [*flaws, *wrong, *more], due.is_astray, 1 + jump * (jump > 1 or not wrong)),
                    after,
                )
        if not solved(at.data, at.basis):
            yield self._step(k, [Flaw(tr("The columns of this basis are dependent."))], False, 1), due

    def _step(self, k: int, flaws: Sequence[Flaw], is_astray: bool, weight: int) -> Step:
        where, right = (
            next(iter(self.iterations[k].values())).address,
            tr("Every quantity and the pivot are right."),
        )
        outcome = outcome_of(flaws, where, right, is_astray=is_astray, asked=len(KEYS))
        return Step(f"iteration {k + 1}", tr("Iteration {k}", k=k + 1), outcome, weight)

    def _own_data(self, at: Position, shown: Iteration) -> Data:
        """The problem as this iteration has it, so that a miscopied number costs only once."""
        columns, b = [list(column) for column in at.data.columns], list(at.data.b)

        def adopt(into: list[Fraction], places: Sequence[int], cells: Sequence[Cell]) -> None:
            for i in differing(numbers(cells, self.precision), [into[place] for place in places]):
                into[places[i]] = fraction_of(cells[i])

        for order, (matrix, costs) in ((at.nonbasic, DATA_KEYS[::2]), (at.basis, DATA_KEYS[1::2])):
            for j, cells in zip(order, self._columns(shown, matrix, len(order)) or (), strict=False):
                adopt(columns[j], range(len(b)), cells)
            if len(cells := self._cells(shown, costs, len(order))) == len(order):
                for j, cell in zip(order, cells, strict=True):
                    adopt(columns[j], [-1], [cell])
        if at.last is None and len(cells := self._cells(shown, "basic-values", len(b))) == len(b):
            adopt(
                b,
                [
                    at.data.columns[j].index(Fraction(1)) if 1 in at.data.columns[j][:-1] else 0
                    for j in at.basis
                ],
                cells,
            )
        return Data(tuple(map(tuple, columns)), tuple(b))

    def _number_flaws(self, at: Position, shown: Iteration) -> list[Flaw]:
        found = solved(at.data, at.basis)
        if found is None:
            return [Flaw(tr("The columns of this basis are dependent."))]
        tableau, inverted = found
        size = len(at.basis)
        cells = self._cells(shown, "basis-inverse", size * size)
        inverses = [inverted]
        if not compared(term("basis-inverse"), cells, self.precision, sum(inverted, ())):
            inverses.append(
                [tuple(map(fraction_of, cells[i : i + size])) for i in range(0, size * size, size)]
            )
        column = self._declared(at, shown)[0]
        columns = (
            [column] if column is not None else [p.column for p in legal_pivots(tableau, len(tableau.names))]
        )
        if is_finished(tableau, len(tableau.names)):
            columns = []
        else:  # a mistyped entering column says nothing against d
            columns += [p.column for p in legal_pivots(tableau, len(tableau.names))]
        readings = [
            quantities(at.data, at.basis, at.nonbasic, v, j)
            for v in inverses
            for j in dict.fromkeys(columns) or [None]
        ]
        flaws: list[Flaw] = []
        for key in readings[0]:
            accepted = [sum(reading[key], ()) for reading in readings]
            if key == "f" and len(values := self._cells(shown, "basic-values", size)) == size:
                accepted += (
                    []
                    if any(f.cells and f.cells[0] in values for f in flaws)
                    else [(dot(readings[0]["basic-costs"][0], map(fraction_of, values)),)]
                )
            flaws += compared(term(key), self._cells(shown, key, len(accepted[0])), self.precision, *accepted)
        return flaws

    def _declared(self, at: Position, shown: Iteration) -> tuple[int | None, int | None]:
        """The entering variable and the leaving row; None for a number that names neither."""
        entering, leaving = (column_number(shown[key].cells) if key in shown else None for key in PIVOT_KEYS)
        if self.numbering == "variables":
            return entering if entering in at.nonbasic else None, at.basis.index(
                leaving
            ) if leaving in at.basis else None
        shift = len(at.nonbasic) if self.numbering == "together" else 0
        rows = {i + shift: i for i in range(len(at.basis))}
        return (
            (None, None)
            if entering is None or leaving is None
            else (dict(enumerate(at.nonbasic)).get(entering), rows.get(leaving))
        )

    def _pivoted(self, at: Position, k: int, is_free: bool) -> Iterator[tuple[list[Flaw], Position]]:
        """With `is_free` the iteration is already at fault, so the next may come from any legal pivot."""
        tableau, shown, size = at.last, self.iterations[k], len(at.data.columns)
        assert tableau
        if k + 1 == len(self.iterations) and is_finished(tableau, size):
            yield [], at
            return
        cells = [shown[key].cells if key in shown else () for key in PIVOT_KEYS]
        column, row = self._declared(at, shown)
        flaws = [left_blank(term(key)) for key, own in zip(PIVOT_KEYS, cells, strict=True) if not own]
        flaws = flaws or pivot_flaws(tableau, size, column, row, cells)
        pivots = legal_pivots(tableau, size)
        if column is not None and row is not None and tableau.rows[row][column]:
            is_illegal = any(flaw.verdict is Verdict.WRONG for flaw in flaws)
            yield flaws, replace(_swapped(at, Pivot(row, column)), is_astray=at.is_astray or is_illegal)
            pivots = pivots if flaws or is_free else []
        elif not pivots:
            yield flaws, at
        yield from ((flaws, _swapped(at, pivot)) for pivot in pivots)


def _swapped(at: Position, pivot: Pivot) -> Position:
    assert pivot.row is not None
    leaving = at.basis[pivot.row]
    return replace(
        at,
        basis=tuple(pivot.column if j == leaving else j for j in at.basis),
        nonbasic=tuple(leaving if j == pivot.column else j for j in at.nonbasic),
    )
