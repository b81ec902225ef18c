"""Mark a table of iterates, and name its mistakes: those of printing first, then those of the run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from grader.checks.digits import Written
from grader.checks.iterates.explain import explain
from grader.checks.iterates.explanation import Explanation
from grader.checks.iterates.search import BY_TRIAL
from grader.checks.tables.columns import Column, columns_of
from grader.checks.tables.marks import Marks, by_row, no_points
from grader.checks.tables.variations import Settings
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, another_method, diagnosed
from grader.mistakes.iterates.endings import misstopped
from grader.mistakes.iterates.repairs import Printed, Repair, recounted
from grader.mistakes.iterates.reproducing import Reproduction, reproduced
from grader.mistakes.iterates.screening import Screen
from grader.mistakes.printing import lone_slip
from grader.sheets.blocks import Block
from reference.constrained.penalties import Penalties
from reference.direct.rosenbrock import Rosenbrock
from reference.direct.sweeps import Sweeping
from reference.problem import Problem
from reference.trace import Limits

MOST_REPAIRS = 3
LONGEST_HALT = 6  # rows for which a search by trials may keep its best point
Explainer = Callable[[Sequence[Column]], Explanation | None]


def check_iterates(
    table: Block,
    name: str,
    problem: Problem,
    pinned: Settings,
    limits: Limits,
    result: Sequence[Written] = (),
) -> Marks:
    def explainer(columns: Sequence[Column]) -> Explanation | None:
        return explain(table, columns, name, problem, pinned, limits, result)

    columns = columns_of(table)
    found = explainer(columns)
    if not found:
        return no_points(table)
    reading = Repaired(explainer, columns, found)
    if diagnosis := reading.hides_the_run():
        rows = _told(found.outcomes, found.doubtful, diagnosis)
        return replace(found.marks, findings=by_row(rows), answers=())
    reading = reading.rearranged()
    return reading.recounted().marks()


@dataclass(frozen=True)
class Repaired:
    """A table after `repairs`, and what explains it then."""

    explainer: Explainer
    columns: Sequence[Column]
    found: Explanation
    repairs: tuple[Repair, ...] = ()

    @cached_property
    def printed(self) -> Printed | None:
        search = self.found.search
        return None if search.points.is_f else Printed(search.problem, search.points.columns, search.others)

    @cached_property
    def run(self) -> Reproduction | None:
        """A penalty's weaker standard leaves so much open that it lets other methods through."""
        found = self.found
        is_lax = found.walk.standard and isinstance(found.walk.course.method, Penalties)
        return reproduced(found) if found.doubtful or found.reading.unchecked or is_lax else None

    @property
    def own(self) -> Explanation:
        """The table against the run that it shows, be that a faulty one."""
        return self.run.faulty if self.run else self.found

    def hides_the_run(self) -> Diagnosis | None:
        if not (self.printed and self.found.doubtful):
            return None
        points = self.found.search.points
        course, x = self.found.walk.course, points.rows[0][0]
        longest_halt = LONGEST_HALT if isinstance(course.method, BY_TRIAL) else 2
        is_still = len(points.rows) > longest_halt and len({x.tobytes() for x, _ in points.rows}) == 1
        is_better = course.problem.is_constrained or course.f(x) < course.f(course.start.x)
        if is_still and is_better and not self.printed.shows_start:
            return diagnosed(Mistake.OPTIMUM_IN_EVERY_ROW)
        return self.printed.repeated_coordinate()

    def _after(self, repairs: Sequence[Repair]) -> Iterator["Repaired"]:
        for repair in repairs[:MOST_REPAIRS]:
            if found := self.explainer(columns := repair.applied(self.columns)):
                yield Repaired(self.explainer, columns, found, (*self.repairs, repair))

    def rearranged(self) -> "Repaired":
        """Values that agree with the points prove a repair. The start alone does not."""
        if not self.printed or (len(self.found.doubtful) < 2 and not self.printed.repeats_first_value):
            return self
        rivals = [self] if self.printed.is_sound else []
        return min([*rivals, *self._after(self.printed.repairs())], key=_doubts, default=self)

    def retyped(self) -> "Repaired":
        """A slip in a point can throw the check off for several rows."""
        if not self.printed or len(self.found.doubtful) < 2:
            return self
        for other in self._after(self.printed.retyped()):
            if not other.own.doubtful:
                return other
        return self

    def recounted(self) -> "Repaired":
        """A numbering that skips is right where the rows skip with it."""
        search, walk = self.found.search, self.found.walk
        counter = self.columns[0]
        shows_start = bool(self.printed and self.printed.shows_start)
        repair = recounted(counter, shows_start=shows_start) if counter in search.others else None
        if not repair or (walk.alignment.skips and len(self.found.doubtful) < 2 and not walk.standard):
            return self.retyped()
        # Where each direction counts as an iteration, a sweep raises the counter by their number.
        rise = counter.values[1] - counter.values[0]
        if isinstance(walk.course.method, Sweeping | Rosenbrock) and rise == len(walk.course.start.x):
            repair = replace(repair, cells={})
        other = next((own.retyped() for own in self._after([repair])), None)
        is_certain = not rise or (shows_start and counter.values[0] > 2)
        return other if other and (is_certain or len(other.own.doubtful) < 2) else self.retyped()

    def marks(self) -> Marks:
        found, own = self.found, self.own
        shown = self._shown()
        rows = self._slip(self._rows(shown))
        extra: list[Finding] = []
        for repair in self.repairs:
            if repair.diagnosis.mistake is Mistake.WRONG_COUNTER:
                extra += _numbering(repair)
            else:
                rows = _misprinted(rows, repair)
        unchecked = [self._column(finding) for finding in shown.reading.unchecked]
        is_kinder = found.ending and found.ending[0].outcome.verdict is Verdict.CORRECT
        ending = found.ending if is_kinder and shown is found else map(self._stop, own.ending)
        return replace(shown.marks, findings=[*by_row(rows), *ending, *extra, *unchecked])

    def _shown(self) -> Explanation:
        """The faulty run tells the settings that the check could not find."""
        found = self.found
        is_open = found.walk.standard and (not found.walk.standard.decides or not found.doubtful)
        return self.run.right if self.run and is_open else found

    def _rows(self, shown: Explanation) -> list[Outcome]:
        if self.run:
            left = self.run.faulty.doubtful
            rows = [self.run.faulty.outcomes[r] if r in left else o for r, o in enumerate(shown.outcomes)]
            return _told(rows, shown.doubtful - left, self.run.diagnosis)
        if len(shown.doubtful) > 1 and (diagnosis := Screen(shown).drawn_to_boundary()):
            return _told(shown.outcomes, shown.doubtful, diagnosis)
        if shown.other:
            return _told(shown.outcomes, shown.doubtful, another_method(shown.other))
        return shown.outcomes

    def _slip(self, rows: list[Outcome]) -> list[Outcome]:
        """One that is carried on was made in the working, not in the cell."""
        outcomes = self.own.outcomes
        faults = [row for row, outcome in enumerate(outcomes) if outcome.verdict.is_fault]
        if len(faults) != 1:
            return rows
        (row,), walk = faults, self.own.walk
        if row in walk.misses and self.run:
            is_carried = True  # or the faulty run is only nearly the student's
        elif row in walk.misses and self.printed and self.printed.f:
            is_carried = not self.printed.has_value_of(row, walk.misses[row][0].tolist())
        else:
            is_carried = bool(walk.following)
        if is_carried and not (self.printed and self.printed.clashes == faults):
            return rows
        diagnosis = lone_slip(len(outcomes[row].marked), len(outcomes) - 1)
        if diagnosis and rows[row].verdict is Verdict.WRONG:
            return [diagnosis.told(o, o.message) if r == row else o for r, o in enumerate(rows)]
        return rows

    def _column(self, finding: Finding) -> Finding:
        """A column that only the faulty run explains shows its mistake."""
        if not self.run or finding.item in [other.item for other in self.run.faulty.reading.unchecked]:
            return finding
        return Finding(finding.item, self.run.diagnosis.told(replace(finding.outcome, verdict=Verdict.WRONG)))

    def _stop(self, finding: Finding) -> Finding:
        outcome = finding.outcome
        is_followed = len(self.own.doubtful) < 2 and not self.own.walk.following
        # A faulty run that stalls or flies off is cut short for that very reason.
        steps = self.own.search.limits.iterations
        is_followed &= not self.run or (steps is not None and self.own.walk.places[-1].k > steps)
        diagnosis = misstopped(self.own) if outcome.verdict is Verdict.WRONG and is_followed else None
        return Finding(finding.item, diagnosis.told(outcome, outcome.message)) if diagnosis else finding


def _doubts(reading: Repaired) -> float:
    return reading.found.marks.doubts


def _told(outcomes: Sequence[Outcome], rows: set[int], diagnosis: Diagnosis) -> list[Outcome]:
    """A row that awaited review is wrong once a mistake gives it."""
    lead: Text = tr("This shows from row {n}.", n=min(rows, default=0) + 1)
    return [
        diagnosis.told(replace(outcome, verdict=Verdict.WRONG), lead)
        if row in rows and outcome.verdict is not Verdict.UNREADABLE
        else outcome
        for row, outcome in enumerate(outcomes)
    ]


def _misprinted(outcomes: Sequence[Outcome], repair: Repair) -> list[Outcome]:
    """A row tells one mistake, so this one takes the rows that no other has, or else its last."""
    rows = {row for row in repair.cells if not outcomes[row].verdict.is_fault} or {*list(repair.cells)[-1:]}
    marked = list(outcomes)
    for row in rows:
        addresses = [cell.address for cell in repair.cells[row]]
        marked[row] = replace(marked[row], where=addresses[0], marked=frozenset(addresses), expected=None)
    return _told(marked, rows, repair.diagnosis)


def _numbering(repair: Repair) -> Iterator[Finding]:
    if addresses := [cell.address for cells in repair.cells.values() for cell in cells]:
        outcome = Outcome(Verdict.WRONG, repair.diagnosis.message, addresses[0], marked=frozenset(addresses))
        yield Finding(Item("numbering", tr("Numbering"), 1), repair.diagnosis.told(outcome))
