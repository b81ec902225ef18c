"""Compare a file's tables and equations with the working that a method prints."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from grader.checks.tables.columns import Column, columns_of, exactly, flat, read_columns
from grader.checks.tables.marks import (
    ExactMarks,
    Marks,
    Miss,
    as_a_whole,
    by_row,
    names_of,
    not_recognised,
    right_row,
    wrong,
)
from grader.checks.tables.pairing import paired
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import tr
from grader.sheets.blocks import Block, Page
from grader.sheets.grid import Cell
from grader.sheets.labels import plain
from reference import working
from reference.values import formula_text
from reference.values import plain as plain_value

MOST_UNORDERED = 400
_NUMBER = re.compile(r"(?<![^\W\d])\d+(?:[./]\d+)?")
_TYPESET = str.maketrans("₀₁₂₃₄₅₆₇₈₉−·", "0123456789-*", " ,;")


@dataclass(frozen=True)
class Match:
    """`share` is the part of a written table's numbers that agree with a computed one."""

    share: float
    outcomes: Sequence[Outcome]
    unchecked: Sequence[Finding] = ()
    is_short: bool = False
    misses: Mapping[int, Sequence[Miss]] = field(default_factory=dict)

    @property
    def doubts(self) -> int:
        return len(self.unchecked) + self.is_short + sum(o.verdict.is_pending for o in self.outcomes)


def check_working(page: Page, blocks: Sequence[working.Block]) -> Marks:
    tables = [block for block in blocks if isinstance(block, working.Table) and block.rows]
    formulas = [line.text for block in blocks if isinstance(block, working.Equations) for line in block.lines]
    formulas += [
        formula_text(c) for t in tables for row in t.rows for c in row if getattr(c, "free_symbols", None)
    ]
    known = {text.translate(_TYPESET) for text in formulas}
    outcomes: list[Outcome] = []
    others: list[Finding] = []
    misses: dict[int, Sequence[Miss]] = {}
    for block in page.blocks:
        found = (match for table in tables for match in _matches(block, table))
        best = max(found, key=lambda match: (match.share, -match.doubts), default=None)
        misses |= {len(outcomes) + row: own for row, own in (best.misses.items() if best else ())}
        doubt = [Outcome(Verdict.REVIEW, not_recognised(), row[0].address) for row in block.rows]
        for row, outcome in zip(block.rows, best.outcomes if best else doubt, strict=True):
            slips = (slip for cell in row if (slip := _formula(cell, known)) and slip.verdict.is_fault)
            outcomes.append(next(slips, outcome))
        others += best.unchecked if best else ()
        if best and best.is_short:
            message = tr("The method's working has more rows than this table, so a person has to look.")
            others.append(
                Finding(
                    Item("rows", tr("Table"), 1), Outcome(Verdict.REVIEW, message, block.rows[-1][0].address)
                )
            )
    for line in page.lines:
        if judged := _formula(line, known):
            others.append(Finding(Item(f"line {line.row + 1}", tr("Line {n}", n=line.row + 1), 1), judged))
    findings = [*by_row(outcomes), *{finding.item.id: finding for finding in others}.values()]
    if not findings:
        return as_a_whole((), Verdict.REVIEW, not_recognised())
    return ExactMarks(findings, page.blocks, misses=misses)


def _formula(cell: Cell, known: Collection[str]) -> Outcome | None:
    """Only a formula written as the method writes it can be judged: it is the same, or one number is not."""
    text = cell.text.translate(_TYPESET)
    if cell.number or text in known:
        return None if cell.number else Outcome(Verdict.CORRECT, tr("This line is right."), cell.address)
    for other in known:
        pairs = zip(_NUMBER.findall(text), _NUMBER.findall(other), strict=False)
        if _NUMBER.sub("#", text) == _NUMBER.sub("#", other) and sum(a != b for a, b in pairs) == 1:
            return wrong(tr("A number in this formula is not right."), [Miss(cell, other)], is_readable=True)
    return None


def _value(cell: Any) -> Any:
    value = cell[0] if isinstance(cell, tuple) and cell[1:] in (("+",), ("-",), ("",)) else cell
    return int(value) if isinstance(value, str) and value.isdecimal() else plain_value(value)


def _matches(block: Block, table: working.Table) -> Iterator[Match]:
    columns = columns_of(block)
    if not columns:
        yield from [Match(0, [right_row(row[0]) for row in block.rows])] * (
            len(block.rows) == len(table.rows)
            and not any(flat({"c": _value(c)}) for row in table.rows for c in row)
        )
    elif table.groups or table.columns[0] == "":
        yield from _as_matrix(block, columns, table)
    else:
        yield from _as_list(block, columns, table)


def _as_matrix(block: Block, columns: Sequence[Column], table: working.Table) -> Iterator[Match]:
    """Cell by cell. Either side may have an edge of labels, or of zeros, that the other lacks."""
    values = [[flat({"c": _value(cell)}).get("c") for cell in row] for row in table.rows]
    grid = [line for line in zip(*values, strict=True) if any(value is not None for value in line)]
    is_square = len(grid) - 1 <= len(values) <= len(grid)
    for lines in (
        grid,
        *([] if is_square else [list(zip(*grid, strict=True)), list(zip(*grid[1:], strict=True))]),
    ):
        down, across = len(lines[0]) - len(block.rows) if lines else 9, len(lines) - len(columns)
        if abs(down) > (1 if down < 0 or not is_square else 0) or not -1 <= across <= 2 - is_square:
            continue
        misses: dict[int, list[Miss]] = {}
        cells = list(product(range(max(-down, 0), len(block.rows)), range(max(-across, 0), len(columns))))
        for row, at in cells:
            number, value = columns[at].numbers[row], lines[at + across][row + down]
            if (
                number
                and value is not None
                and not number.fits(value, number.tolerance * (number.tolerance < 1e-3))
            ):
                misses.setdefault(row, []).append(Miss(number.cell, value, columns[at].name))
        off = sum(map(len, misses.values()))
        if cells and off <= max(1, len(cells) // 4):  # more would rather be another way to work it out
            yield Match(1 - off / len(cells), _outcomes(block, misses), misses=misses)


def _as_list(block: Block, columns: Sequence[Column], table: working.Table) -> Iterator[Match]:
    """Rows and columns in any order."""
    names = [f"{at}:" for at in range(len(table.columns))]
    rows = [flat({name: _value(cell) for name, cell in zip(names, row, strict=True)}) for row in table.rows]
    filled = list(dict.fromkeys(name for row in rows for name in row))
    filled.sort(key=lambda name: int(name.partition(":")[0]))
    headings = {plain(str(heading)): name for heading, name in zip(table.columns, names, strict=True)}
    headings |= (
        {"f": headings["fx"]} if "fx" in headings else {"fx": headings["f"]} if "f" in headings else {}
    )
    bound = {
        c: headings[plain(c.header)] for c in columns if c.header and headings.get(plain(c.header)) in filled
    }
    is_headed = len(bound) > 1 or len(bound) == len(columns)
    if len(columns) == len(filled) and all(filled[columns.index(c)] == name for c, name in bound.items()):
        bound = dict(zip(columns, filled, strict=True))

    def cost(row: int, other: int) -> int:
        def options(column: Column) -> list[float]:
            return [value for name, value in rows[other].items() if name == bound.get(column, name)]

        shown = (c for c in columns if c in bound or not c.is_count)
        return sum(not any(map(number.fits, options(c))) for c in shown if (number := c.numbers[row]))

    count = len(block.rows)
    is_long = max(count, len(rows)) > MOST_UNORDERED
    in_order = {at: at for at in range(min(count, len(rows)))}
    pairs = in_order if is_long else paired(count, len(rows), cost)
    # Wrong steps may each resemble another one, and are still meant in their order.
    if table.columns[0] == "k" and sum(map(cost, in_order, in_order)) <= 2 * sum(
        map(cost, pairs, pairs.values())
    ):
        pairs = in_order
    sights = {row: [exactly(rows[other])] for row, other in pairs.items()}
    reading = read_columns(columns, sights, bound=lambda column: [bound[column]] if column in bound else [])
    judged = [c for c in reading.roles if c is not columns[0] or plain(c.header) != "k"]
    total = sum(len(c.values) for c in columns if c in reading.roles or not c.is_count)
    right = sum(bool(c.numbers[row]) for c in reading.roles for row in pairs) - sum(
        map(len, reading.misses.values())
    )
    if judged and (is_headed or 2 * right > total):
        outcomes = _outcomes(block, dict(reading.misses))
        for row in set(range(count)) - pairs.keys():
            outcomes[row] = Outcome(Verdict.REVIEW, not_recognised(), block.rows[row][0].address)
        yield Match(right / total, outcomes, reading.unchecked, count < len(rows), reading.misses)


def _outcomes(block: Block, misses: dict[int, list[Miss]]) -> list[Outcome]:
    return [
        wrong(tr("Not what the method gives: {columns}.", columns=names_of(misses[at])), misses[at])
        if at in misses
        else right_row(row[0])
        for at, row in enumerate(block.rows)
    ]
