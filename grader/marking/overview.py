"""A graded class as a whole."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from grader.findings import Finding
from grader.intake.roster import Person
from grader.language import Text, joined
from grader.marking.result import Result
from grader.mistakes.catalogue import Mistake


@dataclass(frozen=True)
class Overview:
    results: tuple[Result, ...]
    absent: tuple[Person, ...] = ()  # on the roster, with no submission

    def by_assignment(self) -> dict[str | None, list[Result]]:
        groups = defaultdict(list)
        for result in self.results:
            groups[result.assignment].append(result)
        return dict(groups)

    def commonest_faults(self) -> list[tuple[Text, int, float]]:
        """Each kind of fault, with the students who made it and the points that it cost them."""
        students: Counter[Text] = Counter()
        points: defaultdict[Text, float] = defaultdict(float)
        for result in self.results:
            students.update(dict.fromkeys(map(fault_name, result.faults), 1))
            for finding in result.faults:
                points[fault_name(finding)] += finding.item.max_points - (finding.points or 0)
        ranked = sorted(students, key=lambda name: (-students[name], -points[name]))
        return [(name, students[name], round(points[name], 6)) for name in ranked]

    def routine_review(self) -> Counter[Text]:
        """Items that only a person can mark, such as plots, and how many of each wait."""
        return Counter(
            f.item.title for result in self.results for f in result.findings if f.outcome.is_routine
        )

    def doubts(self) -> Iterator[tuple[Result, Text, list[Finding]]]:
        """What the checker could not decide, with the items that each doubt holds up."""
        for result in self.results:
            held = defaultdict(list)
            for finding in result.findings:
                if finding.outcome.verdict.is_pending and not finding.outcome.is_routine:
                    held[finding.outcome.message].append(finding)
            yield from ((result, message, findings) for message, findings in held.items())


def fault_name(finding: Finding) -> Text:
    if finding.outcome.mistake:
        return Mistake(finding.outcome.mistake).label
    return joined(finding.item.title, finding.outcome.verdict.label, by=": ")
