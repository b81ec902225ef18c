"""The verdicts on the rows, the columns and the numbering of a table of one variable."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from grader.checks.stepwise.columns import Numbers
from grader.checks.stepwise.explain import Explanation
from grader.checks.stepwise.headers import numbers_rows
from grader.checks.stepwise.walk import Miss
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.mistakes.printing import lone_slip, miscounted
from grader.mistakes.stepwise.inquiry import Account
from grader.mistakes.stepwise.misprints import Misprint, holds_last_point
from grader.sheets.labels import recognise

_NUMBERED_AFRESH = ("expansion", "box-davies-swann", "scan-refine", "scan-explore")
# The points that a method is given may take the numbers before its first row.
LATEST_FIRST_NUMBER = 4


def row_outcomes(
    table: Sequence[Numbers], found: Explanation | None, account: Account | None
) -> list[Outcome]:
    """`found` holds the rows against the right method, and `account` names what is wrong with them."""
    unfit = tr("No column shows the points that this method gives for this problem.")
    outcomes = [
        _row(table, found, row) if found else Outcome(Verdict.WRONG, unfit, cell.address)
        for row, cell in enumerate(table[0].column.cells)
    ]
    if account is None:
        return outcomes
    slips = list(account.found.walked.misses) if account.has_one_slip else []
    # A cell that the right method gives is no slip, whatever a faulty run would have there.
    slips = [miss for miss in slips if outcomes[miss.seen.row].verdict.is_fault]
    for miss in slips:
        outcomes[miss.seen.row] = _slip(table, account, miss)
    wrong = [row for row in range(account.reach) if outcomes[row].verdict is Verdict.WRONG]
    explained = [row for row in wrong if all(miss.seen.row != row for miss in slips)]
    for row in explained if account.diagnosis else ():
        assert account.diagnosis
        outcomes[row] = account.diagnosis.told(
            outcomes[row], tr("This first shows in row {n}.", n=explained[0] + 1)
        )
    for row, outcome in enumerate(outcomes):
        misprinted = [misprint for misprint in account.misprints if row in misprint.rows]
        if misprinted and not outcome.verdict.is_fault:
            outcomes[row] = _misprinted(table, account.misprints, misprinted[0], [row])
    return outcomes


def _slip(table: Sequence[Numbers], account: Account, miss: Miss) -> Outcome:
    """A slip that is carried on leaves more than one cell off."""
    outcome = _missed(table, [miss])
    slip = lone_slip(len(account.found.walked.following), len(table[0].cells) - 1)
    # In the last row of a faulty run, a point may as well be off by that run's own fault.
    is_unsure = account.diagnosis and miss.seen.quantity.is_point and miss.seen.row == len(table[0].cells) - 1
    is_third_fault = account.diagnosis and account.misprints
    is_alone = slip and not (is_unsure or is_third_fault) and account.is_cured_by(miss)
    return slip.told(outcome, outcome.message) if slip and is_alone else outcome


def _misprinted(
    table: Sequence[Numbers], misprints: Sequence[Misprint], misprint: Misprint, rows: Sequence[int]
) -> Outcome:
    alike = sorted(m.column for m in misprints if m.diagnosis.fits == misprint.diagnosis.fits)
    addresses = [table[at].column.cells[row].address for row in rows for at in alike]
    right = misprint.right[rows[0]]
    value = joined(name_of(table, misprint.column), right and right.value, by=" = ")
    expected = tr("Expected: {value}.", value=value) if right else None
    outcome = Outcome(
        Verdict.WRONG, misprint.diagnosis.message, addresses[0], expected, marked=frozenset(addresses)
    )
    return misprint.diagnosis.told(
        outcome, tr("Check {columns}.", columns=tuple(name_of(table, at) for at in alike))
    )


def judge_columns(
    table: Sequence[Numbers], found: Explanation, account: Account | None, rows: Sequence[Outcome]
) -> Iterator[Finding]:
    """Those that were not checked, and those misprinted only in rows that are wrong for another reason."""
    told, misprints = {row.mistake for row in rows}, list(account.misprints if account else ())
    misprints += [
        Misprint(at, diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW), [None], [0])
        for at, column in enumerate(table)
        if at not in found.roles and not found.faults and holds_last_point(column, found)
    ]
    for misprint in misprints:
        if misprint.diagnosis.mistake not in told:
            told.add(misprint.diagnosis.mistake)
            item = Item(f"printing {_number(table[misprint.column])}", name_of(table, misprint.column), 1)
            yield Finding(item, _misprinted(table, misprints, misprint, misprint.rows))
    for at in sorted(set(found.unchecked(table)) - {misprint.column for misprint in misprints}):
        message = tr("These numbers are nothing that the method computes, so they were not checked.")
        item = Item(f"column {_number(table[at])}", name_of(table, at), 1)
        yield Finding(item, Outcome(Verdict.REVIEW, message, table[at].column.cells[0].address))


def judge_counter(table: Sequence[Numbers], found: Explanation, method: str) -> Iterator[Finding]:
    """A counter has to rise, and by one from the start if its header says that it numbers the rows."""
    counters = [c for at, c in enumerate(table) if c.is_counter and at not in found.roles]
    if not counters or counters[0].heading == "stage":
        return
    cells = [cell for cell in counters[0].cells if cell]
    repeated = table[0].column.cells[found.shift.row].row if found.shift else None
    stuck = [now for before, now in pairwise(cells) if now.value <= before.value and now.cell.row != repeated]
    rises = {now.value - before.value for before, now in pairwise(cells)}
    if (
        numbers_rows(counters[0].column.header)
        and len(counters) == 1
        and len(rises) == 1
        and found.faults < 2
    ):
        is_shifted = cells[0].value > LATEST_FIRST_NUMBER
        wrong = cells if is_shifted else cells[1:] if rises != {1} else []
    else:
        wrong = stuck if method not in _NUMBERED_AFRESH else []
    # Numbered from zero, a counter that starts late is seen to jump.
    numbers = [cell.value for cell in cells]
    if wrong and (diagnosis := miscounted(numbers) or miscounted([0, *numbers])):
        addresses = [cell.cell.address for cell in wrong]
        outcome = Outcome(Verdict.WRONG, diagnosis.message, addresses[0], marked=frozenset(addresses))
        yield Finding(Item("counter", tr("Numbering"), 1), diagnosis.told(outcome))


def name_of(table: Sequence[Numbers], at: int) -> Text:
    header = table[at].column.header
    return verbatim(header[:40]) if header else tr("column {n}", n=_number(table[at]))


def _number(column: Numbers) -> int:
    return column.column.cells[0].column + 1


def _row(table: Sequence[Numbers], found: Explanation, row: int) -> Outcome:
    where, shift = table[0].column.cells[row].address, found.shift
    if misses := [miss for miss in found.walked.misses if miss.seen.row == row]:
        return _missed(table, misses)
    if shift and shift.row == row:
        cells = [table[column].column.cells[row].address for column in sorted(shift.columns)]
        repeated, dropped = (
            tr("This row repeats the step before it."),
            tr("A step is left out before this row."),
        )
        return Outcome(
            Verdict.WRONG, repeated if shift.by < 0 else dropped, cells[0], marked=frozenset(cells)
        )
    if fault := _unusable(table, found, row):
        return fault
    if row in found.walked.following or (shift and row > shift.row):
        return Outcome(Verdict.FOLLOWS, tr("This follows from your previous row."), where)
    return Outcome(Verdict.CORRECT, tr("This row is right."), where)


def _unusable(table: Sequence[Numbers], found: Explanation, row: int) -> Outcome | None:
    """A cell that holds no number. The outer rows may have gaps."""
    for at, role in found.roles.items():
        cell = table[at].column.cells[row]
        may_be_undefined = row in (0, len(table[at].cells) - 1) or not (
            role.quantity.is_point or role.quantity.is_value
        )
        if (
            cell.number
            or not cell.text.strip("-–—")
            or (may_be_undefined and recognise(cell.text, ["not-reached"]))
        ):
            continue
        message = tr("“{text}” cannot be read as an answer here.", text=cell.text[:40])
        verdict = Verdict.REVIEW if cell.mangled else Verdict.UNREADABLE
        return Outcome(verdict, message, cell.address, marked=frozenset({cell.address}))
    return None


def _missed(table: Sequence[Numbers], misses: Sequence[Miss]) -> Outcome:
    misses = sorted(misses, key=lambda miss: miss.seen.column)
    names = tuple(name_of(table, miss.seen.column) for miss in misses)
    values = tuple(
        joined(n, m.expected, by=" = ") for n, m in zip(names, misses, strict=True) if m.expected is not None
    )
    if not values and any(miss.seen.quantity.position for miss in misses):
        message = tr("The method has no further step here.")
    elif any(miss.seen.quantity.is_point for miss in misses):
        from_start = tr("Not what the problem's interval or start gives: {columns}.", columns=names)
        message = (
            tr("Not what the step before gives: {columns}.", columns=names)
            if misses[0].seen.row
            else from_start
        )
    else:
        message = tr("The points are right, but not what is computed from them: {columns}.", columns=names)
    addresses = [miss.seen.written.cell.address for miss in misses]
    return Outcome(
        Verdict.WRONG,
        message,
        addresses[0],
        tr("Expected: {value}.", value=values) if values else None,
        marked=frozenset(addresses),
    )
