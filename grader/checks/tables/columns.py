"""Work out what the columns of a table of points show, and which of their cells are off."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from grader.checks.digits import BY_HAND, HALF_UNIT, Precision, Written, written
from grader.checks.tables.marks import Miss
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr, verbatim
from grader.sheets.blocks import Block
from grader.sheets.grid import Cell
from grader.sheets.labels import plain, recognise
from reference.problem import Problem

# With no assignment to set it: three significant digits, as in work by hand.
PRECISION = Precision(0.005, digits=3)
BY_PROGRAM = 1e-4  # a column finer than this was not worked by hand
JUDGED_ROWS = 60
_SYMBOLS = r"g_?\d?|(?:∇|grad ?)f?(?:\(.{1,4}\))?_?\d?|[d∂]f ?/ ?[d∂]\w+"
_GRADIENT = re.compile(rf"[-−|‖ ]*(?:{_SYMBOLS}|[\w ]*\b(?:gradient|градиент)[\w ]*)[|‖ ]*")

# What a row may show: each quantity's value, and how far the digits of earlier rows leave it open.
Sight = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    cells: Sequence[Cell]
    numbers: Sequence[Written | None]

    @property
    def name(self) -> Text:
        return verbatim(self.header[:40]) if self.header else tr("column {n}", n=self.cells[0].column + 1)

    @property
    def values(self) -> list[float]:
        return [number.value for number in self.numbers if number]

    @property
    def is_count(self) -> bool:
        """Whole numbers that mostly rise, or are headed as a count."""
        if not all(value.is_integer() and value >= 0 for value in self.values):
            return False
        steps = [later - earlier for earlier, later in pairwise(self.values)]
        rises = sum(step < 0 for step in steps) <= len(steps) // 4 and any(step > 0 for step in steps)
        return bool(recognise(self.header, ["iterations", "stage"])) or (rises and not self.is_f)

    @property
    def is_geometric(self) -> bool:
        """Whether its numbers grow by one factor, wherever they grow."""
        levels = list(dict.fromkeys(filter(None, self.values)))
        return len(levels) > 2 and len({round(b / a, 6) for a, b in pairwise(levels)}) == 1

    @property
    def is_f(self) -> bool:
        return bool(recognise(self.header, ["f"]) or re.fullmatch(r"f\s*\(.*\)", self.header))

    @property
    def is_slope(self) -> bool:
        """Whether it is headed as the gradient, a part of it or its norm."""
        return bool(_GRADIENT.fullmatch(self.header.lower()))


def columns_of(block: Block) -> list[Column]:
    found = zip(block.header, zip(*block.rows, strict=True), strict=True)
    return [Column(name, cells, _digits(cells)) for name, cells in found if any(c.number for c in cells)]


def _digits(cells: Sequence[Cell]) -> list[Written | None]:
    """Work by hand gives some numbers a digit more than the rest. A very short one has dropped its zeros."""
    numbers = written(cells, PRECISION)
    finest = max(min(number.tolerance for number in numbers if number), BY_PROGRAM)
    digits = max(min(cell.number.digits, 15) for cell in cells if cell.number)

    def adjusted(number: Written) -> Written:
        own, tolerance = number.cell.number, number.tolerance
        assert own
        if own.digits >= PRECISION.digits and (own.scientific or (own.place == -2 and finest > BY_PROGRAM)):
            tolerance = max(tolerance, HALF_UNIT * 10.0**own.place)
        elif own.digits < PRECISION.digits and own.place > -2 and not own.scientific:
            tolerance = min(tolerance, max(finest, HALF_UNIT * 10.0 ** (own.place + own.digits - digits)))
        return replace(number, tolerance=max(tolerance, BY_HAND * number.cell.by_hand))

    return [number and adjusted(number) for number in numbers]


def coordinates(
    columns: Sequence[Column], problem: Problem, known: Sequence[Sequence[float]]
) -> list[Column]:
    """By their headers, or else the neighbours that hold `known` points, or whose f another column holds."""
    n, headers = len(problem.f.variables), [plain(column.header) for column in columns]
    for names in (problem.f.variables, [f"x{i + 1}" for i in range(n)], "xyz"[:n]):
        if len(names) == n and all(plain(name) in headers for name in names):
            return [columns[headers.index(plain(name))] for name in names]

    def evidence(window: Sequence[Column]) -> float:
        total, others = 0.0, [column for column in columns if column not in window]
        rows = {tuple(c.numbers[row] for c in window): row for row in range(min(len(window[0].cells), 8))}
        points = {
            tuple(c.value for c in cells if c): (cells, row) for cells, row in rows.items() if all(cells)
        }
        for point, (cells, row) in points.items():
            total += any(
                all(c and c.fits(v, 3 * c.tolerance) for c, v in zip(cells, x, strict=True)) for x in known
            )
            slack = sum(
                abs(g) * c.tolerance for g, c in zip(problem.f.gradient(*point), cells, strict=True) if c
            )
            values = (other.numbers[row] for other in others)
            total += any(value and value.value and value.fits(problem.f(*point), slack) for value in values)
        return total - 0.5 * window[0].is_count

    windows = [columns[at : at + n] for at in range(min(len(columns) - n + 1, 40))]
    windows = [
        w for w in windows if not any(c.is_f or recognise(c.header, ["iterations", "error"]) for c in w)
    ]
    best = max(windows, key=evidence, default=[])
    return list(best) if best and evidence(best) > 0 else []


def flat(cells: Mapping[str, Any]) -> dict[str, float]:
    """The numbers among a state's cells, with vectors and matrices parted into their entries."""
    found: dict[str, float] = {}
    for name, cell in cells.items():
        value = cell.tolist() if hasattr(cell, "tolist") else cell
        if isinstance(value, list | tuple):
            found |= flat({f"{name}{'.' * name[-1].isdigit()}{i}": part for i, part in enumerate(value, 1)})
        elif isinstance(value, float | int | Fraction) or getattr(value, "is_Rational", False):
            found[name] = float(value) if abs(value) < 1e300 else float("nan")
    return {name: value for name, value in found.items() if value == value}


def exactly(values: Mapping[str, float]) -> Sight:
    return {name: (value, 0.0) for name, value in values.items()}


def value_names(column: Column) -> Collection[str]:
    """Under the heading f a column can be little else, so numbers that fit nothing are wrong."""
    return ("f", "−f", "penalised", "objective", "bound") if column.is_f else ()


@dataclass(frozen=True)
class Reading:
    """A role is a quantity, and whether it is that of the row before, the row itself or the next."""

    roles: Mapping[Column, tuple[str, int]]
    misses: Mapping[int, list[Miss]]
    unchecked: Sequence[Finding]

    def note(self, points: Sequence[Column], problem: Problem) -> Text:
        roles = [*zip(points, problem.f.variables, strict=False), *((c, r[0]) for c, r in self.roles.items())]
        return tr(
            "Columns read as: {columns}.", columns=tuple(joined(c.name, role, by=" → ") for c, role in roles)
        )

    def doubting(self, column: Column) -> "Reading":
        """With this column left for review."""
        roles = {own: role for own, role in self.roles.items() if own is not column}
        kept = {row: [m for m in own if m.cell not in column.cells] for row, own in self.misses.items()}
        return Reading(
            roles, {row: own for row, own in kept.items() if own}, [*self.unchecked, _unchecked(column)]
        )


def _unchecked(column: Column) -> Finding:
    message = tr("These numbers are nothing that the method computes, so they were not checked.")
    item = Item(f"column {column.cells[0].column + 1}", column.name, 1)
    return Finding(item, Outcome(Verdict.REVIEW, message, column.cells[0].address))


def read_columns(
    columns: Sequence[Column],
    sights: Mapping[int, Sequence[Sight]],
    lags: Sequence[int] = (0,),
    bound: Callable[[Column], Collection[str]] = value_names,
) -> Reading:
    """`sights` holds, for each row, every state that it may stand for."""
    names = dict.fromkeys(
        name for row in range(-1, JUDGED_ROWS) for sight in sights.get(row, ()) for name in sight
    )
    roles, unchecked = {}, []
    misses: dict[int, list[Miss]] = {}
    for column in columns:
        binding = [name for name in bound(column) if name in names]
        options = [(name, lag) for lag in lags for name in binding or names]
        is_index = column is columns[0] and column.is_count and not binding
        role = None if is_index else _role(column, options, sights, is_bound=bool(binding))
        if role:
            roles[column] = name, lag = role
            for row, (cell, number) in enumerate(zip(column.cells, column.numbers, strict=True)):
                is_garbled = not number and re.search(r"\d", cell.text)
                seen = [sight[name] for sight in sights.get(row + lag, ()) if name in sight]
                if seen and (is_garbled or _fits(number, seen) is False):
                    misses.setdefault(row, []).append(Miss(cell, seen[0][0], column.name))
        elif not column.is_count and (
            len(set(column.values)) > 1 or len(column.values) < 3 or column.is_slope
        ):
            unchecked.append(_unchecked(column))
    return Reading(roles, misses, list({finding.item.id: finding for finding in unchecked}.values()))


def _fits(number: Written | None, seen: Sequence[tuple[float, float]]) -> bool | None:
    if not (number and number.cell.number and seen):
        return None
    # By hand, a value that leads nowhere is often jotted down to two digits.
    is_jotted = (
        number.tolerance > BY_PROGRAM and number.cell.number.digits > 1 and number.cell.number.place < 0
    )
    # And one that is worked out from rounded values inherits their rounding.
    carried = number.tolerance * is_jotted * (1 if number.cell.number.place > -3 else 2)
    return any(
        number.fits(value, slack + carried) or (is_jotted and number.rounds(value)) for value, slack in seen
    )


def _role(
    column: Column, options: Sequence[tuple[str, int]], sights: Mapping[int, Sequence[Sight]], is_bound: bool
) -> tuple[str, int] | None:
    """The quantity that explains most of the column. Rows that have settled on one value count as one."""
    numbers = {row: number for row, number in enumerate(column.numbers[:JUDGED_ROWS]) if number}
    size = max((abs(number.value) for number in numbers.values()), default=0) or 1
    levels = {row: round(number.value / size, 3) for row, number in numbers.items()}
    repeats = Counter(levels.values())

    def fits(name: str, lag: int) -> dict[int, bool | None]:
        return {
            r: _fits(n, [s[name] for s in sights.get(r + lag, ()) if name in s]) for r, n in numbers.items()
        }

    def merit(option: tuple[str, int]) -> tuple[float, int, bool]:
        found = fits(*option)
        share = sum(1 / repeats[levels[row]] for row in found if found[row]) / max(len(repeats), 1)
        return round(share, 6), -list(found.values()).count(False), plain(option[0]) == plain(column.header)

    if not options:
        return None
    # "error" heads any of the estimates, so that name does not outweigh a row that is off.
    least = 0 if plain(column.header) == "error" else -1
    named = [o for o in options if plain(o[0]) == plain(column.header) and merit(o)[1] >= least]
    best = max([option for option in named if merit(option)[0]] or options, key=merit)
    if not merit(best)[0] and (best[0], 0) in options:  # nothing suggests that it is another row's
        best = best[0], 0
    share, off, is_named = merit(best)
    is_one_off = off == -1 and (is_named or sum(map(bool, fits(*best).values())) >= 3)
    if column.is_count and not is_bound:  # programs count their calls of f in many ways
        return best if share > 0.8 and off >= -1 else None
    return best if is_bound or is_one_off or share > 0.5 else None
