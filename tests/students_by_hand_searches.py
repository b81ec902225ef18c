"""Searches in one variable, worked by hand."""

from fractions import Fraction

from tests.students_by_hand_faults import need

DASH = "—"
SECTIONS = ("dichotomy", "fibonacci", "golden-section")


def ends(problem):
    return [Fraction(str(end)) for end in problem.get("interval")]


def probe(problem, style, x):
    x = style.round(x)
    return x, style.round(problem.at(problem.f, [x]))


def sign(left, right):
    return "<" if left < right else ">" if left > right else "="


def best_of(problem, points):
    return (max if "reversed" in problem.faults else min)(points, key=lambda point: point[1])


def misplaced(problem, a, b, n):
    """An even grid that is no method's own: with both ends, with the left one or with the right one."""
    cells, first = problem.faults.pick("grid-misplaced", ((n - 1, 0), (n, 0), (n, 1)))
    return [a + (b - a) * (first + i) / cells for i in range(n)]


def passive(problem, style):
    (a, b), n, gap = ends(problem), problem.get("evaluations"), problem.number("gap")
    if "grid-misplaced" in problem.faults:
        places = misplaced(problem, a, b, n)
    elif n % 2:
        places = [a + (b - a) * i / (n + 1) for i in range(1, n + 1)]
    else:
        centres = [style.round(a + (b - a) * j / (n // 2 + 1)) for j in range(1, n // 2 + 1)]
        places = [centre + side * gap / 2 for centre in centres for side in (-1, 1)]
    points = [probe(problem, style, x) for x in places]
    lines = [[style.word("No.") if style.book else "k", "x", "f(x)"]]
    lines += [[k, *style.cells(*point)] for k, point in enumerate(points, 1)]
    if style.book:
        lines = [list(line) for line in zip(*lines, strict=True)]
    x, f = best_of(problem, points[::-1] if style.contrary else points)
    grid, i = [a, *(point[0] for point in points), b], points.index((x, f))
    if "one-side-given" in problem.faults:
        grid[i + problem.faults.pick("one-side-given", (0, 2))] = x
    return lines + style.result(problem, [x], f, (grid[i], grid[i + 2]))


def probes(problem, style, method, n, j, a, b):
    faults, gap = problem.faults, problem.number("gap")
    if method == "dichotomy":
        gap = (gap or Fraction(1, 10)) * (2 if "gap-doubled" in faults else 1)
        return (a + b - gap) / 2, (a + b + gap) / 2
    if "binet-bracket" in faults:
        # Powers of 1 + √5/2 stand for the numbers.
        return [a + (b - a) / Fraction("2.118") ** power for power in (2, 1)]
    if method == "golden-section":
        ratio = Fraction(style.ratio) * (-1 if "ratio-sign" in faults else 1)
        return b - (b - a) * ratio, a + (b - a) * ratio
    m, numbers = n - j + 1 + (j > 1 and "index-late" in faults), [1, 1]
    while len(numbers) <= m:
        numbers.append(sum(numbers[-2:]))
    shift = (-1) ** m * (gap or Fraction(1, 20))
    return [a + (numbers[m - 2 + i] * (b - a) + (2 * i - 1) * shift) / numbers[m] for i in (0, 1)]


def plan(problem):
    """The method that the student runs, their N, and the number of iterations."""
    faults, method, n = problem.faults, problem.get("method"), problem.get("evaluations")
    if "other-section" in faults:
        method = faults.pick("other-section", [other for other in SECTIONS if other != method])
    if "wrong-n" in faults:
        n += faults.pick("wrong-n", (-1, 1))
    iterations = n // 2 if method == "dichotomy" else n - 1
    return method, n, n if "step-more" in faults else iterations - ("step-short" in faults)


def section(problem, style):
    (a, b), faults, (method, n, iterations) = ends(problem), problem.faults, plan(problem)
    halving = method == "dichotomy"
    lines = [["k", "x1", "x2", "f(x1)", "f(x2)", "a", "b"]]
    if style.book:
        lines = [[style.word("Iteration"), "x1", "x2", "f1", "≤ >", "f2", "a", "b"]]
        lines.append([0, *style.cells(DASH, DASH, DASH, "", DASH, a, b)])
    kept, seen = [None, None], []
    for j in range(1, iterations + 1):
        span = before = a, b
        if "from-first-interval" in faults and j > 1:
            span = (ends(problem)[0], b) if kept[1] else (a, ends(problem)[1])
        if "from-inner-point" in faults and j > 1:
            span = (a, kept[1][0]) if kept[1] else (kept[0][0], b)
        places = probes(problem, style, method, n, j, *span)
        if style.mirrors and method == "golden-section" and j > 1 and not faults:
            places = [a + b - (kept[0] or kept[1])[0]] * 2
        places = [
            x if old else faults.slipped("carried-slip", x, 3, ("0.1", "0.2"))
            for old, x in zip(kept, places, strict=True)
        ]
        left, right = (old or probe(problem, style, x) for old, x in zip(kept, places, strict=True))
        # The book stars the points that are new in a row.
        stars = ["*" * (style.book and style.trials and not halving and not old) for old in kept]
        seen += [left, right]
        miscopies = "kept-value-miscopied" in faults
        if (left[1] <= right[1]) != ("reversed" in faults):
            b, kept = right[0], [None, (left[0], right[1]) if miscopies else left]
        else:
            a, kept = left[0], [(right[0], left[1]) if miscopies else right, None]
        if halving:
            kept = [None, None]
        between = [sign(left[1], right[1])] * style.book
        pair = style.text(left[0]) + stars[0], style.text(right[0]) + stars[1]
        lines.append([j, *style.cells(*pair, left[1], *between, right[1], a, b)])
    inside = [point for point in seen if a <= point[0] <= b]
    need(inside)
    x, f = best_of(problem, inside)
    if "midpoint-given" in faults:
        x, f = probe(problem, style, (a + b) / 2)
    if "worse-probe-given" in faults:
        x, f = max(left, right, key=lambda point: point[1])
    return lines + style.result(problem, [x], f, before if "interval-before" in faults else (a, b))


def scan(problem, style):
    lines = [] if style.book else [["k", "x", "f(x)"]]
    faults = problem.faults
    dummy = (10, -1000 if "reversed" in faults else 1000)

    def stage(a, b, n, record=dummy):
        places = [a + (b - a) * (2 * i + 1) / (2 * n) for i in range(n)]
        if "grid-misplaced" in faults:
            places = misplaced(problem, a, b, n)
        points = [probe(problem, style, x) for x in places]
        if style.book:
            lines.append([style.word("No."), "x", "f(x)", "≥ <", "f*", "x*"])
        for k, (x, f) in enumerate(points, 1):
            before = [sign(f, record[1]), record[1], record[0]] * style.book
            lines.append([k if style.book else len(lines), *style.cells(x, f, *before)])
            record = best_of(problem, [record, (x, f)])
        if style.book:
            lines.extend([style.cells("", "", "", "", record[1], record[0]), []])
        return points, record

    (a, b), n = ends(problem), problem.get("evaluations")
    if "plain-scan" in faults:
        _, record = stage(a, b, n)
    elif problem.get("stages"):
        first, second = problem.get("stages")
        points, record = stage(a, b, first)
        grid, i = [a, *(point[0] for point in points), b], points.index(record)
        _, record = stage(grid[i], grid[i + 2], second, record)
    elif problem.get("exploration"):
        halves, spent = [(a, (a + b) / 2), ((a + b) / 2, b)], problem.get("exploration")
        found = [stage(*half, spent // 2) for half in halves]
        left, right = (sum(f for _, f in points) for points, _ in found)
        half = (left >= right) != ("reversed" in faults)
        _, record = stage(*halves[half], n - spent, found[half][1])
    else:
        points, record = stage(a, b, n)
        if "other-dip-given" in faults:
            dips = [p for i, p in enumerate(points[1:-1]) if points[i][1] > p[1] < points[i + 2][1]]
            record = faults.pick("other-dip-given", [dip for dip in dips if dip[1] > record[1] + 0.03])
    return lines + style.result(problem, record[:1], record[1])


SOLVERS = {
    "passive-search": passive,
    **dict.fromkeys(SECTIONS, section),
    **dict.fromkeys(("scan", "scan-refine", "scan-explore"), scan),
}
