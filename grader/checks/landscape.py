"""Where a function of one variable really has its extrema."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from reference.driver import drive
from reference.formula import Formula
from reference.problem import Problem
from reference.trace import Limits
from reference.univariate.base import Objective
from reference.univariate.dichotomy import Dichotomy

GRID = 2_000
HALVINGS = 55


@dataclass(frozen=True)
class Extremum:
    x: float
    is_maximum: bool

    @property
    def kind(self) -> str:
        return "maximum" if self.is_maximum else "minimum"


def grid(a: float, b: float, cells: int) -> list[float]:
    return [a + (b - a) * i / cells for i in range(cells + 1)]


@lru_cache(maxsize=512)
def extrema(f: Formula, interval: tuple[float, float]) -> tuple[Extremum, ...]:
    """Each change of sign of f′ inside the interval, from left to right."""
    slope = f.derivative()
    signs = [(x, value > 0) for x in grid(*interval, GRID) if abs(value := slope(x)) > 0]
    found = []
    for (a, rising), (b, rising_after) in pairwise(signs):
        if rising != rising_after:
            problem = Problem(f, (a, b), maximize=rising)
            halving = Dichotomy(probes="slope", answer="midpoint")
            found.append(Extremum(drive(halving, problem, Limits(HALVINGS), Objective(problem)).x, rising))
    return tuple(found)


def polynomial_range(f: Formula) -> tuple[float, float] | None:
    """An interval that holds every extremum (Fujiwara's bound), if f is a polynomial."""
    slope = f.derivative().expression
    if not slope.free_symbols or not slope.is_polynomial():
        return None
    leading, *rest = (abs(float(c)) for c in slope.as_poly(*slope.free_symbols).all_coeffs())
    bound = 1 + 2 * max((c / leading) ** (1 / power) for power, c in enumerate(rest, 1))
    return -bound, bound
