"""Find the convention and the columns that explain a table with the fewest faults."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from grader.checks.stepwise.columns import (
    BINDING,
    JUDGED_ROWS,
    LAGS,
    Numbers,
    Role,
    Roles,
    find_roles,
    step_numbers,
    tabulate,
)
from grader.checks.stepwise.conventions import Convention
from grader.checks.stepwise.quantities import Quantity, quantities
from grader.checks.stepwise.shifts import Shift, early_shifts, shifts_near
from grader.checks.stepwise.successors import Stepper
from grader.checks.stepwise.walk import Observation, Walked, walk
from reference.errors import ProblemError
from reference.trace import MAX_ITERATIONS, Limits
from reference.univariate.base import ScalarState
from reference.univariate.expansion import Walk

SHORTLIST = 6
PATIENCE = 8
FEW_FAULTS = 3


@dataclass(frozen=True)
class Explanation:
    convention: Convention
    roles: dict[int, Role]
    run: tuple[ScalarState, ...]
    walked: Walked
    shift: Shift | None = None

    @property
    def faults(self) -> int:
        return len({*self.walked.faulty_rows, *([self.shift.row] if self.shift else [])})

    @property
    def is_open(self) -> bool:
        """Whether it is a walk that has yet to find its interval."""
        return any(isinstance(last, Walk) and last.error is None for last in self.walked.states[-1:])

    def has_points(self, table: Sequence[Numbers]) -> bool:
        """Constant columns pass for settings, but not where an end that never moves is all that fits."""
        others = [column for at, column in enumerate(table) if at not in self.roles and not column.is_counter]
        shows_x = any(role.quantity.position == "x" for role in self.roles.values())
        # An interpolation that is exact for this f never leaves its first point.
        rests = shows_x and len(self.run) > 1 and np.allclose([at.x for at in self.run[1:]], self.run[1].x)
        is_still = all(table[at].is_constant for at in self.roles) and not rests
        if is_still and any(c.is_constant or not shows_x for c in others):
            return False
        return any(role.quantity.is_point for role in self.roles.values())

    def unchecked(self, table: Sequence[Numbers]) -> list[int]:
        """The columns that vary and yet are nothing that the method computes."""
        return [
            at
            for at, column in enumerate(table)
            if not (at in self.roles or column.is_counter or column.is_constant or column.heading == "error")
        ]


@dataclass(frozen=True)
class _Candidate:
    convention: Convention
    options: list[Quantity]
    values: NDArray[np.float64]

    def ranked(self, table: Sequence[Numbers], steps: Sequence[int]) -> tuple[Roles, "_Candidate"]:
        return find_roles(table, steps, self.options, self.values), self


def _rank(roles: Roles) -> tuple[float, int]:
    """Next to an end at 0, points look like the lengths of the mirrored run."""
    return -round(roles.score, 6), -sum(role.quantity.is_point for role in roles.by_column.values())


def explain(
    table: Sequence[Numbers],
    conventions: Sequence[Convention],
) -> Explanation | None:
    """None where no column fits the method at all."""
    search = _Search(table, conventions, PATIENCE)
    best = search.as_it_stands()
    if best is None or not (best := search.reread(best)).faults:
        return best
    best = search.flawless(best) or search.without_doubtful(best) or search.realigned(best)
    return search.attempt(best.roles, best.convention, best.shift) if best.faults > PATIENCE else best


def follow(table: Sequence[Numbers], conventions: Sequence[Convention], patience: int) -> Explanation | None:
    """The table as it stands, given up once more than `patience` rows are at fault."""
    return _Search(table, conventions, patience).as_it_stands()


def retraced(table: Sequence[Numbers], found: Explanation) -> Explanation:
    """A table with other numbers, read in the same way."""
    return _Search(table, (), 0).attempt(found.roles, found.convention, found.shift, 0)


class _Search:
    """Ranks the conventions cheaply by their exact runs, and walks the table under the likeliest."""

    def __init__(
        self,
        table: Sequence[Numbers],
        conventions: Sequence[Convention],
        patience: int,
    ) -> None:
        self._table, self._patience = table, patience
        self._steps, self._decimals = step_numbers(table), _hand_decimals(table)
        candidates = _candidates(conventions, self._steps[:JUDGED_ROWS][-1] + 1)
        self._fitting = [pair for c in candidates if (pair := c.ranked(table, self._steps))[0].by_column]
        ranking = sorted(self._fitting, key=lambda pair: _rank(pair[0]))
        plain = [pair for pair in ranking if not pair[1].convention.differences]
        self._shortlist = [
            *plain[:SHORTLIST],
            *[pair for pair in ranking if pair[1].convention.differences][:3],
        ]

    def as_it_stands(self) -> Explanation | None:
        best = None
        for roles, candidate in self._shortlist:
            best = self._better(best, roles.by_column, candidate.convention)
            if not best.faults and not best.is_open:
                break
        return best

    def reread(self, best: Explanation) -> Explanation:
        """Columns worked out from the points, told again by the student's own points.

        Rounded work and steps past the optimum leave the exact run, by which they were told at first.
        """
        derived = (at for at, role in best.roles.items() if best.faults and not role.quantity.position)
        doubted = {*best.unchecked(self._table), *derived}
        if not doubted or best.faults > PATIENCE:
            return best
        stepper = Stepper(best.convention)
        options = stepper.quantities(best.run[0])
        values = tabulate(options, stepper.f, best.walked.states)
        anew = find_roles(self._table, self._steps, options, values).by_column
        roles = best.roles | {at: anew[at] for at in doubted if at in anew and not anew[at].quantity.position}
        found = (
            self.attempt(dict(sorted(roles.items())), best.convention, None, 0)
            if roles != best.roles
            else best
        )
        return best if found.faults else found

    def without_doubtful(self, best: Explanation) -> Explanation | None:
        """A column that no header binds, and that mostly misses what it was taken for, may be anything."""
        misses = Counter(miss.seen.column for miss in best.walked.misses)
        if not all(self._is_doubtful(best, at, count) for at, count in misses.items()):
            return None
        roles = {at: role for at, role in best.roles.items() if at not in misses}
        found = self.attempt(roles, best.convention, None, 0)
        return found if not found.faults and found.has_points(self._table) else None

    def _is_doubtful(self, best: Explanation, at: int, misses: int) -> bool:
        column = self._table[at]
        if column.is_constant and any((m.seen.column, m.seen.row) == (at, 0) for m in best.walked.misses):
            # The true optimum, given for comparison, looks like the late rows of a column beside it.
            namesakes = (other for other in self._table if other.heading == column.heading)
            return column.heading in (None, "x", "f") and any(not other.is_constant for other in namesakes)
        is_bound = column.heading in BINDING or best.roles[at].quantity.position
        return not is_bound and misses > 1 and 2 * misses >= min(sum(map(bool, column.cells)), PATIENCE)

    def flawless(self, best: Explanation) -> Explanation | None:
        """Rounding by hand or a tie can mislead the ranking, so every usual convention gets a try."""
        lags = [role.lag for role in best.roles.values() if role.quantity.position == "x"]
        beside_x = {
            at: Role(role.quantity, lags[0]) if lags and not role.quantity.is_point else role
            for at, role in best.roles.items()
        }
        tries = [(beside_x, best.convention)] * (beside_x != best.roles)
        tries += [(roles, best.convention) for roles in _with_width_as_end(best, self._table)]
        ways = (own.convention for _, own in self._fitting)
        # A gap in the last step alone can excuse nothing before it.
        tries += [
            (best.roles, c) for c in ways if c.is_usual or getattr(c.method, "gap_in", "") == "last-step"
        ]
        found = (self.attempt(roles, convention, None, 0) for roles, convention in tries)
        return next((own for own in found if not own.faults), None) if best.faults <= FEW_FAULTS else None

    def realigned(self, best: Explanation) -> Explanation:
        """The explanation with one row repeated or left out, if that leaves fewer faults."""
        table = self._table
        for headed in _as_headed(best, table) if best.faults > 1 else ():
            best = self._better(best, headed, best.convention)
        if best.faults > 1 or best.walked.faulty_rows == [0]:
            # An early shift misleads the ranking itself, so rank again around each.
            pool = [candidate for _, candidate in (*self._shortlist[:3], *self._fitting[: 3 * SHORTLIST])]
            shifted = [
                (*c.ranked(table, s.applied(self._steps)), s)
                for s in early_shifts(table, PATIENCE)
                for c in pool
            ]
            shifted.sort(key=lambda found: -round(found[0].score, 6))
            for roles, candidate, shift in shifted[:SHORTLIST]:
                best = self._better(best, roles.by_column, candidate.convention, shift)
        near = shifts_near(best.walked.faulty_rows, best.roles, table)
        for shift in near if best.faults > 1 and not best.shift else ():
            best = self._better(best, best.roles, best.convention, shift)
        if best.shift and best.faults > 1:
            for roles, candidate in self._fitting[: 2 * SHORTLIST]:
                best = self._better(best, roles.by_column, candidate.convention, best.shift)
        return best

    def attempt(
        self, roles: dict[int, Role], convention: Convention, shift: Shift | None, most: float = math.inf
    ) -> Explanation:
        stepper = Stepper(convention, self._decimals)
        run = _run(stepper, convention, self._steps[-1] + 1)
        walked = walk(stepper, run, _closed(_seen(self._table, self._steps, roles, shift), run), most)
        return Explanation(convention, roles, run, walked, shift)

    def _better(
        self,
        best: Explanation | None,
        roles: dict[int, Role],
        convention: Convention,
        shift: Shift | None = None,
    ) -> Explanation:
        # An attempt is cut short once it cannot win, since a faulty row is costly to walk.
        found = self.attempt(roles, convention, shift, min(best.faults if best else math.inf, self._patience))
        if best is None:
            return found
        if convention.differences and found.faults:
            return best  # finite differences blur every row a little, which must not excuse slips
        if best.is_open and not (found.faults or found.is_open) and len(found.roles) >= len(best.roles):
            return found  # the forms of a walk share their trials, and differ in where they end
        if shift and not found.walked.misses and best.walked.faulty_rows == [0] and not best.shift:
            return found  # a second row left out also reads as a wrong first row
        # A convention must not look better by leaving columns unexplained.
        return found if found.faults < best.faults and len(found.roles) >= len(best.roles) else best


def _candidates(conventions: Sequence[Convention], last: int) -> Iterator[_Candidate]:
    for convention in conventions:
        stepper = Stepper(convention)
        try:
            run = _run(stepper, convention, min(last, 10 * JUDGED_ROWS))
        except ProblemError:  # a parameter read off the table does not suit the problem
            continue
        options = stepper.quantities(run[0])
        yield _Candidate(convention, options, tabulate(options, stepper.f, run))
        # On a symmetric problem the first comparison is a tie, and decides what every column looks like.
        # A walk that goes on past a tie is longer, so there any comparison does.
        deciding = run if isinstance(run[0], Walk) else run[:2]
        if convention.tie is None and any(stepper.onward(state)[1] for state in deciding):
            yield from _candidates([replace(convention, tie=tie) for tie in (True, False)], last)


def _as_headed(found: Explanation, table: Sequence[Numbers]) -> Iterator[dict[int, Role]]:
    """After a slip in the first probe no value fits the exact run, so only the headers tell the columns."""
    known = {q.symbol: q for q in quantities(found.run[0], False)}
    places = [at for heading in ("x1", "f1") for at, column in enumerate(table) if column.heading == heading]
    if len(places) == 4 and "x2" in known:
        for lag in LAGS[:2]:
            roles = (Role(known[symbol], lag) for symbol in ("x1", "x2", "f(x1)", "f(x2)"))
            yield found.roles | dict(zip(places, roles, strict=True))


def _with_width_as_end(found: Explanation, table: Sequence[Numbers]) -> Iterator[dict[int, Role]]:
    """While a is 0, a column of b with no header reads as the width too."""
    places = {role.quantity.symbol: at for at, role in found.roles.items()}
    if {"a", "b − a"} <= places.keys() and "b" not in places and table[at := places["b − a"]].heading is None:
        known, lag = {q.symbol: q for q in quantities(found.run[0], False)}, found.roles[at].lag
        yield found.roles | {places["a"]: Role(known["a"], lag), at: Role(known["b"], lag)}


def _hand_decimals(table: Sequence[Numbers]) -> int | None:
    """The decimals that a person would have carried, if the table has few enough."""
    decimals = -min(cell.number.place for column in table for cell in column.column.cells if cell.number)
    return decimals if decimals <= 4 else None


def _run(stepper: Stepper, convention: Convention, last: int) -> tuple[ScalarState, ...]:
    """The exact states as far as the table goes, even where the method's own test would have stopped it."""
    limits = Limits(min(last + max(LAGS) + 1, MAX_ITERATIONS), convention.tolx)
    states = [convention.method.start(stepper.f, convention.problem, limits)]
    while len(states) <= (limits.iterations or 0):
        state, _ = stepper.onward(states[-1])
        if not isinstance(state, ScalarState):
            break
        states.append(state)
    return tuple(states)


def _seen(
    table: Sequence[Numbers], steps: Sequence[int], roles: dict[int, Role], shift: Shift | None = None
) -> dict[int, list[Observation]]:
    seen = defaultdict(list)
    for column, role in roles.items():
        for row, cell in enumerate(table[column].cells):
            by = shift.by if shift and column in shift.columns and row >= shift.row else 0
            is_spoilt = shift and role.quantity.is_ratio and shift.row - 1 <= row <= shift.row
            is_stand_in = (
                cell and role.quantity.is_ratio and row in (0, len(steps) - 1) and cell.value in (0, 1)
            )
            if cell and not is_spoilt and not is_stand_in:
                seen[steps[row] + role.lag + by].append(Observation(row, column, role.quantity, cell))
    return seen


def _closed(seen: dict[int, list[Observation]], run: Sequence[ScalarState]) -> dict[int, list[Observation]]:
    """A walk's ends stay as they are once it is over, so ends that seem to lie past it are its last ones."""
    if isinstance(run[-1], Walk) and run[-1].a is not None and run[-1].b is not None:
        for k in [k for k in seen if k >= len(run)]:
            seen[len(run) - 1] += [cell for cell in seen[k] if cell.quantity.position in ("a", "b")]
            seen[k] = [cell for cell in seen[k] if cell.quantity.position not in ("a", "b")]
    return seen
