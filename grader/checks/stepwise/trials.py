"""How far a convention's exact run goes along with a table. Cheap, as hundreds of faulty runs are tried."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from grader.checks.stepwise.columns import BINDING, HAND_DRIFT, LAGS, Numbers, Role, step_numbers
from grader.checks.stepwise.conventions import Convention
from grader.checks.stepwise.successors import Stepper
from reference.errors import ProblemError
from reference.trace import Limits
from reference.univariate.base import ScalarState

MOST_STEPS, EARLY_STEPS = 60, 4
SLIPS = 1  # in one column, before the run counts as having left it
LOOSE_FIT = 0.8


class Trial:
    """A run that takes each step only when asked."""

    def __init__(self, table: Sequence[Numbers], convention: Convention) -> None:
        self.convention, self._table = convention, table
        self._stepper, self._steps = Stepper(convention), step_numbers(table)
        self._states: list[ScalarState] = []
        self._has_ended = self.met_tie = False
        self._values: dict[tuple[int, int], float | None] = {}
        limits = Limits(self._steps[-1] + max(LAGS) + 2, convention.tolx)
        with suppress(ProblemError):  # a parameter read off the table does not suit the problem
            self._states.append(convention.method.start(self._stepper.f, convention.problem, limits))
        self.options = self._stepper.quantities(self._states[0]) if self._states else []

    @property
    def roles(self) -> list[Role]:
        return [Role(quantity, lag) for quantity in self.options for lag in LAGS]

    def column(self, role: Role) -> list[float | None]:
        option = self.options.index(role.quantity)
        return [self._value(option, step + role.lag) for step in self._steps]

    @cached_property
    def score(self) -> float:
        """The cells that it gives, up to their signs, each column as far as one quantity follows it."""
        return round(sum(self._followed(column) for column in self._table if not column.is_counter), 6)

    def _followed(self, column: Numbers) -> float:
        heading, score, slips = column.heading, 0.0, 0
        suited = (at for at, q in enumerate(self.options) if heading not in BINDING or heading in q.headings)
        open_roles = [(at, lag) for at in suited for lag in LAGS]
        for step, cell in zip(self._steps, column.cells, strict=True):
            if cell is None:
                continue
            size, reach = abs(cell.value), HAND_DRIFT * cell.tolerance
            near = {
                (at, lag): gap
                for at, lag in open_roles
                if (value := self._value(at, step + lag)) is not None
                and (gap := abs(abs(value) - size)) <= reach
            }
            if near:
                open_roles = list(near)
                score += 1 if min(near.values()) <= cell.tolerance else LOOSE_FIT
            elif (slips := slips + 1) > SLIPS:
                break
        return score

    def _value(self, option: int, k: int) -> float | None:
        if (option, k) not in self._values:
            while len(self._states) <= min(k, MOST_STEPS) and not self._has_ended:
                self._advance()
            if k >= len(self._states):
                return None
            before = self._states[k - 1] if k else None
            self._values[option, k] = self.options[option].of(self._stepper.f, before, self._states[k])
        return self._values[option, k]

    def _advance(self) -> None:
        state, met_tie = self._stepper.onward(self._states[-1])
        self.met_tie |= met_tie and len(self._states) <= EARLY_STEPS
        if isinstance(state, ScalarState):
            self._states.append(state)
        else:
            self._has_ended = True


def trial_of(table: Sequence[Numbers], convention: Convention) -> Trial:
    first = Trial(table, convention)
    ties = (True, False) if first.score and first.met_tie and convention.tie is None else ()
    others = (Trial(table, replace(convention, tie=tie)) for tie in ties)
    return max((first, *others), key=lambda trial: trial.score)


def ranked(table: Sequence[Numbers], conventions: Sequence[Convention]) -> list[Trial]:
    return sorted((trial_of(table, convention) for convention in conventions), key=lambda trial: -trial.score)
