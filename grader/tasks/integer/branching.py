"""Solve an integer programme by the whole tree of branch and bound, and say what pruning would save."""

from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema
from grader.checks.polygons import is_whole
from grader.exhibits import Datum, Exhibit, Group, Heading, Paragraph, Steps, Table
from grader.findings import Finding, Item, Step
from grader.language import Text, joined, tr, verbatim
from grader.mistakes.tableaux.quantities import MOST_SLIPS
from grader.sheets.form import Answers, Field, Form
from grader.sheets.labels import term
from grader.sheets.parts import Array, Listing, Records, Value, filled_with
from grader.tasks.base import Judgement, Points, absent, prose
from grader.tasks.integer.base import IntegerTask, listing_of, records_in
from grader.tasks.integer.tree import Node, Tree, bound_text, is_integer
from grader.tasks.integer.tree_claims import (
    avoidable,
    judge_avoidable,
    judge_optima,
    shown_optima,
    unless_rounded,
)
from grader.tasks.integer.tree_slips import likeliest_tree
from grader.tasks.misprints import is_unexplained
from grader.tasks.own_work import marked_in, own_arrays, own_listing
from grader.tasks.pivots.shown import IN_FRACTIONS
from grader.tasks.runs.plane import plane
from grader.tasks.runs.report import tree_diagram
from grader.tasks.runs.tables import problem_lines, typeset, worded
from grader.tasks.steps import MOST_STEPS, TOO_LONG, in_steps, unless_unread
from reference.integer.branching import BranchAndBound
from reference.result import Run

BLANK_ROWS = 25


class _Points(Schema):
    tree: Points
    optima: Points
    avoidable: Points
    report: Points


class Branching(IntegerTask[_Points]):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant, _Points)

    @cached_property
    def _run(self) -> Run[Any]:
        return self._solved_by(BranchAndBound(prune="never", safeguard=False))

    @cached_property
    def _listing(self) -> Listing:
        records = []
        for k, at in enumerate(self._run.states):
            record: dict[str, list[Value]] = {"problem": [k], "x": list(at.x or ["infeasible"])}
            if at.x:
                record["f"] = [self.program.value(at.x)]
            if bound := at.node.bound:
                record |= {
                    "parent": [at.parent],
                    "constraints": [self.names[bound.variable], typeset(bound.relation), bound.value],
                }
            records.append(record)
        return listing_of(records)

    @cached_property
    def _nodes(self) -> list[Node]:
        return Tree(self.program, self._listing.rows, self.precision).nodes

    @cached_property
    def _avoidable(self) -> list[int]:
        return sorted(
            node.row.place for node in avoidable(self.program, self._nodes, lambda node: node.row.place)
        )

    @cached_property
    def form(self) -> Form:
        columns = (("parent", 1), ("constraints", 3), ("x", 2), ("f", 1))
        outline = (
            (Records("problem", columns, BLANK_ROWS, self.names, also=("bound", "status")),),
            (Array("optima", (5, 2)), Array("optimal-value"), Array("avoidable", (1, 6), is_text=True)),
        )
        return Form((Field("comparison", is_text=True),), outline=outline, takes_fractions=True)

    @property
    def items(self) -> tuple[Item, ...]:
        return (
            Item("tree", tr("Tree"), self._points.tree),
            Item("optima", term("optima"), self._points.optima),
            Item("avoidable splits", term("avoidable"), self._points.avoidable),
            Item("comparison", tr("Diagram and comparison"), self._points.report),
        )

    def statement(self) -> tuple[Exhibit, ...]:
        sense = (
            tr("Maximise f over the whole numbers {names} that meet these constraints.", names=self.names)
            if self.program.maximize
            else tr(
                "Minimise f over the whole numbers {names} that meet these constraints.", names=self.names
            )
        )
        steps = (
            tr(
                "Use branch and bound without pruning: split every subproblem until it is integer or "
                "infeasible. Where both variables are fractional, split on {first}.",
                first=self.names[0],
            ),
            tr(
                "Number the subproblems in the order that you solve them. Give each one's constraints, "
                "solution and value, and draw the tree."
            ),
            tr("Give all the optima that the tree shows."),
            tr(
                "Say which splits you could have avoided, because an integer subproblem solved earlier was "
                "strictly better."
            ),
            tr("Compare your result with intlinprog's."),
        )
        return Paragraph(sense), *problem_lines(self.problem), Steps(steps)

    def advice(self) -> tuple[Text, ...]:
        return IN_FRACTIONS, tr(
            "Give each subproblem a row: its parent's number and the added constraint, such as x ≤ 3. Write "
            "“infeasible” where there is no solution, and “none” if no split is avoidable. Leave spare "
            "rows empty, or add more."
        )

    def model(self) -> Answers:
        shown = sorted(set().union(*shown_optima(self.program, self._nodes)))
        claims = (
            filled_with("optima", *shown),
            filled_with("optimal-value", [self.value]),
            filled_with("avoidable", self._avoidable or ["none"]),
        )
        return Answers(parts=(self._listing, *claims))

    def solution(self) -> tuple[Exhibit, ...]:
        return tuple(self._solution())

    def _solution(self) -> Iterator[Exhibit]:
        shown = set().union(*shown_optima(self.program, self._nodes))
        yield Heading(tr("Answer"))
        yield Paragraph(
            tr(
                "The optimal value is {value}, at: {points}. intlinprog returns one of the optima.",
                value=self.value,
                points=tuple(map(worded, self.optima[:12])),
            )
        )
        if hidden := [x for x in self.optima if x not in shown]:
            yield Paragraph(
                tr(
                    "For the instructor: the tree does not show {points}. An integer subproblem is never "
                    "split, although its optimal edge may hold more integer points. Students are asked only "
                    "for the optima that their own tree shows.",
                    points=tuple(map(worded, hidden[:12])),
                )
            )
        yield plane(self._run)
        yield Heading(tr("Tree"))
        yield tree_diagram(self._run)
        yield self._table()
        yield Heading(term("avoidable"))
        for node in (self._nodes[k] for k in self._avoidable):
            yield Paragraph(
                tr(
                    "{node} need not be split: its value {value} is worse than that of an integer "
                    "subproblem solved before.",
                    node=typeset(f"L{node.row.name}"),
                    value=node.value,
                )
            )
        first = None if self._avoidable else tr("In this order, no split can be avoided.")
        yield Paragraph(
            joined(
                first,
                tr(
                    "In another order of solving the avoidable splits may differ; each student is judged by "
                    "their own."
                ),
            )
        )

    def _table(self) -> Table:
        def row(node: Node) -> tuple[Datum, ...]:
            x, value = node.points[0] if node.points else (None, None), node.value
            added = sorted(node.box - self._nodes[0].box)
            if value is None:
                bound: Text | None = term("infeasible")
            elif is_integer(node):
                bound = joined("f*", "≥" if self.program.maximize else "≤", value)
            else:
                whole = (
                    (value // 1 if self.program.maximize else -(-value // 1))
                    if is_whole(self.program.c)
                    else value
                )
                bound = None if node.parent else joined("f*", "≤" if self.program.maximize else "≥", whole)
            bounds = ", ".join(bound_text(own, self.names) for own in added)
            return tuple(map(Datum, (typeset(f"L{node.row.name}"), bounds, *x, value, bound)))

        columns = (
            term("problem"),
            term("constraints"),
            *map(verbatim, self.names),
            verbatim("f"),
            term("bound"),
        )
        return Table((Group(None, columns),), tuple(map(row, self._nodes)))

    def judge(self, answers: Answers) -> Judgement:
        records, unread = records_in(answers), answers.unread(1)
        nodes: list[Node] = []
        found: list[Step] = []
        if len(records) > MOST_STEPS:
            steps = TOO_LONG
        elif records:
            found, nodes = likeliest_tree(self.program, records, self.precision)
            steps = in_steps(unless_rounded(found, nodes, answers), unread)
        else:
            steps = absent(tr("No table of subproblems was found."), unread, answers.file)
        is_traceable = sum(map(is_unexplained, found)) <= MOST_SLIPS
        optima = judge_optima(self.program, self.optima, nodes, answers, self.precision, is_traceable)
        outcomes = (
            steps,
            unless_unread(optima, unread),
            judge_avoidable(self.program, nodes, answers),
            prose(answers),
        )
        findings = tuple(map(Finding, self.items, outcomes))
        return Judgement(findings, exhibits=lambda: tuple(self._feedback(answers, marked_in(findings))))

    def _feedback(self, answers: Answers, marked: Collection[str]) -> Iterator[Exhibit]:
        yield Heading(tr("Your work"))
        yield from (
            own_listing(part, marked, self.names)
            for part in answers.parts
            if isinstance(part, Listing) and part.rows
        )
        yield from own_arrays(
            filter(None, map(answers.filled, ("optima", "optimal-value", "avoidable"))), marked
        )
