"""Tableaux worked by hand: the simplex method, Gomory's cuts and Wolfe's method."""

import math
from fractions import Fraction

from tests.students_by_hand_faults import Faults, need

LONGEST = 60  # Lines of a faulty run, past which nobody would go on.


def copied(style, names, basis, rows, quotients=None):
    """A tableau on paper. Its right side is first in `rows`, and the objective's row is last."""
    lines = [[style.word("basis"), style.word("RHS") if style.book else "b", *names]]
    order = list(range(len(rows) - 1))
    if style.book:
        order.sort(key=basis.__getitem__)
    for i in order:
        lines.append([names[basis[i]], *style.cells(*rows[i], fraction=True)])
        if style.quotients and quotients and i in quotients:
            lines[-1].append(style.text(style.keep(quotients[i]), True))
    return [*lines, ["F" if "z1" in names else "f", *style.cells(*rows[-1], fraction=True)]]


def pivot(faults, style, basis, rows, leaving, entering):
    def tidy(value):
        # Someone who carries decimals reads 2.999 as 3.
        near = not style.fractions and abs(value - round(value)) < 0.004
        return style.keep(round(value) if near else value)

    row = [tidy(value / rows[leaving][entering + 1]) for value in rows[leaving]]
    taken = rows[leaving] if row != rows[leaving] and faults.strikes("pivot-row-unscaled") else row
    for i, old in enumerate(rows):
        factor = old[entering + 1]
        rows[i] = row if i == leaving else [tidy(a - factor * b) for a, b in zip(old, taken, strict=True)]
        if i != leaving:
            rows[i][0] = faults.slipped("carried-slip", rows[i][0], len(rows), ("1", "2"))
    basis[leaving] = entering


def leaving_row(faults, rows, entering):
    """The row, and the quotients that were compared."""
    column = {i: row[entering + 1] for i, row in enumerate(rows[:-1])}
    admitted = [i for i, entry in column.items() if entry > 0]
    if min(column.values()) < 0 and faults.strikes("negative-ratio"):
        admitted = [i for i, entry in column.items() if entry > 0 or (entry and rows[i][0] > 0)]
    found = {i: rows[i][0] / column[i] for i in admitted}
    need(found)
    worse = [i for i in found if found[i] > min(found.values()) + Fraction(1, 50)]
    if worse and faults.strikes("larger-quotient"):
        return faults.pick("larger-quotient", worse), found
    return min(found, key=found.get), found


def entering_column(faults, costs):
    """None where the student stops."""
    if min(costs) < 0 < max(costs) and max(costs) > -min(costs) and faults.strikes("entering-by-size", 1):
        return costs.index(max(costs))
    if min(costs) < 0:
        return None if max(costs) > 0 and "ends-early" in faults else costs.index(min(costs))
    return None


def vertex(problem, basis, rows):
    return [rows[basis.index(j)][0] if j in basis else 0 for j in range(len(problem.x))]


def relaxation(problem, faults, style, write=copied):
    def step(entering):
        leaving, found = leaving_row(faults, rows, entering)
        lines.extend([*write(style, names, basis, rows, found), []])
        pivot(faults, style, basis, rows, leaving, entering)
        need(len(lines) < LONGEST)

    n, m = len(problem.x), len(problem.g)
    names, basis = [f"x{j + 1}" for j in range(n + m)], list(range(n, n + m))
    lines, rows = [], []
    for i, (*a, constant) in enumerate(map(problem.linear, problem.g)):
        rows.append([-constant, *a, *(Fraction(i == j) for j in range(m))])
    rows.append([0, *(-c for c in problem.linear(problem.f)[:-1]), *[0] * m])
    while (entering := entering_column(faults, rows[-1][1:])) is not None:
        step(entering)
    worsening = sorted(cost for cost in rows[-1][1:] if cost > 0)
    if "largest-past-optimum" in faults:
        step(rows[-1].index(worsening[-1], 1) - 1)
    if "least-past-optimum" in faults:
        need(worsening[0] < worsening[-1])
        step(rows[-1].index(worsening[0], 1) - 1)
    return [*lines, *write(style, names, basis, rows), []], names, basis, rows


def simplex(problem, style):
    def as_in_notes(style, names, basis, rows, quotients=None):
        # The SGH notes keep c in the last row and -f in the corner.
        rows = [*rows[:-1], rows[-1] if style.contrary else [-value for value in rows[-1]]]
        lines = [style.cells(*row[1:], row[0], fraction=True) for row in rows]
        return [[*problem.names, *(f"s{i + 1}" for i in range(len(basis))), "b"], *lines]

    lines, _, basis, rows = relaxation(problem, problem.faults, style, copied if style.book else as_in_notes)
    return lines + style.result(problem, vertex(problem, basis, rows), rows[-1][0], fraction=True)


def add_cut(faults, style, names, basis, rows):
    def depth(i):
        return rows[i][0] % 1, 1 / (sum(value % 1 for value in rows[i][1:]) or 1)

    def part(value):
        if "signed-fraction" in faults:
            return value - math.trunc(value)
        return (abs(value) if "unsigned-fraction" in faults else value) % 1

    order = sorted(range(len(basis)), key=basis.__getitem__)
    # The task sheet breaks no tie, so a student need not know the book's rule.
    source = max(reversed(order), key=lambda i: depth(i)[0]) if style.contrary else max(order, key=depth)
    lesser = [i for i in order if 0.01 < depth(i)[0] < depth(source)[0] - 0.01]
    if lesser and faults.strikes("lesser-fraction", 1):
        source = faults.pick("lesser-fraction", lesser)
    cut = [style.keep(part(value) * (1 if "cut-not-negated" in faults else -1)) for value in rows[source]]
    rows[:] = [*([*row, 0] for row in rows[:-1]), [*cut, 1], [*rows[-1], 0]]
    basis.append(len(names) - ("slack-mislabelled" in faults))
    names.append(f"u{1 + sum(name[0] == 'u' for name in names)}")


def restore(faults, style, names, basis, rows):
    """The dual simplex method, from a cut just added."""
    lines = []
    while True:
        lines += copied(style, names, basis, rows)
        leaving = min(range(len(basis)), key=lambda i: rows[i][0])
        if rows[leaving][0] >= 0:
            return [*lines, []]
        found = {j: rows[-1][j + 1] / -a for j, a in enumerate(rows[leaving][1:]) if a < 0}
        need(found and len(lines) < LONGEST)
        if style.quotients:
            under = (style.keep(found[j]) if j in found else "" for j in range(len(names)))
            lines.append(["", "", *style.cells(*under, fraction=True)])
        lines.append([])
        # On a tie the larger pivot is taken, which gives the tableaux that the task sheets print.
        entering = min(found, key=lambda j: (found[j], rows[leaving][j + 1]))
        if max(found.values()) > found[entering] + 0.05 and faults.strikes("larger-dual-quotient", 1):
            entering = max(found, key=found.get)
        pivot(faults, style, basis, rows, leaving, entering)


def rounded_off(problem, x):
    whole = problem.faults.pick("relaxation-rounded", (math.floor, lambda value: math.floor(value + 0.5)))
    return [whole(value) for value in x]


def gomory(problem, style):
    faults = problem.faults
    lines, names, basis, rows = relaxation(problem, faults, style)
    x = vertex(problem, basis, rows)
    if "relaxation-rounded" in faults:
        x = rounded_off(problem, x)
    while any(value % 1 for value in x):
        add_cut(faults, style, names, basis, rows)
        lines += restore(faults, style, names, basis, rows)
        x = vertex(problem, basis, rows)
        need(len(lines) < LONGEST)
    return lines + style.result(problem, x, problem.at(problem.f, x))


def next_cut(problem, style):
    # The task sheet prints the tableau to start from, as the book's rules give it.
    printed = type(style)(fractions="plain")
    _, *tableau = relaxation(problem, Faults(), printed)
    for _ in range(problem.get("iterations")):
        add_cut(Faults(), printed, *tableau)
        restore(Faults(), printed, *tableau)
    names, basis, rows = tableau
    add_cut(problem.faults, style, names, basis, rows)
    return copied(style, names, basis, [[style.keep(value) for value in row] for row in rows])


def wolfe(problem, style):
    n, m, faults = len(problem.x), len(problem.g), problem.faults
    up = -1 if problem.get("maximize") else 1
    limits = [problem.linear(g) for g in problem.g]
    sizes = {"x": n, "λ": m, "v": n, "w": m, "z": n}
    names = [f"{letter}{j + 1}" for letter, size in sizes.items() for j in range(size)]
    rows = []
    # In both exercises each v would start negative and no w would, so only the first n rows get a z.
    for j, x in enumerate(problem.x):
        *curvature, slope = problem.linear(up * problem.derivative(problem.f, x))
        if "squares-not-negated" in faults:
            curvature = [up * value for value in curvature]
        need(slope <= 0)
        unit = [Fraction(i == j) for i in range(n)]
        rows.append([-slope, *curvature, *(a[j] for a in limits), *(-u for u in unit), *[0] * m, *unit])
    for j, (*a, constant) in enumerate(limits):
        rows.append([-constant, *a, *[0] * (m + n), *(Fraction(i == j) for i in range(m)), *[0] * n])
    rows.append([*map(sum, list(zip(*rows[:n], strict=True))[:-n]), *[0] * n])
    half, lines = n + m, []
    basis = [*range(2 * half, 2 * half + n), *range(half + n, 2 * half)]
    while max(basis) >= 2 * half:
        outside = [j for j in range(2 * half) if j not in basis]
        allowed = [j for j in outside if (j + half) % (2 * half) not in basis or "partner-ignored" in faults]
        entering = max(allowed, key=lambda j: rows[-1][j + 1])
        if rows[-1][entering + 1] < 0 or (lines and faults.strikes("ends-early", 1)):
            break
        leaving, found = leaving_row(faults, rows, entering)
        lines += [*copied(style, names, basis, rows, found), []]
        pivot(faults, style, basis, rows, leaving, entering)
        need(len(lines) < LONGEST)
    if "partner-ignored" in faults:
        # Otherwise the partner left as the column came in, which does no harm.
        values = {j: row[0] for j, row in zip(basis, rows, strict=False)}
        need(any(values.get(j) and values.get(j + half) for j in range(half)))
    x = vertex(problem, basis, rows)
    value = style.keep(problem.at(problem.f, x))
    return lines + copied(style, names, basis, rows) + style.result(problem, x, value, fraction=True)


SOLVERS = {"simplex": simplex, "gomory": gomory, "next-cut": next_cut, "wolfe-qp": wolfe}
