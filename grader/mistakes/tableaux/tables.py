"""Name what went wrong in writing down the table of an exact method, from the cells that its check missed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile
from numbers import Real

from grader.checks.tables.columns import PRECISION, Column, columns_of
from grader.checks.tables.marks import ExactMarks, Marks, Miss
from grader.findings import Finding, Outcome, Verdict
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.tableaux.quantities import MOST_SLIPS, Quantities, Quantity, misprinted_quantities
from grader.sheets.blocks import Block


def with_misprints(marks: ExactMarks, state: Sequence[Column] | None) -> ExactMarks:
    """`state` has the columns of the point and of f, where the table is a list of steps."""
    rows = [] if state is None else _quantities(marks.tables[0], marks.misses)
    columns = misprinted_quantities(rows, [_key(column) for column in state or ()])
    outcomes = [finding.outcome for finding in marks.findings]
    unnamed = [n for n, own in enumerate(outcomes) if own.verdict is Verdict.WRONG and not own.mistake]
    copied = next((own for own in columns.values() if own.mistake is Mistake.OPTIMUM_IN_EVERY_ROW), None)

    def diagnosis(n: int) -> Diagnosis | None:
        if copied and outcomes[n].verdict.is_fault:
            return copied
        if n not in unnamed:
            return None
        wrong = [key for key, quantity in rows[n].items() if quantity.off] if n < len(rows) else []
        return settled(map(columns.get, wrong)) or _lone_misprint(marks, n, unnamed)

    def told(n: int, finding: Finding) -> Finding:
        found, outcome = diagnosis(n), finding.outcome
        return Finding(finding.item, found.told(outcome, outcome.message)) if found else finding

    return replace(marks, findings=[told(n, finding) for n, finding in enumerate(marks.findings)])


def with_copied_optimum(marks: Marks) -> Marks:
    """For a table that stays at the optimum, which it cannot have reached so soon."""
    first, *rest = marks.findings
    if first.outcome.verdict is not Verdict.WRONG:
        return marks
    told = diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW).told(first.outcome)
    return replace(marks, findings=[Finding(first.item, told), *rest])


def _key(column: Column) -> str:
    """The coordinates of a point may share a cell, but then have headers of their own."""
    return f"{column.cells[0].column} {column.header}"


def _quantities(table: Block, misses: Mapping[int, Sequence[Miss]]) -> list[Quantities]:
    """A cell that was not missed stands for its own value."""
    due = {miss.cell: miss.expected for own in misses.values() for miss in own}
    columns = columns_of(table)
    return [
        {
            _key(column): Quantity([number], [(Fraction(value),)])
            for column in columns
            if (number := column.numbers[row])
            if isinstance(value := due.get(column.cells[row], number.value), float | int | Fraction)
        }
        for row in range(len(table.rows))
    ]


def _lone_misprint(marks: ExactMarks, n: int, unnamed: Sequence[int]) -> Diagnosis | None:
    misses, outcomes = marks.misses.get(n, ()), [finding.outcome for finding in marks.findings]
    others = [m for m in unnamed if m != n and m in marks.misses]
    if len(others) >= MOST_SLIPS or {n - 1, n + 1} & set(others) or _is_carried(outcomes, n):
        return None
    if any(outcome.mistake == Mistake.ROUNDED_TOO_EARLY for outcome in outcomes[:n]):
        return None
    if len(misses) == 1:
        return diagnosed(Mistake.SLIP_IN_ONE_CELL)
    written = [miss.cell.number.value if miss.cell.number else None for miss in misses]
    due = [float(miss.expected) if isinstance(miss.expected, Real) else None for miss in misses]
    if set(written) <= {0, 1}:  # any two wrong marks of a packing are each other's
        return None
    if _are_near(written, [value and -value for value in due]):
        return diagnosed(Mistake.SIGN_FLIPPED)
    return diagnosed(Mistake.COLUMNS_SWAPPED) if len(misses) == 2 and _are_near(written, due[::-1]) else None


def _is_carried(outcomes: Sequence[Outcome], n: int) -> bool:
    """Whether later work goes on from this row, and not only from an earlier fault."""
    later = takewhile(lambda outcome: not outcome.verdict.is_fault, outcomes[n + 1 :])
    is_first = not any(outcome.verdict.is_fault for outcome in outcomes[:n])
    return is_first and any(outcome.verdict is Verdict.FOLLOWS for outcome in later)


def _are_near(written: Sequence[float | None], due: Sequence[float | None]) -> bool:
    pairs = zip(written, due, strict=True)
    return all(a is not None and b is not None and abs(a - b) <= PRECISION.absolute for a, b in pairs)
