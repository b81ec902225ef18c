"""Why an extended function, or the path x(R) of its minimum, is wrong."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from grader.checks.closed_forms import number_at
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.symbolic.conditions import Place, gradient_at, place_of, turnings, wrong_slope
from grader.tasks.paper.formulas import is_alike
from reference.formula import Formula
from reference.parser import Expression, Modulus
from reference.problem import Problem
from reference.vector import Matrix, Vector

BARRIERS = ("log", "inverse")
FEWEST_POINTS = 2


def penalty_term(penalty: str, g: Expression, power: float = 2) -> Expression:
    if penalty in BARRIERS:
        return -sympy.log(-g) if penalty == "log" else -1 / g
    return ((g + Modulus(g)) / 2) ** power


def extended(f: Formula, rho: Expression, terms: Sequence[Expression]) -> Formula:
    return Formula.of(f.expression + sum(rho * term for term in terms), f.variables)


def function_mistake(
    own: Formula, problem: Problem, rho: Expression, points: Sequence[Sequence[float]]
) -> Diagnosis | None:
    def fits(terms: Sequence[Expression]) -> bool:
        faulty = extended(problem.f, rho, terms)
        return sum(math.isfinite(faulty(*x)) for x in points) >= FEWEST_POINTS and is_alike(
            own, faulty, points
        )

    return settled(diagnosed(mistake) for mistake, terms in _faulty_terms(problem) if fits(terms))


def _faulty_terms(problem: Problem) -> Iterator[tuple[Mistake, list[Expression]]]:
    walls = [c.g.expression for c in problem.restrictions]
    yield Mistake.INACTIVE_PENALISED, [g**2 for g in walls]
    for penalty in BARRIERS:
        yield Mistake.BARRIER_SIGN, [-penalty_term(penalty, g) for g in walls]
    for signs in turnings(problem.restrictions):
        for penalty in (*BARRIERS, "exterior"):
            turned = (sign * g for sign, g in zip(signs, walls, strict=True))
            yield Mistake.INEQUALITY_REVERSED, [penalty_term(penalty, g) for g in turned]


@dataclass(frozen=True)
class WrittenPath:
    """`points` are the student's x(R) by R, and `share` is what their coefficients' digits leave open."""

    problem: Problem
    points: Mapping[float, Sequence[float]]
    share: float
    power: int

    def mistake(self, penalty: str) -> Diagnosis | None:
        f = self.problem.f
        places = {r: place_of(f, x) for r, x in self.points.items() if np.isfinite(x).all()}
        if len(places) < FEWEST_POINTS:
            return None
        right = np.array([gradient_at(f, place) for place in places.values()])
        pulls = {
            own: np.array([r * self._pull(own, place) for r, place in places.items()])
            for own in (*BARRIERS, "exterior")
        }
        if self._balance(right, pulls[penalty]):
            return None
        if penalty in BARRIERS and self._balance(right, -pulls[penalty]):
            return diagnosed(Mistake.BARRIER_SIGN)
        if any(self._balance(right, pull) for pull in pulls.values()):
            return diagnosed(Mistake.ANOTHER_METHOD, tr("This x(R) comes from another kind of penalty."))
        return wrong_slope(f, list(places.values()), lambda own: self._balance(own, pulls[penalty]))

    def _pull(self, penalty: str, place: Place) -> Vector:
        """The gradient of the penalty."""
        pull = np.zeros(len(self.problem.f.variables))
        for c in self.problem.restrictions:
            g = np.float64(number_at(c.g.expression, place))
            exterior = 2 * g if c.is_equality else self.power * max(float(g), 0.0) ** (self.power - 1)
            pull += {"log": -1 / g, "inverse": 1 / g**2, "exterior": exterior}[penalty] * gradient_at(
                c.g, place
            )
        return pull

    def _balance(self, gradients: Matrix, pulls: Matrix) -> bool:
        """With no pull at all, the path would be the free minimum under any penalty."""
        sense, size = -1 if self.problem.maximize else 1, np.abs(pulls).max(axis=1, keepdims=True)
        is_pulled = np.isfinite(size).all() and size.all()
        return bool(is_pulled and (np.abs(sense * gradients + pulls) <= self.share * size).all())
