"""Exact numbers: their signs, and their simplest forms."""

from collections.abc import Sequence
from fractions import Fraction

import sympy

from reference.parser import Expression

DIGITS = 50
# Below this a value counts as 0. Roots with no closed form are known to 50 digits, numerical ones to 30.
NEGLIGIBLE = 1e-20
LONGEST_FORM = 24  # operations

Point = tuple[Expression, ...]


def exact(number: float) -> Expression:
    """The number as it was most likely typed: a short fraction, a multiple of π or e, or its decimals."""
    for unit in (sympy.S.One, sympy.pi, sympy.E):
        short = Fraction(number / float(unit)).limit_denominator(1_000)
        if abs(float(short) * float(unit) - number) <= 4e-16 * abs(number):
            return sympy.S(short) * unit
    return sympy.Rational(repr(float(number)))


def approximate(value: Expression) -> Expression | None:
    """To 50 digits, or None if it is not a finite real number."""
    real, imaginary = sympy.N(value, DIGITS).as_real_imag()
    is_real = real.is_Number and real.is_finite and imaginary.is_Number and abs(imaginary) < NEGLIGIBLE
    return real if is_real else None


def sign(value: Expression) -> int | None:
    if value.is_Rational:
        return int(sympy.sign(value))
    number = approximate(value)
    return None if number is None else 0 if abs(number) < NEGLIGIBLE else 1 if number > 0 else -1


def tidy(value: Expression) -> Expression:
    """A short exact form, or else decimals."""
    if value.is_Rational or not value.is_number or (number := approximate(value)) is None:
        return value
    if abs(number) < NEGLIGIBLE:
        return sympy.S.Zero
    if value.has(sympy.Float, sympy.CRootOf, sympy.I) or value.count_ops() > 10 * LONGEST_FORM:
        return number
    shortest = min(value, sympy.expand(value), key=sympy.count_ops)
    return shortest if shortest.count_ops() <= LONGEST_FORM else number


def at(expression: Expression, symbols: Sequence[Expression], point: Sequence[Expression]) -> Expression:
    value = expression.xreplace(dict(zip(symbols, point, strict=False)))
    return value.applyfunc(tidy) if value.is_Matrix else tidy(value)


def in_order(points: Sequence[Point]) -> list[Point]:
    """Sorted, with repeats left out."""
    distinct = {
        tuple(round(float(approximate(x) or 0), 9) for x in point): point for point in reversed(points)
    }
    return [distinct[key] for key in sorted(distinct)]
