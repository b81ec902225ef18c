"""Part a sheet into the problems of a paper."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from grader.language import Language
from grader.sheets.form import IDENTITY, Answers, Chapter, Work
from grader.sheets.grid import Grid
from grader.sheets.labels import plain, recognise
from grader.sheets.lines import find_lines
from grader.sheets.parts import Array, Cells, Filled, Printed, numbers_in, text_of
from grader.sheets.statements import find_statements

_HEADING = re.compile(
    r"([^\W\d]+)\.?\s*(?:№|#|n[or]\.?)?\s*(\d{1,2})(?:\.0)?\s?[a-fабвгде]?(?:[.):]?(?:\s.*)?)"
)
_BARE_HEADING = re.compile(r"(?:№\s?(\d{1,2})[a-fабвгде]?\.?|(\d{1,2})[a-fабвгде]?[.)])")


def read_chapters(grids: Sequence[Grid], chapters: Sequence[Chapter]) -> Answers:
    parted: dict[int | None, list[Grid]] = {}
    places: dict[int | None, str] = {}
    for grid in grids:
        for number, rows in _parted(grid, len(chapters)):
            places.setdefault(number, rows[0][0].address)
            kept = [row for row in rows if _heading(row) != number or number is None]
            parted.setdefault(number, []).append(replace(grid, rows=tuple(kept)))
    works = [
        _work(chapter, parted.get(number, ()), places.get(number, ""))
        for number, chapter in enumerate(chapters, 1)
    ]
    loose = (tuple(numbers_in(row)) for grid in parted.get(None, ()) for row in grid.rows)
    return Answers(
        grids[0].file,
        stray=tuple(row for row in loose if any(not cell.text.isdigit() for cell in row) or row[1:]),
        doubt=grids[0].doubt,
        chapters=tuple(works) if any(work.where for work in works) else (),
        has_work=any(map(_is_filled, works, chapters)),
    )


def _heading(row: Cells) -> int | None:
    if bare := _BARE_HEADING.fullmatch(text_of(row)):
        return int(bare[1] or bare[2])
    found = _HEADING.fullmatch(text_of(row)[:200])
    is_heading = found and len(numbers_in(row)) < 2 and recognise(found[1], ["problem-heading"])
    return int(found[2]) if found and is_heading else None


def _parted(grid: Grid, count: int) -> Iterator[tuple[int | None, list[Cells]]]:
    """The rows under each heading. A number that comes again heads a subproblem."""
    identity = {
        cell
        for _, entry in find_lines(grid, IDENTITY)
        for cell in (entry.label, *entry.values[:1])
        if len(entry.values) < 6
    }
    name = grid.sheet or ""
    number = _heading((grid.rows[0][0].saying(name),)) if grid.rows else None
    number = 1 if count == 1 else number or (int(name) if re.fullmatch("[0-9]{1,2}", name) else None)
    seen = {number}
    rows: list[Cells] = []
    for row in grid.rows:
        heading = _heading(row) if count > 1 else None
        if heading and heading <= count and heading not in seen:
            yield from [(number if number and number <= count else None, rows)] if rows else []
            number, rows = heading, [row]
            seen.add(number)
        elif next(cell for cell in row if cell.text) not in identity:
            rows.append(row)
    yield from [(number if number and number <= count else None, rows)] if rows else []


def _work(chapter: Chapter, grids: Sequence[Grid], where: str) -> Work:
    arrays = [part for part in (*chapter.parts, *chapter.also) if isinstance(part, Array)]
    lines: list[Filled] = []
    rest = []
    for grid in grids:
        found, rows = find_statements(grid, arrays)
        lines += found
        rest.append(replace(grid, rows=tuple(rows)))
    return Work(tuple(lines), tuple(rest), where=where)


def _is_filled(work: Work, chapter: Chapter) -> bool:
    tables = [part for part in chapter.parts if isinstance(part, Printed)]
    printed = {
        plain("".join(lang.say(cell) for cell in row if cell is not None))
        for table in tables
        for row in (table.header, *table.rows)
        for lang in Language
    }
    is_written = any(plain(text_of(row)) not in printed for row in work.rows)
    return is_written or any(line.cells for line in work.lines)
