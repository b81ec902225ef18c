"""The function or its derivatives written wrongly. These fit any method, as they change only the problem."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import islice, permutations
from typing import NamedTuple

import sympy

from grader.language import Text, tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.swaps import Swap, Swaps
from reference.copying import changed
from reference.formula import Formula
from reference.parser import Expression
from reference.problem import Problem

FACTORS = tuple(map(sympy.Rational, ("2", "1/2", "3", "1/3", "4", "1/4")))
DIFFERENCE_STEPS = tuple(10.0**-power for power in range(1, 9))
MOST_TERMS, MOST_CONFUSED = 8, 3
_TRIGONOMETRIC = (sympy.sin, sympy.cos, sympy.tan, sympy.cot)


class Slip(NamedTuple):
    """A derivative with `weight` times `part` added to it."""

    mistake: Mistake
    detail: Text
    weight: Expression
    part: Expression


class _Derived(Formula):
    """Made of formulas that are compiled once, however many slips share them."""

    def __init__(self, right: Formula) -> None:
        self.right, self.text, self.variables = right, right.text, right.variables

    def gradient(self, *point: float) -> list[float]:
        return [self.derivative(name)(*point) for name in self.variables]


class Misderived(_Derived):
    """A formula with some of its derivatives replaced."""

    def __init__(self, right: Formula, wrong: Mapping[str, Formula]) -> None:
        super().__init__(right)
        self.expression, self._function, self._wrong = right.expression, right._function, wrong

    def derivative(self, variable: str | None = None) -> Formula:
        name = variable or self.variables[0]
        return self._wrong.get(name) or self.right.derivative(name)


class _Plus(_Derived):
    """`right` and `weight` times `part`. With `keeps_slopes`, its derivatives are those of `right`."""

    def __init__(self, right: Formula, weight: float, part: Formula, *, keeps_slopes: bool = False) -> None:
        super().__init__(right)
        self._weight, self._part, self._keeps_slopes = weight, part, keeps_slopes
        whole, added = right._function, part._function
        self._function = lambda *point: whole(*point) + weight * added(*point)

    @cached_property
    def expression(self) -> Expression:
        return self.right.expression + sympy.nsimplify(self._weight, rational=True) * self._part.expression

    def derivative(self, variable: str | None = None) -> Formula:
        right = self.right.derivative(variable)
        return right if self._keeps_slopes else _Plus(right, self._weight, self._part.derivative(variable))


class _Rise(Misderived):
    """In place of a derivative of f, its rise between two offsets of that variable."""

    def __init__(self, f: Formula, name: str, ahead: float, behind: float) -> None:
        super().__init__(f.derivative(name), {})

        def shifted(point: tuple[float, ...], by: float) -> float:
            return f(*(value + by * (own == name) for own, value in zip(f.variables, point, strict=True)))

        self._function = lambda *point: shifted(point, ahead) - shifted(point, behind)


def in_degrees(problem: Problem, order: int = 2) -> Swaps:
    """Derivatives up to `order` keep their form, as they do when only the calculator's mode is wrong."""
    if problem.f.expression.has(*_TRIGONOMETRIC):
        yield Swap(Mistake.DEGREES_FOR_RADIANS, problem=_with(lambda: _in_degrees(problem.f, order)))


def misderived(problem: Problem, order: int) -> Swaps:
    """For a method that uses derivatives up to `order`. The likelier slips come first."""
    yield from _misderived(problem.f, order)


def undivided(problem: Problem) -> Swaps:
    """A difference over one step or over two is the gradient times that width, to the first order."""
    for width in (steps * h for h in DIFFERENCE_STEPS for steps in (1, 2)):
        yield Swap(Mistake.DIFFERENCE_NOT_DIVIDED, problem=_with(partial(scaled, problem.f, width, True)))
    for ends in ((h, back) for h in DIFFERENCE_STEPS[:4] for back in (0.0, -h)):
        yield Swap(Mistake.DIFFERENCE_NOT_DIVIDED, problem=_with(partial(_differenced, problem.f, *ends)))


def _differenced(f: Formula, ahead: float, behind: float) -> Formula:
    return Misderived(f, {name: _Rise(f, name, ahead, behind) for name in f.variables})


def scaled(f: Formula, by: float, keeps_curvature: bool) -> Formula:
    """With its whole gradient off by a factor."""
    slopes = {name: f.derivative(name) for name in f.variables}
    return Misderived(f, {n: _Plus(s, by - 1, s, keeps_slopes=keeps_curvature) for n, s in slopes.items()})


def miswritten(right: Expression) -> Iterator[tuple[Mistake, Text, Expression]]:
    """The ways to get one derivative wrong."""
    return ((slip.mistake, slip.detail, right + slip.weight * slip.part) for slip in _slips(right))


def _slips(right: Expression, groups: Iterable[Expression] = ()) -> Iterator[Slip]:
    """`groups` are sums of terms that are written as one, and so go wrong together."""
    if right == 0:
        return
    factor = tr("A derivative is off by a constant factor.")
    yield from (Slip(Mistake.DERIVATIVE_FACTOR, factor, by - 1, right) for by in FACTORS)
    yield Slip(Mistake.WRONG_DERIVATIVE, tr("A derivative has the wrong sign."), -2, right)
    terms = dict.fromkeys([*islice(sympy.Add.make_args(right), MOST_TERMS), *groups])
    for term in (term for term in terms if term not in (0, right)):
        yield Slip(Mistake.DERIVATIVE_TERM_LOST, Mistake.DERIVATIVE_TERM_LOST.explanation, -1, term)
        yield Slip(Mistake.WRONG_DERIVATIVE, tr("A term of a derivative has the wrong sign."), -2, term)
        factor = tr("A term of a derivative is off by a constant factor.")
        yield from (Slip(Mistake.DERIVATIVE_FACTOR, factor, by - 1, term) for by in FACTORS)


def _miscopied(right: Expression, symbols: tuple[Expression, ...]) -> Iterator[Slip]:
    """A power whose exponent is not lowered, or one variable written for another."""
    kept, confused = tr("The exponent of a power is not lowered."), tr("A term has the wrong variable.")
    for term in islice(sympy.Add.make_args(right), MOST_TERMS):
        if term.is_number and len(symbols) == 1:
            yield Slip(Mistake.WRONG_DERIVATIVE, kept, 1, term * symbols[0] - term)
        for factor in (factor for factor in sympy.Mul.make_args(term) if factor.free_symbols):
            if factor.is_polynomial():
                yield Slip(Mistake.WRONG_DERIVATIVE, kept, 1, term * factor.as_base_exp()[0] - term)
        for old, new in permutations(symbols[:MOST_CONFUSED], 2):
            # A term that vanishes or is merely scaled is one of the narrower mistakes.
            if not ((other := term.xreplace({old: new})) / term).is_number:
                yield Slip(Mistake.WRONG_DERIVATIVE, confused, 1, other - term)


def _slope_slips(f: Formula, name: str) -> Iterator[Slip]:
    x = f.symbols[f.variables.index(name)]
    terms = {term: term.diff(x) for term in islice(sympy.Add.make_args(f.expression), MOST_TERMS)}
    yield from _slips(f.derivative(name).expression, terms.values())
    yield from _miscopied(f.derivative(name).expression, f.symbols)
    detail = tr("The derivative of an inner function is left out of the chain rule.")
    for term, slope in terms.items():
        outer = term.as_independent(x, as_Add=False)[1]
        inner = outer.args[0].diff(x) if outer.is_Pow or outer.is_Function else sympy.S.Zero
        if inner not in (0, 1) and not any(e.has(x) for e in outer.args[1:]):
            is_factor = inner.is_number and inner != -1
            mistake = Mistake.DERIVATIVE_FACTOR if is_factor else Mistake.WRONG_DERIVATIVE
            yield Slip(mistake, detail, 1, slope / inner - slope)


@lru_cache(maxsize=64)
def _misderived(f: Formula, order: int) -> tuple[Swap, ...]:
    names = f.variables

    def slipped(right: Formula, slip: Slip, *, keeps_slopes: bool = False) -> Formula:
        part = right if slip.part == right.expression else _part(slip.part, names)
        return _Plus(right, float(slip.weight), part, keeps_slopes=keeps_slopes)

    def with_slope(name: str, slip: Slip, keeps_curvature: bool) -> Formula:
        return Misderived(f, {name: slipped(f.derivative(name), slip, keeps_slopes=keeps_curvature)})

    def with_curvature(a: str, b: str, slip: Slip) -> Formula:
        wrong = slipped(f.derivative(a).derivative(b), slip)
        return Misderived(f, {n: Misderived(f.derivative(n), {m: wrong}) for n, m in ((a, b), (b, a))})

    whole = tr("The gradient is off by a constant factor.")
    firsts = [(name, slip) for name in names for slip in _slope_slips(f, name)]
    found: list[tuple[Mistake, Text, Callable[[], Formula]]] = []
    # The second derivative may have been taken from the wrong first one, or be right.
    for keeps in (False, True)[:order]:
        factors = FACTORS if len(names) > 1 else ()
        found += [(Mistake.DERIVATIVE_FACTOR, whole, partial(scaled, f, float(by), keeps)) for by in factors]
        found += [(s.mistake, s.detail, partial(with_slope, name, s, keeps)) for name, s in firsts]
    for at, a in enumerate(names if order > 1 else ()):
        for b in names[at:]:
            right = f.derivative(a).derivative(b).expression
            lost = [Slip(Mistake.DERIVATIVE_TERM_LOST, tr("The mixed derivative is left out."), -1, right)]
            slips = [*_slips(right), *_miscopied(right, f.symbols), *lost * (a != b and right != 0)]
            found += [(s.mistake, s.detail, partial(with_curvature, a, b, s)) for s in slips]
    return tuple(Swap(mistake, problem=_with(build), detail=detail) for mistake, detail, build in found)


@lru_cache(maxsize=1024)
def _part(expression: Expression, variables: tuple[str, ...]) -> Formula:
    return Formula.of(expression, variables, "")


def _with(build: Callable[[], Formula]) -> Callable[[Problem], Problem]:
    built = lru_cache(maxsize=1)(build)
    return lambda problem: (
        replace(problem, f=built()) if problem.is_constrained else changed(problem, f=built())
    )


def _in_degrees(f: Formula, depth: int) -> Formula:
    read = f.expression.replace(
        lambda part: isinstance(part, _TRIGONOMETRIC), lambda part: part.func(part.args[0] * sympy.pi / 180)
    )
    slopes = {name: _in_degrees(f.derivative(name), depth - 1) for name in f.variables if depth}
    return Misderived(Formula.of(read, f.variables, f.text), slopes)
