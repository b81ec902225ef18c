"""A finished run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from reference.phrase import Phrase
from reference.problem import Problem
from reference.trace import Method, State, Stop
from reference.values import plain
from reference.working import Block

if TYPE_CHECKING:
    import pandas

S_co = TypeVar("S_co", bound=State, covariant=True)


@dataclass(frozen=True, repr=False)
class Run(Generic[S_co]):
    """`states[k]` is the state after step k; values are those of f, also for a maximum.

    A point is a number for the one-variable methods and a list for the others. Exact methods give fractions.
    """

    problem: Problem
    states: tuple[S_co, ...]
    stop: Stop
    evaluations: int
    _method: Method | None = None
    _remarks: tuple[Phrase, ...] = ()

    @property
    def x(self) -> Any:
        """None if there is no point to give, as when the problem is infeasible."""
        return None if self.stop is Stop.INFEASIBLE else plain(self.states[-1].answer)

    @property
    def f(self) -> Any:
        return None if self.x is None else plain(self.problem.f.at(self.states[-1].answer))

    @property
    def steps(self) -> list[dict[str, Any]]:
        """A row for each k, with None where a cell is empty."""
        return [{"k": k} | self._cells(state) for k, state in enumerate(self.states)]

    def _cells(self, state: State) -> dict[str, Any]:
        cells = state.cells(self.problem, (*state.COLUMNS, *state.EXTRAS))
        if trials := state.leading_up():
            cells["trials"] = [trial.cells(self.problem, (*trial.COLUMNS, *trial.EXTRAS)) for trial in trials]
        return dict(plain(cells))

    @property
    def notes(self) -> tuple[str, ...]:
        """Options that had no use, and where the method left its book's path."""
        return tuple(map(str, notes_of(self)))

    def to_frame(self) -> "pandas.DataFrame":
        """The steps, indexed by k, with a column for each coordinate."""
        from reference.notebook import frame

        return frame(self.problem, self.steps)

    def __repr__(self) -> str:
        return f"Run(x={self.x}, f={self.f}, stop={str(self.stop)!r}, iterations={len(self.states) - 1})"

    def _repr_html_(self) -> str:
        from reference.notebook import html

        return html(working_of(self), {"x": self.x, "f": self.f, "stop": str(self.stop)}, self.notes)


def working_of(run: Run[Any]) -> list[Block]:
    """The run as its book would print it."""
    return list(run._method.working(run.problem, run.states)) if run._method else []


def notes_of(run: Run[Any]) -> tuple[Phrase, ...]:
    first = {state.note: k for k, state in reversed(list(enumerate(run.states))) if state.note}
    told = sorted(first.items(), key=lambda pair: pair[1])
    return (*run._remarks, *(Phrase(note.template, (*note.values, ("k", k))) for note, k in told))
