"""A table of branch-and-bound nodes, in any order of branching."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from grader.checks.exact import agrees
from grader.checks.tableaux.trees import Node, Packings, Tree
from grader.checks.tables.columns import Column, Sight, exactly, flat, read_columns, value_names
from grader.checks.tables.marks import (
    ExactMarks,
    Marks,
    Miss,
    Stray,
    astray,
    by_row,
    miscomputed,
    right_row,
    stopping,
    wrong,
)
from grader.findings import Finding, Outcome
from grader.language import tr
from grader.sheets.blocks import Block
from grader.sheets.grid import Cell
from grader.sheets.labels import plain, recognise
from reference.linear.program import Row
from reference.problem import Problem
from reference.trace import Limits

_BOUND = re.compile(r"([^\W\d]\w*) *([<≤⩽>≥⩾=])=? *([-−]?\d{1,9})\b")
MISS = 3  # how many of a row's other numbers a wrong coordinate outweighs
MOST_SUSPECTS = 12
_RELATIONS = {"≤": "<", "⩽": "<", "≥": ">", "⩾": ">"}


@dataclass(eq=False)
class Visit:
    """A node that the table shows. `splits` shrinks to one as its children are shown."""

    node: Node
    x: Row | None
    row: int
    splits: list[list[Node]]
    is_astray: bool = False
    shown: set[Node] = field(default_factory=set)
    slipped: list[list[Node]] = field(default_factory=list)  # the splits that only a wrong point allows
    strays: list[tuple[list[Node], Stray]] | None = None  # worked out once a row fits no split


class Option(NamedTuple):
    parent: Visit | None
    split: list[Node]
    node: Node
    x: Row | None
    stray: Stray | None = None


def _at_points(option: Option) -> list[Option]:
    return [option._replace(x=x) for x in option.node.points] or [option]


@dataclass
class NodeCheck:
    table: Block
    points: Sequence[Column]
    others: Sequence[Column]
    tree: Tree
    problem: Problem
    visits: list[Visit] = field(default_factory=list)

    def marks(self, limits: Limits) -> Marks:
        sights: dict[int, list[Sight]] = {}
        faults: dict[int, Outcome] = {}
        missed: dict[int, Sequence[Miss]] = {}
        for row in range(len(self.table.rows)):
            option = self._likeliest(row)
            if option is None:
                faults[row] = wrong(
                    tr("No open node is left for this row."),
                    [Miss(self.table.rows[row][0], None)],
                    is_readable=True,
                )
                continue
            misses = missed[row] = self._misses(option, row)
            if misses:
                faults[row] = wrong(tr("No allowed branching gives this node."), misses, is_readable=True)
            # After a wrong node, the table's own record need not be the true one.
            elif stray := option.stray or (None if any(missed.values()) else self._needless(option)):
                faults[row] = astray(next((c for c, _ in self._stated(row)), self.table.rows[row][0]), stray)
            self._visit(option, row, has_slipped=bool(misses))
            sights[row] = [exactly(quantities) for quantities in self._quantities(option, row)]
            if option.x and not misses:  # by hand, f is worked out from the rounded point
                sights[row].append(exactly(self._values(self._written(row))))
        reading = read_columns(self.others, sights, bound=self._names_of)
        following = {visit.row for visit in self.visits if visit.is_astray}
        outcomes: list[Outcome] = [
            faults.get(row)
            or (
                miscomputed(reading.misses[row])
                if row in reading.misses
                else right_row(cells[0], follows=row in following)
            )
            for row, cells in enumerate(self.table.rows)
        ]
        is_early = self._open_bound() is not None and len(outcomes) < (limits.iterations or len(outcomes) + 1)
        record = self._record()
        best = [
            v.x
            for v in self.visits
            if v.x and record is not None and self.tree.solution(v.node, v.x) == record
        ]
        return ExactMarks(
            [*by_row(outcomes), self._stop(is_early, is_sure=not faults), *reading.unchecked],
            [self.table],
            [reading.note(self.points, self.problem)],
            [[float(part) for part in x] for x in best],
            misses={row: [*missed[row], *reading.misses.get(row, ())] for row in missed},
            passed=[
                [float(part) for part in visit.x]
                for visit in self.visits
                if visit.x and visit.node.bound is not None
            ],
            skips_a_branch=not faults and self._skips_a_branch(),
        )

    def _names_of(self, column: Column) -> Collection[str]:
        """What a column may show, where its header says so. A weight is the total, or each item's own."""
        if not (isinstance(self.tree, Packings) and recognise(column.header, ["weight"])):
            return value_names(column)
        is_own = set(column.values) <= {0, *self.tree.knapsack.weights}
        return ("weight", "item weight") if is_own else ("weight",)

    def _stop(self, is_early: bool, is_sure: bool) -> Finding:
        stop = stopping(self.table, is_early=is_early, is_sure=is_sure)
        left = split = 0
        for visit in self.visits if is_early and is_sure else ():
            record = self._record(min((v.row for v in self.visits if v.node in visit.shown), default=None))
            if visit.splits and record is not None and visit.node.bound is not None:
                left += not visit.shown and visit.node.bound < record
                split += bool(visit.shown) and visit.node.bound > record
        if stray := self.tree.abandoning(left, split):
            return replace(stop, outcome=replace(stop.outcome, message=stray.message, mistake=stray.mistake))
        return stop

    def _likeliest(self, row: int) -> Option | None:
        """A split that is not allowed has to give the whole row, and more of it than any allowed one."""

        def merit(option: Option) -> int:
            return self._merit(option, row)

        best = max(self._options(), key=merit, default=None)
        is_named = best and best.node.added in [bound for _, bound in self._stated(row)][-1:]
        if best and (is_named or not self._misses(best, row)):
            return best
        least = self._agreeing(best, row) if best else 0
        strays = (option for option in self._strays(row) if not self._misses(option, row))
        return max((option for option in strays if merit(option) >= least), key=merit, default=best)

    def _strays(self, row: int) -> Iterator[Option]:
        """A row with neither a point nor a bound would fit too many."""
        if not (self._stated(row) or self._written(row)):
            return
        parents = sorted(self.visits, key=lambda visit: (not visit.shown, -visit.row))
        for visit in [visit for visit in parents if visit.x and len(visit.shown) < 2][:MOST_SUSPECTS]:
            if visit.strays is None:
                visit.strays = list(self.tree.strays(visit.node, visit.x or ()))
            for split, stray in visit.strays:
                yield from _at_points(Option(visit, split, split[0], None, stray))

    def _needless(self, option: Option) -> Stray | None:
        parent = option.parent
        if parent is None or parent.shown or parent.node.bound is None:
            return None
        return self.tree.needless(parent.node.bound, self._record())

    def _options(self) -> Iterator[Option]:
        """The other half of a split comes first, and then the children of the latest node."""
        parents = sorted(self.visits, key=lambda visit: (not visit.shown, -visit.row))
        nodes = (
            Option(v, split, n, None)
            for v in parents
            for split in v.splits
            for n in split
            if n not in v.shown
        )
        for option in nodes if self.visits else [Option(None, [], self.tree.root(), None)]:
            yield from _at_points(option)

    def _stated(self, row: int) -> list[tuple[Cell, tuple[int, str, int]]]:
        """The bounds that a row names, such as x₁ ≤ 4."""
        names = [plain(name) for name in self.problem.f.variables]
        return [
            (cell, (names.index(plain(name)), _RELATIONS.get(sign, sign), int(value.replace("−", "-"))))
            for cell in self.table.rows[row]
            for name, sign, value in _BOUND.findall(unicodedata.normalize("NFKC", cell.text))
            if plain(name) in names
        ]

    def _misses(self, option: Option, row: int) -> list[Miss]:
        stated = self._stated(row)
        misses = (
            [Miss(stated[-1][0], None)]
            if stated and option.parent and option.node.added not in [b for _, b in stated]
            else []
        )
        if option.node.bound is None and not any(column.numbers[row] for column in self.points):
            return misses
        values = option.x or [None] * len(self.points)
        pairs = zip(self.points, values, strict=False)
        return misses + [
            Miss(c.cells[row], v, c.name) for c, v in pairs if v is None or not agrees(c.numbers[row], v)
        ]

    def _merit(self, option: Option, row: int) -> int:
        """The bound and the point decide, and weigh alike; the row's other numbers settle a tie."""
        bounds = [cell for cell, _ in self._stated(row)]
        misses = sum(2 if miss.cell in bounds else 1 for miss in self._misses(option, row))
        return self._agreeing(option, row) - MISS * misses

    def _agreeing(self, option: Option, row: int) -> int:
        values = list(self._cells(option).values())
        numbers = [
            column.numbers[row] for column in self.others[self.others[0].is_count if self.others else 0 :]
        ]
        return sum(any(n.fits(v) for v in values) for n in numbers if n)

    def _visit(self, option: Option, row: int, has_slipped: bool) -> None:
        parent, split, node, x, stray = option
        visit = Visit(node, x, row, self.tree.splits(node, x) if x else [])
        if parent:
            visit.is_astray = parent.is_astray or split in parent.slipped or bool(stray)
            parent.shown.add(node)
            if x or self._stated(row):  # an empty row does not tell which variable was bounded
                parent.splits = [] if stray and len(parent.shown) > 1 else [split]
        written = self._written(row)
        if has_slipped and x and len(written) == len(x) and not isinstance(self.tree, Packings):
            own = self.tree.splits(node, tuple(Fraction(value).limit_denominator(10**6) for value in written))
            visit.slipped = [s for s in own if s[0].added not in [known[0].added for known in visit.splits]]
            visit.splits += visit.slipped
        self.visits.append(visit)

    def _written(self, row: int) -> list[float]:
        return [number.value for column in self.points if (number := column.numbers[row])]

    def _values(self, x: Row | Sequence[float]) -> dict[str, float]:
        if len(x) != len(self.problem.f.variables):
            return {}
        value = float(self.problem.f.at(x))
        return flat({"f": value, "−f": -value if self.problem.maximize else None})

    def _cells(self, option: Option) -> dict[str, float]:
        counter = next((column.numbers for column in self.others[:1] if column.is_count), None)
        parent = option.parent and counter and counter[option.parent.row]
        cells = self._values(option.x or ())
        return flat(cells | option.node.cells | {"parent": parent.value if parent else None})

    def _record(self, before: int | None = None) -> Fraction | None:
        visits = (visit for visit in self.visits if before is None or visit.row < before)
        values = (self.tree.solution(visit.node, visit.x) for visit in visits if visit.x)
        return min((value for value in values if value is not None), default=None)

    def _open_bound(self) -> Fraction | None:
        """The best bound among the nodes that still have to be visited."""
        record, bounds = self._record(), []
        for visit in self.visits:
            waiting = [
                [n.bound for n in split if n not in visit.shown and n.bound is not None]
                for split in visit.splits
            ]
            if waiting and all(waiting) and visit.node.bound is not None:
                bounds.append(min(max(waiting, key=min)) if visit.shown else visit.node.bound)
        return min((bound for bound in bounds if self._beats(bound, record)), default=None)

    def _beats(self, bound: Fraction, record: Fraction | None) -> bool:
        return record is None or (bound <= record - self.tree.gain and bound < record)

    def _skips_a_branch(self) -> bool:
        """Until a node is solved, its bound is its parent's. A mention in any row will do for it."""
        named = {bound for row in range(len(self.table.rows)) for _, bound in self._stated(row)}
        return any(
            len(visit.shown) == len(visit.splits) == 1
            and visit.node.bound is not None
            and self._beats(visit.node.bound, self._record())
            and any(node not in visit.shown and node.added not in named for node in visit.splits[0])
            for visit in self.visits
        )

    def _quantities(self, option: Option, row: int) -> Iterator[dict[str, float]]:
        """The record may count every solution so far or only complete ones, so any that stood will do."""
        cells, record = self._cells(option), self._record()
        if record is None:
            yield cells
            return
        solved = [(self.tree.solution(v.node, v.x), v) for v in self.visits if v.x]
        complete = min((value for value, v in solved if value is not None and not v.splits), default=record)
        bounds = [
            v.node.bound for v in self.visits if v.node.bound is not None and v.splits and len(v.shown) < 2
        ]
        for value in {record, complete}:
            x = next(v.x for found, v in solved if found == value)
            yield cells | flat({"record": self.problem.f.at(x), "error": value - min([value, *bounds])})
