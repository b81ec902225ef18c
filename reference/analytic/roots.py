"""The real solutions of a system of equations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import sympy

from reference.analytic.effort import attempt
from reference.analytic.numbers import DIGITS, Point, approximate, in_order, sign, tidy
from reference.parser import Expression
from reference.phrase import Phrase, phrase
from reference.stochastic.base import Draws

STARTS, MOST_FOUND = 120, 40
USUAL_RANGE = (-10.0, 10.0)


@dataclass(frozen=True)
class Roots:
    """`doubt` says why the list may not be whole."""

    points: list[Point]
    doubt: Phrase | None = None


def real_roots(
    equations: Sequence[Expression],
    unknowns: Sequence[Expression],
    interval: tuple[float, float] | None = None,
) -> Roots:
    """All of them, where the system comes down to polynomials with isolated roots or SymPy can prove its
    list.
    """
    cores = attempt(lambda: [_core(equation) for equation in equations]) or list(equations)
    is_polynomial = all(core.is_polynomial(*unknowns) and _is_rational(core, unknowns) for core in cores)
    basis = (
        attempt(lambda: sympy.groebner(cores, *unknowns, order="grevlex", domain=sympy.QQ))
        if is_polynomial
        else None
    )
    if basis is not None and basis.exprs == [1]:
        return Roots([])
    is_isolated = basis is None or basis.is_zero_dimensional
    found = attempt(lambda: _polynomial_roots(basis, unknowns)) if basis is not None and is_isolated else None
    if found is None and len(unknowns) == 1:
        found = attempt(lambda: _proved_roots(cores[0], unknowns[0], interval))
    doubt = None
    if found is None:
        searched = _searched(cores, unknowns, interval, only_regular=not is_isolated)
        found = [*(attempt(lambda: _solved(cores, unknowns)) or ()), *searched]
        doubt = (
            phrase(
                "The equations could not be solved in full, so there may be more points than a search found "
                "here."
            )
            if is_isolated
            else phrase("The solutions may fill whole curves, of which only single points are shown.")
        )
    holding = [point for point in found if _solves(equations, unknowns, point)]
    return Roots(in_order([tuple(map(tidy, point)) for point in holding]), doubt)


def _core(equation: Expression) -> Expression:
    """The factors that can vanish, each once."""
    numerator = sympy.factor(sympy.together(equation).as_numer_denom()[0])
    factors = [
        factor.as_base_exp()[0] if factor.is_Pow else factor for factor in sympy.Mul.make_args(numerator)
    ]
    return sympy.Mul(*(factor for factor in factors if not (factor.is_positive or factor.is_negative)))


def _is_rational(polynomial: Expression, unknowns: Sequence[Expression]) -> bool:
    return not polynomial.has(sympy.NumberSymbol, sympy.Function, sympy.Float) and all(
        power.exp.is_Integer for power in polynomial.atoms(sympy.Pow)
    )


def _solves(equations: Sequence[Expression], unknowns: Sequence[Expression], point: Point) -> bool:
    numbers = [x if x.is_Rational else approximate(x) for x in point]
    if None in numbers:
        return False
    return all(
        sign(equation.xreplace(dict(zip(unknowns, numbers, strict=True)))) == 0 for equation in equations
    )


def _polynomial_roots(basis: Expression, unknowns: Sequence[Expression]) -> list[Point]:
    """Each unknown has an equation of its own. Their real roots are matched up, the last unknown first."""
    triangle, points = basis.fglm("lex").exprs, [()]
    for i in reversed(range(len(unknowns))):
        order = (*unknowns[:i], *unknowns[i + 1 :], unknowns[i])
        own = sympy.groebner(basis.exprs, *order, order="grevlex", domain=sympy.QQ).fglm("lex").exprs[-1]
        known = [p for p in triangle if p.free_symbols <= set(unknowns[i:])]
        roots = list(_one_unknown(sympy.Poly(own, unknowns[i])))
        points = [(x, *rest) for rest in points for x in roots if _solves(known, unknowns[i:], (x, *rest))]
    return list(points)


def _one_unknown(polynomial: Expression) -> Iterator[Expression]:
    for factor, _ in polynomial.factor_list()[1]:
        numbers = [sympy.N(root, DIGITS + 10) for root in factor.real_roots(radicals=False)]
        is_short = factor.degree() <= 2 or factor.deflate()[1].degree() <= 2
        forms = (
            [form for form in sympy.roots(factor) if not form.has(sympy.I)] if is_short and numbers else []
        )
        for number in numbers:
            yield next((form for form in forms if sign(sympy.N(form, DIGITS) - number) == 0), number)


def _proved_roots(
    equation: Expression, x: Expression, interval: tuple[float, float] | None
) -> list[Point] | None:
    domain = sympy.Interval(*map(sympy.Rational, interval)) if interval else sympy.S.Reals
    found = sympy.solveset(equation, x, domain)
    return [(root,) for root in found] if found.is_empty or isinstance(found, sympy.FiniteSet) else None


def _solved(equations: Sequence[Expression], unknowns: Sequence[Expression]) -> list[Point]:
    solutions = (
        sympy.solve(equations, unknowns, dict=True, simplify=False, check=False) if any(equations) else [{}]
    )
    return [
        tuple(one.get(x, x).xreplace(dict.fromkeys(unknowns, sympy.S.Zero)) for x in unknowns)
        for one in solutions
    ]


def _searched(
    equations: Sequence[Expression],
    unknowns: Sequence[Expression],
    interval: tuple[float, float] | None,
    *,
    only_regular: bool,
) -> list[Point]:
    """From random starts. A root is regular if the Jacobian there is not singular, and so it is isolated."""
    from scipy.optimize import root

    (low, high), draws = interval or USUAL_RANGE, Draws(0, 0)
    function = sympy.lambdify([unknowns], list(equations), "numpy", docstring_limit=0)
    jacobian = sympy.lambdify(
        [unknowns], sympy.Matrix(equations).jacobian(unknowns), "numpy", docstring_limit=0
    )
    is_periodic = any(equation.has(sympy.sin, sympy.cos, sympy.tan) for equation in equations)
    ends: dict[tuple[float, ...], list[float]] = {}
    nearness = np.resize([1.0, 1.0, 0.2, 0.04], (STARTS, 1))  # half of the starts keep near the middle
    for start in (low + high) / 2 + (high - low) / 2 * nearness * draws.signed(STARTS, len(unknowns)):
        x = root(function, start, method="lm", options={"xtol": 1e-15, "ftol": 1e-15}).x
        if not np.abs(function(x)).max() < 1e-9 or (is_periodic and (x.min() < low or x.max() > high)):
            continue
        if not only_regular or abs(np.linalg.det(jacobian(x))) > 1e-6:
            ends.setdefault(tuple(np.round(x, 3).tolist()), x.tolist())
    return [point for x in list(ends.values())[:MOST_FOUND] if (point := _polished(equations, unknowns, x))]


def _polished(
    equations: Sequence[Expression], unknowns: Sequence[Expression], x: list[float]
) -> Point | None:
    """In closed form if one is near, and else to 50 digits. A point on a flat tail is neither."""
    for closeness in (1e-9, 1e-3):
        guess = tuple(_recognised(value, closeness) for value in x)
        if all(part.is_Float is False for part in guess) and _is_exact_root(equations, unknowns, guess):
            return guess
    found = attempt(lambda: sympy.nsolve(list(equations), list(unknowns), x, prec=DIGITS), 500_000)
    if found is None or any(
        not part.is_real or abs(part - old) > 1e-4 for part, old in zip(found, x, strict=True)
    ):
        return None
    return tuple(_recognised(part, 1e-25) for part in found)


def _is_exact_root(equations: Sequence[Expression], unknowns: Sequence[Expression], point: Point) -> bool:
    """Unlike a small value, such as exp(−400), a true zero stays one at any precision."""
    values = (equation.xreplace(dict(zip(unknowns, point, strict=True))) for equation in equations)
    return all(value == 0 for value in values)


def _recognised(value: Expression, closeness: float) -> Expression:
    for unit in (sympy.S.One, sympy.pi):
        short = (
            sympy.S(Fraction(float(value / unit)).limit_denominator(12 if closeness > 1e-6 else 1_000)) * unit
        )
        if abs(sympy.N(short, DIGITS) - value) <= closeness:
            return short
    return sympy.Float(value, DIGITS)
