"""A submission's result, and its stored form."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from grader.findings import Disclosure, Finding, Outcome
from grader.intake.roster import Person
from grader.language import Language, Text, joined, tr
from grader.marking.likeness.traces import Traces

FORMAT = 1


@dataclass(frozen=True)
class Result:
    assignment: str | None
    title: Text | None
    variant: int | None
    student: str
    source: str
    findings: tuple[Finding, ...]
    notes: tuple[Text, ...] = ()
    student_id: str | None = None
    traces: Traces = field(default_factory=Traces)  # never stored, and never shown to a student
    people: tuple[Person, ...] = ()  # on the roster: the student, or a group's members
    is_group: bool = False
    team: str | None = None  # where each member has a copy of the group's work
    has_files: bool = True
    late: Finding | None = None
    automatic: "Result | None" = None  # in a class: in full, before manual marks and lateness; never stored

    @property
    def lines(self) -> tuple[Finding, ...]:
        """The findings, and the late penalty."""
        return (*self.findings, self.late) if self.late else self.findings

    @property
    def earned(self) -> float:
        return round(sum(finding.points or 0 for finding in self.findings), 6)

    @cached_property
    def score(self) -> float:
        return round(sum(finding.points or 0 for finding in self.lines), 6)

    @cached_property
    def pending(self) -> float:
        return round(sum(finding.item.max_points for finding in self.findings if finding.points is None), 6)

    @property
    def max_score(self) -> float:
        return round(sum(finding.item.max_points for finding in self.findings), 6)

    @property
    def is_provisional(self) -> bool:
        return any(finding.outcome.verdict.is_pending for finding in self.lines)

    @property
    def is_unmarked(self) -> bool:
        return self.pending == self.max_score

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.outcome.verdict.is_fault]

    @property
    def mark(self) -> Text:
        if self.is_unmarked:
            return tr("Not marked yet")
        return tr("{score} out of {max_score}", score=float(self.score), max_score=float(self.max_score))

    @property
    def proviso(self) -> Text | None:
        message = tr("Provisional. Points awaiting review: {pending}.", pending=float(self.pending))
        return message if self.is_provisional and self.max_score else None

    @property
    def late_line(self) -> Text | None:
        if not self.late:
            return None
        points = self.late.outcome.verdict.label if self.late.points is None else float(self.late.points)
        return joined(joined(self.late.item.title, points, by=": "), self.late.outcome.message, by=". ")

    def disclosed(self, level: Disclosure) -> "Result":
        """The same verdicts and points, with only as much said as `level` allows."""
        findings = tuple(Finding(f.item, _disclosed(f.outcome, level)) for f in self.findings)
        return replace(self, findings=findings)

    def as_json(self, lang: Language) -> dict[str, object]:
        return {
            "format": FORMAT,
            "assignment": self.assignment,
            "variant": self.variant,
            "student": self.student,
            "student_id": self.student_id,
            "members": [{"student": p.name, "student_id": p.id} for p in self.people if self.is_group],
            "source": self.source,
            "score": plain_points(self.score),
            "pending": plain_points(self.pending),
            "max_score": plain_points(self.max_score),
            "provisional": self.is_provisional,
            "findings": [
                {
                    "item": finding.item.id,
                    "verdict": str(finding.outcome.verdict),
                    "points": None if finding.points is None else plain_points(finding.points),
                    "max_points": plain_points(finding.item.max_points),
                    "where": finding.outcome.where,
                    "mistake": finding.outcome.mistake,
                    "candidates": list(finding.outcome.candidates),
                    "message": lang.say(finding.outcome.in_full),
                    "manual": finding.outcome.is_manual,
                }
                for finding in self.lines
            ],
            "notes": [lang.say(note) for note in self.notes],
        }


def plain_points(points: float) -> float:
    return int(points) if points == int(points) else points


def _disclosed(outcome: Outcome, level: Disclosure) -> Outcome:
    if level is Disclosure.VERDICT and not outcome.is_manual:
        return Outcome(outcome.verdict, outcome.verdict.label, credit=outcome.credit)
    return outcome if level is Disclosure.FULL else replace(outcome, expected=None)


@dataclass(frozen=True)
class Fix:
    """Findings that share one cause."""

    findings: tuple[Finding, ...]

    @property
    def cost(self) -> float:
        return round(sum(f.item.max_points - (f.points or 0) for f in self.findings), 6)


def fixes(result: Result) -> list[Fix]:
    """What to mend, the costliest first. A fault that recurs is told once."""
    groups: dict[Text, list[Finding]] = {}
    for finding in result.faults:
        groups.setdefault(finding.outcome.message, []).append(finding)
    return sorted((Fix(tuple(group)) for group in groups.values()), key=lambda fix: -fix.cost)
