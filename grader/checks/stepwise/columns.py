"""Work out what each column of a table shows, from its numbers and, where it has one, its header."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from grader.checks.digits import Precision, Written, written
from grader.checks.stepwise.headers import arguments_of, headings_of
from grader.checks.stepwise.quantities import Quantity
from grader.sheets.listing import Column
from reference.trace import MAX_ITERATIONS
from reference.univariate.base import Objective, ScalarState

# Under these headings a column can only be one thing, so numbers that fit nothing are wrong.
BINDING = ("a", "b", "x1", "f1", "x", "f", "width", "slope", "steepness")
# Row r shows the state after step r, r + 1 or r + 2, depending on when each column was written.
LAGS = (1, 0, 2)
JUDGED_ROWS = 80
HAND_DRIFT = 4
# With no assignment to set it: three significant digits, as in work by hand.
PRECISION = Precision(0.005, digits=3, scale=1e-4)


@dataclass(frozen=True)
class Numbers:
    column: Column
    heading: str | None
    cells: tuple[Written | None, ...]

    @property
    def is_constant(self) -> bool:
        return len({cell.value for cell in self.cells if cell}) == 1 and len(self.cells) > 2

    def has_decimals(self, most: int) -> bool:
        return all(abs(cell.value - round(cell.value, most)) < 1e-9 for cell in self.cells if cell)

    @cached_property
    def whole(self) -> list[int] | None:
        values = [cell.value for cell in self.cells if cell]
        return [int(value) for value in values] if all(value.is_integer() for value in values) else None

    @cached_property
    def is_counter(self) -> bool:
        whole = self.whole
        if whole is None or self.heading not in (None, "iterations", "stage"):
            return False
        rising = sum(later > earlier for earlier, later in pairwise(whole))
        return self.heading is not None or (min(whole) >= 0 and 2 * rising >= len(whole) - 1 > 0)


@dataclass(frozen=True)
class Role:
    quantity: Quantity
    lag: int


@dataclass(frozen=True)
class Roles:
    by_column: dict[int, Role]
    score: float


def numbers_of(columns: Sequence[Column]) -> list[Numbers]:
    headings = headings_of([column.header for column in columns])
    return [Numbers(c, h, tuple(written(c.cells, PRECISION))) for c, h in zip(columns, headings, strict=True)]


def step_numbers(table: Sequence[Numbers]) -> list[int]:
    """Each row's place in the run. A table may leave rows out if it numbers those that it shows."""
    rows = len(table[0].cells)
    index = next((c.whole for c in table if c.is_counter and c.heading != "stage"), None) or []
    steps = [number - index[0] for number in index]
    is_rising = all(later > earlier for earlier, later in pairwise(steps))
    if len(steps) == rows > 2 and steps[1] == 1 and is_rising and steps[-1] + max(LAGS) < MAX_ITERATIONS:
        return steps
    return list(range(rows))


def tabulate(options: Sequence[Quantity], f: Objective, run: Sequence[ScalarState]) -> NDArray[np.float64]:
    """Each quantity after each step, and a last column of NaN that stands for all later steps."""
    pairs = list(pairwise([None, *run]))
    values = [[q.of(f, before, at) if at else None for before, at in pairs] + [None] for q in options]
    return np.array(values, dtype=float)


def find_roles(
    table: Sequence[Numbers], steps: Sequence[int], options: Sequence[Quantity], values: NDArray[np.float64]
) -> Roles:
    shown = np.array(steps[:JUDGED_ROWS])
    by_lag = np.stack([values[:, np.minimum(shown + lag, values.shape[1] - 1)] for lag in LAGS], axis=1)
    scores = {
        at: _scores(c, options, by_lag)
        for at, c in enumerate(table)
        if not (c.is_counter and (c.heading or at == 0))
    }
    # Each group is held to one lag, since an end that never moves would fit any.
    groups = [[q.group == group for q in options] for group in ("ends", "probes")]
    groups = [members for members in groups if any(members)]
    found, arguments = [], arguments_of(tuple(c.column.header for c in table))
    for lags in product(range(len(LAGS)), repeat=len(groups)):
        allowed = np.ones(by_lag.shape[:2])
        for members, lag in zip(groups, lags, strict=True):
            allowed[members] = np.arange(len(LAGS)) == lag
        found.append(_assigned(table, options, scores, allowed, arguments))
    return max(found, key=lambda roles: round(roles.score, 6))


def _assigned(
    table: Sequence[Numbers],
    options: Sequence[Quantity],
    scores: dict[int, NDArray[np.float64]],
    allowed: NDArray[np.float64],
    arguments: Mapping[int, int],
) -> Roles:
    """The best-fitting column chooses first, and what it takes is worth less to the others.

    A column headed f(x) has no choice: it is f of the column headed x, in the same row.
    """
    roles: dict[int, Role] = {}
    total = 0.0
    for at in sorted(scores, key=lambda at: (at in arguments, -round((scores[at] * allowed).max(), 6))):
        column, open_scores = table[at], scores[at] * allowed
        if (point := roles.get(arguments.get(at, -1))) and point.quantity.is_point:
            is_own = np.outer([q.point == point.quantity.symbol for q in options], np.equal(LAGS, point.lag))
            open_scores = (scores[at] + 1e-3) * is_own
        option, lag = divmod(int(open_scores.argmax()), len(LAGS))
        score = float(open_scores[option, lag])
        if score > (0 if column.heading in BINDING else 3 if column.is_counter else 0.6):
            roles[at], total = Role(options[option], LAGS[lag]), total + score
            allowed[option, lag] *= 0.001 if column.heading in BINDING else 0.9
    return Roles(dict(sorted(roles.items())), total)


def _scores(column: Numbers, options: Sequence[Quantity], by_lag: NDArray[np.float64]) -> NDArray[np.float64]:
    """How well each quantity at each lag fits. Early rows weigh most, since a slip spoils those after it."""
    cells = column.cells[: by_lag.shape[2]]
    with np.errstate(over="ignore"):  # an infinite gap is simply no fit
        gap = np.abs(by_lag - [cell.value if cell else np.nan for cell in cells])
    tolerance = np.array([cell.tolerance if cell else 0.0 for cell in cells])
    weights = 0.75 ** np.arange(len(cells)) + 0.05
    fit = ((gap <= HAND_DRIFT * tolerance) * 0.8 + (gap <= tolerance) * 0.2) @ weights
    if column.heading is None:
        return np.asarray(fit)
    ranks = np.array(
        [q.headings.index(column.heading) if column.heading in q.headings else -1 for q in options]
    )
    if column.heading == "slope" and any(cell and cell.value < 0 for cell in cells):
        ranks[[q.symbol.startswith("|") for q in options]] = -1  # with a sign in it, this is no modulus
    return np.where(ranks[:, None] >= 0, fit + 0.01 / (np.abs(ranks[:, None]) + 1), 0.0)
