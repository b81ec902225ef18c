"""Wolfe's simplex method for convex quadratic programming."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from reference.linear.layout import Layout, pivot_caption, tableau_cells
from reference.linear.pivoting import ExactMethod, Settled
from reference.linear.program import (
    ZERO,
    Program,
    Row,
    dot,
    free_variables_note,
    linear_equation,
    linear_objection,
    program_of,
    rational,
    scaled,
    unit,
)
from reference.linear.simplex import solved
from reference.linear.standard_form import standard_form
from reference.linear.tableau import Pivot, Tableau, with_artificials
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.region import all_constraints
from reference.trace import Limits, Stop
from reference.working import Block, Equations

LAYOUT = Layout(rhs="first", cost_sign="minus")


@dataclass(frozen=True)
class Conditions:
    """The Kuhn–Tucker equations in the columns x, λ, v, w. Column j + `pairs` is the partner of column j."""

    program: Program
    names: tuple[str, ...]
    rows: tuple[Row, ...]
    back: tuple[Row, ...]

    @property
    def pairs(self) -> int:
        return len(self.rows)

    def partner(self, column: int) -> int:
        return (column + self.pairs) % (2 * self.pairs)

    @property
    def complementary(self) -> Tableau:
        """With v and w basic, whatever their signs."""
        rows = (scaled(row, row[self.pairs + i]) for i, row in enumerate(self.rows))
        return Tableau.of(self.names, rows, range(self.pairs, 2 * self.pairs), (ZERO,) * (2 * self.pairs + 1))


def conditions_of(problem: Problem) -> Conditions:
    """A free variable is split into x⁺ − x⁻, and an equation into two inequalities."""
    program = program_of(Problem(problem.f, maximize=problem.maximize, constraints=all_constraints(problem)))
    sign, n = -1 if problem.maximize else 1, len(program.names)
    parts = [(j, side) for j in range(n) for side in ((1, -1) if j in program.free else (1,))]
    hessian = [rational(problem.f.derivative(name))[0] for name in program.names]
    limits = [part for row in program.rows for part in row.as_upper_bounds]
    size, m = len(parts), len(limits)
    stationary = [
        (
            *(sign * side * other * hessian[j][i] for i, other in parts),
            *(side * row.a[j] for row in limits),
            *scaled(unit(at, size + m), -1),
            -sign * side * program.c[j],
        )
        for at, (j, side) in enumerate(parts)
    ]
    feasible = [
        (*(side * row.a[j] for j, side in parts), *[ZERO] * m, *unit(size + i, size + m), row.b)
        for i, row in enumerate(limits)
    ]
    names = (
        *(
            program.names[j] + ("" if j not in program.free else "⁺" if side > 0 else "⁻")
            for j, side in parts
        ),
        *(f"{letter}{i + 1}" for letter, count in (("λ", m), ("v", size), ("w", m)) for i in range(count)),
    )
    back = tuple(tuple(Fraction(side * (i == j)) for i, side in parts) for j in range(n))
    return Conditions(program, names, (*stationary, *feasible), back)


@dataclass(frozen=True, kw_only=True, eq=False)
class Complementary(Settled):
    tableau: Tableau
    pivot: Pivot | None = None
    second: Pivot | None = None  # of a pair that must be made together
    seen: frozenset[frozenset[int]] = field(default=frozenset(), repr=False)

    def cells(self, problem: Problem, columns: Sequence[str]) -> dict[str, Any]:
        shown = LAYOUT.tableau_table(self.tableau)
        return super().cells(problem, columns) | tableau_cells(shown, self.tableau, self.pivot)


@dataclass(frozen=True)
class Wolfe(ExactMethod[Conditions, Complementary]):
    """Minimise F, the sum of the artificials z, never with both of x and v, or λ and w, basic (Kharchistov
    3).

    The error is F. When every improving column is barred, one with a zero entry comes in. If that fails too,
    as it can on a semidefinite problem, the criss-cross rule starts afresh; it always ends.
    """

    IGNORES = ("start", "tolerance")

    def objection(self, problem: Problem) -> Phrase | None:
        if objection := linear_objection(problem, degree=2):
            return objection
        hessian = np.array(problem.f.hessian(*[0.0] * len(problem.f.variables)))
        if np.linalg.eigvalsh(-hessian if problem.maximize else hessian)[0] < -1e-12 * np.abs(hessian).max():
            return phrase(
                "this method needs a convex objective for a minimum, and a concave one for a maximum"
            )
        return None

    def objective(self, problem: Problem) -> Conditions:
        return conditions_of(problem)

    def start(self, f: Conditions, problem: Problem, limits: Limits) -> Complementary:
        plain = f.complementary
        rows = [scaled(row, -1 if row[-1] < 0 else 1) for row in plain.rows]
        basis = [None if row[-1] < 0 else j for row, j in zip(plain.rows, plain.basis, strict=True)]
        first = self._at(f, with_artificials(f.names, rows, plain.cost, basis, "z"), frozenset())
        return replace(first, note=free_variables_note(f.program))

    def step(self, f: Conditions, at: Complementary) -> Complementary:
        if at.pivot is None:
            note = phrase(
                "The book's rule had no pivot left, so from step {k} the criss-cross rule starts afresh."
            )
            return replace(_criss_cross(f, f.complementary), note=note)
        tableau = at.tableau.apply(at.pivot)
        if at.second:
            return Complementary(x=_point(f, tableau), tableau=tableau, pivot=at.second)
        return self._at(f, tableau, at.seen) if tableau.penalty else _criss_cross(f, tableau)

    def moves(self, f: Conditions, tableau: Tableau) -> Iterator[Pivot]:
        """The admissible pivots, the largest entry of the F row first."""
        columns = (j for j in sorted(tableau.nonbasic) if j < 2 * f.pairs and tableau.objective[j] <= 0)
        for j in sorted(columns, key=tableau.objective.__getitem__):
            rows = sorted(tableau.leaving(j), key=lambda i: tableau.basis[i] < 2 * f.pairs)
            if f.partner(j) in tableau.basis:
                rows = [i for i in rows if tableau.basis[i] == f.partner(j) and not tableau.rows[i][-1]]
            yield from (Pivot(i, j) for i in rows)

    def _at(self, f: Conditions, tableau: Tableau, seen: frozenset[frozenset[int]]) -> Complementary:
        basis, rest = frozenset(tableau.basis), -tableau.objective[-1]
        fresh = (
            pivot
            for pivot in (self.moves(f, tableau) if rest and len(seen) < 10 * f.pairs else ())
            if basis - {tableau.basis[pivot.row or 0]} | {pivot.column} not in seen
        )
        return Complementary(
            x=_point(f, tableau),
            error=float(rest),
            tableau=tableau,
            pivot=next(fresh, None),
            seen=seen | {basis},
            outcome=None if rest else Stop.CONVERGED,
        )

    def working(self, problem: Problem, states: Sequence[Complementary]) -> Iterator[Block]:
        conditions = conditions_of(problem)
        lines = (linear_equation(row[:-1], conditions.names, "=", row[-1]) for row in conditions.rows)
        yield Equations(phrase("The Kuhn–Tucker equations"), tuple(lines))
        for k, at in enumerate(states):
            caption = pivot_caption(phrase("Tableau {k}", k=k), at.tableau, at.pivot)
            yield LAYOUT.tableau_table(at.tableau, at.pivot, caption)


def _point(f: Conditions, tableau: Tableau) -> Row:
    return tuple(dot(row, tableau.values) for row in f.back)


def _criss_cross(f: Conditions, tableau: Tableau) -> Complementary:
    """The first pair whose basic member is negative swaps its members, with a second pair if it must."""
    state = Complementary(x=_point(f, tableau), tableau=tableau)
    order = sorted(range(f.pairs), key=lambda i: tableau.basis[i] % f.pairs)
    row = next((i for i in order if tableau.rows[i][-1] < 0), None)
    if row is None:
        return replace(state, outcome=Stop.CONVERGED, error=0.0)
    own = f.partner(tableau.basis[row])
    if tableau.rows[row][own]:
        return replace(state, pivot=Pivot(row, own))
    other = next((i for i in order if tableau.rows[row][f.partner(tableau.basis[i])] < 0), None)
    if other is None:
        is_empty = solved(standard_form(f.program)).outcome is Stop.INFEASIBLE
        return replace(state, outcome=Stop.INFEASIBLE if is_empty else Stop.UNBOUNDED)
    partner = f.partner(tableau.basis[other])
    if order.index(other) > order.index(row) and tableau.rows[other][partner]:
        return replace(state, pivot=Pivot(other, partner))
    return replace(state, pivot=Pivot(row, partner), second=Pivot(other, own))
