"""A typed formula as a function, with exact derivatives."""

import math
import sys
from collections.abc import Callable
from functools import cached_property, lru_cache

import sympy

from reference.errors import ProblemError
from reference.parser import Expression, parse

MAX_VARIABLES = 100

_NAMESPACE = {
    "Modulus": abs,
    "Signum": lambda u: float((u > 0) - (u < 0)),
    "cot": lambda u: 1 / math.tan(u),
}


class Formula:
    """`Formula("2x^2 - ln x")(1.5)`. Where the formula has no real value, the result is NaN."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.expression: Expression = parse(text)
        self.variables = _variables(self.expression)
        self._derivatives: dict[str, Formula] = {}

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def __call__(self, *point: float) -> float:
        return _value(self._function, point, len(self.variables))

    def derivative(self, variable: str | None = None) -> "Formula":
        """The exact derivative; by default, in the first variable."""
        name = variable or self.variables[0]
        if name not in self._derivatives:
            result = Formula("0")
            result.expression = self.expression.diff(sympy.Symbol(name, real=True))
            result.text, result.variables = f"d({self.text})/d{name}", self.variables
            self._derivatives[name] = result
        return self._derivatives[name]

    def gradient(self, *point: float) -> list[float]:
        return [self.derivative(name)(*point) for name in self.variables]

    def hessian(self, *point: float) -> list[list[float]]:
        return [self.derivative(name).gradient(*point) for name in self.variables]

    def rounding(self, *point: float) -> float:
        """How far equivalent ways to evaluate the formula may differ: one ulp of its terms together."""
        return sys.float_info.epsilon * _value(self._term_sizes, point, len(self.variables))

    @property
    def latex(self) -> str:
        return str(sympy.latex(self.expression, ln_notation=True, inv_trig_style="full"))

    @cached_property
    def _function(self) -> Callable[..., float]:
        return self._compiled(self.expression)

    @cached_property
    def _term_sizes(self) -> Callable[..., float]:
        terms = self._compiled(list(sympy.Add.make_args(self.expression)))
        return lambda *point: sum(map(abs, terms(*point)))  # type: ignore[call-overload]

    def _compiled(self, expression: Expression) -> Callable[..., float]:
        symbols = [sympy.Symbol(name, real=True) for name in self.variables]
        # The code is printed from the parser's tree, which holds only known functions and variables.
        function: Callable[..., float] = sympy.lambdify(
            symbols, expression, [_NAMESPACE, "math"], docstring_limit=0
        )
        return function


@lru_cache(maxsize=512)
def formula(text: str) -> Formula:
    """A shared `Formula`, so that each is parsed and differentiated once."""
    return Formula(text)


def constant(text: str) -> float:
    """The value of a formula without variables, such as `2pi` or `1/3`."""
    try:
        return float(parse(text))
    except (ProblemError, TypeError):  # TypeError: it holds a variable
        raise ProblemError(
            "“{text}” is not a number; write it like 0.5, 1e-5 or 2pi", text=text[:40]
        ) from None


def _value(function: Callable[..., float], point: tuple[float, ...], size: int) -> float:
    if len(point) != size:
        raise TypeError(f"the formula takes {size} coordinates, not {len(point)}")
    try:
        return float(function(*point))
    except (ArithmeticError, ValueError, TypeError):  # TypeError: a power came out complex
        return math.nan


def _variables(expression: Expression) -> tuple[str, ...]:
    names = {symbol.name for symbol in expression.free_symbols}
    indices = [int(name[1:]) for name in names if len(name) > 1]
    if not indices:
        return tuple(sorted(names, key="xyzt".index)) or ("x",)
    if len(indices) < len(names) or min(indices) < 1 or max(indices) > MAX_VARIABLES:
        raise ProblemError("name the variables either x, y, z or x1, x2, … up to x100")
    return tuple(f"x{index}" for index in range(1, max(indices) + 1))
