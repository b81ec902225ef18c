"""Judge a sheet in which a spreadsheet has turned typed numbers, such as 1.5 or 3/4, into dates."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product
from math import prod

from grader.errors import InputError
from grader.findings import Finding, Outcome, Verdict
from grader.language import joined, tr
from grader.sheets.dates import Typed
from grader.sheets.grid import Cell, Grid
from grader.tasks.base import Judgement

MOST_READINGS = 8  # for each way of typing
TOLD = 4
Reading = Mapping[Typed, str]


def with_dates_undone(grids: Sequence[Grid], judge: Callable[[Sequence[Grid]], Judgement]) -> Judgement:
    """A date stands for several numbers. It is read as the one that the work bears out, if there is one."""
    best = as_dated = judge(grids)
    cells = [cell for grid in grids for row in grid.rows for cell in row if cell.typed]
    chosen: Reading | None = None
    is_sure = False
    for reading, is_whole in _readings(cells) if cells else ():
        if not _shortfall(best):
            break
        try:
            found = judge([_retyped(grid, reading) for grid in grids])
        except InputError:
            continue
        if _shortfall(found) < _shortfall(best) - 1e-9:
            best, chosen, is_sure = found, reading, is_whole
    if chosen is None:
        return as_dated
    dated = {cell.address for cell in cells}
    examples = tuple(f"{cell.address} = {chosen[cell.typed]}" for cell in cells[:TOLD])
    note = tr("A spreadsheet had turned numbers into dates, which were read back: {known}.", known=examples)
    findings = tuple(Finding(f.item, _unless_dated(f.outcome, dated, is_sure)) for f in best.findings)
    return replace(best, findings=findings, notes=(*best.notes, note))


def _readings(cells: Sequence[Cell]) -> Iterator[tuple[Reading, bool]]:
    """One person types in one way throughout. With each, whether all the readings of its way are tried."""
    dates, seen = list(dict.fromkeys(cell.typed for cell in cells)), set()
    for ways in zip(*dates, strict=True):
        is_whole = prod(map(len, ways)) <= MOST_READINGS
        for texts in islice(product(*ways), MOST_READINGS):
            yield from [] if texts in seen else [(dict(zip(dates, texts, strict=True)), is_whole)]
            seen.add(texts)


def _retyped(grid: Grid, reading: Reading) -> Grid:
    rows = (
        tuple(replace(c, text=reading[c.typed], typed=()) if c.typed else c for c in row) for row in grid.rows
    )
    return replace(grid, rows=tuple(rows), lines=(), text="")


def _shortfall(judgement: Judgement) -> float:
    """The share of the points that is lost or in doubt."""
    steps = [step for f in judgement.findings for step in f.by_step if not step.outcome.is_routine]
    whole = sum(step.item.max_points for step in steps)
    return 1 - sum(step.points or 0 for step in steps) / whole if whole else 0.0


def _unless_dated(outcome: Outcome, dated: set[str], is_sure: bool) -> Outcome:
    """A fault may come of the reading if it lies in a date, or if not every reading was tried."""
    if outcome.steps:
        steps = (replace(step, outcome=_unless_dated(step.outcome, dated, is_sure)) for step in outcome.steps)
        return replace(outcome, steps=tuple(steps))
    if not outcome.verdict.is_fault or (is_sure and not dated & {outcome.where, *outcome.marked}):
        return outcome
    doubt = tr("A spreadsheet has turned a number into a date, so a person has to look.")
    return Outcome(Verdict.REVIEW, joined(outcome.message, doubt), outcome.where)
