"""What a submission keeps of itself for the comparison with the rest of the class."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from grader.findings import Finding, Verdict
from grader.language import Text
from grader.marking.likeness.code import Print
from grader.mistakes.catalogue import Mistake
from grader.sheets.figures import cells_in, figures_in
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.tasks.base import SheetTask
from grader.tasks.choices import Choice

_ROUND = {*map(str, range(10)), "15", "25", "75", "125"}
SLIP_DIGITS = 4
FIGURE_DIGITS = 4


@dataclass(frozen=True)
class Slip:
    item: Text
    values: tuple[float, ...]
    where: str


@dataclass(frozen=True)
class Traces:
    """`seed` is that of a generated variant, and `figures` are the sheet's longer numbers."""

    seed: str = ""
    choices: tuple[Choice, ...] = ()
    slips: tuple[Slip, ...] = ()
    figures: frozenset[float] = frozenset()
    code: tuple[Print, ...] = ()


def traces_of(task: SheetTask, sheets: Sequence[Answers], findings: Sequence[Finding]) -> Traces:
    figures = (figure for answers in sheets for figure in figures_in(answers, FIGURE_DIGITS))
    return Traces(
        task.assignment.seed if task.assignment.is_generated else "",
        tuple(choice for answers in sheets for choice in task.choices(answers)),
        tuple(slip for answers in sheets for slip in _slips(answers, findings)),
        frozenset(figure for figure in figures if len(_digits(figure)) > 2),
    )


def surprise(choice: Choice) -> float:
    """In bits: roughly, how many equally round values were there to choose from."""
    return sum(map(_surprise, choice.values))


def _surprise(value: float) -> float:
    digits = _digits(value)
    if digits in _ROUND:
        return 1.0
    # In a coordinate such as 0.037 the zeros are chosen too.
    length = len(digits) + (-math.floor(math.log10(abs(value))) if 0.01 <= abs(value) < 1 else 0)
    return 2 + math.log2(10) * (min(length, 6) - 2)


def _digits(value: float) -> str:
    return "".join(map(str, Decimal(f"{value:.12g}").as_tuple().digits)).strip("0") or "0"


def _slips(answers: Answers, findings: Sequence[Finding]) -> Iterator[Slip]:
    """A known mistake gives everyone who makes it the same numbers, so only the other faults tell."""
    unusual = [
        finding
        for finding in findings
        if finding.outcome.verdict is Verdict.WRONG
        and finding.outcome.mistake in (None, Mistake.SLIP_IN_ONE_CELL)
        and not finding.outcome.candidates
    ]
    cells = cells_in(answers) if unusual else []
    for finding in unusual:
        marked = [cell for cell in cells if cell.address in finding.outcome.marked]
        if sum(map(_length, marked)) >= SLIP_DIGITS:
            values = tuple(float(f"{cell.number.value:.7g}") for cell in marked if cell.number)
            yield Slip(finding.item.title, values, marked[0].address)


def _length(cell: Cell) -> int:
    """Zeros, ones and other single digits are wrong in the same way everywhere."""
    digits = (
        re.sub(r"\D", "", cell.text) if "/" in cell.text or not cell.number else _digits(cell.number.value)
    )
    return len(digits) if len(digits) > 1 else 0
