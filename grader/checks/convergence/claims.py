"""What a student's column says for each tolerance."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from grader.checks.digits import Precision, Written, written
from grader.sheets.form import Row, Series
from grader.sheets.grid import Cell
from grader.sheets.labels import recognise

COLUMNS = ("iterations", "x", "f")
_EMPTY = Cell("")


@dataclass(frozen=True)
class Claim:
    """`cells` is empty where the table has no row for the tolerance."""

    tolerance: float
    cells: dict[str, Cell]
    count: float | None = None
    x: Written | None = None
    f: Written | None = None

    @property
    def is_blank(self) -> bool:
        return not any(cell.text for cell in self.cells.values())

    @property
    def is_numbered(self) -> bool:
        return self.x is not None and self.count is not None

    @cached_property
    def more_than(self) -> int | None:
        """N, where the count is given as "> N"."""
        cell = self.cells.get("iterations")
        bound = re.fullmatch(r">\s*(\d{1,6})|(\d{1,6})\s*\+", cell.text) if cell else None
        return int(bound[1] or bound[2]) if bound else None

    @cached_property
    def says_unreached(self) -> bool:
        texts = [cell.text for cell in self.cells.values() if cell.text and not cell.number]
        said = any(not re.search(r"\w", text) or recognise(text, ["not-reached"]) for text in texts)
        return self.more_than is not None or (said and (self.count is None or self.x is None))


def claims_of(series: Series, tolerances: Sequence[float], precision: Precision) -> tuple[Claim, ...]:
    rows = [_row_for(series, tolerance) for tolerance in tolerances]
    cells = [dict(row.cells) if row else {} for row in rows]
    counts = [row.get("iterations", _EMPTY).number for row in cells]
    xs, fs = (written([row.get(name, _EMPTY) for row in cells], precision) for name in ("x", "f"))
    return tuple(
        Claim(tolerance, row, count.value if count else None, x, f)
        for tolerance, row, count, x, f in zip(tolerances, cells, counts, xs, fs, strict=True)
    )


def blurred(claims: Sequence[Claim], to: float) -> list[Claim]:
    """With each x good to `to` at best, and with any f: enough to tell which run the rows are from."""
    return [
        replace(
            claim,
            x=claim.x and replace(claim.x, tolerance=claim.x.tolerance + to),
            f=claim.f and replace(claim.f, tolerance=math.inf),
        )
        for claim in claims
    ]


def _row_for(series: Series, tolerance: float) -> Row | None:
    keyed = ((row.key.number.value, row) for row in series.rows if row.key.number)
    return next((row for value, row in keyed if abs(value - tolerance) <= 1e-9 * tolerance), None)
