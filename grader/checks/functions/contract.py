"""What every type of function provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

from grader.checks.functions.case import Case
from grader.checks.functions.returned import CLOSE, Returned
from grader.language import Text
from grader.sandbox.calls import CALLBACKS, Call, Request, Value
from grader.sandbox.sources import CodeLanguage
from reference.problem import Problem

T = TypeVar("T")


@dataclass(frozen=True)
class Contract(ABC):
    """A *reading* is another way to call the function. A *way* is a variation of its method.

    One reading and one way must explain every call.
    """

    type: str
    takes: tuple[str, ...]
    returns: tuple[str, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)
    region: Problem | None = None  # the variant's
    reading: str = ""
    swap: Callable[[Any], Any] | None = None  # turns the method into one with a known mistake

    NEEDS: ClassVar[tuple[str, ...]]  # the keys of a problem, and the roles of arguments
    MAY_TAKE: ClassVar[tuple[str, ...]] = ()
    RESULTS: ClassVar[tuple[str, ...]] = ("result",)
    ESSENTIAL: ClassVar[tuple[str, ...]] = ()  # the results without which it cannot be judged
    # Whether a library's optimiser may do a part of the work, since the path shows the method.
    MAY_USE_LIBRARY: ClassVar[bool] = False
    # Whether faithful code can hang, or meet a singular matrix.
    IS_FRAGILE: ClassVar[bool] = False

    @property
    def roles(self) -> tuple[str, ...]:
        derivatives = CALLBACKS[1:] if "f" in self.needs else ()
        return tuple(dict.fromkeys((*self.needs, *self.MAY_TAKE, *derivatives)))

    @property
    def needs(self) -> tuple[str, ...]:
        return self.NEEDS

    def own_cases(self) -> list[Case]:
        """The calls of a type that makes its own."""
        return []

    def readings(self, language: CodeLanguage) -> Sequence[str]:
        return ("",)

    def request(self, case: Case) -> Request:
        return Request(Call(tuple(self.argument(case, role) for role in self.takes)), len(self.returns))

    def argument(self, case: Case, role: str) -> Value:
        return case.argument(role)

    def ways(self) -> Sequence[Any]:
        """The book's first."""
        return (None,)

    def swapped(self, method: T) -> T:
        return self.swap(method) if self.swap else method

    def remarks(self, way: Any) -> Sequence[Text]:
        return ()

    def habit(self, way: Any) -> Hashable:
        """A choice that all the functions of a submission have to share."""
        return None

    @abstractmethod
    def model(self, case: Case) -> Returned: ...

    @abstractmethod
    def check(self, case: Case, got: Returned, way: Any) -> None:
        """Raises `Departure`."""


class Formulaic(Contract):
    """A function whose results follow from its arguments."""

    @abstractmethod
    def results(self, case: Case, way: Any) -> Mapping[str, Any]: ...

    def tolerance(self, case: Case) -> float:
        return CLOSE

    def model(self, case: Case) -> Returned:
        return Returned(self.results(case, self.ways()[0]))

    def check(self, case: Case, got: Returned, way: Any) -> None:
        for role, expected in self.results(case, way).items():
            got.require(role, expected, tolerance=self.tolerance(case))
