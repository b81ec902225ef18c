"""Task 5.1: the whole tree of branch and bound, its optima, and the splits that pruning would spare."""

import random

from tests.fairness import linear_plane as plane
from tests.fairness import linear_trees as trees
from tests.fairness.linear_planting import DeadEnd, Form, planted
from tests.fairness.linear_writing import Style, copied, copying_forms, own_or_another
from tests.students_integer import spared

VARIANTS = range(1, 22)
LAYOUTS = ("three cells", "one cell", "one cell", "all bounds", "parent and all bounds")
FORMS = (
    *trees.TREE_FORMS,
    # To maximise by minimising −f is a legitimate way, so long as the answer has the sign back.
    *copying_forms("steps", without=("column negated",)),
    Form("another variant", "another-variant", "steps"),
    Form("splits on y first", "wrong-branching", "steps", habit=True),
    Form("splits on the most fractional", "wrong-branching", "steps", habit=True),
    Form("prunes against the task", None, "steps"),
    Form("answer is the root rounded", "relaxation-rounded", "answer"),
    Form("least leaf given as the best", "partly-flipped", "answer"),
    Form("last leaf given as the best", "wrong-result", "answer"),
    Form("root's value given as the optimum", "wrong-result", "answer"),
    Form("optimal value negated", "sign-flipped", "answer"),
    Form("an optimum left out", None, "answer"),
    Form("needed split called avoidable", None, "avoidable"),
    Form("avoidable splits denied", None, "avoidable"),
)


class Student:
    span, margin, options = 3, 3e-4, ()

    def __init__(self, rng, faults):
        self.variant = rng.choice(VARIANTS)
        self.style = Style(rng)
        self.seed = rng.getrandbits(32)
        self.rules = trees.Rules(rng.choice(trees.ORDERS), is_upper_first=rng.random() < 0.25)
        self.layout = rng.choice(LAYOUTS)
        self.has_point_cell, self.has_status = rng.random() < 0.3, rng.random() < 0.2
        self.prefix, self.first = rng.choice(("", "", "L")), rng.choice((0, 0, 0, 1))
        self.signs = rng.choice(({"<=": "<=", ">=": ">="}, {"<=": "≤", ">=": "≥"}))
        self.story = f"variant {self.variant}, {self.style}, {self.rules.order}, bounds as {self.layout}"
        self.sign = -1 if rng.random() < 0.08 else 1
        self.story += ", minimises −f" * (self.sign < 0)

    def name(self, k):
        return f"L{k + self.first}" if self.prefix else k + self.first

    def rows(self, faults):
        cost, rows = plane.book_problem("5.1", own_or_another(self.variant, VARIANTS, faults))
        nodes = trees.grown(cost, rows, self.rules, random.Random(self.seed), faults)
        points, value = trees.optima(nodes, cost, faults)
        records = copied(
            trees.records_of(nodes, faults),
            faults,
            cells=("x", "y", "f"),
            pairs=(("x", "y"),),
            state=("x", "y", "f"),
            optimum={"x": points[0][0], "y": points[0][1], "f": plane.value(cost, points[0])},
        )
        blocks = [self.table(records), self.answer(points, value, faults), self.avoidable(nodes, faults)]
        return self.style.sheet("5.1", self.variant, blocks)

    def table(self, records):
        style, has_parent = self.style, self.layout != "all bounds"
        header = [style.label("problem"), *[style.label("parent")] * has_parent, style.label("constraints")]
        header += ["", ""] * (self.layout == "three cells")
        header += [*([style.label("solution")] if self.has_point_cell else "xy"), style.label("f")]
        rows = [header + [style.label("status")] * self.has_status]
        for record in records:
            parent = "" if record["parent"] is None else self.name(record["parent"])
            cells = [self.name(record["k"]), *[parent] * has_parent, *self.bounds(record["bounds"])]
            rows.append(cells + self.solution(record))
        return rows

    def bounds(self, bounds):
        parts = [["xy"[j], self.signs[relation], limit] for j, relation, limit in bounds]
        if self.layout == "three cells":
            return parts[-1] if parts else ["", "", ""]
        shown = parts[-1:] if self.layout == "one cell" else parts
        return [", ".join(" ".join(map(str, part)) for part in shown)]

    def solution(self, record):
        style, width = self.style, 2 if self.has_point_cell else 3
        if "x" not in record:
            word = style.word("infeasible", "sprzeczne", "несовместна")
            return [*["-"] * width, word] if self.has_status else [word, *[""] * (width - 1)]
        x = record["x"], record["y"]
        status = style.word("integer", "całkowite", "целое") if plane.is_whole(x) else ""
        point = [style.point(x)] if self.has_point_cell else style.numbers(x)
        return [*point, style.number(self.sign * record["f"]), *[status] * self.has_status]

    def answer(self, points, value, faults):
        if len(points) > 1 and faults.commits("an optimum left out"):
            points = points[:-1]
        if self.has_point_cell:
            lines = [[self.style.label("optima"), *map(self.style.point, points)]]
        else:
            lines = self.style.array("optima", points)
        return [*lines, self.style.line("optimal-value", value)]

    def avoidable(self, nodes, faults):
        splits = spared(nodes)
        if rng := faults.rng.get("needed split called avoidable"):
            # Only a node that no leaf beats, for that split is needed in any order of solving.
            record = max((node.value for node in nodes if trees.is_leaf(node)), default=None)
            parents = sorted({nodes.index(node.parent) for node in nodes[1:]})
            if record is None or not (needed := [k for k in parents if nodes[k].value >= record]):
                raise DeadEnd
            splits = sorted([*splits, extra := rng.choice(needed)])
            faults.note("needed split called avoidable", f"node {extra}")
        # The task's "earlier" may be read as before the node rather than before its split.
        is_plain = any(trees.is_leaf(n) and n.value > nodes[k].value for k in splits for n in nodes[:k])
        if is_plain and faults.commits("avoidable splits denied"):
            splits = []
        names = [self.name(k) for k in splits] or [self.style.word("none", "brak", "нет")]
        return [[self.style.label("avoidable"), *([", ".join(names)] if self.prefix else names)]]


def make(rng, faults, papers):
    return planted(rng, faults, FORMS, Student)
