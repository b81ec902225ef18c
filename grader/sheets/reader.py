"""Grids -> answers to a form."""

import bisect
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from grader.sheets.chapters import read_chapters
from grader.sheets.form import (
    IDENTITY,
    Answers,
    Block,
    Entry,
    Field,
    Form,
    Part,
    Section,
    Series,
    SeriesTable,
)
from grader.sheets.grid import Cell, Grid
from grader.sheets.labels import recognise
from grader.sheets.lines import find_lines
from grader.sheets.numbers import split_numbers
from grader.sheets.outline import find_arrays, find_records
from grader.sheets.parts import Array, Filled, Listing, Records
from grader.sheets.tables import FoundTables, find_tables

Line = tuple[str, Entry]


def read_identity(grids: Sequence[Grid]) -> dict[str, list[Entry]]:
    """Every line that names the assignment, the variant or the student."""
    found: dict[str, list[Entry]] = {field.key: [] for field in IDENTITY}
    for grid in grids:
        for key, entry in find_lines(grid, IDENTITY):
            if entry.values:
                found[key].append(entry)
    return found


def read_answers(grids: Sequence[Grid], form: Form) -> Answers:
    """The answers in one file."""
    if form.chapters:
        return read_chapters(grids, form.chapters)
    section = form.section
    repeated = section.fields if section else ()
    repeated_keys = {key for field in repeated for key in (field.key, *field.parts)}
    single: list[Line] = []
    blocks: list[Block] = []
    stray: list[tuple[Cell, ...]] = []
    parts: list[Part] = []
    for grid in grids:
        outlined, taken = _outlined(grid, form)
        parts += outlined
        tables = find_tables(grid, section.table) if section else FoundTables((), taken)
        lines = list(find_lines(grid, (*IDENTITY, *form.fields, *repeated), tables.cells))
        single += [line for line in lines if line[0] not in repeated_keys]
        if section:
            found = _blocks([line for line in lines if line[0] in repeated_keys], tables.series, section)
            blocks += [_titled(found[0], grid, section)] if len(found) == 1 else found
        stray += _stray(grid, lines, tables, min((cell.row for cell in taken), default=math.inf))
    fields = _fields(single, form.fields)
    return Answers(grids[0].file, fields, tuple(blocks), tuple(stray), grids[0].doubt, tuple(parts))


def _outlined(grid: Grid, form: Form) -> tuple[list[Part], frozenset[Cell]]:
    """The parts of the outline in reading order, and the cells that they occupy."""
    asked = [part for paragraph in (*form.outline, form.also) for part in paragraph]
    arrays = {part.key: part for part in reversed(asked) if isinstance(part, Array)}
    others = [field.key for field in (*IDENTITY, *form.fields)]
    found: list[Part] = []
    taken: set[Cell] = set()
    if table := max(
        (p for p in asked if isinstance(p, SeriesTable)), key=lambda p: len(p.columns), default=None
    ):
        tables = find_tables(grid, table)
        found += tables.series
        taken |= tables.cells
    if records := next((part for part in asked if isinstance(part, Records)), None):
        for listing, cells in find_records(grid, records, [*arrays, *others[1:]]):
            found.append(listing)
            taken.update(cells)
    for filled in list(find_arrays(grid, arrays, others, taken)) if arrays else ():
        found.append(filled)
        taken.update((filled.label, *(cell for row in filled.rows for cell in row)))
    return sorted(found, key=_place), frozenset(taken)


def _place(part: Part) -> tuple[int, int]:
    if isinstance(part, Filled | Listing):
        cell = part.label if isinstance(part, Filled) else part.header
    else:
        cell = next(iter(part.rows[0].cells.values()))
    return cell.row, cell.column


def _fields(lines: Iterable[Line], fields: Sequence[Field]) -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    for key, entry in lines:
        if key not in found or _fullness(entry) > _fullness(found[key]):
            found[key] = entry
    for field in fields:
        parts = [found[part] for part in field.parts if part in found and found[part].values]
        if parts and len(parts) == len(field.parts) and not (field.key in found and found[field.key].values):
            found[field.key] = Entry(parts[0].label, tuple(part.values[0] for part in parts))
    return found


def _fullness(entry: Entry) -> tuple[bool, bool]:
    return bool(entry.choice or entry.numbers(1)), bool(entry.values)


def _blocks(lines: list[Line], series: Sequence[Series], section: Section) -> list[Block]:
    # A label that stands twice in one row shows that the blocks are side by side.
    in_row = Counter((key, entry.label.row) for key, entry in lines)
    twins = [line for line in lines if in_row[line[0], line[1].label.row] > 1]
    edges = sorted({entry.label.column for key, entry in twins if key == twins[0][0]})[1:]

    def place(part: Line | Series) -> tuple[int, int, int]:
        cell = (
            part.rows[0].cells[next(iter(part.rows[0].cells))] if isinstance(part, Series) else part[1].label
        )
        return bisect.bisect(edges, cell.column), cell.row, cell.column

    parts: list[Line | Series] = [*lines, *series]
    parts.sort(key=place)
    asides = {field.key for field in section.fields if field.is_aside}
    blocks = []
    for band in range(len(edges) + 1):
        for group in _paired([part for part in parts if place(part)[0] == band], asides):
            fields = _fields((part for part in group if isinstance(part, tuple)), section.fields)
            blocks.append(Block(fields, tuple(part for part in group if isinstance(part, Series))))
    return blocks


def _titled(block: Block, grid: Grid, section: Section) -> Block:
    """A worksheet that holds one block may give a choice by its name, such as "Minimum 1"."""
    name = grid.rows[0][0].saying(grid.sheet or "")
    choices = (
        (field.key, recognise(name.text, field.choices)) for field in section.fields if field.is_heading
    )
    return replace(
        block, fields={**{key: Entry(name, (name,), c) for key, c in choices if c}, **block.fields}
    )


def _paired(parts: list[Line | Series], asides: set[str]) -> list[list[Line | Series]]:
    """The blocks, also where the lines of all of them stand ahead of all their tables."""
    first_table = next((at for at, part in enumerate(parts) if isinstance(part, Series)), len(parts))
    if all(isinstance(part, Series) for part in parts[first_table:]):
        lines, tables = _grouped(parts[:first_table], asides), _grouped(parts[first_table:], asides)
        if len(lines) == len(tables):
            return [[*above, *below] for above, below in zip(lines, tables, strict=True)]
    return _grouped(parts, asides)


def _grouped(parts: list[Line | Series], asides: set[str]) -> list[list[Line | Series]]:
    """A block ends where a label comes again, or, if lines stand above their tables, after its tables."""
    lines_lead = bool(parts) and isinstance(parts[-1], Series)
    groups: list[list[Line | Series]] = []
    for part in parts:
        current = groups[-1] if groups else []
        if isinstance(part, Series):
            above = [s for s in current if isinstance(s, Series) and s.header.row != part.header.row]
            starts = any(s.method == part.method for s in above if s.method)
        else:
            key, entry = part
            same = [line[1] for line in current if isinstance(line, tuple) and line[0] == key]
            after_table = any(isinstance(s, Series) for s in current)
            restated = len(same) == len(current) and all(e.choice in (None, entry.choice) for e in same)
            is_aside = key in asides and any(isinstance(line, tuple) for line in current)
            starts = (bool(same) and not restated) or (lines_lead and after_table and not is_aside)
        if starts or not groups:
            groups.append([])
        groups[-1].append(part)
    return groups


def _stray(
    grid: Grid, lines: list[Line], tables: FoundTables, work_starts: float
) -> Iterator[tuple[Cell, ...]]:
    used = {(cell.row, cell.column) for _, entry in lines for cell in (entry.label, *entry.values)}
    for row in grid.rows:
        loose = [cell for cell in row if cell not in tables.cells and (cell.row, cell.column) not in used]
        numbers = [cell for cell in loose if cell.number]
        numbers += [
            c.saying(n) for c in loose if not c.number for _, n in split_numbers(c.text, 1) if _is_terse(c)
        ]
        # Above the work, whole numbers alone are a group, a year or a student's id.
        if any(not cell.text.isdigit() or cell.row > work_starts for cell in numbers):
            yield tuple(numbers)


def _is_terse(cell: Cell) -> bool:
    """Whether a cell reads as a label with numbers rather than as a sentence, a title or a date."""
    if cell.mangled or re.search(r"\d+([-./])\d+\1\d+", cell.text):
        return False
    return re.fullmatch(r"(?:[^:=]{1,50}[:=])?[^\w]*\d[\d\s.,;eE+−\])>-]*", cell.text) is not None
