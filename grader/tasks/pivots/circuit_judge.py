"""Judge the work on a circuit: the programme, its two phases, the last tableau and the currents."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from grader.checks.circuits import Circuit
from grader.checks.digits import Precision
from grader.checks.exact import agrees, numbers
from grader.findings import Outcome, Verdict
from grader.language import tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.sheets.form import Answers
from grader.sheets.labels import term
from grader.sheets.parts import Filled, Listing, numbers_in, text_of
from grader.tasks.base import absent
from grader.tasks.pivots.circuit_model import MOVED_ZERO, Model, read_model
from grader.tasks.pivots.circuit_slips import mended
from grader.tasks.pivots.phases import Phase, Record, Stand, first_tableaux, second_tableaux
from grader.tasks.pivots.rules import tableau_flaws
from grader.tasks.steps import (
    MOST_STEPS,
    TOO_LONG,
    Flaw,
    compared,
    in_steps,
    left_blank,
    outcome_of,
    unless_unread,
)
from reference.linear.program import ZERO, Row
from reference.trace import Stop


def judge_circuit(circuit: Circuit, answers: Answers, precision: Precision) -> list[Outcome]:
    model = read_model(answers)
    readings = [list(_judged(circuit, model, answers, precision))]
    first, second = phases_in(answers)
    if isinstance(model, Model) and (first or second) and _faults(readings[0][1:]) > 0:
        last = numbers_in((second or first)[-1].get("basic-solution", ()), len(model.cost))
        message = tr("Your later work uses another number in this cell.")
        for meant, cell in mended(model, circuit, last):
            slip = outcome_of([Flaw(message, [cell], mistake=Mistake.SLIP_IN_ONE_CELL)], "", message)
            readings.append([slip, *list(_judged(circuit, meant, answers, precision))[1:]])
    return min(readings, key=_faults)


def _faults(outcomes: Sequence[Outcome]) -> int:
    return sum(sum(s.outcome.verdict.is_fault for s in o.steps) or o.verdict.is_fault for o in outcomes)


def _judged(
    circuit: Circuit, model: Model | Flaw, answers: Answers, precision: Precision
) -> Iterator[Outcome]:
    unread = answers.unread(1)
    if isinstance(model, Flaw):
        yield unless_unread(outcome_of([model], answers.file, verbatim("")), unread)
        doubt = Outcome(
            Verdict.REVIEW,
            tr("Without the programme in standard form, this cannot be run again."),
            answers.file,
        )
        for is_given in (*map(bool, phases_in(answers)), answers.filled("last-tableau")):
            yield doubt if is_given else absent(tr("Nothing was found for this."), unread, answers.file)
        yield unless_unread(_currents(circuit, None, None, answers, precision), unread)
        return
    flaws = model.flaws(circuit)
    yield outcome_of(flaws, model.cells[0].address, tr("This programme is equivalent to the circuit's."))
    end = None
    for number, records in enumerate(phases_in(answers), 1):
        phase = Phase(number, records, len(model.cost), precision)
        if len(records) > MOST_STEPS:
            yield TOO_LONG
        elif records:
            starts = [
                replace(start, is_astray=start.is_astray or bool(flaws))
                for start in _starts(model, phase, end)
            ]
            steps, end = phase.judged(starts)
            yield in_steps(steps, unread)
        else:
            yield absent(tr("No table was found for this phase."), unread, answers.file)
    if end is None or end.last is None or end.last.penalty:
        end = Stand(model.end.tableau, bool(flaws), model.end.tableau)
    yield unless_unread(_last_tableau(model, end, answers, precision), answers.unread(3))
    yield unless_unread(_currents(circuit, None if flaws else model, end, answers, precision), unread)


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


def _starts(model: Model, phase: Phase, before: Stand | None) -> list[Stand]:
    if phase.number == 1:
        return [Stand(tableau) for tableau in first_tableaux(model.rows, (*model.cost, ZERO), phase)]
    if before and before.last and not before.last.objective[-1]:
        return [Stand(tableau, before.is_astray) for tableau in second_tableaux(before.last, phase.real)]
    # Phase I has already cost its points, so any basis will do.
    any_basis = next(second_tableaux(model.end.tableau, phase.real))
    return [Stand(phase.resumed(any_basis, 0) or any_basis, is_astray=True)]


def _last_tableau(model: Model, end: Stand, answers: Answers, precision: Precision) -> Outcome:
    written = answers.filled("last-tableau")
    if written is None:
        return outcome_of([left_blank(term("last-tableau"))], answers.file, verbatim(""))
    assert end.last
    own, optimal = (
        tableau_flaws(written, t.rows, [t.cost], precision) for t in (end.last, model.end.tableau)
    )
    is_astray = end.is_astray or (
        set(end.last.basis) != set(model.end.tableau.basis) and min(end.last.cost[:-1]) < 0
    )
    return outcome_of(
        own and optimal and own, written.address, tr("This is the optimal tableau."), is_astray=is_astray
    )


def _currents(
    circuit: Circuit, model: Model | None, end: Stand | None, answers: Answers, precision: Precision
) -> Outcome:
    """The circuit's own currents are right, and so are those of a sound programme with its zeros moved."""
    total, each = answers.filled("total-current"), answers.filled("currents")
    size = len(circuit.shares)
    cells = [
        numbers_in(part.cells, n) or part.cells if part else [] for part, n in ((total, 1), (each, size))
    ]
    largest = min(circuit.ceilings)
    totals, options = [largest], [[share * largest] for share in circuit.shares]
    if model and model.end.outcome is Stop.CONVERGED:
        totals.append(model.end.tableau.cost[-1])
        for share, values in zip(circuit.shares, options, strict=True):
            lines = zip(model.motion(circuit) or (), model.end.tableau.values, strict=True)
            values += [
                value
                for (_, rate), value in lines
                if abs(rate - share) < MOVED_ZERO and abs(value - values[0]) < 5 * MOVED_ZERO
            ]

    def flaws(totals: Sequence[Fraction], options: Sequence[Sequence[Fraction]]) -> list[Flaw]:
        found = [*numbers(cells[1], precision), *[None] * size]
        nearest: Row = tuple(
            next((v for v in own if agrees(n, v)), own[0]) for n, own in zip(found, options, strict=False)
        )
        return [
            *compared(term("total-current"), cells[0], precision, *([value] for value in totals)),
            *compared(term("currents"), cells[1], precision, nearest),
        ]

    faults = flaws(totals, options)
    where = next((part.address for part in (total, each) if part), answers.file)
    if (
        faults
        and end
        and end.last
        and not flaws([end.last.cost[-1]], [end.last.values] * size)
        and (not model or end.last.cost[-1] not in totals)
    ):
        return outcome_of([], where, verbatim(""), is_astray=True)
    if (
        faults
        and end is None
        and all(
            _is_near(cell.number.value if cell.number else None, v)
            for cell, v in zip([*cells[0], *cells[1]], [largest, *(own[0] for own in options)], strict=False)
        )
    ):
        faults = [fault for fault in faults if fault.verdict is not Verdict.WRONG]
    return outcome_of(faults, where, tr("These are the currents at the largest total."), asked=2)


def _is_near(written: float | None, value: Fraction) -> bool:
    """As near as moved zeros leave a current, where no programme says how they were moved."""
    return written is not None and abs(written - value) <= MOVED_ZERO
