"""The convergence task itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise

from grader.catalog.assignment import Assignment
from grader.checks.convergence.claims import COLUMNS
from grader.checks.landscape import extrema, polynomial_range
from grader.exhibits import Exhibit
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.catalogue import Mistake
from grader.sheets.form import Answers, Field, Form, Section, SeriesTable
from grader.sheets.labels import term
from grader.tasks.base import PLOTS, Judgement, SheetTask, prose
from grader.tasks.convergence import exhibits
from grader.tasks.convergence.columns import Judged
from grader.tasks.convergence.judge import Part, judge_sheet
from grader.tasks.convergence.matching import CLOSE, final_points
from grader.tasks.convergence.model import Solved, block_of, model_methods, solve
from grader.tasks.convergence.rules import PointsPerItem, Rules, Setting, Variant


class Convergence(SheetTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        given, rules, self._points = self._tables(Variant, Rules, PointsPerItem)
        f = self._function(given.f, given.interval)
        searched = given.interval or polynomial_range(f)
        if searched is None:
            raise self._defect(tr("f is not a polynomial; add the interval in which to look for its extrema"))
        self.setting = Setting(f, extrema(f, searched), rules, self.precision)
        if not self.setting.extrema:
            raise self._defect(tr("f has no extremum; correct the formula"))

    def concerns(self) -> Iterator[Text]:
        xs = sorted(extremum.x for extremum in self.setting.extrema)
        if any(b - a < self.setting.rules.min_width for a, b in pairwise(xs)):
            yield tr("Two extrema lie closer together than the least width of an interval.")

    @cached_property
    def _section(self) -> Section:
        rules = self.setting.rules
        fields = (
            Field("extremum", choices=("minimum", "maximum"), is_heading=True),
            Field("expansion-parameters", parts=("origin", "step-size")),
            Field("interval", parts=("a", "b")),
            Field("start", is_aside=True),
        )
        return Section(
            fields,
            SeriesTable("tolerance", rules.tolerances, COLUMNS, rules.slots),
            len(self.setting.extrema),
        )

    @property
    def form(self) -> Form:
        return Form((Field("comparison", is_text=True),), self._section)

    @property
    def items(self) -> tuple[Item, ...]:
        return tuple(self._items([[None] * len(self.setting.rules.slots)] * len(self.setting.extrema)))

    def _items(self, methods: Sequence[Sequence[str | None]]) -> Iterator[Item]:
        for extremum, chosen in zip(self.setting.extrema, methods, strict=True):
            key, name = self.setting.name_of(extremum)
            yield Item(f"{key} / interval", joined(name, tr("interval"), by=" / "), self._points.interval)
            for n, (slot, method) in enumerate(zip(self.setting.rules.slots, chosen, strict=True), 1):
                method = method or (slot[0] if len(slot) == 1 else None)
                title = term(method) if method else tr("method {n}", n=n)
                yield Item(f"{key} / {title}", joined(name, title, by=" / "), self._points.table)
        yield Item("plots", tr("Error plots"), self._points.plots)
        yield Item("comparison", tr("Comparison"), self._points.comparison)

    @cached_property
    def _solved(self) -> tuple[Solved, ...]:
        solved = solve(self.setting)
        if solved is None:
            raise self._defect(tr("no disjoint intervals of the least width were found; lower min_width"))
        return solved

    def statement(self) -> tuple[Exhibit, ...]:
        return exhibits.statement(self.setting)

    def model(self) -> Answers:
        return Answers(
            blocks=tuple(block_of(self.setting, s, model_methods(self.setting)) for s in self._solved)
        )

    def solution(self) -> tuple[Exhibit, ...]:
        return tuple(exhibits.solution(self.setting, self._solved))

    def judge(self, answers: Answers) -> Judgement:
        parts, notes = judge_sheet(self.setting, answers)
        outcomes = [outcome for part in parts for outcome in part.outcomes]
        if other := self._variant_solved(answers, parts):
            outcomes = [_misplaced(outcome, other, self.variant, answers.file) for outcome in outcomes]
        outcomes += [PLOTS, prose(answers)]
        methods = [[c.method if isinstance(c, Judged) else None for c in part.columns] for part in parts]
        return Judgement(
            tuple(map(Finding, self._items(methods), outcomes)),
            tuple(notes),
            lambda: tuple(exhibits.feedback(self.setting, self._section, parts)),
        )

    def _variant_solved(self, answers: Answers, parts: Sequence[Part]) -> int | None:
        """Another listed variant for which most tables are right, if hardly any is for this one."""
        points = [x for block in answers.blocks for x in final_points(block)]
        if not points or 3 * _right_tables(parts) >= len(points):
            return None
        for number in () if self.assignment.is_generated else self.assignment.numbers:
            setting = _setting_of(self.assignment, number)
            near = sum(any(abs(x - e.x) <= CLOSE for e in setting.extrema) for x in points)
            is_candidate = number != self.variant and 2 * near > len(points)
            if is_candidate and 2 * _right_tables(judge_sheet(setting, answers)[0]) > len(points):
                return number
        return None


@lru_cache(maxsize=512)
def _setting_of(assignment: Assignment, variant: int) -> Setting:
    return Convergence(assignment, variant).setting


def _right_tables(parts: Sequence[Part]) -> int:
    return sum(o.verdict in (Verdict.CORRECT, Verdict.FOLLOWS) for part in parts for o in part.outcomes[1:])


def _misplaced(outcome: Outcome, solved: int, stated: int, file: str) -> Outcome:
    if outcome.verdict in (Verdict.CORRECT, Verdict.FOLLOWS):
        return outcome
    message: Text = tr(
        "These numbers solve variant {solved}, not variant {stated}. Check the formula and the variant's "
        "number.",
        solved=solved,
        stated=stated,
    )
    where = outcome.where or file
    return replace(
        outcome,
        verdict=Verdict.WRONG,
        message=message,
        where=where,
        expected=None,
        mistake=Mistake.ANOTHER_VARIANT,
        credit=0.0,
    )
