"""The dual simplex method."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from reference.linear.layout import Layout
from reference.linear.pivoting import BLAND, Basic, Pivoting, history
from reference.linear.program import ZERO, Row, free_variables_note, program_of, scaled
from reference.linear.simplex import Simplex
from reference.linear.standard_form import StandardForm, standard_form
from reference.linear.tableau import Pivot, Tableau, unit_column
from reference.phrase import phrase
from reference.problem import Problem
from reference.trace import Limits, Stop


def dual_moves(tableau: Tableau, *, careful: bool = False) -> list[Pivot]:
    """Every legal pivot: the most negative right side leaves, and on a tie the largest entry enters first.

    There is none in a feasible tableau, nor if the row that should leave shows that no point is feasible.
    """
    rows = [i for i, row in enumerate(tableau.rows) if row[-1] < 0]
    if careful:
        return [
            Pivot(i, j) for i in sorted(rows, key=tableau.basis.__getitem__)[:1] for j in tableau.entering(i)
        ]
    least = min((tableau.rows[i][-1] for i in rows), default=None)
    return [
        Pivot(i, j)
        for i in rows
        if tableau.rows[i][-1] == least
        for j in sorted(tableau.entering(i), key=tableau.rows[i].__getitem__)
    ]


def is_feasible(tableau: Tableau) -> bool:
    return all(row[-1] >= 0 for row in tableau.rows)


def reoptimised(tableau: Tableau) -> Iterator[tuple[Tableau, Pivot | None]]:
    """Each tableau with its pivot, up to one that is optimal or infeasible."""
    seen: set[frozenset[int]] = set()
    careful = False
    while moves := dual_moves(tableau, careful=careful):
        yield tableau, moves[0]
        seen.add(frozenset(tableau.basis))
        tableau = tableau.apply(moves[0])
        careful = careful or frozenset(tableau.basis) in seen
    yield tableau, None


@dataclass(frozen=True)
class DualSimplex(Layout, Pivoting):
    """From the basis of slacks, keep the reduced costs at 0 or above and pivot until the right side is too.

    Piekarski only names it, so this is the textbook form. If a cost starts negative, phase I takes it as 0
    and the primal method finishes. The error is the norm of the negative right sides.
    """

    @property
    def layout(self) -> Layout:
        return self

    def objective(self, problem: Problem) -> StandardForm:
        """An equation with no column of its own to start from becomes two inequalities."""
        program = program_of(problem)
        rows = standard_form(program).rows
        parts = ([row] if _own_column(rows, i) else row.as_upper_bounds for i, row in enumerate(program.rows))
        return standard_form(replace(program, rows=tuple(row for part in parts for row in part)), self.slacks)

    def start(self, f: StandardForm, problem: Problem, limits: Limits) -> Basic:
        columns = [_own_column(f.rows, i) or (0, 1) for i in range(len(f.rows))]
        rows = (scaled(row, sign) for row, (_, sign) in zip(f.rows, columns, strict=True))
        tableau, note = (
            Tableau.of(f.names, rows, [j for j, _ in columns], f.cost),
            free_variables_note(f.source),
        )
        if min(tableau.cost[:-1]) < 0:
            note = phrase("A reduced cost starts negative, so the primal method makes the last pivots.")
            if not is_feasible(tableau):
                tableau = replace(tableau, penalty=(*(max(cost, ZERO) for cost in tableau.cost[:-1]), ZERO))
        return replace(self.at(f, tableau), note=note)

    def at(self, form: StandardForm, tableau: Tableau, before: Basic | None = None) -> Basic:
        if is_feasible(tableau) and not tableau.penalty:
            primal = Simplex(safeguard=self.safeguard).at(form, tableau, before)
            return replace(primal, method=self)
        seen, is_stuck = history(before, tableau)
        careful = is_stuck and self.safeguard
        pivot = next(iter(dual_moves(tableau, careful=careful)), None)
        return Basic(
            x=form.point(tableau.values),
            error=math.hypot(*(row[-1] for row in tableau.rows if row[-1] < 0)),
            tableau=tableau,
            pivot=pivot,
            outcome=None if pivot or is_feasible(tableau) else Stop.INFEASIBLE,
            seen=seen,
            is_careful=careful,
            note=BLAND if careful else None,
            method=self,
            form=form,
        )


def _own_column(rows: tuple[Row, ...], at: int) -> tuple[int, int] | None:
    """The last column that is ±1 in this row and 0 in the others, with its sign."""
    found = [(j, sign) for sign in (1, -1) if (j := unit_column(rows, at, sign)) is not None]
    return max(found, default=None)
