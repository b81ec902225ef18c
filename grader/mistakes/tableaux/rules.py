"""The rules of the tableau methods, together with the wrong steps and starts that known mistakes give."""

from collections.abc import Iterator, Sequence
from functools import partial

from grader.checks.tableaux.layouts import Fit, Sheet, lines_of
from grader.checks.tableaux.rules import Move, Rules, cut_from, pivoted, with_cut
from grader.checks.tables.marks import Stray
from grader.findings import Outcome, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.mistakes.methods.integer import truncated_cuts
from grader.mistakes.methods.linear import (
    dual_pivot_mistake,
    entering_mistake,
    leaving_mistake,
    starts_without_first_phase,
    unscaled_pivots,
)
from grader.mistakes.printing import FEWEST_CELLS
from reference.constrained.wolfe import Wolfe
from reference.linear.dual_simplex import is_feasible
from reference.linear.tableau import Pivot, Tableau

_LEAVING = tr("The pivot that leads here is not allowed: another row has to leave.")
_ENTERING = tr("The pivot that leads here is not allowed: another column has to enter.")
_BROKEN_RULES = (Mistake.WRONG_ENTERING_COLUMN, Mistake.WRONG_LEAVING_COLUMN)


def stray_by(mistake: Mistake, lead: Text | None = None) -> Stray:
    return Stray(joined(lead, mistake.explanation), mistake)


class Suspecting(Rules):
    def strays(self, tableau: Tableau) -> Iterator[tuple[Move, Stray]]:
        moves = list(self.moves(tableau, is_astray=True))
        legal = [move for move in moves if move.column is not None]
        is_sound = self._is_sound(tableau)
        for i, row in enumerate(tableau.rows):
            for pivot in (Pivot(i, j) for j in tableau.nonbasic if row[j]):
                move = Move("pivot", partial(pivoted, pivot), column=pivot.column)
                stray = self._illegal(tableau, pivot, {own.column for own in legal})
                is_named = is_sound or stray.mistake not in _BROKEN_RULES
                yield move, stray if is_named else Stray(stray.message)
        for move in legal:
            yield from _unscaled(tableau, move)
        if any(move.kind == "cut" for move in moves):
            yield from self._cuts(tableau)

    def _is_sound(self, tableau: Tableau) -> bool:
        """Whether the method's rules still apply. An earlier fault can spoil what they rest on."""
        return min(tableau.objective[:-1]) >= 0 if self.is_dual(tableau) else is_feasible(tableau)

    def _illegal(self, tableau: Tableau, pivot: Pivot, columns: set[int | None]) -> Stray:
        """`columns` are those of the legal pivots."""
        if not is_feasible(tableau) and self.is_dual(tableau):
            mistake = dual_pivot_mistake(tableau, pivot)
            if mistake is Mistake.DUAL_PIVOT_SIGN:
                return stray_by(mistake, _ENTERING)
            return Stray(_ENTERING if mistake else _LEAVING, mistake)
        is_free = "entering" not in self.pinned and not isinstance(self.method, Wolfe)
        if pivot.column in columns or (is_free and tableau.objective[pivot.column] < 0):
            message, mistake = _LEAVING, leaving_mistake(tableau, pivot)
        else:
            message, mistake = _ENTERING, entering_mistake(tableau, pivot.column)
        return stray_by(mistake, message) if mistake.broader else Stray(message, mistake)

    def _cuts(self, tableau: Tableau) -> Iterator[tuple[Move, Stray]]:
        rows = [i for i, row in enumerate(tableau.rows) if row[-1] % 1]
        if "source" in self.pinned:
            others = (i for i in rows if i not in self.method.moves(tableau))
            yield from (
                (Move("cut", partial(cut_from, i)), stray_by(Mistake.WRONG_SOURCE_ROW)) for i in others
            )
        for cut in (cut for i in rows for cut in truncated_cuts(tableau.rows[i])):
            yield Move("cut", partial(with_cut, cut)), stray_by(Mistake.FRACTION_BY_TRUNCATION)

    def told(self, outcome: Outcome, sheet: Sheet, fit: Fit, carried: Sequence[Tableau]) -> Outcome:
        names = [carried[0].names[j] for j in fit.mislabelled]
        if outcome.verdict is not Verdict.WRONG:
            return outcome
        if len(names) == len(fit.misses) and all(name.startswith("cut") for name in names):
            return diagnosed(Mistake.CUT_SLACK_MISLABELLED).told(outcome)
        if any(_is_rounding(sheet, fit, tableau) for tableau in carried):
            return diagnosed(Mistake.ROUNDED_TOO_EARLY).told(outcome, outcome.message)
        return outcome


class WithoutFirstPhase(Suspecting):
    def starts(self) -> list[Tableau]:
        return starts_without_first_phase(self.form)


def _unscaled(tableau: Tableau, move: Move) -> Iterator[tuple[Move, Stray]]:
    assert move.column is not None
    pivot = Pivot(move.apply(tableau).basis.index(move.column), move.column)
    for faulty in unscaled_pivots(tableau, pivot):
        yield (
            Move("pivot", partial(_instead, faulty), column=move.column),
            stray_by(Mistake.PIVOT_ROW_UNSCALED),
        )


def _instead(faulty: Tableau, _: Tableau) -> Tableau:
    return faulty


def _is_rounding(sheet: Sheet, fit: Fit, tableau: Tableau) -> bool:
    """Whether every cell is the tableau's to one decimal. A lone whole number may as well be a slip."""
    lines = lines_of(tableau)
    pairs = [(sheet.numbers[r][c], sign * lines[i][j]) for (r, c), (i, j, sign) in fit.spots.items()]
    is_rounded = all(
        number and round(number.value, 1) == number.value and number.fits(float(value), 0.05)
        for number, value in pairs
    )
    missed = [miss.cell.number.value for miss in fit.misses if miss.cell.number]
    return is_rounded and (len(missed) >= FEWEST_CELLS or any(value % 1 for value in missed))
