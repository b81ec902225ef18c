"""Find the lines that state an answer, among tables whose headings use the same words."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile

from grader.sheets.grid import Cell, Grid
from grader.sheets.labels import is_term, recognise
from grader.sheets.parts import Array, Cells, Filled, numbers_in, text_of

Line = tuple[Array, Cell, list[Cell]]
_IS = "[=≈≅≃:]"
_NEXT_NAME = re.compile(rf"(?:[,;]\s*|(?<=[\d)\]])\s+)(?=[^\W\d][\w*^()]{{0,12}}\s*{_IS})")


def find_statements(grid: Grid, arrays: Sequence[Array]) -> tuple[list[Filled], list[Cells]]:
    """The lines, and the rows that are none."""
    forms, rows = {array.key: array for array in arrays}, grid.rows
    labelled = [
        [] if row[0].is_prose else _lines(_as_typed(row, grid), forms) or _lines(row, forms) for row in rows
    ]
    found: list[Filled] = []
    rest: list[Cells] = []
    at = 0
    while at < len(rows):
        lines, end = labelled[at], at + 1
        while end < len(rows) and not labelled[end] and rows[end][0].row <= rows[end - 1][0].row + 1:
            end += 1
        below = rows[at + 1 : end]
        if len(lines) > 1 and not any(values for *_, values in lines):  # a header, perhaps of the answers
            lines = _under(lines, below[0]) if len(below) == 1 else []
            at += bool(lines)
        if len(lines) == 1 and (taken := _continued(lines[0], below)):
            found.append(_filled(lines[0], taken))
            at += len(taken)
        elif lines:
            found += [_filled(line, ()) for line in lines]
        else:
            rest.append(rows[at])
        at += 1
    return found, rest


def _as_typed(row: Cells, grid: Grid) -> Cells:
    """A line such as "x* = (1,5; 2)" whole, whatever parts the cells of the file's tables."""
    line = grid.lines[row[0].row].strip(' \t\r,;"') if row[0].row < len(grid.lines) else ""
    is_prose = re.match(rf'(?:[^,;\t|"()=:]|\([^()]*\)){{1,50}}{_IS} *[^\s,;|"]', line) and not re.search(
        '["\t|]', line
    )
    return (row[0].saying(line),) if is_prose else ()


def _pieces(row: Cells) -> Iterator[Cell]:
    """With a bracket whole again where the separator cut through it, and "x = 1, f = 2" parted."""
    cells: list[Cell] = []
    for cell in (cell for cell in row if cell.text):
        last = cells[-1].text if cells else ""
        if sum(map(last.count, "([{")) > sum(map(last.count, ")]}")) and len(last) < 2000:
            cells[-1] = cells[-1].saying(f"{last}; {cell.text}")
        else:
            cells.append(cell)
    for cell in cells:
        yield from (cell.saying(text) for text in _NEXT_NAME.split(cell.text[:5000]) if text.strip())


def _lines(row: Cells, forms: Mapping[str, Array]) -> list[Line]:
    lines: list[Line] = []
    whole: list[Cell] = []
    for cell in _pieces(row):
        head, *value = (part.strip() for part in re.split(_IS, cell.text, maxsplit=1))
        if not lines and recognise(head, ["answer"]) and (value or row[-1].column > cell.column):
            head, *value = (part.strip() for part in re.split(_IS, "".join(value), maxsplit=1))
            if not head:
                continue
        is_text = bool(lines) and lines[-1][0].is_text
        key = None if cell.number or is_text else recognise(re.sub(r"^[Δ∆]\w{0,3}$", "Δ", head), forms)
        if key and not (lines and lines[-1][0].choices and not lines[-1][2]):
            lines.append((forms[key], cell.saying(head), [cell.saying(v) for v in value if v]))
            whole = [c for c in row if c.text and c.column > cell.column]
        elif lines:
            lines[-1][2].append(cell)
        else:
            return []
    if len(lines) == 1 and lines[0][0].shape[0] > 1 and not lines[0][0].is_text and whole:
        return [(*lines[0][:2], [cell for cell in row if cell.column >= whole[0].column])]
    return lines if all(map(_fits, lines)) else []


def _fits(line: Line) -> bool:
    """A row of a table may open with a label too, but then holds more numbers, or further headings."""
    form, _, values = line
    if form.is_text or form.choices or form.shape[0] > 1:
        return True
    is_heading = len(values) > 1 and not any(re.search(r"(?<![^\W\d])\d", cell.text) for cell in values)
    return len(numbers_in(values)) <= form.shape[1] + (len(values) == 1) and not is_heading


def _under(lines: Sequence[Line], row: Cells) -> list[Line]:
    ends = [*(label.column for _, label, _ in lines[1:]), row[-1].column + 1]
    return [
        (form, label, [cell for cell in row if cell.text and label.column <= cell.column < end])
        for (form, label, _), end in zip(lines, ends, strict=True)
    ]


def _continued(line: Line, below: Sequence[Cells]) -> Sequence[Cells]:
    form, label, values = line
    if form.shape[0] > 1:
        return list(takewhile(lambda row: form.is_text or _is_numbers(row), below))
    is_lone = len(below) == 1 and not values and not is_term(text_of(below[0]))
    return below if is_lone and _fits((form, label, [c for c in below[0] if c.text])) else ()


def _is_numbers(row: Cells) -> bool:
    return 2 * len(numbers_in(row)) > sum(bool(cell.text) for cell in row)


def _filled(line: Line, below: Sequence[Cells]) -> Filled:
    form, label, values = line
    rows = [row for row in (values, *below) if row]
    starts = [next((cell.column for cell in row if cell.number), 10**6) for row in rows]
    edge = min(starts, default=0)
    kept = tuple(tuple(cell for cell in row if cell.text or cell.column >= edge) for row in rows)
    choice = next((key for row in kept for cell in row if (key := recognise(cell.text, form.choices))), None)
    return Filled(form.key, label, kept, choice)
