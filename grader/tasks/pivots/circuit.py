"""Find the largest current through a network of resistors by the two-phase simplex method."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby

from pydantic import Field

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema
from grader.exhibits import Exhibit
from grader.findings import Finding, Item
from grader.language import Text, tr
from grader.sheets.form import Answers, Form, Part
from grader.sheets.form import Field as Line
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Array, Listing, Records, Value, cells_of, filled_with
from grader.tasks.base import Judgement, Points, SheetTask, prose
from grader.tasks.own_work import marked_in
from grader.tasks.pivots import circuit_exhibits
from grader.tasks.pivots.circuit_judge import judge_circuit
from grader.tasks.pivots.circuit_model import MOVED_ZERO
from grader.tasks.pivots.circuit_variants import Generator, Netlist
from grader.tasks.pivots.shown import IN_FRACTIONS
from grader.tasks.settled import Settled, settled
from reference.linear.pivoting import Basic
from reference.linear.simplex import Simplex, path_of
from reference.linear.standard_form import standard_form
from reference.trace import Stop


class _Rules(Schema):
    zero: float = Field(0.001, ge=0, le=float(MOVED_ZERO))


class _Points(Schema):
    model: Points
    phase_1: Points
    phase_2: Points
    tableau: Points
    currents: Points
    report: Points


class LargestCurrent(SheetTask):
    def __init__(self, assignment: Assignment, variant: int) -> None:
        super().__init__(assignment, variant)
        is_drawn = assignment.generate is not None and "resistors" not in assignment.generate
        given, rules, self._points = self._tables(Generator if is_drawn else Netlist, _Rules, _Points)
        assert isinstance(given, Generator | Netlist)
        circuit = given.circuit(assignment.lots(variant)) if isinstance(given, Generator) else given.circuit()
        self._zero = Fraction(repr(rules.zero))
        if not circuit.is_connected or any(r.start == r.end for r in circuit.resistors):
            raise self._defect(tr("each resistor has to join two nodes of one network between A and B"))
        self._circuit = circuit.along_the_current

    @cached_property
    def _phases(self) -> list[list[Basic]]:
        """With the zeros of b moved, unless that leaves no feasible point, as in a balanced bridge."""
        exact = standard_form(self._circuit.program, "x")
        moved = replace(exact, rows=tuple((*row[:-1], row[-1] or self._zero) for row in exact.rows))
        paths = (path_of(Simplex(artificials="every-row"), form) for form in (moved, exact))
        path = next(path for path in paths if path[-1].outcome is Stop.CONVERGED)
        return [list(states) for _, states in groupby(path, lambda at: at.phase)]

    @cached_property
    def form(self) -> Form:
        n = len(self._circuit.resistors)
        rows, columns = 2 * n + 2, 2 * n + 3

        def phase(number: int, count: int) -> tuple[Array, Records]:
            headings = (("f", 1), ("entering", 1), ("leaving", 1), ("basic-solution", rows + columns))
            return Array("phase", preset=("I" * number,)), Records("tableau", headings, count)

        outline = (
            (Array("costs", (1, columns)), Array("equations", (rows, columns + 1))),
            phase(1, 2 * rows),
            phase(2, 6),
            (Array("last-tableau", (rows + 1, columns + 1)),),
            (Array("total-current"), Array("currents", (1, n))),
        )
        return Form(
            (Line("comparison", is_text=True),),
            outline=outline,
            takes_fractions=True,
            also=(Array("right-side", (1, rows)),),
        )

    @property
    def items(self) -> tuple[Item, ...]:
        points = self._points
        return (
            Item("model", tr("Linear programme"), points.model),
            Item("phase 1", tr("Phase {n}", n="I"), points.phase_1),
            Item("phase 2", tr("Phase {n}", n="II"), points.phase_2),
            Item("last tableau", term("last-tableau"), points.tableau),
            Item("currents", tr("Currents"), points.currents),
            Item("comparison", tr("Comparison"), points.report),
        )

    def settled(self) -> Iterator[Settled]:
        yield settled(term("total-current"), min(self._circuit.ceilings))

    def statement(self) -> tuple[Exhibit, ...]:
        return circuit_exhibits.statement(self._circuit, self._zero)

    def advice(self) -> tuple[Text, ...]:
        layout = tr(
            "Order the variables and equations as you like, and leave spare rows and columns empty. Each "
            "equation ends with its right side. A basic solution lists all the variables, the artificials "
            "last, and columns are numbered from 1 in that order."
        )
        return IN_FRACTIONS, layout

    def model(self) -> Answers:
        last = self._phases[-1][-1]
        parts: list[Part] = [
            filled_with("costs", last.form.cost[:-1]),
            filled_with("equations", *last.form.rows),
        ]
        for states in self._phases:
            parts += [filled_with("phase", ["I" * states[0].phase]), _listing(states)]
        total = min(self._circuit.ceilings)
        parts += [
            filled_with("last-tableau", *last.tableau.rows, last.tableau.cost),
            filled_with("total-current", [total]),
            filled_with("currents", [share * total for share in self._circuit.shares]),
        ]
        return Answers(parts=tuple(parts))

    def solution(self) -> tuple[Exhibit, ...]:
        return tuple(circuit_exhibits.solution(self._circuit, self._phases))

    def judge(self, answers: Answers) -> Judgement:
        outcomes = (*judge_circuit(self._circuit, answers, self.precision), prose(answers))
        findings = tuple(map(Finding, self.items, outcomes))
        return Judgement(
            findings,
            exhibits=lambda: tuple(circuit_exhibits.feedback(self._circuit, answers, marked_in(findings))),
        )


def _listing(states: Sequence[Basic]) -> Listing:
    def record(k: int, at: Basic) -> dict[str, tuple[Cell, ...]]:
        values: dict[str, Sequence[Value]] = {
            "tableau": [k],
            "f": [-at.tableau.objective[-1]],
            "basic-solution": at.tableau.values,
        }
        if at.pivot and at.pivot.row is not None:
            values |= {"entering": [at.pivot.column + 1], "leaving": [at.tableau.basis[at.pivot.row] + 1]}
        return {key: cells_of(own) for key, own in values.items()}

    return Listing("tableau", Cell(""), tuple(record(k, at) for k, at in enumerate(states)))
