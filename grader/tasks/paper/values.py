"""The flaws of a stated value, vector or matrix."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy

from grader.checks.closed_forms import Comparer, values_in
from grader.findings import Outcome, Step, Verdict
from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.sheets.form import Work
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Value
from grader.tasks.misprints import diagnosed_flaw
from grader.tasks.runs.tables import worded
from grader.tasks.steps import Flaw, expecting, left_blank, not_understood, outcome_of
from reference.values import formula_text, plain


def value_flaws(
    name: Text,
    cells: Sequence[Cell],
    comparer: Comparer,
    accepted: Sequence[Sequence[Any]],
    slack: float = 0.0,
) -> list[Flaw]:
    """The first of the accepted vectors is the one to show."""
    found = values_in(cells, len(accepted[0]))
    if not found:
        return [left_blank(name)]
    if len(found) != len(accepted[0]) or any(comparer.value(cell) is None for cell in found):
        return [not_understood(name, cells)]
    differing = (
        [cell for cell, value in zip(found, values, strict=True) if not comparer.same(cell, value, slack)]
        for values in accepted
    )
    wrong = min(differing, key=len)
    if not wrong:
        return []
    shown = [value for cell, value in zip(found, accepted[0], strict=True) if len(found) < 7 or cell in wrong]
    flaw = Flaw(tr("“{label}” is not right.", label=name), wrong, expecting(name, told(shown)))
    if any(all(comparer.same(c, -v, slack) for c, v in zip(found, own, strict=True)) for own in accepted):
        return [diagnosed_flaw(flaw, diagnosed(Mistake.SIGN_FLIPPED))]
    return [replace(flaw, mistake=Mistake.SLIP_IN_ONE_CELL) if len(wrong) == 1 < len(found) - 2 else flaw]


def with_lone_slip(steps: Sequence[Step], *, is_astray: bool = False) -> list[Step]:
    """Of a result's lines: one is wrong, the others bear out the true one, and no other mistake gives it."""
    right = (Verdict.CORRECT, Verdict.FOLLOWS)[: 1 + is_astray]
    off = [step for step in steps if step.outcome.verdict not in right]
    if len(off) != 1 or off[0].outcome.verdict is not Verdict.WRONG or off[0].outcome.mistake:
        return list(steps)
    slip = replace(off[0], outcome=replace(off[0].outcome, mistake=Mistake.SLIP_IN_ONE_CELL))
    return [slip if step is off[0] else step for step in steps]


def told(values: Sequence[Any]) -> Any:
    return worded([round(v, 6) if isinstance(v, float) else v for v in values[:9]])


def line_step(work: Work, key: str, flaws: Sequence[Flaw], *, is_astray: bool = False) -> Step:
    line = work.line(key)
    return Step(str(term(key)), term(key), stated(flaws, line.address if line else work.where, is_astray))


def stated(flaws: Sequence[Flaw], where: str, is_astray: bool = False) -> Outcome:
    return outcome_of(flaws, where, tr("This is right."), is_astray=is_astray)


def typed(values: Iterable[Any]) -> list[Value]:
    """As a model answer has them: fractions, decimals, or formulas where there are symbols."""

    def one(value: Any) -> Value:
        if value in (sympy.oo, -sympy.oo):
            return "∞" if value > 0 else "−∞"
        if getattr(value, "free_symbols", None):
            return formula_text(value).replace(" ", "")
        found = plain(value)
        return float(f"{found:.12g}") if isinstance(found, float) else Fraction(found)

    return [one(value) for value in values]
