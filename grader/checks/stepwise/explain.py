"""Find the convention and the columns that explain a table with the fewest faults."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from grader.checks.stepwise.columns import JUDGED_ROWS, LAGS, Numbers, Role, find_roles, step_numbers
from grader.checks.stepwise.conventions import Convention
from grader.checks.stepwise.quantities import quantities
from grader.checks.stepwise.successors import Stepper
from grader.checks.stepwise.walk import Observation, Walked, walk
from reference.errors import ProblemError
from reference.problem import Objective, Problem
from reference.trace import MAX_ITERATIONS, Halt, Limits, State, advance

SHORTLIST = 6
PATIENCE = 8


@dataclass(frozen=True)
class Shift:
    """From `row` on, these columns are `by` steps out: a row was repeated (−1) or left out (+1)."""

    row: int
    columns: frozenset[int]
    by: int


@dataclass(frozen=True)
class Explanation:
    convention: Convention
    roles: dict[int, Role]
    run: tuple[State, ...]
    walked: Walked
    shift: Shift | None = None

    @property
    def faults(self) -> int:
        return len({*self.walked.faulty_rows, *([self.shift.row] if self.shift else [])})


def explain(
    table: Sequence[Numbers],
    candidates: Sequence[Convention],
    objective: Callable[[Problem], Objective] = Objective,
    *,
    flawless: bool = False,
) -> Explanation | None:
    """None where no column fits the method at all, or, with `flawless`, where any row is at fault."""
    steps = step_numbers(table)
    ranked, refusal = [], None
    for convention in candidates:
        stepper = Stepper(convention, objective)
        try:
            run = _run(stepper, convention, min(steps[-1], 10 * JUDGED_ROWS))
        except ProblemError as error:
            refusal = refusal or error
            continue
        roles = find_roles(table, steps, quantities(run[0], convention.problem.maximize), stepper.f, run)
        ranked.append((roles, convention))
    if refusal and not ranked:
        raise refusal
    fitting = [pair for pair in ranked if pair[0].by_column]
    shortlist = sorted(fitting, key=lambda pair: -round(pair[0].score, 6))[:SHORTLIST]

    def attempt(
        roles: dict[int, Role], convention: Convention, shift: Shift | None, most: float
    ) -> Explanation:
        stepper = Stepper(convention, objective)
        run = _run(stepper, convention, steps[-1])
        return Explanation(
            convention, roles, run, walk(stepper, run, _seen(table, steps, roles, shift), most), shift
        )

    # Attempts are cut short until the likeliest is known, since a faulty row is costly to walk.
    best, patience = None, 0 if flawless else PATIENCE
    for roles, convention in shortlist:
        found = attempt(roles.by_column, convention, None, min(best.faults, patience) if best else patience)
        # A convention must not look better by leaving columns unexplained.
        if best is None or (found.faults < best.faults and len(found.roles) >= len(best.roles)):
            best = found
        if not best.faults:
            return best
    if best is None or flawless:
        return None
    for shift in _shifts(best, table):
        found = attempt(best.roles, best.convention, shift, min(best.faults, PATIENCE))
        best = found if found.faults < best.faults - (best.shift is None) else best
    if best.shift:  # the ranking could not see past the shift
        close = [pair for pair in fitting if pair[0].by_column.keys() == best.roles.keys()]
        for roles, convention in close[: 2 * SHORTLIST]:
            found = attempt(roles.by_column, convention, best.shift, best.faults - 1)
            best = found if found.faults < best.faults else best
    return attempt(best.roles, best.convention, best.shift, math.inf) if best.faults > PATIENCE else best


def _run(stepper: Stepper, convention: Convention, last: int) -> tuple[State, ...]:
    """The exact states as far as the table goes, even where the method's own test would have stopped it."""
    limits = Limits(min(last + max(LAGS) + 1, MAX_ITERATIONS), convention.tolx)
    states = [convention.method.start(stepper.f, convention.problem, limits)]
    try:
        while len(states) <= (limits.iterations or 0):
            states.append(advance(convention.method, stepper.f, states[-1]))
    except Halt:
        pass
    return tuple(states)


def _seen(
    table: Sequence[Numbers], steps: Sequence[int], roles: dict[int, Role], shift: Shift | None = None
) -> dict[int, list[Observation]]:
    seen = defaultdict(list)
    for column, role in roles.items():
        for row, cell in enumerate(table[column].cells):
            by = shift.by if shift and column in shift.columns and row >= shift.row else 0
            is_spoilt = shift and role.quantity.is_ratio and shift.row - 1 <= row <= shift.row
            if cell and not is_spoilt:
                seen[steps[row] + role.lag + by].append(Observation(row, column, role.quantity, cell))
    return seen


def _shifts(found: Explanation, table: Sequence[Numbers]) -> Iterator[Shift]:
    """One repeated or missing row is one slip, not a fault in every row after it."""
    everything = frozenset(found.roles)
    of_interval = frozenset(
        column
        for column, role in found.roles.items()
        if role.quantity.group == "ends" or {"width", "ratio"} & set(role.quantity.headings)
    )
    rows = found.walked.faulty_rows
    for row in sorted({r + near for r in rows[:3] for near in (0, 1)} - {0}) if len(rows) > 1 else ():
        for columns in dict.fromkeys(filter(None, (everything, of_interval))):
            cells = [
                table[c].column.cells[row - 1 : row + 1] for c in columns if found.roles[c].quantity.position
            ]
            repeats = all(len(pair) == 2 and pair[0].text == pair[1].text for pair in cells)
            yield Shift(row, columns, -1 if repeats else 1)
