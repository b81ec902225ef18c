"""What an ε-table must satisfy however its method was programmed."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np

from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.findings import Verdict
from grader.language import tr
from grader.sheets.labels import term
from reference.vector import Vector, VectorObjective, norm

Rows = Sequence[tuple[int, PointClaim]]

ROOM = 1.05  # for what a Taylor expansion over the last digit leaves out
FORWARD_DIFFERENCE = 3e-8
COPIED_ROWS = 3
SOME_DIGITS = 1e-4


def filled_rows(claims: Sequence[PointClaim]) -> Rows:
    return [(row, claim) for row, claim in enumerate(claims) if claim.is_filled]


def entry_faults(claims: Sequence[PointClaim], columns: Sequence[str]) -> Iterator[RowFault]:
    """Cells that are empty or no number, in a row that does not say "not reached"."""
    for row, claim in enumerate(claims):
        if claim.is_blank or claim.says_unreached:
            continue
        for name in columns:
            cell = claim.cells.get(name)
            if cell is None or not cell.text:
                message = tr("“{column}” is not filled in", column=term(name) if name in _NAMED else name)
                yield RowFault(row, (name,), message, Verdict.MISSING)
            elif not cell.number:
                yield RowFault(
                    row, (name,), tr("“{text}” is not a number", text=cell.text[:40]), Verdict.REVIEW
                )
        if claim.point and claim.count is not None and not claim.is_filled:
            yield RowFault(row, ("iterations",), tr("the number of iterations has to be whole"))


_NAMED = ("iterations", "f", "penalised")


def value_faults(f: VectorObjective, rows: Rows) -> Iterator[RowFault]:
    for row, claim in rows:
        x, radii = claim.centre, claim.radii
        room = np.abs(f.gradient(x)) @ radii + radii @ np.abs(f.hessian(x)) @ radii / 2
        if claim.f and not claim.f.fits(f.value(x), ROOM * float(room)):
            yield RowFault(row, ("f",), tr("f(x) is not the value at that x"))


def order_faults(claims: Sequence[PointClaim]) -> Iterator[RowFault]:
    """The rows come from one run."""
    rows = filled_rows(claims)
    for at, ((earlier, before), (row, claim)) in enumerate(pairwise(rows)):
        if claim.n < before.n:
            is_high = at == 0 or rows[at - 1][1].n <= claim.n
            is_repeat = at > 0 and not before.misses(rows[at - 1][1].centre) and before.misses(claim.centre)
            blamed = (
                earlier
                if is_repeat or (is_high and at + 2 < len(rows) and rows[at + 2][1].n < before.n)
                else row
            )
            yield RowFault(blamed, ("iterations",), tr("a tighter ε cannot need fewer iterations"))
        elif claim.n == before.n and claim.misses(before.centre, before.radii):
            yield RowFault(row, ("iterations", "x"), tr("one iteration cannot give two different points"))
    for row, claim in enumerate(claims[: rows[-1][0]] if rows else ()):
        if claim.says_unreached or claim.is_blank:
            verdict = Verdict.MISSING if claim.is_blank else Verdict.WRONG
            yield RowFault(
                row, ("iterations",), tr("a run that reaches a tighter ε has reached this one too"), verdict
            )


def gradient_range(f: VectorObjective, claim: PointClaim) -> tuple[float, float]:
    """Over the points that round to the row's: the least ‖∇f‖∞ and the largest ‖∇f‖₂."""
    g, hessian = f.gradient(claim.centre), f.hessian(claim.centre)
    if not (np.isfinite(g).all() and np.isfinite(hessian).all()):
        return np.inf, np.inf
    # Along a flat axis of the Hessian the digits say much more than any one coordinate does.
    axes = np.vstack([np.eye(len(g)), np.linalg.eigh(hessian)[1].T])
    corners = (
        [
            f.gradient(claim.centre + np.array(side) * claim.radii)
            for side in product((-1, 1), repeat=min(len(g), 6))
        ]
        if len(g) <= 6
        else []
    )
    reach = np.max(
        [np.abs(axes @ hessian) @ claim.radii, *(np.abs(axes @ (own - g)) for own in corners)], axis=0
    )
    least = (np.abs(axes @ g) - ROOM * reach) / np.abs(axes).sum(axis=1)
    return float(least.max()), norm(np.abs(g) + ROOM * reach[: len(g)])


def gradient_faults(f: VectorObjective, rows: Rows, *, is_differenced: bool = False) -> Iterator[RowFault]:
    """Each row is within its ε, and one that is surely within the next ε too has to be that row as well."""
    ranges = [gradient_range(f, claim) for _, claim in rows]
    slacks = [_difference_error(f, claim.centre) * is_differenced for _, claim in rows]
    for at, (row, claim) in enumerate(rows):
        if not ranges[at][0] <= claim.tolerance + slacks[at]:
            yield RowFault(row, ("x",), tr("the norm of the gradient is not within ε"))
        elif at and claim.n > rows[at - 1][1].n and ranges[at - 1][1] + slacks[at] < claim.tolerance:
            yield RowFault(row, ("iterations",), tr("the point in the row above is already within this ε"))


def _difference_error(f: VectorObjective, x: Vector) -> float:
    return FORWARD_DIFFERENCE * (abs(f.value(x)) + float(np.abs(f.hessian(x)).max()) * (1 + norm(x)))


def first_step_faults(rows: Rows, start: Vector, directions: Sequence[Vector]) -> Iterator[RowFault]:
    for row, claim in rows:
        move = claim.centre - start
        room = ROOM * norm(claim.radii) + SOME_DIGITS * norm(move)
        if claim.n == 0 and norm(move) <= room:
            continue
        is_off = all(norm(move - (move @ d) / (d @ d) * d) > room for d in directions if d.any())
        if claim.n <= 1 and is_off and any(d.any() for d in directions):
            # Counted from 0, the step numbered 1 is the second.
            verdict = Verdict.REVIEW if claim.n else Verdict.WRONG
            message = tr("one step from the start cannot lead to this point")
            yield RowFault(row, ("iterations", "x"), message, verdict)


def is_one_point(rows: Rows, repeats: int = 0) -> bool:
    """Whether the loosest row already shows the last point, though all but `repeats` of the counts differ."""
    counts = {claim.n for _, claim in rows}
    is_telling = len(counts) + repeats >= len(rows) > COPIED_ROWS and all(
        max(c.radii) < SOME_DIGITS for _, c in rows
    )
    return is_telling and not any(claim.misses(rows[0][1].centre) for _, claim in rows)
