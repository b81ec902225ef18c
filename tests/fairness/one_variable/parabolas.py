"""Quadratic interpolation."""

from itertools import count

from tests.fairness.one_variable import Step, unrounded
from tests.fairness.one_variable.slopes import slipped

POINTS = ("recentre", "keep", "bracket", "best-three")


def vertex(f, a, c, b, flaws):
    fa, fc, fb = f(a), f(c), f(b)
    above = (c - a) ** 2 * (fc - fb) - (c - b) ** 2 * (fc - fa)
    below = (c - a) * (fc - fb) - (c - b) * (fc - fa)
    return c - above / below * (1 if "the half left out of the vertex" in flaws else 0.5)


def next_points(f, a, c, b, x, rule, flaws):
    if "the points chosen by position" in flaws:
        rule = "keep"
    if "the side chosen by position, and halved" in flaws:
        rule = "recentre"
    turn = -1 if "the comparison reversed" in flaws or "the points compared unflipped" in flaws else 1
    if rule == "best-three":
        return sorted(sorted((a, c, b, x), key=lambda point: turn * f(point))[:3])
    if rule == "bracket" and turn * f(x) >= turn * f(c):
        return (x, c, b) if x < c else (a, c, x)
    if x < a or x > b:
        a, c, b = (x, a, c) if x < a else (c, b, x)
    else:
        end = x if "the middle point overwritten first" in flaws else c
        a, c, b = (a, x, end) if x < c else (end, x, b)
    return a, (a + b) / 2 if rule == "recentre" else c, b


def quadratic(f, a, b, rule, flaws=(), keep=unrounded):
    c, last, width = keep((a + b) / 2), None, b - a
    for k in count(1):
        before = {"a": a, "c": c, "b": b}
        if len({a, c, b}) < 3:
            if "the middle point overwritten first" in flaws:
                yield Step(before, dict.fromkeys(("x", "f", "move"), float("nan")), before)
            return
        try:
            x = keep(slipped(vertex(f, a, c, b, flaws), k, flaws, width))
        except ArithmeticError:
            return
        a, c, b = map(keep, next_points(f, a, c, b, x, rule, flaws))
        work = {"x": x, "f": f(x), "move": None if last is None else abs(x - last)}
        yield Step(before, work, {"a": a, "c": c, "b": b})
        last = x
