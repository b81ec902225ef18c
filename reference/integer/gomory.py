"""Gomory's fractional cuts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from reference.integer.branching import BranchAndBound, spacing
from reference.integer.lexicographic import lexicographic_cut, lexicographic_optimum
from reference.linear.dual_simplex import is_feasible, reoptimised
from reference.linear.layout import Layout, pivot_caption, tableau_cells
from reference.linear.pivoting import ExactMethod, Settled
from reference.linear.program import (
    Restriction,
    Row,
    dot,
    free_variables_note,
    linear_equation,
    program_of,
    scaled,
)
from reference.linear.simplex import Simplex, path_of
from reference.linear.standard_form import StandardForm, standard_form, written
from reference.linear.tableau import Pivot, Tableau, unit_column
from reference.phrase import phrase
from reference.problem import Problem
from reference.trace import Limits, Stop
from reference.working import Block, Equations

PATIENCE = 20  # cuts
MOST_CUTS = 2_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Relaxation(Settled):
    """Step k adds cut k and solves again. `tableaux` leads up to the optimal one, each with its pivot.

    `cut` is the new row, in the columns that were there before its slack. `meanings` gives each column in the
    first ones, its constant last.
    """

    tableaux: tuple[tuple[Tableau, Pivot | None], ...] = field(repr=False)
    count: int = 0
    source: str | None = None
    cut: Row | None = None
    meanings: dict[str, Row] = field(repr=False)
    form: StandardForm = field(repr=False)
    layout: Layout = field(repr=False)
    inequality: Restriction | None = None

    EXTRAS = ("source", "cut")

    @property
    def tableau(self) -> Tableau:
        return self.tableaux[-1][0]

    def cells(self, problem: Problem, columns: Sequence[str]) -> dict[str, Any]:
        cells = tableau_cells(self.layout.tableau_table(self.tableau), self.tableau, None)
        cut = self.inequality and {"a": self.inequality.a, "b": self.inequality.b}
        return super().cells(problem, columns) | {"inequality": cut} | {k: v for k, v in cells.items() if v}


@dataclass(frozen=True)
class Gomory(Layout, ExactMethod[StandardForm, Relaxation]):
    """Cut from the row whose right side has the largest fractional part (Piekarski 5.2, Kharchistov 10).

    On a tie Kharchistov takes the deepest cut: the largest such part over the sum of the row's. This rule
    need not end, so past 20 cuts the safeguard turns to Gomory's lexicographic one, which does. The error is
    the farthest that a variable is from a whole number.
    """

    source: Literal["largest-fraction", "first"] = "largest-fraction"
    tie: Literal["deepest", "first"] = "deepest"
    safeguard: bool = True

    def objective(self, problem: Problem) -> StandardForm:
        """With whole coefficients, so that the slacks are whole too."""
        program = program_of(problem)
        scales = (math.lcm(*(entry.denominator for entry in (*row.a, row.b))) for row in program.rows)
        rows = (
            replace(row, a=scaled(row.a, k), b=k * row.b) for row, k in zip(program.rows, scales, strict=True)
        )
        return standard_form(replace(program, rows=tuple(rows)), self.slacks)

    def start(self, f: StandardForm, problem: Problem, limits: Limits) -> Relaxation:
        path = path_of(Simplex(), f)
        first = Relaxation(
            x=None,
            tableaux=tuple((at.tableau, at.pivot) for at in path),
            meanings=_meanings(f),
            form=f,
            layout=self,
            note=free_variables_note(f.source),
        )
        if path[-1].outcome is Stop.UNBOUNDED:
            return replace(first, outcome=BranchAndBound().if_feasible(f.source, Stop.UNBOUNDED))
        return (
            _judged(first) if path[-1].outcome is Stop.CONVERGED else replace(first, outcome=Stop.INFEASIBLE)
        )

    def moves(self, tableau: Tableau) -> list[int]:
        """The rows that may give the cut, the book's choice first."""
        parts = {i: row[-1] % 1 for i, row in enumerate(tableau.rows) if row[-1] % 1}
        rows = sorted(parts, key=tableau.basis.__getitem__ if self.rows == "sorted" else None)
        if self.source == "first":
            return rows[:1]
        tied = [i for i in rows if parts[i] == max(parts.values())]
        return (
            tied
            if self.tie == "first"
            else sorted(tied, key=lambda i: sum(a % 1 for a in tableau.rows[i][:-1]))
        )

    def step(self, f: StandardForm, at: Relaxation) -> Relaxation:
        if self.safeguard and at.count >= PATIENCE:
            return self._guarded(f, at)
        row = self.moves(at.tableau)[0]
        at, added = _with_cut(at, at.tableau, at.tableau.rows[row], at.tableau.names[at.tableau.basis[row]])
        return _judged(replace(at, tableaux=tuple(reoptimised(added))))

    def _guarded(self, f: StandardForm, at: Relaxation) -> Relaxation:
        real = len(f.names)
        at = replace(
            at, note=phrase("From cut {k} on, the safeguard used the lexicographic rule, which must end.")
        )
        if at.count == PATIENCE and BranchAndBound().if_feasible(f.source, Stop.CONVERGED) is Stop.INFEASIBLE:
            return replace(at, x=None, error=None, cut=None, inequality=None, outcome=Stop.INFEASIBLE)
        tableau = lexicographic_optimum(at.tableau, real)
        tableau = tableau.without([j for j in tableau.basis if j >= real])  # cuts that no longer bind
        scale = 1 / (spacing(f.cost[:-1]) or Fraction(1))
        found = lexicographic_cut(
            tableau, real, scaled((*tableau.cost[:-1], tableau.cost[-1] - f.cost[-1]), scale)
        )
        if found:
            at, added = _with_cut(at, tableau, found[1], found[0])
            *_, (tableau, _) = reoptimised(added)
        else:
            at = replace(at, cut=None, inequality=None)
        return _judged(replace(at, tableaux=((tableau, None),)))

    def budget(self, at: Relaxation) -> int:
        return MOST_CUTS if self.safeguard else 5 * PATIENCE

    def working(self, problem: Problem, states: Sequence[Relaxation]) -> Iterator[Block]:
        yield from written(states[0].form)
        for k, at in enumerate(states):
            if at.cut and at.inequality:
                caption = phrase("Cut {k}, from the row of {source}", k=k, source=at.source)
                lines = [linear_equation(at.inequality.a, problem.f.variables, "<=", at.inequality.b)]
                if k <= PATIENCE or not self.safeguard:
                    lines.insert(
                        0, linear_equation((*at.cut[:-1], Fraction(1)), at.tableau.names, "=", at.cut[-1])
                    )
                yield Equations(caption, tuple(lines[: None if any(at.inequality.a) else 1]))
            for tableau, pivot in at.tableaux:
                yield self.tableau_table(
                    tableau, pivot, pivot_caption(phrase("Problem {k}", k=k), tableau, pivot)
                )


def _judged(at: Relaxation) -> Relaxation:
    if not is_feasible(at.tableau):
        return replace(at, x=None, error=None, outcome=Stop.INFEASIBLE)
    x = at.form.point(at.tableau.values)
    gap = max(abs(value - round(value)) for value in x)
    return replace(at, x=x, error=float(gap), outcome=None if gap else Stop.CONVERGED)


def _with_cut(at: Relaxation, tableau: Tableau, row: Row, source: str) -> tuple[Relaxation, Tableau]:
    cut = tuple(-(entry % 1) for entry in row)
    slack = f"{'w' if at.form.source.free else 'u'}{at.count + 1}"
    meanings = {name: at.meanings[name] for name in tableau.names}
    *a, constant = (dot(cut[:-1], column) for column in zip(*meanings.values(), strict=True))
    meanings[slack] = (*scaled(a, -1), cut[-1] - constant)
    inequality = _in_variables(at.form, a, cut[-1] - constant)
    state = replace(at, count=at.count + 1, source=source, cut=cut, meanings=meanings, inequality=inequality)
    return state, tableau.with_row(cut[:-1], cut[-1], slack)


def _meanings(form: StandardForm) -> dict[str, Row]:
    """Each column in the others, where it is a slack or acts as one, and else as itself."""
    size = len(form.names)
    meanings = {name: tuple(Fraction(i == j) for i in range(size + 1)) for j, name in enumerate(form.names)}
    for i, row in enumerate(form.rows):
        own = [j for sign in (1, -1) if (j := unit_column(form.rows, i, sign)) is not None]
        if own and (form.source.rows[i].relation != "=" or not form.source.free):
            j = max(own)
            others = (Fraction(0) if at == j else -entry for at, entry in enumerate(row[:-1]))
            meanings[form.names[j]] = scaled((*others, row[-1]), row[j])
    return meanings


def _in_variables(form: StandardForm, a: Sequence[Fraction], b: Fraction) -> Restriction:
    """The cut a·columns ≤ b in the problem's variables; zeros if it parts the halves of a free one."""
    own = tuple(a[back.index(Fraction(1))] for back in form.back)
    if tuple(a) != tuple(dot(own, column) for column in list(zip(*form.back, strict=True))[:-1]):
        return Restriction(scaled(own, 0), "<=", Fraction(0))
    scale = 1 / (spacing((*own, b)) or Fraction(1))
    return Restriction(scaled(own, scale), "<=", b * scale)
