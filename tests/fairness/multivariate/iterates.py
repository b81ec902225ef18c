"""The run behind a lone table: a student's choices, and the steps that follow from them."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.linalg import norm

from tests import students_descent as descent
from tests import students_penalties as penalties
from tests import students_search as search
from tests.fairness.multivariate.faults import SOUND
from tests.fairness.multivariate.formulas import TRIGONOMETRY, by_differences
from tests.fairness.multivariate.objectives import CONSTRAINED, FREE
from tests.fairness.multivariate.runs import (
    BREAKDOWNS,
    SEARCHES,
    SWEEPS,
    Region,
    as_coded,
    search_problem,
    stages,
    with_fault,
)

LINE_METHODS = {
    "steepest-descent": descent.STEEPEST,
    "conjugate-gradient": descent.CONJUGATE,
    "fletcher-reeves": descent.FR,
    "polak-ribiere": descent.PR,
    "newton": descent.NEWTON,
    "dfp": descent.DFP,
    "bfgs": descent.BFGS,
}
DESCENTS = ("gradient-descent", "step-splitting", "levenberg-marquardt", *LINE_METHODS)
BARRIERS, EXTERIORS = ("log-barrier", "inverse-barrier"), ("exterior-penalty", "shifted-penalty")
PENALTIES = BARRIERS + EXTERIORS
# Each step of these needs only the point before it.
MEMORYLESS = ("gradient-descent", "steepest-descent", "newton", "gauss-seidel")
MOST_STEPS = 24


@dataclass(frozen=True)
class Step:
    x: object
    f: float
    gradient: object = None
    length: float | None = None  # the multiple of the direction, or a search's step or simplex
    penalised: float | None = None
    rho: float | None = None
    rejected: tuple = ()  # the trials before it, as steps


@dataclass(frozen=True)
class Run:
    """Always a minimisation; a maximum is that of the negated text."""

    method: str
    text: str
    start: tuple
    style: object
    constraints: tuple = ()
    numbers: dict = field(default_factory=dict)  # step sizes and factors, under the names of `--set`
    is_numeric: bool = False  # central differences for the gradient


def nearby(point, rng):
    return tuple(round(c + rng.choice((-1, -0.5, -0.2, 0, 0, 0, 0.3, 0.5, 1)), 1) for c in point)


def drawn_search(rng, method, text, start):
    style = search.Style(
        line=rng.choice(("golden", "brent", "slope")),
        failed_jump=rng.choice(("shrink", "explore")),
        rotate=rng.choice(("sweep-fails", "each-tried")),
        steps=rng.choices(("keep", "reset", "forward"), (6, 3, 1))[0],
        simplex=rng.choices(("axes", "regular", "upright"), (12, 7, 1))[0],
        outside=rng.random() < 0.6,
        step=rng.choice((0.5, 0.5, 1, 1, 0.2, 0.25, 0.4, 0.8)),
        shrink=rng.choice((0.5, 0.5, 0.5, 0.25, 0.1)),
    )
    numbers = {
        "hooke-jeeves": {"step-size": style.step, "shrink": style.shrink},
        "rosenbrock": {"step-size": style.step},
        "nelder-mead": {"edge": style.step},
    }
    return Run(method, text, start, style, numbers=numbers.get(method, {}))


def drawn_descent(rng, method, text, start, needs_exact_line):
    searches = (descent.brent, descent.golden, descent.armijo, descent.newton_search)
    line = descent.brent if needs_exact_line else rng.choices(searches, (4, 3, 2, 1))[0]
    style = descent.Style(
        search=line,
        stride=1 if line is descent.armijo else rng.choice((0.1, 0.1, 0.01, 0.05)),
        tolerance=rng.choice((1e-8, 1e-8, 1e-6, 1e-5)),
        end="zero",
        full_steps=not needs_exact_line and rng.random() < 0.7,
        restart=rng.choice((0, 0, 0, 10 if method in ("dfp", "bfgs") else len(start))),
    )
    numbers = {
        "gradient-descent": {"step-size": rng.choice((0.1, 0.1, 0.05, 0.2, 0.15, 0.02, 0.01, 0.001))},
        "step-splitting": {
            "step-size": rng.choice((1, 1, 0.5, 2)),
            "shrink": rng.choice((0.5, 0.5, 0.25, 0.4)),
            "rule": rng.choice(("carry", "reset")),
            "normalise": rng.choice(("yes", "yes", "no")),
        },
        "levenberg-marquardt": {"damping": rng.choice((1, 10, 100, 1e4)), "factor": rng.choice((2, 10))},
    }
    return Run(method, text, start, style, numbers=numbers.get(method, {}), is_numeric=rng.random() < 0.15)


def drawn_penalty(rng, method, ids):
    problems = [p for p in CONSTRAINED if p.inside or method in EXTERIORS]
    problem = rng.choice([p for p in problems if not p.inside or "exact-zero-test" not in ids])
    if method in BARRIERS:
        start, rho, factor = problem.inside, rng.choice((1, 1, 10, 5, 100)), rng.choice((10, 10, 2, 4, 5))
    else:
        start, rho = nearby(problem.outside, rng), rng.choice((1, 1, 0.1, 0.5, 2, 10))
        factor = rng.choice((10, 10, 2, 4, 5, 1.5) if method == "exterior-penalty" else (1, 1, 2, 1.5))
    style = penalties.Style(carries_multipliers=rng.random() < 0.6, inner_cap=40)
    return Run(method, problem.text, start, style, problem.constraints, {"rho": rho, "factor": factor})


def drawn_run(rng, method, ids):
    """A correct student's choices, on a problem that leaves room for the faults with these ids."""
    if method in PENALTIES:
        return drawn_penalty(rng, method, ids)
    fitting = [
        objective
        for objective in FREE
        if (len(objective.start) == 2 or (method in DESCENTS and "another-method" not in ids))
        and (objective.is_convex or method not in SWEEPS)
        and (TRIGONOMETRY.search(objective.text) or "degrees-for-radians" not in ids)
    ]
    text, start, _ = rng.choice(fitting)
    if method in SEARCHES:
        return drawn_search(rng, method, text, nearby(start, rng))
    return drawn_descent(rng, method, text, nearby(start, rng), "step-confined" in ids)


def fixed_steps(f, x, numbers, style):
    while True:
        g = f.gradient(x)
        move = numbers["step-size"] * (g / norm(g) if style.fault == "scaled against the rule" else g)
        x = style.written(x + move if style.fault == "step added" else x - move)
        yield Step(x, f.value(x), f.gradient(x), numbers["step-size"])
        x = x if style.carried is None else x.round(style.carried)


def split_steps(f, x, numbers, style):
    t = numbers["step-size"]
    is_unit = (numbers["normalise"] == "yes") != (style.fault == "scaled against the rule")
    while True:
        g, rejected = f.gradient(x), []
        d = -g / norm(g) if is_unit else -g
        t = numbers["step-size"] if numbers["rule"] == "reset" and style.fault != "worse point kept" else t
        while (level := f.value(new := style.written(x + t * d))) >= f.value(x):
            if style.fault == "worse point kept":
                break
            if len(rejected) == 30:
                return
            rejected.append(Step(new, level, length=t))
            t *= numbers["shrink"]
        yield Step(new, level, f.gradient(new), t, rejected=tuple(rejected))
        t *= numbers["shrink"] if level >= f.value(x) else 1
        x = new if style.carried is None else new.round(style.carried)


def damped_steps(f, x, numbers, style):
    damping = numbers["damping"]
    while damping < 1e12:
        matrix, g = f.hessian(x) + damping * np.eye(len(x)), f.gradient(x)
        new = x - (matrix @ g if style.fault == "Hessian times gradient" else np.linalg.solve(matrix, g))
        has_fallen = f.value(new) < f.value(x)
        damping *= 1 / numbers["factor"] if has_fallen else numbers["factor"]
        if has_fallen or style.fault == "worse point kept":
            yield Step(new, f.value(new), f.gradient(new))
            x = new if style.carried is None else new.round(style.carried)


def descent_steps(run, fault):
    in_hessian = run.method in ("newton", "levenberg-marquardt") and fault.seed % 2 == 1
    f, x = as_coded(run.text, len(run.start), fault, in_hessian), np.array(run.start, float)
    if run.is_numeric and fault is SOUND:
        f = by_differences(f, 1e-6)
    if fault.form == "gradient negated, Hessian not":
        fault = replace(fault, form="step added")
    style = with_fault(run.style, fault, (0.1, 0.2, 0.5, 1, 1))
    yield Step(x, f.value(x), f.gradient(x))
    if run.method in LINE_METHODS:
        for point, g, t in descent.strides(f, x, LINE_METHODS[run.method], style):
            yield Step(point, f.value(point), g, t)
    else:
        method = {"gradient-descent": fixed_steps, "step-splitting": split_steps}.get(
            run.method, damped_steps
        )
        yield from method(f, x, run.numbers, style)


def search_steps(run, fault):
    problem = search_problem(run.text, run.start, run.style, fault)
    yield Step(problem.start, problem.f(problem.start))
    for x in SEARCHES[run.method](problem):
        yield Step(x, problem.f(x), length=problem.size)


def penalty_steps(run, fault):
    region, x = Region(run.text, run.constraints, fault), np.array(run.start, float)
    rho, factor = run.numbers["rho"], run.numbers["factor"]
    schedule = (rho, 1 / factor if run.method in BARRIERS else factor)
    yield Step(x, region.f.value(x))
    for point, value, penalised, rho in stages(region, x, run.method, schedule, run.style, fault):
        yield Step(point, value, penalised=penalised, rho=rho)


def steps_of(run, fault, count):
    """The start and up to `count` steps; fewer if the run breaks down, flies off or has arrived."""
    walk = search_steps if run.method in SEARCHES else penalty_steps if run.constraints else descent_steps
    steps = []
    with suppress(*BREAKDOWNS):
        for step in islice(walk(run, fault), count + 1):
            if not (abs(step.f) < 1e7 and norm(step.x) < 1e4):
                break
            if steps and run.method in SWEEPS + PENALTIES and norm(step.x - steps[-1].x) < 1e-7:
                break
            if step.gradient is not None and not np.isfinite(step.gradient).all():
                break
            steps.append(step)
            if step.gradient is not None and norm(step.gradient) < 1e-7:
                break
    return steps
