"""Judge the optimum that is read off the last iteration of the revised simplex method."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

from grader.checks.digits import Precision
from grader.checks.exact import agrees, numbers
from grader.findings import Outcome, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from grader.sheets.parts import Filled, numbers_in, text_of
from grader.tasks.misprints import answer_flaws
from grader.tasks.pivots.revised_state import Position
from grader.tasks.steps import FOLLOWS, Flaw, outcome_of
from reference.linear.program import ZERO, Row
from reference.linear.tableau import Tableau


def judge_optimum(
    vertices: Sequence[Row], value: Fraction, end: Position | None, answers: Answers, precision: Precision
) -> Outcome:
    """`end` is where the student's iterations lead."""
    point, line = answers.filled("optimum"), answers.filled("optimal-value")
    cells = _point(point, len(vertices[0])) if point else []
    where = point.address if point else answers.file
    passed = end.passed if end else ()

    def flaws(points: Sequence[Row], f: Fraction) -> list[Flaw]:
        others = [*(tableau.values for tableau in passed[:-1]), *map(_by_row, passed[-1:])]
        found = answer_flaws(term("optimum"), cells, precision, points, {Mistake.WRONG_RESULT: others})
        # The last iteration has already given f, so it may be left out.
        if stated := numbers_in(line.cells)[:1] if line else []:
            earlier = {Mistake.WRONG_RESULT: [(-tableau.cost[-1],) for tableau in passed[:-1]]}
            found += answer_flaws(term("optimal-value"), stated, precision, [(f,)], earlier)
        return found

    faults = flaws([*vertices, *_between(vertices, cells, precision)], value)
    if faults and end and end.last:
        own = flaws([end.last.values], -end.last.cost[-1])
        if end.is_astray and not own:
            return Outcome(Verdict.FOLLOWS, FOLLOWS, where)
        if end.is_astray or not own:  # what is wrong is not a matter of reading the answer off
            faults = own if any(flaw.mistake for flaw in own) else [replace(f, mistake=None) for f in faults]
    return outcome_of(faults, where, tr("This is an optimal solution."))


def _by_row(tableau: Tableau) -> Row:
    """xB taken for the first variables."""
    return (*(row[-1] for row in tableau.rows), *[ZERO] * len(tableau.nonbasic))


def _between(vertices: Sequence[Row], cells: Sequence[Cell], precision: Precision) -> Iterator[Row]:
    """The point of an optimal edge that the cells may mean: linprog's interior-point method ends on one."""
    found = numbers(cells, precision)
    for a, b in combinations(vertices[:10], 2) if len(cells) == len(vertices[0]) else ():
        j = max(range(len(a)), key=lambda j: abs(a[j] - b[j]))
        if (number := found[j]) and not agrees(number, a[j]) and not agrees(number, b[j]):
            share = min(max((Fraction(number.value) - a[j]) / (b[j] - a[j]), ZERO), Fraction(1))
            yield tuple(p + share * (q - p) for p, q in zip(a, b, strict=True))


def _point(written: Filled, size: int) -> list[Cell]:
    """All the coordinates in order, or the named ones with the rest zero."""
    named = {
        int(j) - 1: text
        for j, text in re.findall(r"x_?(\d{1,2})\s*=\s*(-?\d(?:[\d/.]|,\d)*)", text_of(written.cells))
    }
    if named and max(named) < size:
        return [written.cells[0].saying(named.get(j, "0")) for j in range(size)]
    return numbers_in(written.cells, size) or list(written.cells)
