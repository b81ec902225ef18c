"""Every swap that can occur in a method in several variables."""

from dataclasses import replace
from typing import Any

from grader.mistakes.catalogue import Mistake
from grader.mistakes.methods.descents import descent_swaps
from grader.mistakes.methods.direct import direct_swaps
from grader.mistakes.methods.formulas import in_degrees, misderived, undivided
from grader.mistakes.methods.parts import in_form
from grader.mistakes.methods.penalties import constrained_swaps
from grader.mistakes.swaps import Swap, Swaps
from reference.descent.base import GradientMethod
from reference.direct.powell import Conjugating
from reference.direct.sweeps import Leg, Sweep, Sweeping
from reference.methods import FAMILY_OF, kind_of
from reference.problem import Problem
from reference.vector import Vector, VectorObjective

_USE_HESSIAN = ("newton", "levenberg-marquardt", "trust-region", "conjugate-gradient")
_LINEARISE = ("approximating-programming", "feasible-directions", "sqp")


def swaps_for(method_id: str, problem: Problem) -> Swaps:
    """The method's own mistakes come first, then those of the formulas.

    A swap may leave a run as it is, as a scaled gradient does under an exact line search.
    """
    kind, family = kind_of(method_id), FAMILY_OF[method_id]
    if family in ("direct", "stochastic"):
        yield from direct_swaps(kind, problem)
    elif family == "descent":
        yield from descent_swaps(kind, problem)
    elif family == "constrained":
        yield from constrained_swaps(kind, problem)
    # An inner minimisation crawls unless the slopes are those of the values.
    yield from in_degrees(problem, 2 if family == "descent" else 0)
    if family == "descent" or method_id in _LINEARISE:
        yield from misderived(problem, 2 if method_id in _USE_HESSIAN else 1)
    if family == "descent":
        yield from undivided(problem)


class RoundsFirst:
    """Each step starts from the point rounded to `FORM` decimals."""

    FORM: int

    def carried(self, f: VectorObjective, at: Any) -> Any:
        x = at.x.round(self.FORM)
        return replace(at, x=x, g=f.gradient(x)) if isinstance(self, GradientMethod) else replace(at, x=x)

    def step(self, f: VectorObjective, at: Any) -> Any:
        return super().step(f, self.carried(f, at))  # type: ignore[misc]


class SweepsFromRounded(Sweeping):
    """Only the sweep starts from the rounded point. The displacement is measured from the exact one."""

    FORM: int

    def sweep(self, f: VectorObjective, x: Vector, at: Sweep) -> list[Leg]:
        return super().sweep(f, x.round(self.FORM), at)


def carried_roughly(method_id: str) -> Swaps:
    """For a table that shows more digits than it goes on from."""
    for kinds, part in ((GradientMethod | Sweeping, RoundsFirst), (Conjugating, SweepsFromRounded)):
        if issubclass(kind_of(method_id), kinds):
            yield from (Swap(Mistake.ROUNDED_TOO_EARLY, in_form(part, decimals)) for decimals in (1, 2, 3))
