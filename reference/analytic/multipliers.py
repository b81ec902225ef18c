"""Lagrange multipliers and the Karush–Kuhn–Tucker conditions (Kharchistov 2, Kaszyński 2, Piekarski 3.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import Any, Literal

import numpy as np
import sympy

from reference.analytic.base import Analytic, best_of, derivatives_vanish, none_found, point_cells, value_at
from reference.analytic.forms import MAXIMUM, MINIMUM, SADDLE, UNDECIDED, kind_of_point
from reference.analytic.numbers import Point, at, in_order, sign, tidy
from reference.analytic.roots import real_roots
from reference.calculation import Solution
from reference.constrained.feasibility import feasible_point
from reference.parser import Expression
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective, all_constraints
from reference.trace import Stop
from reference.working import Block, Equation, Equations, equation, matrix_table, table

MOST_CASES = 300
ISOLATED = phrase("isolated point")


def _multipliers(letter: str, count: int) -> list[Expression]:
    return [sympy.Symbol(f"{letter}{i + 1}", real=True) for i in range(count)]


def _equations(problem: Problem) -> list[Expression]:
    """Without linear ones that follow from the others, which would leave the multipliers undetermined."""
    kept: list[Expression] = []
    rows = sympy.zeros(0, len(problem.f.variables) + 1)
    for h in (c.g for c in problem.constraints if c.is_equality):
        if h.degree <= 1:
            row = [*(h.expression.diff(x) for x in h.symbols), h.at([0] * len(h.symbols))]
            if (widened := rows.col_join(sympy.Matrix([row]))).rank() == rows.rows:
                continue
            rows = widened
        kept.append(h.expression)
    return kept


def _on_tangents(
    hessian: Expression, normals: Sequence[Expression], symbols: Sequence[Expression], x: Point
) -> Any:
    """The form on the directions that keep these constraints, in a basis of unit vectors; None if there are
    none.
    """
    jacobian = at(sympy.Matrix([0, *normals]).jacobian(symbols), symbols, x)
    tangents = jacobian.nullspace(iszerofunc=lambda entry: sign(entry) == 0)
    if not tangents:
        return None
    basis = sympy.Matrix.hstack(*(tangent / sympy.sqrt(tidy(tangent.dot(tangent))) for tangent in tangents))
    return (basis.T * hessian * basis).applyfunc(lambda entry: tidy(sympy.radsimp(entry)))


def _concluded(
    problem: Problem, points: list[Point], doubt: Phrase | None
) -> tuple[Point | None, Stop, list[Phrase]]:
    best = best_of(problem, points)
    if best is not None:
        return best, Stop.CONVERGED, [doubt] if doubt else []
    if feasible_point(ConstrainedObjective(problem), np.zeros(len(problem.f.variables))) is None:
        return None, Stop.INFEASIBLE, []
    is_curved = not problem.has_linear_constraints
    irregular = (
        phrase("A point where the constraints' gradients are dependent may be an optimum unseen.")
        if is_curved
        else None
    )
    return None, Stop.CONVERGED, list(filter(None, [doubt, none_found(problem), irregular]))


@dataclass(frozen=True)
class Lagrange(Analytic):
    """L = f + Σ λ·h, or with `sign="minus"` f − Σ λ·h. The sign of L″ on the tangent space tells the kind."""

    sign: Literal["plus", "minus"] = "plus"

    def objection(self, problem: Problem) -> Phrase | None:
        if not all(constraint.is_equality for constraint in problem.restrictions):
            return phrase("this method takes equations only, and kkt takes inequalities too")
        return super().objection(problem)

    def solve(self, problem: Problem) -> Solution:
        symbols, hs = problem.f.symbols, _equations(problem)
        lambdas, side = _multipliers("λ", len(hs)), 1 if self.sign == "plus" else -1
        terms = [problem.f.expression, *(side * m * h for m, h in zip(lambdas, hs, strict=True))]
        lagrangian, unknowns, n = sympy.Add(*terms), [*symbols, *lambdas], len(symbols)
        roots = real_roots([lagrangian.diff(u) for u in unknowns], unknowns)
        hessian = sympy.hessian(lagrangian, symbols)

        def examined(root: Point) -> dict[str, Any]:
            here = at(hessian, unknowns, root)
            form = _on_tangents(here, hs, symbols, root)
            return point_cells(problem, root[:n]) | {
                "multipliers": root[n:],
                "hessian": here.tolist(),
                "form": form and form.tolist(),
                "kind": ISOLATED if form is None else kind_of_point(form),
            }

        rows = [examined(r) for r in roots.points if sign(value_at(problem, r)) is not None]
        wanted = (MAXIMUM if problem.maximize else MINIMUM, ISOLATED)
        best, stop, notes = _concluded(
            problem, [row["x"] for row in rows if row["kind"] in wanted], roots.doubt
        )
        conditions = (equation("L", "=", terms), *derivatives_vanish("L", lagrangian, unknowns))
        points = table(
            [*map(str, unknowns), "f", phrase("form on tangents"), phrase("kind")],
            ([*row["x"], *row["multipliers"], row["f"], _flat(row["form"]), row["kind"]] for row in rows),
            phrase("The stationary points"),
        )
        working: list[Block] = [
            Equations(phrase("The Lagrangian"), conditions),
            matrix_table(hessian.tolist(), phrase("The Hessian")),
        ]
        return Solution(best, rows, [*working, points] if rows else working, stop, notes)


def _flat(form: list[list[Expression]] | None) -> Any:
    return form and (form[0][0] if len(form) == 1 else tuple(map(tuple, form)))


@dataclass(frozen=True)
class Kkt(Analytic):
    """L = ±f + Σ λ·h + Σ μ·g, solved for each choice of the inequalities that are active.

    A KKT point is feasible and has μ ≥ 0; L″ on the tangent space then tells its kind. An optimum at which
    the active gradients are dependent need not be such a point.
    """

    IGNORES = ("start", "tolerance", "iterations")

    def objection(self, problem: Problem) -> Phrase | None:
        m = sum(not constraint.is_equality for constraint in all_constraints(problem))
        if sum(comb(m, size) for size in range(len(problem.f.variables) + 1)) > MOST_CASES:
            return phrase("this method takes at most {n} choices of active constraints", n=MOST_CASES)
        return super().objection(problem)

    def solve(self, problem: Problem) -> Solution:
        system = _Conditions(problem)
        roots, doubt = system.roots()
        rows = [system.examined(r) for r in roots if sign(value_at(problem, r)) is not None]
        passing = [row for row in rows if row["feasible"] and row["dual_feasible"]]
        sure = [row["x"] for row in passing if row["kind"] in (MINIMUM, MAXIMUM)]
        best, stop, notes = _concluded(
            problem, sure + [row["x"] for row in passing if row["kind"] == UNDECIDED], doubt
        )
        if best is not None and best not in sure:
            notes.append(
                phrase("This is the best KKT point, but the second derivatives do not tell its kind.")
            )
        points = table(
            [*map(str, system.unknowns), "f", phrase("kind")],
            ([*row["x"], *row["lambdas"], *row["multipliers"], row["f"], row["kind"]] for row in rows),
            phrase("The candidates"),
        )
        conditions = Equations(phrase("The KKT conditions"), system.written())
        return Solution(best, rows, [conditions, points] if rows else [conditions], stop, notes)


class _Conditions:
    def __init__(self, problem: Problem) -> None:
        constraints = all_constraints(problem)
        self.problem, self.symbols = problem, problem.f.symbols
        self.hs = _equations(problem)
        self.gs = [c.g.expression for c in constraints if not c.is_equality]
        self.lambdas, self.mus = _multipliers("λ", len(self.hs)), _multipliers("μ", len(self.gs))
        self.unknowns = [*self.symbols, *self.lambdas, *self.mus]
        products = (m * c for m, c in zip(self.lambdas + self.mus, self.hs + self.gs, strict=True))
        self.terms = [(-1 if problem.maximize else 1) * problem.f.expression, *products]
        self.lagrangian = sympy.Add(*self.terms)

    def written(self) -> tuple[Equation, ...]:
        return (
            equation("L", "=", self.terms),
            *derivatives_vanish("L", self.lagrangian, [*self.symbols, *self.lambdas]),
            *(
                Equation(
                    ", ".join(part.text for part in parts), r",\qquad ".join(part.latex for part in parts)
                )
                for mu, g in zip(self.mus, self.gs, strict=True)
                for parts in [(equation(g, "<=", 0), equation(mu, ">=", 0), equation(mu * g, "=", 0))]
            ),
        )

    def roots(self) -> tuple[list[Point], Phrase | None]:
        found, doubt = [], None
        for size in range(max(len(self.symbols) - len(self.hs), 0) + 1):
            for active in combinations(range(len(self.gs)), size):
                idle = {mu: sympy.S.Zero for i, mu in enumerate(self.mus) if i not in active}
                unknowns = [u for u in self.unknowns if u not in idle]
                roots = real_roots([self.lagrangian.xreplace(idle).diff(u) for u in unknowns], unknowns)
                solved = (dict(zip(unknowns, point, strict=True)) | idle for point in roots.points)
                found += [tuple(values[u] for u in self.unknowns) for values in solved]
                doubt = doubt or roots.doubt
        return in_order(found), doubt

    def examined(self, root: Point) -> dict[str, Any]:
        n, first = len(self.symbols), len(self.symbols) + len(self.hs)
        is_feasible = all(sign(at(g, self.symbols, root)) in (0, -1) for g in self.gs)
        is_dual_feasible = all(sign(mu) != -1 for mu in root[first:])
        if is_feasible and is_dual_feasible:
            kind = self._kind(root, root[first:])
        else:
            kind = phrase("negative μ") if is_feasible else phrase("infeasible")
        cells = {"lambdas": root[n:first], "multipliers": root[first:], "kind": kind}
        return (
            point_cells(self.problem, root[:n])
            | cells
            | {"feasible": is_feasible, "dual_feasible": is_dual_feasible}
        )

    def _kind(self, root: Point, mus: Point) -> Phrase:
        binding = [g for g, mu in zip(self.gs, mus, strict=True) if sign(mu)]
        active = [g for g in self.gs if sign(at(g, self.symbols, root)) == 0]
        hessian = at(sympy.hessian(self.lagrangian, self.symbols), self.unknowns, root)
        form = _on_tangents(hessian, self.hs + binding, self.symbols, root)
        kind = MINIMUM if form is None else kind_of_point(form)
        if kind == MINIMUM:
            return MAXIMUM if self.problem.maximize else MINIMUM
        # Along a constraint that is active with no multiplier, only one way is open.
        both_ways = _on_tangents(hessian, self.hs + active, self.symbols, root)
        return (
            phrase("not an optimum")
            if both_ways and kind_of_point(both_ways) in (SADDLE, MAXIMUM)
            else UNDECIDED
        )
