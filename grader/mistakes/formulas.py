"""The function or its derivatives written wrongly. These fit any method, as they change only the problem."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import islice

import sympy

from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.swaps import Swap, Swaps
from reference.formula import Formula
from reference.parser import Expression
from reference.problem import Problem

FACTORS = tuple(map(sympy.Rational, ("2", "1/2", "3", "1/3", "4", "1/4")))
MOST_TERMS = 8
_TRIGONOMETRIC = (sympy.sin, sympy.cos, sympy.tan, sympy.cot)


class Misderived(Formula):
    """A formula with some of its derivatives replaced."""

    def __init__(self, right: Formula, wrong: Mapping[str, Formula]) -> None:
        self.text, self.expression, self.variables = right.text, right.expression, right.variables
        self._function = right._function
        self._derivatives = {name: wrong.get(name) or right.derivative(name) for name in right.variables}


def in_degrees(problem: Problem) -> Swaps:
    """The derivatives keep their form, as they do when only the calculator's mode is wrong."""
    if problem.f.expression.has(*_TRIGONOMETRIC):
        yield Swap(Mistake.DEGREES_FOR_RADIANS, problem=_with(lambda: _in_degrees(problem.f, 2)))


def misderived(problem: Problem, order: int) -> Swaps:
    """For a method that uses derivatives up to `order`. The likelier slips come first."""
    yield from _misderived(problem.f, order)


def miswritten(right: Expression) -> Iterator[tuple[Mistake, Text, Expression]]:
    """The ways to get one derivative wrong."""
    factor = tr("A derivative is off by a constant factor.")
    yield from ((Mistake.DERIVATIVE_FACTOR, factor, by * right) for by in FACTORS if right != 0)
    terms = sympy.Add.make_args(right)
    for term in islice(terms, MOST_TERMS) if len(terms) > 1 else ():
        yield Mistake.DERIVATIVE_TERM_LOST, Mistake.DERIVATIVE_TERM_LOST.explanation, right - term
        flipped = tr("A term of a derivative has the wrong sign.")
        yield Mistake.WRONG_DERIVATIVE, flipped, right - 2 * term
        factor = tr("A term of a derivative is off by a constant factor.")
        yield from ((Mistake.DERIVATIVE_FACTOR, factor, right + (by - 1) * term) for by in FACTORS)


@lru_cache(maxsize=64)
def _misderived(f: Formula, order: int) -> tuple[Swap, ...]:
    names = f.variables

    def swap(mistake: Mistake, detail: Text, build: Callable[[], Formula]) -> Swap:
        return Swap(mistake, problem=_with(build), detail=detail)

    def with_slopes(slopes: Mapping[str, Expression], *, keeps_curvature: bool) -> Callable[[], Formula]:
        def slope(name: str) -> Formula:
            wrong = Formula.of(slopes[name], names)
            right = {other: f.derivative(name).derivative(other) for other in names if keeps_curvature}
            return Misderived(wrong, right) if right else wrong

        return lambda: Misderived(f, {name: slope(name) for name in slopes})

    def with_curvature(a: str, b: str, value: Expression) -> Callable[[], Formula]:
        def slope(name: str, other: str) -> Formula:
            return Misderived(f.derivative(name), {other: Formula.of(value, names)})

        return lambda: Misderived(f, {a: slope(a, b), b: slope(b, a)})

    whole = tr("The gradient is off by a constant factor.")
    scaled = ({name: by * f.derivative(name).expression for name in names} for by in FACTORS)
    firsts = [(Mistake.DERIVATIVE_FACTOR, whole, slopes) for slopes in scaled if len(names) > 1]
    firsts += [(m, d, {name: e}) for name in names for m, d, e in miswritten(f.derivative(name).expression)]
    # The second derivative may have been taken from the wrong first one, or be right.
    found = [
        swap(mistake, detail, with_slopes(slopes, keeps_curvature=keeps))
        for keeps in (False, True)[:order]
        for mistake, detail, slopes in firsts
    ]
    found += [
        swap(mistake, detail, with_curvature(a, b, value))
        for at, a in enumerate(names if order > 1 else ())
        for b in names[at:]
        for mistake, detail, value in miswritten(f.derivative(a).derivative(b).expression)
    ]
    return tuple(found)


def _with(build: Callable[[], Formula]) -> Callable[[Problem], Problem]:
    built = lru_cache(maxsize=1)(build)
    return lambda problem: replace(problem, f=built())


def _in_degrees(f: Formula, depth: int) -> Formula:
    read = f.expression.replace(
        lambda part: isinstance(part, _TRIGONOMETRIC), lambda part: part.func(part.args[0] * sympy.pi / 180)
    )
    slopes = {name: _in_degrees(f.derivative(name), depth - 1) for name in f.variables if depth}
    return Misderived(Formula.of(read, f.variables, f.text), slopes)
