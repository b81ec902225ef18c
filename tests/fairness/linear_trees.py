"""Branch and bound in the plane, maximising."""

import math
from dataclasses import dataclass

from tests.fairness import linear_plane as plane
from tests.fairness.linear_planting import DeadEnd, Form
from tests.students_integer import Node

MOST_NODES = 31
ORDERS = ("breadth first", "depth first", "both children, then deeper", "best bound first")
TREE_FORMS = (
    Form("a value skipped between the halves", "wrong-branching", "steps"),
    Form("split one too low", "wrong-branching", "steps"),
    Form("whole value taken as just below", "branched-on-whole-number", "steps"),
    Form("whole value taken as just above", "branched-on-whole-number", "steps"),
    Form("rounds instead of splitting", "relaxation-rounded", "steps"),
    Form("constraint reversed", "inequality-reversed", "steps"),
    Form("bounds written reversed", "inequality-reversed", "steps"),
    Form("coefficient miscopied", None, "steps"),
    Form("feasible node called infeasible", None, "steps"),
    Form("worse vertex taken", None, "steps"),
    Form("promising node not split", None, "steps"),
)


@dataclass(frozen=True)
class Rules:
    order: str
    is_upper_first: bool
    branch_on: str = "first"
    prune: str = "never"


def bound_row(bound):
    j, relation, limit = bound
    sign = 1 if relation == "<=" else -1
    return sign * (j == 0), sign * (j == 1), sign * limit


def is_leaf(node):
    return bool(node.x) and plane.is_whole(node.x)


def grown(cost, rows, rules, ties, faults, signs=()):
    """The nodes in the order solved. `signs` are rows that nobody miscopies, such as x ≥ 0."""
    root = Node(None, ())
    polygons, nodes = {root: plane.region([*signs, *plane.as_read(rows, faults)])}, []

    def solve(node):
        if node.parent:
            polygons[node] = plane.clipped(polygons[node.parent], bound_row(node.bounds[-1]))
        solved(node, cost, polygons[node], ties, faults, len(nodes))
        nodes.append(node)
        if len(nodes) > MOST_NODES:
            raise DeadEnd

    solve(root)
    if not root.x or is_leaf(root):
        raise DeadEnd
    waiting = [root]
    while waiting:
        if rules.order == "best bound first":
            waiting.sort(key=lambda node: -node.value if node.x else math.inf)
        node = waiting.pop(-1 if rules.order in ORDERS[1:3] else 0)
        if node not in nodes:
            solve(node)
        children = [Node(node, (*node.bounds, half)) for half in halves(node, nodes, rules, faults)]
        if rules.order != "depth first":
            for child in children:
                solve(child)
        waiting += children[::-1] if rules.order in ORDERS[1:3] else children
    return nodes


def solved(node, cost, polygon, ties, faults, k):
    best = plane.highest(cost, polygon)
    if best and k and faults.due(name := "feasible node called infeasible", k - 1):
        faults.note(name, f"node {k}")
        return
    if best and faults.due(name := "worse vertex taken", k) and len(best) < len(polygon):
        faults.note(name, f"node {k}")
        best = plane.highest(cost, [corner for corner in polygon if corner not in best])
    if best:
        node.x = ties.choice(best)
        node.value = plane.value(cost, node.x)


def is_pruned(node, nodes, rules, faults):
    if not (values := [own.value for own in nodes if is_leaf(own)]):
        return False
    record, place = max(values), f"node {nodes.index(node)}"
    if "prunes as if minimising" in faults and node.value > record + 1:
        return faults.commits("prunes as if minimising", place)
    if node.value < record and (faults.commits("never prunes", place) or "prunes as if minimising" in faults):
        return False
    if node.value < record and faults.commits("prunes against the task", place):
        return True
    return {
        "never": False,
        "worse": node.value < record,
        "no-better": node.value <= record,
        "rounded": math.floor(node.value) <= record,
    }[rules.prune]


def halves(node, nodes, rules, faults):
    """The two bounds that split the node, or none."""
    if not node.x:
        return []
    k = nodes.index(node)

    def commits(name):
        if is_due := faults.due(name, k):
            faults.note(name, f"node {k}")
        return is_due

    def split(j, below, above):
        both = [(j, "<=", below), (j, ">=", above)]
        return both[::-1] if rules.is_upper_first else both

    if not is_leaf(node) and is_pruned(node, nodes, rules, faults):
        return []
    for j, v in enumerate(node.x):
        if v.denominator == 1 and commits("whole value taken as just below"):
            return split(j, int(v) - 1, int(v))
        if v.denominator == 1 and commits("whole value taken as just above"):
            return split(j, int(v), int(v) + 1)
    if is_leaf(node) or (k == 0 and faults.commits("rounds instead of splitting", "node 0")):
        return []
    is_promising = all(node.value >= own.value + 1 for own in nodes if is_leaf(own))
    if k and is_promising and commits("promising node not split"):
        return []
    fractional = [j for j, v in enumerate(node.x) if v.denominator > 1]
    nearest_half = min(fractional, key=lambda j: abs(2 * (node.x[j] % 1) - 1))
    j = {"first": fractional[0], "last": fractional[-1], "most-fractional": nearest_half}[rules.branch_on]
    if len(fractional) == 2 and commits("splits on y first"):
        j = 1
    if j != nearest_half and commits("splits on the most fractional"):
        j = nearest_half
    below = math.floor(node.x[j])
    if commits("a value skipped between the halves"):
        return split(j, below, below + 2)
    return split(j, below - 1, below) if commits("split one too low") else split(j, below, below + 1)


def records_of(nodes, faults):
    """With the keys x, y and f only where the node is feasible."""
    is_reversed = faults.commits("bounds written reversed")
    records = []
    for k, node in enumerate(nodes):
        bounds = [(j, {"<=": ">=", ">=": "<="}[r] if is_reversed else r, v) for j, r, v in node.bounds]
        record = {"k": k, "parent": nodes.index(node.parent) if k else None, "bounds": bounds}
        records.append(record | ({"x": node.x[0], "y": node.x[1], "f": node.value} if node.x else {}))
    return records


def optima(nodes, cost, faults):
    """The points that the student gives as the best, and their value."""
    leaves = [node for node in nodes if is_leaf(node)]
    if "rounds instead of splitting" in faults or faults.commits("answer is the root rounded"):
        whole = round if sum(map(math.floor, nodes[0].x)) % 2 else math.floor
        point = tuple(whole(v) for v in nodes[0].x)
        if any(point == leaf.x and leaf.value == max(own.value for own in leaves) for leaf in leaves):
            raise DeadEnd
        return [point], plane.value(cost, point)
    if not leaves:
        raise DeadEnd
    least, best = min(leaf.value for leaf in leaves), max(leaf.value for leaf in leaves)
    # Where the last leaf is also the least, the two mistakes are the same answer.
    if least != leaves[-1].value and faults.commits("least leaf given as the best"):
        best = least
    if least != leaves[-1].value and faults.commits("last leaf given as the best"):
        best = leaves[-1].value
    points = list(dict.fromkeys(leaf.x for leaf in leaves if leaf.value == best))
    if faults.commits("root's value given as the optimum"):
        best = nodes[0].value
    return points, -best if faults.commits("optimal value negated") else best
