"""From the faults of an ε-table's rows to its outcome."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from grader.checks.digits import Precision
from grader.checks.tolerances.assess import Assessment
from grader.checks.tolerances.claims import PointClaim, RowFault, point_claims
from grader.checks.tolerances.courses import LONGEST_RERUN, Reading
from grader.checks.tolerances.properties import filled_rows, is_one_point
from grader.findings import Outcome, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.diagnosis import Diagnosis
from grader.mistakes.tolerances.inquest import Cause, any_of
from grader.sheets.form import Answers, Row, Series
from grader.sheets.grid import Cell
from grader.sheets.parts import Filled, cells_of, numbers_in
from grader.tasks.convergence.columns import DESCRIBED_ROWS, RUN_SHARE
from reference.formula import Formula

MODEL_ITERATIONS = 1_000
PLOTTED_ERROR = 1e-10
VALUES = ("f", "penalised")


@dataclass(frozen=True)
class Given:
    """A table, and the last of each line that stands above it."""

    series: Series
    lines: dict[str, Filled]

    def numbers(self, key: str, count: int = 1) -> tuple[float, ...]:
        cells = numbers_in(self.lines[key].cells, count) if key in self.lines else []
        return tuple(cell.number.value for cell in cells if cell.number)

    def choice(self, key: str) -> str | None:
        return self.lines[key].choice if key in self.lines else None

    @property
    def method(self) -> str | None:
        return self.series.method or self.choice("method")


@dataclass(frozen=True)
class JudgedTable:
    """`if_confirmed` is the outcome that the table gets if its twin has the same lead, and `if_known` the one
    if its twin `shows_program`, by agreeing with a rerun that leaves nothing open.
    """

    title: Text
    claims: Sequence[PointClaim]
    outcome: Outcome
    reading: Reading | None = None
    leads: Sequence[Cause] = ()
    if_confirmed: Callable[[Cause], Outcome] | None = None
    shows_program: bool = False
    if_known: Outcome | None = None

    def beside(self, twin: "JudgedTable") -> "JudgedTable":
        """`twin` is the same program's table from another start, so their evidence adds up."""
        if twin.shows_program and self.if_known and self.outcome.verdict is Verdict.REVIEW:
            return replace(self, outcome=self.if_known)
        shared = [
            lead
            for lead in self.leads
            if lead in twin.leads
            or (isinstance(lead, Diagnosis) and lead.mistake and lead.mistake is twin.outcome.mistake)
        ]
        if not (shared and self.if_confirmed) or self.outcome.verdict.is_fault:
            return self
        return replace(self, outcome=self.if_confirmed(any_of(shared)))


def tables_in(answers: Answers, own_lines: Sequence[str] = ()) -> Iterator[Given]:
    """A line holds until it comes again, but one of `own_lines` only for the table under it."""
    lines: dict[str, Filled] = {}
    for part in answers.parts:
        if isinstance(part, Filled):
            lines[part.key] = part
        elif isinstance(part, Series):
            if not part.is_blank:
                yield Given(part, dict(lines))
            lines = {key: line for key, line in lines.items() if key not in (*own_lines, "method")}


def values_agreeing(answers: Answers, f: Formula, tolerances: Sequence[float], precision: Precision) -> float:
    """The share of the rows whose value is about that of f at their point."""
    rows = [
        (claim.f.value, f(*claim.centre.tolist()))
        for table in tables_in(answers)
        for claim in point_claims(table.series, f.variables, tolerances, precision)
        if claim.point and claim.f
    ]
    return sum(math.isclose(*row, rel_tol=0.01, abs_tol=0.001) for row in rows) / (len(rows) or 1)


def table_outcome(
    series: Series,
    claims: Sequence[PointClaim],
    faults: Sequence[RowFault],
    found: Assessment,
    by_properties: Text,
) -> Outcome:
    """A faulty row costs its share. `by_properties` says what was checked where no rerun settles a row."""
    where = series.header.address
    standard = _standard(claims, found, by_properties)
    sure = [fault for fault in faults if fault.verdict is not Verdict.REVIEW]
    if not faults and not found.matched and is_one_point(filled_rows(claims)):
        return Outcome(Verdict.REVIEW, tr("Every row shows the same point, though the counts differ."), where)
    if not faults:
        return Outcome(Verdict.CORRECT, standard, where)
    # A rerun tells best which of two clashing rows is at fault.
    sure = [
        f for f in sure if f.columns[0] in VALUES or f.row not in found.matched or not found.faults
    ] or sure
    told = sorted({f.row: f for f in reversed(sure or faults)}.values(), key=lambda fault: fault.row)
    cells = [cell for fault in sure or faults for cell in cells_at(claims[fault.row], fault.columns)]
    message = joined(
        *(
            tr("At ε = {tolerance}, {fault}.", tolerance=claims[f.row].tolerance, fault=f.message)
            for f in told[:DESCRIBED_ROWS]
        ),
        tr("Rows at fault in all: {n}.", n=len(told)) if len(told) > DESCRIBED_ROWS else None,
        standard,
    )
    where = cells[0].address if cells else where
    if not sure:
        return Outcome(Verdict.REVIEW, message, where)
    is_wrong = any(fault.verdict is Verdict.WRONG for fault in sure)
    sound = len(claims) - len(
        {fault.row for fault in faults if fault in sure or fault.row not in found.matched}
    )
    credit = (len(claims) - len(told)) / len(claims) if sound > 1 or not is_wrong else 0.0
    if all(fault.columns[0] in VALUES for fault in faults) and found.matched:
        credit = max(credit, RUN_SHARE)
    return Outcome(
        Verdict.WRONG if is_wrong else Verdict.MISSING,
        message,
        where,
        _expected(found, claims[told[0].row]),
        credit=credit,
        marked=frozenset(cell.address for cell in cells),
    )


def _standard(claims: Sequence[PointClaim], found: Assessment, by_properties: Text) -> Text:
    if found.reading and len(found.matched) == len(claims):
        return tr("Agrees with a rerun ({remarks}).", remarks=found.reading.remarks)
    if found.reading and any(claims[row].is_filled for row in found.matched):
        rows = tr(
            "Compared with a rerun ({remarks}), which gives {n} of the rows.",
            remarks=found.reading.remarks,
            n=len(found.matched),
        )
        return rows if found.faults else joined(rows, by_properties)
    if found.reading and any(claims[fault.row].is_filled for fault in found.faults):
        return tr("Compared with a rerun ({remarks}).", remarks=found.reading.remarks)
    return by_properties


def cells_at(claim: PointClaim, columns: Sequence[str]) -> Iterator[Cell]:
    for name in columns:
        if name == "x" and claim.point:
            yield from (number.cell for number in claim.point)
        elif name in claim.cells:
            yield claim.cells[name]


def _expected(found: Assessment, claim: PointClaim) -> Text | None:
    if not (
        found.reading
        and found.matched
        and (hit := found.reading.hit(claim.tolerance, min(2 * claim.n + 100, LONGEST_RERUN)))
    ):
        return None
    course = found.reading.course
    x = course.states[hit[0]].x
    return tr(
        "Expected at ε = {tolerance}: iteration {n}, x = {x}, f(x) = {f}.",
        tolerance=claim.tolerance,
        n=hit[1],
        x=tuple(x.round(8).tolist()),
        f=course.f(x),
    )


def model_series(
    method: str, reading: Reading, tolerances: Sequence[float], columns: Sequence[str]
) -> Series:
    rows = []
    for tolerance in tolerances:
        values: list[float | str] = ["—"] * len(columns)
        if hit := reading.hit(tolerance, MODEL_ITERATIONS):
            at = reading.course.states[hit[0]]
            values = [hit[1], *at.x.tolist(), reading.course.f(at.x), getattr(at, "penalised", "")]
        rows.append(Row(Cell(repr(tolerance)), dict(zip(columns, cells_of(values), strict=False))))
    return Series(method, Cell(""), tuple(rows))


def at_a_cost(outcome: Outcome, message: Text, line: Filled, rows: int) -> Outcome:
    """A choice against the task's rules costs as much as a row, whatever is computed from it."""
    if outcome.verdict.is_pending:
        return replace(outcome, message=joined(message, outcome.message))
    credit = max(0.0, (outcome.credit if outcome.verdict.is_fault else 1.0) - 1 / rows)
    marked = outcome.marked | {cell.address for cell in line.cells}
    return replace(
        outcome,
        verdict=Verdict.WRONG,
        message=joined(message, outcome.message),
        where=line.address,
        credit=credit,
        marked=marked,
    )
