"""Judge one method's columns of a table."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from grader.checks.convergence.assess import Assessment, Standard, assess, closest, reruns_for
from grader.checks.convergence.claims import Claim, claims_of
from grader.checks.convergence.reruns import Reruns
from grader.checks.convergence.rows import Cause, Fault, rows_of, sign_of_values
from grader.checks.convergence.variations import Variation, by_the_book
from grader.findings import Outcome, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.convergence.columns import diagnose
from grader.mistakes.convergence.suspects import Column
from grader.mistakes.diagnosis import Diagnosis
from grader.sheets.form import Series
from grader.sheets.labels import term
from grader.tasks.convergence.intervals import Choices

DESCRIBED_ROWS = 2
RUN_SHARE = 0.6
# With these, a row can be right only by chance.
_NOT_THE_METHOD = (
    Mistake.ANOTHER_METHOD,
    Mistake.NEWTON_ON_F,
    Mistake.SECANT_ON_F,
    Mistake.OPTIMUM_IN_EVERY_ROW,
)


@dataclass(frozen=True)
class Judged:
    method: str | None
    series: Series
    outcome: Outcome
    claims: tuple[Claim, ...] = ()
    reruns: Reruns | None = None
    variation: Variation | None = None
    standard: Standard = Standard.RERUN
    faults: tuple[Fault, ...] = ()
    extremum: float = math.nan


def judge_series(
    choices: Choices, series: Series, method: str, found: Assessment | None = None, *, is_rough: bool = False
) -> Judged:
    """`found` replaces the search for a variation where the rest of the sheet has settled it."""
    setting = choices.setting
    claims = claims_of(series, setting.rules.tolerances, setting.precision)
    reruns = reruns_for(choices.case, claims)
    found = closest(reruns, by_the_book(choices.case, method), claims) if is_rough else found
    found = found or assess(reruns, method, claims)
    if found.standard is Standard.UNDECIDED:
        newton = tr(
            "The rows are plausible, but only for a start or numerical derivatives that the sheet does not "
            "give."
        )
        message = newton if method == "newton-1d" else tr("With no interval, these rows cannot be run again.")
        outcome = Outcome(Verdict.REVIEW, message, series.header.address)
    elif found.standard is Standard.UNSHOWN:
        message = tr(
            "The book's method does arrive from your choices. A variation of it does not, but no numbers "
            "show that you used it."
        )
        outcome = Outcome(Verdict.REVIEW, message, series.header.address)
    elif found.standard is Standard.OTHER_START:
        message = tr(
            "The rows do not come from the start that you give, though they are right for another one."
        )
        cells = choices.addresses("start")
        outcome = Outcome(
            Verdict.WRONG,
            message,
            cells[0],
            _standard(found),
            credit=1 - 1 / len(claims),
            marked=frozenset(cells),
        )
    elif not found.faults:
        outcome = Outcome(
            Verdict.CORRECT, joined(_standard(found), *_remarks(choices, claims)), series.header.address
        )
    else:
        outcome = _faulty(series, claims, reruns, found)
    return Judged(
        method,
        series,
        outcome,
        claims,
        reruns,
        found.variation,
        found.standard,
        found.faults,
        choices.extremum.x,
    )


def _standard(found: Assessment) -> Text:
    remarks = found.variation.remarks() if found.variation else ()
    if found.standard is Standard.PROPERTIES:
        return tr(
            "The error estimate is not a known one, so the rows were checked to be true iterates within ε."
        )
    if found.standard is Standard.ROUNDING:
        return tr("Agrees with a rerun as far as rounding determines it ({remarks}).", remarks=remarks)
    return tr("Agrees with a rerun ({remarks}).", remarks=remarks)


def _remarks(choices: Choices, claims: Sequence[Claim]) -> Iterator[Text]:
    if sign_of_values(choices.case, claims) < 0:
        yield tr("The values are those of −f.")
    last = claims[-1]
    if last.x is None:
        yield tr("The method indeed does not reach every ε.")
    elif abs(last.x.value - choices.extremum.x) > max(0.02, 10 * last.tolerance):
        yield tr("From here the method really does end at another point than this extremum.")


def _faulty(series: Series, claims: Sequence[Claim], reruns: Reruns, found: Assessment) -> Outcome:
    faults = sorted(found.faults, key=lambda fault: fault.row)
    cells = [claims[fault.row].cells.get(fault.column, series.header) for fault in faults]
    invented = [c for f in faults if f.cause is Cause.NOT_REACHED for c in claims[f.row].cells.values()]
    causes = {fault.cause for fault in faults}
    firsts = list({fault.row: fault for fault in reversed(faults)}.values())[::-1]
    return Outcome(
        _verdict(causes),
        joined(
            *(_described(claims[fault.row], fault) for fault in firsts[:DESCRIBED_ROWS]),
            tr("Rows at fault in all: {n}.", n=len(firsts)) if len(firsts) > DESCRIBED_ROWS else None,
            _compared(found) if _verdict(causes) is Verdict.WRONG else None,
        ),
        cells[0].address,
        _expected(reruns, found.variation, claims, firsts[0].row),
        credit=_credit(faults, len(claims)),
        marked=frozenset(cell.address for cell in (*cells, *invented)),
    )


def with_mistakes(method: str, columns: Sequence[Judged]) -> list[Judged]:
    """All of one method's columns, which one program has filled."""
    suspect = [c for c in columns if c.reruns and c.outcome.verdict is Verdict.WRONG and c.faults]
    if not suspect:
        return list(columns)
    evidence = {
        at: Column(c.reruns, c.claims, c.faults if c in suspect else (), c.extremum)
        for at, c in enumerate(columns)
        if c.reruns and (c in suspect or c.outcome.verdict in (Verdict.CORRECT, Verdict.FOLLOWS))
    }
    found = dict(zip(evidence, diagnose(method, list(evidence.values())), strict=True))
    return [_named(column, found.get(at)) for at, column in enumerate(columns)]


def _named(column: Judged, diagnosis: Diagnosis | None) -> Judged:
    outcome = column.outcome
    if diagnosis is None:
        return column
    if diagnosis.mistake is Mistake.SLIP_IN_ONE_CELL:
        return replace(column, outcome=replace(outcome, mistake=diagnosis.mistake))
    first = column.claims[min(fault.row for fault in column.faults)]
    lead = tr("The rows go wrong from ε = {tolerance}.", tolerance=first.tolerance)
    credit = 0.0 if diagnosis.mistake in _NOT_THE_METHOD else outcome.credit
    return replace(column, outcome=diagnosis.told(replace(outcome, credit=credit), lead))


def _credit(faults: Sequence[Fault], rows: int) -> float:
    sound = rows - rows_of(faults)
    if all(fault.column == "f" for fault in faults):  # the run itself is right
        return max(sound / rows, RUN_SHARE)
    # One right row among wrong ones is as likely chance as work; among blank ones it is work.
    return sound / rows if sound > 1 or all(fault.cause is Cause.BLANK for fault in faults) else 0.0


def _compared(found: Assessment) -> Text | None:
    """What the rows were held against, where that is more than the student's own interval by the book."""
    variation = found.variation
    if variation is None or not (variation.liberties or variation.recipe.start is not None):
        return None
    return tr("Compared with a rerun ({remarks}).", remarks=variation.remarks())


def _verdict(causes: set[Cause]) -> Verdict:
    if causes & {Cause.MANGLED, Cause.UNCLEAR}:
        return Verdict.REVIEW
    if causes <= {Cause.BLANK, Cause.NOT_A_NUMBER}:
        return Verdict.UNREADABLE if Cause.NOT_A_NUMBER in causes else Verdict.MISSING
    return Verdict.WRONG


def _described(claim: Claim, fault: Fault) -> Text:
    column, cell = term(fault.column), claim.cells.get(fault.column)
    text = cell.text[:40] if cell else ""
    what = {
        Cause.BLANK: tr("“{column}” is not filled in", column=column),
        Cause.NOT_A_NUMBER: tr("“{text}” is not a number", text=text),
        Cause.UNCLEAR: tr("“{text}” is not a number", text=text),
        Cause.MANGLED: tr("the spreadsheet has turned a number into the date {text}", text=text),
        Cause.IS_REACHED: tr("the method does reach this accuracy"),
        Cause.NOT_REACHED: tr("the method does not reach this accuracy from your choices"),
        Cause.COUNT: tr("this is not the first iteration whose error estimate is within ε"),
        Cause.POINT: tr("x is not the method's point after that many iterations"),
        Cause.FEW_DIGITS: tr("“{column}” has too few digits; give at least four decimals", column=column),
        Cause.VALUE: tr("f(x) is not the value at that x"),
        Cause.NOT_WITHIN: tr("|f′(x)| is not within ε"),
        Cause.FALLING: tr("a tighter ε cannot need fewer iterations"),
    }[fault.cause]
    return tr("At ε = {tolerance}, {fault}.", tolerance=claim.tolerance, fault=what)


def _expected(reruns: Reruns, variation: Variation | None, claims: Sequence[Claim], row: int) -> Text | None:
    reading = reruns.reading(variation, claims[row].tolerance) if variation else None
    if reading is None:
        return None
    return tr(
        "Expected at ε = {tolerance}: iteration {n}, x = {x}, f(x) = {f}.",
        tolerance=claims[row].tolerance,
        n=reading.iterations,
        x=reading.x,
        f=sign_of_values(reruns.case, claims) * reruns.case.f(reading.x),
    )
