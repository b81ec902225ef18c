"""Judge a written gradient and Hessian."""

from collections.abc import Mapping, Sequence

from grader.checks.formulas import entries_in, function_of, is_same
from grader.findings import Outcome, Verdict
from grader.language import Text, joined, tr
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


def judge_derivatives(f: Formula, answers: Answers, points: Points) -> tuple[Outcome, Outcome]:
    """A Hessian that is the derivative of the student's own wrong gradient follows from it."""
    names, n = f.variables, len(f.variables)
    slopes = [f.derivative(name) for name in names]
    gradient, own = _judged(answers, "gradient", {n: [(i,) for i in range(n)]}, [slopes], points)
    full = [(i, j) for i in range(n) for j in range(n)]
    layouts = {n * (n + 1) // 2: [(i, j) for i, j in full if i <= j], n * n: full}
    return gradient, _judged(
        answers, "hessian", layouts, [slopes, *([own] if gradient.verdict is Verdict.WRONG else [])], points
    )[0]


def _judged(
    answers: Answers,
    key: str,
    layouts: Mapping[int, Sequence[tuple[int, ...]]],
    gradients: Sequence[Sequence[Formula]],
    points: Points,
) -> tuple[Outcome, list[Formula]]:
    written, variables = answers.filled(key), gradients[0][0].variables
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

    wrong: list[tuple[Cell, Formula]] = []
    follows = False
    for cell, own, place in zip(cells, formulas, layouts[len(cells)], strict=True):
        if not is_same(own, true := entry(gradients[0], place), points):
            is_derived = any(
                is_same(own, entry(g, order), points) for g in gradients[1:] for order in (place, place[::-1])
            )
            follows, wrong = follows or is_derived, wrong + [(cell, true)] * (not is_derived)
    if not wrong:
        return outcome_of(
            [], written.address, tr("Each formula equals the true one."), is_astray=follows
        ), formulas
    text = typeset(formula_text(wrong[0][1].expression))
    expected: Text | None = tr("Expected: {value}.", value=text) if len(text) <= LONGEST_EXPECTED else None
    message = joined(
        tr("Formulas that are not the derivative asked for: {n} of {total}.", n=len(wrong), total=len(cells))
    )
    marked = frozenset(cell.address for cell, _ in wrong)
    return Outcome(
        Verdict.WRONG,
        message,
        wrong[0][0].address,
        expected,
        credit=1 - len(wrong) / len(cells),
        marked=marked,
    ), formulas
