"""The standard form: minimise c·x subject to Ax = b, with x ≥ 0 and b ≥ 0 (Piekarski 4.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from reference.calculation import Calculation, Solution
from reference.linear.program import (
    ZERO,
    Program,
    Restriction,
    Row,
    dot,
    linear_equation,
    linear_objection,
    program_of,
    scaled,
    unit,
)
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.working import Block, Equations

Slacks = Literal["z", "x", "s"]


@dataclass(frozen=True)
class StandardForm:
    """Each row ends with its right side, and `cost` with minus the objective's constant.

    `back` gives each variable of the source in the columns, its constant last.
    """

    source: Program
    names: tuple[str, ...]
    rows: tuple[Row, ...]
    cost: Row
    back: tuple[Row, ...]

    def point(self, values: Sequence[Fraction]) -> Row:
        return tuple(dot(row[:-1], values) + row[-1] for row in self.back)

    @property
    def program(self) -> Program:
        rows = tuple(Restriction(row[:-1], "=", row[-1]) for row in self.rows)
        return Program(self.names, self.cost[:-1], rows, constant=-self.cost[-1])


def standard_form(program: Program, slacks: Slacks = "z", *, eliminate: bool = False) -> StandardForm:
    n = len(program.names)
    slack_rows = [i for i, row in enumerate(program.rows) if row.relation != "="]
    size = n + len(slack_rows)
    rows = [
        (*row.a, *(Fraction((i == at) * (1 if row.relation == "<=" else -1)) for at in slack_rows), row.b)
        for i, row in enumerate(program.rows)
    ]
    sign = -1 if program.maximize else 1
    cost = scaled((*program.c, *[ZERO] * len(slack_rows), -program.constant), sign)
    # Like the cost, these hold minus their constant for now, so that one elimination serves all.
    affine = [cost, *(unit(j, size + 1) for j in range(n))]
    gone = {j for j in sorted(program.free) if eliminate and _eliminated(j, rows, affine)}
    split = sorted(program.free - gone)
    columns = [
        *((program.names[j], j, 1) for j in range(n) if j not in program.free),
        *((f"{letter}{j + 1}", j, side) for j in split for letter, side in (("u", 1), ("v", -1))),
        *((f"{slacks}{(n if slacks == 'x' else 0) + i + 1}", n + i, 1) for i in range(len(slack_rows))),
    ]

    def laid_out(row: Row, end: int = 1) -> Row:
        return (*(side * row[j] for _, j, side in columns), end * row[-1])

    return StandardForm(
        program,
        tuple(name for name, _, _ in columns),
        tuple(scaled(laid_out(row), -1 if row[-1] < 0 else 1) for row in rows),
        laid_out(affine[0]),
        tuple(laid_out(row, -1) for row in affine[1:]),
    )


def _eliminated(j: int, rows: list[Row], affine: list[Row]) -> bool:
    """Take variable j from the shortest row that holds it, the last of equals, and drop that row."""
    holding = [row for row in reversed(rows) if row[j]]
    if not holding:
        return False
    source = min(holding, key=lambda row: sum(map(bool, row[:-1])))
    rows.remove(source)
    for group in (rows, affine):
        group[:] = [
            tuple(a - row[j] / source[j] * b for a, b in zip(row, source, strict=True)) for row in group
        ]
    return True


def written(form: StandardForm) -> list[Block]:
    """The form, and what stands in it for each free variable."""
    replaced = tuple(
        linear_equation(form.back[j][:-1], form.names, "=", form.source.names[j], form.back[j][-1])
        for j in sorted(form.source.free)
    )
    blocks: list[Block] = [form.program.written(phrase("Standard form"))]
    return blocks + ([Equations(phrase("The free variables"), replaced)] if replaced else [])


class LinearCalculation(Calculation):
    def objection(self, problem: Problem) -> Phrase | None:
        return linear_objection(problem)


@dataclass(frozen=True)
class ToStandardForm(LinearCalculation):
    """A free variable is split into u − v, or eliminated through one of the rows."""

    free: Literal["split", "eliminate"] = "split"
    slacks: Slacks = "z"

    def solve(self, problem: Problem) -> Solution:
        form = standard_form(program_of(problem), self.slacks, eliminate=self.free == "eliminate")
        row = {
            "columns": form.names,
            "c": form.cost[:-1],
            "A": [row[:-1] for row in form.rows],
            "b": [row[-1] for row in form.rows],
            "constant": -form.cost[-1],
        }
        return Solution(None, [row], written(form))
