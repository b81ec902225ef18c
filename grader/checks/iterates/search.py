"""Find the settings, and the numbering of the rows, under which a method gives a table's points."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np

from grader.checks.digits import Written
from grader.checks.iterates.course import Course, View
from grader.checks.iterates.guesses import guesses, implied, is_plausible
from grader.checks.iterates.standards import Standard
from grader.checks.iterates.walk import Alignment, Points, Walk
from grader.checks.kinship import runs_alike
from grader.checks.tables.columns import Column
from grader.checks.tables.variations import USUAL, Settings, alternatives, choices, conventions
from reference.constrained.penalties import STAGES, Penalties
from reference.descent.base import Descent
from reference.descent.gradient import GradientDescent
from reference.direct.hooke_jeeves import HookeJeeves
from reference.direct.nelder_mead import NelderMead
from reference.direct.powell import Zangwill
from reference.direct.rosenbrock import Rosenbrock
from reference.direct.sweeps import Sweeping
from reference.errors import ProblemError
from reference.methods import FAMILY_OF, kind_of
from reference.problem import Problem
from reference.solving import fitting
from reference.trace import MAX_ITERATIONS, Iterative, Limits
from reference.vector import largest

SCORED_ROWS, SCORED_STEPS = 40, 300
FIRST_ROWS = 6
MISSES_IN_A_ROW = 3
SCHEDULE_ROWS = 3
# These give the step, the edge or the factor another meaning, so they show only when that changes with them.
SHAPES: dict[str, Sequence[Settings]] = {
    "step-splitting": [{"normalise": False}],
    "levenberg-marquardt": [{"safeguard": False}],
    "hooke-jeeves": [{"after_failed_jump": "shrink"}],
    "rosenbrock": [
        {"rotate": rotate, "after_rotation": "signed"} for rotate in choices("rosenbrock", "rotate")
    ],
    "nelder-mead": [{"simplex": shape} for shape in ("axes", "regular", "upright")],
    "shifted-penalty": [{"grow": "always"}, {"grow": "always", "carry": "shifts"}],
    # With accurate line searches there is no step to shrink, and every sweep rotates.
    "davies-swann-campey": [{"line_search": "brent", "step_size": 1e-7}, {"step_size": 1e-7}],
}
# Each of these shows only once the other is right.
PAIRS: dict[str, Sequence[Settings]] = {
    "rosenbrock": [
        {"rotate": rotate, "after_rotation": after}
        for rotate in choices("rosenbrock", "rotate")
        for after in choices("rosenbrock", "after_rotation")
    ],
    "step-splitting": [
        {"rule": "reset", "step_size": size, "shrink": shrink}
        for size in (1, 0.5, 2)
        for shrink in (0.5, 0.25)
    ],
    "levenberg-marquardt": [{"safeguard": False, "factor": factor} for factor in (10, 2)],
    "shifted-penalty": [{**shape, "factor": by} for shape in SHAPES["shifted-penalty"] for by in (2, 4, 5)],
    "hooke-jeeves": [{"after_failed_jump": "shrink", "shrink": shrink} for shrink in USUAL["shrink"]],
    "nelder-mead": [{**shape, "edge": edge} for shape in SHAPES["nelder-mead"] for edge in USUAL["edge"]],
}
BY_TRIAL = (HookeJeeves, NelderMead, Rosenbrock)
_WITHOUT_TRIALS = (Descent, GradientDescent, Penalties, *BY_TRIAL)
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
    # Turns the method into a faulty one. Many of those are tried, so none is followed past a slip.
    spoilt: Callable[[Any], Any] | None = None
    # Whether a move within the tolerance counts as none, which Zangwill's method leaves open.
    is_blunt: bool = False
    result: Sequence[Written] = ()  # the point that is stated under the table

    def alignments(self) -> Iterator[Alignment]:
        """Rows count from the start or from the first step, and their numbers may leave steps out."""
        rows, counts = len(self.points.rows), self._counts
        ks = counts or [0] * rows
        gaps = [later - earlier for earlier, later in pairwise(ks)]
        views: list[View] = ["trials", "steps"] if counts and 0 in gaps else ["steps", "trials"]
        views = ["steps"] if issubclass(kind_of(self.name), _WITHOUT_TRIALS) else views
        if min(gaps, default=0) >= 0 and (ks[0] > 1 or max(gaps, default=0) > 1):
            for first in dict.fromkeys((ks[0], max(ks[0] - 1, 0))):
                hops = [first, *(gap or 1 for gap in gaps)]
                yield Alignment(views[0], hops, skips=max(hops) > 1)
                if self.name == "nelder-mead" and rows > 1:  # the building of the simplex may not count
                    at = int(not first)
                    yield Alignment(views[0], [hop + (n == at) for n, hop in enumerate(hops)], skips=True)
        views += ["moves"] if FAMILY_OF[self.name] == "direct" and not self._shows_halts else []
        # Only a direct search may fail to leave its start, so elsewhere a row that shows the start is row 0.
        is_start = FAMILY_OF[self.name] != "direct" and tuple(self.points.rows[0][0]) == self.problem.start
        firsts = (0,) if is_start else (0, 1) if self.may_show_start else (1,)
        yield from (Alignment(view, [first, *[1] * (rows - 1)]) for view in views for first in firsts)
        if self.name == "nelder-mead" and rows > 1:  # the building of the simplex may have no row
            for view in views:
                yield from (Alignment(view, [*head, *[1] * rows][:rows]) for head in ((0, 2), (2,)))

    @cached_property
    def may_show_start(self) -> bool:
        """Another point is a miscopied start only in a row 0, or in one that has no step to show yet."""
        x, digits = self.points.rows[0]
        if self.points.is_f or not self.problem.start or self._counts[:1] == [0]:
            return True
        is_same = np.abs(x - self.problem.start) <= digits
        has_gaps = any(not column.numbers[0] for column in self.others)
        is_replaced = bool((course := self.course({})) and (np.abs(x - course.start.x) <= digits).all())
        return bool(is_same.any() or np.isnan(x).any()) or has_gaps or is_replaced

    @cached_property
    def _shows_halts(self) -> bool:
        """Whether several rows stand still before a later one moves, as none does in a table of moves."""
        moves = [bool((a != b).any()) for (a, _), (b, _) in pairwise(self.points.rows[:FIRST_ROWS])]
        return sum(not moved and any(moves[at:]) for at, moved in enumerate(moves)) > 1

    @cached_property
    def _counts(self) -> list[int]:
        """The rows' numbers. In a table of stages, whole numbers that grow by a factor are ρ."""
        ks = [int(k) for column in self.others[:1] if column.is_count for k in column.values]
        has_stages = issubclass(kind_of(self.name), Penalties)
        if len(ks) != len(self.points.rows) or max(ks) >= (STAGES if has_stages else MAX_ITERATIONS):
            return []
        return [] if has_stages and self.others[0].is_geometric else ks

    def course(self, settings: Settings) -> Course | None:
        try:
            method = kind_of(self.name)(**{**settings, **self.pinned})
            assert isinstance(method, Iterative)
            limits = Limits() if isinstance(method, Zangwill) and not self.is_blunt else self.limits
            return Course(self.spoilt(method) if self.spoilt else method, self.problem, limits)
        except ProblemError:  # a guess out of range
            return None

    def tried(self, settings: Settings) -> Candidate | None:
        if not (course := self.course(settings)):
            return None
        found = []
        for alignment in self.alignments():
            found.append(Candidate(settings, course, alignment, list(self._fits(course, alignment))))
            if found[-1].score == min(len(self.points.rows), SCORED_ROWS):
                break
        return max(found, key=lambda candidate: candidate.score)

    def _fits(self, course: Course, alignment: Alignment) -> Iterator[float]:
        """How well each row agrees with the exact run, or with a run from the row before."""
        places, missed = [course.start], 0
        rows = zip(self.points.rows[:SCORED_ROWS], alignment.hops, accumulate(alignment.hops), strict=False)
        for (x, digits), hops, steps in rows:
            if missed == MISSES_IN_A_ROW - bool(self.spoilt) or steps > SCORED_STEPS:
                return
            places = [course.after(place, alignment.view, hops) for place in places]
            gaps = [
                largest(np.nan_to_num((self.points.of(course, p) - x) / digits, nan=np.inf)) for p in places
            ]
            yield 1.0 if gaps[0] <= 1 else 0.8 if min(gaps) <= DRIFT else 0.0
            missed = 0 if min(gaps) <= DRIFT else missed + 1
            can_move = gaps[0] > DRIFT and not (self.points.is_f or np.isnan(x).any())
            can_move &= not ((self.spoilt and missed) or isinstance(course.method, Penalties))
            places = [places[0], *([course.moved(places[-1], x)] if can_move else [])]

    def misses_at_head(self, found: Candidate, standard: Standard | None = None, rows: int = 0) -> int:
        hops = found.alignment.hops[: rows or (FIRST_ROWS if self.is_dear else SCORED_ROWS)]
        return len(Walk(found.course, self.points, replace(found.alignment, hops=hops), standard).misses)

    def is_settled(self, found: Candidate) -> bool:
        """One row off amid the exact run is most likely a typing error.

        But two runs may part for a row and meet again, as sweeps do at the minimum, so the search goes on
        unless it solves whole stages, and the first ones have shown ρ and its factor.
        """
        rows = min(len(self.points.rows), SCORED_ROWS)
        has_schedule = (
            issubclass(kind_of(self.name), Penalties)
            and found.fits[:SCHEDULE_ROWS].count(1.0) == SCHEDULE_ROWS
        )
        is_hasty = bool(self.spoilt) or has_schedule
        return found.score >= rows - (is_hasty and rows > 3 and found.fits[-1:] == [1.0])

    @property
    def is_dear(self) -> bool:
        """Whether a step holds whole minimisations, so that few settings can be tried."""
        return issubclass(kind_of(self.name), Sweeping | Penalties)

    @property
    def _shapes(self) -> list[Settings]:
        return [shape for shape in SHAPES.get(self.name, ()) if not shape.keys() & self.pinned.keys()]

    def seeds(self, *hunches: Settings) -> list[Candidate]:
        """The likeliest settings, as far as the first that gives the table."""
        seeds: list[Candidate] = []
        for settings in chain(hunches, conventions(self.name, self.pinned), self._implied(), self._shapes):
            if all(settings != seed.settings for seed in seeds) and (found := self.tried(settings)):
                seeds.append(found)
                if self.is_settled(found):
                    break
        return seeds

    def best(self) -> Candidate:
        """From the defaults or a book's settings, change one setting at a time while that helps."""
        seeds, shapes = self.seeds(), self._shapes
        if self.is_settled(seeds[-1]):
            return seeds[-1]
        best = first = max(seeds, key=lambda seed: seed.score)
        shaped = [seed for seed in seeds if seed is not first and seed.settings in shapes]
        for seed in (first, *shaped * (not self.is_dear and self.name != "nelder-mead")):
            if not self.is_settled(best):
                best = max(best, self.climbed(seed), key=lambda candidate: candidate.score)
        return best

    def _implied(self) -> Iterator[Settings]:
        for shape in (*self._shapes, {}):
            course = self.course(shape)
            for settings in implied(course, self.points) if course else ():
                if free := {key: value for key, value in settings.items() if key not in self.pinned}:
                    yield {**shape, **free}

    def changes(self) -> list[Settings]:
        """Of one setting that is left open, or of a few that go together."""
        changes: list[Settings] = [
            {key: value} for key, value in alternatives(self.name, self.pinned, self.guesses())
        ]
        pairs = ({k: v for k, v in pair.items() if k not in self.pinned} for pair in PAIRS.get(self.name, ()))
        return changes + [pair for pair in pairs if len(pair) > 1]

    def climbed(self, best: Candidate) -> Candidate:
        changes = [change for change in self.changes() if is_plausible(best.course, self.points, change)]
        for _ in range(4):
            seed = best
            for change in changes:
                is_tried = _matters(seed.course.method, change) and not self.is_settled(best)
                if is_tried and (found := self.tried({**seed.settings, **change})):
                    best = max(best, found, key=lambda candidate: candidate.score)
            if best is seed:
                break
        return best

    def guesses(self) -> dict[str, list[float]]:
        return guesses(self.problem, self.points, self.others)

    def rival(self, name: str) -> "Search":
        """For another method, which like a faulty one is not followed past a slip."""
        return replace(self, name=name, pinned={}, spoilt=lambda method: method)

    def other_method(self) -> str | None:
        """The method whose own run the table is, if it is long enough to tell."""
        rows = min(len(self.points.rows), SCORED_ROWS)
        moves = len({x.tobytes() for x, _ in self.points.rows}) > 1
        for name in fitting(self.problem) if rows > 2 and moves else ():
            if name != self.name and FAMILY_OF[name] in ("direct", "descent", "constrained"):
                is_exact = name in ("wolfe-qp", "complex")
                found = None if is_exact else self.rival(name).tried({})
                if found and found.score == rows and not self.runs_like(found.course):
                    return name
        return None

    def runs_like(self, rival: Course) -> bool:
        return runs_alike(kind_of(self.name), rival.method, len(self.problem.f.variables))


def _matters(method: object, change: Settings) -> bool:
    """The first stride of an accurate line search leaves no trace in the table."""
    is_idle = "step_size" in change and getattr(method, "line_search", None) in ("brent", "exact")
    return not is_idle and any(getattr(method, key) != value for key, value in change.items())
