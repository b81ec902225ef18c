"""Feedback as plain text, for an LMS that gets no PDF."""

from grader.findings import Finding
from grader.language import Language, Text, joined, tr
from grader.marking.result import Result


def plain_feedback(result: Result, lang: Language) -> str:
    head = joined(result.student, result.title, by=" · ")
    findings = (joined(_heading(finding), explanation(finding), by="\n    ") for finding in result.findings)
    lines = (head, *standing(result), "", *findings, "", *result.notes)
    return "\n".join(map(lang.say, lines)).strip() + "\n"


def standing(result: Result) -> list[Text]:
    return [
        own for own in (joined(tr("Mark"), result.mark, by=": "), result.proviso, result.late_line) if own
    ]


def explanation(finding: Finding) -> Text:
    outcome = finding.outcome
    return joined(
        outcome.in_full, f"({outcome.where})" if outcome.where and outcome.verdict.is_fault else None
    )


def _heading(finding: Finding) -> Text:
    points = joined(
        "–" if finding.points is None else float(finding.points), float(finding.item.max_points), by=" / "
    )
    return joined(finding.item.title, joined(finding.outcome.verdict.label, points, by=", "), by=": ")
