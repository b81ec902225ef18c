"""A table of iterates held against one run, and the marks that follow."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from grader.checks.iterates.ending import ending
from grader.checks.iterates.search import BY_TRIAL, Search
from grader.checks.iterates.walk import Walk
from grader.checks.tables.columns import Column, Reading, read_columns
from grader.checks.tables.marks import Marks, Miss, by_row, miscomputed, names_of, right_row, wrong
from grader.checks.tables.variations import Settings, named
from grader.findings import Finding, Outcome, Verdict
from grader.language import tr
from grader.sheets.blocks import Block
from reference.descent.conjugate import Conjugate
from reference.direct.hooke_jeeves import HookeJeeves
from reference.vector import largest

LAGS = (0, 1, -1)
NEAR_STEP = 2e-4  # of the step


@dataclass(frozen=True)
class Explanation:
    """A variation gives the rows before `sure`. `other` is the method whose default run the table is."""

    table: Block
    search: Search
    settings: Settings
    walk: Walk
    reading: Reading
    sure: int = 0
    other: str | None = None

    @cached_property
    def outcomes(self) -> list[Outcome]:
        return [_outcome(self.walk, self.reading, row, self.sure) for row in range(len(self.table.rows))]

    @cached_property
    def doubtful(self) -> set[int]:
        """The rows that are faulty or await review."""
        return {row for row, o in enumerate(self.outcomes) if o.verdict.is_fault or o.verdict.is_pending}

    @cached_property
    def ending(self) -> list[Finding]:
        return list(ending(self.table, self.walk, self.search))

    @cached_property
    def marks(self) -> Marks:
        search, walk = self.search, self.walk
        notes = [self.reading.note([] if search.points.is_f else search.points.columns, search.problem)]
        notes += named(search.name, self.settings) + ([walk.standard.note] if walk.standard else [])
        if walk.alignment.skips:
            notes.append(tr("The numbering skips some iterations; only the rows shown were checked."))
        last = [*walk.places[-2:], walk.course.after(walk.places[-1], "steps")]
        return Marks(
            [*by_row(self.outcomes), *self.ending, *self.reading.unchecked],
            [self.table],
            notes,
            [place.state.x.tolist() for place in last],
            2 * largest(search.points.rows[-1][1]),
            walk.steps,
            [place.x.tolist() for place in (walk.course.start, *walk.places)],
        )


def read(search: Search, walk: Walk) -> Reading:
    reading = read_columns(search.others, walk.sights, LAGS)
    if walk.standard and not walk.standard.decides:  # only what the points themselves settle can be wrong
        return replace(read_columns([c for c in search.others if c.is_f], walk.sights, LAGS), unchecked=[])
    for column, (name, _) in reading.roles.items():
        rows = [row for row, misses in reading.misses.items() if any(m.cell in column.cells for m in misses)]
        if rows and (_is_uncertain(walk, name, rows) or _is_near_step(walk, name, column, rows)):
            reading = reading.doubting(column)
    return reading


def _is_uncertain(walk: Walk, quantity: str, rows: Sequence[int]) -> bool:
    """Whether the points may fail to settle a quantity in these rows."""
    if isinstance(walk.course.method, HookeJeeves) and quantity == "error":
        # A jump that is explored back to the base may pass for a move by rounding, and the step then stays.
        return any(row and not walk.moves[row] for row in rows)
    if isinstance(walk.course.method, BY_TRIAL) and "∇" in quantity and len(rows) > 1:
        return True  # such a search has no gradient, and near the minimum a shrinking step looks like one
    if quantity == "step" and getattr(walk.course.method, "scaled", False):
        return True  # a scaled matrix gives the same points, and may fit only for the valley that it finds
    return walk.standard is not None and quantity in ("rho", "gamma")


def _is_near_step(walk: Walk, quantity: str, column: Column, rows: Sequence[int]) -> bool:
    """A direction that is built from rounded moves gives the step along it only roughly."""
    if not (quantity == "step" and walk.standard and isinstance(walk.course.method, Conjugate)):
        return False
    pairs = ((column.numbers[row], walk.places[row].state.step) for row in rows)
    return all(number and step and number.fits(step, NEAR_STEP * abs(step)) for number, step in pairs)


def _outcome(walk: Walk, reading: Reading, row: int, sure: int) -> Outcome:
    columns, computed = walk.points.columns, reading.misses.get(row, [])
    if row in walk.misses:
        x, off = walk.misses[row]
        misses = [
            Miss(columns[i].cells[row], None if walk.standard else float(x[i]), columns[i].name) for i in off
        ]
        message = tr("Not what the step before gives: {columns}.", columns=names_of(misses))
        if not row and not walk.alignment.hops[0]:
            message = tr(
                "Not what the problem's interval or start gives: {columns}.", columns=names_of(misses)
            )
        elif walk.standard:
            message = tr(
                "The method cannot get here from the row before: f rises, or the direction is not its own."
            )
        return wrong(message, [*misses, *computed])
    is_open = walk.standard is not None and not walk.standard.decides and row >= sure
    if computed:
        disagree = tr("These do not agree with the row's point: {columns}.", columns=names_of(computed))
        return wrong(disagree, computed) if is_open else miscomputed(computed)
    if is_open:
        message = tr("This step depends on settings that are not known; give them with --set.")
        return Outcome(Verdict.REVIEW, message, columns[0].cells[row].address)
    return right_row(columns[0].cells[row], follows=row in walk.following)
