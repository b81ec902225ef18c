"""Match a student's points with the true ones."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from grader.checks.closed_forms import Comparer, number_at, trials, values_in
from grader.findings import Outcome, Step, Verdict
from grader.language import Text, tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.point_rows import PointRow, signed
from grader.tasks.paper.points import EXTREMA, Point
from grader.tasks.paper.values import stated, told, value_flaws
from grader.tasks.steps import Flaw, expecting, left_blank, not_understood
from reference.formula import Formula

FOUND_SHARE = 0.7
_NAMES = {"multipliers": verbatim("λ")}


@dataclass(frozen=True)
class PointJudge:
    """`wanted` are the points that have to be listed, and `demanded` the facts that each needs."""

    points: Sequence[Point]
    wanted: Sequence[Point]
    demanded: Sequence[str]
    f: Formula
    comparer: Comparer
    sign: int = 1  # of the multipliers, which depends on how L is written

    def steps(self, rows: Sequence[PointRow], where: str) -> Iterator[Step]:
        outcomes: dict[int, Outcome] = {}
        strays: list[tuple[PointRow, list[Cell]]] = []
        for row in (row for row in rows if "x" in row.columns):
            cells = self.coordinates(row)
            found = [
                (at, own) for own in signed(cells) for at, p in enumerate(self.points) if self._is(own, p)
            ]
            for at, own in found:
                outcome = self._outcome(row, own, self.points[at])
                outcomes[at] = outcomes[at] if at in outcomes and outcomes[at].verdict.is_fault else outcome
            if len(found) < min(2, len(list(signed(cells)))) and row.kind != "not-stationary":
                strays.append((row, cells))
        unlisted = [at for at, point in enumerate(self.points) if point in self.wanted and at not in outcomes]
        # Where most of the points are lacking, the equation for them is as likely to have been wrong.
        is_oversight = len(unlisted) <= len(outcomes)
        for at in unlisted:
            lacking = self._lacking(self.points[at], strays, where)
            is_doubtful = lacking.verdict is Verdict.MISSING and not is_oversight
            outcomes[at] = replace(lacking, mistake=None) if is_doubtful else lacking
        for n, at in enumerate(sorted(outcomes), 1):
            yield Step(f"point {n}", tr("Point {n}", n=n), outcomes[at])
        for n, (_, cells) in enumerate(strays, len(outcomes) + 1):
            yield Step(f"point {n}", tr("Point {n}", n=n), stated([self._stray(cells, None)], where))

    def _outcome(self, row: PointRow, x: Sequence[Cell], point: Point) -> Outcome:
        """A right point of the right kind earns most, whatever else is wrong in its row."""
        kind = list(self._kind_flaws(row, point))
        facts = list(self.flaws(row, x, point))
        outcome = stated([*kind, *facts], x[0].address)
        if kind and any(flaw.verdict is Verdict.WRONG for flaw in facts):  # perhaps another problem's point
            outcome = replace(outcome, mistake=None)
        return replace(outcome, credit=FOUND_SHARE) if outcome.verdict.is_fault and not kind else outcome

    def coordinates(self, row: PointRow) -> list[Cell]:
        n = len(self.f.variables)
        cells = row.columns["x"]
        if "loose" in row.columns:
            first = values_in(cells[:1], n)
            return first if len(first) == n else values_in(cells, n)[:n]
        return values_in(cells, n)

    def _is(self, cells: Sequence[Cell], point: Point) -> bool:
        return len(cells) == len(point.x) and all(map(self.comparer.same, cells, point.x))

    def _lacking(self, point: Point, strays: list[tuple[PointRow, list[Cell]]], where: str) -> Outcome:
        """A point that is none of the true ones is most likely an attempt at the nearest of those left."""
        if not strays:
            message = tr("A point is left out.")
            expected = tr("Expected: {value}.", value=(told(point.x), term(point.kind)))
            return Outcome(Verdict.MISSING, message, where, expected, Mistake.EXTREMUM_LEFT_OUT)
        nearest = min(strays, key=lambda stray: self._distance(stray[1], point))
        strays.remove(nearest)
        return stated([self._stray(nearest[1], point)], where)

    def _distance(self, cells: Sequence[Cell], point: Point) -> float:
        trial = trials(self.comparer.symbols)[0]
        values = (self.comparer.value(cell) for cell in next(signed(cells)))
        gaps = (
            math.inf if v is None else abs(v - number_at(x, trial))
            for v, x in zip(values, point.x, strict=False)
        )
        return sum(gaps)

    def _stray(self, cells: Sequence[Cell], meant: Point | None) -> Flaw:
        own = next(signed(cells))
        if len(own) != len(self.f.variables) or any(self.comparer.value(cell) is None for cell in own):
            return not_understood(term("x"), cells)
        off = [c for c, x in zip(own, meant.x, strict=True) if not self.comparer.same(c, x)] if meant else []
        expected = expecting(term("x"), told(meant.x)) if meant else None
        return Flaw(tr("This is not one of the stationary points."), off or cells, expected)

    def flaws(self, row: PointRow, x: Sequence[Cell], point: Point) -> Iterator[Flaw]:
        for key, true in point.facts.items():
            cells, name = row.columns.get(key, ()), _NAMES.get(key) or term(key)
            if cells or (key in self.demanded and "loose" not in row.columns and point in self.wanted):
                accepted, slack = self._accepted(key, true, x), self._slack(key, x, point)
                readings = (value_flaws(name, own, self.comparer, accepted, slack) for own in signed(cells))
                yield from min(readings, key=len)

    def _accepted(self, key: str, true: Sequence[Any], x: Sequence[Cell]) -> list[Sequence[Any]]:
        """Minors may be those of −H."""
        if key == "multipliers":
            return [[self.sign * value for value in true]]
        return [true, [(-1) ** n * v for n, v in enumerate(true, 1)]] if key == "minors" else [true]

    def _slack(self, key: str, x: Sequence[Cell], point: Point) -> float:
        """What is worked out from a rounded point is off by a like share."""
        gaps = [abs(c.number.value - number_at(v, {})) for c, v in zip(x, point.x, strict=False) if c.number]
        size = max(abs(number_at(value, {})) for value in point.facts[key])
        return 0.0 if self.comparer.symbols or key == "order" else 4 * sum(gaps) * (1 + size)

    def _kind_flaws(self, row: PointRow, point: Point) -> Iterator[Flaw]:
        name: Text = term("point-kind")
        if row.kind is None or row.kind_cell is None:
            words = [*row.columns.get("point-kind", ())]
            yield not_understood(name, words) if words else left_blank(name)
        elif row.kind != point.kind and point.kind == "undecided":
            message = tr("Second derivatives do not tell this point's kind, so a person has to look.")
            yield Flaw(message, [row.kind_cell], verdict=Verdict.REVIEW)
        elif not _agree(row.kind, point.kind, is_candidate="multipliers" in point.facts):
            yield _wrong_kind(row.kind_cell, row.kind, point)


def _wrong_kind(cell: Cell, written: str, point: Point) -> Flaw:
    expected = expecting(term("point-kind"), term(point.kind))
    if point.kind == "not-stationary":
        return Flaw(tr("This point does not meet the necessary conditions."), [cell], expected)
    mistake = None if written in ("not-stationary", "undecided") else Mistake.WRONG_KIND
    return Flaw(tr("The point is right, but not its kind."), [cell], expected, mistake)


def _agree(written: str, true: str, is_candidate: bool) -> bool:
    """Every name for a point with no extremum will do, except to call a stationary one not stationary."""
    if written in (*EXTREMA, "undecided") or true in EXTREMA:
        return written == true
    return (
        is_candidate
        or written == "no-extremum"
        or (written == "not-stationary") == (true == "not-stationary")
    )
