"""The sign of a quadratic form, by its minors."""

from itertools import combinations

from reference.analytic.numbers import sign, tidy
from reference.parser import Expression
from reference.phrase import Phrase, phrase

POSITIVE, NEGATIVE, INDEFINITE = (
    phrase("positive definite"),
    phrase("negative definite"),
    phrase("indefinite"),
)
NOT_NEGATIVE, NOT_POSITIVE = phrase("positive semidefinite"), phrase("negative semidefinite")
MINIMUM, MAXIMUM = phrase("minimum"), phrase("maximum")
SADDLE, UNDECIDED = phrase("saddle"), phrase("undecided")


def _minor(matrix: Expression, indices: list[int]) -> Expression:
    return tidy(matrix.extract(indices, indices).det(method="berkowitz"))


def leading_minors(matrix: Expression) -> list[Expression]:
    return [_minor(matrix, list(range(size))) for size in range(1, matrix.rows + 1)]


def definiteness(matrix: Expression) -> Phrase:
    """Sylvester's test. Where a leading minor is 0, all the principal minors decide."""
    n = matrix.rows
    signs = [(size, sign(minor) or 0) for size, minor in enumerate(leading_minors(matrix), 1)]
    if all(s > 0 for _, s in signs):
        return POSITIVE
    if all(s * (-1) ** size > 0 for size, s in signs):
        return NEGATIVE
    if signs[-1][1]:
        return INDEFINITE
    subsets = (list(subset) for size in range(1, n + 1) for subset in combinations(range(n), size))
    signs = [(len(subset), sign(_minor(matrix, subset)) or 0) for subset in subsets]
    if all(s >= 0 for _, s in signs):
        return NOT_NEGATIVE
    return NOT_POSITIVE if all(s * (-1) ** size >= 0 for size, s in signs) else INDEFINITE


def kind_of_point(hessian: Expression) -> Phrase:
    if any(sign(entry) is None for entry in hessian):
        return UNDECIDED
    return {POSITIVE: MINIMUM, NEGATIVE: MAXIMUM, INDEFINITE: SADDLE}.get(definiteness(hessian), UNDECIDED)
