"""Follow the tables of a problem, and hold them to its own rule for stopping."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from grader.checks.tables.marks import ExactMarks, Marks
from grader.errors import InputError
from grader.exhibits import Exhibit, Math
from grader.findings import Finding, Outcome, Step, Verdict
from grader.language import Language, Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.sheets.by_hand import as_worked, one_table, table_page, tableaux_page, without_dummies
from grader.sheets.form import Work
from grader.sheets.grid import Cell
from grader.sheets.labels import plain
from grader.sheets.listing import find_listing
from grader.sheets.parts import Cells, numbers_in
from grader.tasks.iteration_table import TableCheck
from grader.tasks.paper.descent_mistakes import HeadedColumns, stopped_early
from grader.tasks.paper.slips import after_slip, misvalued
from grader.tasks.paper.tables import model_tables
from grader.tasks.steps import MOST_STEPS, TOO_LONG
from grader.tasks.tables.check import AnyTable, own_tables
from reference.descent.base import GradientMethod
from reference.integer.branching import Tree
from reference.linear.pivoting import ExactMethod
from reference.methods import UNIVARIATE
from reference.result import Run
from reference.trace import Limits
from reference.univariate.scans import Sweep

NEAR = 0.03  # of the tolerance, within which a student may stop or go on
_EARLY = tr("The table ends before the method should have stopped.")
_BRANCH_LEFT_OUT = tr(
    "One half of a split is left out, though its parent's bound beats the record. Show it even if it is "
    "infeasible."
)


@dataclass(frozen=True)
class Followed:
    """`ends` are the states that the student's last step may stand for, and `points` its exact points."""

    steps: Sequence[Step]
    notes: Sequence[Text]
    tables: Callable[[set[str]], Iterable[Exhibit]]
    ends: Sequence[Any] = ()
    points: Sequence[Sequence[float]] = ()
    rows: Sequence[Sequence[Cell]] = ()  # the numbers written
    later: Sequence[Any] = ()  # the states of the last row, if it lies past the step that gives the result

    @property
    def faults(self) -> list[Step]:
        return [step for step in self.steps if step.outcome.verdict.is_fault]

    @property
    def is_astray(self) -> bool:
        return bool(self.faults)

    @property
    def share_right(self) -> float:
        right = (Verdict.CORRECT, Verdict.FOLLOWS)
        return sum(step.outcome.verdict in right for step in self.steps) / sum(s.weight for s in self.steps)

    @property
    def is_understood(self) -> bool:
        return any(step.id != "table" and not step.outcome.verdict.is_pending for step in self.steps)


@dataclass(frozen=True)
class Working:
    name: str
    run: Run[Any]
    pinned: Mapping[str, Any]
    limits: Limits

    def followed(self, work: Work) -> Followed | None:
        if len(work.rows) > 20 * MOST_STEPS:
            return Followed([Step("table", tr("Table"), TOO_LONG)], (), lambda _: ())
        rows = as_worked(work.rows)
        work = replace(work, rest=(replace(work.rest[0], rows=tuple(rows)),)) if rows else work
        found = self._followed(work)
        if found is None:
            return None
        first = next(iter(found.faults), None)
        for other in self._kinder(rows, first) if first and found.faults[1:] else ():
            if first and (own := other._followed(work)):
                own = replace(own, steps=after_slip(first, own.steps))
                found = min(found, own, key=lambda reading: len(reading.faults))
        return replace(found, rows=[numbers for row in rows if (numbers := numbers_in(row))])

    def _kinder(self, rows: Sequence[Cells], fault: Step) -> Iterator["Working"]:
        """The runs that a wrong value or a wrong gradient would have led to."""
        if hasattr(self.run.states[0], "tableau") or isinstance(self.run._method, ExactMethod):
            return
        is_misprint = fault.outcome.mistake == Mistake.WRONG_VARIABLE_LOGGED  # which decides nothing
        for problem in () if is_misprint else misvalued(self.run, rows, fault):
            yield replace(self, run=replace(self.run, problem=problem))
        if self.pinned.get("line_search") == "exact" and self.run.problem.f.degree == 2:
            yield replace(self, pinned={**self.pinned, "line_search": "quadratic", "safeguard": False})

    def _followed(self, work: Work) -> Followed | None:
        return self._scalar(work) if self.name in UNIVARIATE else self._general(work)

    def _scalar(self, work: Work) -> Followed | None:
        rows = one_table(work.rows)
        rows = without_dummies(rows) if isinstance(self.run.states[0], Sweep) else rows
        try:
            columns = find_listing([replace(work.rest[0], rows=tuple(rows))]) if rows else ()
        except InputError:
            return None
        if not columns:
            return None
        check = TableCheck(self.name, self.run.problem, self.pinned, self.limits)
        judgement, states = check.followed(columns)
        return self._ended(
            judgement.findings,
            lambda _: (part for part in judgement.exhibits() if not isinstance(part, Math)),
            {k: [state] for k, state in enumerate(states)},
        )

    def _general(self, work: Work) -> Followed | None:
        is_tree = isinstance(self.run.states[0], Tree)
        has_tableaux = hasattr(self.run.states[0], "tableau") and not is_tree
        page = tableaux_page(work.rows) if has_tableaux else table_page(work.rows)
        if not any(block.size for block in page.blocks):
            return None
        # The checks of exact methods count rows, of which the first is no iteration.
        count = self.limits.iterations
        limits = (
            replace(self.limits, iterations=count + 1) if count and (is_tree or has_tableaux) else self.limits
        )
        method = type(self.run._method)(**self.pinned)
        own = self.run if method == self.run._method else replace(self.run, _method=method)
        marks = AnyTable(self.name, self.run.problem, self.pinned, limits).marks(page, method, own)
        followed = self._ended(marks.findings, lambda marked: own_tables(marks.tables, marked), marks.steps)
        # Among the first few nodes, a half that is not there may only be waiting for its turn.
        is_cut_off = is_tree and count and len(followed.steps) > count
        if is_tree and not (is_cut_off or followed.faults) and _lacks_a_branch(marks, work.rows):
            gap = Outcome(Verdict.MISSING, _BRANCH_LEFT_OUT, marks.tables[0].rows[-1][0].address)
            followed = replace(followed, steps=[*followed.steps, Step("branch", tr("Branching"), gap)])
        if isinstance(method, GradientMethod):
            followed = replace(followed, steps=HeadedColumns(self.run, page.blocks[-1]).told(followed.steps))
        return followed if marks.steps else replace(followed, points=marks.answers)

    def _ended(
        self,
        findings: Sequence[Finding],
        tables: Callable[[set[str]], Iterable[Exhibit]],
        states: Mapping[int, Sequence[Any]],
    ) -> Followed:
        """Columns of the student's own cost nothing. An early end costs the rows that it leaves out."""
        model = model_tables(self.run)
        offered = {plain(lang.say(name)) for name in model[0].header for lang in Language}
        extra = [
            f for f in findings if f.item.id.startswith("column") and plain(str(f.item.title)) not in offered
        ]
        names = tuple(f.item.title for f in extra)
        notes = [tr("These columns were not checked: {columns}.", columns=names)] if extra else []
        kept = [f for f in findings if f not in extra and f.item.id != "stop"]
        steps = [Step(f.item.id, f.item.title, f.outcome) for f in kept]
        stop = next((f.outcome for f in findings if f.item.id == "stop"), None)
        last = max(states, default=None)
        if last is not None:
            last, own = self._stop(states, kept[-1].outcome.where)
            stop = own and self._explained(own, stop, steps, states[max(states)][0])
        elif stop and stop.mistake == Mistake.WRONG_NUMBER_OF_STEPS and self.limits.iterations is None:
            stop = replace(stop, message=_EARLY, mistake=None)  # no number of steps was asked for
        if stop and stop.verdict is not Verdict.CORRECT:
            due = len(model) if len(model) > 1 else len(model[0].rows)
            steps.append(Step("stop", tr("Stopping"), stop, max(1, due - len(kept))))
        if last is None:
            return Followed(steps, notes, tables)
        return Followed(
            steps, notes, tables, states[last], later=states[max(states)] if last < max(states) else ()
        )

    def _explained(self, stop: Outcome, checked: Outcome | None, rows: Sequence[Step], end: Any) -> Outcome:
        """`checked` is what the table's own check says of its end."""
        is_sound, tolerance = (
            all(row.outcome.verdict is Verdict.CORRECT for row in rows),
            self.limits.tolerance,
        )
        is_by_gradient = getattr(self.run._method, "error", "") == "gradient"
        if is_sound and tolerance and is_by_gradient and stop.message == _EARLY:
            found = stopped_early(end.gradient, tolerance)
        elif checked and checked.verdict is Verdict.WRONG and (checked.mistake or checked.candidates):
            return replace(checked, where=stop.where)
        else:
            found = diagnosed(Mistake.WRONG_NUMBER_OF_STEPS) if is_sound and tolerance is None else None
        return found.told(stop, stop.message) if found else stop

    def _stop(self, states: Mapping[int, Sequence[Any]], where: str | None) -> tuple[int, Outcome | None]:
        """The step that gives the result. One more row does no harm, if the result is not taken from it."""
        last, due = max(states), len(self.run.states) - 1
        early = Outcome(Verdict.WRONG, _EARLY, where)
        late = Outcome(Verdict.WRONG, tr("The table goes on after the method should have stopped."), where)
        if self.limits.tolerance is None or (last >= due == self.limits.iterations):
            end = max((k for k in states if k <= due), default=last)
            return end, early if last < due else late if last > due + 1 else None
        may, must = ([k for k in states if k and self._stops(states[k], s)] for s in (1 + NEAR, 1 - NEAR))
        if must and last > must[0]:
            return must[0], late if last > must[0] + 1 else None
        return last, None if last in may else early

    def _stops(self, states: Sequence[Any], share: float) -> bool:
        method: Any = self.run._method
        if bound := getattr(method, "f_tolerance", None):
            method = replace(method, f_tolerance=bound * share)
        met = (method.stop(at, Limits(None, self.limits.accuracy * share)) for at in states)
        return any(met) if share > 1 else all(met)


def _lacks_a_branch(marks: Marks, rows: Sequence[Cells]) -> bool:
    """Any remark, or a word in the table, may be what the student says of that branch."""
    table = one_table(rows)
    has_remark = any(row not in table and any(cell.text for cell in row) for row in rows)
    has_word = any(re.search(r"[^\W\d]{3}|∅", cell.text) for row in table[1:] for cell in row)
    return isinstance(marks, ExactMarks) and marks.skips_a_branch and not (has_remark or has_word)
