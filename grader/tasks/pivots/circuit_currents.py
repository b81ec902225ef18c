"""Judge the currents that are read off a circuit's last tableau."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from grader.checks.circuits import Circuit
from grader.checks.digits import Precision
from grader.checks.exact import agrees, fraction_of, numbers
from grader.findings import Outcome, Verdict
from grader.language import tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import numbers_in
from grader.tasks.misprints import answer_flaws
from grader.tasks.pivots.circuit_model import MOVED_ZERO, Model
from grader.tasks.pivots.phases import Stand, last_solution
from grader.tasks.steps import Flaw, outcome_of
from reference.linear.program import Row
from reference.linear.tableau import Tableau
from reference.trace import Stop


def judge_currents(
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

    # Wrong steps may well end with the currents at their limits, and then those are rightly read off.
    given = [fraction_of(cell) for cell in cells[1]]
    last = tuple(map(fraction_of, last_solution(answers, len(model.cost)))) if model else ()
    columns = (
        [j for j, (at_rest, _) in enumerate(model.motion(circuit) or ()) if not at_rest] if model else []
    )
    is_misread = model and len(last) >= len(model.cost) and not _are_among(given, [last[j] for j in columns])
    others = _other_quantities(circuit, last, given) if is_misread else []

    def flaws(totals: Sequence[Fraction], options: Sequence[Sequence[Fraction]]) -> list[Flaw]:
        found = [*numbers(cells[1], precision), *[None] * size]
        nearest: Row = tuple(
            next((v for v in own if agrees(n, v)), own[0]) for n, own in zip(found, options, strict=False)
        )
        return [
            *answer_flaws(term("total-current"), cells[0], precision, [(value,) for value in totals], {}),
            *answer_flaws(term("currents"), cells[1], precision, [nearest], {Mistake.WRONG_RESULT: others}),
        ]

    faults = flaws(totals, options)
    where = next((part.address for part in (total, each) if part), answers.file)
    if faults and end and end.last and (not model or end.last.cost[-1] not in totals):
        # They are then read off the student's own last tableau.
        currents = [end.last.values[j] for j in columns] if is_misread else end.last.values
        own = flaws([end.last.cost[-1]], [currents] * size)
        if not own or (not model and _are_unmoved(cells, end.last)):
            return outcome_of([], where, verbatim(""), is_astray=True)
        named = [flaw for flaw in own if flaw.mistake not in (None, Mistake.SLIP_IN_ONE_CELL)]
        faults = named or [
            replace(flaw, mistake=None) if flaw.mistake is Mistake.SLIP_IN_ONE_CELL else flaw
            for flaw in faults
        ]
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


def _are_unmoved(cells: Sequence[Sequence[Cell]], last: Tableau) -> bool:
    """Whether the total and the currents are those of the tableau, had the zeros of b not been moved."""
    options = ([last.cost[-1]], last.values)
    return all(cells) and all(
        cell.number and any(abs(cell.number.value - value) < 5 * MOVED_ZERO for value in values)
        for own, values in zip(cells, options, strict=True)
        for cell in own
    )


def _are_among(currents: Sequence[Fraction], values: Sequence[Fraction]) -> bool:
    """Whether each has a value of its own, up to the moved zeros."""
    left = iter(sorted(values))
    return all(any(abs(value - own) < 5 * MOVED_ZERO for value in left) for own in sorted(currents))


def _other_quantities(circuit: Circuit, own: Row, written: Sequence[Fraction]) -> list[Row]:
    """The limits, and the written numbers themselves if they are what the currents leave of the limits."""
    limits = tuple(resistor.limit for resistor in circuit.resistors)
    largest = min(circuit.ceilings)
    are_slacks = len(written) == len(limits) and all(
        any(_is_near(float(limit - slack), current) for current in (share * largest, *own))
        for limit, slack, share in zip(limits, written, circuit.shares, strict=True)
    )
    return [limits, *[tuple(written)] * are_slacks]


def _is_near(written: float | None, value: Fraction) -> bool:
    """As near as moved zeros leave a current, where no programme says how they were moved."""
    return written is not None and abs(written - value) <= MOVED_ZERO
