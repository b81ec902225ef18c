"""A lone tree of branch and bound."""

import math
import random

from tests.fairness import linear_plane as plane
from tests.fairness import linear_trees as trees
from tests.fairness import table_linear_problems as problems
from tests.fairness.linear_planting import DeadEnd, Form
from tests.fairness.linear_writing import Style, copied, copying_forms
from tests.fairness.table_linear_layout import answer_lines

ABANDONING = {"promising node not split", "prunes as if minimising"}
ANSWER_FORMS = (
    Form("answer is the root rounded", "relaxation-rounded", "answer"),
    Form("last leaf given as the best", "wrong-result", "answer"),
    Form("root's value given as the optimum", "wrong-result", "answer"),
    Form("optimal value negated", "sign-flipped", "answer"),
)
ANSWERING = {"rounds instead of splitting", *(form.name for form in ANSWER_FORMS)}


class Tree:
    span, margin = 3, 0.05
    forms = (
        *trees.TREE_FORMS,
        *ANSWER_FORMS,
        # A minimised −f may be written, and a node that cannot beat the record may be left out.
        *copying_forms("copy", without=("column negated", "row left out")),
        Form("splits on y first", "wrong-branching", "steps", habit=True),
        Form("never prunes", "no-pruning", "steps"),
        Form("prunes as if minimising", "partly-flipped", "steps"),
    )

    def __init__(self, rng, faults):
        faults = set(faults)
        self.style = Style(rng, places=(None, None, None, 2, 3, 4))
        self.seed = rng.getrandbits(32)
        m = rng.choice((2, 2, 3))
        is_mixed = rng.random() < 0.25
        drawn = problems.mixed(rng, 2, 3, (">=", "<=")) if is_mixed else problems.packing(rng, 2, m)
        self.problem = problems.Programme(drawn.costs, drawn.rows)
        # Only a rule that the options demand can be broken.
        prune = "worse" if "never prunes" in faults or rng.random() < 0.15 else None
        prune = None if "prunes as if minimising" in faults else prune
        branch_on = "first" if "splits on y first" in faults or rng.random() < 0.15 else None
        self.options = self.problem.options("branch-and-bound", prune=prune, branch_on=branch_on)
        self.rules = trees.Rules(
            rng.choice(trees.ORDERS),
            is_upper_first=rng.random() < 0.25,
            branch_on=branch_on or rng.choice(("first", "first", "last", "most-fractional")),
            prune=prune or rng.choice(("worse", "worse", "no-better", "rounded", "never")),
        )
        self.has_parents, self.has_status = rng.random() < 0.8, rng.random() < 0.6
        self.has_point_cell, self.first = rng.random() < 0.25, rng.choice((0, 0, 1))
        self.signs = rng.choice(({"<=": "<=", ">=": ">="}, {"<=": "≤", ">=": "≥"}))
        self.has_answer = rng.random() < 0.6 or bool(faults & ANSWERING)
        self.story = f"branch and bound, {self.style}, {self.rules}"

    def rows(self, faults):
        cost = self.problem.costs
        rows = [tuple(v if own == "<=" else -v for v in (*a, b)) for a, own, b in self.problem.rows]
        nodes = trees.grown(cost, rows, self.rules, random.Random(self.seed), faults, plane.NONNEGATIVE)
        points, value = trees.optima(nodes, cost, faults)
        if ABANDONING & faults.rng.keys() and not has_promising_end(nodes, cost):
            raise DeadEnd
        parents = {nodes.index(node.parent) for node in nodes[1:]}
        records = copied(
            trees.records_of(nodes, faults),
            faults,
            cells=("x", "y", "f"),
            pairs=(("x", "y"),),
            state=("x", "y", "f"),
            optimum={"x": points[0][0], "y": points[0][1], "f": plane.value(cost, points[0])},
        )
        style = self.style
        header = ["k", *[style.label("parent")] * self.has_parents, style.label("constraints")]
        header += [*(["x"] if self.has_point_cell else ["x1", "x2"]), style.label("f")]
        table = [header + [style.label("status")] * self.has_status]
        table += [
            self.line(record, node, record["k"] in parents)
            for record, node in zip(records, nodes, strict=True)
        ]
        return [*table, [], *(answer_lines(style, points[0], value) if self.has_answer else [])]

    def line(self, record, node, is_split):
        style = self.style
        parent = "" if record["parent"] is None else record["parent"] + self.first
        bounds = record["bounds"][-1:] if self.has_parents else record["bounds"]
        added = ", ".join(f"x{j + 1} {self.signs[relation]} {limit}" for j, relation, limit in bounds)
        cells = [record["k"] + self.first, *[parent] * self.has_parents, added]
        if "x" not in record:
            word, blanks = (
                style.word("infeasible", "sprzeczne", "несовместна"),
                [""] * (2 - self.has_point_cell),
            )
            return [*cells, *blanks, "", word] if self.has_status else [*cells, word, *blanks]
        x = record["x"], record["y"]
        cells += [*([style.point(x)] if self.has_point_cell else style.numbers(x)), style.number(record["f"])]
        status = style.word("pruned", "odcięte", "отсечена")
        if is_split or trees.is_leaf(node):
            status = style.word(
                *(("split", "podział", "ветвление") if is_split else ("integer", "całkowite", "целое"))
            )
        return [*cells, *[status] * self.has_status]


def has_promising_end(nodes, cost):
    """A node given up too soon is no fault if no whole point in it could beat the final record."""
    record = max((node.value for node in nodes if trees.is_leaf(node)), default=-math.inf)
    ends = [node for node in nodes if node.is_fractional and all(own.parent is not node for own in nodes)]
    return any(node.value >= record + math.gcd(*cost) for node in ends)
