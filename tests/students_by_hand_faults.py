"""The switches that make a student who works by hand go wrong."""

import random
from collections import Counter
from fractions import Fraction

import sympy


class Stuck(Exception):
    """The fault has no place in this problem, or leads to nothing that a student would hand in."""


def need(condition):
    if not condition:
        raise Stuck


class Faults:
    """`seeds` maps the name of each fault to the seed of its details."""

    def __init__(self, seeds=None):
        self.seeds, self.chances = seeds or {}, Counter()

    def __contains__(self, name):
        return name in self.seeds

    def __bool__(self):
        return bool(self.seeds)

    def pick(self, name, options, detail=""):
        """The same choice whenever it is asked for."""
        options = list(options)
        need(options)
        return random.Random(f"{self.seeds[name]} {detail}").choice(options)

    def strikes(self, name, among=2):
        """True once, at one of the fault's first `among` chances."""
        self.chances[name] += 1
        return name in self and self.chances[name] == self.pick(name, range(1, among + 1), "when")

    def slipped(self, name, value, among=2, sizes=("0.1", "0.2", "0.3", "0.5", "1")):
        if not self.strikes(name, among):
            return value
        return value + Fraction(self.pick(name, sizes)) * self.pick(name, (1, -1), "sign")

    def misread(self, formulas, variables):
        """A wrong derivative of one of the formulas, keyed by the formula and the variable."""
        for name in ("derivative-factor", "derivative-term-lost", "derivative-sign"):
            if name in self:
                formula, x = self.pick(name, formulas, "of"), self.pick(name, variables, "by")
                slope = formula.diff(x)
                terms = sympy.expand(slope).as_ordered_terms()
                term = self.pick(name, terms)
                if name == "derivative-factor":
                    # The exponent does not come down, or one comes down that was never there.
                    power = sympy.degree(term, x) + 1 if term != 0 else 1
                    factor = sympy.Rational(1, power) if power > 1 else 2
                else:
                    need(len(terms) > 1)
                    factor = -1 if name == "derivative-sign" else 0
                return {(formula, x): sympy.expand(slope + (factor - 1) * term)}
        return {}

    def miscopied(self, f, limits):
        """The problem with one wrong number: a right side, or without constraints a coefficient."""
        if "miscopied" not in self:
            return f, limits
        change = self.pick("miscopied", (-2, -1, 1, 2), "by")
        if limits:
            wrong = self.pick("miscopied", range(len(limits)))
            # With a parameter on the right side, its sign would no longer be known.
            need(all(symbol.name != "a" for symbol in limits[wrong].free_symbols))
            return f, [g + change * (i == wrong) for i, g in enumerate(limits)]
        terms = [term.as_coeff_Mul() for term in sympy.expand_mul(f).as_ordered_terms()]
        size, term = self.pick("miscopied", [(size, term) for size, term in terms if term != 1])
        need(size * (size + change) > 0)
        return f + change * term, limits
