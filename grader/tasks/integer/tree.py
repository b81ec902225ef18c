"""Judge a branching tree. A node is known by its constraints, and answers for its result and its split."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from grader.checks.digits import Precision
from grader.checks.exact import fraction_of, numbers
from grader.checks.polygons import is_whole, optimal_vertices, optimum_meant, with_rows
from grader.findings import Step, Verdict
from grader.language import joined, tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.sheets.labels import term
from grader.sheets.numbers import split_numbers
from grader.sheets.parts import numbers_in
from grader.tasks.integer.base import Record, address_of
from grader.tasks.integer.tree_rows import Bound, Box, TreeRow, read_row, tightest
from grader.tasks.runs.tables import typeset
from grader.tasks.steps import MOST_STEPS, Flaw, compared, expecting, left_blank, outcome_of, unfinished
from reference.linear.program import Program, Restriction, Row, unit

_RULE = tr("Split on the first fractional variable, into “≤ its whole part” and “≥ the next whole number”.")


@dataclass(eq=False)
class Node:
    """`points` are the results that the node may be split from: its own, or else any optimal one."""

    row: TreeRow
    box: Box
    parent: "Node | None" = None
    is_astray: bool = False
    points: Sequence[Row] = ()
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
        self._program, self._precision = program, precision
        self._waiting = [read_row(record, place, program.names) for place, record in enumerate(records)]
        self._lacking: list[tuple[Node | None, Box]] = []  # each with the node that it is a half of
        self.nodes: list[Node] = []
        self._own = tightest(_own_bounds(program))
        self._parents = _parents(self._waiting, self._own)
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
        steps, seen = [], set()
        right = tr("The result and the split are right.")
        for node in self.nodes:
            name = node.row.name if node.row.name not in seen else f"{node.row.name} ({node.row.place + 1})"
            seen.add(name)
            outcome = outcome_of(
                node.flaws, address_of(node.row.record), right, is_astray=node.is_astray, asked=2
            )
            steps.append(Step(f"node {name}", verbatim(typeset(f"L{name}")), outcome))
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

    def _vertices(self, box: Box) -> tuple[Row, ...]:
        rows = [
            Restriction(unit(j, 2), "<=" if relation == "<=" else ">=", value)
            for (j, relation), value in sorted(box)
        ]
        return optimal_vertices(with_rows(self._program, rows))

    def _size(self, box: Box, present: set[Box]) -> int:
        waiting, count = [box], 0
        while waiting and count < MOST_STEPS:
            box, count = waiting.pop(), count + 1
            halves = (tightest([*box, bound]) for x in self._vertices(box)[:1] for bound in split_of(x))
            waiting += [half for half in halves if half not in present]
        return count

    def _entered(self, row: TreeRow, box: Box, parent: Node | None, is_astray: bool = False) -> Node:
        node = Node(row, box, parent, is_astray or bool(parent and parent.is_astray))
        node.flaws, node.points = self._result(row, box)
        node.value = self._program.value(node.points[0]) if node.points else None
        self._waiting.remove(row)
        self.nodes.append(node)
        if parent:
            parent.children.append(node)
        return node

    def _result(self, row: TreeRow, box: Box) -> tuple[list[Flaw], Sequence[Row]]:
        vertices, point = self._vertices(box), row.point
        if row.is_infeasible or not vertices:
            if not vertices and (row.is_infeasible or not row.result_cells):
                return [], ()
            message = tr("This subproblem is feasible.") if vertices else tr("This subproblem is infeasible.")
            expected = expecting(verbatim(self._program.names), vertices[0]) if vertices else None
            own = [tuple(map(fraction_of, point))] if len(point) == 2 and not row.is_infeasible else []
            return [Flaw(message, row.result_cells, expected)], own
        value, flaws = self._program.value(vertices[0]), []
        meant = optimum_meant(vertices, numbers(point, self._precision))
        if point and not meant:
            flaws = compared(term("solution"), point, self._precision, *vertices)
        stated = numbers_in(row.record.get("f", ()))[:1]
        if stated or "bound" not in row.record:
            flaws += compared(
                term("f"), stated, self._precision, [value], *[[-value]] * self._program.maximize
            )
        # A bound on the optimum may be rounded, and the first number in its cell is the node's own.
        bounds = [
            cell.saying(n)
            for cell in row.record.get("bound", ())
            for _, n in split_numbers(cell.text, 1)
            if not re.fullmatch(rf".*[A-Za-z]{n}\b.*", cell.text)
        ]
        if bounds:
            rounded = Fraction((math.floor if self._program.maximize else math.ceil)(value))
            found = [compared(term("bound"), [cell], self._precision, [value], [rounded]) for cell in bounds]
            flaws += found[0] if all(found) and not (stated or point) else []
        if "x" in row.record and not point:
            flaws.append(left_blank(term("solution")))
        own = [tuple(map(fraction_of, point))] if len(point) == 2 and not meant else []
        return flaws, [meant] if meant else [*vertices, *own]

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
            is_astray = tuple(split) not in map(split_of, self._vertices(node.box))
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
            key=lambda row: (len(self._result(row, box)[0]), row.place < node.row.place),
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
        node.flaws.append(
            Flaw(_RULE if due else needless, cells, expected if due else None, Mistake.WRONG_BRANCHING)
        )
        for row in rows:
            yield self._entered(row, tightest([*node.box, *row.bounds]), node, is_astray=True)

    def _unplaced_halves(self, node: Node) -> list[TreeRow]:
        fitting = [
            row
            for row in self._waiting
            if row not in self._parents
            and len(row.bounds) == 1
            and not self._result(row, tightest([*node.box, *row.bounds]))[0]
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
        fitting = [pair for pair in self._lacking if not self._result(row, pair[1])[0]]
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
            elif written != meant[1]:
                node.flaws.append(_misplaced(row))
            return node
        is_below = any(
            _holds(box, written) and box != written
            for _, box in self._lacking
            if box != self._own or not above
        )
        if not is_below and (twin := next((pair for pair in self._lacking if pair[0] is above), None)):
            self._lacking.remove(twin)
        node = self._entered(row, written, above, is_astray=True)
        node.flaws = node.flaws if is_below else [_misplaced(row)]
        return node


def _misplaced(row: TreeRow) -> Flaw:
    if row.bound_cells and not row.bounds:
        message = tr("These constraints could not be read; write each like x ≤ 3.")
        return Flaw(message, row.bound_cells, verdict=Verdict.REVIEW)
    return Flaw(
        joined(tr("These constraints do not come from a split of another subproblem."), _RULE),
        row.bound_cells,
    )


def _holds(outer: Box, inner: Box) -> bool:
    return tightest([*outer, *inner]) == inner


def _parents(rows: Sequence[TreeRow], own: Box) -> dict[TreeRow, TreeRow]:
    """By name, or as the smallest subproblem that holds the row's. A lone last bound does not say."""
    by_name = {row.name: row for row in reversed(rows)}
    found = {row: by_name[row.parent] for row in rows if row.parent in by_name}
    if found or any(len(row.bounds - own) > 1 for row in rows):
        boxes = {row: tightest([*own, *row.bounds]) for row in rows if not row.parent}
        outer = {
            row: [o for o in boxes if boxes[o] != box and _holds(boxes[o], box)] for row, box in boxes.items()
        }
        found |= {row: max(others, key=lambda o: len(outer[o])) for row, others in outer.items() if others}
    return found


def _own_bounds(program: Program) -> Iterator[Bound]:
    """A problem's constraint on one variable alone may be listed with the rest."""
    for row in (part for own in program.with_signs for part in own.as_upper_bounds):
        if len(present := [j for j, entry in enumerate(row.a) if entry]) == 1:
            yield (present[0], "<=" if row.a[present[0]] > 0 else ">="), row.b / row.a[present[0]]


def is_integer(node: Node) -> bool:
    return not node.children and any(map(is_whole, node.points))
