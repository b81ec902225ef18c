"""Pair written rows with computed ones, where their order is free."""

from collections.abc import Callable


def paired(written: int, computed: int, cost: Callable[[int, int], float]) -> dict[int, int]:
    """The closest pairs first, and of equals those that keep their place."""
    pairs = {at: at for at in range(min(written, computed)) if cost(at, at) <= 0}
    rows, others = ([at for at in range(count) if at not in pairs] for count in (written, computed))
    taken = set(pairs)
    for _, _, row, other in sorted((cost(a, b), abs(a - b), a, b) for a in rows for b in others):
        if row not in pairs and other not in taken:
            pairs[row] = other
            taken.add(other)
    return pairs
