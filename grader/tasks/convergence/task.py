"""The convergence task itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from grader.catalog.assignment import Assignment
from grader.checks.convergence.claims import COLUMNS
from grader.checks.landscape import extrema, polynomial_range
from grader.exhibits import Exhibit
from grader.findings import Finding, Item
from grader.language import Text, joined, tr
from grader.sheets.form import Answers, Field, Form, Section, SeriesTable
from grader.sheets.labels import term
from grader.tasks.base import PLOTS, Judgement, SheetTask, prose
from grader.tasks.choices import Choice, Draws, choices_in
from grader.tasks.convergence import exhibits
from grader.tasks.convergence.columns import Judged
from grader.tasks.convergence.judge import AT_THE_OPTIMUM, judge_sheet
from grader.tasks.convergence.matching import CLOSE, final_points
from grader.tasks.convergence.model import Solved, block_of, model_methods, solve
from grader.tasks.convergence.rules import PointsPerItem, Rules, Setting, Variant
from grader.tasks.settled import Settled, settled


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
        solved = solve(self.setting, Draws.of(self.assignment, self.setting.f.text))
        if solved is None:
            raise self._defect(tr("no disjoint intervals of the least width were found; lower min_width"))
        return solved

    def settled(self) -> Iterator[Settled]:
        for n, own in enumerate(sorted(self.setting.extrema, key=lambda extremum: extremum.x), 1):
            name = tr("Extremum {n} from the left", n=n)
            yield settled(joined(name, "x", by=": "), own.x)
            yield settled(joined(name, "f(x)", by=": "), self.setting.f(own.x))

    def statement(self) -> tuple[Exhibit, ...]:
        return exhibits.statement(self.setting)

    def model(self) -> Answers:
        return Answers(
            blocks=tuple(block_of(self.setting, s, model_methods(self.setting)) for s in self._solved)
        )

    def solution(self) -> tuple[Exhibit, ...]:
        return tuple(exhibits.solution(self.setting, self._solved))

    def judge(self, answers: Answers) -> Judgement:
        return self._judged(answers, is_rough=False)

    def judge_if_foreign(self, answers: Answers) -> Judgement | None:
        return self._judged(answers, is_rough=True) if self._is_foreign(answers) else None

    def _is_foreign(self, answers: Answers) -> bool:
        points = [x for block in answers.blocks for x in final_points(block)]
        return bool(points) and not any(self._is_extremum(x, AT_THE_OPTIMUM * 10) for x in points)

    def _judged(self, answers: Answers, is_rough: bool) -> Judgement:
        parts, notes = judge_sheet(self.setting, answers, is_rough)
        outcomes = [outcome for part in parts for outcome in part.outcomes]
        outcomes += [PLOTS, prose(answers)]
        methods = [[c.method if isinstance(c, Judged) else None for c in part.columns] for part in parts]
        return Judgement(
            tuple(map(Finding, self._items(methods), outcomes)),
            tuple(notes),
            lambda: tuple(exhibits.feedback(self.setting, self._section, parts)),
        )

    def choices(self, answers: Answers) -> Iterator[Choice]:
        for choice in choices_in(answers, ["expansion-parameters"]):
            is_extremum = self._is_extremum(choice.values[0], AT_THE_OPTIMUM)
            yield replace(choice, values=choice.values[is_extremum:])

    def resemblance(self, answers: Answers) -> float:
        points = [x for block in answers.blocks for x in final_points(block)]
        return sum(self._is_extremum(x, CLOSE) for x in points) / (len(points) or 1)

    def _is_extremum(self, x: float, within: float) -> bool:
        return any(abs(x - extremum.x) <= within for extremum in self.setting.extrema)
