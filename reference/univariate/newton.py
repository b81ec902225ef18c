"""Newton's method for one variable."""

from dataclasses import dataclass
from typing import Literal

from reference.copying import changed
from reference.errors import ProblemError
from reference.problem import Problem
from reference.trace import Limits, Stop
from reference.univariate.base import Objective, ScalarMethod, ScalarState

RUNAWAY = 3


@dataclass(frozen=True, kw_only=True)
class Tangent(ScalarState):
    origin: float
    step: float | None = None
    lengthening: int = 0  # how many steps in a row were longer than the one before

    COLUMNS = ("x", "f:x", "error", "step")


@dataclass(frozen=True)
class Newton(ScalarMethod[Tangent]):
    """Full steps x − f′/f″ with no safeguard (Piekarski 1.4.3); the error is |f′|.

    Given only an interval, it starts at the midpoint. `curvature="frozen"` keeps f″ of the start.
    """

    curvature: Literal["current", "frozen"] = "current"

    NEEDS = "start"

    def start(self, f: Objective, problem: Problem, limits: Limits) -> Tangent:
        if not problem.start and not problem.interval:
            raise ProblemError("this method needs a start, or an interval whose midpoint to start from")
        x = problem.start[0] if problem.start else sum(problem.interval or ()) / 2
        return Tangent(x=x, origin=x, error=abs(f.slope(x)))

    def step(self, f: Objective, at: Tangent) -> Tangent:
        move = self._move(f.slope(at.x), f.curvature(at.origin if self.curvature == "frozen" else at.x))
        x = at.x - move
        lengthening = at.lengthening + 1 if at.step and abs(move) >= 0.999 * at.step else 0
        return changed(at, x=x, error=abs(f.slope(x)), step=abs(move), lengthening=min(lengthening, RUNAWAY))

    def _move(self, slope: float, curvature: float) -> float:
        return slope / curvature

    def stop(self, at: Tangent, limits: Limits) -> Stop | None:
        if not limits.met_by(at.error):
            return None
        # On a flat tail |f′| falls to zero while x runs away.
        return Stop.DIVERGED if at.lengthening >= RUNAWAY else Stop.CONVERGED
