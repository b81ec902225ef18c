"""Tables as they are set out on paper, without the remarks, arrows and quotients written around them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from grader.sheets.blocks import Block, Page, block_of, page_of
from grader.sheets.grid import Cell
from grader.sheets.parts import Cells, numbers_in

_NO_VALUE = re.compile(r"[-–—←→↑↓<>≤≥=* ]*")


def _count(row: Sequence[Cell]) -> int:
    return sum(len(numbers_in([cell])) for cell in row if "=" not in cell.text)


def _is_data(row: Cells) -> bool:
    filled = [cell for cell in row if not _NO_VALUE.fullmatch(cell.text)]
    is_numbered = bool(filled) and filled[0].number is not None and len(filled) > 1
    is_named = sum(bool(re.match(r"\S{1,9}=", cell.text)) for cell in filled) > 2
    return is_numbered or is_named or (_count(row) >= 2 and 2 * _count(row) >= len(filled))


def one_table(rows: Sequence[Cells]) -> list[Cells]:
    """A header, if there is one, and the rows of numbers. Several tables are stages of one run."""
    data = [at for at, row in enumerate(rows) if _is_data(row)]
    if not data:
        return []
    headers = [row for row in rows[: data[0]] if sum(bool(cell.text) for cell in row) > 1]
    return [*headers[-1:], *(rows[at] for at in data)]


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
