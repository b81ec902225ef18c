"""Hooke and Jeeves's pattern search."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.settings import require
from reference.trace import Limits
from reference.vector import Iterate, Vector, VectorMethod, VectorObjective, largest, start_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Base(Iterate):
    """`x` is the base point, `error` the step, and `jump` where the next exploration starts, if not at x."""

    size: float
    jump: Vector | None = None
    procedure: Phrase | None = None

    COLUMNS = ("procedure", "x", "f:x", "error")
    EXTRAS = ("jump",)

    @property
    def fingerprint(self) -> None:
        return None  # f falls or the step does


@dataclass(frozen=True)
class HookeJeeves(VectorMethod[Base]):
    """Explore along the axes; after a success, jump as far again and explore there (Gawrylczyk).

    One iteration is one exploration, judged against the base. After a failed jump the usual method explores
    around the base before it shrinks the step; Gawrylczyk shrinks at once, which can stop it early.
    """

    step_size: float = 0.5
    shrink: float = 0.5
    after_failed_jump: Literal["explore", "shrink"] = "explore"

    def __post_init__(self) -> None:
        require(self.step_size > 0, "step-size", "step-size > 0")
        require(0 < self.shrink < 1, "shrink", "0 < shrink < 1")

    def start(self, f: VectorObjective, problem: Problem, limits: Limits) -> Base:
        return Base(x=start_of(f, problem), size=self.step_size, error=self.step_size)

    def step(self, f: VectorObjective, at: Base) -> Base:
        x = self.reached(f, at)
        # A jump that is explored back to the base differs from it by rounding alone.
        if self.improves(f, x, at.x) and largest(x - at.x) > at.size / 2:
            procedure = phrase("explore") if at.jump is None else phrase("jump and explore")
            return Base(x=x, jump=2 * x - at.x, size=at.size, error=at.size, procedure=procedure)
        if at.jump is not None and self.after_failed_jump == "explore":
            return Base(x=at.x, size=at.size, error=at.size, procedure=phrase("back to the base"))
        size = at.size * self.shrink
        return Base(x=at.x, size=size, error=size, procedure=phrase("shrink"))

    def reached(self, f: VectorObjective, at: Base) -> Vector:
        """Where the exploration ends."""
        return self.explored(f, at.x if at.jump is None else at.jump, at.size)

    def explored(self, f: VectorObjective, x: Vector, size: float) -> Vector:
        for offset in size * np.eye(len(x)):
            x = self.probed(f, x, offset)
        return x

    def probed(self, f: VectorObjective, x: Vector, offset: Vector) -> Vector:
        return first_lower(f, x, x + offset, x - offset)

    def improves(self, f: VectorObjective, x: Vector, base: Vector) -> bool:
        return f(x) < f(base)


def first_lower(f: VectorObjective, x: Vector, *trials: Vector) -> Vector:
    return next((trial for trial in trials if f(trial) < f(x)), x)
