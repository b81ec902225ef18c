"""Vertices: all the optimal ones, and for two variables all there are."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from reference.calculation import Solution
from reference.linear.elimination import independent
from reference.linear.pivoting import Basic
from reference.linear.program import (
    Program,
    Row,
    dot,
    free_variables_note,
    linear_objection,
    program_of,
    scaled,
)
from reference.linear.simplex import solved
from reference.linear.standard_form import LinearCalculation, standard_form
from reference.linear.tableau import Pivot, Tableau
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.trace import Stop
from reference.working import Block, table

MOST_BASES = 5_000


@dataclass(frozen=True)
class OptimalVertices(LinearCalculation):
    """Walk from the last tableau through every column whose reduced cost is 0."""

    def solve(self, problem: Problem) -> Solution:
        program = program_of(problem)
        end, notes = solved(standard_form(program)), list(filter(None, [free_variables_note(program)]))
        if end.outcome is not Stop.CONVERGED:
            return Solution(None, [], [], end.outcome or Stop.INFEASIBLE, notes)
        tableaux = list(optimal_tableaux(end.tableau))
        points = sorted({end.form.point(tableau.values) for tableau in tableaux})
        # Splitting a free variable makes corners of points where it merely changes sign.
        vertices = [x for x in points if _is_vertex(program, x)]
        if not vertices:
            notes.append(
                phrase("The region holds a whole line, so it has no vertex; this is one optimal point.")
            )
        points, rays = vertices or points[:1], sorted({ray for t in tableaux for ray in _rays(end, t)})
        rows = [[*x, program.value(x)] for x in points]
        working: list[Block] = [table([*program.names, "f"], rows, phrase("The optimal vertices"))]
        if rays:
            working.append(
                table(program.names, rays, phrase("Directions in which the optima go on for ever"))
            )
        stop = Stop.CONVERGED if len(tableaux) < MOST_BASES else Stop.ITERATION_LIMIT
        return Solution(points[0], [{"x": x, "rays": rays} for x in points], working, stop, notes)


def optimal_tableaux(first: Tableau) -> Iterator[Tableau]:
    waiting, seen = [first], {frozenset(first.basis)}
    while waiting:
        yield (tableau := waiting.pop())
        for j in (j for j in tableau.nonbasic if not tableau.cost[j]):
            # At a degenerate vertex any entry of a zero row leads to another basis of it.
            idle = [i for i, row in enumerate(tableau.rows) if row[j] < 0 and not row[-1]]
            for i in (*tableau.leaving(j), *idle):
                basis = frozenset(tableau.basis) - {tableau.basis[i]} | {j}
                if basis not in seen and len(seen) < MOST_BASES:
                    seen.add(basis)
                    waiting.append(tableau.apply(Pivot(i, j)))


def _rays(end: Basic, tableau: Tableau) -> Iterator[Row]:
    for j in tableau.nonbasic:
        if not tableau.cost[j] and not tableau.leaving(j):
            ray = tuple(dot(row[:-1], tableau.edge(j)) for row in end.form.back)
            if any(ray):
                yield scaled(ray, 1 / max(map(abs, ray)))


def _is_vertex(program: Program, x: Row) -> bool:
    return len(independent([row.a for row in program.with_signs if dot(row.a, x) == row.b])) == len(x)


@dataclass(frozen=True)
class Graphical(LinearCalculation):
    """Cross the boundary lines in pairs, keep the feasible points, and compare f at them."""

    def objection(self, problem: Problem) -> Phrase | None:
        is_plane = len(problem.f.variables) == 2
        return linear_objection(problem) or (None if is_plane else phrase("this method takes two variables"))

    def solve(self, problem: Problem) -> Solution:
        program = program_of(problem)
        end, corners = solved(standard_form(program)), corners_of(program)
        best = None if end.answer is None else program.value(end.answer)
        optimal = [x for x in corners if program.value(x) == best]
        rows = [[*x, program.value(x), phrase("optimal") if x in optimal else None] for x in corners]
        working = [table([*program.names, "f", phrase("status")], rows, phrase("The vertices of the region"))]
        return Solution(
            optimal[0] if optimal else end.answer,
            [{"x": x, "optimal": x in optimal} for x in corners],
            working if corners else [],
            end.outcome or Stop.INFEASIBLE,
            list(filter(None, [free_variables_note(program), end.note if len(optimal) < 2 else None])),
        )


def corners_of(program: Program) -> list[Row]:
    """The vertices of a plane region, anticlockwise."""
    lines, found = program.with_signs, set()
    for p, q in combinations(lines, 2):
        if det := p.a[0] * q.a[1] - p.a[1] * q.a[0]:
            x = ((p.b * q.a[1] - p.a[1] * q.b) / det, (p.a[0] * q.b - p.b * q.a[0]) / det)
            if all(line.holds(x) for line in lines):
                found.add(x)
    middle = [sum(column) / len(found) for column in zip(*found, strict=True)]
    return sorted(found, key=lambda x: math.atan2(x[1] - middle[1], x[0] - middle[0]))
