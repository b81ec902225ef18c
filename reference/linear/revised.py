"""The revised simplex method."""

from dataclasses import dataclass
from typing import Any

from reference.linear.elimination import independent, inverse
from reference.linear.layout import Layout, tableau_cells
from reference.linear.pivoting import Basic
from reference.linear.program import ONE, ZERO, Row, dot
from reference.linear.simplex import Primal
from reference.linear.standard_form import StandardForm
from reference.linear.tableau import Tableau, unit_column
from reference.phrase import Phrase, phrase
from reference.working import Table, table


@dataclass(frozen=True)
class RevisedSimplex(Primal):
    """The simplex pivots, shown through A = [A_N | B] and B⁻¹ (Piekarski 4.3).

    The entering and the leaving column swap places. On a tie, a column of the starting basis leaves.
    """

    @property
    def layout(self) -> Layout:
        return Layout()

    def column_order(self, tableau: Tableau) -> list[int]:
        return list(tableau.nonbasic)

    def leaves_first(self, form: StandardForm, column: int) -> bool:
        return column >= len(form.names) or any(
            unit_column(form.rows, i) == column for i in range(len(form.rows))
        )

    def described(self, at: Basic) -> dict[str, Any]:
        tableau, (rows, costs) = at.tableau, self._source(at)
        basic = [[row[j] for j in tableau.basis] for row in rows]
        inverted, basic_costs = inverse(basic), [costs[j] for j in tableau.basis]
        cells = tableau_cells(self.layout.tableau_table(tableau), tableau, at.pivot)
        return {key: cells[key] for key in ("enter", "leave", "basis")} | {
            "nonbasic": [tableau.names[j] for j in tableau.nonbasic],
            "AN": [[row[j] for j in tableau.nonbasic] for row in rows],
            "B": basic,
            "B_inv": inverted,
            "cN": [costs[j] for j in tableau.nonbasic],
            "cB": basic_costs,
            "xB": [row[-1] for row in tableau.rows],
            "multipliers": [dot(basic_costs, column) for column in zip(*inverted, strict=True)],
            "pN": [tableau.objective[j] for j in tableau.nonbasic],
            "d": at.pivot and [row[at.pivot.column] for row in tableau.rows],
        }

    def _source(self, at: Basic) -> tuple[list[Row], Row]:
        """The rows of A that are still in use, and the costs of this phase."""
        first, real = self.first_tableau(at.form), len(at.form.names)
        if at.tableau.penalty:
            return list(first.rows), (*[ZERO] * real, *[ONE] * (len(first.names) - real))
        if len(at.tableau.rows) == len(first.rows):
            return list(first.rows), at.form.cost
        return independent(at.form.rows), at.form.cost

    def shown(self, at: Basic, caption: Phrase | None = None) -> list[Table]:
        cells, m = self.described(at), len(at.tableau.rows)
        quotients = at.tableau.quotients(at.pivot.column) if at.pivot else {}
        leaving = at.pivot.row if at.pivot else None
        matrices = table(
            ["", *cells["nonbasic"], *cells["basis"]],
            [
                *([None, *left, *right] for left, right in zip(cells["AN"], cells["B"], strict=True)),
                ["c", *cells["cN"], *cells["cB"]],
                ["p", *cells["pN"], *[None] * m],
            ],
            caption,
            groups=((None, 1), ("AN", len(cells["AN"][0]) if m else len(cells["cN"])), ("B", m)),
            marked=frozenset([(m + 1, 1 + at.tableau.nonbasic.index(at.pivot.column))] if at.pivot else []),
        )
        solution = table(
            [phrase("basis"), *map(str, range(1, m + 1)), "xB", "d", "xB/d"],
            (
                [name, *cells["B_inv"][i], cells["xB"][i], cells["d"] and cells["d"][i], quotients.get(i)]
                for i, name in enumerate(cells["basis"])
            ),
            phrase("The objective of this iteration is {value}", value=-at.tableau.objective[-1]),
            groups=((None, 1), ("B⁻¹", m), (None, 3)),
            marked=frozenset([] if leaving is None else [(leaving, m + 2)]),
        )
        return [matrices, solution] if m else [matrices]
