"""Judge the result that a row of a branching table gives for a subproblem."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from grader.checks.digits import Precision
from grader.checks.exact import fraction_of, numbers
from grader.checks.polygons import optimal_vertices, optimum_meant, with_rows
from grader.language import tr, verbatim
from grader.mistakes.tableaux.quantities import Quantities
from grader.sheets.labels import term
from grader.sheets.numbers import split_numbers
from grader.sheets.parts import numbers_in
from grader.tasks.integer.tree_rows import Box, TreeRow
from grader.tasks.misprints import coordinates_of, quantity_of
from grader.tasks.steps import Flaw, compared, expecting, left_blank
from reference.linear.program import Program, Restriction, Row, unit


@dataclass(frozen=True)
class Results:
    program: Program
    precision: Precision

    def vertices(self, box: Box) -> tuple[Row, ...]:
        rows = [Restriction(unit(j, 2), relation, value) for (j, relation), value in sorted(box)]
        return optimal_vertices(with_rows(self.program, rows))

    def points(self, row: TreeRow, box: Box) -> Sequence[Row]:
        """What the subproblem may be split from: the row's own point, and if that is wrong, any optimum."""
        if row.is_infeasible:
            return ()
        if meant := self._meant(row, box):
            return [meant]
        return [*self.vertices(box), *[tuple(map(fraction_of, row.point))] * (len(row.point) == 2)]

    def _meant(self, row: TreeRow, box: Box) -> Row | None:
        return optimum_meant(self.vertices(box), numbers(row.point, self.precision))

    def _values(self, x: Row) -> list[Row]:
        """A maximum may be sought as the minimum of −f."""
        value = self.program.value(x)
        return [(value,), *[(-value,)] * self.program.maximize]

    def flaws(self, row: TreeRow, box: Box) -> list[Flaw]:
        vertices, point = self.vertices(box), row.point
        if row.is_infeasible or not vertices:
            if not vertices and (row.is_infeasible or not row.result_cells):
                return []
            message = tr("This subproblem is feasible.") if vertices else tr("This subproblem is infeasible.")
            expected = expecting(verbatim(self.program.names), vertices[0]) if vertices else None
            return [Flaw(message, row.result_cells, expected)]
        flaws = []
        if point and not self._meant(row, box):
            flaws = compared(term("solution"), point, self.precision, *vertices)
        stated = numbers_in(row.record.get("f", ()))[:1]
        if stated or "bound" not in row.record:
            flaws += compared(term("f"), stated, self.precision, *self._values(vertices[0]))
        if not (stated or point):
            flaws += self._bound_flaws(row, self.program.value(vertices[0]))
        if "x" in row.record and not point:
            flaws.append(left_blank(term("solution")))
        return flaws

    def _bound_flaws(self, row: TreeRow, value: Fraction) -> list[Flaw]:
        """A bound on the optimum may be rounded, and the first number in its cell is the node's own."""
        bounds = [
            cell.saying(n)
            for cell in row.record.get("bound", ())
            for _, n in split_numbers(cell.text, 1)
            if not re.fullmatch(rf".*[A-Za-z]{n}\b.*", cell.text)
        ]
        rounded = Fraction((math.floor if self.program.maximize else math.ceil)(value))
        found = [compared(term("bound"), [cell], self.precision, [value], [rounded]) for cell in bounds]
        return found[0] if found and all(found) else []

    def quantities(self, row: TreeRow, box: Box) -> Quantities:
        if row.is_infeasible or not (vertices := self.vertices(box)):
            return {}
        found = coordinates_of(row.point, self.precision, vertices)
        if stated := numbers_in(row.record.get("f", ()))[:1]:
            found["f"] = quantity_of(stated, self.precision, *self._values(vertices[0]))
        return found
