"""Follow written tableaux, or their points alone, along any legal path."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice

from grader.checks.exact import agrees
from grader.checks.tableaux.layouts import (
    LAYOUTS,
    Expected,
    Fit,
    Layout,
    Sheet,
    as_written,
    lines_of,
    sheets_of,
)
from grader.checks.tableaux.rules import Move, Rules
from grader.checks.tables.columns import Column, exactly, read_columns
from grader.checks.tables.marks import (
    Marks,
    Miss,
    as_a_whole,
    by_row,
    miscomputed,
    not_recognised,
    right_row,
    stopping,
    wrong,
)
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, tr
from grader.sheets.blocks import Block
from reference.linear.dual_simplex import is_feasible
from reference.linear.tableau import Tableau
from reference.trace import Limits

MOST_REACHED = 150
MOST_KEPT = 12
TRIED_LAYOUTS = 4
FAR = 1 / 3  # of its cells, past which a tableau is not a slip away from the one expected


@dataclass(frozen=True)
class Position:
    """`own` is the tableau as the student's rounded numbers give it. `steps` count from the last shown."""

    tableau: Tableau
    own: Tableau | None = None
    is_astray: bool = False
    is_usual: bool = True
    steps: int = 0
    factors: Sequence[Fraction] = ()

    def after(self, move: Move, steps: int) -> "Position":
        try:
            own = self.own and move.apply(self.own)
        except ZeroDivisionError:
            own = None
        tableau = move.apply(self.tableau)
        own = own if own and (len(own.names), own.basis) == (len(tableau.names), tableau.basis) else None
        factors = () if move.column is None else [row[move.column] for row in lines_of(self.tableau)]
        return Position(
            tableau, own, self.is_astray, self.is_usual and move.is_usual, self.steps + steps, factors
        )


@dataclass(frozen=True)
class Step:
    """Where a written tableau or row may stand, and what is wrong with it."""

    positions: Sequence[Position]
    fit: Fit | None
    fault: Text | None = None


@dataclass(frozen=True)
class Follower:
    rules: Rules
    shows_points: bool = False

    def reached(self, starts: Iterable[Position], most: int) -> Iterator[Position]:
        """Within `most` steps, the book's path first. Of Gomory's method only the cuts have to be shown."""
        queue = deque(starts)
        seen: set[Tableau] = set()
        while queue and len(seen) < MOST_REACHED:
            at = queue.popleft()
            if at.tableau not in seen:
                seen.add(at.tableau)
                yield at
                for n, move in enumerate(self.rules.moves(at.tableau)):
                    after = at.after(move, move.kind == ("cut" if self.rules.has_cuts else "pivot"))
                    if (
                        self.shows_points
                        and not self.rules.has_cuts
                        and self._is_unseen(at.tableau, after.tableau)
                    ):
                        after = replace(after, steps=at.steps)
                    if after.steps <= most:
                        queue.insert(len(queue) if n else min(len(queue), MOST_KEPT), after)

    def _is_unseen(self, before: Tableau, after: Tableau) -> bool:
        """A list of vertices need not show the first phase, nor a pivot that stays at its vertex."""
        return bool(before.penalty) or self.rules.point(before) == self.rules.point(after)

    def step(self, before: Sequence[Position], most: int, fit_of: Callable[[Position], Fit | None]) -> Step:
        def fitted(positions: Iterable[Position]) -> Iterator[tuple[Position, Fit]]:
            for at in positions:
                if fit := fit_of(at):
                    yield at, fit
                    if not (fit.misses or at.is_astray or self.shows_points):
                        return  # a whole tableau, unlike a point, tells where the work stands

        near = list(fitted(self.reached(before, most)))
        if right := [(at, fit) for at, fit in near if not fit.misses]:
            right.sort(key=lambda pair: (pair[0].is_astray, not pair[0].is_usual))
            return Step([at for at, _ in right[:MOST_KEPT]], right[0][1])
        bases = list(islice(self.reached(before, 0), MOST_KEPT)) if most else []
        for at in bases:
            for move, fault in self.rules.strays(at.tableau):
                stray = replace(at.after(move, 1), is_astray=True)
                if (fit := fit_of(stray)) and not fit.misses:
                    return Step([stray], fit, fault)
        for at, fit in fitted(islice(self.reached(before, most + 3), MOST_REACHED // 3)):
            if not fit.misses:
                return Step([at], fit, tr("A step is left out before this one."))
        if not near:
            return Step(list(self.reached(before, most))[:MOST_KEPT], None)
        near.sort(key=lambda pair: (len(pair[1].misses), -pair[0].steps))
        return Step(
            [at for at, fit in near if len(fit.misses) == len(near[0][1].misses)][:MOST_KEPT], near[0][1]
        )

    def marks(
        self, findings: list[Finding], tables: Sequence[Block], steps: Sequence[Step], limits: Limits
    ) -> Marks:
        """With the verdict on the ending."""
        last = [replace(at, steps=0) for at in steps[-1].positions]
        rewritten = (
            at.after(m, 0) for at in last for m in self.rules.moves(at.tableau) if m.kind == "rewrite"
        )
        is_done = any(self.rules.is_final(at.tableau) for at in (*last, *rewritten))
        is_done |= limits.iterations is not None and len(steps) >= limits.iterations
        unusual = tr("Not every pivot or cut is the one that the usual rule picks, but each is allowed.")
        return Marks(
            [*findings, stopping(tables[-1], is_early=not is_done, is_sure=steps[-1].fit is not None)],
            tables,
            [] if last[0].is_usual else [unusual],
            [[float(part) for part in self.rules.point(at.tableau)] for at in last],
        )


def check_tableaux(blocks: Sequence[Block], rules: Rules, limits: Limits) -> Marks | None:
    """None if the file does not open with a tableau of this problem, or one a slip away from it."""
    sheets = sheets_of(blocks, len(rules.path[0].rows) + 1)
    ranked: dict[Layout, float] = {}
    for sheet in sheets[:2]:
        for tableau in dict.fromkeys([*rules.starts(), *rules.path[:8]]):
            expected = Expected(tableau, rules.artificials(tableau))
            for layout in LAYOUTS:
                if fit := layout.fit(sheet, expected):
                    share = len(fit.misses) / len(fit.spots)
                    if 0 < share <= FAR and not layout.is_condensed and sheet is sheets[0]:
                        other = layout.reordered(sheet, tableau, fit, len(rules.problem.f.variables))
                        refit = other.fit(sheet, expected)
                        layout, share = (other, 0.0) if refit and not refit.misses else (layout, share)
                    ranked[layout] = min(share, ranked.get(layout, 1.0))
            if list(ranked.values()).count(0.0) and tableau == rules.path[0]:
                break
        if 0.0 in ranked.values():
            break
    best = None
    for layout in sorted((layout for layout in ranked if ranked[layout] <= FAR), key=ranked.__getitem__)[
        :TRIED_LAYOUTS
    ]:
        marks = _laid_out(sheets, layout, rules, limits)
        best = marks if best is None or _cost(marks) < _cost(best) else best
        if _cost(best) <= (0, 0) or _cost(best) == (1, 1):  # a single cell is off
            break
    return best


def _cost(marks: Marks) -> tuple[float, int]:
    return marks.doubts, sum(len(finding.outcome.marked) for finding in marks.findings)


def _laid_out(sheets: Sequence[Sheet], layout: Layout, rules: Rules, limits: Limits) -> Marks:
    def fit_of(sheet: Sheet, at: Position) -> Fit | None:
        return layout.fit(sheet, Expected(at.tableau, rules.artificials(at.tableau), at.own, at.factors))

    follower, before, most = Follower(rules), [Position(tableau) for tableau in rules.starts()], 0
    findings, steps = [], []
    for n, sheet in enumerate(sheets, 1):
        step, where = follower.step(before, most, partial(fit_of, sheet)), sheet.cells[0][0].address
        at, fit = step.positions[0], step.fit
        if fit is None:
            outcome = Outcome(Verdict.REVIEW, not_recognised(), where)
        elif step.fault:
            outcome = Outcome(Verdict.WRONG, step.fault, where, marked=frozenset({where}))
        elif fit.misses:
            first, later = (
                tr("The marked cells are not what the problem gives."),
                tr("The marked cells are not what the tableau before gives."),
            )
            outcome = wrong(later if n > 1 else first, fit.misses, is_readable=True)
            slipped = as_written(sheet, at.tableau, fit, only_misses=True)
            step = replace(step, positions=[*step.positions, replace(at, tableau=slipped, is_astray=True)])
        elif at.is_astray:
            outcome = Outcome(Verdict.FOLLOWS, tr("This follows from your previous tableau."), where)
        else:
            outcome = Outcome(Verdict.CORRECT, tr("This tableau is right."), where)
        findings.append(Finding(Item(f"tableau {n}", tr("Tableau no. {n}", n=n), 1), outcome))
        steps.append(step)
        before, most = [], 1
        for at in step.positions:
            again = fit_of(sheet, at)
            is_clean = again and not again.misses
            own = as_written(sheet, at.tableau, again, only_misses=False) if again and is_clean else None
            before.append(replace(at, own=None if own == at.tableau else own, steps=0, factors=()))
    return follower.marks(findings, [sheet.block for sheet in sheets], steps, limits)


def check_vertices(
    table: Block, points: Sequence[Column], others: Sequence[Column], rules: Rules, limits: Limits
) -> Marks:
    def fit_of(row: int, at: Position) -> Fit | None:
        if (
            not any(column.numbers[row] for column in points)
            and rules.is_final(at.tableau)
            and not _has_point(rules, at.tableau)
        ):
            return Fit([], {})
        if rules.has_cuts and not is_feasible(at.tableau):
            return None
        pairs = zip(points, rules.point(at.tableau), strict=True)
        return Fit(
            [Miss(c.cells[row], value, c.name) for c, value in pairs if not agrees(c.numbers[row], value)], {}
        )

    follower, before = Follower(rules, shows_points=True), [Position(t) for t in rules.starts()[:3]]
    steps = []
    for row in range(len(table.rows)):
        steps.append(follower.step(before, 1, partial(fit_of, row)))
        before = [replace(at, steps=0) for at in steps[-1].positions]
    sights = {
        row: [exactly(rules.quantities(at.tableau)) for at in step.positions]
        for row, step in enumerate(steps)
    }
    reading, outcomes = read_columns(others, sights), []
    for row, step in enumerate(steps):
        cells = [Miss(column.cells[row], None) for column in points]
        if step.fault or step.fit is None or step.fit.misses:
            misses = step.fit.misses if step.fit and step.fit.misses else cells
            outcomes.append(wrong(step.fault or tr("No allowed step leads to this point."), misses))
        elif row in reading.misses:
            outcomes.append(miscomputed(reading.misses[row]))
        else:
            outcomes.append(right_row(cells[0].cell, follows=step.positions[0].is_astray))
    marks = follower.marks([*by_row(outcomes), *reading.unchecked], [table], steps, limits)
    return replace(marks, notes=[reading.note(points, rules.problem), *marks.notes])


def _has_point(rules: Rules, tableau: Tableau) -> bool:
    return is_feasible(tableau) and not tableau.penalty and min(tableau.cost[:-1]) >= 0


def unmatched(blocks: Sequence[Block], optimum: Fraction | None) -> Marks:
    """Tableaux in a layout that is not known still end with the optimum somewhere in the last."""
    last = sheets_of(blocks, 1 + sum(len(block.rows) for block in blocks))[-1:]
    cells = [number for sheet in last for row in sheet.numbers for number in row]
    if optimum is None or any(agrees(number, sign * optimum) for number in cells for sign in (1, -1)):
        return as_a_whole(blocks, Verdict.REVIEW, not_recognised())
    return as_a_whole(
        blocks, Verdict.WRONG, tr("These tableaux neither start from this problem nor reach its optimum.")
    )
