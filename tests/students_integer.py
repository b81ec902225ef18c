"""Tasks 5.1 and 5.2 as a student would solve them, in fractions and with nothing of Optigrade's code."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import numpy as np

from tests.students_descent import given
from tests.students_simplex import in_basis


def linear(text):
    terms = {
        name: int(sign + (size or "1"))
        for sign, size, name in re.findall(r"([-+]?)(\d*)([xy])", text.replace(" ", ""))
    }
    return terms.get("x", 0), terms.get("y", 0)


def problem(task, variant):
    """The costs, and the constraints as (a, b, c) of ax + by ≤ c."""
    data, rows = given(task, variant), []
    for left, relation, right in (re.split(" (<=|>=) ", text) for text in data["constraints"]):
        rows.append(tuple(v if relation == "<=" else -v for v in (*linear(left), int(right))))
    return linear(data["f"]), rows


def best_vertices(cost, rows):
    """Of the largest value."""
    corners = set()
    for (a, b, c), (d, e, f) in combinations(rows, 2):
        if a * e != b * d:
            x, y = Fraction(c * e - b * f) / (a * e - b * d), Fraction(a * f - c * d) / (a * e - b * d)
            corners |= {(x, y)} if all(p * x + q * y <= r for p, q, r in rows) else set()
    return sorted(v for v in corners if np.dot(cost, v) == max(np.dot(cost, w) for w in corners))


@dataclass(eq=False)
class Node:
    parent: object
    bounds: tuple  # of (variable, "<=" or ">=", value)
    x: tuple = ()
    value: object = None

    @property
    def is_fractional(self):
        return any(v % 1 for v in self.x)


def tree(variant, rng, wrong_at=None):
    """The nodes in a random order of solving. The split of node `wrong_at` is on y though x is fractional."""
    cost, rows = problem("5.1", variant)
    nodes, waiting = [], [Node(None, ())]
    while waiting:
        node = waiting.pop(rng.randrange(len(waiting)))
        signed = (
            ((j == 0), (j == 1), v) if r == "<=" else (-(j == 0), -(j == 1), -v) for j, r, v in node.bounds
        )
        if vertices := best_vertices(cost, [*rows, *signed]):
            node.x = rng.choice(vertices)
            node.value = np.dot(cost, node.x)
        if node.is_fractional:
            j = 0 if node.x[0] % 1 and not (len(nodes) == wrong_at and node.x[1] % 1) else 1
            halves = ((j, "<=", math.floor(node.x[j])), (j, ">=", math.floor(node.x[j]) + 1))
            waiting += [Node(node, (*node.bounds, half)) for half in halves]
        nodes.append(node)
    return nodes


def spared(nodes):
    def record(before):
        return max((n.value for n in nodes[:before] if n.x and not n.is_fractional), default=-math.inf)

    first_child = {node.parent: k for k, node in reversed(list(enumerate(nodes)))}
    return [
        k for k, node in enumerate(nodes) if node in first_child and node.value < record(first_child[node])
    ]


def tree_sheet(variant, nodes, layout, number=str):
    """The layout is "parents", "all bounds", "last bound", or "book", which shows no points."""

    def bounds(own):
        return ", ".join(f"{'xy'[j]} {relation} {value}" for j, relation, value in own)

    header = {
        "parents": ["Node", "Parent", "Constraint", "x", "y", "f"],
        "book": ["Zadanie", "Postać zbioru ograniczeń", "Ograniczenie górne lub dolne na wartość fC"],
    }.get(layout, ["Zadanie", "Ograniczenia", "Rozwiązanie", "Wartość funkcji celu"])
    sheet = [["Assignment", "bialystok/5.1"], ["Variant", variant], [], header]
    for k, node in enumerate(nodes):
        x, f = [number(v) for v in node.x], number(Fraction(node.value)) if node.x else "-"
        if layout == "parents":
            cells = [
                nodes.index(node.parent) if k else "",
                bounds(node.bounds[-1:]),
                *(x or ["infeasible", ""]),
                f,
            ]
        elif layout == "book":
            bound = f"fC >= {f}" if not node.is_fractional else "" if k else f"fC <= {math.floor(node.value)}"
            cells = [f"D0, {bounds(node.bounds)}", bound if x else "sprzeczne"]
        else:
            cells = [
                bounds(node.bounds[-1:] if layout == "last bound" else node.bounds),
                f"({x[0]}; {x[1]})" if x else "sprzeczne",
                f,
            ]
        sheet.append([f"L{k}", *cells])
    leaves = [node for node in nodes if node.x and not node.is_fractional]
    optima = sorted({node.x for node in leaves if node.value == max(n.value for n in leaves)})
    sheet += [[], ["Optima", *(f"({x}, {y})" for x, y in optima)]]
    return [*sheet, ["Avoidable splits", ", ".join(f"L{k}" for k in spared(nodes)) or "none"]]


def cut_sequence(variant, rng, wrong_at=None):
    """Each subproblem's cut, as a row over x, y, z, t, u1, … and as (a, b, c), and its point.

    The basis is rebuilt from the point, as linprog gives no tableau. Cut `wrong_at` takes a lesser fraction.
    """
    cost, rows = problem("5.2", variant)
    steps, cut = [], None
    while len(steps) < 40:
        x = rng.choice(best_vertices([-c for c in cost], [*rows, (-1, 0, 0), (0, -1, 0)]))
        steps.append((cut, rows[-1], x))
        if not any(v % 1 for v in x):
            break
        forms = [(-1, 0, 0), (0, -1, 0), *rows]
        tight = [j for j, (a, b, c) in enumerate(forms) if a * x[0] + b * x[1] == c]
        outside = rng.choice(
            [
                (p, q)
                for p, q in combinations(tight, 2)
                if forms[p][0] * forms[q][1] != forms[p][1] * forms[q][0]
            ]
        )
        equations = [[a, b, *(i == k for k in range(len(rows))), c] for i, (a, b, c) in enumerate(rows)]
        tableau = in_basis(equations, [j for j in range(len(forms)) if j not in outside])
        parts = sorted({row[-1] % 1 for row in tableau} - {0})
        part = parts[0] if len(steps) == wrong_at else parts[-1]
        cut = [v % 1 for v in rng.choice([row for row in tableau if row[-1] % 1 == part])]
        a, b, c = np.dot(cut[:-1], np.array(forms, dtype=object))
        rows = [*rows, (a, b, c - part)]
    return steps


def cut_sheet(variant, steps, layout, number=str):
    """The layout is "equation", "inequality", "in x and y" or "numbers"."""
    names = ["x", "y", "z", "t", *(f"u{k}" for k in range(1, len(steps)))]
    sheet = [
        ["Zadanie", "5.2"],
        ["Zestaw", variant],
        ["Zadanie", "Rozwiązanie optymalne Lk", "Wartość funkcji celu", "Cięcie"],
    ]
    for k, (cut, (a, b, c), (x, y)) in enumerate(steps):
        terms = [f"{number(v)} {name}" for v, name in zip((cut or [])[:-1], names, strict=False) if v]
        cells = (
            cut
            and {
                "equation": [f"{names[k + 3]} - {' - '.join(terms)} = -{number(cut[-1])}"],
                "inequality": [f"{' + '.join(terms)} >= {number(cut[-1])}"],
                "in x and y": [f"{-3 * a}x + ({-3 * b})*y ≥ {-3 * c}"],
                "numbers": [number(Fraction(v)) for v in (a, b, c)],
            }[layout]
        )
        sheet.append([f"L{k}", f"x* = {number(x)}; y* = {number(y)}", number(-x - y), *(cells or [])])
    return [*sheet, [], ["Rozwiązanie optymalne", *map(str, steps[-1][2])]]
