"""From a submission's files to its result. `check` and `grade` both come through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from grader.catalog.assignment import Assignment
from grader.errors import InputError
from grader.exhibits import Exhibit
from grader.findings import Disclosure, Finding, Item, Outcome, Verdict
from grader.grading.identity import Sheet, assignment_of, read_sheets, seeded, sheets_for, variant_of
from grader.intake.submissions import Submission
from grader.language import Text, joined, tr
from grader.marking.result import Result
from grader.sheets.files import SUFFIXES
from grader.sheets.reader import read_answers
from grader.tasks.base import Judgement, Task
from grader.tasks.kinds import task_for


@dataclass(frozen=True)
class Graded:
    """`disclosure` is what the assignment lets a student see of their own check."""

    result: Result
    exhibits: Callable[[], tuple[Exhibit, ...]] = tuple
    disclosure: Disclosure = Disclosure.HINT


class Undecidable(Exception):
    """The submission cannot be graded as it is. It carries what was learnt about it until then."""

    def __init__(
        self, error: InputError, assignment: Assignment | None, student: str, is_unreadable: bool
    ) -> None:
        super().__init__(error)
        self.error, self.assignment, self.student, self.is_unreadable = (
            error,
            assignment,
            student,
            is_unreadable,
        )


def grade_submission(submission: Submission, assignment: Assignment | None = None) -> Graded:
    sheets, failures = read_sheets(submission)
    names = [name for sheet in sheets for name in sheet.texts("student")]
    # A folder is named by the LMS or the instructor; a lone file may be called "lab1".
    is_lone = any(file.name == submission.source for file in submission.files)
    student = submission.student or (names[0][:100] if names and is_lone else submission.stem)
    try:
        if not sheets:
            reason = tr("holds no answer sheet; hand one in as {known}", known=tuple(sorted(SUFFIXES)))
            raise failures[0] if failures else InputError(submission.source, reason)
        assignment = assignment or assignment_of(sheets, submission.source)
        sheets = sheets_for(assignment, sheets, submission.source)
        variant, note = variant_of(assignment, sheets, submission.variant, submission.source)
        assignment, other_seed = seeded(assignment, sheets, submission.seed)
        task = task_for(assignment, variant)
        judgement = _judge(task, sheets, failures, submission.source)
    except InputError as error:
        raise Undecidable(error, assignment, student, is_unreadable=error in failures) from None
    notes = (*filter(None, [note, other_seed]), *judgement.notes, *(failure.text for failure in failures))
    result = Result(
        assignment.id,
        assignment.title,
        variant,
        student,
        submission.source,
        judgement.findings,
        notes,
        submission.id,
    )
    return Graded(result, judgement.exhibits, assignment.disclosure)


def _judge(task: Task, sheets: Sequence[Sheet], failures: Sequence[InputError], source: str) -> Judgement:
    read = [read_answers(sheet.grids, task.form) for sheet in sheets]
    filled = [answers for answers in read if not answers.is_blank]
    if not filled:
        # The handout's own form, left empty, is the one sheet that is certainly no answer.
        filled = [a for a in read if (a.blocks or a.asked or a.parts or a.chapters) and not a.stray][:1]
    if not filled:
        raise InputError(
            source,
            tr("holds no answers to {id} that could be found; use its blank workbook", id=task.assignment.id),
        )
    judgements = [_with_unsaved(task.judge(a)) if a.incomplete else task.judge(a) for a in filled]
    unread = [
        *(failure.text for failure in failures),
        *(a.file for a in read if a not in filled and a.unread(3)),
    ]
    agreed = (_agreed(rivals, unread) for rivals in zip(*(j.findings for j in judgements), strict=True))
    findings = tuple(step for finding in agreed for step in finding.by_step)
    notes = dict.fromkeys(note for judgement in judgements for note in judgement.notes)
    return Judgement(findings, tuple(notes), lambda: tuple(e for j in judgements for e in j.exhibits()))


def _with_unsaved(judgement: Judgement) -> Judgement:
    """A formula whose value was never saved reads as an empty cell, so no gap is certain."""
    message = tr("The workbook has formulas with no saved value. Open it in a spreadsheet and save it again.")
    findings = (
        Finding(f.item, Outcome(Verdict.REVIEW, message, f.outcome.where))
        if f.outcome.verdict is Verdict.MISSING
        else f
        for f in judgement.findings
    )
    return replace(judgement, findings=tuple(findings))


def _agreed(rivals: Sequence[Finding], unread: Sequence[object]) -> Finding:
    """One item as several files answer it. They may share the work, but where they differ nobody guesses."""
    given = [f for f in rivals if f.outcome.verdict is not Verdict.MISSING or f.outcome.credit]
    given = [f for f in given if not f.outcome.is_routine] or given
    first = (given or rivals)[0]
    if len({finding.points for finding in given}) > 1:
        places = tuple(f.outcome.where for f in given if f.outcome.where)
        message = tr(
            "Several files answer this differently ({places}); a person has to choose.", places=places
        )
        return Finding(first.item, Outcome(Verdict.REVIEW, message, first.outcome.where))
    if not given and unread:
        message = joined(
            first.outcome.message, tr("It may be in a file that was not understood ({file}).", file=unread[0])
        )
        return Finding(first.item, Outcome(Verdict.REVIEW, message))
    return first


def undecided(
    submission: Submission, assignment: Assignment | None, student: str, verdict: Verdict, reason: Text
) -> Result:
    """A result that holds every point back, for a submission that a class's grading has to pass over."""
    variant = submission.variant if assignment and submission.variant in assignment.numbers else None
    items = task_for(assignment, variant or 1).items if assignment else ()
    held = Verdict.REVIEW if verdict is Verdict.UNREADABLE else verdict
    item = Item("submission", tr("Submission"), sum(item.max_points for item in items))
    findings = [Finding(item, Outcome(held, reason, submission.source))]
    if verdict is Verdict.UNREADABLE:
        findings.append(
            Finding(
                replace(item, id="file", title=tr("File"), max_points=0),
                Outcome(verdict, reason, submission.source),
            )
        )
    name, title = (assignment.id, assignment.title) if assignment else (None, None)
    return Result(name, title, variant, student, submission.source, tuple(findings), (), submission.id)
