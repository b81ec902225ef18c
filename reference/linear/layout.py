"""How a course prints a tableau."""

from dataclasses import dataclass
from typing import Any, Literal

from reference.linear.program import Row, scaled
from reference.linear.standard_form import Slacks
from reference.linear.tableau import Pivot, Tableau
from reference.phrase import Phrase, phrase
from reference.working import Label, Table, table


@dataclass(frozen=True)
class Layout:
    """The cost row holds the reduced costs of the minimum and −f, or with `cost_sign="minus"` their
    negatives.
    """

    rows: Literal["labelled", "unlabelled", "sorted"] = "labelled"
    columns: Literal["all", "nonbasic"] = "all"
    rhs: Literal["last", "first"] = "last"
    cost_row: Literal["last", "first"] = "last"
    cost_sign: Literal["plus", "minus"] = "plus"
    slacks: Slacks = "z"

    def tableau_table(
        self,
        tableau: Tableau,
        pivot: Pivot | None = None,
        caption: Phrase | None = None,
        *,
        both: bool = False,
    ) -> Table:
        """`both` shows the penalty as the multiples of M in the cost row, not in its place."""
        shown = list(tableau.nonbasic if self.columns == "nonbasic" else range(len(tableau.names)))
        shown = [-1, *shown] if self.rhs == "first" else [*shown, -1]
        order = sorted(
            range(len(tableau.rows)), key=tableau.basis.__getitem__ if self.rows == "sorted" else None
        )
        body = [(tableau.names[tableau.basis[i]], tableau.rows[i]) for i in order]
        costs = self._cost_rows(tableau, both)
        lines = [*costs, *body] if self.cost_row == "first" else [*body, *costs]
        labelled = self.rows != "unlabelled" or self.columns == "nonbasic"
        marked = set()
        if pivot and pivot.row is not None:
            above = len(costs) if self.cost_row == "first" else 0
            marked.add((above + order.index(pivot.row), labelled + shown.index(pivot.column)))
        headings: list[Label] = ["b" if j < 0 else tableau.names[j] for j in shown]
        return table(
            [phrase("basis"), *headings] if labelled else headings,
            ([*[label][:labelled], *(row[j] for j in shown)] for label, row in lines),
            caption,
            marked=frozenset(marked),
        )

    def _cost_rows(self, tableau: Tableau, both: bool) -> list[tuple[str, Row]]:
        named = [("f", tableau.cost)] if both or not tableau.penalty else []
        named += [("M" if both else "F", tableau.penalty)] if tableau.penalty else []
        return [(label, scaled(row, -1 if self.cost_sign == "minus" else 1)) for label, row in named]


def tableau_cells(shown: Table, tableau: Tableau, pivot: Pivot | None) -> dict[str, Any]:
    """A printed tableau as the cells of a step."""
    skip = isinstance(shown.columns[0], Phrase)
    basic = [tableau.names[j] for j in tableau.basis]
    return {
        "enter": pivot and tableau.names[pivot.column],
        "leave": None if pivot is None or pivot.row is None else basic[pivot.row],
        "basis": [row[0] for row in shown.rows if row[0] in basic] if skip else basic,
        "columns": shown.columns[skip:],
        "tableau": [row[skip:] for row in shown.rows],
    }


def pivot_caption(title: Phrase, tableau: Tableau, pivot: Pivot | None) -> Phrase:
    if pivot is None:
        return title
    enter = tableau.names[pivot.column]
    if pivot.row is None:
        return phrase("{title}: {enter} can grow without limit", title=title, enter=enter)
    leave = tableau.names[tableau.basis[pivot.row]]
    return phrase("{title}: {enter} enters, {leave} leaves", title=title, enter=enter, leave=leave)
