"""Methods that work a problem out at once, with no steps to count."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from reference.analytic.effort import within_reason
from reference.phrase import Phrase
from reference.problem import Problem
from reference.result import Run
from reference.trace import Method, State, Stop
from reference.working import Block


@dataclass(frozen=True)
class Solution:
    """`rows` become the run's steps: one for each point examined, or a single one with the results."""

    x: Any
    rows: Sequence[dict[str, Any]]
    working: Sequence[Block]
    stop: Stop = Stop.CONVERGED
    notes: Sequence[Phrase] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Entry(State):
    row: dict[str, Any] = field(repr=False)
    solution: Solution = field(repr=False)

    @property
    def answer(self) -> Any:
        return self.solution.x

    def cells(self, problem: Problem, columns: Sequence[str]) -> dict[str, Any]:
        return super().cells(problem, columns) | self.row


class Calculation(Method):
    IGNORES: ClassVar[tuple[str, ...]] = ("interval", "start", "tolerance", "iterations")
    IS_SYMBOLIC: ClassVar[bool] = False

    @abstractmethod
    def solve(self, problem: Problem) -> Solution: ...

    def working(self, problem: Problem, states: Sequence[Entry]) -> Iterator[Block]:
        yield from states[-1].solution.working


def calculate(method: Calculation, problem: Problem) -> Run[Entry]:
    solution = within_reason(lambda: method.solve(problem)) if method.IS_SYMBOLIC else method.solve(problem)
    entries = tuple(Entry(x=row.get("x"), row=row, solution=solution) for row in solution.rows or [{}])
    return Run(problem, entries, solution.stop, 0, method, tuple(solution.notes))
