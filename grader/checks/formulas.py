"""Whether a written formula is a given function, in whatever form."""

import re
import sys
from collections.abc import Sequence

import numpy as np
import sympy

from grader.sheets.grid import Cell
from reference.errors import ProblemError
from reference.formula import Formula, formula
from reference.vector import Vector

EQUAL = 1e-9
# Constants such as √2 may be written to four digits.
ROUNDED_CONSTANTS = 5e-4
SPREADS = (0.03, 0.1, 0.4, 1.0)


def entries_in(cells: Sequence[Cell]) -> list[Cell]:
    """The formulas of a vector or a matrix, without their names. One cell may hold several."""
    found = []
    for cell in cells:
        text = cell.text.lstrip("'").rpartition("=")[2].strip()
        if packed := re.fullmatch(r"\[([^\[\]]*[;,\n][^\[\]]*)\]['ᵀT^]*;?", text):
            found += [
                cell.saying(part.strip())
                for part in re.split(r"[;\n]|,(?!(?<=\d,)\d)", packed[1])
                if part.strip()
            ]
        elif text and not re.fullmatch(r"[∂d]\S*\s*/\s*[∂d].*|[gH]_?\d+:?", text):
            found.append(cell.saying(text.rstrip(";")))
    return found


def function_of(text: str, variables: tuple[str, ...]) -> Formula | None:
    """x, y, z and t may stand for x1 to x4."""
    try:
        expression = formula(text).expression
    except ProblemError:
        return None
    aliases = {} if "x" in variables else dict(zip("xyzt", variables, strict=False))
    named = expression.xreplace(
        {s: sympy.Symbol(aliases.get(s.name, s.name), real=True) for s in expression.free_symbols}
    )
    return (
        Formula.of(named, variables, text) if {s.name for s in named.free_symbols} <= set(variables) else None
    )


def sample_points(centres: Sequence[Vector]) -> list[list[float]]:
    """Near and far, so that no term is drowned by another everywhere."""
    rng = np.random.default_rng(0)
    return [
        (centre + spread * rng.uniform(-1, 1, len(centre))).tolist()
        for centre in centres
        for spread in SPREADS * 2
    ]


def is_same(written: Formula, true: Formula, points: Sequence[Sequence[float]]) -> bool:
    is_irrational = any(
        part.is_number and not part.is_Rational for part in sympy.preorder_traversal(true.expression)
    )
    share = ROUNDED_CONSTANTS if is_irrational and re.search(r"[.,]\d{3}", written.text) else EQUAL
    sizes = [abs(true(*x)) for x in points]
    usual = float(np.nanmedian(sizes)) if share > EQUAL else 0.0
    for x, size in zip(points, sizes, strict=True):
        terms = max(written.rounding(*x), true.rounding(*x)) / sys.float_info.epsilon
        if (
            np.isfinite(size)
            and not abs(written(*x) - true(*x)) <= share * (terms + min(usual, 10 * (1 + size))) + 1e-12
        ):
            return False
    return True
