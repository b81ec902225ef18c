"""Read a student's linear programme of a circuit, and judge whether it is the circuit's."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from grader.checks.circuits import Circuit, is_near, motion
from grader.checks.exact import fraction_of
from grader.language import tr
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import numbers_in
from grader.tasks.steps import Flaw, left_blank, not_understood
from reference.linear.elimination import independent
from reference.linear.pivoting import Basic
from reference.linear.program import ZERO, Program, Restriction, Row, scaled
from reference.linear.simplex import solved
from reference.linear.standard_form import standard_form

MOST_COLUMNS = 40
# A right side up to this size stands for a zero that was moved so that the method cannot cycle.
MOVED_ZERO = Fraction(1, 100)
ROUNDED_COEFFICIENTS = 2e-3


@dataclass(frozen=True)
class Model:
    """In standard form, as a minimum. Each row ends with its right side."""

    rows: tuple[Row, ...]
    cost: Row
    cells: tuple[Cell, ...]
    places: tuple[tuple[Cell, ...], ...]  # of each row and then of the costs; trailing zeros may have none

    def cell_at(self, i: int, j: int) -> Cell:
        line = self.places[i]
        return line[-1] if j == len(self.cost) or j >= len(line) else line[j]

    @cached_property
    def end(self) -> Basic:
        rows = tuple(Restriction(row[:-1], "=", row[-1]) for row in self.rows)
        return solved(
            standard_form(Program(tuple(f"x{j + 1}" for j in range(len(self.cost))), self.cost, rows))
        )

    def motion(self, circuit: Circuit) -> list[tuple[Fraction, Fraction]] | None:
        return motion(self._restored(circuit), self.cost)

    def _restored(self, circuit: Circuit) -> list[Row]:
        small = min(MOVED_ZERO, *(r.limit / 2 for r in circuit.resistors))
        return [(*row[:-1], row[-1] if row[-1] > small else ZERO) for row in self.rows]

    def flaws(self, circuit: Circuit) -> list[Flaw]:
        """As the objective moves, each current has to keep its share, and each slack to end at a limit."""
        lines = self.motion(circuit)
        if lines is None:
            rows = self._restored(circuit)
            is_loose = len(independent([row[:-1] for row in rows])) < len(self.cost) - 1
            lacking = tr(
                "The equations do not settle every current. One of Kirchhoff's laws or a slack is missing."
            )
            clashing = tr(
                "The equations contradict each other or leave no room for any current. Check their signs."
            )
            return [Flaw(lacking if is_loose else clashing, self.cells[:1])]
        is_rounded = any(entry.denominator >= 1000 for row in self.rows for entry in row[:-1])
        slack = ROUNDED_COEFFICIENTS * is_rounded
        rates = [q for p, q in lines if is_near(p, ZERO, slack)]
        astray = [k + 1 for k, s in enumerate(circuit.shares) if not any(is_near(s, q, slack) for q in rates)]
        if astray or min(rates) < 0:
            message = tr(
                "With the objective as the total current, the equations do not give these resistors their "
                "currents: {numbers}.",
                numbers=tuple(astray),
            )
            return [Flaw(message if astray else tr("A current has the wrong sign."), self.cells[:1])]
        ends = [(p, -p / q) for p, q in lines if q and not is_near(p, ZERO, slack)]
        is_own = all(p > 0 and any(is_near(abs(end), c, slack) for c in circuit.ceilings) for p, end in ends)
        if not is_own or not any(is_near(end, min(circuit.ceilings), slack) for _, end in ends):
            return [Flaw(tr("The limits on the currents are not those of the circuit."), self.cells[:1])]
        return []


def read_model(answers: Answers) -> Model | Flaw:
    """The right side is the last column of the equations, or a line of its own."""
    costs, equations, right = map(answers.filled, ("costs", "equations", "right-side"))
    if costs is None or equations is None:
        return left_blank(term("costs" if equations else "equations"))
    c, lines = numbers_in(costs.cells), equations.matrix()
    b = numbers_in(right.cells, len(lines)) if right else [line[-1] for line in lines]
    lines = [line if right else line[:-1] for line in lines]
    width = max(map(len, lines), default=0)
    is_whole = len(b) == len(lines) <= MOST_COLUMNS and (right or all(len(line) == width for line in lines))
    if not (is_whole and 1 < width <= MOST_COLUMNS) or any(cell.mangled for cell in (*equations.cells, *c)):
        return not_understood(term("equations"), equations.cells)
    if len(costs.rows) == 1:
        c = numbers_in(costs.cells, width) if len(costs.cells) == 1 else next(iter(costs.matrix()), c)
    cost = _padded(c, width)
    if not any(cost[:width]) or any(cost[width:]):
        return not_understood(term("costs"), costs.cells)
    rows = ((*_padded(line, width), fraction_of(own)) for line, own in zip(lines, b, strict=True))
    # A current is to be made large, so costs that are all positive are those of a maximum.
    return Model(
        tuple(scaled(row, -1 if row[-1] < 0 else 1) for row in rows),
        scaled(cost[:width], 1 if min(cost) < 0 else -1),
        equations.cells,
        (*((*line, own) for line, own in zip(lines, b, strict=True)), tuple(c)),
    )


def _padded(cells: list[Cell], width: int) -> Row:
    return (*map(fraction_of, cells), *[ZERO] * (width - len(cells)))
