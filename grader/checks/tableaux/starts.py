"""The first tableaux that courses give the primal simplex method."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

from reference.linear.program import scaled
from reference.linear.standard_form import StandardForm
from reference.linear.tableau import Tableau, unit_column, with_artificials

LEAST_M, MOST_M = 10, 1e12


def with_each_basis(form: StandardForm) -> Iterator[Tableau]:
    """With artificials where no unit column is, where no slack is, and in every row.

    A row that is at least 0 needs none once it is negated.
    """
    negated = tuple(
        scaled(row, -1 if not row[-1] and _is_slack(form, unit_column(form.rows, i, -1)) else 1)
        for i, row in enumerate(form.rows)
    )
    for rows in dict.fromkeys((form.rows, negated)):
        units = [unit_column(rows, i) for i in range(len(rows))]
        slacks = [j if _is_slack(form, j) else None for j in units]
        for basis in (units, slacks, [None] * len(rows)):
            yield with_artificials(form.names, rows, form.cost, basis, "y")


def _is_slack(form: StandardForm, column: int | None) -> bool:
    return column is not None and column > 0 and form.names[column] not in form.source.names


def numbers_for_m(tableau: Tableau, written: Collection[float]) -> list[int]:
    """The two with which most of the costs are among the `written` numbers, whatever their signs."""
    if not tableau.penalty:
        return []
    # M itself is the cost of an artificial.
    terms = {(0.0, 1.0), *zip(map(float, tableau.cost), map(float, tableau.penalty), strict=True)}
    votes = Counter(
        round(m)
        for cost, multiple in terms
        if multiple
        for m in {(sign * number - cost) / multiple for number in written for sign in (1, -1)}
        if LEAST_M <= m < MOST_M and abs(m - round(m)) < 0.01
    )
    return sorted(votes, key=lambda m: (votes[m], m), reverse=True)[:2]


def with_number_for_m(tableau: Tableau, m: int) -> Tableau:
    cost = tuple(c + m * p for c, p in zip(tableau.cost, tableau.objective, strict=True))
    return replace(tableau, cost=cost, penalty=None)
