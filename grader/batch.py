"""Grade a class on all cores, and write everything that comes of it."""

import json
import os
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from grader.catalog.assignment import Assignment
from grader.catalog.course import Course
from grader.catalog.lookup import load_assignment
from grader.errors import InputError, Unconfined
from grader.export.gradebook import write_gradebook
from grader.findings import Disclosure, Verdict
from grader.grading.submission import Graded, Undecidable, grade_submission, undecided
from grader.intake.roster import KEY, RECORD, TO_PRINT, Person, match, read_roster
from grader.intake.submissions import Submission, class_of
from grader.language import Language, tr
from grader.marking.likeness.compare import LIKENESSES, likenesses
from grader.marking.overview import Overview
from grader.marking.result import Result
from grader.reports.documents import feedback, summary
from grader.reports.pages import write_document
from grader.reports.pdf import require_pdf
from grader.storage import file_names, json_text, make_folder, write_file
from grader.tasks.base import SheetTask
from grader.tasks.choices import Choice
from grader.tasks.kinds import task_for


@dataclass(frozen=True)
class Options:
    output: Path
    lang: Language = Language.EN
    assignment: Assignment | None = None
    roster: Path | None = None
    disclosure: Disclosure = Disclosure.FULL
    pdf: bool = True
    jobs: int | None = None
    course: Course = field(default_factory=Course)
    trusts_code: bool = False


@dataclass(frozen=True)
class Job:
    submission: Submission
    name: str  # of its result and its feedback
    options: Options
    may_wait: bool  # for the rest of the class to show which assignment this is
    goes_by_code: bool = False  # only where no sheet shows it, as code may be handed in beside a report


def grade_class(source: Path, options: Options, progress: Callable[[int, int], None]) -> Overview:
    _check_setup(source, options)
    people, papers = _people(source, options.roster)
    options = replace(options, roster=options.roster or next(iter(papers), None))
    with tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
        toml = options.assignment.path if options.assignment else None
        roster = None if options.roster and options.roster.is_dir() else options.roster
        own = [path for path in (options.output, roster, toml, options.course.path, *papers) if path]
        handed_in = (
            replace(s, seed=options.course.seed or None) for s in class_of(source, Path(scratch), own)
        )
        submissions, absent = match(list(handed_in), people)
        make_folder(options.output / "results")
        names = file_names([submission.stem for submission in submissions])
        jobs = [
            Job(s, name, options, options.assignment is None)
            for s, name in zip(submissions, names, strict=True)
        ]
        results: dict[str, Result] = {}

        def finish(waiting: Sequence[Job]) -> None:
            for job, result in _run(waiting, options.jobs or _cores()):
                if result:
                    results[job.name] = result
                    progress(len(results), len(jobs))

        progress(0, len(jobs))
        finish(jobs)
        if not any(result.assignment for result in results.values()):
            finish([replace(job, goes_by_code=True) for job in jobs if job.name not in results])
        named = {result.assignment for result in results.values() if result.assignment}
        common = options.assignment or (load_assignment(min(named)) if len(named) == 1 else None)
        later = replace(options, assignment=common)
        finish(
            [
                replace(job, options=later, may_wait=False, goes_by_code=True)
                for job in jobs
                if job.name not in results
            ]
        )
    marked = tuple(results[name] for name in names)
    overview = Overview(marked, tuple(absent), likenesses(marked, partial(_model_choices, options)))
    _write_class(overview, names, options)
    return overview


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


def _people(source: Path, roster: Path | None) -> tuple[list[Person], list[Path]]:
    """Where the work has come back in the handout's folder, its record and papers are no submissions."""
    people = read_roster(roster) if roster else []
    if not (source / RECORD).is_file():
        return people, []
    has_variants = any(person.variant for person in people)
    return people if has_variants else read_roster(source), [
        source / name for name in (RECORD, TO_PRINT, KEY)
    ]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)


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


def _run(jobs: Sequence[Job], workers: int) -> Iterator[tuple[Job, Result | None]]:
    if workers == 1:
        yield from ((job, _grade(job)) for job in jobs)
        return
    interrupted = yield from _pooled(jobs, workers)
    # A process that dies takes the pool with it, so find the job that killed it by halves.
    if len(jobs) == 1 and interrupted:
        yield jobs[0], None if jobs[0].may_wait else _store(jobs[0], _failed(jobs[0], "the process ended"))
    elif interrupted:
        half = (len(interrupted) + 1) // 2
        for part in (interrupted[:half], interrupted[half:]):
            yield from _run(part, workers)


def _pooled(jobs: Sequence[Job], workers: int) -> Generator[tuple[Job, Result | None], None, list[Job]]:
    unfinished = {job.name: job for job in jobs}
    pool = ProcessPoolExecutor(max(1, min(workers, len(jobs))))
    try:
        futures = {pool.submit(_grade, job): job for job in jobs}
        for future in as_completed(futures):
            if not isinstance(future.exception(), BrokenProcessPool):
                yield unfinished.pop(futures[future].name), future.result()
    except BrokenProcessPool:
        pass
    finally:
        pool.shutdown(cancel_futures=True)
    return list(unfinished.values())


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
            return None
        verdict = (
            Verdict.UNREADABLE
            if doubt.is_unreadable
            else Verdict.REVIEW
            if submission.files
            else Verdict.MISSING
        )
        graded = Graded(undecided(submission, doubt.assignment, doubt.student, verdict, doubt.error.text))
    except Exception as error:  # our own failure must cost neither this student nor the others
        if job.may_wait:
            return None
        graded = _failed(job, repr(error))
    return _store(job, graded)


def _failed(job: Job, cause: str) -> Graded:
    submission = job.submission
    reason = tr("Optigrade failed on this submission ({cause}); mark it by hand.", cause=cause[:200])
    return Graded(
        undecided(
            submission, job.options.assignment, submission.student or submission.stem, Verdict.ERROR, reason
        )
    )


def _store(job: Job, graded: Graded) -> Result:
    options, result = job.options, graded.result
    if options.roster and not job.submission.on_roster:
        result = replace(result, notes=(*result.notes, tr("Not matched to anyone on the roster.")))
    if folders := job.submission.subfolders:
        note = tr(
            "Its folders ({folders}) were taken as one student's work. If they are several students, grade "
            "that folder on its own.",
            folders=folders[:6],
        )
        result = replace(result, notes=(*result.notes, note))
    if not job.submission.files:
        result = replace(result, notes=(*result.notes, tr("nothing handed in")))
    result = result.disclosed(options.disclosure)
    pdf = options.output / "feedback" / f"{job.name}.pdf"
    if options.pdf:
        try:
            write_document(pdf, feedback(result, graded.exhibits(), options.disclosure), options.lang)
        except InputError:
            raise
        except Exception as error:  # the mark stands even if its picture cannot be drawn
            note = tr(
                "The feedback's tables and plots could not be drawn ({cause}).", cause=repr(error)[:200]
            )
            result = replace(result, notes=(*result.notes, note))
            write_document(pdf, feedback(result, (), options.disclosure), options.lang)
    write_file(
        options.output / "results" / f"{job.name}.json", json_text(result.as_json(options.lang)).encode()
    )
    return replace(result, traces=graded.traces())


def _write_class(overview: Overview, names: Sequence[str], options: Options) -> None:
    output = options.output
    write_gradebook(output, overview, options.lang)
    alike = [likeness.as_json(options.lang) for likeness in overview.likenesses]
    write_file(output / LIKENESSES, json_text({"format": 1, "likenesses": alike}).encode())
    if options.pdf:
        write_document(output / "summary.pdf", summary(overview), options.lang)
    _set_aside_stale(output, set(names), options.pdf)


def _set_aside_stale(output: Path, names: set[str], has_pdfs: bool) -> None:
    """An earlier run's files would contradict this one's gradebook. They are moved, never deleted."""
    stale = [
        path for path in (output / "results").glob("*.json") if path.stem not in names and _is_result(path)
    ]
    pdfs = [*(path.stem for path in stale), *([] if has_pdfs else names)]
    stale += [output / "feedback" / f"{name}.pdf" for name in pdfs] + [output / "summary.pdf"] * (
        not has_pdfs
    )
    for path in filter(Path.is_file, stale):
        write_file(output / "superseded" / path.name, path.read_bytes())
        path.unlink()


def _is_result(path: Path) -> bool:
    try:
        return {"format", "findings"} <= set(json.loads(path.read_bytes()))
    except (ValueError, TypeError, OSError):
        return False
