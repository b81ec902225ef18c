"""A graded class under review. A mark is stored at once, and the other files follow in the background."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from grader.batch import Regraded, regrade
from grader.catalog.assignment import Assignment
from grader.catalog.lookup import load_assignment
from grader.classwork import matches
from grader.classwork.hand_in import INDEX
from grader.classwork.marks_file import MarksFile, saved_in
from grader.classwork.memory import digest
from grader.errors import InputError
from grader.findings import Finding, Item, Outcome, Verdict
from grader.intake.roster import Person
from grader.intake.submissions import Submission
from grader.language import Text, tr, verbatim
from grader.marking import manual
from grader.marking.lateness import LATE
from grader.marking.manual import ManualMark
from grader.marking.result import Result
from grader.sheets.labels import plain
from grader.web.pool import Pool
from grader.web.refusals import Refusal

PAUSE = 0.5  # seconds between looks at the files
RETRY = 20  # looks, after a failure
WHOLE = Item("", tr("Comment on the whole work"), 0)


@dataclass(frozen=True)
class Work:
    """`automatic` is the result without any manual mark, and `result` the one with them."""

    submission: Submission
    version: str
    automatic: Result
    result: Result
    marks: Sequence[ManualMark]

    @property
    def key(self) -> str:
        return digest(self.submission.source)[:12]

    @property
    def is_outdated(self) -> bool:
        return manual.is_outdated(self.marks, self.version)

    def finding(self, item: str) -> Finding | None:
        """As the checker left it. A penalty and a comment can be added where there was none."""
        spare = (Finding(own, Outcome(Verdict.CORRECT, verbatim(""))) for own in (LATE, WHOLE))
        return next((own for own in (*self.automatic.lines, *spare) if own.item.id == item), None)

    def mark(self, item: str) -> ManualMark:
        own = [mark for mark in self.marks if plain(mark.item) == plain(item)]
        points = next((mark.points for mark in own if mark.points is not None), None)
        comment = " ".join(dict.fromkeys(mark.comment for mark in own if mark.comment))
        return ManualMark(item, points, comment, own[0].version if own else self.version)


@dataclass(frozen=True)
class Change:
    work: Work  # as it was before
    item: Item
    mark: ManualMark


class Desk:
    def __init__(self, graded: Regraded, pool: Pool) -> None:
        self.graded, self.pool, self.folder = graded, pool, graded.options.output
        self.changes: list[Change] = []
        self.failure: Text | None = None
        self._lock, self._publishing, self._closed = threading.RLock(), threading.Lock(), threading.Event()
        self._read: tuple[object, Regraded, list[Work]] | None = None
        self._published: object = self._stamp()
        self._follower = threading.Thread(target=self._follow, daemon=True)
        self._follower.start()

    def _stamp(self) -> object:
        """It changes with any file that the marks come from, whoever has saved it."""
        stamps = []
        with suppress(OSError):
            for path in (*saved_in(self.folder), self.folder / INDEX, self.folder / matches.NAME):
                stamps += [((found := path.stat()).st_mtime_ns, found.st_size, found.st_ino)]
        return stamps

    @property
    def is_published(self) -> bool:
        return self._published == self._stamp()

    def works(self) -> list[Work]:
        with self._lock:
            stamp, graded = self._stamp(), self.graded
            if not self._read or self._read[0] != stamp or self._read[1] is not graded:
                marks = MarksFile(self.folder, graded.submissions)
                listed = zip(graded.submissions, graded.versions, graded.overview.results, strict=True)
                self._read = stamp, graded, [self._work(*own, marks.marks_of(own[0])) for own in listed]
            return self._read[2]

    def _work(
        self, submission: Submission, version: str, result: Result, marks: Sequence[ManualMark]
    ) -> Work:
        automatic = replace(result.automatic or result, traces=result.traces)
        lateness = self.graded.options.lateness_of(submission, result.assignment)
        finished = (manual.finished(automatic, own, lateness) for own in ((), marks))
        return Work(submission, version, next(finished), next(finished), marks)

    def assignment_of(self, work: Work) -> Assignment | None:
        options, result = self.graded.options, work.result
        if result.assignment is None:
            return None
        assignment = options.assignment or load_assignment(result.assignment)
        return replace(
            assignment, seed=result.traces.seed if assignment.is_generated else options.course.seed
        )

    def enter(self, work: Work, item: Item, mark: ManualMark) -> None:
        with self._lock:
            self._store(work, item, mark)
            self.changes.append(Change(work, item, mark))

    def undo(self) -> Change | None:
        with self._lock:
            if not self.changes:
                return None
            change = self.changes[-1]
            self._store(change.work, change.item, change.work.mark(change.item.id))
            return self.changes.pop()

    def _store(self, work: Work, item: Item, mark: ManualMark) -> None:
        now = next((own for own in self.works() if own.key == work.key), work)  # its owner may have changed
        MarksFile(self.folder, self.graded.submissions).enter(
            now.result, item, mark, self.graded.options.lang
        )

    def give(self, work: Work, person: Person | None) -> None:
        """Its variant may change with its owner, so it is graded again before the page comes back."""
        source, graded = work.submission.source, self.graded
        whose = (person.name, person.id) if person else ("", None)
        MarksFile(self.folder, graded.submissions).rename(source, *whose, graded.options.lang)
        matches.give(self.folder, source, person)
        self.publish()

    def publish(self) -> None:
        with self._publishing:
            stamp = self._stamp()
            job = partial(regrade, self.folder, self.graded.options.trusts_code, 1, _unseen)
            try:
                self.graded, self.failure, self._published = self.pool.run(job, None), None, stamp
            except (InputError, Refusal) as error:
                self.failure = error.text

    def _follow(self) -> None:
        """It waits for a pause, so that a run of quick marks is written out once."""
        seen = None
        while not self._closed.wait(PAUSE * (RETRY if self.failure else 1)):
            before, seen = seen, self._stamp()
            if seen != self._published and (seen == before or self.failure):
                self.publish()

    def close(self) -> None:
        self._closed.set()
        self._follower.join()
        if not self.is_published:
            self.publish()
            if self.failure:
                raise InputError(None, self.failure)


def _unseen(done: int, total: int) -> None:
    """Progress that nobody watches."""
