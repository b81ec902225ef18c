"""From a submission's files to its result. `check` and `grade` both come through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from grader.catalog.assignment import Assignment
from grader.catalog.lookup import named_in_sheet
from grader.errors import SCAN, InputError, Scan, Unconfined
from grader.exhibits import Exhibit
from grader.findings import Disclosure, Finding, Item, Outcome, Verdict
from grader.grading.identity import (
    Sheet,
    assignment_of,
    foremost,
    read_sheets,
    seeded,
    sheets_for,
    variant_of,
)
from grader.grading.sheets import Judged, NoAnswers
from grader.grading.unanswered import with_no_report
from grader.intake.submissions import Submission
from grader.language import Text, tr
from grader.marking.likeness.code import prints_of
from grader.marking.likeness.traces import Traces, traces_of
from grader.marking.mistakes import priced, with_hints
from grader.marking.result import Result
from grader.sandbox.sources import SUFFIXES as CODE_SUFFIXES
from grader.sandbox.sources import is_code
from grader.sheets.files import PICTURES, REPORTS, SHEETS, has_suffix, is_report
from grader.sheets.grid import Doubt
from grader.tasks.base import UNANSWERED, CodeTask, Judgement, SheetTask, Task
from grader.tasks.kinds import task_for

_NO_SHEET = tr("holds no answer sheet; hand one in as {known}", known=(*SHEETS, *REPORTS))


@dataclass(frozen=True)
class Graded:
    """`disclosure` is what the assignment lets a student see of their own check."""

    result: Result
    exhibits: Callable[[], tuple[Exhibit, ...]] = tuple
    disclosure: Disclosure = Disclosure.HINT
    ran_unconfined: bool = False
    traces: Callable[[], Traces] = Traces
    is_code: bool = False


class Undecidable(Exception):
    """The submission cannot be graded as it is. It carries what was learnt about it until then."""

    def __init__(
        self, error: InputError, assignment: Assignment | None, student: str, is_unreadable: bool
    ) -> None:
        super().__init__(error)
        self.error, self.assignment, self.student = error, assignment, student
        self._is_unreadable = is_unreadable and not isinstance(error, Scan)

    def result(self, submission: Submission) -> Result:
        verdict = Verdict.UNREADABLE if self._is_unreadable else Verdict.REVIEW
        verdict = verdict if submission.files else Verdict.MISSING
        return undecided(submission, self.assignment, self.student, verdict, self.error.text)


def grade_submission(
    submission: Submission,
    assignment: Assignment | None = None,
    *,
    is_trusted: bool = False,
    goes_by_code: bool = True,
) -> Graded:
    """`is_trusted` lets code run unconfined. With `goes_by_code`, functions may show the assignment.

    Reports are slow to read, so they are opened only where the sheets leave something to gain.
    """
    sheets, failures = read_sheets(submission)
    attempt = partial(_attempt, submission, assignment, is_trusted, goes_by_code, Judged())
    doubt = graded = None
    if sheets or (assignment and assignment.kind == "functions"):
        try:
            graded = attempt(sheets, failures)
        except Undecidable as error:
            doubt = error
        if graded and (graded.is_code or all(map(_is_settled, graded.result.findings))):
            return graded
    reports, unopened = read_sheets(submission, are_reports=True)
    if doubt and not (reports or unopened):
        raise doubt
    return (
        graded
        if graded and not (reports or unopened)
        else attempt([*sheets, *reports], [*failures, *unopened])
    )


def _is_settled(finding: Finding) -> bool:
    outcome = finding.outcome
    return outcome.verdict in (Verdict.CORRECT, Verdict.FOLLOWS) or (
        outcome.is_routine and outcome != UNANSWERED
    )


def _attempt(
    submission: Submission,
    assignment: Assignment | None,
    is_trusted: bool,
    goes_by_code: bool,
    judged: Judged,
    sheets: list[Sheet],
    failures: list[InputError],
) -> Graded:
    has_code = any(is_code(file.name) for file in submission.files)
    if assignment.kind == "functions" if assignment else has_code and goes_by_code and not _is_named(sheets):
        return _grade_code(submission, assignment, sheets, is_trusted)
    names = [entry.values[0].text for entry in foremost(sheets, "student")]
    # A folder is named by the LMS or the instructor; a lone file may be called "lab1".
    is_lone = any(file.name == submission.source for file in submission.files)
    student = submission.student or (names[0][:100] if names and is_lone else submission.stem)
    try:
        if not sheets:
            raise failures[0] if failures else _no_sheet(submission)
        assignment = assignment or assignment_of(sheets, submission.source)
        if assignment.kind == "functions":
            return _grade_code(submission, assignment, sheets, is_trusted)
        sheets = sheets_for(assignment, sheets, submission.source)
        variant, note = variant_of(assignment, sheets, submission.variant, submission.source)
        assignment, other_seed = seeded(assignment, sheets, submission.seed)
        task = task_for(assignment, variant)
        assert isinstance(task, SheetTask)
        read, judgement = judged.of(task, sheets, failures, submission.source)
        judgement = with_no_report(judgement, submission, sheets[0].grids, read[0])
    except Unconfined:
        raise
    except InputError as error:
        # A cover page may be all the text that a scan has.
        has_pictures = bool(sheets) and all(sheet.grids[0].doubt is Doubt.PICTURES for sheet in sheets)
        is_scan = (has_pictures or any(isinstance(own, Scan) for own in failures)) and isinstance(
            error, NoAnswers
        )
        cause = Scan(submission.source, SCAN) if is_scan else error
        raise Undecidable(cause, assignment, student, is_unreadable=error in failures) from None
    graded = _graded(task, submission, student, judgement, (note, other_seed), failures)
    return replace(graded, traces=partial(traces_of, task, read, judgement.findings))


def _is_named(sheets: Sequence[Sheet]) -> bool:
    """A report's heading such as “Task 2” names no assignment."""
    return any(
        named_in_sheet(name) or not is_report(sheet.grids[0].file)
        for sheet in sheets
        for name in sheet.texts("assignment")
    )


def _no_sheet(submission: Submission) -> InputError:
    picture = next((file.name for file in submission.files if has_suffix(file.name, PICTURES)), None)
    return Scan(picture, SCAN) if picture else InputError(submission.source, _NO_SHEET)


def _graded(
    task: Task,
    submission: Submission,
    student: str,
    judgement: Judgement,
    remarks: Sequence[Text | None],
    failures: Sequence[InputError],
) -> Graded:
    assignment = task.assignment
    notes = (*filter(None, remarks), *judgement.notes, *(failure.text for failure in failures))
    findings = with_hints(priced(judgement.findings, assignment.costs))
    result = _result(submission, assignment, task.variant, student, findings, notes)
    return Graded(result, judgement.exhibits, assignment.disclosure)


def _result(
    submission: Submission,
    assignment: Assignment | None,
    variant: int | None,
    student: str,
    findings: Sequence[Finding],
    notes: Sequence[Text] = (),
) -> Result:
    name, title = (assignment.id, assignment.title) if assignment else (None, None)
    return Result(
        name,
        title,
        variant,
        student,
        submission.source,
        tuple(findings),
        (*submission.notes, *notes),
        student_id=submission.id,
        people=submission.people,
        is_group=submission.is_group,
        team=submission.team,
        has_files=bool(submission.files),
    )


def _grade_code(
    submission: Submission, assignment: Assignment | None, sheets: list[Sheet], is_trusted: bool
) -> Graded:
    from grader.grading import code
    from grader.tasks.functions.judge import Code

    sources, failures = code.read_code(submission)
    student, source = submission.student or submission.stem, submission.source
    try:
        if not any(own.text.strip() for own in sources):
            reason = tr("holds no code; hand it in as {known}", known=CODE_SUFFIXES)
            raise failures[0] if failures else InputError(source, reason)
        assignment = assignment or code.assignment_by_code(sources, source)
        # Comments may name the variant of a later task, which this one does not have.
        sheets = [*sheets, *code.comments_as_sheets(sources)] if len(assignment.numbers) > 1 else []
        given = submission.variant if len(assignment.numbers) > 1 else None
        variant, note = variant_of(assignment, sheets, given, source)
        assignment, other_seed = seeded(assignment, sheets, submission.seed)
        if not isinstance(task := task_for(assignment, variant), CodeTask):
            raise InputError(source, _NO_SHEET)
    except InputError as error:
        raise Undecidable(error, assignment, student, is_unreadable=error in failures) from None
    unread = (*(str(failure.args[0]) for failure in failures), *code.unopened(submission))
    confinement = code.confinement_for(source, is_trusted)
    judgement = task.judge(Code(tuple(sources), confinement, unread))
    graded = _graded(task, submission, student, judgement, (note, other_seed), failures)
    return replace(
        graded,
        is_code=True,
        ran_unconfined=confinement == "none",
        traces=lambda: Traces(code=prints_of(sources)),
    )


def failed(submission: Submission, assignment: Assignment | None, cause: str) -> Result:
    reason = tr("Optigrade failed on this submission ({cause}); mark it by hand.", cause=cause[:200])
    return undecided(submission, assignment, submission.student or submission.stem, Verdict.ERROR, reason)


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
    return _result(submission, assignment, variant, student, findings)
