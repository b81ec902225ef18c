"""Grade a class, redoing only what has changed since the last run."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from grader.catalog.lookup import load_assignment
from grader.classwork import jobs
from grader.classwork.folder import held, keep_work
from grader.classwork.hand_in import HandIn, keep, kept_in
from grader.classwork.jobs import Job
from grader.classwork.marks_file import MarksFile
from grader.classwork.matches import read_matches
from grader.classwork.memory import Memory, contents, digest, version_of
from grader.classwork.outputs import Options, write_class
from grader.classwork.workers import cores, each_done
from grader.errors import InputError
from grader.export.canvas import chosen_column
from grader.intake.matching import doubts, match
from grader.intake.roster import KEY, RECORD, TO_PRINT, Person, Roster
from grader.intake.submissions import Submission, class_of
from grader.language import Text, joined, tr
from grader.marking import lateness, manual
from grader.marking.likeness.compare import likenesses
from grader.marking.likeness.models import model_choices
from grader.marking.overview import Moved, Overview
from grader.marking.result import Result
from grader.reports.pdf import require_pdf
from grader.storage import file_names, make_folder
from grader.tasks.kinds import task_for

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Regraded:
    """`submissions` and `versions` are in the order of the results, and `people` is the roster."""

    overview: Overview
    submissions: Sequence[Submission]
    versions: Sequence[str]
    people: Sequence[Person]
    options: Options


def grade_class(source: Path, options: Options, progress: Progress) -> Overview:
    _check_setup(source, options)
    # Where the work has come back in the handout's folder, its record and papers are no submissions.
    record = source / RECORD if (source / RECORD).is_file() else None
    papers = [source / name for name in (RECORD, TO_PRINT, KEY)] if record else []
    options = replace(options, roster=options.roster or record)
    roster = HandIn((), (), options, record).roster()
    chosen_column(roster, options.column)
    with tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
        toml = options.assignment.path if options.assignment else None
        listed = None if options.roster and options.roster.is_dir() else options.roster
        own = [path for path in (options.output, listed, toml, options.course.path, *papers) if path]
        submissions = class_of(source, Path(scratch), own)
        hand_in = HandIn(submissions, [contents(s.files) for s in submissions], options, record)
        with held(options.output):
            run = _Run(hand_in, roster, progress)
            keep(hand_in)
            return run.done()


def regrade(output: Path, trusts_code: bool, workers: int | None, progress: Progress) -> Regraded:
    """The class that `grade` last wrote into the folder, with the same options."""
    kept_in(output)  # so that no lock is left in a folder that holds no class
    with held(output):
        hand_in = kept_in(output)
        options = replace(hand_in.options, trusts_code=trusts_code, jobs=workers)
        if options.pdf:
            require_pdf(output / "feedback")
        roster = hand_in.roster()
        run = _Run(replace(hand_in, options=options), roster, progress)
        versions = list(map(version_of, hand_in.contents))
        return Regraded(run.done(), run.submissions, versions, roster.people, options)


class _Run:
    def __init__(self, hand_in: HandIn, roster: Roster, progress: Progress) -> None:
        options = hand_in.options
        self._options, self._progress, self._memory = options, progress, Memory(options.output)
        self._roster = roster
        given, self._strays = read_matches(options.output, roster.people)
        seeded = [replace(own, seed=options.course.seed or None) for own in hand_in.submissions]
        submissions, self._absent = match(seeded, roster, given)
        self.submissions = submissions
        self._marks = MarksFile(options.output, submissions)
        self._before = self._memory.last_marks()
        # Until this run ends, its results must not pass for those of the last one.
        self._memory.keep_marks(self._before)
        make_folder(options.output / "results")
        names = file_names([submission.stem for submission in submissions])
        self._jobs = [
            Job(s, name, options, digests, self._marks.marks_of(s), options.assignment is None)
            for s, name, digests in zip(submissions, names, hand_in.contents, strict=True)
        ]
        self._results: dict[str, Result] = {}
        self._keys: set[str] = set()
        self._unchanged = 0

    def done(self) -> Overview:
        results, options = self._graded(), self._options
        alike = likenesses(results, partial(model_choices, options.assignment, options.course.seed))
        return self._closed(Overview(results, tuple(self._absent), alike, tuple(self._warnings(results))))

    def _graded(self) -> tuple[Result, ...]:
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
        due, is_whole = [], self._options.is_whole or self._roster.lms is not None
        for job in [changed(job) for job in self._jobs if job.name not in self._results]:
            self._keys.add(job.key)
            is_known, result = self._memory.recall(job.key, is_whole=is_whole)
            if is_known:
                self._unchanged += result is not None
                self._take(job, result)
            else:
                due.append(job)
        for job, entry in each_done(jobs.do, jobs.after_a_crash, due, self._options.jobs or cores()):
            self._take(job, entry.result(is_whole=is_whole))

    def _take(self, job: Job, result: Result | None) -> None:
        if result:
            self._results[job.name] = result
            self._progress(len(self._results), len(self._jobs))

    def _warnings(self, results: Sequence[Result]) -> Iterator[Text]:
        submissions, roster = self.submissions, self._roster
        yield from self._strays
        yield from doubts(submissions) if roster.people else ()
        yield from self._marks.warnings()
        for job, result in zip(self._jobs, results, strict=True):
            problems = manual.problems(result, job.marks, job.version)
            yield from (joined(result.student, problem, by=": ") for problem in problems)
        for name in dict.fromkeys(result.assignment for result in results):
            if deadline := self._options.deadline_of(name):
                own = [s for s, result in zip(submissions, results, strict=True) if result.assignment == name]
                yield from lateness.warnings(deadline, own, roster.people)

    def _closed(self, overview: Overview) -> Overview:
        """With everything written, and with what has changed since the last run."""
        options, results, roster = self._options, overview.results, self._roster
        column = chosen_column(roster, options.column)
        for job, result in zip(self._jobs, results, strict=True):
            if result.is_provisional or job.marks:
                keep_work(options.output, job.name, job.version, job.submission)
        self._marks.update(results, {job.submission.source: job.version for job in self._jobs}, options.lang)
        summary = digest(
            sorted(self._keys), overview.absent, overview.warnings, [(r.score, r.pending) for r in results]
        )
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
