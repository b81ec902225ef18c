"""The states that may rightly follow one: exactly, or from a row that is known only to its digits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from grader.checks.objectives import Differenced, Noisy, Rounded, Tipped, tie_band
from grader.checks.stepwise.conventions import Convention
from grader.checks.stepwise.quantities import POSITIONS, Quantity, quantities, true_derivatives
from reference.driver import advance
from reference.trace import Halt, Stop
from reference.univariate.base import Objective, ScalarMethod, ScalarState
from reference.univariate.cubic import CubicInterpolation
from reference.univariate.interval import Section
from reference.univariate.quadratic import Parabola, QuadraticInterpolation

NOISY_RUNS = 4
NOISE_MARGIN = 4
# How far a method may wander once its points are too close together to determine the next.
UNDETERMINED = 1e-6
ARRIVED, ANYWHERE = 1e-12, 1e3
_CARRIED = (*POSITIONS, "front", "second", "third")
_QUANTITIES: dict[tuple[type, bool, bool], list[Quantity]] = {}


@dataclass(frozen=True)
class Guess:
    """A state that the student may have had. Each position is known to within its `radius`."""

    state: ScalarState
    before: ScalarState | None = None
    radius: Mapping[str, float] = field(default_factory=dict)
    after_slip: bool = False

    @cached_property
    def nudged(self) -> list[list[ScalarState]]:
        """For each uncertain position, the states at both ends of its range."""
        return list(_nudges(self))


def moved(state: ScalarState, values: Mapping[str, float]) -> ScalarState:
    """The state with other positions. Fields that hold the same point move together."""
    renamed = {
        getattr(state, name): value for name, value in values.items() if getattr(state, name) is not None
    }
    carried = [name for name in _CARRIED if getattr(state, name, None) in renamed]
    changes: dict[str, Any] = {name: renamed[getattr(state, name)] for name in carried}
    changes |= {name: value for name, value in values.items() if getattr(state, name) is not None}
    return replace(state, **changes)


def _nudges(guess: Guess) -> Iterator[list[ScalarState]]:
    seen = set()
    for name, radius in guess.radius.items():
        value = getattr(guess.state, name)
        if radius and value is not None:
            if value not in seen:
                yield [moved(guess.state, {name: value + side * radius}) for side in (-1, 1)]
            else:  # two points that print alike need not be one point
                yield [replace(guess.state, **{name: value + side * radius}) for side in (-1, 1)]
            seen.add(value)


class Stepper:
    def __init__(self, convention: Convention, decimals: int | None = None) -> None:
        self.method, self.problem = convention.method, convention.problem
        self._convention, self._decimals = convention, decimals
        self.f = self._differenced(convention.objective(self.problem))

    def quantities(self, at: ScalarState) -> list[Quantity]:
        """The same for all states of a kind, and so listed once."""
        key = type(at), self.problem.maximize, self._convention.objective is not Objective
        if key not in _QUANTITIES:
            _QUANTITIES[key] = [*quantities(at, key[1]), *(true_derivatives(at) if key[2] else ())]
        return _QUANTITIES[key]

    def _perturbed(self, kind: Any, by: int) -> Objective:
        swapped: Any = self._convention.objective
        f: Objective = _over(kind, swapped)(self.problem, by)
        return f

    def _differenced(self, f: Objective) -> Objective:
        differences = self._convention.differences
        return Differenced(self.problem, f, differences) if differences else f

    def _step(
        self,
        at: ScalarState,
        band: float,
        answer: bool | None,
        method: ScalarMethod[Any] | None = None,
        f: Objective | None = None,
    ) -> tuple[ScalarState | Stop, Tipped]:
        tipped = Tipped(self.problem, f or self.f, band + tie_band(self.problem, at.x), answer)
        try:
            state = advance(method or self.method, tipped, at)
        except Halt as halt:
            return halt.stop, tipped
        if isinstance(at, Parabola) and isinstance(state, Parabola) and self._is_on_the_middle(at, state.x):
            tipped.met_tie = True
            state = state if answer is None else _to_one_side(at, state, left=answer)
        elif isinstance(state, Section) and tipped.met_tie and answer is not None:
            state = _survivor_as_best(state)
        return state, tipped

    def _is_on_the_middle(self, at: Parabola, vertex: float) -> bool:
        """The rule that drops a side by the vertex's position then has a tie of its own."""
        reach = ARRIVED if self._decimals is None else 10.0**-self._decimals / 2
        return getattr(self.method, "points", None) == "recentre" and abs(vertex - at.c) <= reach

    def onward(self, at: ScalarState) -> tuple[ScalarState | Stop, bool]:
        """The next state of the exact run, and whether the step compared equal values."""
        state, tipped = self._step(at, 0.0, self._convention.tie)
        return state, tipped.met_tie

    def exact(self, guess: Guess, band: float) -> Iterator[Guess]:
        """The next state, and the other one where a near tie could go either way."""
        for answer in (None, True, False):
            state, tipped = self._step(guess.state, band, answer)
            if isinstance(state, ScalarState):
                yield Guess(state, guess.state, after_slip=guess.after_slip)
            if not tipped.met_tie:
                return

    def uncertain(self, guess: Guess, band: float) -> Iterator[Guess]:
        """The next states from a row whose digits, and the rounding of the step itself, leave some room."""
        if self._is_past_the_optimum(guess):
            yield Guess(guess.state, guess.state, dict.fromkeys(("a", "b", "x"), ANYWHERE), guess.after_slip)
        for answer in (None, True, False):
            centre, tipped = self._step(guess.state, band, answer)
            pairs = [[self._step(state, band, answer) for state in pair] for pair in guess.nudged]
            noisy = list(self._noisy(guess, band, answer))
            tried = [(centre, tipped), *(result for pair in pairs for result in pair), *noisy]
            branches = {tuple(t.decisions): s for s, t in reversed(tried) if isinstance(s, ScalarState)}
            for decisions, state in reversed(branches.items()):
                radius = {
                    name: sum(_reach(state, name, pair, decisions) for pair in pairs)
                    + NOISE_MARGIN * _reach(state, name, noisy, decisions)
                    for name in POSITIONS
                    if getattr(state, name, None) is not None
                }
                yield Guess(state, guess.state, radius, guess.after_slip)
            if any(state is Stop.SINGULAR for state, _ in tried) and (settled := self._settled(guess)):
                yield settled
            if not any(t.met_tie for _, t in tried):
                return

    def _is_past_the_optimum(self, guess: Guess) -> bool:
        """After two steps onto the optimum, a cubic may be fitted through one point taken twice."""
        error = guess.before.error if guess.before else None
        return isinstance(self.method, CubicInterpolation) and error is not None and error < ARRIVED

    def by_hand(self, guess: Guess) -> Iterator[Guess]:
        """The next state from values rounded as the table's are."""
        at = guess.state
        if self._decimals is None or getattr(at, "gap", 1.0) < 10.0**-self._decimals:
            return
        for answer in (True, False):
            state, _ = self._step(at, 0.0, answer, f=self._perturbed(Rounded, self._decimals))
            if isinstance(state, ScalarState):
                yield Guess(
                    state, at, dict.fromkeys(guess.radius, 10.0**-self._decimals / 2), guess.after_slip
                )

    def _noisy(
        self, guess: Guess, band: float, answer: bool | None
    ) -> Iterator[tuple[ScalarState | Stop, Tipped]]:
        methods = [self.method]
        if isinstance(self.method, CubicInterpolation):
            methods += [replace(self.method, algebra="elimination"), replace(self.method, algebra="inverse")]
        elif isinstance(self.method, QuadraticInterpolation):
            methods.append(replace(self.method, algebra="lagrange"))
        for seed in range(NOISY_RUNS):
            # Moving the points by a few ulps redraws the rounding of the algebra as well.
            points = {
                n: v * (1 + (seed + i) * 3e-16)
                for i, n in enumerate("abc")
                if (v := getattr(guess.state, n, None))
            }
            f = self._differenced(self._perturbed(Noisy, seed))
            yield from (self._step(moved(guess.state, points), band, answer, method, f) for method in methods)

    def _settled(self, guess: Guess) -> Guess | None:
        """A step that is singular at the optimum may land anywhere close by."""
        at = guess.state
        room = max(4 * max(guess.radius.values(), default=0.0), UNDETERMINED * max(1.0, abs(at.x)))
        if not self.f.slope(at.x - 100 * room) * self.f.slope(at.x + 100 * room) <= 0:
            return None
        ends = {n: abs(v - at.x) + room for n in POSITIONS if (v := getattr(at, n, None)) is not None}
        return Guess(at, at, ends, guess.after_slip)


def _to_one_side(at: Parabola, after: Parabola, *, left: bool) -> Parabola:
    a, b = (at.a, at.c) if left else (at.c, at.b)
    return replace(after, a=a, c=(a + b) / 2, b=b)


def _survivor_as_best(at: Section) -> Section:
    """Whoever takes a probe for the lower one in the cut also takes it for the best so far."""
    return replace(at, best=at.survivor) if at.survivor is not None and at.a < at.survivor < at.b else at


@cache
def _over(kind: type, objective: type) -> Any:
    return type(kind.__name__, (kind, objective), {})


def _reach(
    centre: ScalarState,
    name: str,
    results: list[tuple[ScalarState | Stop, Tipped]],
    decisions: tuple[bool, ...],
) -> float:
    """How far a position strays among the results that took the same branch."""
    values = [
        getattr(s, name) for s, t in results if isinstance(s, ScalarState) and tuple(t.decisions) == decisions
    ]
    return float(
        max((abs(value - getattr(centre, name)) for value in values if value is not None), default=0.0)
    )
