"""The shared solvers, set up with a student's choices and at most one fault."""

import copy
from dataclasses import replace
from functools import cache

import numpy as np

from tests import students_search as search
from tests.fairness.multivariate.formulas import by_differences, in_degrees, miscopied, misderived
from tests.students_descent import function
from tests.students_penalties import Penalised, Problem, outer

BREAKDOWNS = (ArithmeticError, ValueError, RuntimeError)  # a singular matrix is a ValueError

SEARCHES = dict(
    zip(
        (
            *("hooke-jeeves", "rosenbrock", "gauss-seidel", "davies-swann-campey"),
            *("powell-1", "powell-2", "zangwill", "nelder-mead"),
        ),
        search.METHODS.values(),
        strict=True,
    )
)
POWELLS = ("powell-1", "powell-2", "zangwill")
SWEEPS = ("gauss-seidel", "davies-swann-campey", *POWELLS)
SEARCHES_OPEN_TO = {
    "no-exploration-after-jump": ("hooke-jeeves",),
    "backward-probe-doubled": ("hooke-jeeves",),
    "probe-not-undone": ("hooke-jeeves",),
    "wrong-centroid": ("nelder-mead",),
    "expansion-from-value": ("nelder-mead",),
    "never-rotates": ("rosenbrock", "davies-swann-campey"),
    "directions-not-orthonormal": ("rosenbrock", "davies-swann-campey"),
    "direction-from-one-coordinate": POWELLS,
    "step-confined": SWEEPS,
    "rounded-too-early": SWEEPS,
}
# Left out are the swaps that are a variation of the method, or a narrower mistake.
SEARCHES_MISTAKEN = {
    "hooke-jeeves": ("rosenbrock", "gauss-seidel", "nelder-mead"),
    "rosenbrock": ("hooke-jeeves", "nelder-mead"),
    "gauss-seidel": ("hooke-jeeves", "davies-swann-campey", "powell-1"),
    "davies-swann-campey": ("rosenbrock", "powell-1"),
    "powell-1": ("gauss-seidel", "davies-swann-campey"),
    "powell-2": ("gauss-seidel", "davies-swann-campey"),
    "zangwill": ("gauss-seidel", "powell-2"),
    "nelder-mead": ("hooke-jeeves", "rosenbrock"),
}


class NoRoom(Exception):
    """The fault cannot be committed in this piece of work."""


def as_coded(text, size, fault, in_hessian=False):
    """The function and derivatives that the student's program computes."""
    if fault.form == "wrong coefficient in f":
        return function(miscopied(text, fault.rng()), size)
    if fault.id == "degrees-for-radians":
        return in_degrees(text, size)
    f = function(text, size)
    if fault.id == "difference-not-divided":
        return by_differences(f, fault.rng().choice((1e-2, 1e-3, 1e-4)), is_divided=False)
    if "derivative" in (fault.id or "") and (f := misderived(f, fault, in_hessian)) is None:
        raise NoRoom
    return f


def with_fault(style, fault, limits):
    """For a descent's or a search's style. `limits` are the ends that a confined step may have."""
    if fault.id == "step-confined":
        return replace(style, longest=fault.rng().choice(limits))
    if fault.id == "rounded-too-early":
        return replace(style, carried=fault.rng().choice((1, 2, 2, 3)))
    return replace(style, fault=fault.form)


@cache
def parsed_search(text):
    return search.Problem({"f": text, "start": (0, 0)}, None)


def search_problem(text, start, style, fault):
    if fault.form == "wrong coefficient in f":
        text = miscopied(text, fault.rng())
    problem = copy.copy(parsed_search(text))
    problem.start, problem.style = np.array(start, float), with_fault(style, fault, (0.25, 0.5, 1))
    return problem


class Region(Problem):
    """A constrained problem from its formulas."""

    def __init__(self, text, constraints, fault):
        self.f, rng = as_coded(text, 2, fault), fault.rng()
        constraints = list(constraints)
        if fault.form == "a constraint left out":
            if len(constraints) == 1:
                raise NoRoom
            constraints.pop(rng.randrange(len(constraints)))
        self.equations = np.array([" = " in c for c in constraints])
        sides = [c.split(">=")[::-1] if ">=" in c else c.replace("<=", "=").split("=") for c in constraints]
        if fault.id == "inequality-reversed":
            if self.equations.all():
                raise NoRoom
            rng.choice([s for s, equal in zip(sides, self.equations, strict=True) if not equal]).reverse()
        self.constraints = [function(f"({low}) - ({high})", 2) for low, high in sides]


def stages(region, start, method, schedule, style, fault):
    """For each stage: x, f, the penalised value and ρ."""
    (rho, factor), barrier = (
        schedule,
        {"log-barrier": "logarithmic", "inverse-barrier": "inverse"}.get(method),
    )
    is_exterior = method == "exterior-penalty"
    style = replace(style, moves_shifts=not is_exterior and fault.id != "shift-not-updated")
    if fault.id == "barrier-sign" or "derivative" in (fault.id or ""):
        # There may be no minimum for Newton's method to find, and the student does not notice.
        style = replace(style, trusting=True, inner_cap=15)
    scale = 2 if is_exterior else 1  # the exterior penalty has no factor ½
    fk = Penalised(region, scale * rho, 0 if is_exterior else style.eta, barrier or "", fault.form)
    factor = 1 / factor if fault.id == "penalty-softens" else factor
    for (*x, value, penalised), _ in outer(fk, np.array(start, float), factor, style):
        yield np.array(x), value, penalised, fk.rho / scale
