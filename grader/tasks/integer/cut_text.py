"""A written cut, in any variables and as an equation or an inequality, as a half-plane."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from grader.checks.digits import HALF_UNIT
from grader.checks.exact import fraction_of
from grader.checks.polygons import Affine
from grader.sheets.grid import Cell
from grader.sheets.parts import text_of
from reference.constraint import constraints_in
from reference.errors import ProblemError
from reference.linear.program import ONE, ZERO, coefficients, dot, scaled

_NAME = re.compile(r"(?<![^\W\d])[^\W\d_]_?\d*(?![^\W\d])")
_CONSTANT = ""
ROUNDED_PLACES = 2
# The cut, how far each coefficient may be off, and the name of its slack if it brings one.
HalfPlane = tuple[Affine, list[float], str | None]


@dataclass(frozen=True)
class WrittenCut:
    """The sum of `terms` is at least 0, or is 0. Each coefficient may be off by `rounding`."""

    terms: tuple[tuple[str, Fraction], ...]
    is_equation: bool
    rounding: float

    def half_plane(self, meanings: Mapping[str, Affine]) -> HalfPlane | None:
        known = {**meanings, _CONSTANT: (ZERO, ZERO, ONE)}
        new = [(name, factor) for name, factor in self.terms if name not in known]
        if len(new) != self.is_equation:
            return None
        factors = scaled(
            (factor for name, factor in self.terms if name in known), -1 / new[0][1] if new else 1
        )
        columns = list(zip(*(known[name] for name, _ in self.terms if name in known), strict=True))
        if not columns:
            return None
        slack = [self.rounding * float(sum(map(abs, column))) for column in columns]
        return tuple(dot(factors, column) for column in columns), slack, new[0][0] if new else None


def read_cut(cells: Sequence[Cell], variables: Sequence[str]) -> WrittenCut | None:
    """Three bare numbers are a, b and c of ax + by ≤ c."""
    if len(cells) == 3 and all(cell.number for cell in cells):
        a, b, c = map(fraction_of, cells)
        return WrittenCut(((variables[0], -a), (variables[1], -b), (_CONSTANT, c)), False, _rounding(cells))
    return _parsed(text_of(cells)[:400])


def _rounding(cells: Sequence[Cell]) -> float:
    places = [
        n.place
        for cell in cells
        if (n := cell.number) and "/" not in cell.text and n.place <= -ROUNDED_PLACES
    ]
    return HALF_UNIT * 10.0 ** max(min(places), -9) if places else 0.0


@lru_cache(maxsize=512)
def _parsed(text: str) -> WrittenCut | None:
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("ху⁄", "xy/")).lstrip("'")
    text = re.split(r"[;,]\s+(?=[^\W\d]_?\d*\s*(?:≥|>=|⩾)\s*0\s*$)", text.rpartition(":")[2])[0]  # ", u ≥ 0"
    names = list(dict.fromkeys(name.replace("_", "") for name in _NAME.findall(text)))
    # "1/2 z" is half of z, whatever a parser makes of it.
    numbered = re.sub(r"\d+/\d+", r"(\g<0>)", text)
    numbered = _NAME.sub(lambda match: f" x{names.index(match[0].replace('_', '')) + 1} ", numbered)
    try:
        (constraint,) = constraints_in(numbered)
        found = coefficients(constraint.g) if constraint.g.degree == 1 else None
    except (ProblemError, ValueError):
        return None
    if found is None:
        return None
    terms = (*((name, -a) for name, a in zip(names, found[0], strict=False) if a), (_CONSTANT, -found[1]))
    return WrittenCut(
        terms, constraint.is_equality, _rounding([Cell(n) for n in re.findall(r"\d*[.,]\d+", text)])
    )


def is_multiple(written: Affine, slack: Sequence[float], cut: Affine) -> bool:
    """Whether some positive multiple of `cut` is within `slack` of each written coefficient."""
    low, high = 0.0, float("inf")
    for own, room, entry in zip(written, slack, cut, strict=True):
        if entry:
            ends = sorted(float((own + side * Fraction(room)) / entry) for side in (-1, 1))
            low, high = max(low, ends[0]), min(high, ends[1])
        elif abs(own) > room:
            return False
    return low <= high > 0
