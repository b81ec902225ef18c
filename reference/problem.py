"""What is to be solved."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import sympy

from reference.constraint import Constraint, constraints_in
from reference.errors import ProblemError
from reference.formula import Formula, variables_of


@dataclass(frozen=True, init=False)
class Problem:
    """`Problem("x1^2 + x2^2", start=(1, 2), constraints=["x1 + x2 >= 1"])`.

    The variables are those of f and of the constraints together.
    """

    f: Formula
    interval: tuple[float, float] | None
    start: tuple[float, ...] | None
    maximize: bool
    constraints: tuple[Constraint, ...]
    nonnegative: bool

    def __init__(
        self,
        f: Formula | str,
        interval: tuple[float, float] | None = None,
        start: Iterable[float] | None = None,
        maximize: bool = False,
        constraints: Iterable[Constraint | str] | str = (),
        nonnegative: bool = False,
    ) -> None:
        f = Formula(f) if isinstance(f, str) else f
        given = [constraints] if isinstance(constraints, str) else constraints
        parsed = [c for one in given for c in (constraints_in(one) if isinstance(one, str) else [one])]
        if parsed:
            names = variables_of(f.expression, *(side for c in parsed for side in (c.left, c.right)))
            f = f if f.variables == names else Formula.of(f.expression, names, f.text)
        vars(self).update(
            f=f,
            interval=None if interval is None else tuple(interval),
            start=None if start is None else tuple(start),
            maximize=maximize,
            constraints=tuple(replace(c, variables=f.variables) for c in parsed),
            nonnegative=nonnegative,
        )
        self._validate()

    def _validate(self) -> None:
        if not all(map(math.isfinite, (*(self.interval or ()), *(self.start or ())))):
            raise ProblemError("the interval and the start must be finite numbers")
        if self.interval and not self.interval[0] < self.interval[1]:
            raise ProblemError(
                "the interval's left end must be below its right end; give it as A B with A < B"
            )
        if self.start is not None and len(self.start) != len(self.f.variables):
            raise ProblemError(
                "the start must have one number for each variable of the formula: {variables}",
                variables=", ".join(self.f.variables),
            )

    @property
    def is_constrained(self) -> bool:
        return bool(self.constraints) or self.nonnegative

    @cached_property
    def restrictions(self) -> tuple[Constraint, ...]:
        """The constraints, followed by x ≥ 0 for each variable if the problem is nonnegative."""
        signed = self.f.symbols if self.nonnegative else ()
        return (*self.constraints, *(Constraint(x, ">=", sympy.S.Zero, self.f.variables) for x in signed))

    @property
    def has_linear_constraints(self) -> bool:
        return all(constraint.g.degree <= 1 for constraint in self.constraints)
