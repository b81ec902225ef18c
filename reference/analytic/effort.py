"""A limit on symbolic work, which can otherwise run for hours on a short formula."""

import sys
from collections.abc import Callable
from inspect import CO_GENERATOR
from types import FrameType
from typing import Any, TypeVar

from reference.errors import ProblemError

T = TypeVar("T")

# Counted in calls, not seconds, so that a result does not depend on the machine's speed or load.
AMPLE, BRIEF = 25_000_000, 4_000_000


class _Spent(BaseException):
    """Not an `Exception`, which SymPy would catch and carry on from."""

    def __init__(self, meter: "_Meter") -> None:
        self.meter = meter

    def __del__(self) -> None:
        # Raising switches the counting off, so a bare `except` that drops this would let the work run free.
        if self.meter.is_running and sys.getprofile() is None:
            sys.setprofile(self.meter.count)


class _Meter:
    def __init__(self, calls: int) -> None:
        self.left, self.is_running = calls, True

    def count(self, frame: FrameType, event: str, _: Any) -> None:
        self.left -= 1
        if self.left < 0 and event == "call" and _can_raise(frame):
            raise _Spent(self)


def _can_raise(frame: FrameType) -> bool:
    """A generator may be closing, and an exception there is only printed."""
    return not frame.f_code.co_flags & CO_GENERATOR and frame.f_code.co_filename != __file__


def _running_meter() -> _Meter | None:
    owner = getattr(sys.getprofile(), "__self__", None)
    return owner if isinstance(owner, _Meter) else None


def _metered(work: Callable[[], T], calls: int) -> T:
    """The calls are also charged to any meter that is already running."""
    profiler, outer, meter = sys.getprofile(), _running_meter(), _Meter(calls)
    try:
        sys.setprofile(meter.count)
        return work()
    finally:
        meter.is_running = False
        sys.setprofile(profiler)
        if outer:
            outer.left -= calls - meter.left


def attempt(work: Callable[[], T], calls: int = BRIEF) -> T | None:
    """The result, or None if it takes too long or SymPy has no way to get it."""
    try:
        return _metered(work, calls)
    except (_Spent, Exception):  # SymPy gives up through many kinds of exception
        return None


def within_reason(work: Callable[[], T]) -> T:
    try:
        return _metered(work, AMPLE)
    except _Spent:
        raise ProblemError(
            "this is too much to work out in symbols; simplify it, or use a numerical method"
        ) from None
