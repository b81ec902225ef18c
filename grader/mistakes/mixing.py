"""A faulty part that fits a whole family of methods, put in front of whichever of them is in use."""

from collections.abc import Callable
from functools import cache
from typing import Any

from grader.mistakes.swaps import recast


def mixed(part: type, form: object = None, **changes: Any) -> Callable[[Any], Any]:
    """`form` becomes the part's `FORM`, where a mistake has several. `changes` are settings."""

    def faulty(method: object) -> Any:
        kind: type = type(method)
        return recast(_subclass(part, kind, form), **changes)(method)

    return faulty


@cache
def _subclass(part: type, kind: type, form: object) -> type:
    bases = (part,) if issubclass(part, kind) else (part, kind)
    return type(kind.__name__, bases, {"FORM": staticmethod(form) if callable(form) else form})
