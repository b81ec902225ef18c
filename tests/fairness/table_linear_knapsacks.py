"""Lone tables of the knapsack problem: a greedy packing, dynamic programming and a tree."""

import random
from fractions import Fraction

from tests.fairness import table_linear_problems as problems
from tests.fairness.linear_planting import DeadEnd, Form
from tests.fairness.linear_writing import Style, copied, copying_forms, mistyped, with_one_mistyped
from tests.fairness.table_linear_layout import answer_lines

RULES = {
    "density": lambda value, weight: -Fraction(value, weight),
    "heaviest": lambda value, weight: -weight,
    "lightest": lambda value, weight: weight,
    "most-valuable": lambda value, weight: -value,
}
STOPPING = ("table ends at the first misfit", "all after the first misfit refused")
SHARED_FORMS = (
    Form("coefficient miscopied", None, "steps"),
    Form("weight given as the value", "wrong-result", "answer"),
)
COPYING_FORMS = copying_forms("copy", without=("column negated", "row left out"))


class Knapsack:
    span, margin = 3, 0.05

    def __init__(self, rng, faults):
        self.style = Style(rng, places=(None, None, 2, 3))
        self.style.keeps_zeros = False
        self.seed = rng.getrandbits(32)
        self.problem = problems.knapsack(rng, rng.choice(self.sizes))
        self.has_answer = rng.random() < 0.6 or "weight given as the value" in faults
        self.has_status, self.has_start = rng.random() < 0.7, rng.random() < 0.6
        self.settings = self.drawn_settings(rng)
        is_pinned = rng.random() < 0.4 or "worst density first" in faults
        self.options = self.problem.options(self.method, **(self.settings if is_pinned else {}))
        self.story = f"{self.method}, {self.style}, {self.settings}"

    def rows(self, faults):
        ((weights, _, capacity),) = self.problem.as_read(faults).rows
        if min(weights) < 1 or sum(weights) <= capacity:
            raise DeadEnd
        table, x = self.solve(self.problem.costs, weights, capacity, faults)
        terms = weights if faults.commits("weight given as the value") else self.problem.costs
        total = sum(v * taken for v, taken in zip(terms, x, strict=True))
        return [*table, [], *(answer_lines(self.style, x, total) if self.has_answer else [])]

    def weight_label(self):
        return self.style.word("weight", "waga", "вес")


class Greedy(Knapsack):
    method, sizes = "knapsack-greedy", (4, 5, 6)
    forms = (
        *SHARED_FORMS,
        *COPYING_FORMS,
        *(Form(name, "greedy-stops-early", "steps") for name in STOPPING),
        Form("item taken while it fits", "item-reused", "steps"),
        Form("misfit taken", None, "steps"),
        Form("worst density first", None, "steps"),
    )

    def drawn_settings(self, rng):
        return {"rule": rng.choice(("density", "density", *RULES))}

    def solve(self, values, weights, capacity, faults):
        items = list(range(len(values)))
        if self.seed % 4 == 0:
            random.Random(self.seed).shuffle(items)
        items.sort(key=lambda j: RULES[self.settings["rule"]](values[j], weights[j]))
        if self.settings["rule"] == "density" and faults.commits("worst density first"):
            items.reverse()
        x, value, weight, is_closed = [0] * len(values), 0, 0, False
        records = [{"k": 0, "item": "", "x": x, "f": 0, "weight": 0}] * self.has_start
        for k, j in enumerate(items, 1):
            room = 0 if is_closed else capacity - weight
            count = min(1, room // weights[j]) if room > 0 else 0
            if room // weights[j] > 1 and faults.commits("item taken while it fits", f"item {j + 1}"):
                count = room // weights[j]
            if not count and faults.due("misfit taken", self.span):
                count = 1
                faults.note("misfit taken", f"item {j + 1}")
            x, value, weight = (
                [*x[:j], count, *x[j + 1 :]],
                value + count * values[j],
                weight + count * weights[j],
            )
            records.append({"k": k, "item": j + 1, "x": x, "f": value, "weight": weight, "is_taken": count})
            if not count and any(weights[later] <= room for later in items[k:]):
                if faults.commits(STOPPING[0], f"item {j + 1}"):
                    break
                is_closed = faults.commits(STOPPING[1], f"item {j + 1}")
        keys = ("f", "weight")
        records = copied(records, faults, cells=keys, pairs=(keys,), state=("x", *keys))
        return self.table(records), x

    def table(self, records):
        style = self.style
        words = style.word(("too heavy", "taken"), ("za ciężki", "wzięty"), ("не помещается", "взят"))
        header = ["k", style.word("item", "przedmiot", "предмет"), *[style.label("status")] * self.has_status]
        last = ["f", "weight"] if self.seed % 3 else ["weight", "f"]
        labels = {"f": style.label("f"), "weight": self.weight_label()}
        rows = [[*header, *self.problem.names, *map(labels.get, last)]]
        for record in records:
            status = [words[bool(record["is_taken"])] if record["k"] else ""] * self.has_status
            totals = style.numbers(record[key] for key in last)
            rows.append([record["k"], record["item"], *status, *record["x"], *totals])
        return rows


class Dynamic(Knapsack):
    method, sizes = "knapsack-dp", (3, 4, 5)
    forms = (
        *SHARED_FORMS,
        Form("rest looked up in the same column", "item-reused", "steps"),
        Form("last item left out", "wrong-number-of-steps", "steps"),
        Form("exact fit refused", None, "steps"),
        Form("item taken whenever it fits", None, "steps"),
        Form("slip carried on", None, "steps"),
        Form("cell mistyped", "slip-in-one-cell", "copy"),
    )

    def drawn_settings(self, rng):
        self.has_items_as_rows = rng.random() < 0.35
        return {}

    def solve(self, values, weights, capacity, faults):
        columns = [[0] * (capacity + 1)]
        count = len(values) - faults.commits("last item left out")
        is_reusing = faults.commits("rest looked up in the same column")
        spare, is_eager = (
            int(faults.commits("exact fit refused")),
            faults.commits("item taken whenever it fits"),
        )
        for j in range(count):
            before, column = columns[-1], []
            for room in range(capacity + 1):
                best = before[room]
                if weights[j] + spare <= room:
                    taken = values[j] + (column if is_reusing else before)[room - weights[j]]
                    best = taken if is_eager else max(best, taken)
                column.append(best)
            columns.append(column)
            if j < count - 1 and faults.due("slip carried on", j):
                rng = faults.rng["slip carried on"]
                room = rng.randint(0, capacity)
                # Too large a value wins the next comparison too, unless the next item does better.
                column[room] += abs(mistyped(0, rng)) + 1
                slipped = j + 1, room
                faults.note("slip carried on", f"item {j + 1}, capacity {room}")
        if (
            "slip carried on" in faults.places
            and columns[slipped[0]][slipped[1]] != columns[slipped[0] + 1][slipped[1]]
        ):
            raise DeadEnd
        x, room = [0] * len(values), capacity
        for j in reversed(range(count)):
            if columns[j + 1][room] != columns[j][room] and weights[j] <= room:
                x[j], room = 1, room - weights[j]
        if rng := faults.rng.get("cell mistyped"):
            columns[1:], place = with_one_mistyped(columns[1:], rng)
            faults.note("cell mistyped", f"item {place[0]}, capacity {place[1] - 1}")
        return self.table(columns), x

    def table(self, columns):
        lines = [[j, *self.style.numbers(own)] for j, own in enumerate(columns) if j or self.has_start]
        capacities = range(len(columns[0]))
        if self.has_items_as_rows:
            return [[self.style.word("item", "przedmiot", "предмет"), *capacities], *lines]
        heading = [self.style.word("capacity", "pojemność", "вместимость"), *capacities]
        return [list(row) for row in zip(heading, *lines, strict=True)]


class KnapsackTree(Knapsack):
    method, sizes = "knapsack-branch-and-bound", (3, 4, 4)
    forms = (*SHARED_FORMS, *COPYING_FORMS, Form("overweight node kept", None, "steps"))

    def drawn_settings(self, rng):
        return {
            "bound": rng.choice(("fractional", "all-remaining")),
            "first": rng.choice(("take", "take", "skip")),
        }

    def bound(self, items, room):
        if self.settings["bound"] == "all-remaining":
            return sum(value for value, _ in items)
        total = 0
        for value, weight in sorted(items, key=lambda item: RULES["density"](*item)):
            share = min(1, Fraction(max(room, 0), weight))
            total, room = total + share * value, room - share * weight
        return total

    def solve(self, values, weights, capacity, faults):
        items, records = list(zip(values, weights, strict=True)), []
        best, waiting = None, [(None, ())]
        while waiting:
            parent, x = waiting.pop()
            value, weight = (
                sum(v * taken for v, taken in zip(own, x, strict=False)) for own in (values, weights)
            )
            record = {"k": len(records), "parent": parent, "x": x, "f": value, "weight": weight, "status": 0}
            records.append(record)
            if weight > capacity and not faults.commits("overweight node kept", f"node {record['k']}"):
                continue
            record["bound"] = value + self.bound(items[len(x) :], capacity - weight)
            if best and record["bound"] <= best["f"]:
                record["status"] = 1
            elif len(x) == len(items):
                record["status"], best = 2, record
            else:
                record["status"] = 3
                waiting += [
                    (record["k"], (*x, v)) for v in ((0, 1) if self.settings["first"] == "take" else (1, 0))
                ]
        keys = ("f", "weight")
        written = copied(records, faults, cells=(*keys, "bound"), pairs=(keys,), state=keys, optimum=best)
        return self.table(written), best["x"]

    def table(self, records):
        style = self.style
        words = style.word(
            ("infeasible", "pruned", "record", "split"),
            ("sprzeczne", "odcięte", "rekord", "podział"),
            ("несовместна", "отсечена", "рекорд", "ветвление"),
        )
        header = ["k", style.label("parent"), style.word("added", "ograniczenie", "ограничение")]
        header += [self.weight_label(), style.label("f"), style.word("bound", "oszacowanie", "оценка")]
        rows = [header + [style.label("status")] * self.has_status]
        for record in records:
            x = record["x"]
            cells = [record["k"], *((record["parent"], f"x{len(x)} = {x[-1]}") if x else ("", ""))]
            cells += [style.number(record[key]) if key in record else "" for key in ("weight", "f", "bound")]
            rows.append(cells + [words[record["status"]]] * self.has_status)
        return rows
