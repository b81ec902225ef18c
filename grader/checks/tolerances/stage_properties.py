"""What the rows of a penalty method or of a library's solver must satisfy, besides being a rerun's."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise, product
from typing import Any

import numpy as np

from grader.checks.digits import Written
from grader.checks.tolerances.assess import SHARP, Assessment
from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.courses import Course
from grader.checks.tolerances.properties import COPIED_ROWS, Rows, filled_rows
from grader.checks.tolerances.stages import INNER_SLACK, TIGHT, penalised_at, unit_normals
from grader.checks.tolerances.subproblems import MARGIN, NARROW, STEPS_SHORT, balance, blur, gap
from grader.findings import Verdict
from grader.language import tr
from reference.constrained.penalised import Penalised
from reference.region import ConstrainedObjective
from reference.vector import Vector, largest, norm

STIFFEST = 1e10  # past this ρ, rounding spoils fK
CUSP = 1e-2
MOST_CORNER_AXES = 6  # a box of more has too many corners to try
SOLVER_VIOLATION = 1e-5  # ten times what fmincon allows
BY_A_WALL = 0.02  # how far from one a rough search may end


def outside_by(f: ConstrainedObjective, claim: PointClaim) -> tuple[float, float]:
    """The least and the most that the row's point may lie outside the region; negative if inside."""
    normals = np.nan_to_num(f.g.jacobian(claim.centre))
    values, room = f.g(claim.centre), blur(f, claim)
    sizes = np.fmax(np.linalg.norm(normals, axis=1), 1.0)
    return float(((values - room) / sizes).max()), float(((values + room) / sizes).max())


def step_faults(rows: Rows, start: Vector | None) -> Iterator[RowFault]:
    """Where a table shows two iterations in a row, it shows the step between them too."""
    blamed = None  # one miscopied point breaks the steps to it and from it
    for (above, before), (row, claim) in pairwise(rows):
        is_long = claim.n == before.n + 1 and claim.misses(before.centre, before.radii + claim.tolerance)
        if is_long and above != blamed:
            blamed = row
            yield RowFault(row, ("iterations", "x"), tr("the step from the row above is longer than ε"))
    for row, claim in rows:
        if claim.n == 1 and start is not None and claim.misses(start, claim.tolerance):
            yield RowFault(
                row, ("iterations", "x"), tr("the step from the start is longer than ε"), Verdict.REVIEW
            )


def leaving_faults(f: ConstrainedObjective, rows: Rows) -> Iterator[RowFault]:
    """A step of SQP keeps to each linear constraint that holds where it starts."""
    has_held = np.zeros(len(f.g), dtype=bool)
    for row, claim in rows:
        values, room = f.g(claim.centre), blur(f, claim) + SOLVER_VIOLATION
        if (has_held & ~f.g.is_curved & (values > room)).any():
            yield RowFault(row, ("x",), tr("SQP does not break a linear constraint that it has once met"))
        has_held |= values < -room


def copied_faults(rows: Rows, *, is_barrier: bool, is_solver: bool = False) -> Iterator[RowFault]:
    """Rows that all print alike, though their counts differ."""
    if len({(*c.centre, c.f and c.f.value, c.penalised and c.penalised.value) for _, c in rows}) != 1:
        return
    last, counts = rows[-1][1], {claim.n for _, claim in rows}
    # Two iterations in a row at one point show a step within the digits, which meets every wider ε.
    still = min((n for n in counts if n - 1 in counts), default=last.n)
    # A barrier's ρ falls from stage to stage, and fK − f with it.
    is_frozen = is_barrier and len(counts) > COPIED_ROWS and abs(gap(last)[0]) > MARGIN * gap(last)[1]
    # A stage that has come to rest meets every ε above the digits in the next one, which makes two counts.
    coarse = sorted({claim.n for _, claim in rows if 2 * MARGIN * norm(claim.radii) < claim.tolerance})
    rest = coarse[1] if len(coarse) > 2 and not is_solver else last.n
    for row, claim in rows:
        # A step away from a point is as long as the step straight back, which is within the row's tightest ε.
        back = min(own.tolerance for _, own in rows if own.n == claim.n) if claim.n - 2 in counts else np.inf
        earlier_step = 2 * norm(claim.radii) + (0 if claim.n > min(still, rest) else back)
        if earlier_step < claim.tolerance:
            yield RowFault(row, ("iterations",), tr("the point in the row above is already within this ε"))
        elif is_frozen and claim.n < last.n:
            yield RowFault(row, ("x",), tr("x is not the method's point after that many iterations"))


def eased(faults: Iterable[RowFault], rows: Rows) -> Iterator[RowFault]:
    """A program that is run anew for each ε may end its inner searches at that ε too.

    A row is then only that near to the same iteration of the next run, so their clash is a mere doubt.
    """
    near = {
        row
        for (_, before), (row, claim) in pairwise(rows)
        if before.n > 1 and not claim.misses(before.centre, before.radii + before.tolerance)
    }
    for fault in faults:
        is_eased = fault.row in near and fault.columns == ("iterations", "x")
        yield replace(fault, verdict=Verdict.REVIEW) if is_eased else fault


def end_faults(f: ConstrainedObjective, rows: Rows, *, is_feasible: bool) -> Iterator[RowFault]:
    """The tightest rows lie near a KKT point. A run can jam at a boundary, but not away from one."""
    for row, claim in rows:
        x, reach = claim.centre, STEPS_SHORT * claim.tolerance + norm(claim.radii)
        if claim.tolerance > TIGHT or not np.isfinite(g := f.gradient(x)).all():
            continue
        normals = unit_normals(f, x, reach)
        bend = largest(f.hessian(x)) + norm(g) * float(f.g.is_curved.any())
        if _residual(g, normals) > reach * (1 + bend):
            # Shifts hold a point still between two walls that face each other.
            is_held = len(unit_normals(f, x, max(reach, BY_A_WALL))) or (
                not is_feasible and _are_opposed(unit_normals(f, x, NARROW))
            )
            verdict = Verdict.REVIEW if is_held else Verdict.WRONG
            yield RowFault(row, ("x",), tr("x is not near a point that meets the KKT conditions"), verdict)
        elif is_feasible and outside_by(f, claim)[0] > reach:
            yield RowFault(row, ("x",), tr("x is outside the region"), Verdict.REVIEW)


def _are_opposed(normals: Vector) -> bool:
    return any(norm(p + q) < CUSP for p, q in combinations(normals, 2))


def _residual(g: Vector, normals: Vector) -> float:
    """What is left of the gradient after the best multipliers that are at least 0."""
    if _are_opposed(normals):
        return 0.0  # an optimum at a cusp has no multipliers
    return norm(g + balance(g, normals) @ normals)


def penalised_faults(
    claims: Sequence[PointClaim], found: Assessment, may_be_lower: bool
) -> Iterator[RowFault]:
    rows = filled_rows(claims)
    is_whole = all(row in found.matched for row, _ in rows)
    for row, claim in rows:
        hit = found.reading and row in found.matched and found.reading.hit(claim.tolerance, claim.n + 1)
        if found.reading and hit:
            if not _has_penalised(found.reading.course, hit[0], claim, is_whole=is_whole):
                message = tr("fK(x) is not the value of the penalised function there")
                yield RowFault(row, ("penalised",), message)
        elif not may_be_lower and sum(gap(claim)) < 0:
            yield RowFault(row, ("penalised",), tr("this penalty cannot make fK(x) less than f(x)"))


def _has_penalised(course: Course, k: int, claim: PointClaim, *, is_whole: bool) -> bool:
    """fK may be taken before or after ρ and η are updated. `is_whole` if the rerun gives every row."""
    own: Any = course.method
    before, at = course.states[k - 1 : k + 1]
    if not (claim.penalised and claim.f and before.next_rho < STIFFEST):
        return True
    functions = penalised_at(course, k)
    gaps, value = [function.penalty(at.x) for function in functions], course.f(at.x)
    room = SHARP * (1 + abs(value))
    is_sharp = not claim.misses(at.x) and largest(claim.radii) <= SHARP * (1 + largest(at.x))
    if not is_sharp:
        # Shifts keep the run's whole past, and a stiff penalty magnifies what the inner search left.
        is_stiff = abs(functions[0](claim.centre) - functions[0](at.x)) > 0.01 * abs(gaps[0])
        if is_stiff and is_whole:
            return _is_among_values(functions, claim, claim.penalised)
        if is_stiff or not (is_whole or own.INSIDE):
            return True
        room += INNER_SLACK * claim.tolerance * norm(course.f.gradient(at.x))
    # A penalty that outgrows f magnifies what the inner searches left of the earlier stages.
    loose = [0.01 * abs(own) * (not is_sharp or abs(own) > 1 + abs(value)) for own in gaps]
    return any(claim.penalised.fits(value + own, room + by) for own, by in zip(gaps, loose, strict=True))


def _is_among_values(functions: Sequence[Penalised], claim: PointClaim, stated: Written) -> bool:
    """Whether fK is not far above the most that a stiff penalty has around the row's point."""
    reach = claim.radii + MARGIN * INNER_SLACK * claim.tolerance
    if len(reach) > MOST_CORNER_AXES:
        return True
    corners = [claim.centre + np.array(side) * reach for side in product((-1, 1), repeat=len(reach))]
    most = max(own.penalty(x) for own in functions for x in corners)
    return not (claim.f and stated.value - claim.f.value > MARGIN * (abs(most) + gap(claim)[1]))
