"""Small random programmes, and the options that state them."""

from dataclasses import dataclass, replace

from tests.fairness.linear_plane import sum_of
from tests.fairness.linear_writing import mistyped


@dataclass(frozen=True)
class Programme:
    costs: tuple
    rows: tuple  # of (coefficients, relation, right side)
    is_maximum: bool = True

    @property
    def names(self):
        return [f"x{j + 1}" for j in range(len(self.costs))]

    def options(self, method, **settings):
        def formula(coefficients):
            return sum_of(zip(coefficients, self.names, strict=True))

        constraints = "; ".join(f"{formula(a)} {relation} {b}" for a, relation, b in self.rows)
        pinned = [("--set", f"{key.replace('_', '-')}={value}") for key, value in settings.items() if value]
        return (
            *("--method", method, "--f", formula(self.costs), *["--maximize"] * self.is_maximum),
            *("--subject-to", constraints, *["--nonnegative"] * (not method.startswith("knapsack"))),
            *(word for pair in pinned for word in pair),
        )

    def as_read(self, faults):
        rows = list(self.rows)
        if rng := faults.rng.get("coefficient miscopied"):
            i, j = rng.randrange(len(rows)), rng.randrange(len(self.costs))
            a, relation, b = rows[i]
            rows[i] = (*a[:j], int(mistyped(a[j], rng)), *a[j + 1 :]), relation, b
            faults.note("coefficient miscopied", f"constraint {i + 1}, x{j + 1}")
        at_least = [i for i, row in enumerate(rows) if row[1] == ">="]
        if at_least and (rng := faults.rng.get("≥ taken as ≤")):
            i = rng.choice(at_least)
            rows[i] = rows[i][0], "<=", rows[i][2]
            faults.note("≥ taken as ≤", f"constraint {i + 1}")
        return replace(self, rows=tuple(rows))


def coefficients(rng, n, choices):
    """At least two are positive or one is negative, so that no row is a plain bound."""
    while True:
        drawn = tuple(rng.choice(choices) for _ in range(n))
        if sum(map(bool, drawn)) > 1 and max(drawn) > 0:
            return drawn


def distinct_rows(rng, n, m, choices):
    rows = []
    while len(rows) < m:
        a = coefficients(rng, n, choices)
        if all(any(a[j] * own[k] != a[k] * own[j] for j in range(n) for k in range(j)) for own in rows):
            rows.append(a)
    return rows


def packing(rng, n, m, is_degenerate=False):
    """The origin is feasible. A degenerate one has a zero right side, or a tie for the first pivot."""
    costs = tuple(rng.randint(1, 9) if j < 2 or rng.random() < 0.7 else -rng.randint(1, 9) for j in range(n))
    matrix = distinct_rows(rng, n, m, (-2, -1, -1, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 7))
    sides = [rng.randint(4, 36) for _ in range(m)]
    if is_degenerate and (mixed := [i for i, a in enumerate(matrix) if min(a) < 0]) and rng.random() < 0.6:
        sides[rng.choice(mixed)] = 0
    elif is_degenerate:
        j, quotient = costs.index(max(costs)), rng.randint(2, 5)
        sides = [a[j] * quotient if a[j] > 0 and i < 2 else sides[i] for i, a in enumerate(matrix)]
    return Programme(costs, tuple((a, "<=", b) for a, b in zip(matrix, sides, strict=True)))


def as_minimum(programme):
    return Programme(tuple(-c for c in programme.costs), programme.rows, is_maximum=False)


def mixed(rng, n, m, relations):
    """Built around a feasible point. The first relation is always used."""
    inside = [rng.randint(1, 5) for _ in range(n)]
    relations = [relations[0], *(rng.choice(relations[1:]) for _ in range(m - 1))]
    rng.shuffle(relations)
    rows = []
    for a, relation in zip(distinct_rows(rng, n, m, (-1, 0, 1, 1, 1, 2, 2, 3, 4, 5)), relations, strict=True):
        margin = {"<=": rng.randint(0, 9), ">=": -rng.randint(0, 4), "=": 0}[relation]
        rows.append((a, relation, max(1, sum(v * x for v, x in zip(a, inside, strict=True)) + margin)))
    return Programme(tuple(rng.randint(1, 9) for _ in range(n)), tuple(rows), rng.random() < 0.6)


def covering(rng, n, m):
    """The slack basis is dual feasible."""
    return replace(mixed(rng, n, m, (">=", ">=", ">=", ">=", "<=")), is_maximum=False)


def knapsack(rng, n):
    weights = tuple(rng.randint(1, 8) for _ in range(n))
    capacity = min(15, max(*weights, sum(weights) * rng.randint(4, 7) // 10))
    return Programme(tuple(rng.sample(range(3, 50), n)), ((weights, "<=", capacity),))
