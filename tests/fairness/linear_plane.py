"""Programmes in two variables, solved by clipping a polygon. A row (a, b, c) means ax + by ≤ c."""

from fractions import Fraction
from functools import cache

from tests.fairness.linear_planting import DeadEnd
from tests.fairness.linear_writing import mistyped
from tests.students_integer import problem

FAR = Fraction(10**4)
NONNEGATIVE = ((-1, 0, 0), (0, -1, 0))

book_problem = cache(problem)


def clipped(polygon, row):
    a, b, c = row
    excess = [a * x + b * y - c for x, y in polygon]
    corners = []
    for k, (corner, over) in enumerate(zip(polygon, excess, strict=True)):
        before, was_over = polygon[k - 1], excess[k - 1]
        if over < 0 < was_over or was_over < 0 < over:
            share = was_over / (was_over - over)
            corners.append(tuple(p + share * (q - p) for p, q in zip(before, corner, strict=True)))
        if over <= 0:
            corners.append(corner)
    return list(dict.fromkeys(corners))


def region(rows):
    polygon = [(-FAR, -FAR), (FAR, -FAR), (FAR, FAR), (-FAR, FAR)]
    for row in rows:
        polygon = clipped(polygon, row)
    return polygon


def value(cost, point):
    return cost[0] * point[0] + cost[1] * point[1]


def highest(cost, polygon):
    """The corners of the largest value; none if the polygon is empty."""
    values = [value(cost, corner) for corner in polygon]
    best = sorted(corner for corner, own in zip(polygon, values, strict=True) if own == max(values))
    if any(abs(v) == FAR for corner in best for v in corner):
        raise DeadEnd
    return best


def is_whole(point):
    return all(v.denominator == 1 for v in point)


def as_read(rows, faults):
    """The constraints as the student took them down."""
    rows = list(rows)
    if rng := faults.rng.get("coefficient miscopied"):
        i, j = rng.randrange(len(rows)), rng.randrange(3)
        rows[i] = tuple(int(mistyped(v, rng)) if k == j else v for k, v in enumerate(rows[i]))
        faults.note("coefficient miscopied", f"constraint {i + 1} as {rows[i]}")
    if rng := faults.rng.get("constraint reversed"):
        i = rng.randrange(len(rows))
        rows[i] = tuple(-v for v in rows[i])
        faults.note("constraint reversed", i + 1)
    return rows


def sum_of(terms, number=str, times=""):
    """Of (coefficient, name) pairs, as people write it."""
    text = ""
    for coefficient, name in terms:
        if coefficient:
            size = "" if abs(coefficient) == 1 else f"{number(abs(coefficient))}{times}"
            text += f" {'-' if coefficient < 0 else '+'} {size}{name}"
    return "0" if not text else text[3:] if text[1] == "+" else f"-{text[3:]}"
