"""Differences, Taylor polynomials, dual numbers, and functions whose results the assignment lists."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy

from grader.checks.functions.case import Case, as_value
from grader.checks.functions.contract import Formulaic
from grader.checks.functions.returned import CLOSE
from grader.language import Text, tr
from grader.sandbox.calls import Call, Operation, Request, Value, Vector
from reference.derivatives import differences
from reference.errors import ProblemError

_SCHEMES: dict[str, differences.Scheme] = {"forward-difference": "forward", "backward-difference": "backward"}


class Difference(Formulaic):
    """The other way of a central formula spans h, not 2h: on the Hessian's diagonal, or everywhere."""

    NEEDS = ("f", "start", "h")

    def ways(self) -> Sequence[bool]:
        return (False, True) if self.type in ("central-difference", "numerical-hessian") else (False,)

    def remarks(self, way: bool) -> Sequence[Text]:
        return [tr("offsets of h/2")] * way

    def results(self, case: Case, way: bool) -> Mapping[str, Any]:
        f, x, h = case.objective, case.x0, case.h
        if self.type == "complex-step":
            return {"result": case.problem.f.at_complex(complex(x[0], h)).imag / h}
        if self.type == "second-difference":
            return {"result": differences.hessian(f, x, h, "forward")}
        if self.type == "numerical-hessian":
            wide, narrow = (differences.hessian(f, x, own, "central") for own in (h, h / 2))
            return {"result": np.where(np.eye(len(x)) * way, narrow, wide)}
        return {"result": differences.gradient(f, x, h / 2 if way else h, _SCHEMES.get(self.type, "central"))}


class Taylor(Formulaic):
    NEEDS = ("f", "start", "at")

    def tolerance(self, case: Case) -> float:
        """A second difference with a step of 1e-6 keeps three digits."""
        return 1e-3 * (1 + abs(case.objective(case.x0))) * (case.at - case.start[0]) ** 2 + 100 * CLOSE

    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        f, x, offset = case.objective, case.x0, case.at - case.start[0]
        bend = f.hessian(x)[0, 0] * offset**2 / 2 if self.type == "taylor-2" else 0.0
        return {"result": f(x) + f.gradient(x)[0] * offset + bend}


class DualNumbers(Formulaic):
    """The polynomial f is computed on the student's dual numbers, with their own operators."""

    NEEDS = ("f", "start")
    RESULTS = ("val", "eps")

    def request(self, case: Case) -> Request:
        f, size = case.problem.f, len(case.start)

        def dual(value: float, slopes: Any) -> Call:
            return Call((value, slopes[0] if size == 1 else Vector(tuple(slopes))))

        def built(part: Any) -> Call | Operation:
            if part.is_number:
                return dual(float(part), [0.0] * size)
            if part.is_Symbol:
                at = f.symbols.index(part)
                return dual(case.start[at], np.eye(size)[at].tolist())
            if part.is_Pow and part.exp.is_Integer:
                return Operation(built(part.base), "^", int(part.exp))
            if part.is_Mul:
                return reduce(lambda a, b: Operation(a, "*", b), map(built, part.args))
            if not part.is_Add:
                raise ProblemError("the formula must be a polynomial")
            first, *rest = sorted(part.args, key=sympy.Expr.could_extract_minus_sign)
            total = built(first)
            for own in rest:
                is_minus = own.could_extract_minus_sign()
                total = Operation(total, "-" if is_minus else "+", built(-own if is_minus else own))
            return total

        return Request(built(f.expression), 1)

    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        return {"val": case.objective(case.x0), "eps": case.objective.gradient(case.x0)}


class Listed(Formulaic):
    """Any function at all: each problem has the arguments and the results."""

    NEEDS = ("given", "expect")

    def request(self, case: Case) -> Request:
        if (len(case.given), len(case.expect)) != (len(self.takes), len(self.returns)):
            raise ProblemError("“given” and “expect” must have a value for each name of the signature")
        return Request(Call(tuple(map(self._given, case.given))), len(self.returns))

    def _given(self, value: Any) -> Value:
        """A text is a formula, and is passed as a function."""
        return Case(f=value).argument("f") if isinstance(value, str) else as_value(value, "list")

    def tolerance(self, case: Case) -> float:
        return case.tolerance or CLOSE

    def results(self, case: Case, way: Any) -> Mapping[str, Any]:
        return dict(zip(self.returns, case.expect, strict=True))
