"""Why a stated result is wrong: it is something else that the working had at hand, or a faulty run's."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from grader.checks.closed_forms import Comparer, values_in
from grader.findings import Outcome, Step, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.methods import multivariate, univariate
from grader.mistakes.methods.integer import is_rounded_relaxation
from grader.mistakes.swaps import Swap
from grader.sheets.form import Work
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.tasks.paper.result import KEYS, Result, values_of
from grader.tasks.paper.values import with_lone_slip
from reference.driver import drive
from reference.errors import ProblemError
from reference.integer.branching import Tree
from reference.integer.gomory import Relaxation
from reference.linear.pivoting import ExactMethod
from reference.methods import UNIVARIATE
from reference.trace import Limits
from reference.univariate.base import Objective
from reference.univariate.interval import Section

DRIFT = 0.002  # of a number that was worked by hand
LEAST_SLIP = 0.02  # less may be what rounding has added up to
DIGITS_AS_PROOF = 7
MOST_SWAPS, MOST_STEPS = 60, 30
Stated = Mapping[str, Sequence[Any]]  # by the line of the result


@dataclass(frozen=True)
class ResultMistakes:
    name: str
    result: Result
    limits: Limits
    work: Work
    steps: Mapping[str, Step]

    def told(self) -> list[Step]:
        steps = list(self.steps.values())
        if not self._wrong:
            return steps
        if self._is_astray and "x" in self._wrong and self._stands_in("x", self._rows):
            # A faulty search may end at the optimum's negative with no sign lost.
            own = self.steps["x"]
            steps[steps.index(own)] = replace(own, outcome=_unsigned(own.outcome))
        found = self._of_the_run() or (self._of_the_working() if not self._is_named else None)
        if found:
            return [
                self._tell(step, found) if key in self._wrong else step for key, step in self.steps.items()
            ]
        return with_lone_slip(steps, is_astray=self._is_astray) if self._may_be_slip else steps

    def _tell(self, step: Step, found: Diagnosis) -> Step:
        return replace(step, outcome=found.told(step.outcome, step.outcome.message))

    @cached_property
    def _wrong(self) -> list[str]:
        return [key for key, step in self.steps.items() if step.outcome.verdict is Verdict.WRONG]

    @property
    def _is_named(self) -> bool:
        """A point that is the optimum's negative may be just another point of a grid."""
        return "f" in self._wrong and self.steps["f"].outcome.mistake == Mistake.SIGN_FLIPPED

    @property
    def _is_astray(self) -> bool:
        return bool(self.result.followed and self.result.followed.is_astray)

    @property
    def _row_mistakes(self) -> set[str]:
        faults = self.result.followed.faults if self.result.followed else ()
        return {step.outcome.mistake for step in faults if step.id != "stop" and step.outcome.mistake}

    @property
    def _is_exact(self) -> bool:
        return isinstance(self.result.runs[0]._method, ExactMethod)

    @cached_property
    def _cells(self) -> dict[str, list[Cell]]:
        sizes = {"interval": 2, "x": len(self.result.problem.f.variables), "f": 1}
        found = {key: values_in(self.work.cells(KEYS[key]), sizes[key]) for key in self.steps}
        return {k: own for k, own in found.items() if len(own) == sizes[k] and all(c.number for c in own)}

    def _numbers(self, key: str) -> list[float]:
        return [cell.number.value for cell in self._cells.get(key, ()) if cell.number]

    def _is(self, key: str, values: Sequence[Any]) -> bool:
        cells, comparer = self._cells.get(key, ()), Comparer(self.result.precision)
        if len(cells) != len(values) or None in values or not np.isfinite(np.array(values, float)).all():
            return False
        slack = DRIFT * (1 + (key == "f") * abs(float(values[0]))) * (not self._is_exact)
        return all(comparer.same(cell, value, slack) for cell, value in zip(cells, values, strict=True))

    @cached_property
    def _rows(self) -> list[list[float]]:
        rows = self.result.followed.rows if self.result.followed else ()
        return [[cell.number.value for cell in row if cell.number] for row in rows]

    def _stands_in(self, key: str, rows: Sequence[Sequence[float]]) -> bool:
        own = self._numbers(key)
        return bool(own) and any(
            list(row[at : at + len(own)]) == own for row in rows for at in range(len(row))
        )

    def _off(self, key: str, values: Sequence[Any]) -> list[float]:
        return [
            own
            for own, v in zip(self._numbers(key), values, strict=False)
            if abs(own - float(v)) > LEAST_SLIP
        ]

    @property
    def _may_be_slip(self) -> bool:
        """A number that a faulty table holds was copied rightly, even if it does not follow."""
        sizes = {abs(value) for row in self._rows for value in row}
        off = min(
            (self._off(self._wrong[0], own) for own in self.result.accepted(self._wrong[0], self.work)),
            key=len,
        )
        if len(off) != 1 or sum(map(len, self._cells.values())) < 2:
            return False
        if self._wrong == ["x"] and "f" in self._cells:
            return not self._has_its_value
        return not (self._is_astray and abs(off[0]) in sizes)

    @property
    def _has_its_value(self) -> bool:
        """With the optimum's f* beside it, a wrong point is only miscopied."""
        x = self._numbers("x")
        return "f" not in self._cells or (bool(x) and self._is("f", [self.result.problem.f(*x)]))

    def _of_the_run(self) -> Diagnosis | None:
        """A mistake that spoils the table too, and that all of the result bears out."""
        first, followed = self.result.runs[0].states[0], self.result.followed
        if followed and any(step.outcome.mistake for step in followed.faults):
            return None
        if isinstance(first, Tree | Relaxation):
            is_rounded = "x" in self._wrong and is_rounded_relaxation(self._numbers("x"), first.x or ())
            is_ended = not followed or all(step.id == "stop" for step in followed.faults)
            return (
                diagnosed(Mistake.RELAXATION_ROUNDED)
                if is_rounded and is_ended and self._has_its_value
                else None
            )
        if self._is_exact:
            return None
        return settled(swap.diagnosis for swap in self._suspects() if self._gives(swap))

    def _suspects(self) -> Iterator[Swap]:
        """A sound table of a grid need not show its comparisons. Nothing else can hide behind a sound one."""
        family = univariate if self.name in UNIVARIATE else multivariate
        swaps = islice(family.swaps_for(self.name, self.result.problem), MOST_SWAPS)
        digits = sum(cell.number.digits for own in self._cells.values() for cell in own if cell.number)
        if self.result.followed and not self._is_astray:
            return (swap for swap in swaps if swap.mistake is Mistake.COMPARISON_REVERSED)
        is_telling = digits >= DIGITS_AS_PROOF and (family is univariate or not self.result.followed)
        return swaps if is_telling else iter(())

    def _gives(self, swap: Swap) -> bool:
        for run in self.result.runs[:: max(1, len(self.result.runs) // 3)]:
            with suppress(ProblemError, ArithmeticError, np.linalg.LinAlgError):
                end = _faulty_end(self.name, swap, run._method, run.problem, self.limits)
                if all(self._is(key, own) for key, own in self._stated_by(end).items() if key in self._cells):
                    return True
        return False

    def _stated_by(self, end: Any) -> Stated:
        x = values_of(end, "x")
        value = None if None in x else self.result.problem.f(*x)
        return {"interval": values_of(end, "interval"), "x": x, "f": [value]}

    def _of_the_working(self) -> Diagnosis | None:
        followed = self.result.followed
        for state in followed.later if followed and not self._row_mistakes else ():
            if all(self._is(key, self._stated_by(state)[key]) for key in self._wrong):
                detail = tr("The result is that of a step after the last one asked for.")
                return diagnosed(Mistake.WRONG_NUMBER_OF_STEPS, detail) if not self.limits.tolerance else None
        if self._is_exact:
            return None
        if "interval" in self._wrong:
            return self._of_interval() if self._wrong == ["interval"] else None
        return self._of_point() if "x" in self._wrong else self._of_value()

    def _of_interval(self) -> Diagnosis | None:
        *earlier, last = self.result.runs[0].states
        for x in [self._numbers("x")] if self._numbers("x") else []:
            halves = (last.a, *x), (*x, last.b)
            if not isinstance(last, Section) and any(self._is("interval", half) for half in halves):
                return diagnosed(Mistake.BRACKET_CUT_SHORT)
        is_earlier = any(self._is("interval", values_of(state, "interval")) for state in earlier)
        if self._is_astray:
            is_earlier = self._stands_in("interval", self._rows[-2:-1])
            is_earlier &= not self._stands_in("interval", self._rows[-1:])
        detail = tr("This is the interval of an earlier step.")
        return diagnosed(Mistake.WRONG_RESULT, detail) if is_earlier else None

    def _of_point(self) -> Diagnosis | None:
        run = self.result.runs[0]
        if not self._has_its_value:
            return None
        ends = self._numbers("interval") or values_of(run.states[-1], "interval")
        if isinstance(run.states[0], Section) and self._is("x", [sum(ends) / 2]):
            return diagnosed(
                Mistake.WRONG_RESULT, tr("This is the middle of the interval, not the best point.")
            )
        states = [*run.states, *(self.result.followed.ends if self.result.followed else ())]
        targets = [at.target for at in states if getattr(at, "target", None) is not None]
        if any(self._is("x", list(target)) for target in targets):
            detail = tr("This is the solution of the linear programme, not the point that the step leads to.")
            return diagnosed(Mistake.WRONG_RESULT, detail)
        return diagnosed(Mistake.WRONG_RESULT, _ANOTHER_POINT) if self._is_passed("x") else None

    def _of_value(self) -> Diagnosis | None:
        negated = [-value for value in self._numbers("f")]
        if any(value in row for row in self._rows for value in negated) and not self._stands_in(
            "f", self._rows
        ):
            return diagnosed(Mistake.SIGN_FLIPPED)  # of a value that is itself wrong
        detail = tr("The value given as the result is that of an earlier row.")
        return diagnosed(Mistake.WRONG_RESULT, detail) if self._is_passed("f") else None

    def _is_passed(self, key: str) -> bool:
        """Whether it is that of a point on the way. Which point of a faulty search is the best is unsure."""
        is_last = self._stands_in(key, self._rows[-1:])
        is_garbled = self._row_mistakes & {Mistake.WRONG_VARIABLE_LOGGED, Mistake.COLUMNS_SWAPPED}
        if self._is_astray and (self.name in UNIVARIATE or is_last or is_garbled):
            return False
        run = self.result.runs[0]
        points = (getattr(at, name, None) for at in run.states for name in ("x", "x1", "x2"))
        passed = [np.ravel(x).tolist() for x in points if x is not None]
        return self._stands_in(key, self._rows) or any(
            self._is(key, x if key == "x" else [run.problem.f(*x)]) for x in passed
        )


_ANOTHER_POINT = tr("This is another point of the working than the one that the method ends with.")


def _unsigned(outcome: Outcome) -> Outcome:
    if outcome.mistake != Mistake.SIGN_FLIPPED:
        return outcome
    return replace(outcome, message=tr("“{label}” is not right.", label=term(KEYS["x"])), mistake=None)


def _faulty_end(name: str, swap: Swap, method: Any, problem: Any, limits: Limits) -> Any:
    base = Objective if name in UNIVARIATE else type(method.objective(problem))
    own, bounded = swap.problem(problem), replace(limits, iterations=limits.iterations or MOST_STEPS)
    return drive(swap.method(method), own, bounded, swap.objective_of(base)(own)).states[-1]
