"""Check the table of an exact method or a calculation, and then read it as known mistakes would have it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice
from typing import Any

from grader.checks.exact import agrees
from grader.checks.tableaux.best_values import BestValues, Recurrence
from grader.checks.tableaux.nodes import NodeCheck
from grader.checks.tableaux.rules import Rules
from grader.checks.tableaux.trees import Packings, Tree
from grader.checks.tableaux.vertices import check_vertices, is_still
from grader.checks.tableaux.workings import workings
from grader.checks.tableaux.written import check_tableaux, opens_with, unmatched
from grader.checks.tables.columns import Column, columns_of, coordinates
from grader.checks.tables.marks import ExactMarks, Marks, as_a_whole, no_points, not_recognised, stopping
from grader.checks.tables.variations import Settings, named
from grader.checks.tables.working import check_working
from grader.findings import Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.methods.integer import with_item_reused
from grader.mistakes.methods.penalties import reversed_inequalities
from grader.mistakes.tableaux.rules import Suspecting, WithoutFirstPhase
from grader.mistakes.tableaux.searches import GREEDY_SWAPS, SuspectedRelaxations
from grader.mistakes.tableaux.tables import with_copied_optimum, with_misprints
from grader.sheets.blocks import Block, Page
from grader.sheets.labels import plain, recognise, term
from grader.tasks.steps import MOST_STEPS
from grader.tasks.tables.readings import Reading, ended, explained, with_columns_swapped, with_signs_turned
from reference import working
from reference.calculation import Calculation
from reference.errors import ProblemError
from reference.integer.branching import BranchAndBound
from reference.integer.knapsack import (
    DynamicProgramming,
    Greedy,
    KnapsackBranching,
    KnapsackMethod,
    with_item,
)
from reference.linear.dual_simplex import DualSimplex
from reference.linear.program import linear_objection
from reference.linear.revised import RevisedSimplex
from reference.linear.simplex import Primal, Simplex
from reference.problem import Problem
from reference.result import Run
from reference.solving import run
from reference.trace import Limits

MOST_SWAPPED = 4  # columns, among which two are looked for
OPENING_ROWS = 12


def _same(method: Any) -> Any:
    return method


@dataclass(frozen=True)
class ExactTable:
    """`main` is the page's table of steps. The last three fields are where a mistake is put in."""

    name: str
    problem: Problem
    settings: Settings
    limits: Limits
    method: Any
    own: Run[Any]
    page: Page
    main: Callable[[Page], Block]
    rules: type[Rules] = Suspecting
    faulty: Callable[[Any], Any] = _same
    recurrence: Recurrence = with_item

    def marks(self) -> Marks:
        marks = self._checked()
        if not marks.doubts:
            return marks
        if self._stays_at_optimum():
            return with_copied_optimum(marks)
        return ended(explained(self._told(marks), self._readings(marks)), has_steps=not self._is_tree)

    def _stays_at_optimum(self) -> bool:
        if self._is_worked or self._is_tree or not self._is_list or self.own.x is None:
            return False
        points = self._columns[0]
        firsts = (next(filter(None, column.numbers)) for column in points)
        return is_still(points) and all(map(agrees, firsts, self.own.x))

    @property
    def _is_tree(self) -> bool:
        return isinstance(self.method, BranchAndBound | KnapsackBranching)

    @property
    def _is_worked(self) -> bool:
        return isinstance(self.method, Calculation | KnapsackMethod) and not self._is_tree

    @cached_property
    def _columns(self) -> tuple[list[Column], list[Column]]:
        """Those of the point, and the others."""
        columns = columns_of(self.main(self.page))
        known = [[float(v) for v in x] for at in self.own.states[:20] if (x := getattr(at, "x", None))]
        points = coordinates(columns, self.problem, known)
        return points, [column for column in columns if column not in points]

    @property
    def _is_list(self) -> bool:
        points, others = self._columns
        is_alone = len(self.page.blocks) == 1
        return bool(points) and any((c.is_f and is_alone) or plain(c.header) == "k" for c in others)

    @property
    def _has_tableaux(self) -> bool:
        return not (self._is_worked or self._is_tree or self._is_list)

    @cached_property
    def _rules(self) -> Rules:
        rows = islice((row for block in self.page.blocks for row in block.rows), OPENING_ROWS)
        opening = {abs(cell.number.value) for row in rows for cell in row if cell.number}
        return self.rules(self.method, self.own, self.settings, opening)

    def _checked(self) -> Marks:
        if self._is_worked:
            return self._packed() if isinstance(self.method, DynamicProgramming) else self._worked()
        if self._is_tree:
            return self._tree()
        (points, others), blocks = self._columns, self.page.blocks
        rules = self._rules
        marks = None if self._is_list else check_tableaux(blocks, rules, self.limits)
        if self._is_list or (points and len(blocks) == 1 and not marks):
            return check_vertices(self.main(self.page), points, others, rules, self.limits)
        if isinstance(self.method, RevisedSimplex) and (not marks or marks.doubts):
            return min(filter(None, (marks, self._worked())), key=lambda m: m.doubts / len(m.findings))
        return marks or unmatched(blocks, self.own.f)

    def _tree(self) -> Marks:
        table, (points, others), f = self.main(self.page), self._columns, self.method.objective(self.problem)
        is_relaxed = isinstance(self.method, BranchAndBound)
        trees: list[Tree] = [SuspectedRelaxations(f, self.settings)] if is_relaxed else []
        if trees and not points and self.own.states[0].x:
            has_values = any(column.is_f for column in others)
            return as_a_whole([table], Verdict.REVIEW, not_recognised()) if has_values else no_points(table)
        trees = trees or [Packings(f, order) for order in (range(len(f.values)), f.by_density)]
        found = (NodeCheck(table, points, others, tree, self.problem).marks(self.limits) for tree in trees)
        return min(found, key=lambda marks: marks.doubts)

    def _packed(self) -> Marks:
        worked, check = self._worked(), BestValues(self.method.objective(self.problem), self.recurrence)
        is_whole = len(self.page.blocks) == 1 and self.limits.iterations is None
        marks = check.marks(self.page.blocks[0]) if is_whole else None
        return replace(marks, answers=worked.answers) if marks else worked

    def _worked(self) -> Marks:
        best = None
        for settings, result, blocks in workings(
            self.name, self.problem, self.settings, self.limits, self.faulty
        ):
            marks = check_working(
                self.page, self._headed(blocks) if isinstance(self.method, Greedy) else blocks
            )
            findings = list(marks.findings)
            is_calculation = isinstance(result._method, Calculation)
            if not is_calculation and findings[-1].item.id == "rows":
                findings[-1] = stopping(self.page.blocks[-1], is_early=True, is_sure=False)
            points = [x for x in (result.x, *(step.get("x") for step in result.steps)) if isinstance(x, list)]
            answers = [
                [float(v) for v in x] for x in points if not any(v is None or isinstance(v, str) for v in x)
            ]
            marks = replace(marks, findings=findings, notes=named(self.name, settings), answers=answers)
            best = marks if best is None or marks.cost < best.cost else best
            if not best.doubts:
                break
        assert best is not None
        return best

    def _headed(self, blocks: Sequence[working.Block]) -> Sequence[working.Block]:
        """With the student's word for the weight so far, unless their column lists each item's own."""
        items = sorted(map(float, self.method.objective(self.problem).weights))
        columns = (
            c for c in self._columns[1] if recognise(c.header, ["weight"]) and sorted(c.values) != items
        )
        word = next((column.header for column in columns), "weight")
        values = [c.values for c in self._columns[1] if c.is_f]
        if len(self.page.blocks) == 1 and any(
            c.header == word and c.values in values for c in self._columns[1]
        ):
            # It repeats f, and would pass for f against a table that has no weights.
            blocks = [own for own in blocks if "weight" in map(str, getattr(own, "columns", ()))]
        return [
            replace(own, columns=tuple(word if str(name) == "weight" else name for name in own.columns))
            if isinstance(own, working.Table)
            else own
            for own in blocks
        ]

    def _told(self, marks: Marks) -> Marks:
        if not isinstance(marks, ExactMarks):
            return marks
        is_steps = len(marks.tables) == 1 and marks.findings[0].item.id == "row 1"
        if not is_steps or isinstance(self.method, Calculation | DynamicProgramming):
            return with_misprints(marks, None)
        points, others = self._columns
        return with_misprints(marks, [*points, *(column for column in others if column.is_f)])

    def _readings(self, marks: Marks) -> Iterator[Reading]:
        """The more special first."""
        if isinstance(self.method, Greedy):
            yield from (self._reading(swap.diagnosis, faulty=swap.method) for swap in GREEDY_SWAPS)
        elif isinstance(self.method, DynamicProgramming):
            yield self._reading(diagnosed(Mistake.ITEM_REUSED), recurrence=with_item_reused)
        if isinstance(self.method, KnapsackMethod):
            yield from self._swapped(marks)
            return
        if not self.problem.constraints or linear_objection(self.problem):
            return
        if self._is_tree and (page := with_signs_turned(self.page)) != self.page:
            yield self._reading(diagnosed(Mistake.INEQUALITY_REVERSED), page=page)
        # Tableaux that start rightly are of this problem and this method.
        if not self._has_tableaux or marks.findings[0].outcome.verdict is not Verdict.CORRECT:
            yield from self._swapped(marks)
            yield from self._other_starts()
        else:  # a first tableau without its artificials passes for one that has them struck out
            yield from self._without_first_phase()

    def _without_first_phase(self) -> Iterator[Reading]:
        if isinstance(self.method, Primal):
            yield self._reading(diagnosed(Mistake.NO_FIRST_PHASE), rules=WithoutFirstPhase)

    def _swapped(self, marks: Marks) -> Iterator[Reading]:
        marked = {address for finding in marks.findings for address in finding.outcome.marked}
        return (self._reading(diagnosed(Mistake.COLUMNS_SWAPPED), page=page) for page in self._swaps(marked))

    def _swaps(self, marked: Collection[str] = ()) -> Iterator[Page]:
        """Of two variables, or in a knapsack's table of two last columns that are not both right."""
        pairs: Iterable[Sequence[str]] = combinations(self.problem.f.variables[:MOST_SWAPPED], 2)
        if isinstance(self.method, KnapsackMethod):
            pairs = (
                (a.header, b.header)
                for a, b in combinations(self._columns[1][-MOST_SWAPPED:], 2)
                if self._is_tree or any(cell.address in marked for cell in (*a.cells, *b.cells))
                if self._may_hold_f(a, b) or self._may_hold_f(b, a)
            )
        return (page for pair in pairs if (page := with_columns_swapped(self.page, pair)) != self.page)

    def _may_hold_f(self, column: Column, headed: Column) -> bool:
        """Whether it may be swapped with the one that is `headed` as f, going by the last point."""
        x = [own.values[-1] for own in self._columns[0]]
        if not x or not any(own.is_f for own in self._columns[1]):
            return True
        return headed.is_f and column.values[-1] == self.problem.f(*x) != headed.values[-1]

    def _other_starts(self) -> Iterator[Reading]:
        others: dict[type, tuple[str, Any]] = {
            Simplex: ("dual-simplex", DualSimplex()),
            DualSimplex: ("simplex", Simplex()),
        }
        if other := others.get(type(self.method)):
            message = tr("These numbers come from another method: {other}.", other=term(other[0]))
            yield self._rerun(diagnosed(Mistake.ANOTHER_METHOD, message), other[1], self.problem)
        yield from self._without_first_phase()
        for swap in reversed_inequalities(self.problem):
            yield self._rerun(swap.diagnosis, self.method, swap.problem(self.problem))

    def _rerun(self, diagnosis: Diagnosis, method: Any, problem: Problem) -> Reading:
        def marks() -> Marks | None:
            try:
                own = run(method, problem, iterations=MOST_STEPS)
            except ProblemError:
                return None
            settings = self.settings if method is self.method else {}
            return replace(self, method=method, problem=problem, own=own, settings=settings)._also_swapped()

        return Reading(diagnosis, marks, is_misprint=False)

    def _reading(self, diagnosis: Diagnosis, **changes: Any) -> Reading:
        other, is_misprint = replace(self, **changes), "page" in changes
        return Reading(diagnosis, other._if_opened if is_misprint else other._also_swapped, is_misprint)

    def _also_swapped(self) -> Marks | None:
        """Two swapped columns spoil every step, and would hide any mistake of the method."""
        is_opened = self._is_opened
        if not (is_opened or any(replace(self, page=page)._is_opened for page in self._swaps())):
            return None
        marks = self._told(self._checked())
        is_settled = not marks.doubts or (is_opened and self._has_tableaux)
        return marks if is_settled else explained(marks, self._swapped(marks))

    def _if_opened(self) -> Marks | None:
        return self._told(self._checked()) if self._is_opened else None

    @property
    def _is_opened(self) -> bool:
        """Following tableaux is slow, so another reading of them first has to give the start."""
        if self._is_worked or self._is_tree:
            return True
        return bool(self._rules.starts()) and (self._is_list or opens_with(self.page.blocks, self._rules))
