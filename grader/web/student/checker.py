"""Checks that are run for the pages, within the limits, and their results while they are kept."""

import secrets
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from grader.exhibits import Drawing
from grader.findings import Verdict
from grader.language import Language, tr
from grader.marking.result import Result
from grader.sandbox.confinement import Confinement, available
from grader.web.pool import Pool
from grader.web.refusals import NOT_FOUND, Refusal
from grader.web.shelf import Shelf
from grader.web.student import uploads, work
from grader.web.student.attempts import Attempt, Student
from grader.web.student.enrolment import Enrolment
from grader.web.student.guard import Guard
from grader.web.student.offer import Offer
from grader.web.student.typed import Typed
from grader.web.student.work import Paper, Shown, Statement

R = TypeVar("R")

SECONDS, CODE_SECONDS = 30, 120
STUDENT_BYTES = 500 * 1024**2
_GONE = tr("This result is no longer kept. Check the work again.")


@dataclass(frozen=True)
class Visitor:
    lang: Language
    address: str | None
    cookie: str | None = None
    student: Student | None = None

    @property
    def identity(self) -> tuple[str | None, str | None]:
        """A student with a link does not pay for others at the same address."""
        return (self.student.token, None) if self.student else (self.cookie, self.address)


@dataclass(frozen=True)
class Checked:
    """`paper` is None for a lone table. `fields` are what else was sent, such as pasted text."""

    shown: Shown
    paper: Paper | None = None
    typed: Typed | None = None
    fields: Mapping[str, str] | None = None


class Checker:
    def __init__(self, offer: Offer, enrolment: Enrolment | None, pool: Pool) -> None:
        self.offer, self.enrolment, self.guard, self._pool = offer, enrolment, Guard(), pool
        self._statements = Shelf[Statement](
            20_000_000, lambda own: len(own.html) + 100 * sum(map(len, own.form))
        )
        self._results = Shelf[Checked](40_000_000, lambda own: sum(map(len, own.shown.html.values())))
        self._figures = Shelf[str](20_000_000, len)

    def done(self, visitor: Visitor, job: Callable[[], R], seconds: float | None = None) -> R:
        self.guard.count_job(*visitor.identity)
        return self._pool.run(job, seconds or SECONDS)

    def statement(self, visitor: Visitor, paper: Paper) -> Statement:
        key = paper.assignment.id, paper.assignment.seed, paper.variant, visitor.lang
        return self._statements.made(
            key, lambda: self.done(visitor, partial(work.statement, paper, visitor.lang))
        )

    def attempts(self, visitor: Visitor) -> list[Attempt]:
        return self.enrolment.attempts.of(visitor.student) if self.enrolment and visitor.student else []

    def left(self, made: Sequence[Attempt], assignment: str) -> int | None:
        most = self.enrolment and self.enrolment.most
        return max(most - sum(own.assignment == assignment for own in made), 0) if most else None

    def check(
        self,
        visitor: Visitor,
        paper: Paper,
        paths: Sequence[Path],
        typed: Typed | None,
        fields: Mapping[str, str],
    ) -> str:
        """The key of the result. Work that is empty, or could not be checked, is no attempt."""
        enrolment, student, name = self.enrolment, visitor.student, paper.assignment.id
        with self.guard.alone(visitor.identity[0]):
            if self.left(self.attempts(visitor), name) == 0:
                raise Refusal(403, tr("You have used all your attempts at this task."))
            files = [(path.name, path.read_bytes()) for path in paths] if student else []
            size = sum(len(content) for _, content in files)
            if enrolment and student and enrolment.attempts.bytes_of(student) + size > STUDENT_BYTES:
                raise Refusal(413, tr("Your attempts would be over the limit of 500 MB in all. Send less."))
            checked, key = (
                Checked(self._shown(visitor, paper, paths), paper, typed, fields),
                secrets.token_urlsafe(16),
            )
            result = checked.shown.document.result
            if enrolment and student and result and not _is_empty(result):
                told, now = result.as_json(visitor.lang), datetime.now().astimezone()
                attempt = Attempt(
                    name, paper.variant, paper.assignment.seed, now, told, vars(typed) if typed else None
                )
                key = str(enrolment.attempts.add(student, attempt, files))
        self._results.put((student, key), checked)
        return key

    def _shown(self, visitor: Visitor, paper: Paper, paths: Sequence[Path]) -> Shown:
        is_code = paper.assignment.kind == "functions"
        if is_code and not runs_code():
            raise Refusal(403, tr("This server cannot confine code, so it runs none. Use “optigrade check”."))
        job = partial(work.check, paper, paths, visitor.lang)
        return self.done(visitor, job, CODE_SECONDS if is_code else SECONDS)

    def check_table(self, visitor: Visitor, path: Path, fields: Mapping[str, str]) -> str:
        job = partial(work.check_table, path, fields, self.offer.table_disclosure, visitor.lang)
        with self.guard.alone(visitor.identity[0]):
            shown, key = self.done(visitor, job), secrets.token_urlsafe(16)
        self._results.put((visitor.student, key), Checked(shown, fields=fields))
        return key

    def result(self, visitor: Visitor, key: str) -> Checked:
        """Only the visitor's own, and in their language."""
        checked = self._results.made((visitor.student, key), lambda: self._recalled(visitor, key))
        if visitor.lang not in (shown := checked.shown).html:
            html = self._pool.run(partial(work.html, shown.document, visitor.lang), SECONDS)
            checked = replace(checked, shown=replace(shown, html={**shown.html, visitor.lang: html}))
            self._results.put((visitor.student, key), checked)
        return checked

    def _recalled(self, visitor: Visitor, key: str) -> Checked:
        attempt = next((own for own in self.attempts(visitor) if str(own.id) == key), None)
        if not (
            attempt and self.enrolment and visitor.student and attempt.assignment in self.offer.assignments
        ):
            raise Refusal(404, _GONE)
        assignment = replace(self.offer.assignments[attempt.assignment], seed=attempt.seed)
        paper = Paper(assignment, attempt.variant, visitor.student.name)
        with tempfile.TemporaryDirectory(prefix="optigrade-") as scratch:
            paths = uploads.written(Path(scratch), self.enrolment.attempts.files(attempt))
            return Checked(
                self._shown(visitor, paper, paths), paper, Typed(**attempt.typed) if attempt.typed else None
            )

    def figure(self, visitor: Visitor, key: str, at: int) -> str:
        body = self.result(visitor, key).shown.document.body
        if at >= len(body) or not isinstance(drawing := body[at], Drawing):
            raise Refusal(404, NOT_FOUND)
        job = partial(work.figure, drawing, visitor.lang)
        place = visitor.student, key, at, visitor.lang
        return self._figures.made(place, lambda: self._pool.run(job, SECONDS, can_wait=True))


def _is_empty(result: Result) -> bool:
    """Such as a form sent by a slip of the hand, which must not take the place of real work."""
    outcomes = [finding.outcome for finding in result.findings]
    is_unanswered = all(own.verdict is Verdict.MISSING or own.is_routine for own in outcomes)
    has_prose = any(own.is_routine and own.where for own in outcomes)
    return is_unanswered and bool(result.faults) and not result.score and not has_prose


def runs_code() -> bool:
    return available() in (Confinement.BUBBLEWRAP, Confinement.LANDLOCK)
