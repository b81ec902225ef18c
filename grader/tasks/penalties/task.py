"""The task itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import Field

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema
from grader.checks.tolerances.stages import BARRIERS
from grader.exhibits import Exhibit
from grader.findings import Finding, Item, Outcome, Step
from grader.language import Text, joined, tr
from grader.sheets.form import Answers, Form, Series, SeriesTable
from grader.sheets.form import Field as Line
from grader.sheets.parts import Array, Filled
from grader.tasks.base import PLOTS, Judgement, Points, SheetTask, absent, prose
from grader.tasks.choices import Choice, Draws, choices_in
from grader.tasks.convergence.rules import Tolerances
from grader.tasks.own_work import marked_in
from grader.tasks.penalties import exhibits
from grader.tasks.penalties.judge import INTERIOR, SHIFTED, SOLVERS, TableJudge
from grader.tasks.penalties.model import RUNS, Model, run_titles
from grader.tasks.settled import Settled, of_a_search
from grader.tasks.steps import in_steps
from grader.tasks.tolerances.exhibits import unfinished
from grader.tasks.tolerances.tables import Given, JudgedTable, tables_in, values_agreeing
from reference.constrained.feasibility import feasible_point

RECOGNISED = (*SOLVERS[::-1], SHIFTED, INTERIOR)
MOST_TABLES = 15


class _Variant(Schema):
    f: str
    constraints: list[str] = Field(min_length=1, max_length=12)
    start: tuple[float, ...] = Field(min_length=2, max_length=6)
    inside: tuple[float, ...] | None = None


class _Points(Schema):
    penalty: Points
    feasibility: Points
    solver: Points
    plots: Points
    comparison: Points


class Penalties(SheetTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        given, rules, self._points = self._tables(_Variant, Tolerances, _Points)
        self._tolerances = rules.tolerances
        self._problem = self._problem_of(given.f, start=given.start, constraints=given.constraints)
        self._judge = TableJudge(self._problem, self._tolerances, self.precision)
        if not np.isfinite(self._problem.f(*given.start)):
            raise self._defect(tr("f has no value at the start or around it; correct one of them"))
        inside = (
            np.array(given.inside)
            if given.inside
            else feasible_point(self._judge.f, np.array(given.start), strictly=True)
        )
        if (
            inside is None
            or len(inside) != len(given.start)
            or len(self._judge.f.h)
            or not self._judge.is_inside(inside)
        ):
            raise self._defect(
                tr("this task takes inequalities only, and a point “inside” that meets each strictly")
            )
        self._inside, self._given = tuple(inside.tolist()), given.start

    @cached_property
    def form(self) -> Form:
        names, n = self._problem.f.variables, len(self._problem.f.variables)

        def table(method: str) -> SeriesTable:
            return SeriesTable(
                "tolerance", self._tolerances, self._judge.columns(method), ((method,),), RECOGNISED, names
            )

        own, given = Array("start-point", (1, n)), Array("start-point", (1, n), preset=self._given)
        schedule, verdict = (Array("rho"), Array("factor")), Array("feasible", choices=("yes", "no"))
        shifted = (
            *schedule,
            Array("eta", (1, min(len(self._problem.constraints), n + 3))),
            table(SHIFTED),
            verdict,
        )
        outline = (
            (own, Array("barrier", choices=tuple(BARRIERS)), *schedule, table(INTERIOR), verdict),
            (own, *shifted),
            (given, *shifted),
            (given, table(SOLVERS[0])),
            (table(SOLVERS[1]),),
        )
        return Form(
            (Line("comparison", is_text=True),), outline=outline, also=(Array("method", choices=RECOGNISED),)
        )

    @property
    def items(self) -> tuple[Item, ...]:
        points = self._points
        runs = [
            Item(str(title), title, points.solver if m in SOLVERS else points.penalty)
            for m, title in zip(RUNS, run_titles(), strict=True)
        ]
        return (
            *runs,
            Item("feasibility", tr("Feasibility"), points.feasibility),
            Item("plots", tr("Plots"), points.plots),
            Item("comparison", tr("Comparison"), points.comparison),
        )

    @cached_property
    def _model(self) -> Model:
        return Model(
            self._judge, self._inside, Draws.of(self.assignment, (self._problem.f.text, self._inside))
        )

    @np.errstate(all="ignore")
    def concerns(self) -> Iterator[Text]:
        return iter(list(unfinished(self._model.runs(self._inside), self._tolerances[-1])))

    def settled(self) -> Iterator[Settled]:
        return of_a_search(self._problem)

    def statement(self) -> tuple[Exhibit, ...]:
        return exhibits.statement(self._problem, self._tolerances)

    def advice(self) -> tuple[Text, ...]:
        declare = tr(
            "Above each table give its start, the first ρ and η, and the factor by which ρ is multiplied "
            "after each iteration (1 if it stays). Your runs are then repeated and a fault is pinpointed; "
            "otherwise they are checked by their properties. Put a dash where a method does not reach an ε."
        )
        return *super().advice(), declare

    @np.errstate(all="ignore")
    def model(self) -> Answers:
        return self._model.answers()

    @np.errstate(all="ignore")
    def solution(self) -> tuple[Exhibit, ...]:
        return tuple(exhibits.solution(self._judge, RUNS, self._model.solved))

    def choices(self, answers: Answers) -> Iterator[Choice]:
        found = choices_in(answers, ("start-point", "rho", "factor"))
        return (choice for choice in found if choice.values != self._given)

    def resemblance(self, answers: Answers) -> float:
        return values_agreeing(answers, self._problem.f, self._tolerances, self.precision)

    @np.errstate(all="ignore")
    def judge(self, answers: Answers) -> Judgement:
        tables = list(tables_in(answers, ("barrier",)))[:MOST_TABLES]
        slots = self._slotted(tables)
        starts = [self._judge.start_of(table) if table else None for table in slots]
        if starts[1] is None and starts[0] is not None and self._judge.is_inside(starts[0]):
            starts[1] = starts[0]  # the task asks for one start in both methods
        starts[2] = np.array(self._problem.start)
        twins = {1: slots[2], 2: slots[1]}
        judged = [
            self._judge.judged(table, start, twins.get(at), from_inside=at < 2) if table else None
            for at, (table, start) in enumerate(zip(slots, starts, strict=True))
        ]
        lacking = absent(tr("No table was found for this run."), answers.unread(3), answers.file)
        outcomes = [own.outcome if own else lacking for own in judged]
        findings = tuple(
            map(
                Finding,
                self.items,
                (*outcomes, self._feasibility(answers, slots, judged, lacking), PLOTS, prose(answers)),
            )
        )
        shown = [
            (name, replace(own, title=title))
            for name, title, own in zip(RUNS, run_titles(), judged, strict=True)
            if own
        ]
        return Judgement(
            findings,
            tuple(self._notes(slots, len(tables))),
            lambda: tuple(exhibits.feedback(self._judge, shown, marked_in(findings))),
        )

    def _slotted(self, tables: Sequence[Given]) -> list[Given | None]:
        """Of the shifted runs, the last from the given start or from none is the one from the given start."""
        first = {name: next((table for table in tables if table.method == name), None) for name in RUNS}
        shifted = [table for table in tables if table.method == SHIFTED]
        starts = [self._judge.start_of(table) for table in shifted]
        from_given = [
            t
            for t, x in zip(shifted, starts, strict=True)
            if x is not None and np.allclose(x, self._problem.start or ())
        ]
        unstated = [
            t
            for t, x in zip(shifted[1:], starts[1:], strict=True)
            if x is None or t.lines.get("start-point") is shifted[0].lines.get("start-point")
        ]
        given = next(reversed(from_given or unstated), None)
        slots = [
            first[INTERIOR],
            next((t for t in shifted if t is not given), None),
            given,
            *(first[name] for name in SOLVERS),
        ]
        unnamed = (table for table in tables if table.method is None)
        return [slot or next(unnamed, None) for slot in slots]

    def _feasibility(
        self,
        answers: Answers,
        slots: Sequence[Given | None],
        judged: Sequence[JudgedTable | None],
        lacking: Outcome,
    ) -> Outcome:
        steps = []
        for title, table, own in zip(run_titles()[:3], slots, judged, strict=False):
            outcome = (
                self._judge.feasibility(own, _verdict_under(answers, table.series))
                if table and own
                else lacking
            )
            steps.append(Step(f"feasibility / {title}", joined(tr("Feasibility"), title, by=" / "), outcome))
        return in_steps(steps, None)

    def _notes(self, slots: Sequence[Given | None], count: int) -> Iterator[Text]:
        starts = [self._judge.start_of(table) for table in slots[:2] if table]
        if (
            len(starts) == 2
            and starts[0] is not None
            and starts[1] is not None
            and not np.allclose(starts[0], starts[1])
        ):
            yield tr("The two methods start from different points inside the region.")
        if spare := count - sum(map(bool, slots)):
            yield tr("Tables beyond those asked for were not counted: {n}.", n=spare)


def _verdict_under(answers: Answers, series: Series) -> Filled | None:
    after = iter(answers.parts[next(at for at, part in enumerate(answers.parts) if part is series) + 1 :])
    found = next((part for part in after if isinstance(part, Series) or part.key == "feasible"), None)
    return found if isinstance(found, Filled) else None
