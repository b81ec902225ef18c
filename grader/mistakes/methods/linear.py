"""The mistakes of the simplex methods, as tests on exact tableaux.

A test takes a choice already found illegal, and gives the narrowest mistake that explains it.
"""

from collections.abc import Iterator
from dataclasses import replace

from grader.mistakes.catalogue import Mistake
from reference.linear.program import FLIPPED, Program, Row, scaled
from reference.linear.standard_form import StandardForm
from reference.linear.tableau import Pivot, Tableau, cleared, unit_column


def entering_mistake(tableau: Tableau, column: int | None) -> Mistake:
    costs = tableau.objective[:-1]
    if column in tableau.nonbasic and 0 < costs[column] == max(map(abs, costs)):
        return Mistake.ENTERING_BY_SIZE
    return Mistake.WRONG_ENTERING_COLUMN


def leaving_mistake(tableau: Tableau, pivot: Pivot) -> Mistake:
    """For a pivot whose column may enter."""
    if pivot.row is None:
        return Mistake.WRONG_LEAVING_COLUMN
    row, quotients = tableau.rows[pivot.row], tableau.quotients(pivot.column)
    if row[pivot.column] < 0:
        return Mistake.NEGATIVE_RATIO if row[-1] else Mistake.ZERO_OVER_NEGATIVE
    positive = [quotient for quotient in quotients.values() if quotient > 0]
    if 0 in quotients.values() and positive and quotients.get(pivot.row) == min(positive):
        return Mistake.ZERO_RATIO_SKIPPED
    return Mistake.WRONG_LEAVING_COLUMN


def dual_pivot_mistake(tableau: Tableau, pivot: Pivot) -> Mistake | None:
    """None where it is the row that may not leave."""
    if pivot.row is None or tableau.rows[pivot.row][-1] >= 0:
        return None
    is_negative = tableau.rows[pivot.row][pivot.column] < 0
    return Mistake.WRONG_ENTERING_COLUMN if is_negative else Mistake.DUAL_PIVOT_SIGN


def unscaled_pivots(tableau: Tableau, pivot: Pivot) -> list[Tableau]:
    """What `pivot-row-unscaled` gives, with the pivot row divided afterwards or never, if that differs."""
    at, column = pivot
    if at is None or tableau.rows[at][column] in (0, 1):
        return []
    old, right = tableau.rows[at], tableau.apply(pivot)

    def reduced(own: Row) -> Tableau:
        return replace(
            right,
            rows=tuple(own if i == at else cleared(row, old, column) for i, row in enumerate(tableau.rows)),
            cost=cleared(tableau.cost, old, column),
            penalty=tableau.penalty and cleared(tableau.penalty, old, column),
        )

    faulty = reduced(right.rows[at])
    return [] if faulty == right else [faulty, reduced(old)]


def starts_without_first_phase(form: StandardForm) -> list[Tableau]:
    """What `no-first-phase` starts from: each surplus is taken as basic, with its row negated or as it is."""
    basis, signs = [], []
    for i in range(len(form.rows)):
        found = [(j, sign) for sign in (1, -1) if (j := unit_column(form.rows, i, sign)) is not None]
        if not found:
            return []
        basis.append(max(found)[0])
        signs.append(max(found)[1])
    if all(sign * row[-1] >= 0 for sign, row in zip(signs, form.rows, strict=True)):
        return []
    negated = Tableau.of(form.names, map(scaled, form.rows, signs), basis, form.cost)
    return [negated, replace(negated, rows=form.rows)]


def with_reversed_inequalities(program: Program) -> Iterator[Program]:
    """What `inequality-reversed` solves: one inequality is turned round, or all those of one kind are."""
    kinds = [
        tuple(i for i, row in enumerate(program.rows) if row.relation == relation)
        for relation in (">=", "<=")
    ]
    for turned in dict.fromkeys([*((i,) for kind in kinds for i in kind), *filter(None, kinds)]):
        rows = (
            replace(row, relation=FLIPPED[row.relation]) if i in turned else row
            for i, row in enumerate(program.rows)
        )
        yield replace(program, rows=tuple(rows))
