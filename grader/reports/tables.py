"""A table's cells as text, lined up on the decimal mark."""

import re
from dataclasses import dataclass
from fractions import Fraction

from grader.exhibits import Datum, Table
from grader.language import Language

# As in report.css: the text block's width and a digit's, in em, and a table's size of type.
PAGE_EM = 43.5  # less a little, for minus signs and bold type
DIGIT_EM = 0.5
USUAL_SIZE = 0.9


@dataclass(frozen=True)
class SetCell:
    """`digits` and `point` say how much a number lacks on the right against the longest in its column."""

    text: str
    is_number: bool
    marked: bool
    digits: int = 0
    point: bool = False
    is_pivot: bool = False

    @property
    def lack(self) -> float:
        """In widths of a digit. A decimal mark is half as wide."""
        return self.digits + self.point / 2


def text_of(datum: Datum, lang: Language) -> str:
    if isinstance(datum.value, float):
        return lang.number(datum.value, datum.style)
    return "" if datum.value is None else lang.say(datum.value)


def set_rows(table: Table, lang: Language) -> list[list[SetCell]]:
    columns = [_set_column(column, lang) for column in zip(*table.rows, strict=True)]
    return [list(row) for row in zip(*columns, strict=True)]


def scale_of(rows: list[list[SetCell]]) -> float | None:
    """The size of type at which a table of numbers fits the page, if the usual one is too large."""
    columns = list(zip(*rows, strict=True))
    if 2 * sum(column[0].is_number for column in columns) <= len(columns) + 1:
        return None  # words can wrap
    text = sum(max(4, *(len(cell.text) + cell.digits for cell in column)) for column in columns) * DIGIT_EM
    if USUAL_SIZE * (text + 1.2 * len(columns)) <= PAGE_EM:
        return None
    return round(min(USUAL_SIZE, PAGE_EM / (text + 0.7 * len(columns))), 2)


def _set_column(column: tuple[Datum, ...], lang: Language) -> list[SetCell]:
    texts = [text_of(datum, lang) for datum in column]
    is_numeric = any(isinstance(datum.value, int | float | Fraction) for datum in column)
    plain = [re.fullmatch(r"−?\d+(?:[.,](\d+))?", text) if is_numeric else None for text in texts]
    decimals = [len(match[1] or "") if match else None for match in plain]
    most = max((n for n in decimals if n is not None), default=0)
    return [
        SetCell(text, is_numeric, datum.marked, 0 if n is None else most - n, n == 0 < most, datum.is_pivot)
        for text, datum, n in zip(texts, column, decimals, strict=True)
    ]
