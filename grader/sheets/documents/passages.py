"""What every kind of document is read into: its paragraphs and tables, in order."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from grader import limits
from grader.sheets.numbers import parse_number

# Around raised text, until a whole cell or paragraph is known.
RAISED, LOWERED_AGAIN = "\ue000", "\ue001"
# Within a matrix, until it is known whether it stands alone.
NEXT_COLUMN, NEXT_ROW = "\ue002", "\ue003"


@dataclass(frozen=True)
class Place:
    """`part` is such as "page 2, table 1". With a `row`, its cells have letters and numbers."""

    part: str
    row: int | None = None


@dataclass(frozen=True)
class Paragraph:
    text: str
    place: Place


@dataclass(frozen=True)
class Row:
    texts: Sequence[str]
    place: Place


@dataclass(frozen=True)
class Table:
    rows: Sequence[Row]
    opens_page: bool = False


@dataclass(frozen=True)
class Listing:
    """A program's output, where spaces and empty lines count."""

    lines: Sequence[Paragraph]


@dataclass(frozen=True)
class Picture:
    """Or anything else whose content cannot be read."""


@dataclass(frozen=True)
class Garbled:
    """A table whose rows or columns could not be made out for sure."""


Passage = Paragraph | Table | Listing | Picture | Garbled


@dataclass(frozen=True)
class Span:
    """A cell that may cover others."""

    text: str
    columns: int = 1
    rows: int = 1


class Oversized(Exception):
    """A table past the limit of cells."""


def numbered(lines: Iterable[str], part: str = "") -> list[Paragraph]:
    return [Paragraph(line, Place(part, at)) for at, line in enumerate(lines)]


def table_of(rows: Iterable[Sequence[str]], part: str) -> Table:
    return Table([Row(texts, Place(part, at)) for at, texts in enumerate(rows)])


def unmerged(rows: Iterable[Iterable[Span]]) -> Iterator[list[str]]:
    """For formats that leave the covered cells out. A number merged down a column stands in each row."""
    covered: dict[int, tuple[int, str]] = {}
    size = 0
    for r, row in enumerate(rows):
        texts: list[str] = []
        for span in (*row, Span("", 0)):
            while covered.get(len(texts), (-1, ""))[0] >= r:
                texts.append(covered[len(texts)][1])
            if (size := size + span.columns) > limits.SHEET_CELLS:
                raise Oversized
            for offset in range(span.columns):
                text = "" if offset else span.text
                covered[len(texts)] = r + span.rows - 1, carried_down(text)
                texts.append(text)
        yield texts


def carried_down(text: str) -> str:
    return text if parse_number(text) else ""


def raised(text: str) -> str:
    return f"{RAISED}{text}{LOWERED_AGAIN}"


def with_powers(text: str) -> str:
    """Raised text as it is typed. A star, a prime or a T needs no caret."""

    def typed(match: re.Match[str]) -> str:
        power = match[1].strip()
        return power if re.fullmatch(r"[*∗'′″T]*", power) else "^" + bracketed(power)

    merged = text.replace(LOWERED_AGAIN + RAISED, "")
    return re.sub(f"[{RAISED}{LOWERED_AGAIN}]", "", re.sub(f"{RAISED}(.*?){LOWERED_AGAIN}", typed, merged))


def bracketed(text: str) -> str:
    return text if re.fullmatch(r"[-−–+]?[\w.,]+|\([^()]*\)", text) else f"({text})"
