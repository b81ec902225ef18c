"""From a submission's files to its result. `check` and `grade` both come through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from grader.catalog.assignment import Assignment
from grader.errors import InputError, Unconfined
from grader.exhibits import Exhibit
from grader.findings import Disclosure, Finding, Item, Outcome, Verdict
from grader.grading.identity import (
    Sheet,
    assignment_of,
    read_sheets,
    seeded,
    sheets_for,
    variant_of,
    variants_named,
)
from grader.grading.unanswered import with_no_report
from grader.grading.variants import held_to_its_variant
from grader.intake.submissions import Submission
from grader.language import Text, joined, tr
from grader.marking.likeness.code import prints_of
from grader.marking.likeness.traces import Traces, traces_of
from grader.marking.mistakes import priced, told_once, with_hints
from grader.marking.result import Result
from grader.sandbox.sources import SUFFIXES as CODE_SUFFIXES
from grader.sandbox.sources import is_code
from grader.sheets.files import SUFFIXES
from grader.sheets.form import Answers
from grader.sheets.reader import read_answers
from grader.tasks.base import CodeTask, Judgement, SheetTask, Task
from grader.tasks.kinds import task_for

_NO_SHEET = tr("holds no answer sheet; hand one in as {known}", known=tuple(sorted(SUFFIXES)))


@dataclass(frozen=True)
class Graded:
    """`disclosure` is what the assignment lets a student see of their own check."""

    result: Result
    exhibits: Callable[[], tuple[Exhibit, ...]] = tuple
    disclosure: Disclosure = Disclosure.HINT
    ran_unconfined: bool = False
    traces: Callable[[], Traces] = Traces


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


def grade_submission(
    submission: Submission,
    assignment: Assignment | None = None,
    *,
    is_trusted: bool = False,
    goes_by_code: bool = True,
) -> Graded:
    """`is_trusted` lets code run unconfined. With `goes_by_code`, functions may show the assignment."""
    sheets, failures = read_sheets(submission)
    is_named = any(sheet.lines["assignment"] for sheet in sheets)
    has_code = any(is_code(file.name) for file in submission.files)
    if assignment.kind == "functions" if assignment else has_code and goes_by_code and not is_named:
        return _grade_code(submission, assignment, sheets, is_trusted)
    names = [name for sheet in sheets for name in sheet.texts("student")]
    # A folder is named by the LMS or the instructor; a lone file may be called "lab1".
    is_lone = any(file.name == submission.source for file in submission.files)
    student = submission.student or (names[0][:100] if names and is_lone else submission.stem)
    try:
        if not sheets:
            raise failures[0] if failures else InputError(submission.source, _NO_SHEET)
        assignment = assignment or assignment_of(sheets, submission.source)
        if assignment.kind == "functions":
            return _grade_code(submission, assignment, sheets, is_trusted)
        sheets = sheets_for(assignment, sheets, submission.source)
        variant, note = variant_of(assignment, sheets, submission.variant, submission.source)
        assignment, other_seed = seeded(assignment, sheets, submission.seed)
        task = task_for(assignment, variant)
        assert isinstance(task, SheetTask)
        read = [read_answers(sheet.grids, task.form) for sheet in sheets]
        judgement = _judge(task, sheets, read, failures, submission.source)
        judgement = with_no_report(judgement, submission, sheets[0].grids, read[0])
    except Unconfined:
        raise
    except InputError as error:
        raise Undecidable(error, assignment, student, is_unreadable=error in failures) from None
    graded = _graded(task, submission, student, judgement, (note, other_seed), failures)
    return replace(graded, traces=partial(traces_of, task, read, judgement.findings))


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
    result = Result(
        assignment.id,
        assignment.title,
        task.variant,
        student,
        submission.source,
        with_hints(priced(judgement.findings, assignment.costs)),
        notes,
        submission.id,
    )
    return Graded(result, judgement.exhibits, assignment.disclosure)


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
        graded, ran_unconfined=confinement == "none", traces=lambda: Traces(code=prints_of(sources))
    )


def _judge(
    task: SheetTask,
    sheets: Sequence[Sheet],
    read: Sequence[Answers],
    failures: Sequence[InputError],
    source: str,
) -> Judgement:
    filled = [answers for answers in read if not answers.is_blank]
    if not filled:
        # The handout's own form, left empty, is the one sheet that is certainly no answer.
        filled = [a for a in read if (a.blocks or a.asked or a.parts or a.chapters) and not a.stray][:1]
    if not filled:
        raise InputError(
            source,
            tr("holds no answers to {id} that could be found; use its blank workbook", id=task.assignment.id),
        )
    judgements = [
        held_to_its_variant(task, sheet.grids, a, _judged(task, a), variants_named(sheets))
        for sheet, a in zip(sheets, read, strict=True)
        if any(a is own for own in filled)
    ]
    unread = [
        *(failure.text for failure in failures),
        *(a.file for a in read if a not in filled and a.unread(3)),
    ]
    agreed = (_agreed(rivals, unread) for rivals in zip(*(j.findings for j in judgements), strict=True))
    findings = tuple(step for finding in agreed for step in told_once(finding.by_step))
    notes = dict.fromkeys(note for judgement in judgements for note in judgement.notes)
    return Judgement(findings, tuple(notes), lambda: tuple(e for j in judgements for e in j.exhibits()))


def _judged(task: SheetTask, answers: Answers) -> Judgement:
    """A formula whose value was never saved reads as an empty cell, so then no gap is certain."""
    judgement = task.judge(answers)
    if not answers.incomplete:
        return judgement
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
