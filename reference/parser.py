"""Build a SymPy expression from tokens. No text ever reaches `eval` or `sympify`."""

import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import sympy

from reference.errors import ProblemError
from reference.tokens import Token, tokenize

Expression: TypeAlias = Any  # SymPy ships no usable types

MAX_LENGTH = 2_000
MAX_DEPTH = 40
MAX_EXPONENT = 1_000
MAX_BITS = 4_000
MAX_DENOMINATOR = 10**20  # of an exponent
MAX_ANGLE = 10**15  # past this, a float is out by a part of a turn


class Signum(sympy.Function):  # type: ignore[misc]
    def fdiff(self, argindex: int = 1) -> Expression:
        return sympy.S.Zero

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\operatorname{{sgn}}\left({printer.doprint(self.args[0])}\right)" + _raised(exp)


class Modulus(sympy.Function):  # type: ignore[misc]
    """|u| for real u. SymPy's own Abs differentiates into complex parts and delta functions."""

    @classmethod
    def eval(cls, u: Expression) -> Expression:
        return abs(u) if u.is_number else None

    def fdiff(self, argindex: int = 1) -> Expression:
        return Signum(self.args[0])

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left|{printer.doprint(self.args[0])}\right|" + _raised(exp)


def _raised(exponent: str | None) -> str:
    return f"^{{{exponent}}}" if exponent else ""


_SPELLINGS: dict[str, Callable[[Expression], Expression]] = {
    "sin": sympy.sin,
    "cos": sympy.cos,
    "tan tg": sympy.tan,
    "cot ctg": sympy.cot,
    "asin arcsin": sympy.asin,
    "acos arccos": sympy.acos,
    "atan arctan arctg": sympy.atan,
    "acot arccot arcctg": lambda u: sympy.pi / 2 - sympy.atan(u),
    "sinh sh": sympy.sinh,
    "cosh ch": sympy.cosh,
    "tanh th tgh": sympy.tanh,
    "exp": sympy.exp,
    "ln log": sympy.log,
    "lg log10": lambda u: sympy.log(u) / sympy.log(10),
    "log2": lambda u: sympy.log(u) / sympy.log(2),
    "sqrt": sympy.sqrt,
    "abs": Modulus,
}
_FUNCTIONS = {name: function for names, function in _SPELLINGS.items() for name in names.split()}
_PERIODIC = (sympy.sin, sympy.cos, sympy.tan, sympy.cot)
_CONSTANTS = {"pi": sympy.pi, "e": sympy.E}


def is_reserved(name: str) -> bool:
    """Whether a formula already has a meaning for the name."""
    return name in _FUNCTIONS or name in _CONSTANTS or re.fullmatch(r"x_?\d*|[yzt]", name) is not None


def parse(text: str, symbols: Mapping[str, Expression] | None = None) -> Expression:
    """`symbols` are further names, in lower case, with what each stands for."""
    if len(text) > MAX_LENGTH:
        raise ProblemError("the formula is over the limit of 2,000 characters; shorten it")
    constants = _CONSTANTS | dict(symbols or {})
    parser = _Parser(tokenize(text, _FUNCTIONS.keys() | constants.keys()), constants)
    expression = parser.sum()
    parser.expect("")
    return expression


class _Parser:
    """Recursive descent: sum > product > signed > power > atom."""

    def __init__(self, tokens: list[Token], constants: Mapping[str, Expression]) -> None:
        self._tokens, self._constants = tokens[::-1], constants
        self._depth = 0
        self._inside_bars = False

    @property
    def _next(self) -> Token:
        return self._tokens[-1]

    def _take(self, text: str) -> bool:
        found = self._next.text == text
        if found:
            self._tokens.pop()
        return found

    def expect(self, text: str) -> None:
        if not self._take(text):
            raise self._unexpected()

    def _unexpected(self) -> ProblemError:
        if self._next.kind == "end":
            return ProblemError("the formula ends too early; check its brackets and signs")
        return ProblemError("“{word}” is out of place; check the brackets and signs", word=self._next.text)

    def sum(self) -> Expression:
        terms = [self._product()]
        while self._next.text in ("+", "-"):
            terms.append(self._product())
        return _real(sympy.Add(*terms))

    def _product(self) -> Expression:
        value = self._signed()
        while True:
            if self._take("*") or self._starts_factor():
                value = _real(value * self._signed())
            elif self._take("/"):
                value = _real(value / self._signed())
            else:
                return value

    def _starts_factor(self) -> bool:
        opens = self._next.text == "(" or (self._next.text == "|" and not self._inside_bars)
        return opens or self._next.kind in ("variable", "name")

    def _signed(self) -> Expression:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise ProblemError("the formula is nested over the limit of 40 levels; simplify it")
        if self._take("-"):
            value = -self._signed()
        elif self._take("+"):
            value = self._signed()
        else:
            value = self._atom()
            value = _power(value, self._signed()) if self._take("^") else value
        self._depth -= 1
        return value

    def _atom(self) -> Expression:
        if self._take("("):
            return self._enclosed(")")
        if self._take("|"):
            return Modulus(self._enclosed("|"))
        if self._next.kind in ("sign", "end"):
            raise self._unexpected()
        token = self._tokens.pop()
        if token.kind == "number":
            return _number(token.text)
        if token.kind == "variable":
            return sympy.Symbol(token.text, real=True)
        return self._constants[token.text] if token.text in self._constants else self._call(token.text)

    def _enclosed(self, closing: str) -> Expression:
        outer, self._inside_bars = self._inside_bars, closing == "|"
        value = self.sum()
        self._inside_bars = outer
        self.expect(closing)
        return value

    def _call(self, name: str) -> Expression:
        exponent = self._atom() if self._take("^") else sympy.S.One  # sin^2 x
        if self._take("("):
            argument = self._enclosed(")")
        else:
            argument = self._signed()
            while self._next.kind == "variable" or self._next.text == "pi":  # sin 2x
                argument *= self._signed()
        if _FUNCTIONS[name] in _PERIODIC and _constant_part(argument) > MAX_ANGLE:
            raise _too_large()
        if name == "exp":
            return _power(_power(sympy.E, argument), exponent)
        return _power(_real(_FUNCTIONS[name](argument)), exponent)


def _too_large() -> ProblemError:
    return ProblemError("the formula holds a number or a power too large to compute; rescale it")


def _constant_part(value: Expression) -> float:
    return abs(float(sympy.Add(*(term for term in sympy.Add.make_args(value) if term.is_number))))


def _number(text: str) -> Expression:
    if abs(int(text.partition("e")[2] or 0)) > 300:
        raise _too_large()
    return _real(sympy.Rational(*Fraction(text).as_integer_ratio()))


def _power(base: Expression, exponent: Expression) -> Expression:
    """SymPy works out whole powers at once, so a tower of them has to be refused beforehand."""
    size = abs(float(exponent)) if exponent.is_number else 1.0
    if any(
        abs(n) > MAX_EXPONENT
        for log in exponent.atoms(sympy.log)
        for n in [exponent.coeff(log)]
        if n.is_number
    ):
        raise _too_large()  # exp(n ln 2) is a power too
    bits = max((max(abs(n.p), n.q).bit_length() for n in base.atoms(sympy.Rational)), default=1)
    if size > MAX_EXPONENT or bits * size > MAX_BITS or _constant_part(exponent) > MAX_EXPONENT**2:
        raise _too_large()
    if (
        base.is_number
        and base.is_positive
        and base is not sympy.E
        and exponent.is_Rational
        and exponent.q > MAX_EXPONENT
    ):
        # An exact root of so high a degree takes for ever, and no task is worked with one.
        return _real(sympy.Rational(str(sympy.Pow(base, exponent, evaluate=False).evalf(17))))
    if exponent.is_Rational and exponent.q > MAX_DENOMINATOR:
        raise _too_large()
    return _real(base**exponent)


def _real(value: Expression) -> Expression:
    if value.has(sympy.zoo, sympy.nan, sympy.I) or (value.is_number and not value.is_real):
        raise ProblemError("part of the formula has no real value, like 1/0 or ln(-1); correct it")
    if value.is_number and not math.isfinite(value.evalf()):
        raise _too_large()
    return value
