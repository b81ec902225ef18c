"""Extrema without constraints (Kharchistov 1, Kaszyński 1)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy.calculus.util import continuous_domain

from reference.analytic.base import Analytic, best_of, derivatives_vanish, none_found, point_cells, value_at
from reference.analytic.effort import attempt
from reference.analytic.forms import MAXIMUM, MINIMUM, UNDECIDED, kind_of_point, leading_minors
from reference.analytic.numbers import Point, approximate, at, exact, sign, tidy
from reference.analytic.roots import real_roots
from reference.calculation import Solution
from reference.errors import ProblemError
from reference.parser import Expression
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.trace import Stop
from reference.working import Block, Equations, matrix_table, table

HIGHEST_ORDER = 30
INFLECTION = phrase("inflection")


@dataclass(frozen=True)
class StationaryPoints(Analytic):
    """Solve ∇f = 0, within the interval if there is one, and tell the kind of each point.

    For one variable the first derivative that is not 0 decides; for several, the Hessian's minors do.
    """

    IGNORES = ("start", "tolerance", "iterations")

    def objection(self, problem: Problem) -> Phrase | None:
        return (
            phrase("this method takes no constraints")
            if problem.is_constrained
            else super().objection(problem)
        )

    def solve(self, problem: Problem) -> Solution:
        f, symbols = problem.f.expression, problem.f.symbols
        roots = real_roots([f.diff(x) for x in symbols], symbols, problem.interval)
        low, high = problem.interval or (-sympy.oo, sympy.oo)
        points = [x for x in roots.points if sign(value_at(problem, x)) is not None]
        points = [x for x in points if all(low <= float(part) <= high for part in x)]
        classify = _by_derivatives if len(symbols) == 1 else _by_minors
        rows = [point_cells(problem, x) | classify(problem, x) for x in points]
        wanted = MAXIMUM if problem.maximize else MINIMUM
        best = best_of(problem, (x for x, row in zip(points, rows, strict=True) if row["kind"] == wanted))
        conditions = Equations(
            phrase("The stationary points solve"), tuple(derivatives_vanish("f", f, symbols))
        )
        notes = [roots.doubt, none_found(problem) if best is None else None]
        return Solution(best, rows, [conditions, *_shown(problem, rows)], notes=list(filter(None, notes)))


def _by_derivatives(problem: Problem, x: Point) -> dict[str, Any]:
    derivative = problem.f.derivative()
    for order in range(2, HIGHEST_ORDER + 1):
        derivative = derivative.derivative()
        value = at(derivative.expression, problem.f.symbols, x)
        if (side := sign(value)) is None or derivative.expression == 0:
            break
        if side:
            kind = INFLECTION if order % 2 else MINIMUM if side > 0 else MAXIMUM
            return {"order": order, "derivative": value, "kind": kind}
    return {"order": None, "derivative": None, "kind": UNDECIDED}


def _by_minors(problem: Problem, x: Point) -> dict[str, Any]:
    hessian = at(sympy.hessian(problem.f.expression, problem.f.symbols), problem.f.symbols, x)
    return {
        "hessian": hessian.tolist(),
        "minors": tuple(leading_minors(hessian)),
        "kind": kind_of_point(hessian),
    }


def _shown(problem: Problem, rows: list[dict[str, Any]]) -> Iterator[Block]:
    names = problem.f.variables
    if len(names) == 1:
        headings = {"order": phrase("order"), "derivative": phrase("derivative")}
    else:
        headings = {"minors": phrase("leading minors")}
        yield matrix_table(
            sympy.hessian(problem.f.expression, problem.f.symbols).tolist(), phrase("The Hessian")
        )
    if rows:
        yield table(
            [*names, "f", *headings.values(), phrase("kind")],
            ([*row["x"], row["f"], *(row[key] for key in headings), row["kind"]] for row in rows),
            phrase("The stationary points"),
        )


@dataclass(frozen=True)
class GlobalExtrema(StationaryPoints):
    """Compare f at its stationary points with its values or limits at every end of its domain."""

    def objection(self, problem: Problem) -> Phrase | None:
        is_scalar = len(problem.f.variables) == 1
        return super().objection(problem) or (
            None if is_scalar else phrase("this method takes a formula in one variable")
        )

    def solve(self, problem: Problem) -> Solution:
        local, ends = super().solve(problem), attempt(lambda: list(_ends(problem)))
        if not ends:
            raise ProblemError(
                "the limits of f at the ends of its domain could not be found; give a narrower interval"
            )
        attained = [row["x"] for row in local.rows] + [(x,) for x, _, _, is_closed in ends if is_closed]
        limits = [bound for _, _, limit, _ in ends for bound in _bounds(limit)]
        found = {side: _global(problem, attained, limits, side) for side in (1, -1)}
        side = -1 if problem.maximize else 1
        working = [
            *local.working,
            table(
                ["x →", "f →"],
                ([(x, mark), limit] for x, mark, limit, _ in ends),
                phrase("The ends of the domain"),
            ),
            table(
                [phrase("kind"), problem.f.variables[0], "f"],
                (
                    [name, *((x[0], value_at(problem, x)) if x else (phrase("none"), None))]
                    for name, key in ((MINIMUM, 1), (MAXIMUM, -1))
                    for x in found[key] or [()]
                ),
                phrase("The global extrema"),
            ),
        ]
        summary = {
            "limits": [limit for _, _, limit, _ in ends],
            "minima": [x for (x,) in found[1]],
            "maxima": [x for (x,) in found[-1]],
        }
        best = best_of(problem, found[side])
        stop = Stop.UNBOUNDED if -side * sympy.oo in limits else Stop.CONVERGED
        notes = [note for note in local.notes if note != none_found(problem)]
        if best is None and stop is Stop.CONVERGED:
            notes.append(phrase("f comes ever nearer to its bound, but no point attains it."))
        return replace(
            local, x=best, rows=[*local.rows, {"x": best} | summary], working=working, stop=stop, notes=notes
        )


def _ends(problem: Problem) -> Iterator[tuple[Expression, str, Expression, bool]]:
    """Each end of each piece of the domain: where it is, the side it is neared from, f there, and if f is
    defined.
    """
    f, (x,) = problem.f.expression, problem.f.symbols
    whole = sympy.Interval(*map(exact, problem.interval)) if problem.interval else sympy.S.Reals
    for power in f.atoms(sympy.Pow):
        if power.base.has(x) and not power.exp.is_Integer:
            whole &= sympy.solveset(
                power.base >= 0 if power.exp.is_positive else power.base > 0, x, sympy.S.Reals
            )
    domain = continuous_domain(f, x, whole)
    for piece in domain.args if isinstance(domain, sympy.Union) else [domain]:
        for end, mark, is_open in ((piece.start, "+", piece.left_open), (piece.end, "-", piece.right_open)):
            limit = sympy.limit(f, x, end, mark) if is_open else f.subs(x, end)
            if not all(bound.is_extended_real for bound in _bounds(limit)):
                raise NotImplementedError
            yield end, mark if is_open and end.is_finite else "", tidy(limit), not is_open


def _bounds(limit: Expression) -> tuple[Expression, ...]:
    """A function that oscillates has a range of limits."""
    return (limit.min, limit.max) if isinstance(limit, sympy.AccumBounds) else (limit,)


def _global(problem: Problem, points: list[Point], limits: list[Expression], side: int) -> list[Point]:
    values = {x: side * value_at(problem, x) for x in points}
    least = min(values.values(), key=lambda value: approximate(value) or 0, default=None)
    if least is None or any(
        side * limit == -sympy.oo or sign(side * limit - least) == -1 for limit in limits
    ):
        return []
    return [x for x, value in values.items() if sign(value - least) == 0]
