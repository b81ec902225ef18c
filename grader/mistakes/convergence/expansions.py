"""Mistakes of an expansion that show in nothing but the intervals that it gave."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from grader.checks.digits import Written
from grader.checks.localisation import are_ends, conventions, intervals
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, settled
from grader.mistakes.methods.bracketing import of_walks
from grader.mistakes.methods.parts import mixed
from grader.mistakes.swaps import Swap
from reference.formula import Formula
from reference.problem import Problem
from reference.univariate.expansion import Bracketing, Walk

# Any end lies a few steps from the start, so a single interval agrees with some mistake by chance.
FEWEST_INTERVALS = 2


@dataclass(frozen=True)
class Declared:
    """`parameters` begin with x0 and Δx. It `is_right` if an accepted expansion gives the `ends`."""

    f: Formula
    maximize: bool
    parameters: Sequence[Written]
    ends: Sequence[Written]
    is_right: bool


class _GrownByAddition(Bracketing):
    def _trial(self, at: Walk) -> float:
        base = at.origin if self.measured_from == "start" else at.front
        return base + (super()._trial(at) - base) * (at.strides + 1) / self.factor**at.strides


def diagnose(lines: Sequence[Declared]) -> list[Diagnosis | None]:
    """One program gave all the intervals, so its mistake has to give the right ones too."""
    if len(lines) < FEWEST_INTERVALS or all(line.is_right for line in lines):
        return [None] * len(lines)

    def gives_all(swap: Swap) -> bool:
        giving = (_conventions_giving(line, swap) for line in sorted(lines, key=lambda line: line.is_right))
        return all(accumulate(giving, operator.and_))

    # Steps of 1, 2, 3 end on the same points as a doubled step that is cut short, and have no name.
    if gives_all(Swap(Mistake.ANOTHER_METHOD, mixed(_GrownByAddition))):
        return [None] * len(lines)
    found = settled(swap.diagnosis for swap in of_walks(maximize=True) if gives_all(swap))
    return [None if line.is_right else found for line in lines]


def _conventions_giving(line: Declared, swap: Swap) -> set[int]:
    origin, step = line.parameters[:2]
    problem = Problem(line.f, start=(origin.value,), maximize=line.maximize)
    applies = line.maximize or swap.mistake is not Mistake.PARTLY_FLIPPED
    return {
        at
        for at, method in enumerate(conventions([parameter.value for parameter in line.parameters]))
        for interval in intervals(swap.method(method) if applies else method, problem)
        if are_ends(line.ends, interval, origin, step)
    }
