"""Tables as they are set out on paper, without the remarks, arrows and quotients written around them."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from grader.sheets.blocks import Block, Page, block_of, page_of
from grader.sheets.grid import Cell, cell_at
from grader.sheets.numbers import EXACT
from grader.sheets.parts import Cells, numbers_in

LONGEST_BY_HAND = 5  # digits
_NO_VALUE = re.compile(r"[-–—←→↑↓<>≤≥=* ]*")


def _count(row: Sequence[Cell]) -> int:
    return sum(len(numbers_in([cell])) for cell in row if "=" not in cell.text)


def _is_data(row: Cells) -> bool:
    filled = [cell for cell in row if not _NO_VALUE.fullmatch(cell.text)]
    is_numbered = bool(filled) and filled[0].number is not None and len(filled) > 1
    is_named = sum(bool(re.match(r"\S{1,9}=", cell.text)) for cell in filled) > 2
    return is_numbered or is_named or (_count(row) >= 2 and 2 * _count(row) >= len(filled))


def as_worked(rows: Sequence[Cells]) -> list[Cells]:
    """Without the stars that single a number out. A few exact values may be longer than the rest."""
    bare = [
        tuple(c.saying(c.text.rstrip("*")) if re.search(r"\d\*+$", c.text) else c for c in row)
        for row in rows
    ]
    numbers = [cell.number for row in bare for cell in numbers_in(row) if cell.number]
    is_rounded = not any(n.place < -4 and n.place != EXACT and n.digits > LONGEST_BY_HAND for n in numbers)
    return [tuple(replace(cell, by_hand=is_rounded) for cell in row) for row in bare]


def one_table(rows: Sequence[Cells]) -> list[Cells]:
    """A header, if there is one, and the rows of numbers. Several tables are stages of one run."""
    data = [at for at, row in enumerate(rows) if _is_data(row)]
    if not data:
        return []
    headers = [row for row in rows[: data[0]] if sum(bool(cell.text) for cell in row) > 1]
    return [*headers[-1:], *(rows[at] for at in data)]


def stages_of(table: Sequence[Cells]) -> list[list[Cells]]:
    """The rows of numbers, parted where their count starts again."""
    stages: list[list[Cells]] = []
    last = math.inf
    for row in filter(_is_data, table):
        first = next(cell for cell in row if cell.text).number
        count = first.value if first and first.value.is_integer() else last
        stages += [[]] if count < last or not stages else []
        stages[-1].append(row)
        last = count
    return stages


def without_dummies(table: Sequence[Cells]) -> list[Cells]:
    """A scan's record may lag a row: each stage then opens with a dummy, and closes with the record."""
    data = [row for row in table if _is_data(row)]
    places = [at for at, cell in enumerate(data[0]) if cell.number] if data else []
    margin = min((at for row in table for at, cell in enumerate(row) if cell.text), default=0)
    if len(places) < 4 or places[0] != margin or not any(len(row) > places[3] for row in data):
        return list(table)
    full = [row for row in table if not _is_data(row) or cell_at(row, places[1]).text]
    openers = [stage[0] for stage in stages_of(full)]
    return [
        tuple(
            cell.saying("") if row in openers and at in places[-2:] and at > places[2] else cell
            for at, cell in enumerate(row)
        )
        for row in full
    ]


def table_page(rows: Sequence[Cells]) -> Page:
    table = one_table(rows)
    if not table or any("=" in cell.text for cell in table[-1][:1]):
        return page_of(table)
    header = () if _is_data(table[0]) else table[0]
    return Page((block_of(header, table[bool(header) :]),), ())


def tableaux_page(rows: Sequence[Cells]) -> Page:
    bare = (tuple(c.saying(c.text.strip("←→↑↓ ")) for c in row) for row in rows)
    page = page_of([row for row in bare if any(cell.text for cell in row)])
    return replace(page, blocks=tuple(own for block in page.blocks for own in _without_quotients(block)))


def _without_quotients(block: Block) -> Iterator[Block]:
    """The dual method's stand in a row of their own, with no label."""
    fullest = max(map(_count, block.rows))
    labelled = [not row[next((at for at, c in enumerate(row) if c.text), 0)].number for row in block.rows]
    rows = tuple(
        row
        for row, has_label in zip(block.rows, labelled, strict=True)
        if (has_label and not re.search("[/|]", "".join(c.text for c in row if not c.number)))
        or not (any(labelled) and _count(row) < fullest - 1)
    )
    yield from [replace(block, rows=rows)] if len(rows) > 1 else []
