"""Passive search and the scans."""

from tests.fairness.one_variable import Step, unrounded

MISPLACED = {
    "the grid from end to end": lambda i, n: i / (n - 1),
    "the left ends of the cells": lambda i, n: i / n,
    "the right ends of the cells": lambda i, n: (i + 1) / n,
}


def grid(a, b, n, flaws, share=lambda i, n: (i + 0.5) / n):
    share = next((MISPLACED[form] for form in flaws if form in MISPLACED), share)
    return [a + (b - a) * share(i, n) for i in range(n)]


def is_better(value, record, flaws):
    return value > record if "the comparison reversed" in flaws else value < record


def visit(f, points, flaws, keep, record=None):
    """A step for each point, with the record so far."""
    steps = []
    for x in map(keep, points):
        if record is None or is_better(f(x), f(record), flaws):
            record = x
        steps.append(Step({}, {"x": x, "f": f(x), "best": record, "f best": f(record)}, {}))
    return steps


def passive(f, a, b, n, gap, flaws=(), keep=unrounded):
    centres = grid(a, b, n if n % 2 else n // 2, flaws, lambda i, n: (i + 1) / (n + 1))
    points = centres if n % 2 else [x + side * gap / 2 for x in centres for side in (-1, 1)]
    return visit(f, points, flaws, keep)


def scan(f, a, b, n, flaws=(), keep=unrounded):
    return visit(f, grid(a, b, n, flaws), flaws, keep)


def scan_refine(f, a, b, stages, flaws=(), keep=unrounded):
    points = grid(a, b, stages[0], flaws)
    steps = visit(f, points, flaws, keep)
    record = steps[-1].work["best"]
    centre = max(points, key=f) if "the next stage chosen unflipped" in flaws else record
    place = min(range(len(points)), key=lambda i: abs(points[i] - centre))
    a, _, b = [a, *points, b][place : place + 3]
    return steps + visit(f, grid(a, b, stages[1], flaws), flaws, keep, record)


def scan_explore(f, a, b, exploration, n, flaws=(), keep=unrounded):
    halves = (a, (a + b) / 2), ((a + b) / 2, b)
    left, right = (scan(f, *half, exploration // 2, flaws, keep) for half in halves)
    sums = [sum(step.work["f"] for step in steps) for steps in (left, right)]
    is_left = is_better(*sums, flaws) != ("the next stage chosen unflipped" in flaws)
    half, steps = (halves[0], left) if is_left else (halves[1], right)
    return left + right + visit(f, grid(*half, n - exploration, flaws), flaws, keep, steps[-1].work["best"])
