"""Blank out the row numbers that pandas puts before a table which has a first column of its own."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from grader.sheets.grid import Cell, Grid
from grader.sheets.labels import recognise

Row = tuple[Cell, ...]


def without_index(grid: Grid) -> Grid:
    rows = list(grid.rows)
    for at, (header, first) in enumerate(pairwise(grid.rows)):
        if first[0].text != "0" or len(first) < 3 or any(cell.number for cell in header):
            continue
        end = at + 1
        while end < len(rows) and len(rows[end]) > 1 and rows[end][0].text == str(end - at - 1):
            end += 1
        # Printed text has no empty cell over the index.
        is_short = bool(header[0].text) and len(header) == len(first) - 1
        if (is_short or not header[0].text) and _names_rows(header[not is_short], rows[at + 1 : end]):
            rows[at] = _moved_right(header) if is_short else header
            rows[at + 1 : end] = [(row[0].saying(""), *row[1:]) for row in rows[at + 1 : end]]
    return grid if rows == list(grid.rows) else replace(grid, rows=tuple(rows), lines=(), text="")


def _names_rows(heading: Cell, rows: Sequence[Row]) -> bool:
    values = [row[1].number.value for row in rows if row[1].number]
    is_counted = all(b - a == 1 for a, b in pairwise(values)) and values[:1] in ([0], [1])
    return len(values) == len(rows) > 1 and (is_counted or bool(recognise(heading.text, ["tolerance"])))


def _moved_right(row: Row) -> Row:
    return (row[0].saying(""), *(replace(cell, column=cell.column + 1) for cell in row))
