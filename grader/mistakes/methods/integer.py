"""The mistakes of cuts, branching and the knapsack, as tests on exact numbers.

They are for work that has already been found faulty: a test does not ask whether its numbers are also right.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from grader.mistakes.catalogue import Mistake
from reference.integer.knapsack import Knapsack
from reference.linear.program import ZERO, Row

TURNED_SIGNS = str.maketrans("<>≤≥⩽⩾", "><≥≤⩾⩽")


def truncated_cuts(source: Row) -> list[Row]:
    """What `fraction-by-truncation` makes of a row, signed as the cut's row in a tableau: −{a}, then −{b}.

    The digits after the point keep their sign or lose it. There is none if that changes nothing.
    """
    parts = [entry - math.trunc(entry) for entry in source]
    cuts = dict.fromkeys([tuple(-part for part in parts), tuple(-abs(part) for part in parts)])
    return [cut for cut in cuts if cut != tuple(-(entry % 1) for entry in source)]


def is_rounded_relaxation(answer: Sequence[Fraction | float], relaxed: Sequence[Fraction]) -> bool:
    """Whether the answer is the fractional optimum rounded by one rule: down, up or to the nearest."""
    rules = (math.floor, math.ceil, round, lambda value: math.floor(value + Fraction(1, 2)))
    is_fractional = any(value % 1 for value in relaxed)
    return is_fractional and any(list(answer) == [rule(value) for value in relaxed] for rule in rules)


def split_mistake(x: Sequence[Fraction], variable: int) -> Mistake:
    """For a split of the node whose optimum is x."""
    return Mistake.WRONG_BRANCHING if x[variable] % 1 else Mistake.BRANCHED_ON_WHOLE_NUMBER


def is_unpruned(bound: Fraction, record: Fraction | None) -> bool:
    """Whether splitting a node is `no-pruning`. Both values are of the minimum, and a tie may be split."""
    return record is not None and bound > record


def columns_with_reuse(knapsack: Knapsack, unit: Fraction) -> list[Row]:
    """The table of `item-reused`: for the first 0, 1, … items, the best value within each count of units."""
    columns = [(ZERO,) * (knapsack.capacity // unit + 1)]
    for value, weight in zip(knapsack.values, knapsack.weights, strict=True):
        columns.append(with_item_reused(columns[-1], int(weight / unit), value))
    return columns


def with_item_reused(before: Row, weight: int, value: Fraction) -> Row:
    """What is left of the room is looked up in the item's own column."""
    best = list(before)
    for room in range(weight, len(best)):
        best[room] = max(best[room], best[room - weight] + value)
    return tuple(best)
