"""An objective with the derivatives that a student works out for it."""

import math
from functools import cache
from typing import NamedTuple

import sympy
from sympy.parsing.sympy_parser import convert_xor, implicit_multiplication, standard_transformations

RADIANS = {name: getattr(math, name) for name in ("sin", "cos", "exp", "log", "sqrt")}
DEGREES = RADIANS | {"sin": lambda x: math.sin(math.radians(x)), "cos": lambda x: math.cos(math.radians(x))}
# The order of the derivative, and what becomes of one of its terms.
MISWRITTEN = {
    "a coefficient of f miscopied": (0, "1.25*({})"),
    "a term of f′ doubled": (1, "2*({})"),
    "a term of f′ halved": (1, "({})/2"),
    "a term of f″ halved": (2, "({})/2"),
    "a term of f′ lost": (1, "0"),
    "a term of f″ lost": (2, "0"),
    "a term of f′ with the wrong sign": (1, "-({})"),
    "a power in f′ not lowered": (1, "x*({})"),
    "a power in f″ not lowered": (2, "x*({})"),
}
SLOPE_FAULTS = {
    "derivative-factor": ("a term of f′ doubled", "a term of f′ halved", "a central difference over h"),
    "derivative-term-lost": ("a term of f′ lost",),
    "wrong-derivative": ("a term of f′ with the wrong sign", "a power in f′ not lowered"),
    "difference-not-divided": ("a forward difference undivided", "a central difference undivided"),
}
BEND_FAULTS = {
    "derivative-factor": ("a term of f″ halved",),
    "derivative-term-lost": ("a term of f″ lost",),
    "wrong-derivative": ("a power in f″ not lowered",),
}


class Curve(NamedTuple):
    f: object
    slope: object
    bend: object


@cache
def terms_of(text):
    """For each term of f, the terms of its value and of its first two derivatives, as Python."""
    rules = (*standard_transformations, implicit_multiplication, convert_xor)
    x, formula = sympy.Symbol("x"), sympy.parse_expr(text, transformations=rules)
    return [
        [sorted(str(part) for part in sympy.Add.make_args(term.diff(x, n)) if part != 0) for n in range(3)]
        for term in formula.as_ordered_terms()
    ]


@cache
def compiled(source, in_degrees=False):
    function = eval(f"lambda x: {source}", dict(DEGREES if in_degrees else RADIANS))

    def value(x):
        try:
            return float(function(x))
        except (ArithmeticError, ValueError):
            return math.nan

    return value


def is_power(term):
    return not any(name in term for name in (*RADIANS, "/", "("))


def sources(text, flaws, pick):
    """f, f′ and f″ as the student types them. `pick` chooses the term that suffers."""
    terms = terms_of(text)
    if "a coefficient of f miscopied" in flaws and len(terms) > 1:
        varying = [term for term in terms if term[1]]
        spoilt, pattern = varying[pick % len(varying)], MISWRITTEN["a coefficient of f miscopied"][1]
        terms = [[[pattern.format(p) for p in parts] for parts in t] if t is spoilt else t for t in terms]
    orders = [[part for term in terms for part in term[n]] for n in range(3)]
    for form in flaws:
        order, pattern = MISWRITTEN.get(form, (0, None))
        parts = orders[order]
        places = [i for i, part in enumerate(parts) if "power" not in form or is_power(part)]
        if order and places and len(parts) > 1:
            place = places[pick % len(places)]
            parts[place] = pattern.format(parts[place])
    return [" + ".join(parts) or "0" for parts in orders]


def curve_of(text, sign=1, flaws=(), derivatives="exact", pick=0):
    """`sign` times the formula. `derivatives` is exact, central or forward."""
    f, slope, bend = (
        compiled(f"{sign}*({source})", "degrees" in flaws) for source in sources(text, flaws, pick)
    )
    h = (1e-2, 1e-3)[pick % 2]
    if "a forward difference undivided" in flaws:
        return Curve(f, lambda x: f(x + h) - f(x), bend)
    if "a central difference undivided" in flaws:
        return Curve(f, lambda x: f(x + h) - f(x - h), bend)
    if "a central difference over h" in flaws:
        return Curve(f, lambda x: (f(x + 1e-5) - f(x - 1e-5)) / 1e-5, bend)
    if derivatives == "exact" or any(MISWRITTEN.get(form, (0,))[0] for form in flaws):
        return Curve(f, slope, bend)
    if derivatives == "central":
        return Curve(f, lambda x: (f(x + 1e-5) - f(x - 1e-5)) / 2e-5, bend)
    return Curve(f, lambda x: (f(x + 1e-6) - f(x)) / 1e-6, bend)
