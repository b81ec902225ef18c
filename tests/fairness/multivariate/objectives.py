"""The problems of the lone tables."""

from typing import NamedTuple


class Objective(NamedTuple):
    text: str
    start: tuple
    is_convex: bool = True


class Constrained(NamedTuple):
    text: str
    constraints: tuple
    outside: tuple
    inside: tuple = ()  # none where there is an equation


FREE = (
    Objective("2*x1^2 + x1*x2 + 3*x2^2 - 5*x1 + 2*x2", (-2, 3)),
    Objective("x1^2 + 4*x2^2 - 3*x1*x2 - 2*x1 + 1.3*x2", (-3, 2)),
    Objective("3*(x1 - 1.3)^2 + 2*(x2 + 0.7)^2 + 4*x1*x2", (3, 2)),
    Objective("(x1 - 2)^4 + (x1 - 2*x2)^2", (0, 3)),
    Objective("x1^4 + 2*x2^4 + x1^2 + x1*x2 + x2^2 - 3*x1", (2, -2)),
    Objective("exp(x1 + x2) + x1^2 + 2*x2^2 - 3*x1", (2, 1)),
    Objective("exp(x1 - 1) + exp(1 - x2) + (x1 - x2)^2", (3, -1)),
    Objective("x1^2 + 2*x2^2 + sin(x1 + x2) + x1*x2", (3, -2)),
    Objective("2*x1^2 + x2^2 - x1*x2 + cos(x1) - 3*x2", (-2, -2)),
    Objective("(1 - x1)^2 + 100*(x2 - x1^2)^2", (-1.2, 1), False),
    Objective("(1 - x1)^2 + 5*(x2 - x1^2)^2", (-1, 2), False),
    Objective("(x1^2 + x2 - 11)^2 + (x1 + x2^2 - 7)^2", (5, 4), False),
    Objective("2*x1^2 + 3*x2^2 + x3^2 + x1*x2 - 2*x2*x3 - 4*x1 + x3", (3, -2, 2)),
    Objective("(x1 - 1)^4 + (x1 - x2)^2 + 2*(x2 + x3)^2 + x3^2", (3, 1, -2)),
)
CONSTRAINED = (
    Constrained("(x1 - 4)^2 + (x2 - 4)^2", ("x1 + x2 <= 5",), (5, 4), (1, 1)),
    Constrained("(x1 - 2)^2 + (x2 - 1)^2", ("x1 + x2 <= 2", "x2 >= x1^2"), (2, 2), (0, 1)),
    Constrained("x1^2 + 2*x2^2 - x1*x2", ("x1 + 2*x2 >= 4", "x1 >= 0", "x2 <= 5"), (0, 0), (3, 3)),
    Constrained("(x1 - 3)^2 + 2*(x2 - 2)^2", ("x1^2 + x2^2 <= 4", "x2 >= 0"), (3, 3), (0.5, 0.5)),
    Constrained("exp(x1) + x1^2 + (x2 - 3)^2", ("x2 - x1 <= 1", "x1 <= 4"), (-1, 3), (1, 0)),
    Constrained("x1^2 + 3*x2^2", ("x1 + x2 = 2",), (0, 0)),
    Constrained("(x1 - 2)^4 + (x1 - 2*x2)^2", ("x1^2 - x2 = 0",), (2, 1)),
    Constrained("(x1 - 1)^2 + (x2 - 3)^2", ("2*x1 + x2 = 2", "x1 >= -2"), (2, 2)),
)
