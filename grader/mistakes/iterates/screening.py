"""Cheap tests at a table's first points, which spare most faulty runs from being followed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grader.checks.iterates.course import Course, Place
from grader.checks.iterates.explanation import Explanation
from grader.checks.iterates.standards import is_first_stage, projected
from grader.checks.iterates.walk import PLAIN, Alignment
from grader.checks.tables.columns import Column
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.methods.multivariate import RoundsFirst
from grader.sheets.labels import plain
from reference.constrained.penalties import Penalties
from reference.descent.base import GradientMethod
from reference.descent.trust_region import TrustRegion
from reference.vector import Vector, largest, norm

SCREENED_MOVES = 3
ASKEW = 0.02  # of a move, by which it may miss a direction that is worth a closer look
AT_BOUNDARY = 2e-3
FELT_RHO = 0.2  # a barrier as strong as this keeps a point well inside
_RHO = tuple(map(plain, ("rho", "ro", "r", "ρ", "μ", "mu")))


@dataclass(frozen=True)
class Screen:
    base: Explanation

    @cached_property
    def alignment(self) -> Alignment:
        """A row for each step."""
        (x, digits), *later = self.base.search.points.rows
        is_start = bool((np.abs(self.base.walk.course.start.x - x) <= digits).all())
        return Alignment("steps", [int(not is_start), *[1] * len(later)])

    @cached_property
    def has_trials(self) -> bool:
        counts = [column.values[:6] for column in self.base.search.others[:1] if column.is_count]
        return self.base.walk.alignment.view == "trials" or any(len(set(ks)) < len(ks) for ks in counts)

    @cached_property
    def slopes(self) -> Sequence[Column]:
        return [column for column in self.base.search.others if column.is_slope]

    def _first(self, count: int) -> Sequence[tuple[Vector, Vector]]:
        return self.base.search.points.rows[1 - self.alignment.hops[0] :][:count]

    def has_heading(self, course: Course) -> bool:
        """Whether the method's direction can be held against the table, whatever its steps."""
        is_plain = not (isinstance(course.method, TrustRegion) or self.base.search.points.is_f)
        return is_plain and isinstance(course.method, GradientMethod)

    def is_headed(self, course: Course) -> bool:
        """Whether the first moves go roughly the method's way. After a row of trials there is no telling."""
        place, method = course.start, course.method
        # A method that restarts does so after its second move at the earliest.
        for x, digits in self._first(1 if self.has_trials else SCREENED_MOVES - hasattr(method, "restart")):
            at = method.carried(course.f, place.state) if isinstance(method, RoundsFirst) else place.state
            state = projected(course, at, x)
            if not largest(state.x - x) <= PLAIN * largest(digits) + ASKEW * norm(x - place.x):
                return False
            place = course.moved(Place(state, state, at), x)
        return True

    def shows_slopes(self, course: Course) -> bool:
        """Whether the columns headed as the gradient are roughly this run's, at the first points."""
        xs = [course.start.x, *(x for x, _ in self._first(2))] if self.slopes else []
        gradients = [course.f.gradient(x) for x in xs]
        sizes = np.array([size for g in gradients for size in (*np.abs(g), norm(g), g @ g)])
        return all(
            any(
                (np.abs(sizes - abs(n.value)) <= 2 * n.tolerance + ASKEW * sizes).any()
                for n in column.numbers[:2]
                if n
            )
            for column in self.slopes
        )

    def is_stationary(self, course: Course) -> bool:
        """Whether one of the first points roughly minimises the first penalised function, for some ρ."""
        if not isinstance(course.method, Penalties) or self.base.search.points.is_f:
            return True
        return any(
            is_first_stage(course, x, PLAIN * largest(digits) + ASKEW * norm(x - course.start.x))
            for x, digits in self._first(2)
        )

    def drawn_to_boundary(self) -> Diagnosis | None:
        """A barrier with the wrong sign has no minimum to reproduce, but ends each stage on the boundary."""
        search, course = self.base.search, self.base.walk.course
        if not getattr(course.method, "INSIDE", False) or search.points.is_f:
            return None
        shown = [column.values[0] for column in search.others if plain(column.header) in _RHO]
        gaps = [abs(course.f.g(x).max(initial=-np.inf)) for x, _ in self._first(3)]
        is_felt = search.pinned.get("rho", min(shown, default=0)) >= FELT_RHO
        return diagnosed(Mistake.BARRIER_SIGN) if gaps[1:] and max(gaps) <= AT_BOUNDARY and is_felt else None
