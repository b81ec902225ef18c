"""Every table of a file, and the lines of text between them."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from grader.sheets.grid import Cell, Grid, cell_at, grid_of
from grader.sheets.labels import recognise
from grader.sheets.numbers import parse_number, split_numbers
from reference.errors import ProblemError
from reference.formula import constant

Row = Sequence[Cell]
# A cell of a big-M tableau, such as 3M − 2.
WITH_M = re.compile(
    r"(?P<before>[-+]?[\d.,/]+(?=[-+]))?(?P<m>[-+]?[\d.,/]*)[*·]?[MМ](?P<after>[-+][\d.,/]+)?"
)
_RULE = re.compile(r" *-+(?: {2,}-+)+ *")
_WORD = re.compile(r"\S+(?: \S+)*")
_NAMED = re.compile(r"([^\s;=]{1,20}) ?= ?([(\[][^)\]]*[)\]]|[^\s;]+)")
_CLOSED_FORM = re.compile(r"sqrt|√|pi|π|ln|exp")
_LONGEST_VECTOR = 50


@dataclass(frozen=True)
class Block:
    """All rows are as wide as the header, whose names may be empty."""

    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]

    @property
    def size(self) -> int:
        return sum(cell.number is not None for row in self.rows for cell in row)

    def __add__(self, below: "Block") -> "Block":
        return replace(self, rows=self.rows + below.rows)


@dataclass(frozen=True)
class Page:
    blocks: tuple[Block, ...]
    lines: tuple[Cell, ...]

    def joined(self) -> list[Block]:
        """A gap or a repeated header does not end a table of steps."""
        tables: list[Block] = []
        for block in self.blocks:
            if tables and block.header in (tables[-1].header, ("",) * len(tables[-1].header)):
                tables[-1] += block
            else:
                tables.append(block)
        return tables


def read_page(grids: Sequence[Grid]) -> Page:
    file, text = grids[0].file, grids[0].text
    if any(map(_RULE.fullmatch, text.splitlines()[1:])):
        parts = list(_ruled(text.splitlines(), f"{file}, "))
    elif rows := _aligned(text.splitlines(), f"{file}, "):
        parts = list(_parts(rows))
    else:
        steps = _steps(text)
        parts = [p for grid in ([grid_of(file, steps)] if steps else grids) for p in _parts(grid.rows)]
    return _page(parts)


def page_of(rows: Sequence[Row]) -> Page:
    return _page(list(_parts(rows)))


def _page(parts: Sequence[Block | Cell]) -> Page:
    return Page(
        tuple(p for p in parts if isinstance(p, Block)), tuple(p for p in parts if isinstance(p, Cell))
    )


def _steps(text: str) -> list[list[object]]:
    """The rows of what `run --json` prints."""
    keys: list[object] = ["k", "x", "f", "error"]
    try:
        steps = json.loads(text, parse_float=str, parse_int=str)["steps"]
        points = [f"({'; '.join(step['x'])})" if step["x"] else None for step in steps]
        return [
            keys,
            *([(step | {"x": x}).get(key) for key in keys] for step, x in zip(steps, points, strict=True)),
        ]
    except (ValueError, LookupError, TypeError, RecursionError):
        return []


def _ruled(lines: list[str], source: str) -> Iterator[Block | Cell]:
    """Tables as `run` prints them: the rule under a header shows where each column stands."""
    at = 0
    while at < len(lines):
        if at + 1 < len(lines) and _RULE.fullmatch(lines[at + 1]):
            spans = [dashes.span() for dashes in re.finditer("-+", lines[at + 1])]
            ends = (n for n in range(at + 2, len(lines)) if not lines[n].strip("- "))
            end = next(ends, len(lines))
            header, *rows = (_under(spans, lines[n], n, source) for n in (at, *range(at + 2, end)))
            yield from [block_of(header, rows)] if rows else []
            at = end
        else:
            yield Cell(lines[at].strip(), at, 0, source)
            at += 1


def _aligned(lines: list[str], source: str) -> list[Row]:
    """Tables padded with spaces, where only the alignment tells of an empty cell or of one like `x1 <= 4`."""
    if any(re.search(r"\t|\d \| ", line) for line in lines):
        return []
    for side in (0, 1):
        rows = _under_headers(lines, side, source)
        if any(_is_torn(row) for row in rows):
            return rows
    return []


def _under_headers(lines: list[str], side: int, source: str) -> list[Row]:
    """No rows unless every line of numbers has its cells flush, on this side, with those of its header."""
    rows: list[Row] = []
    edges: list[int] = []
    for n, line in enumerate(lines):
        cells = {word.span()[side]: word[0] for word in _WORD.finditer(line)}
        if len(cells) > 2 and not any(map(parse_number, cells.values())):
            edges = list(cells)
        if len(cells) > 1 and cells.keys() <= set(edges):
            rows.append([Cell(cells.get(edge, ""), n, at, source) for at, edge in enumerate(edges)])
        elif len(cells) > 1 or ("=" not in line and sum(bool(parse_number(w)) for w in line.split()) > 1):
            return []
        elif cells:
            rows.append([Cell(line.strip(), n, 0, source)])
    return rows


def _is_torn(row: Row) -> bool:
    """Whether parting this row of numbers at every space would shift some of them."""
    last = max((at for at, cell in enumerate(row) if cell.number), default=0)
    return any(len(cell.text.split()) != 1 for cell in row[:last])


def _under(spans: list[tuple[int, int]], line: str, row: int, source: str) -> Row:
    pattern = r"\S+" if all(map(parse_number, line.split())) else _WORD
    words, texts, first = list(re.finditer(pattern, line))[: len(spans)], [""] * len(spans), 0
    for n, word in enumerate(words):
        room = range(first, len(spans) - len(words) + n + 1)
        gaps = {i: max(spans[i][0] - word.end(), word.start() - spans[i][1]) for i in room}
        first = min(gaps, key=gaps.__getitem__) + 1
        texts[first - 1] = word[0]
    return [Cell(text, row, column, source) for column, text in enumerate(texts)]


def _parts(rows: Sequence[Row]) -> Iterator[Block | Cell]:
    header: Row = ()
    run: list[Row] = []
    for raw in rows:
        row, names = _named(_closed(raw))
        is_next = bool(run) and row[0].row == run[-1][0].row + 1
        is_data = _is_data(row, run[-1] if is_next else None)
        if run and not (is_data and is_next):
            yield block_of(header, run)
            header, run = (), []
        if is_data:
            header = names or header
            run.append(row)
        else:
            header = row
            yield raw[0].saying(" ".join(cell.text for cell in row).strip())
    if run:
        yield block_of(header, run)


def _closed(row: Row) -> Row:
    """With a point such as (1; 2) in one cell again, where the separator cut through it."""
    cells: list[Cell] = []
    for cell in row:
        if cells and re.fullmatch(r"(?:\S+=)?[(\[][^()\[\]]{0,999}", cells[-1].text):
            cells[-1] = cells[-1].saying(f"{cells[-1].text.rstrip(',; ')}; {cell.text}")
        else:
            cells.append(cell)
    return cells


def _named(row: Row) -> tuple[Row, Row]:
    """A program's line `k=1 x=(1; 2) f=3` as values and names."""
    if not recognise(row[0].text.partition("=")[0], ["iterations"]) or "=" not in row[0].text:
        return row, ()
    pairs = list(enumerate(_NAMED.findall("; ".join(cell.text for cell in row)[:2000])))
    values, names = ([replace(row[0], text=pair[part], column=at) for at, pair in pairs] for part in (1, 0))
    return values or row, names


def _is_data(row: Row, above: Row | None) -> bool:
    filled = [part for cell in row for part in _unpacked(cell) if part.text.strip("-–—")]
    numbers = [bool(cell.number or cell.mangled or WITH_M.fullmatch(cell.text)) for cell in filled]
    if not filled or re.match(r"[xхf]\S{0,6} ?=", filled[0].text):
        return False
    if above and (numbers[0] or (row[0].text[-1:].isdigit() and row[0].text[0] == above[0].text[:1] != "x")):
        return True  # such as the row of an infeasible node
    return sum(numbers) >= 2 and (numbers[0] or 2 * sum(numbers) >= len(filled))


def _unpacked(cell: Cell) -> list[Cell]:
    """The numbers of a point, a number without the marks of a pivot, or the value of one such as √2."""
    if cell.number:
        return [cell]
    if re.fullmatch(r"[(\[][^()\[\]]*[)\]]", cell.text):
        inner = cell.text[1:-1].strip()
        parts = [cell.saying(part) for part in re.split(r"\s*;\s*|,?\s+", inner)]
        mark = ";" if ";" in inner else ", "
        if mark in inner and "/" in inner:  # a space may stand within a mixed fraction
            parts = [cell.saying(part.strip()) for part in inner.split(mark)]
        if len(parts) == 1 and "," in inner and ("." in inner or inner.count(",") > 1):
            parts = [cell.saying(text) for _, text in split_numbers(inner, inner.count(",") + 1)]
        if 1 < len(parts) <= _LONGEST_VECTOR and all(part.number for part in parts):
            return parts
    bare = cell.saying(cell.text.rpartition("≈")[2].strip("[]()*,; "))
    if _CLOSED_FORM.search(cell.text) and not bare.number and len(cell.text) < 40:
        with suppress(ProblemError):
            bare = cell.saying(repr(constant(cell.text.replace("√", " sqrt "))))
    return [bare if bare.number else cell]


def block_of(header: Row, rows: Sequence[Row]) -> Block:
    width, names = max(map(len, rows)), [cell.text for cell in header]
    if len(names) == width - 1 and not cell_at(rows[-1], width - 1).text:
        names.append("")  # the quotients beside a tableau
    if len(names) < width:
        names = [word for name in names for word in name.split()]
    if len(names) == width - 1 and not rows[0][0].number:
        names = ["", *names]  # nothing stands over the labels
    if len(names) < width or any(name.endswith(":") for name in names):
        names = [""] * width
    parts = [[_unpacked(cell_at(row, at)) for at in range(len(names))] for row in rows]
    sizes = [max(len(row[at]) for row in parts) for at in range(len(names))]
    return Block(
        tuple(
            f"{name}{i + 1}" if name and size > 1 else name
            for name, size in zip(names, sizes, strict=True)
            for i in range(size)
        ),
        tuple(
            tuple(
                c for part, n in zip(row, sizes, strict=True) for c in (*part, *[part[0].saying("")] * n)[:n]
            )
            for row in parts
        ),
    )
