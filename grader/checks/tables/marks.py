"""What a check of a table hands back, and the outcomes that all such checks give."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from grader.findings import Finding, Item, Outcome, Verdict
from grader.language import Text, joined, tr
from grader.sheets.blocks import Block
from grader.sheets.grid import Cell


@dataclass(frozen=True)
class Miss:
    cell: Cell
    expected: object
    name: Text | None = None


@dataclass(frozen=True)
class Stray:
    """What is wrong with a step that can be carried out, but is not allowed."""

    message: Text
    mistake: str | None = None


@dataclass(frozen=True)
class Marks:
    """`answers` are the points that the work may state as its result, each to within `spread`.

    `steps` has, for each step that the table shows, the states that the student's numbers may stand for.
    """

    findings: Sequence[Finding]
    tables: Sequence[Block]
    notes: Sequence[Text] = ()
    answers: Sequence[Sequence[float]] = ()
    spread: float = 0.0
    steps: Mapping[int, Sequence[Any]] = field(default_factory=dict)
    path: Sequence[Sequence[float]] = ()  # the start and each row's point, in a table of iterates

    @property
    def doubts(self) -> float:
        return sum(f.item.max_points - (f.points or 0) for f in self.findings)

    @property
    def cost(self) -> tuple[float, int]:
        """Of two readings that cost the same points, the likelier has fewer wrong cells."""
        return self.doubts, sum(len(finding.outcome.marked) for finding in self.findings)


@dataclass(frozen=True)
class ExactMarks(Marks):
    """`misses` are the wrong cells by row or tableau, and `passed` the other points at hand.

    `values` are those of f that the work leads to, where they need not be f at one of the `answers`.
    `skips_a_branch` says that a tree lacks a node which only solving it would have ruled out.
    """

    misses: Mapping[int, Sequence[Miss]] = field(default_factory=dict)
    passed: Sequence[Sequence[float]] = ()
    values: Sequence[float] = ()
    skips_a_branch: bool = False


def wrong(message: Text, misses: Sequence[Miss], *, is_readable: bool = False) -> Outcome:
    """`is_readable` says that the cells may hold labels or formulas."""
    values = tuple(joined(m.name, m.expected, by=" = ") for m in misses[:12] if m.expected is not None)
    expected = tr("Expected: {value}.", value=values) if values else None
    verdict, marked = Verdict.WRONG, frozenset(miss.cell.address for miss in misses)
    has_words = all(miss.cell.text and not miss.cell.number for miss in misses)
    if has_words and (misses[0].cell.mangled or not is_readable):
        verdict = Verdict.REVIEW if misses[0].cell.mangled else Verdict.UNREADABLE
        message = tr("“{text}” cannot be read as an answer here.", text=misses[0].cell.text[:40])
    return Outcome(verdict, message, misses[0].cell.address, expected, marked=marked)


def names_of(misses: Iterable[Miss]) -> tuple[Text, ...]:
    return tuple(dict.fromkeys(miss.name for miss in misses if miss.name))


def miscomputed(misses: Sequence[Miss]) -> Outcome:
    message = tr(
        "The points are right, but not what is computed from them: {columns}.", columns=names_of(misses)
    )
    return wrong(message, misses)


def astray(cell: Cell, stray: Stray) -> Outcome:
    where = cell.address
    return Outcome(Verdict.WRONG, stray.message, where, mistake=stray.mistake, marked=frozenset({where}))


def right_row(cell: Cell, *, follows: bool = False) -> Outcome:
    if follows:
        return Outcome(Verdict.FOLLOWS, tr("This follows from your previous row."), cell.address)
    return Outcome(Verdict.CORRECT, tr("This row is right."), cell.address)


def by_row(outcomes: Iterable[Outcome]) -> list[Finding]:
    return [
        Finding(Item(f"row {n}", tr("Row {n}", n=n), 1), outcome) for n, outcome in enumerate(outcomes, 1)
    ]


def as_a_whole(tables: Sequence[Block], verdict: Verdict, message: Text) -> Marks:
    where = tables[0].rows[0][0].address if tables else None
    return Marks([Finding(Item("table", tr("Table"), 1), Outcome(verdict, message, where))], tables)


def not_recognised() -> Text:
    return tr("These numbers could not be matched with the method's working, so a person has to look.")


def no_points(table: Block) -> Marks:
    return as_a_whole(
        [table], Verdict.WRONG, tr("No column shows the points that this method gives for this problem.")
    )


def stopping(table: Block, *, is_early: bool, is_late: bool = False, is_sure: bool = True) -> Finding:
    verdict, message = Verdict.WRONG if is_sure else Verdict.REVIEW, tr("The table ends where it should.")
    if is_late:
        message = tr("The table goes on after the method should have stopped.")
    elif is_early:
        message = tr("The table ends before the method should have stopped.")
    else:
        verdict = Verdict.CORRECT
    return Finding(Item("stop", tr("Stopping"), 1), Outcome(verdict, message, table.rows[-1][0].address))
