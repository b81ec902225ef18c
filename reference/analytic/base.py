"""What the analytic methods share."""

from collections.abc import Iterable, Sequence

import sympy

from reference.analytic.numbers import Point, approximate, at
from reference.calculation import Calculation
from reference.parser import Expression, Modulus
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.values import formula_text
from reference.working import Equation, equation

MOST_VARIABLES = 10


class Analytic(Calculation):
    """Works with derivatives, so a corner, where an extremum may lie unseen, rules a problem out."""

    IS_SYMBOLIC = True

    def objection(self, problem: Problem) -> Phrase | None:
        if any(
            f.expression.has(Modulus, sympy.Abs) for f in (problem.f, *(c.g for c in problem.constraints))
        ):
            return phrase("this method needs smooth formulas, with no absolute value")
        if len(problem.f.variables) > MOST_VARIABLES:
            return phrase("this method takes at most {n} variables", n=MOST_VARIABLES)
        return None


def derivatives_vanish(name: str, function: Expression, symbols: Sequence[Expression]) -> list[Equation]:
    lines = []
    for x in symbols:
        line = equation(function.diff(x), "=", 0)
        latex = rf"\frac{{\partial {name}}}{{\partial {sympy.latex(x)}}} = {line.latex}"
        lines.append(Equation(f"∂{name}/∂{x} = {line.text}", latex))
    return lines


def best_of(problem: Problem, points: Iterable[Point]) -> Point | None:
    side = -1 if problem.maximize else 1

    def rank(x: Point) -> tuple[float, int, float]:
        """Of equals, the simplest and nearest to the origin."""
        value = float(approximate(value_at(problem, x)) or 0)
        return side * value, sum(part.is_Float for part in x), sum(float(part) ** 2 for part in x)

    return min(points, key=rank, default=None)


def value_at(problem: Problem, x: Point) -> Expression:
    return at(problem.f.expression, problem.f.symbols, x)


def point_cells(problem: Problem, x: Point) -> dict[str, object]:
    return {"x": x, "f": value_at(problem, x), "exact": list(map(formula_text, x))}


def none_found(problem: Problem) -> Phrase:
    if problem.maximize:
        return phrase("None of the points examined is known to be a maximum.")
    return phrase("None of the points examined is known to be a minimum.")
