"""What is wrong with a derivative that is written out as a formula."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

import numpy as np
import sympy

from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from reference.formula import Formula
from reference.parser import Expression
from reference.vector import Vector

Points = Sequence[Sequence[float]]

MOST_PARTS, HIGHEST_EXPANDED, FEWEST_POINTS = 40, 8, 6
PROPORTIONAL = 1e-6
SIMPLEST = 4  # the denominator of a factor that comes from a rule of differentiation


def misdifferentiated(written: Formula, source: Formula, name: str, points: Points) -> Diagnosis:
    """For a formula that is not the derivative of `source` by `name`: the part that it has a multiple of."""
    true = source.derivative(name)

    def values(formula: Formula) -> Vector:
        return np.array([formula(*x) for x in points])

    right = values(true)
    excess = values(written) - right
    for part in islice(dict.fromkeys(_parts(source, name)), MOST_PARTS):
        weight = _multiple(excess, values(Formula.of(part, true.variables, "")), np.abs(right))
        if weight is not None and (found := _named(1 + weight, is_whole=part == true.expression)):
            return found
    return diagnosed(Mistake.WRONG_DERIVATIVE)


def _parts(source: Formula, name: str) -> Iterator[Expression]:
    """The derivative, and its terms in each of the forms in which one would write it."""
    true, x = source.derivative(name), source.symbols[source.variables.index(name)]
    yield true.expression
    yield from sympy.Add.make_args(true.expression)
    yield from (term.diff(x) for term in sympy.Add.make_args(source.expression))
    yield from sympy.Add.make_args(sympy.expand_mul(true.expression, deep=False))
    if true.degree <= HIGHEST_EXPANDED:
        yield from sympy.Add.make_args(sympy.expand(true.expression))


def _multiple(excess: Vector, part: Vector, sizes: Vector) -> float | None:
    is_known = np.isfinite(excess + part) & (np.abs(part) > PROPORTIONAL * sizes)
    if is_known.sum() < FEWEST_POINTS:
        return None
    ratios = excess[is_known] / part[is_known]
    weight = float(np.median(ratios))
    return weight if weight and np.allclose(ratios, weight, PROPORTIONAL, 0) else None


def _named(factor: float, *, is_whole: bool) -> Diagnosis | None:
    if abs(factor) <= PROPORTIONAL:
        return diagnosed(Mistake.DERIVATIVE_TERM_LOST)
    if abs(factor + 1) <= PROPORTIONAL:
        whole, term = tr("A derivative has the wrong sign."), tr("A term of a derivative has the wrong sign.")
        return diagnosed(Mistake.WRONG_DERIVATIVE, whole if is_whole else term)
    size = max(abs(factor), 1 / abs(factor))
    if abs(Fraction(size).limit_denominator(SIMPLEST) - size) > 10 * PROPORTIONAL * size:
        return None
    whole = tr("A derivative is off by a constant factor.")
    term = tr("A term of a derivative is off by a constant factor.")
    return diagnosed(Mistake.DERIVATIVE_FACTOR, whole if is_whole else term)
