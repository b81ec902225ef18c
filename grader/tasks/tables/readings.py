"""A faulty table read again, with a mistake put into the method or taken out of the page."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from grader.checks.tables.marks import Marks
from grader.findings import Finding, Outcome, Verdict
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.methods.integer import TURNED_SIGNS
from grader.sheets.blocks import Block, Page
from grader.sheets.labels import plain
from grader.tasks.steps import followed

LEFT_UNEXPLAINED = 1 / 3  # of the rows, as there may be a second fault
# They leave the steps sound, and a mistake of the method may look like one of them.
_MISPRINTS = (Mistake.SLIP_IN_ONE_CELL, Mistake.SIGN_FLIPPED)
_COPYING = (*_MISPRINTS, Mistake.COLUMNS_SWAPPED)


@dataclass(frozen=True)
class Reading:
    """A misprint costs each row that it spoils. After any other mistake, the rows follow from the first."""

    diagnosis: Diagnosis
    marks: Callable[[], Marks | None]
    is_misprint: bool


def explained(marks: Marks, readings: Iterable[Reading]) -> Marks:
    """By the reading that leaves least at fault. It has to reproduce the first row that nothing else does."""
    outcomes = [finding.outcome for finding in marks.findings]
    first = next(outcome for outcome in outcomes if outcome.verdict is not Verdict.CORRECT)
    if marks.doubts == 1 and first.mistake not in (None, *_MISPRINTS):
        return marks
    best, least = marks, _cost(marks) if len(outcomes) > 1 else (float("inf"),)
    for reading in readings:
        other = reading.marks()
        if other and _cost(other) < least and _is_close(other) and (at := _mended(other, marks)) is not None:
            best, least = _told(other, marks, reading, at), _cost(other)
        if not least[0]:
            break
    return best


def _cost(marks: Marks) -> tuple[float, ...]:
    """Of two readings that cost the same points, the likelier explains more."""
    doubts, cells = marks.cost
    return doubts, sum(f.outcome.verdict.is_fault and not f.outcome.mistake for f in marks.findings), cells


def _is_close(marks: Marks) -> bool:
    verdicts = [finding.outcome.verdict for finding in marks.findings]
    named = sum(f.outcome.mistake not in (None, *_MISPRINTS) for f in marks.findings)
    return marks.doubts - named <= LEFT_UNEXPLAINED * len(verdicts) and Verdict.REVIEW not in verdicts


def _mended(other: Marks, marks: Marks) -> int | None:
    """The first row that the other reading puts right, but for what was miscopied up to there."""
    for n, (finding, before) in enumerate(zip(other.findings, marks.findings, strict=False)):
        own, was = finding.outcome, before.outcome
        if own.verdict is not Verdict.CORRECT and own.mistake not in _COPYING:
            return None
        if before.item.id == "stop" and _is_harmless(other, marks):
            return None
        is_mended = own.verdict is Verdict.CORRECT or own.marked < was.marked or len(marks.findings) == 1
        if is_mended and was.verdict is not Verdict.CORRECT:
            return n
    return len(other.findings) - 1 if not other.doubts else None


def _is_harmless(other: Marks, marks: Marks) -> bool:
    """A list that merely ends early is not faulted for a run that reaches the same answer."""
    return marks.findings[0].item.id == "row 1" and other.answers[:1] == marks.answers[:1]


def _told(other: Marks, marks: Marks, reading: Reading, first: int) -> Marks:
    before = {finding.item.id: finding.outcome for finding in marks.findings}

    def outcome(n: int, finding: Finding) -> Outcome:
        own, was = finding.outcome, before.get(finding.item.id)
        is_step = finding.item.id != "stop"
        is_spoilt = reading.is_misprint and is_step and (was is None or was.verdict is not Verdict.CORRECT)
        if n == first or (is_spoilt and own.verdict is Verdict.CORRECT):
            marked = (was and was.marked) or frozenset([own.where or ""])
            fault = Outcome(
                Verdict.WRONG, own.message, own.where, was.expected if was else None, marked=marked
            )
            return reading.diagnosis.told(fault)
        return followed(own) if n > first and is_step and not reading.is_misprint else own

    findings = [Finding(finding.item, outcome(n, finding)) for n, finding in enumerate(other.findings)]
    return replace(other, findings=findings, tables=marks.tables if reading.is_misprint else other.tables)


def ended(marks: Marks, has_steps: bool) -> Marks:
    """An early end is a mistake of its own only after sound steps, which the nodes of a tree are not."""
    faults = [finding for finding in marks.findings if finding.outcome.verdict.is_fault]
    stop = next((finding for finding in faults if finding.item.id == "stop"), None)
    is_sound = all(f.outcome.mistake in (*_MISPRINTS, Mistake.CUT_SLACK_MISLABELLED) for f in faults[:-1])
    if not (has_steps and stop and is_sound) or stop.outcome.mistake:
        return marks
    told = Finding(
        stop.item, diagnosed(Mistake.WRONG_NUMBER_OF_STEPS).told(stop.outcome, stop.outcome.message)
    )
    return replace(marks, findings=[told if finding is stop else finding for finding in marks.findings])


def with_columns_swapped(page: Page, headers: Sequence[str]) -> Page:
    """The numbers under these two headers change places, wherever both stand."""

    def swapped(block: Block) -> Block:
        own = list(map(plain, block.header))
        if not all(header and plain(header) in own for header in headers):
            return block
        a, b = (own.index(plain(header)) for header in headers)
        source = {a: b, b: a}
        rows = (
            tuple(c.saying(row[source.get(at, at)].text) for at, c in enumerate(row)) for row in block.rows
        )
        return replace(block, rows=tuple(rows))

    return replace(page, blocks=tuple(map(swapped, page.blocks)))


def with_signs_turned(page: Page) -> Page:
    def turned(block: Block) -> Block:
        rows = (tuple(cell.saying(cell.text.translate(TURNED_SIGNS)) for cell in row) for row in block.rows)
        return replace(block, rows=tuple(rows))

    return replace(page, blocks=tuple(map(turned, page.blocks)))
