"""Three ways to move along the antigradient."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from reference.descent.base import Descent, GradientMethod, Slope
from reference.phrase import phrase
from reference.settings import require
from reference.trace import Halt, Stop
from reference.vector import ACCEPTED, REJECTED, Vector, VectorObjective, norm

USUAL_STEP = 0.1
LEAST_SHARE = 0.01  # of the fall that the gradient promises
# Zigzagging down a curved valley, such as Rosenbrock's, takes tens of thousands of steps.
SLOW_BUDGET = 50_000


@dataclass(frozen=True)
class GradientDescent(GradientMethod):
    """A fixed step times the gradient, taken whatever happens to f (Kaszyński 4.13).

    With no `step_size`, it starts from his 0.1 and is halved for good whenever it would not lower f.
    """

    step_size: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.step_size is None or self.step_size > 0, "step-size", "step-size > 0")

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        g, step, note = at.gradient, self.step_size or at.step or USUAL_STEP, None
        while not self.step_size and not f.change(at.x, at.x - step * g) <= -LEAST_SHARE * step * (g @ g):
            step, note = step / 2, phrase("From step {k} on, the step is below 0.1; step-size fixes it.")
            _require_move(at.x, at.x - step * g)
        return self.moved(f, at, at.x - step * g, step=step, note=note)

    def budget(self, at: Slope) -> int:
        return SLOW_BUDGET


@dataclass(frozen=True)
class StepSplitting(GradientMethod):
    """Move along the normalised antigradient, shrinking the step until f falls (Kharchistov 6).

    His tables carry the last step on; `rule="reset"` starts each iteration from `step_size`.
    """

    step_size: float = 1.0
    shrink: float = 0.5
    rule: Literal["carry", "reset"] = "carry"
    normalise: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.step_size > 0, "step-size", "step-size > 0")
        require(0 < self.shrink <= 0.99, "shrink", "0 < shrink ≤ 0.99")

    def move(self, f: VectorObjective, at: Slope) -> Slope:
        d = self.heading(at)
        step = at.step if at.step and self.rule == "carry" else self.step_size
        trials = []
        while not f.change(at.x, x := at.x + step * d) < 0:
            _require_move(at.x, x)
            trials.append(Trial(x=x, step=step, dx=step * d, outcome=REJECTED))
            step *= self.shrink
        return Trial(**vars(self.moved(f, at, x, step=step, trials=tuple(trials), outcome=ACCEPTED)))

    def heading(self, at: Slope) -> Vector:
        return -at.gradient / (norm(at.gradient) if self.normalise else 1.0)

    def start_at(self, f: VectorObjective, x: Vector) -> Slope:
        return Trial(**vars(super().start_at(f, x)))

    def budget(self, at: Slope) -> int:
        return SLOW_BUDGET


class Trial(Slope):
    COLUMNS = ("step", "dx", "x", "f:x", "g", "error", "outcome")


def _require_move(x: Vector, y: Vector) -> None:
    if np.array_equal(x, y) or norm(x - y) < 1e-300:
        raise Halt(Stop.SINGULAR)


@dataclass(frozen=True)
class SteepestDescent(Descent):
    """Along the antigradient, not normalised, by a line search (Piekarski 2.3, Kharchistov 6)."""

    def direction(self, f: VectorObjective, at: Slope) -> tuple[Vector, dict[str, Any]]:
        return -at.gradient, {}

    def budget(self, at: Slope) -> int:
        return SLOW_BUDGET
