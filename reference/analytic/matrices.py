"""A matrix's definiteness and its inverse, with the working (Kharchistov 1 and 7)."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import sympy

from reference.analytic.base import MOST_VARIABLES
from reference.analytic.forms import definiteness, leading_minors
from reference.analytic.numbers import at, exact, sign, tidy
from reference.calculation import Calculation, Solution
from reference.errors import ProblemError
from reference.linear.elimination import stages
from reference.parser import Expression, parse
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.trace import Stop
from reference.working import Block, Equations, equation, matrix_table, table


@dataclass(frozen=True)
class OfMatrix(Calculation):
    """`matrix` is written by rows, as "3 -1; -2 1". Without one, it is the Hessian of f at the start."""

    matrix: str | None = None

    IS_SYMBOLIC = True

    def __post_init__(self) -> None:
        if self.matrix is not None:
            _parsed(self.matrix)

    @property
    def needs_formula(self) -> bool:
        return self.matrix is None

    def objection(self, problem: Problem) -> Phrase | None:
        if len(problem.f.variables) > MOST_VARIABLES:
            return phrase("this method takes at most {n} variables", n=MOST_VARIABLES)
        return phrase("this method takes no constraints") if problem.is_constrained else None

    def ignored(self, problem: Problem) -> tuple[str, ...]:
        return self.IGNORES if self.matrix else ("interval", "tolerance", "iterations")

    def given(self, problem: Problem) -> Expression:
        if self.matrix is not None:
            return _parsed(self.matrix)
        f = problem.f
        hessian = sympy.Matrix(
            [[f.derivative(a).derivative(b).expression for b in f.variables] for a in f.variables]
        )
        hessian = at(hessian, f.symbols, [exact(x) for x in problem.start or ()])
        if any(sign(entry) is None for entry in hessian):
            raise ProblemError("the Hessian depends on the point; give a start at which it has a value")
        return hessian


def _parsed(text: str) -> Expression:
    lines = [line.strip(" ,") for line in re.split(r"[;\n]|[\])]\s*,\s*[\[(]", text.strip().strip("[]()"))]
    entries = [re.split(r",?\s+|,(?!\S*\s)", line) if line else [] for line in lines]
    rows = [[parse(entry) for entry in row] for row in entries if row]
    is_square = all(len(row) == len(rows) and all(entry.is_number for entry in row) for row in rows)
    if not (is_square and 1 <= len(rows) <= MOST_VARIABLES):
        raise ProblemError(
            "the matrix must be square, with at most 10 rows of numbers; write it like “3 -1; -2 1”"
        )
    return sympy.Matrix(rows)


@dataclass(frozen=True)
class Definiteness(OfMatrix):
    """By leading minors, and by all the principal ones where those cannot tell."""

    def solve(self, problem: Problem) -> Solution:
        given = self.given(problem)
        matrix = (given + given.T) / 2
        minors, kind = (leading_minors(matrix), definiteness(matrix))
        notes = (
            [] if matrix == given else [phrase("The matrix is not symmetric, so this is its symmetric part.")]
        )
        working: list[Block] = [
            matrix_table(matrix.tolist(), phrase("The matrix")),
            table(
                [*(f"Δ{i}" for i in range(1, len(minors) + 1)), phrase("kind")],
                [[*minors, kind]],
                phrase("The leading minors"),
            ),
        ]
        return Solution(
            None, [{"matrix": matrix.tolist(), "minors": minors, "kind": kind}], working, notes=notes
        )


@dataclass(frozen=True)
class MatrixInverse(OfMatrix):
    """The transposed cofactors over the determinant, or Gauss–Jordan elimination on [A | I], column by
    column.
    """

    by: Literal["gauss-jordan", "cofactors"] = "gauss-jordan"

    def solve(self, problem: Problem) -> Solution:
        matrix = self.given(problem)
        determinant = tidy(matrix.det(method="berkowitz"))
        row = {"matrix": matrix.tolist(), "determinant": determinant}
        working: list[Block] = [
            matrix_table(matrix.tolist(), phrase("The matrix")),
            Equations(phrase("The determinant"), (equation("|A|", "=", determinant),)),
        ]
        if sign(determinant) == 0:
            return Solution(None, [row], working, Stop.SINGULAR, [phrase("The matrix has no inverse.")])
        # Elimination is in fractions, so a matrix with other entries goes by cofactors.
        if self.by == "gauss-jordan" and all(entry.is_Rational for entry in matrix):
            n = matrix.rows
            row["stages"] = steps = list(
                stages([[Fraction(a.p, a.q) for a in line] for line in matrix.tolist()])
            )
            numbers, groups = [str(j) for j in range(1, n + 1)] * 2, (("A", n), ("I", n))
            working += [
                table(numbers, rows, phrase("Column {n}", n=j), groups=groups)
                for j, rows in enumerate(steps, 1)
            ]
            row["inverse"] = [line[n:] for line in steps[-1]]
        else:
            cofactors = matrix.cofactor_matrix(method="berkowitz").applyfunc(tidy)
            row |= {
                "cofactors": cofactors.tolist(),
                "inverse": (cofactors.T / determinant).applyfunc(tidy).tolist(),
            }
            working.append(matrix_table(row["cofactors"], phrase("The cofactors")))
        return Solution(None, [row], [*working, matrix_table(row["inverse"], phrase("The inverse"))])
