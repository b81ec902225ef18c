"""Gomory's finite rule: make (f, x1, x2, …) least in that order, and cut at the first that is fractional."""

from reference.linear.program import Row, scaled
from reference.linear.tableau import Pivot, Tableau


def lexicographic_optimum(tableau: Tableau, real: int) -> Tableau:
    """From an optimal tableau, by Bland's rule. Only the first `real` columns are ranked."""
    while True:
        free = (j for j in sorted(tableau.nonbasic) if not tableau.cost[j])
        column = next((j for j in free if next(filter(None, tableau.edge(j)[:real]), 0) < 0), None)
        if column is None:
            return tableau
        tableau = tableau.apply(Pivot(min(tableau.leaving(column), key=tableau.basis.__getitem__), column))


def lexicographic_cut(tableau: Tableau, real: int, whole_cost: Row) -> tuple[str, Row] | None:
    """The name and the row to cut from. A variable's row is negated, so that the cut pushes it up."""
    if whole_cost[-1] % 1:
        return "f", whole_cost
    fractional = [
        (j, row) for j, row in zip(tableau.basis, tableau.rows, strict=True) if j < real and row[-1] % 1
    ]
    if not fractional:
        return None
    j, row = min(fractional)
    return tableau.names[j], scaled(row, -1)
