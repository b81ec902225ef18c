"""A faulty run that gives only the first rows of a table, but to more digits than chance would."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from grader.checks.iterates.course import Course
from grader.checks.iterates.explanation import Explanation, read
from grader.checks.iterates.search import Candidate, Search
from grader.checks.iterates.standards import anywhere
from grader.checks.iterates.walk import Walk
from reference.vector import Vector

PROOF = 7.0  # digits
# Points on a lattice of steps are short numbers, which many runs have in common.
SHORT = 2


def as_begun(base: Explanation, search: Search, found: Candidate) -> Explanation | None:
    """The table under the faulty run, with the later rows left open.

    Directions that have become dependent, or a second fault, let two programs with one mistake part ways.
    """
    rows = len(list(takewhile(lambda fit: fit == 1, found.fits)))
    if search.points.is_f or rows <= base.sure:
        return None
    right = base.search.course(found.settings) or base.walk.course
    if min(_digits(base, found, own, rows) for own in (right, base.walk.course)) < PROOF:
        return None
    walk = Walk(found.course, search.points, found.alignment, anywhere())
    return Explanation(
        base.table, search, found.settings, walk, replace(read(search, walk), unchecked=[]), rows
    )


def _digits(base: Explanation, found: Candidate, right: Course, rows: int) -> float:
    """In how many digits the rows that no accepted run gives differ from those of the right one."""
    points, telling = base.search.points, {}
    for row, due in zip(range(rows), _points(right, found), strict=False):
        x, tolerances = points.rows[row]
        lengths = [len(f"{value:.12e}".partition("e")[0].strip("-0").replace(".", "")) for value in x]
        beyond = np.log10(np.fmax(np.abs(due - x) / tolerances, 1))
        is_new = not row or (x != points.rows[row - 1][0]).any()  # any run may fail a trial
        if row >= base.sure and is_new:
            own = (
                min(digits, max(0, length - SHORT)) for digits, length in zip(beyond, lengths, strict=True)
            )
            telling[x.tobytes()] = math.fsum(own)
    return sum(telling.values())


def _points(course: Course, found: Candidate) -> Iterator[Vector]:
    place = course.start
    for hops in found.alignment.hops:
        place = course.after(place, found.alignment.view, hops)
        yield place.x
