"""The parts in which a method shows its working: tables and equations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from reference.phrase import Phrase
from reference.values import formula_text

Label = Phrase | str  # a string is a symbol, the same in every language


@dataclass(frozen=True)
class Table:
    """A cell is a number, an expression, a label, a tuple of these, or None."""

    columns: tuple[Label, ...]
    rows: tuple[tuple[Any, ...], ...]
    caption: Phrase | None = None
    marked: frozenset[tuple[int, int]] = frozenset()  # pivots, as row and column
    groups: tuple[tuple[Label | None, int], ...] = ()  # headings over so many columns each
    small: frozenset[int] = frozenset()  # columns that fall by orders of magnitude
    in_full: bool = False  # the last digits are what the table is about


@dataclass(frozen=True)
class Equation:
    text: str
    latex: str


@dataclass(frozen=True)
class Equations:
    caption: Phrase
    lines: tuple[Equation, ...] = ()


Block = Table | Equations

_LATEX = {"<=": r"\le", ">=": r"\ge", "=": "=", "→": r"\to"}


def table(
    columns: Iterable[Label], rows: Iterable[Iterable[Any]], caption: Phrase | None = None, **more: Any
) -> Table:
    return Table(tuple(columns), tuple(map(tuple, rows)), caption, **more)


def matrix_table(matrix: Sequence[Sequence[Any]], caption: Phrase) -> Table:
    numbers = [str(j) for j in range(1, len(matrix[0]) + 1)]
    return table(["", *numbers], ([str(i), *row] for i, row in enumerate(matrix, 1)), caption)


def equation(left: Any, relation: str, right: Any) -> Equation:
    """A side is an expression, a list of terms to add, or a string that stands as it is."""
    (left_text, left_latex), (right_text, right_latex) = _side(left), _side(right)
    return Equation(f"{left_text} {relation} {right_text}", f"{left_latex} {_LATEX[relation]} {right_latex}")


def _side(side: Any) -> tuple[str, str]:
    if isinstance(side, str):
        return side, rf"\{side}" if side in ("min", "max") else side
    if isinstance(side, list):  # terms, which SymPy would put in an order of its own
        texts, latex = zip(*map(_side, side), strict=True)
        return " + ".join(texts).replace("+ -", "- "), " + ".join(latex).replace("+ -", "-")
    expression = sympy.sympify(side, strict=True)
    rounded = expression.xreplace({n: sympy.Float(n, 10) for n in expression.atoms(sympy.Float)})
    return formula_text(expression), sympy.latex(rounded, ln_notation=True, inv_trig_style="full")
