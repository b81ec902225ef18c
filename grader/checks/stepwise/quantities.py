"""Everything that a column of a one-variable iteration table may show."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from grader.language import Text, verbatim
from reference.univariate.base import Objective, ScalarState
from reference.univariate.dichotomy import Halving
from reference.univariate.interval import Section
from reference.univariate.scans import Sweep

POSITIONS = ("a", "b", "x1", "x2", "x", "c", "best")
_ESTIMATE = ("error", "tolerance", "step")


@dataclass(frozen=True, eq=False)
class Quantity:
    """A position is a field of the state; anything else is worked out from positions."""

    symbol: str
    headings: tuple[str, ...]  # the terms that may head its column, the most fitting first
    compute: Callable[[Objective, Any, Any], float | None]
    position: str | None = None
    group: str | None = None  # columns of one group are written at the same moment
    point: str | None = None  # for a value of f, the symbol of the point that it is taken at

    def of(self, f: Objective, before: ScalarState | None, at: ScalarState) -> float | None:
        try:
            value = self.compute(f, before, at)
        except (AttributeError, TypeError, ArithmeticError):  # this state has no such thing yet
            return None
        return value if value is not None and math.isfinite(value) else None

    @property
    def name(self) -> Text:
        return verbatim(self.symbol)

    @property
    def is_ratio(self) -> bool:
        return "ratio" in self.headings

    @property
    def is_point(self) -> bool:
        return self.headings[0] in ("a", "b", "c", "x", "x1", "best")

    @property
    def is_value(self) -> bool:
        return self.headings[0] in ("f", "f1", "f_best")


def _points(at: ScalarState) -> Iterator[Quantity]:
    def field(name: str, headings: tuple[str, ...], group: str | None = None) -> Quantity:
        return Quantity(name, headings, lambda f, before, at: getattr(at, name), name, group)

    is_section = isinstance(at, Section)
    if is_section:
        yield from (field(name, ("x1", "c"), "probes") for name in ("x1", "x2"))
    else:
        yield field("x", ("x", "x1", "c"))
    if hasattr(at, "a"):
        # Only where the ends are earlier iterates can one of them be what a column calls x.
        aliases = () if is_section else ("x1",) if isinstance(at, Sweep) else ("x1", "x")
        yield from (field(end, (end, *aliases), "ends") for end in "ab")
        yield Quantity("(a + b)/2", ("x", "c"), lambda f, before, at: (at.a + at.b) / 2)
    if hasattr(at, "c"):
        yield field("c", ("c", "x", "x1"))
    if hasattr(at, "best"):
        yield field("best", ("best", "x"))
    if is_section:
        # It differs from the best so far where the probes are placed anew by a rounded ratio.
        yield Quantity("best(x1, x2)", ("best", "x"), lambda f, before, at: at.survivor)
    if isinstance(at, Halving):
        yield Quantity("(x1 + x2)/2", ("x", "c"), lambda f, before, at: (at.x1 + at.x2) / 2)


def _values(point: Quantity, negated: bool) -> Quantity:
    def compute(f: Objective, before: ScalarState | None, at: ScalarState) -> float | None:
        # A faulty method may hold another point's value for a probe.
        x = dict(getattr(at, "held", ())).get(point.symbol, point.of(f, before, at))
        return None if x is None else (-1 if negated else 1) * f.formula(x)

    headings = {"x1": ("f1",), "best": ("f_best", "f")}.get(point.headings[0], ("f", "f1"))
    return Quantity(
        f"{'−' * negated}f({point.symbol})", headings, compute, group=point.group, point=point.symbol
    )


def _slopes(point: Quantity, sign: float) -> Iterator[Quantity]:
    def slope(f: Objective, before: ScalarState | None, at: ScalarState) -> Any:
        x = point.of(f, before, at)
        return None if x is None else sign * f.sign * f.slope(x)

    yield Quantity(f"{'−' * (sign < 0)}f′({point.symbol})", ("slope", *_ESTIMATE, "steepness"), slope)
    if sign > 0:
        yield Quantity(
            f"|f′({point.symbol})|", (*_ESTIMATE, "steepness", "slope"), lambda *args: abs(slope(*args))
        )


def quantities(at: ScalarState, maximize: bool) -> list[Quantity]:
    """What a table of states like `at` may show. For a maximum, values may be those of −f."""
    points = list(_points(at))
    found = [*points, *(_values(point, negated) for negated in {False, maximize} for point in points)]
    for sign in (1.0, -1.0) if maximize else (1.0,):
        found += [slope for p in points if p.headings[0] in ("x", "a", "b") for slope in _slopes(p, sign)]
    if hasattr(at, "a"):
        found += [
            Quantity("b − a", ("width", *_ESTIMATE), lambda f, before, at: abs(at.b - at.a)),
            Quantity("±(b − a)", (*_ESTIMATE, "width"), lambda f, before, at: at.b - at.a),
            Quantity("(b − a)/2", (*_ESTIMATE, "width"), lambda f, before, at: abs(at.b - at.a) / 2),
            Quantity(
                "L₀/L", ("ratio", "iterations"), lambda f, old, at: abs((old.b - old.a) / (at.b - at.a))
            ),
            Quantity(
                "L/L₀", ("ratio", "iterations"), lambda f, old, at: abs((at.b - at.a) / (old.b - old.a))
            ),
            Quantity(
                "max(best − a, b − best)", _ESTIMATE, lambda f, _, at: max(at.best - at.a, at.b - at.best)
            ),
        ]
    if isinstance(at, Section):
        return [*found, Quantity("x2 − x1", (*_ESTIMATE, "width"), lambda f, before, at: at.x2 - at.x1)]
    return [
        *found,
        Quantity("|Δx|", _ESTIMATE, lambda f, before, at: abs(_move(before, at))),
        Quantity("Δx", _ESTIMATE, lambda f, before, at: _move(before, at)),
        Quantity("−Δx", _ESTIMATE, lambda f, before, at: -_move(before, at)),
        Quantity("|Δf|", _ESTIMATE, lambda f, old, at: abs(f.value(at.x) - f.value(at.x - _move(old, at)))),
        Quantity("f″(x)", ("curvature",), lambda f, before, at: f.sign * f.curvature(at.x)),
        Quantity("f″(x₀)", ("curvature",), lambda f, before, at: f.sign * f.curvature(at.origin)),
        *[
            Quantity("−f″(x)", ("curvature",), lambda f, before, at: f.curvature(at.x)),
            Quantity("−f″(x₀)", ("curvature",), lambda f, before, at: f.curvature(at.origin)),
        ]
        * maximize,
    ]


def true_derivatives(at: ScalarState) -> Iterator[Quantity]:
    """What a table may still show where the method's steps took something else for the derivatives."""
    if not isinstance(at, Section):
        yield Quantity("f′(x)", ("slope", *_ESTIMATE), lambda f, _, at: f.formula.derivative()(at.x))
        yield Quantity(
            "|f′(x)|", ("steepness", "slope", *_ESTIMATE), lambda f, _, at: abs(f.formula.derivative()(at.x))
        )
        yield Quantity("f″(x)", ("curvature",), lambda f, _, at: f.formula.derivative().derivative()(at.x))


def _move(before: Any, at: Any) -> Any:
    """Nothing, where the method had no point of its own before this one."""
    return None if before.error is None and not getattr(before, "moved", False) else at.x - before.x
