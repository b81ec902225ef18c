"""Put a faulty part into any method or state that has a place for it."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

from grader.mistakes.swaps import formed, recast


def mixed(part: type, **form: Any) -> Callable[[Any], Any]:
    """Turns a method into one with `part` in front of its own class."""
    return lambda method: recast(formed(part, method.__class__, **form))(method)


def in_form(part: type, form: object = None, **changes: Any) -> Callable[[Any], Any]:
    """The same for a part whose one class variable is `FORM`. `changes` are settings of the method."""
    return lambda method: recast(formed(part, method.__class__, FORM=form), **changes)(method)


@dataclass(frozen=True, kw_only=True)
class Noting:
    """A state with something more that a faulty method carries along."""

    note: Any = None
    held: tuple[tuple[str, float], ...] = ()  # each probe that has another point's value, with that point


def noted(state: Any, **notes: object) -> Any:
    values = {name: getattr(state, name) for name in _names(state.__class__)}
    return _noting(state.__class__)(**values | notes)


@cache
def _names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


@cache
def _noting(kind: Any) -> Any:
    if issubclass(kind, Noting):
        return kind
    return dataclass(frozen=True, kw_only=True)(formed(Noting, kind))
