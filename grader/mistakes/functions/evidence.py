"""The calls of a faulty function, and holding suspected mistakes against them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.returned import Departure, Returned
from grader.checks.functions.types import contract_class
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, another_method, diagnosed, settled
from reference.problem import Problem
from reference.trace import Halt

C = TypeVar("C", bound=Contract)
Call = tuple[Case, Returned]
# It rejects a call by returning False or by raising, so a contract's own check is one.
Test = Callable[[Case, Returned], object]
Suspects = Iterator[tuple[Mistake | Diagnosis, Test]]
ROUNDED_TO = (1, 2, 3, 4)  # decimals


@dataclass(frozen=True)
class Evidence(Generic[C]):
    """`calls` are the one that departs, and then those that passed."""

    contract: C
    departure: Departure
    calls: Sequence[Call]
    later: Callable[[], Iterable[Call]]
    other_regions: Callable[[], Mapping[int, Problem]]

    @property
    def case(self) -> Case:
        return self.calls[0][0]

    @property
    def got(self) -> Returned:
        return self.calls[0][1]

    def alone(self) -> "Evidence[C]":
        """Only the call that departs, where it says enough by itself."""
        return replace(self, calls=self.calls[:1])

    def in_full(self) -> "Evidence[C]":
        """With the calls that are still to be made, where one result could be a coincidence."""
        return replace(self, calls=[*self.calls, *self.later()], later=tuple)

    def holds(self, test: Test) -> bool:
        try:
            return all(test(*call) is not False for call in self.calls)
        except (Departure, Halt, ArithmeticError, ValueError, IndexError):
            return False

    def fitting(self, *groups: Suspects) -> Diagnosis | None:
        """What explains every call, from the first group that has any such."""
        for suspects in groups:
            found: list[Diagnosis] = []
            for named, test in suspects:
                diagnosis = diagnosed(named) if isinstance(named, Mistake) else named
                if diagnosis not in found and self.holds(test):
                    found.append(diagnosis)
            if found:
                return settled(found)
        return None


def checked_by(contract: Contract, named: Mistake | Diagnosis) -> Suspects:
    for way in contract.ways():
        yield named, lambda case, got, way=way: contract.check(case, got, way)  # type: ignore[misc]


def as_kind(contract: Contract, kind: type[C]) -> C:
    return kind(contract.type, contract.takes, contract.returns, contract.settings, contract.region)


def rivals(contract: Contract, kindred: Sequence[str]) -> Iterator[tuple[Diagnosis, Any]]:
    """`kindred` take the same arguments, so that one can be handed in as another."""
    for name in kindred if contract.type in kindred else ():
        if name != contract.type:
            yield another_method(name), contract_class(name)(name, contract.takes, contract.returns)


def passing_as(contract: Contract, kindred: Sequence[str]) -> Suspects:
    for diagnosis, rival in rivals(contract, kindred):
        yield from checked_by(rival, diagnosis)
