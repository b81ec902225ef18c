"""A row of a branching table: its number, its parent, its bounds and its result."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from grader.sheets.grid import Cell
from grader.sheets.labels import recognise
from grader.sheets.parts import numbers_in, text_of
from grader.tasks.integer.base import Record
from reference.constraint import Relation
from reference.linear.program import Program

Side = tuple[int, Relation]  # a variable, and "<=" or ">="
Bound = tuple[Side, Fraction]
Box = frozenset[Bound]

_SIGNS = {
    "≤": "<=",
    "⩽": "<=",
    "=<": "<=",
    "≥": ">=",
    "⩾": ">=",
    "=>": ">=",
    "−": "-",
    "–": "-",
    "х": "x",
    "у": "y",
}
_SIDES: tuple[Relation, ...] = ("<=", ">=")
_NUMBER = r"-?\d+(?:\.\d+)?"


@dataclass(frozen=True, eq=False)
class TreeRow:
    record: Record
    place: int
    name: str
    parent: str | None
    bounds: Box

    @property
    def bound_cells(self) -> Sequence[Cell]:
        return self.record.get("constraints", ())

    @property
    def point(self) -> list[Cell]:
        return numbers_in(self.record.get("x", ()), 2)

    @property
    def result_cells(self) -> list[Cell]:
        return [cell for key in ("x", "f", "bound", "status") for cell in self.record.get(key, ())]

    @property
    def is_infeasible(self) -> bool:
        cells = self.result_cells
        is_said = any(recognise(cell.text, ["infeasible"]) or cell.text in "∅Ø" for cell in cells)
        return is_said or (bool(cells) and not any(re.search(r"[^\W_]", cell.text) for cell in cells))


def names_in(text: str) -> list[str]:
    """The numbers of subproblems: "L3", "L₃" and "3" are one."""
    return re.findall(r"\d+", unicodedata.normalize("NFKC", text))


def read_row(record: Record, place: int, variables: Sequence[str]) -> TreeRow:
    text = unicodedata.normalize("NFKC", text_of(record.get("constraints", ())))
    for sign, plain in _SIGNS.items():
        text = text.replace(sign, plain)
    name, parent = (".".join(names_in(text_of(record.get(key, ())))) for key in ("problem", "parent"))
    # "L1 and y ≥ 3" names the parent too, while "L0, x ≤ 2, y ≥ 3" only names the constraints that all share.
    referred = [own for own in re.findall(r"\b[LDPZЗ]_?(\d+)", text) if own != name]
    bounds = tightest(_bounds(text, variables))
    if not parent and referred and referred[-1] != "0":
        parent = referred[-1]
    return TreeRow(record, place, name or str(place), parent or None, bounds)


def _bounds(text: str, variables: Sequence[str]) -> Iterator[Bound]:
    """Those on a variable alone; the problem's own constraints are passed over."""
    names = {name: j for j, own in enumerate(variables) for name in (own, f"x{j + 1}")}
    variable = f"({'|'.join(sorted(names, reverse=True))})\\b"
    alone = rf"(?<![\w.*·+-])(?<![+*·-] ){variable}\s*(<=|>=|=)\s*({_NUMBER})"
    for name, relation, value in re.findall(alone, text):
        yield from (((names[name], side), Fraction(value)) for side in _SIDES if relation in (side, "="))
    turned = rf"(?<![\w.=+-])(?<![<>=] )({_NUMBER})\s*(<=|>=)\s*{variable}(?!\s*[-+]\s*\d*[xy])"
    for value, relation, name in re.findall(turned, text):
        yield (names[name], ">=" if relation == "<=" else "<="), Fraction(value)


def tightest(bounds: Iterable[Bound]) -> Box:
    kept: dict[Side, Fraction] = {}
    for side, value in bounds:
        kept[side] = (min if side[1] == "<=" else max)(value, kept.get(side, value))
    return frozenset(kept.items())


def holds(outer: Box, inner: Box) -> bool:
    return tightest([*outer, *inner]) == inner


def parents_of(rows: Sequence[TreeRow], own: Box) -> dict[TreeRow, TreeRow]:
    """By name, or as the smallest subproblem that holds the row's. A lone last bound does not say."""
    by_name = {row.name: row for row in reversed(rows)}
    found = {row: by_name[row.parent] for row in rows if row.parent in by_name}
    if found or any(len(row.bounds - own) > 1 for row in rows):
        boxes = {row: tightest([*own, *row.bounds]) for row in rows if not row.parent}
        outer = {
            row: [o for o in boxes if boxes[o] != box and holds(boxes[o], box)] for row, box in boxes.items()
        }
        found |= {row: max(others, key=lambda o: len(outer[o])) for row, others in outer.items() if others}
    return found


def own_bounds(program: Program) -> Iterator[Bound]:
    """A problem's constraint on one variable alone may be listed with the rest."""
    for row in (part for own in program.with_signs for part in own.as_upper_bounds):
        if len(present := [j for j, entry in enumerate(row.a) if entry]) == 1:
            yield (present[0], "<=" if row.a[present[0]] > 0 else ">="), row.b / row.a[present[0]]
