"""One table of iterates in several variables, checked without an assignment."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from tests import students_descent as descent
from tests.fairness import Work
from tests.fairness.multivariate import faults as catalogue
from tests.fairness.multivariate.faults import SOUND, differ, draw
from tests.fairness.multivariate.iterates import (
    BARRIERS,
    DESCENTS,
    EXTERIORS,
    LINE_METHODS,
    MEMORYLESS,
    MOST_STEPS,
    PENALTIES,
    drawn_descent,
    drawn_run,
    drawn_search,
    steps_of,
)
from tests.fairness.multivariate.listing import COLUMN_FAULTS, LISTING_FAULTS, drawn_layout, files, listed
from tests.fairness.multivariate.runs import SEARCHES, SEARCHES_MISTAKEN, SEARCHES_OPEN_TO, SWEEPS, NoRoom
from tests.fairness.multivariate.stopping import STOP_FAULTS, drawn_stop, ended

METHODS = (*SEARCHES, *DESCENTS, *PENALTIES)
CATALOGUE = {
    **catalogue.SEARCH_FAULTS,
    **catalogue.DERIVATIVE_FAULTS,
    **catalogue.DESCENT_FAULTS,
    **catalogue.PENALTY_FAULTS,
    **catalogue.STEP_FAULTS,
    **STOP_FAULTS,
    **LISTING_FAULTS,
    "another-method": ("another method",),
    "degrees-for-radians": ("degrees",),
    "step-uphill": ("step added",),
    "normalisation": ("scaled against the rule",),
    "bad-point-kept": ("worse point kept",),
    "partly-flipped": (
        "gradient negated, Hessian not",
        "backward probe's test not flipped",
        "expansion's test not flipped",
    ),
    None: ("wrong coefficient in f", "slip carried on", "invented rows", "start miscopied"),
}
MISTAKEN = SEARCHES_MISTAKEN | {
    "gradient-descent": ("steepest-descent", "newton"),
    "steepest-descent": ("fletcher-reeves", "newton", "gauss-seidel"),
    "conjugate-gradient": ("steepest-descent", "newton"),
    "fletcher-reeves": ("steepest-descent", "newton", "polak-ribiere"),
    "polak-ribiere": ("steepest-descent", "fletcher-reeves"),
    "newton": ("steepest-descent", "bfgs"),
    "levenberg-marquardt": ("steepest-descent",),
    "dfp": ("newton", "fletcher-reeves"),
    "bfgs": ("newton", "fletcher-reeves"),
    "log-barrier": ("inverse-barrier", "exterior-penalty"),
    "inverse-barrier": ("log-barrier", "exterior-penalty"),
}
# By a fault's form or id. The others can be committed in any method.
OPEN_TO = SEARCHES_OPEN_TO | {
    **dict.fromkeys((*catalogue.DERIVATIVE_FAULTS, "degrees-for-radians"), DESCENTS),
    **dict.fromkeys(("matrix-unused", "wrong-update"), ("dfp", "bfgs")),
    **dict.fromkeys(("inactive-penalised", "inequality-reversed", "exact-zero-test"), EXTERIORS),
    "another-method": tuple(MISTAKEN),
    "difference-not-divided": ("gradient-descent", "steepest-descent", "fletcher-reeves", "polak-ribiere"),
    "hessian-not-inverted": ("newton", "levenberg-marquardt"),
    "ratio-not-squared": ("fletcher-reeves",),
    "step-uphill": ("gradient-descent", "steepest-descent", "newton", "fletcher-reeves", "bfgs"),
    "normalisation": ("gradient-descent", "step-splitting"),
    "bad-point-kept": ("step-splitting", "step-splitting", "levenberg-marquardt"),
    "step-confined": (*SWEEPS, *(method for method in LINE_METHODS if method != "conjugate-gradient")),
    "rounded-too-early": (*SWEEPS, *DESCENTS),
    "barrier-sign": BARRIERS,
    "penalty-softens": PENALTIES,
    "shift-not-updated": ("shifted-penalty",),
    "stop-on-one-coordinate": (*SWEEPS, *DESCENTS, *PENALTIES),
    "wrong-number-of-steps": ("gauss-seidel", *DESCENTS, *PENALTIES),
    "gradient negated, Hessian not": ("newton",),
    "backward probe's test not flipped": ("hooke-jeeves",),
    "expansion's test not flipped": ("nelder-mead",),
    "slip carried on": MEMORYLESS,
}
STUDENTS_A_DRAW = 40


def part_of(fault):
    return "columns" if fault.id in COLUMN_FAULTS else fault.id if fault.id in LISTING_FAULTS else "run"


def methods_open_to(faults):
    limits = [OPEN_TO.get(fault.form) or OPEN_TO.get(fault.id, METHODS) for fault in faults]
    return [method for method in (limits or [METHODS])[0] if all(method in limit for limit in limits)]


def go_together(faults):
    hides_the_rest = len(faults) > 1 and any(fault.id == "optimum-in-every-row" for fault in faults)
    return len(set(map(part_of, faults))) == len(faults) and not hides_the_rest


def is_sound(run, steps):
    """A student whose descent climbs would choose another step or start. Full Newton steps may climb."""
    if run.method not in DESCENTS or (run.method == "newton" and run.style.full_steps):
        return True
    return all(b.f <= a.f and (b.length is None or b.length > 0) for a, b in pairwise(steps))


def as_another_method(run, rng):
    other = rng.choice(MISTAKEN[run.method])
    if run.method in PENALTIES or (run.method in SEARCHES) == (other in SEARCHES):
        return replace(run, method=other)
    if other in SEARCHES:
        return drawn_search(rng, other, run.text, run.start)
    return drawn_descent(rng, other, run.text, run.start, True)


def faulty_steps(run, sound, stop, fault):
    rng, most = fault.rng(), MOST_STEPS if stop.test else stop.steps
    at = rng.randint(1, 3)
    if fault is SOUND or fault.id in STOP_FAULTS:
        return sound
    if fault.id == "another-method":
        return steps_of(as_another_method(run, rng), SOUND, most)
    if fault.form in ("slip carried on", "start miscopied"):
        at = 0 if fault.form == "start miscopied" else at
        x = sound[at].x.copy()
        x[rng.randrange(len(x))] += rng.choice((-1, 1)) * rng.choice((0.1, 0.2, 0.3))
        first, *rest = steps_of(replace(run, start=tuple(x)), SOUND, most - at) or [None]
        if not rest:
            raise NoRoom
        return [*sound[:at], replace(first, length=sound[at].length), *rest]
    if fault.form == "invented rows":
        return sound[:at] + invented(run, sound[at - 1 : stop.steps + 1], rng)
    return steps_of(run, fault, most)


def invented(run, steps, rng):
    """Points that wander from the first step to the last, each with its true f."""
    f, gap, rows = descent.function(run.text, len(run.start)), steps[0].x - steps[-1].x, []
    for step in steps[1:]:
        gap = gap * [rng.uniform(0.3, 0.75) for _ in gap]
        x = steps[-1].x + gap
        rows.append(
            replace(step, x=x, f=f.value(x), gradient=None if step.gradient is None else f.gradient(x))
        )
    return rows


def rivals(run, fault):
    """Other correct runs that a faulty one could turn out to be."""
    if fault.id == "never-rotates" and run.method == "rosenbrock":
        return [replace(run, style=replace(run.style, rotate=rule)) for rule in ("sweep-fails", "each-tried")]
    if fault.id == "another-method" and run.method in LINE_METHODS:
        return [replace(run, style=replace(run.style, restart=every)) for every in (0, 2)]
    return []


def settings(rng, run, ids):
    """What the teacher fixes. Some faults are faults only against such a rule."""
    fixed = dict(run.numbers) if rng.random() < 0.3 else {}
    if run.method == "shifted-penalty":
        fixed.pop("factor", None)  # by default ρ grows only when progress is slow
    if run.method == "step-splitting" and "normalisation" in ids:
        fixed["normalise"] = run.numbers["normalise"]
    searches_lines = run.method in SWEEPS or (
        run.method in LINE_METHODS
        and run.method != "conjugate-gradient"
        and run.style.search is descent.brent
        and not (run.method == "newton" and run.style.full_steps)
    )
    if searches_lines and ("step-confined" in ids or rng.random() < 0.25):
        fixed["line-search"] = "exact"
    return [part for name, value in fixed.items() for part in ("--set", f"{name}={value}")]


def described(run):
    style = run.style
    if run.method in SEARCHES:
        names = {
            "hooke-jeeves": ("failed_jump",),
            "rosenbrock": ("rotate", "steps"),
            "nelder-mead": ("simplex", "outside"),
        }.get(run.method, ("line",))
    elif run.method in PENALTIES:
        names = ("carries_multipliers",)
    elif run.method not in LINE_METHODS:
        names = ("by_hand",)
    else:
        names = ("search", "stride", "tolerance", "full_steps", "restart", "by_hand")
    choices = run.numbers | {name: getattr(style, name) for name in names}
    return ", ".join(f"{name} {getattr(value, '__name__', value)}" for name, value in choices.items())


def attempt(rng, method, faults):
    ids = {fault.id for fault in faults}
    in_run = next((fault for fault in faults if part_of(fault) == "run"), SOUND)
    run = drawn_run(rng, method, ids)
    layout = drawn_layout(rng, run, ids)
    is_by_hand = method in ("gradient-descent", "step-splitting", "steepest-descent", "newton")
    if is_by_hand and in_run is SOUND and layout.digits in (".3f", ".4f") and rng.random() < 0.5:
        run = replace(run, style=replace(run.style, by_hand=int(layout.digits[1])))
    # For a maximum, −f in the table and a step along the gradient are no faults.
    may_maximise = not ids & {"step-uphill", "sign-flipped", "barrier-sign"}
    sign = -1 if "partly-flipped" in ids or (may_maximise and rng.random() < 0.12) else 1
    sound = steps_of(run, SOUND, MOST_STEPS)
    stop = drawn_stop(rng, method, sound, ids)
    if not is_sound(run, sound[: stop.steps + 1]):
        raise NoRoom
    steps = faulty_steps(run, sound, stop, in_run)
    if len(steps) < 2 or (stop.test == "size" and steps[1].length is None):
        raise NoRoom
    if stop.test in ("gradient", "largest slope") and steps[1].gradient is None:
        raise NoRoom
    steps = ended(steps, stop, in_run)
    rows, result = listed(steps, layout, sign, faults)
    for fault in faults:
        others = [other for other in faults if other is not fault]
        without = [ended(sound, stop, SOUND) if fault is in_run else steps]
        without += [steps_of(rival, SOUND, len(steps) - 1) for rival in rivals(run, fault)]
        for other_steps in without:
            other_rows, other_result = listed(other_steps, layout, sign, others)
            # A fault of the method has to show in the points: a table may end anywhere near the minimum.
            shared = None if fault.id in STOP_FAULTS else min(len(rows), len(other_rows))
            if fault is in_run and fault.id != "difference-not-divided":
                kept = [i for i, name in enumerate(layout.columns) if name[0] in "xf"]
                mine, theirs = ([[row[i] for i in kept] for row in t[:shared]] for t in (rows, other_rows))
            else:
                mine, theirs = rows + result, other_rows + other_result
            if not differ(mine, theirs):
                raise NoRoom
    options = ["--method", method, "--f", run.text if sign > 0 else f"-({run.text})"]
    options += ["--start", " ".join(f"{c:g}" for c in run.start), *["--maximize"] * (sign < 0)]
    options += [part for constraint in run.constraints for part in ("--subject-to", constraint)]
    options += [*stop.options, *settings(rng, run, ids)]
    story = f"{method} with {described(run)}; stops by {stop.test or 'count'}; shows {layout.columns}."
    story += "".join(f" Fault in the {part_of(fault)}: {fault.form}." for fault in faults)
    return Work(files(rows, result, layout), tuple(options), tuple(fault.id for fault in faults), story)


@np.errstate(all="ignore")
def make(rng, faults, papers):
    while True:
        drawn = draw(rng, faults, CATALOGUE)
        methods = methods_open_to(drawn)
        if not (methods and go_together(drawn)):
            continue
        for tried in range(STUDENTS_A_DRAW):
            # A method is kept for a while, or those whose tables are often too short would be rare.
            if tried % 4 == 0:
                method = rng.choice(methods)
            try:
                return attempt(rng, method, [replace(fault, seed=rng.getrandbits(32)) for fault in drawn])
            except NoRoom:
                continue
