"""Constraints, as people type them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal

from reference.errors import ProblemError
from reference.formula import Formula, variables_of
from reference.parser import MAX_LENGTH, Expression, parse

Relation = Literal["<=", ">=", "="]

_SPELLINGS: dict[Relation, str] = {"<=": "<= =< ≤ ⩽ ≦", ">=": ">= => ≥ ⩾ ≧", "=": "== ="}
_RELATIONS = {sign: relation for relation, signs in _SPELLINGS.items() for sign in signs.split()}
_SIGN = re.compile(f"({'|'.join([*_RELATIONS, '!=', '~=', '≠', '<', '>'])})")
_VARIABLE_LIST = re.compile(r"\s*[^\W\d]\w*\s*(?:,\s*[^\W\d]\w*\s*)+")


@dataclass(frozen=True)
class Constraint:
    left: Expression
    relation: Relation
    right: Expression
    variables: tuple[str, ...]

    @cached_property
    def g(self) -> Formula:
        """The constraint as g ≤ 0 or g = 0, not rescaled."""
        difference = self.right - self.left if self.relation == ">=" else self.left - self.right
        return Formula.of(difference, self.variables)

    @property
    def is_equality(self) -> bool:
        return self.relation == "="

    @property
    def is_bound(self) -> bool:
        return not self.is_equality and self.g.degree == 1 and len(self.g.expression.free_symbols) == 1

    def __str__(self) -> str:
        return f"{self.left} {self.relation} {self.right}"


def constraints_in(text: str, symbols: Mapping[str, Expression] | None = None) -> Iterator[Constraint]:
    """`x + y <= 5`, a chain `0 <= x <= 1`, a list `x, y >= 0`, or several of these parted by semicolons."""
    if len(text) > MAX_LENGTH:
        raise ProblemError("the formula is over the limit of 2,000 characters; shorten it")
    for part in [part for part in text.split(";") if part.strip()] or [text]:
        pieces = _SIGN.split(part)
        if len(pieces) == 1 or not set(pieces[1::2]) <= _RELATIONS.keys():
            raise ProblemError(
                "“{text}” is not a constraint; write it with <=, >= or =, like x1 + x2 <= 5",
                text=part.strip()[:40],
            )
        sides = [
            [parse(term, symbols) for term in (side.split(",") if _VARIABLE_LIST.fullmatch(side) else [side])]
            for side in pieces[::2]
        ]
        for lefts, sign, rights in zip(sides, pieces[1::2], sides[1:], strict=False):
            for left, right in product(lefts, rights):
                yield Constraint(left, _RELATIONS[sign], right, variables_of(left, right))
