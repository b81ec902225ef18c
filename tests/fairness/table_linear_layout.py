"""The ways in which courses draw a simplex tableau."""

from fractions import Fraction

from tests.fairness.linear_plane import sum_of

# It stands for the symbol M, whose multiples can be told from the rest of a cell by their size.
SYMBOLIC_M = 10**13


class Layout:
    def __init__(self, rng, style, needs_labels):
        self.style = style
        self.has_labels = needs_labels or rng.random() < 0.75
        self.has_header = self.has_labels or rng.random() < 0.5
        self.is_condensed = self.has_labels and not needs_labels and rng.random() < 0.2
        self.has_b_first, self.has_costs_first = rng.random() < 0.35, rng.random() < 0.25
        self.has_costs_negated, self.has_rows_sorted = rng.random() < 0.35, rng.random() < 0.15
        is_full = self.has_labels and not self.is_condensed
        self.has_basic_costs = is_full and rng.random() < 0.25
        self.has_quotients = is_full and rng.random() < 0.25
        self.has_titles = rng.random() < 0.6
        self.objective = rng.choice(("f", "F", "z", "Δ"))

    def __str__(self):
        return ", ".join(key.split("_", 1)[1].replace("_", " ") for key, v in vars(self).items() if v is True)

    def cell(self, value):
        if abs(value) < SYMBOLIC_M // 10**5:
            return self.style.number(value)
        multiple = Fraction(value, SYMBOLIC_M).limit_denominator(10**4)
        rest = value - multiple * SYMBOLIC_M
        text = sum_of([(multiple, "M")], self.style.number)
        return f"{text}{'-' if rest < 0 else '+'}{self.style.number(abs(rest))}" if rest else text

    def title(self, k, step):
        title = f"{self.style.word('Tableau', 'Tabela', 'Таблица')} {k}"
        return (
            f"{title}, {self.style.label('phase').lower()} {'I' * step['phase']}" if step["phase"] else title
        )

    def rows(self, steps, is_maximum):
        rows = []
        for k, step in enumerate(steps):
            rows += [*[[self.title(k, step)]] * self.has_titles, *self.tableau(step, is_maximum), []]
        return rows

    def tableau(self, step, is_maximum):
        tableau, names, basis = step["tableau"], step["names"], step["basis"]
        columns = [j for j in range(len(names)) if not (self.is_condensed and j in basis)]
        columns = [-1, *columns] if self.has_b_first else [*columns, -1]
        labels = step.get("labels") or [names[j] for j in basis]
        sign = -1 if is_maximum and step["phase"] != 1 else 1

        def line(label, cost, cells, quotient):
            before = [*[label] * self.has_labels, *[cost] * self.has_basic_costs]
            return [*before, *cells, *[quotient] * self.has_quotients]

        def quotient(i):
            row, j = step.get("pivot", (None, None))
            is_primal = row is not None and tableau[row][j] > 0
            return (
                self.style.number(tableau[i][-1] / tableau[i][j]) if is_primal and tableau[i][j] > 0 else ""
            )

        order = sorted(range(len(basis)), key=basis.__getitem__ if self.has_rows_sorted else None)
        body = [
            line(
                labels[i],
                self.cell(sign * step["costs"][basis[i]]),
                [self.cell(tableau[i][j]) for j in columns],
                quotient(i),
            )
            for i in order
        ]
        costs = [self.cell(-tableau[-1][j] if self.has_costs_negated else tableau[-1][j]) for j in columns]
        costs = line(self.objective, "", costs, "")
        header = line(
            self.style.word("basis", "baza", "базис"), "cB", [[*names, "b"][j] for j in columns], "θ"
        )
        return [*[header] * self.has_header, *([costs, *body] if self.has_costs_first else [*body, costs])]


def answer_lines(style, x, value):
    return [[f"x* = {style.point(x)}"], [f"f* = {style.number(value)}"]]
