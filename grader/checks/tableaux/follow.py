"""Follow written tableaux, or their points alone, along any legal path."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice

from grader.checks.exact import agrees
from grader.checks.tableaux.layouts import (
    COST,
    LAYOUTS,
    Expected,
    Fit,
    Layout,
    Sheet,
    as_written,
    carried,
    lines_of,
    sheets_of,
)
from grader.checks.tableaux.rules import Move, Rules
from grader.checks.tables.marks import (
    ExactMarks,
    Marks,
    Stray,
    as_a_whole,
    astray,
    not_recognised,
    stopping,
    wrong,
)
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import tr
from grader.sheets.blocks import Block
from reference.linear.tableau import Tableau
from reference.trace import Limits

MOST_REACHED = 150
MOST_KEPT = 12
TRIED_LAYOUTS = 4
FAR = 1 / 3  # of its cells, past which a tableau is not a slip away from the one expected


@dataclass(frozen=True)
class Position:
    """`carried` is the tableau as the numbers last written give it. `steps` count from the last shown."""

    tableau: Tableau
    carried: Tableau | None = None
    is_astray: bool = False
    is_usual: bool = True
    steps: int = 0
    factors: Sequence[Fraction] = ()
    is_clean: bool = True  # whether those numbers were right to their digits

    @property
    def own(self) -> Tableau | None:
        return self.carried if self.is_clean else None

    def after(self, move: Move, steps: int) -> "Position":
        try:
            own = self.carried and move.apply(self.carried)
        except ZeroDivisionError:
            own = None
        tableau = move.apply(self.tableau)
        own = own if own and (len(own.names), own.basis) == (len(tableau.names), tableau.basis) else None
        factors = () if move.column is None else [row[move.column] for row in lines_of(self.tableau)]
        is_usual = self.is_usual and move.is_usual
        return Position(tableau, own, self.is_astray, is_usual, self.steps + steps, factors, self.is_clean)


@dataclass(frozen=True)
class Step:
    """Where a written tableau or row may stand, and what is wrong with it."""

    positions: Sequence[Position]
    fit: Fit | None
    fault: Stray | None = None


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
                for n, move in enumerate(self.rules.moves(at.tableau, at.is_astray)):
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
        # A first tableau also fits a start with one artificial less, its last column taken for quotients.
        is_ambiguous = self.shows_points or not (most or self.rules.has_cuts)

        def fitted(positions: Iterable[Position]) -> Iterator[tuple[Position, Fit]]:
            for at in positions:
                if fit := fit_of(at):
                    yield at, fit
                    if not (fit.misses or at.is_astray or is_ambiguous):
                        return  # a whole tableau, unlike a point, tells where the work stands

        near = list(fitted(self.reached(before, most)))
        if right := [(at, fit) for at, fit in near if not fit.misses]:
            right.sort(key=lambda pair: (pair[0].is_astray, not pair[0].is_usual))
            return Step([at for at, _ in right[:MOST_KEPT]], right[0][1])
        is_mislabelled = any(len(fit.misses) == len(fit.mislabelled) for _, fit in near)
        if most and not is_mislabelled and (stray := self._stray(before, fit_of)):
            return stray
        for at, fit in fitted(islice(self.reached(before, most + 3), MOST_REACHED // 3)):
            if not fit.misses:
                return Step([at], fit, Stray(tr("A step is left out before this one.")))
        if not near:
            return Step(list(self.reached(before, most))[:MOST_KEPT], None)
        near.sort(key=lambda pair: (len(pair[1].misses), -pair[0].steps))
        return Step(
            [at for at, fit in near if len(fit.misses) == len(near[0][1].misses)][:MOST_KEPT], near[0][1]
        )

    def _stray(self, before: Sequence[Position], fit_of: Callable[[Position], Fit | None]) -> Step | None:
        """A point, unlike a tableau, may be reached by several wrong steps, and then none is named."""
        found = (
            Step([after], fit, fault)
            for at in islice(self.reached(before, 0), MOST_KEPT)
            for move, fault in self.rules.strays(at.tableau)
            if (fit := fit_of(after := replace(at.after(move, 1), is_astray=True)))
            and len(fit.misses) == len(fit.mislabelled)
        )
        first = next(found, None)
        if first and first.fault and self.shows_points and any(other.fault != first.fault for other in found):
            return replace(first, fault=Stray(first.fault.message))
        return first

    def marks(
        self, findings: list[Finding], tables: Sequence[Block], steps: Sequence[Step], limits: Limits
    ) -> ExactMarks:
        """With the verdict on the ending."""
        last = [replace(at, steps=0) for at in steps[-1].positions]
        rewritten = (
            at.after(m, 0) for at in last for m in self.rules.moves(at.tableau) if m.kind == "rewrite"
        )
        is_done = any(self.rules.is_final(at.tableau, at.is_astray) for at in (*last, *rewritten))
        is_done |= limits.iterations is not None and len(steps) >= limits.iterations
        unusual = tr("Not every pivot or cut is the one that the usual rule picks, but each is allowed.")
        return ExactMarks(
            [*findings, stopping(tables[-1], is_early=not is_done, is_sure=steps[-1].fit is not None)],
            tables,
            [] if last[0].is_usual else [unusual],
            [[float(part) for part in self.rules.point(at.tableau)] for at in last],
            misses={n: step.fit.misses for n, step in enumerate(steps) if step.fit and not step.fault},
            passed=[[float(part) for part in x] for x in self._passed(steps)],
            values=[self.rules.value(at.tableau) for at in last],
        )

    def _passed(self, steps: Sequence[Step]) -> Iterator[Sequence[Fraction]]:
        """The earlier points, and the last right sides taken for the variables in their order."""
        size, last = len(self.rules.problem.f.variables), steps[-1].positions[0].tableau
        yield from (self.rules.point(step.positions[0].tableau) for step in steps[:-1])
        yield [*(row[-1] for row in last.rows), *[Fraction(0)] * size][:size]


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
    tried = sorted((layout for layout in ranked if ranked[layout] <= FAR), key=ranked.__getitem__)
    for layout in tried[:TRIED_LAYOUTS]:
        # A single cell that is off may be the corner, whose sign the first tableau need not show.
        if best and best.cost == (1, 1) and ranked[layout] > ranked[tried[0]]:
            break
        marks = _laid_out(sheets, layout, rules, limits)
        best = marks if best is None or marks.cost < best.cost else best
        if best.cost <= (0, 0):
            break
    return best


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
            outcome = astray(sheet.cells[0][0], step.fault)
        elif fit.misses:
            first, later = (
                tr("The marked cells are not what the problem gives."),
                tr("The marked cells are not what the tableau before gives."),
            )
            outcome = wrong(later if n > 1 else first, fit.misses, is_readable=True)
            outcome = rules.told(outcome, sheet, fit, [at.tableau, *filter(None, [at.carried])])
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
            own = as_written(sheet, at.tableau, again, only_misses=False) if again else None
            own = None if own == at.tableau else own
            if own and again and all(i != COST for i, _, _ in again.spots.values()):
                own = rules.repriced(own)
            before.append(
                replace(at, carried=own, is_clean=bool(again and not again.misses), steps=0, factors=())
            )
    return follower.marks(findings, [sheet.block for sheet in sheets], steps, limits)


def opens_with(blocks: Sequence[Block], starts: Iterable[Tableau]) -> bool:
    """A quick test that every layout passes: each row of some start has its numbers in the first table."""
    lines = [[c.number.value for c in row if c.number] for block in blocks[:2] for row in block.rows]

    def is_written(tableau: Tableau, row: Sequence[Fraction]) -> bool:
        values = [row[j] for j in (*tableau.nonbasic, -1)]
        return any(all(any(abs(n - v) < carried(float(v)) for n in line) for v in values) for line in lines)

    return any(all(is_written(start, row) for row in start.rows) for start in starts)


def unmatched(blocks: Sequence[Block], optimum: Fraction | None) -> Marks:
    """Tableaux in a layout that is not known still end with the optimum somewhere in the last."""
    last = sheets_of(blocks, 1 + sum(len(block.rows) for block in blocks))[-1:]
    cells = [number for sheet in last for row in sheet.numbers for number in row]
    if optimum is None or any(agrees(number, sign * optimum) for number in cells for sign in (1, -1)):
        return as_a_whole(blocks, Verdict.REVIEW, not_recognised())
    return as_a_whole(
        blocks, Verdict.WRONG, tr("These tableaux neither start from this problem nor reach its optimum.")
    )
