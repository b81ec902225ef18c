"""Whether a cell gives an exact value, as a decimal, a fraction or a formula such as √2/2 or a/3."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from grader.checks.digits import Precision, written
from grader.checks.exact import agrees
from grader.sheets.grid import Cell
from grader.sheets.labels import plain
from grader.sheets.parts import numbers_in
from reference.errors import ProblemError
from reference.parser import Expression, parse

# Positive, and no simple relation holds between them.
_TRIALS = (("17/10", "23/10", "37/10", "41/10"), ("31/10", "13/10", "7/10", "29/10"))
_INFINITY = ("inf", "oo", "infinity", "nieskonczonosc", plain("бесконечность"))
ROUNDED = 2e-3


def trials(symbols: Sequence[str]) -> list[dict[str, Expression]]:
    """Values of the symbols at which two formulas are compared."""
    rows = _TRIALS if symbols else _TRIALS[:1]
    return [{name.lower(): sympy.Rational(v) for name, v in zip(symbols, row, strict=False)} for row in rows]


def number_at(value: Any, trial: Mapping[str, Expression]) -> float:
    value = sympy.S(value)
    try:
        return float(value.xreplace({s: trial[s.name.lower()] for s in value.free_symbols}))
    except (TypeError, KeyError):
        return math.nan


def formula_in(text: str) -> str:
    """Without its name, a spreadsheet's apostrophe or the decimal value after it."""
    text = text.lstrip("'").partition("≈")[0].strip(" .;,") or text.partition("≈")[2]
    text = re.sub(r"∛\s*(\w+|\([^()]*\))", r"(\1)^(1/3)", text.rpartition("=")[2])
    return re.sub(r"(?<![\w./^])(\d+) (\d+/\d+)", r"(\1+\2)", text)  # a mixed fraction


def values_in(cells: Sequence[Cell], count: int = 1) -> list[Cell]:
    """A cell for each entry of a vector, which may stand in one cell."""
    filled = [cell for cell in cells if cell.text]
    if len(filled) == 1 < count and (mixed := _mixed_fractions(filled[0], count)):
        return mixed
    found = [
        part for cell in filled for part in numbers_in([cell], count if len(filled) == 1 else 1) or [cell]
    ]
    if len(found) == 1 < count or (len(filled) == 1 and ";" in filled[0].text and not found[0].number):
        return _entries(filled[0])
    return found


def _entries(cell: Cell) -> list[Cell]:
    text = re.sub(r"^[(\[](.*)[)\]]\S{0,2}$", r"\1", cell.text.rpartition("=")[2].strip())
    return [cell.saying(part.strip()) for part in re.split(";" if ";" in text else ",", text)]


def _mixed_fractions(cell: Cell, count: int) -> list[Cell]:
    """In "(2 2/3, -7 1/3)" the spaces part nothing."""
    found = _entries(cell) if re.search(r"\d \d+/\d", cell.text) else []
    return found if len(found) == count and all(entry.number for entry in found) else []


@dataclass(frozen=True)
class Comparer:
    precision: Precision
    symbols: Sequence[str] = ()

    def value(self, cell: Cell, trial: Mapping[str, Expression] | None = None) -> float | None:
        if cell.number:
            return cell.number.value
        if "∞" in cell.text or plain(cell.text) in _INFINITY:
            return -math.inf if re.search("[-−–]", cell.text) else math.inf
        try:
            found = number_at(parse(formula_in(cell.text), trial or trials(self.symbols)[0]), {})
        except ProblemError:
            return None
        return None if cell.mangled or math.isnan(found) else found

    def same(self, cell: Cell, value: Any, slack: float = 0.0) -> bool:
        return all(self._same(cell, number_at(value, t), t, slack) for t in trials(self.symbols))

    def _same(self, cell: Cell, value: float, trial: Mapping[str, Expression], slack: float) -> bool:
        own = self.value(cell, trial)
        if own is None or not math.isfinite(value) or not math.isfinite(own):
            return own == value
        if cell.number:
            return agrees(written([cell], self.precision)[0], value, slack)
        share = ROUNDED if re.search(r"\d[.,]\d\d", cell.text) else 1e-9
        return abs(own - value) <= share * max(abs(value), 1) + slack
