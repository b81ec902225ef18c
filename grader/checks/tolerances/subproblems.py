"""What a row of a penalty method tells of the subproblem that it claims to minimise.

These hold for any schedule and any inner search, so they judge the rows that no rerun gives.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from grader.checks.tolerances.claims import PointClaim, RowFault
from grader.checks.tolerances.properties import ROOM, Rows
from grader.language import tr
from reference.constrained.penalised import Penalised, Penalty, inverse, logarithmic
from reference.region import ConstrainedObjective
from reference.vector import Matrix, Vector, norm

# An inner search ends on a step or a gradient within this, or within the row's ε if that is larger.
ROUGH = 1e-3
MARGIN = 5
# A slow schedule stops many of its own steps short of the optimum.
STEPS_SHORT = 300
NARROW = 0.1  # how far from walls that face each other their shifts may hold a point
# Past this ρ, Newton's method may creep along a constraint, in steps that look like convergence.
CREEPING = 1e4
USUAL_SHIFT, SOFTEST = 1.0, 1e-2  # bounds on a first η and ρ that are not declared
FARTHEST_SHIFT = 20
APART = 0.1  # the least singular value of unit normals that tell their multipliers apart
HALVINGS = 30
STEEPEST_UPDATE = 300
BARRIER_TERMS = (logarithmic, inverse)


@dataclass(frozen=True)
class Schedule:
    """As a student declares it. ρ is multiplied by `factor` after each iteration."""

    rho: float | None = None
    factor: float | None = None
    shifts: tuple[float, ...] = ()
    barrier: str | None = None

    def log_rho(self, stage: int) -> float | None:
        """Of a penalty that grows, if ρ and its factor are declared."""
        if not (self.rho and self.factor and min(self.rho, self.factor) > 0):
            return None
        return math.log(self.rho) + (stage - 1) * abs(math.log(self.factor))


def accuracy(claim: PointClaim) -> float:
    return max(claim.tolerance, ROUGH) + norm(claim.radii)


def gap(claim: PointClaim) -> tuple[float, float]:
    """fK − f as the row has it, and how far the digits leave that open."""
    if not (claim.f and claim.penalised):
        return 0.0, np.inf
    return claim.penalised.value - claim.f.value, claim.penalised.tolerance + claim.f.tolerance


def blur(f: ConstrainedObjective, claim: PointClaim) -> Vector:
    """How far the digits of x leave each constraint's value open."""
    return np.asarray(ROOM * np.abs(np.nan_to_num(f.g.jacobian(claim.centre))) @ claim.radii)


def balance(g: Vector, normals: Matrix) -> Vector:
    """The multipliers, at least 0, that leave least of the gradient."""
    best = np.zeros(len(normals))
    for size in range(1, len(g) + 1):
        for chosen in map(list, combinations(range(len(normals)), size)):
            own = np.zeros(len(normals))
            own[chosen] = np.maximum(np.linalg.lstsq(normals[chosen].T, -g, rcond=None)[0], 0)
            best = min(best, own, key=lambda multipliers: norm(g + multipliers @ normals))
    return best


def smooth_rows(f: ConstrainedObjective, rows: Rows) -> Rows:
    def is_smooth(x: Vector) -> bool:
        parts = (f.gradient(x), f.hessian(x), f.g(x), f.g.jacobian(x), f.g.curvature(x, np.ones(len(f.g))))
        return all((np.abs(part) < 1e100).all() for part in parts)

    return [(row, claim) for row, claim in rows if is_smooth(claim.centre)]


def stages_in(f: ConstrainedObjective, rows: Rows) -> list[PointClaim]:
    """One row for each point that is shown."""
    return list({claim.centre.tobytes(): claim for _, claim in smooth_rows(f, rows)}.values())


def is_clear_of_walls(f: ConstrainedObjective, claim: PointClaim) -> bool:
    """Whether the digits tell how far inside the region the point is."""
    return bool((f.g(claim.centre) < -MARGIN * blur(f, claim)).all())


def with_barrier(f: ConstrainedObjective, barrier: Penalty) -> Penalised:
    return Penalised(f, barrier, barrier)  # the task has no equations


def _reach(claim: PointClaim) -> float:
    """Within which a constraint may act on the row."""
    return max(STEPS_SHORT * claim.tolerance, NARROW)


def _ends_short(f: ConstrainedObjective, rows: Rows, shift: float) -> bool:
    """A stage that an honest search leaves unfinished is made up for by the next, so only this is proof."""
    return bool(rows) and ShiftedRow(f, rows[-1][1], _reach(rows[-1][1]), shift).moves_on


def barrier_faults(f: ConstrainedObjective, rows: Rows, schedule: Schedule) -> Iterator[RowFault]:
    rows = smooth_rows(f, rows)
    if not rows:
        return
    last, ends_short = rows[-1][1], _ends_short(f, rows, 0.0)
    repeats_f = not any(gap(claim)[0] for _, claim in rows)
    for row, claim in rows:
        # A barrier that is 0 outside lets a run escape, but then it does not close in on the boundary.
        is_closing_in = claim.n < last.n and not claim.misses(last.centre, 2 * MARGIN * claim.tolerance)
        is_outside = (f.g(claim.centre) > blur(f, claim)).any()
        if is_outside and is_closing_in and f.distance(last.centre) < MARGIN * last.tolerance:
            yield RowFault(row, ("x",), tr("x is outside the region"))
        elif ends_short and is_clear_of_walls(f, claim) and _is_unfinished(f, claim):
            yield RowFault(row, ("x",), tr("x is not a minimum of the penalised function for any ρ"))
        elif repeats_f and is_clear_of_walls(f, claim) and _has_barrier(f, claim, schedule):
            yield RowFault(
                row, ("x", "penalised"), tr("fK(x) is not the value of the penalised function there")
            )


def _has_barrier(f: ConstrainedObjective, claim: PointClaim, schedule: Schedule) -> bool:
    """Whether either barrier would show in fK even after a steep update.

    Its ρ is the one that holds x there, or the least that the declared schedule can have come to.
    """
    x, declared = claim.centre, 0.0
    if (log_rho := schedule.log_rho(claim.n + 1)) is not None and schedule.rho:
        declared = math.exp(math.log(schedule.rho) - log_rho - abs(math.log(schedule.rho)))
    sizes = (abs(term(max(_suited_rho(f, x, term), declared))(f.g(x))[0].sum()) for term in BARRIER_TERMS)
    return all(size > STEEPEST_UPDATE * gap(claim)[1] for size in sizes)


def _suited_rho(f: ConstrainedObjective, x: Vector, term: Callable[[float], Penalty]) -> float:
    push = term(1.0)(f.g(x))[1] @ f.g.jacobian(x)
    return max(float(-(push @ f.gradient(x)) / (push @ push)), 0.0)


def _is_unfinished(f: ConstrainedObjective, claim: PointClaim) -> bool:
    """A search may jam at a wall or at an indefinite Hessian, but not where Newton's next step is long."""
    functions = list(_barrier_functions(f, claim))
    return bool(functions) and all(
        _moves_on(own, claim.centre, MARGIN * accuracy(claim)) for own in functions
    )


def _barrier_functions(f: ConstrainedObjective, claim: PointClaim) -> Iterator[Penalised]:
    """With the ρ that suits x best, and with the one that fK shows, taken before or after its update."""
    x, (shown, open_by) = claim.centre, gap(claim)
    for term in BARRIER_TERMS:
        suited, most = _suited_rho(f, x, term), (abs(shown) + open_by) / abs(term(1.0)(f.g(x))[0].sum())
        yield from (with_barrier(f, term(rho)) for rho in (suited, most, 10 * most) if 0 < rho < np.inf)


def _moves_on(function: Penalised, x: Vector, distance: float) -> bool:
    g, hessian = function.gradient(x), function.hessian(x)
    if not (norm(g) > distance and _is_definite(hessian)):
        return False
    level, step = function(x), -np.linalg.solve(hessian, g)
    steps = (step / 2**n for n in range(HALVINGS))
    return any(function(x + own) < level + 0.1 * g @ own for own in steps if norm(own) > distance)


def _is_definite(matrix: Matrix) -> bool:
    values = np.linalg.eigvalsh(matrix) if np.isfinite(matrix).all() else [0.0]
    return bool(values[0] > 1e-9 * values[-1] > 0)


@dataclass(frozen=True)
class ShiftedRow:
    """At a minimum, ∇f + Σ μ∇g = 0 with μ = ρ·max(0, g + η), and so fK − f = Σ μ²/2ρ.

    Only the constraints within `reach` of x, or within `shift` of their bound, are taken to have a μ.
    """

    f: ConstrainedObjective
    claim: PointClaim
    reach: float
    shift: float = 0.0

    @cached_property
    def is_near(self) -> NDArray[np.bool_]:
        x = self.claim.centre
        sizes = np.linalg.norm(self.f.g.jacobian(x), axis=1)
        return np.asarray(self.f.g(x) + self.shift >= -(self.reach + norm(self.claim.radii)) * sizes)

    @cached_property
    def normals(self) -> Matrix:
        return np.asarray(self.f.g.jacobian(self.claim.centre)[self.is_near])

    @cached_property
    def multipliers(self) -> Vector:
        found = np.zeros(len(self.f.g))
        found[self.is_near] = balance(self.f.gradient(self.claim.centre), self.normals)
        return found

    @cached_property
    def hessian(self) -> Matrix:
        return self.f.hessian(self.claim.centre) + self.f.g.curvature(self.claim.centre, self.multipliers)

    @cached_property
    def rest(self) -> Vector:
        """The gradient of the Lagrangian."""
        return self.f.gradient(self.claim.centre) + self.multipliers @ self.f.g.jacobian(self.claim.centre)

    @property
    def moves_on(self) -> bool:
        """Whether Newton's step along the constraints that act leads downhill, and is too long for an end."""
        x, least = self.claim.centre, MARGIN * accuracy(self.claim)
        acting = self.f.g.jacobian(x)[self.multipliers > 0]
        across = np.linalg.pinv(acting) @ acting
        along = np.eye(len(x)) - across
        reduced = along @ self.hessian @ along + across
        if not (norm(self.rest) > least and _is_definite(reduced)):
            return False
        # What is left of the way across the constraints moves the minimum along them too.
        coupling = np.linalg.norm(np.linalg.solve(reduced, along @ self.hessian @ across), 2)
        return bool(norm(np.linalg.solve(reduced, self.rest)) > least * (1 + coupling))

    @cached_property
    def rho(self) -> float | None:
        """As the row shows it, if its digits and its constraints determine it."""
        (shown, open_by), x = gap(self.claim), self.claim.centre
        sizes, slope = np.linalg.norm(self.normals, axis=1), norm(self.f.gradient(x))
        if not (0 < len(sizes) <= len(x) and sizes.all() and shown > MARGIN * open_by):
            return None
        is_apart = np.linalg.svd(self.normals / sizes[:, None], compute_uv=False)[-1] > APART
        unsure = norm(self.rest) + ROUGH + norm(self.f.hessian(x) @ self.claim.radii)
        is_told = is_apart and unsure < slope / (4 * MARGIN)
        return float(self.multipliers @ self.multipliers / (2 * shown)) if is_told else None


def may_rest(f: ConstrainedObjective, x: Vector) -> bool:
    """Whether the falling shifts of constraints that hold could offset the rising ones of those that do not.

    An honest run then rests outside the region, held by constraints that it does not even touch.
    """
    values = f.g(x)
    changes = values[:, None] * f.g.jacobian(x)
    # No run has broken a constraint by so much as to give it a shift that still acts from afar.
    is_falling = (values < 0) & (values > -FARTHEST_SHIFT * (USUAL_SHIFT + values.max()))
    rising, falling = changes[values > 0].sum(axis=0), changes[is_falling]
    return bool(norm(rising + balance(rising, falling) @ falling) < norm(rising) / 2)


def shifted_row(f: ConstrainedObjective, claim: PointClaim) -> ShiftedRow:
    return ShiftedRow(f, claim, 2 * MARGIN * claim.tolerance)


def shifted_faults(f: ConstrainedObjective, rows: Rows, schedule: Schedule) -> Iterator[RowFault]:
    rows, shift = smooth_rows(f, rows), max(schedule.shifts, default=USUAL_SHIFT)
    ends_short = _ends_short(f, rows, shift) and not _is_held_outside(f, rows[-1][1])
    for row, claim in rows:
        (shown, open_by), excess = gap(claim), np.maximum(f.g(claim.centre) - blur(f, claim), 0)
        wide = ShiftedRow(f, claim, _reach(claim), shift)
        # Unless ρ is declared, fK − f bounds it by the multipliers that ∇f calls for.
        is_mild = (
            log_rho <= math.log(CREEPING)
            if (log_rho := schedule.log_rho(claim.n)) is not None
            else wide.multipliers @ wide.multipliers < 2 * CREEPING * (shown - open_by)
        )
        is_mild &= shown < CREEPING**2  # at a cusp, the multipliers grow with ρ
        if ends_short and is_mild and wide.moves_on:
            yield RowFault(row, ("x",), tr("x is not a minimum of the penalised function for any ρ"))
        elif _rests_outside(shifted_row(f, claim), excess):
            message = tr("x is so far outside the region that the new shifts must move it by more than ε")
            yield RowFault(row, ("iterations", "x"), message)
        elif shown + open_by < _least_rho(schedule) * (excess @ excess) / 2:
            yield RowFault(row, ("x", "penalised"), tr("x is outside the region, but fK(x) holds no penalty"))


def _least_rho(schedule: Schedule) -> float:
    """A declared ρ may stand for its inverse, or weigh a penalty that is scaled otherwise."""
    return (
        max(min(rho, 1 / rho) / MARGIN, SOFTEST * min(rho, 1.0))
        if (rho := schedule.rho or 0) > 0
        else SOFTEST
    )


def _is_held_outside(f: ConstrainedObjective, claim: PointClaim) -> bool:
    return f.distance(claim.centre) > accuracy(claim) and may_rest(f, claim.centre)


def _rests_outside(at: ShiftedRow, excess: Vector) -> bool:
    """A stage raises a multiplier by at least ρg, and the gradient of the Lagrangian changes by as much.

    The last step, at most ε long, has to make up for that. fK after the update lowers the ρ that is shown,
    or raises it by its factor, which the margin allows for.
    """
    if at.rho is None or at.claim.n < 2 or may_rest(at.f, at.claim.centre):
        return False
    sizes = np.linalg.svd(at.normals, compute_uv=False)
    is_far = norm(excess) > MARGIN * accuracy(at.claim) * sizes[0]
    most = MARGIN * accuracy(at.claim) * (1 + np.linalg.norm(at.hessian, 2))
    return bool(is_far and at.rho * norm(excess) * sizes[-1] > 2 * MARGIN * most)
