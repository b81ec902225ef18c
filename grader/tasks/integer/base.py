"""What the tasks in two integer variables share: their problem and their table of subproblems."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic

from pydantic import Field

from grader.catalog.assignment import Assignment
from grader.catalog.schema import Schema
from grader.checks.digits import Precision
from grader.checks.exact import numbers
from grader.checks.polygons import MOST_COLUMNS, integer_optima, optimal_vertices, optimum_meant
from grader.language import Text, tr
from grader.mistakes.methods.linear import with_reversed_inequalities
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Cells, Listing, Value, cells_of, numbers_in
from grader.tasks.base import P, SheetTask
from grader.tasks.settled import Settled, settled
from grader.tasks.steps import MOST_STEPS
from reference.linear.program import Program, Row, linear_objection, program_of, unit
from reference.linear.simplex import solved
from reference.linear.standard_form import standard_form
from reference.result import Run
from reference.solving import run
from reference.trace import Method, Stop

Record = Mapping[str, Cells]


class _Variant(Schema):
    f: str
    constraints: list[str] = Field(min_length=1, max_length=12)
    maximize: bool = False


class IntegerTask(SheetTask, Generic[P]):
    NONNEGATIVE = False

    def __init__(self, assignment: Assignment, variant: int, points: type[P]) -> None:
        super().__init__(assignment, variant)
        given, _, self._points = self._tables(_Variant, Schema, points)
        self.problem = self._problem_of(
            given.f, constraints=given.constraints, maximize=given.maximize, nonnegative=self.NONNEGATIVE
        )
        if objection := linear_objection(self.problem):
            raise self._defect(Text(objection.template, objection.values))
        self.program, self.names = program_of(self.problem), self.problem.f.variables
        if (
            len(self.names) != 2
            or any(c.is_equality for c in self.problem.constraints)
            or not self._is_bounded
        ):
            raise self._defect(
                tr("this task takes two variables, and inequalities that enclose a bounded region")
            )
        if not self.optima:
            raise self._defect(tr("the problem has no optimum; correct it"))

    def _solved_by(self, method: Method) -> Run[Any]:
        found = run(method, self.problem, iterations=MOST_STEPS - 1)
        if found.stop is not Stop.CONVERGED:
            raise self._defect(tr("the solution takes more than 200 steps; choose a smaller problem"))
        return found

    @property
    def _is_bounded(self) -> bool:
        sides = (replace(self.program, c=unit(j, 2), maximize=way) for j in (0, 1) for way in (False, True))
        ends = [solved(standard_form(side)) for side in sides]
        return all(
            end.outcome is Stop.CONVERGED and max(map(abs, end.x or ())) < MOST_COLUMNS for end in ends
        )

    def settled(self) -> Iterator[Settled]:
        yield settled(term("optimal-value"), self.value)

    def concerns(self) -> Iterator[Text]:
        if all(value.denominator == 1 for value in solved(standard_form(self.program)).x or ()):
            yield tr("The first relaxation is already whole, so there is nothing to do.")

    @cached_property
    def optima(self) -> list[Row]:
        return integer_optima(self.program)

    @property
    def value(self) -> Fraction:
        return self.program.value(self.optima[0])


def records_in(answers: Answers) -> list[Record]:
    return [record for part in answers.parts if isinstance(part, Listing) for record in part.rows]


def listing_of(records: Sequence[Mapping[str, Sequence[Value]]]) -> Listing:
    return Listing(
        "problem", Cell(""), tuple({key: cells_of(own) for key, own in r.items()} for r in records)
    )


def address_of(record: Record) -> str:
    return next(cell for cells in record.values() for cell in cells).address


def reversed_programs(program: Program, first: Record, precision: Precision) -> list[Program]:
    """Those with an inequality turned round whose optimum the first row shows."""
    point = numbers(numbers_in(first.get("x", ()), 2)[:2], precision)
    return [own for own in with_reversed_inequalities(program) if optimum_meant(optimal_vertices(own), point)]
