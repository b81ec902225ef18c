"""The tree that a student meant, where a parent is mistyped or inequalities are the wrong way round."""

from collections.abc import Iterator, Sequence

from grader.checks.digits import Precision
from grader.findings import Step
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.integer import TURNED_SIGNS
from grader.tasks.integer.base import Record, reversed_programs
from grader.tasks.integer.tree import Node, Tree
from grader.tasks.misprints import as_following, doubt_of, told_flaw, with_misprints
from grader.tasks.steps import Flaw, cost_of
from reference.linear.program import Program

SUSPECTS = 8
LARGEST_TREE = 40


def likeliest_tree(
    program: Program, records: Sequence[Record], precision: Precision
) -> tuple[list[Step], list[Node]]:
    def judged(tree: Tree) -> tuple[list[Step], list[Node]]:
        return with_misprints(tree.steps(), ("x", "y", "f")), tree.nodes

    written = Tree(program, records, precision)
    found = [judged(written)]
    loss = cost_of(found[0][0])[0]
    if not loss or len(records) > LARGEST_TREE:
        return found[0]
    for other in reversed_programs(program, records[0], precision):
        steps, nodes = judged(Tree(other, records, precision))
        if following := as_following(steps, found[0][0], Mistake.INEQUALITY_REVERSED):
            found.append((following, nodes))
    if loss > 1:
        found += map(judged, _mended(written, program, records, precision))
    # Each turned bound costs its row, so this reading has to win by what it explains.
    if cost_of((turned := _turned(program, records, precision)).steps())[0] < loss / 2:
        message = tr("This result belongs to the other half of the split.")
        for node in (node for node in turned.nodes if node.parent):
            node.flaws.append(told_flaw(Flaw(message, node.row.bound_cells), Mistake.INEQUALITY_REVERSED))
        return judged(turned)
    return min(found, key=lambda reading: doubt_of(reading[0]))


def _turned(program: Program, records: Sequence[Record], precision: Precision) -> Tree:
    def turned(record: Record) -> Record:
        cells = tuple(
            cell.saying(cell.text.translate(TURNED_SIGNS)) for cell in record.get("constraints", ())
        )
        return {**record, "constraints": cells} if cells else record

    return Tree(program, [records[0], *map(turned, records[1:])], precision)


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
