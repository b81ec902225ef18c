"""Lay a form out as rows of cells: filled in with a model answer, or blank."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from grader.language import Language, Text
from grader.sheets.form import Answers, Block, Chapter, Entry, Field, Form, Part, Series, SeriesTable, Work
from grader.sheets.grid import Cell
from grader.sheets.labels import term, term_or_text
from grader.sheets.parts import Array, Filled, Listing, Printed, Records, Value, cells_of


@dataclass(frozen=True, slots=True)
class Slot:
    """A cell to write. `choices` become a drop-down list in a workbook."""

    value: str | float | None = None
    role: Literal["label", "header", "answer"] = "answer"
    width: int = 1
    choices: tuple[str, ...] = ()
    stays_as_typed: bool = False  # or a spreadsheet takes 3/4 for a date and -x1 for a formula


Layout = list[list[Slot]]


def lay_out(
    form: Form, identity: Mapping[str, str | int | None], answers: Answers | None, lang: Language
) -> Layout:
    rows = [[Slot(lang.say(term(key)), "label"), Slot(value)] for key, value in identity.items()]
    if section := form.section:
        for block in answers.blocks if answers else [None] * section.repeat:
            rows += [[], *_lines(section.fields, block.fields if block else None, lang)]
            rows += _table(section.table, block, lang)
    for at, chapter in enumerate(form.chapters):
        heading = [Slot(f"{lang.say(term('problem-heading'))} {at + 1}", "label")]
        heading += [Slot(lang.say(chapter.title), "label", 4)] if chapter.title else []
        rows += [[], heading] if len(form.chapters) > 1 else []
        rows += _chapter(chapter, answers.chapters[at] if answers else None, lang)
    rows += _filled_outline(form, answers.parts, lang) if answers else _blank_outline(form, lang)
    lines = list(_lines(form.fields, answers.fields if answers else None, lang))
    return [*rows, [], *lines] if lines else rows


def _value(cell: Cell, lang: Language) -> str | float:
    if cell.number is None or "/" in cell.text:
        return lang.say(term_or_text(cell.text))
    return int(cell.text) if cell.text.lstrip("-").isdigit() else cell.number.value


def _chapter(chapter: Chapter, work: Work | None, lang: Language) -> Iterator[list[Slot]]:
    parts: Sequence[Array | Printed | Filled] = chapter.parts
    if work:
        order = [part.key if isinstance(part, Array) else None for part in chapter.parts]
        own: list[Printed | Filled] = [*work.printed, *work.lines]
        keys = [part.key if isinstance(part, Filled) else None for part in own]
        places = [order.index(key) if key in order else len(order) for key in keys]
        parts = [own[at] for at in sorted(range(len(own)), key=places.__getitem__)]
    is_apart = True
    for part in parts:
        is_tall = (
            isinstance(part, Printed) or (len(part.rows) if isinstance(part, Filled) else part.shape[0]) > 1
        )
        yield from [[]] if is_apart or is_tall else []
        is_apart = is_tall
        if isinstance(part, Printed):
            yield [Slot(lang.say(name), "header") for name in part.header]
            yield from ([_printed(v, at < part.edge, lang) for at, v in enumerate(row)] for row in part.rows)
        elif isinstance(part, Filled):
            yield from _labelled(part.key, [[Slot(_value(c, lang)) for c in row] for row in part.rows], lang)
        else:
            blank = Slot(choices=tuple(lang.say(term(c)) for c in part.choices), stays_as_typed=True)
            blank = replace(blank, width=6 if part.is_text and part.shape[1] == 1 else 1)
            yield from _labelled(part.key, [[blank] * part.shape[1]] * part.shape[0], lang)


def _printed(value: Value | Text | None, is_edge: bool, lang: Language) -> Slot:
    if value is None:
        return Slot(stays_as_typed=True)
    shown = lang.say(value) if isinstance(value, Text) else _value(cells_of([value])[0], lang)
    return Slot(value if isinstance(value, str) else shown, "header" if is_edge else "answer")


def _blank_outline(form: Form, lang: Language) -> Iterator[list[Slot]]:
    for paragraph in form.outline:
        yield []
        for part in paragraph:
            blank = Slot(stays_as_typed=form.takes_fractions)
            if isinstance(part, Array):
                choices = tuple(lang.say(term(choice)) for choice in part.choices)
                blank = replace(blank, choices=choices, stays_as_typed=form.takes_fractions or part.is_text)
                preset = [Slot(_value(cell, lang), "header") for cell in cells_of(part.preset)]
                yield from _labelled(part.key, [preset or [blank] * part.shape[1]] * part.shape[0], lang)
            elif isinstance(part, Records):
                yield _records_header(part, dict(part.columns), lang)
                width = sum(width for _, width in part.columns)
                yield from ([Slot(k, "header"), *[blank] * width] for k in range(part.rows))
            else:
                yield from _table(part, None, lang)


def _filled_outline(form: Form, parts: Sequence[Part], lang: Language) -> Iterator[list[Slot]]:
    asked = [part for paragraph in form.outline for part in paragraph]
    openers = {paragraph[0].key for paragraph in form.outline if isinstance(paragraph[0], Array | Records)}
    for before, part in zip([None, *parts], parts, strict=False):
        if isinstance(part, Series):
            table = next(
                p for p in asked if isinstance(p, SeriesTable) and p.columns == tuple(part.rows[0].cells)
            )
            yield from [[]] if isinstance(before, Series) else []
            yield from _table(table, Block({}, (part,)), lang)
            continue
        yield from [[]] if part.key in openers else []
        if isinstance(part, Filled):
            yield from _labelled(part.key, [[Slot(_value(c, lang)) for c in row] for row in part.rows], lang)
        else:
            yield from _listing(next(p for p in asked if isinstance(p, Records)), part, lang)


def _labelled(key: str, rows: Layout, lang: Language) -> Layout:
    return [[Slot(None if at else lang.say(term(key)), "label"), *row] for at, row in enumerate(rows)]


def _records_header(form: Records, widths: Mapping[str, int], lang: Language) -> list[Slot]:
    header = [Slot(lang.say(term(form.key)), "header")]
    for key, width in widths.items():
        if key == "x" and form.variables:
            header += [Slot(name, "header") for name in form.variables]
        else:
            header.append(Slot(lang.say(term(key)), "header", width))
    return header


def _listing(form: Records, listing: Listing, lang: Language) -> Iterator[list[Slot]]:
    widths = {key: max(len(row.get(key, ())) for row in listing.rows) or width for key, width in form.columns}
    yield _records_header(form, widths, lang)
    for row in listing.rows:
        slots = [Slot(_value(row[form.key][0], lang), "header")]
        for key, width in widths.items():
            values = [Slot(_value(cell, lang)) for cell in row.get(key, ())]
            slots += values + [Slot()] * (width - len(values))
        yield slots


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
    columns = [Slot(c if c in table.variables else lang.say(term(c)), "header") for c in table.columns]
    rows = [methods, [Slot(None, "header"), *columns * len(table.slots)]]
    for at, key in enumerate(table.rows):
        if block:
            cells = [Slot(_value(s.rows[at].cells[c], lang)) for s in block.series for c in table.columns]
        else:
            cells = [Slot()] * len(columns) * len(table.slots)
        rows.append([Slot(key, "header"), *cells])
    return rows
