"""A linear programme, read off a problem's formulas."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy

from reference.constraint import Relation
from reference.formula import Formula
from reference.parser import Expression
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.working import Equation, Equations, equation

Row = tuple[Fraction, ...]
ZERO, ONE = Fraction(0), Fraction(1)
FLIPPED: dict[Relation, Relation] = {"<=": ">=", ">=": "<=", "=": "="}


def dot(first: Iterable[Fraction], second: Iterable[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(first, second, strict=False) if a and b), ZERO)


def scaled(row: Iterable[Fraction], factor: Fraction | int) -> Row:
    return tuple(factor * entry for entry in row)


def unit(index: int, size: int) -> Row:
    return tuple(ONE if j == index else ZERO for j in range(size))


@dataclass(frozen=True)
class Restriction:
    a: Row
    relation: Relation
    b: Fraction

    @property
    def negated(self) -> "Restriction":
        return Restriction(scaled(self.a, -1), FLIPPED[self.relation], -self.b)

    @property
    def as_upper_bounds(self) -> list["Restriction"]:
        """The same points, by `<=` alone."""
        if self.relation == "=":
            return [Restriction(self.a, "<=", self.b), Restriction(self.a, ">=", self.b).negated]
        return [self if self.relation == "<=" else self.negated]

    def holds(self, x: Sequence[Fraction]) -> bool:
        return all(dot(row.a, x) <= row.b for row in self.as_upper_bounds)


@dataclass(frozen=True)
class Program:
    """The variables whose positions are not in `free` are at least 0."""

    names: tuple[str, ...]
    c: Row
    rows: tuple[Restriction, ...]
    free: frozenset[int] = frozenset()
    maximize: bool = False
    constant: Fraction = ZERO

    @property
    def with_signs(self) -> list[Restriction]:
        """The rows, and x ≥ 0 for the variables that are not free."""
        n = len(self.names)
        return [*self.rows, *(Restriction(unit(j, n), ">=", ZERO) for j in range(n) if j not in self.free)]

    def value(self, x: Sequence[Fraction]) -> Fraction:
        return dot(self.c, x) + self.constant

    def written(self, caption: Phrase) -> Equations:
        signed = [sympy.Symbol(name) for j, name in enumerate(self.names) if j not in self.free]
        lines = [
            linear_equation(self.c, self.names, "→", "max" if self.maximize else "min", self.constant),
            *(linear_equation(row.a, self.names, row.relation, row.b) for row in self.rows),
        ]
        if signed:
            text, latex = ", ".join(map(str, signed)), ", ".join(map(sympy.latex, signed))
            lines.append(Equation(f"{text} >= 0", rf"{latex} \ge 0"))
        return Equations(caption, tuple(lines))


def linear_equation(
    a: Sequence[Fraction],
    names: Sequence[str],
    relation: str,
    right: Fraction | str,
    constant: Fraction = ZERO,
) -> Equation:
    terms = [sympy.S(entry) * sympy.Symbol(name) for entry, name in zip(a, names, strict=False) if entry]
    return equation([*terms, *([sympy.S(constant)] if constant or not terms else [])], relation, right)


def coefficients(f: Formula) -> tuple[Row, Fraction] | None:
    """The gradient and the value at the origin, or None if any of them is irrational."""
    origin, present = [0] * len(f.variables), f.expression.free_symbols
    slopes = (f.derivative(x.name).at(origin) if x in present else 0 for x in f.symbols)
    numbers: list[Expression] = [sympy.S(number) for number in (*slopes, f.at(origin))]
    if not all(number.is_Rational for number in numbers):
        return None
    *gradient, value = (Fraction(int(number.p), int(number.q)) for number in numbers)
    return tuple(gradient), value


def linear_objection(problem: Problem, degree: int = 1) -> Phrase | None:
    if problem.f.degree > degree or not problem.has_linear_constraints:
        if degree == 1:
            return phrase("this method needs a linear objective and linear constraints")
        return phrase("this method needs a quadratic objective and linear constraints")
    curvatures = [problem.f.derivative(name) for name in problem.f.variables if problem.f.degree == 2]
    if any(coefficients(f) is None for f in (problem.f, *curvatures, *(c.g for c in problem.constraints))):
        return phrase("this method works in fractions, so write each coefficient as a decimal or a fraction")
    return None


def rational(f: Formula) -> tuple[Row, Fraction]:
    found = coefficients(f)
    assert found, "the method's objection rules this out"
    return found


def program_of(problem: Problem) -> Program:
    """A constraint x ≥ 0 restricts the sign of x, and is no row."""
    free, rows = set(range(len(problem.f.variables))), []
    for constraint in problem.restrictions:
        a, constant = rational(constraint.g)
        row = Restriction(a, "=" if constraint.is_equality else "<=", -constant)
        present = [j for j, entry in enumerate(a) if entry]
        if row.relation == "<=" and len(present) == 1 and a[present[0]] < 0 and not constant:
            free.discard(present[0])
        else:
            rows.append(row.negated if constraint.relation == ">=" else row)
    c, constant = rational(problem.f)
    return Program(problem.f.variables, c, tuple(rows), frozenset(free), problem.maximize, constant)


def free_variables_note(program: Program) -> Phrase | None:
    if not program.free:
        return None
    names = ", ".join(program.names[j] for j in sorted(program.free))
    return phrase(
        "Not restricted in sign: {names}. Make the problem nonnegative if they should be.", names=names
    )
