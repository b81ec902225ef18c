"""Task 4.4: every iteration of the revised simplex method."""

import random
from functools import cache

import numpy as np

from tests.fairness import linear_pivots as pivots
from tests.fairness.linear_planting import DeadEnd, Form, planted
from tests.fairness.linear_writing import (
    Style,
    copied,
    copying_forms,
    mistyped,
    own_or_another,
    with_one_mistyped,
)
from tests.students_simplex import exact, in_basis, revised_problem

VARIANTS = range(1, 17)
DEGENERATE_VARIANTS = (1, 12)
SLACKS = range(8, 13)
MOST_ITERATIONS = 10
FORMS = (
    *pivots.ENTERING_FORMS,
    *pivots.LEAVING_FORMS,
    pivots.UNSCALED,
    *copying_forms("steps"),
    Form("another variant", "another-variant", "steps"),
    Form("inverse rounded", "rounded-too-early", "steps"),
    Form("stops early", "wrong-number-of-steps", "steps"),
    Form("last iteration left out", "wrong-number-of-steps", "steps"),
    Form("coefficient miscopied", None, "steps"),
    Form("slip in the inverse carried on", None, "steps"),
    Form("first tableau mistyped", "slip-in-one-cell", "tableau"),
    Form("first tableau left out", None, "tableau"),
    Form("xB given as x1 to x5", "wrong-result", "answer"),
    Form("answer from the iteration before", "wrong-result", "answer"),
    Form("optimal value negated", "sign-flipped", "answer"),
    Form("answer left out", None, "answer"),
)
MATRICES = {"AN": "nonbasic-matrix", "B": "basis-matrix", "inverse": "basis-inverse"}
VECTORS = {
    "cB": "basic-costs",
    "cN": "nonbasic-costs",
    "xB": "basic-values",
    "pN": "reduced-costs",
    "d": "direction",
}


@cache
def problem(variant):
    return exact(revised_problem(variant))


class Student:
    span, margin, options = 3, 3e-4, ()

    def __init__(self, rng, faults):
        self.variant = rng.choice(DEGENERATE_VARIANTS if pivots.DEGENERATE_ONLY & {*faults} else VARIANTS)
        self.style = Style(rng)
        self.seed = rng.getrandbits(32)
        self.choices = {
            "numbers columns by place": rng.random() < 0.3,
            "keeps AN sorted": rng.random() < 0.3,
            "prices the first tableau out": rng.random() < 0.5,
            "writes xB and d as columns": rng.random() < 0.4,
            "names columns x1, x2": rng.random() < 0.2,
            "numbers iterations in the label": rng.random() < 0.5,
        }
        chosen = (choice for choice, is_made in self.choices.items() if is_made)
        self.story = ", ".join([f"variant {self.variant}", str(self.style), *chosen])

    def rows(self, faults):
        data = problem(own_or_another(self.variant, VARIANTS, faults)).copy()
        if rng := faults.rng.get("coefficient miscopied"):
            i, j = rng.randrange(5), rng.choice([*range(8), -1])
            data[i, j] = abs(mistyped(data[i, j], rng))
            faults.note("coefficient miscopied", f"row {i + 1}, column {j % 14 + 1}")
        records = self.iterations(data, faults)
        answer = self.answer(records, faults)
        if faults.commits("last iteration left out", len(records)):
            records = records[:-1]
        records = copied(
            records,
            faults,
            cells=(*MATRICES, *VECTORS, "f"),
            pairs=(("xB", "d"), ("B", "inverse"), ("entering", "leaving")),
            state=("xB", "f"),
            signed=("f", "f", "pN", "d"),
        )
        iterations = [row for record in records for row in (*self.written(record), [])]
        return self.style.sheet(
            "4.4", self.variant, [self.first_tableau(data, faults), iterations[:-1], answer]
        )

    def iterations(self, data, faults):
        ties, records = random.Random(self.seed), []
        basis, outside, inverse = list(SLACKS), list(range(8)), data[:-1, SLACKS]
        for step in range(MOST_ITERATIONS):
            body = inverse @ data[:-1]
            tableau = np.vstack([body, data[-1] - data[-1, basis] @ body])
            arrays = {
                "AN": data[:-1, outside],
                "B": data[:-1, basis],
                "inverse": inverse,
                "cB": data[-1, basis],
                "cN": data[-1, outside],
                "xB": body[:, -1],
                "pN": tableau[-1, outside],
            }
            record = {key: array.tolist() for key, array in arrays.items()}
            records.append(record | {"k": step + 1, "f": -tableau[-1, -1], "basis": basis})
            if (j := pivots.entering(tableau, basis, ties, faults, step)) is None:
                return records
            if faults.due("stops early", step - 2):
                faults.note("stops early", f"iteration {step + 1}")
                return records
            if (i := pivots.leaving(tableau, j, ties, faults, step)) is None:
                break
            numbers = (outside.index(j), i) if self.choices["numbers columns by place"] else (j, basis[i])
            records[-1] |= {"d": body[:, j].tolist(), "entering": numbers[0] + 1, "leaving": numbers[1] + 1}
            inverse = next_inverse(inverse, body[:, j], i, faults, step)
            outside = [basis[i] if own == j else own for own in outside]
            outside = sorted(outside) if self.choices["keeps AN sorted"] else outside
            basis = [*basis[:i], j, *basis[i + 1 :]]
        raise DeadEnd

    def written(self, record):
        style = self.style
        heading = [style.label("iteration"), record["k"]]
        rows = [
            [f"{heading[0]} {heading[1]}"] if self.choices["numbers iterations in the label"] else heading
        ]
        for key, label in MATRICES.items():
            rows += style.array(label, record[key])
        for key, label in VECTORS.items():
            if key in record:
                is_column = key in ("xB", "d") and self.choices["writes xB and d as columns"]
                rows += style.array(label, [[v] for v in record[key]] if is_column else [record[key]])
            if key == "xB":
                rows.append(style.line("f", record["f"]))
        is_named = self.choices["names columns x1, x2"] and not self.choices["numbers columns by place"]
        for key in ("entering", "leaving"):
            if key in record:
                rows.append([style.label(key), f"x{record[key]}" if is_named else record[key]])
        return rows

    def first_tableau(self, data, faults):
        tableau = (in_basis(data, SLACKS) if self.choices["prices the first tableau out"] else data).tolist()
        if rng := faults.rng.get("first tableau mistyped"):
            tableau, place = with_one_mistyped(tableau, rng)
            faults.note("first tableau mistyped", place)
        return [] if faults.commits("first tableau left out") else self.style.array("first-tableau", tableau)

    def answer(self, records, faults):
        last = records[-2 if faults.commits("answer from the iteration before") else -1]
        basic = dict(
            zip(
                range(5) if faults.commits("xB given as x1 to x5") else last["basis"], last["xB"], strict=True
            )
        )
        value = -last["f"] if faults.commits("optimal value negated") else last["f"]
        x = [basic.get(j, 0) for j in range(13)]
        lines = [self.style.line("optimum", *x), self.style.line("optimal-value", value)]
        return [] if faults.commits("answer left out") else lines


def next_inverse(inverse, d, row, faults, step):
    inverse = pivots.eliminated(np.column_stack([d, inverse]), row, 0, faults, step)[:, 1:]
    if faults.due(name := "slip in the inverse carried on", step):
        i, j = faults.rng[name].randrange(5), faults.rng[name].randrange(5)
        inverse[i, j] = mistyped(inverse[i, j], faults.rng[name])
        faults.note(name, f"iteration {step + 2}, row {i + 1}, column {j + 1}")
    return (
        pivots.rounded(inverse, 2) if faults.commits("inverse rounded", f"iteration {step + 2}") else inverse
    )


def make(rng, faults, papers):
    return planted(rng, faults, FORMS, Student)
