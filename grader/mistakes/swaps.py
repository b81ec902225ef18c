"""A mistake as one swapped part of a method, which tables and code are both held against."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, TypeVar

from grader.language import Text
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from reference.problem import Problem

T = TypeVar("T")


def _same(value: T) -> T:
    return value


@dataclass(frozen=True)
class Swap:
    """`method` and `problem` turn the right ones into the faulty ones.

    `objective` goes in front of the class of the objective, so a check's own subclass keeps working.
    """

    mistake: Mistake
    method: Callable[[Any], Any] = _same
    problem: Callable[[Problem], Problem] = _same
    objective: type | None = None
    detail: Text | None = None
    is_rare: bool = False  # so that a check with little time may try it last

    @property
    def diagnosis(self) -> Diagnosis:
        return diagnosed(self.mistake, self.detail)

    def objective_of(self, base: type[T]) -> type[T]:
        own: Any = base
        return formed(self.objective, own) if self.objective else base


@cache
def formed(*bases: type, **form: Any) -> type:
    """A class of these bases. `form` sets the class variables that tell the forms of a mistake apart."""
    return type(bases[0].__name__, bases, form)


def recast(faulty: type[T], **changes: Any) -> Callable[[Any], T]:
    """Turns a method into its faulty subclass, with the same settings."""
    return lambda method: faulty(**{f.name: getattr(method, f.name) for f in fields(method)} | changes)


Swaps = Iterator[Swap]
