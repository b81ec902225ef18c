"""Follow written tableaux, or their points alone, along any legal path."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

from grader.checks.tableaux.layouts import (
    Fit,
    lines_of,
)
from grader.checks.tableaux.rules import Move, Rules
from grader.checks.tables.marks import (
    ExactMarks,
    Stray,
    stopping,
)
from grader.findings import Finding
from grader.language import tr
from grader.sheets.blocks import Block
from reference.linear.tableau import Tableau
from reference.trace import Limits

MOST_REACHED = 150
MOST_KEPT = 12
MOST_SLIPS = 3  # in a tableau that is still close to the one expected


@dataclass(frozen=True)
class Position:
    """`carried` is the tableau as the numbers last written give it. `steps` count from the last shown."""

    tableau: Tableau
    carried: Tableau | None = None
    is_astray: bool = False
    is_usual: bool = True
    steps: int = 0
    factors: Sequence[Fraction] = ()
    is_clean: bool = True  # whether those numbers were right to their digits

    @property
    def own(self) -> Tableau | None:
        return self.carried if self.is_clean else None

    def after(self, move: Move, steps: int) -> "Position":
        try:
            own = self.carried and move.apply(self.carried)
        except ZeroDivisionError:
            own = None
        tableau = move.apply(self.tableau)
        own = own if own and (len(own.names), own.basis) == (len(tableau.names), tableau.basis) else None
        factors = () if move.column is None else [row[move.column] for row in lines_of(self.tableau)]
        is_usual = self.is_usual and move.is_usual
        return Position(tableau, own, self.is_astray, is_usual, self.steps + steps, factors, self.is_clean)


@dataclass(frozen=True)
class Step:
    """Where a written tableau or row may stand, and what is wrong with it."""

    positions: Sequence[Position]
    fit: Fit | None
    fault: Stray | None = None


@dataclass(frozen=True)
class Follower:
    rules: Rules
    shows_points: bool = False

    def reached(self, starts: Iterable[Position], most: int) -> Iterator[Position]:
        """Within `most` steps, the book's path first. Of Gomory's method only the cuts have to be shown."""
        queue: deque[tuple[Position, Move | None]] = deque((at, None) for at in starts)
        seen: set[Tableau] = set()
        may_skip = self.shows_points and not self.rules.has_cuts
        while queue and len(seen) < MOST_REACHED:
            before, move = queue.popleft()
            at = before.after(move, self._steps(move)) if move else before
            if may_skip and self._is_unseen(before.tableau, at.tableau):
                at = replace(at, steps=before.steps)
            count = len(seen)
            seen.update([at.tableau] if at.steps <= most else ())
            if len(seen) > count:
                yield at
                for n, move in enumerate(self.rules.moves(at.tableau, at.is_astray)):
                    if may_skip or at.steps + self._steps(move) <= most:
                        queue.insert(len(queue) if n else min(len(queue), MOST_KEPT), (at, move))

    def _steps(self, move: Move) -> int:
        return move.kind == ("cut" if self.rules.has_cuts else "pivot")

    def _is_unseen(self, before: Tableau, after: Tableau) -> bool:
        """A list of vertices need not show the first phase, nor a pivot that stays at its vertex."""
        return bool(before.penalty) or self.rules.point(before) == self.rules.point(after)

    def step(self, before: Sequence[Position], most: int, fit_of: Callable[[Position], Fit | None]) -> Step:
        # A first tableau also fits a start with one artificial less, its last column taken for quotients.
        is_ambiguous = self.shows_points or not (most or self.rules.has_cuts)

        def fitted(positions: Iterable[Position]) -> Iterator[tuple[Position, Fit]]:
            for at in positions:
                if fit := fit_of(at):
                    yield at, fit
                    if not (fit.misses or at.is_astray or is_ambiguous):
                        return  # a whole tableau, unlike a point, tells where the work stands

        near = list(fitted(self.reached(before, most)))
        if right := [(at, fit) for at, fit in near if not fit.misses]:
            right.sort(key=lambda pair: (pair[0].is_astray, not pair[0].is_usual))
            return Step([at for at, _ in right[:MOST_KEPT]], right[0][1])
        least = min((fit.wrong_numbers for _, fit in near), default=MOST_SLIPS + 1)
        stray = self._stray(before, fit_of) if most and least else None
        if stray and stray.fit and not stray.fit.wrong_numbers:
            return stray
        for at, fit in fitted(islice(self.reached(before, most + 3), MOST_REACHED // 3)):
            if not fit.misses:
                return Step([at], fit, Stray(tr("A step is left out before this one.")))
        # Where no allowed step comes close, a wrong one may also have a slip in it.
        if stray and least > MOST_SLIPS:
            return stray
        if not near:
            return Step(list(self.reached(before, most))[:MOST_KEPT], None)
        near.sort(key=lambda pair: (len(pair[1].misses), -pair[0].steps))
        return Step(
            [at for at, fit in near if len(fit.misses) == len(near[0][1].misses)][:MOST_KEPT], near[0][1]
        )

    def _stray(self, before: Sequence[Position], fit_of: Callable[[Position], Fit | None]) -> Step | None:
        """The first wrong step that gives the numbers, or else one that does but for a slip.

        A point, unlike a tableau, may be reached by several wrong steps, and then none is named.
        """
        found = (
            (fit.wrong_numbers, Step([after], fit, fault))
            for at in islice(self.reached(before, 0), MOST_KEPT)
            for move, fault in self.rules.strays(at.tableau)
            if (fit := fit_of(after := replace(at.after(move, 1), is_astray=True)))
        )
        slipped = None
        for wrong_numbers, step in found:
            if step.fault and not wrong_numbers:
                is_one = not self.shows_points or all(n or own.fault == step.fault for n, own in found)
                return step if is_one else replace(step, fault=Stray(step.fault.message))
            slipped = slipped or (step if wrong_numbers == 1 and not self.shows_points else None)
        return slipped

    def marks(
        self, findings: list[Finding], tables: Sequence[Block], steps: Sequence[Step], limits: Limits
    ) -> ExactMarks:
        """With the verdict on the ending."""
        last = [replace(at, steps=0) for at in steps[-1].positions]
        rewritten = (
            at.after(m, 0) for at in last for m in self.rules.moves(at.tableau) if m.kind == "rewrite"
        )
        is_done = any(self.rules.is_final(at.tableau, at.is_astray) for at in (*last, *rewritten))
        is_done |= limits.iterations is not None and len(steps) >= limits.iterations
        unusual = tr("Not every pivot or cut is the one that the usual rule picks, but each is allowed.")
        return ExactMarks(
            [*findings, stopping(tables[-1], is_early=not is_done, is_sure=steps[-1].fit is not None)],
            tables,
            [] if last[0].is_usual else [unusual],
            [[float(part) for part in self.rules.point(at.tableau)] for at in last],
            misses={n: step.fit.misses for n, step in enumerate(steps) if step.fit and not step.fault},
            passed=[[float(part) for part in x] for x in self._passed(steps)],
            values=[self.rules.value(at.tableau) for at in last if at.is_astray],
        )

    def _passed(self, steps: Sequence[Step]) -> Iterator[Sequence[Fraction]]:
        """The earlier points, and the last right sides taken for the variables in their order."""
        size, last = len(self.rules.problem.f.variables), steps[-1].positions[0].tableau
        yield from (self.rules.point(step.positions[0].tableau) for step in steps[:-1])
        yield [*(row[-1] for row in last.rows), *[Fraction(0)] * size][:size]
