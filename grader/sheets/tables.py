"""Find the tables of a grid that repeat the same columns under each method's name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from grader.sheets.form import Row, Series, SeriesTable
from grader.sheets.grid import Cell, Grid, cell_at
from grader.sheets.labels import coordinate, is_spelt, recognise
from grader.sheets.numbers import split_numbers

Columns = dict[str, int]
_LOST_POWER = re.compile(r"(?:10\s?)?[-−–]\s?(\d{1,2})")


@dataclass(frozen=True)
class FoundTables:
    series: tuple[Series, ...]
    cells: frozenset[Cell]  # everything that the tables occupy


def find_tables(grid: Grid, form: SeriesTable) -> FoundTables:
    found = _upright(grid, form)
    return found if found.series else _upright(grid.transposed(), form)


def _upright(grid: Grid, form: SeriesTable) -> FoundTables:
    series: list[Series] = []
    cells: set[Cell] = set()
    for index, header in enumerate(grid.rows):
        groups = list(_groups(header, form))
        if not groups:
            continue
        above, below = grid.rows[max(index - 4, 0) : index], grid.rows[index + 1 :]
        if below and recognise("".join(cell.text for cell in below[0]), [form.row_key]):
            below = below[1:]  # pandas names its index in a row of its own
        # Text parted by spaces has no empty cell under ε, so its header starts one column early.
        shift = int(min(groups[0].values()) == 0 and not _body(below, groups[0], form))
        for group, name in zip(groups, _names(groups, header, above, form), strict=True):
            columns = {key: at + shift for key, at in group.items()}
            rows = _body(below, columns, form)
            if rows:
                listed = list(_by_row(rows, below, form)) if len(groups) == 1 else []
                series += listed or [Series(recognise(name.text, form.methods), name, rows)]
                cells.update(one.header for one in listed)
                cells.update([name], (header[at] for at in group.values()))
                cells.update(cell for row in rows for cell in (row.key, *row.cells.values()))
    return FoundTables(tuple(series), frozenset(cells))


def _by_row(rows: Sequence[Row], lines: Sequence[Sequence[Cell]], form: SeriesTable) -> Iterator[Series]:
    """A table may run the methods one under another, naming each in a column of its own."""
    named: dict[str, tuple[Cell, list[Row]]] = {}
    method = None
    for row, line in zip(rows, lines, strict=False):
        name = next((cell for cell in line if recognise(cell.text, form.methods)), None)
        if name and (method := recognise(name.text, form.methods)):
            named.setdefault(method, (name, []))
        if method is None:
            return
        named[method][1].append(row)
    yield from (Series(method, name, tuple(own)) for method, (name, own) in named.items())


def _column_key(cell: Cell, form: SeriesTable) -> str | None:
    return None if cell.number else _key_of(cell.text, form)


@lru_cache(maxsize=4096)
def _key_of(heading: str, form: SeriesTable) -> str | None:
    # In a header of one row the method's name comes along, as in "Newton: x".
    words = re.split(r"[\s_:]+", heading)
    rest = [word for word in words if not recognise(word, ["method", *form.methods])]
    rest = words[-1:] if words[2:] and is_spelt(" ".join(words[:-1]), form.methods) else rest
    for text in (heading, "".join(rest)):
        if (index := coordinate(text, form.variables)) is not None:
            return form.variables[index]
    # "fK" would pass for f at step k.
    keys = [
        key for key in sorted(form.columns, key=lambda key: key != "penalised") if key not in form.variables
    ] + ["x"] * bool(form.variables)
    return recognise(heading, keys) or recognise(" ".join(rest), keys)


def _groups(header: Sequence[Cell], form: SeriesTable) -> Iterator[Columns]:
    groups: list[Columns] = [{}]
    for at, cell in enumerate(header):
        if key := _column_key(cell, form):
            if key in groups[-1]:
                groups.append({})
            groups[-1][key] = at
    return (group for group in groups if len(group) >= 2)


def _names(
    groups: list[Columns], header: Sequence[Cell], above: Sequence[Sequence[Cell]], form: SeriesTable
) -> list[Cell]:
    """The cell that names each group's method."""
    for row in (header, *reversed(above)):
        if recognise(row[0].text, ["line-search"]):  # it may name Newton's method too
            break
        named = [
            (at, c)
            for at, c in enumerate(row)
            if recognise(c.text, form.methods) and not recognise(c.text, ["start"])
        ]
        if len(named) == len(groups):
            return [cell for _, cell in named]
        if named:
            return [_over(group, row, named) for group in groups]
    return [_over(group, above[-1] if above else header, []) for group in groups]


def _over(group: Columns, row: Sequence[Cell], named: list[tuple[int, Cell]]) -> Cell:
    first, last = min(group.values()), max(group.values())
    return next((cell for at, cell in named if first <= at <= last), None) or cell_at(row, first)


def _row_key(cell: Cell, form: SeriesTable) -> Cell | None:
    """The cell as a tolerance: 0.01, "ε = 1e-2", "10-2" with its superscript lost, or the exponent alone."""
    if lost := _LOST_POWER.fullmatch(cell.text):
        return cell.saying(f"1e-{lost[1]}")
    if cell.number:
        return cell
    pieces = split_numbers(re.sub("≤|<=?", "=", cell.text), 1)
    return cell.saying(pieces[0][1]) if len(pieces) == 1 and recognise(pieces[0][0], [form.row_key]) else None


def _body(rows: Sequence[Sequence[Cell]], columns: Columns, form: SeriesTable) -> tuple[Row, ...]:
    def keys_in(at: int) -> list[Cell]:
        keys = []
        for row in rows:
            key = _row_key(cell_at(row, at), form)
            if key is None:
                break
            keys.append(key)
        return keys

    def asked(keys: list[Cell]) -> int:
        values = {key.number.value for key in keys if key.number}
        return sum(any(abs(value - row) <= 1e-9 * row for value in values) for row in form.rows)

    # The tolerances are in the nearest column to the left that holds them, or else in the last one.
    places = [*reversed(range(min(columns.values()))), len(rows[0]) - 1] if rows else []
    keys = max((keys_in(at) for at in places if at not in columns.values()), key=asked, default=[])
    body: list[Row] = []
    for key, row in zip(keys if asked(keys) else (), rows, strict=False):
        cells = {name: cell_at(row, at) for name, at in columns.items()}
        body.append(Row(key, {n: _spelt_out(c, body[-1].cells[n] if body else c) for n, c in cells.items()}))
    return tuple(body)


def _spelt_out(cell: Cell, above: Cell) -> Cell:
    if cell.number or not cell.text:
        return cell
    if re.fullmatch(r"[-–— ]*(?:[\"”„〃]|''|\|\||//|,,)[-–— ]*", cell.text) or recognise(
        cell.text, ["ditto"]
    ):
        return cell.saying(above.text)
    counted = re.fullmatch(r"(\d+)\s*(\D+)", cell.text)
    return cell.saying(counted[1]) if counted and recognise(counted[2], ["iterations"]) else cell
