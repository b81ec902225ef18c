"""Put a faulty part into any method or state that has a place for it."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

from grader.mistakes.swaps import recast


@cache
def formed(*bases: type, **form: Any) -> type:
    """A class of these bases. `form` sets the class variables that tell the forms of a mistake apart."""
    return type(bases[0].__name__, bases, form)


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
    values = {field.name: getattr(state, field.name) for field in fields(state)}
    return _noting(state.__class__)(**values | notes)


@cache
def _noting(kind: Any) -> Any:
    if issubclass(kind, Noting):
        return kind
    return dataclass(frozen=True, kw_only=True)(formed(Noting, kind))
