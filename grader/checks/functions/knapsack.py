"""The knapsack's functions, which read the problem from global variables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Formulaic
from grader.checks.functions.returned import Returned
from grader.language import Text, tr
from grader.sandbox.calls import Call, Record, Request, Value
from grader.sandbox.sources import CodeLanguage
from reference.errors import ProblemError
from reference.integer.knapsack import Column, DynamicProgramming, Knapsack

_ITEMS = ("values", "weights", "capacity")


def knapsack_in(case: Case) -> Knapsack:
    if len(case.values) != len(case.weights):
        raise ProblemError("the sizes of its vectors and matrices do not agree")
    values, weights = (tuple(map(Fraction, own)) for own in (case.values, case.weights))
    return Knapsack(values, weights, Fraction(case.capacity))


def _filled(case: Case) -> Column:
    knapsack = knapsack_in(case)
    at = Column(x=(), columns=((Fraction(0),) * (case.capacity + 1),), unit=Fraction(1))
    for _ in case.values:
        at = DynamicProgramming().step(knapsack, at)
    return at


def _table(case: Case) -> Any:
    return np.array(_filled(case).columns, dtype=float).T


class OfKnapsack(Formulaic):
    """The items are no arguments, so a problem has keys that the signature lacks."""

    NEEDS: ClassVar[tuple[str, ...]] = _ITEMS

    def request(self, case: Case) -> Request:
        lists = (("item_values", case.argument("values")), ("item_weights", case.argument("weights")))
        return replace(super().request(case), shared=(("N", len(case.values)), ("K", case.capacity), *lists))


class Recursion(OfKnapsack):
    NEEDS = (*_ITEMS, "weight", "level")

    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        return {"result": _table(case)[case.weight, case.level]}


class Tabulation(OfKnapsack):
    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        return {"result": _table(case)}


class Selection(OfKnapsack):
    """Any best selection will do. The way is the number of the first item."""

    MAY_TAKE = ("table",)
    RESULTS = ("best", "items", "value", "weight")

    def ways(self) -> Sequence[int]:
        return (1, 0) if self.reading else (1,)

    def readings(self, language: CodeLanguage) -> Sequence[str]:
        return ("any base",) if language is CodeLanguage.PYTHON else ("",)

    def remarks(self, way: int) -> Sequence[Text]:
        return [tr("counts from 0")] * (way == 0)

    def argument(self, case: Case, role: str) -> Value:
        if role != "table":
            return case.argument(role)
        return case.model_copy(update={"matrix": tuple(map(tuple, _table(case).tolist()))}).argument("matrix")

    def results(self, case: Case, way: int) -> Mapping[str, Any]:
        best, items = _table(case)[-1, -1], [j for j, taken in enumerate(_filled(case).x or ()) if taken]
        weight = sum(case.weights[j] for j in items)
        return {"best": best, "items": [j + way for j in items], "value": best, "weight": weight}

    def check(self, case: Case, got: Returned, way: int) -> None:
        own = dict(self.results(case, way))
        if "items" in self.returns:
            listed = [item - way for item in got.numbers("items").tolist()]
            items = [j for j in range(len(case.values)) if j in listed]
            value, weight = (sum(amounts[j] for j in items) for amounts in (case.values, case.weights))
            # The traceback lists them in order.
            is_listed = (listed if "table" in self.takes else sorted(listed)) == items
            if is_listed and value == own["best"] and weight <= case.capacity:
                own |= {"items": got.numbers("items"), "weight": weight}
        for role, expected in own.items():
            if role in self.returns and got.numbers(role).size != np.size(expected):
                raise got.wrong(role)
            got.require(role, expected)


class NodeRecord(Formulaic):
    NEEDS = RESULTS = ("level", "value", "weight")

    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        return {role: getattr(case, role) for role in self.NEEDS}


class Bound(OfKnapsack):
    """The node is made by the student's own `Node`, or else is a plain record."""

    NEEDS = (*_ITEMS, *NodeRecord.NEEDS)
    MAY_TAKE = ("node",)

    def readings(self, language: CodeLanguage) -> Sequence[str]:
        return ("", "record")

    def argument(self, case: Case, role: str) -> Value:
        fields = (("level", case.level), ("value", case.value), ("capacity", case.weight))
        return Record(fields) if self.reading else Call(tuple(value for _, value in fields), "Node")

    def ways(self) -> Sequence[bool]:
        return (False, True)

    def remarks(self, way: bool) -> Sequence[Text]:
        return [tr("the fractional bound")] * way

    def results(self, case: Case, way: bool) -> Mapping[str, Any]:
        room, bound = case.capacity - case.weight, float(case.value)
        if room < 0:
            return {"result": 0}
        rest = list(zip(case.values, case.weights, strict=True))[case.level :]
        for value, weight in sorted(rest, key=lambda item: -item[0] / item[1]):
            bound, room = bound + value * (min(1, room / weight) if way else 1), max(0, room - weight)
        return {"result": bound}
