"""A shared set of problems, each written twice: as typed, and as Python for SciPy."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy import exp, log
from scipy.optimize import minimize

from reference import Problem


@dataclass(frozen=True)
class Case:
    """`inside` is at least 0 in the region, and `on` is 0."""

    text: str
    f: object
    start: tuple
    constraints: str = ""
    inside: object = None
    on: object = None
    maximize: bool = False

    @property
    def problem(self):
        return Problem(
            self.text, start=self.start, maximize=self.maximize, constraints=self.constraints or ()
        )


CASES = {
    "one variable": Case("(x-3)^2 + 1000", lambda x: (x - 3) ** 2 + 1000, (0,)),
    "tilted bowl": Case(
        "x1^2 + 5x2^2 - 4x1 x2 - 2x2", lambda a, b: a * a + 5 * b * b - 4 * a * b - 2 * b, (1, -1)
    ),
    "first axis idle": Case("x1^2 + x2^2 + x1 x2 - 3x2", lambda a, b: a * a + b * b + a * b - 3 * b, (0, 0)),
    "high and steep": Case(
        "(x-1)^2 + 10(y+2)^2 + 1e4", lambda a, b: (a - 1) ** 2 + 10 * (b + 2) ** 2 + 1e4, (0, 0)
    ),
    "hill": Case(
        "4x + 6y - x^2 - 2y^2 - x y",
        lambda a, b: 4 * a + 6 * b - a * a - 2 * b * b - a * b,
        (5, 5),
        maximize=True,
    ),
    "logarithms": Case(
        "x1 - ln x1 + x2 - 2 ln x2",
        lambda a, b: a - log(max(a, 1e-9)) + b - 2 * log(max(b, 1e-9)) + 1e3 * max(0, -a, -b),
        (3, 0.5),
    ),
    "exponentials": Case(
        "exp(x1) - x1 + exp(x2) - 2x2 + (x3-x1)^2",
        lambda a, b, c: exp(a) - a + exp(b) - 2 * b + (c - a) ** 2,
        (1, 1, 1),
    ),
    "six variables": Case(
        " + ".join(f"{i}(x{i} - {i})^2" for i in range(1, 7)) + " + x1 x2",
        lambda *x: sum(i * (v - i) ** 2 for i, v in enumerate(x, 1)) + x[0] * x[1],
        (0,) * 6,
    ),
    "valley": Case(
        "(1-x1)^2 + 100(x2 - x1^2)^2", lambda a, b: (1 - a) ** 2 + 100 * (b - a * a) ** 2, (-1.2, 1)
    ),
    "box": Case(
        "(x1-3)^2 + (x2+1)^2 + x1 x2 + (x3-1)^2",
        lambda a, b, c: (a - 3) ** 2 + (b + 1) ** 2 + a * b + (c - 1) ** 2,
        (1, 0, 0),
        "0 <= x1 <= 2; x2 >= -1; x3 <= 5",
        lambda a, b, c: [a, 2 - a, b + 1, 5 - c],
    ),
    "start on the central path": Case("x", lambda x: x, (3,), "x >= 2", lambda x: [x - 2]),
    "half-plane": Case(
        "(x1-4)^2 + 2(x2-4)^2",
        lambda a, b: (a - 4) ** 2 + 2 * (b - 4) ** 2,
        (1, 1),
        "x1 + x2 <= 5",
        lambda a, b: [5 - a - b],
    ),
    "start outside": Case(
        "x1^2 + 2x2^2",
        lambda a, b: a * a + 2 * b * b,
        (0, 0),
        "x1 + x2 >= 3; x1, x2 >= 0",
        lambda a, b: [a + b - 3, a, b],
    ),
    "idle constraint": Case(
        "(x1-1)^2 + (x2-2)^2",
        lambda a, b: (a - 1) ** 2 + (b - 2) ** 2,
        (3, 3),
        "x1 + x2 <= 10",
        lambda a, b: [10 - a - b],
    ),
    "rectangle's area": Case(
        "x y",
        lambda a, b: a * b,
        (1, 1),
        "x + 2y <= 4; x, y >= 0",
        lambda a, b: [4 - a - 2 * b, a, b],
        maximize=True,
    ),
    "disc": Case(
        "x1 + 2x2", lambda a, b: a + 2 * b, (0, 0), "x1^2 + x2^2 <= 5", lambda a, b: [5 - a * a - b * b]
    ),
    "corner of curves": Case(
        "(x1-2)^2 + (x2-1)^2",
        lambda a, b: (a - 2) ** 2 + (b - 1) ** 2,
        (2, 2),
        "x1 + x2 <= 2; x2 >= x1^2",
        lambda a, b: [2 - a - b, b - a * a],
    ),
    "plane": Case(
        "x1^2 + x2^2 + 2x3^2",
        lambda a, b, c: a * a + b * b + 2 * c * c,
        (0, 0, 0),
        "x1 + x2 + x3 = 3; x1 >= 1.5",
        lambda a, b, c: [a - 1.5],
        lambda a, b, c: [a + b + c - 3],
    ),
    "start at the optimum": Case(
        "x^2 + y^2 + z^2",
        lambda a, b, c: a * a + b * b + c * c,
        (1, 1, 1),
        "x + y + z = 3",
        on=lambda a, b, c: [a + b + c - 3],
    ),
    "circle": Case(
        "x1 + x2", lambda a, b: a + b, (-1, 0), "x1^2 + x2^2 = 2", on=lambda a, b: [a * a + b * b - 2]
    ),
    "linear": Case(
        "3x1 + 5x2",
        lambda a, b: 3 * a + 5 * b,
        (1, 1),
        "x1 <= 4; 2x2 <= 12; 3x1 + 2x2 <= 18; x1, x2 >= 0",
        lambda a, b: [4 - a, 12 - 2 * b, 18 - 3 * a - 2 * b, a, b],
        maximize=True,
    ),
}


@cache
def scipys_optimum(name):
    case = CASES[name]
    sides = (("ineq", case.inside), ("eq", case.on))
    found = minimize(
        lambda x: -case.f(*x) if case.maximize else case.f(*x),
        np.array(case.start, dtype=float),
        method="SLSQP",
        jac="3-point",
        constraints=[{"type": kind, "fun": lambda x, c=c: np.array(c(*x))} for kind, c in sides if c],
        options={"ftol": 1e-13, "maxiter": 500},
    )
    return found.x
