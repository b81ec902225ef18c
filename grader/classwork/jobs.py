"""One submission of a class: what its result depends on, and grading and storing it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from grader.classwork.memory import Entry, Memory, digest, installation, version_of
from grader.classwork.outputs import Options, write_result
from grader.errors import Unconfined
from grader.findings import Verdict
from grader.grading.submission import Graded, Undecidable, failed, grade_submission
from grader.intake.submissions import Submission
from grader.language import Text, tr
from grader.marking import lateness, manual
from reference.copying import changed


@dataclass(frozen=True)
class Job:
    submission: Submission
    name: str  # of its result and its feedback
    options: Options
    contents: tuple[str, ...]  # a digest of each file
    marks: Sequence[manual.ManualMark]
    may_wait: bool  # for the rest of the class to show which assignment this is
    goes_by_code: bool = False  # only where no sheet shows it, as code may be handed in beside a report

    @cached_property
    def version(self) -> str:
        return version_of(self.contents)

    @cached_property
    def key(self) -> str:
        """A digest of everything that its result and its feedback depend on."""
        own, options = self.submission, self.options
        work = changed(own, files=[(file.parts, file.problem) for file in own.files]), self.contents
        deadlines = {
            "": options.assignment.deadline if options.assignment else None,
            **options.course.deadlines,
        }
        delays = {
            name: lateness.lateness_of(deadline, own) for name, deadline in deadlines.items() if deadline
        }
        marks = (
            [replace(mark, version="") for mark in self.marks],
            manual.is_outdated(self.marks, self.version),
        )
        turn = self.name, self.may_wait, self.goes_by_code, bool(options.roster)
        return digest(installation(), work, delays, marks, options.settings, turn)


def do(job: Job) -> Entry:
    submission, options = job.submission, job.options
    try:
        graded = grade_submission(
            submission, options.assignment, is_trusted=options.trusts_code, goes_by_code=job.goes_by_code
        )
    except Unconfined:
        raise
    except Undecidable as doubt:
        if doubt.assignment is None and job.may_wait:
            return Memory(options.output).keep(job.key, None)
        graded = Graded(doubt.result(submission))
    except Exception as error:  # our own failure must cost neither this student nor the others
        return Entry({}) if job.may_wait else _store(job, _failed(job, repr(error)))
    return _store(job, graded)


def after_a_crash(job: Job) -> Entry:
    return Entry({}) if job.may_wait else _store(job, _failed(job, "the process ended"))


def _failed(job: Job, cause: str) -> Graded:
    return Graded(failed(job.submission, job.options.assignment, cause))


def _store(job: Job, graded: Graded) -> Entry:
    options, submission = job.options, job.submission
    automatic = replace(graded.result, notes=(*graded.result.notes, *_remarks(job)))
    delay = options.lateness_of(submission, automatic.assignment)
    result = manual.finished(automatic.disclosed(options.disclosure), job.marks, delay)
    result, written = write_result(result, graded, job.name, options)
    result = replace(result, traces=graded.traces(), automatic=automatic)
    # What went wrong on our side, or with this machine, may go right the next time.
    if any(finding.outcome.verdict is Verdict.ERROR for finding in graded.result.findings):
        return Entry.of(result, {})
    return Memory(options.output).keep(job.key, result, written)


def _remarks(job: Job) -> Iterator[Text]:
    submission = job.submission
    if job.options.roster and not submission.people:
        yield tr("Not matched to anyone on the roster.")
    if folders := submission.subfolders:
        yield tr(
            "Its folders ({folders}) were taken as one student's work. If they are several students, grade "
            "that folder on its own.",
            folders=folders[:6],
        )
    if not submission.files:
        yield tr("nothing handed in")
    if manual.is_outdated(job.marks, job.version):
        yield tr("The submission has changed since it was marked by hand.")
