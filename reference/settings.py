"""Read a method's settings from text, by the types of its fields."""

import dataclasses
import types
import typing
from collections.abc import Mapping
from typing import Any, Literal

from reference.errors import ProblemError
from reference.formula import constant


def defaults(kind: type[Any]) -> dict[str, object]:
    return {field.name.replace("_", "-"): field.default for field in dataclasses.fields(kind)}


def typed(kind: type[Any], settings: Mapping[str, object]) -> dict[str, object]:
    """The settings as keyword arguments for `kind`. Values may be text, as on a command line."""
    hints = typing.get_type_hints(kind)
    arguments = {}
    for name, value in settings.items():
        if name.replace("_", "-") not in defaults(kind):
            raise ProblemError(
                "there is no setting “{name}”; this method has: {known}",
                name=name,
                known=", ".join(defaults(kind)) or "—",
            )
        field = name.replace("-", "_")
        arguments[field] = None if value is None else _converted(name, hints[field], value)
    return arguments


def require(holds: bool, name: str, rule: str) -> None:
    if not holds:
        raise ProblemError("the setting “{name}” must satisfy {rule}", name=name, rule=rule)


def _converted(name: str, hint: Any, value: object) -> object:
    origin, options = typing.get_origin(hint), typing.get_args(hint)
    if origin is types.UnionType:
        return _converted(name, options[0], value)
    if origin is Literal:
        if value not in options:
            raise ProblemError(
                "the setting “{name}” must be one of: {known}", name=name, known=", ".join(options)
            )
        return value
    if origin is tuple:
        parts = value if isinstance(value, list | tuple) else str(value).replace(",", " ").split()
        return tuple(_converted(name, options[0], part) for part in parts)
    number = constant(str(value))
    if hint is int and not number.is_integer():
        raise ProblemError("the setting “{name}” must be a whole number", name=name)
    return hint(number)
