"""One problem of a paper, as the assignment file gives it."""

from typing import Any, Literal

from pydantic import Field, PositiveFloat, PositiveInt

from grader.catalog.schema import Schema, Words
from grader.tasks.base import Points


class Screen(Schema):
    """What a problem has to meet to be fit for work by hand. `rows` counts its rows, tableaux or points."""

    rows: tuple[int, int] = (1, 20)
    largest: PositiveFloat = 1_000
    denominator: PositiveInt = 100


class Given(Schema):
    method: str
    points: Points = 1
    text: Words | None = None
    guide: Words | None = None
    f: str | None = None
    interval: tuple[float, float] | None = None
    start: tuple[float, ...] | None = None
    constraints: list[str] = Field([], max_length=30)
    nonnegative: bool = False
    maximize: bool = False
    symbols: list[str] = Field([], max_length=4)
    candidates: list[tuple[float, ...]] = Field([], max_length=20)
    matrix: list[list[float]] | None = Field(None, min_length=1, max_length=10)
    rho: PositiveFloat | None = None
    iterations: int | None = Field(None, ge=0, le=200)
    evaluations: int | None = Field(None, ge=1, le=200)
    tolerance: PositiveFloat | None = None
    convention: str | None = None
    settings: dict[str, Any] = {}
    asks: list[Literal["interval", "x", "f"]] | None = None
    working: Literal["required", "optional"] = "required"
    gives_lp_solution: bool = False
    screen: Screen = Screen()
    parameters: dict[str, Any] = {}
    forms: list[dict[str, Any]] = Field([], max_length=6)
