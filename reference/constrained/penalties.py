"""Penalty and barrier methods: one iteration is one whole minimisation of the penalised function."""

from abc import abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal

import numpy as np

from reference.constrained.base import (
    RESTORED,
    Constrained,
    ConstrainedMethod,
    any_start,
    feasible_start,
    relative,
)
from reference.constrained.feasibility import feasible_point
from reference.constrained.inner import InnerSettings
from reference.constrained.penalised import Penalised, Penalty, inverse, logarithmic, power
from reference.driver import drive
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.result import Run
from reference.settings import require
from reference.tables import step_table
from reference.trace import Halt, Limits, State, Stop
from reference.vector import Iterate, Vector, largest, norm
from reference.working import Block

STAGES = 200
NEWTON_STEPS, OTHER_STEPS = 300, 3_000
LARGEST_WEIGHT = 1e16
STUCK = 1e-4  # a move, as a share of the distance to the region
ENOUGH_PROGRESS = 0.25  # Powell's share of the last violation


@dataclass(frozen=True, kw_only=True, eq=False)
class Stage(Constrained):
    """`x` minimises the function penalised with `rho`; the shifts are those of the next stage."""

    count: int = 0
    rho: float | None = None
    next_rho: float
    penalised: float | None = None
    distance: float = 0.0
    change: float | None = None
    shifts: Vector | None = None
    equality_shifts: Vector | None = None
    inner: tuple[State, ...] = field(default=(), repr=False)

    COLUMNS = ("rho", "x", "f:x", "penalised", "violation", "shifts", "error")
    EXTRAS = ("equality_shifts",)
    SIGNED = ("penalised",)

    @property
    def fingerprint(self) -> Hashable:
        return None

    def cells(self, problem: Problem, columns: Sequence[str]) -> dict[str, Any]:
        rows = [row.cells(problem, row.COLUMNS) for at in self.inner for row in (*at.leading_up(), at)]
        return super().cells(problem, columns) | (
            {"inner": rows} if rows and self.EXTRAS[0] in columns else {}
        )


@dataclass(frozen=True)
class Penalties(InnerSettings, ConstrainedMethod[Stage]):
    """The error is the move (Piekarski 3.2), or its largest share of a coordinate (Kharchistov 9).

    Kharchistov also bounds the relative change of the penalised function, by `f_tolerance`. No run stops at
    the first stage, which may happen not to move. With the safeguard, none stops far from the region, and a
    stage with no minimum is tried again with a stiffer penalty.
    """

    rho: float = 1.0
    factor: float = 10.0
    error: Literal["step", "relative"] = "step"
    f_tolerance: float | None = None
    inner_tolerance: float | None = None
    safeguard: bool = True

    INSIDE: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.rho > 0, "rho", "rho > 0")
        require(self.factor >= 1, "factor", "factor ≥ 1")
        require(self.f_tolerance is None or self.f_tolerance > 0, "f-tolerance", "f-tolerance > 0")
        require(
            self.inner_tolerance is None or self.inner_tolerance > 0, "inner-tolerance", "inner-tolerance > 0"
        )

    @abstractmethod
    def penalised(self, f: ConstrainedObjective, at: Stage) -> Penalised:
        """The function that the stage after `at` minimises."""

    def on_inequalities(self, weight: float, exponent: float, shift: Vector | float = 0.0) -> Penalty:
        """From outside the region, only a violation counts."""
        return power(weight, exponent, shift, one_sided=True)

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Stage:
        x, note = feasible_start(f, problem, strictly=True) if self.INSIDE else any_start(f, problem)
        return Stage(x=x, next_rho=self.rho, violation=f.violation(x), note=note)

    def step(self, f: ConstrainedObjective, at: Stage) -> Stage:
        if self.safeguard and self._is_stuck(at):
            x = feasible_point(f, at.x, strictly=self.INSIDE)
            if x is None:
                raise Halt(Stop.SINGULAR)
            return replace(self.step(f, replace(at, x=x, distance=0.0)), note=RESTORED)
        function = self.penalised(f, at)
        inner = self._minimised(function, at.x)
        if inner.stop in (Stop.UNBOUNDED, Stop.DIVERGED):
            if self.safeguard and 1 / LARGEST_WEIGHT < at.next_rho < LARGEST_WEIGHT:
                note = phrase(
                    "At stage {k} the penalised function had no minimum, so ρ was changed until it had."
                )
                return replace(self.step(f, self.stiffened(at, 10.0)), note=note)
            raise Halt(inner.stop)
        x = inner.states[-1].answer
        after = replace(
            at,
            x=x,
            count=at.count + 1,
            rho=at.next_rho,
            penalised=function(x),
            violation=f.violation(x),
            distance=f.distance(x),
            error=norm(x - at.x) if self.error == "step" else relative(x, at.x),
            change=None if at.penalised is None else relative(function(x), at.penalised),
            inner=tuple(_valued(function, state) for state in inner.states)
            if self.inner == "step-splitting"
            else (),
            note=None,
        )
        return self.prepared(f, at, after)

    def _is_stuck(self, at: Stage) -> bool:
        """At a local minimum of the violation, which no stiffer penalty will leave."""
        is_stiff = not STUCK < at.next_rho < 1 / STUCK
        return is_stiff and at.distance > STUCK and at.error is not None and at.error < STUCK * at.distance

    def prepared(self, f: ConstrainedObjective, before: Stage, after: Stage) -> Stage:
        """`after`, with the next stage's penalty set."""
        return self.stiffened(after, self.factor)

    def stiffened(self, at: Stage, factor: float) -> Stage:
        return replace(at, next_rho=at.next_rho / factor if self.INSIDE else at.next_rho * factor)

    def stop(self, at: Stage, limits: Limits) -> Stop | None:
        if at.count < 2 or not limits.met_by(at.error):
            return None
        if self.error == "relative" and (at.change or 0.0) > (self.f_tolerance or limits.accuracy):
            return None
        if self.safeguard and at.distance > 10 * limits.accuracy:
            return None if 1 / LARGEST_WEIGHT < at.next_rho < LARGEST_WEIGHT else Stop.SINGULAR
        return Stop.CONVERGED

    def budget(self, at: Stage) -> int:
        return STAGES

    def working(self, problem: Problem, states: Sequence[Stage]) -> Iterator[Block]:
        for k, at in enumerate(states):
            if inner := getattr(at, "inner", ()):
                yield replace(
                    step_table(problem, inner), caption=phrase("Stage {k}, ρ = {rho}", k=k, rho=at.rho)
                )
        yield step_table(problem, states)

    def _minimised(self, function: Penalised, x: Vector) -> Run[Any]:
        """By default Newton runs until it stops moving, since the gradient of a stiff penalty is noisy."""
        to_rounding = self.inner == "newton" and self.inner_tolerance is None
        inner = self.inner_method("error=step") if to_rounding else self.inner_method()
        tolerance = 1e-13 * (1 + largest(x)) if to_rounding else self.inner_tolerance or 1e-8
        limits = Limits(NEWTON_STEPS if self.inner == "newton" else OTHER_STEPS, tolerance)
        return drive(inner, Problem(function.problem.f, start=x.tolist()), limits, function)


@dataclass(frozen=True, kw_only=True, eq=False)
class InnerRow(Iterate):
    """A row of an inner run, with the penalised function in place of f."""

    step: float | None
    dx: Vector | None
    penalty: float
    penalised: float
    g: Vector | None
    outcome: Phrase | None

    COLUMNS = ("step", "dx", "x", "penalty", "penalised", "g", "error", "outcome")
    SIGNED = ("penalty", "penalised", "g")


def _valued(function: Penalised, at: Any) -> InnerRow:
    return InnerRow(
        **{name: getattr(at, name) for name in ("x", "step", "dx", "g", "error", "outcome")},
        penalty=function.penalty(at.x),
        penalised=function(at.x),
        trials=tuple(_valued(function, trial) for trial in at.trials),
    )


@dataclass(frozen=True)
class ExteriorPenalty(Penalties):
    """f + ρ·Σ max(0, g)^power + ρ·Σ |h|^power, with ρ multiplied by `factor` at each stage."""

    power: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(2 <= self.power <= 10, "power", "2 ≤ power ≤ 10")

    def penalised(self, f: ConstrainedObjective, at: Stage) -> Penalised:
        rho = at.next_rho
        return Penalised(f, self.on_inequalities(rho, self.power), power(rho, self.power, one_sided=False))


@dataclass(frozen=True)
class LogBarrier(Penalties):
    """f − ρ·Σ ln(−g), with ρ divided by `factor` at each stage. Equations add Σ h²/ρ."""

    INSIDE = True

    def barrier(self, weight: float) -> Penalty:
        return logarithmic(weight)

    def penalised(self, f: ConstrainedObjective, at: Stage) -> Penalised:
        return Penalised(f, self.barrier(at.next_rho), power(1 / at.next_rho, 2, one_sided=False))


@dataclass(frozen=True)
class InverseBarrier(Penalties):
    """f − ρ·Σ 1/g, with ρ divided by `factor` at each stage. Equations add Σ h²/√ρ."""

    INSIDE = True

    def barrier(self, weight: float) -> Penalty:
        return inverse(weight)

    def penalised(self, f: ConstrainedObjective, at: Stage) -> Penalised:
        return Penalised(f, self.barrier(at.next_rho), power(at.next_rho**-0.5, 2, one_sided=False))


@dataclass(frozen=True)
class ShiftedPenalty(Penalties):
    """f + ρ/2·Σ max(0, g + η)² + ρ/2·Σ (h + θ)²; then η becomes max(0, η + g) and θ becomes θ + h.

    The book leaves ρ open. Here it grows by `factor` when the violation has not fallen to a quarter, or
    always. The multipliers ρη, or else the shifts, are carried over. `shift` is the first η, one or one each.
    """

    rho: float = 10.0
    shift: tuple[float, ...] = (0.0,)
    carry: Literal["multipliers", "shifts"] = "multipliers"
    grow: Literal["when-slow", "always"] = "when-slow"

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Stage:
        holds = len(self.shift) in (1, len(f.g)) and min(self.shift, default=0) >= 0
        require(holds, "shift", f"η ≥ 0, count ∈ {{1, {len(f.g)}}}")
        shifts = np.zeros(len(f.g)) + self.shift
        return replace(super().start(f, problem, limits), shifts=shifts, equality_shifts=np.zeros(len(f.h)))

    def penalised(self, f: ConstrainedObjective, at: Stage) -> Penalised:
        (eta, theta), half = _shifts(at), at.next_rho / 2
        return Penalised(f, self.on_inequalities(half, 2, eta), power(half, 2, theta, one_sided=False))

    def prepared(self, f: ConstrainedObjective, before: Stage, after: Stage) -> Stage:
        eta, theta = _shifts(before)
        after = replace(after, shifts=np.maximum(eta + f.g(after.x), 0), equality_shifts=theta + f.h(after.x))
        is_slow = before.count > 0 and (after.violation or 0.0) > max(
            ENOUGH_PROGRESS * (before.violation or 0.0), 1e-12
        )
        return self.stiffened(after, self.factor) if is_slow or self.grow == "always" else after

    def stiffened(self, at: Stage, factor: float) -> Stage:
        (eta, theta), scale = _shifts(at), factor if self.carry == "multipliers" else 1.0
        return replace(at, next_rho=at.next_rho * factor, shifts=eta / scale, equality_shifts=theta / scale)


def _shifts(at: Stage) -> tuple[Vector, Vector]:
    assert at.shifts is not None and at.equality_shifts is not None
    return at.shifts, at.equality_shifts
