"""A student's run of a method of one variable, up to its stop, as rows by the names of their columns."""

import math
from itertools import islice

from scipy.optimize import minimize_scalar

from tests.fairness.one_variable import Step, cutting, grids, parabolas, slopes, unrounded
from tests.fairness.one_variable.curves import curve_of
from tests.fairness.one_variable.expansions import LONGEST_WALK, expand
from tests.fairness.table_one_variable_students import CUTTING, EXPANDING, GRIDS, METHODS

STAND_INS = {f"{method} run instead": method for method in (*METHODS, "halving")}
CARRIED = {"one decimal carried on": 1, "two decimals carried on": 2}
MISCOUNTED = {"a step too few": -1, "two steps too few": -2, "a step too many": 1, "two steps too many": 2}
WIDE_GAPS = {"a gap of 2ε": 2, "a gap of 3ε": 3, "a gap of 5ε": 5}
TESTS = {
    "length": lambda step: abs(step.after["b"] - step.after["a"]),
    "half length": lambda step: abs(step.after["b"] - step.after["a"]) / 2,
    "probes apart": lambda step: abs(step.after["b"] - step.after["a"]) * (2 * cutting.GOLDEN - 1),
    "slope": lambda step: step.work["error"],
    "move": lambda step: step.work["move"],
}
WRONG_TESTS = {
    "the estimate squared against ε": lambda error, step: error**2,
    "the estimate against ε squared": lambda error, step: math.sqrt(error),
    "f′ without its modulus against ε": lambda error, step: step.work["slope"],
}


def chosen(table, flaws, otherwise=None):
    return next((table[form] for form in flaws if form in table), otherwise)


def curve_for(student, flaws):
    return curve_of(student.formula, student.sign, flaws, student.choices["derivatives"], student.seed)


def planned_index(student, flaws):
    """The n of the Fibonacci number that the search is planned on."""
    if student.iterations:
        return student.iterations + 1 + (student.choices["gap-in"] == "none")
    a, b = student.interval
    quotient = (b - a) / student.tolerance
    if "length/ε taken for the index" in flaws:
        return min(round(quotient), 41)
    n = cutting.index_reaching(quotient / 2 if student.stop_test == "half length" else quotient)
    # Without the last step the interval is twice as long, which only the whole length makes up for.
    if student.choices["gap-in"] == "none":
        n = max(n, cutting.index_reaching(quotient))
    return max(n - 3, 3) if "the index counted three too low" in flaws else n


def fibonacci_steps(student, f, a, b, flaws, keep):
    choices, n = student.choices, planned_index(student, flaws)
    gap = choices["gap"]
    while gap >= (b - a) / cutting.fibonacci_numbers(n + 1)[-1]:
        gap /= 10
    probes = choices["probes"] if student.method == "fibonacci" else "reuse"
    return cutting.fibonacci(f, a, b, n, gap, choices["gap-in"], probes, choices["tie"], flaws, keep)


def expansion_steps(student, f, flaws):
    choices = student.choices
    factor = choices["factor"] if "factor" in student.pinned else 2
    way = choices["ends"], choices["measured-from"] == "start", factor
    trials, (a, b) = expand(f, student.start, choices["step-size"], *way, flaws)
    steps = [Step({}, {"x": float(x), "f": f(x)}, {}) for x in trials]
    steps[-1].work.update(a=float(a), b=float(b))
    return steps if len(steps) <= LONGEST_WALK else []


def brent_steps(f, a, b, tolerance):
    trials = []
    options = {"xatol": tolerance}
    minimize_scalar(lambda x: trials.append(float(x)) or f(x), bounds=(a, b), options=options)
    return [Step({}, {"x": x, "f": f(x)}, {}) for x in trials]


def start_of(student):
    return float(sum(student.interval) / 2 if student.start is None else student.start)


def steps_of(student, curve, flaws):
    choices, f, (a, b) = student.choices, curve.f, map(float, student.interval)
    places = chosen(CARRIED, flaws, student.by_hand and student.digits)
    switches = flaws, (lambda x: round(x, places)) if places else unrounded
    if "the interval miscopied" in flaws:
        b += 0.5
    n = (student.iterations or 0) + chosen(MISCOUNTED, flaws, 0)
    gap = chosen(WIDE_GAPS, flaws, 0) * (student.tolerance or 0) or choices["gap"]
    method = chosen(STAND_INS, flaws, student.method)
    if method == "halving" or (method == "dichotomy" and choices["halves"] == "slope"):
        return slopes.halving(curve, a, b, *switches)
    rule = choices["keep"]
    if "the other end fixed" in flaws:
        rule = {"left-end": "right-end", "right-end": "left-end"}[rule]
    runs = {
        "golden-section": lambda: cutting.golden(
            f, a, b, choices["ratio"], choices["probes"], choices["tie"], *switches
        ),
        "fibonacci": lambda: fibonacci_steps(student, f, a, b, *switches),
        "dichotomy": lambda: cutting.dichotomy(
            f, a, b, gap, choices["halves"], choices["cut-at"], choices["tie"], *switches
        ),
        "quadratic-interpolation": lambda: parabolas.quadratic(f, a, b, choices["points"], *switches),
        "cubic-interpolation": lambda: slopes.cubic(curve, a, b, choices["algebra"], *switches),
        "secant": lambda: slopes.secant(curve, a, b, rule, *switches),
        "newton-1d": lambda: slopes.newton(
            curve, start_of(student), choices["curvature"] == "frozen", *switches
        ),
        "passive-search": lambda: grids.passive(f, a, b, n, gap, *switches),
        "scan": lambda: grids.scan(f, a, b, n, *switches),
        "scan-refine": lambda: grids.scan_refine(f, a, b, choices["stages"], *switches),
        "scan-explore": lambda: grids.scan_explore(f, a, b, choices["exploration"], n, *switches),
        "brent": lambda: brent_steps(f, a, b, student.tolerance),
    }
    return expansion_steps(student, f, flaws) if method in EXPANDING else runs[method]()


def is_printable(step, flaws):
    numbers = [v for v in (*step.work.values(), *step.after.values()) if v is not None]
    return "the middle point overwritten first" in flaws or all(abs(v) < 1e9 for v in numbers)


def run(student, curve, flaws):
    """The steps taken, the one that would come next, and whether the run came to its proper stop."""
    steps, taken = iter(steps_of(student, curve, flaws)), []
    method = chosen(STAND_INS, flaws, student.method)
    if method in (*GRIDS, *EXPANDING, "fibonacci", "brent"):
        taken = list(steps)
        return taken, None, all(is_printable(step, flaws) for step in taken)
    count = student.iterations and student.iterations + chosen(MISCOUNTED, flaws, 0)
    measure = chosen(WRONG_TESTS, flaws, lambda error, step: error)
    for step in islice(steps, count or student.limit):
        if not is_printable(step, flaws):
            return taken, None, False
        taken.append(step)
        error = None if count else TESTS[student.stop_test](step)
        if len(taken) == count or (error is not None and measure(error, step) <= student.tolerance):
            return taken, next(steps, None), True
    return taken, None, False


def rows_of(student, curve, steps, following):
    """Each row holds the state before its step, or after it; or, one step on, the probes that come next."""
    if student.timing in ("later", "mixed") and following:
        ahead = [*steps[1:], following]
        states = [step.after if student.timing == "later" else step.before for step in steps]
        return [state | step.work for state, step in zip(states, ahead, strict=True)], 1
    rows = [(step.after if student.timing == "after" else step.before) | step.work for step in steps]
    if student.method == "newton-1d" and student.shows_start:
        x = start_of(student)
        return [slopes.at(curve, x) | {"bend": curve.bend(x)}, *rows], student.first_number
    if student.method in EXPANDING:
        return rows, student.first_number
    has_state = "a" in student.columns and steps[0].before
    if has_state and student.shows_start and student.timing == "after":
        return [dict(steps[0].before), *rows], 0
    if has_state and student.shows_start and student.method in CUTTING:
        return [*rows, dict(steps[-1].after)], student.first_number
    return rows, student.first_number if student.timing == "before" and has_state else 1


def answer_of(student, curve, steps):
    """The point that the student gives as the result."""
    last = steps[-1]
    if student.method in CUTTING:
        is_best = "best" in last.work and ("best" in student.columns or student.seed % 3 == 0)
        return last.work["best"] if is_best else (last.after["a"] + last.after["b"]) / 2
    if student.method in GRIDS:
        return last.work["best"]
    if student.method in (*EXPANDING, "brent"):
        return min((step.work["x"] for step in steps), key=curve.f)
    return last.work["x"]
