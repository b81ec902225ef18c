"""Recognise a wrong gradient of f by the rows of a penalty method that are stationary for it.

Where the wrong gradient leads uphill, the inner search stalls at a point that no rerun repeats. So each row
is tried on its own, with whichever ρ or η suit it best.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from grader.checks.tolerances.claims import PointClaim
from grader.checks.tolerances.properties import ROOM, Rows
from grader.checks.tolerances.subproblems import (
    BARRIER_TERMS,
    NARROW,
    ShiftedRow,
    is_clear_of_walls,
    shifted_row,
    stages_in,
)
from grader.findings import Verdict
from grader.mistakes.catalogue import Mistake
from grader.mistakes.diagnosis import Diagnosis, diagnosed
from grader.mistakes.methods.formulas import misderived
from reference.constrained.penalised import Penalty
from reference.errors import ProblemError
from reference.formula import Formula
from reference.region import ConstrainedObjective
from reference.vector import Matrix, Vector, norm

INNER_TOLERANCE = 1e-6
# The digits that have to agree beyond chance, in the best row and in all. More are needed to overturn a pass.
PROOF = {Verdict.WRONG: (2.0, 3.0), Verdict.REVIEW: (2.0, 3.5), Verdict.CORRECT: (2.5, 4.5)}


@dataclass(frozen=True)
class _Row:
    """`pushes` gives the directions in which the penalty may act at a point."""

    f: ConstrainedObjective
    claim: PointClaim
    pushes: Callable[[Vector], Matrix]

    @cached_property
    def _around(self) -> list[tuple[Vector, Matrix]]:
        """The row's point, and each that is off by the rounding of one coordinate."""
        x = self.claim.centre
        return [(y, self.pushes(y)) for y in (x, *(x + np.diag(self.claim.radii)))]

    def _rests(self, formula: Formula) -> Iterator[Vector]:
        """What the penalty cannot balance of the gradient, with multipliers of either sign."""
        for x, pushes in self._around:
            g = np.array(formula.gradient(*x.tolist()))
            yield g - g @ np.linalg.pinv(pushes) @ pushes

    def _misfit(self, formula: Formula) -> tuple[float, float]:
        """That rest, and how much of it the digits could explain."""
        rest, *others = self._rests(formula)
        return norm(rest), ROOM * sum(norm(other - rest) for other in others)

    @cached_property
    def _true(self) -> tuple[float, float]:
        return self._misfit(self.f.problem.f)

    def digits_past(self, blur: float = 0.0) -> float:
        """In how many digits the row is not stationary for the true gradient."""
        return float(np.log10(max(self._true[0] / (max(blur, self._true[1]) + INNER_TOLERANCE), 1.0)))

    def digits(self, wrong: Formula) -> float:
        """Those digits, if it is so for the wrong one. One that suits the points around too says nothing."""
        if not (self.digits_past() and norm(next(self._rests(wrong))) < self._true[0]):
            return 0.0
        rest, blur = self._misfit(wrong)
        is_fit = rest <= blur + INNER_TOLERANCE and blur > self._true[1] / 10
        return self.digits_past(blur) if is_fit else 0.0


def wrong_gradient(
    f: ConstrainedObjective, rows: Rows, verdict: Verdict, *, is_interior: bool
) -> Diagnosis | None:
    def is_proof(digits: list[float]) -> bool:
        return max(digits, default=0) >= PROOF[verdict][0] and sum(digits) >= PROOF[verdict][1]

    tables = list(_barrier_rows(f, rows)) if is_interior else [_shifted_rows(f, rows)]
    if not all(is_proof([row.digits_past() for row in table]) for table in tables):
        return None
    fits = []
    for swap in misderived(f.problem, 1):
        try:
            wrong = swap.problem(f.problem).f
            found = [[row.digits(wrong) for row in table] for table in tables]
        except ProblemError:
            continue
        fits += [swap.mistake for digits in found if is_proof(digits)]
    if not fits:
        return None
    return diagnosed(fits[0] if len(set(fits)) == 1 else Mistake.WRONG_DERIVATIVE)


def _barrier_rows(f: ConstrainedObjective, rows: Rows) -> Iterator[list[_Row]]:
    claims = [claim for claim in stages_in(f, rows) if is_clear_of_walls(f, claim)]
    for term in BARRIER_TERMS:
        yield [_Row(f, claim, partial(_barrier_push, f, term(1.0))) for claim in claims]


def _barrier_push(f: ConstrainedObjective, barrier: Penalty, x: Vector) -> Matrix:
    return np.array([barrier(f.g(x))[1] @ f.g.jacobian(x)])


def _shifted_rows(f: ConstrainedObjective, rows: Rows) -> list[_Row]:
    def normals(chosen: NDArray[np.bool_], x: Vector) -> Matrix:
        return np.asarray(f.g.jacobian(x)[chosen])

    def acting(claim: PointClaim) -> NDArray[np.bool_]:
        """A shift may hold a point off its wall. But as many walls as variables balance any gradient."""
        near = shifted_row(f, claim).is_near
        wide = near | (ShiftedRow(f, claim, NARROW).multipliers > 0)
        return wide if wide.sum() < len(claim.point) else near

    return [_Row(f, claim, partial(normals, acting(claim))) for claim in stages_in(f, rows)]
