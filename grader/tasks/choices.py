"""What a task leaves to the student: drawn for the model answer, and read from a sheet."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from grader.catalog.assignment import Assignment
from grader.catalog.parameters import Lots
from grader.checks.digits import place_of
from grader.sheets.form import Answers
from grader.sheets.grid import Cell
from grader.sheets.parts import Filled, numbers_in

MOST_VALUES = 12


@dataclass(frozen=True)
class Choice:
    """`key` is the line's term in the vocabulary."""

    key: str
    values: tuple[float, ...]
    where: str


@dataclass(frozen=True)
class Draws:
    lots: Lots

    @classmethod
    def of(cls, assignment: Assignment, problem: object) -> "Draws":
        """By the problem, not its number, so that two equal variants keep equal answers."""
        return cls(Lots(0, assignment.seed, str(problem)))

    def between(self, low: float, high: float, place: int, label: object) -> float:
        """A multiple of 10**place. Its last digit is never 0 or 5, so nobody picks it by chance."""
        first, last = (round(end / 10.0**place) for end in (low, high))
        units = first + self.lots.below(last - first + 1, str(label))
        return float(Decimal(units + (units % 5 == 0)).scaleb(place))

    def near(self, centre: Sequence[float], reach: float, label: object) -> tuple[float, ...]:
        place = place_of(reach, 3)
        return tuple(self.between(x - reach, x + reach, place, (label, at)) for at, x in enumerate(centre))


def choices_in(answers: Answers, keys: Collection[str]) -> Iterator[Choice]:
    lines: list[tuple[str, Sequence[Cell]]] = [
        (key, entry.values) for block in answers.blocks for key, entry in block.fields.items()
    ]
    parts = (*answers.parts, *(line for work in answers.chapters for line in work.lines))
    lines += [(part.key, part.cells) for part in parts if isinstance(part, Filled)]
    for key, cells in lines:
        numbers = numbers_in(cells, 2)[:MOST_VALUES] if key in keys else []
        if values := tuple(cell.number.value for cell in numbers if cell.number):
            yield Choice(key, values, numbers[0].address)
