"""What a convergence assignment asks for."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from grader.catalog.schema import Schema
from grader.checks.digits import Precision
from grader.checks.landscape import Extremum
from grader.language import Text, tr
from grader.tasks.base import Points
from reference.formula import Formula

MethodId = Literal["cubic-interpolation", "secant", "newton-1d", "brent"]


class Tolerances(Schema):
    tolerances: tuple[Annotated[float, Field(ge=1e-7)], ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _fall(self) -> Self:
        if list(self.tolerances) != sorted(set(self.tolerances), reverse=True):
            raise ValueError("tolerances must fall")
        return self


class Rules(Tolerances):
    min_width: float = Field(gt=0)
    required: tuple[MethodId, ...] = ()
    elective: tuple[MethodId, ...] = ()
    choose: int = Field(0, ge=0)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(set(self.methods)) < len(self.methods):
            raise ValueError("a method is listed twice")
        if self.choose > len(self.elective) or not self.slots:
            raise ValueError(
                "choose must be at most the number of elective methods, and leave one method or more"
            )
        return self

    @property
    def methods(self) -> tuple[str, ...]:
        return (*self.elective, *self.required)

    @property
    def slots(self) -> tuple[tuple[str, ...], ...]:
        return (*[self.elective] * self.choose, *((method,) for method in self.required))


class Variant(Schema):
    f: str
    interval: tuple[float, float] | None = None  # where to look for extrema; a polynomial needs none


class PointsPerItem(Schema):
    interval: Points
    table: Points
    plots: Points
    comparison: Points


@dataclass(frozen=True)
class Setting:
    """One variant's function under the assignment's rules."""

    f: Formula
    extrema: tuple[Extremum, ...]
    rules: Rules
    precision: Precision

    def name_of(self, extremum: Extremum) -> tuple[str, Text]:
        """Minima and maxima are each numbered from the left."""
        n = [other for other in self.extrema if other.is_maximum == extremum.is_maximum].index(extremum) + 1
        return f"{extremum.kind} {n}", tr("Maximum {n}", n=n) if extremum.is_maximum else tr(
            "Minimum {n}", n=n
        )
