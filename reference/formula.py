"""A typed formula as a function, with exact derivatives."""

import cmath
import math
import re
import sys
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import sympy

from reference.errors import ProblemError
from reference.parser import Expression, parse

MAX_VARIABLES = 100

_NAMESPACE = {
    "Modulus": abs,
    "Signum": lambda u: float((u > 0) - (u < 0)),
    "cot": lambda u: 1 / math.tan(u),
}
_COMPLEX_NAMESPACE = {name: function for name, function in vars(cmath).items() if callable(function)} | {
    "Modulus": lambda u: u if u.real >= 0 else -u,
    "abs": lambda u: u if u.real >= 0 else -u,
    "cot": lambda u: 1 / cmath.tan(u),
}


class Formula:
    """`Formula("2x^2 - ln x")(1.5)`. Where the formula has no real value, the result is NaN."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.expression: Expression = parse(text)
        self.variables = variables_of(self.expression)
        self._derivatives: dict[str, Formula] = {}

    @classmethod
    def of(cls, expression: Expression, variables: tuple[str, ...], text: str | None = None) -> "Formula":
        """A formula from a parsed expression, as a function of these variables."""
        result = cls.__new__(cls)
        result.expression, result.variables, result._derivatives = expression, variables, {}
        result.text = str(expression) if text is None else text
        return result

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def __call__(self, *point: float) -> float:
        try:
            return float(self._function(*point))
        except (ArithmeticError, ValueError, TypeError):  # TypeError: a power came out complex
            if len(point) != len(self.variables):
                raise TypeError(
                    f"the formula takes {len(self.variables)} coordinates, not {len(point)}"
                ) from None
            return math.nan

    def at(self, point: Any) -> Any:
        """The value at a number or an array, or the exact value at a sequence of exact numbers."""
        if isinstance(point, int | float):
            return self(point)
        if hasattr(point, "tolist"):
            return self(*point.tolist())
        return self.expression.xreplace(dict(zip(self.symbols, map(sympy.S, point), strict=True)))

    def overflows(self, *point: float) -> bool:
        """Whether the value is missing for being too large, not for being outside the domain."""
        try:
            return math.isinf(self._function(*point))
        except (ArithmeticError, ValueError, TypeError) as error:
            return isinstance(error, OverflowError)

    def at_complex(self, *point: complex) -> complex:
        try:
            return complex(self._complex_function(*point))
        except (ArithmeticError, ValueError):
            return complex(math.nan, math.nan)

    @property
    def symbols(self) -> tuple[Expression, ...]:
        return tuple(sympy.Symbol(name, real=True) for name in self.variables)

    @cached_property
    def degree(self) -> float:
        """As a polynomial, read off without expanding; infinite if the formula is not one."""
        return _degree(self.expression)

    def derivative(self, variable: str | None = None) -> "Formula":
        """The exact derivative; by default, in the first variable."""
        name = variable or self.variables[0]
        if name not in self._derivatives:
            slope = self.expression.diff(sympy.Symbol(name, real=True))
            # SymPy turns sqrt(x^2) into its own Abs, whose derivatives hold a delta function.
            slope = slope.replace(sympy.DiracDelta, lambda *_: 0)
            self._derivatives[name] = Formula.of(slope, self.variables, f"d({self.text})/d{name}")
        return self._derivatives[name]

    @cached_property
    def _first(self) -> "Formula":
        """The derivative in the first variable, without the cost of a call."""
        return self.derivative()

    def gradient(self, *point: float) -> list[float]:
        try:
            return [float(slope) for slope in self._gradient_function(*point)]
        except (ArithmeticError, ValueError, TypeError):
            return [self.derivative(name)(*point) for name in self.variables]

    def hessian(self, *point: float) -> list[list[float]]:
        return [self.derivative(name).gradient(*point) for name in self.variables]

    def rounding(self, *point: float) -> float:
        """How far equivalent ways to evaluate the formula may differ: one ulp of its terms together."""
        try:
            return sys.float_info.epsilon * float(self._term_sizes(*point))
        except (ArithmeticError, ValueError, TypeError):
            return math.nan

    @property
    def latex(self) -> str:
        return str(sympy.latex(self.as_typed, ln_notation=True, inv_trig_style="full"))

    @property
    def as_typed(self) -> Expression:
        """For show: with decimals again, if the text has them. The parser makes every number a fraction."""
        if not re.search(r"\d[.,]\d", self.text):
            return self.expression
        exponents = {power.exp for power in self.expression.atoms(sympy.Pow)}
        short = (n for n in self.expression.atoms(sympy.Rational) if n.q > 1 and 10**6 % n.q == 0)
        return self.expression.xreplace({n: sympy.Float(n, 12) for n in short if n not in exponents})

    @cached_property
    def _function(self) -> Callable[..., float]:
        return self._compiled(self.expression)

    @cached_property
    def _term_sizes(self) -> Callable[..., float]:
        terms = self._compiled(list(sympy.Add.make_args(self.expression)))
        return lambda *point: sum(map(abs, terms(*point)))  # type: ignore[call-overload]

    @cached_property
    def _gradient_function(self) -> Callable[..., Any]:
        present = self.expression.free_symbols
        return self._compiled(
            [self.derivative(x.name).expression if x in present else 0 for x in self.symbols]
        )

    @cached_property
    def _complex_function(self) -> Callable[..., Any]:
        return self._compiled(self.expression, _COMPLEX_NAMESPACE)

    def _compiled(self, expression: Expression, names: dict[str, Any] = _NAMESPACE) -> Callable[..., float]:
        # The code is printed from the parser's tree, which holds only known functions and variables.
        function: Callable[..., float] = sympy.lambdify(
            self.symbols, expression, [names, "math"], docstring_limit=0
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


def _degree(expression: Expression) -> float:
    if expression.is_number or expression.is_Symbol:
        return 0 if expression.is_number else 1
    if expression.is_Add or expression.is_Mul:
        return (max if expression.is_Add else sum)(map(_degree, expression.args))
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return _degree(expression.base) * int(expression.exp)
    return math.inf


def _variables(expression: Expression) -> list[Expression]:
    """A positive symbol is a coefficient left open."""
    return [symbol for symbol in expression.free_symbols if not symbol.is_positive]


def variables_of(*expressions: Expression) -> tuple[str, ...]:
    names = {symbol.name for expression in expressions for symbol in _variables(expression)}
    indices = [int(name[1:]) for name in names if len(name) > 1]
    if not indices:
        return tuple(sorted(names, key="xyzt".index)) or ("x",)
    if len(indices) < len(names) or min(indices) < 1 or max(indices) > MAX_VARIABLES:
        raise ProblemError("name the variables either x, y, z or x1, x2, … up to x100")
    return tuple(f"x{index}" for index in range(1, max(indices) + 1))
