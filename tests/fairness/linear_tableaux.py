"""The simplex methods on full tableaux, with every tableau kept as the student writes it."""

import math
from fractions import Fraction

import numpy as np

from tests.fairness import linear_pivots as pivots
from tests.fairness.linear_planting import DeadEnd
from tests.fairness.linear_writing import mistyped
from tests.students_simplex import exact, pivoted

CARRIED_SLIP = "slip in a right side carried on"
WRONG_FRACTIONS = {
    "fraction keeps its sign": lambda v: v - math.trunc(v),
    "fraction of the absolute value": lambda v: abs(v) % 1,
}


def with_costs(tableau, costs):
    return np.vstack([tableau[:-1], exact([[*costs, 0]])])


def priced_out(tableau, basis):
    tableau = tableau.copy()
    for i, j in enumerate(basis):
        if tableau[-1, j]:
            tableau[-1] -= tableau[-1, j] * tableau[i]
    return tableau


class Run:
    """`steps` has a dict for each tableau.

    With `places`, the written numbers are rounded and carried on; the pivots stay those of the exact run.
    """

    def __init__(self, ties, faults, most_pivots, rule="most-negative", is_rule_set=True, places=None):
        self.ties, self.faults, self.most_pivots = ties, faults, most_pivots
        self.rule, self.is_rule_set, self.places = rule, is_rule_set, places
        self.steps, self.pivots, self.cuts, self.phase = [], 0, 0, None
        self.is_given_up, self.slipped_at = False, None

    def start(self, rows, names, basis):
        self.tableau = self.written = exact([*rows, [0] * len(rows[0])])
        self.names, self.basis = list(names), list(basis)

    def apply(self, change):
        self.tableau = change(self.tableau)
        self.written = pivots.rounded(change(self.written), self.places) if self.places else self.tableau

    def write(self):
        step = {"tableau": self.written, "names": self.names, "basis": self.basis, "costs": self.costs}
        self.steps.append(step | {"phase": self.phase, "cuts": self.cuts})

    def aim(self, costs, shows_raw_costs=False):
        self.costs = list(costs)
        self.apply(lambda tableau: with_costs(tableau, costs))
        if shows_raw_costs and any(costs[j] for j in self.basis):
            self.write()
        self.apply(lambda tableau: priced_out(tableau, self.basis))
        self.write()

    def pivot(self, i, j):
        if self.pivots == self.most_pivots or not self.written[i, j]:
            raise DeadEnd
        self.steps[-1]["pivot"] = i, j
        self.tableau = pivots.eliminated(self.tableau, i, j, self.faults, self.pivots)
        self.written = (
            pivots.rounded(pivoted(self.written, i, j), self.places) if self.places else self.tableau
        )
        self.basis = [*self.basis[:i], j, *self.basis[i + 1 :]]
        if self.faults.due(CARRIED_SLIP, self.pivots):
            self.slip(self.faults.rng[CARRIED_SLIP])
        self.pivots += 1
        self.write()

    def slip(self, rng):
        error = np.zeros_like(self.tableau)
        i = rng.randrange(len(self.basis))
        error[i, -1] = mistyped(self.tableau[i, -1], rng) - self.tableau[i, -1]
        self.apply(lambda tableau: tableau + error)
        self.faults.note(CARRIED_SLIP, f"tableau {len(self.steps)}, row {i + 1}")
        self.slipped_at = self.pivots + 1

    def finish(self):
        """A slip that no pivot follows is only a wrong cell."""
        if self.slipped_at == self.pivots:
            raise DeadEnd

    def gives_up(self):
        if self.phase != 1 and self.pivots and self.faults.commits("stops early", f"pivot {self.pivots + 1}"):
            self.is_given_up = True
        return self.is_given_up

    def primal(self):
        """Whether it ends at a point, rather than on an endless edge."""
        while True:
            choice = self.ties, self.faults, self.pivots
            j = pivots.entering(self.tableau, self.basis, *choice, self.rule, self.is_rule_set)
            if j is None or self.gives_up():
                return True
            if (i := pivots.leaving(self.tableau, j, *choice)) is None:
                return False
            self.pivot(i, j)

    def dual(self):
        """Whether it ends at a point, rather than with the proof that there is none."""
        while negative := [i for i, b in enumerate(self.tableau[:-1, -1]) if b < 0]:
            if self.gives_up():
                break
            i = negative[0] if self.rule == "first" else min(negative, key=lambda k: self.tableau[k, -1])
            j = pivots.dual_entering(self.tableau, self.basis, i, self.ties, self.faults, self.pivots)
            if j is None:
                return False
            self.pivot(i, j)
        return True

    def start_with_artificials(self, rows, names, units, letter="y"):
        """`units` maps the rows that need no artificial to their unit columns."""
        lacking = [i for i in range(len(rows)) if i not in units]
        basis = [units[i] if i in units else len(names) + lacking.index(i) for i in range(len(rows))]
        widened = [[*row[:-1], *(i == own for own in lacking), row[-1]] for i, row in enumerate(rows)]
        self.start(widened, [*names, *(f"{letter}{k + 1}" for k in range(len(lacking)))], basis)
        return len(lacking)

    def two_phases(self, costs, shows_raw_costs=False):
        n = len(costs)
        if artificials := len(self.names) - n:
            self.phase = 1
            self.aim([*[0] * n, *[1] * artificials], shows_raw_costs)
            if not self.primal():
                raise DeadEnd
            if any(self.tableau[i, -1] for i, j in enumerate(self.basis) if j >= n):
                return False
            for i in [i for i, j in enumerate(self.basis) if j >= n]:
                if not (columns := [j for j in range(n) if self.tableau[i, j] and j not in self.basis]):
                    raise DeadEnd
                self.pivot(i, columns[0])
            self.phase, self.names = 2, self.names[:n]
            self.apply(lambda tableau: tableau[:, [*range(n), -1]])
        self.aim(costs, shows_raw_costs)
        return self.primal()

    def big_m(self, costs, m, shows_raw_costs=False):
        self.aim([*costs, *[m] * (len(self.names) - len(costs))], shows_raw_costs)
        # An artificial that stays may only mean that M is too small.
        if not self.primal() or (max(self.basis) >= len(costs) and not self.is_given_up):
            raise DeadEnd
        return True

    def cut(self, source, letter):
        """Adds a Gomory cut from the row that `source` names."""
        tableau, faults = self.tableau, self.faults
        parts = {i: b % 1 for i, b in enumerate(tableau[:-1, -1]) if b % 1}
        largest = [i for i in parts if parts[i] == max(parts.values())]
        i = self.ties.choice({"largest-fraction": largest, "first": [min(parts)], "any": list(parts)}[source])
        wrong_rows = {
            "least fraction is the source": min(parts, key=parts.get),
            "first fractional row is the source": min(parts),
        }
        for name, wrong in wrong_rows.items():
            if faults.due(name, self.cuts) and wrong not in largest:
                faults.note(name, f"cut {self.cuts + 1}")
                i = wrong
        row = [-(v % 1) for v in tableau[i]]
        for name, fraction in WRONG_FRACTIONS.items():
            if faults.due(name, self.cuts) and (wrong := [-fraction(v) for v in tableau[i]]) != row:
                faults.note(name, f"cut {self.cuts + 1}")
                row = wrong
        source_name, self.cuts = self.names[self.basis[i]], self.cuts + 1
        self.apply(lambda own: np.insert(np.insert(own, -1, row, axis=0), -1, Fraction(0), axis=1))
        self.tableau[-2, -2] = Fraction(1)
        self.basis, self.costs = [*self.basis, len(self.names)], [*self.costs, 0]
        self.names = [*self.names, f"{letter}{len(self.names) + 1 if letter == 'x' else self.cuts}"]
        self.write()
        self.steps[-1]["source"] = source_name


def point(step):
    basic = dict(zip(step["basis"], step["tableau"][:-1, -1], strict=True))
    return [basic.get(j, 0) for j in range(len(step["names"]))]
