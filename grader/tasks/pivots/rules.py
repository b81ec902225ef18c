"""What makes a pivot legal, and a written tableau right."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from grader.checks.digits import Precision
from grader.checks.exact import differing, numbers
from grader.checks.tableaux.rules import leaving_rows
from grader.language import Text, tr
from grader.mistakes.methods.linear import entering_mistake, leaving_mistake
from grader.mistakes.tableaux.quantities import Quantity
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Filled, text_of
from grader.tasks.misprints import quantity_of, told_flaw
from grader.tasks.steps import MOST_STEPS, Flaw, compared, expecting, not_understood
from reference.linear.program import Row, scaled
from reference.linear.tableau import Pivot, Tableau

PIVOT_KEYS = ("entering", "leaving")


def entering_columns(tableau: Tableau, real: int) -> list[int]:
    """The most negative reduced costs, with or without the artificials, which come after `real` columns."""
    found: list[int] = []
    for size in (len(tableau.names), real):
        costs = {j: tableau.objective[j] for j in sorted(tableau.nonbasic) if j < size}
        least = min(costs.values(), default=0)
        found += [j for j, cost in costs.items() if 0 > cost == least and j not in found]
    return found


def legal_pivots(tableau: Tableau, real: int) -> list[Pivot]:
    return [Pivot(i, j) for j in entering_columns(tableau, real) for i in leaving_rows(tableau, j)]


def pivots_left(tableau: Tableau, real: int) -> int:
    count = 0
    while count < MOST_STEPS // 10 and (pivots := legal_pivots(tableau, real)):
        tableau, count = tableau.apply(pivots[0]), count + 1
    return count


def is_finished(tableau: Tableau, real: int) -> bool:
    """Phase I has done its work once the artificials are zero."""
    return not legal_pivots(tableau, real) or (tableau.penalty is not None and not tableau.penalty[-1])


def pivot_flaws(
    tableau: Tableau, real: int, column: int | None, row: int | None, cells: Sequence[Sequence[Cell]]
) -> list[Flaw]:
    """`cells` hold the entering and the leaving column. At an optimum, a pivot that keeps f is harmless."""
    allowed = entering_columns(tableau, real)
    if is_finished(tableau, real):
        if (
            column is not None
            and row is not None
            and tableau.basis[row] >= real
            and tableau.rows[row][column]
        ):
            return []  # an artificial at zero is driven out
        allowed += [j for j in tableau.nonbasic if not tableau.objective[j]]
    if column not in allowed:
        message = tr("The entering column has to be one with the most negative reduced cost.")
        expected = expecting(term("entering"), tuple(j + 1 for j in allowed)) if allowed else None
        return [told_flaw(Flaw(message, cells[0], expected), entering_mistake(tableau, column))]
    if row not in (rows := leaving_rows(tableau, column)):
        message = tr("The leaving column has to be one with the least quotient over a positive entry.")
        expected = expecting(term("leaving"), tuple(tableau.basis[i] + 1 for i in rows))
        return [told_flaw(Flaw(message, cells[1], expected), leaving_mistake(tableau, Pivot(row, column)))]
    return []


def not_carried_out(flaws: Sequence[Flaw]) -> list[Flaw]:
    """A wrong pivot that the work does not go on from was only written down wrongly."""
    message = tr("This is not the pivot that the method makes here.")
    return [replace(flaw, message=message, mistake=None) if flaw.mistake else flaw for flaw in flaws]


def pivot_quantities(
    cells: Sequence[Sequence[Cell]], legal: Sequence[tuple[int, int]], precision: Precision
) -> dict[str, Quantity]:
    """`legal` has each pivot's entering and leaving column as the student would number them, from 0."""
    written = [column_number(own) if own else None for own in cells]
    if not legal or None in written:
        return {}
    # Where the entering column is right, it settles which may leave.
    options = (legal, [pair for pair in legal if pair[0] == written[0]] or legal)
    return {
        key: quantity_of(
            [cells[at][0].saying(str(written[at]))], precision, *((Fraction(p[at]),) for p in options[at])
        )
        for at, key in enumerate(PIVOT_KEYS)
    }


def column_number(cells: Sequence[Cell]) -> int | None:
    """From "7", "x7" or "a₇", counted from 0. A dash or a 0 says that there is none."""
    if len(cells) == 1 and (number := cells[0].number):
        return None if not number.value else int(number.value) - 1 if number.value.is_integer() else -1
    found = re.fullmatch(r"[xхaAjJ#]?[\s_(=]*(\d{1,3})\)?", text_of(cells).translate(_SUBSCRIPTS))
    return int(found[1]) - 1 if found else None


_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def with_basis(tableau: Tableau, columns: Sequence[int]) -> Tableau | None:
    """The tableau in which these columns are basic, or None if they are dependent."""
    for j in (j for j in columns if j not in tableau.basis):
        row = next(
            (i for i, own in enumerate(tableau.basis) if own not in columns and tableau.rows[i][j]), None
        )
        if row is None:
            return None
        tableau = tableau.apply(Pivot(row, j))
    return tableau


def tableau_flaws(
    written: Filled, rows: Sequence[Row], costs: Sequence[Row], precision: Precision
) -> list[Flaw]:
    """The rows may come in any order, b first or last, and any one of `costs` with either sign."""
    name: Text = term(written.key)
    width = len(rows[0])
    lines = written.matrix(width)
    if len(lines) == len(rows) + 2 and [cell.text for cell in lines[0]] == [str(j) for j in range(1, width)]:
        lines = lines[1:]
    if len(lines) != len(rows) + 1 or max(map(len, lines)) != width:
        return [not_understood(name, written.cells)]
    lines = [[*line, *[line[-1].saying("")] * (width - len(line))] for line in lines]
    cells = [cell for line in lines for cell in line]
    return compared(name, cells, precision, *_arrangements(lines, rows, costs, precision))


def _arrangements(
    lines: Sequence[Sequence[Cell]], rows: Sequence[Row], costs: Sequence[Row], precision: Precision
) -> Iterator[list[Fraction]]:
    found = [numbers(line, precision) for line in lines]
    for cost, sign, value_sign, turn in product(costs, (1, -1), (1, -1), (0, 1)):
        signed = (*scaled(cost[:-1], sign), sign * value_sign * cost[-1])
        left = [(*row[-1:], *row[:-1]) if turn else row for row in (*rows, signed)]
        arranged: list[Fraction] = []
        for line in found:
            nearest = min(left, key=lambda row: len(differing(line, row)))
            left.remove(nearest)
            arranged += nearest
        yield arranged
