"""Read a method's settings from text, by the types of its fields."""

import dataclasses
import types
import typing
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from reference.errors import ProblemError
from reference.formula import constant

_TRUTH = dict.fromkeys(("yes", "true", "on", "1"), True) | dict.fromkeys(("no", "false", "off", "0"), False)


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


def named_values(pairs: Sequence[str]) -> dict[str, object]:
    """Settings written as name=value."""
    if bare := next((pair for pair in pairs if "=" not in pair), None):
        raise ProblemError("“{text}” has no value; write it as name=value", text=bare)
    return {name.strip(): value.strip() for name, _, value in (pair.partition("=") for pair in pairs)}


def require(holds: bool, name: str, rule: str) -> None:
    if not holds:
        raise ProblemError("the setting “{name}” must satisfy {rule}", name=name, rule=rule)


def _converted(name: str, hint: Any, value: object) -> object:
    origin, options = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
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
    if hint is str:
        return str(value)
    if hint is bool:
        if str(value).lower() not in _TRUTH:
            raise ProblemError("the setting “{name}” must be one of: {known}", name=name, known="yes, no")
        return _TRUTH[str(value).lower()]
    number = constant(str(value))
    if hint is int and isinstance(value, int | str) and str(value).isdecimal():
        return int(value)  # a seed may be too long for a float
    if hint is int and not number.is_integer():
        raise ProblemError("the setting “{name}” must be a whole number", name=name)
    return hint(number)
