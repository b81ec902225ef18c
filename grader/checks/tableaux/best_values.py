"""The knapsack's table of best values, each item's line judged from the student's own line before it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from grader.checks.exact import agrees, fraction_of, numbers
from grader.checks.tables.columns import PRECISION
from grader.checks.tables.marks import ExactMarks, Miss, by_row, right_row, stopping, wrong
from grader.language import tr
from grader.sheets.blocks import Block
from grader.sheets.grid import Cell
from grader.sheets.numbers import parse_number
from reference.integer.knapsack import Knapsack, with_item
from reference.linear.program import ZERO, Row

Line = Sequence[Cell]
# From the line before, an item's weight and its value.
Recurrence = Callable[[Row, int, Fraction], Row]


@dataclass(frozen=True)
class BestValues:
    """The items may be taken up in any order."""

    knapsack: Knapsack
    recurrence: Recurrence = with_item

    def marks(self, table: Block) -> ExactMarks | None:
        """None unless the capacities 0, 1, 2, … run along one edge of the table."""
        if any(weight % 1 for weight in self.knapsack.weights):
            return None
        found = (self._judged(table, own) for lines in self._lines(table) for own in (lines, lines[::-1]))
        return min(
            filter(None, found),
            key=lambda marks: sum(len(f.outcome.marked) for f in marks.findings),
            default=None,
        )

    def _lines(self, table: Block) -> Iterator[list[Line]]:
        capacities = list(range(int(self.knapsack.capacity) + 1))
        columns = [own for own in zip(*table.rows, strict=True) if any(cell.text for cell in own)]
        size = len(capacities)
        if columns and [cell.number and cell.number.value for cell in columns[0][-size:]] == capacities:
            yield [column[-size:] for column in columns[1:]]
        for heading, rows in ((table.header, table.rows), ([c.text for c in table.rows[0]], table.rows[1:])):
            if [(number := parse_number(text)) and number.value for text in heading[-size:]] == capacities:
                yield [row[-size:] for row in rows]

    def _judged(self, table: Block, lines: Sequence[Line]) -> ExactMarks | None:
        sack, lines = (
            self.knapsack,
            [line for line in lines if any(c.number and c.number.value for c in line)],
        )
        waiting = [j for j, weight in enumerate(sack.weights) if weight <= sack.capacity and sack.values[j]]
        is_readable = all(cell.number for line in lines for cell in line)
        # A table of the best value at exactly each weight is another way to work it out.
        if not (is_readable and 0 < len(lines) <= len(waiting) and fraction_of(lines[0][-1])):
            return None
        true = own = (ZERO,) * len(lines[0])
        misses, inexact, is_misjudged = [], set(), False
        for line in lines:
            item = min(waiting, key=lambda j: len(self._misses(line, j, true, own)))
            waiting.remove(item)
            misses += self._misses(line, item, true, own)
            is_misjudged |= self._has_lesser_choice(line, item, own)
            inexact |= {miss.cell for miss in self._misses(line, item, true)}
            true, own = self._next(true, item), tuple(map(fraction_of, line))
        by_place = {n: [m for m in misses if m.cell in row] for n, row in enumerate(table.rows)}
        outcomes = (
            wrong(tr("The marked cells are not what the item before gives."), by_place[n])
            if by_place[n]
            else right_row(row[0], follows=not inexact.isdisjoint(row))
            for n, row in enumerate(table.rows)
        )
        early = [stopping(table, is_early=True)] if waiting else []
        # What is carried on is no misprint, and it shows in the same rows as the wrong cell.
        misprints = by_place if inexact <= {miss.cell for miss in misses} and not is_misjudged else {}
        return ExactMarks([*by_row(outcomes), *early], [table], misses=misprints, values=[float(own[-1])])

    def _has_lesser_choice(self, line: Line, item: int, before: Row) -> bool:
        """Whether a cell holds the worse of taking the item and leaving it, which is no misprint."""
        weight, value = int(self.knapsack.weights[item]), self.knapsack.values[item]
        choices = ((left, rest + value) for left, rest in zip(before[weight:], before, strict=False))
        return any(
            fraction_of(c) == min(own) < max(own) for c, own in zip(line[weight:], choices, strict=True)
        )

    def _next(self, before: Row, item: int) -> Row:
        return self.recurrence(before, int(self.knapsack.weights[item]), self.knapsack.values[item])

    def _misses(self, line: Line, item: int, *before: Row) -> list[Miss]:
        cells = zip(line, numbers(line, PRECISION), *(self._next(own, item) for own in before), strict=True)
        return [Miss(cell, due[0]) for cell, number, *due in cells if not any(agrees(number, v) for v in due)]
