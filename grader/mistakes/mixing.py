"""A faulty part that fits a whole family of methods, put in front of whichever of them is in use."""

from collections.abc import Callable
from typing import Any

from grader.mistakes.parts import formed
from grader.mistakes.swaps import recast


def mixed(part: type, form: object = None, **changes: Any) -> Callable[[Any], Any]:
    """`form` becomes the part's `FORM`, where a mistake has several. `changes` are settings."""
    return lambda method: recast(formed(part, method.__class__, FORM=form), **changes)(method)
