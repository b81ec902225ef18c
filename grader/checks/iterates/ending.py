"""Whether a table of iterates stops in the right place."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from grader.checks.iterates.course import Course, Place
from grader.checks.iterates.search import BY_TRIAL, Search
from grader.checks.iterates.walk import Walk
from grader.checks.tables.columns import BY_PROGRAM
from grader.checks.tables.marks import stopping
from grader.checks.tables.variations import USUAL
from grader.findings import Finding
from grader.sheets.blocks import Block
from reference.constrained.penalties import Penalties
from reference.descent.base import Descent, GradientMethod
from reference.direct.hooke_jeeves import HookeJeeves
from reference.trace import Limits
from reference.vector import largest

# The stopping tests in use differ by up to this many rows on one run.
SPARE_ROWS = 4
# A test may have to hold twice running, and may be made before its step.
LATEST = 2
_OF_THE_MOVE = ("‖Δx‖", "max|Δx|", "|Δf|")
_RELATIVE = ("|Δx/x|", "|Δf/f|")


def ending(table: Block, walk: Walk, search: Search) -> Iterator[Finding]:
    """A table may stop by any of the usual tests, and must soon after all of them are met."""
    if search.limits != Limits():
        end, is_sure = _End(walk, search), not walk.standard or walk.standard.decides
        yield stopping(table, is_early=not end.is_done(), is_late=end.is_late(), is_sure=is_sure)


@dataclass(frozen=True)
class _End:
    walk: Walk
    search: Search

    @property
    def limits(self) -> Limits:
        return self.search.limits

    @property
    def _last(self) -> Place:
        return self.walk.places[-1]

    @property
    def _rows(self) -> range:
        return range(len(self.walk.places) if self.limits.tolerance else 0)

    def _tests(self, row: int, names: Sequence[str]) -> list[bool]:
        sight = self.walk.sights[row][0]
        return [abs(sight[n][0]) - sight[n][1] <= self.limits.accuracy for n in names if n in sight]

    @cached_property
    def _usual(self) -> list[list[bool]]:
        """For each row, whether each test is met."""
        names = [
            "error",
            *(["‖∇f‖", "max|∇f|"] if isinstance(self.walk.course.method, GradientMethod) else []),
        ]
        # Standing still is no sign of the end after a failed trial, but it is after a line search.
        is_searched = isinstance(self.walk.course.method, Descent)
        moved = [self.walk.sights[row][0].get("‖Δx‖", (0,))[0] or is_searched for row in self._rows]
        return [self._tests(row, [*names, *(_OF_THE_MOVE if moved[row] else ())]) for row in self._rows]

    @cached_property
    def _of_penalties(self) -> list[list[bool]]:
        """The penalty itself, the violation, and a barrier's ρ and its bound mρ on the error of f."""
        course = self.walk.course
        if not isinstance(course.method, Penalties):
            return []
        weights = (1, len(course.problem.restrictions)) if course.method.INSIDE else ()
        names = ("P − f",) if course.method.INSIDE else ("P − f", "violation")
        return [
            self._tests(row, names) + [m * rho <= self.limits.accuracy * (1 + 1e-9) for m in weights]
            if (rho := self.walk.places[row].state.rho)
            else []
            for row in self._rows
        ]

    def _ends_by_a_penalty_test(self) -> bool:
        tests = zip(*filter(None, self._of_penalties), strict=False)
        return any(met[-1] and not any(met[: -LATEST - 1]) for met in tests)

    def _ends_by_written_values(self) -> bool:
        """By hand, the change of f is the difference of two rounded cells."""
        columns = (column.numbers[-2:] for column in self.search.others if column.is_f and self._rows[1:])
        return any(
            a
            and b
            and b.tolerance > BY_PROGRAM
            and 0 < abs(b.value - a.value) <= self.limits.accuracy * (1 + 1e-9)
            for a, b in columns
        )

    def is_done(self) -> bool:
        """Some tables count the start as an iteration, and some test the next step before they write it."""
        onward = self.walk.course.after(self._last, "steps")
        if onward.is_over or self._last.k + 1 >= (self.limits.iterations or np.inf):
            return True
        if any(map(any, self._usual)) or self._ends_by_written_values() or self._ends_by_a_penalty_test():
            return True
        return bool(self.limits.tolerance) and (self._stops_at(onward) or self._has_no_move_left())

    def _stops_at(self, onward: Place) -> bool:
        """A result that is the last row's point shows that the next step was at most measured."""
        method, stated = self.walk.course.method, self.search.result

        def is_result(place: Place) -> bool:
            return all(own.fits(x, own.tolerance) for own, x in zip(stated, place.x, strict=True))

        if isinstance(method, GradientMethod) and stated and is_result(self._last) and not is_result(onward):
            return largest(onward.x - self._last.x) <= self.limits.accuracy
        return bool(method.stop(onward.state, self.limits))

    def _has_no_move_left(self) -> bool:
        """A table of the moves alone does not show the last steps, which only shrink, nor by what factor."""
        own = self.walk.course.method
        if not (isinstance(own, BY_TRIAL) and all(self.walk.moves[1:])):
            return False
        is_open = isinstance(own, HookeJeeves) and "shrink" not in self.search.pinned
        methods: list[Any] = [own, *(replace(own, shrink=shrink) for shrink in USUAL["shrink"] if is_open)]
        for method in methods:
            moved = Course(method, self.search.problem, self.limits).after(self._last, "moves")
            if np.array_equal(moved.x, self._last.x) or method.stop(moved.before, self.limits):
                return True
        return False

    def is_late(self) -> bool:
        places, method = self.walk.places, self.walk.course.method
        if self.limits.iterations is not None and self._last.k > self.limits.iterations:
            return True
        ends = [
            row for row in self._rows if all(self._usual[row]) and method.stop(places[row].state, self.limits)
        ]
        latest = [places[row].k + SPARE_ROWS for row in ends]
        if self._of_penalties:
            met = (row for row in ends if all([*self._of_penalties[row], *self._tests(row, _RELATIVE)]))
            latest += [places[row].k + LATEST for row in met]
        return self._last.k > min(latest, default=np.inf) and not self._ends_by_a_penalty_test()
