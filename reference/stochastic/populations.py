"""Population methods. Kaszyński 6.21 only names them, so these are the textbook forms."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reference.errors import ProblemError
from reference.problem import Problem
from reference.region import ConstrainedObjective
from reference.settings import require
from reference.stochastic.base import Draws, RandomSearch, box_around, centre_of, inside
from reference.trace import Limits
from reference.vector import ROUNDING, Iterate, Matrix, Vector, largest

GENERATIONS = 2_000
MUTATION_SCALES = 24  # powers of two, below the width of the first box


@dataclass(frozen=True, kw_only=True, eq=False)
class Generation(Iterate):
    """`x` is the best point seen; `recent` holds it for the last generations. Members are rows."""

    members: Matrix
    values: Vector
    mean: float
    count: int = 0
    recent: tuple[Vector, ...]
    width: Vector
    sigmas: Vector | None = None
    velocities: Matrix | None = None
    memories: Matrix | None = None

    COLUMNS = ("x", "f:x", "mean", "error")
    SIGNED = ("mean",)

    @property
    def fingerprint(self) -> None:
        return None


@dataclass(frozen=True)
class Population(RandomSearch[Generation]):
    """The first members are the start and uniform draws from the bounds, or from within `spread` of the
    start.

    The error is how far the best point has moved over the last `patience` generations.
    """

    size: int = 40
    spread: float = 5.0
    patience: int = 100

    def __post_init__(self) -> None:
        require(4 <= self.size <= 10_000, "size", "4 ≤ size ≤ 10000")
        require(self.spread > 0, "spread", "spread > 0")
        require(self.patience >= 1, "patience", "patience ≥ 1")

    def start(self, f: ConstrainedObjective, problem: Problem, limits: Limits) -> Generation:
        x = centre_of(f, problem)
        low, high = box_around(f, x, self.spread)
        members = np.vstack([x, low + (high - low) * Draws(self.seed, 0).uniform(self.size - 1, len(x))])
        values = _values(f, members)
        if not np.isfinite(values).any():
            raise ProblemError(
                "f has no value at x = {x}; choose another interval or start", x=tuple(x.tolist())
            )
        x = x if problem.start else members[values.argmin()]
        return Generation(
            x=x, members=members, values=values, mean=_mean(values), recent=(x,), width=high - low
        )

    def budget(self, at: Generation) -> int:
        return GENERATIONS

    def following(
        self, f: ConstrainedObjective, at: Generation, members: Matrix, **more: Matrix
    ) -> Generation:
        values = _values(f, members)
        x = min(at.x, at.members[at.values.argmin()], members[values.argmin()], key=f).copy()
        recent = (*at.recent[-self.patience :], x)
        return Generation(
            x=x,
            members=members,
            values=values,
            mean=_mean(values),
            count=at.count + 1,
            recent=recent,
            width=at.width,
            error=largest(x - recent[0]) if len(recent) > self.patience else None,
            **more,  # type: ignore[arg-type]
        )


def _values(f: ConstrainedObjective, members: Matrix) -> Vector:
    return np.array([f(member) for member in members])


def _mean(values: Vector) -> float:
    return float(values[np.isfinite(values)].mean()) if np.isfinite(values).any() else math.nan


@dataclass(frozen=True)
class Genetic(Population):
    """Real-coded: tournaments of two, crossover on the line through the parents, mutation and one elite.

    A child lies anywhere from one parents' distance before the first to as far beyond the second. A gene
    mutates with chance `mutation`, 1/(2n) by default, by a normal step whose scale is itself drawn.
    """

    crossover: float = 0.9
    mutation: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 <= self.crossover <= 1, "crossover", "0 ≤ crossover ≤ 1")
        require(self.mutation is None or 0 <= self.mutation <= 1, "mutation", "0 ≤ mutation ≤ 1")

    def step(self, f: ConstrainedObjective, at: Generation) -> Generation:
        draws, (size, n) = Draws(self.seed, at.count + 1), at.members.shape
        first, second = draws.below(size, 2, 2, size - 1)
        mothers, fathers = at.members[np.where(at.values[first] <= at.values[second], first, second)]
        crossed = draws.uniform(size - 1, 1) < self.crossover
        children = mothers + crossed * (3 * draws.uniform(size - 1, 1) - 1) * (fathers - mothers)
        mutated = draws.uniform(size - 1, n) < (0.5 / n if self.mutation is None else self.mutation)
        scales = at.width * 2 ** (-MUTATION_SCALES * draws.uniform(size - 1, 1))
        children = inside(f, children + mutated * scales * draws.normal(size - 1, n))
        return self.following(f, at, np.vstack([at.members[at.values.argmin()], children]))


@dataclass(frozen=True)
class EvolutionStrategy(Population):
    """(μ, λ) with self-adaptation: each of λ = `size` children inherits a step size, and mutates it first.

    A child's centre and step size are the means of two of the μ = `parents` best, a quarter by default.
    With `selection="plus"` the parents compete with their children.
    """

    parents: int | None = None
    selection: Literal["comma", "plus"] = "comma"

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.parents is None or 1 <= self.parents < self.size, "parents", "1 ≤ parents < size")

    def step(self, f: ConstrainedObjective, at: Generation) -> Generation:
        draws, n = Draws(self.seed, at.count + 1), len(at.x)
        fittest = np.argsort(at.values, kind="stable")[: self.parents or self.size // 4]
        inherited = np.full(len(at.members), 0.1) if at.sigmas is None else at.sigmas
        couples = fittest[draws.below(len(fittest), 2, self.size)]
        sigmas = inherited[couples].mean(axis=0) * np.exp(draws.normal(self.size) / math.sqrt(2 * n))
        children = inside(
            f, at.members[couples].mean(axis=0) + sigmas[:, None] * at.width * draws.normal(self.size, n)
        )
        if self.selection == "plus":
            children, sigmas = (
                np.vstack([at.members[fittest], children]),
                np.append(inherited[fittest], sigmas),
            )
        # Between two bounds a longer step only lands on them, where selection cannot shorten it.
        sigmas = np.minimum(sigmas, 1.0) if np.isfinite(f.upper - f.lower).all() else sigmas
        after = self.following(f, at, children, sigmas=sigmas)
        # The children can roam above an old record for long, so the record alone says little.
        reach = float(sigmas[after.values.argmin()]) * largest(at.width)
        roaming = reach > 1e-12 and after.values.min() > f(after.x) + ROUNDING * max(1.0, abs(f(after.x)))
        return replace(after, error=max(after.error, reach)) if roaming and after.error is not None else after


@dataclass(frozen=True)
class ParticleSwarm(Population):
    """Each particle is drawn to its own best point and to the swarm's, with Clerc and Kennedy's constants."""

    inertia: float = 0.7298
    cognitive: float = 1.49618
    social: float = 1.49618

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("inertia", "cognitive", "social"):
            require(getattr(self, name) >= 0, name, f"{name} ≥ 0")

    def step(self, f: ConstrainedObjective, at: Generation) -> Generation:
        own, common = Draws(self.seed, at.count + 1).uniform(2, *at.members.shape)
        memories = at.members if at.memories is None else at.memories
        remembered = _values(f, memories)
        velocities = (
            (0.0 if at.velocities is None else self.inertia * at.velocities)
            + self.cognitive * own * (memories - at.members)
            + self.social * common * (memories[remembered.argmin()] - at.members)
        )
        members = inside(f, at.members + velocities)
        memories = np.where((_values(f, members) < remembered)[:, None], members, memories)
        return self.following(f, at, members, velocities=members - at.members, memories=memories)
