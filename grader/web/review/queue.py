"""What awaits review, item by item across the students, and the comments that can be used again."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from grader.findings import Item
from grader.web.review.desk import Work

REUSABLE = 9  # each has a digit's key


@dataclass(frozen=True)
class Place:
    work: Work
    item: Item

    @property
    def is_open(self) -> bool:
        return any(own.item.id == self.item.id and own.points is None for own in self.work.result.lines)


def rounds(works: Sequence[Work]) -> list[list[Place]]:
    """A round for each item, with the students of one variant together. A place stays once it is marked."""
    found: dict[tuple[str, str], list[Place]] = {}
    for work in sorted(works, key=lambda work: work.result.variant or 0):
        for finding in work.automatic.lines:
            if finding.points is None:
                found.setdefault((work.result.assignment or "", finding.item.id), []).append(
                    Place(work, finding.item)
                )
    return [found[key] for key in sorted(found, key=lambda key: (key[0], -len(found[key])))]


def position(places: Sequence[Place], work: Work, item: str) -> int | None:
    return next(
        (at for at, own in enumerate(places) if (own.work.key, own.item.id) == (work.key, item)), None
    )


def next_open(places: Sequence[Place], after: int = -1) -> Place | None:
    return next((own for own in (*places[after + 1 :], *places[: max(after, 0)]) if own.is_open), None)


def reusable(works: Sequence[Work], work: Work, item: str) -> list[tuple[float | None, str]]:
    """The commonest points and comments for this item, in an order that does not shift with their use."""
    marks = (own.mark(item) for own in works if own.result.assignment == work.result.assignment)
    counts = Counter((mark.points, mark.comment) for mark in marks if mark.comment)
    return sorted(
        (pair for pair, _ in counts.most_common(REUSABLE)), key=lambda pair: (-(pair[0] or 0), pair[1])
    )
