"""Automatic differentiation by dual numbers (Kaszyński 3.9)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from operator import add, mul

import numpy as np

from reference.calculation import Solution
from reference.derivatives.estimates import AtPoint
from reference.parser import Expression
from reference.phrase import phrase
from reference.problem import Problem
from reference.trace import Stop
from reference.values import formula_text
from reference.vector import Vector
from reference.working import table

Function = Callable[[float], float]

# Each function with its derivative.
_RULES: dict[str, tuple[Function, Function]] = {
    "sin": (math.sin, math.cos),
    "cos": (math.cos, lambda u: -math.sin(u)),
    "tan": (math.tan, lambda u: math.cos(u) ** -2),
    "cot": (lambda u: 1 / math.tan(u), lambda u: -(math.sin(u) ** -2)),
    "asin": (math.asin, lambda u: 1 / math.sqrt(1 - u * u)),
    "acos": (math.acos, lambda u: -1 / math.sqrt(1 - u * u)),
    "atan": (math.atan, lambda u: 1 / (1 + u * u)),
    "sinh": (math.sinh, math.cosh),
    "cosh": (math.cosh, math.sinh),
    "tanh": (math.tanh, lambda u: 1 - math.tanh(u) ** 2),
    "exp": (math.exp, math.exp),
    "log": (math.log, lambda u: 1 / u),
    **dict.fromkeys(("Modulus", "Abs"), (math.fabs, lambda u: u / abs(u))),
}


@dataclass(frozen=True)
class Dual:
    """value + eps·ε, with ε² = 0. `eps` has an entry for each variable."""

    value: float
    eps: Vector

    def __add__(self, other: "Dual") -> "Dual":
        return Dual(self.value + other.value, self.eps + other.eps)

    def __mul__(self, other: "Dual") -> "Dual":
        return Dual(self.value * other.value, self.value * other.eps + other.value * self.eps)

    def __pow__(self, other: "Dual") -> "Dual":
        value = math.pow(self.value, other.value)
        eps = other.value * math.pow(self.value, other.value - 1) * self.eps
        return Dual(value, eps + value * math.log(self.value) * other.eps if other.eps.any() else eps)

    def through(self, function: Function, derivative: Function) -> "Dual":
        return Dual(function(self.value), derivative(self.value) * self.eps)


@dataclass(frozen=True)
class DualNumbers(AtPoint):
    """Carry a value and a gradient through the formula. Each row is a node of its computational graph."""

    def solve(self, problem: Problem) -> Solution:
        x, stop = self.point(problem), Stop.CONVERGED
        known = {
            s: Dual(value, eps)
            for s, value, eps in zip(problem.f.symbols, x.tolist(), np.eye(len(x)), strict=True)
        }
        try:
            whole = _evaluated(problem.f.expression, known, len(x))
            known.pop(problem.f.expression, None)
            known[problem.f.expression] = whole
        except (ArithmeticError, ValueError):
            stop = Stop.SINGULAR
        rows = [
            {"x": x, "node": formula_text(node), "value": d.value, "gradient": d.eps}
            for node, d in known.items()
        ]
        shown = table(
            [phrase("node"), phrase("value"), *(f"∂/∂{name}" for name in problem.f.variables)],
            ([node, dual.value, *dual.eps.tolist()] for node, dual in known.items()),
        )
        return Solution(x, rows, [shown], stop)


def _evaluated(node: Expression, known: dict[Expression, Dual], size: int) -> Dual:
    if node.is_number:
        return Dual(float(node), np.zeros(size))
    if node not in known:
        parts = [_evaluated(part, known, size) for part in node.args]
        if node.is_Add or node.is_Mul:
            known[node] = reduce(add if node.is_Add else mul, parts)
        else:
            known[node] = (
                parts[0] ** parts[1] if node.is_Pow else parts[0].through(*_RULES[type(node).__name__])
            )
    return known[node]
