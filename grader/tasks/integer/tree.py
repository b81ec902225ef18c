"""Judge a branching tree. A node is known by its constraints, and answers for its result and its split."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from grader.checks.digits import Precision
from grader.checks.polygons import is_whole
from grader.findings import Step, Verdict
from grader.language import joined, tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.integer import split_mistake
from grader.tasks.integer.base import Record, address_of
from grader.tasks.integer.tree_results import Results
from grader.tasks.integer.tree_rows import (
    Bound,
    Box,
    TreeRow,
    holds,
    own_bounds,
    parents_of,
    read_row,
    tightest,
)
from grader.tasks.misprints import Worked, told_flaw
from grader.tasks.runs.tables import typeset
from grader.tasks.steps import MOST_STEPS, Flaw, outcome_of, unfinished
from reference.linear.program import FLIPPED, Program, Row

_RULE = tr("Split on the first fractional variable, into “≤ its whole part” and “≥ the next whole number”.")


@dataclass(eq=False)
class Node:
    """`points` are the results that the node may be split from: its own, or else any optimal one."""

    row: TreeRow
    box: Box
    parent: "Node | None" = None
    is_astray: bool = False
    points: Sequence[Row] = ()
    optima: Sequence[Row] = ()  # the true ones
    value: Fraction | None = None
    flaws: list[Flaw] = field(default_factory=list)
    children: list["Node"] = field(default_factory=list)


def split_of(x: Row) -> tuple[Bound, ...]:
    """On the first fractional variable."""
    j = next((j for j, value in enumerate(x) if value.denominator > 1), None)
    if j is None:
        return ()
    return ((j, "<="), Fraction(math.floor(x[j]))), ((j, ">="), Fraction(math.floor(x[j]) + 1))


def bound_text(bound: Bound, names: Sequence[str]) -> str:
    (j, relation), value = bound
    return typeset(f"{names[j]} {relation} {value}")


class Tree:
    def __init__(self, program: Program, records: Sequence[Record], precision: Precision) -> None:
        self._program, self._results = program, Results(program, precision)
        self._waiting = [read_row(record, place, program.names) for place, record in enumerate(records)]
        self._lacking: list[tuple[Node | None, Box]] = []  # each with the node that it is a half of
        self.nodes: list[Node] = []
        self._own = tightest(own_bounds(program))
        self._parents = parents_of(self._waiting, self._own)
        root = next(
            (
                row
                for row in self._waiting
                if row.bounds <= self._own and self._parents.get(row) in (None, row)
            ),
            None,
        )
        if root:
            self._grow(self._entered(root, self._own, None))
        else:
            self._lacking.append((None, self._own))
        while self._waiting:
            self._grow(self._adopted())
        self.nodes.sort(key=lambda node: node.row.place)

    def steps(self) -> list[Step]:
        steps: list[Step] = []
        seen = set()
        right = tr("The result and the split are right.")
        for node in self.nodes:
            name = node.row.name if node.row.name not in seen else f"{node.row.name} ({node.row.place + 1})"
            seen.add(name)
            outcome = outcome_of(
                node.flaws, address_of(node.row.record), right, is_astray=node.is_astray, asked=2
            )
            steps.append(
                Worked(
                    f"node {name}",
                    verbatim(typeset(f"L{name}")),
                    outcome,
                    quantities=self._results.quantities(node.row, node.box),
                    is_carried=_is_carried(node),
                )
            )
        if lacking := [box for _, box in self._lacking if all(box != node.box for node in self.nodes)]:
            present = {node.box for node in self.nodes}
            message = tr("Subproblems are left out. Split each one until it is integer or infeasible.")
            steps.append(
                unfinished(
                    "tree",
                    sum(self._size(box, present) for box in lacking),
                    message,
                    steps[-1].outcome.where or "",
                )
            )
        return steps

    def _size(self, box: Box, present: set[Box]) -> int:
        waiting, count = [box], 0
        while waiting and count < MOST_STEPS:
            box, count = waiting.pop(), count + 1
            halves = (
                tightest([*box, bound]) for x in self._results.vertices(box)[:1] for bound in split_of(x)
            )
            waiting += [half for half in halves if half not in present]
        return count

    def _entered(self, row: TreeRow, box: Box, parent: Node | None, is_astray: bool = False) -> Node:
        node = Node(row, box, parent, is_astray or bool(parent and parent.is_astray))
        node.flaws, node.points = self._results.flaws(row, box), self._results.points(row, box)
        node.optima = self._results.vertices(box)
        node.value = self._program.value(node.points[0]) if node.points else None
        self._waiting.remove(row)
        self.nodes.append(node)
        if parent:
            parent.children.append(node)
            node.flaws += _miscopied_bounds(node)
        return node

    def _halves(self, node: Node, x: Row) -> dict[Bound, TreeRow | None]:
        """A row that has both bounds stands for the first half only."""
        halves: dict[Bound, TreeRow | None] = {}
        for bound in split_of(x):
            row = self._child(node, bound)
            halves[bound] = None if row in halves.values() else row
        return halves

    def _grow(self, first: Node) -> None:
        queue = [first]
        while queue:
            node = min(queue, key=lambda node: node.row.place)
            queue.remove(node)
            splits = [self._halves(node, x) for x in node.points]
            split = max(splits, key=lambda own: (sum(map(bool, own.values())), not own), default={})
            is_astray = tuple(split) not in map(split_of, node.optima)
            queue += [
                self._entered(row, tightest([*node.box, b]), node, is_astray)
                for b, row in split.items()
                if row
            ]
            queue += self._illegal(node, [bound for bound, row in split.items() if not row])

    def _rows_under(self, node: Node) -> list[TreeRow]:
        return [row for row in self._waiting if self._parents.get(row) is node.row]

    def _child(self, node: Node, bound: Bound) -> TreeRow | None:
        box = tightest([*node.box, bound])
        rows = [row for row in self._rows_under(node) if tightest([*node.box, *row.bounds]) == box]
        unplaced = [row for row in self._waiting if row not in self._parents and row.bounds == {bound}]
        return min(
            rows or unplaced,
            key=lambda row: (len(self._results.flaws(row, box)), row.place < node.row.place),
            default=None,
        )

    def _illegal(self, node: Node, due: list[Bound]) -> Iterator[Node]:
        """Two wrong halves are the fault of the split. One is that row's slip, and is left for later."""
        rows = self._rows_under(node) or (self._unplaced_halves(node) if due else [])
        if node.children or not (len(rows) == 2 or (rows and rows[0].parent)):
            self._lacking += [(node, tightest([*node.box, bound])) for bound in due]
            return
        needless = tr("This subproblem needs no further split.")
        expected = tr("Expected: {value}.", value=tuple(bound_text(b, self._program.names) for b in due))
        cells = [cell for row in rows for cell in row.bound_cells]
        flaw = Flaw(_RULE if due else needless, cells, expected if due else None, Mistake.WRONG_BRANCHING)
        node.flaws.append(_as_split(flaw, node, rows))
        for row in rows:
            yield self._entered(row, tightest([*node.box, *row.bounds]), node, is_astray=True)

    def _unplaced_halves(self, node: Node) -> list[TreeRow]:
        fitting = [
            row
            for row in self._waiting
            if row not in self._parents
            and len(row.bounds) == 1
            and not self._results.flaws(row, tightest([*node.box, *row.bounds]))
        ]
        halves = (
            [low, high]
            for low in fitting
            for high in fitting
            for (j, side), v in low.bounds
            if side == "<=" and ((j, ">="), v + 1) in high.bounds
        )
        return next(halves, [])

    def _adopted(self) -> Node:
        """A row that is no half of a split. Its result may show which of the lacking halves it stands for."""
        row = min(self._waiting, key=lambda row: self._parents.get(row) in self._waiting)
        above = next((node for node in self.nodes if node.row is self._parents.get(row)), None)
        written = tightest([*(above.box if above else self._own), *row.bounds])
        fitting = [pair for pair in self._lacking if not self._results.flaws(row, pair[1])]
        meant = min(fitting, key=lambda pair: len(pair[1] ^ written), default=None)
        if meant and (meant[0] is above or row.point or row.bounds & meant[1]):
            self._lacking.remove(meant)
            node = self._entered(row, meant[1], meant[0])
            if row.parent and meant[0] is not above and row.bounds & meant[1]:
                node.flaws.append(
                    Flaw(
                        tr("This is not a half of the subproblem named as its parent."),
                        row.record.get("parent", ()),
                    )
                )
            elif written != meant[1]:  # under a parent that is left out, the bounds may well be right
                mistake = None if row.parent and not above else self._miswritten(row, written, meant[1])
                node.flaws.append(replace(_misplaced(row), mistake=mistake))
            return node
        is_below = not self._is_shifted(row, above, written) and any(
            holds(box, written) and box != written
            for _, box in self._lacking
            if box != self._own or not above
        )
        if not is_below and (twin := next((pair for pair in self._lacking if pair[0] is above), None)):
            self._lacking.remove(twin)
        node = self._entered(row, written, above, is_astray=True)
        if not is_below:
            is_split = above and not node.flaws and row.bounds
            node.flaws = [_as_split(_misplaced(row), above, [row]) if above and is_split else _misplaced(row)]
        return node

    def _is_shifted(self, row: TreeRow, above: Node | None, written: Box) -> bool:
        """Whether it is a half of `above` at another bound. Under a half left out, it would have a twin."""
        added = written - above.box if above else ()
        twins = {((j, FLIPPED[side]), value + (1 if side == "<=" else -1)) for (j, side), value in added}
        has_twin = any(twins & other.bounds for other in (*self._waiting, *(n.row for n in self.nodes)))
        return len(added) == 1 and bool(row.parent or not has_twin)

    def _miswritten(self, row: TreeRow, written: Box, meant: Box) -> Mistake | None:
        """For a row whose result is that of the half `meant`."""
        if any(((j, FLIPPED[side]), value) in meant for (j, side), value in row.bounds - meant):
            return Mistake.INEQUALITY_REVERSED
        if not self._results.flaws(row, written):
            return Mistake.WRONG_BRANCHING
        return Mistake.SLIP_IN_ONE_CELL if len(row.bounds - meant) == 1 else None


def _is_carried(node: Node) -> bool:
    """Whether the node is split, or left whole, as no right point of it would be."""
    halves = {child.box for child in node.children}
    return not any(
        halves <= {tightest([*node.box, bound]) for bound in split} and bool(halves) == bool(split)
        for split in map(split_of, node.optima)
    )


def _as_split(flaw: Flaw, node: Node, halves: Sequence[TreeRow]) -> Flaw:
    """Named as a fault of the split of `node`, unless its halves bound several variables."""
    added = [row.bounds - node.box or row.bounds for row in halves]
    variables = set.intersection(*({j for (j, _), _ in bounds} for bounds in added))
    if len(variables) != 1 or not node.points:
        return flaw
    return told_flaw(flaw, split_mistake(node.points[0], variables.pop()))


def _miscopied_bounds(node: Node) -> list[Flaw]:
    """A bound that is repeated from a subproblem above has to be one that a split has set."""
    boxes, above = [node.box], node
    while above.parent:
        boxes.append((above := above.parent).box)
    sides = {side for side, _ in node.box - above.box}
    odd = [
        (side, v) for side, v in node.row.bounds if side in sides and not any((side, v) in b for b in boxes)
    ]
    if not odd or tightest([*boxes[1], *node.row.bounds]) != node.box:
        return []
    return [Flaw(tr("A constraint is not the one that its split has set."), node.row.bound_cells)]


def _misplaced(row: TreeRow) -> Flaw:
    if row.bound_cells and not row.bounds:
        message = tr("These constraints could not be read; write each like x ≤ 3.")
        return Flaw(message, row.bound_cells, verdict=Verdict.REVIEW)
    return Flaw(
        joined(tr("These constraints do not come from a split of another subproblem."), _RULE),
        row.bound_cells,
    )


def is_integer(node: Node) -> bool:
    return not node.children and any(map(is_whole, node.points))
