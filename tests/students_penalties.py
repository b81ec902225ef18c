"""Task 3.3 as a student would solve it, with NumPy and SciPy and nothing of Optigrade's code."""

import warnings
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.linalg import LinAlgError, norm
from scipy.optimize import NonlinearConstraint, minimize

from tests.students import TOLERANCES
from tests.students_descent import first_rows, function, given, table

# The term of one constraint, with its first and second derivative by g.
BARRIERS = {
    "logarithmic": lambda g: (-np.log(-g), -1 / g, 1 / g**2),
    "inverse": lambda g: (-1 / g, 1 / g**2, -2 / g**3),
}


class Problem:
    equations = False  # or a flag for each constraint

    def __init__(self, variant):
        problem = given("3.3", variant)
        self.f, self.start, self.inside = function(problem["f"], 2), problem["start"], problem["inside"]
        sides = [c.split("<=") if "<=" in c else c.split(">=")[::-1] for c in problem["constraints"]]
        self.constraints = [function(f"({low}) - ({high})", 2) for low, high in sides]

    def g(self, x):
        return np.array([c.value(x) for c in self.constraints])

    def normals(self, x):
        return np.array([c.gradient(x) for c in self.constraints])

    def curvature(self, x, weights):
        return sum(w * c.hessian(x) for w, c in zip(weights, self.constraints, strict=True))


@dataclass
class Penalised:
    problem: Problem
    rho: float
    eta: object = None
    barrier: str = ""
    fault: str = ""

    def terms(self, x):
        g = self.problem.g(x)
        if self.barrier:
            sign = -1 if self.fault == "barrier subtracted" else 1
            return sign * self.rho * np.array(BARRIERS[self.barrier](g))
        counts = (g + self.eta > 0) | self.problem.equations | (self.fault == "no cut-off at zero")
        excess = (g + self.eta) * counts
        return self.rho * np.array([excess**2 / 2, excess, counts])

    def value(self, x):
        if self.barrier and not self.problem.g(x).max() < 0:
            return np.inf
        return self.problem.f.value(x) + self.terms(x)[0].sum()

    def gradient(self, x):
        return self.problem.f.gradient(x) + self.terms(x)[1] @ self.problem.normals(x)

    def hessian(self, x):
        (_, first, second), normals = self.terms(x), self.problem.normals(x)
        return self.problem.f.hessian(x) + self.problem.curvature(x, first) + normals.T * second @ normals


def mirrored_eigenvalues(h, g):
    values, vectors = np.linalg.eigh(h)
    return -vectors @ (vectors.T @ g / np.maximum(abs(values), 1e-8))


def shifted_diagonal(h, g):
    least = np.linalg.eigvalsh(h)[0]
    return -np.linalg.solve(h + (0 if least > 1e-10 else 1e-3 - 2 * least) * np.eye(2), g)


def gradient_if_indefinite(h, g):
    return -np.linalg.solve(h, g) if np.linalg.eigvalsh(h)[0] > 1e-10 else -g


def unmodified(h, g):
    return -np.linalg.solve(h, g)


def halving(fk, x, d):
    level, slope = fk.value(x), fk.gradient(x) @ d
    t = -np.sign(slope)  # an unmodified Hessian may point uphill
    for _ in range(60):
        if fk.value(x + t * d) <= level + 1e-4 * t * slope:
            return t
        t /= 2
    return 0


def goldstein(fk, x, d):
    t, level, slope = 0, fk.value(x), fk.gradient(x) @ d
    for _ in range(10):
        t -= fk.gradient(x + t * d) @ d / (d @ fk.hessian(x + t * d) @ d)
        value = fk.value(x + t * d)
        if t and level + 0.8 * t * slope <= value <= level + 0.2 * t * slope:
            return t
        if not np.isfinite(value):
            break
    return halving(fk, x, d)


def newton(fk, x, style):
    """The minimiser of fK, or None if the search breaks down or does not finish."""
    for _ in range(style.inner_cap):
        g = fk.gradient(x)
        if norm(g) <= style.inner_tolerance:
            return x
        try:
            d = style.direction(fk.hessian(x), g)
        except LinAlgError:
            return None
        x, level = x + style.search(fk, x, d) * d, fk.value(x)
        if not fk.value(x) < level:
            # Near a steep wall rounding keeps the gradient above the tolerance even at the minimiser.
            return x if abs(g @ d) <= 1e-10 * (1 + abs(level)) or style.trusting else None
    return x if style.trusting else None


def outer(fk, x, factor, style):
    while (new := newton(fk, x, style)) is not None:
        yield [*new, fk.problem.f.value(new), fk.value(new)], norm(new - x)
        x, fk.rho = new, fk.rho * factor
        if not fk.barrier and style.moves_shifts:
            eta = fk.eta + fk.problem.g(x)
            eta = np.where(fk.problem.equations, eta, np.maximum(0, eta))
            fk.eta = eta / (factor if style.carries_multipliers else 1)


def penalty_table(problem, start, style, barrier=""):
    rho, factor = style.interior if barrier else style.shifted
    etas = [style.eta] * (len(problem.constraints) if style.lists_eta else 1)
    run = outer(Penalised(problem, rho, np.array(etas), barrier), np.array(start, float), factor, style)
    found = first_rows(run, style.cap)
    schedule = [["rho", rho], ["Factor", factor]]
    settings = [["Barrier", barrier], *schedule] if barrier else [*schedule, ["eta", *etas]]
    method = "Interior penalty" if barrier else "Shifted penalty"
    last = next((hit[1][:2] for hit in reversed(found) if hit), None)
    verdict = "-" if last is None else "yes" if problem.g(last).max() <= style.slack else "no"
    rows = table(method, ["x1", "x2", "f(x)", "fK(x)"], found, style.digits)
    return [["Start", *start], *(settings if style.declares else []), *rows, ["Feasible", verdict], []]


def interior_point(problem, x):
    f, points = problem.f, [x]

    def record(x, state):
        moved = norm(x - points[-1])
        if moved:  # SciPy also reports the start and rejected steps
            points.append(x.copy())
        return 0 < moved <= TOLERANCES[-1]

    region = NonlinearConstraint(problem.g, -np.inf, 0, problem.normals, problem.curvature)
    settings = {"constraints": region, "callback": record, "options": {"gtol": 0, "maxiter": 200}}
    minimize(f.value, x, method="trust-constr", jac=f.gradient, hess=f.hessian, **settings)
    return points


def sqp(problem, x):
    points = []

    # SLSQP's callback sees trial points, whereas the gradient is asked for at the iterates only.
    def gradient(x):
        points.append(x.copy())
        return problem.f.gradient(x)

    region = NonlinearConstraint(problem.g, -np.inf, 0, problem.normals)
    run = minimize(problem.f.value, x, method="SLSQP", jac=gradient, constraints=region, tol=1e-12)
    return [*points, run.x] if run.success else points


def fmincon_table(problem, start, style, name, solver):
    with warnings.catch_warnings(action="ignore"):
        points = solver(problem, np.array(start, float))
    run = (([*x, problem.f.value(x)], norm(x - before)) for before, x in pairwise(points))
    return [["Start", *start], *table(name, ["x1", "x2", "f(x)"], first_rows(run, None), style.digits), []]


@dataclass(frozen=True)
class Style:
    barrier: str = "logarithmic"
    interior: tuple = (1, 0.5)  # the first rho and its factor
    shifted: tuple = (100, 1)
    eta: float = 0
    lists_eta: bool = False  # once per constraint
    carries_multipliers: bool = False  # keeps rho * eta, not eta, when rho grows
    direction: object = mirrored_eigenvalues
    search: object = halving
    inner_tolerance: float = 1e-8
    inner_cap: int = 200
    cap: int = 100
    slack: float = 1e-6  # the violation still called feasible
    seed: int = 0  # of the interior start; 0 takes that of the model answer
    fmincon_from_inside: bool = False
    digits: str = ".6f"
    declares: bool = True
    moves_shifts: bool = True  # without it the shifted penalty is the exterior one
    trusting: bool = False  # goes on from wherever Newton's method ended


# fmt: off
STYLES = {
    "logarithmic": Style(),
    "inverse": Style(
        "inverse", (1, 0.1), (1000, 1), direction=shifted_diagonal, inner_tolerance=1e-6, seed=1,
        digits=".4f", slack=1e-4),
    "growing rho, shifts carried": Style(
        interior=(10, 0.2), shifted=(10, 2), search=goldstein, inner_tolerance=1e-7, cap=50, seed=2,
        fmincon_from_inside=True, digits=".5g"),
    "growing rho, multipliers carried": Style(
        "inverse", (100, 0.25), (1, 5), carries_multipliers=True, lists_eta=True, direction=shifted_diagonal,
        inner_tolerance=1e-10, slack=0, seed=3, digits=".17g"),
    "first eta above zero": Style(
        interior=(1000, 0.1), shifted=(50, 1), eta=0.5, lists_eta=True, direction=gradient_if_indefinite,
        inner_tolerance=1e-5, seed=4, fmincon_from_inside=True),
    "unmodified Newton": Style(
        interior=(5, 0.5), shifted=(10, 1), eta=1, direction=unmodified, search=goldstein,
        inner_tolerance=1e-6, inner_cap=50, cap=60, slack=0, seed=5, digits=".17g"),
    "logarithmic undeclared": Style(
        interior=(2, 0.3), shifted=(200, 1), direction=shifted_diagonal, search=goldstein, seed=6,
        digits=".5g", declares=False),
    "inverse undeclared": Style(
        "inverse", (0.5, 0.5), (20, 3), eta=0.1, carries_multipliers=True, inner_tolerance=1e-4, cap=40,
        slack=1e-5, seed=7, digits=".4f", declares=False),
}
# fmt: on


def interior_start(problem, seed):
    rng, point = np.random.default_rng(seed), np.array(problem.inside, float)
    while seed and problem.g(point := np.round(problem.inside + rng.uniform(-1, 1, 2), 2)).max() > -0.01:
        pass
    return point.tolist()


@np.errstate(all="ignore")
def sheet(variant, style):
    problem = Problem(variant)
    inside = interior_start(problem, style.seed)
    rows = [["Assignment", "bialystok/3.3"], ["Variant", variant], []]
    rows += penalty_table(problem, inside, style, style.barrier)
    rows += penalty_table(problem, inside, style)
    rows += penalty_table(problem, problem.start, style)
    start = inside if style.fmincon_from_inside else problem.start
    rows += fmincon_table(problem, start, style, "fmincon interior-point", interior_point)
    rows += fmincon_table(problem, start, style, "fmincon SQP", sqp)
    return rows
