"""Lay a form out as rows of cells: filled in with a model answer, or blank."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from grader.language import Language
from grader.sheets.form import Answers, Block, Entry, Field, Form, SeriesTable
from grader.sheets.grid import Cell
from grader.sheets.labels import term


@dataclass(frozen=True)
class Slot:
    """A cell to write. `choices` become a drop-down list in a workbook."""

    value: str | float | None = None
    role: Literal["label", "header", "answer"] = "answer"
    width: int = 1
    choices: tuple[str, ...] = ()


Layout = list[list[Slot]]


def lay_out(
    form: Form, identity: Mapping[str, str | int | None], answers: Answers | None, lang: Language
) -> Layout:
    rows = [[Slot(lang.say(term(key)), "label"), Slot(value)] for key, value in identity.items()]
    if section := form.section:
        for block in answers.blocks if answers else [None] * section.repeat:
            rows += [[], *_lines(section.fields, block.fields if block else None, lang)]
            rows += _table(section.table, block, lang)
    lines = list(_lines(form.fields, answers.fields if answers else None, lang))
    return [*rows, [], *lines] if lines else rows


def _value(cell: Cell, lang: Language) -> str | float:
    if cell.number is None:
        return lang.say(term(cell.text))
    return int(cell.text) if cell.text.isdigit() else cell.number.value


def _lines(
    fields: tuple[Field, ...], entries: Mapping[str, Entry] | None, lang: Language
) -> Iterator[list[Slot]]:
    for field in fields:
        label = lang.say(term(field.key))
        choices = tuple(lang.say(term(choice)) for choice in field.choices)
        if entries is None:
            label += f" ({lang.say(tuple(map(term, field.parts)))})" if field.parts else ""
            blank = Slot(choices=choices, width=9 if field.is_text else 1)
            yield [Slot(label, "label"), *[blank] * max(len(field.parts), 1)]
        elif field.key in entries:
            values = (Slot(_value(cell, lang), choices=choices) for cell in entries[field.key].values)
            yield [Slot(label, "label"), *values]


def _table(table: SeriesTable, block: Block | None, lang: Language) -> Layout:
    methods = [Slot(lang.say(term(table.row_key)), "header")]
    for at, slot in enumerate(table.slots):
        names = tuple(lang.say(term(method)) for method in slot)
        chosen = block.series[at].method if block else slot[0] if len(slot) == 1 else None
        name = lang.say(term(chosen)) if chosen else None
        methods.append(
            Slot(
                name or lang.say(term("method")) + " …",
                "header" if name else "answer",
                len(table.columns),
                names if len(slot) > 1 else (),
            )
        )
    columns = [Slot(lang.say(term(column)), "header") for column in table.columns]
    rows = [methods, [Slot(None, "header"), *columns * len(table.slots)]]
    for at, key in enumerate(table.rows):
        if block:
            cells = [Slot(_value(s.rows[at].cells[c], lang)) for s in block.series for c in table.columns]
        else:
            cells = [Slot()] * len(columns) * len(table.slots)
        rows.append([Slot(key, "header"), *cells])
    return rows
