"""Find the `label, value...` lines of a grid."""

import re
from collections.abc import Collection, Iterator, Sequence

from grader.sheets.form import Entry, Field
from grader.sheets.grid import Cell, Grid
from grader.sheets.labels import is_term, recognise
from grader.sheets.numbers import split_numbers


def find_lines(
    grid: Grid, fields: Sequence[Field], taken: Collection[Cell] = ()
) -> Iterator[tuple[str, Entry]]:
    """Each label with its values, in reading order. A part on a line of its own comes under its own key."""
    by_key = {field.key: field for field in fields}
    by_key |= {part: Field(part) for field in fields for part in field.parts}
    rows = [[cell for cell in row if cell.text and cell not in taken] for row in grid.rows]
    for row, next_row in zip(rows, [*rows[1:], []], strict=False):
        lines = _split(row, by_key)
        for field, label, values in lines:
            below = [cell for cell in next_row if cell.column == label.column]
            if (
                not values
                and below
                and not _split(below, by_key)
                and (field.is_text or not below[0].is_prose)
            ):
                values = below if len(lines) > 1 else [c for c in next_row if c.column >= label.column]
                values = values if field.is_text or field.choices or below[0].number else []
            if values or not label.is_heading:
                yield field.key, _entry(field, label, values)


def _split(row: Sequence[Cell], fields: dict[str, Field]) -> list[tuple[Field, Cell, list[Cell]]]:
    lines: list[tuple[Field, Cell, list[Cell]]] = []
    for cell in row:
        label = None if cell.is_prose or cell.number else _label(cell, fields)
        if lines and label and _is_value(lines[-1][0], lines[-1][2], cell, label[0]):
            label = None
        if label:
            field, rest = label
            lines.append((field, cell, [cell.saying(rest)] if rest else []))
        elif lines:
            lines[-1][2].append(cell)
    return lines


def _is_value(field: Field, values: list[Cell], cell: Cell, other: Field) -> bool:
    """Whether a cell that reads as a label really belongs to the line that is open."""
    if other.key in field.parts:
        return True
    if values or cell.text.endswith(":"):
        return False
    return bool(recognise(cell.text, field.choices)) or (field.is_text and not is_term(cell.text))


def _label(cell: Cell, fields: dict[str, Field]) -> tuple[Field, str] | None:
    """The field that a cell names, and the value if it stands in the same cell."""
    head, *rest = re.split(r"[:=?∈]|[№#](?=\d)|\s(?=[-−\[<⟨(]?\s?[-−]?\d)", cell.text, maxsplit=1)
    key = recognise(head.strip(), fields)
    if key is None:
        return _bare_choice(cell, fields)
    field, value = fields[key], "".join(rest).strip()
    if field.choices and not recognise(value, field.choices):  # "Extremum 1: minimum", "Extremum 1"
        value = value.lstrip("0123456789.:) ")
        is_in_label = field.is_heading and len(head.split()) > 1 and recognise(head, field.choices)
        value = value or (head if is_in_label else "")
    if len([choice for choice in field.choices if any(recognise(w, [choice]) for w in value.split("/"))]) > 1:
        value = ""  # the form's own prompt, "(minimum/maximum)"
    return field, value


def _bare_choice(cell: Cell, fields: dict[str, Field]) -> tuple[Field, str] | None:
    if cell.column or len(cell.text.split()) > 3:
        return None
    headings = (field for field in fields.values() if field.is_heading)
    return next(((field, cell.text) for field in headings if recognise(cell.text, field.choices)), None)


def _entry(field: Field, label: Cell, values: list[Cell]) -> Entry:
    if field.is_text or not values:
        return Entry(label, tuple(values))
    if field.choices:
        for cell in values:
            for words in (cell.text, re.split(r"[,.;:!(–—]| - ", cell.text)[0]):
                if choice := recognise(words, field.choices):
                    return Entry(label, (cell,), choice)
        return Entry(label, tuple(values[:1]))
    return Entry(label, _numbers(field, values) or tuple(values[:1]))


def _numbers(field: Field, values: list[Cell]) -> tuple[Cell, ...]:
    """The line's numbers, in the order of the field's parts wherever they are named."""
    wanted = 1 if sum(bool(re.search(r"\d", cell.text)) for cell in values) > 1 else len(field.parts)
    named: list[tuple[str | None, Cell]] = []
    name = None
    for cell in values:
        if cell.number or cell.mangled:
            named.append((name, cell))
            name = None
        elif pieces := split_numbers(cell.text, wanted):
            named += [(recognise(word, field.parts) or name, cell.saying(text)) for word, text in pieces]
            name = None
        else:
            name = recognise(cell.text, field.parts)
    by_name = dict(named)
    if field.parts and all(part in by_name for part in field.parts):
        return (*(by_name[part] for part in field.parts), *(cell for name, cell in named if name is None))
    return tuple(cell for _, cell in named)
