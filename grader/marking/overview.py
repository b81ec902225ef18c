"""A graded class as a whole."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from grader.findings import Finding
from grader.intake.roster import Person
from grader.language import Language, Text, joined, tr
from grader.marking.likeness.compare import Likeness
from grader.marking.result import Result
from grader.mistakes.catalogue import Mistake

K = TypeVar("K")


@dataclass(frozen=True)
class Moved:
    """A result whose mark was another in the last run."""

    result: Result
    score: float
    pending: float


@dataclass(frozen=True)
class Overview:
    results: tuple[Result, ...]
    absent: tuple[Person, ...] = ()  # on the roster, with no submission
    likenesses: tuple[Likeness, ...] = ()
    warnings: tuple[Text, ...] = ()
    uploads: tuple[Path, ...] = ()  # the files for the LMS
    moved: tuple[Moved, ...] = ()
    unchanged: int | None = None  # submissions that needed no grading again; None in a first run

    def as_json(self, lang: Language) -> dict[str, object]:
        moved = [
            {
                "student": m.result.student,
                "source": m.result.source,
                "score_was": m.score,
                "pending_was": m.pending,
            }
            for m in self.moved
        ]
        return {
            "results": [result.as_json(lang) for result in self.results],
            "warnings": list(map(lang.say, self.warnings)),
            "unchanged": self.unchanged or 0,
            "moved": moved,
        }

    def by_assignment(self) -> dict[str | None, list[Result]]:
        groups = defaultdict(list)
        for result in self.results:
            groups[result.assignment].append(result)
        return dict(groups)

    def commonest_mistakes(self) -> list[tuple[Mistake, int, float]]:
        return self._ranked(lambda f: Mistake(f.outcome.mistake) if f.outcome.mistake else None)

    def commonest_unnamed(self) -> list[tuple[Text, int, float]]:
        return self._ranked(lambda f: None if f.outcome.mistake else fault_name(f))

    def _ranked(self, kind_of: Callable[[Finding], K | None]) -> list[tuple[K, int, float]]:
        """Each kind of fault, with the students who made it and the points that it cost them."""
        students: Counter[K] = Counter()
        points: defaultdict[K, float] = defaultdict(float)
        for result in self.results:
            faults = [(kind, finding) for finding in result.faults if (kind := kind_of(finding))]
            students.update(dict.fromkeys((kind for kind, _ in faults), 1))
            for kind, finding in faults:
                points[kind] += finding.item.max_points - (finding.points or 0)
        ranked = sorted(students, key=lambda kind: (-students[kind], -points[kind]))
        return [(kind, students[kind], round(points[kind], 6)) for kind in ranked]

    def routine_review(self) -> Counter[Text]:
        """Items that only a person can mark, such as plots, and how many of each wait."""
        return Counter(
            f.item.title for result in self.results for f in result.findings if f.outcome.is_routine
        )

    def doubts(self) -> Iterator[tuple[Result, Text, list[Finding]]]:
        """What the checker could not decide, with the items that each doubt holds up."""
        for result in self.results:
            held = defaultdict(list)
            for finding in result.lines:
                if finding.outcome.verdict.is_pending and not finding.outcome.is_routine:
                    held[finding.outcome.message].append(finding)
            yield from ((result, message, findings) for message, findings in held.items())


def fault_name(finding: Finding) -> Text:
    if finding.outcome.mistake:
        return Mistake(finding.outcome.mistake).label
    why = tr("points taken off by hand") if finding.outcome.is_manual else finding.outcome.verdict.label
    return joined(finding.item.title, why, by=": ")


def fault_names(result: Result) -> list[Text]:
    return list(dict.fromkeys(map(fault_name, result.faults)))
