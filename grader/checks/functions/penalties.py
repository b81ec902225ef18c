"""The penalised function and its derivatives, on a region that the student's code has built in."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import permutations, product
from typing import Any

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract, Formulaic
from grader.language import Text
from grader.sandbox.calls import Value, Vector
from grader.sheets.labels import term
from reference import vector
from reference.constrained.penalised import Penalised, Penalty, inverse, logarithmic, power
from reference.constraint import Constraint
from reference.errors import ProblemError
from reference.formula import formula
from reference.problem import Problem
from reference.region import ConstrainedObjective

BARRIERS = {"log-barrier": logarithmic, "inverse-barrier": inverse}
MOST_CONSTRAINTS = 6
_OTHER_OBJECTIVE = "0.3x1^2 + 0.2x1*x2 + 0.4x2^2 + sin(x1)"
_RAYS = [np.array([np.cos(angle), np.sin(angle)]) for angle in np.arange(24) * np.pi / 12 + 0.05]


def shifted(rho: Any, eta: Any) -> Penalty:
    return power(np.asarray(rho) / 2, 2, np.asarray(eta), one_sided=True)


def rounded(values: Any, digits: int = 3) -> tuple[float, ...]:
    return tuple(float(f"{value:.{digits}g}") for value in np.ravel(values))


@lru_cache(maxsize=64)
def _objective(f: str, constraints: tuple[Constraint, ...]) -> ConstrainedObjective:
    return ConstrainedObjective(Problem(formula(f), constraints=constraints))


class OnRegion(Contract):
    """The variant's start is a point inside its region."""

    @cached_property
    def _region(self) -> Problem:
        region = self.region
        is_fit = (
            region and region.start and len(region.start) == 2 and len(region.constraints) <= MOST_CONSTRAINTS
        )
        if (
            not region
            or not is_fit
            or any(c.is_equality or c.g(*region.start or ()) >= 0 for c in region.constraints)
        ):
            raise ProblemError(
                "each variant needs up to 6 inequalities in two variables, and a point “inside” them"
            )
        return region

    @property
    def inside(self) -> vector.Vector:
        return np.array(self._region.start)

    def objective(self, f: str) -> ConstrainedObjective:
        return _objective(f, self._region.constraints)

    def penalised(self, case: Case, penalty: Penalty) -> Penalised:
        return Penalised(self.objective(case.f), penalty, penalty)

    @cached_property
    def g(self) -> Any:
        return self.objective(self._region.f.text).g

    @cached_property
    def crossings(self) -> list[vector.Vector]:
        """For each constraint, a point at which it is just broken. The nearest comes first."""
        found: dict[int, vector.Vector] = {}
        for reach, ray in product(1e-3 * 1.1 ** np.arange(130), _RAYS):
            x = self.inside + reach * ray
            found |= {int(j): x for j in np.flatnonzero(self.g(x) > 0) if j not in found}
            if len(found) == len(self.g):
                break
        return list(found.values())

    def argument(self, case: Case, role: str) -> Value:
        is_scalar = role == "rho" and case.penalty == "w"
        return case.rho[0] if is_scalar else Vector(case.start) if role == "start" else case.argument(role)


class PenalisedValue(OnRegion, Formulaic):
    """A way is the barrier, and the order in which the student has numbered the constraints."""

    NEEDS = ("penalty", "f", "start", "rho", "eta")

    def own_cases(self) -> list[Case]:
        return list(self._cases())

    def _cases(self) -> Iterator[Case]:
        m, own = len(self.g), self._region.f.text
        rho, eta = rounded(2 + 1.7 * np.arange(m)), rounded(0.13 + 0.21 * np.arange(m))
        outside = [rounded(self.inside + 1.37 * (x - self.inside) + 0.011, 4) for x in self.crossings]
        near = rounded(self.inside + 0.6 * (self.crossings[0] - self.inside), 5)
        yield Case(penalty="p", f=own, start=outside[0], rho=rho, eta=eta)
        yield Case(penalty="w", f=own, start=tuple(self.inside), rho=(0.5,), eta=(0.0,) * m)
        yield Case(penalty="w", f=_OTHER_OBJECTIVE, start=near, rho=(2.5,), eta=(0.0,) * m)
        # With these shifts no constraint is penalised, and then every one.
        for shifts in (np.zeros(m), 1.1 * np.abs(self.g(self.inside)).max() + np.array(eta)):
            yield Case(
                penalty="p", f=_OTHER_OBJECTIVE, start=tuple(self.inside), rho=rho, eta=rounded(shifts)
            )
        yield from (Case(penalty="p", f=_OTHER_OBJECTIVE, start=x, rho=rho, eta=eta) for x in outside)

    def ways(self) -> Sequence[tuple[str, tuple[int, ...]]]:
        return [(barrier, order) for order in permutations(range(len(self.g))) for barrier in BARRIERS]

    def remarks(self, way: tuple[str, Any]) -> Sequence[Text]:
        return [term(way[0])]

    def habit(self, way: tuple[str, Any]) -> Hashable:
        return way[0]

    def tolerance(self, case: Case) -> float:
        """Derivatives may be numerical."""
        return {"penalised-function": 1e-7, "penalised-gradient": 1e-5}.get(self.type, 1e-4)

    def results(self, case: Case, way: tuple[str, tuple[int, ...]]) -> Mapping[str, Any]:
        order = list(way[1])
        if case.penalty == "w":
            f = self.penalised(case, BARRIERS[way[0]](case.rho[0]))
        else:
            f = self.penalised(case, shifted(np.array(case.rho)[order], np.array(case.eta)[order]))
        compute = {"penalised-function": f.value, "penalised-gradient": f.gradient}.get(self.type, f.hessian)
        return {"result": compute(case.x0)}
