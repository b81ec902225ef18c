"""Choosing and making a pivot, rightly or not. A tableau is [A | b] over [reduced costs | −f], minimised."""

from fractions import Fraction

import numpy as np

from tests.fairness.linear_planting import DeadEnd, Form
from tests.students_simplex import least_quotients, pivoted

ENTERING_FORMS = (
    Form("first negative cost enters", "wrong-entering-column", "steps", habit=True),
    Form("least negative cost enters", "wrong-entering-column", "steps", habit=True),
    Form("small positive cost enters", "wrong-entering-column", "steps"),
    Form("largest cost by size enters", "entering-by-size", "steps", habit=True),
)
LEAVING_FORMS = (
    Form("largest quotient leaves", "wrong-leaving-column", "steps", habit=True),
    Form("least right side leaves", "wrong-leaving-column", "steps", habit=True),
    Form("largest entry leaves", "wrong-leaving-column", "steps"),
    Form("negative quotient leaves", "negative-ratio", "steps", habit=True),
    Form("least quotient by size leaves", "negative-ratio", "steps", habit=True),
    Form("zero quotient skipped", "zero-ratio-skipped", "steps", habit=True),
    Form("zero over a negative leaves", "zero-over-negative", "steps"),
)
UNSCALED = Form("pivot row unscaled", "pivot-row-unscaled", "steps", habit=True)
DUAL_FORMS = (
    Form("dual: any sign is a candidate", "dual-pivot-sign", "steps", habit=True),
    Form("dual: first column is a candidate", "dual-pivot-sign", "steps", habit=True),
    Form("dual: largest quotient enters", "wrong-entering-column", "steps"),
)
DEGENERATE_ONLY = {"zero quotient skipped", "zero over a negative leaves"}


def _departure(faults, step, wrong_choices):
    """The choice of a fault that is due, if it leaves the rule here."""
    for name, choose in wrong_choices.items():
        if faults.due(name, step) and (choice := choose()) is not None:
            faults.note(name, f"pivot {step + 1}")
            return choice
    return None


def _unless(choice, allowed):
    return None if choice in allowed else choice


def entering(tableau, basis, ties, faults, step, rule="most-negative", is_rule_set=True):
    """None at the optimum. Where no rule is set, every column that improves f is allowed."""
    costs = {j: cost for j, cost in enumerate(tableau[-1, :-1]) if j not in basis}
    if not (improving := [j for j in costs if costs[j] < 0]):
        return None
    least, largest = min(costs.values()), max(costs.values())
    best = [j for j in improving if costs[j] == least]
    own = ties.choice({"most-negative": best, "first": improving[:1], "any": improving}[rule])
    allowed = best if is_rule_set else improving
    wrong_choices = {
        "first negative cost enters": lambda: _unless(improving[0], allowed),
        "least negative cost enters": lambda: _unless(max(improving, key=costs.get), allowed),
        "small positive cost enters": lambda: next((j for j in costs if 0 < costs[j] < -least), None),
        "largest cost by size enters": lambda: max(costs, key=costs.get) if largest > -least else None,
    }
    wrong = _departure(faults, step, wrong_choices)
    return own if wrong is None else wrong


def leaving(tableau, column, ties, faults, step):
    """The row, or None where the column is unbounded."""
    if not (allowed := least_quotients(tableau, column)):
        return None
    own = ties.choice(allowed)
    d, b = tableau[:-1, column], tableau[:-1, -1]
    positive = [i for i, entry in enumerate(d) if entry > 0]
    below = [i for i, entry in enumerate(d) if entry < 0 < b[i]]
    above = [i for i in positive if b[i] > 0]

    def quotient(i):
        return b[i] / d[i]

    def plainly_wrong(i):
        # Passing over a zero quotient is a narrower mistake.
        return _unless(i, allowed) if b[own] else None

    wrong_choices = {
        "largest quotient leaves": lambda: plainly_wrong(max(positive, key=quotient)),
        "least right side leaves": lambda: plainly_wrong(min(positive, key=b.__getitem__)),
        "largest entry leaves": lambda: plainly_wrong(max(positive, key=d.__getitem__)),
        "negative quotient leaves": lambda: min(below, key=quotient, default=None),
        "least quotient by size leaves": lambda: _unless(
            min([own, *below], key=lambda i: abs(quotient(i))), allowed
        ),
        "zero quotient skipped": lambda: None if b[own] else min(above, key=quotient, default=None),
        "zero over a negative leaves": lambda: next((i for i in range(len(d)) if d[i] < 0 == b[i]), None),
    }
    wrong = _departure(faults, step, wrong_choices)
    return own if wrong is None else wrong


def dual_entering(tableau, basis, row, ties, faults, step):
    """None where the row shows that no point is feasible."""
    entries = tableau[row, :-1]
    sizes = {j: abs(tableau[-1, j] / entry) for j, entry in enumerate(entries) if entry and j not in basis}
    if not (negative := [j for j in sizes if entries[j] < 0]):
        return None
    allowed = [j for j in negative if sizes[j] == min(sizes[k] for k in negative)]
    own = ties.choice(allowed)
    wrong_choices = {
        "dual: any sign is a candidate": lambda: _unless(min(sizes, key=sizes.get), negative),
        "dual: first column is a candidate": lambda: _unless(min(min(sizes), own, key=sizes.get), negative),
        "dual: largest quotient enters": lambda: _unless(max(negative, key=sizes.get), allowed),
    }
    wrong = _departure(faults, step, wrong_choices)
    return own if wrong is None else wrong


def eliminated(tableau, row, column, faults, step):
    following = pivoted(tableau, row, column)
    has_others = np.count_nonzero(tableau[:, column]) > 1
    if faults.due(UNSCALED.name, step) and tableau[row, column] != 1 and has_others:
        faults.note(UNSCALED.name, f"pivot {step + 1}")
        scaled, following = following[row], tableau - np.outer(tableau[:, column], tableau[row])
        following[row] = scaled
    if max(entry.denominator for entry in following[:, -1]) > 10**15:
        raise DeadEnd
    return following


def rounded(matrix, places):
    return np.frompyfunc(lambda v: v if v.denominator == 1 else Fraction(round(v, places)), 1, 1)(matrix)
