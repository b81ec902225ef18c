"""A task's blank workbook as a form, and what was typed into it as a sheet."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from grader.language import Language, tr
from grader.sheets.grid import Cell
from grader.sheets.layout import Layout, Slot
from grader.web.refusals import Refusal

NAME = "answers.json"
MOST_ROWS = 2_000


@dataclass(frozen=True)
class Typed:
    """Rows can be added, so each names its origin in the blank form. `values` fill their inputs in order."""

    origins: Sequence[int]
    values: Sequence[str]


@dataclass(frozen=True)
class Box:
    """A cell of the form. `value` is None unless it is an input."""

    slot: Slot
    text: str
    value: str | None
    label: str
    is_marked: bool

    @property
    def is_counter(self) -> bool:
        return isinstance(self.slot.value, int)


@dataclass(frozen=True)
class Part:
    """Rows between two empty ones, each with its origin. `gap` is the origin of the empty row above."""

    gap: int
    rows: Sequence[tuple[int, Sequence[Box]]]

    @property
    def takes_rows(self) -> bool:
        last = self.rows[-1][1]
        return len(last) > 1 and (last[0].value is not None or not last[0].text)

    @property
    def repeats(self) -> bool:
        """As the work of one iteration does, under a line with its number."""
        return any(box.is_counter for box in self.rows[0][1][1:]) and len(self.rows[0][1]) == 2


def _is_input(slot: Slot) -> bool:
    return slot.role == "answer" or isinstance(slot.value, int)


def blank(form: Layout, identity: int) -> Typed:
    slots = (slot for row in form[identity:] for slot in row if _is_input(slot))
    values = [str(slot.value) if isinstance(slot.value, int) else "" for slot in slots]
    return Typed(range(identity, len(form)), values)


def filled(form: Layout, identity: int, typed: Typed) -> Layout:
    origins, values = typed.origins, iter(typed.values)
    is_known = len(origins) <= MOST_ROWS and all(identity <= at < len(form) for at in origins)
    if not is_known or sum(_is_input(slot) for at in origins for slot in form[at]) != len(typed.values):
        raise Refusal(400, tr("The form does not fit this task any more. Open the task again."))

    def cell(slot: Slot) -> Slot:
        if not _is_input(slot):
            return slot
        return replace(slot, value=next(values).strip() or (slot.value if slot.choices else None))

    return [*form[:identity], *(list(map(cell, form[at])) for at in origins)]


def parts(
    form: Layout, identity: int, typed: Typed, marked: Collection[str], lang: Language
) -> Iterator[Part]:
    values, above = iter(typed.values), dict[int, str]()

    def boxes(row: int, slots: Sequence[Slot]) -> Iterator[Box]:
        column, opening = 0, ""
        for slot in slots:
            text = "" if slot.value is None else lang.say(slot.value)
            opening = text if column == 0 else opening
            value = next(values) if _is_input(slot) else None
            cell = Cell("", row, column, f"{NAME}, ")
            words = (opening or above.get(0), column and above.get(column), cell.address.split()[-1])
            yield Box(slot, text, value, ", ".join(map(str, filter(None, words))), cell.address in marked)
            if text and slot.role != "answer" and (column == 0 or slots[0].role == "header"):
                above.update(dict.fromkeys(range(column, column + slot.width), text))
            column += slot.width

    gap = identity
    for is_filled, run in groupby(enumerate(typed.origins, identity), lambda pair: bool(form[pair[1]])):
        rows = list(run)
        above.clear()
        if is_filled:
            yield Part(gap, [(origin, list(boxes(row, form[origin]))) for row, origin in rows])
        else:
            gap = rows[-1][1]
