"""Golden section, Fibonacci search and dichotomy."""

import math
from itertools import count

from tests.fairness.one_variable import Step, unrounded
from tests.fairness.one_variable.slopes import slipped

GOLDEN = (math.sqrt(5) - 1) / 2


def state(f, a, b):
    return {"a": a, "b": b, "length": b - a, "middle": (a + b) / 2, "f middle": f((a + b) / 2)}


def side_kept(f1, f2, tie, flaws):
    if math.isclose(f1, f2, rel_tol=1e-13, abs_tol=1e-15):
        return None if "no branch for a tie" in flaws else tie
    return "left" if (f1 < f2) != ("the comparison reversed" in flaws) else "right"


def section(f, a, b, place, probes, tie, flaws, keep):
    """`place(k, a, b, side)` gives step k's two probes, or None after the last step."""
    first, old, side = (a, b), (a, b), None
    x1 = x2 = f1 = f2 = None
    for k in count(1):
        ends = (a, b)
        if k > 1 and "probes placed in the first interval" in flaws:
            ends = (first[0], b) if side == "left" else (a, first[1])
        if k > 1 and "the probe placed before the end moves" in flaws:
            ends = old
        if side and "the probe measured from the inner point" in flaws:
            ends = (a, x1) if side == "left" else (x2, b)
        placed = place(k, *ends, side)
        if placed is None:
            return
        p1, p2 = keep(slipped(placed[0], k, flaws, a - b)), keep(slipped(placed[1], k, flaws, b - a))
        is_miscopied = "the kept value not moved with its probe" in flaws
        if side is None or probes == "recompute":
            x1, x2, f1, f2 = p1, p2, keep(f(p1)), keep(f(p2))
        elif side == "left":
            x2, f2 = x1, f2 if is_miscopied else f1
            x1 = keep(a + b - x2) if probes == "mirror" else p1
            f1 = keep(f(x1))
        else:
            x1, f1 = x2, f1 if is_miscopied else f2
            x2 = keep(a + b - x1) if probes == "mirror" else p2
            f2 = keep(f(x2))
        if len(placed) > 2:  # Fibonacci's last probe, set off from the surviving one
            x1, f1 = (x2, f2) if side == "left" else (x1, f1)
            x2 = keep(x1 + placed[2])
            f2 = keep(f(x2))
        before, old, side = state(f, a, b), (a, b), side_kept(f1, f2, tie, flaws)
        a, b = {"left": (a, x2), "right": (x1, b), None: (a, b)}[side]
        best = x1 if (side == "left") != ("the better probe chosen unflipped" in flaws) else x2
        work = {"x1": x1, "x2": x2, "f1": f1, "f2": f2, "best": best, "f best": f(best)}
        yield Step(before, work, state(f, a, b))


def at_ratio(ratio):
    return lambda k, a, b, side: (b - ratio * (b - a), a + ratio * (b - a))


def golden(f, a, b, ratio=GOLDEN, probes="reuse", tie="left", flaws=(), keep=unrounded):
    wrong = {"the ratio (1 − √5)/2": -GOLDEN, "the ratio (√5 + 1)/2": 1 + GOLDEN, "the ratio 0.7": 0.7}
    ratio = next((wrong[form] for form in flaws if form in wrong), ratio)
    return section(f, a, b, at_ratio(ratio), probes, tie, flaws, keep)


def fibonacci_numbers(n, flaws=()):
    """F0 = F1 = 1, up to Fn."""
    root = math.sqrt(5)
    if "Binet's formula with 1 + √5/2" in flaws:
        return [((1 + root / 2) ** i - (1 - root / 2) ** i) / root for i in range(1, n + 2)]
    if "Binet's formula with the 2 outside the power" in flaws:
        return [((1 + root) ** i / 2 - (1 - root) ** i / 2) / root for i in range(1, n + 2)]
    numbers = [1, 1]
    while len(numbers) <= n:
        numbers.append(numbers[-1] + numbers[-2])
    return numbers


def index_reaching(quotient):
    return next(n for n, number in enumerate(fibonacci_numbers(60)) if number >= quotient)


def fibonacci(f, a, b, n, gap, gap_in, probes="reuse", tie="left", flaws=(), keep=unrounded):
    """Planned on Fn. The gap enters every step, or the last; with none, the last step is left out."""
    numbers, m = fibonacci_numbers(2 * n + 2, flaws), n

    def place(k, a, b, side):
        nonlocal m
        if k > n - 1 - (gap_in == "none"):
            return None
        if side == "right" and "the index raised in one branch" in flaws:
            m += 1
        elif k > 1 + ("the index lowered after the probe is placed" in flaws):
            m -= 1
        shift = (-1) ** m * gap / numbers[m] if gap_in == "every-step" else 0
        x1 = a + numbers[m - 2] / numbers[m] * (b - a) - shift
        x2 = a + numbers[m - 1] / numbers[m] * (b - a) + shift
        return (x1, x2, gap) if m == 2 and gap_in == "last-step" else (x1, x2)

    return section(f, a, b, place, probes, tie, flaws, keep)


def dichotomy(f, a, b, gap, probes="close", cut_at="probe", tie="left", flaws=(), keep=unrounded):
    for k in count(1):
        middle, before = slipped((a + b) / 2, k, flaws, b - a), state(f, a, b)
        reach = gap / 2 if probes == "close" else (b - a) / 4
        x1, x2 = keep(middle - reach), keep(middle + reach)
        f1, f2 = f(x1), f(x2)
        if probes == "quarters":
            turn = -1 if "the comparison reversed" in flaws else 1
            centre, middle = turn * f(middle), keep(middle)
            a, b = (a, middle) if turn * f1 < centre else (middle, b) if turn * f2 < centre else (x1, x2)
        else:
            low, high = (x1, x2) if cut_at == "probe" else (keep(middle),) * 2
            a, b = {"left": (a, high), "right": (low, b), None: (a, b)}[side_kept(f1, f2, tie, flaws)]
        yield Step(before, {"x1": x1, "x2": x2, "f1": f1, "f2": f2}, state(f, a, b))
