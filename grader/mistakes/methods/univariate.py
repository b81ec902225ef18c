"""Mistakes in one-variable methods, each the right method with one part swapped."""

from collections.abc import Iterator
from itertools import product
from typing import ClassVar

from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.bracketing import of_grids, of_walks
from grader.mistakes.methods.cutting import of_cuts
from grader.mistakes.methods.formulas import in_degrees, misderived
from grader.mistakes.methods.interpolating import of_chords, of_cubics, of_parabolas, of_tangents
from grader.mistakes.swaps import Swap, Swaps, formed
from reference.problem import Problem
from reference.univariate.base import Objective

# The highest derivative that a method uses. One form of dichotomy halves by the sign of f′.
_ORDERS = {"newton-1d": 2, "secant": 1, "cubic-interpolation": 1, "dichotomy": 1}
_DIFFERENCE_STEPS = (1e-4, 1e-5, 1e-6, 1e-3, 1e-2, 1e-7, 1e-8)


class RootOfF(Objective):
    """Each derivative one order too low, so the method looks for a zero of f."""

    def slope(self, x: float) -> float:
        return self.value(x)

    def curvature(self, x: float) -> float:
        return super().slope(x)


class Reversed(Objective):
    def prefers(self, first: float, second: float, *, tie: bool = False) -> bool:
        return super().prefers(second, first, tie=tie)


class NegatedValue(Objective):
    def value(self, x: float) -> float:
        return -super().value(x)


class NegatedSlope(Objective):
    def slope(self, x: float) -> float:
        return -super().slope(x)


class Undivided(Objective):
    """The difference of the values at `H` ahead and `BEHIND` times that back, in place of f′."""

    H: ClassVar[float]
    BEHIND: ClassVar[int]

    def slope(self, x: float) -> float:
        return self.value(x + self.H) - self.value(x - self.BEHIND * self.H)


class UndividedCurvature(Objective):
    """The second difference, divided by its step only `POWER` times."""

    H: ClassVar[float]
    POWER: ClassVar[int]

    def curvature(self, x: float) -> float:
        return (self.value(x + self.H) - 2 * self.value(x) + self.value(x - self.H)) / self.H**self.POWER


def swaps_for(method_id: str, problem: Problem) -> Iterator[Swap]:
    """Every form of every mistake that the method allows on this problem, the cheap ones first.

    Each applies to any accepted variation of the method, and on some of them changes nothing.
    """
    yield from _of_objective(method_id, maximize=problem.maximize)
    yield from _of_method(method_id, maximize=problem.maximize)
    yield from in_degrees(problem)
    if order := _ORDERS.get(method_id):
        yield from _undivided(order) if method_id != "dichotomy" else ()
        yield from misderived(problem, order)


def _of_objective(method_id: str, *, maximize: bool) -> Swaps:
    if method_id == "newton-1d":
        yield Swap(Mistake.NEWTON_ON_F, objective=RootOfF)
    elif method_id in ("secant", "cubic-interpolation"):
        yield Swap(Mistake.WRONG_END_REPLACED, objective=Reversed)
    else:
        yield Swap(Mistake.COMPARISON_REVERSED, objective=Reversed)
        # The best point so far is then chosen the wrong way too.
        yield Swap(Mistake.COMPARISON_REVERSED, objective=NegatedValue)
    if method_id == "secant":
        # A test for a change of sign finds the zero of a falling f as well.
        yield from (Swap(Mistake.SECANT_ON_F, objective=f) for f in (RootOfF, formed(Reversed, RootOfF)))
    if maximize and method_id in ("newton-1d", "secant", "cubic-interpolation"):
        yield Swap(Mistake.PARTLY_FLIPPED, objective=NegatedSlope)
    if maximize and method_id == "cubic-interpolation":
        yield Swap(Mistake.PARTLY_FLIPPED, objective=NegatedValue)
        yield Swap(Mistake.PARTLY_FLIPPED, objective=formed(NegatedValue, NegatedSlope))


def _of_method(method_id: str, *, maximize: bool) -> Swaps:
    match method_id:
        case "expansion" | "box-davies-swann":
            yield from of_walks(maximize=maximize)
        case "golden-section" | "fibonacci" | "dichotomy":
            yield from of_cuts(method_id, maximize=maximize)
        case "passive-search" | "scan" | "scan-refine" | "scan-explore":
            yield from of_grids(method_id, maximize=maximize)
        case "quadratic-interpolation":
            yield from of_parabolas()
        case "cubic-interpolation":
            yield from of_cubics()
        case "secant":
            yield from of_chords()
        case "newton-1d":
            yield from of_tangents()


def _undivided(order: int) -> Swaps:
    objectives = [formed(Undivided, H=h, BEHIND=behind) for h, behind in product(_DIFFERENCE_STEPS, (0, 1))]
    for h in _DIFFERENCE_STEPS if order > 1 else ():
        objectives += [formed(UndividedCurvature, H=h, POWER=power) for power in (0, 1)]
        objectives += [formed(Undivided, UndividedCurvature, H=h, BEHIND=back, POWER=0) for back in (0, 1)]
    yield from (Swap(Mistake.DIFFERENCE_NOT_DIVIDED, objective=objective) for objective in objectives)
