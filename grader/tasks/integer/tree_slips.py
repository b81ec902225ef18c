"""The tree that a student meant, where one parent's number is mistyped."""

from collections.abc import Iterator, Sequence

from grader.checks.digits import Precision
from grader.language import tr
from grader.tasks.integer.base import Record
from grader.tasks.integer.tree import Tree
from grader.tasks.steps import Flaw, cost_of
from reference.linear.program import Program

SUSPECTS = 8
LARGEST_TREE = 40


def likeliest_tree(program: Program, records: Sequence[Record], precision: Precision) -> Tree:
    written = Tree(program, records, precision)
    if cost_of(written.steps())[0] <= 1 or len(records) > LARGEST_TREE:
        return written
    return min(
        [written, *_mended(written, program, records, precision)], key=lambda tree: cost_of(tree.steps())
    )


def _mended(
    written: Tree, program: Program, records: Sequence[Record], precision: Precision
) -> Iterator[Tree]:
    """A split has two halves, so the true parent is one that is named only once."""
    rows = [node.row for node in written.nodes if node.row.record.get("parent")]
    named = [row.parent for row in rows]
    odd = [row for row in rows if named.count(row.parent) % 2]
    message = tr("This is not a half of the subproblem named as its parent.")
    for row in odd[:SUSPECTS]:
        cells = row.record["parent"]
        for name in dict.fromkeys(o.parent for o in odd if o.parent and o.parent != row.parent):
            meant = {**row.record, "parent": (cells[0].saying(name),)}
            tree = Tree(program, [*records[: row.place], meant, *records[row.place + 1 :]], precision)
            next(node for node in tree.nodes if node.row.place == row.place).flaws.append(
                Flaw(message, cells)
            )
            yield tree
