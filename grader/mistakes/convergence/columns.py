"""Name the mistake in a method's columns of results by tolerance.

One program fills the column at every extremum, so the mistake that gives most of them is the true one.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from grader.checks.convergence.assess import closest
from grader.checks.convergence.rows import Cause, rows_of
from grader.checks.convergence.variations import variations
from grader.mistakes.catalogue import Mistake
from grader.mistakes.convergence.suspects import Column, Fit, Suspect, suspects
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.printing import FEWEST_CELLS
from grader.mistakes.series import copied_point

Fits = Sequence[Fit | None]  # of one suspect, by column

# A longer list of mistakes says less than the first row at fault does.
MOST_CANDIDATES = 3
# A derivative with every sign wrong gives the same run, and these are true of that run too.
_AS_IF_NEGATED = (Mistake.STEP_UPHILL, Mistake.WRONG_END_REPLACED)


def diagnose(method: str, columns: Sequence[Column]) -> list[Diagnosis | None]:
    faulty = [column for column in columns if column.faults]
    # Many a mistake moves one count by one, and so does a slip.
    is_lone_count = len(faulty) == 1 and _is_slip(faulty[0]) and faulty[0].has_only("iterations")
    tried = () if is_lone_count else suspects(method, columns[0])
    wrong = [_wrong_rows(method, column) for column in columns]
    table = list(_table(tried, columns, wrong))
    found = [_best(table, at) if column.faults else None for at, column in enumerate(columns)]
    return [
        diagnosis or _slip(column, faulty) or (None if any(found) else _copied(column))
        for column, diagnosis in zip(columns, found, strict=True)
    ]


def _table(tried: Iterable[Suspect], columns: Sequence[Column], wrong: Sequence[int]) -> Iterator[Fits]:
    """Once a suspect gives every column, a rival is out if it misses one or needs more liberties."""
    hurdle: Column | None = None
    for suspect in tried:
        if (hurdle is None or suspect(hurdle)) and (fits := _fits(suspect, columns, wrong)):
            yield fits
            if hurdle is None and all(fits):
                quickest = min(
                    columns, key=lambda c: (not c.faults, c.numbered[0].count if c.numbered else math.inf)
                )
                hurdle = replace(quickest, most_liberties=max(fit.liberties for fit in fits if fit))


def _fits(suspect: Suspect, columns: Sequence[Column], wrong: Sequence[int]) -> Fits | None:
    """None unless the suspect gives every column, or enough wrong numbers. Dashes alone prove nothing."""
    numbered = [at for at, column in enumerate(columns) if column.numbered]
    telling = {
        at: suspect(columns[at]) for at in [at for at in numbered if columns[at].faults] or numbered[:1]
    }
    if not any(telling.values()):
        return None
    fits = [telling[at] if at in telling else suspect(column) for at, column in enumerate(columns)]
    explained = sum(rows for rows, fit in zip(wrong, fits, strict=True) if fit)
    if len(columns) < 2 or not all(fits):
        return fits if explained >= FEWEST_CELLS else None
    # One column of dashes may be a false claim, unless the mistake singles out that very column.
    singles_out = any(fit and fit.diagnosis.mistake is Mistake.PARTLY_FLIPPED for fit in fits)
    faulty = [column for column in columns if column.faults]
    return fits if explained or singles_out or len(faulty) > 1 or faulty[0].has_only("f") else None


def _wrong_rows(method: str, column: Column) -> int:
    """Of those with numbers. Beside false dashes, the nearest variation need not be the student's own."""
    rows = [claim for claim in column.claims if claim.is_numbered]
    has_dashes = column.faults and len(rows) < len(column.claims)
    if has_dashes and closest(column.reruns, variations(column.reruns.case, method), rows, slips=0):
        return 0
    return rows_of([fault for fault in column.faults if column.claims[fault.row].is_numbered])


def _best(table: Sequence[Fits], at: int) -> Diagnosis | None:
    def rank(fits: Fits) -> tuple[int, int]:
        return sum(map(bool, fits)), -max(fit.liberties for fit in fits if fit)

    fitting = [(rank(fits), fit.diagnosis) for fits in table if (fit := fits[at])]
    top = max((own for own, _ in fitting), default=None)
    best = [diagnosis for own, diagnosis in fitting if own == top]
    if any(diagnosis.mistake in _AS_IF_NEGATED for diagnosis in best):
        best = [diagnosis for diagnosis in best if diagnosis.mistake is not Mistake.WRONG_DERIVATIVE]
    found = settled(best)
    return found if found and len(found.fits) <= MOST_CANDIDATES else None


def _is_slip(column: Column) -> bool:
    return len(column.faults) == 1 and column.faults[0].cause in (Cause.COUNT, Cause.POINT, Cause.VALUE)


def _slip(column: Column, faulty: Sequence[Column]) -> Diagnosis | None:
    """Where the program is at fault elsewhere, one cell may be the little that shows of it here."""
    if not _is_slip(column):
        return None
    cell = column.faults[0].column
    is_alone = all(_is_slip(other) or all(f.column != cell for f in other.faults) for other in faulty)
    return diagnosed(Mistake.SLIP_IN_ONE_CELL) if is_alone else None


def _copied(column: Column) -> Diagnosis | None:
    """The optimum beside counts that no run gives."""
    points = [fault for fault in column.faults if fault.column == "x"]
    if rows_of(points) < FEWEST_CELLS:
        return None
    return copied_point(column.claims, [column.extremum])
