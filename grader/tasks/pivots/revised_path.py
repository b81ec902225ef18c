"""Judge the iterations of the revised simplex method, each from the one before."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from grader.checks.digits import Precision
from grader.findings import Step, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.linear import unscaled_pivots
from grader.mistakes.tableaux.quantities import Quantities, Quantity, is_cut_short
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.tasks.misprints import Worked, doubt_of, ended_early, told_flaw, with_misprints
from grader.tasks.pivots.revised_iteration import KEYS, Iteration, Numbers, Shown
from grader.tasks.pivots.revised_state import Data, Matrix, Position, inverse_in, inverse_of, tableau_of
from grader.tasks.pivots.rules import (
    PIVOT_KEYS,
    column_number,
    is_finished,
    legal_pivots,
    not_carried_out,
    pivot_flaws,
    pivot_quantities,
    pivots_left,
)
from grader.tasks.steps import Flaw, cost_of, left_blank, likeliest, outcome_of, unfinished
from reference.linear.tableau import Pivot

INVERSE = "basis-inverse"


def judge_path(
    start: Position, iterations: Sequence[Iteration], precision: Precision
) -> tuple[list[Step], Position]:
    """Columns are numbered in one way throughout: as variables, within A_N and B, or within [A_N | B]."""
    shown = [Shown(iteration, len(start.basis), precision) for iteration in iterations]
    found = []
    for numbering in ("variables", "apart", "together"):
        reader = _Reader(start.data, shown, precision, numbering)
        steps, end = likeliest([start], range(len(iterations)), reader.follow, reader.finish)
        if steps[len(iterations) :]:
            steps[-1] = ended_early(steps[-1], steps[:-1])
        found.append((with_misprints(steps, ("basic-values", "f")), end))
        if not cost_of(steps)[0]:
            break
    return min(found, key=lambda path: doubt_of(path[0]))


@dataclass(frozen=True)
class _Reading:
    """What an iteration's numbers were worked out from. With `is_carried`, that is a new fault of theirs."""

    at: Position
    inverted: Matrix
    numbers: Numbers
    is_carried: bool = False


@dataclass(frozen=True)
class _Reader:
    truth: Data
    iterations: Sequence[Shown]
    precision: Precision
    numbering: str

    def follow(self, at: Position, k: int) -> Iterator[tuple[Step, Position]]:
        shown = self.iterations[k]
        basis, nonbasic = shown.orders(at)
        pivoted = at.pivoted if basis == at.basis else None
        for order in dict.fromkeys(
            [nonbasic] if "nonbasic-matrix" in shown.parts else [nonbasic, tuple(sorted(nonbasic))]
        ):
            yield from self._judged(at, replace(at, basis=basis, nonbasic=order, pivoted=pivoted), k)

    def finish(self, at: Position) -> list[Step]:
        size = len(at.data.columns)
        if at.last is None or is_finished(at.last, size):
            return []
        message = tr("The work stops while a reduced cost is still negative.")
        return [unfinished("iterations", pivots_left(at.last, size), message, self._where(-1))]

    def _where(self, k: int) -> str:
        return next(iter(self.iterations[k].parts.values())).address

    def _judged(self, due: Position, at: Position, k: int) -> Iterator[tuple[Step, Position]]:
        shown = self.iterations[k]
        jump = len(set(at.basis) - set(due.basis))
        flaws = []
        if jump:
            message = (
                tr("This is not the basis that the iteration before gives.")
                if k
                else tr("This is not the starting basis.")
            )
            flaws.append(Flaw(message, shown.cells("basis-matrix", 1)[:1]))
        at = replace(at, is_astray=at.is_astray or bool(jump))
        for reading in self._readings(at, k):
            wrong, is_carried = reading.numbers.wrong, reading.is_carried or bool(jump)
            quantities = {**reading.numbers.quantities, **self._pivot_quantities(reading.at, k)}
            for more, after in self._pivoted(reading, k):
                step = self._step(k, [*flaws, *wrong, *more], due.is_astray, quantities)
                yield replace(step, weight=1 + jump * (jump > 1 or not wrong), is_carried=is_carried), after
        if not inverse_of(at.data, at.basis):
            yield self._step(k, [Flaw(tr("The columns of this basis are dependent."))], False, {}), due

    def _step(self, k: int, flaws: Sequence[Flaw], is_astray: bool, quantities: Quantities) -> Worked:
        right = tr("Every quantity and the pivot are right.")
        outcome = outcome_of(flaws, self._where(k), right, is_astray=is_astray, asked=len(KEYS))
        return Worked(f"iteration {k + 1}", tr("Iteration {k}", k=k + 1), outcome, quantities=quantities)

    def _readings(self, at: Position, k: int) -> Iterator[_Reading]:
        """From the data and the inverse that are due, and if those fail, from the student's own."""
        shown = self.iterations[k]
        due = [(data, inverse_of(data, at.basis)) for data in (at.data, self.truth)]
        if at.pivoted and at.is_astray:
            due.insert(1, (at.data, at.updated(*at.pivoted)))
        found = []
        for data, inverted in dict.fromkeys(due):
            if inverted:
                found.append(self._reading(replace(at, data=data), inverted, shown))
                yield found[-1]
                if not found[-1].numbers.wrong:
                    return
        own = shown.own_data(at)
        if found and own not in (at.data, self.truth) and (inverted := inverse_of(own, at.basis)):
            here = replace(at, data=own, is_astray=True).shown(inverted)
            yield _Reading(here, inverted, found[0].numbers, is_carried=True)
        for reading in found:
            yield from self._through_own_inverse(at, reading, k)

    def _reading(self, at: Position, inverted: Matrix, shown: Shown) -> _Reading:
        tableau = tableau_of(at.data, at.basis, inverted)
        # A mistyped entering column says nothing against d.
        columns = [
            self._declared(at, shown)[0],
            *(p.column for p in legal_pivots(tableau, len(tableau.names))),
        ]
        columns = [] if is_finished(tableau, len(tableau.names)) else columns
        numbers = shown.against(at, inverted, [j for j in columns if j is not None])
        return _Reading(at.shown(inverted), inverted, numbers)

    def _through_own_inverse(self, at: Position, due: _Reading, k: int) -> Iterator[_Reading]:
        """A wrong B⁻¹ is the iteration's only fault if all else is computed from it."""
        shown = self.iterations[k]
        if not due.numbers.flaws[INVERSE] or not (own := shown.own_inverse(due.inverted)):
            return
        mistake, own = next(self._faulty_inverses(at, due.numbers.quantities[INVERSE], k), (None, own))
        reading = self._reading(replace(at, data=due.at.data, is_astray=True), own, shown)
        if not any(flaw.verdict is Verdict.WRONG for flaw in reading.numbers.wrong):
            flaws = {**reading.numbers.flaws, INVERSE: [told_flaw(due.numbers.flaws[INVERSE][0], mistake)]}
            yield replace(reading, numbers=replace(reading.numbers, flaws=flaws), is_carried=True)

    def _faulty_inverses(self, at: Position, written: Quantity, k: int) -> Iterator[tuple[Mistake, Matrix]]:
        for faulty in map(inverse_in, unscaled_pivots(*at.update(*at.pivoted)) if at.pivoted else ()):
            if written.holds(sum(faulty, ())):
                yield Mistake.PIVOT_ROW_UNSCALED, faulty
        # Rounding that has passed so far shows only once it has been carried through an update.
        before, own = self.iterations[k - 1].inverse, self.iterations[k].inverse
        carried = at.updated(before, at.pivoted[1]) if at.pivoted and before else None
        if own and is_cut_short(replace(written, accepted=[*written.accepted, sum(carried or (), ())])):
            yield Mistake.ROUNDED_TOO_EARLY, own

    def _pivot_cells(self, k: int) -> list[Sequence[Cell]]:
        parts = self.iterations[k].parts
        return [parts[key].cells if key in parts else () for key in PIVOT_KEYS]

    def _numbers(self, at: Position) -> tuple[dict[int, int], dict[int, int]]:
        """What the student calls each non-basic variable and each row, counted from 0."""
        if self.numbering == "variables":
            return {j: j for j in at.nonbasic}, dict(enumerate(at.basis))
        shift = len(at.nonbasic) if self.numbering == "together" else 0
        return {j: place for place, j in enumerate(at.nonbasic)}, {i: i + shift for i in range(len(at.basis))}

    def _declared(self, at: Position, shown: Shown) -> list[int | None]:
        """The entering variable and the leaving row; None for a number that names neither."""
        written = (
            column_number(shown.parts[key].cells) if key in shown.parts else None for key in PIVOT_KEYS
        )
        return [
            next((meant for meant in called if called[meant] == number), None)
            for number, called in zip(written, self._numbers(at), strict=True)
        ]

    def _pivot_quantities(self, at: Position, k: int) -> Quantities:
        assert at.last
        columns, rows = self._numbers(at)
        pivots = legal_pivots(at.last, len(at.data.columns))
        legal = [(columns[j], rows[i]) for i, j in pivots if i is not None]
        return pivot_quantities(self._pivot_cells(k), legal, self.precision)

    def _pivoted(self, reading: _Reading, k: int) -> Iterator[tuple[list[Flaw], Position]]:
        """After an iteration that is already at fault, the next may come from any legal pivot."""
        at, tableau, size = reading.at, reading.at.last, len(self.truth.columns)
        assert tableau
        if k + 1 == len(self.iterations) and is_finished(tableau, size):
            yield [], at
            return
        cells = self._pivot_cells(k)
        column, row = self._declared(at, self.iterations[k])
        flaws = [left_blank(term(key)) for key, own in zip(PIVOT_KEYS, cells, strict=True) if not own]
        flaws = flaws or pivot_flaws(tableau, size, column, row, cells)
        pivots = legal_pivots(tableau, size)
        if column is not None and row is not None and tableau.rows[row][column]:
            is_illegal = any(flaw.verdict is Verdict.WRONG for flaw in flaws)
            after = at.after(Pivot(row, column), reading.inverted)
            yield flaws, replace(after, is_astray=at.is_astray or is_illegal)
            pivots = pivots if flaws or reading.numbers.wrong else []
        elif not pivots:
            yield flaws, at
        yield from ((not_carried_out(flaws), at.after(pivot, reading.inverted)) for pivot in pivots)
