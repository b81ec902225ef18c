"""Lay a written tableau over a computed one, however its course prints it."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain, pairwise, permutations, product, repeat

from grader.checks.digits import Written
from grader.checks.exact import agrees, numbers
from grader.checks.tables.columns import PRECISION
from grader.checks.tables.marks import Miss
from grader.checks.tables.pairing import paired
from grader.sheets.blocks import WITH_M, Block
from grader.sheets.grid import Cell
from grader.sheets.labels import plain
from grader.sheets.numbers import EXACT
from reference.linear.tableau import Tableau

# Where a cell stands: in a row of the body or the costs or the penalty, in a column, and with which sign.
Spot = tuple[int, int, int]
# A row, the columns that are shown of it, and the signs of its entries and of its right side.
Line = tuple[int, tuple[int, ...], tuple[int, ...]]
COST, PENALTY = -2, -1
_SUM = re.compile(r"(-?\d{1,15}(?:\.\d{1,12})?)([-+]\d{1,15}(?:\.\d{1,12})?)", re.ASCII)


@dataclass(frozen=True, eq=False)
class Sheet:
    """One written tableau. A row with multiples of M becomes two."""

    block: Block
    header: Sequence[str]
    labels: Sequence[Cell | None]
    cells: Sequence[Sequence[Cell]]
    numbers: Sequence[Sequence[Written | None]]

    @cached_property
    def is_rounded(self) -> bool:
        return any(cell.number and EXACT < cell.number.place < -1 for row in self.cells for cell in row)


def sheets_of(blocks: Sequence[Block], height: int) -> list[Sheet]:
    """`height` is that of the first tableau, for a file with nothing between one and the next."""
    whole: list[Block] = []
    for block in blocks:
        # A rule that sets off the cost row does not end the tableau.
        if (
            whole
            and block.header == ("",) * len(whole[-1].header)
            and 1 in (len(block.rows), len(whole[-1].rows))
        ):
            whole[-1] += block
        else:
            whole.append(block)
    sheets = (
        _sheet(part)
        for block in whole
        for part in _parted(block, height if len(whole) == 1 else len(block.rows))
    )
    return [sheet for sheet in sheets if len(sheet.cells[0]) > 1]


def _parted(block: Block, height: int) -> Iterator[Block]:
    labels, count = [row[0].text for row in block.rows], len(block.rows)
    ends = list(range(0, count + 1, height)) if count % height == 0 else [0, count]
    # A variable that names two rows of one tableau is a fault in it, and not the start of another.
    recurs = labels.count(labels[-1]) > 1 and (labels[-1] not in block.header or labels.count(labels[0]) > 1)
    if not any(row[0].number for row in block.rows) and labels[-1] and recurs:
        ends = [0, *(at + 1 for at, label in enumerate(labels) if label == labels[-1])]
    for start, end in pairwise(ends):
        yield replace(block, rows=block.rows[start:end])


def _with_m(cell: Cell) -> re.Match[str] | None:
    return WITH_M.fullmatch(cell.text.replace("−", "-").replace(" ", ""))


def _added_up(cell: Cell) -> Cell:
    """With a number for M, the two parts of a cost may still be written apart."""
    text = cell.text.replace("−", "-").replace(" ", "").replace(",", ".")
    found = None if cell.number else _SUM.fullmatch(text)
    return cell.saying(f"{Decimal(found[1]) + Decimal(found[2]):f}") if found else cell


def _holds_numbers(column: Sequence[Cell]) -> bool:
    """The basic costs may all be M, while a lone M is the label of a row."""
    return any(cell.number for cell in column) or 2 * sum(bool(_with_m(c)) for c in column) >= len(column)


def _sheet(block: Block) -> Sheet:
    def terms(cell: Cell) -> tuple[Cell, Cell]:
        if not (found := _with_m(cell)):
            return _added_up(cell), cell.saying("0")
        m = found["m"] + "1" * (found["m"] in "+-")
        return cell.saying(found["before"] or found["after"] or "0"), cell.saying(m)

    columns = list(zip(*block.rows, strict=True))
    kept = [at for at, column in enumerate(columns) if _holds_numbers(column)]
    names = next(
        (columns[at] for at in range(kept[0] if kept else 0) if columns[at][0].text or columns[at][-1].text),
        None,
    )
    # The basic costs may hold an M too. Their column has a gap in the row of the costs.
    lead = int(bool(kept) and not all(cell.text for cell in columns[kept[0]]))
    labels, cells = [], []
    for at, row in enumerate(block.rows):
        parts = [terms(row[column]) for column in kept]
        for part in range(1 + any(m.text != "0" for _, m in parts[lead:])):
            labels.append(names[at] if names else None)
            cells.append([pair[part] for pair in parts])
    found = iter(numbers([cell for row in cells for cell in row], PRECISION))
    return Sheet(
        block, [block.header[at] for at in kept], labels, cells, [[next(found) for _ in row] for row in cells]
    )


@dataclass(frozen=True)
class Expected:
    """`own` is what the student's rounded numbers lead to. Each row took a factor of the pivot's row."""

    tableau: Tableau
    artificials: Sequence[int]
    own: Tableau | None = None
    factors: Sequence[Fraction] = ()
    _compared: dict[Hashable, list[int]] = field(default_factory=dict, compare=False)

    @cached_property
    def lines(self) -> list[list[tuple[Fraction, float, float, float]]]:
        """Each cell's value, exact and not, the student's own, and by how many tolerances it may drift."""
        drifts = chain((float(1 + abs(k)) for k in self.factors), repeat(1.0))
        rows = zip(lines_of(self.tableau), lines_of(self.own or self.tableau), drifts, strict=False)
        return [
            [
                (a, near := float(a), near if b is a else float(b), drift)
                for a, b in zip(row, own, strict=True)
            ]
            for row, own, drift in rows
        ]

    def off(self, sheet: Sheet, r: int, lead: int, line: Line) -> list[int]:
        """The columns in which row `r` differs from a line. Many layouts ask the same, so it is kept."""
        if (found := self._compared.get(key := (sheet, r, lead, line))) is None:
            (i, columns, signs), written, is_rounded = line, sheet.numbers[r], sheet.is_rounded
            found = self._compared[key] = [
                c
                for c, j in enumerate(columns, lead)
                if not self._agrees(written[c], (i, j, signs[j < 0]), is_rounded)
            ]
        return found

    def exact(self, spot: Spot) -> Fraction:
        i, j, sign = spot
        return self.lines[i][j][0] if sign > 0 else -self.lines[i][j][0]

    def _agrees(self, number: Written | None, spot: Spot, is_rounded: bool) -> bool:
        i, j, sign = spot
        _, value, own, drift = self.lines[i][j]
        if (
            number is None
            or number.fits(sign * value)
            or (is_rounded and number.fits(sign * own, drift * number.tolerance))
        ):
            return number is not None
        if is_rounded and number.cell.by_hand and number.fits(sign * value, carried(value)):
            return True
        return number.fits(sign * value, 0.01 + 1e-5 * abs(value)) and agrees(number, self.exact(spot))


@dataclass(frozen=True)
class Fit:
    """`spots` places each written cell, by its row and column, in the computed tableau."""

    misses: Sequence[Miss]
    spots: dict[tuple[int, int], Spot]
    mislabelled: Sequence[int] = ()  # the basic columns whose rows bear another's name

    @property
    def wrong_numbers(self) -> int:
        return len(self.misses) - len(self.mislabelled)


@dataclass(frozen=True)
class Layout:
    """`lead` columns, such as the basic costs, come before the tableau; one of quotients may follow it."""

    is_condensed: bool
    b_first: bool
    cost_first: bool
    sign: int
    corner: int
    lead: int
    order: tuple[str, ...] = ()  # of the columns, where it is not the method's

    def fit(self, sheet: Sheet, expected: Expected) -> Fit | None:
        """None if the shapes differ."""
        tableau = expected.tableau
        extra = len(sheet.cells) - len(tableau.rows)
        costs = (
            list(permutations((COST, PENALTY), extra))
            if tableau.penalty and 0 < extra < 3
            else [(COST,)] * (extra == 1)
        )
        if tableau.penalty and extra == 1:
            costs = [(PENALTY,)]
        signs = [(self.sign, self.corner), *(product((1, -1), repeat=2) if tableau.penalty else ())]
        fits = (
            self._laid(sheet, expected, columns, rows, phase_signs)
            for columns in self._columns(tableau, expected.artificials)
            if 0 <= len(sheet.header) - self.lead - len(columns) <= 1
            for rows in costs
            for phase_signs in dict.fromkeys(signs)
        )
        return min(fits, key=lambda fit: len(fit.misses), default=None)

    def _columns(self, tableau: Tableau, artificials: Sequence[int]) -> Iterator[tuple[int, ...]]:
        rank = {name: at for at, name in enumerate(self.order)}
        full = sorted(range(len(tableau.names)), key=lambda j: rank.get(tableau.names[j], len(rank)))
        orders = [tableau.nonbasic, tuple(sorted(tableau.nonbasic))] if self.is_condensed else [tuple(full)]
        # An artificial that has left the basis is often struck out.
        orders += [tuple(j for j in order if j in tableau.basis or j not in artificials) for order in orders]
        return ((-1, *order) if self.b_first else (*order, -1) for order in dict.fromkeys(orders))

    def _laid(
        self,
        sheet: Sheet,
        expected: Expected,
        columns: tuple[int, ...],
        costs: Sequence[int],
        phase_signs: tuple[int, ...],
    ) -> Fit:
        tableau, signs = expected.tableau, {COST: (self.sign, self.corner), PENALTY: phase_signs}

        def off(r: int, i: int) -> list[int]:
            return expected.off(sheet, r, self.lead, (i, columns, signs.get(i, (1, 1))))

        m = len(tableau.rows)
        top, first_cost = (len(costs), 0) if self.cost_first else (0, m)
        rows = paired(m, m, lambda r, i: len(off(top + r, i)))
        pairs = sorted([*((top + r, i) for r, i in rows.items()), *enumerate(costs, first_cost)])
        spots = {
            (r, c): (i, j, signs[i][j < 0] if i < 0 else 1)
            for r, i in pairs
            for c, j in enumerate(columns, self.lead)
        }
        misses = [Miss(sheet.cells[r][c], expected.exact(spots[r, c])) for r, i in pairs for c in off(r, i)]
        headings = {j: plain(sheet.header[c]) for c, j in enumerate(columns, self.lead)}
        mislabelled = {
            tableau.basis[i]: Miss(label, sheet.header[self.lead + columns.index(tableau.basis[i])])
            for r, i in rows.items()
            if (label := sheet.labels[top + r]) and label.text and tableau.basis[i] in headings
            if plain(label.text) in set(headings.values()) - {headings[tableau.basis[i]]}
        }
        return Fit([*misses, *mislabelled.values()], spots, list(mislabelled))

    def reordered(self, sheet: Sheet, tableau: Tableau, fit: Fit, variables: int) -> "Layout":
        """With the slack and artificial columns in the order that the first tableau gives them."""
        lines = lines_of(tableau)
        body = {r: i for (r, _), (i, _, _) in fit.spots.items() if i >= 0}
        free = sorted({(c, j) for (_, c), (_, j, _) in fit.spots.items() if j >= variables})

        def differences(a: int, b: int) -> int:
            return sum(
                not agrees(sheet.numbers[r][free[a][0]], lines[i][free[b][1]]) for r, i in body.items()
            )

        order = [free[b][1] for _, b in sorted(paired(len(free), len(free), differences).items())]
        return replace(self, order=tuple(tableau.names[j] for j in (*range(variables), *order)))


LAYOUTS = [
    Layout(is_condensed, b_first, cost_first, sign, sign * corner, lead)
    for lead, corner in product(range(3), (1, -1))
    for is_condensed, b_first, cost_first, sign in product(
        (False, True), (False, True), (False, True), (1, -1)
    )
]


def carried(value: float) -> float:
    """How far three decimals drift over a few pivots."""
    return 0.01 + 0.001 * abs(value)


def lines_of(tableau: Tableau) -> list[Sequence[Fraction]]:
    return [*tableau.rows, tableau.cost, tableau.objective]


def as_written(sheet: Sheet, tableau: Tableau, fit: Fit, *, only_misses: bool) -> Tableau:
    """The tableau with the student's numbers in it."""
    lines, missed = [list(line) for line in lines_of(tableau)], {miss.cell for miss in fit.misses}
    for (r, c), (i, j, sign) in fit.spots.items():
        if (
            (number := sheet.numbers[r][c])
            and abs(number.value) < 1e12
            and (not only_misses or number.cell in missed)
        ):
            lines[i][j] = sign * Fraction(number.value).limit_denominator(10**6)
    *rows, cost, penalty = map(tuple, lines)
    return replace(tableau, rows=tuple(rows), cost=cost, penalty=tableau.penalty and penalty)
