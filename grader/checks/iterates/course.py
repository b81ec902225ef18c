"""A method's run as the rows of a table, which can be taken up again from a student's own point."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from grader.checks.tables.columns import flat
from reference.constrained.base import relative
from reference.constrained.penalties import Penalties, Stage
from reference.descent.base import Descent, GradientMethod
from reference.descent.gradient import StepSplitting
from reference.direct.nelder_mead import NelderMead
from reference.direct.sweeps import Sweeping
from reference.driver import advance
from reference.problem import Problem
from reference.trace import FAR_AWAY, Halt, Iterative, Limits
from reference.vector import Vector, largest, norm

# A row for each step, also for each trial before it, or only for the steps that move the point.
View = Literal["steps", "trials", "moves"]
LONGEST_STANDSTILL = 200
STIFF, STIFFEST = 1e4, 1e11
FAR, AT_REST = 0.01, 1e-13
FAILURES = (Halt, ArithmeticError, ValueError)


@dataclass(frozen=True, eq=False)
class Place:
    """The row `shown` of step `k`, which led from `before` to `state`. `pending` are its further rows."""

    state: Any
    shown: Any
    before: Any = None
    pending: tuple[Any, ...] = ()
    k: int = 0
    is_over: bool = False  # the method had no step left, so the point stays

    @property
    def x(self) -> Vector:
        x: Vector = self.shown.x
        return x


@dataclass(eq=False)
class Course:
    method: Iterative[Any, Any]
    problem: Problem
    limits: Limits
    _steps: dict[Any, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.f = self.method.objective(self.problem)
        try:
            first, has_failed = self.method.start(self.f, self.problem, self.limits), False
        except Halt as halt:
            first, has_failed = halt.state, True
        self.start = Place(first, first, is_over=has_failed)

    def step(self, state: Any) -> Any:
        if state not in self._steps:
            try:
                has_ended = self.method.stop(state, Limits(iterations=1))
                self._steps[state] = None if has_ended else advance(self._method_at(state), self.f, state)
            except FAILURES:
                self._steps[state] = None
        return self._steps[state]

    def _method_at(self, state: Any) -> Iterative[Any, Any]:
        """A stage that moves the point by less than any table shows is slow to solve in full."""
        if not (isinstance(self.method, Penalties) and isinstance(state, Stage)):
            return self.method
        is_at_rest = state.count > 2 and max(state.error or 0.0, state.distance) < AT_REST
        is_idle = state.next_rho > STIFFEST or (is_at_rest and not self.method.INSIDE)
        return replace(self.method, inner_tolerance=FAR_AWAY) if is_idle else self.method

    def after(self, place: Place, view: View, hops: int = 1) -> Place:
        """The row `hops` further on. A longer hop than one leaves whole steps out."""
        if place.pending and hops == 1:
            return replace(place, shown=place.pending[0], pending=place.pending[1:])
        origin = place.state
        for hop in range(hops + LONGEST_STANDSTILL * (view == "moves" and hops > 0)):
            state = None if place.is_over else self.step(place.state)
            if state is None:
                return replace(place, shown=place.state, pending=(), is_over=True)
            rows = (*state.leading_up(), state) if view == "trials" else (state,)
            place = Place(state, rows[0], place.state, rows[1:], place.k + 1)
            if hop + 1 >= hops and not np.array_equal(state.x, place.before.x):
                break
        # The building of a simplex is no move, where it has no row.
        is_first = isinstance(self.method, NelderMead) and origin is self.start.state and hops == 2
        return replace(place, before=origin) if is_first else place

    def moved(self, place: Place, x: Vector, gradient: Vector | None = None) -> Place:
        """The same row with the student's point, and perhaps gradient, in place of the method's."""
        shown = replace(place.shown, x=x)
        try:
            if place.pending:
                return self._with_legs(replace(place, shown=shown))
            state = self._state_at(place.state, place.before, x)
        except FAILURES:
            return replace(place, shown=shown)
        state = state if gradient is None else replace(state, g=gradient)
        return replace(place, state=state, shown=state if state.x is x else shown)

    def rejected(self, place: Place, band: float) -> Place:
        """A split step's row as a failed trial, if f has fallen by no more than `band`."""
        method, before = self.method, place.before
        if (
            not isinstance(method, StepSplitting)
            or before is None
            or self.f(before.x) - self.f(place.x) > band
        ):
            return place
        try:
            shorter = replace(method, step_size=place.shown.step * method.shrink, rule="reset")
            state = advance(shorter, self.f, before)
        except FAILURES:
            return place
        return replace(place, state=state, pending=(*state.leading_up(), state))

    def _with_legs(self, place: Place) -> Place:
        """A rejected trial leads nowhere, but the rest of a sweep starts where its last leg ended.

        A trial that a slip has made better is accepted, and those towards a miscopied target follow it.
        """
        before, x = place.before, place.x
        if isinstance(self.method, StepSplitting) and self.f(x) < self.f(before.x):
            state = replace(self._state_at(place.state, before, x), step=place.shown.step)
            return replace(place, state=state, shown=state, pending=())
        if getattr(place.state, "target", None) is not None and place.shown.step == 1:
            rows = tuple(replace(row, x=before.x + row.step * (x - before.x)) for row in place.pending)
            return replace(place, state=rows[-1], pending=rows)
        if not isinstance(self.method, Sweeping) or len(place.state.trials) != len(place.x):
            return place
        legs, x = [], place.x
        for leg in place.state.trials[-len(place.pending) :]:
            legs.append(self.method.along(self.f, x, leg.d, place.before.stride))
            x = legs[-1].x
        state = replace(place.state, x=x, trials=(*place.state.trials[: -len(legs)], *legs))
        return replace(place, state=state, pending=(*legs[:-1], state))

    def _state_at(self, state: Any, before: Any, x: Vector) -> Any:
        method, f = self.method, self.f
        if isinstance(method, GradientMethod) and before is None:
            return method.start_at(f, x)
        if isinstance(method, Descent):
            d, shown = method.direction(f, before)
            d = d if state.d is None else state.d
            step = float((x - before.x) @ d) / float(d @ d)
            return method.learnt(before, method.moved(f, before, x, d=d, step=step, **shown))
        if isinstance(method, GradientMethod):
            fresh = method.moved(f, before, x)
            return replace(state, x=x, g=fresh.g, dx=fresh.dx, error=fresh.error)
        if isinstance(method, Penalties) and getattr(state, "rho", None):
            # A stage's minimum does not depend on its start, and a barrier cannot start from a rounded one.
            # From far away, a stiff penalty's search would creep along the boundary.
            is_far = state.rho > STIFF and largest(x - state.x) > FAR * (1 + largest(x))
            if method.INSIDE or is_far:
                return state
            return method.prepared(f, before, replace(state, x=x, next_rho=state.rho))
        if getattr(state, "jump", None) is not None:
            return replace(state, x=x, jump=2 * x - before.x)
        if getattr(state, "vertices", None) is not None:
            return replace(state, x=x, vertices=np.vstack([x, state.vertices[1:]]))
        return replace(state, x=x)

    def quantities(self, place: Place) -> dict[str, float]:
        """What the method's own table shows, and what anyone may work out from the points."""
        f, shown, x = self.problem.f, place.shown, place.x
        value, g = f.at(x), np.array(f.gradient(*x.tolist()))
        cells = shown.cells(self.problem, (*shown.COLUMNS, *shown.EXTRAS))
        cells |= {
            "x": x,
            "f": value,
            "∇f": g,
            "−∇f": -g,
            "‖∇f‖": norm(g),
            "max|∇f|": largest(g),
            "‖∇f‖²": g @ g,
        }
        cells |= {
            "−f": -value if self.problem.maximize else None,
            "constraints": [
                c.g.at(x) for c in sorted(self.problem.restrictions, key=lambda c: c.is_equality)
            ],
        }
        if place.before is not None:
            move, old = x - place.before.x, f.at(place.before.x)
            cells |= {
                "Δx": move,
                "‖Δx‖": norm(move),
                "max|Δx|": largest(move),
                "|Δx/x|": relative(x, place.before.x),
            }
            cells |= {"Δf": value - old, "|Δf|": abs(value - old), "|Δf/f|": relative(value, old)}
        if cells.get("vertices") is not None:
            cells["f(vertices)"] = [f.at(vertex) for vertex in cells["vertices"]]
        if cells.get("penalised") is not None:
            cells["P − f"] = cells["penalised"] - value
        return flat(cells)
