"""One method's column of task 1.3: for each ε a count, x and f(x), or None where the run never gets there."""

import math
import random
from itertools import islice

from tests.fairness.one_variable import cutting, slopes, unrounded
from tests.fairness.one_variable.planting import mistyped
from tests.students import TOLERANCES, fminbnd, fminbnd_by_trials

LIMIT = 200
ESTIMATES = {
    "slope": lambda step, last: step.work["error"],
    "step": lambda step, last: step.work["move"],
    "relative step": lambda step, last: step.work["move"] and step.work["move"] / (abs(step.work["x"]) or 1),
    "change of f": lambda step, last: last and abs(step.work["f"] - last.work["f"]),
    "width": lambda step, last: abs(step.after["b"] - step.after["a"]) if step.after else None,
}
WRONG_ESTIMATES = {
    "f′ squared against ε": lambda step, last: step.work["slope"] ** 2,
    "f′ without its modulus against ε": lambda step, last: step.work["slope"],
    "|f′| against ε squared": lambda step, last: math.sqrt(step.work["error"]),
}
STAND_INS = {
    "Newton's run under this name": "newton",
    "the secant's run under this name": "secant",
    "Davidon's run under this name": "davidon",
    "halving under this name": "halving",
}
CARRIED = {"two decimals carried on": 2, "three decimals carried on": 3}


def steps_of(student, method, curve, interval, start, flaws):
    method = next((STAND_INS[form] for form in flaws if form in STAND_INS), method)
    places = next((CARRIED[form] for form in flaws if form in CARRIED), None)
    keep = (lambda x: round(x, places)) if places else unrounded
    if "Newton started elsewhere than declared" in flaws:
        start += 0.37 * (interval[1] - interval[0]) * (1 if start < sum(interval) / 2 else -1)
    if method == "newton":
        return slopes.newton(curve, start, student.is_frozen, flaws, keep)
    if method == "secant":
        rule = student.secant
        if rule == "fixed end":
            rule = slopes.end_to_fix(curve, *interval) or "sign-change"
        return slopes.secant(curve, *interval, rule, flaws, keep)
    if method == "davidon":
        return slopes.cubic(curve, *interval, student.algebra, flaws, keep)
    return slopes.halving(curve, *interval)


def first_within(steps, estimate, lateness=0):
    """For each ε that is reached, the number of the step and the step."""
    found, last, steps = [], None, enumerate(islice(steps, LIMIT), 1)
    seen = []
    for k, step in steps:
        if not abs(step.work["x"]) < 1e6:
            break
        seen.append((k, step))
        error, last = estimate(step, last), step
        while len(found) < len(TOLERANCES) and error is not None and error <= TOLERANCES[len(found)]:
            found.append(k)
        if len(found) == len(TOLERANCES) and k >= found[-1] + lateness:
            break
    return [seen[min(k + lateness, len(seen)) - 1] for k in found]


def gradient_column(student, method, curve, interval, start, flaws):
    estimate = next((WRONG_ESTIMATES[f] for f in flaws if f in WRONG_ESTIMATES), ESTIMATES[student.estimate])
    steps = steps_of(student, method, curve, interval, start, flaws)
    rows = []
    for k, step in first_within(steps, estimate, 2 * ("two more steps after the test is met" in flaws)):
        x = step.work["x"]
        if "the middle of the last interval returned" in flaws:
            x = (step.after["a"] + step.after["b"]) / 2
        rows.append((k + student.count_shift, x))
    return rows


def bounded_column(student, curve, interval, flaws):
    f = (lambda x: -curve.f(x)) if "fminbnd given f instead of −f" in flaws else curve.f
    if "golden section under this name" in flaws:
        rows = first_cuts(f, interval)
    elif student.reads_trials:
        rows = [row for row in fminbnd_by_trials(f, *interval) if row]
    else:
        rows = [(calls - (not student.counts_calls), x) for calls, x in fminbnd(f, *interval)]
    if "TolX left at its default" in flaws:
        rows = [rows[min(3, len(rows) - 1)]] * len(rows)
    return [(int(k), float(x)) for k, x in rows]


def first_cuts(f, interval):
    states = [step.after for step in islice(cutting.golden(f, *interval), 40)]
    numbered = list(enumerate(states, 1))
    return [
        next(((k, s["middle"]) for k, s in numbered if s["length"] <= eps), (40, 0)) for eps in TOLERANCES
    ]


def written(found, curve, sign, flaws, digits, seed):
    """The cells as the student fills them in; `sign` turns the minimised function into the one shown."""
    rng = random.Random(seed)
    if found and "the last x in every row" in flaws:
        found = [(k, found[-1][1]) for k, _ in found]
    if found and "the last row in every row" in flaws:
        found = [found[-1]] * len(found)
    if found and "invented rows" in flaws:
        counts = sorted(rng.randint(2, 12) for _ in TOLERANCES)
        misses = [rng.choice((-1, 1)) * rng.uniform(0.1, 0.9) * eps for eps in TOLERANCES]
        found = [(k, found[-1][1] + miss) for k, miss in zip(counts, misses, strict=True)]
    if "dashes where the run does arrive" in flaws:
        found = found[:2]
    rows, total = [], 0
    for i, (k, x) in enumerate(found):
        total += k
        value = sign * curve.f(x)
        miswritten = {
            "the counter raised twice": [2 * k, x, value],
            "the counter never raised": [1, x, value],
            "the counter not reset between the runs": [total, x, value],
            "x and f(x) swapped": [k, value, x],
            "x under f(x)": [k, x, x],
            "f′ under f(x)": [k, x, sign * curve.slope(x)],
            "f(x) of the row above": [k, x, sign * curve.f(found[max(i - 1, 0)][1])],
            "−f at a minimum": [k, x, -value],
            "x negated": [k, -x, value],
        }
        rows.append(next((miswritten[form] for form in flaws if form in miswritten), [k, x, value]))
    if rows:
        row = rng.choice(rows)
        if "a count mistyped" in flaws:
            row[0] += rng.choice((1, 2, 3, 10))
        for place, form in (1, "an x mistyped"), (2, "an f(x) mistyped"):
            if form in flaws:
                row[place] = mistyped(rng, row[place], min(digits, 6))
    return rows + [[None] * 3] * (len(TOLERANCES) - len(rows))
