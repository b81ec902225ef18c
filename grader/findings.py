"""What the checker says about one item of a task."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import accumulate, pairwise

from grader.language import Text, joined, tr


class Verdict(StrEnum):
    CORRECT = "correct"
    FOLLOWS = "follows"
    WRONG = "wrong"
    MISSING = "missing"
    UNREADABLE = "unreadable"
    REVIEW = "review"
    ERROR = "error"

    @cached_property
    def is_fault(self) -> bool:
        return self in (Verdict.WRONG, Verdict.MISSING, Verdict.UNREADABLE)

    @cached_property
    def is_pending(self) -> bool:
        return self in (Verdict.REVIEW, Verdict.ERROR)

    @cached_property
    def label(self) -> Text:
        return {
            Verdict.CORRECT: tr("correct"),
            Verdict.FOLLOWS: tr("follows"),
            Verdict.WRONG: tr("wrong"),
            Verdict.MISSING: tr("missing"),
            Verdict.UNREADABLE: tr("unreadable"),
            Verdict.REVIEW: tr("for review"),
            Verdict.ERROR: tr("checker error"),
        }[self]


class Disclosure(StrEnum):
    VERDICT = "verdict"
    HINT = "hint"
    FULL = "full"


class Pending(StrEnum):
    """What an LMS is sent for a student whose points await review."""

    HOLD = "hold"
    EXCLUDE = "exclude"


@dataclass(frozen=True)
class Item:
    """Something that earns points. `id` is the same in every language."""

    id: str
    title: Text
    max_points: float


@dataclass(frozen=True)
class Outcome:
    """A check's judgement. `message` never holds an expected value; those go in `expected`."""

    verdict: Verdict
    message: Text
    where: str | None = None
    expected: Text | None = None
    mistake: str | None = None
    credit: float = 0.0  # the share of the points that a faulty item keeps
    marked: frozenset[str] = frozenset()  # addresses of the cells at fault
    is_routine: bool = False  # awaits review by its nature, not out of doubt
    steps: tuple["Step", ...] = ()  # which share the item's points, and are reported in its place
    candidates: tuple[str, ...] = ()  # the mistakes that fit, where there are several
    is_gap: bool = False  # awaits review only as no answer was found
    awarded: float | None = None  # points that are set outright, by hand or as a penalty
    is_manual: bool = False

    @property
    def in_full(self) -> Text:
        return joined(self.message, self.expected)


@dataclass(frozen=True)
class Step:
    """`weight` is above 1 where the step stands for others that were left out before it."""

    id: str
    title: Text
    outcome: Outcome
    weight: int = 1

    @property
    def loss(self) -> float:
        return self.weight * (1 - self.outcome.credit) if self.outcome.verdict.is_fault else 0.0


@dataclass(frozen=True)
class Finding:
    item: Item
    outcome: Outcome

    @property
    def points(self) -> float | None:
        if self.outcome.verdict.is_pending:
            return None
        if self.outcome.awarded is not None:
            return self.outcome.awarded
        return round(self.item.max_points * (self.outcome.credit if self.outcome.verdict.is_fault else 1), 6)

    @property
    def by_step(self) -> list["Finding"]:
        """A finding for each step. Shares are rounded so that they still add up."""
        steps = self.outcome.steps
        marks = list(accumulate((step.weight for step in steps), initial=0))
        ends = [round(self.item.max_points * mark / marks[-1], 3) for mark in marks[:-1]]
        shares = (round(b - a, 6) for a, b in pairwise([*ends, self.item.max_points]))
        return [
            Finding(Item(step.id, step.title, share), step.outcome)
            for step, share in zip(steps, shares, strict=True)
        ] or [self]
