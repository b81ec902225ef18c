"""What the ε-table of a direct search must satisfy, whichever reading of its method was programmed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import sub

import numpy as np

from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.properties import Rows
from grader.findings import Verdict
from grader.language import tr
from reference.vector import Vector, VectorObjective, norm

# The task asks for 1e-8. This much is left by a library's line search at its default tolerance.
ROUGH_SEARCH = 2e-4
NOISE = 1e-13  # of a computed value of f
# Halvings below ε: of the step that Hooke and Jeeves usually have on reaching it, and of the least one.
USUAL_HALVINGS, MOST_HALVINGS = 4, 8
# For each variable. A quadratic takes one, or two with restarts from the axes.
CONJUGATE_SWEEPS = 4
PACE_RATIO = 3  # of the counts of two programs of one method


def sharpened(claim: PointClaim, f: VectorObjective, minimum: Vector) -> PointClaim:
    """A spreadsheet shows 1.370000 as 1.37. A value of f that is all but the least restores those digits."""
    flattest = np.linalg.eigvalsh(f.hessian(minimum))[0]
    value, least = claim.f and claim.f.cell.number, f.value(minimum)
    if not (value and claim.point and flattest > 0) or claim.misses(minimum):
        return claim
    rise = abs(value.value - least) + 10.0 ** min(value.place, 0) + NOISE * (1 + abs(least))
    reach = 2 * math.sqrt(2 * rise / flattest)  # twice that on the quadratic
    radii = np.minimum(claim.radii, np.abs(claim.centre - minimum) + reach).tolist()
    point = tuple(replace(own, tolerance=radius) for own, radius in zip(claim.point, radii, strict=True))
    return replace(claim, point=point) if reach < ROUGH_SEARCH else claim


def distance_faults(rows: Rows, minimum: Vector) -> Iterator[RowFault]:
    for row, claim in rows:
        if norm(np.maximum(np.abs(claim.centre - minimum) - claim.radii, 0)) > claim.tolerance:
            yield RowFault(row, ("x",), tr("x is not within ε of the minimum"))
    for (_, before), (row, claim) in pairwise(rows):
        if claim.n > before.n and norm(np.abs(before.centre - minimum) + before.radii) < claim.tolerance:
            yield RowFault(row, ("iterations",), tr("the point in the row above is already within this ε"))


def lattice_faults(rows: Rows, start: Vector, step: float, *, may_restart: bool) -> Iterator[RowFault]:
    """Probes and jumps move Hooke and Jeeves by whole steps, and an iteration halves the step at most once.

    So a point lies on the lattice of step/2ⁿ around the start. A program that does not count its failed
    explorations halves more often, but not far below ε before it is within ε.
    """

    def is_off(claim: PointClaim, halvings: float) -> bool:
        spacing = step * 2.0 ** -min(halvings, 40)
        return bool(claim.misses(start + np.round((claim.centre - start) / spacing) * spacing))

    for row, claim in rows:
        to_tolerance = np.ceil(np.log2(step / claim.tolerance))
        if is_off(claim, min(claim.n, to_tolerance + USUAL_HALVINGS)):
            is_sure = not may_restart and is_off(claim, max(claim.n + 1, to_tolerance + MOST_HALVINGS))
            message = tr("steps of the given size do not lead to this point")
            yield RowFault(row, ("x",), message, Verdict.WRONG if is_sure else Verdict.REVIEW)


def axis_faults(f: VectorObjective, rows: Rows) -> Iterator[RowFault]:
    """In any order of the axes and by any count, Gauss and Seidel have just minimised f along one of them."""
    for row, claim in rows:
        hessian = np.abs(f.hessian(claim.centre))
        room = hessian @ claim.radii + np.diag(hessian) * max(ROUGH_SEARCH, claim.tolerance / 100)
        if claim.n and (np.abs(f.gradient(claim.centre)) > room).all():
            yield RowFault(row, ("x",), tr("x is not the minimum of f along any axis"))


def pace_faults(rows: Rows, reruns: Sequence[Sequence[int]]) -> Iterator[RowFault]:
    """Conjugate directions end on the minimum of a quadratic within a sweep for each variable.

    They are slow only where f is far from quadratic or they become dependent, and then so are the reruns,
    whose counts `reruns` has for each row. Up to the first row f may be so, and the margin grows with them.
    """
    for row, claim in rows:
        allowed, (top, first) = CONJUGATE_SWEEPS * len(claim.point), rows[0]
        is_slow_near = 2 * max(map(sub, reruns[row], reruns[top])) <= allowed < claim.n - first.n
        if is_slow_near or claim.n > PACE_RATIO * max(reruns[row]) + allowed:
            yield RowFault(row, ("iterations",), tr("conjugate directions do not need so many sweeps"))
