"""The problem behind a lone table of one variable, and what its student chooses."""

from dataclasses import dataclass
from functools import cache

from tests.fairness.one_variable.curves import curve_of
from tests.fairness.one_variable.cutting import GOLDEN
from tests.fairness.one_variable.expansions import ENDS
from tests.fairness.one_variable.parabolas import POINTS
from tests.fairness.one_variable.slopes import end_to_fix

# The formula, −1 for a maximum, and intervals with one extremum each.
OBJECTIVES = (
    ("exp(x) - 4x", 1, (0, 3), (1, 2), (0.5, 2.5)),
    ("x^4 - 6x^2 + 10", 1, (1, 3), (1.2, 2.5), (-3, -1.1)),
    ("x^2 + 54/x", 1, (1, 6), (2, 4.5)),
    ("x^3 - 7x + 2", 1, (0.5, 3), (1, 2)),
    ("x^2 + 3*exp(-x)", 1, (0, 2), (-1, 1.5)),
    ("x^2 - 5*ln(x)", 1, (0.5, 3), (1, 4)),
    ("x^4 + 2x^2 + 4x + 1", 1, (-1, 0), (-2, 1)),
    ("2x^2 - 9x + 3", 1, (0, 6), (1, 5)),
    ("x*ln(x) - 2x", 1, (1, 5), (2, 4)),
    ("x^2 - 4*sin(x)", 1, (0, 2), (0.5, 3)),
    ("x/2 + 2*cos(x)", 1, (2, 4), (1.7, 4.5)),
    ("exp(-x) - 2*cos(x)", 1, (-0.5, 1), (0, 1.2)),
    ("x^2/10 + sin(2x)", 1, (-1.4, -0.2), (1.8, 3)),
    ("2*sin(x) - x^2/10", -1, (0, 4), (0.5, 2.5)),
    ("x*cos(x)", -1, (0, 2), (0.3, 1.5)),
    ("5x*exp(-x)", -1, (0.2, 1.7), (0, 3)),
    ("3*ln(x) - x^2 + x", -1, (0.5, 3), (1, 2.4)),
    ("12x - x^3 - x^2", -1, (0, 3), (1, 4)),
    ("4x - x^4 + 1", -1, (0.3, 2), (0.5, 1.8)),
)
# The first two probes tie on these.
SYMMETRIC = (
    ("x^2 - 2x + 3", 1, (-1, 3), (0, 2)),
    ("x^4 + x^2 - 1", 1, (-2, 2), (-1, 1)),
    ("3*cos(x) - x^2", -1, (-1, 1), (-1.5, 1.5)),
)
CUTTING = ("golden-section", "fibonacci", "dichotomy")
INTERPOLATING = ("quadratic-interpolation", "cubic-interpolation", "secant", "newton-1d")
GRIDS = ("passive-search", "scan", "scan-refine", "scan-explore")
EXPANDING = ("expansion", "box-davies-swann")
METHODS = (*CUTTING, *INTERPOLATING, *GRIDS, *EXPANDING, "brent")
POPULARITY = (6, 4, 4, 3, 2, 3, 3, 1.5, 1, 1, 1, 1.5, 2, 0.7)


@dataclass(frozen=True)
class Student:
    method: str
    formula: str
    sign: int
    interval: tuple
    start: float | None
    tolerance: float | None
    iterations: int | None
    states_stop: bool  # whether the check is told the tolerance or the iterations
    stop_test: str
    limit: int
    choices: dict
    pinned: tuple  # the choices that the task fixes
    columns: tuple
    timing: str
    shows_start: bool
    first_number: int
    by_hand: bool
    digits: int
    negates: bool
    gives_result: bool
    seed: int


@cache
def suits_interpolation(formula, sign, a, b):
    """Convex, and no parabola, which one step would finish."""
    bends = [curve_of(formula, sign).bend(a + (b - a) * i / 20) for i in range(21)]
    return 0 < min(bends) < max(bends)


def draw_problem(rng, method):
    while True:
        is_symmetric = method in CUTTING and rng.random() < 0.1
        formula, sign, *intervals = rng.choice(SYMMETRIC if is_symmetric else OBJECTIVES)
        interval = rng.choice(intervals)
        if method not in INTERPOLATING or suits_interpolation(formula, sign, *interval):
            return formula, sign, interval


def draw_choices(rng, method, fixed_end, tolerance, by_hand):
    """Named as for `--set`. The other methods' choices serve a student who runs the wrong one."""
    gaps = [0.1, 0.05, 0.02, 0.01, *([] if by_hand else [0.001])]
    return {
        "ratio": rng.choice((0.618,) if by_hand else (GOLDEN, GOLDEN, GOLDEN, 0.618, 0.618034, 1 / 1.618)),
        "probes": rng.choices(("reuse", "recompute", "mirror"), (5, 4, 1))[0],
        "tie": rng.choice(("left", "right")),
        "gap": rng.choice(gaps) if tolerance is None else round(tolerance / rng.choice((2, 5, 10)), 10),
        "gap-in": rng.choice(("every-step", "last-step", "none")),
        "halves": rng.choices(("close", "quarters", "slope"), (6, 2, 1))[0],
        "cut-at": rng.choices(("probe", "midpoint"), (5, 1))[0],
        "points": rng.choices(POINTS, (2, 2, 4, 2))[0],
        "algebra": rng.choice(("closed-form", "elimination")),
        "keep": rng.choice(("sign-change",) * 3 + ("last-two", "last-two-from-b", fixed_end or "last-two")),
        "curvature": "frozen" if rng.random() < 0.07 else "current",
        "derivatives": "central" if rng.random() < 0.1 else "exact",
        "step-size": rng.choice((0.05, 0.1, 0.1, 0.2, 0.25, 0.5)),
        "factor": rng.choice((2, 2, 2, 1.5, 3)) if method == "expansion" else 2,
        "measured-from": "start" if (method == "expansion") == (rng.random() < 0.8) else "last-point",
        "ends": "tight" if method == "expansion" else rng.choice(("both-walks", *ENDS)),
        "stages": (rng.randint(4, 7), rng.randint(3, 5)),
        "exploration": rng.choice((4, 6)),
    }


def draw_pins(rng, method):
    often = {
        "quadratic-interpolation": ("points",),
        "secant": ("keep",),
        "passive-search": ("gap",),
        "expansion": ("step-size", "factor"),
        "box-davies-swann": ("step-size",),
    }
    always = {"scan-refine": ("stages",), "scan-explore": ("exploration",)}
    share = 0.8 if method in EXPANDING else 0.35
    return always.get(method, often.get(method, ()) if rng.random() < share else ())


def draw_columns(rng, method, choices):
    def some(*groups):
        return [name for share, *names in groups if rng.random() < share for name in names]

    if method == "dichotomy" and choices["halves"] == "slope":
        return some((1, "a", "b", "x"), (0.5, "f"), (0.9, "slope"), (0.4, "length"))
    if method in CUTTING:
        values = rng.choice((("x1", "x2", "f1", "f2"),) * 3 + (("x1", "f1", "x2", "f2"), ("x1", "x2"), ()))
        ends = ("a", "b")
        middle = some((0.25 if values else 0.8, "middle", "f middle"))
        best = [] if middle or method == "dichotomy" else some((0.15, "best", "f best"))
        both = [*ends, *values] if rng.random() < 0.7 else [*values, *ends]
        return both + middle + best + some((0.45, "length"))
    if method == "quadratic-interpolation":
        return some((0.75, "a", "c", "b"), (1, "x"), (0.9, "f"), (0.3, "move"))
    if method in INTERPOLATING:
        has_ends = method == "cubic-interpolation" or (
            method == "secant" and choices["keep"] == "sign-change"
        )
        slope = rng.choice(("slope", "slope", "error"))
        bend = 0.4 * (method == "newton-1d")
        return some(
            (0.7 * has_ends, "a", "b"), (1, "x"), (0.8, "f"), (0.75, slope), (bend, "bend"), (0.2, "move")
        )
    if method in EXPANDING:
        return some((1, "x", "f"), (0.75, "a", "b"))
    return some((1, "x", "f"), (0.4 * (method in GRIDS), "best", "f best"))


def draw_stop(rng, method, by_hand):
    """The tolerance and the iterations, one of which is None."""
    if method in GRIDS:
        return None, rng.randint(9, 13) if method == "scan-explore" else rng.randint(5, 12)
    if method in EXPANDING:
        return None, None
    if method == "brent":
        return rng.choice((1e-2, 1e-3, 1e-4)), None
    is_quick = method in INTERPOLATING and method != "secant"
    if rng.random() < 0.45:
        return None, rng.randint(3, 4) if is_quick else rng.randint(4, 6 if by_hand else 10)
    if method in CUTTING:
        return rng.choice((0.2, 0.1, 0.05) if by_hand else (0.1, 0.05, 0.02, 0.01, 0.001)), None
    return rng.choice((0.05, 0.01) if by_hand else (0.01, 1e-3, 1e-4)), None


def draw_student(rng, method):
    formula, sign, (a, b) = draw_problem(rng, method)
    by_hand = method != "brent" and rng.random() < 0.2
    tolerance, iterations = draw_stop(rng, method, by_hand)
    fixed_end = end_to_fix(curve_of(formula, sign), a, b) if method == "secant" else None
    choices = draw_choices(rng, method, fixed_end, tolerance, by_hand)
    if method == "scan-refine":
        iterations = sum(choices["stages"])
    if method == "fibonacci" and choices["probes"] == "mirror" and choices["gap-in"] != "every-step":
        choices["probes"] = "reuse"
    start = None
    if method in EXPANDING or (method == "newton-1d" and rng.random() < 0.8):
        start = rng.choice((a, b, round(rng.uniform(a, b), 1), round(rng.uniform(a, b), 1)))
    tests = {
        "golden-section": ("length", "length", "length", "half length", "probes apart"),
        "dichotomy": ("length", "length", "half length"),
        "fibonacci": ("length", "length", "half length"),
        "quadratic-interpolation": ("move",),
    }
    timings = ("before", "after") * 4 + (("later", "mixed") if method == "golden-section" else ())
    digits = rng.choice((3, 4)) if by_hand else rng.choice((4, 4, 5, 6, 6, 8, 12))
    return Student(
        method=method,
        formula=formula,
        sign=sign,
        interval=(a, b),
        start=start,
        tolerance=tolerance,
        iterations=iterations,
        states_stop=rng.random() < 0.75,
        stop_test=rng.choice(tests.get(method, ("slope", "slope", "slope", "move"))),
        limit=rng.choice((20, 25, 30)),
        choices=choices,
        pinned=draw_pins(rng, method),
        columns=(*(["k"] if rng.random() < 0.88 else []), *draw_columns(rng, method, choices)),
        timing=rng.choice(timings),
        shows_start=rng.random() < (0.8 if method == "newton-1d" else 0.5),
        first_number=rng.choice((0, 1, 1)),
        by_hand=by_hand,
        digits=max(digits, 6) if tolerance and tolerance <= 1e-3 and rng.random() < 0.8 else digits,
        negates=sign < 0 and rng.random() < 0.2,
        gives_result=rng.random() < 0.4,
        seed=rng.randrange(10**6),
    )


def options_of(student):
    options = ["--method", student.method, "--f", student.formula]
    options += ["--interval", *student.interval] if student.start is None else ["--start", student.start]
    if student.sign < 0:
        options.append("--maximize")
    if student.states_stop and student.tolerance:
        options += ["--tolerance", student.tolerance]
    if student.states_stop and student.iterations:
        options += ["--iterations", student.iterations]
    for name in student.pinned:
        value = student.choices[name]
        options += ["--set", f"{name}={','.join(map(str, value)) if name == 'stages' else value}"]
    return tuple(options)
