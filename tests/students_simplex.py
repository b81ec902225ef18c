"""Tasks 4.3 and 4.4 as a student would solve them, in fractions and with nothing of Optigrade's code."""

import re
from fractions import Fraction

import numpy as np

from tests.students_descent import given

NUMBER_FORMS = {
    "fractions": str,
    "four decimals": lambda v: f"{float(v):.4f}",
    "dropped zeros": lambda v: round(float(v), 5),
    "format rat": lambda v: str(Fraction(v).limit_denominator(3000 if v.denominator > 10**7 else 10**7)),
}


def exact(rows):
    return np.array([[Fraction(v) for v in row] for row in rows], dtype=object)


def pivoted(tableau, row, column):
    """Zeros are passed over, as most entries are zero and fractions are slow."""
    rows, columns = np.flatnonzero(tableau[:, column]), np.flatnonzero(tableau[row])
    new = tableau[row, columns] / tableau[row, column]
    following = tableau.copy()
    following[np.ix_(rows, columns)] -= np.outer(tableau[rows, column], new)
    following[row, columns] = new
    return following


def in_basis(rows, basis):
    """[A | b] over [c | 0], with row i solved for column basis[i]."""
    tableau = exact(rows)
    for i, j in enumerate(basis):
        source = next(k for k in range(i, len(basis)) if tableau[k, j])
        tableau[[i, source]] = tableau[[source, i]]
        tableau = pivoted(tableau, i, j)
    return tableau


def least_quotients(tableau, column):
    quotients = {i: row[-1] / row[column] for i, row in enumerate(tableau[:-1]) if row[column] > 0}
    return [i for i, q in quotients.items() if q == min(quotients.values())]


def legal(tableau):
    costs = tableau[-1, :-1]
    return [(i, j) for j, c in enumerate(costs) if 0 > c == min(costs) for i in least_quotients(tableau, j)]


def illegal(tableau, kind):
    """A pivot with a wrong "entering" or "leaving" column, if there is one."""
    columns = {j for _, j in legal(tableau)}
    if kind == "entering":
        others = (j for j, cost in enumerate(tableau[-1, :-1]) if cost < 0 and j not in columns)
        return next(((i, j) for j in others for i in least_quotients(tableau, j)), None)
    positive = ((i, j) for j in columns for i in range(len(tableau) - 1) if tableau[i, j] > 0)
    return next((pivot for pivot in positive if pivot not in legal(tableau)), None)


def values(tableau, basis):
    x = [Fraction(0)] * (tableau.shape[1] - 1)
    for row, j in zip(tableau, basis, strict=False):
        x[j] = row[-1]
    return x


def paths(tableau, basis, limit=25):
    """Every legal sequence of pivots to the end, each as its (tableau, basis, pivot) in turn."""
    if not legal(tableau) or not limit:
        yield [(tableau, basis, None)]
        return
    for pivot in legal(tableau):
        yield from after(tableau, basis, pivot, limit - 1)


def after(tableau, basis, pivot, limit=25):
    following = [pivot[1] if i == pivot[0] else j for i, j in enumerate(basis)]
    for rest in paths(pivoted(tableau, *pivot), following, limit):
        yield [(tableau, basis, pivot), *rest]


def array(label, rows, number):
    return [[label if not at else "", *(number(Fraction(v)) for v in row)] for at, row in enumerate(rows)]


def revised_problem(variant):
    problem = given("4.4", variant)
    return [*([*row, b] for row, b in zip(problem["A"], problem["b"], strict=True)), [*problem["c"], 0]]


def revised_paths(rows):
    return paths(in_basis(rows, range(8, 13)), list(range(8, 13)))


def revised_sheet(variant, path, number=str, by_place=False, is_sorted=False, rows=None):
    rows = exact(rows or revised_problem(variant))
    sheet = [
        ["Zadanie", "4.4"],
        ["Zestaw", variant],
        *array("Tabela początkowa", revised_problem(variant), number),
    ]
    outside = list(range(8))
    for k, (tableau, basis, pivot) in enumerate(path, 1):
        outside = sorted(outside) if is_sorted else outside
        arrays = {
            "AN": rows[:-1, outside],
            "B": rows[:-1, basis],
            "B^-1": tableau[:-1, 8:13],
            "cB": [rows[-1, basis]],
            "cN": [rows[-1, outside]],
            "xB": tableau[:-1, -1:],
            "f": [[-tableau[-1, -1]]],
            "pN": [tableau[-1, outside]],
            **({"d": [tableau[:-1, pivot[1]]]} if pivot else {}),
        }
        sheet += [
            [],
            [f"Iteracja {k}"],
            *(line for label, own in arrays.items() for line in array(label, own, number)),
        ]
        if pivot:
            i, j = pivot
            sheet += [
                ["do bazy", outside.index(j) + 1 if by_place else j + 1],
                ["z bazy", i + 1 if by_place else basis[i] + 1],
            ]
            outside = [basis[i] if own == j else own for own in outside]
    return [*sheet, [], *array("Rozwiązanie optymalne", [values(*path[-1][:2])], number)]


def netlist(handout):
    """Each resistor's nodes, resistance and limit, read off the task sheet."""
    cell = r"\s*<td [^>]*>([^<]*)</td>"
    return [
        (p, q, Fraction(r), Fraction(i))
        for p, q, r, i in re.findall(rf"R<sub>\d</sub></td>{cell * 4}", handout)
    ]


def circuit_problem(resistors, rng, zero=Fraction(1, 1000)):
    """Unlike the model answer, it has the nodes' voltages as variables, and no loops."""
    nodes = sorted({node for r in resistors for node in r[:2]} - {"B"})
    names = ["total", *(f"{letter}{k}" for k in range(len(resistors)) for letter in "iz"), *nodes]
    rng.shuffle(names)
    equations = [
        (
            {"total": -(node == "A")}
            | {f"i{k}": (p == node) - (q == node) for k, (p, q, *_) in enumerate(resistors)},
            zero,
        )
        for node in nodes
    ]
    equations += [({f"i{k}": r, p: -1, q: 1}, zero) for k, (p, q, r, _) in enumerate(resistors)]
    equations += [({f"i{k}": 1, f"z{k}": 1}, limit) for k, (*_, limit) in enumerate(resistors)]
    rng.shuffle(equations)
    rows = [[*(terms.get(name, 0) for name in names), b] for terms, b in equations]
    return names, rows, [-(name == "total") for name in names]


def two_phases(rows, cost, every_row, rng, wrong_at=None):
    n, matrix = len(cost), exact(rows)
    units = {
        i: j for j in range(n) for i in range(len(rows)) if matrix[i, j] == 1 == sum(map(bool, matrix[:, j]))
    }
    lacking = [i for i in range(len(rows)) if every_row or i not in units]
    basis = [n + lacking.index(i) if i in lacking else units[i] for i in range(len(rows))]
    widened = [[*row[:-1], *(i == own for own in lacking), row[-1]] for i, row in enumerate(rows)]
    first = _walk(in_basis([*widened, [*[0] * n, *[1] * len(lacking), 0]], basis), basis, rng, wrong_at)
    tableau, basis, _ = first[-1]
    while stuck := [i for i, j in enumerate(basis) if j >= n and not tableau[-1, -1]]:
        pivot = stuck[0], next(j for j in range(n) if tableau[stuck[0], j])
        first[-1] = (tableau, basis, pivot)
        tableau, basis = pivoted(tableau, *pivot), [pivot[1] if j == basis[stuck[0]] else j for j in basis]
        first.append((tableau, basis, None))
    return first, _walk(in_basis([*rows, [*cost, 0]], basis), basis, rng) if max(basis) < n else []


def _walk(tableau, basis, rng, wrong_at=None):
    path = []
    while legal(tableau) and len(path) < 60:
        pivot = (len(path) == wrong_at and illegal(tableau, "entering")) or rng.choice(legal(tableau))
        path.append((tableau, basis, pivot))
        tableau, basis = (
            pivoted(tableau, *pivot),
            [pivot[1] if i == pivot[0] else j for i, j in enumerate(basis)],
        )
    return [*path, (tableau, basis, None)]


def circuit_sheet(variant, names, rows, cost, phases, number=str):
    """With the phases' tables as the book draws them."""
    sheet = [["Zadanie", "4.3"], ["Zestaw", variant], *array("c", [cost], str)]
    sheet += [*array("A", [row[:-1] for row in rows], str), *array("b", [[row[-1] for row in rows]], number)]
    for numeral, path in zip(("I", "II"), phases, strict=True):
        sheet += [
            [],
            [f"Faza {numeral}"],
            [
                "Nr tabeli metody sympleks",
                "Bazowe rozwiązanie dopuszczalne",
                "Wartość funkcji celu",
                "Nr kolumny wprowadzanej do bazy",
                "Nr kolumny usuwanej z bazy",
            ],
        ]
        for k, (tableau, basis, pivot) in enumerate(path):
            x = " ".join(str(number(v)) for v in values(tableau, basis))
            sheet.append(
                [
                    k,
                    f"x = [{x}]",
                    number(-tableau[-1, -1]),
                    *((pivot[1] + 1, basis[pivot[0]] + 1) if pivot else "--"),
                ]
            )
    tableau, basis, _ = phases[1][-1]
    x = dict(zip(names, values(tableau, basis), strict=True))
    currents = [x[name] for name in sorted(x) if name[0] == "i"]
    return [
        *sheet,
        [],
        *array("Tabela końcowa", tableau, number),
        *array("Prąd całkowity", [[x["total"]]], number),
        *array("Prądy", [currents], number),
    ]
