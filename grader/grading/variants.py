"""Recognise a sheet that solves another variant than its own."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from grader.errors import InputError
from grader.findings import Finding, Step, Verdict
from grader.language import tr
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import diagnosed
from grader.sheets.form import Answers
from grader.sheets.grid import Grid
from grader.sheets.reader import read_answers
from grader.tasks.base import Judgement, SheetTask
from grader.tasks.kinds import task_for

# Shares of the points that the checker decides: above the first, the sheet is its own variant's.
MOSTLY_RIGHT, RIGHT_ELSEWHERE, CLEAR_LEAD = 0.7, 0.5, 0.25
TRIED = 2
MOST_LISTED = 200


def held_to_its_variant(
    task: SheetTask, grids: Sequence[Grid], answers: Answers, stated: Sequence[int]
) -> Judgement:
    """Looking for variations and mistakes is most of the work, and is wasted on another variant's sheet."""

    @cache
    def marked(other: SheetTask) -> Sequence[Finding]:
        return other.judge(read_answers(grids, other.form)).findings

    rough = task.judge_if_foreign(answers)
    if rough and (found := _held(task, answers, rough, stated, marked)) is not rough:
        return found
    return _held(task, answers, task.judge(answers), stated, marked)


def _held(
    task: SheetTask,
    answers: Answers,
    judgement: Judgement,
    stated: Sequence[int],
    marked: Callable[[SheetTask], Sequence[Finding]],
) -> Judgement:
    """Generated variants have no end, so of those only the ones that the sheet itself names are tried."""
    own = _right_share(judgement.findings)
    if own > MOSTLY_RIGHT or not any(f.outcome.verdict is Verdict.WRONG for f in judgement.findings):
        return judgement
    assignment = task.assignment
    numbers = stated if assignment.is_generated else assignment.numbers[:MOST_LISTED]
    others = [
        other
        for number in numbers
        if number != task.variant and number in assignment.numbers and (other := _sibling(task, number))
    ]
    least = task.resemblance(answers) if others else 0.0
    alike = sorted(((other.resemblance(answers), other) for other in others), key=lambda pair: -pair[0])
    tried = [other for resemblance, other in alike[:TRIED] if resemblance > least]
    shares = {}
    for other in tried:
        shares[other] = _right_share(marked(other))
        if shares[other] == 1:
            break
    solved = max(shares, key=shares.__getitem__, default=None)
    if solved is None or shares[solved] < max(RIGHT_ELSEWHERE, own + CLEAR_LEAD):
        return judgement
    findings = (
        _misplaced(finding, solved.variant, task.variant, answers.file) for finding in judgement.findings
    )
    return replace(judgement, findings=tuple(_with_further(f, marked(solved)) for f in findings))


def _sibling(task: SheetTask, number: int) -> SheetTask | None:
    try:
        other = task_for(task.assignment, number)
    except InputError:  # a fault in another variant is no concern of this student's
        return None
    return other if isinstance(other, SheetTask) else None


def _right_share(findings: Sequence[Finding]) -> float:
    """Work that merely follows from a wrong start is no sign of either variant."""
    steps = [step for finding in findings for step in finding.by_step if not step.outcome.is_routine]
    earned = sum(step.points or 0 for step in steps if step.outcome.verdict is not Verdict.FOLLOWS)
    return earned / (sum(step.item.max_points for step in steps) or 1)


def _misplaced(finding: Finding, solved: int, stated: int, file: str) -> Finding:
    """Only what is right for the student's own variant keeps its points."""
    outcome = finding.outcome
    if outcome.verdict is Verdict.CORRECT or outcome.is_routine:
        return finding
    message = tr("These numbers solve variant {solved}, not variant {stated}.", solved=solved, stated=stated)
    wrong = replace(
        outcome, verdict=Verdict.WRONG, where=outcome.where or file, expected=None, credit=0.0, steps=()
    )
    return Finding(finding.item, diagnosed(Mistake.ANOTHER_VARIANT, message).told(wrong))


def _with_further(finding: Finding, elsewhere: Sequence[Finding]) -> Finding:
    """The mistakes that the item has in the variant that it solves are told too."""
    item, outcome = finding.item, finding.outcome
    named = [
        step
        for other in elsewhere
        for step in other.by_step
        if other.item.id == item.id and step.outcome.mistake and outcome.mistake == Mistake.ANOTHER_VARIANT
    ]
    further = [
        Step(f"{s.item.id} / also", s.item.title, replace(s.outcome, expected=None, credit=0.0))
        for s in named
    ]
    steps = (Step(item.id, item.title, outcome), *further) if further else outcome.steps
    return Finding(item, replace(outcome, steps=steps))
