"""Judge a phase of the simplex method from its table of basic solutions and pivots."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from grader.checks.digits import Precision
from grader.checks.exact import differing, fraction_of, numbers
from grader.findings import Step, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.mistakes.methods.linear import unscaled_pivots
from grader.mistakes.printing import FEWEST_CELLS
from grader.mistakes.tableaux.quantities import Quantity
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Cells, Filled, Listing, numbers_in, text_of
from grader.tasks.misprints import Worked, doubt_of, ended_early, quantity_of, told_flaw, with_misprints
from grader.tasks.pivots.rules import (
    PIVOT_KEYS,
    column_number,
    is_finished,
    legal_pivots,
    not_carried_out,
    pivot_flaws,
    pivot_quantities,
    pivots_left,
    with_basis,
)
from grader.tasks.steps import Flaw, compared, cost_of, left_blank, likeliest, outcome_of, unfinished
from reference.linear.program import Row
from reference.linear.tableau import Pivot, Tableau, unit_column, with_artificials

Record = Mapping[str, Cells]
MOST_OPTIONAL_ROWS = 10


@dataclass(frozen=True)
class Stand:
    """The tableau that the next row should show, and the one that the last row showed."""

    tableau: Tableau
    is_astray: bool = False
    last: Tableau | None = None
    pivot: Pivot | None = None  # between the two

    def after(self, pivot: Pivot) -> "Stand":
        return replace(self, tableau=self.tableau.apply(pivot), pivot=pivot)


@dataclass(frozen=True)
class Phase:
    number: int
    records: Sequence[Record]
    real: int  # the columns that are no artificials
    precision: Precision
    by_row: bool = False  # whether the leaving column is given by its row

    @property
    def title(self) -> Text:
        return tr("Phase {n}", n="I" * self.number)

    def judged(self, starts: Sequence[Stand]) -> tuple[list[Step], Stand]:
        steps, end = self._read(starts)
        wrong = [step for step in steps if step.outcome.verdict is Verdict.WRONG]
        if len(wrong) < FEWEST_CELLS:
            return steps, end
        pairs = [own for record in self.records if all(own := [record.get(key, ()) for key in PIVOT_KEYS])]
        written = [[column_number(cells) for cells in own] for own in pairs]
        cells = {cell.address for own in pairs for part in own for cell in part}
        if not all(step.outcome.marked <= cells for step in wrong[:FEWEST_CELLS]):
            return steps, end
        if all(entering == leaving for entering, leaving in written):
            return _misprinted(steps, Mistake.WRONG_VARIABLE_LOGGED, cells), replace(end, is_astray=False)
        turned = dict(zip(PIVOT_KEYS, PIVOT_KEYS[::-1], strict=True))
        records = [{turned.get(key, key): own for key, own in record.items()} for record in self.records]
        other, its_end = replace(self, records=records)._read(starts)
        if cost_of(other)[0]:
            return steps, end
        return _misprinted(steps, Mistake.COLUMNS_SWAPPED, cells), its_end

    def _read(self, starts: Sequence[Stand]) -> tuple[list[Step], Stand]:
        steps, end = likeliest(starts, range(len(self.records)), self._follow, self._finish)
        if steps[len(self.records) :]:
            steps[-1] = ended_early(steps[-1], steps[:-1])
        found = with_misprints(steps, ("basic-solution", "f")), end
        leaving = (column_number(record.get("leaving", ())) or 0 for record in self.records)
        are_no_rows = sum(number >= len(end.tableau.rows) for number in leaving) > 1
        if self.by_row or are_no_rows or not cost_of(steps)[0]:
            return found
        return min(found, replace(self, by_row=True)._read(starts), key=lambda path: doubt_of(path[0]))

    def point(self, k: int) -> list[Cell]:
        return self._points[k]

    @cached_property
    def _points(self) -> list[list[Cell]]:
        written = (record.get("basic-solution", ()) for record in self.records)
        return [numbers_in(cells, self.real) or list(cells) for cells in written]

    def misses(self, k: int, tableau: Tableau) -> int:
        """The artificials may be left out of a basic solution, or kept as zeros once they are gone."""
        cells = self.point(k)
        return len(differing(numbers(cells, self.precision), _fitted(tableau.values, len(cells))))

    def _follow(self, at: Stand, k: int) -> Iterator[tuple[Step, Stand]]:
        yield from self._judged(at, k, [], 1)
        is_off = self.misses(k, at.tableau)
        if not is_off and self._has_value(k, at.tableau):
            return
        message = (
            tr("This basic solution is not what the pivot before it gives.")
            if k
            else tr("This is not the starting basis.")
        )
        flaw = Flaw(message, self.point(k))
        for faulty in unscaled_pivots(at.last, at.pivot)[:1] if at.last and at.pivot else ():
            if not self.misses(k, faulty) and (is_off or self._has_value(k, faulty)):
                yield from self._judged(
                    Stand(faulty, True), k, [told_flaw(flaw, Mistake.PIVOT_ROW_UNSCALED)], 1
                )
                return
        if not is_off:
            return
        if other := self.resumed(at.tableau, k):
            jump = len(set(other.basis) - set(at.tableau.basis))
            yield from self._judged(Stand(other, True), k, [flaw], 1 + jump)
        elif k and (slipped := self.slipped(at.tableau, k)):
            yield from self._judged(Stand(slipped, True), k, [flaw], 1)

    def _has_value(self, k: int, tableau: Tableau) -> bool:
        value = tableau.objective[-1]
        return not compared(
            term("f"), numbers_in(self.records[k].get("f", ())), self.precision, [value], [-value]
        )

    def slipped(self, tableau: Tableau, k: int) -> Tableau | None:
        """With the one right side that this row has wrong, which later rows may go on from."""
        cells = self.point(k)
        off = differing(numbers(cells, self.precision), _fitted(tableau.values, len(cells)))
        if len(off) != 1 or off[0] not in tableau.basis:
            return None
        own = {off[0]: fraction_of(cells[off[0]])}
        rows = ((*row[:-1], own.get(j, row[-1])) for row, j in zip(tableau.rows, tableau.basis, strict=True))
        return replace(tableau, rows=tuple(rows))

    def resumed(self, tableau: Tableau, k: int) -> Tableau | None:
        """The tableau of a basic solution that is not the one due, as after rows that were left out."""
        support = [
            j
            for j, cell in enumerate(self.point(k)[: len(tableau.names)])
            if cell.number and cell.number.value
        ]
        found = with_basis(tableau, support)
        return found if found and not self.misses(k, found) else None

    def _judged(self, at: Stand, k: int, flaws: list[Flaw], weight: int) -> Iterator[tuple[Step, Stand]]:
        record, tableau, point = self.records[k], at.tableau, self.point(k)
        size = len(point) if len(point) >= self.real else len(tableau.names)
        value, values = -tableau.objective[-1], _fitted(tableau.values, size)
        stated, is_carried = numbers_in(record.get("f", ())), bool(flaws)
        flaws = [
            *flaws,
            *compared(term("basic-solution"), point, self.precision, values),
            *compared(term("f"), stated, self.precision, (value,), (-value,)),
        ]
        quantities = {
            "basic-solution": quantity_of(point, self.precision, values),
            "f": quantity_of(stated, self.precision, (value,), (-value,)),
        } | self._pivot_quantities(tableau, k)
        where = next(cell for cells in record.values() for cell in cells).address
        right = tr("The basic solution, its value and the pivot are right.")
        # Where the row is not this tableau's, the pivot may be right for the student's own, which is unseen.
        is_unseen = not is_carried and any(flaw.verdict is Verdict.WRONG for flaw in flaws)
        for faults, after in self._pivoted(replace(at, last=tableau, pivot=None), k):
            # Only the next row shows that the pivot was made as it is written.
            is_unsure = is_unseen or (
                faults and k + 1 < len(self.records) and self.misses(k + 1, after.tableau)
            )
            more = [replace(flaw, mistake=None) for flaw in faults] if is_unsure else faults
            outcome = outcome_of([*flaws, *more], where, right, is_astray=at.is_astray, asked=4)
            title = joined(self.title, tr("tableau {k}", k=k), by=" / ")
            key = f"phase {self.number} / tableau {k}"
            yield Worked(key, title, outcome, weight, quantities, is_carried), after

    def _pivot_quantities(self, tableau: Tableau, k: int) -> dict[str, Quantity]:
        pivots = legal_pivots(tableau, self.real)
        legal = [(j, i if self.by_row else tableau.basis[i]) for i, j in pivots if i is not None]
        return pivot_quantities([self.records[k].get(key, ()) for key in PIVOT_KEYS], legal, self.precision)

    def declared(self, tableau: Tableau, k: int) -> tuple[int | None, int | None]:
        """The entering column and the leaving row; None for a number that names neither."""
        column, leaving = (column_number(self.records[k].get(key, ())) for key in PIVOT_KEYS)
        rows = {(i if self.by_row else j): i for i, j in enumerate(tableau.basis)}
        return column if column in tableau.nonbasic else None, None if leaving is None else rows.get(leaving)

    def _pivoted(self, at: Stand, k: int) -> Iterator[tuple[list[Flaw], Stand]]:
        tableau = at.tableau
        if k + 1 == len(self.records) and is_finished(tableau, self.real):
            yield [], at
            return
        cells = [self.records[k].get(key, ()) for key in PIVOT_KEYS]
        column, row = self.declared(tableau, k)
        pivots = legal_pivots(tableau, self.real)
        if k + 1 == len(self.records):  # where a dash says that the work ends here
            cells = [own if any(map(str.isalnum, text_of(own))) else () for own in cells]
        flaws = [left_blank(term(key)) for key, own in zip(PIVOT_KEYS, cells, strict=True) if not own]
        if not flaws and any(map(_is_own_name, cells)):
            yield from (([], at.after(pivot)) for pivot in pivots)
        flaws = flaws or pivot_flaws(tableau, self.real, column, row, cells)
        if column is not None and row is not None and tableau.rows[row][column]:
            is_illegal = any(flaw.verdict is Verdict.WRONG for flaw in flaws)
            yield flaws, replace(at.after(Pivot(row, column)), is_astray=at.is_astray or is_illegal)
        elif not pivots:
            yield flaws, at
        yield from ((not_carried_out(flaws), at.after(pivot)) for pivot in pivots if flaws)

    def _finish(self, at: Stand) -> list[Step]:
        if at.last is None or is_finished(at.last, self.real):
            return []
        message = tr("The work stops while a reduced cost is still negative.")
        where = next(cell for cells in self.records[-1].values() for cell in cells).address
        return [unfinished(f"phase {self.number}", pivots_left(at.last, self.real), message, where)]


def _misprinted(steps: Sequence[Step], mistake: Mistake, cells: Set[str]) -> list[Step]:
    """Each step that is wrong in these cells alone is told the mistake."""
    return [
        replace(step, outcome=diagnosed(mistake).told(step.outcome))
        if step.outcome.marked and step.outcome.marked <= cells
        else step
        for step in steps
    ]


def _is_own_name(cells: Cells) -> bool:
    """A name such as "z2" says no column's number, so the next basic solution has to show the pivot."""
    return (
        column_number(cells) is None
        and cells[0].text[0].isalpha()
        and len(cells[0].text) <= 4
        and cells[0].text[-1].isdigit()
    )


def _fitted(values: Row, size: int) -> Row:
    return (*values[:size], *(0 * values[0] for _ in range(size - len(values))))


def phases_in(answers: Answers) -> tuple[list[Record], list[Record]]:
    """A heading names a table's phase. Without one, it turns at the next table or at a new tableau 0."""
    phases: tuple[list[Record], list[Record]] = ([], [])
    named = None
    for part in answers.parts:
        if isinstance(part, Filled) and part.key == "phase":
            named = text_of(part.cells).strip(".: ").upper() in ("II", "2")
        elif isinstance(part, Listing):
            at = bool(phases[0]) if named is None else named
            for k, record in enumerate(part.rows):
                at = at or (k > 0 and named is None and text_of(record.get("tableau", ())) == "0")
                phases[at].append(record)
            named = None
    return phases


def last_solution(answers: Answers, size: int) -> list[Cell]:
    first, second = phases_in(answers)
    return numbers_in((second or first or [{}])[-1].get("basic-solution", ()), size)


def first_tableaux(rows: Sequence[Row], cost: Row, phase: Phase) -> list[Tableau]:
    """A row that has a unit column may or may not get an artificial; the first basic solution tells."""
    own = [unit_column(rows, i) for i in range(len(rows))]
    optional = [i for i, column in enumerate(own) if column is not None]
    sizes = [len(optional), 0, *range(1, len(optional))]
    if (count := len(phase.point(0)) - phase.real - own.count(None)) in sizes and len(
        phase.point(0)
    ) > phase.real:
        sizes = [count]
    names = [f"x{j + 1}" for j in range(phase.real)]
    found = [
        with_artificials(
            names, rows, cost, [None if i in extra else column for i, column in enumerate(own)], "y"
        )
        for size in sizes
        if len(optional) <= MOST_OPTIONAL_ROWS or size in (0, len(optional))
        for extra in combinations(optional, size)
    ] or [with_artificials(names, rows, cost, own, "y")]
    misses = [phase.misses(0, tableau) for tableau in found]
    return [
        tableau for tableau, own_misses in zip(found, misses, strict=True) if own_misses <= min(misses) + 1
    ][:12]


def second_tableaux(end: Tableau, real: int) -> Iterator[Tableau]:
    """Without the artificials. One that is still basic at zero gives way to any real column of its row."""
    stuck = next((i for i, j in enumerate(end.basis) if j >= real and any(end.rows[i][:real])), None)
    if stuck is None:
        yield end.without(range(real, len(end.names)))
    else:
        for j in (j for j in range(real) if end.rows[stuck][j]):
            yield next(second_tableaux(end.apply(Pivot(stuck, j)), real))
