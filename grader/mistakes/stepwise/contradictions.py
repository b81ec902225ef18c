"""Columns of f and f′ that are not those of the table's own points, whatever method gave the points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

from grader.checks.digits import Written
from grader.checks.stepwise.columns import Numbers
from grader.checks.stepwise.headers import arguments_of
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.mistakes.printing import FEWEST_CELLS, Cells, Values, misprinted, off, shows
from grader.mistakes.stepwise.misprints import Misprint
from reference.formula import Formula
from reference.problem import Problem


def contradictions(table: Sequence[Numbers], problem: Problem) -> list[Misprint]:
    cells = {at: column.cells for at, column in enumerate(table)}
    right = _derived(table, cells, problem)
    loose = {at: _loosened(cells[at], *right.values()) for at in right}
    expected = {at: _values(own) for at, own in right.items()}
    others = [_values(column.cells) for column in table if column.heading in ("a", "b", "x", "x1")]
    undefined = sum(
        bool(cell and x and math.isnan(problem.f(x.value)))
        for at, point in arguments_of(_headers(table)).items()
        for cell, x in zip(cells[at], cells[point], strict=True)
    )
    if all(len(off(loose[at], expected[at])) + undefined < FEWEST_CELLS for at in right):
        return []
    # A point under f(x) also repeats an end, so a swap is tried first.
    for point, value in product(set(arguments_of(_headers(table)).values()), right):
        exchanged = cells | {point: cells[value], value: cells[point]}
        derived = _derived(table, exchanged, problem)
        if all(shows(_loosened(exchanged[at], own), _values(own)) for at, own in derived.items()):
            rows, swapped = off(cells[point], _values(cells[value])), diagnosed(Mistake.COLUMNS_SWAPPED)
            return [Misprint(at, swapped, exchanged[at], rows) for at in (point, value)]
    found = misprinted(loose, expected, others)
    # One number repeated may be another's, or its negative, by chance.
    varied = (at for at in found if len(set(expected[at]) - {None}) > 1)
    return [Misprint(at, found[at], right[at], off(loose[at], expected[at])) for at in varied]


def _headers(table: Sequence[Numbers]) -> tuple[str, ...]:
    return tuple(column.column.header for column in table)


def _derived(table: Sequence[Numbers], cells: Mapping[int, Cells], problem: Problem) -> dict[int, Cells]:
    """What each column headed like f(x) or f′(x) should hold. For a maximum, either sign will do."""
    headers = _headers(table)
    slopes = arguments_of(
        tuple(h.replace("f(", "(").replace("f'(", "f(").replace("f′(", "f(") for h in headers)
    )
    derived: dict[int, Cells] = {}
    for f, arguments in ((problem.f.derivative(), slopes), (problem.f, arguments_of(headers))):
        for at, point in arguments.items():
            signs = (1, -1) if problem.maximize else (1,)
            ways = [
                [_taken(f, sign, x, cell) for x, cell in zip(cells[point], cells[at], strict=True)]
                for sign in signs
            ]
            derived[at] = min(ways, key=lambda way, own=cells[at]: _misfit(own, way))  # type: ignore[misc]
    return derived


def _misfit(cells: Cells, right: Cells) -> float:
    return sum(abs(cell.value - own.value) for cell, own in zip(cells, right, strict=True) if cell and own)


def _taken(f: Formula, sign: int, x: Written | None, cell: Written | None) -> Written | None:
    """The cell as it should be, known only as well as x is."""
    if not x or not cell:
        return None
    value = f(x.value)
    spread = max(abs(f(x.value + side * x.tolerance) - value) for side in (-1, 1))
    return Written(sign * value, cell.tolerance + spread, cell.cell) if spread >= 0 else None


def _loosened(cells: Cells, *right: Cells) -> Cells:
    """Each cell with the widest tolerance in its row, as it may stand for any of those values."""
    widest = [max((own.tolerance for own in row if own), default=0.0) for row in zip(*right, strict=True)]
    return [
        cell and replace(cell, tolerance=max(cell.tolerance, t))
        for cell, t in zip(cells, widest, strict=True)
    ]


def _values(cells: Cells) -> Values:
    return [cell.value if cell else None for cell in cells]
