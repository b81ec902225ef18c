"""Task 2.4 as a student would solve it, with NumPy and SciPy and nothing of Optigrade's code."""

import tomllib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import count, islice

import numpy as np
import sympy
from numpy.linalg import LinAlgError, norm
from scipy.optimize import minimize, minimize_scalar

from tests.students import ASSIGNMENTS, TOLERANCES, expand, first_within

STEEPEST, CONJUGATE, NEWTON = "Steepest descent", "Conjugate gradients", "Newton"
FR, PR, DFP, BFGS = "Fletcher-Reeves", "Polak-Ribiere", "DFP", "BFGS"


def given(task, variant):
    return tomllib.loads((ASSIGNMENTS / f"{task}.toml").read_text(encoding="utf-8"))["variants"][variant - 1]


def factored(formula):
    return sympy.factor_terms(formula) if formula.has(sympy.Float) else sympy.factor(formula)


class Function:
    def __init__(self, text, size, form=sympy.sympify):
        f, xs = sympy.sympify(text), sympy.symbols(f"x1:{size + 1}")
        # powsimp undoes the split into exp(a) * exp(-b), which overflows.
        self.gradient_formulas = [sympy.powsimp(form(f.diff(x))) for x in xs]
        self.hessian_formulas = [[sympy.powsimp(form(f.diff(x, y))) for y in xs] for x in xs]
        self.value, gradient, hessian = (
            sympy.lambdify([xs], formulas, "numpy", cse=True)
            for formulas in (f, self.gradient_formulas, self.hessian_formulas)
        )
        self.gradient = lambda x: np.array(gradient(x), float)
        self.hessian = lambda x: np.array(hessian(x), float)


function = cache(Function)


def along(f, x, d):
    return lambda t: f.value(x + t * d)


def newton_trials(f, x, d, style):
    left, right = expand(along(f, x, d), 0, style.stride)
    t = {"left": left, "right": right, "middle": (left + right) / 2, "zero": 0}[style.end]
    for _ in range(style.line_cap):
        t = t - f.gradient(x + t * d) @ d / (d @ f.hessian(x + t * d) @ d)
        yield t


def newton_search(f, x, d, style):
    for t in newton_trials(f, x, d, style):
        if not abs(f.gradient(x + t * d) @ d) > style.tolerance:
            break
    return t


def goldstein(f, x, d, style):
    (m1, m2), level, slope = style.m, f.value(x), f.gradient(x) @ d
    for t in newton_trials(f, x, d, style):
        if level + m2 * t * slope <= f.value(x + t * d) <= level + m1 * t * slope:
            return t
    return style.fallback(f, x, d, style) if style.fallback else t


def golden(f, x, d, style):
    phi, share = along(f, x, d), (5**0.5 - 1) / 2
    a, b = expand(phi, 0, style.stride)
    for _ in range(style.line_cap):
        if b - a <= style.tolerance:
            break
        left, right = b - share * (b - a), a + share * (b - a)
        a, b = (a, right) if phi(left) <= phi(right) else (left, b)
    return (a + b) / 2


def brent(f, x, d, style):
    return minimize_scalar(along(f, x, d), bracket=(0, 1e-3 / norm(d))).x


def armijo(f, x, d, style):
    t, level, slope = style.stride, f.value(x), f.gradient(x) @ d
    for _ in range(style.line_cap):
        if f.value(x + t * d) <= level + 1e-4 * t * slope:
            break
        t /= 2
    return t


def model_step(f, x, d, style):
    return -(f.gradient(x) @ d) / (d @ f.hessian(x) @ d)


def updated(matrix, s, y, method, fault):
    """The next estimate of the inverse Hessian, after the step s changed the gradient by y."""
    if fault == "step and change of gradient swapped":
        s, y = y, s
    product = np.dot if fault == "inner product in the update" else np.outer
    sign = -1 if fault == "wrong sign in the update" else 1
    bent, sy = matrix @ y, s @ y
    if method == DFP:
        return matrix + product(s, s) / sy - sign * product(bent, bent) / (y @ bent)
    crossed = product(s, bent) + product(bent, s)
    return matrix + (1 + y @ bent / sy) * product(s, s) / sy - sign * crossed / sy


def weight(f, x, d, g, old, method, fault):
    """Of the old direction in the new one."""
    if method == CONJUGATE:
        bent = f.hessian(x) @ d
        return g @ bent / (d @ bent)
    if fault == "ratio of plain norms":
        return norm(g) / norm(old)
    return {FR: g @ g, PR: (g - old) @ g}.get(method, 0) / (old @ old)


def strides(f, x, method, style):
    """Each new point, its gradient and the step that led there."""
    g, matrix, fault = f.gradient(x), np.eye(len(x)), style.fault
    d = -g
    search = model_step if method == CONJUGATE else style.search
    for k in count(1):
        if method == NEWTON:
            h = f.hessian(x)
            d = -h @ g if fault == "Hessian times gradient" else -np.linalg.solve(h, g)
        t = 1 if method == NEWTON and style.full_steps else search(f, x, d, style)
        t = min(t, style.longest)
        x, before = style.written(x - t * d if fault == "step added" else x + t * d), x
        g, old = f.gradient(x), g
        yield x, g, t
        if style.carried is not None:
            x = x.round(style.carried)
            g = f.gradient(x)
        if style.restart and k % style.restart == 0:
            d, matrix = -g, np.eye(len(x))
        elif method in (DFP, BFGS):
            matrix = updated(matrix, x - before, g - old, method, fault)
            d = -g if fault == "matrix unused" else -matrix @ g
        else:
            d = -g + weight(f, x, d, g, old, method, fault) * d


def descend(f, x, method, style):
    return ((point, norm(g)) for point, g, _ in strides(f, x, method, style))


def first_rows(run, cap):
    """`first_within` for a run of (point, estimate), which may break down or never end."""
    points, errors = [], []
    with suppress(LinAlgError):
        for point, error in islice(run, cap):
            points.append(point)
            errors.append(error)
            if not TOLERANCES[-1] < error < np.inf:
                break
    return first_within(points, errors)


def simplices(f, x):
    # SciPy shows the simplex only when it stops, so it is run one iteration at a time.
    options = {"maxiter": 1, "xatol": 0, "fatol": 0}
    while True:
        simplex = minimize(f.value, x, method="Nelder-Mead", options=options).final_simplex[0]
        yield simplex
        options |= {"maxiter": 2, "initial_simplex": simplex}


def fminsearch(f, x, style):
    if style.estimate == "simplex size":
        return first_rows(((s[0], norm(s - s[0], axis=1).max()) for s in simplices(f, x)), style.cap)
    if style.estimate == "gradient norm":
        return first_rows(((s[0], norm(f.gradient(s[0]))) for s in simplices(f, x)), style.cap)
    settings = [{"xatol": eps, "fatol": eps, "maxiter": style.cap} for eps in TOLERANCES]
    runs = [minimize(f.value, x, method="Nelder-Mead", options=options) for options in settings]
    return [(run.nit, run.x) if run.success else None for run in runs]


def fminunc(f, x, style):
    points, jac = [], f.gradient if style.gives_gradient else "3-point"
    options = {"gtol": 1e-10, "maxiter": style.cap}
    minimize(f.value, x, method="BFGS", jac=jac, callback=lambda p: points.append(p.copy()), options=options)
    return first_within(points, [norm(f.gradient(p), np.inf) for p in points])


@dataclass(frozen=True)
class Style:
    methods: tuple = (FR, PR, NEWTON)
    search: object = goldstein
    stride: float = 0.1
    tolerance: float = 1e-8
    m: tuple = (0.25, 0.75)
    end: str = "left"
    line_cap: int = 50
    fallback: object = None  # if Goldstein's test is never met; None keeps the last trial
    full_steps: bool = False  # in Newton's method only
    estimate: str = "simplex size"  # of fminsearch
    gives_gradient: bool = True  # to fminunc
    second: tuple = (1, 0.5)  # the second start is the first one times this, plus that
    cap: int = 500
    digits: str = ".6f"
    form: object = sympy.sympify
    elementwise: bool = False
    declares: bool = True
    restart: int = 0  # after so many steps; 0 is never
    by_hand: int | None = None  # the decimals of a point that is written down and then used
    fault: str = ""
    longest: float = np.inf  # a fault: the end of the interval to which the step is confined
    carried: int | None = None  # a fault: the decimals of x that the next step starts from

    def written(self, x):
        return x if self.by_hand is None else x.round(self.by_hand)


# fmt: off
STYLES = {
    "goldstein": Style(cap=300),
    "goldstein with a fallback": Style(
        (STEEPEST, CONJUGATE, PR), m=(0.1, 0.9), stride=0.01, end="middle", line_cap=10, fallback=armijo,
        estimate="TolX and TolFun", second=(0.5, -0.3), digits=".4f", form=sympy.expand),
    "goldstein undeclared": Style(
        (CONJUGATE, FR, NEWTON), m=(0.4, 0.6), stride=0.5, end="right", line_cap=20, fallback=golden,
        estimate="gradient norm", second=(-1, 0.2), cap=200, digits=".5g", declares=False),
    "as in the book's tables": Style(
        (CONJUGATE, PR, NEWTON), newton_search, line_cap=100, second=(0, 2), cap=1000, digits=".17g",
        form=factored),
    "golden section": Style(
        (STEEPEST, FR, NEWTON), golden, stride=0.05, tolerance=1e-6, line_cap=100, estimate="gradient norm",
        second=(1, -0.4), cap=200, digits=".5g", elementwise=True),
    "minimize_scalar": Style(
        (STEEPEST, FR, PR), brent, estimate="TolX and TolFun", gives_gradient=False, second=(0.8, 0.3),
        cap=400, digits=".17g", form=sympy.expand),
    "backtracking": Style(
        (STEEPEST, CONJUGATE, NEWTON), armijo, stride=1, second=(1.5, 0.25), cap=1000, digits=".4f",
        form=factored, elementwise=True),
    "full steps undeclared": Style(
        (CONJUGATE, PR, NEWTON), newton_search, tolerance=1e-5, end="zero", line_cap=20, full_steps=True,
        estimate="TolX and TolFun", gives_gradient=False, second=(0, -0.5), cap=100, declares=False),
    "step of the quadratic model": Style((STEEPEST, PR, NEWTON), model_step, second=(1, 1), cap=250),
}
# fmt: on


def declarations(style):
    stride, tolerance = ["Line step", style.stride], ["Line tolerance", style.tolerance]
    name, *settings = {
        goldstein: ("Goldstein", stride, ["m1, m2", *style.m], ["Line start", style.end]),
        newton_search: ("Newton", stride, tolerance, ["Line start", style.end]),
        golden: ("golden section", stride, tolerance),
        armijo: ("backtracking", stride),
        brent: ("exact",),
        model_step: ("other",),
    }[style.search]
    return [["Line search", name], *settings, ["Estimate of fminsearch", style.estimate], []]


def formulas(label, matrix, style):
    times, over, power = (".*", "./", ".^") if style.elementwise else ("*", "/", "^")
    signs = str.maketrans({"*": times, "/": over, "^": power})
    texts = [[str(formula).replace("**", "^").translate(signs) for formula in row] for row in matrix]
    return [["" if index else label, *row] for index, row in enumerate(texts)]


def table(method, columns, found, digits):
    rows = [["eps", method], ["", "iterations", *columns]]
    for eps, hit in zip(TOLERANCES, found, strict=True):
        cells = [hit[0], *(float(format(v, digits)) for v in hit[1])] if hit else ["-"] * (len(columns) + 1)
        rows.append([eps, *cells])
    return rows


@np.errstate(all="ignore")
def sheet(variant, style):
    problem = given("2.4", variant)
    first, (scale, shift) = problem["start"], style.second
    f = function(problem["f"], len(first), style.form)
    columns = [*(f"x{i + 1}" for i in range(len(first))), "f(x)"]
    rows = [["Assignment", "bialystok/2.4"], ["Variant", variant], []]
    rows += formulas("Gradient", [[formula] for formula in f.gradient_formulas], style)
    rows += [*formulas("Hessian", f.hessian_formulas, style), []]
    rows += declarations(style) if style.declares else []
    for start in (first, [round(scale * c + shift, 2) for c in first]):
        x = np.array(start, float)
        runs = {"fminsearch": fminsearch(f, x, style), "fminunc": fminunc(f, x, style)}
        runs |= {method: first_rows(descend(f, x, method, style), style.cap) for method in style.methods}
        rows.append(["Start", *start])
        for method, found in runs.items():
            with_values = [hit and (hit[0], [*hit[1], f.value(hit[1])]) for hit in found]
            rows += [*table(method, columns, with_values, style.digits), []]
    return rows
