"""Judge what is read off a branching tree: the optima, and the splits that bounds would have spared."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from grader.checks.digits import Precision
from grader.checks.exact import fraction_of
from grader.checks.polygons import is_whole
from grader.findings import Outcome, Step, Verdict
from grader.language import tr, verbatim
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.methods.integer import is_rounded_relaxation
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.labels import recognise, term
from grader.sheets.parts import Filled, numbers_in, text_of
from grader.tasks.base import UNANSWERED, for_a_person
from grader.tasks.integer.tree import Node, is_integer
from grader.tasks.integer.tree_rows import names_in
from grader.tasks.misprints import answer_flaws, diagnosed_flaw, ended_early
from grader.tasks.runs.tables import typeset, worded
from grader.tasks.steps import Flaw, left_blank, not_understood, outcome_of
from reference.linear.program import Program, Row

LONGEST_LIST = 60


def shown_optima(program: Program, nodes: Sequence[Node]) -> list[set[Row]]:
    """For each of the tree's best integer nodes, the points that it may stand for."""
    leaves = [{x for x in node.points if is_whole(x)} for node in nodes if is_integer(node)]
    best = (max if program.maximize else min)((program.value(x) for own in leaves for x in own), default=None)
    return [kept for own in leaves if (kept := {x for x in own if program.value(x) == best})]


def judge_optima(
    program: Program,
    optima: Sequence[Row],
    nodes: Sequence[Node],
    answers: Answers,
    precision: Precision,
    is_traceable: bool,
) -> Outcome:
    """A tree never splits an integer node, so it can miss optima; only those that it shows are asked for.

    Only in a tree whose results are understood can a wrong answer be traced to one of them.
    """
    written, value = answers.filled("optima"), answers.filled("optimal-value")
    if written is None:
        return outcome_of([left_blank(term("optima"))], answers.file, verbatim(""))
    if not (pairs := _pairs(written)):
        return outcome_of([not_understood(term("optima"), written.cells)], written.address, verbatim(""))
    shown = shown_optima(program, nodes)

    def flaws(true: Sequence[Row], needed: Sequence[set[Row]]) -> list[Flaw]:
        expected = tr("Expected: {value}.", value=tuple(worded(x) for x in true[:6]))
        wrong = [cell for x, own in pairs.items() if x not in true for cell in own]
        flaw = Flaw(tr("This point is not an optimum."), wrong, expected)
        diagnosis = _misread(program, list(pairs), true, nodes) if wrong and is_traceable else None
        found = [diagnosed_flaw(flaw, diagnosis)] if wrong else []
        if not all(own & pairs.keys() for own in needed):
            found.append(Flaw(tr("An optimum is left out."), (), expected, verdict=Verdict.MISSING))
        stated = numbers_in(value.cells)[:1] if value else []
        if stated:
            # Beside a wrong point, its own value says nothing new.
            others = [] if wrong else [(node.value,) for node in nodes if node.value is not None]
            best = [(program.value(true[0]),)]
            found += answer_flaws(
                term("optimal-value"), stated, precision, best, {Mistake.WRONG_RESULT: others}
            )
        return found if is_traceable else [replace(flaw, mistake=None) for flaw in found]

    faults = flaws(optima, [own for own in shown if own <= set(optima)] if nodes else [{x} for x in optima])
    own_best = sorted(set().union(*shown))
    if faults and own_best and not set(own_best) <= set(optima):  # they are then read off the student's tree
        misread = flaws(own_best, shown)
        if not misread:
            return outcome_of([], written.address, verbatim(""), is_astray=True)
        is_misread = any(flaw.mistake for flaw in misread) and not set(pairs) <= set(optima)
        faults = misread if is_misread else faults
    return outcome_of(
        faults, written.address, tr("These are optima, and include all that your tree shows."), asked=2
    )


def _pairs(written: Filled) -> dict[Row, tuple[Cell, Cell]]:
    cells = [cell for row in written.matrix(2) for cell in row if cell.text]
    if len(cells) % 2 or any(cell.mangled for cell in cells):
        return {}
    return {(fraction_of(x), fraction_of(y)): (x, y) for x, y in zip(cells[::2], cells[1::2], strict=True)}


def _is_root_rounded(points: Sequence[Row], nodes: Sequence[Node]) -> bool:
    roots = [x for node in nodes[:1] for x in node.optima]
    return len(points) == 1 and any(is_rounded_relaxation(points[0], x) for x in roots)


def _misread(
    program: Program, points: Sequence[Row], optima: Sequence[Row], nodes: Sequence[Node]
) -> Diagnosis | None:
    """What the points are, that were given for the optima."""
    leaves = [x for node in nodes if not node.children for x in node.optima if is_whole(x)]
    worst = (min if program.maximize else max)(map(program.value, leaves), default=None)
    is_leaves = set(points) <= set(leaves)
    is_worst = is_leaves and all(program.value(x) == worst for x in points)
    fits = {
        Mistake.RELAXATION_ROUNDED: _is_root_rounded(points, nodes),
        Mistake.PARTLY_FLIPPED: is_worst,
        Mistake.WRONG_RESULT: (is_leaves and not is_worst) or (is_worst and points == leaves[-1:]),
        Mistake.COLUMNS_SWAPPED: {x[::-1] for x in points} <= set(optima),
    }
    return settled(diagnosed(mistake) for mistake, holds in fits.items() if holds)


def unless_rounded(steps: Sequence[Step], nodes: Sequence[Node], answers: Answers) -> Sequence[Step]:
    """A root that is rounded instead of split is why the rest of the tree is left out."""
    written = answers.filled("optima")
    if len(nodes) == len(steps) - 1 == 1 and written and _is_root_rounded(list(_pairs(written)), nodes):
        return [steps[0], ended_early(steps[1], steps[:1], Mistake.RELAXATION_ROUNDED)]
    return steps


def avoidable(
    program: Program,
    nodes: Sequence[Node],
    turn: Callable[[Node], float] | None,
    *,
    prunes_ties: bool = False,
) -> set[Node]:
    """The splits that an integer node solved before them beats; with no `turn`, in any order of solving.

    No order solves a node before the split that it comes from.
    """
    sign = 1 if program.maximize else -1

    def is_spared(node: Node) -> bool:
        others = (n for n in nodes if node not in _ancestors(n))
        before = (n for n in others if turn is None or turn(n) < min(map(turn, node.children)))
        known = (sign * n.value for n in before if is_integer(n) and n.value is not None)
        record, value = max(known, default=-math.inf), sign * (node.value or Fraction(0))
        is_stepped = is_whole((*program.c, program.constant))
        return (math.floor(value) if is_stepped else value) <= record if prunes_ties else value < record

    return {node for node in nodes if node.children and is_spared(node)}


def _ancestors(node: Node) -> Iterator[Node]:
    while node.parent:
        yield (node := node.parent)


def _is_account_of(claimed: set[str], spared: set[Node], nodes: Sequence[Node]) -> bool:
    """What lies under a spared split is spared too, and may or may not be listed."""
    under = {node for node in nodes if spared.intersection(_ancestors(node))}
    return {n.row.name for n in spared - under} <= claimed <= {n.row.name for n in spared | under}


def judge_avoidable(program: Program, nodes: Sequence[Node], answers: Answers) -> Outcome:
    written = answers.filled("avoidable")
    if written is None:
        return UNANSWERED
    text = text_of(written.cells)
    says_none = not any(map(str.isalnum, text)) or recognise(text, ["none"])
    if not nodes or len(text) > LONGEST_LIST or not (says_none or names_in(text)):
        return for_a_person(tr("Prose is marked by the instructor."), written.address)
    names = {node.row.name for node in nodes}
    claimed = {name for cell in written.cells for name in _named(cell, names)}
    turns: list[Callable[[Node], float]] = [lambda node: node.row.place]
    if all(name.isdigit() for name in names):
        turns.insert(0, lambda node: int(node.row.name))
    own = [avoidable(program, nodes, turn) for turn in turns]
    if any(_is_account_of(claimed, spared, nodes) for spared in own):
        is_astray = any(node.is_astray for node in nodes)
        return outcome_of(
            [],
            written.address,
            tr("In your order of solving, these are the splits that a bound would have spared."),
            is_astray=is_astray,
        )
    depth_first = {
        node: k for k, node in enumerate(n for root in nodes if not root.parent for n in _descent(root))
    }
    # A list may show by itself that it was solved depth first. "None" shows nothing of the kind.
    other_turns = [*turns, None, *([depth_first.__getitem__] if claimed else [])]
    others = [
        avoidable(program, nodes, turn, prunes_ties=ties) for turn in other_turns for ties in (False, True)
    ]
    if any(_is_account_of(claimed, spared, nodes) for spared in others):
        message = tr(
            "This holds only in another order of solving than your numbering, or if ties are pruned too, so "
            "it depends on the reason given."
        )
        return Outcome(Verdict.REVIEW, message, written.address)
    expected = tuple(typeset(f"L{node.row.name}") for node in nodes if node in own[0]) or term("none")
    message = tr(
        "A split is avoidable if an integer subproblem solved before it has a strictly better value."
    )
    return outcome_of(
        [Flaw(message, written.cells, tr("Expected: {value}.", value=expected))],
        written.address,
        verbatim(""),
    )


def _named(cell: Cell, names: Collection[str]) -> list[str]:
    if cell.text in names:
        return [cell.text]
    if cell.number and cell.number.value.is_integer() and "," not in cell.text:  # as a program prints it: 7.0
        return [f"{cell.number.value:.0f}"]
    return names_in(cell.text)


def _descent(node: Node) -> Iterator[Node]:
    yield node
    for child in sorted(node.children, key=lambda child: child.row.place):
        yield from _descent(child)
