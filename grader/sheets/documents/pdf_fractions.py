"""Turn a fraction that is set with a bar into one piece of text."""

from collections.abc import Sequence
from statistics import median
from typing import Any

from grader.sheets.documents.passages import bracketed

Char = dict[str, Any]
THIN = 2.5  # points; a filled rectangle so thin is a rule
WIDEST, OVERHANG = 120, 3  # points. A table's rule goes on through the cell's padding
MOST_BARS = 3_000
_SIDES = (("x0", "x1"), ("top", "bottom"))


def with_fractions(chars: Sequence[Char], rules: Sequence[Char]) -> list[Char]:
    bars = [rule for rule in rules if rule["height"] < THIN < rule["width"] < WIDEST]
    taken: set[int] = set()
    fractions = []
    size = median(char["size"] for char in chars) if chars else 0
    for bar in bars if len(bars) <= MOST_BARS else ():
        parts = _above_and_below(bar, chars)
        texts = ["".join(char["text"] for char in part).strip() for part in parts]
        if not all(texts) or bar["width"] - max(own[-1]["x1"] - own[0]["x0"] for own in parts) > OVERHANG:
            continue
        if any(_touch(bar, rule) for rule in rules if rule is not bar):  # a part of a table's grid
            continue
        taken.update(id(char) for part in parts for char in part)
        level = middle(bar)
        before = (
            c for c in chars if -1 < bar["x0"] - c["x1"] < OVERHANG and abs(middle(c) - level) < size / 3
        )
        text = " " * any(char["text"].isdigit() for char in before) + "/".join(map(bracketed, texts))
        box = {"x0": bar["x0"] - 1, "x1": bar["x1"] + 1, "top": level - size / 2, "bottom": level + size / 2}
        fractions.append({"text": text, "size": size, **box})
    return [*(char for char in chars if id(char) not in taken), *fractions]


def _above_and_below(bar: Char, chars: Sequence[Char]) -> list[list[Char]]:
    level, left, right = middle(bar), bar["x0"] - 1, bar["x1"] + 1
    near = [c for c in chars if left < c["x0"] and c["x1"] < right and abs(middle(c) - level) < c["size"]]
    near.sort(key=lambda char: char["x0"])
    return [[char for char in near if (middle(char) < level) is is_above] for is_above in (True, False)]


def _touch(a: Char, b: Char) -> bool:
    """A shaded cell lies under a bar without touching it."""
    is_rule = min(b["width"], b["height"]) < THIN
    return bool(is_rule and all(a[low] - 1 < b[high] and b[low] < a[high] + 1 for low, high in _SIDES))


def middle(char: Char) -> float:
    return float(char["top"] + char["bottom"]) / 2
