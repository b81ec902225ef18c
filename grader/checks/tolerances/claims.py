"""What a table says for each tolerance, and what can be wrong with a row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from grader.checks.convergence.claims import Claim, claims_of
from grader.checks.digits import Precision, Written, written
from grader.findings import Verdict
from grader.language import Text
from grader.sheets.form import Row, Series
from grader.sheets.grid import Cell
from grader.sheets.parts import numbers_in
from reference.vector import Vector


@dataclass(frozen=True)
class PointClaim(Claim):
    """`point` is empty unless every coordinate is a number."""

    point: tuple[Written, ...] = ()
    penalised: Written | None = None

    @property
    def is_filled(self) -> bool:
        return bool(self.point) and self.count is not None and self.count >= 0 and self.count.is_integer()

    @property
    def n(self) -> int:
        return int(self.count or 0)

    @cached_property
    def centre(self) -> Vector:
        return np.array([number.value for number in self.point])

    @cached_property
    def radii(self) -> Vector:
        return np.array([number.tolerance for number in self.point])

    def misses(self, x: Vector, slack: float | Vector = 0.0) -> int:
        """How many coordinates differ from those of x."""
        return int((~(np.abs(self.centre - x) <= self.radii + slack)).sum())


@dataclass(frozen=True)
class RowFault:
    """The column "x" stands for all the coordinates."""

    row: int
    columns: tuple[str, ...]
    message: Text
    verdict: Verdict = Verdict.WRONG


def point_claims(
    series: Series, variables: Sequence[str], tolerances: Sequence[float], precision: Precision
) -> list[PointClaim]:
    rows = tuple(_unpacked(row, variables) for row in series.rows)
    claims = claims_of(replace(series, rows=rows), tolerances, precision)
    # The coordinates share their digits, so that a column of exact ones does not pass for a coarse one.
    cells = [claim.cells.get(name, Cell("")) for claim in claims for name in variables]
    coordinates = iter(written(cells, precision, len(variables)))
    penalised = written([claim.cells.get("penalised", Cell("")) for claim in claims], precision)
    found = []
    for claim, own in zip(claims, penalised, strict=True):
        point = tuple(filter(None, [next(coordinates) for _ in variables]))
        point = point if len(point) == len(variables) else ()
        found.append(
            PointClaim(
                claim.tolerance, claim.cells, claim.count, next(iter(point), None), claim.f, point, own
            )
        )
    return found


def _unpacked(row: Row, variables: Sequence[str]) -> Row:
    """A point may stand in one cell, as (1.2; 3)."""
    packed = row.cells.get("x")
    if packed is None or all(name in row.cells for name in variables):
        return row
    parts = numbers_in([packed], len(variables))
    parts = parts if len(parts) == len(variables) else [packed] * len(variables) if not packed.number else []
    return Row(row.key, {**row.cells, **dict(zip(variables, parts, strict=False))})
