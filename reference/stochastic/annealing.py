"""Simulated annealing."""

import math
from dataclasses import dataclass

from reference.phrase import Phrase
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.settings import require
from reference.stochastic.base import Draws, RandomSearch, box_around, centre_of, inside
from reference.trace import Limits
from reference.vector import ACCEPTED, REJECTED, Iterate, Vector, defined, largest

WIDENING, NARROWING = 1.06, 0.985  # they balance when a fifth of the moves are accepted
BUDGET = 50_000
FIXED_BUDGET = 2_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Walker(Iterate):
    """`temperature` and `radius` are those of the next move; `chance` was that of accepting the last."""

    best: Vector
    count: int = 0
    temperature: float
    radius: float
    widest: float
    chance: float | None = None
    outcome: Phrase | None = None

    COLUMNS = ("chance", "outcome", "x", "f:x", "f_best:best", "temperature", "error")
    EXTRAS = ("best",)

    @property
    def answer(self) -> Vector:
        return self.best

    @property
    def fingerprint(self) -> None:
        return None


@dataclass(frozen=True)
class SimulatedAnnealing(RandomSearch[Walker]):
    """Draw a move within `radius` in each coordinate, and accept a rise with chance exp(−rise/t).

    The answer is the best point seen (Kaszyński 6). He keeps the radius fixed and has no stopping test. An
    `adaptive` radius follows the share of accepted moves, and serves as the error. By default the radius is
    half the width of the bounds, or 1, and the cooling factor is 1 − 0.004/n.
    """

    radius: float | None = None
    temperature: float = 100.0
    cooling: float | None = None
    adaptive: bool = True

    def __post_init__(self) -> None:
        require(self.radius is None or self.radius > 0, "radius", "radius > 0")
        require(self.temperature > 0, "temperature", "temperature > 0")
        require(self.cooling is None or 0 < self.cooling <= 1, "cooling", "0 < cooling ≤ 1")

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Walker:
        x = defined(f, centre_of(f, problem))
        low, high = box_around(f, x, 1.0)
        radius = self.radius or largest(high - low) / 2
        return Walker(x=x, best=x, temperature=self.temperature, radius=radius, widest=radius)

    def step(self, f: ConstrainedObjective, at: Walker) -> Walker:
        draws = Draws(self.seed, at.count + 1)
        trial = inside(f, at.x + at.radius * draws.signed(len(at.x)))
        rise = f(trial) - f(at.x)
        chance = self.chance(rise, at.temperature)
        is_taken = draws.uniform() < chance
        x = trial if is_taken else at.x
        # A move that rounding or a bound has undone says nothing for a wider radius.
        factor = WIDENING if is_taken and rise else NARROWING
        radius = min(at.radius * factor, at.widest) if self.adaptive else at.radius
        return Walker(
            x=x,
            best=x if f(x) < f(at.best) else at.best,
            count=at.count + 1,
            temperature=at.temperature * (self.cooling or 1 - 0.004 / len(x)),
            radius=radius,
            widest=at.widest,
            chance=chance,
            outcome=ACCEPTED if is_taken else REJECTED,
            error=radius if self.adaptive else None,
        )

    def chance(self, rise: float, temperature: float) -> float:
        return 1.0 if rise <= 0 else math.exp(-rise / max(temperature, 1e-300))

    def budget(self, at: Walker) -> int:
        return BUDGET if self.adaptive else FIXED_BUDGET
