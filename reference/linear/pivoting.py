"""What the methods that go from tableau to tableau share."""

from abc import abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

from reference.linear.layout import Layout, pivot_caption, tableau_cells
from reference.linear.program import Row, linear_objection, program_of
from reference.linear.standard_form import StandardForm, standard_form, written
from reference.linear.tableau import Pivot, Tableau
from reference.phrase import Phrase, phrase
from reference.problem import Problem
from reference.trace import Iterative, Limits, State, Stop
from reference.working import Block, Table

F = TypeVar("F")


@dataclass(frozen=True, kw_only=True, eq=False)
class Settled(State):
    """A state of an exact method, which knows by itself whether the run is over."""

    x: Row | None
    outcome: Stop | None = None

    @property
    def answer(self) -> Row | None:
        return None if self.outcome in (Stop.UNBOUNDED, Stop.INFEASIBLE) else self.x


S = TypeVar("S", bound=Settled)


class ExactMethod(Iterative[F, S]):
    IGNORES: ClassVar[tuple[str, ...]] = ("interval", "start", "tolerance")

    def objection(self, problem: Problem) -> Phrase | None:
        return linear_objection(problem)

    def stop(self, at: S, limits: Limits) -> Stop | None:
        return at.outcome

    @property
    def may_stop_at_start(self) -> bool:
        return True


@dataclass(frozen=True, kw_only=True, eq=False)
class Basic(Settled):
    """A tableau, its basic solution, and the pivot to make in it.

    `seen` holds the bases since f last changed.
    """

    tableau: Tableau
    pivot: Pivot | None = None
    seen: frozenset[frozenset[int]] = frozenset()
    is_careful: bool = False
    method: "Pivoting" = field(repr=False)
    form: StandardForm = field(repr=False)

    @property
    def phase(self) -> int:
        return 1 if self.tableau.penalty else 2

    @property
    def fingerprint(self) -> Hashable:
        return self.phase, frozenset(self.tableau.basis), self.is_careful

    def cells(self, problem: Problem, columns: Sequence[str]) -> dict[str, Any]:
        shared = {"phase": self.phase, "objective": -self.tableau.objective[-1]}
        return super().cells(problem, columns) | shared | self.method.described(self)


def history(before: Basic | None, tableau: Tableau) -> tuple[frozenset[frozenset[int]], bool]:
    """The bases met at this value of the objective, and whether one of them has come round again."""
    basis = frozenset(tableau.basis)
    if not before or before.pivot is None or before.tableau.objective[-1] != tableau.objective[-1]:
        return frozenset([basis]), False
    return before.seen | {basis}, before.is_careful or basis in before.seen


BLAND = phrase("At step {k} a basis came round again, so Bland's rule took over until f changed.")


@dataclass(frozen=True)
class Pivoting(ExactMethod[StandardForm, Basic]):
    """With the safeguard, a basis that comes round again brings in Bland's rule, which cannot cycle."""

    safeguard: bool = True

    @property
    @abstractmethod
    def layout(self) -> Layout: ...

    @abstractmethod
    def at(self, form: StandardForm, tableau: Tableau, before: Basic | None = None) -> Basic:
        """The state of this tableau, with its pivot chosen."""

    def objective(self, problem: Problem) -> StandardForm:
        return standard_form(program_of(problem), self.layout.slacks)

    def step(self, f: StandardForm, at: Basic) -> Basic:
        if at.pivot:
            return self.at(f, at.tableau.apply(at.pivot), at)
        return self.at(f, at.tableau.without(range(len(f.names), len(at.tableau.names))), at)

    def shown(self, at: Basic, caption: Phrase | None = None) -> list[Table]:
        return [self.layout.tableau_table(at.tableau, at.pivot, caption)]

    def described(self, at: Basic) -> dict[str, Any]:
        return tableau_cells(self.shown(at)[0], at.tableau, at.pivot)

    def working(self, problem: Problem, states: Sequence[Basic]) -> Iterator[Block]:
        yield from written(states[0].form)
        for k, at in enumerate(states):
            title = phrase("Tableau {k}", k=k)
            if states[0].phase == 1:
                title = phrase("{title}, phase {phase}", title=title, phase="I" * at.phase)
            yield from self.shown(at, pivot_caption(title, at.tableau, at.pivot))
