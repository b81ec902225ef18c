"""Find the settings, and the numbering of the rows, under which a method gives a table's points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from grader.checks.iterates.course import Course, View
from grader.checks.iterates.walk import Alignment, Points
from grader.checks.tables.columns import Column
from grader.checks.tables.variations import Settings, alternatives, choices, conventions
from reference.errors import ProblemError
from reference.methods import FAMILY_OF, kind_of
from reference.problem import Problem
from reference.solving import fitting
from reference.trace import MAX_ITERATIONS, Iterative, Limits
from reference.vector import largest, norm

SCORED_ROWS, SCORED_STEPS = 40, 300
MISSES_IN_A_ROW = 3
# These give the step or the edge another meaning, so they show only when that changes with them.
SHAPES = (("normalise", False), ("simplex", "axes"), ("simplex", "regular"))
DRIFT = 10  # tolerances, by which work by hand strays from the exact run


@dataclass(frozen=True)
class Candidate:
    settings: Settings
    course: Course
    alignment: Alignment
    fits: Sequence[float]

    @property
    def score(self) -> float:
        return sum(self.fits)


@dataclass(frozen=True)
class Search:
    name: str
    problem: Problem
    pinned: Settings
    limits: Limits
    points: Points
    others: Sequence[Column]

    def alignments(self) -> Iterator[Alignment]:
        """Rows count from the start or from the first step, and their numbers may leave steps out."""
        rows = len(self.points.rows)
        counts = [c.values for c in self.others[:1] if c.is_count and len(c.values) == rows]
        ks = [int(k) for k in counts[0]] if counts and max(counts[0]) < MAX_ITERATIONS else [0] * rows
        gaps = [later - earlier for earlier, later in pairwise(ks)]
        views: list[View] = ["trials", "steps"] if counts and 0 in gaps else ["steps", "trials"]
        if min(gaps, default=0) >= 0 and (ks[0] > 1 or max(gaps, default=0) > 1):
            for first in dict.fromkeys((ks[0], max(ks[0] - 1, 0))):
                yield Alignment(views[0], [first, *(gap or 1 for gap in gaps)])
        views += ["moves"] if FAMILY_OF[self.name] == "direct" else []
        # A descent always leaves its start, so a row that shows the start is row 0.
        is_start = FAMILY_OF[self.name] == "descent" and tuple(self.points.rows[0][0]) == self.problem.start
        firsts = (0,) if is_start else (0, 1)
        yield from (Alignment(view, [first, *[1] * (rows - 1)]) for view in views for first in firsts)

    def tried(self, settings: Settings) -> Candidate | None:
        try:
            method = kind_of(self.name)(**{**settings, **self.pinned})
            assert isinstance(method, Iterative)
            course = Course(method, self.problem, self.limits)
        except ProblemError:  # a guess out of range
            return None
        found = (Candidate(settings, course, a, list(self._fits(course, a))) for a in self.alignments())
        return max(found, key=lambda candidate: candidate.score)

    def _fits(self, course: Course, alignment: Alignment) -> Iterator[float]:
        """How well each row agrees with the exact run, or with a run from the row before."""
        places, missed = [course.start], 0
        rows = zip(self.points.rows[:SCORED_ROWS], alignment.hops, accumulate(alignment.hops), strict=False)
        for (x, digits), hops, steps in rows:
            if missed == MISSES_IN_A_ROW or steps > SCORED_STEPS:
                return
            places = [course.after(place, alignment.view, hops) for place in places]
            gaps = [
                largest(np.nan_to_num((self.points.of(course, p) - x) / digits, nan=np.inf)) for p in places
            ]
            yield 1.0 if gaps[0] <= 1 else 0.8 if min(gaps) <= DRIFT else 0.0
            missed = 0 if min(gaps) <= DRIFT else missed + 1
            can_move = gaps[0] > DRIFT and not (self.points.is_f or np.isnan(x).any())
            places = [places[0], *([course.moved(places[-1], x)] if can_move else [])]

    def is_settled(self, found: Candidate) -> bool:
        """One row off amid the exact run is a typing error, which no other settings would explain."""
        rows = min(len(self.points.rows), SCORED_ROWS)
        return found.score >= rows - (rows > 3 and found.fits[-1:] == [1.0])

    def best(self) -> Candidate:
        """From the defaults or a book's settings, change one setting at a time while that helps."""
        seeds: list[Candidate] = []
        shapes = [{key: value} for key, value in SHAPES if choices(self.name, key) and key not in self.pinned]
        for settings in (*conventions(self.name, self.pinned), *shapes):
            seeds += filter(None, [self.tried(settings)])
            if self.is_settled(seeds[-1]):
                return seeds[-1]
        first = max(seeds, key=lambda seed: seed.score)
        climbed = (self._climbed(seed) for seed in seeds if seed is first or seed.settings in shapes)
        return max(climbed, key=lambda candidate: candidate.score)

    def _climbed(self, best: Candidate) -> Candidate:
        changes = list(alternatives(self.name, self.pinned, self.guesses()))
        for _ in range(4):
            seed = best
            for key, value in changes:
                method = seed.course.method
                # The first stride of an accurate line search leaves no trace in the table.
                is_idle = key == "step_size" and getattr(method, "line_search", None) in ("brent", "exact")
                is_new = getattr(method, key) != value and not is_idle
                if (
                    is_new
                    and (found := self.tried({**seed.settings, key: value}))
                    and found.score > best.score
                ):
                    best = found
                    if self.is_settled(best):
                        return best
            if best is seed:
                break
        return best

    def guesses(self) -> dict[str, list[float]]:
        """Sizes from the first moves and the heads of the columns, and rates from their ratios."""
        n = len(self.problem.f.variables)
        xs = [np.array(self.problem.start)] if self.problem.start else []
        xs = [] if self.points.is_f else xs + [x for x, _ in self.points.rows[:6] if not np.isnan(x).any()]
        moves = [(a, b - a) for a, b in pairwise(xs) if (a != b).any()]
        scaled = [
            norm(move) / (norm(np.array(self.problem.f.gradient(*a.tolist()))) or 1) for a, move in moves
        ]
        series = [[largest(m) for _, m in moves], [norm(m) for _, m in moves], scaled]
        series += [list(dict.fromkeys(filter(None, c.values[:6]))) for c in self.others[:12] if not c.is_f]
        sizes = _rounded([*scaled[:2], *(values[0] for values in series if values)])
        rates = _rounded([b / a for values in series for a, b in pairwise(values[:2]) if a])
        return dict.fromkeys(("step_size", "rho", "damping", "radius", "edge"), sizes) | {
            "shrink": rates,
            "factor": _rounded([max(rate, 1 / rate) for rate in rates]),
            "restart": [0, n, n + 1] if n > 1 else [0],
        }

    def other_method(self) -> str | None:
        """The method whose own run the table is, if it is long enough to tell."""
        rows = min(len(self.points.rows), SCORED_ROWS)
        for name in fitting(self.problem) if rows > 2 else ():
            if name != self.name and FAMILY_OF[name] in ("direct", "descent", "constrained"):
                is_exact = name in ("wolfe-qp", "complex")
                found = None if is_exact else replace(self, name=name, pinned={}).tried({})
                if found and found.score == rows:
                    return name
        return None


def _rounded(values: Sequence[float]) -> list[float]:
    """A parameter is a short number, and the table's digits blur it."""
    return [float(f"{value:.{digits}g}") for digits in (2, 3) for value in values if 1e-12 < value < 1e12]
