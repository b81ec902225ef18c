"""Find the labelled arrays and the tables of records in a grid."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise, takewhile

from grader.sheets.grid import Cell, Grid
from grader.sheets.labels import coordinate, recognise
from grader.sheets.parts import Array, Cells, Filled, Listing, Records, numbers_in

Label = tuple[str, str]  # the key, and a value that stands in the same cell
_STEP_NUMBER = re.compile(r"[^\W\d]{0,12}[\s_]*[\d₀-₉][\d.₀-₉]*\W{0,2}")
_NUMBERED = [f"x{j}" for j in range(1, 100)]


def find_records(grid: Grid, form: Records, labels: Collection[str]) -> Iterator[tuple[Listing, list[Cell]]]:
    """Each table with the cells that it occupies. One of `labels` ends a table."""
    headers = {at: found for at, row in enumerate(grid.rows) if (found := _header(row, form))}
    for (start, columns), (end, _) in pairwise([*headers.items(), (len(grid.rows), {})]):
        records: list[dict[str, Cells]] = []
        used = list(grid.rows[start])
        for row in grid.rows[start + 1 : end]:
            record = {
                key: tuple(c for at in span for c in row[at : at + 1] if c.text)
                for key, span in columns.items()
            }
            first, name = next(cell for cell in row if cell.text), record.get(form.key)
            is_next = row[0].row == used[-1].row + 1
            if _label(first, labels) or not (_STEP_NUMBER.fullmatch(name[0].text) if name else is_next):
                if records or not is_next or _label(first, labels):
                    break
            elif name or not records or _repeats(record, records[-1]):
                records.append(record)
            else:
                records[-1] = {key: (*cells, *record[key]) for key, cells in records[-1].items()}
            used += row
        rows = [
            r
            for r in records
            if any(re.search(r"\w", c.text) for key in r.keys() - {form.key} for c in r[key])
        ]
        yield Listing(form.key, next(cell for cell in used if cell.text), tuple(rows)), used


def _repeats(record: Mapping[str, Cells], before: Mapping[str, Cells]) -> bool:
    """A line with no number of its own carries on the one above, unless both give a value."""
    return any(record.get(key) and before.get(key) for key in ("f", "bound"))


def _header(row: Cells, form: Records) -> dict[str, list[int]]:
    """The places of each column. A heading also covers the empty cells after it."""
    if any(cell.number for cell in row):
        return {}
    point = "x" if form.variables else "basic-solution"
    known = [
        *(key for key, _ in form.columns if key != point),
        *form.also,
        form.key,
        "basic-solution",
        "solution",
        "x",
    ]
    places = [at for at, cell in enumerate(row) if cell.text]
    columns: dict[str, list[int]] = {}
    coordinates: dict[int, int] = {}
    for at, end in pairwise([*places, len(row) + 200]):
        index = coordinate(row[at].text, form.variables or _NUMBERED)
        if index is not None:
            coordinates.setdefault(index, at)
        if key := recognise(row[at].text, known) if index in (None, 0) else None:
            columns.setdefault(point if key in known[-3:] else key, list(range(at, end)))
    if len(coordinates) > 1:
        columns[point] = [coordinates[index] for index in sorted(coordinates)]
    return columns if len(columns) > 2 or (len(columns) == 2 and form.key in columns) else {}


def find_arrays(
    grid: Grid, forms: Mapping[str, Array], others: Collection[str], taken: Collection[Cell]
) -> Iterator[Filled]:
    """An array runs right to the next label and down to the next gap. `others` only end one."""
    keys = (*forms, *others, "total")
    rows = [[cell for cell in row if cell not in taken] for row in grid.rows]
    labels = [_labels(row, keys, forms) for row in rows]
    for at, row in enumerate(rows):
        for start, end in pairwise([*labels[at], None]):
            assert start is not None
            key, rest = labels[at][start]
            if key not in forms:
                continue
            label = next(cell for cell in row if cell.column == start)
            lines = [[*([label.saying(rest)] if rest else []), *_band(row, start + 1, end)]]
            lines += _below(
                forms[key], label, end, lines[0], rows[at + 1 : at + 200], labels[at + 1 : at + 200]
            )
            yield _filled(forms[key], label, lines)


def _label(cell: Cell, keys: Collection[str]) -> Label | None:
    if cell.number or not cell.text or cell.is_prose:
        return None
    head, *rest = re.split(r"[:=?]|\s(?=[-−\[(]?\d[^)]*$|[IV]+\W*$)", cell.text, maxsplit=1)
    if key := recognise(head.strip(), keys):
        return key, "".join(rest).rpartition(": ")[2].strip(" :")
    key = recognise(cell.text, keys)
    return (key, "") if key else None


def _labels(row: Sequence[Cell], keys: Collection[str], forms: Mapping[str, Array]) -> dict[int, Label]:
    """By column. A word after another word heads a column or is a value, so it is no label."""
    found: dict[int, Label] = {}
    may_follow = True
    for cell in (cell for cell in row if cell.text):
        label = _label(cell, keys) if may_follow else None
        form = forms.get(label[0]) if label else None
        if label:
            found[cell.column] = label
        awaits_words = bool(label and not label[1] and (form is None or form.choices or form.is_text))
        may_follow = not awaits_words and bool(label or numbers_in([cell]))
    # A tableau may name its last row "f", which is also the label of a single number.
    if len(found) == 1 and len(numbers_in(row)) > 3 and (form := forms.get(next(iter(found.values()))[0])):
        return {} if form.shape == (1, 1) and not (form.is_text or form.preset) else found
    return found


def _band(row: Sequence[Cell], start: int, end: int | None) -> list[Cell]:
    return [cell for cell in row if start <= cell.column and (end is None or cell.column < end)]


def _below(
    form: Array,
    label: Cell,
    end: int | None,
    beside: Sequence[Cell],
    rows: Sequence[Sequence[Cell]],
    labels: Sequence[Mapping[int, Label]],
) -> Iterator[list[Cell]]:
    has_values, last, width = any(cell.text for cell in beside), label.row, len(numbers_in(beside))
    for row, own in zip(rows, labels, strict=True):
        cells = list(takewhile(lambda cell: cell.column not in own, _band(row, label.column, end)))  # noqa: B023
        if not any(cell.text for cell in cells) or (has_values and form.shape == (1, 1)):
            return
        is_words = not numbers_in(cells)
        # MATLAB leaves an empty line under a name, and a person may leave one within a matrix.
        is_like = form.shape[0] > 1 < width == len(numbers_in(cells)) == sum(bool(c.text) for c in cells)
        if cells[0].row > last + (1 if (has_values and not is_like) or is_words else 2):
            return
        if is_words and has_values and not (form.is_text and form.shape[0] > 1):
            return
        has_values, last = has_values or form.is_text or not is_words, cells[0].row
        width = len(numbers_in(cells))
        yield cells


def _filled(form: Array, label: Cell, lines: Sequence[Sequence[Cell]]) -> Filled:
    places = [cell.column for line in lines for cell in line if cell.number] or [0]
    rows = []
    for line in lines:
        filled = [at for at, cell in enumerate(line) if cell.text]
        if filled:  # an empty cell counts only inside the block of numbers
            rows.append(
                tuple(c for c in line[: filled[-1] + 1] if c.text or c.column >= min(places) > label.column)
            )
    choice = next((key for row in rows for cell in row if (key := recognise(cell.text, form.choices))), None)
    return Filled(form.key, label, tuple(rows), choice, bool(form.preset))
