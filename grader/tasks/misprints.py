"""Name what went wrong in writing down a path of exact steps, and in the answer read off it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from grader.checks.digits import Precision
from grader.checks.exact import numbers
from grader.findings import Step, Verdict
from grader.language import Text, joined
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.tableaux.quantities import (
    MOST_SLIPS,
    Quantities,
    Quantity,
    misprint_of,
    misprinted_quantities,
)
from grader.sheets.grid import Cell
from grader.tasks.steps import Flaw, compared, cost_of, followed
from reference.linear.program import Row

_RULES = (Mistake.WRONG_ENTERING_COLUMN, Mistake.WRONG_LEAVING_COLUMN, Mistake.WRONG_BRANCHING)


@dataclass(frozen=True)
class Worked(Step):
    """With `is_carried`, the later steps go on from this one's wrong numbers, which are then no misprint."""

    quantities: Quantities = field(default_factory=dict)
    is_carried: bool = False


def quantity_of(cells: Sequence[Cell], precision: Precision, *accepted: Row) -> Quantity:
    return Quantity(numbers(cells, precision), accepted)


def coordinates_of(cells: Sequence[Cell], precision: Precision, points: Sequence[Row]) -> dict[str, Quantity]:
    """Of a point in the plane, each as a column of its own."""
    found = numbers(cells, precision) if len(cells) == 2 and points else []
    return {"xy"[j]: Quantity([number], [(x[j],) for x in points]) for j, number in enumerate(found)}


def with_misprints(steps: Sequence[Step], state: Sequence[str]) -> list[Step]:
    """A mistake of the method, which a step has already been told, stands."""
    worked = [step for step in steps if isinstance(step, Worked)]
    columns = misprinted_quantities([step.quantities for step in worked], state)
    wrong = [key for step in worked for key in _wrong(step) if key not in columns]
    unexplained = sum(map(is_unexplained, worked))
    copied = next((own for own in columns.values() if own.mistake is Mistake.OPTIMUM_IN_EVERY_ROW), None)

    def diagnosis(step: Worked) -> Diagnosis | None:
        keys = _wrong(step)
        if found := settled(columns.get(key) for key in keys):
            return found
        is_lone = all(wrong.count(key) == 1 for key in keys) and unexplained <= MOST_SLIPS
        return _lone_misprint(step) if is_lone and not step.is_carried else None

    def told(step: Step) -> Step:
        outcome = step.outcome
        if copied and outcome.verdict is Verdict.WRONG:  # such rows say nothing of the method
            outcome = copied.told(outcome)
        elif isinstance(step, Worked) and is_unexplained(step):
            found = diagnosis(step)
            outcome = found.told(outcome, outcome.message) if found else replace(outcome, mistake=None)
        return Step(step.id, step.title, outcome, step.weight)

    return list(_unless_lost(map(told, steps)))


def _unless_lost(steps: Iterable[Step]) -> Iterator[Step]:
    """After several steps that nothing explains, a choice may be right for the student's own numbers."""
    lost = 0
    for step in steps:
        is_doubtful = lost >= MOST_SLIPS and step.outcome.mistake in _RULES
        yield replace(step, outcome=replace(step.outcome, mistake=None)) if is_doubtful else step
        lost += step.outcome.verdict is Verdict.WRONG and not step.outcome.mistake


def _wrong(step: Worked) -> list[str]:
    return [key for key, quantity in step.quantities.items() if quantity.off]


def is_unexplained(step: Step) -> bool:
    return step.outcome.verdict is Verdict.WRONG and step.outcome.mistake in (None, Mistake.SLIP_IN_ONE_CELL)


def _lone_misprint(step: Worked) -> Diagnosis | None:
    wrong = [step.quantities[key] for key in _wrong(step)]
    cells = {number.cell.address for quantity in wrong for number in quantity.numbers if number}
    if not wrong and step.outcome.mistake:  # in a cut or a bound, which are no quantities
        return diagnosed(Mistake.SLIP_IN_ONE_CELL)
    if not step.outcome.marked <= cells:
        return None
    if len(wrong) == 2 and wrong[0].holds(*wrong[1].accepted) and wrong[1].holds(*wrong[0].accepted):
        return diagnosed(Mistake.COLUMNS_SWAPPED)
    mistake = misprint_of(wrong[0]) if len(wrong) == 1 else None
    return diagnosed(mistake) if mistake else None


def doubt_of(steps: Sequence[Step]) -> tuple[float, ...]:
    """Of two readings that cost the same points, the likelier explains more."""
    loss, *rest = cost_of(steps)
    return loss, sum(map(is_unexplained, steps)), *rest


def ended_early(rest: Step, before: Sequence[Step], *also: Mistake) -> Step:
    """The steps left out, which are a mistake of their own only after sound ones."""
    if any(step.outcome.verdict is Verdict.WRONG for step in before):
        return rest
    diagnosis = Diagnosis(also or (Mistake.WRONG_NUMBER_OF_STEPS,))
    return replace(rest, outcome=diagnosis.told(rest.outcome, rest.outcome.message))


def as_following(steps: Sequence[Step], written: Sequence[Step], mistake: Mistake) -> list[Step] | None:
    """Steps that were judged for the problem as this mistake has it, beside their verdicts as `written`.

    The first that was wrong bears the fault. There are none unless the mistake reproduces that one.
    """
    at = next((n for n, step in enumerate(written) if step.outcome.verdict is Verdict.WRONG), len(steps))
    if at >= len(steps) or any(step.outcome.verdict.is_fault for step in steps[: at + 1]):
        return None
    fault = replace(steps[at], outcome=diagnosed(mistake).told(written[at].outcome))
    return [*steps[:at], fault, *(replace(step, outcome=followed(step.outcome)) for step in steps[at + 1 :])]


def told_flaw(flaw: Flaw, mistake: Mistake | None) -> Flaw:
    """The rule that a flaw states already explains the broad mistakes of a choice.

    A slip is not explained either, as it keeps its name only if it turns out to be the one flaw.
    """
    if mistake is None or mistake in (*_RULES, Mistake.SLIP_IN_ONE_CELL):
        return replace(flaw, mistake=mistake)
    return diagnosed_flaw(flaw, diagnosed(mistake))


def diagnosed_flaw(flaw: Flaw, diagnosis: Diagnosis | None) -> Flaw:
    if diagnosis is None:
        return flaw
    message = joined(flaw.message, diagnosis.message)
    return replace(flaw, message=message, mistake=diagnosis.mistake, candidates=diagnosis.candidates)


def answer_flaws(
    name: Text,
    cells: Sequence[Cell],
    precision: Precision,
    accepted: Sequence[Row],
    rivals: Mapping[Mistake, Iterable[Sequence[Fraction]]],
) -> list[Flaw]:
    """`rivals` are what each mistake would have put in the answer's place, the more special first."""
    flaws = compared(name, cells, precision, *accepted)
    if not flaws or flaws[0].verdict is not Verdict.WRONG:
        return flaws
    quantity = quantity_of(cells, precision, *accepted)
    if quantity.is_negated:
        return [told_flaw(flaws[0], Mistake.SIGN_FLIPPED)]
    fitting = (mistake for mistake, rows in rivals.items() if quantity.holds(*map(tuple, rows)))
    return [told_flaw(flaws[0], next(fitting, None) or misprint_of(quantity))]
