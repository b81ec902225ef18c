"""A penalty method worked in symbols (Kharchistov 9, Piekarski 3.2)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

import sympy

from reference.analytic.base import Analytic, best_of, derivatives_vanish, point_cells
from reference.analytic.effort import attempt
from reference.analytic.forms import NOT_NEGATIVE, POSITIVE, definiteness
from reference.analytic.numbers import Point, approximate, sign, tidy
from reference.calculation import Solution
from reference.errors import ProblemError
from reference.parser import Expression
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.region import all_constraints
from reference.settings import require
from reference.working import Block, Equations, equation, table

R = sympy.Symbol("R", positive=True)
MOST_INEQUALITIES = 6
NEAR_LIMIT = 10**8
LONGEST_ROOT = 120  # operations


@dataclass(frozen=True)
class PenaltyLimit(Analytic):
    """Solve ∇P = 0 for x(R), drop the roots on the wrong side of a constraint, and take the limit in R.

    R grows without bound for the exterior penalty, and falls to 0 for a barrier.
    """

    penalty: Literal["exterior", "log", "inverse"] = "exterior"
    power: int = 2

    IGNORES = ("start", "tolerance", "iterations")

    def __post_init__(self) -> None:
        require(self.power in (2, 3, 4), "power", "2 ≤ power ≤ 4")

    def objection(self, problem: Problem) -> Phrase | None:
        constraints = all_constraints(problem)
        if self.penalty != "exterior" and any(constraint.is_equality for constraint in constraints):
            return phrase("this method takes inequalities, but no equations")
        if len(constraints) > MOST_INEQUALITIES:
            return phrase("this method takes at most {n} constraints", n=MOST_INEQUALITIES)
        return super().objection(problem)

    def solve(self, problem: Problem) -> Solution:
        rows: list[dict[str, Any]] = []
        working: list[Block] = []
        for terms, sides in self._cases(problem):
            found = attempt(lambda: self._roots(problem, sympy.Add(*terms), sides))  # noqa: B023
            if found and any(row["kept"] for row in found):
                conditions = derivatives_vanish("P", sympy.Add(*terms), problem.f.symbols)
                working.append(
                    Equations(phrase("The penalised function"), (equation("P", "=", terms), *conditions))
                )
                working += _shown(problem, found)
                rows += found
        best = best_of(problem, (row["x"] for row in rows if row["kept"]))
        if best is None:
            raise ProblemError(
                "no minimum x(R) with a finite limit was found in closed form; use a numerical penalty method"
            )
        kept = [[*row["x"], row["f"]] for row in rows if row["kept"]]
        caption = phrase("The limit as R → {end}", end="∞" if self.penalty == "exterior" else "0")
        return Solution(best, rows, [*working, table([*problem.f.variables, "f"], kept, caption)])

    def _cases(self, problem: Problem) -> Iterator[tuple[list[Expression], list[Expression]]]:
        """The terms of P, and expressions that must not be positive where P has that form."""
        f = (-1 if problem.maximize else 1) * problem.f.expression
        gs = [c.g.expression for c in all_constraints(problem) if not c.is_equality]
        if self.penalty != "exterior":
            yield [f, *(-R * (sympy.log(-g) if self.penalty == "log" else 1 / g) for g in gs)], gs
            return
        squares = [R * c.g.expression**2 for c in problem.constraints if c.is_equality]
        for size in range(len(gs) + 1):
            for broken in combinations(gs, size):
                yield (
                    [f, *squares, *(R * g**self.power for g in broken)],
                    [-g if g in broken else g for g in gs],
                )

    def _roots(
        self, problem: Problem, penalised: Expression, sides: list[Expression]
    ) -> list[dict[str, Any]]:
        symbols, is_exterior = problem.f.symbols, self.penalty == "exterior"
        near = sympy.S(NEAR_LIMIT) ** (1 if is_exterior else -1)
        rows = []
        for solution in sympy.solve([penalised.diff(x) for x in symbols], symbols, dict=True, simplify=False):
            path = tuple(solution.get(x, x) for x in symbols)
            here = {x: approximate(part.xreplace({R: near})) for x, part in zip(symbols, path, strict=True)}
            if None in here.values():
                continue
            hessian = sympy.hessian(penalised, symbols).xreplace(here | {R: near})
            is_kept = all(sign(side.xreplace(here)) in (0, -1) for side in sides)
            is_kept = is_kept and definiteness(hessian) in (POSITIVE, NOT_NEGATIVE)
            limit = _limit(path, sympy.oo if is_exterior else 0) if is_kept else None
            is_feasible = limit is not None and all(
                sign(c.g.at(limit)) in ((0,) if c.is_equality else (0, -1)) for c in all_constraints(problem)
            )
            shown = tuple(
                min(part, sympy.expand(part), sympy.factor(part), key=sympy.count_ops) for part in path
            )
            rows.append(
                (point_cells(problem, limit) if limit and is_feasible else {})
                | {"path": shown, "kept": is_feasible}
            )
        return rows


def _limit(path: Point, end: Expression) -> Point | None:
    limit = tuple(tidy(sympy.limit(part, R, end)) for part in path)
    return None if any(approximate(part) is None for part in limit) else limit


def _shown(problem: Problem, rows: list[dict[str, Any]]) -> Iterator[Block]:
    for row in rows:
        lines = (equation(x, "=", part) for x, part in zip(problem.f.symbols, row["path"], strict=True))
        caption = phrase("A root that is a minimum") if row["kept"] else phrase("A root that is dropped")
        yield Equations(
            caption, tuple(lines) if sum(map(sympy.count_ops, row["path"])) <= LONGEST_ROOT else ()
        )
