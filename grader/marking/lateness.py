"""The penalty for late work. A file's own time is never used, since copying and zipping change it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from grader.catalog.deadline import Deadline
from grader.findings import Finding, Item, Outcome, Verdict
from grader.intake.layouts import Lms
from grader.intake.roster import Person, name_words
from grader.intake.submissions import Submission
from grader.language import Text, joined, tr
from grader.marking.result import Result
from grader.sheets.dates import moment_of
from grader.sheets.labels import plain

LATE = Item("late", tr("Late penalty"), 0)
DAY = timedelta(days=1)


@dataclass(frozen=True)
class Lateness:
    """Without a `percent`, a person has to decide."""

    percent: float | None
    message: Text


def lateness_of(deadline: Deadline | None, submission: Submission) -> Lateness | None:
    """A group has its members' longest extension, and handed in when the last of them did."""
    if deadline is None:
        return None
    extensions = [_end_of(own) for key, own in deadline.extensions.items() if _is_for(key, submission)]
    zone = _end_of(deadline.due).tzinfo

    def comparable(moment: datetime) -> datetime:
        return moment.astimezone(zone).replace(tzinfo=None) if moment.tzinfo else moment

    due = max(map(comparable, extensions or [_end_of(deadline.due)]))
    limit = tr("It was due on {due}.", due=_shown(due))
    limit = tr("The deadline was extended to {due}.", due=_shown(due)) if extensions else limit
    written = [person.submitted for person in submission.people if person.submitted]
    moments = [comparable(moment) for moment in map(moment_of, written) if moment]
    if len(moments) < len(written):
        return Lateness(None, joined(tr("The time “{text}” is unclear.", text=written[0][:60]), limit))
    if not moments:
        is_late = submission.owner and submission.owner.is_late
        return (
            Lateness(None, joined(tr("The LMS marks it as late, with no time."), limit)) if is_late else None
        )
    handed_in = tr("It was handed in on {moment}.", moment=_shown(max(moments)))
    if (delay := max(moments) - due - timedelta(minutes=deadline.grace_minutes)) <= timedelta():
        return Lateness(0, joined(handed_in, limit)) if extensions else None
    days = math.ceil(delay / DAY)
    percent = min(days * deadline.percent_per_day, deadline.most_percent)
    cost = tr(
        "Days late: {days}, which takes {percent}% off the points earned.", days=days, percent=float(percent)
    )
    return Lateness(percent, joined(handed_in, limit, cost))


def with_penalty(result: Result, lateness: Lateness | None) -> Result:
    if lateness is None:
        return result
    if lateness.percent is None:
        return replace(result, late=Finding(LATE, Outcome(Verdict.REVIEW, lateness.message)))
    verdict, cost = (
        Verdict.WRONG if lateness.percent else Verdict.CORRECT,
        result.score * lateness.percent / 100,
    )
    return replace(result, late=Finding(LATE, Outcome(verdict, lateness.message, awarded=0 - round(cost, 6))))


def warnings(
    deadline: Deadline, submissions: Sequence[Submission], people: Sequence[Person]
) -> Iterator[Text]:
    untimed = [own for own in submissions if own.files and not any(person.submitted for person in own.people)]
    if untimed and not all(own.lms is Lms.CANVAS for own in untimed):
        yield tr(
            "Submissions with no time of handing in, and so no late penalty: {n}. Give a roster with a "
            "column “Submitted”.",
            n=len(untimed),
        )
    everyone = [*submissions, *(Submission(p.name, (), p.group, people=(p,)) for p in people)]
    if unknown := tuple(key for key in deadline.extensions if not any(_is_for(key, own) for own in everyone)):
        yield tr("These extensions are nobody's in this class: {known}.", known=unknown)


def _is_for(key: str, submission: Submission) -> bool:
    people = submission.people
    ids = {plain(own or "") for p in people for own in (p.id, p.number, *p.aliases)} | {
        plain(submission.id or "")
    }
    names = (submission.student or submission.stem, *(person.name for person in people))
    return plain(key) in ids - {""} or name_words(key) in map(name_words, names)


def _end_of(due: datetime | date) -> datetime:
    return due if isinstance(due, datetime) else datetime.combine(due, time.max)


def _shown(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%d %H:%M")
