"""Run fminbnd on a whole interval, and say whether it found the smallest value there."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema
from grader.checks.convergence.variations import OCTAVE_BRENT, USUAL_TOLX
from grader.checks.digits import Written, written
from grader.checks.landscape import extrema, grid
from grader.checks.objectives import Noisy
from grader.exhibits import Datum, Exhibit, Group, Heading, Paragraph, Plot, Steps, Table
from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.bounded import Results, around, takes_on
from grader.mistakes.catalogue import Mistake
from grader.sheets.form import Answers, Entry, Field, Form, entry_of
from grader.sheets.labels import term
from grader.tasks.base import PLOTS, UNANSWERED, Judgement, Points, SheetTask, absent
from grader.tasks.drawing import definition, dots, error_plot, graph, lines_of
from grader.tasks.runs.tables import steps_table
from grader.tasks.settled import Settled, settled
from reference.driver import drive
from reference.problem import Problem
from reference.result import Run
from reference.trace import Limits
from reference.univariate.base import Objective, ScalarState
from reference.univariate.brent import DEFAULT_TOLX, Brent

SEEDS = 8
# A result this close to a minimiser has found it: fminbnd's default accuracy with room to spare.
NEAR = 10 * DEFAULT_TOLX


class _Variant(Schema):
    f: str
    interval: tuple[float, float]


class _Points(Schema):
    x: Points
    f: Points
    smallest: Points
    plot: Points


class BoundedMinimum(SheetTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        given, _, self._points = self._tables(_Variant, Schema, _Points)
        self._f, self._interval = self._function(given.f, given.interval), given.interval
        self._problem = Problem(self._f, self._interval)
        if any(math.isnan(self._f(x)) for x in grid(*self._interval, 200)):
            raise self._defect(tr("f has no value on part of the interval; correct one of them"))

    @property
    def form(self) -> Form:
        return Form((Field("x"), Field("f"), Field("is-smallest", choices=("yes", "no"))))

    @property
    def items(self) -> tuple[Item, ...]:
        return (
            Item("x", tr("x found by fminbnd"), self._points.x),
            Item("f(x)", tr("Value of f there"), self._points.f),
            Item("smallest value", tr("Is it the smallest value?"), self._points.smallest),
            Item("plot", tr("Plot of f"), self._points.plot),
        )

    @cached_property
    def _run(self) -> Run[ScalarState]:
        return drive(Brent(), self._problem, Limits(), Objective(self._problem))

    @cached_property
    def _minima(self) -> list[float]:
        """The local minimisers, the interval's ends included."""
        (a, b), slope = self._interval, self._f.derivative()
        inner = [e.x for e in extrema(self._f, self._interval) if not e.is_maximum]
        return [*[a] * (slope(a) > 0), *inner, *[b] * (slope(b) < 0)] or [a]

    @cached_property
    def _lowest(self) -> list[float]:
        least = min(map(self._f, self._minima))
        return [x for x in self._minima if self._f(x) <= least + 1e-9 * max(1.0, abs(least))]

    def _is_lowest(self, x: float, slack: float = 0.0) -> bool:
        # On a flat minimum x is found poorly, but its value is not.
        least = self._f(self._lowest[0])
        return any(abs(x - low) <= NEAR + slack for low in self._lowest) or self._f(x) - least <= 1e-9

    @cached_property
    def _landings(self) -> list[tuple[float, float]]:
        """The stretches where fminbnd ends, over its implementations, its usual TolX and rounding."""
        problem = self._problem
        runs = [(m, tolx, Objective(problem)) for m in (Brent(), OCTAVE_BRENT) for tolx in USUAL_TOLX]
        runs += [(Brent(), DEFAULT_TOLX, Noisy(problem, seed)) for seed in range(SEEDS)]
        ends = [drive(method, problem, Limits(500, tolx), f).x for method, tolx, f in runs]
        a, b = self._interval
        if all(abs(self._f(x) - self._f(a + b - x)) <= 1e-9 for x in grid(a, b, 37)):
            ends += [a + b - x for x in ends]  # the first comparison is a tie
        ends += [x for x in self._minima if any(abs(x - end) <= NEAR for end in ends)]
        groups = [[x for x in ends if abs(x - end) <= NEAR] for end in ends]
        return list(dict.fromkeys((min(group), max(group)) for group in groups))

    @cached_property
    def _results(self) -> Results:
        return Results(self._problem, self._landings, self._lowest)

    def settled(self) -> Iterator[Settled]:
        ends = [x for stretch in self._landings for x in stretch]
        yield settled(tr("x found by fminbnd"), *ends)
        yield settled(tr("Value of f there"), *map(self._f, ends))
        yield settled(tr("The smallest value on the interval"), self._f(self._lowest[0]))

    def statement(self) -> tuple[Exhibit, ...]:
        steps = (
            tr("Plot f over the interval."),
            tr("Run fminbnd once on the whole interval, with its default settings. Give x and f(x)."),
            tr("Say whether that is the smallest value of f on the interval."),
        )
        return definition(self._f, self._interval), Steps(steps)

    def model(self) -> Answers:
        answer = entry_of(choice="yes" if self._is_lowest(self._run.x) else "no")
        return Answers(fields={"x": entry_of(self._run.x), "f": entry_of(self._run.f), "is-smallest": answer})

    def solution(self) -> tuple[Exhibit, ...]:
        run, lowest = self._run, self._lowest[0]
        found = tr(
            "fminbnd stops at x = {x} with f(x) = {f}. Evaluations of f: {n}.",
            x=round(run.x, 6),
            f=round(run.f, 6),
            n=run.evaluations,
        )
        if not self._is_lowest(run.x):
            answer = tr(
                "No, this is not the smallest value: f({x}) = {f} is lower. fminbnd follows one local "
                "minimum and never sees the others.",
                x=round(lowest, 6),
                f=round(self._f(lowest), 6),
            )
        elif lowest in self._interval:
            answer = tr(
                "Yes, to within TolX: the smallest value lies at an end, which fminbnd only approaches."
            )
        else:
            answer = tr("Yes, this is the smallest value on the interval.")
        minima = Table(
            (Group(None, (term("x"), term("f"), tr("kind"))),),
            tuple(
                (
                    Datum(x, ".6f"),
                    Datum(self._f(x), ".6f"),
                    Datum(tr("global") if x in self._lowest else tr("local")),
                )
                for x in self._minima
            ),
            tr("Every minimum on the interval, its ends included"),
        )
        return (
            Heading(tr("Answer")),
            Paragraph(joined(found, answer)),
            self._plot(),
            minima,
            Heading(tr("The run")),
            replace(steps_table(run), caption=tr("Trial points; row k is evaluation k + 1")),
            error_plot(run, term("brent")),
        )

    def _plot(self, own: float | None = None) -> Plot:
        curves = (
            replace(graph(self._f, self._interval), reveals=True),
            dots(tr("smallest value"), self._f, self._lowest, series=2, reveals=True),
            dots(term("brent"), self._f, [self._run.x], series=1, reveals=True),
            *([] if own is None else [dots(tr("your answer"), self._f, [own], series=3)]),
        )
        return Plot(tr("The function on its interval"), term("x"), term("f"), curves)

    def judge(self, answers: Answers) -> Judgement:
        x, f = (self._written(answers.fields.get(key)) for key in ("x", "f"))
        point = self._judge_x(x, f) if x else self._unusable(answers, "x")
        sound = point.verdict is Verdict.CORRECT
        outcomes = (
            point,
            self._judge_f(f, x, sound) if f else self._unusable(answers, "f"),
            self._judge_answer(answers, x, sound),
            PLOTS,
        )
        marked = {address for outcome in outcomes for address in outcome.marked}
        own = x.value if x and self._interval[0] <= x.value <= self._interval[1] else None
        return Judgement(
            tuple(map(Finding, self.items, outcomes)),
            exhibits=lambda: (lines_of(self.form.fields, answers.fields, marked), self._plot(own)),
        )

    def resemblance(self, answers: Answers) -> float:
        """Many variants end at 0 or at the same end of an interval, so such an x needs its value too."""
        x, f = (self._written(answers.fields.get(key)) for key in ("x", "f"))
        if x is None:
            return 0.0
        is_own_value = f is not None and takes_on(self._f, (x.value - NEAR, x.value + NEAR), f)
        if abs(abs(x.value) - abs(self._run.x)) > NEAR:
            return float(is_own_value)
        is_plain = any(abs(x.value - at) <= NEAR for at in (0.0, *self._interval))
        return 1.0 if is_own_value else 0.0 if is_plain else 0.5

    def _written(self, entry: Entry | None) -> Written | None:
        return written(entry.values[:1], self.precision)[0] if entry and entry.values else None

    def _unusable(self, answers: Answers, key: str) -> Outcome:
        entry = answers.fields.get(key)
        if entry and entry.values:
            message = tr("“{text}” cannot be read as an answer here.", text=entry.values[0].text[:40])
            is_doubtful = entry.values[0].mangled or key == "is-smallest"
            return Outcome(Verdict.REVIEW if is_doubtful else Verdict.UNREADABLE, message, entry.address)
        message = tr("The line “{label}” is not filled in.", label=term(key))
        return absent(message, answers.unread(1), entry.address if entry else None)

    def _judge_x(self, x: Written, f: Written | None) -> Outcome:
        if self._results.is_point(x):
            return Outcome(Verdict.CORRECT, tr("This is where fminbnd ends."), x.cell.address)
        expected = _expected(self._run.x)
        if x.rounds(self._run.x):
            return _wrong(x, tr("This is written to too few digits."), expected)
        message = tr("fminbnd does not end at this point when it is run once on the whole interval.")
        outcome = _wrong(x, message, expected)
        if self._is_global_instead(x) and not self._results.is_swapped(x, f):
            return replace(outcome, mistake=Mistake.GLOBAL_MINIMUM_INSTEAD)
        diagnosis = self._results.of_point(x, f)
        return diagnosis.told(outcome, message) if diagnosis else outcome

    def _is_global_instead(self, x: Written) -> bool:
        a, b = self._interval
        return x.within(a, b) and self._is_lowest(x.value, x.tolerance) and not self._is_lowest(self._run.x)

    def _judge_f(self, f: Written, x: Written | None, sound: bool) -> Outcome:
        own = x is not None and takes_on(self._f, around(x), f)
        if (own and sound) or (not sound and self._results.is_value(f)):
            return Outcome(Verdict.CORRECT, tr("This is the value at fminbnd's result."), f.cell.address)
        if own:
            return Outcome(Verdict.FOLLOWS, tr("This follows from your x."), f.cell.address)
        if sound and f.fits(self._run.f):
            return Outcome(Verdict.CORRECT, tr("This is the value at fminbnd's result."), f.cell.address)
        if f.rounds(self._run.f):
            return _wrong(f, tr("This is written to too few digits."), _expected(self._run.f))
        outcome = _wrong(f, tr("This is not the value of f at your x."), _expected(self._run.f))
        diagnosis = self._results.of_value(f, x)
        return diagnosis.told(outcome, outcome.message) if diagnosis else outcome

    def _judge_answer(self, answers: Answers, x: Written | None, sound: bool) -> Outcome:
        entry = answers.fields.get("is-smallest")
        if entry is None or not entry.values:
            return UNANSWERED
        if entry.choice is None:
            return self._unusable(answers, "is-smallest")
        own = None if x is None else self._is_lowest(x.value, x.tolerance)
        truth = own if sound else self._is_lowest(self._run.x)
        says = entry.choice == "yes"
        if says == truth:
            return Outcome(
                Verdict.CORRECT, tr("This agrees with the values of f on the interval."), entry.address
            )
        if says == own:
            return Outcome(Verdict.FOLLOWS, tr("This follows from your x."), entry.address)
        if truth and self._lowest[0] in self._interval:
            message = tr(
                "The minimum is at an end, which fminbnd only approaches, so “no” depends on the reason "
                "given."
            )
            return Outcome(Verdict.REVIEW, message, entry.address)
        message = tr("Compare the result with the other minima on your plot, the ends included.")
        expected = tr("Expected: {value}.", value=term("yes" if truth else "no"))
        return Outcome(Verdict.WRONG, message, entry.address, expected, marked=frozenset({entry.address}))


def _expected(value: float) -> Text:
    return tr("Expected: {value}.", value=round(value, 8))


def _wrong(number: Written, message: Text, expected: Text) -> Outcome:
    address = number.cell.address
    return Outcome(Verdict.WRONG, message, address, expected, marked=frozenset({address}))
