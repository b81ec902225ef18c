"""A call and its reply, the same in every language."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, TypeAlias

from reference.formula import Formula

CALLBACKS = ("f", "fp", "fd")  # by the derivative's order


@dataclass(frozen=True)
class Vector:
    """Vectors of one `role` are all rows or all columns."""

    values: tuple[float, ...]
    role: str = "point"


@dataclass(frozen=True)
class Matrix:
    rows: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Callback:
    """f, or its derivative of this `order`. The points at which it is evaluated are recorded."""

    formula: Formula
    order: int = 0


@dataclass(frozen=True)
class Record:
    fields: tuple[tuple[str, "Value"], ...]


@dataclass(frozen=True)
class Call:
    """Of the function under test, unless it has the `name` of another of the student's."""

    arguments: tuple["Value", ...]
    name: str | None = None


@dataclass(frozen=True)
class Operation:
    left: "Value"
    sign: str
    right: "Value"


Value: TypeAlias = int | float | str | Vector | Matrix | Callback | Record | Call | Operation


@dataclass(frozen=True)
class Request:
    """`shared` are global variables."""

    expression: Call | Operation
    outputs: int
    shared: tuple[tuple[str, Value], ...] = ()

    @property
    def values(self) -> list[Value]:
        return [inner for value in (self.expression, *dict(self.shared).values()) for inner in _within(value)]


def _within(value: Value) -> Iterator[Value]:
    yield value
    if isinstance(value, Call | Operation):
        for inner in value.arguments if isinstance(value, Call) else (value.left, value.right):
            yield from _within(inner)


@dataclass(frozen=True)
class Manner:
    """How vectors are passed: in MATLAB the roles that are `rows`, and in Python as `lists` or arrays."""

    rows: frozenset[str] = frozenset()
    lists: bool = False


class Ending(StrEnum):
    ERROR = "error"
    SYNTAX = "syntax"
    LIBRARY = "library"  # one that is not installed
    NESTED = "nested"  # the definition is not at the top level
    TIME = "time"
    MEMORY = "memory"
    OUTPUT = "output"
    CRASH = "crash"


@dataclass(frozen=True)
class Failure:
    """`source` is a position in the session's sources."""

    ending: Ending
    message: str = ""
    source: int | None = None
    line: int = 0


@dataclass(frozen=True)
class Reply:
    """`value` is parsed JSON of any shape. `path` has the derivative's order, then the point."""

    value: Any = None
    path: tuple[tuple[float, ...], ...] = ()
    printed: str = ""
    failure: Failure | None = None
    is_flood: bool = False


MOST_RECORDED = 20_000
