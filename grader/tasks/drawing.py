"""Exhibits that several kinds of task share."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import sympy

from grader.checks.exact import fraction_of
from grader.checks.landscape import grid
from grader.exhibits import Curve, Datum, Facts, Math, Plot
from grader.language import Text, tr
from grader.sheets.form import Entry, Field
from grader.sheets.grid import Cell
from grader.sheets.labels import term
from reference.formula import Formula
from reference.parser import Expression
from reference.result import Run

LONGEST_CELL = 24
LONGEST_LINE = 70


def definition(f: Formula, interval: tuple[float, float] | None = None) -> Math:
    (x,) = f.variables
    domain = rf",\qquad {x} \in [{{{interval[0]:g}}};\ {{{interval[1]:g}}}]" if interval else ""
    return Math(f"f({x}) = {f.latex}{domain}")


def long_formula(left: str, expression: Expression) -> Iterator[Math]:
    """Broken between its terms into lines that fit the page."""
    lines = [f"{left} ="]
    for at, part in enumerate(expression.as_ordered_terms()):
        latex = str(sympy.latex(part, ln_notation=True))
        latex = latex if not at or latex.startswith("-") else f"+ {latex}"
        if at and len(re.sub(r"\\(left|right|frac)|\\|[{}^_ ]", "", lines[-1] + latex)) > LONGEST_LINE:
            lines.append("{}")
        lines[-1] += f" {latex}"
    return map(Math, lines)


def graph(f: Formula, interval: tuple[float, float]) -> Curve:
    return Curve(None, tuple((x, f(x)) for x in grid(*interval, 600)), markers=False)


def dots(label: Text, f: Formula, xs: Sequence[float], series: int, reveals: bool = False) -> Curve:
    return Curve(label, tuple((x, f(x)) for x in xs), series, line=False, reveals=reveals)


def log_plot(curves: tuple[Curve, ...], caption: Text | None = None) -> Plot:
    caption = caption or tr("The error estimate after each iteration")
    return Plot(caption, tr("iteration"), tr("error estimate"), curves, logarithmic=True)


def error_plot(run: Run[Any], label: Text) -> Plot:
    return log_plot((Curve(label, tuple((k, at.error) for k, at in enumerate(run.states) if at.error)),))


def as_written(
    cell: Cell | None, marked: Collection[str] = (), places: int = 10, longest: int = LONGEST_CELL
) -> Datum:
    """A student's cell with the digits that they gave it, up to so many places."""
    if cell is None:
        return Datum(None)
    is_marked = cell.address in marked
    if cell.number and "/" in cell.text:
        return (
            Datum(fraction_of(cell), marked=is_marked)
            if len(cell.text) < 13
            else Datum(cell.number.value, f".{places}f", is_marked)
        )
    if number := cell.number:
        is_long = number.place < -places and (not number.scientific or number.digits > places + 1)
        return Datum(
            number.value,
            (".6e" if number.scientific else f".{places}f") if is_long else number.style,
            is_marked,
        )
    return Datum(cell.text[: longest - 1] + "…" if len(cell.text) > longest else cell.text, marked=is_marked)


def lines_of(fields: Sequence[Field], entries: Mapping[str, Entry], marked: Collection[str] = ()) -> Facts:
    def values(entry: Entry) -> tuple[Datum, ...]:
        if entry.choice:
            return (Datum(term(entry.choice), marked=entry.address in marked),)
        return tuple(as_written(cell, marked) for cell in entry.values[:4])

    shown = [
        field for field in fields if not field.is_text and field.key in entries and entries[field.key].values
    ]
    return Facts(tuple((term(field.key), values(entries[field.key])) for field in shown))
