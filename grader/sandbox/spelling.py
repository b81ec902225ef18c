"""Write a call in a student's language: for the harness to run, or for a person to read."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Any

import sympy

from grader.sandbox.calls import (
    CALLBACKS,
    Call,
    Callback,
    Manner,
    Matrix,
    Operation,
    Record,
    Request,
    Value,
    Vector,
)
from grader.sandbox.sources import CodeLanguage
from reference.formula import Formula

MATLAB, PYTHON, R = CodeLanguage.MATLAB, CodeLanguage.PYTHON, CodeLanguage.R
_USUALLY_ROWS = frozenset({"point", "list", "costs"})


def manners(language: CodeLanguage, requests: list[Request]) -> list[Manner]:
    """Every way that the student may expect the vectors, the likeliest first."""
    values = [value for request in requests for value in request.values]
    roles = {value.role for value in values if isinstance(value, Vector)}
    if any(isinstance(v, Callback) and v.order and len(v.formula.variables) > 1 for v in values):
        roles.add("gradient")
    if language is MATLAB:
        turned = (set(some) for size in range(len(roles) + 1) for some in combinations(sorted(roles), size))
        return [Manner(_USUALLY_ROWS ^ some) for some in turned]
    has_arrays = roles or any(isinstance(value, Matrix) for value in values)
    return [Manner(), Manner(lists=True)] if language is PYTHON and has_arrays else [Manner()]


@dataclass(frozen=True)
class Speller:
    """With the function's `name`, it writes for a person."""

    language: CodeLanguage
    manner: Manner
    name: str | None = None

    def __call__(self, value: Value) -> str:
        match value:
            case Vector():
                return self._vector(list(map(self, value.values)), value.role)
            case Matrix():
                return self._matrix([list(map(self, row)) for row in value.rows])
            case Callback():
                return CALLBACKS[value.order] if self.name else self._callback(value)
            case Record():
                return self.record(value.fields)
            case Call():
                return f"{self._callee(value.name)}({', '.join(map(self, value.arguments))})"
            case Operation():
                sign = "**" if value.sign == "^" and self.language is PYTHON else value.sign
                return f"({self(value.left)} {sign} {self(value.right)})"
        if self.language is R and not self.name and repr(value).startswith("-"):
            return f"as.numeric('{value!r}')"  # an overloaded minus may lack its unary form
        return repr(value).removesuffix(".0" if self.name else "")

    def record(self, fields: tuple[tuple[str, Value], ...]) -> str:
        opener, pattern = {MATLAB: ("struct", "'{}', {}"), PYTHON: ("dict", "{}={}"), R: ("list", "{} = {}")}[
            self.language
        ]
        return f"{opener}({', '.join(pattern.format(name, self(value)) for name, value in fields)})"

    def _callee(self, name: str | None) -> str:
        if self.name:
            return name or self.name
        return "target" if name is None else f"named('{name}')"

    def _vector(self, entries: list[str], role: str) -> str:
        if self.language is MATLAB:
            return f"[{(', ' if role in self.manner.rows else '; ').join(entries)}]"
        return f"c({', '.join(entries)})" if self.language is R else self._array(f"[{', '.join(entries)}]")

    def _matrix(self, rows: list[list[str]]) -> str:
        lines = [", ".join(row) for row in rows]
        if self.language is MATLAB:
            return f"[{'; '.join(lines)}]"
        if self.language is R:
            return f"rbind({', '.join(f'c({line})' for line in lines)})"
        return self._array(f"[{', '.join(f'[{line}]' for line in lines)}]")

    def _array(self, listed: str) -> str:
        return listed if self.manner.lists else f"array({listed})"

    def _callback(self, callback: Callback) -> str:
        rows = _derivatives(callback.formula, callback.order, self.language)
        size = len(callback.formula.variables)
        if size == 1 or not callback.order:
            body = rows[0][0]
        else:
            body = self._vector(rows[0], "gradient") if callback.order == 1 else self._matrix(rows)
        names = ", ".join(callback.formula.variables)
        opener = {MATLAB: f"@({names})", PYTHON: f"lambda {names}:", R: f"function({names})"}[self.language]
        return f"optigrade_watched({callback.order}, {size}, {opener} {body})"


@cache
def _derivatives(f: Formula, order: int, language: CodeLanguage) -> list[list[str]]:
    firsts = [f.derivative(name) for name in f.variables] if order == 2 else [f]
    rows = [[own.derivative(name) for name in f.variables] for own in firsts] if order else [[f]]
    return [[f"({_code(own.expression, language)})" for own in row] for row in rows]


def _code(expression: Any, language: CodeLanguage) -> str:
    for name, known in (("Modulus", sympy.Abs), ("Signum", sympy.sign)):
        expression = expression.replace(lambda part, name=name: type(part).__name__ == name, _as(known))
    printer = {MATLAB: sympy.octave_code, PYTHON: sympy.pycode, R: sympy.rcode}[language]
    constants = {constant: constant.evalf(17) for constant in expression.atoms(sympy.NumberSymbol)}
    return str(printer(expression.xreplace(constants).rewrite(sympy.cot, sympy.tan)))


def _as(function: Any) -> Any:
    return lambda part: function(*part.args)
