"""Mistakes in a problem that is solved in symbols. The student's answer is put into the faulty conditions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import sympy

from grader.checks.closed_forms import number_at
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed, settled
from grader.mistakes.methods.formulas import miswritten
from reference.constraint import Constraint
from reference.formula import Formula
from reference.parser import Expression
from reference.vector import Matrix, Vector

Place = Mapping[str, Expression]  # the values of the variables and of the symbols
MOST_OPERATIONS = 60  # of a derivative that is multiplied out


def place_of(f: Formula, x: Sequence[float], symbols: Place | None = None) -> Place:
    values = {name.lower(): sympy.Float(value) for name, value in zip(f.variables, x, strict=True)}
    return {**(symbols or {}), **values}


def gradient_at(f: Formula, place: Place) -> Vector:
    return np.array([number_at(slope, place) for slope in _slopes(f.expression, tuple(f.symbols))])


def wrong_slope(f: Formula, places: Sequence[Place], fits: Callable[[Matrix], bool]) -> Diagnosis | None:
    """The slips in one partial derivative whose gradients, a row for each place, pass the test."""
    right = np.array([gradient_at(f, place) for place in places])

    def fitting() -> Iterator[Diagnosis]:
        for at, slope in enumerate(_slopes(f.expression, tuple(f.symbols))):
            for diagnosis, wrong in _miswritten(slope):
                gradients = right.copy()
                gradients[:, at] = [number_at(wrong, place) for place in places]
                if fits(gradients):
                    yield diagnosis

    found = None if fits(right) else settled(fitting())
    # Whichever of them it was, a derivative is wrong.
    return diagnosed(Mistake.WRONG_DERIVATIVE) if found and not found.mistake else found


@lru_cache(maxsize=256)
def _slopes(f: Expression, symbols: tuple[Expression, ...]) -> list[Expression]:
    return [f.diff(x) for x in symbols]


@lru_cache(maxsize=64)
def _miswritten(slope: Expression) -> list[tuple[Diagnosis, Expression]]:
    is_short = sympy.count_ops(slope) <= MOST_OPERATIONS
    forms = dict.fromkeys([slope, sympy.expand(slope) if is_short else slope])
    return [(diagnosed(mistake, detail), own) for form in forms for mistake, detail, own in miswritten(form)]


def turnings(constraints: Sequence[Constraint]) -> list[tuple[int, ...]]:
    """The signs of each g where "≥" was taken for "≤", in one constraint or in all."""
    turned = [at for at, c in enumerate(constraints) if c.relation == ">="]
    chosen = [*([at] for at in turned), *([turned] if turned[1:] else [])]
    return [tuple(-1 if at in own else 1 for at in range(len(constraints))) for own in chosen]
