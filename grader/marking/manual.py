"""The instructor's own marks and comments, laid over the automatic ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from grader.findings import Finding, Outcome, Verdict
from grader.language import Text, joined, tr, verbatim
from grader.marking.lateness import LATE, Lateness, with_penalty
from grader.marking.result import Result
from grader.sheets.labels import plain

MANUAL_MARKS = "manual-marks.csv"


@dataclass(frozen=True)
class ManualMark:
    """With no `item` it is a comment on the whole. `version` is that of the work that was marked."""

    item: str
    points: float | None
    comment: str
    version: str = ""


def finished(result: Result, marks: Sequence[ManualMark], lateness: Lateness | None) -> Result:
    """The penalty is taken off the manual points too, unless it is itself set by hand."""
    findings = tuple(_marked(finding, marks) for finding in result.findings)
    remarks = tuple(tr("Instructor: {comment}", comment=m.comment) for m in marks if m.comment and not m.item)
    result = with_penalty(replace(result, findings=findings, notes=(*remarks, *result.notes)), lateness)
    late = result.late or Finding(LATE, Outcome(Verdict.CORRECT, verbatim("")))
    if (by_hand := _marked(late, marks)) != late and by_hand.outcome.is_manual:
        by_hand = Finding(LATE, replace(by_hand.outcome, awarded=max(by_hand.points or 0, -result.earned)))
    return result if by_hand == late else replace(result, late=by_hand)


def is_outdated(marks: Sequence[ManualMark], version: str) -> bool:
    return any(mark.version not in ("", version) for mark in marks)


def problems(result: Result, marks: Sequence[ManualMark], version: str) -> Iterator[Text]:
    """What the instructor has to know about the marks of one submission."""
    items = {plain(item.id): item for item in (LATE, *(finding.item for finding in result.findings))}
    if is_outdated(marks, version):
        yield tr(
            "The submission has changed since it was marked by hand. The marks still count; look at it again."
        )
    for name in dict.fromkeys(mark.item for mark in marks if mark.item or mark.points is not None):
        item, given = items.get(plain(name)), _points(name, marks)
        if item is None:
            yield tr("It has no item “{item}”, so the manual mark for that does not count.", item=name)
        elif len(given) > 1:
            yield tr("“{item}” has several manual marks, so none of them counts.", item=name)
        elif given and not fits(item.id, item.max_points, min(given)):
            yield tr("The manual mark for “{item}” is out of range, so it does not count.", item=name)


def _points(item: str, marks: Sequence[ManualMark]) -> set[float]:
    return {mark.points for mark in marks if plain(mark.item) == plain(item) and mark.points is not None}


def fits(item: str, most: float, points: float) -> bool:
    return points <= 0 if item == LATE.id else 0 <= points <= most


def _marked(finding: Finding, marks: Sequence[ManualMark]) -> Finding:
    item, outcome = finding.item, finding.outcome
    comments = dict.fromkeys(m.comment for m in marks if m.comment and plain(m.item) == plain(item.id))
    given = _points(item.id, marks)
    if len(given) != 1 or not fits(item.id, item.max_points, points := min(given)):
        if not comments:
            return finding
        remark = tr("Instructor: {comment}", comment=" ".join(comments))
        return Finding(item, replace(outcome, message=joined(outcome.message, remark)))
    message = joined(tr("Marked by the instructor."), *comments)
    if points == item.max_points:
        marked = Outcome(Verdict.CORRECT, message, outcome.where)
    elif outcome.verdict.is_fault and item is not LATE:
        marked = replace(outcome, message=joined(outcome.message, message))
    else:
        marked = Outcome(Verdict.WRONG, message, outcome.where)
    return Finding(item, replace(marked, awarded=points, is_manual=True))
