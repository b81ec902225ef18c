"""The dual problem, and the way back from it."""

from dataclasses import dataclass, replace

from reference.calculation import Solution
from reference.linear.program import (
    ZERO,
    Program,
    Restriction,
    Row,
    dot,
    free_variables_note,
    program_of,
    unit,
)
from reference.linear.simplex import solved
from reference.linear.standard_form import LinearCalculation, standard_form
from reference.phrase import phrase
from reference.problem import Problem
from reference.trace import Stop
from reference.working import Block, table


def dual_of(primal: Program) -> Program:
    """Rows are turned to ≥ for a minimum and to ≤ for a maximum, so no multiplier is negative but an
    equation's.
    """
    rows = _turned(primal)
    relation = ">=" if primal.maximize else "<="
    return Program(
        tuple(f"λ{i}" for i in range(1, len(rows) + 1)),
        tuple(row.b for row in rows),
        tuple(
            Restriction(tuple(row.a[j] for row in rows), "=" if j in primal.free else relation, cost)  # type: ignore[arg-type]
            for j, cost in enumerate(primal.c)
        ),
        frozenset(i for i, row in enumerate(rows) if row.relation == "="),
        not primal.maximize,
        primal.constant,
    )


def _turned(program: Program) -> list[Restriction]:
    wrong = ">=" if program.maximize else "<="
    return [row.negated if row.relation == wrong else row for row in program.rows]


def complementary(primal: Program, dual: Program, multipliers: Row) -> Program:
    """The primal's optima: a row with a multiplier is tight, and a variable whose dual row is slack is 0."""
    n = len(primal.names)
    rows = [replace(row, relation="=") if m else row for row, m in zip(primal.rows, multipliers, strict=True)]
    zeros = [
        Restriction(unit(j, n), "=", ZERO)
        for j, row in enumerate(dual.rows)
        if dot(row.a, multipliers) != row.b
    ]
    return replace(primal, rows=(*rows, *zeros))


@dataclass(frozen=True)
class DualProblem(LinearCalculation):
    """Write the dual, solve it, and recover the primal optimum by complementary slackness (Piekarski 4.4)."""

    def solve(self, problem: Problem) -> Solution:
        primal = program_of(problem)
        dual = dual_of(primal)
        notes = list(filter(None, [free_variables_note(primal)]))
        row = {
            "c": dual.c,
            "A": [row.a for row in dual.rows],
            "relations": [row.relation for row in dual.rows],
            "b": [row.b for row in dual.rows],
            "free": [dual.names[i] for i in sorted(dual.free)],
            "multipliers": (multipliers := solved(standard_form(dual)).answer),
        }
        working: list[Block] = [dual.written(phrase("The dual problem"))]
        if multipliers is None:
            stop = solved(standard_form(primal)).outcome or Stop.INFEASIBLE
            return Solution(None, [row], working, stop, [*notes, phrase("The dual problem has no optimum.")])
        optima = complementary(primal, dual, multipliers)
        working += [
            table([*dual.names, "f"], [[*multipliers, dual.value(multipliers)]], phrase("Its optimum")),
            optima.written(phrase("By complementary slackness")),
        ]
        x = solved(standard_form(optima)).x
        return Solution(x, [{"x": x, **row}], working, notes=notes)
