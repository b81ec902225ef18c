"""Where a row of a table may have been repeated or left out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from grader.checks.stepwise.columns import Numbers, Role


@dataclass(frozen=True)
class Shift:
    """From `row` on, these columns are `by` steps out: a row was repeated (−1) or left out (+1)."""

    row: int
    columns: frozenset[int]
    by: int

    def applied(self, steps: Sequence[int]) -> list[int]:
        return [step + self.by * (row >= self.row) for row, step in enumerate(steps)]


def _shift_at(row: int, columns: frozenset[int], table: Sequence[Numbers]) -> Shift:
    pairs = [table[c].column.cells[row - 1 : row + 1] for c in columns if table[c].heading != "ratio"]
    repeats = sum(len(pair) == 2 and pair[0].text == pair[1].text for pair in pairs)
    return Shift(row, columns, -1 if repeats >= max(len(pairs) - (len(pairs) > 2), 1) else 1)


def early_shifts(table: Sequence[Numbers], rows: int) -> list[Shift]:
    columns = frozenset(at for at, column in enumerate(table) if not column.is_counter)
    return [_shift_at(row, columns, table) for row in range(1, min(len(table[0].cells), rows))]


def shifts_near(
    faulty_rows: Sequence[int], roles: Mapping[int, Role], table: Sequence[Numbers]
) -> Iterator[Shift]:
    """One repeated or missing row is one slip, not a fault in every row after it."""
    of_interval = frozenset(
        column
        for column, role in roles.items()
        if role.quantity.group == "ends" or {"width", "ratio"} & set(role.quantity.headings)
    )
    rows = {row + near for row in faulty_rows[:3] for near in (0, 1)}
    for row in sorted(rows & set(range(1, len(table[0].cells)))):
        for columns in dict.fromkeys(filter(None, (frozenset(roles), of_interval))):
            yield _shift_at(row, columns, table)
