"""A quick `dataclasses.replace`, for the values that inner loops make by the million."""

from typing import Any, TypeVar

T = TypeVar("T")


def changed(value: T, /, **fields: Any) -> T:
    """Only for a class that neither checks its fields nor caches anything."""
    copy = object.__new__(type(value))
    vars(copy).update(vars(value), **fields)
    return copy
