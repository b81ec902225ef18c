"""Grade a class, redoing only what has changed since the last run."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path

from grader.catalog.assignment import Assignment
from grader.catalog.deadline import Deadline
from grader.catalog.lookup import load_assignment
from grader.classwork.folder import held, keep_work
from grader.classwork.marks_file import MarksFile
from grader.classwork.memory import Memory, contents, digest, installation
from grader.classwork.outputs import Options, write_class, write_result
from grader.classwork.workers import cores, each_done
from grader.errors import InputError, Unconfined
from grader.export.canvas import chosen_column
from grader.findings import Verdict
from grader.grading.submission import Graded, Undecidable, failed, grade_submission
from grader.intake.matching import doubts, match
from grader.intake.roster import KEY, RECORD, TO_PRINT, Roster, read_class_list
from grader.intake.submissions import Submission, class_of
from grader.language import Text, joined, tr
from grader.marking import lateness, manual
from grader.marking.likeness.compare import likenesses
from grader.marking.overview import Moved, Overview
from grader.marking.result import Result
from grader.reports.pdf import require_pdf
from grader.storage import file_names, make_folder
from grader.tasks.base import SheetTask
from grader.tasks.choices import Choice
from grader.tasks.kinds import task_for


@dataclass(frozen=True)
class Job:
    submission: Submission
    name: str  # of its result and its feedback
    options: Options
    contents: tuple[str, ...]  # a digest of each file
    marks: Sequence[manual.ManualMark]
    may_wait: bool  # for the rest of the class to show which assignment this is
    goes_by_code: bool = False  # only where no sheet shows it, as code may be handed in beside a report

    @property
    def version(self) -> str:
        """Of the work, whatever its files are called. With the letter, no spreadsheet reads a number."""
        return "v" + digest(*sorted(self.contents))[:7]

    @cached_property
    def key(self) -> str:
        """A digest of everything that its result and its feedback depend on."""
        own, options = self.submission, self.options
        work = replace(own, files=tuple(replace(file, path=None) for file in own.files)), self.contents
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
        settings = options.assignment, options.lang, options.disclosure, options.pdf, options.trusts_code
        turn = self.name, self.may_wait, self.goes_by_code, bool(options.roster)
        return digest(installation(), work, delays, marks, settings, turn)


def grade_class(source: Path, options: Options, progress: Callable[[int, int], None]) -> Overview:
    _check_setup(source, options)
    roster, papers = _roster(source, options.roster)
    column = chosen_column(roster, options.column)
    options = replace(options, roster=options.roster or next(iter(papers), None))
    with tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
        toml = options.assignment.path if options.assignment else None
        listed = None if options.roster and options.roster.is_dir() else options.roster
        own = [path for path in (options.output, listed, toml, options.course.path, *papers) if path]
        handed_in = [
            replace(s, seed=options.course.seed or None) for s in class_of(source, Path(scratch), own)
        ]
        submissions, absent = match(handed_in, roster)
        with held(options.output):
            run = _Run(submissions, options, progress)
            results = run.graded()
            alike = likenesses(results, partial(_model_choices, options))
            overview = Overview(results, tuple(absent), alike, tuple(run.warnings(results, roster)))
            return run.closed(overview, roster, column)


class _Run:
    def __init__(
        self, submissions: Sequence[Submission], options: Options, progress: Callable[[int, int], None]
    ) -> None:
        self._options, self._progress, self._memory = options, progress, Memory(options.output)
        self._marks = MarksFile(options.output, submissions)
        self._before = self._memory.last_marks()
        # Until this run ends, its results must not pass for those of the last one.
        self._memory.keep_marks(self._before)
        make_folder(options.output / "results")
        names = file_names([submission.stem for submission in submissions])
        self._jobs = [
            Job(s, name, options, contents(s.files), self._marks.marks_of(s), options.assignment is None)
            for s, name in zip(submissions, names, strict=True)
        ]
        self._results: dict[str, Result] = {}
        self._keys: set[str] = set()
        self._unchanged = 0

    def graded(self) -> tuple[Result, ...]:
        self._progress(0, len(self._jobs))
        self._finish(lambda job: job)
        if not any(result.assignment for result in self._results.values()):
            self._finish(lambda job: replace(job, goes_by_code=True))
        named = {result.assignment for result in self._results.values() if result.assignment}
        common = self._options.assignment or (load_assignment(min(named)) if len(named) == 1 else None)
        later = replace(self._options, assignment=common)
        self._finish(lambda job: replace(job, options=later, may_wait=False, goes_by_code=True))
        return tuple(self._results[job.name] for job in self._jobs)

    def _finish(self, changed: Callable[[Job], Job]) -> None:
        due = []
        for job in [changed(job) for job in self._jobs if job.name not in self._results]:
            self._keys.add(job.key)
            if entry := self._memory.recall(job.key):
                self._unchanged += entry.result is not None
                self._take(job, entry.result)
            else:
                due.append(job)
        for job, result in each_done(_grade, _after_a_crash, due, self._options.jobs or cores()):
            self._take(job, result)

    def _take(self, job: Job, result: Result | None) -> None:
        if result:
            self._results[job.name] = result
            self._progress(len(self._results), len(self._jobs))

    def warnings(self, results: Sequence[Result], roster: Roster) -> Iterator[Text]:
        submissions = [job.submission for job in self._jobs]
        yield from doubts(submissions) if roster.people else ()
        yield from self._marks.warnings()
        for job, result in zip(self._jobs, results, strict=True):
            problems = manual.problems(result, job.marks, job.version)
            yield from (joined(result.student, problem, by=": ") for problem in problems)
        for name in dict.fromkeys(result.assignment for result in results):
            if deadline := _deadline(self._options, name):
                own = [s for s, result in zip(submissions, results, strict=True) if result.assignment == name]
                yield from lateness.warnings(deadline, own, roster.people)

    def closed(self, overview: Overview, roster: Roster, column: int | None) -> Overview:
        """With everything written, and with what has changed since the last run."""
        options, results = self._options, overview.results
        for job, result in zip(self._jobs, results, strict=True):
            if result.is_provisional or job.marks:
                keep_work(options.output, job.name, job.version, job.submission)
        self._marks.update(results, {job.submission.source: job.version for job in self._jobs}, options.lang)
        summary = digest(sorted(self._keys), overview.absent, overview.warnings, [r.score for r in results])
        overview = write_class(overview, [job.name for job in self._jobs], options, roster, column, summary)
        marks = {result.source: (result.score, result.pending) for result in results}
        moved = [
            Moved(r, *was)
            for r in results
            if (was := self._before.get(r.source, marks[r.source])) != marks[r.source]
        ]
        self._memory.forget_all_but({*self._keys, summary})
        self._memory.keep_marks(marks)
        return replace(overview, moved=tuple(moved), unchanged=self._unchanged if self._before else None)


def _model_choices(options: Options, result: Result) -> Iterator[Choice]:
    """Under the course's seed, and as `solve` gives them to someone who does not know it."""
    assignment = options.assignment or load_assignment(result.assignment or "")
    for seed in [result.traces.seed] if assignment.is_generated else dict.fromkeys(("", options.course.seed)):
        yield from _drawn(replace(assignment, seed=seed), result.variant or 1)


@cache
def _drawn(assignment: Assignment, variant: int) -> tuple[Choice, ...]:
    task = task_for(assignment, variant)
    try:
        return tuple(task.choices(task.model())) if isinstance(task, SheetTask) else ()
    except InputError:  # a variant with no model answer has none to copy
        return ()


def _roster(source: Path, path: Path | None) -> tuple[Roster, list[Path]]:
    """Where the work has come back in the handout's folder, its record and papers are no submissions."""
    roster = read_class_list(path) if path else Roster()
    if not (source / RECORD).is_file():
        return roster, []
    if not any(person.variant for person in roster.people):
        roster = (
            roster.with_variants_of(read_class_list(source).people) if roster.lms else read_class_list(source)
        )
    return roster, [source / name for name in (RECORD, TO_PRINT, KEY)]


def _check_setup(source: Path, options: Options) -> None:
    """What would fail for every student fails once, before any work."""
    if options.output.resolve() == source.resolve():
        raise InputError(
            options.output, tr("is the folder of submissions itself; choose another for the results")
        )
    if options.pdf:
        require_pdf(options.output / "feedback")
    if options.assignment:
        for variant in options.assignment.numbers[: len(options.assignment.variants) or 1]:
            task_for(options.assignment, variant)
        if options.assignment.kind == "functions":
            from grader.grading.code import confinement_for

            confinement_for(source, options.trusts_code)


def _deadline(options: Options, assignment: str | None) -> Deadline | None:
    return options.course.deadline_of(options.assignment or assignment)


def _grade(job: Job) -> Result | None:
    submission, options = job.submission, job.options
    try:
        graded = grade_submission(
            submission, options.assignment, is_trusted=options.trusts_code, goes_by_code=job.goes_by_code
        )
    except Unconfined:
        raise
    except Undecidable as doubt:
        if doubt.assignment is None and job.may_wait:
            Memory(options.output).keep(job.key, None)
            return None
        graded = Graded(doubt.result(submission))
    except Exception as error:  # our own failure must cost neither this student nor the others
        return None if job.may_wait else _store(job, _failed(job, repr(error)))
    return _store(job, graded)


def _after_a_crash(job: Job) -> Result | None:
    return None if job.may_wait else _store(job, _failed(job, "the process ended"))


def _failed(job: Job, cause: str) -> Graded:
    return Graded(failed(job.submission, job.options.assignment, cause))


def _store(job: Job, graded: Graded) -> Result:
    options, submission = job.options, job.submission
    result = replace(graded.result, notes=(*graded.result.notes, *_remarks(job))).disclosed(
        options.disclosure
    )
    deadline = _deadline(options, result.assignment) if submission.files else None
    result = manual.finished(result, job.marks, lateness.lateness_of(deadline, submission))
    result, written = write_result(result, graded, job.name, options)
    result = replace(result, traces=graded.traces())
    # What went wrong on our side, or with this machine, may go right the next time.
    if not any(finding.outcome.verdict is Verdict.ERROR for finding in graded.result.findings):
        Memory(options.output).keep(job.key, result, written)
    return result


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
