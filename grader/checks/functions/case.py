"""One call of a function, as an assignment file gives it. Each key is also the role of an argument."""

from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, NonNegativeInt, PositiveFloat, PositiveInt

from grader.catalog.schema import Schema
from grader.sandbox.calls import CALLBACKS, Callback, Matrix, Value, Vector
from reference import vector
from reference.formula import formula
from reference.problem import Problem

Numbers = Annotated[tuple[float, ...], BeforeValidator(lambda v: [v] if isinstance(v, int | float) else v)]
Rows = tuple[tuple[float, ...], ...]
_ORIENTED_AS = {
    **dict.fromkeys(("m", "rho", "eta", "values", "weights"), "list"),
    **dict.fromkeys(("costs", "basis_costs"), "costs"),
    "direction": "direction",
    "rhs": "rhs",
}


class Case(Schema):
    f: str = "0"
    a: float = 0
    b: float = 1
    start: Numbers = ()
    end: Numbers = ()
    direction: Numbers = ()
    n: int = Field(default=1, ge=1, le=1000)
    rows: int = Field(default=0, ge=2, le=1000)  # the start and the updates
    step: PositiveFloat = 1
    tolerance: PositiveFloat | None = None
    h: PositiveFloat = 1
    at: float = 0
    t0: float = 0
    m: tuple[float, float] = (0.25, 0.75)
    grid: int = Field(default=1, ge=1, le=1000)
    temperature: PositiveFloat = 1
    cooling: PositiveFloat = 1
    penalty: Literal["p", "w"] = "p"
    rho: Numbers = ()
    eta: Numbers = ()
    matrix: Rows = ()
    rhs: Numbers = ()
    costs: Numbers = ()
    basis: Rows = ()
    basis_costs: Numbers = ()
    tableau: Rows = ()
    entering: PositiveInt = 1
    leaving: PositiveInt = 1
    values: tuple[NonNegativeInt, ...] = Field(default=(), max_length=20)
    weights: tuple[PositiveInt, ...] = Field(default=(), max_length=20)
    capacity: int = Field(default=0, ge=0, le=200)
    level: NonNegativeInt = 0
    value: NonNegativeInt = 0
    weight: NonNegativeInt = 0
    given: tuple[float | Numbers | Rows | str, ...] = ()
    expect: tuple[float | Numbers | Rows, ...] = ()

    @property
    def x0(self) -> vector.Vector:
        return np.array(self.start)

    @cached_property
    def problem(self) -> Problem:
        interval = (self.a, self.b) if "a" in self.model_fields_set else None
        return Problem(formula(self.f), interval, self.start or None)

    @property
    def objective(self) -> vector.VectorObjective:
        return vector.VectorObjective(self.problem)

    def argument(self, role: str) -> Value:
        if role in CALLBACKS:
            return Callback(formula(self.f), CALLBACKS.index(role))
        return as_value(getattr(self, role), _ORIENTED_AS.get(role, "point"))


def as_value(given: Any, role: str = "point") -> Value:
    if not isinstance(given, tuple):
        return given  # type: ignore[no-any-return]
    if given and isinstance(given[0], tuple):
        return Matrix(given)
    return given[0] if len(given) == 1 and role == "point" else Vector(given, role)
