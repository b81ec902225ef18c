"""Judge a written gradient and Hessian."""

from collections.abc import Mapping, Sequence

from grader.checks.formulas import entries_in, function_of, is_same
from grader.findings import Outcome, Verdict
from grader.language import Text, joined, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.methods.formulas import Misderived
from grader.mistakes.symbolic.derivatives import misdifferentiated
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.tasks.base import UNANSWERED
from grader.tasks.runs.tables import typeset
from grader.tasks.steps import FOLLOWS, not_understood, outcome_of
from reference.formula import Formula
from reference.values import formula_text

LONGEST_EXPECTED = 120
Points = Sequence[Sequence[float]]


def judge_derivatives(f: Formula, answers: Answers, points: Points) -> tuple[list[Outcome], Formula | None]:
    """A Hessian that is the derivative of the student's own wrong gradient follows from it.

    With the outcomes comes f as the student's program may differentiate it, if a formula is wrong.
    """
    names, n = f.variables, len(f.variables)
    slopes = [f.derivative(name) for name in names]
    gradient, own = _judged(f, answers, "gradient", {n: [(i,) for i in range(n)]}, [slopes], points)
    full = [(i, j) for i in range(n) for j in range(n)]
    layouts = {n * (n + 1) // 2: [(i, j) for i, j in full if i <= j], n * n: full}
    is_astray = gradient.verdict is Verdict.WRONG
    hessian, bends = _judged(f, answers, "hessian", layouts, [slopes, *[own] * is_astray], points)
    if not is_astray and hessian.verdict is not Verdict.WRONG:
        return [gradient, hessian], None
    entries: dict[tuple[int, ...], Formula] = dict(zip(layouts.get(len(bends), ()), bends, strict=True))
    return [gradient, hessian], _as_written(f, own or slopes, entries)


def _as_written(f: Formula, slopes: Sequence[Formula], bends: Mapping[tuple[int, ...], Formula]) -> Formula:
    def row(i: int) -> dict[str, Formula]:
        found = {name: bends.get((i, j)) or bends.get((j, i)) for j, name in enumerate(f.variables)}
        return {name: entry for name, entry in found.items() if entry}

    return Misderived(f, {name: Misderived(slopes[i], row(i)) for i, name in enumerate(f.variables)})


def _judged(
    f: Formula,
    answers: Answers,
    key: str,
    layouts: Mapping[int, Sequence[tuple[int, ...]]],
    gradients: Sequence[Sequence[Formula]],
    points: Points,
) -> tuple[Outcome, list[Formula]]:
    written, variables = answers.filled(key), f.variables
    if written is None:
        return UNANSWERED, []
    cells = entries_in(written.cells)
    found = [function_of(cell.text, variables) for cell in cells[: max(layouts) + 1]]
    if len(cells) not in layouts or None in found:
        unread = [cell for cell, own in zip(cells, found, strict=False) if own is None] or written.cells
        return outcome_of([not_understood(term(key), unread)], written.address, FOLLOWS), []
    formulas = [own for own in found if own]

    def entry(gradient: Sequence[Formula], place: Sequence[int]) -> Formula:
        return gradient[place[0]].derivative(variables[place[1]]) if place[1:] else gradient[place[0]]

    wrong: list[tuple[Cell, Formula, Diagnosis]] = []
    follows = False
    for cell, own, place in zip(cells, formulas, layouts[len(cells)], strict=True):
        if not is_same(own, true := entry(gradients[0], place), points):
            is_derived = any(
                is_same(own, entry(g, order), points) for g in gradients[1:] for order in (place, place[::-1])
            )
            follows = follows or is_derived
            if not is_derived:
                source = gradients[0][place[0]] if place[1:] else f
                wrong.append((cell, true, misdifferentiated(own, source, variables[place[-1]], points)))
    if not wrong:
        return outcome_of(
            [], written.address, tr("Each formula equals the true one."), is_astray=follows
        ), formulas
    text = typeset(formula_text(wrong[0][1].expression))
    expected: Text | None = tr("Expected: {value}.", value=text) if len(text) <= LONGEST_EXPECTED else None
    message = joined(
        tr("Formulas that are not the derivative asked for: {n} of {total}.", n=len(wrong), total=len(cells))
    )
    marked = frozenset(cell.address for cell, *_ in wrong)
    outcome = Outcome(
        Verdict.WRONG,
        message,
        wrong[0][0].address,
        expected,
        credit=1 - len(wrong) / len(cells),
        marked=marked,
    )
    named = {diagnosis.mistake: diagnosis for *_, diagnosis in wrong}
    diagnosis = wrong[0][2] if len(named) == 1 else diagnosed(Mistake.WRONG_DERIVATIVE)
    return diagnosis.told(outcome, message), formulas
