"""Find the mistakes that account for a faulty table of one variable: in the method, and in the printing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, groupby, takewhile

from grader.checks.digits import HALF_UNIT
from grader.checks.stepwise.columns import HAND_DRIFT, Numbers, step_numbers
from grader.checks.stepwise.conventions import Convention, conventions
from grader.checks.stepwise.explain import Explanation, explain, follow, retraced
from grader.checks.stepwise.trials import Trial, ranked, trial_of
from grader.checks.stepwise.walk import Miss
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, another_method, diagnosed, settled
from grader.mistakes.methods.univariate import swaps_for
from grader.mistakes.stepwise.contradictions import contradictions
from grader.mistakes.stepwise.misprints import Misprint, mended, misprints
from grader.mistakes.stepwise.stalls import ends_in_nan, has_stalled, without_nan_row
from grader.mistakes.swaps import Swap
from reference.errors import ProblemError
from reference.problem import Problem
from reference.univariate.base import Objective
from reference.univariate.dichotomy import Dichotomy
from reference.univariate.fibonacci import Fibonacci
from reference.univariate.scans import Sweep

_REUSING = ("golden-section", "fibonacci")
_INTERPOLATING = ("secant", "newton-1d", "cubic-interpolation", "quadratic-interpolation")
# Methods whose tables can be taken for one another's.
_KINDRED = (
    ("golden-section", "fibonacci", "dichotomy", "brent", *_INTERPOLATING),
    ("passive-search", "scan", "scan-refine", "scan-explore"),
)
CONVENTIONS_SCREENED, CONVENTIONS_TRIED = 3, 40
SWAPS_RETRIED, RUNS_FOLLOWED = 3, 6
# A run that explains only the beginning of a table has to explain this many wrong rows there.
ROWS_AS_PROOF = 2
NUMBERS_AS_PROOF = 3
_COSTLY = (Mistake.DERIVATIVE_FACTOR, Mistake.DERIVATIVE_TERM_LOST, Mistake.WRONG_DERIVATIVE)


@dataclass(frozen=True)
class Account:
    """A run that gives the table, once the misprinted columns are mended. Without `diagnosis` it is sound."""

    diagnosis: Diagnosis | None
    misprints: Sequence[Misprint]
    table: Sequence[Numbers]
    found: Explanation
    breaks_down: bool = False  # the run has no further step, just where the table has NaN

    @property
    def is_whole(self) -> bool:
        return not (self.found.faults or self.found.unchecked(self.table) or self.found.is_open)

    @property
    def has_one_slip(self) -> bool:
        return len(self.found.walked.misses) == self.found.faults == 1

    def is_cured_by(self, miss: Miss) -> bool:
        """Whether the cell alone is off, and not also what was worked out from it."""
        if miss.expected is None:
            return False
        seen, table = miss.seen, list(self.table)
        cells = list(table[seen.column].cells)
        cells[seen.row] = replace(
            seen.written, value=miss.expected, tolerance=HAND_DRIFT * seen.written.tolerance
        )
        table[seen.column] = replace(table[seen.column], cells=tuple(cells))
        return not seen.quantity.position or not retraced(table, self.found).faults

    @property
    def reach(self) -> int:
        """The first row that it does not account for."""
        rows = len(self.table[0].cells)
        return rows if self.has_one_slip else min(self.found.walked.faulty_rows, default=rows)

    @property
    def merit(self) -> tuple[int, ...]:
        doubts = len(self.found.unchecked(self.table)) + self.has_one_slip
        return self.reach, -doubts - len({m.diagnosis.fits for m in self.misprints}), self.is_whole


@dataclass(frozen=True)
class Inquiry:
    """`found` is how the accepted variations, `candidates`, fare with the table."""

    method: str
    problem: Problem
    table: Sequence[Numbers]
    candidates: Sequence[Convention]
    found: Explanation | None

    def account(self) -> Account | None:
        """Columns that contradict one another are mended first, as that takes no run."""
        wrong = contradictions(self.table, self.problem)
        if not wrong:
            return self._or_copied(self._account())
        table = mended(self.table, wrong)
        found = explain(table, self.candidates)
        rest = replace(self, table=table, found=found)._account()
        # A faulty method may itself hold values that are not those of its points, but it keeps their signs.
        is_open = self.method in _REUSING and not (rest and rest.is_whole and not rest.diagnosis)
        is_open &= all(
            table[m.column].heading in ("f", "f1") and m.diagnosis.mistake is not Mistake.SIGN_FLIPPED
            for m in wrong
        )
        if is_open and (own := self._account()) and own.is_whole and own.diagnosis and not own.misprints:
            return own
        return rest and replace(rest, misprints=(*wrong, *rest.misprints))

    @property
    def ends_in_nan(self) -> bool:
        return self.method == "quadratic-interpolation" and ends_in_nan(self.table, self.found)

    def _under_mistake(self, mistake: Mistake, table: Sequence[Numbers]) -> Iterator[Account]:
        """The forms of one mistake that give the table, but perhaps for one slip."""
        swaps = takewhile(lambda swap: swap.mistake not in _COSTLY, swaps_for(self.method, self.problem))
        for swap in (swap for swap in swaps if swap.mistake is mistake):
            for trial in ranked(table, [_under(swap, c) for c in self.candidates])[:CONVENTIONS_SCREENED]:
                if (found := follow(table, [trial.convention], 1)) and found.has_points(table):
                    account = Account(swap.diagnosis, (), table, found)
                    if account.is_whole or account.has_one_slip:
                        yield account

    def _stalled(self) -> Account | None:
        is_open = self.method in (*_REUSING, "dichotomy") and has_stalled(self.table)
        accounts = self._under_mistake(Mistake.TIE_NOT_HANDLED, self.table) if is_open else ()
        return next((account for account in accounts if account.is_whole), None)

    def _broken_down(self) -> Account | None:
        """Two of the three points have become one, so the next parabola is 0/0."""
        for table in (self.table, without_nan_row(self.table)) if self.ends_in_nan else ():
            for account in self._under_mistake(Mistake.MIDDLE_OVERWRITTEN, table):
                if len(account.found.run) <= len(account.found.walked.states):
                    return replace(account, breaks_down=True)
        return None

    def _or_copied(self, account: Account | None) -> Account | None:
        """Whatever else is wrong with an interpolation, its point moves as long as its other columns do."""
        moving = [column for column in self.table if not (column.is_counter or column.is_constant)]
        still = [at for at, c in enumerate(self.table) if c.heading in ("x", "f") and c.is_constant]
        is_open = self.method in _INTERPOLATING and not (account and (account.is_whole or account.misprints))
        is_open &= not (has_stalled(self.table) or any(c.heading in ("x", "f") for c in moving))
        if not (is_open and account and moving and still):
            return account
        rows = range(len(self.table[0].cells) - 1)
        copied = diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW)
        return replace(
            account, misprints=[Misprint(at, copied, [None] * (len(rows) + 1), rows) for at in still]
        )

    def _account(self) -> Account | None:
        if halted := self._stalled() or self._broken_down():
            return halted
        sound = self._sound()
        numbers = {
            cell.value for column in self.table if not column.is_counter for cell in column.cells if cell
        }
        if (sound and sound.is_whole) or len(numbers - {0}) < NUMBERS_AS_PROOF:
            return sound
        accounts: list[Account] = []
        # A misplaced grid may be just where another method has it.
        is_grid = self.method in _KINDRED[1]
        batches: list[Iterator[Account]] = [
            chain(self._swapped(costly=False), self._rivals() if is_grid else ())
        ]
        if not (sound and sound.has_one_slip and len(self.table[0].cells) > ROWS_AS_PROOF):
            batches += [self._rounded(), self._swapped(costly=True), *[self._rivals()] * (not is_grid)]
        for batch in batches:
            accounts += (account for account in batch if self._improves(account, sound))
            if any(account.is_whole or account.has_one_slip for account in accounts):
                break
        return _agreed(accounts) if accounts else sound

    def sound(self, account: Account | None) -> Explanation | None:
        """The table against the right method, leaving aside the columns that the account finds misprinted."""
        if not account or not account.misprints:
            return self.found
        if not account.diagnosis and account.reach == len(self.table[0].cells):
            return account.found
        return explain(account.table, self.candidates)

    @cached_property
    def _trials(self) -> list[Trial]:
        return ranked(self.table, [c for c in self.candidates if not c.differences])

    def _sound(self) -> Account | None:
        plain = Account(None, (), self.table, self.found) if self.found else None
        mended = (self._tried(None, trial, only_mended=True) for trial in self._trials[:CONVENTIONS_SCREENED])
        return max(filter(None, (*mended, plain)), key=lambda account: account.merit, default=None)

    def _tried(
        self, diagnosis: Diagnosis | None, trial: Trial, *, only_mended: bool = False
    ) -> Account | None:
        wrong = misprints(self.table, trial)
        if only_mended and not wrong:
            return None
        table = mended(self.table, wrong)
        found = follow(table, [trial.convention], patience=1)
        return Account(diagnosis, wrong, table, found) if found and found.has_points(table) else None

    def _improves(self, account: Account, sound: Account | None) -> bool:
        rows = range(account.reach)
        if account.found.unchecked(account.table) and (not sound or account.merit <= sound.merit):
            return False
        if account.is_whole:
            return True
        faulty = sound.found.walked.faulty_rows if sound else rows
        cured = set(faulty) & set(rows) - set(account.found.walked.faulty_rows)
        return len(cured) >= (1 if account.has_one_slip and len(rows) > 3 else ROWS_AS_PROOF)

    def _followed(self, suspects: Iterable[tuple[Diagnosis, Trial]]) -> Iterator[Account]:
        """Those that go further with the table than any sound run does, each mistake's best forms in turn."""
        bar = self._trials[0].score if self._trials else 0.0
        further = sorted((pair for pair in suspects if pair[1].score > bar), key=lambda pair: -pair[1].score)
        chosen: list[tuple[Diagnosis, Trial]] = []
        for diagnosis, trial in further:
            if sum(other.fits == diagnosis.fits for other, _ in chosen) < CONVENTIONS_SCREENED:
                chosen.append((diagnosis, trial))
        yield from filter(None, (self._tried(*pair) for pair in chosen[:RUNS_FOLLOWED]))

    def _swapped(self, *, costly: bool) -> Iterator[Account]:
        """Wrong derivatives are many, so they wait until nothing else fits."""
        likely = [trial.convention for trial in self._trials[:CONVENTIONS_TRIED]]
        first, rest = likely[:CONVENTIONS_SCREENED], likely[CONVENTIONS_SCREENED:]
        # A freely fitted gap hides part of a mistake, and so crowds out the plain plans.
        first += [c for c in self.candidates if _is_plain_plan(c) and c not in first][:CONVENTIONS_SCREENED]
        groups = groupby(swaps_for(self.method, self.problem), key=lambda swap: swap.mistake in _COSTLY)
        swaps = next((list(group) for is_costly, group in groups if is_costly == costly), [])
        if costly and all(isinstance(c.method, Dichotomy) and c.method.probes != "slope" for c in first):
            return
        tried = [(swap, trial_of(self.table, _under(swap, c))) for swap in swaps for c in first]
        leading = dict.fromkeys(swap for swap, _ in sorted(tried, key=lambda pair: -pair[1].score))
        tried += [
            (s, trial_of(self.table, _under(s, c))) for s in list(leading)[:SWAPS_RETRIED] for c in rest
        ]
        yield from self._followed((swap.diagnosis, trial) for swap, trial in tried)

    def _rivals(self) -> Iterator[Account]:
        if has_stalled(self.table):  # as any method may, on some problem
            return
        rows = step_numbers(self.table)[-1] + 1
        suspects = []
        for other in (m for kin in _KINDRED if self.method in kin for m in kin if m != self.method):
            try:
                ways = conventions(other, self.problem, {}, self.table, rows, None)
            except ProblemError:  # it needs an interval, and there is none
                continue
            trials = ranked(self.table, [way for way in ways if not way.differences][:CONVENTIONS_TRIED])
            suspects += [(another_method(other), trial) for trial in trials[:2]]
        yield from self._followed(suspects)

    def _rounded(self) -> Iterator[Account]:
        """Points of one or two decimals, each of which follows from the last to within those."""
        points = [c for c in self.table if c.heading in ("x", "x1", "a", "b")] or self.table
        for decimals in (1, 2) if self.method in _KINDRED[0] else ():
            coarse = [c for c in self.table if not c.is_counter and c.has_decimals(decimals)]
            if any(c in points and not c.is_constant for c in coarse):
                table = [_blurred(c, decimals) if c in coarse else c for c in self.table]
                found = follow(table, [trial.convention for trial in ranked(table, self.candidates)[:6]], 0)
                if found and found.has_points(table) and not found.faults:
                    yield Account(diagnosed(Mistake.ROUNDED_TOO_EARLY), (), table, found)
                return


def _is_plain_plan(convention: Convention) -> bool:
    return isinstance(convention.method, Fibonacci) and convention.method.gap == 0


def _under(swap: Swap, convention: Convention) -> Convention:
    method, problem = swap.method(convention.method), swap.problem(convention.problem)
    return replace(convention, method=method, problem=problem, objective=swap.objective_of(Objective))


def _agreed(accounts: Sequence[Account]) -> Account:
    """The best account, under the names of all that are as good.

    A wrong derivative, or signs left unchanged, would be a guess at the cause, where another name says what
    the table shows. So is another method, where one slip in this one gives the same numbers. But a grid that
    is exactly another method's is no chance, and half a bracket is a bracket cut short at the start.
    """
    best = max(account.merit for account in accounts)
    equals = [account for account in accounts if account.merit == best]
    # Where a scan shows only the choice of its stage, a comparison left unchanged is what the table shows.
    is_scan = isinstance(equals[0].found.run[0], Sweep)
    sign = [Mistake.COMPARISON_REVERSED if is_scan else Mistake.PARTLY_FLIPPED]
    for guesses in (_COSTLY, sign, [Mistake.GRID_MISPLACED], [Mistake.ANOTHER_METHOD]):
        equals = [a for a in equals if a.diagnosis and a.diagnosis.mistake not in guesses] or equals
    equals = [a for a in equals if a.diagnosis and a.diagnosis.mistake is Mistake.HALF_BRACKET] or equals
    return replace(equals[0], diagnosis=settled(account.diagnosis for account in equals))


def _blurred(column: Numbers, decimals: int) -> Numbers:
    cells = (cell and replace(cell, tolerance=HALF_UNIT * 10.0**-decimals) for cell in column.cells)
    return replace(column, cells=tuple(cells))
