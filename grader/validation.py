"""Try an assignment as a class would meet it, before it is handed out."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from grader.catalog.assignment import Assignment
from grader.catalog.schema import each_of
from grader.errors import InputError
from grader.findings import Finding, Verdict
from grader.language import Language, Text, joined, tr
from grader.sheets.grid import Cell, grid_of
from grader.sheets.labels import is_term, term
from grader.sheets.layout import Layout, Slot, lay_out
from grader.sheets.reader import read_answers
from grader.sheets.writer import plain_rows
from grader.tasks.base import CodeTask, SheetTask
from grader.tasks.kinds import task_for

SAMPLE = 30
SINGLE_SLIPS = 2
Place = tuple[int, int]


@dataclass
class Validation:
    """`errors` are faults of the file; `failures` are variants that would be marked unfairly."""

    variants: list[int] = field(default_factory=list)
    errors: list[Text] = field(default_factory=list)
    failures: list[tuple[int, Text]] = field(default_factory=list)
    warnings: list[tuple[int, Text]] = field(default_factory=list)


def validate(assignment: Assignment, count: int | None = None) -> Validation:
    found, firsts = Validation(), dict[object, int]()
    for number in assignment.numbers[: count or (SAMPLE if assignment.is_generated else None)]:
        try:
            task = task_for(assignment, number)
            sheet = lay_out(task.form, {}, task.model(), Language.EN) if isinstance(task, SheetTask) else []
            task.statement()
            if not found.variants:
                task.solution()
        except InputError as error:
            found.errors += [own.text for own in each_of(error) if own.text not in found.errors]
            if assignment.is_generated and number >= _turns(assignment):
                break
            continue
        found.variants.append(number)
        found.warnings += [(number, concern) for concern in task.concerns()]
        if task.solutions and (first := firsts.setdefault(task.solutions, number)) != number:
            found.warnings.append((number, tr("The answer is that of variant {n}.", n=first)))
        if isinstance(task, CodeTask):
            found.failures += [(number, failure) for failure in task.unfair()]
        elif isinstance(task, SheetTask):
            _try_marking(task, sheet, found)
    return found


def _turns(assignment: Assignment) -> int:
    """After so many variants every form has been met."""
    forms = (problem.get("forms") for problem in assignment.problems)
    return max((len(own) for own in forms if isinstance(own, list)), default=1)


def _findings(task: SheetTask, sheet: Layout) -> list[Finding]:
    answers = read_answers([grid_of("model", plain_rows(sheet))], task.form)
    return [step for finding in task.judge(answers).findings for step in finding.by_step]


def _score(findings: Sequence[Finding]) -> float:
    return round(sum(finding.points or 0 for finding in findings), 6)


def _try_marking(task: SheetTask, sheet: Layout, found: Validation) -> None:
    number, findings = task.variant, _findings(task, sheet)
    for finding in findings:
        if finding.outcome.verdict is not Verdict.CORRECT and not finding.outcome.is_routine:
            message = tr("The model answer does not pass at “{item}”.", item=finding.item.title)
            found.failures.append((number, joined(message, finding.outcome.message)))
    full = _score(findings)
    places = [(r, c) for r, row in enumerate(sheet) for c, slot in enumerate(row) if _spoilt(slot, 0) != slot]
    if not (full and places):
        return
    if _score(_findings(task, _with_spoilt(sheet, places))) > full / 2:
        found.failures.append((number, tr("A sheet with every number spoilt keeps over half of its points.")))
    lots = task.assignment.lots(number)
    for r, c in {places[lots.below(len(places), f"slip {n}")] for n in range(SINGLE_SLIPS)}:
        if _score(_findings(task, _with_spoilt(sheet, [(r, c)]))) >= full:
            message = tr(
                "A wrong number in place of {value} in the model answer would pass, as a free choice or "
                "unseen.",
                value=sheet[r][c].value,
            )
            found.warnings.append((number, message))


def _with_spoilt(sheet: Layout, places: Sequence[Place]) -> Layout:
    spoilt = [list(row) for row in sheet]
    for r, c in places:
        spoilt[r][c] = _spoilt(sheet[r][c], 3 * r + 7 * c)
    return spoilt


def _spoilt(slot: Slot, salt: int) -> Slot:
    """By uneven amounts, so that no spoilt number follows from another."""
    text, by = "" if slot.value is None else str(slot.value), 1 + salt % 5
    if slot.role == "answer" and text == str(term("none")):
        return replace(slot, value=by)
    if slot.role != "answer" or is_term(text):
        return slot
    if number := Cell(text).number:
        shift = by * max(1, round(abs(number.value) / 5))
        return replace(
            slot,
            value=int(number.value) + shift if number.value.is_integer() else number.value + 0.37 * shift,
        )
    return replace(
        slot, value=re.sub(r"(?<![\w.])\d+", lambda m: str(int(m[0]) + by), text, count=1) or slot.value
    )


def grouped(remarks: Sequence[tuple[int, Text]]) -> Iterator[Text]:
    """Each remark once, with the variants that it holds for."""
    for remark in Counter(text for _, text in remarks):
        numbers = tuple(dict.fromkeys(n for n, text in remarks if text == remark))
        yield joined(tr("variant {n}", n=numbers), remark, by=": ")
