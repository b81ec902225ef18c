"""Tables of steps worked by hand: descents, approximating programmes and trees."""

import math
from fractions import Fraction
from itertools import combinations, count

from tests.students_by_hand_faults import need
from tests.students_by_hand_searches import DASH
from tests.students_by_hand_tableaux import rounded_off

PATIENCE = 7  # Iterations, after which a student whose run does not settle gives up.


def hessian(problem, x):
    (a, b), (_, d) = (problem.gradient(problem.derivative(problem.f, v), x) for v in problem.x)
    return a, 0 if "mixed-derivative-lost" in problem.faults else b, d


def newton_direction(problem, style, x, g):
    a, b, d = map(style.round, hessian(problem, x))
    determinant = style.round(a * d - b * b)
    inverse = [[d / determinant, -b / determinant], [-b / determinant, a / determinant]]
    if "hessian-not-inverted" in problem.faults:
        inverse = [[a, b], [b, d]]
    if "not-divided" in problem.faults:
        inverse = [[d, -b], [-b, a]]
    if style.book:
        # The book writes the inverse out, so it is rounded like any other number.
        inverse = [[style.round(value) for value in row] for row in inverse]
    return [style.round(-row[0] * g[0] - row[1] * g[1]) for row in inverse]


def shortened(style, step, shrink):
    shorter = style.round(step * shrink)
    # Coarse rounding can give the same step again.
    need(0.005 < shorter < step)
    return shorter


def has_ended(problem, k, g, norm):
    faults, tolerance = problem.faults, problem.number("tolerance")
    if problem.get("iterations"):
        return k == problem.get("iterations") - ("step-short" in faults) + ("step-more" in faults)
    early = {"stop-on-square": norm**2, "stop-on-one": min(map(abs, g))}
    for name, estimate in early.items():
        if name in faults:
            # Going on for longer than asked would do no harm, and a near miss may be rounding.
            need(norm > 1.1 * tolerance)
            return estimate <= tolerance
    astray = any(name in faults for name in ("uphill", "hessian-not-inverted", "not-divided"))
    return norm <= tolerance or bool(faults and k >= (2 if astray else PATIENCE))


def descent(problem, style):
    method, faults = problem.get("method"), problem.faults
    slopes = ["∂f/∂x1", "∂f/∂x2", "‖f'‖"] if style.book else ["g1", "g2", "‖g‖"]
    if style.book:
        columns = ["Δx1", "Δx2"] if method == "newton" else ["λ", "Δx1", "Δx2"]
    else:
        own = {"step-splitting": ["step", "Δx1", "Δx2"], "gradient-descent": ["step"]}
        columns = own.get(method, ["d1", "d2", "step"])
    heads = [style.word(name) if name == "step" else name for name in columns]
    lines = [[style.word("Iteration") if style.book else "k", *heads, "x1", "x2", "f(x)", *slopes]]

    def slope(x):
        g = [style.round(value) for value in problem.gradient(problem.f, x)]
        return g, style.round(math.hypot(*g))

    def move(step, d):
        delta = [style.round(step * (-value if "uphill" in faults else value)) for value in d]
        new = [style.round(a + b) for a, b in zip(x, delta, strict=True)]
        new[slip_at] += slip
        need(max(map(abs, new)) < 1000)
        cells = {"step": step, "λ": step, "Δx1": delta[0], "Δx2": delta[1], "d1": d[0], "d2": d[1]}
        return [cells[name] for name in columns], new, style.round(problem.at(problem.f, new))

    x, step = problem.start, problem.number("step-size")
    f, (g, norm) = style.round(problem.at(problem.f, x)), slope(x)
    lines.append([0, *[DASH if style.contrary else ""] * len(columns), *style.cells(*x, f, *g, norm)])
    if "other-descent" in faults:
        others = {"newton": "steepest-descent", "steepest-descent": "newton"}
        method = others.get(method, "steepest-descent")
    for k in count(1):
        slip_at, slip = k % 2, faults.slipped("carried-slip", 0)
        before, d = (x, f), [-value for value in g]
        if (method == "step-splitting") != ("normalisation" in faults):
            d = [value / norm for value in d]
        if method == "newton":
            taken = move(1, newton_direction(problem, style, x, g))
        elif method == "gradient-descent":
            taken = move(step, d)
        elif method == "step-splitting":
            step = problem.number("step-size") if style.contrary else step
            while (taken := move(step, d))[2] >= f:
                step = shortened(style, step, problem.number("shrink"))
                if "bad-point-kept" in faults:
                    need(taken[2] > f + 0.03)
                    break
                if style.trials:
                    lines.append([k, *style.cells(*taken[0], *taken[1], taken[2])])
                if style.trials and style.book:
                    lines.append([f"f(x{k}) > f(x{k - 1}) → λ = {style.text(step)}"])
        elif problem.get("line-search") == "grid":
            taken, pieces = move(0, d), problem.get("line-points")
            for i in range(1, pieces + 1):
                trial = move(problem.number("line-step") * i / pieces, d)
                if trial[2] >= (f if "stale-comparison" in faults else taken[2]):
                    break
                taken = trial
        else:
            a, b, c = hessian(problem, x)
            curvature = a * g[0] ** 2 + 2 * b * g[0] * g[1] + c * g[1] ** 2
            step = style.round((g[0] ** 2 + g[1] ** 2) / curvature)
            if "step-confined" in faults:
                step = min(step, Fraction(faults.pick("step-confined", ("0.1", "0.2", "0.25"))))
            taken = move(step, d)
        shown, x, f = taken
        g, norm = slope(x)
        lines.append([k, *style.cells(*shown, *x, f, *g, norm)])
        if has_ended(problem, k, g, norm):
            return lines + style.result(problem, *reported(faults, (x, f), before))


def reported(faults, last, before):
    if "result-of-row-before" in faults:
        return before
    return (last[0], before[1]) if "value-of-row-before" in faults else last


def best_corner(gain, limits, last=False):
    """The graphical method: the most of gain·x over x >= 0, where each limit is a·x + constant <= 0."""
    limits, corners = [*limits, (-1, 0, 0), (0, -1, 0)], []
    for (a, b, p), (c, d, q) in combinations(limits, 2):
        if a * d != b * c:
            x = Fraction(b * q - d * p, a * d - b * c), Fraction(c * p - a * q, a * d - b * c)
            if all(u * x[0] + v * x[1] + w <= 0 for u, v, w in limits):
                corners.append(x)
    return max(sorted(corners, reverse=last), key=lambda x: gain[0] * x[0] + gain[1] * x[1], default=None)


def approximating(problem, style):
    def tangent(g):
        a = [style.round(value) for value in problem.gradient(g, x)]
        return *a, style.round(style.round(problem.at(g, x)) - a[0] * x[0] - a[1] * x[1])

    def values(point):
        return [style.round(problem.at(formula, point)) for formula in (*problem.g, problem.f)]

    up, x, faults = 1 if problem.get("maximize") else -1, problem.start, problem.faults
    shrink = Fraction(1, 2) if "step-halved" in faults else problem.number("shrink")
    *g, f = values(x)
    heads = [style.word("Iteration"), "λ"] if style.book else ["k", style.word("step")]
    lines = [[*heads, "x1", "x2", "g1", "g2", "f(x)"], [0, *style.cells("", *x, *g, f)]]
    for k in count(1):
        target = best_corner(tangent(up * problem.f), [tangent(limit) for limit in problem.g])
        need(target)
        target, step = [style.round(value) for value in target], 1
        while True:
            new = [style.round(a + step * (b - a)) for a, b in zip(x, target, strict=True)]
            new[0] = faults.slipped("carried-slip", new[0], 3)
            *g, value = values(new)
            good = (min(g) if "one-limit-tested" in faults else max(g)) <= 0 and up * value > up * f
            if good or style.trials:
                # The book does not work f out at a point that is not feasible.
                lines.append([k, *style.cells(step, *new, *g, "" if style.book and max(g) > 0 else value)])
            if good:
                break
            step = shortened(style, step, shrink)
            need(len(lines) < 40)
        joined = any if "stop-on-one" in faults else all
        settled = abs(value - f) <= problem.number("f-tolerance") * abs(f) and joined(
            abs(b - a) <= problem.number("tolerance") * abs(a) for a, b in zip(x, new, strict=True)
        )
        before, x, f = (x, f), new, value
        if settled or k == problem.get("iterations"):
            if "result-of-programme" in faults:
                x, f = target, values(target)[-1]
            return lines + style.result(problem, *reported(faults, (x, f), before))


def tree(problem, style):
    lines = [["k", style.word("parent"), style.word("added"), "x1", "x2", "f(x)"]]
    if style.book:
        lines[0][3:5] = ["x"]
    live, whole, faults = [], [], problem.faults

    def solve(parent, added, limits):
        k, x = len(lines) - 1, best_corner(problem.linear(problem.f), limits, style.contrary)
        lines.append([k, parent, style.formula(added)])
        if x is None:
            lines[-1].append(style.word("infeasible") if style.trials else DASH)
            return
        x = [style.keep(value) for value in x]
        x[0] = faults.slipped("carried-slip", x[0], 3, ("0.5", "1"))
        f = style.keep(problem.at(problem.f, x))
        cells = style.cells(*x, fraction=True)
        lines[-1] += [*([style.vector(cells)] if style.book else cells), style.text(f, True)]
        (live if any(value % 1 for value in x) else whole).append((f, k, x, limits))

    solve(DASH if style.book else "", "", [problem.linear(g) for g in problem.g])
    if "relaxation-rounded" in faults:
        x = rounded_off(problem, live[0][2])
        return lines + style.result(problem, x, problem.at(problem.f, x))
    while live and len(lines) - 2 < problem.get("iterations", math.inf):
        need(len(lines) < 30)
        node = live[-1] if style.contrary else max(live)
        live.remove(node)
        f, k, x, limits = node
        if whole and f <= max(whole)[0] and not ("no-pruning" in faults and f < max(whole)[0]):
            continue
        # With whole costs, a node that promises less than one more may be dropped, so that is no fault.
        if whole and "ends-early" in faults and f >= max(whole)[0] + 1:
            break
        j = [j for j in (0, 1) if x[j] % 1][-1 if style.contrary or style.book else 0]
        if not x[1 - j] % 1 and faults.strikes("split-on-whole"):
            j = 1 - j
        below, unit = math.floor(x[j]), (int(j == 0), int(j == 1))
        above = below + 1
        if faults.strikes("wrong-bounds", 1):
            shifts = faults.pick("wrong-bounds", ((-1, 0), (0, 1), (1, 1), (-1, -1), (1, -1)))
            below, above = below + shifts[0], above + shifts[1]
        if k and faults.strikes("bounds-not-inherited"):
            limits = limits[: len(problem.g)]
        solve(k, f"x{j + 1} <= {below}", [*limits, (*unit, -below)])
        if not faults.strikes("branch-left-out", 1):
            solve(k, f"x{j + 1} >= {above}", [*limits, (-unit[0], -unit[1], above)])
    if problem.get("asks") == []:
        return lines
    need(whole)
    f, _, x, _ = max(whole)
    return lines + style.result(problem, x, f)


SOLVERS = {
    **dict.fromkeys(("step-splitting", "steepest-descent", "gradient-descent", "newton"), descent),
    "approximating-programming": approximating,
    "branch-and-bound": tree,
}
