"""A method's working as exhibits."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import Any

import sympy

from grader.exhibits import Datum, Group, Math, Paragraph, Table
from grader.language import Text, joined, tr, verbatim
from reference import working
from reference.notebook import abridged
from reference.phrase import Phrase
from reference.problem import Problem
from reference.result import Run, working_of
from reference.tables import step_table
from reference.univariate.base import ScalarState
from reference.values import formula_text, plain

MOST_ROWS = 200
MOST_BLOCKS = 60
WIDEST = 136  # characters that fit a page at the smallest type
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_SIGNS = {"sqrt": "√", "pi": "π", "oo": "∞", "*": "·", "-": "−", "<=": "≤", ">=": "≥"}

Part = Table | Paragraph | Math


def typeset(symbols: str) -> str:
    text = re.sub(r"(?<=[^\W\d])\d+", lambda m: m[0].translate(_SUBSCRIPTS), symbols)
    return re.sub("|".join(map(re.escape, _SIGNS)), lambda m: _SIGNS[m[0]], text)


def typeset_formula(text: str) -> str:
    """With whole powers raised, and room around the signs so that a long line can break."""
    raised = re.sub(r"\^(\d+)(?![.\d])", lambda m: m[1].translate(_SUPERSCRIPTS), typeset(text))
    return re.sub(r"(?<=[\w)])([+−=≤≥])", r" \1 ", raised)


def worded(value: Any) -> Any:
    """A value of the library as one that `Text` can hold."""
    if isinstance(value, Phrase):
        return Text(value.template, tuple((name, worded(part)) for name, part in value.values))
    if isinstance(value, list | tuple):
        if len(value) == 2 and value[1] in ("+", "-", ""):  # a point, and the side that it is neared from
            return joined(worded(value[0]), {"+": "⁺", "-": "⁻", "": ""}[value[1]], by="")
        if len(value) < 2:
            return worded(value[0]) if value else None
        return Text("({0})", (("0", tuple(map(worded, value))),))
    if isinstance(value, sympy.Basic) and not isinstance(value, sympy.Rational | sympy.Float):
        text, number = typeset(formula_text(value)), plain(value)
        return joined(text, round(number, 6), by=" ≈ ") if isinstance(number, float) else text
    return typeset(value) if isinstance(value, str) else plain(value)


def _label(label: working.Label | None) -> Text | None:
    return None if label is None else verbatim(worded(label))


def working_parts(run: Run[Any], *, for_page: bool) -> Iterator[Part]:
    """On a page, long working is abridged and wide tables are parted."""
    blocks = working_of(run)
    for block in abridged(blocks, MOST_BLOCKS) if for_page else blocks:
        if block is None:
            yield Paragraph(tr("The middle of the working is left out here; the terminal shows all of it."))
        elif isinstance(block, working.Equations):
            yield from _equations(block)
        elif for_page:
            yield from parted(_table(block, run, MOST_ROWS))
        else:
            yield _table(block, run, len(block.rows))


def parts_of(blocks: Iterable[working.Block]) -> Iterator[Part]:
    """Exact working that belongs to no run, for a page."""
    for block in blocks:
        if isinstance(block, working.Equations):
            yield from _equations(block)
        else:
            yield from parted(_table(block, None, MOST_ROWS))


def _equations(block: working.Equations) -> Iterator[Part]:
    yield Paragraph(joined(worded(block.caption), ":" if block.lines else ".", by=""))
    yield from (Math(line.latex, line.text) for line in block.lines)


def steps_table(run: Run[Any]) -> Table:
    return _table(step_table(run.problem, run.states), run, MOST_ROWS)


def _table(block: working.Table, run: Run[Any] | None, most_rows: int) -> Table:
    styles = [_style(block, j, run) if run else ".4f" for j in range(len(block.columns))]

    def datum(i: int, j: int, cell: Any) -> Datum:
        value = worded(cell)
        is_large = isinstance(value, float) and abs(value) >= 1e7 and not block.in_full
        return Datum(value, ".3e" if is_large else styles[j], is_pivot=(i, j) in block.marked)

    rows = tuple(
        tuple(datum(row[0], j, cell) for j, cell in enumerate(row[1])) if row else (Datum("⋮"),) * len(styles)
        for row in abridged(list(enumerate(block.rows)), most_rows)
    )
    columns = iter(verbatim(worded(column)) for column in block.columns)
    spans = [span for span in block.groups if span[1]] or [(None, len(block.columns))]
    groups = tuple(Group(_label(title), tuple(next(columns) for _ in range(n))) for title, n in spans)
    return Table(groups, rows, _label(block.caption))


def _style(block: working.Table, column: int, run: Run[Any]) -> str:
    is_scalar = isinstance(run.states[0], ScalarState)
    if column in block.small:
        sizes = (abs(row[column]) for row in block.rows if row[column])
        return ".3e" if is_scalar or any(not 1e-3 <= size < 1e4 for size in sizes) else ".6f"
    if block.in_full:
        return ".16g"
    last = next((at.error for at in reversed(run.states) if at.error and math.isfinite(at.error)), 1.0)
    return f".{min(max(6, 1 - math.floor(math.log10(last))), 10 if is_scalar else 6)}f"


def parted(table: Table) -> Iterator[Table]:
    """Into tables that each fit the page and repeat the first column."""
    headings = [(group.title, column) for group in table.groups for column in group.columns]
    widths = [max((_width(row[j]) for row in table.rows), default=0) + 2 for j in range(len(headings))]
    parts: list[list[int]] = [[0]]
    for j in range(1, len(headings)):
        if len(parts[-1]) > 1 and sum(widths[i] for i in parts[-1]) + widths[j] > WIDEST:
            parts.append([0])
        parts[-1].append(j)
    for part in parts:
        titled = groupby((headings[j] for j in part), key=lambda heading: heading[0])
        yield replace(
            table,
            groups=tuple(Group(title, tuple(column for _, column in own)) for title, own in titled),
            rows=tuple(tuple(row[j] for j in part) for row in table.rows),
            caption=table.caption if part is parts[0] else tr("continued"),
        )


def _width(datum: Datum) -> int:
    if isinstance(datum.value, float):
        return len(format(datum.value, datum.style))
    return (
        max(len(str(datum.value)), 4)
        if isinstance(datum.value, int | Fraction)
        else min(len(str(datum.value)), 12)
    )


def statement(run: Run[Any]) -> Sequence[Math]:
    return problem_lines(run.problem)


def problem_lines(problem: Problem) -> list[Math]:
    names = [sympy.latex(x) for x in problem.f.symbols]
    listed = ", ".join(names if len(names) <= 4 else [names[0], r"\dots", names[-1]])
    lines = [f"f({listed}) = {problem.f.latex}"]
    lines += [working.equation(c.left, c.relation, c.right).latex for c in problem.constraints[:30]]
    lines += [rf"{listed} \ge 0"] if problem.nonnegative else []
    return [Math(line) for line in lines]
