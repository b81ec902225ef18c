"""Find the layout of written tableaux, and judge each from the one before it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from grader.checks.exact import agrees
from grader.checks.tableaux.follow import Follower, Position
from grader.checks.tableaux.layouts import (
    COST,
    LAYOUTS,
    Expected,
    Fit,
    Layout,
    Sheet,
    as_written,
    carried,
    sheets_of,
)
from grader.checks.tableaux.rules import Rules
from grader.checks.tables.marks import (
    Marks,
    Stray,
    as_a_whole,
    astray,
    not_recognised,
    wrong,
)
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import tr
from grader.sheets.blocks import Block
from reference.linear.tableau import Tableau
from reference.trace import Limits

TRIED_LAYOUTS = 4
FAR = 1 / 3  # of its cells, past which a tableau is not a slip away from the one expected


def _ranked(sheets: Sequence[Sheet], rules: Rules) -> dict[Layout, float]:
    """For each layout, the least share of wrong cells in one of these sheets."""
    ranked: dict[Layout, float] = {}
    for sheet in sheets:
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
    return ranked


def check_tableaux(blocks: Sequence[Block], rules: Rules, limits: Limits) -> Marks | None:
    """None if the file does not open with a tableau of this problem, or one a slip away from it."""
    sheets = sheets_of(blocks, len(rules.path[0].rows) + 1)
    ranked = _ranked(sheets[:2], rules)
    best: Marks | None = None
    tried = sorted((layout for layout in ranked if ranked[layout] <= FAR), key=ranked.__getitem__)
    for layout in tried[:TRIED_LAYOUTS]:
        # A single cell that is off may be the corner, whose sign the first tableau need not show.
        if best and best.cost == (1, 1) and ranked[layout] > ranked[tried[0]]:
            break
        marks = _laid_out(sheets, layout, rules, limits, best)
        best = min(filter(None, (best, marks)), key=lambda own: own.cost)
        if best.cost <= (0, 0):
            break
    return best


def _laid_out(
    sheets: Sequence[Sheet], layout: Layout, rules: Rules, limits: Limits, rival: Marks | None
) -> Marks | None:
    """None as soon as it has more faults than the `rival` reading of the same tableaux."""

    def fit_of(sheet: Sheet, at: Position) -> Fit | None:
        return layout.fit(sheet, Expected(at.tableau, rules.artificials(at.tableau), at.own, at.factors))

    follower, before, most = Follower(rules), [Position(tableau) for tableau in rules.starts()], 0
    findings: list[Finding] = []
    steps = []
    for n, sheet in enumerate(sheets, 1):
        step, where = follower.step(before, most, partial(fit_of, sheet)), sheet.cells[0][0].address
        at, fit = step.positions[0], step.fit
        if fit is None:
            outcome = Outcome(Verdict.REVIEW, not_recognised(), where)
        elif step.fault:
            # After tableaux that nothing explains, the step may be right for the student's own numbers.
            is_lost = sum(f.outcome.verdict.is_fault and not f.outcome.mistake for f in findings) > 1
            outcome = astray(sheet.cells[0][0], Stray(step.fault.message) if is_lost else step.fault)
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
        if rival and Marks(findings, ()).doubts > Marks(rival.findings[:n], ()).doubts:
            return None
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


def opens_with(blocks: Sequence[Block], rules: Rules) -> bool:
    """Whether the first tableau is a start without a fault. Only one with a start's numbers is laid out."""
    lines = [[c.number.value for c in row if c.number] for block in blocks[:2] for row in block.rows]

    def is_written(tableau: Tableau, row: Sequence[Fraction]) -> bool:
        values = [row[j] for j in (*tableau.nonbasic, -1)]
        return any(all(any(abs(n - v) < carried(float(v)) for n in line) for v in values) for line in lines)

    if not any(all(is_written(start, row) for row in start.rows) for start in rules.starts()):
        return False
    return 0.0 in _ranked(sheets_of(blocks, len(rules.path[0].rows) + 1)[:1], rules).values()


def unmatched(blocks: Sequence[Block], optimum: Fraction | None) -> Marks:
    """Tableaux in a layout that is not known still end with the optimum somewhere in the last."""
    last = sheets_of(blocks, 1 + sum(len(block.rows) for block in blocks))[-1:]
    cells = [number for sheet in last for row in sheet.numbers for number in row]
    if optimum is None or any(agrees(number, sign * optimum) for number in cells for sign in (1, -1)):
        return as_a_whole(blocks, Verdict.REVIEW, not_recognised())
    return as_a_whole(
        blocks, Verdict.WRONG, tr("These tableaux neither start from this problem nor reach its optimum.")
    )
