"""Put the boxes of a table's lines into columns, by where they stand."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import median

from grader.sheets.documents.pdf_boxes import Box, Line
from grader.sheets.labels import is_term
from grader.sheets.numbers import parse_number

Extent = tuple[float, float]
OFF_CENTRE = 0.3  # of the distance between columns
SHORTEST_PHRASE = 4  # letters; a shorter heading is a symbol, over one column


def in_columns(lines: Sequence[Line]) -> list[list[str]]:
    """Numbers and ruled cells show the columns. Words that stand over none of them may add one."""
    table = [line for line in lines if not _is_labelled(line)]
    columns = _narrowest(
        box for line in table for box in line.boxes if box.is_ruled or parse_number(box.text)
    )
    full = max((line.boxes for line in table if _has_numbers(line.boxes)), key=len, default=[])
    is_loose = bool(full) and not any(box.is_ruled for line in table for box in line.boxes)
    if is_loose and sum(len(line.boxes) == len(full) for line in table) > 1 and len(columns) > len(full):
        columns = [(box.left, box.right) for box in full]  # tabs have pushed some entries aside
    for line in sorted(table, key=lambda line: -len(line.boxes)):
        if _in_order(line.boxes, columns) and not _has_numbers(line.boxes):
            break  # a header that names every column shows that there are no more
        if not _in_order(line.boxes, columns):
            places = zip(line.boxes, _places(line.boxes, columns), strict=True)
            columns = sorted([*columns, *((box.left, box.right) for box, at in places if at is None)])
    return [
        [box.text for box in line.boxes]
        if _is_labelled(line)
        else _in_order(line.boxes, columns) or _row(line.boxes, columns)
        for line in lines
    ]


def _has_numbers(boxes: Sequence[Box]) -> bool:
    return any(parse_number(box.text) for box in boxes)


def _is_labelled(line: Line) -> bool:
    """A label with its values has no gaps, whatever the columns around it."""
    label, *values = line.boxes
    is_plain = not any(box.is_ruled for box in line.boxes) and all(parse_number(box.text) for box in values)
    return is_plain and 0 < len(values) < 9 and len(label.text) > SHORTEST_PHRASE and is_term(label.text)


def _in_order(boxes: Sequence[Box], columns: Sequence[Extent]) -> list[str] | None:
    """One for each column, or for all but the first, where they do not stand over their columns."""
    firsts = {under[0] for box in boxes if (under := _under(box, columns))}
    if len(firsts) == len(boxes) or any(box.is_ruled for box in boxes):
        return None
    lacks_first = len(boxes) == len(columns) - 1 and boxes[0].left > columns[0][1] and not _has_numbers(boxes)
    # A row with a label before it may be as long as the others, but it is not one of them.
    is_like = parse_number(boxes[0].text) or not _has_numbers(boxes)
    is_whole = len(boxes) == len(columns) and is_like
    return [*[""] * lacks_first, *(box.text for box in boxes)] if lacks_first or is_whole else None


def _narrowest(boxes: Iterable[Box]) -> list[Extent]:
    """A box that lies over several columns is merged, and joins none of them."""
    columns: list[Extent] = []
    for box in sorted(boxes, key=lambda box: box.right - box.left):
        under = _under(box, columns)
        if not under:
            columns.append((box.left, box.right))
        elif len(under) == 1 and not box.is_ruled:
            left, right = columns[under[0]]
            columns[under[0]] = min(left, box.left), max(right, box.right)
    return sorted(columns)


def _under(box: Box, columns: Sequence[Extent]) -> list[int]:
    return [at for at, (left, right) in enumerate(columns) if box.left < right and left < box.right]


def _places(boxes: Sequence[Box], columns: Sequence[Extent]) -> list[int | None]:
    """Words are set flush left over numbers set flush right, unless a wide gap shows an empty column."""
    places: list[int | None] = [None] * len(boxes)
    end, gaps = len(columns), [b[0] - a[1] for a, b in pairwise(columns)]
    for n, box in reversed(list(enumerate(boxes))):
        free = [at for at in _under(box, columns) if at < end]
        after = [at for at in range(end) if columns[at][0] >= box.right][:1]
        free = free or [at for at in after if not at or gaps[at - 1] <= 2 * median(gaps)]
        if free:
            places[n] = end = free[0]
    return places


def _row(boxes: Sequence[Box], columns: Sequence[Extent]) -> list[str]:
    texts, places = [""] * len(columns), _places(boxes, columns)
    is_header = not _has_numbers(boxes)
    first = 0
    for n, (box, at) in enumerate(zip(boxes, places, strict=True)):
        if at is None:
            at = min(sum(right <= box.left for _, right in columns), len(columns) - 1)
        elif is_header and not box.is_ruled and re.search(rf"[^\W\d]{{{SHORTEST_PHRASE}}}", box.text):
            end = next((later for later in places[n + 1 :] if later is not None), len(columns))
            at, first = _span(box, columns, range(min(first, at), at + 1), range(at, end))
        texts[at] = f"{texts[at]} {box.text}".strip()
        first = max(first, at + 1)
    return texts


def _span(box: Box, columns: Sequence[Extent], starts: range, ends: range) -> tuple[int, int]:
    """The widest run of free columns that a heading is centred over."""
    pitch = (columns[-1][1] - columns[0][0]) / len(columns)
    for start in starts[:-1]:
        for end in reversed(ends):
            if abs(columns[start][0] + columns[end][1] - box.left - box.right) / 2 < OFF_CENTRE * pitch:
                return start, end + 1
    return starts[-1], starts[-1] + 1
