"""Write what comes of grading: each result and its feedback, and the files of the whole class."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from grader.catalog.assignment import Assignment
from grader.catalog.course import Course
from grader.catalog.deadline import Deadline
from grader.classwork.folder import set_aside_stale
from grader.classwork.memory import Memory, digest
from grader.errors import InputError
from grader.export.canvas import write_canvas
from grader.export.gradebook import write_gradebook
from grader.export.moodle import FEEDBACK, write_moodle
from grader.export.uploads import GRADES, Upload
from grader.findings import Disclosure, Pending
from grader.grading.submission import Graded
from grader.intake.layouts import Lms
from grader.intake.roster import Roster
from grader.intake.submissions import Submission
from grader.language import Language, tr
from grader.marking.lateness import Lateness, lateness_of
from grader.marking.likeness.compare import LIKENESSES
from grader.marking.overview import Overview
from grader.marking.result import Result
from grader.reports.documents import feedback, summary
from grader.reports.pages import write_document
from grader.reports.plain import plain_feedback
from grader.storage import json_text, write_file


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
    pending: Pending = Pending.HOLD
    column: str | None = None  # of a Canvas gradebook
    is_whole: bool = True  # whether the results that are returned have all their messages

    @cached_property
    def settings(self) -> str:
        """A digest of those that a result and its feedback depend on."""
        assignment = self.assignment and replace(self.assignment, path=Path())
        return digest(assignment, self.lang, self.disclosure, self.pdf)

    def deadline_of(self, assignment: str | None) -> Deadline | None:
        return self.course.deadline_of(self.assignment or assignment)

    def lateness_of(self, submission: Submission, assignment: str | None) -> Lateness | None:
        return lateness_of(self.deadline_of(assignment), submission) if submission.files else None

    def feedback_of(self, name: str) -> Path:
        return self.output / "feedback" / f"{name}.pdf"


def write_result(result: Result, graded: Graded, name: str, options: Options) -> tuple[Result, list[Path]]:
    """The result as it was written, and its files."""
    pdf, stored = options.feedback_of(name), options.output / "results" / f"{name}.json"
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
    write_file(stored, json_text(result.as_json(options.lang)).encode())
    return result, [stored, *[pdf] * options.pdf]


def write_class(
    overview: Overview, names: Sequence[str], options: Options, roster: Roster, column: int | None, key: str
) -> Overview:
    """With the uploads and their warnings added. `key` is a digest of all that the summary shows."""
    output, memory = options.output, Memory(options.output)
    if not memory.recall(key)[0]:
        written = [*write_gradebook(output, overview, options.lang), output / LIKENESSES]
        alike = [likeness.as_json(options.lang) for likeness in overview.likenesses]
        write_file(output / LIKENESSES, json_text({"format": 1, "likenesses": alike}).encode())
        if options.pdf:
            write_document(output / "summary.pdf", summary(overview), options.lang)
        memory.keep(key, None, [*written, *[output / "summary.pdf"] * options.pdf])
    overview = _with_uploads(overview, names, options, roster, column)
    set_aside_stale(output, set(names), options.pdf, overview.uploads)
    return overview


def _with_uploads(
    overview: Overview, names: Sequence[str], options: Options, roster: Roster, column: int | None
) -> Overview:
    if roster.lms is None:
        return overview
    folder, upload = options.output / roster.lms, Upload(roster, overview.results, options.pending)
    files = {result.source: name for result, name in zip(overview.results, names, strict=True)}

    def attached(result: Result) -> tuple[str, bytes]:
        if options.pdf:
            return "feedback.pdf", options.feedback_of(files[result.source]).read_bytes()
        return "feedback.txt", plain_feedback(result, options.lang).encode("utf-8-sig")

    if roster.lms is Lms.MOODLE:
        written, warnings = [GRADES, FEEDBACK], write_moodle(folder, upload, attached, options.lang)
    else:
        is_written, warnings = write_canvas(folder, upload, column)
        written = [GRADES] * is_written
    uploads = tuple(folder / name for name in written)
    return replace(overview, warnings=(*overview.warnings, *warnings), uploads=uploads)
