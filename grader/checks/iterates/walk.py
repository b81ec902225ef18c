"""Follow a table's points row by row: each must be the exact run's, or follow from the row before."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.checks.digits import BY_HAND
from grader.checks.iterates.course import FAILURES, Course, Place, View
from grader.checks.iterates.standards import Standard, implied_rho
from grader.checks.tables.columns import BY_PROGRAM, PRECISION, Column, Sight, exactly
from reference.constrained.penalties import Penalties
from reference.descent.base import Descent
from reference.descent.gradient import StepSplitting
from reference.vector import Vector, largest, norm

# A difference of this many tolerances is no matter of rounding.
PLAIN = 20
LONGEST_BY_HAND = 40
MOST_SPLITS = 200
SEARCH_ERROR = 1e-4  # of a move: what the tolerances of the line searches before it may add up to
FLAT_REACH, FLAT_RISE = 2e-3, 1e-12  # of a move, and of the fall of f
LOST_FALL = 1e-14  # of f, below which two searches need not agree at all

# One row as it may have been: first from the points as written, then from points off by their rounding.
Cloud = Sequence[Place]


@dataclass(frozen=True)
class Points:
    """The columns that place a row: the coordinates, or f alone where a listing shows no point."""

    columns: Sequence[Column]
    is_f: bool = False

    @cached_property
    def rows(self) -> list[tuple[Vector, Vector]]:
        """Each row's values and their tolerances. NaN stands for a cell with no number."""
        cells = zip(*(column.numbers for column in self.columns), strict=True)
        pairs = (np.array([(c.value, c.tolerance) if c else (np.nan, 0.0) for c in row]) for row in cells)
        return [(pair[:, 0], pair[:, 1]) for pair in pairs]

    def of(self, course: Course, place: Place) -> Vector:
        return np.array([course.problem.f.at(place.x)]) if self.is_f else place.x


@dataclass(frozen=True)
class Alignment:
    """`hops[r]` rows of the view lead to the table's row r."""

    view: View
    hops: Sequence[int]
    skips: bool = False  # the numbering says that steps are left out


@dataclass
class Walk:
    """`misses` has, for each faulty row, the point expected and which of its coordinates are off."""

    course: Course
    points: Points
    alignment: Alignment
    standard: Standard | None = None
    gradients: Mapping[int, Vector] = field(default_factory=dict)  # wrong ones, which the next row may use
    by_hand: int = LONGEST_BY_HAND  # from this row on, a table that keeps to the exact run is a program's

    def __post_init__(self) -> None:
        self.misses: dict[int, tuple[Vector, list[int]]] = {}
        self.following: set[int] = set()
        self.places: list[Place] = []
        self._clouds: dict[int, list[Cloud]] = {-1: [[self.course.start]]}
        self._chance = random.Random(0)
        exact = self.course.start
        pool: list[Cloud] = []
        for row, hops in enumerate(self.alignment.hops):
            before, exact = exact, self.course.after(exact, self.alignment.view, hops)
            pool = self._row(row, before, exact, pool or [self._around([before], row - 1)])
        onward = (*pool, [exact]) if not self.standard else ()
        self._clouds[len(self.places)] = [
            [self.course.after(p, self.alignment.view) for p in c] for c in onward
        ]

    def _row(self, row: int, before: Place, exact: Place, pool: list[Cloud]) -> list[Cloud]:
        x, digits = self.points.rows[row]
        is_exact = bool((np.abs(self.points.of(self.course, exact) - x) <= digits).all())
        if is_exact and row >= self.by_hand and not self.following and not self.standard:
            self.places.append(exact)
            self._clouds[row] = [[exact]]
            if self.by_hand and not self.points.is_f:  # its values may come from any point that rounds alike
                uphill = exact.x + 2 * digits * np.sign(self.course.f.gradient(exact.x))
                self._clouds[row] = [[exact, replace(exact, shown=replace(exact.shown, x=uphill))]]
            return []
        ahead = [[self._next(place, row) for place in cloud] for cloud in pool]
        fitting = self._fitting(ahead, row)
        if not (fitting or is_exact) and row:
            others = ([self._next(p, row) for p in cloud] for cloud in self._rarer(row - 1, before, pool[0]))
            fitting = next(filter(None, (self._fitting([cloud], row) for cloud in others)), [])
        found = (fitting or [[exact]] * is_exact or ahead)[0]
        own = self._around(found, row)
        self.places.append(exact if is_exact else own[0])
        self._clouds[row] = [*[[exact]] * (is_exact or not fitting), found, own]
        if is_exact or fitting:
            if not is_exact and (self.misses or any(at < row for at in self.gradients)):
                self.following.add(row)
            return [own, *([self._around(found, row, self.gradients[row])] if row in self.gradients else [])]
        off = self._off(found, row) or self._off(found[:1], row)  # it may lie between two branches
        self.misses[row] = self.points.of(self.course, found[0]), off or list(range(len(x)))
        # The row may be a slip that is carried on, a typing error, a repeat, or come after a step left out.
        further = [self.course.after(place, self.alignment.view) for place in found]
        shifted = [cloud for cloud in (further, pool[0]) if not self._off(cloud, row)]
        self._clouds[row] += shifted
        return [*(self._around(cloud, row) for cloud in shifted), own, found]

    def _rarer(self, row: int, exact: Place, cloud: Cloud) -> Iterator[Cloud]:
        """Other ways in which the row may have been."""
        method = self.course.method
        if self.places[-1] is exact:  # a program remembers its earlier moves to more digits than it prints
            yield self._around([exact], row)
        if row and isinstance(method, Descent):  # the earlier roundings may have offset the latest one
            pairs = zip(cloud[1::2], cloud[2::2], strict=False)
            yield [cloud[0], *(self.course.moved(p, q.x) for a, b in pairs for p, q in ((a, b), (b, a)))]
        if isinstance(method, StepSplitting) and self.alignment.view == "trials" and not self.standard:
            yield [self.course.rejected(place, largest(self.points.rows[row][1])) for place in cloud]

    def _fitting(self, ahead: Sequence[Cloud], row: int) -> list[Cloud]:
        return [cloud for whole in ahead for cloud in self._branches(whole, row) if not self._off(cloud, row)]

    def _next(self, place: Place, row: int) -> Place:
        hops = self.alignment.hops[row]
        if self.standard and hops and not self.points.is_f and not np.isnan(self.points.rows[row][0]).any():
            try:
                state = self.standard.step(self.course, place.state, *self.points.rows[row])
            except FAILURES:
                state = None
            if state is not None:
                return Place(state, state, place.state, k=place.k + hops)
        return self.course.after(place, self.alignment.view, hops)

    def _around(self, cloud: Cloud, row: int, gradient: Vector | None = None) -> Cloud:
        """The cloud moved to the row's own point, a pair of places off by the rounding of each coordinate."""
        x, digits = self.points.rows[row]
        if row < 0 or self.points.is_f or np.isnan(x).any():
            return cloud
        if not self.standard and np.allclose(cloud[0].x, x, rtol=1e-12, atol=1e-14):
            digits = np.minimum(digits, BY_PROGRAM / 2)  # a short number, with nothing rounded off
        signs = [self._chance.choice((-1, 1)) for _ in x]
        offsets = [0 * x, *(side * axis for axis in np.diag(digits * signs) for side in (1, -1))]
        places = cloud if len(cloud) == len(offsets) else [cloud[0]] * len(offsets)
        return [self.course.moved(p, x + offset, gradient) for p, offset in zip(places, offsets, strict=True)]

    def _branches(self, cloud: Cloud, row: int) -> list[Cloud]:
        """Where rounding tips a decision, either outcome is right, but not what lies between them."""
        first = cloud[0]
        if self.standard or first.before is None:
            return [cloud]
        reach = max(largest(first.x - first.before.x) / 4, PLAIN * largest(self.points.rows[row][1]))
        branches: list[list[Place]] = []
        for place in cloud:
            near = next((branch for branch in branches if largest(branch[0].x - place.x) <= reach), None)
            if near is None:
                branches.append([place])
            else:
                near.append(place)
        return [*branches]

    def _off(self, cloud: Cloud, row: int) -> list[int]:
        x, digits = self.points.rows[row]
        if self.standard and self.points.is_f and row:
            return []
        centre, *others = (self.points.of(self.course, place) for place in cloud)
        slack = digits + sum(np.abs(other - centre) for other in others) / 2
        if cloud[0].before is not None and not self.points.is_f:
            # Work by hand also rounds on the way, which leaves a move good to two or three digits.
            drift = min(largest(cloud[0].x - cloud[0].before.x) / 50, PRECISION.absolute)
            if isinstance(self.course.method, Descent) and self.points.columns[0].cells[row].by_hand:
                # A rounded step or inverse Hessian is multiplied by the gradient.
                drift = max(drift, BY_HAND * float(np.abs(cloud[0].before.g).sum()))
            slack = slack + digits + drift * (digits > BY_PROGRAM)
            is_split = isinstance(self.course.method, StepSplitting) and self.course.method.normalise
            # The direction of a tiny gradient is no better than a search.
            if is_split or getattr(self.course.method, "line_search", "none") != "none":
                slack = slack + SEARCH_ERROR * largest(cloud[0].x - cloud[0].before.x)
        off: list[int] = np.flatnonzero(~(np.abs(centre - x) <= slack)).tolist()
        return [] if off and (self._is_as_low(cloud[0], x) or self._is_any_way(cloud[0], x, digits)) else off

    def _is_any_way(self, due: Place, x: Vector, digits: Vector) -> bool:
        """The unit vector of a gradient that is lost in the digits may point anywhere."""
        method, base = self.course.method, due.before
        if self.points.is_f or base is None or not (isinstance(method, StepSplitting) and method.normalise):
            return False
        if not norm(base.g) <= PLAIN * largest(self.course.f.hessian(base.x)) * largest(digits):
            return False
        lengths = method.step_size * method.shrink ** np.arange(MOST_SPLITS)
        return bool((np.abs(lengths - norm(x - base.x)) <= 4 * norm(digits)).any())

    def _is_as_low(self, due: Place, x: Vector) -> bool:
        """A minimum as flat as that of t⁴ leaves the end of an accurate line search open."""
        if self.points.is_f or due.before is None or not hasattr(self.course.method, "line_search"):
            return False
        f, start = self.course.f, due.before.x
        if np.ptp([f(start), f(x), f(due.x)]) <= LOST_FALL and largest(x - due.x) < largest(due.x - start):
            return True
        is_near = largest(x - due.x) <= FLAT_REACH * largest(due.x - start)
        return is_near and abs(f(x) - f(due.x)) <= FLAT_RISE * (f(start) - f(due.x))

    @cached_property
    def moves(self) -> list[float]:
        """How far each row is from the one before."""
        xs = [x for x, _ in self.points.rows[: len(self.places)]]
        return [0.0, *np.nan_to_num(np.abs(np.diff(xs, axis=0))).max(axis=1).tolist()]

    @property
    def steps(self) -> dict[int, list[Any]]:
        """For each step that ends in the table, every state that its row may stand for."""
        return {
            place.k: [p.state for cloud in self._clouds[row] for p in cloud if not p.pending] or [place.state]
            for row, place in enumerate(self.places)
            if not place.pending
        }

    def is_lone_miss(self, row: int) -> bool:
        """Whether the next row is the exact run's again."""
        return row + 1 < len(self.places) and row + 1 not in self.following | self.misses.keys()

    def is_plain_move(self, row: int) -> bool:
        return self.moves[row] > PLAIN * largest(self.points.rows[row][1])

    @cached_property
    def sights(self) -> dict[int, list[Sight]]:
        return {
            row: [*(self._sight(cloud, row) for cloud in clouds), *self._move_as_written(row)]
            for row, clouds in self._clouds.items()
        }

    def _move_as_written(self, row: int) -> list[Sight]:
        """The states are only near the table's points under a weaker standard or after a line search.

        Where rows are left out, the move may be that from the row above.
        """
        is_near = self.standard or hasattr(self.course.method, "line_search") or self.alignment.skips
        if not is_near or self.points.is_f or not 0 < row < len(self.places):
            return []
        (a, first), (b, second) = self.points.rows[row - 1 : row + 1]
        return [
            {
                name: (size(b - a), size(first + second))
                for name, size in (("‖Δx‖", norm), ("max|Δx|", largest))
            }
        ]

    def _sight(self, cloud: Cloud, row: int) -> Sight:
        centre, *others = map(self.course.quantities, cloud)
        sight: Sight = exactly(centre)
        if others:
            sight = {n: (v, sum(abs(other.get(n, v) - v) for other in others)) for n, v in centre.items()}
        if not 0 < row < len(self.places) or self.points.is_f:
            return sight
        return dict(sight) | {
            name: (sight[name][0], sight[name][1] + slack)
            for name, slack in self._blur(cloud, row, sight).items()
            if name in sight
        }

    def _blur(self, cloud: Cloud, row: int, sight: Sight) -> dict[str, float]:
        """What is inferred from a move is lost with it in the rounding."""
        method, digits = self.course.method, largest(self.points.rows[row][1])
        if (self.standard or isinstance(method, Descent)) and not self.is_plain_move(row):
            return dict.fromkeys(("step", "rho", "gamma"), np.inf)
        if isinstance(method, Descent) and "step" in sight:
            return {"step": 2 * abs(sight["step"][0]) * digits / self.moves[row]}
        if self.standard and isinstance(method, Penalties) and "P − f" in sight and cloud[0].before:
            rhos = [implied_rho(self.course, p.before, p.x) for p in cloud if p.before]
            share = 2 * float(np.ptp(rhos)) / min(rhos) if min(rhos) > 0 else np.inf
            penalty = abs(sight["P − f"][0]) * share if share < 1 else np.inf
            return {
                "rho": share * min(rhos) if min(rhos) > 0 else np.inf,
                "penalised": sight["f"][1] + penalty,
            }
        return {}
