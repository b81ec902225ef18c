"""A problem that is solved step by step: a table or tableaux, and the result."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.checks.tables.variations import choices, conventions
from grader.exhibits import Exhibit, Paragraph
from grader.findings import Item, Outcome, Step, Verdict
from grader.language import Text, tr
from grader.sheets.form import Chapter, Work
from grader.sheets.labels import term
from grader.sheets.parts import Array, Printed, filled_with
from grader.tasks.base import absent
from grader.tasks.paper import wording
from grader.tasks.paper.fragility import fragile
from grader.tasks.paper.question import PROBLEM_KEYS, Judged, Question, posed, unread_in
from grader.tasks.paper.result import KEYS, Result, values_of
from grader.tasks.paper.result_mistakes import ResultMistakes
from grader.tasks.paper.stages import followed_by_stage, has_stage_tables
from grader.tasks.paper.tables import model_tables
from grader.tasks.paper.values import typed
from grader.tasks.paper.working import Followed, Working
from grader.tasks.runs.report import run_pictures
from grader.tasks.runs.tables import working_parts
from grader.tasks.settled import Settled, coordinates, settled
from grader.tasks.steps import MOST_STEPS, in_steps
from reference.linear.pivoting import ExactMethod
from reference.result import Run, notes_of
from reference.trace import Limits, Stop

WORKING_SHARE = 0.7
# For the methods that count iterations, how many the evaluations of f allow.
_ITERATIONS = {"dichotomy": lambda n: n // 2, "golden-section": lambda n: n - 1}


class Steps(Question):
    NEEDS = ("f",)
    TAKES = (
        *PROBLEM_KEYS,
        *("iterations", "evaluations", "tolerance", "convention", "settings"),
        *("asks", "working", "gives_lp_solution"),
    )

    def prepare(self) -> None:
        given, name = self.given, self.given.method
        settings, iterations = dict(given.settings), given.iterations
        if given.evaluations and name in _ITERATIONS:
            iterations = _ITERATIONS[name](given.evaluations)
        elif given.evaluations:
            self.settings(name, {"evaluations": given.evaluations}, "evaluations")
            settings["evaluations"] = given.evaluations
        self._problem, self._pinned = self.problem(), self.settings(name, settings)
        self._limits = Limits(iterations, given.tolerance)
        book = self.settings(name, {"convention": given.convention}, "convention")
        self._run = self._solved(book, MOST_STEPS)
        self._asks = given.asks if given.asks is not None else ["x", "f"]
        if self._run.x is None and (self._asks or self._run.stop is not Stop.ITERATION_LIMIT):
            raise self.defect(None, tr("the problem has no optimum; correct it"))
        is_cut_short = self._run.stop is Stop.ITERATION_LIMIT and iterations is None
        if is_cut_short or self._run.stop not in (Stop.CONVERGED, Stop.ITERATION_LIMIT):
            reason = tr("the method does not finish within 200 steps; change the start or the tolerance")
            raise self.defect(None, reason)
        if "interval" in self._asks and None in values_of(self._run.states[-1], "interval"):
            raise self.defect("asks", tr("{method} has no use for it; remove it", method=name))
        if given.gives_lp_solution and getattr(self._run.states[-1], "target", None) is None:
            raise self.defect("gives_lp_solution", tr("{method} has no use for it; remove it", method=name))

    def _solved(self, settings: dict[str, Any], most: int, **changes: Any) -> Run[Any]:
        """A run is cut off past `most` steps. Only one with no limits may take its own default tolerance."""
        limits, problem = self._limits, replace(self._problem, **changes)
        name, own = self.given.method, settings | self._pinned
        if limits.tolerance and limits.iterations is None:
            return self.solved(name, problem, own, iterations=most, tolerance=limits.tolerance)
        found = self.solved(name, problem, own, iterations=limits.iterations, tolerance=limits.tolerance)
        return replace(found, stop=Stop.ITERATION_LIMIT) if len(found.states) > most + 1 else found

    @cached_property
    def _runs(self) -> list[Run[Any]]:
        """The model's, and those of the variations that the problem leaves open."""
        name = self.given.method
        others = [
            {**book, **extra}
            for book in conventions(name, self._pinned)
            for extra in ({}, *({"answer": own} for own in choices(name, "answer")))
        ]
        return [self._run, *(run for own in others if (run := self._solved(own, MOST_STEPS)).x is not None)]

    @cached_property
    def _tables(self) -> list[Printed]:
        return model_tables(self._run)

    @property
    def title(self) -> Text:
        return term(self.given.method)

    @property
    def items(self) -> tuple[Item, ...]:
        points = self.given.points
        share = round(points * WORKING_SHARE, 2) if self._asks else points
        working = Item("working", tr("Working"), share)
        return (working, Item("answer", tr("Answer"), round(points - share, 6))) if self._asks else (working,)

    @cached_property
    def chapter(self) -> Chapter:
        tables, sizes = self._tables, {"interval": 2, "x": len(self._problem.f.variables), "f": 1}
        tallest = max(tables, key=lambda table: (len(table.header), len(table.rows)))
        # The room left must not give the length of the solution away.
        if len(tables) > 1:
            blanks = [tallest.emptied(len(tallest.rows))] * (len(tables) // 4 * 4 + 4)
        else:
            blanks = [tallest.emptied(len(tallest.rows) // 8 * 8 + 8)]
        lines = {key: Array(KEYS[key], (1, size)) for key, size in sizes.items()}
        return Chapter(None, (*blanks, *(lines[key] for key in self._asks)), tuple(lines.values()))

    def settled(self) -> Iterator[Settled]:
        """A programme may have other optimal vertices, which no run of ours ends in."""
        if "x" in self._asks and not isinstance(self._run._method, ExactMethod):
            ends = [values_of(run.states[-1], "x") for run in self._runs]
            yield from coordinates(self._problem.f.variables, ends, "*")
        if "f" in self._asks:
            yield settled("f*", *(run.f for run in self._runs))

    def statement(self) -> Iterable[Exhibit]:
        yield from posed(self._problem)
        yield from wording.data(self.given, self._run)
        yield Paragraph(wording.demand(self.given, self._run, self._limits, self._asks))

    def model(self) -> Work:
        end, f = self._run.states[-1], self._run.f
        lines = (filled_with(KEYS[k], typed([f] if k == "f" else values_of(end, k))) for k in self._asks)
        return Work(tuple(lines), printed=tuple(self._tables))

    def solution(self) -> Iterable[Exhibit]:
        yield from working_parts(self._run, for_page=True)
        yield from list(run_pictures(self._run, self.title))[:2]

    def concerns(self) -> Iterator[Text]:
        tables = self._tables
        length = len(tables) if len(tables) > 1 else len(tables[0].rows)
        yield from self.size_concerns(length, (v for table in tables for row in table.rows for v in row))
        if notes := [note for note in notes_of(self._run) if "{option}" not in note.template]:
            yield Text(notes[0].template, notes[0].values)
        settings = {**vars(self._run._method)}
        yield from fragile(self._run, self._limits, lambda **moved: self._solved(settings, 40, **moved))

    @np.errstate(all="ignore")
    def judge(self, work: Work) -> Judged:
        followed = Working(self.given.method, self._run, self._pinned, self._limits).followed(work)
        if followed and has_stage_tables(self._run):
            readings = (followed, followed_by_stage(self._run, self._limits, work))
            followed = max(filter(None, readings), key=lambda own: own.share_right)
        result = Result(self._problem, self._runs, self._pinned, self.precision, followed)
        lines = {key: result.step(key, work) for key in self._asks}
        answer = ResultMistakes(self.given.method, result, self._limits, work, lines).told()
        unread = None if followed else unread_in(work)
        outcomes = [self._working(work, followed, answer), *([in_steps(answer, unread)] if answer else [])]
        return Judged(outcomes, followed.notes, followed.tables) if followed else Judged(outcomes)

    def _working(self, work: Work, followed: Followed | None, answer: Sequence[Step]) -> Outcome:
        is_right = bool(answer) and all(step.outcome.verdict is Verdict.CORRECT for step in answer)
        if self.given.working == "optional" and is_right and not (followed and followed.is_understood):
            return Outcome(Verdict.CORRECT, tr("A right answer needs no working here."), work.where)
        if followed is None:
            return absent(tr("No table of the steps was found."), unread_in(work), work.where)
        return in_steps(followed.steps, None)
