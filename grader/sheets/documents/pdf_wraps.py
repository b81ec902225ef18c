"""Put a row of a table together again where no rules show that its cells run over several lines."""

import re
from collections.abc import Sequence

from grader.sheets.documents.pdf_boxes import Box, Line, unwrapped
from grader.sheets.labels import is_term

OVERLAP, CLOSE = 0.2, 0.6  # of a line's height


def whole_rows(lines: Sequence[Line]) -> list[Line]:
    """A short cell is set level with the middle of a tall one, so its line lies half over its neighbours."""
    rows: list[Line] = []
    for line in lines:
        above, height = rows[-1] if rows else None, line.bottom - line.top
        boxes = _joined(above, line) if above and line.top - above.bottom < CLOSE * height else None
        is_level = above and line.top < above.bottom - OVERLAP * height
        if above and boxes and (is_level or len(boxes) < len(above.boxes) + len(line.boxes)):
            rows[-1] = Line(boxes, above.top, max(above.bottom, line.bottom), line.page)
        else:
            rows.append(line)
    return rows


def _joined(above: Line, line: Line) -> list[Box] | None:
    """None if a box of the line stands under one that it does not carry on."""
    boxes = list(above.boxes)
    if any(box.is_ruled for box in (*boxes, *line.boxes)):
        return None
    for box in line.boxes:
        over = [own for own in above.boxes if own.left < box.right and box.left < own.right]
        if len(over) > 1 or (over and not (over[0] in boxes and _carries_on(over[0].text, box.text))):
            return None
        if over:
            boxes.remove(own := over[0])
            box = Box(unwrapped([own.text, box.text]), min(own.left, box.left), max(own.right, box.right))
        boxes.append(box)
    return sorted(boxes, key=lambda box: box.left)


def _carries_on(upper: str, lower: str) -> bool:
    is_cut = re.search(r"[\w)][-−+*/^]$", upper) and re.search(r"\d[-−+*/^]", upper)
    is_words = all(re.search(r"[^\W\d]{3}", text) for text in (upper, lower)) and is_term(f"{upper} {lower}")
    return bool(is_cut) or upper.count("(") > upper.count(")") or is_words
