"""The mistakes that an ε-table in one variable is tested for, each as a test of one column."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from grader.checks.convergence.assess import assess
from grader.checks.convergence.claims import Claim, blurred
from grader.checks.convergence.reruns import HORIZON, Reading, Reruns
from grader.checks.convergence.rows import Fault, exact_faults, sign_of_values
from grader.checks.convergence.variations import Estimate, Variation, variations
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.convergence.programs import FaultyReruns, Program, programs
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.series import LAGGING, Function, miscounted_rows, misprints, values_lag
from reference.copying import changed

# A faulty program is not rerun with differences or under rounding, which move x by up to this much.
ROUGHLY = 1e-6
_COPIED = diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW)


@dataclass(frozen=True)
class Column:
    """One with no `faults` is right."""

    reruns: Reruns
    claims: Sequence[Claim]
    faults: Sequence[Fault]
    extremum: float
    most_liberties: float = math.inf  # that a faulty program is still worth trying with

    @cached_property
    def rough(self) -> list[Claim]:
        return blurred(self.claims, ROUGHLY)

    @cached_property
    def is_in_values_only(self) -> bool:
        return bool(self.faults) and self.has_only("f")

    @cached_property
    def numbered(self) -> list[Claim]:
        return [claim for claim in self.rough if claim.is_numbered]

    @cached_property
    def telling(self) -> list[Claim]:
        """The first row, and the first whose x is at fault, which rules out all that keeps the right path."""
        astray = (self.rough[fault.row] for fault in self.faults if fault.column == "x")
        return [*self.numbered[:1], *[c for c in astray if c.is_numbered and (c.count or 0) <= HORIZON][:1]]

    @property
    def sign(self) -> float:
        return sign_of_values(self.reruns.case, self.claims)

    def has_only(self, *columns: str) -> bool:
        return all(fault.column in columns for fault in self.faults)


@dataclass(frozen=True)
class Fit:
    """`liberties` counts the accepted variations that the mistake needs besides."""

    diagnosis: Diagnosis
    liberties: int = 0


Suspect = Callable[[Column], Fit | None]  # which may also give a right column, where it does not show


def suspects(method: str, column: Column) -> Iterator[Suspect]:
    yield from (partial(_misprinted, method), _lagging)
    of_runs: list[Suspect] = [partial(_miscounted, method), partial(_copied, method)]
    of_runs += [partial(_from_program, program) for program in programs(method, column.reruns.case)]
    yield from (partial(_of_run, suspect) for suspect in of_runs)


def _of_run(suspect: Suspect, column: Column) -> Fit | None:
    """No mistake in the run explains wrong values of f beside the right points."""
    return None if column.is_in_values_only else suspect(column)


def _from_program(program: Program, column: Column) -> Fit | None:
    case, numbered = column.reruns.case, column.numbered
    longest = max((claim.count or 0 for claim in numbered), default=0)
    reruns = FaultyReruns(case, int(min(longest, HORIZON)), program)

    def may_fit(run: Variation) -> bool:
        countings = (changed(run, offset=offset) if offset else run for offset in (0, 1, -1))
        return any(all(reruns.passes(counting, row) for row in column.telling) for counting in countings)

    fitting = (
        reading.liberties
        for run in program.runs(case)
        if run.liberties <= column.most_liberties and may_fit(run)
        for reading in program.readings(case, run)
        if _is_plausible(reading, column)
        and (not numbered or reruns.passes(reading, numbered[0]))
        and not exact_faults(reruns, reading, column.rough, 1.0, 0)
    )
    liberties = min(fitting, default=None)
    return None if liberties is None else Fit(program.diagnosis, liberties)


def _is_plausible(variation: Variation, column: Column) -> bool:
    """An interval that never shrinks would explain any column of dashes."""
    return bool(column.numbered) or variation.estimate in (Estimate.SLOPE, Estimate.STEP)


def _misprinted(method: str, column: Column) -> Fit | None:
    if column.has_only("iterations"):
        return None
    f = column.reruns.case.f
    others = [lambda x, by=by: by * f.derivative()(x) for by in (1, -1)]
    signed: list[Function] = [f, lambda x: -f(x)] if column.reruns.case.maximize else [f]
    found = [misprint for values in signed for misprint in misprints(column.claims, values, others)]
    # A maximum may show either sign, so what looks flipped for one of them is no mistake.
    found = [m for m in found if len(signed) == 1 or [c.f for c in m.mended] != _negated(column.claims)]
    sound = (m for m in found if not assess(column.reruns, method, m.mended).faults)
    if misprint := next(sound, None):
        return Fit(misprint.diagnosis)
    return Fit(found[0].diagnosis, liberties=1) if found else None


def _negated(claims: Sequence[Claim]) -> list[object]:
    return [claim.f and replace(claim.f, value=-claim.f.value) for claim in claims]


def _lagging(column: Column) -> Fit | None:
    f, sign = column.reruns.case.f, column.sign
    return Fit(LAGGING) if column.has_only("f") and values_lag(column.claims, lambda x: sign * f(x)) else None


def _due(method: str, column: Column) -> Iterator[tuple[Variation, list[Reading | None]]]:
    """What the rows should be under each of the plainer variations."""
    for variation in variations(column.reruns.case, method):
        if variation.recipe.differences:
            return
        yield variation, [column.reruns.reading(variation, claim.tolerance) for claim in column.claims]


def _miscounted(method: str, column: Column) -> Fit | None:
    if len(column.numbered) < 2:
        return None
    for variation, due in _due(method, column):
        pairs = zip(column.rough, due, strict=True)
        if all(claim.x.fits(row.x) if claim.x and row else not (claim.x or row) for claim, row in pairs):
            counts = [row.iterations if row else None for row in due]
            if found := miscounted_rows(column.claims, counts):
                return Fit(found, variation.liberties)
    return None


def _copied(method: str, column: Column) -> Fit | None:
    """The last x beside the right counts, or beside the count of a single run."""
    rows = column.numbered
    if len(rows) < 2 or not _is_constant(claim.x and claim.x.value for claim in rows) or not (x := rows[0].x):
        return None
    is_one_run = _is_constant(claim.count for claim in rows)
    for variation, due in _due(method, column):
        reached = [row for row in due if row]
        if len(reached) != len(rows):
            continue
        if x.fits(reached[-1].x) and [c.count for c in rows] == [row.iterations for row in reached]:
            return Fit(_COPIED, variation.liberties)
        # fminbnd's default accuracy is not the tightest ε.
        ends = reached[-2:] if variation.estimate is Estimate.OWN_STOP else reached[-1:]
        if is_one_run and any(x.fits(row.x) and row.iterations == rows[0].count for row in ends):
            detail = tr("Every row shows the end of one and the same run.")
            return Fit(replace(_COPIED, detail=detail), variation.liberties)
    return None


def _is_constant(values: Iterable[object]) -> bool:
    return len(set(values)) == 1
