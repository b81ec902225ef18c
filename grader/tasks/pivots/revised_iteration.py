"""Read one iteration of the revised simplex method, and hold its numbers against those that are due."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from grader.checks.digits import Precision
from grader.checks.exact import differing, fraction_of, numbers
from grader.mistakes.tableaux.quantities import Quantity
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Filled, numbers_in
from grader.tasks.misprints import quantity_of
from grader.tasks.pivots.revised_state import Data, Matrix, Order, Position, quantities
from grader.tasks.pivots.rules import PIVOT_KEYS
from grader.tasks.steps import Flaw, compared
from reference.linear.program import dot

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
Iteration = Mapping[str, Filled]


@dataclass(frozen=True)
class Numbers:
    """The flaws of an iteration's numbers, and the numbers themselves, by quantity."""

    flaws: Mapping[str, Sequence[Flaw]]
    quantities: Mapping[str, Quantity]

    @property
    def wrong(self) -> list[Flaw]:
        return [flaw for own in self.flaws.values() for flaw in own]


@dataclass(frozen=True)
class Shown:
    parts: Iteration
    height: int  # of A
    precision: Precision
    _judged: dict[Hashable, Numbers] = field(default_factory=dict, compare=False)

    def cells(self, key: str, size: int) -> list[Cell]:
        if key not in self.parts:
            return []
        if key.endswith(("matrix", "inverse")):
            rows = self.parts[key].matrix(size)
            width = max(map(len, rows), default=0)
            cells = [c for row in rows for c in (*row, *[row[-1].saying("")] * (width - len(row)))]
        else:
            cells = numbers_in(self.parts[key].cells, size)
        return cells or list(self.parts[key].cells)

    def _columns(self, key: str, count: int) -> list[list[Cell]] | None:
        cells = self.cells(key, count * self.height)
        return [cells[j::count] for j in range(count)] if len(cells) == count * self.height else None

    def orders(self, at: Position) -> tuple[Order, Order]:
        """Which variable each column of B and A_N is: the one that it equals, or else the one that is due."""
        due = (*at.basis, *at.nonbasic)
        inside = self._columns("basis-matrix", len(at.basis))
        outside = self._columns("nonbasic-matrix", len(at.nonbasic))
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

    def own_data(self, at: Position) -> Data:
        """The problem as this iteration has it, so that a miscopied number costs only once."""
        columns, b = [list(column) for column in at.data.columns], list(at.data.b)

        def adopt(into: list[Fraction], places: Sequence[int], cells: Sequence[Cell]) -> None:
            for i in differing(numbers(cells, self.precision), [into[place] for place in places]):
                into[places[i]] = fraction_of(cells[i])

        for order, (matrix, costs) in ((at.nonbasic, DATA_KEYS[::2]), (at.basis, DATA_KEYS[1::2])):
            for j, cells in zip(order, self._columns(matrix, len(order)) or (), strict=False):
                adopt(columns[j], range(len(b)), cells)
            if len(cells := self.cells(costs, len(order))) == len(order):
                for j, cell in zip(order, cells, strict=True):
                    adopt(columns[j], [-1], [cell])
        if at.last is None and len(cells := self.cells("basic-values", len(b))) == len(b):
            adopt(
                b,
                [
                    at.data.columns[j].index(Fraction(1)) if 1 in at.data.columns[j][:-1] else 0
                    for j in at.basis
                ],
                cells,
            )
        return Data(tuple(map(tuple, columns)), tuple(b))

    @cached_property
    def inverse(self) -> Matrix | None:
        """As it is written, or None if it cannot be read."""
        size = self.height
        cells = self.cells("basis-inverse", size * size)
        if len(cells) != size * size or None in numbers(cells, self.precision):
            return None
        return tuple(tuple(map(fraction_of, cells[i : i + size])) for i in range(0, size * size, size))

    def own_inverse(self, due: Matrix) -> Matrix | None:
        """`due` with the student's numbers where they differ from it."""
        if self.inverse is None:
            return None
        size, cells = self.height, self.cells("basis-inverse", self.height**2)
        off = differing(numbers(cells, self.precision), sum(due, ()))
        return tuple(
            tuple(own[j] if i * size + j in off else row[j] for j in range(size))
            for i, (own, row) in enumerate(zip(self.inverse, due, strict=True))
        )

    def against(self, at: Position, inverted: Matrix, columns: Sequence[int]) -> Numbers:
        """The many readings of a faulty path mostly ask the same, so it is kept."""
        key = (at.data, at.basis, at.nonbasic, inverted, tuple(dict.fromkeys(columns)))
        if (found := self._judged.get(key)) is None:
            found = self._judged[key] = self._against(at, inverted, columns)
        return found

    def _against(self, at: Position, inverted: Matrix, columns: Sequence[int]) -> Numbers:
        """`columns` are those that d may be of. B⁻¹ and xB may also be carried on as they are rounded."""
        size, inverses = self.height, [inverted]
        cells = self.cells("basis-inverse", size * size)
        if self.inverse and not compared(term("basis-inverse"), cells, self.precision, sum(inverted, ())):
            inverses.append(self.inverse)
        readings = [
            quantities(at.data, at.basis, at.nonbasic, v, j)
            for v in dict.fromkeys(inverses)
            for j in dict.fromkeys(columns) or [None]
        ]
        flaws: dict[str, list[Flaw]] = {}
        found: dict[str, Quantity] = {}
        for key in readings[0]:
            accepted = list(dict.fromkeys(sum(reading[key], ()) for reading in readings))
            if key == "f" and not flaws["basic-values"]:
                values = map(fraction_of, self.cells("basic-values", size))
                accepted.append((dot(readings[0]["basic-costs"][0], values),))
            cells = self.cells(key, len(accepted[0]))
            flaws[key] = compared(term(key), cells, self.precision, *accepted)
            found |= {key: quantity_of(cells, self.precision, *accepted)} if cells else {}
        return Numbers(flaws, found)
