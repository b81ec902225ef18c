"""The text of a PDF's page as lines of boxes: the cells of ruled tables, and runs of words elsewhere."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from grader.sheets.documents.passages import raised, with_powers
from grader.sheets.documents.pdf_fractions import THIN, Char, middle, with_fractions
from grader.sheets.numbers import parse_number

# In heights of the font.
SAME_LINE, WORD_GAP, CELL_GAP, LOOSEST_TEXT, SMALL, OFF_THE_LINE = 0.55, 0.15, 0.75, 1.5, 0.92, 0.08
MOST_RULES = 6_000  # more are a plot's


@dataclass(frozen=True)
class Box:
    text: str
    left: float
    right: float
    is_ruled: bool = False


@dataclass
class Line:
    boxes: list[Box]
    top: float
    bottom: float
    page: int

    @property
    def text(self) -> str:
        return " ".join(box.text for box in self.boxes if box.text)


def lines_of(page: Any) -> list[Line]:
    chars = with_fractions([char for char in page.chars if char["upright"]], [*page.lines, *page.rects])
    lines, taken = [], set[int]()
    for cells, top, bottom in _ruled_rows(page):
        band = [char for char in chars if top <= middle(char) < max(cell[3] for cell in cells)]
        inside = [[char for char in band if _is_inside(char, cell)] for cell in cells]
        rows = list(map(_rows, inside))
        texts = [list(map(_text, own)) for own in rows]
        # A rule may be missing between two cells.
        is_parted = any(
            gap > 1.5 * CELL_GAP for own in rows if len(own) == 1 for _, gap, _ in _words(own[0])[1:]
        )
        if any(texts) and not is_parted and not _holds_several_rows(texts):
            taken.update(id(char) for own in inside for char in own)
            boxes = [Box(unwrapped(t), c[0] + 1, c[2] - 1, True) for t, c in zip(texts, cells, strict=True)]
            lines.append(Line(boxes, top, bottom, page.page_number))
    ruled, has_spaces = list(lines), any(char["text"] == " " for char in chars)
    for row in _rows([char for char in chars if id(char) not in taken]):
        tallest, boxes = max(row, key=lambda char: char["size"]), _boxes(row, has_spaces)
        if beside := next((line for line in ruled if line.top <= middle(tallest) < line.bottom), None):
            beside.boxes = sorted([*beside.boxes, *boxes], key=lambda box: box.left)
        else:
            lines.append(Line(boxes, tallest["top"], tallest["bottom"], page.page_number))
    # A plot beside a table has numbers at a few of its rows.
    ticks = [own for own in ruled if any(not box.is_ruled and parse_number(box.text) for box in own.boxes)]
    for own in ticks if 2 * len(ticks) < len(ruled) else ():
        own.boxes = [box for box in own.boxes if box.is_ruled or not parse_number(box.text)]
    return sorted(lines, key=lambda line: line.top)


def _ruled_rows(page: Any) -> Iterator[tuple[list[Any], float, float]]:
    def is_rule(part: dict[str, Any]) -> bool:
        is_thin = min(part["width"], part["height"]) < THIN
        return part["object_type"] in ("line", "rect") and bool(is_thin or part.get("stroke"))

    rules = page.filter(is_rule)
    rows: dict[tuple[int, int], list[Any]] = {}
    for table in rules.find_tables() if len(rules.edges) <= MOST_RULES else ():
        for row in table.rows if len(table.columns) > 1 else ():
            cells = [cell for cell in row.cells if cell]
            rows.setdefault((round(cells[0][1]), round(min(cell[3] for cell in cells))), []).extend(cells)
    yield from ((sorted(cells), top, bottom) for (top, bottom), cells in rows.items())


def _is_inside(char: Char, cell: Sequence[float]) -> bool:
    return bool(cell[0] <= (char["x0"] + char["x1"]) / 2 < cell[2] and cell[1] <= middle(char) < cell[3])


def _holds_several_rows(cells: Sequence[Sequence[str]]) -> bool:
    """A table may have no rules between its rows. But a narrow cell also breaks a long number in two."""
    stacks = [texts for texts in cells if len(texts) > 1 and all(map(parse_number, texts))]
    is_even = len(stacks) > 1 and len({len(texts) for texts in cells if texts}) == 1
    return is_even or any(not parse_number("".join(texts)) for texts in stacks)


def unwrapped(lines: Sequence[str]) -> str:
    """A number or a formula is broken anywhere, and words only at a space."""
    text = ""
    for line in lines:
        is_word = re.search(r"[^\W\d]{2}[.,]?$|[;,:]$", text) and not parse_number(text + line)
        text += " " * bool(is_word or (text and re.match(r"[^\W\d]{3}(?!\w*\()", line))) + line
    return text


def _rows(chars: Sequence[Char]) -> list[list[Char]]:
    """Line by line. Larger letters set the lines, and smaller ones join the nearest."""
    rows: list[tuple[float, float, list[Char]]] = []

    def level(char: Char) -> tuple[float, float]:
        return -round(char["size"], 1), round(middle(char), 1)

    for (size, height), group in groupby(sorted(chars, key=level), level):
        near = min(rows, key=lambda row: abs(row[0] - height), default=None)
        if near and abs(near[0] - height) < SAME_LINE * near[1]:
            near[2].extend(group)
        else:
            rows.append((height, -size, list(group)))
    ordered = (sorted(row[2], key=lambda char: char["x0"]) for row in sorted(rows, key=lambda row: row[0]))
    return [row for row in ordered if any(char["text"].strip() for char in row)]


def _words(row: Sequence[Char]) -> list[tuple[list[Char], float, bool]]:
    """Each with the gap before it, in heights of the font, and whether that holds a space."""
    words: list[tuple[list[Char], float, bool]] = []
    size, end, is_spaced = max(char["size"] for char in row) or 1, 0.0, False
    for char in row:
        if not char["text"].strip():
            is_spaced = True
            continue
        gap = (char["x0"] - end) / size
        if not words or is_spaced or gap > WORD_GAP:
            words.append(([], gap, is_spaced))
        words[-1][0].append(char)
        end, is_spaced = max(end, char["x1"]), False
    return words


def _boxes(row: Sequence[Char], has_spaces: bool) -> list[Box]:
    """Justified text has wide gaps too, but all alike."""
    words = _words(row)
    gaps = [gap for _, gap, _ in words[1:]]
    texts = [_text(chars) for chars, _, _ in words]
    numbers = [bool(parse_number(text)) for text in texts]
    is_text = (
        len(gaps) > 3 and max(gaps) < min(min(gaps) * 1.6, LOOSEST_TEXT) and 2 * sum(numbers) < len(gaps)
    )
    is_numbers = all(numbers) and not parse_number(" ".join(texts))
    groups: list[list[Char]] = []
    for at, (chars, gap, is_spaced) in enumerate(words):
        is_abutting = has_spaces and not is_spaced and numbers[at - 1]
        if not at or (not is_text and (gap > CELL_GAP or is_numbers or is_abutting)):
            groups.append([])
        groups[-1] += chars
    return [Box(_text(chars), chars[0]["x0"], max(char["x1"] for char in chars)) for chars in groups]


def _text(row: Sequence[Char]) -> str:
    tallest = max(row, key=lambda char: char["size"])

    def height(char: Char) -> int:
        rise = (tallest["bottom"] - char["bottom"]) / (tallest["size"] or 1)
        is_small = char["size"] < SMALL * tallest["size"]
        return 0 if not is_small else 1 if rise > 2 * OFF_THE_LINE else -1

    words = []
    for chars, _, _ in _words(row):
        word = ""
        for _, group in groupby(chars, lambda char: bool(height(char))):
            run = list(group)
            high, rest = ("".join(c["text"] for c in run if (height(c) > 0) is up) for up in (True, False))
            word += rest + raised(high)
        words.append(word)
    return with_powers(" ".join(words))
