"""Draw the inner start of the model answer, and solve the task from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from grader.checks.tolerances.courses import STEP, Course, Measure, Reading
from grader.checks.tolerances.stages import WORK, methods_for
from grader.checks.tolerances.subproblems import Schedule
from grader.language import Text, joined, tr
from grader.sheets.form import Answers, Part
from grader.sheets.labels import term
from grader.sheets.parts import filled_with
from grader.tasks.choices import Draws
from grader.tasks.penalties.judge import INTERIOR, NEARLY_INSIDE, SHIFTED, SOLVERS, TableJudge
from grader.tasks.tolerances.exhibits import Shown
from grader.tasks.tolerances.tables import model_series
from reference.constrained.interior_point import InteriorPoint
from reference.constrained.sqp import Sqp
from reference.trace import Iterative

RUNS = (INTERIOR, SHIFTED, SHIFTED, *SOLVERS)
SCHEDULES = {INTERIOR: Schedule(1.0, 0.1, barrier="logarithmic"), SHIFTED: Schedule(100.0, 2.0, (0.0,))}
DRAWS, REACH, TRIED_STARTS = 200, 0.5, 3
# A solver's step can be short while it is still far outside the region.
SETTLED = Measure(STEP.name, lambda f, before, at: max(STEP.of(f, before, at), at.violation or 0.0))

Point = tuple[float, ...]


def run_titles() -> list[Text]:
    starts = (None, tr("from inside"), tr("from the given start"), None, None)
    return [joined(term(method), start, by=", ") for method, start in zip(RUNS, starts, strict=True)]


@dataclass(frozen=True)
class Model:
    """`inside` is a known point strictly inside the region."""

    judge: TableJudge
    inside: Point
    draws: Draws

    @cached_property
    @np.errstate(all="ignore")
    def solved(self) -> list[Shown]:
        """From a drawn start, if the barrier method arrives from one of the first few."""
        tries = (self.runs(start) for start in islice(self._drawn_starts(), TRIED_STARTS))
        arriving = (runs for runs in tries if runs[0].count(self.judge.tolerances[-1]))
        return next(arriving, None) or self.runs(self.inside)

    def _drawn_starts(self) -> Iterator[Point]:
        """Around the known inner point, ever nearer to it, and at least half as far from each wall."""
        g = self.judge.f.g
        drawn = (self.draws.near(self.inside, REACH / 2 ** (n // 20), n) for n in range(DRAWS))
        return (x for x in drawn if (g(np.array(x)) < g(np.array(self.inside)) / 2).all())

    def runs(self, inside: Point) -> list[Shown]:
        problem = self.judge.problem
        problems = (*[replace(problem, start=inside)] * 2, *[problem] * 3)
        return [
            Shown(
                title,
                Reading(Course(self._method(name), own, None, WORK), SETTLED if name in SOLVERS else STEP),
            )
            for name, title, own in zip(RUNS, run_titles(), problems, strict=True)
        ]

    def _method(self, name: str) -> Iterative[Any, Any]:
        if name in SOLVERS:
            return InteriorPoint() if name == SOLVERS[0] else Sqp()
        return next(methods_for(name == INTERIOR, SCHEDULES[name], len(self.judge.problem.constraints)))[0]

    def answers(self) -> Answers:
        parts = (self._parts(name, run) for name, run in zip(RUNS, self.solved, strict=True))
        return Answers(parts=tuple(part for own in parts for part in own))

    def _parts(self, name: str, run: Shown) -> Iterator[Part]:
        tolerances = self.judge.tolerances
        if name != SOLVERS[1]:
            yield filled_with("start-point", run.reading.course.problem.start or ())
        if schedule := SCHEDULES.get(name):
            yield from _declared(schedule)
        yield model_series(name, run.reading, tolerances, self.judge.columns(name))
        if schedule:
            yield filled_with("feasible", ["yes" if self._ends_inside(run, tolerances) else "no"])

    def _ends_inside(self, run: Shown, tolerances: Sequence[float]) -> bool:
        reached = [k for k in map(run.count, tolerances) if k] or [run.end(tolerances[-1])]
        return self.judge.f.distance(run.reading.course.states[reached[-1]].x) <= NEARLY_INSIDE


def _declared(schedule: Schedule) -> Iterator[Part]:
    if schedule.barrier:
        yield filled_with("barrier", [schedule.barrier])
    yield filled_with("rho", [schedule.rho or 0])
    yield filled_with("factor", [schedule.factor or 1])
    if schedule.shifts:
        yield filled_with("eta", schedule.shifts)
