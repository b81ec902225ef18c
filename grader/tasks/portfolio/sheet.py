"""Find the summary table, and estimates that are set out in columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from grader.sheets.form import Work
from grader.sheets.grid import Cell, cell_at
from grader.sheets.labels import coordinate, recognise
from grader.sheets.parts import Cells, numbers_in
from grader.tasks.portfolio.case import Case


@dataclass(frozen=True)
class SummaryRow:
    cells: Cells
    x: Sequence[Cell]
    income: Cell
    risk: Cell


def summary_in(work: Work, names: Sequence[str]) -> dict[int, SummaryRow]:
    """By the model's number. The table may lie on its side."""
    upright = dict(_rows(work.rows, names))
    starts = [at for at, row in enumerate(work.rows) if coordinate(row[0].text, names) == 0]
    if upright or not starts or not starts[-1]:
        return upright
    block = work.rows[starts[-1] - 1 : starts[-1] + len(names) + 2]
    return dict(_rows([tuple(cell_at(row, i) for row in block) for i in range(max(map(len, block)))], names))


def _rows(rows: Sequence[Cells], names: Sequence[str]) -> Iterator[tuple[int, SummaryRow]]:
    places: dict[str | int | None, int] = {}
    for row in rows:
        keys = [coordinate(cell.text, names) for cell in row]
        if set(keys) >= set(range(len(names))):
            found = {
                recognise(c.text, ["income", "risk", "model"]) if k is None else k: at
                for at, (c, k) in enumerate(zip(row, keys, strict=True))
            }
            places = found if found.keys() & {"income", "risk", "model"} else {}
            continue
        first = next((at for at, cell in enumerate(row) if cell.text), 0)
        named = re.fullmatch(r"([^\W\d]*)[\s№#]*([123])(?:[.,]0+)?[.:)]?(?:\s+\D.*)?", row[first].text)
        if not named or not (recognise(named[1], ["model"]) if named[1] else places):
            continue
        own = places or {key: first + 1 + at for at, key in enumerate([*range(len(names)), "income", "risk"])}
        *x, income, risk = (
            cell_at(row, own[key]) if key in own else row[first].saying("")
            for key in (*range(len(names)), "income", "risk")
        )
        if any(cell.text for cell in x) and (places or len(numbers_in(row)) > 1):
            yield int(named[2]), SummaryRow(row, x, income, risk)


def is_given(numbers: Sequence[Cell], case: Case) -> bool:
    """Whether a row only repeats the task: returns, or a count of the periods or of the securities."""
    values = [cell.number.value for cell in numbers if cell.number]
    counts = (case.periods, range(1, len(case.periods) + 1), range(1, len(case.names) + 1))
    return any(
        [float(value) for value in own] in (values, values[1:])
        for own in (*case.returns, *zip(*case.returns, strict=True), *counts)
    )


def estimate_cells(work: Work, key: str, count: int) -> list[Cell]:
    if cells := work.cells(key):
        return numbers_in(cells, count) if len(cells) == 1 or all(numbers_in([c]) for c in cells) else cells
    for at, row in enumerate(work.rows):
        for place, cell in enumerate(row):
            below = [cell_at(own, place) for own in work.rows[at + 1 : at + 1 + count]]
            if recognise(cell.text, [key]) and len(below) == count and all(own.number for own in below):
                return below
    return []
