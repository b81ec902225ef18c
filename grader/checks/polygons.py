"""Linear programmes in two variables: their optimal vertices, their integer optima and their Gomory cuts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

from grader.checks.digits import Written
from grader.checks.exact import agrees
from reference.integer.branching import spacing
from reference.linear.program import ONE, ZERO, Program, Restriction, Row, dot, scaled
from reference.linear.vertices import corners_of

Affine = Row  # (a, b, c) stands for a·x + b·y + c, and as a constraint for "≥ 0"
MOST_COLUMNS = 100_000


@lru_cache(maxsize=4096)
def optimal_vertices(program: Program) -> tuple[Row, ...]:
    """None, one, or the two ends of an edge. The region has to be bounded."""
    corners = corners_of(program)
    best = (max if program.maximize else min)(map(program.value, corners), default=None)
    return tuple(sorted(x for x in corners if program.value(x) == best))


def with_rows(program: Program, rows: Sequence[Restriction]) -> Program:
    return replace(program, rows=(*program.rows, *rows))


@lru_cache(maxsize=4096)
def clipped(program: Program, cuts: tuple[Affine, ...]) -> Program:
    """Without the rows that the earlier cuts have made needless, as corners are slow to find among many."""
    if not cuts:
        return program
    before = clipped(program, cuts[:-1])
    corners = corners_of(before)
    sides = [row for row in before.rows if not corners or any(dot(row.a, x) == row.b for x in corners)]
    return replace(before, rows=(*sides, restriction_of(cuts[-1])))


def optimum_meant(vertices: Sequence[Row], point: Sequence[Written | None]) -> Row | None:
    """The optimal point that the numbers stand for. A solver may also end inside an optimal edge."""
    options = list(vertices)
    if len(vertices) == len(point) == 2:
        a, b = vertices
        j = int(abs(a[1] - b[1]) > abs(a[0] - b[0]))
        if (number := point[j]) and 0 < (share := (Fraction(number.value) - a[j]) / (b[j] - a[j])) < 1:
            options.append(tuple(p + share * (q - p) for p, q in zip(a, b, strict=True)))
    return next((x for x in options if len(point) == 2 and all(map(agrees, point, x))), None)


def is_whole(x: Row) -> bool:
    return all(value.denominator == 1 for value in x)


def integer_optima(program: Program) -> list[Row]:
    """By going through every whole x; the best y for it is at an end of its range, or all are as good."""
    corners = corners_of(program)
    rows = [part for row in program.with_signs for part in row.as_upper_bounds]
    points: list[Row] = []
    for x in range(math.ceil(min(c[0] for c in corners)), math.floor(max(c[0] for c in corners)) + 1):
        low = math.ceil(max((r.b - r.a[0] * x) / r.a[1] for r in rows if r.a[1] < 0))
        high = math.floor(min((r.b - r.a[0] * x) / r.a[1] for r in rows if r.a[1] > 0))
        ys = range(low, high + 1)
        points += [(Fraction(x), Fraction(y)) for y in ({*ys[:1], *ys[-1:]} if program.c[1] else ys)]
    best = (max if program.maximize else min)(map(program.value, points), default=None)
    return sorted(x for x in points if program.value(x) == best)


def slack_of(row: Restriction) -> Affine:
    (upper,) = row.as_upper_bounds
    return (*scaled(upper.a, -1), upper.b)


def restriction_of(form: Affine) -> Restriction:
    return Restriction(scaled(form[:2], -1), "<=", form[2])


def primitive(form: Affine) -> Affine:
    """With whole coefficients that have no common factor."""
    return scaled(form, 1 / (spacing(form) or ONE))


@dataclass(frozen=True)
class Cut:
    """`source` is a tableau's row: its entries under the two `nonbasic` variables, and its right side."""

    nonbasic: tuple[Affine, Affine]
    source: Row

    @property
    def part(self) -> Fraction:
        return self.source[-1] % 1

    @property
    def row(self) -> Row:
        """As it joins the tableau."""
        return tuple(-(entry % 1) for entry in self.source)

    @property
    def slack(self) -> Affine:
        """What the cut's own variable equals."""
        return self.slack_by(self.row)

    def slack_by(self, row: Row) -> Affine:
        columns = zip(*self.nonbasic, strict=True)
        return tuple(end - dot(row, pair) for pair, end in zip(columns, (ZERO, ZERO, row[-1]), strict=True))


def cuts_at(variables: Sequence[Affine], x: Row, objective: Affine | None = None) -> Iterator[Cut]:
    """The cut of each fractional row, in every basis of the vertex. With `objective`, of that row alone."""
    values = {form: dot(form, (*x, ONE)) for form in variables}
    for p, q in combinations([form for form, value in values.items() if not value], 2):
        if not (det := p[0] * q[1] - p[1] * q[0]):
            continue
        for form in [objective] if objective else values:
            if (value := dot(form, (*x, ONE))) % 1:
                entries = (q[0] * form[1] - form[0] * q[1]) / det, (form[0] * p[1] - p[0] * form[1]) / det
                yield Cut((p, q), (*entries, value))
