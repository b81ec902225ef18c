"""Mistakes in the methods for constrained problems."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.parts import in_form
from grader.mistakes.swaps import Swap, Swaps
from reference.constrained.penalised import Penalty, power
from reference.constrained.penalties import Penalties, ShiftedPenalty, Stage
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.trace import Limits, Stop
from reference.vector import Vector

MOST_REVERSED = 6


class Attracting(Penalties):
    def barrier(self, weight: float) -> Penalty:
        penalty: Penalty = super().barrier(-weight)  # type: ignore[misc]
        return penalty


class Softening(Penalties):
    def stiffened(self, at: Stage, factor: float) -> Stage:
        return super().stiffened(at, 1 / factor)


class TwoSided(Penalties):
    def on_inequalities(self, weight: float, exponent: float, shift: Vector | float = 0.0) -> Penalty:
        return power(weight, exponent, shift, one_sided=False)


class WaitsForZero(Penalties):
    def stop(self, at: Stage, limits: Limits) -> Stop | None:
        return None if at.violation else super().stop(at, limits)


class ShiftsStay(ShiftedPenalty):
    def prepared(self, f: ConstrainedObjective, before: Stage, after: Stage) -> Stage:
        right = super().prepared(f, before, after)
        return replace(right, shifts=before.shifts, equality_shifts=before.equality_shifts)


def constrained_swaps(kind: type[Any], problem: Problem) -> Swaps:
    if issubclass(kind, Penalties):
        yield from _penalty_swaps(kind, problem)
    yield from reversed_inequalities(problem)


def reversed_inequalities(problem: Problem) -> Swaps:
    inequalities = [at for at, constraint in enumerate(problem.constraints) if not constraint.is_equality]
    groups = dict.fromkeys([*((at,) for at in inequalities[:MOST_REVERSED]), tuple(inequalities)])
    yield from (Swap(Mistake.INEQUALITY_REVERSED, problem=_reversed(group)) for group in groups if group)


def _penalty_swaps(kind: type[Penalties], problem: Problem) -> Swaps:
    yield Swap(Mistake.PENALTY_SOFTENS, in_form(Softening, safeguard=False))
    if kind.INSIDE:
        yield Swap(Mistake.BARRIER_SIGN, in_form(Attracting, safeguard=False))
    else:
        yield Swap(Mistake.INACTIVE_PENALISED, in_form(TwoSided, safeguard=False))
    if issubclass(kind, ShiftedPenalty):
        yield Swap(Mistake.SHIFT_NOT_UPDATED, in_form(ShiftsStay, safeguard=False))
    if not kind.INSIDE or any(constraint.is_equality for constraint in problem.constraints):
        yield Swap(Mistake.EXACT_ZERO_TEST, in_form(WaitsForZero))


def _reversed(positions: Collection[int]) -> Callable[[Problem], Problem]:
    def changed(problem: Problem) -> Problem:
        constraints = tuple(
            replace(c, left=c.right, right=c.left) if at in positions else c
            for at, c in enumerate(problem.constraints)
        )
        return replace(problem, constraints=constraints)

    return changed
