"""Taylor polynomials (Kaszyński 1)."""

from dataclasses import dataclass
from typing import Any

import sympy

from reference.analytic.numbers import Point, at, exact, sign
from reference.calculation import Solution
from reference.derivatives.estimates import AtPoint
from reference.formula import Formula
from reference.parser import Expression
from reference.phrase import phrase
from reference.problem import Problem
from reference.settings import require
from reference.trace import Stop
from reference.working import Block, Equations, equation, table

MOST_TERMS_IN_LINE = 12


@dataclass(frozen=True)
class Taylor(AtPoint):
    """About the start. Row k holds the terms of degree k, and the polynomial up to them."""

    order: int = 2

    IS_SYMBOLIC = True

    def __post_init__(self) -> None:
        require(0 <= self.order <= 30, "order", "0 ≤ order ≤ 30")

    def solve(self, problem: Problem) -> Solution:
        centre = tuple(map(exact, self.point(problem).tolist()))
        rows = self._rows(problem.f, centre)
        terms = [term for row in rows for term in row["terms"]] or [sympy.S.Zero]
        shown = [[k, term] for k, row in enumerate(rows) for term in row["terms"] or [sympy.S.Zero]]
        lines = (equation("T", "=", terms),) if len(terms) <= MOST_TERMS_IN_LINE else ()
        working: list[Block] = [
            table([phrase("order"), phrase("term")], shown),
            Equations(phrase("The Taylor polynomial"), lines),
        ]
        stop = Stop.CONVERGED if len(rows) > self.order else Stop.SINGULAR
        return Solution(centre, rows, working[: 1 + len(lines)], stop)

    def _rows(self, f: Formula, centre: Point) -> list[dict[str, Any]]:
        """They end early at a derivative that has no value."""
        rows: list[dict[str, Any]] = []
        layer: dict[tuple[int, ...], Formula] = {(): f}
        polynomial = sympy.S.Zero
        for _ in range(self.order + 1):
            if rows:
                layer = {
                    (*key, i): derivative.derivative(f.variables[i])
                    for key, derivative in layer.items()
                    for i in range(max(key, default=0), len(centre))
                }
            coefficients = [at(g.expression / _repeats(key), f.symbols, centre) for key, g in layer.items()]
            if any(sign(coefficient) is None for coefficient in coefficients):
                break
            terms = [
                _term(c, [f.symbols[i] - centre[i] for i in key])
                for c, key in zip(coefficients, layer, strict=True)
                if c
            ]
            polynomial += sympy.Add(*terms)
            rows.append({"x": centre, "coefficients": coefficients, "terms": terms, "polynomial": polynomial})
        return rows


def _repeats(key: tuple[int, ...]) -> Expression:
    return sympy.Mul(*(sympy.factorial(key.count(i)) for i in set(key)))


def _term(coefficient: Expression, offsets: list[Expression]) -> Expression:
    """Left unexpanded, so that 2(x − 1) stays as a book writes it."""
    product = sympy.Mul(*offsets)
    return (
        sympy.Mul(coefficient, product, evaluate=False)
        if product.is_Add and coefficient != 1
        else coefficient * product
    )
