"""Tables of steps worked by hand: searches in one variable, descents, approximating programmes and trees."""

import math
from fractions import Fraction
from itertools import combinations, count

DASH = "—"


def ends(problem):
    return [Fraction(str(end)) for end in problem.get("interval")]


def probe(problem, style, x):
    x = style.round(x)
    return x, style.round(problem.at(problem.f, [x]))


def lowest(points):
    return min(points, key=lambda point: point[1])


def sign(left, right):
    return "<" if left < right else ">" if left > right else "="


def passive(problem, style):
    (a, b), n, gap = ends(problem), problem.get("evaluations"), problem.number("gap")
    if n % 2:
        places = [a + (b - a) * i / (n + 1) for i in range(1, n + 1)]
    else:
        centres = [style.round(a + (b - a) * j / (n // 2 + 1)) for j in range(1, n // 2 + 1)]
        places = [centre + side * gap / 2 for centre in centres for side in (-1, 1)]
    points = [probe(problem, style, x) for x in places]
    lines = [[style.word("No.") if style.book else "k", "x", "f(x)"]]
    lines += [[k, *style.cells(*point)] for k, point in enumerate(points, 1)]
    if style.book:
        lines = [list(line) for line in zip(*lines, strict=True)]
    x, f = lowest(points[::-1] if style.contrary else points)
    grid, i = [a, *(point[0] for point in points), b], points.index((x, f))
    return lines + style.result(problem, [x], f, (grid[i], grid[i + 2]))


def probes(problem, j, a, b):
    method, gap = problem.get("method"), problem.number("gap")
    if method == "dichotomy":
        return (a + b - gap) / 2, (a + b + gap) / 2
    if method == "golden-section":
        return a + (b - a) * Fraction("0.382"), a + (b - a) * Fraction("0.618")
    m, numbers = problem.get("evaluations") - j + 1, [1, 1]
    while len(numbers) <= m:
        numbers.append(sum(numbers[-2:]))
    shift = (-1) ** m * gap
    return [a + (numbers[m - 2 + i] * (b - a) + (2 * i - 1) * shift) / numbers[m] for i in (0, 1)]


def section(problem, style):
    (a, b), n = ends(problem), problem.get("evaluations")
    halving = problem.get("method") == "dichotomy"
    lines = [["k", "x1", "x2", "f(x1)", "f(x2)", "a", "b"]]
    if style.book:
        lines = [[style.word("Iteration"), "x1", "x2", "f1", "≤ >", "f2", "a", "b"]]
        lines.append([0, *style.cells(DASH, DASH, DASH, "", DASH, a, b)])
    kept, seen = [None, None], []
    for j in range(1, n // 2 + 1 if halving else n):
        places = probes(problem, j, a, b)
        left, right = (old or probe(problem, style, x) for old, x in zip(kept, places, strict=True))
        # The book stars the points that are new in a row.
        stars = ["*" * (style.book and style.trials and not halving and not old) for old in kept]
        seen += [left, right]
        if left[1] <= right[1]:
            b, kept = right[0], [None, left]
        else:
            a, kept = left[0], [right, None]
        if halving:
            kept = [None, None]
        between = [sign(left[1], right[1])] * style.book
        pair = style.text(left[0]) + stars[0], style.text(right[0]) + stars[1]
        lines.append([j, *style.cells(*pair, left[1], *between, right[1], a, b)])
    x, f = lowest([point for point in seen if a <= point[0] <= b])
    return lines + style.result(problem, [x], f, (a, b))


def scan(problem, style):
    lines = [] if style.book else [["k", "x", "f(x)"]]

    def stage(a, b, n, record=(10, 1000)):
        points = [probe(problem, style, a + (b - a) * (2 * i + 1) / (2 * n)) for i in range(n)]
        if style.book:
            lines.append([style.word("No."), "x", "f(x)", "≥ <", "f*", "x*"])
        for k, (x, f) in enumerate(points, 1):
            before = [sign(f, record[1]), record[1], record[0]] * style.book
            lines.append([k if style.book else len(lines), *style.cells(x, f, *before)])
            record = lowest([record, (x, f)])
        if style.book:
            lines.extend([style.cells("", "", "", "", record[1], record[0]), []])
        return points, record

    (a, b), n = ends(problem), problem.get("evaluations")
    if problem.get("stages"):
        first, second = problem.get("stages")
        points, record = stage(a, b, first)
        grid, i = [a, *(point[0] for point in points), b], points.index(record)
        _, record = stage(grid[i], grid[i + 2], second, record)
    elif problem.get("exploration"):
        halves, spent = [(a, (a + b) / 2), ((a + b) / 2, b)], problem.get("exploration")
        found = [stage(*half, spent // 2) for half in halves]
        left, right = (sum(f for _, f in points) for points, _ in found)
        _, record = stage(*halves[left >= right], n - spent, found[left >= right][1])
    else:
        _, record = stage(a, b, n)
    return lines + style.result(problem, record[:1], record[1])


def newton_direction(problem, style, x, g):
    (a, b), (_, d) = (map(style.round, problem.gradient(problem.f.diff(v), x)) for v in problem.x)
    determinant = style.round(a * d - b * b)
    inverse = [[d / determinant, -b / determinant], [-b / determinant, a / determinant]]
    if style.book:
        # The book writes the inverse out, so it is rounded like any other number.
        inverse = [[style.round(value) for value in row] for row in inverse]
    return [style.round(-row[0] * g[0] - row[1] * g[1]) for row in inverse]


def descent(problem, style):
    method = problem.get("method")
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
        delta = [style.round(step * value) for value in d]
        new = [style.round(a + b) for a, b in zip(x, delta, strict=True)]
        cells = {"step": step, "λ": step, "Δx1": delta[0], "Δx2": delta[1], "d1": d[0], "d2": d[1]}
        return [cells[name] for name in columns], new, style.round(problem.at(problem.f, new))

    x, step = problem.start, problem.number("step-size")
    f, (g, norm) = style.round(problem.at(problem.f, x)), slope(x)
    lines.append([0, *[DASH if style.contrary else ""] * len(columns), *style.cells(*x, f, *g, norm)])
    for k in count(1):
        d = [-value for value in g]
        if method == "newton":
            taken = move(1, newton_direction(problem, style, x, g))
        elif method == "gradient-descent":
            taken = move(step, d)
        elif method == "step-splitting":
            d = [value / norm for value in d]
            step = problem.number("step-size") if style.contrary else step
            while (taken := move(step, d))[2] >= f:
                step = style.round(step * problem.number("shrink"))
                if style.trials:
                    lines.append([k, *style.cells(*taken[0], *taken[1], taken[2])])
                if style.trials and style.book:
                    lines.append([f"f(x{k}) > f(x{k - 1}) → λ = {style.text(step)}"])
        elif problem.get("line-search") == "grid":
            taken, pieces = move(0, d), problem.get("line-points")
            for i in range(1, pieces + 1):
                trial = move(problem.number("line-step") * i / pieces, d)
                if trial[2] >= taken[2]:
                    break
                taken = trial
        else:
            (a, b), (_, c) = (problem.gradient(problem.f.diff(v), x) for v in problem.x)
            curvature = a * g[0] ** 2 + 2 * b * g[0] * g[1] + c * g[1] ** 2
            taken = move(style.round((g[0] ** 2 + g[1] ** 2) / curvature), d)
        shown, x, f = taken
        g, norm = slope(x)
        lines.append([k, *style.cells(*shown, *x, f, *g, norm)])
        if k == problem.get("iterations") or (
            problem.get("tolerance") and norm <= problem.number("tolerance")
        ):
            return lines + style.result(problem, x, f)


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

    up, x = 1 if problem.get("maximize") else -1, problem.start
    *g, f = values(x)
    heads = [style.word("Iteration"), "λ"] if style.book else ["k", style.word("step")]
    lines = [[*heads, "x1", "x2", "g1", "g2", "f(x)"], [0, *style.cells("", *x, *g, f)]]
    for k in count(1):
        target = best_corner(tangent(up * problem.f), [tangent(limit) for limit in problem.g])
        target, step = [style.round(value) for value in target], 1
        while True:
            new = [style.round(a + step * (b - a)) for a, b in zip(x, target, strict=True)]
            *g, value = values(new)
            good = max(g) <= 0 and up * value > up * f
            if good or style.trials:
                # The book does not work f out at a point that is not feasible.
                lines.append([k, *style.cells(step, *new, *g, "" if style.book and max(g) > 0 else value)])
            if good:
                break
            step = style.round(step * problem.number("shrink"))
        settled = abs(value - f) <= problem.number("f-tolerance") * abs(f) and all(
            abs(b - a) <= problem.number("tolerance") * abs(a) for a, b in zip(x, new, strict=True)
        )
        x, f = new, value
        if settled or k == problem.get("iterations"):
            return lines + style.result(problem, x, f)


def tree(problem, style):
    lines = [["k", style.word("parent"), style.word("added"), "x1", "x2", "f(x)"]]
    if style.book:
        lines[0][3:5] = ["x"]
    live, whole = [], []

    def solve(parent, added, limits):
        k, x = len(lines) - 1, best_corner(problem.linear(problem.f), limits, style.contrary)
        lines.append([k, parent, style.formula(added)])
        if x is None:
            lines[-1].append(style.word("infeasible") if style.trials else DASH)
            return
        x = [style.keep(value) for value in x]
        f = style.keep(problem.at(problem.f, x))
        cells = style.cells(*x, fraction=True)
        lines[-1] += [*([style.vector(cells)] if style.book else cells), style.text(f, True)]
        (live if any(value % 1 for value in x) else whole).append((f, k, x, limits))

    solve(DASH if style.book else "", "", [problem.linear(g) for g in problem.g])
    while live and len(lines) - 2 < problem.get("iterations", math.inf):
        node = live[-1] if style.contrary else max(live)
        live.remove(node)
        f, k, x, limits = node
        if whole and f <= max(whole)[0]:
            continue
        j = [j for j in (0, 1) if x[j] % 1][-1 if style.contrary or style.book else 0]
        floor, unit = math.floor(x[j]), (int(j == 0), int(j == 1))
        solve(k, f"x{j + 1} <= {floor}", [*limits, (*unit, -floor)])
        solve(k, f"x{j + 1} >= {floor + 1}", [*limits, (-unit[0], -unit[1], floor + 1)])
    if problem.get("asks") == []:
        return lines
    f, _, x, _ = max(whole)
    return lines + style.result(problem, x, f)


SOLVERS = {
    "passive-search": passive,
    **dict.fromkeys(("dichotomy", "fibonacci", "golden-section"), section),
    **dict.fromkeys(("scan", "scan-refine", "scan-explore"), scan),
    **dict.fromkeys(("step-splitting", "steepest-descent", "gradient-descent", "newton"), descent),
    "approximating-programming": approximating,
    "branch-and-bound": tree,
}
