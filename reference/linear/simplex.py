"""The simplex method."""

from dataclasses import dataclass, replace
from typing import Literal

from reference.linear.layout import Layout
from reference.linear.pivoting import BLAND, Basic, Pivoting, history
from reference.linear.program import dot, free_variables_note
from reference.linear.standard_form import StandardForm
from reference.linear.tableau import Pivot, Tableau, unit_column, with_artificials
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.trace import Limits, Stop
from reference.working import Table


@dataclass(frozen=True)
class Primal(Pivoting):
    """The most negative reduced cost enters and the least quotient leaves (Piekarski 4.2).

    On a tie the leftmost column enters, and an artificial or else the top row leaves. Phase I minimises the
    sum of the artificials. The error is the size of the most negative reduced cost.
    """

    entering: Literal["most-negative", "first"] = "most-negative"
    artificials: Literal["where-needed", "every-row"] = "where-needed"

    def start(self, f: StandardForm, problem: Problem, limits: Limits) -> Basic:
        return replace(self.at(f, self.first_tableau(f)), note=free_variables_note(f.source))

    def first_tableau(self, form: StandardForm) -> Tableau:
        basis = [unit_column(form.rows, i) for i in range(len(form.rows))]
        if self.artificials == "every-row" and None in basis:
            basis = [None] * len(basis)
        return with_artificials(form.names, form.rows, form.cost, basis, "y")

    def moves(self, form: StandardForm, tableau: Tableau, *, careful: bool = False) -> list[Pivot]:
        """Every pivot that the rule allows, the book's choice first."""
        columns = [j for j in self.column_order(tableau) if tableau.objective[j] < 0]
        if careful or self.entering == "first":
            columns = sorted(columns)[:1]
        least = min((tableau.objective[j] for j in columns), default=None)

        def preference(i: int) -> tuple[int, int]:
            return (tableau.basis[i], 0) if careful else (not self.leaves_first(form, tableau.basis[i]), i)

        return [
            Pivot(row, j)
            for j in columns
            if tableau.objective[j] == least
            for row in sorted(tableau.leaving(j), key=preference) or (None,)
        ]

    def column_order(self, tableau: Tableau) -> list[int]:
        return sorted(tableau.nonbasic)

    def leaves_first(self, form: StandardForm, column: int) -> bool:
        return column >= len(form.names)

    def at(self, form: StandardForm, tableau: Tableau, before: Basic | None = None) -> Basic:
        seen, is_stuck = history(before, tableau)
        careful = is_stuck and self.safeguard
        pivot, outcome = next(iter(self.moves(form, tableau, careful=careful)), None), None
        note = BLAND if careful else None
        if pivot:
            outcome = Stop.UNBOUNDED if pivot.row is None else None
        elif not tableau.penalty:
            outcome, note = Stop.CONVERGED, _other_optima(form, tableau)
        elif tableau.penalty[-1]:
            outcome = Stop.INFEASIBLE
        elif pivot := _driving_out(form, tableau):
            return self._cleaning(form, tableau, pivot)
        return Basic(
            x=form.point(tableau.values),
            error=float(max(0, -min(tableau.objective[:-1], default=0))),
            tableau=tableau,
            pivot=pivot,
            outcome=outcome,
            seen=seen,
            is_careful=careful,
            note=note,
            method=self,
            form=form,
        )

    def _cleaning(self, form: StandardForm, tableau: Tableau, pivot: Pivot | None) -> Basic:
        return Cleaning(
            x=form.point(tableau.values), error=0.0, tableau=tableau, pivot=pivot, method=self, form=form
        )

    def step(self, f: StandardForm, at: Basic) -> Basic:
        if not (isinstance(at, Cleaning) and at.pivot):
            return super().step(f, at)
        tableau = at.tableau.apply(at.pivot)
        return self._cleaning(f, tableau, _driving_out(f, tableau))


class Cleaning(Basic):
    """Phase I is over, but for artificials that are basic at zero. Its costs no longer count."""

    @property
    def fingerprint(self) -> None:
        return None


def _driving_out(form: StandardForm, tableau: Tableau) -> Pivot | None:
    """An artificial with no real column to give way to marks a redundant row, which phase II drops."""
    real = len(form.names)
    rows = (i for i, column in enumerate(tableau.basis) if column >= real)
    return next((Pivot(i, j) for i in rows for j in range(real) if tableau.rows[i][j]), None)


def _other_optima(form: StandardForm, tableau: Tableau) -> Phrase | None:
    for j in (j for j in tableau.nonbasic if not tableau.cost[j]):
        has_room = min(tableau.quotients(j).values(), default=1) > 0
        if has_room and any(dot(row[:-1], tableau.edge(j)) for row in form.back):
            return phrase("The optimum is not unique; optimal-vertices lists them all.")
    return None


@dataclass(frozen=True)
class Simplex(Layout, Primal):
    """With `start_by="big-m"`, M stays a symbol: its multiples get a row, and the costs break their ties."""

    start_by: Literal["two-phases", "big-m"] = "two-phases"

    @property
    def layout(self) -> Layout:
        return self

    def column_order(self, tableau: Tableau) -> list[int]:
        columns = sorted(tableau.nonbasic)
        return sorted(columns, key=tableau.cost.__getitem__) if self.start_by == "big-m" else columns

    def shown(self, at: Basic, caption: Phrase | None = None) -> list[Table]:
        return [self.tableau_table(at.tableau, at.pivot, caption, both=self.start_by == "big-m")]


def path_of(method: Primal, form: StandardForm) -> list[Basic]:
    """Every state from the first tableau on, for the methods and tasks that build on them."""
    path = [method.at(form, method.first_tableau(form))]
    while path[-1].outcome is None:
        path.append(method.step(form, path[-1]))
    return path


def solved(form: StandardForm) -> Basic:
    return path_of(Simplex(), form)[-1]
