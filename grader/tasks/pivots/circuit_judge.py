"""Judge the work on a circuit: the programme, its two phases, the last tableau and the currents."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from grader.checks.circuits import Circuit
from grader.checks.digits import Precision
from grader.findings import Outcome, Step, Verdict
from grader.language import tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.sheets.form import Answers
from grader.sheets.labels import term
from grader.tasks.base import absent
from grader.tasks.misprints import is_unexplained, told_flaw
from grader.tasks.pivots.circuit_currents import judge_currents
from grader.tasks.pivots.circuit_model import Model, read_model
from grader.tasks.pivots.circuit_slips import has_turned_limit, is_rounded_run, mended, starts_infeasibly
from grader.tasks.pivots.phases import Phase, Stand, first_tableaux, last_solution, phases_in, second_tableaux
from grader.tasks.pivots.rules import tableau_flaws
from grader.tasks.steps import (
    MOST_STEPS,
    TOO_LONG,
    Flaw,
    in_steps,
    left_blank,
    outcome_of,
    unless_unread,
)
from reference.linear.program import ZERO

_SPREADING = (Mistake.ROUNDED_TOO_EARLY, Mistake.PIVOT_ROW_UNSCALED)
_OF_WHOLE_COLUMNS = (Mistake.COLUMNS_SWAPPED, Mistake.WRONG_VARIABLE_LOGGED, Mistake.OPTIMUM_IN_EVERY_ROW)


def judge_circuit(circuit: Circuit, answers: Answers, precision: Precision) -> list[Outcome]:
    model = read_model(answers)
    readings = [list(_judged(circuit, model, answers, precision))]
    if isinstance(model, Model) and _faults(readings[0][1:]) > 0 and not _is_explained(readings[0]):
        message = tr("Your later work uses another number in this cell.")
        for meant, cell in mended(model, circuit, last_solution(answers, len(model.cost))):
            slip = outcome_of([Flaw(message, [cell], mistake=Mistake.SLIP_IN_ONE_CELL)], "", message)
            readings.append([slip, *list(_judged(circuit, meant, answers, precision))[1:]])
    return min(readings, key=_faults)


def _faults(outcomes: Sequence[Outcome]) -> int:
    return sum(sum(s.outcome.verdict.is_fault for s in o.steps) or o.verdict.is_fault for o in outcomes)


def _is_explained(outcomes: Sequence[Outcome]) -> bool:
    parts = (part for own in outcomes for part in [step.outcome for step in own.steps] or [own])
    return all(part.mistake in _OF_WHOLE_COLUMNS for part in parts if part.verdict.is_fault)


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
        yield unless_unread(judge_currents(circuit, None, None, answers, precision), unread)
        return
    flaws = model.flaws(circuit)
    if flaws and has_turned_limit(model, circuit):
        flaws = [told_flaw(flaws[0], Mistake.INEQUALITY_REVERSED)]
    yield outcome_of(flaws, model.cells[0].address, tr("This programme is equivalent to the circuit's."))
    phases, end = _phases(model, bool(flaws), answers, precision)
    yield from phases
    if end is None or end.last is None or end.last.penalty:
        end = Stand(model.end.tableau, bool(flaws), model.end.tableau)
    rest = [
        unless_unread(_last_tableau(model, end, answers, precision), answers.unread(3)),
        unless_unread(judge_currents(circuit, None if flaws else model, end, answers, precision), unread),
    ]
    # Where the phases go wrong in a way that cannot be followed, one wrong number after them is no slip.
    is_lost = any(
        sum(map(is_unexplained, phase.steps)) > 1
        or any(step.outcome.verdict is Verdict.WRONG and not step.outcome.mistake for step in phase.steps)
        or phase.mistake in _SPREADING
        for phase in phases
    )
    for outcome in rest:
        yield (
            replace(outcome, mistake=None)
            if is_lost and outcome.mistake is Mistake.SLIP_IN_ONE_CELL
            else outcome
        )


def _phases(
    model: Model, is_astray: bool, answers: Answers, precision: Precision
) -> tuple[list[Outcome], Stand | None]:
    first, second = phases_in(answers)
    unread, real = answers.unread(1), len(model.cost)
    outcomes: list[Outcome] = []
    phases = [Phase(1, first, real, precision), Phase(2, second, real, precision)]
    if bool(first) != bool(second) and starts_infeasibly(
        model, only := Phase(2, first or second, real, precision)
    ):
        flaw = Flaw(Mistake.NO_FIRST_PHASE.explanation, only.point(0), mistake=Mistake.NO_FIRST_PHASE)
        outcomes, phases = [outcome_of([flaw], answers.file, verbatim(""))], [only]
    end, is_rounded, begun = None, False, []
    for phase in phases:
        if len(phase.records) > MOST_STEPS:
            outcomes.append(TOO_LONG)
        elif phase.records:
            starts = [replace(at, is_astray=at.is_astray or is_astray) for at in _starts(model, phase, end)]
            if end and (carried := _carried(phases[0], phase, end, starts)):
                starts, outcomes = carried, [in_steps(list(map(_no_slip, outcomes[0].steps)), unread)]
            steps, end = phase.judged(starts)
            begun.append((phase, starts))
            if not is_rounded and sum(len(step.outcome.marked) for step in steps) > 1:
                is_rounded = is_rounded_run([own for own, _ in begun], begun[0][1])
            outcomes.append(in_steps([_rounded(step) for step in steps] if is_rounded else steps, unread))
        else:
            outcomes.append(absent(tr("No table was found for this phase."), unread, answers.file))
    return outcomes, end


def _carried(first: Phase, second: Phase, end: Stand, starts: Sequence[Stand]) -> list[Stand]:
    """Where the second phase starts if it goes on from a wrong number in the last row of the first."""
    slipped = end.last and first.slipped(end.last, len(first.records) - 1)
    if not slipped or not all(second.misses(0, at.tableau) for at in starts):
        return []
    return [Stand(own, True) for own in second_tableaux(slipped, second.real) if not second.misses(0, own)]


def _no_slip(step: Step) -> Step:
    """A number that later work goes on from is no mere slip of the pen."""
    if step.outcome.mistake is not Mistake.SLIP_IN_ONE_CELL:
        return step
    message = tr("This basic solution is not what the pivot before it gives.")
    return replace(step, outcome=replace(step.outcome, message=message, mistake=None))


def _rounded(step: Step) -> Step:
    if step.outcome.verdict is not Verdict.WRONG:
        return step
    return replace(step, outcome=diagnosed(Mistake.ROUNDED_TOO_EARLY).told(step.outcome))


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
