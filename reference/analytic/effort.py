"""A limit on symbolic work, which can otherwise run for hours on a short formula."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

from reference.errors import ProblemError

T = TypeVar("T")

# Counted in calls, not seconds, so that a result does not depend on the machine's speed or load.
AMPLE, BRIEF = 30_000_000, 4_000_000


class _Spent(BaseException):
    """Not an `Exception`, which SymPy would catch and carry on from."""


def attempt(work: Callable[[], T], calls: int = BRIEF) -> T | None:
    """The result, or None if it takes too long or SymPy has no way to get it."""
    outer, left = sys.getprofile(), calls

    def count(*_: Any) -> None:
        nonlocal left
        left -= 1
        if left < 0:
            raise _Spent

    try:
        sys.setprofile(count)
        return work()
    except ProblemError:
        raise
    except (_Spent, Exception):  # SymPy gives up through many kinds of exception
        return None
    finally:
        sys.setprofile(outer)


def within_reason(work: Callable[[], T]) -> T:
    if (result := attempt(work, AMPLE)) is None:
        raise ProblemError("this is too much to work out in symbols; simplify it, or use a numerical method")
    return result
