"""A function as a student mistypes it, or differentiates it wrongly."""

import copy
import re
from functools import cache

import numpy as np
import sympy

from tests.students_descent import function

COEFFICIENT = re.compile(r"(?<![\w.^])(?<!e-)\d+(\.\d+)?(?![\w.])")
TRIGONOMETRY = re.compile(r"\b(sin|cos)\(([^()]*)\)")


def miscopied(text, rng):
    """With one coefficient changed."""
    found = list(COEFFICIENT.finditer(text))
    if not found:
        return text.replace("x1", "(2*x1)", 1)
    number = rng.choice(found)
    return f"{text[: number.start()]}{float(number[0]) + rng.choice((1, 2)):g}{text[number.end() :]}"


@cache
def in_degrees(text, size):
    """The formulas are right, but each sine and cosine in them is taken in degrees."""
    f = copy.copy(function(text, size))

    def converted(formula):
        for name in (sympy.sin, sympy.cos):
            formula = formula.replace(name, lambda angle, name=name: name(angle * np.pi / 180))
        return formula

    f.value = compiled(converted(sympy.sympify(text)), size)
    f.gradient = compiled([converted(entry) for entry in f.gradient_formulas], size)
    f.hessian = compiled([[converted(entry) for entry in row] for row in f.hessian_formulas], size)
    return f


def compiled(formulas, size):
    call = sympy.lambdify([sympy.symbols(f"x1:{size + 1}")], formulas, "numpy")
    return (lambda x: np.array(call(x), float)) if isinstance(formulas, list) else call


def is_multiple(one, other, xs):
    points = [{x: 0.3 + 0.17 * k + 0.11 * i * k for i, x in enumerate(xs)} for k in (1, 2)]
    (a, b), (c, d) = ([float(formula.xreplace(point)) for formula in (one, other)] for point in points)
    return abs(a * d - b * c) <= 1e-9 * abs(a * d)


def spoiled(entry, xs, form, rng):
    """The entry unchanged, where it has no room for the fault."""
    terms = sorted(sympy.Add.make_args(entry), key=sympy.default_sort_key)
    term, factor = rng.choice(terms), rng.choice((2, sympy.S.Half))
    if form == "factor of an entry":
        return entry * factor
    if form == "factor of a term":
        return entry + (factor - 1) * term
    if form == "term lost":
        return entry - term if len(terms) > 1 else entry
    present = [x for x in xs if term.has(x)]
    if not present:
        return entry
    x = rng.choice(present)
    if form == "exponent not lowered":
        powers = [part for part in sympy.Mul.make_args(term) if part.has(x) and part.is_polynomial()]
        new = term * powers[0].as_base_exp()[0] if powers else term
    else:
        new = term.xreplace({x: rng.choice([other for other in xs if other != x])})
    # A multiple of the term would be one of the narrower mistakes.
    return entry if is_multiple(new, term, xs) else entry - term + new


def misderived(f, fault, in_hessian=False):
    """f with one wrong entry in its gradient or its Hessian, or None if the drawn entry allows none."""
    size, rng, wrong = len(f.gradient_formulas), fault.rng(), copy.copy(f)
    i, j = rng.randrange(size), rng.randrange(size)
    entry = f.hessian_formulas[i][j] if in_hessian else f.gradient_formulas[i]
    new = spoiled(entry, sympy.symbols(f"x1:{size + 1}"), fault.form, rng)
    if new == entry:
        return None
    if in_hessian:
        wrong.hessian_formulas = [list(row) for row in f.hessian_formulas]
        wrong.hessian_formulas[i][j] = wrong.hessian_formulas[j][i] = new
        wrong.hessian = compiled(wrong.hessian_formulas, size)
    else:
        wrong.gradient_formulas = [*f.gradient_formulas[:i], new, *f.gradient_formulas[i + 1 :]]
        wrong.gradient = compiled(wrong.gradient_formulas, size)
    return wrong


def by_differences(f, h, is_divided=True):
    def gradient(x):
        rises = np.array([f.value(x + step) - f.value(x - step) for step in h * np.eye(len(x))])
        return rises / (2 * h) if is_divided else rises

    numeric = copy.copy(f)
    numeric.gradient = gradient
    return numeric
