"""The methods that use f′: chords, Newton's, Davidon's cubic and halving."""

import math
from itertools import count

import numpy as np

from tests.fairness.one_variable import Step, unrounded

SECANTS = ("sign-change", "last-two", "last-two-from-b", "left-end", "right-end")
SLIP = "an arithmetic slip carried on"


def at(curve, x):
    slope = curve.slope(x)
    return {"x": x, "f": curve.f(x), "slope": slope, "error": abs(slope)}


def slipped(x, k, flaws, scale):
    return x + 0.07 * scale if k == 2 and SLIP in flaws else x


def replaces_left(slope, flaws):
    return (slope < 0) != ("the wrong end replaced" in flaws or "the choice of the end not flipped" in flaws)


def end_to_fix(curve, a, b):
    """The end at which f′ and its second derivative agree in sign; None if that derivative changes sign."""
    bends = [curve.bend(a + (b - a) * i / 8) for i in range(9)]
    if bends == sorted(bends):
        return "right-end"
    return "left-end" if bends == sorted(bends, reverse=True) else None


def secant(curve, a, b, rule="sign-change", flaws=(), keep=unrounded):
    g = curve.f if "chords of f" in flaws else curve.slope
    if rule == "last-two-from-b":
        a, b = b, a
    ga, gb, last, width = g(a), g(b), None, abs(b - a)
    for k in count(1):
        if ga == gb:
            return
        weight = 2 if "a stray 2 in the chord's formula" in flaws else 1
        x = keep(slipped(a - ga * (b - a) / (weight * gb - ga), k, flaws, width))
        gx, before = g(x), {"a": a, "b": b}
        if rule.startswith("last-two"):
            a, ga, b, gb = b, gb, x, gx
        elif rule == "sign-change" and "chords of f" in flaws:
            a, ga, b, gb = (x, gx, b, gb) if gx * ga > 0 else (a, ga, x, gx)
        elif replaces_left(gx, flaws) if rule == "sign-change" else rule == "right-end":
            a, ga = x, ga if "neither slope refreshed" in flaws else gx
        else:
            b, gb = x, gb if "neither slope refreshed" in flaws else gx
        move = None if last is None else abs(x - last)
        yield Step(before, at(curve, x) | {"error": abs(gx), "move": move}, {"a": a, "b": b})
        last = x


def newton(curve, x, is_frozen=False, flaws=(), keep=unrounded):
    g, h = (curve.f, curve.slope) if "tangents of f" in flaws else (curve.slope, curve.bend)
    start = x
    for k in count(1):
        bend = h(start if is_frozen else x)
        if bend == 0:
            return
        step = g(x) * bend if "f′ multiplied by f″" in flaws else g(x) / bend
        if "the step added" in flaws or "f′ negated but not f″" in flaws:
            step = -step
        if "a stray 2 in Newton's formula" in flaws:
            step /= 2
        last, x = x, keep(slipped(x - step, k, flaws, 2))
        yield Step({}, at(curve, x) | {"error": abs(g(x)), "bend": curve.bend(x), "move": abs(x - last)}, {})


def cubic_minimum(a, b, known, algebra, root_sign):
    fa, fb, ga, gb = known
    if algebra == "closed-form":
        z = 3 * (fa - fb) / (b - a) + ga + gb
        w = root_sign * math.copysign(math.sqrt(z * z - ga * gb), b - a)
        return b - (b - a) * (gb + w - z) / (gb - ga + 2 * w)
    rows = np.array(
        [[a**3, a**2, a, 1], [b**3, b**2, b, 1], [3 * a**2, 2 * a, 1, 0], [3 * b**2, 2 * b, 1, 0]]
    )
    with np.errstate(all="ignore"):
        found = np.linalg.inv(rows) @ known if algebra == "inverse" else np.linalg.solve(rows, known)
    p, q, r, _ = map(float, found)
    return (-q + root_sign * math.sqrt(q * q - 3 * p * r)) / (3 * p)


def cubic(curve, a, b, algebra="closed-form", flaws=(), keep=unrounded):
    root_sign = -1 if "minus before the root" in flaws else 1
    turn = -1 if "f negated but not f′" in flaws else 1
    last, width = None, b - a
    for k in count(1):
        known = [curve.f(a), curve.f(b), turn * curve.slope(a), turn * curve.slope(b)]
        try:
            x = keep(slipped(cubic_minimum(a, b, known, algebra, root_sign), k, flaws, width))
        except (ArithmeticError, ValueError):
            return
        work, before = at(curve, x) | {"move": None if last is None else abs(x - last)}, {"a": a, "b": b}
        a, b = (x, b) if replaces_left(turn * work["slope"], flaws) else (a, x)
        yield Step(before, work, {"a": a, "b": b})
        last = x


def halving(curve, a, b, flaws=(), keep=unrounded):
    def state():
        return {"a": a, "b": b, "length": b - a}

    last = None
    while True:
        x, before = keep((a + b) / 2), state()
        work = at(curve, x) | {"move": None if last is None else abs(x - last)}
        a, b = (x, b) if replaces_left(work["slope"], flaws) else (a, x)
        yield Step(before, work, state())
        last = x
