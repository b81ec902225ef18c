"""Undo the mistakes of printing in a table of iterates, so that the run behind it can be judged."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise

from grader.checks.digits import Written
from grader.checks.tables.columns import Column
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.printing import miscounted, misprinted
from grader.sheets.grid import Cell
from grader.sheets.labels import recognise
from reference.problem import Problem

TESTED_ROWS = 8
MOST_EDITS = 2
_CALLS = re.compile(r"count|eval|fev|call|wywo|вычисл|вызов", re.IGNORECASE)


@dataclass(frozen=True)
class Repair:
    """`changes` has what each column should have been, or None where that is lost. `cells` were at fault."""

    diagnosis: Diagnosis
    changes: Mapping[Column, Column | None]
    cells: Mapping[int, Sequence[Cell]]

    def applied(self, columns: Sequence[Column]) -> list[Column]:
        return [new for column in columns if (new := self.changes.get(column, column))]


def _repair(diagnosis: Diagnosis, changes: Mapping[Column, Column]) -> Repair:
    cells: dict[int, list[Cell]] = {}
    for old, new in changes.items():
        for row, (was, due) in enumerate(zip(old.numbers, new.numbers, strict=True)):
            if was and not (due and was.fits(due.value)):
                cells.setdefault(row, []).append(was.cell)
    return Repair(diagnosis, changes, cells)


def _valued(column: Column, values: Sequence[float | None]) -> Column:
    pairs = zip(column.numbers, values, strict=True)
    return replace(column, numbers=[n if not n or v is None else replace(n, value=v) for n, v in pairs])


def recounted(counter: Column, *, shows_start: bool) -> Repair | None:
    """For a first column that is never raised, raised by twos or starts too high."""
    ks, is_headed = counter.values, recognise(counter.header, ["iterations"])
    if not counter.is_count or _CALLS.search(counter.header) or (counter.header and not is_headed):
        return None
    if len(ks) < 4 or len(ks) < len(counter.cells) or counter.is_geometric:
        return None
    rises = {later - earlier for earlier, later in pairwise(ks)}
    if rises == {0} and ks[0] <= 1:
        return _repair(_miscounted(ks), {counter: _valued(counter, [float(k) for k in range(len(ks))])})
    is_even = min(rises) > 0 and not any(k % 2 for k in ks)
    # A search that lists only its moves may skip evenly for a few rows.
    if (is_even and rises == {2}) or (len(ks) > 5 and (is_even or rises == {2})):
        return _repair(_miscounted(ks), {counter: _valued(counter, [k // 2 for k in ks])})
    if ks[0] > 1 if shows_start else ks[0] > 2 and rises == {1}:
        shifted = diagnosed(Mistake.WRONG_COUNTER, tr("The counter starts too high."))
        return _repair(shifted, {counter: _valued(counter, [k - ks[0] + (not shows_start) for k in ks])})
    return None


def _miscounted(ks: Sequence[float]) -> Diagnosis:
    return miscounted(ks) or diagnosed(Mistake.WRONG_COUNTER)


@dataclass(frozen=True)
class Printed:
    """A table's points and values. These have to agree whatever the method did."""

    problem: Problem
    points: Sequence[Column]
    others: Sequence[Column]

    @cached_property
    def f(self) -> Column | None:
        return next((column for column in self.others if column.is_f), None)

    def _due(self, x: Sequence[Written | None]) -> tuple[float, float] | None:
        """f at a written point, and how far the point's digits leave it open."""
        cells = [cell for cell in x if cell]
        if len(cells) < len(x):
            return None
        point = [cell.value for cell in cells]
        slopes = self.problem.f.gradient(*point)
        return self.problem.f(*point), sum(abs(g) * c.tolerance for g, c in zip(slopes, cells, strict=True))

    def _agrees(self, x: Sequence[Written | None], value: Written | None) -> bool:
        due, signs = self._due(x), (1, -1) if self.problem.maximize else (1,)
        return bool(due and value and any(value.fits(sign * due[0], due[1]) for sign in signs))

    def _x(self, row: int) -> list[Written | None]:
        return [column.numbers[row] for column in self.points]

    def has_value_of(self, row: int, point: Sequence[float]) -> bool:
        """Whether the row's f is that of this point, to the digits of its own."""
        x = [cell and replace(cell, value=value) for cell, value in zip(self._x(row), point, strict=True)]
        return bool(self.f and self._agrees(x, self.f.numbers[row]))

    @cached_property
    def clashes(self) -> list[int]:
        """The rows whose f is not that of their point."""
        values = enumerate(self.f.numbers if self.f else ())
        return [row for row, value in values if not self._agrees(self._x(row), value)]

    @property
    def shows_start(self) -> bool:
        pairs = zip(self._x(0), self.problem.start or (), strict=False)
        return bool(self.problem.start) and all(cell and cell.fits(value) for cell, value in pairs)

    @property
    def repeats_first_value(self) -> bool:
        """A row may show f from before its step, but then the first row does not show its own."""
        first = self.f.numbers[:2] if self.f and 0 not in self.clashes else ()
        return 1 in self.clashes and len({number and number.value for number in first}) == 1

    @property
    def is_sound(self) -> bool:
        """But for a slip."""
        return len(self.clashes) <= (len(self.points[0].cells) > 3)

    def _after(self, repair: Repair) -> "Printed":
        return Printed(self.problem, repair.applied(self.points), repair.applied(self.others))

    def repairs(self) -> list[Repair]:
        """Of whole columns. The likelier come first."""
        found = [
            (repair, after)
            for repair in self._rearrangements()
            if (after := self._after(repair)).is_sound
            and (after.shows_start > self.shows_start or not self.is_sound)
        ]
        found.sort(key=lambda pair: not pair[1].shows_start)
        return [repair for repair, _ in found] or list(self._misprinted_values())

    def _rearrangements(self) -> Iterator[Repair]:
        for column in self.points:
            negated = _valued(column, [-number.value if number else None for number in column.numbers])
            yield _repair(diagnosed(Mistake.SIGN_FLIPPED), {column: negated})
        known = [*self.points, *([self.f] if self.f else [])]
        for a, b in combinations([*known, *(c for c in self.others[:12] if c not in known)], 2):
            if a in known:
                changes = {a: replace(b, header=a.header), b: replace(a, header=b.header)}
                yield _repair(diagnosed(Mistake.COLUMNS_SWAPPED), changes)

    def _misprinted_values(self) -> Iterator[Repair]:
        if not self.f or self.is_sound:
            return
        f, dues = self.f, [self._due(self._x(row)) for row in range(len(self.f.cells))]
        values = [due and due[0] for due in dues]
        others = [
            [n.value if n else None for n in c.numbers] for c in (*self.points, *self.others) if c is not f
        ]
        slacks = [max(due[1] for due in pair if due) if any(pair) else 0 for pair in pairwise([None, *dues])]
        cells = [n and replace(n, tolerance=n.tolerance + s) for n, s in zip(f.numbers, slacks, strict=True)]
        for slip in range(-1, TESTED_ROWS if len(cells) > 4 else 0):
            # A slip in a point spoils its own row, and the next one where f lags.
            kept = [None if slip >= 0 and row - slip in (0, 1) else c for row, c in enumerate(cells)]
            if diagnosis := misprinted({f: kept[:TESTED_ROWS]}, {f: values}, others).get(f):
                yield Repair(diagnosis, {f: None}, {row: [f.cells[row]] for row in self.clashes})
                return

    def repeated_coordinate(self) -> Diagnosis | None:
        """A run may keep to the diagonal, so the start or the values have to say that this one does not."""
        for (i, a), (j, b) in combinations(enumerate(self.points), 2):
            same = sum(one == other for one, other in zip(a.values, b.values, strict=False))
            if same >= max(len(a.cells) - 1, 3) and self._leaves_diagonal(i, j):
                return diagnosed(Mistake.WRONG_VARIABLE_LOGGED, tr("One coordinate is written twice."))
        return None

    def _leaves_diagonal(self, i: int, j: int) -> bool:
        start, first = self.problem.start, self.points[i].numbers[0]
        if start and first and first.fits(start[i]) != first.fits(start[j]):
            return not self.is_sound or not self.f
        # Under the heading f, a penalty's table may show the penalised value.
        slopes = self.problem.f.gradient(*(column.values[-1] for column in self.points))
        return not self.is_sound and not (self.problem.is_constrained and math.isclose(slopes[i], slopes[j]))

    def retyped(self) -> list[Repair]:
        """Where one row's f is not that of its point, the slips in the point that would explain it."""
        if not self.f or len(self.clashes) != 1 or not self.is_sound:
            return []
        row, found = self.clashes[0], []
        value = self.f.numbers[row]
        for at, column in enumerate(self.points):
            number, options = column.numbers[row], []
            for meant in _meant(number) if number and value else ():
                x = [meant if i == at else own for i, own in enumerate(self._x(row))]
                if self._agrees(x, value) and value and (due := self._due(x)):
                    options.append((abs(abs(due[0]) - abs(value.value)), meant))
            for _, meant in sorted(options, key=lambda option: option[0])[:MOST_EDITS]:
                numbers = [meant if r == row else own for r, own in enumerate(column.numbers)]
                found.append(
                    _repair(diagnosed(Mistake.SLIP_IN_ONE_CELL), {column: replace(column, numbers=numbers)})
                )
        return found


def _meant(number: Written) -> Iterator[Written]:
    """With the other sign, one digit changed, or two neighbours exchanged."""
    text = f"{number.value:.15g}".partition("e")
    digits = text[0] + ("" if "." in text[0] else ".") + "00"
    edits = [digits[1:] if digits.startswith("-") else f"-{digits}"]
    for at, digit in enumerate(digits[:10]):
        if digit.isdigit():
            edits += [f"{digits[:at]}{other}{digits[at + 1 :]}" for other in range(10)]
        if len(pair := digits[at : at + 2]) == 2 and pair.isdigit():
            edits.append(digits[:at] + pair[::-1] + digits[at + 2 :])
    values = dict.fromkeys(float(edit + text[1] + text[2]) for edit in edits)
    return (replace(number, value=value) for value in values if not number.fits(value))
